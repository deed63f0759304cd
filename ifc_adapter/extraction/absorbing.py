"""Takes drafts out of the pipework, and hands what they know to the one that stands for them."""

from collections.abc import Iterable

from ifc_adapter.classification.roles import Verdict
from ifc_adapter.classification.vocabulary import GENERIC
from ifc_adapter.extraction.drafts import Draft
from ifc_adapter.extraction.inheritance import stated_role
from ifc_adapter.terms import Role

_ALIKE = (
    {"washbasin", "kitchen_sink", "cleaners_sink", "tap_aerator", "tap_dn15"},
    {"bath", "shower"},
    {"wc_cistern", "wc_flush_valve"},
)
"""Fixtures that two modellers may well name for one thing."""


def role_of(draft: Draft) -> Role:
    stated = stated_role(draft)
    return stated[0] if stated else draft.verdict.thing.role


def fixture_of(draft: Draft) -> str | None:
    given = draft.direct("fixture")
    return given if isinstance(given, str) else draft.verdict.thing.fixture


def may_be_one_fixture(a: Draft, b: Draft) -> bool:
    keys = {fixture_of(a), fixture_of(b)} - {None}
    return len(keys) < 2 or any(keys <= alike for alike in _ALIKE)


def is_joined(draft: Draft) -> bool:
    return any(port.peers for port in draft.ports)


def detach(drafts: Iterable[Draft]) -> None:
    """Leave open the ports that were connected to `drafts`."""
    for port in (port for draft in drafts for port in draft.ports):
        for peer in port.peers:
            peer.peers = tuple(each for each in peer.peers if each is not port)
        port.peers = ()


def learn_from(kept: Draft, other: Draft) -> None:
    """Give `kept` what only `other` says of the thing that both stand for."""
    own, theirs = kept.verdict.thing, other.verdict.thing
    is_vague = own.rank <= GENERIC or not own.fixture
    says_more = is_vague and theirs.fixture and (theirs.rank > own.rank or not own.fixture)
    if own.role is Role.UNKNOWN and theirs.role is not Role.UNKNOWN:
        kept.verdict = Verdict(theirs, f"{other.verdict.reason} of {other.label}")
    elif own.role is Role.FIXTURE and says_more:
        kept.verdict = Verdict(theirs._replace(kind=own.kind), f"{other.verdict.reason} of {other.label}")
    kept.space, kept.storey = kept.space or other.space, kept.storey or other.storey
    own_inputs = {**kept.type.stated.values, **kept.stated.values}
    inputs = {**other.type.stated.values, **other.stated.values, **own_inputs}
    if inputs.get("role") is Role.IGNORE and "role" not in own_inputs:
        del inputs["role"]
    kept.stated = kept.stated._replace(values=inputs, problems=kept.stated.problems + other.stated.problems)
    kept.ruled = {**{name: ruled for name, ruled in other.ruled.items() if ruled[1] is not Role.IGNORE}, **kept.ruled}
    if kept.modelled.heat_load is None and other.modelled.heat_load is not None:
        values = kept.modelled.values._replace(heat_output=other.modelled.values.heat_output)
        kept.modelled = kept.modelled._replace(
            heat_load=other.modelled.heat_load, heat_load_doubt=other.modelled.heat_load_doubt, values=values
        )
