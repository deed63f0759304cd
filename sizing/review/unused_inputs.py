"""Accounts for each input: it is used as given, or a finding says that it is not."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

from findings import Finding
from ifc_adapter.input_table import EVERY_ROLE, PROPERTIES
from ifc_adapter.inputs import NO_INPUTS, Inputs
from ifc_adapter.model_values import AS_INPUTS
from ifc_adapter.records import Element, Model
from ifc_adapter.terms import HEATERS, HEATING, REGULATING, Kind, Role, Service
from sizing.properties import ElementTable, Property, Status
from topology.remarks import Remarks

Use = Callable[[Element, Service | None], bool]
"""Whether an element has a use for an input, given the service that it is calculated in."""


def _roles(*roles: Role) -> Use:
    return lambda element, _: element.role in roles


def _pipes(*services: Service) -> Use:
    return lambda element, service: element.is_pipe and (not services or service in services)


def _has_a_loss(element: Element, _: Service | None) -> bool:
    return element.role is not Role.SOURCE or element.is_pipe


def _takes_or_gives_heat(element: Element, service: Service | None) -> bool:
    is_plant = element.role in (*HEATERS, Role.TANK, Role.RADIATOR, Role.SOURCE, Role.APPARATUS)
    return is_plant or (service in HEATING and (element.is_pipe or element.kind is Kind.MANIFOLD))


def _is_in_heating(element: Element, service: Service | None) -> bool:
    """A system hands its values to all its pipes, whatever they carry."""
    return service in HEATING or element.role in HEATERS or element.is_pipe


def _holds_a_pressure(element: Element, service: Service | None) -> bool:
    is_valve = element.kind is None and element.role in (Role.BALANCING_VALVE, Role.SHUTOFF_VALVE)
    return service in HEATING and (is_valve or element.kind is Kind.DIFFERENTIAL_PRESSURE)


_FIXTURES = _roles(Role.FIXTURE)
_SETTABLE = _roles(*REGULATING, Role.SHUTOFF_VALVE, Role.RADIATOR, Role.MIXER)

USES: Mapping[str, Use | None] = {
    # None: every element has a use for it, or its method has a finding of its own.
    **dict.fromkeys(("role", "kind", "service", "length", "building_type", "supply_pressure", "outlet_pressure")),
    **dict.fromkeys(("fixture", "design_flow_cold", "design_flow_hot", "continuous"), _FIXTURES),
    **dict.fromkeys(("usage_unit", "simultaneity"), _FIXTURES),
    "min_flow_pressure": _roles(Role.FIXTURE, Role.BOOSTER, Role.TANK),
    **dict.fromkeys(("material", "lock_diameter", "inner_diameter", "outer_diameter"), _pipes()),
    **dict.fromkeys(("insulation_thickness", "insulation_conductivity", "insulation_efficiency"), _pipes()),
    **dict.fromkeys(("ambient_temperature", "location"), _pipes()),
    "heat_tracing": _pipes(Service.HOT),
    "inliner": _pipes(Service.HOT, Service.CIRCULATION),
    **dict.fromkeys(("zeta", "rated_pressure_loss", "rated_flow", "fixed_pressure_loss", "kvs"), _has_a_loss),
    "product": lambda element, service: element.role in (*HEATERS, Role.PUMP) or _SETTABLE(element, service),
    "cold_pressure_loss": _roles(*HEATERS, Role.APPARATUS),
    "preset": _SETTABLE,
    "set_temperature": _roles(*REGULATING, Role.MIXER, *HEATERS, Role.APPARATUS),
    "heat_load": _takes_or_gives_heat,
    "min_flow": _roles(Role.HEAT_GENERATOR, Role.SOURCE),
    "primary_pressure_loss": _roles(*HEATERS, Role.TANK, Role.APPARATUS, Role.RADIATOR),
    "water_content": _roles(*HEATERS, Role.TANK, Role.RADIATOR, Role.APPARATUS),
    **dict.fromkeys(("rated_output", "flow_share"), _roles(Role.RADIATOR)),
    "room_heat_load": None,
    **dict.fromkeys(("supply_temperature", "spread"), _is_in_heating),
    "set_pressure": _holds_a_pressure,
}
GIVES_WAY_TO = {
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


def unused_inputs(model: Model, results: ElementTable, findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """`findings` are those so far. What they say of an input already is not said again."""
    if Property.STATUS not in results.columns:
        return ()
    statuses, services = results.columns[Property.STATUS].tolist(), results.columns[Property.SERVICE].tolist()
    holders: dict[tuple[str, object], list[int]] = defaultdict(list)
    given: dict[int, list[tuple[str, object]]] = {}
    for index, element in enumerate(model.elements):
        if element.inputs is not NO_INPUTS and statuses[index] != Status.NOT_SIZED and element.role is not Role.IGNORE:
            own = given.get(id(element.inputs)) or given.setdefault(id(element.inputs), list(_items(element.inputs)))
            for item in own:
                if not (item[0] in AS_INPUTS and getattr(element.modelled.values, item[0])):
                    holders[item].append(index)
    remarks, said = Remarks(model), _Said(findings)
    for (field, value), indices in holders.items():
        calculated = [index for index in indices if statuses[index]]
        _remark_on_idle(model, field, indices, {index: services[index] for index in calculated}, remarks)
        if (prop := ECHOES.get(field)) and prop in results.columns:
            entry = PROPERTIES[field]
            for index, used in zip(calculated, results.columns[prop][calculated].tolist(), strict=True):
                if _differs(value, used) and not said.of(entry.name, model.elements[index]):
                    shown = {"given": entry.shown(value), "used": entry.shown(used)}
                    remarks.add("unused-input/changed", [index], about=entry.name, **shown)
    return remarks.findings()


def _items(inputs: Inputs) -> Iterator[tuple[str, object]]:
    return ((field, value) for field in PROPERTIES if (value := getattr(inputs, field)) is not None)


def _remark_on_idle(
    model: Model, field: str, indices: list[int], calculated: Mapping[int, Service | None], remarks: Remarks
) -> None:
    """A rule for a whole class also meets elements with no use for it. That is a slip only if none has any."""
    entry, use = PROPERTIES[field], USES[field]
    if use is None:
        return
    idle = [index for index, service in calculated.items() if not use(model.elements[index], service)]
    if not calculated:
        remarks.add("unused-input/outside", indices, about=entry.name)
    elif len(idle) == len(calculated):
        remarks.add("unused-input", idle, about=entry.name)
    elif entry.heirs is not EVERY_ROLE:
        remarks.add("unused-input/some", idle, about=entry.name)
    for stronger in GIVES_WAY_TO.get(field, ()):
        both = [index for index in calculated if getattr(model.elements[index].inputs, stronger) is not None]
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
            self._named[name] = {each for found in self._findings if name in found.message for each in found.elements}
        return element.global_id in self._named[name]
