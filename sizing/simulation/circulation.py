"""The flows and temperatures that a sized circulation really has."""

import numpy as np

from findings import Finding
from ifc_adapter.records import Model
from sizing.catalogue import Catalogue
from sizing.circulation.checks import note_surroundings
from sizing.circulation.design import CirculationDesign
from sizing.circulation.options import CirculationOptions
from sizing.potable.design import PotableDesign
from sizing.properties import Column, Property
from sizing.pumps import choose_pump
from sizing.results import Figure, SimulatedSystem
from sizing.simulation.advice import Advice, advise, report_velocity
from sizing.simulation.causes import explain
from sizing.simulation.controls import Controls, controls_of, element_at, pressure_of
from sizing.simulation.failures import report_failure
from sizing.simulation.installation import Installation, install
from sizing.simulation.options import SimulationOptions
from sizing.simulation.rig import Failure, Operation, Rig
from sizing.simulation.risers import Risers
from sizing.units import CUBIC_METRE_PER_HOUR, HOURS_PER_YEAR, LITRE_PER_HOUR, SECONDS_PER_HOUR
from topology.networks import NONE
from topology.remarks import Remarks

YEAR = HOURS_PER_YEAR * SECONDS_PER_HOUR
OFF_CURVE = 0.01
"""By how much of its range a pump's flow may lie beyond the curve's points."""


def simulate_circulation(
    model: Model,
    potable: PotableDesign,
    design: CirculationDesign,
    catalogue: Catalogue,
    circulation: CirculationOptions,
    options: SimulationOptions,
) -> tuple[tuple[SimulatedSystem, ...], tuple[Column, ...], tuple[Finding, ...]]:
    """Return the operating state if there is one, the properties of `PipeSizing_Simulation`, and findings."""
    remarks = Remarks(model)
    built = install(model, potable, design, catalogue, circulation)
    if built is None:
        remarks.add("not-simulated/not_sized", [design.loop.heater])
        return (), (), remarks.findings()
    rig, controls = Rig(built), controls_of(built, options, remarks)
    found = rig.run(controls.setup)
    if isinstance(found, Failure):
        report_failure(built.name, found.element, found.cause, remarks)
        return (), (), remarks.findings()
    risers, advice = Risers(built), Advice()
    if found.lowest.min() < controls.aim.limit:
        explain(rig, controls, risers, found, remarks)
        advice = advise(rig, controls, risers, found, remarks)
    _check(built, controls, found, remarks)
    note_surroundings(built.system, built.layout.is_pipe & (built.transfer > 0), remarks)
    system = _system(built, controls, options, found, risers, advice, remarks)
    return (system,), _columns(built, found), remarks.findings()


def _check(built: Installation, controls: Controls, found: Operation, remarks: Remarks) -> None:
    report_velocity(built, found, "high-velocity/simulated", remarks)
    for part, pump in controls.setup.pumps.items():
        flow, slack = found.flow_at(part), OFF_CURVE * pump.flows[-1]
        if len(pump.flows) > 1 and not pump.flows[0] - slack <= flow <= pump.flows[-1] + slack:
            remarks.add("pump-off-curve/simulated", [element_at(built, part)], flow=round(flow / LITRE_PER_HOUR))


def _system(
    built: Installation,
    controls: Controls,
    options: SimulationOptions,
    found: Operation,
    risers: Risers,
    advice: Advice,
    remarks: Remarks,
) -> SimulatedSystem:
    part, aim = controls.pump_part, controls.aim
    pressure = pressure_of(controls.setup.pumps[part], found.flow_at(part))
    heat_loss = max(-float(found.solution.heat_loss[found.heaters].sum()), 0.0)
    power = _pump_power(built, controls, options, found, remarks)
    returning = float(found.solution.inlet_temperature[found.heaters].min())
    outlets, flows = found.solution.outlet_temperature[found.heaters], np.abs(found.solution.flow[found.heaters])
    leaving = float(np.average(outlets, weights=flows + 1e-12)) if found.bypass is None else aim.outlet
    figures = [
        Figure("supply_temperature", "At the heater's outlet", "Am Austritt des Erwärmers", leaving, "°C"),
        Figure("return_temperature", "Back at the heater", "Zurück am Erwärmer", returning, "°C"),
        Figure("needed_temperature", "To be kept everywhere", "Überall einzuhalten", aim.needed, "°C"),
    ]
    if found.bypass is not None:
        past = float(found.solution.flow[found.bypass]) / LITRE_PER_HOUR
        figures[0] = figures[0]._replace(en="At the mixer's outlet", de="Am Austritt des Mischers")
        figures.append(Figure("mixer_flow", "Return to the mixer", "Zirkulation zum Mischer", past, "l/h"))
    if controls.pump_product:
        figures.append(Figure("pump_curve", "Pump curve", "Pumpenkennlinie", controls.pump_product))
    if power is not None:
        figures.append(Figure("pump_power", "Pump's electric power", "Elektrische Leistung der Pumpe", power, "W"))
    return SimulatedSystem(
        name=built.name,
        case="disinfection" if options.disinfection else options.valves,
        flow=found.flow_at(NONE),
        pump_pressure=pressure,
        heat_loss=heat_loss,
        lowest_temperature=float(found.lowest.min()),
        ends=risers.ends(found),
        yearly_heat_loss=None if options.disinfection else heat_loss * YEAR,
        yearly_pump_energy=None if options.disinfection or power is None else power * YEAR,
        remedy=advice.settings,
        figures=(*figures, *advice.figures),
    )


def _pump_power(
    built: Installation, controls: Controls, options: SimulationOptions, found: Operation, remarks: Remarks
) -> float | None:
    """Return the electric power of all pumps that run, or None if that of one is unknown."""
    catalogue, total = built.system.catalogue, 0.0
    for part, pump in controls.setup.pumps.items():
        flow, at = max(found.flow_at(part), 0.0), [element_at(built, part)]
        pressure = max(pressure_of(pump, flow), 0.0)
        own = catalogue.pumps.get(controls.pump_product or "") if part == controls.pump_part else None
        if options.pump_efficiency:
            total += flow * pressure / options.pump_efficiency
        elif own and own.power_w:
            total += float(np.interp(flow / CUBIC_METRE_PER_HOUR, own.flow_m3_h, own.power_w))
        elif flow * pressure > 0:
            like = choose_pump(catalogue, "circulation", flow, pressure)
            if like is None or like.electric_power is None:
                remarks.add("simulated-pump/no_power", at)
                return None
            remarks.add("simulated-pump/power", at, product=like.product)
            total += like.electric_power * flow * pressure / (like.flow * like.pressure)
    return total


def _columns(built: Installation, found: Operation) -> tuple[Column, ...]:
    layout, element = built.layout, built.layout.sections.parts.element
    # A fitting, valve or pump has the velocity of its largest flow, in the bore of that section.
    others = np.flatnonzero(~layout.is_pipe & ~layout.in_heater & np.isfinite(found.flow))
    others = others[np.argsort(-np.abs(found.flow[others]).round(12), kind="stable")]
    others = others[np.unique(element[others], return_index=True)[1]]
    columns = [*found.bridge.columns(found.solution), Column(Property.VELOCITY, element[others], found.speed[others])]
    if not built.system.model.elements[layout.heater].is_pipe:
        columns += [
            Column(Property.FLOW, layout.heaters, np.abs(found.solution.flow[found.heaters])),
            Column(Property.OUTLET_TEMPERATURE, layout.heaters, found.solution.outlet_temperature[found.heaters]),
        ]
    if found.bypass is not None and layout.mixer is not None:
        columns += [
            Column(Property.FLOW, [layout.mixer], abs(found.flow_at(NONE))),
            Column(Property.OUTLET_TEMPERATURE, [layout.mixer], found.setup.temperature),
        ]
    return tuple(columns)
