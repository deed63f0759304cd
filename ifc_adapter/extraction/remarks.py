"""The findings on what reading has left out, merged or doubted."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from findings import Finding, listed, report
from ifc_adapter.extraction.design_values import KV_PER_CV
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
    """Name the elements on drinking water of which only an abbreviation says that they draw, or what."""
    alike: dict[tuple[bool, str], list[Draft]] = defaultdict(list)
    for draft in (draft for draft in drafts if draft.verdict.suggested_fixture):
        element, given = elements[draft.index], elements[draft.index].inputs
        around = draft.services.union(*(peer.owner.services for port in draft.ports for peer in port.peers))
        draws = element.role is Role.FIXTURE
        is_answered = given.kind or given.fixture or given.design_flow_cold or given.design_flow_hot
        is_open = draws or (element.role is Role.UNKNOWN and element.kind is Kind.ACCESSORY)
        if is_open and not is_answered and (not around or around & POTABLE):
            alike[draws, draft.verdict.suggested_fixture].append(draft)
    for (draws, fixture), own in sorted(alike.items()):
        if draws:
            yield _on("abbreviated-name/sort", own, taken=fixture, others=())
        else:
            yield _on("abbreviated-name", own, fixture=fixture, others=(fixture,))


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
        yield _on("existing-pipes", free, taken=False, others=(True,))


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
        other = round(taken * KV_PER_CV if sort == "kv" else taken / KV_PER_CV, 3)
        yield _on("assumed-flow-coefficient", alike, sort=sort, taken=taken, others=(other,))


def _may_be_sized(pipe: Element) -> bool:
    return pipe.role is not Role.IGNORE and pipe.service not in (Service.DRAIN, Service.OTHER)


def _on(key: str, drafts: Sequence[Draft], **values: object) -> Finding:
    names = listed(draft.label for draft in drafts)
    return report(key, [draft.global_id for draft in drafts], names=names, count=len(drafts), **values)


def several_taps(drafts: Sequence[Draft], elements: Sequence[Element]) -> Iterator[Finding]:
    named = ((draft, elements[draft.index]) for draft in drafts if draft.verdict.has_more_in_it)
    open_ones = [
        draft
        for draft, element in named
        if element.role is Role.FIXTURE and not (element.inputs.design_flow_cold or element.inputs.design_flow_hot)
    ]
    if open_ones:
        yield _on("assumed-fixture/several", open_ones)


def doubted_phases(by_word: Iterable[Mapping[str, Sequence[Draft]]]) -> Iterator[Finding]:
    return (
        _on("left-out/doubted", drafts, word=word) for of_file in by_word for word, drafts in of_file.items() if drafts
    )
