"""Reports the inputs and catalogue entries that are allowed, but far from what is usual."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from pydantic import BaseModel

from findings import Finding, report
from ifc_adapter.input_table import PROPERTIES, Property
from ifc_adapter.inputs import NO_INPUTS
from ifc_adapter.records import Element, Model
from sizing.catalogue import Catalogue, shipped_catalogue
from sizing.review.usual import Usual, usual_ranges
from topology.remarks import Remarks

FROM_THE_TABLE = 3.3
"""By this factor may a fixture's flow differ from its table's. A flow in m³/h is 3.6 times off."""


def unusual_inputs(model: Model, catalogue: Catalogue) -> tuple[Finding, ...]:
    alike: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for index, element in enumerate(model.elements):
        if element.inputs is not NO_INPUTS:
            alike[id(element.inputs), element.role, element.fixture].append(index)
    remarks, numbers = Remarks(model), [entry for entry in PROPERTIES.values() if entry.form == "number"]
    for indices in alike.values():
        element = model.elements[indices[0]]
        for entry in numbers:
            if (given := getattr(element.inputs, entry.field)) is not None:
                value, usual = entry.in_own_unit(given), _usual_for(entry, element, catalogue)
                if not usual.holds(value):
                    ending, values = usual.complaint(entry.name, value)
                    remarks.add(f"implausible-input/input{ending}", indices, **values)
    return remarks.findings()


def _usual_for(entry: Property, element: Element, catalogue: Catalogue) -> Usual:
    ranges = usual_ranges("inputs")
    usual = ranges.get(f"{entry.name}.{element.role}") or ranges[entry.name]
    listed = catalogue.fixtures.get(element.fixture or "")
    if listed and entry.name.startswith("DesignFlow"):
        low, high = (round(listed.flow_l_s * FROM_THE_TABLE**power, 2) for power in (-1, 1))
        return Usual(low, high, usual.unit)
    return usual


def unusual_entries(catalogue: Catalogue) -> Iterator[Finding]:
    """Yield a finding for each unusual number in the user's own catalogues and pump curves."""
    shipped = shipped_catalogue()
    for path, usual in usual_ranges("catalogues").items() if catalogue is not shipped else ():
        table, *fields = path.split(".")
        for key, entry in getattr(catalogue, table).items():
            if entry is getattr(shipped, table).get(key):
                continue
            if not usual.holds(value := max(_numbers(entry, fields), default=0.0)):
                ending, values = usual.complaint(".".join([table, key, *fields]), value)
                yield report(f"implausible-input/catalogue{ending}", **values)


def _numbers(value: object, fields: list[str]) -> Iterator[float]:
    if isinstance(value, BaseModel):
        yield from _numbers(getattr(value, fields[0]), fields[1:])
    elif isinstance(value, tuple | Mapping):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from _numbers(each, fields)
    elif isinstance(value, int | float):
        yield float(value)
