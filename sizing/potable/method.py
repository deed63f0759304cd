"""Sizes one drinking-water network, and gathers its results."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Role, Service
from sizing.catalogue import Catalogue
from sizing.hydraulics import Hydraulics, modelled_volume, water_volume
from sizing.physics import water
from sizing.potable.choice import Choice, choose_sizes, section_lengths
from sizing.potable.design import COLD_TEMPERATURE, PotableDesign, PotableOptions
from sizing.potable.en806 import Refusal, en806_sizes
from sizing.potable.flushing import flush_columns, remark_on_idle_water
from sizing.potable.hygiene import (
    Standing,
    remark_on_hot_insulation,
    remark_on_materials,
    standing_findings,
    standing_water,
)
from sizing.potable.judgement import (
    remark_on_fire_case,
    remark_on_idle_inputs,
    remark_on_kept_sizes,
    remark_on_layout,
    velocity_findings,
)
from sizing.potable.paths import ROUNDING, Balance, balance, pressure_findings
from sizing.potable.pressures import PER_METRE
from sizing.potable.setup import Setup, set_up
from sizing.potable.static_pressure import static_findings
from sizing.properties import Column, Property
from sizing.results import Figure, Outcome, SystemResult
from sizing.section_results import SizedSections, unsized_columns
from sizing.units import GRAVITY, HPA, LITRE, LITRE_PER_SECOND
from topology.networks import PotableNetwork, Way
from topology.remarks import Remarks


def size_potable(
    model: Model, network: PotableNetwork, catalogue: Catalogue, options: PotableOptions
) -> PotableDesign | Outcome:
    """Return the network's design or, if it is outside the method's range, an outcome that says so."""
    remarks = Remarks(model)
    setup = set_up(model, network, catalogue, options, remarks)
    given = None
    if options.method == "en806-3":
        found = en806_sizes(model, network, setup.demands, setup.table, catalogue, options.min_dn)
        if isinstance(found, Refusal):
            refused = Remarks(model)
            refused.add(f"method-out-of-range/{found.cause}", found.elements)
            columns = unsized_columns(network.sections, range(len(network.sections)))
            return Outcome(columns=tuple(columns), findings=refused.findings())
        given = found
    choice = choose_sizes(setup, remarks, given)
    sizes, at = setup.table.pick(choice.sizes), (np.arange(len(choice.sizes)), choice.sizes)
    state = Hydraulics(*(getattr(setup.state, field.name)[at] for field in fields(Hydraulics)))
    sized = SizedSections(network.sections, setup.losses, sizes, state)
    paths, standing = balance(setup, choice, state), standing_water(setup, sizes)
    remark_on_layout(setup, remarks)
    remark_on_fire_case(setup, remarks)
    remark_on_idle_inputs(setup, remarks)
    remark_on_idle_water(setup, remarks)
    remark_on_hot_insulation(setup, sizes, remarks)
    remark_on_materials(setup, catalogue, remarks)
    if options.judges_sizes:
        remark_on_kept_sizes(setup, catalogue, sizes, state, paths, remarks)
    findings = (
        *pressure_findings(setup, paths.paths, state),
        *static_findings(setup, choice, remarks),
        *velocity_findings(setup, state),
        *standing_findings(setup, standing),
        *remarks.findings(),
        *setup.table.findings,
        *setup.losses.findings,
    )
    system = _system(setup, choice, sized, paths)
    outcome = Outcome((system,), tuple(_columns(setup, choice, sized, paths, standing, system)), findings)
    return PotableDesign(network, setup.table, choice.sizes, sized, setup.core, outcome)


def _system(setup: Setup, choice: Choice, sized: SizedSections, paths: Balance) -> SystemResult:
    network, count = setup.network, setup.network.supply_count
    sections, roots = network.sections, network.sections.upstream[:count] < 0
    extras = zip(
        sized.rows(range(count)), setup.flows.total.tolist(), setup.flows.rule, paths.end_pressure.tolist(), strict=True
    )
    rows = [row._replace(sum_flow=total, flow_rule=rule, end_pressure=end) for row, total, rule, end in extras]
    lengths = section_lengths(setup)
    for ring in network.rings:
        rows[ring.section] = rows[ring.section]._replace(length=float(lengths[ring.section]), end_pressure=None)
        for member in ring.members:
            rows[member] = rows[member]._replace(sum_flow=rows[ring.section].sum_flow, end_pressure=None)
    flow = float(sized.state.flow[:count][roots].sum())
    return SystemResult(
        name=network.name,
        kind="potable",
        method=setup.options.method,
        origin=network.source,
        sections=tuple(rows),
        flow=flow,
        paths=paths.paths,
        worst=paths.worst,
        sum_flow=float(setup.flows.total[roots].sum()),
        supply_pressure=setup.pressures.supply_pressure,
        required_pressure=paths.required_pressure,
        volume=float(water_volume(sections, sized.sizes.bore[sections.parts.section])[:count].sum()),
        modelled_volume=float(modelled_volume(sections, sized.sizes)[:count].sum()),
        figures=tuple(_figures(setup, choice, paths, flow)),
    )


def _figures(setup: Setup, choice: Choice, paths: Balance, flow: float) -> Iterator[Figure]:
    types = ", ".join(sorted({demand.building for demand in setup.demands}))
    yield Figure("building_type", "Building type", "Gebäudeart", types)
    if steady := float(setup.flows.continuous.max()):
        yield Figure("continuous_flow", "Continuous draws", "Dauerdurchfluss", steady / LITRE_PER_SECOND, "l/s")
    gradient = min(path.available_gradient for path in paths.paths) / HPA
    yield Figure(
        "lowest_gradient", "Lowest available gradient R_v", "Kleinstes verfügbares Gefälle R_v", gradient, "hPa/m"
    )
    missing = paths.required_pressure - setup.pressures.supply_pressure
    if missing > ROUNDING:
        yield Figure(
            "booster_flow", "A booster would need: flow", "Druckerhöhung: Förderstrom", flow / LITRE_PER_SECOND, "l/s"
        )
        yield Figure(
            "booster_pressure", "A booster would need: pressure", "Druckerhöhung: Förderdruck", missing / HPA, "hPa"
        )
    if choice.volume_gap is not None:
        en, de = "Above the least possible volume, at most", "Über dem kleinstmöglichen Inhalt, höchstens"
        yield Figure("volume_gap", en, de, choice.volume_gap / LITRE, "l")


def _columns(
    setup: Setup, choice: Choice, sized: SizedSections, paths: Balance, standing: list[Standing], system: SystemResult
) -> Iterator[Column]:
    network, parts = setup.network, setup.network.sections.parts
    supply = range(network.supply_count)
    yield from sized.columns(setup.model, supply)
    leading = sized.leading_parts(supply)
    pipes = leading[parts.way[leading] == Way.PIPE]
    sums = np.array([row.sum_flow for row in system.sections])
    yield Column(Property.SUM_FLOW, parts.element[pipes], sums[parts.section[pipes]])
    fixtures = [demand.fixture for demand in setup.demands]
    yield Column(Property.FIXTURE, fixtures, [demand.key for demand in setup.demands])
    yield Column(Property.MIN_FLOW_PRESSURE, fixtures, [demand.min_pressure for demand in setup.demands])
    # Where a fixture has two connections on one side, the worse is written last and holds.
    drawn = sorted(paths.paths[: len(fixtures)], key=lambda path: -path.flow_pressure)
    for prop, service in ((Property.FLOW_PRESSURE_COLD, Service.COLD), (Property.FLOW_PRESSURE_HOT, Service.HOT)):
        side = [path for path in drawn if path.service is service]
        yield Column(prop, [path.fixture for path in side], [path.flow_pressure for path in side])
    standing = sorted(standing, key=lambda found: found.volume)
    hot = [found.fixture for found in standing]
    yield Column(Property.UNCIRCULATED_VOLUME, hot, [found.volume for found in standing])
    yield Column(Property.WAIT_TIME, hot, [found.wait for found in standing])
    yield from flush_columns(setup, sized.sizes, standing)
    yield Column(Property.DESIGN_FLOW, [network.source], system.flow)
    yield Column(Property.REQUIRED_PRESSURE, [network.source], paths.required_pressure)
    for section in np.flatnonzero(setup.pressures.is_booster).tolist():
        booster = int(setup.pressures.end_element[section])
        if setup.model.elements[booster].role is Role.BOOSTER:
            outlet = choice.problem.outlet[section] - PER_METRE * setup.pressures.end_height[section]
            lift = max(outlet - paths.end_pressure[section], 0.0)
            yield Column(Property.PUMP_PRESSURE, [booster], lift)
            yield Column(Property.HEAD, [booster], lift / (water.density(COLD_TEMPERATURE) * GRAVITY))
