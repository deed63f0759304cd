"""Gives each cold pipe its time to warm and each tap its wait, and says where the water gets too warm."""

from collections.abc import Iterator, Sequence

import numpy as np

from findings import Finding, listed, report
from ifc_adapter.geometry.grid import CrowdedError
from ifc_adapter.records import Model
from ifc_adapter.terms import HEATING, Role, Service
from sizing.cold_water.air import Air, Pipes, Shafts
from sizing.cold_water.neighbours import find_beside
from sizing.cold_water.options import LONGEST_WAIT, ColdWaterOptions
from sizing.cold_water.waits import tap_waits
from sizing.cold_water.warming import PLASTIC_CAPACITY, WALL_CAPACITY, heat_capacity, time_to_reach
from sizing.insulation import Surroundings
from sizing.physics import heat
from sizing.potable.design import PotableDesign
from sizing.properties import Column, ElementTable, Property
from sizing.results import Outcome, SystemResult
from sizing.units import MILLIMETRE, SECONDS_PER_HOUR, FloatArray, IntArray
from topology.remarks import Remarks

# Assumed.
COLD_INSULATION = 13 * MILLIMETRE
BASEMENT_COOLER = 5.0  # K
UNSIZED_OUTER = 22 * MILLIMETRE
CLOSE = 3.0
"""In K. Where a shaft's air comes this near to the limit, what was assumed for it decides."""
WARM_SERVICES = frozenset({Service.HOT, Service.CIRCULATION, *HEATING})


def check_cold_water(
    model: Model,
    designs: Sequence[PotableDesign],
    systems: Sequence[SystemResult],
    results: ElementTable,
    options: ColdWaterOptions,
) -> Outcome:
    """`systems` and `results` are those of all methods, since heating warms the cold pipes too."""
    if not designs:
        return Outcome()
    cold, warm = _pipes(model, systems, results, options)
    cold_pipes, warm_pipes = ([model.elements[index] for index in own.elements.tolist()] for own in (cold, warm))
    remarks = Remarks(model)
    try:
        beside = find_beside(cold_pipes, warm_pipes)
    except CrowdedError:
        beside = find_beside(cold_pipes, [])
        remarks.add("assumed-ambient/crowded", cold.elements[np.isnan(cold.around.ambient)].tolist())
    shafts = Shafts(cold, warm, beside, options.shaft_transfer)
    air = shafts.air()
    time = _times(cold, results, air, cold.transfer, options)
    warmed = np.isfinite(time)
    cool = shafts.cool_ends(options.max_cold_temperature)[warmed].tolist() if warmed.any() else []
    cool_ends = dict(zip(cold.elements[warmed].tolist(), cool, strict=True))
    waits = sorted(
        (wait for design in designs for wait in tap_waits(model, design, cool_ends)), key=lambda wait: wait[1]
    )
    columns = (
        Column(Property.AIR_TEMPERATURE, cold.elements, air.temperature),
        Column(Property.TIME_TO_WARM, cold.elements, time),
        Column(Property.COLD_WAIT_TIME, [tap for tap, _ in waits], [wait for _, wait in waits]),
    )
    found = (*_stretches(model, shafts, results, air, time, options), *_slow_taps(model, waits, options))
    _note_assumptions(cold, air, options, remarks)
    return Outcome(columns=columns, findings=(*found, *remarks.findings()))


def _pipes(
    model: Model, systems: Sequence[SystemResult], results: ElementTable, options: ColdWaterOptions
) -> tuple[Pipes, Pipes]:
    """Return the cold pipes that have a size, and all warm ones."""
    services, outer = results.columns[Property.SERVICE].tolist(), results.numbers(Property.OUTER_DIAMETER)
    pipes = [index for index, element in enumerate(model.elements) if element.is_pipe]
    cold = np.array([index for index in pipes if services[index] == Service.COLD], dtype=np.int64)
    cold = cold[np.isfinite(outer[cold])]
    # A floor loop is a pipe, but lies in the screed and not in a shaft.
    warm = np.array(
        [i for i in pipes if services[i] in WARM_SERVICES and model.elements[i].role is not Role.RADIATOR], np.int64
    )
    water = np.full(len(outer), options.hot_temperature)
    for system in (system for system in systems if system.kind == "heating"):
        for service, usual in (
            (Service.HEATING_SUPPLY, system.supply_temperature),
            (Service.HEATING_RETURN, system.return_temperature),
        ):
            own = [index for row in system.sections if row.service is service for index in row.elements]
            water[own] = usual or options.hot_temperature
    calculated = results.numbers(Property.OUTLET_TEMPERATURE)
    water = np.where(np.isfinite(calculated), calculated, water)
    legal = heat.default_insulation(np.nan_to_num(results.numbers(Property.INNER_DIAMETER)[warm]))
    around = Surroundings.of(model, cold.tolist())
    room = options.room_temperature - BASEMENT_COOLER * around.in_basement
    warm_outer = np.nan_to_num(outer[warm], nan=UNSIZED_OUTER)
    return (
        _insulated(cold, outer[cold], around, np.full(len(cold), COLD_INSULATION), room),
        _insulated(warm, warm_outer, Surroundings.of(model, warm.tolist()), legal, water[warm]),
    )


def _insulated(
    elements: IntArray, outer: FloatArray, around: Surroundings, default: FloatArray, temperature: FloatArray
) -> Pipes:
    thickness = np.where(np.isnan(around.thickness), default, around.thickness)
    return Pipes(elements, outer, thickness, around.heat_transfer(outer, default), temperature, around)


def _times(cold: Pipes, results: ElementTable, air: Air, transfer: FloatArray, options: ColdWaterOptions) -> FloatArray:
    if not (air.temperature > options.max_cold_temperature).any():
        return np.full(len(transfer), np.inf)
    materials = results.columns[Property.MATERIAL][cold.elements].tolist()
    wall = np.array([WALL_CAPACITY.get(material, PLASTIC_CAPACITY) for material in materials])
    bore = results.numbers(Property.INNER_DIAMETER)[cold.elements]
    capacity = heat_capacity(bore, cold.outer, wall, options.cold_temperature)
    through_both = transfer / (1 + transfer * air.resistance)
    limit = options.max_cold_temperature
    time = time_to_reach(capacity, through_both, options.cold_temperature, limit, air.temperature)
    return np.where(air.temperature > limit, time, np.inf)


def _stretches(
    model: Model, shafts: Shafts, results: ElementTable, air: Air, time: FloatArray, options: ColdWaterOptions
) -> Iterator[Finding]:
    cold, limit = shafts.cold, options.max_cold_temperature
    is_shared = (air.place >= 0) & (cold.temperature < limit)
    for cause, own in (("neighbours", is_shared), ("air", ~is_shared)):
        warmed = np.flatnonzero(own & np.isfinite(time))
        if not len(warmed):
            continue
        warmed = warmed[np.argsort(time[warmed].round(), kind="stable")]
        pipes, worst = [model.elements[index] for index in cold.elements[warmed].tolist()], warmed[0]
        values: dict[str, object] = {"air": float(air.temperature[worst]), "hours": time[worst] / SECONDS_PER_HOUR}
        if cause == "neighbours":
            at_fault = shafts.only_at(air.place[warmed])
            beside = shafts.warm.elements[at_fault.beside.warm[at_fault.beside.place == air.place[worst]]]
            thickness = at_fault.curing_thickness(limit)
            legal = heat.default_insulation(np.nan_to_num(results.numbers(Property.INNER_DIAMETER)[beside])).max()
            thickness = thickness and max(thickness, float(legal))
            cause += "" if thickness else "_apart"
            values |= {
                "warm": listed(model.elements[index].label for index in beside.tolist()),
                "thickness": (thickness or 0.0) / MILLIMETRE,
                "distance": at_fault.curing_distance(limit),
            }
        else:
            legal = heat.default_insulation(results.numbers(Property.INNER_DIAMETER)[cold.elements])
            thicker = np.where(cold.thickness < legal, legal, 2 * cold.thickness)
            longer = _times(cold, results, air, heat.heat_transfer(cold.outer, thicker), options)
            values |= {"thickness": thicker[worst] / MILLIMETRE, "longer": longer[worst] / SECONDS_PER_HOUR}
        names = listed(pipe.label for pipe in pipes)
        ids = (pipe.global_id for pipe in pipes)
        yield report(f"warm-cold-water/{cause}", ids, names=names, count=len(pipes), limit=limit, **values)


def _slow_taps(model: Model, waits: Sequence[tuple[int, float]], options: ColdWaterOptions) -> Iterator[Finding]:
    taps = [model.elements[tap] for tap, wait in reversed(waits) if round(wait) > LONGEST_WAIT]
    if taps := [tap for tap in taps if tap.fixture not in ("flushing_station", "hose_reel")]:
        longest = max(wait for tap, wait in waits if model.elements[tap] is taps[0])
        names, ids = listed(tap.label for tap in taps), (tap.global_id for tap in taps)
        values = {"wait": longest, "allowed": LONGEST_WAIT, "limit": options.max_cold_temperature}
        yield report("warm-cold-water/taps", ids, names=names, count=len(taps), **values)


def _note_assumptions(cold: Pipes, air: Air, options: ColdWaterOptions, remarks: Remarks) -> None:
    close = cold.elements[(air.place >= 0) & (air.temperature > options.max_cold_temperature - CLOSE)].tolist()
    for key, others in (("room_temperature", (24, 26)), ("shaft_transfer", (1, 4))):
        if key not in options.given:
            remarks.add(f"assumed-ambient/{key}", close, taken=getattr(options, key), others=others)
    is_unstated = np.isnan(cold.around.thickness) & np.isnan(cold.around.efficiency)
    warmed = cold.elements[is_unstated & (air.temperature > options.max_cold_temperature)].tolist()
    remarks.add("assumed-insulation/cold", warmed, taken=round(COLD_INSULATION / MILLIMETRE), others=(0, 20))
