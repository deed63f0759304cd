"""Accounts for each input: it is used as given, or a finding says that it is not."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache

from findings import Finding, Severity
from ifc_adapter.input_table import EVERY_ROLE, PROPERTIES
from ifc_adapter.inputs import NO_INPUTS, Inputs
from ifc_adapter.model_values import AS_INPUTS
from ifc_adapter.records import Element, Model
from ifc_adapter.terms import Kind, Role
from sizing.properties import ElementTable, Property, Status
from sizing.results import SystemResult
from sizing.review.uses import USES, Place
from topology.remarks import Remarks

GIVES_WAY_TO = {
    "room_heat_load": ("heat_load",),
    "zeta": ("fixed_pressure_loss", "kvs"),
    "rated_pressure_loss": ("fixed_pressure_loss", "kvs"),
    "rated_flow": ("fixed_pressure_loss", "kvs"),
    "kvs": ("fixed_pressure_loss",),
}
ECHOES = {
    "heat_load": Property.HEAT_LOAD,
    "min_flow_pressure": Property.MIN_FLOW_PRESSURE,
    "length": Property.LENGTH,
    "inner_diameter": Property.MODELLED_INNER_DIAMETER,
    "insulation_thickness": Property.INSULATION_THICKNESS,
    "material": Property.MATERIAL,
}
"""The results that repeat an input. They show a value that a method cut or replaced, whatever its reason."""
SAME = 0.005


def unused_inputs(
    model: Model, systems: Sequence[SystemResult], results: ElementTable, findings: Iterable[Finding]
) -> tuple[Finding, ...]:
    """`findings` are those so far. What they say of an input already is not said again."""
    if Property.STATUS not in results.columns:
        return ()
    statuses = results.columns[Property.STATUS].tolist()
    holders: dict[tuple[str, object], list[int]] = defaultdict(list)
    given: dict[int, list[tuple[str, object]]] = {}
    for index, element in enumerate(model.elements):
        if element.inputs is not NO_INPUTS and statuses[index] != Status.NOT_SIZED and element.role is not Role.IGNORE:
            own = given.get(id(element.inputs)) or given.setdefault(id(element.inputs), list(_items(element.inputs)))
            for item in own:
                if not (item[0] in AS_INPUTS and getattr(element.modelled.values, item[0])):
                    holders[item].append(index)
    remarks, said = Remarks(model), _Said(findings)
    place_of = _places(model, systems if holders else (), results)
    for (field, value), indices in holders.items():
        calculated = [index for index in indices if statuses[index]]
        _remark_on_idle(model, field, indices, {index: place_of(index) for index in calculated}, remarks, said)
        if (prop := ECHOES.get(field)) and prop in results.columns:
            entry = PROPERTIES[field]
            for index, used in zip(calculated, results.columns[prop][calculated].tolist(), strict=True):
                # A generator's HeatLoad is what it can give, and its result what the circuits take.
                is_output = field == "heat_load" and model.elements[index].role is Role.HEAT_GENERATOR
                if _differs(value, used) and not is_output and not said.of(entry.name, model.elements[index]):
                    shown = {"given": entry.shown(value), "used": entry.shown(used)}
                    remarks.add("unused-input/changed", [index], about=entry.name, **shown)
    return remarks.findings()


def presets_as_built(model: Model, results: ElementTable) -> tuple[Finding, ...]:
    """Note the presets that a run passes over because it finds new ones."""
    remarks, valves = Remarks(model), results.known(Property.KV).nonzero()[0].tolist()
    remarks.add("unused-input/as_built", (index for index in valves if model.elements[index].inputs.preset))
    return remarks.findings()


def _places(model: Model, systems: Sequence[SystemResult], results: ElementTable) -> Callable[[int], Place]:
    water, heating, near_loops = set[int](), set[int](), set[int]()
    for system in systems:
        members = heating if system.kind == "heating" else water
        members.update((system.origin,), *(row.elements for row in system.sections))
        consumers = [circuit.consumer for circuit in system.circuits if circuit.consumer is not None]
        members.update(consumers)
        if any(model.elements[index].is_pipe for index in consumers):
            near_loops.update(*(row.elements for row in system.sections))
    services = results.columns[Property.SERVICE]
    is_set, has_load = results.known(Property.KV), results.known(Property.HEAT_LOAD)

    @cache
    def place_of(index: int) -> Place:
        facts = index in water, index in heating, bool(is_set[index]), bool(has_load[index]), index in near_loops
        return Place(model.elements[index], services[index], *facts)

    return place_of


def _items(inputs: Inputs) -> Iterator[tuple[str, object]]:
    return ((field, value) for field in PROPERTIES if (value := getattr(inputs, field)) is not None)


def _remark_on_idle(
    model: Model, field: str, indices: list[int], calculated: Mapping[int, Place], remarks: Remarks, said: "_Said"
) -> None:
    """A rule for a whole class also meets elements with no use for it. That is a slip only if none has any."""
    entry, use = PROPERTIES[field], USES[field]
    if use is None:
        return
    idle = [index for index, place in calculated.items() if not use(place)]
    if not calculated:
        remarks.add("unused-input/outside", indices, about=entry.name)
    elif len(idle) == len(calculated):
        remarks.add(
            "unused-input",
            (index for index in idle if not said.of(entry.name, model.elements[index])),
            about=entry.name,
        )
    elif entry.heirs is not EVERY_ROLE:
        remarks.add("unused-input/some", idle, about=entry.name)
    for stronger in GIVES_WAY_TO.get(field, ()):
        both = [index for index in calculated if getattr(model.elements[index].inputs, stronger) is not None]
        if field == "room_heat_load":  # a flat station has one load for tapping and one for its flat
            both = [index for index in both if model.elements[index].kind is not Kind.FLAT_STATION]
        cause = "outweighed" if len(both) == len(calculated) else "outweighed_some"
        remarks.add(f"unused-input/{cause}", both, about=entry.name, stronger=PROPERTIES[stronger].name)


def _differs(given: object, used: object) -> bool:
    if isinstance(given, float) and isinstance(used, float):
        return math.isfinite(used) and not math.isclose(given, used, rel_tol=SAME, abs_tol=1e-9)
    return used is not None and given != used


class _Said:
    def __init__(self, findings: Iterable[Finding]) -> None:
        self._findings = list(findings)
        self._named: dict[str, set[str]] = {}

    def of(self, name: str, element: Element) -> bool:
        if name not in self._named:
            self._named[name] = {
                each
                for found in self._findings
                if found.severity is not Severity.NOTE and name in found.message
                for each in found.elements
            }
        return element.global_id in self._named[name]
