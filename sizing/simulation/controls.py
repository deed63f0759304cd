"""How a circulation's valves and pumps stand in each case."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ifc_adapter.inputs import Inputs
from ifc_adapter.terms import Role
from sizing.catalogue import Valve
from sizing.circulation.checks import find_pump
from sizing.circulation.hot_drop import allowed_drop
from sizing.circulation.thermostats import GENERIC, curve_of
from sizing.pumps import named_pump, pump_curve
from sizing.simulation.installation import Installation
from sizing.simulation.options import SimulationOptions
from sizing.simulation.rig import Setup
from sizing.solver import Pump, ThermostaticValve
from sizing.units import HPA
from sizing.valves import kv_at, read_preset
from topology.networks import NONE
from topology.remarks import Remarks

SLACK = 1e-6  # K


class Aim(NamedTuple):
    """The temperature at the heater's outlet, and that which the water must keep."""

    outlet: float
    needed: float

    @property
    def limit(self) -> float:
        """Water below this is cold."""
        return self.needed - SLACK


@dataclass(frozen=True, slots=True)
class Controls:
    """All keys are parts, and each kv is in m³/h."""

    aim: Aim
    setup: Setup
    """The case that was asked for."""
    exact: dict[int, float]
    """The design's kv of every valve in the model, thermostatic ones too."""
    rounded: dict[int, float]
    """That of each static valve, at its rounded preset where the user named a product."""
    as_built: dict[int, float]
    missing: dict[int, float]
    thermostats: dict[int, ThermostaticValve]
    products: dict[int, Valve]
    """The static valves that the user named."""
    pump_part: int
    """The pump that the results speak of; NONE where the model has none."""
    pump_product: str | None
    """That whose curve it runs on."""


def controls_of(built: Installation, options: SimulationOptions, remarks: Remarks) -> Controls:
    system, circulation = built.system, built.system.options
    aim = Aim(circulation.temperature, circulation.temperature - allowed_drop(circulation))
    if options.disinfection:
        aim = Aim(options.disinfection_temperature, options.disinfection_min_temperature)
    valves = np.flatnonzero(system.is_valve).tolist()
    named = {part: system.catalogue.valves.get(_inputs(built, part).product or "") for part in valves}
    products = {part: product for part, product in named.items() if product}
    thermostats = {
        part: _thermostat(built, part, aim.needed if options.disinfection else None, remarks)
        for part in valves
        if system.is_thermostatic[part] and part not in products
    }
    exact = {valve.part: valve.setting.kv_m3_h for valve in built.valves if not valve.setting.is_missing}
    missing = {valve.part: valve.setting.kv_m3_h for valve in built.valves if valve.setting.is_missing}
    rounded = {part: value for part, value in exact.items() if part not in thermostats}
    for part, setting, *_ in built.valves:
        if part in products and setting.preset is not None:
            rounded[part] = kv_at(products[part], setting.preset)
    as_built = _as_built(built, [part for part in valves if part not in thermostats], products, remarks)
    pumps, pump_part, pump_product = _pumps(built, options, remarks)
    setup = Setup(rounded | as_built, thermostats, pumps, built.transfer, aim.outlet, options.buoyancy)
    if options.valves == "open":
        setup = replace(setup, kv_m3_h={part: max(t.kv_m3_h) for part, t in thermostats.items()}, thermostats={})
    else:
        key = "simulated-valves/fitted" if options.fit_missing_valves else "simulated-valves/missing"
        remarks.add(key, built.layout.elements(np.array(list(missing), dtype=np.int64)))
        if options.fit_missing_valves:
            setup = replace(setup, kv_m3_h={**setup.kv_m3_h, **missing})
    return Controls(aim, setup, exact, rounded, as_built, missing, thermostats, products, pump_part, pump_product)


def pressure_of(pump: Pump, flow: float) -> float:
    """Return a pump's pressure as the solver takes it: a falling end of the curve goes straight on."""
    pressure = float(np.interp(flow, pump.flows, pump.pressures))
    if len(pump.flows) > 1 and not pump.flows[0] <= flow <= pump.flows[-1]:
        end, before = (0, 1) if flow < pump.flows[0] else (-1, -2)
        slope = (pump.pressures[end] - pump.pressures[before]) / (pump.flows[end] - pump.flows[before])
        pressure += min(slope, 0.0) * (flow - pump.flows[end])
    return pressure


def element_at(built: Installation, part: int) -> int:
    """Return a part's element, or at NONE the heater."""
    return built.layout.heater if part == NONE else int(built.layout.sections.parts.element[part])


def _inputs(built: Installation, part: int) -> Inputs:
    return built.system.model.elements[element_at(built, part)].inputs


def _as_built(built: Installation, static: list[int], products: dict[int, Valve], remarks: Remarks) -> dict[int, float]:
    found = {}
    for part in static:
        given, at = _inputs(built, part), [element_at(built, part)]
        if given.preset is None:
            continue
        if part not in products:
            remarks.add("simulated-valves/no_product", at)
        elif (preset := read_preset(products[part], given.preset)) is None:
            remarks.add("simulated-valves/unreadable", at, preset=given.preset, product=given.product)
        else:
            found[part] = kv_at(products[part], preset)
    return found


def _thermostat(built: Installation, part: int, disinfected_at: float | None, remarks: Remarks) -> ThermostaticValve:
    """Return a valve's curve. In disinfection it has reached its position, and cooler water does not undo that."""
    given, catalogue = _inputs(built, part), built.system.catalogue
    curve = curve_of(given, catalogue)
    designed = next((valve.set_temperature for valve in built.valves if valve.part == part), None)
    set_temperature = given.set_temperature or designed or curve.set_temperature
    temperatures, values = np.add(curve.above_set_k, set_temperature), np.array(curve.kv_m3_h)
    if given.product == GENERIC or given.product not in catalogue.thermostatic_valves:
        remarks.add("simulated-valves/generic", [element_at(built, part)], temperature=float(set_temperature))
    if disinfected_at is not None:
        hotter = np.append(disinfected_at, temperatures[temperatures > disinfected_at])
        temperatures, values = hotter, np.interp(hotter, temperatures, values)
    return ThermostaticValve(tuple(temperatures.tolist()), tuple(values.tolist()))


def _pumps(
    built: Installation, options: SimulationOptions, remarks: Remarks
) -> tuple[dict[int, Pump], int, str | None]:
    """Return the pumps by part, the one that leads, and the product whose curve that runs on."""
    system = built.system
    common, _ = find_pump(system, Remarks(system.model))
    present = np.flatnonzero(system.layout.has_role(Role.PUMP, Role.BOOSTER)).tolist()
    leading = [common] if common is not None else present or [NONE]
    products = {part: _pump_product(built, part, options, remarks) for part in leading}
    for part in present:
        if part in products:
            continue
        if (own := _inputs(built, part).product) in system.catalogue.pumps:
            products[part] = own
        else:
            remarks.add("simulated-pump/idle", [element_at(built, part)])
    if not present:
        remarks.add("simulated-pump/missing", [system.layout.heater])
    constant = Pump.constant_pressure(built.duty.pressure if options.pump_pressure is None else options.pump_pressure)
    pumps = {
        part: Pump(*zip(*pump_curve(system.catalogue.pumps[product]), strict=True)) if product else constant
        for part, product in products.items()
    }
    return pumps, leading[0], products[leading[0]]


def _pump_product(built: Installation, part: int, options: SimulationOptions, remarks: Remarks) -> str | None:
    system, element = built.system, element_at(built, part)
    if options.pump_pressure is not None:
        return None
    named = named_pump(system.model, None if part == NONE else element, system.options.pump)
    if named in system.catalogue.pumps:
        return named
    # The short method's 100 hPa hold at 200 l/h only, and as a constant pressure would promise too much.
    if not built.is_calculated and built.duty.choice:
        remarks.add("simulated-pump/chosen", [element], product=built.duty.choice.product)
        return built.duty.choice.product
    remarks.add("simulated-pump", [element], pressure=round(built.duty.pressure / HPA, 1))
    return None
