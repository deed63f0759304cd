"""The findings on what reading has left out, merged or doubted."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from findings import Finding, listed, report
from ifc_adapter.extraction.drafts import Draft
from ifc_adapter.records import Element
from ifc_adapter.terms import POTABLE, Kind, Role, Service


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
        yield _on("abbreviated-name", alike, fixture=fixture)


def left_out(by_cause: Iterable[Mapping[tuple[str, str], Sequence[Draft]]]) -> Iterator[Finding]:
    """`by_cause` has, for each file, its demolished and temporary elements by stage and reason."""
    alike: dict[str, dict[Draft, str]] = defaultdict(dict)
    for (stage, reason), drafts in (item for of_file in by_cause for item in of_file.items()):
        alike[stage] |= dict.fromkeys(drafts, reason)
    for stage, reasons in sorted(alike.items()):
        drafts = sorted(reasons, key=lambda draft: (draft.is_pipe, draft.global_id))
        yield _on(f"left-out/{stage}", drafts, reason=listed(sorted(reasons.values())))


def existing_pipes(drafts: Sequence[Draft], elements: Sequence[Element], keep: bool | None) -> Iterator[Finding]:
    existing = [draft for draft in drafts if draft.modelled.is_existing and _may_be_sized(elements[draft.index])]
    if keep and not existing:
        yield report("existing-pipes/none")
    elif keep and (kept := [draft for draft in existing if elements[draft.index].inputs.lock_diameter]):
        yield _on("existing-pipes/kept", kept)
    elif keep is None and (free := [d for d in existing if elements[d.index].inputs.lock_diameter is None]):
        yield _on("existing-pipes", free, taken=False)


def doubted_values(drafts: Sequence[Draft], elements: Sequence[Element]) -> Iterator[Finding]:
    unusable: dict[str, list[Draft]] = defaultdict(list)
    guessed: dict[tuple[str, float], list[Draft]] = defaultdict(list)
    for draft in (draft for draft in drafts if draft.unusable or draft.guessed_coefficient):
        for origin in dict.fromkeys(draft.unusable):
            unusable[origin].append(draft)
        if draft.guessed_coefficient and (kvs := elements[draft.index].modelled.values.kvs):
            guessed[draft.guessed_coefficient, kvs.value].append(draft)
    for origin, alike in sorted(unusable.items()):
        yield _on("unusable-model-value", alike, origin=origin)
    for (sort, taken), alike in sorted(guessed.items()):
        yield _on("assumed-flow-coefficient", alike, sort=sort, taken=taken)


def _may_be_sized(pipe: Element) -> bool:
    return pipe.role is not Role.IGNORE and pipe.service not in (Service.DRAIN, Service.OTHER)


def _on(key: str, drafts: Sequence[Draft], **values: object) -> Finding:
    names = listed(draft.label for draft in drafts)
    return report(key, [draft.global_id for draft in drafts], names=names, count=len(drafts), **values)
