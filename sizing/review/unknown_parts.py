"""Reports the parts in the line of the water whose effect is not known, with what was assumed for each."""

import math
from collections.abc import Iterable

from findings import Finding
from ifc_adapter.records import Element, Model
from ifc_adapter.terms import Kind, Role
from sizing.results import SystemResult
from sizing.units import HPA
from topology.remarks import Remarks

LONGEST_COUPLING = 0.1  # m
BORES_IN_A_COUPLING = 4
CATCH_ALL_KINDS = (Kind.FILTER, Kind.HEAT_EXCHANGER)
PLAIN_FITTINGS = (None, Kind.COUPLING, Kind.BEND)
"""What exporters write for a fitting when nobody chose."""


def unknown_parts(model: Model, systems: Iterable[SystemResult]) -> tuple[Finding, ...]:
    vague = {index for index, element in enumerate(model.elements) if element.is_vague and _is_unstated(element)}
    remarks, seen = Remarks(model), set[int]()
    for system in systems if vague else ():
        set_as_valves = {valve.element for valve in system.valves}
        for row in system.sections:
            for index in sorted(vague.intersection(row.elements) - seen):
                seen.add(index)
                element = model.elements[index]
                zeta, loss = next((terms[1:] for terms in row.resistances if terms[0] == index), (0.0, 0.0))
                if element.role is Role.SHUTOFF_VALVE and index in set_as_valves:
                    remarks.add("unmodelled-part/regulating", [index])
                elif element.role is Role.SHUTOFF_VALVE:
                    remarks.add("unmodelled-part/valve", [index], zeta=round(zeta, 2))
                elif _is_no_known_apparatus(element, system):
                    remarks.add("unmodelled-part", [index], taken=round(loss / HPA, 1))
                elif element.role is Role.FITTING and not zeta and _is_no_coupling(element, row.inner_diameter):
                    remarks.add("unmodelled-part/fitting", [index])
    return remarks.findings()


def _is_unstated(element: Element) -> bool:
    given = element.inputs
    losses = (given.zeta, given.kvs, given.fixed_pressure_loss, given.rated_pressure_loss, given.product, given.kind)
    return not element.is_pipe and all(value is None for value in losses)


def _is_no_coupling(element: Element, bore: float) -> bool:
    """Tell whether a straight fitting has a name that we do not know, or is too long to be a mere joint."""
    if element.kind not in PLAIN_FITTINGS or len(element.ports) != 2:
        return False
    start, end = (port.position for port in element.ports)
    is_long = bool(start and end and math.dist(start, end) > max(LONGEST_COUPLING, BORES_IN_A_COUPLING * bore))
    return is_long or _has_a_name(element)


def _is_no_known_apparatus(element: Element, system: SystemResult) -> bool:
    """Exporters file whatever treats the water under filters and exchangers."""
    if element.role is Role.RADIATOR:
        return system.kind == "potable"
    if element.role is not Role.APPARATUS:
        return False
    return element.kind is None or (
        element.kind in CATCH_ALL_KINDS and len(element.ports) == 2 and _has_a_name(element)
    )


def _has_a_name(element: Element) -> bool:
    return any(letter.isalpha() for letter in element.name + element.type_name)
