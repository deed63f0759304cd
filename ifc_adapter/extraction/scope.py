"""Tells pipework from ducts, cables and everything else that has ports or a suggestive name."""

import re
from collections.abc import Sequence

from ifc_adapter.classification.classes import Scope
from ifc_adapter.classification.vocabulary import USUAL
from ifc_adapter.extraction.drafts import Draft, PortDraft
from ifc_adapter.input_table import INLINE_ROLES
from ifc_adapter.terms import HEATING, Role

FITMENT_CLASSES = frozenset({"IfcSanitaryTerminal", "IfcFurnishingElement", "IfcFurniture"})
_TOWEL = re.compile("towel (?:rail|rack)", re.IGNORECASE)
DRY_MEDIA = frozenset({"DUCT", "CABLE", "CABLECARRIER", "WIRELESS"})
HEATED_UNITS = frozenset({"IfcUnitaryEquipment", "IfcCoil", "IfcAirTerminalBox", "IfcEnergyConversionDevice"})
"""Fan coils and air handlers: named after their air, but consumers where they are in a heating system."""


def keep_pipework(drafts: Sequence[Draft]) -> list[Draft]:
    """Return the drafts that are pipework, each with only its pipe ports."""
    doubtful = {draft for draft in drafts if draft.ifc_class.rule.scope is not Scope.PIPEWORK and not _is_given(draft)}
    wet = {draft for draft in doubtful if _is_wet(draft)}
    dry = {draft for draft in doubtful if _is_dry(draft, draft in wet)}
    _spread(dry, doubtful - wet)
    dry.update(draft for draft in drafts if _is_bathroom_fitment(draft))
    kept = []
    for draft in drafts:
        if draft in dry:
            continue
        had_ports = bool(draft.ports)
        if had_ports and (draft in doubtful or not draft.ifc_class.is_run):
            draft.ports = [port for port in draft.ports if not _is_dry_port(port, dry)]
        if draft not in doubtful or draft in wet or _is_likely(draft, had_ports):
            kept.append(draft)
    return kept


def _is_bathroom_fitment(draft: Draft) -> bool:
    """Grab bars, dispensers and towel rails come as sanitary terminals or furniture, and no pipe leads to them."""
    if draft.ifc_class.name not in FITMENT_CLASSES or draft.services or _is_given(draft):
        return False
    if any(port.peers for port in draft.ports):
        return False
    is_towel_rail = any(_TOWEL.search(text) for _, text in draft.texts) and not draft.verdict.thing.fixture
    return is_towel_rail or bool(draft.verdict.foreign and draft.verdict.thing.rank <= USUAL)


def _is_given(draft: Draft) -> bool:
    problems = draft.stated.problems + draft.type.stated.problems
    has_role = draft.direct("role") not in (None, Role.IGNORE) or any(problem.name == "Role" for problem in problems)
    return has_role or (draft.direct("heat_load") is not None and not draft.ifc_class.is_run)


def _is_wet(draft: Draft) -> bool:
    """Tell whether the model shows a pipe, or what pipes carry, at this element."""
    if not draft.ports:
        if draft.services & HEATING and (draft.ifc_class.name in HEATED_UNITS or "heat_load" in draft.facts):
            return True
        # Insulation and brackets are put into their pipe's system.
        is_other = draft.verdict.foreign and draft.verdict.thing.rank < USUAL
        return bool(draft.services) and not is_other and draft.ifc_class.rule.scope in (Scope.OPEN, Scope.EVIDENCE)
    if draft.services:
        return True
    return any(port.medium == "PIPE" or any(_is_pipe_end(peer) for peer in port.peers) for port in draft.ports)


def _is_pipe_end(port: PortDraft) -> bool:
    owner = port.owner
    return owner.ifc_class.rule.scope is Scope.PIPEWORK and owner.verdict.thing.role in INLINE_ROLES


def _is_dry(draft: Draft, is_wet: bool) -> bool:
    if draft.ifc_class.rule.scope is Scope.NEVER:
        return draft.ifc_class.is_run or not is_wet
    if is_wet:
        return False
    all_dry = bool(draft.ports) and all(port.medium in DRY_MEDIA for port in draft.ports)
    return all_dry or bool(draft.verdict.foreign) or draft.carried.is_air


def _spread(dry: set[Draft], undecided: set[Draft]) -> None:
    """Add to `dry` the segments and fittings that nothing speaks for and that hang on a duct or a cable."""
    ahead = [draft for draft in dry if draft.ifc_class.is_run or draft.ifc_class.rule.scope is Scope.NEVER]
    while ahead:
        for port in ahead.pop().ports:
            for peer in port.peers:
                if peer.owner in undecided and peer.owner not in dry and peer.owner.ifc_class.is_run:
                    dry.add(peer.owner)
                    ahead.append(peer.owner)


def _is_dry_port(port: PortDraft, dry: set[Draft]) -> bool:
    if any(map(_is_pipe_end, port.peers)):
        return False
    leads_to_dry = bool(port.peers) and all(peer.owner in dry for peer in port.peers)
    return port.medium in DRY_MEDIA or port.carried.is_air or leads_to_dry


def _is_likely(draft: Draft, had_ports: bool) -> bool:
    """Tell whether an element with no sure sign either way is read."""
    if had_ports and not draft.ports:
        return False
    scope = draft.ifc_class.rule.scope
    is_joined = any(port.peers for port in draft.ports)
    return scope is Scope.OPEN or is_joined or (scope is Scope.EVIDENCE and draft.verdict.is_plain)
