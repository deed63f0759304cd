"""Holds a system's results against what buildings have. The bounds are ours, and far beyond any that we know of."""

import math

from ifc_adapter.records import Model
from ifc_adapter.terms import Role
from sizing.results import SystemResult
from sizing.units import HPA, KILOWATT, LITRE, LITRE_PER_HOUR
from topology.remarks import Remarks

LONGEST_WAY = 1500.0  # m to one consumer
MOST_PIPE_A_CONSUMER = 600.0  # m
LEAST_PIPE_A_CONSUMER = 0.05  # m
MOST_WATER_A_DRAW = 400 * LITRE
HIGHEST_PRESSURE = 25_000 * HPA
"""PN 25: beyond it no pipe or tap of a building is rated."""
HIGHEST_DUTY = {"circulation": 4000 * HPA, "heating": 8000 * HPA}
MOST_CIRCULATION_A_METRE = 60 * LITRE_PER_HOUR
"""A bare DN 100 pipe in a cold cellar needs half as much."""
MOST_LOAD_A_RADIATOR = 100 * KILOWATT
LEAST_LOAD_A_CONSUMER = 15.0  # W
FEWEST_FOR_A_MEAN = 3


def hold_against_buildings(model: Model, system: SystemResult, remarks: Remarks) -> None:
    """One cause breaks several bounds, so only the first is reported."""
    for check in (_lengths, _water_content, _static_pressure, _loads, _pump_duty):
        if found := check(model, system):
            cause, elements, values = found
            remarks.add(f"implausible-result/{cause}", elements, system=system.name, **values)
            return


Found = tuple[str, list[int], dict[str, float]] | None


def _lengths(model: Model, system: SystemResult) -> Found:
    ways = system.paths or system.circuits
    rows = [row for row in system.sections if math.isfinite(row.length)]
    if not ways or not rows:
        return None
    total, longest = sum(row.length for row in rows), max(rows, key=lambda row: row.length)
    named = [index for index in longest.elements if model.elements[index].is_pipe] or [system.origin]
    if max(way.length for way in ways) > LONGEST_WAY or total > MOST_PIPE_A_CONSUMER * max(len(ways), 2):
        return "long", named, {"length": round(total), "consumers": len(ways)}
    if len(ways) >= FEWEST_FOR_A_MEAN and 0 < total < LEAST_PIPE_A_CONSUMER * len(ways):
        return "short", named, {"length": float(f"{total:.2g}"), "consumers": len(ways)}
    return None


def _water_content(model: Model, system: SystemResult) -> Found:
    if system.paths and (system.volume or 0.0) > MOST_WATER_A_DRAW * max(len(system.paths), 2):
        fullest = max(system.sections, key=lambda row: row.length * row.inner_diameter**2)
        return "water", list(fullest.elements), {"volume": round((system.volume or 0.0) / LITRE)}
    return None


def _static_pressure(model: Model, system: SystemResult) -> Found:
    at_rest = {path.fixture: path.start_pressure - path.height_loss for path in system.paths}
    if beyond := [fixture for fixture, pressure in at_rest.items() if abs(pressure) > HIGHEST_PRESSURE]:
        return "pressure", beyond, {"pressure": round(max(at_rest.values(), key=abs) / HPA)}
    return None


def _loads(model: Model, system: SystemResult) -> Found:
    consumers = [circuit.consumer for circuit in system.circuits if circuit.consumer is not None]
    if system.heat_load is None or len(consumers) < FEWEST_FOR_A_MEAN:
        return None
    mean = system.heat_load / len(consumers)
    is_radiators = all(model.elements[index].role is Role.RADIATOR for index in consumers)
    if mean < LEAST_LOAD_A_CONSUMER or (is_radiators and mean > MOST_LOAD_A_RADIATOR):
        return "load", consumers, {"load": float(f"{mean:.3g}")}
    return None


def _pump_duty(model: Model, system: SystemResult) -> Found:
    if not (pump := system.pump) or system.kind not in HIGHEST_DUTY:
        return None
    length = sum(row.length for row in system.sections)
    is_torrent = system.kind == "circulation" and pump.flow > MOST_CIRCULATION_A_METRE * length > 0
    if pump.pressure > HIGHEST_DUTY[system.kind] or is_torrent:
        duty = {"flow": round(pump.flow / LITRE_PER_HOUR), "pressure": round(pump.pressure / HPA)}
        return "pump", [system.origin if pump.element is None else pump.element], dict(duty)
    return None
