"""Collects like findings into one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from findings import Finding, listed, report
from ifc_adapter.records import Element, Model


class Remarks:
    """Gives one finding for each key and set of values, with all its elements, and `{names}` and `{count}` of them."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._elements: dict[tuple[str, tuple[tuple[str, object], ...]], dict[int, None]] = {}

    def add(self, key: str, elements: Iterable[int], /, **values: object) -> None:
        self._elements.setdefault((key, tuple(values.items())), {}).update(dict.fromkeys(elements))

    def findings(self) -> tuple[Finding, ...]:
        found = []
        for (key, values), indices in self._elements.items():
            elements = [self._model.elements[index] for index in indices]
            if elements:
                names = _Names(listed(element.label for element in elements))
                ids = (element.global_id for element in elements)
                found.append(report(key, ids, names=names, count=len(elements), **dict(values)))
        return tuple(found)


def place_of(element: Element) -> str:
    """Return how a message names an element that must be told from others of its name."""
    return element.label if element.global_id in element.label else f"{element.label} ({element.global_id})"


def regroup(model: Model, findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Return `findings` with those made by `Remarks` merged, where they differ only in their elements."""
    index_of = {element.global_id: index for index, element in enumerate(model.elements)}
    remarks = Remarks(model)
    others: dict[Finding, None] = {}
    for finding in findings:
        values = dict(finding.values)
        if isinstance(values.pop("names", None), _Names):
            del values["count"]
            indices = (index_of[global_id] for global_id in finding.elements)
            remarks.add(f"{finding.code}/{finding.cause}", indices, **values)
        else:
            others[finding] = None
    return (*others, *remarks.findings())


def narrowed(model: Model, finding: Finding, elements: Sequence[str]) -> Finding:
    """Return `finding` for only some of its elements. Its figures stay those of the whole group's worst."""
    if len(elements) == len(finding.elements):
        return finding
    chosen = set(elements)
    labels = {element.global_id: element.label for element in model.elements if element.global_id in chosen}
    values = dict(finding.values)
    if "names" in values:
        values |= {"names": listed(labels.get(global_id, global_id) for global_id in elements), "count": len(elements)}
    return replace(report(f"{finding.code}/{finding.cause}", elements, **values), severity=finding.severity)


class _Names(str):
    """Marks a finding as made by `Remarks`."""
