"""The findings on what reading has left out, merged or doubted."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from findings import Finding, listed, report
from ifc_adapter.extraction.drafts import Draft
from ifc_adapter.records import Element
from ifc_adapter.terms import POTABLE, Kind, Role


def counted_once(groups: Sequence[Sequence[Draft]]) -> Iterator[Finding]:
    """Each of `groups` is one thing, the element that stands for it first."""
    if copies := [copy for group in groups for copy in group[1:]]:
        yield report(
            "counted-once",
            [group[0].global_id for group in groups],
            names=listed(group[0].label for group in groups),
            copies=listed(copy.label for copy in copies),
            count=len(copies),
        )


def abbreviated(drafts: Sequence[Draft], elements: Sequence[Element]) -> Iterator[Finding]:
    """Name the elements on drinking water that draw nothing, though an abbreviation suggests a fixture."""
    by_fixture: dict[str, list[Draft]] = defaultdict(list)
    for draft in (draft for draft in drafts if draft.verdict.suggested_fixture):
        element = elements[draft.index]
        around = draft.services.union(*(peer.owner.services for port in draft.ports for peer in port.peers))
        is_open = element.role is Role.UNKNOWN and element.kind is Kind.ACCESSORY and not element.inputs.kind
        if is_open and (not around or around & POTABLE):
            by_fixture[draft.verdict.suggested_fixture].append(draft)
    for fixture, alike in sorted(by_fixture.items()):
        names = listed(draft.label for draft in alike)
        yield report("abbreviated-name", [draft.global_id for draft in alike], names=names, fixture=fixture)
