"""Reports the inputs and catalogue entries that are allowed, but far from what is usual."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from difflib import get_close_matches

from pydantic import BaseModel

from findings import Finding, report
from ifc_adapter.input_table import PROPERTIES, Property
from ifc_adapter.inputs import NO_INPUTS
from ifc_adapter.records import Element, Model
from sizing.catalogue import Catalogue, shipped_catalogue
from sizing.review.usual import Usual, usual_ranges
from topology.remarks import Remarks

NEARLY = 0.9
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
        if (element.inputs.inner_diameter or 0.0) >= (element.inputs.outer_diameter or math.inf):
            remarks.add("implausible-input/bore", indices)
        for entry in numbers:
            if (given := getattr(element.inputs, entry.field)) is not None:
                value, (usual, widest) = entry.in_own_unit(given), _usual_for(entry, element, catalogue)
                if not usual.holds(value):
                    ending, values = usual.complaint(entry.name, value, widest)
                    remarks.add(f"implausible-input/input{ending}", indices, **values)
    return remarks.findings()


def _usual_for(entry: Property, element: Element, catalogue: Catalogue) -> tuple[Usual, Usual]:
    """Return what is usual for this very kind of element, and for any of its role."""
    ranges = usual_ranges("inputs")
    usual = ranges.get(f"{entry.name}.{element.role}") or ranges[entry.name]
    listed = catalogue.fixtures.get(element.fixture or "")
    return (_around(listed.flow_l_s, usual) if listed and entry.name.startswith("DesignFlow") else usual), usual


def _around(flow_l_s: float, usual: Usual) -> Usual:
    return usual._replace(low=round(flow_l_s / FROM_THE_TABLE, 2), high=round(flow_l_s * FROM_THE_TABLE, 2))


def unusual_entries(catalogue: Catalogue) -> Iterator[Finding]:
    """Yield a finding for each unusual number in the user's own catalogues and pump curves."""
    shipped = shipped_catalogue()
    for path, widest in usual_ranges("catalogues").items() if catalogue is not shipped else ():
        table, *fields = path.split(".")
        for key, entry in getattr(catalogue, table).items():
            replaced = getattr(shipped, table).get(key)
            usual = _around(replaced.flow_l_s, widest) if replaced and path == "fixtures.flow_l_s" else widest
            if entry is not replaced and not usual.holds(value := max(_numbers(entry, fields), default=0.0)):
                ending, values = usual.complaint(".".join([table, key, *fields]), value, widest)
                yield report(f"implausible-input/catalogue{ending}", **values)


def misspelt_entries(model: Model, catalogue: Catalogue) -> Iterator[Finding]:
    """Yield a finding for each fixture of the user's that nothing is, and whose key is nearly a shipped one."""
    shipped = shipped_catalogue().fixtures
    own = catalogue.fixtures.keys() - shipped.keys()
    for key in sorted(own - {element.fixture for element in model.elements} if own else ()):
        for meant in get_close_matches(key, shipped, n=1, cutoff=NEARLY):
            yield report("unused-input/entry", about=key, shipped=meant)


def _numbers(value: object, fields: list[str]) -> Iterator[float]:
    if isinstance(value, BaseModel):
        yield from _numbers(getattr(value, fields[0]), fields[1:])
    elif isinstance(value, tuple | Mapping):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from _numbers(each, fields)
    elif isinstance(value, int | float):
        yield float(value)
