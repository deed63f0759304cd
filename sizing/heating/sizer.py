"""Sizes one heating network, zone by zone, from the radiators back to the generators."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from findings import Finding
from ifc_adapter.records import Model
from ifc_adapter.terms import Kind
from sizing.catalogue import Catalogue
from sizing.heating.circuits import Circuits
from sizing.heating.demand import find_demand
from sizing.heating.design import HeatingDesign, ZoneDesign
from sizing.heating.either_or import find_diverters, served_alone, with_own_temperature
from sizing.heating.gravity import STEAM_TEMPERATURE, size_gravity
from sizing.heating.loads import Loads
from sizing.heating.lowest_supply import with_lowest_supply
from sizing.heating.mode import seems_gravity, suits_gravity
from sizing.heating.needs import Need, Needs
from sizing.heating.options import HeatingOptions
from sizing.heating.pipes import RingError
from sizing.heating.plant import plant_figures, radiator_surfaces
from sizing.heating.plant_checks import (
    check_floor_loops,
    check_generators,
    check_insulation,
    check_temperatures,
    check_valve_noise,
)
from sizing.heating.presets import check_presets
from sizing.heating.products import with_products
from sizing.heating.pumped import size_pumped
from sizing.heating.regime_remarks import report_origins, report_supply
from sizing.heating.regimes import Source, ZoneRegime, defaults_passed_over, find_regimes
from sizing.heating.report import shared_generator_columns, with_state_figures, zone_columns, zone_systems
from sizing.heating.vessel import with_vessels
from sizing.properties import Column, Property
from sizing.results import Figure, Outcome, SystemResult
from sizing.section_results import unsized_columns
from sizing.units import HPA, FloatArray
from topology.heating import Consumer, HeatingNetwork, Sink, Zone
from topology.networks import NONE
from topology.remarks import Remarks

NOTABLE_BUOYANCY = 0.06
"""Of a circuit's pressure. It changes the flow by half as much."""


def size_heating(model: Model, network: HeatingNetwork, catalogue: Catalogue, options: HeatingOptions) -> HeatingDesign:
    """Return the sizes, valve settings and pump duties of a network."""
    remarks = Remarks(model)
    if options.mode == "gravity" and not suits_gravity(network):
        remarks.add("unsupported-layout/gravity", (generator.element for generator in network.zones[0].generators))
        idle = [column for zone in network.zones for column in _all_idle(zone)]
        return HeatingDesign(Outcome((), tuple(idle), remarks.findings()))
    sizer = _Sizer(model, network, catalogue, options, remarks)
    for zone, regime in zip(reversed(network.zones), reversed(sizer.regimes), strict=True):
        sizer.size(zone, regime)
    sizer.loads.report_doubts()
    designs = with_products(model, catalogue, sizer.designs[::-1], remarks)
    designs = with_vessels(model, designs, options, remarks)
    designs, lowest = with_lowest_supply(model, designs, options, remarks)
    if options.as_modelled:
        check_presets(
            model, catalogue, [own for design in designs for own in design.balance.settings.values()], remarks
        )
    columns = [column for design in reversed(designs) for column in zone_columns(model, design)]
    columns += (*shared_generator_columns(designs), *lowest)
    _report_idle(network, designs, remarks)
    count = sum(len(design.circles) for design in designs)
    systems: list[SystemResult] = []
    for design in designs:
        numbers = range(len(systems) + 1, len(systems) + len(design.circles) + 1)
        systems += zone_systems(model, design, [f"{network.name}/{n}" if count > 1 else network.name for n in numbers])
    outcome = Outcome(tuple(systems), (*sizer.idle, *sizer.columns, *columns), (*sizer.findings, *remarks.findings()))
    return HeatingDesign(outcome, tuple(designs), defaults_passed_over(sizer.regimes, options))


def _all_idle(zone: Zone) -> list[Column]:
    return unsized_columns(zone.sections, range(len(zone.sections)))


def _report_idle(network: HeatingNetwork, designs: Sequence[ZoneDesign], remarks: Remarks) -> None:
    """Name what carries no water because its consumers have no load."""
    idle = {index for zone in network.zones for index in zone.sections.parts.element.tolist()}
    idle -= {consumer.element for zone in network.zones for consumer in zone.consumers}
    for design in designs:
        parts = design.circuits.sections.parts
        idle.difference_update(parts.element[design.demand.section_flow[parts.section] > 0].tolist())
    remarks.add("no-heating-flow/beside", sorted(idle))


class _Sizer:
    def __init__(
        self, model: Model, network: HeatingNetwork, catalogue: Catalogue, options: HeatingOptions, remarks: Remarks
    ) -> None:
        self.model, self.network, self.catalogue, self.options, self.remarks = (
            model,
            network,
            catalogue,
            options,
            remarks,
        )
        self.designs: list[ZoneDesign] = []
        self.columns: list[Column] = []
        self.idle: list[Column] = []
        self.findings: list[Finding] = []
        self._fed: dict[int, Need] = {}
        self.loads = Loads(model, network, options, remarks)
        self.regimes = find_regimes(model, network, options, remarks)
        # All zones on one separator get the same water: as hot as the most demanding of them wants it.
        self._wanted: dict[int, float] = {}
        for zone, regime in zip(reversed(network.zones), reversed(self.regimes), strict=True):
            if zone.separator != NONE:
                offered = (self._wanted.get(item.element, own.offered) for item, own in regime.by_consumer.items())
                wanted = regime.supply.value if regime.is_fixed else max(offered)
                self._wanted[zone.separator] = max(self._wanted.get(zone.separator, 0.0), wanted)

    def size(self, zone: Zone, regime: ZoneRegime) -> None:
        model, catalogue, options, remarks = self.model, self.catalogue, self.options, self.remarks
        circuits = regime.circuits
        diverters = find_diverters(model, circuits, remarks)
        needs = Needs(self.loads, zone, regime, self._fed, remarks).find(served_alone(circuits, diverters))
        if not needs:
            self.idle += _all_idle(zone)
            return
        if len(needs) < len(zone.consumers):
            circuits = Circuits(zone, list(needs))
        supplies = self._supplies(circuits, regime, list(needs.values()))
        supply = float(supplies[np.argmax([item.sink is not Sink.CHARGING for item in needs])])
        by_gravity = self._is_gravity(circuits, needs, supply)
        if by_gravity and model.elements[circuits.generator.element].kind is Kind.STEAM_BOILER:
            supplies[:] = STEAM_TEMPERATURE
        elif zone.separator == NONE and regime.supply.source is Source.DEFAULT and not self._is_settled(regime):
            report_supply(zone, supply, remarks)
        demand = find_demand(model, circuits, list(needs.values()), supplies, remarks)
        if by_gravity:
            design, estimate, findings = size_gravity(model, circuits, demand, catalogue, options, remarks)
            design = self._with_plant(design, estimate.tolist())
        else:
            try:
                design, findings = size_pumped(model, circuits, demand, catalogue, options, remarks)
            except RingError:
                remarks.add("unsupported-layout/ring_flows", (consumer.element for consumer in needs))
                self.idle += _all_idle(zone)
                return
            self._remark_on_buoyancy(design)
            check_floor_loops(design, options, remarks)
            check_insulation(model, design, remarks)
        remarks.add("either-or", (diverter.element for diverter in diverters))
        report_origins(model, zone, regime, list(needs), remarks)
        check_temperatures(circuits, demand, regime, options, remarks)
        check_generators(model, circuits, demand, options, remarks)
        design = with_state_figures(design)
        check_valve_noise(model, design, remarks)
        self.designs.append(design)
        self.findings += findings
        if zone.separator != NONE:
            self._pass_on(design, regime)

    def _supplies(self, circuits: Circuits, regime: ZoneRegime, needs: Sequence[Need]) -> FloatArray:
        """Return what the generators give while each consumer runs."""
        offered, wanted = np.array([need.offered for need in needs]), self._wanted.get(circuits.zone.separator)
        supplies = np.full(len(needs), regime.supply.value if regime.is_fixed else wanted or offered.max())
        for is_on in with_own_temperature(circuits, find_diverters(self.model, circuits, Remarks(self.model))):
            charges = all(circuits.consumers[number].sink is Sink.CHARGING for number in np.flatnonzero(is_on).tolist())
            if charges or not regime.is_fixed:
                supplies[is_on] = offered[is_on].max()
        return supplies

    def _is_settled(self, regime: ZoneRegime) -> bool:
        """Tell whether every circuit has a stated temperature and no mixer, so that the generator has no choice."""
        beyond = {zone.separator: own for zone, own in zip(self.network.zones, self.regimes, strict=True)}
        return all(
            (own.supply.source > Source.DEFAULT and own.offered == own.supply.value)
            or own.is_charged_apart
            or (item.sink is Sink.FLOOR_LOOP and own.offered == own.supply.value)
            or (item.element in beyond and beyond[item.element] is not regime and beyond[item.element].is_fixed)
            for item, own in regime.by_consumer.items()
        )

    def _is_gravity(self, circuits: Circuits, needs: Mapping[Consumer, Need], supply: float) -> bool:
        if self.options.mode != "auto":
            return self.options.mode == "gravity"
        load = np.array([need.load for need in needs.values()])
        hot = replace(self.options, supply_temperature=supply, spread=max(need.spread for need in needs.values()))
        found = suits_gravity(self.network) and seems_gravity(self.model, circuits, load, hot)
        self.remarks.add("gravity-rules/assumed", [circuits.generator.element] * found)
        return found

    def _pass_on(self, design: ZoneDesign, regime: ZoneRegime) -> None:
        """Add a zone to what its separator needs. Spreads add up as the flows that they give."""
        demand, zone = design.demand, design.circuits.zone
        load, supply = float(demand.section_load[design.circuits.generator.first]), demand.supply_temperature
        rate, offered = load / (supply - demand.return_temperature), max(supply, regime.offered)
        pressure = sum(circle.duty.pressure for circle in design.circles if circle.duty and circle.duty.element is None)
        if self.model.elements[zone.separator].kind is not Kind.FLAT_STATION:
            pressure = 0.0
        if before := self._fed.get(zone.separator):
            load, rate = load + before.load, rate + before.load / before.spread
            offered, pressure = max(offered, before.offered), max(pressure, before.pressure)
        self._fed[zone.separator] = Need(load, supply, load / rate, supply - load / rate, offered, pressure=pressure)

    def _with_plant(self, design: ZoneDesign, estimates: list[float]) -> ZoneDesign:
        consumers = [consumer.element for consumer in design.circuits.consumers]
        surfaces = radiator_surfaces(design, self.options)
        self.columns.append(Column(Property.HEATING_SURFACE, consumers, surfaces))
        figures = list(plant_figures(design, surfaces, self.options))
        for index, estimate in zip(consumers, estimates, strict=True):
            element = self.model.elements[index]
            words = f"Estimated driving pressure, {element.label}", f"Geschätzter Umtriebsdruck, {element.label}"
            figures.append(Figure(f"estimate:{element.global_id}", *words, estimate, "Pa"))
        self.remarks.add("gravity-rules", [design.circuits.generator.element], type=self.options.radiator_type)
        return replace(design, circles=[design.circles[0]._replace(figures=tuple(figures))])

    def _remark_on_buoyancy(self, design: ZoneDesign) -> None:
        notable = np.abs(design.weight) > NOTABLE_BUOYANCY * design.available
        if notable.any() and not self.options.buoyancy:
            most = round(float(np.abs(design.weight).max()) / HPA, 1)
            self.remarks.add("buoyancy-left-out", [design.circuits.generator.element], most=most)
