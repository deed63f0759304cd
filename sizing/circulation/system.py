"""All that is settled about one circulation before its flows are known."""

from dataclasses import dataclass, replace

import numpy as np

from ifc_adapter.inputs import Inputs
from ifc_adapter.records import Model
from ifc_adapter.terms import REGULATING, Role
from sizing.catalogue import Catalogue, Valve
from sizing.circulation.flows import Ways, find_ways
from sizing.circulation.inliners import inner_lengths
from sizing.circulation.layout import Layout
from sizing.circulation.options import CirculationOptions
from sizing.circulation.plant import Temperatures, temperatures_of
from sizing.insulation import Insulation, part_insulation
from sizing.part_losses import PartLosses
from sizing.physics import kv
from sizing.pipe_sizes import Sizes, SizeTable, tapped_groups
from sizing.potable.design import PotableDesign
from sizing.units import BoolArray, FloatArray
from sizing.valve_names import stated_product
from topology.networks import Way

REMOTENESS = (0.2, 0.55, 0.9)
"""Ours: the shares of the way to the farthest return at which the near, the design and the far velocity hold."""
COVERED_BY_SHARE = (Role.PIPE, Role.FITTING, Role.SHUTOFF_VALVE)


@dataclass(frozen=True, slots=True)
class System:
    """In `table`, only the returns have more than one size."""

    model: Model
    catalogue: Catalogue
    options: CirculationOptions
    temperatures: Temperatures
    layout: Layout
    ways: Ways
    table: SizeTable
    tapped: list[list[int]]
    design_velocity: FloatArray
    losses: PartLosses
    core: FloatArray
    insulation: Insulation
    inner_length: FloatArray
    """By part, as the next three."""
    is_valve: BoolArray
    is_thermostatic: BoolArray
    is_unspecified: BoolArray
    """The static valves with neither a product nor a stated loss."""
    heater_loses: bool
    """The heater has a loss worth naming, which lies outside the circuits."""

    @property
    def above_mixed(self) -> float:
        """By how much the heater's water is warmer than that which sets out."""
        return self.temperatures.stored - self.options.temperature


def with_default_valve(model: Model, layouts: list[Layout], catalogue: Catalogue, product: str | None) -> Model:
    """Return `model` with `product` on each static valve that has none, and whose name states none."""
    if product is None:
        return model
    elements = list(model.elements)
    for layout in layouts:
        for index in layout.elements(layout.has_role(Role.BALANCING_VALVE)):
            valve = elements[index]
            if not valve.inputs.product and not stated_product(valve, catalogue, 0):
                elements[index] = valve._replace(inputs=replace(valve.inputs, product=product))
    return replace(model, elements=tuple(elements))


def prepare(
    model: Model, design: PotableDesign, catalogue: Catalogue, options: CirculationOptions, layout: Layout
) -> System:
    parts = layout.sections.parts
    temperatures = temperatures_of(model, layout, options)
    can_be_set = layout.circuit_count > 0
    if layout.detours:
        can_be_set = (can_be_set | layout.in_cycle) & ~layout.detours.in_mesh
    is_valve = layout.has_role(*REGULATING) & can_be_set[parts.section] & (parts.way != Way.STEM)
    is_return = layout.carries_return
    is_thermostatic = is_valve & layout.has_role(Role.THERMOSTATIC_VALVE)
    is_unspecified = np.zeros(len(is_valve), dtype=bool)
    for part in np.flatnonzero(is_valve).tolist():
        given = model.elements[parts.element[part]].inputs
        is_thermostatic[part] |= given.product in catalogue.thermostatic_valves
        is_unspecified[part] = not (is_thermostatic[part] or given.product or states_loss(given))
    core = np.where(layout.is_hot, design.core[layout.network_section], 0.0)
    return System(
        model=model,
        catalogue=catalogue,
        options=temperatures.options,
        temperatures=temperatures,
        layout=layout,
        ways=find_ways(layout, options.mixing),
        table=_table(design, layout),
        tapped=[rest for group in tapped_groups(layout.sections) if (rest := [s for s in group if is_return[s]])],
        design_velocity=_design_velocities(layout, options),
        losses=_losses(model, catalogue, options, layout, design),
        core=core,
        insulation=part_insulation(model, layout.sections),
        inner_length=inner_lengths(model, layout, core),
        is_valve=is_valve,
        is_thermostatic=is_thermostatic,
        is_unspecified=is_unspecified,
        heater_loses=_heater_loses(design, layout),
    )


def states_loss(given: Inputs) -> bool:
    return any(v is not None for v in (given.fixed_pressure_loss, given.rated_pressure_loss, given.kvs, given.zeta))


def named_valve(system: System, part: int, dn: int) -> Valve | None:
    """Return the static valve that a part's Product, or else its name, says that it is."""
    element, valves = system.model.elements[system.layout.sections.parts.element[part]], system.catalogue.valves
    stated = None if element.inputs.product else stated_product(element, system.catalogue, dn)
    return valves.get(element.inputs.product or (stated and stated.key) or "")


def open_losses(system: System, sizes: Sizes) -> PartLosses:
    """Return the losses with each unspecified valve as the catalogue's valve of its pipe's size, fully open."""
    losses = system.losses
    valves = [v for v in system.catalogue.valves.values() if v.use == "balancing" and not v.only_when_named]
    dn = sizes.dn[system.layout.sections.parts.section]
    is_assumed = system.is_unspecified & (dn <= max((valve.dn for valve in valves), default=0))
    resistance = losses.resistance.copy()
    for size in np.unique(dn[is_assumed]).tolist():
        _, kvs = min((abs(valve.dn - size), valve.kv_m3_h[-1]) for valve in valves)
        resistance[is_assumed & (dn == size)] = kv.resistance(kvs)
    for part in np.flatnonzero(system.is_unspecified).tolist():
        if named := named_valve(system, part, int(dn[part])):
            resistance[part], is_assumed[part] = kv.resistance(named.kv_m3_h[-1]), True
    return PartLosses(losses.zeta * ~is_assumed, resistance, losses.fixed, losses.friction_length * ~is_assumed, ())


def _design_velocities(layout: Layout, options: CirculationOptions) -> FloatArray:
    """Fast returns near the pump use up what the near circuits have to spare, and slow far ones spare the pump."""
    velocity = np.full(len(layout.sections), options.design_velocity)
    length = layout.sections.total(layout.sections.parts.length) * layout.is_return
    to_pump = layout.back.along(length) - length
    if len(layout.last_hot) > 1 and to_pump.max() > 0:
        steps = (options.near_velocity, options.design_velocity, options.far_velocity)
        velocity = np.where(layout.is_return, np.interp(to_pump / to_pump.max(), REMOTENESS, steps), velocity)
    return np.asarray(np.minimum(velocity, options.max_velocity))


def _heater_loses(design: PotableDesign, layout: Layout) -> bool:
    """The heater is the last part of the section ahead of the first hot one."""
    sections, losses = design.network.sections, design.sized.losses
    if layout.carries_return[layout.is_hot][0]:
        return True  # It only reheats, so it is an exchanger or a flow heater.
    part = sections.offsets[sections.upstream[layout.network_section[layout.is_hot][0]] + 1] - 1
    return bool(sections.parts.element[part] == layout.heater and (losses.fixed[part] or losses.resistance[part]))


def _table(design: PotableDesign, layout: Layout) -> SizeTable:
    table, rows = design.table, layout.network_section
    columns = np.where(
        layout.carries_return[:, np.newaxis], np.arange(table.bore.shape[1]), design.choice[rows, np.newaxis]
    )
    at = rows[:, np.newaxis], columns
    return SizeTable(
        materials=[table.materials[row] for row in rows.tolist()],
        roughness=table.roughness[rows],
        dn=table.dn[at],
        outer=table.outer[at],
        bore=table.bore[at],
        count=np.where(layout.carries_return, table.count[rows], 1),
        kept=table.kept[rows],
        modelled_bore=table.modelled_bore[layout.network_part],
        findings=(),
    )


def _losses(
    model: Model, catalogue: Catalogue, options: CirculationOptions, layout: Layout, design: PotableDesign
) -> PartLosses:
    element, taken, losses = layout.sections.parts.element, layout.network_part, design.sized.losses
    zeta, resistance, fixed = losses.zeta[taken], losses.resistance[taken], losses.fixed[taken]
    length = losses.friction_length[taken]
    # An apparatus's default loss is that at the peak flow, and far less circulates.
    peak = design.sized.state.flow[layout.network_section[layout.sections.parts.section]]
    for part in np.flatnonzero(layout.has_role(Role.APPARATUS) & (fixed > 0) & (peak > 0)).tolist():
        if not states_loss(model.elements[element[part]].inputs):
            resistance[part], fixed[part] = kv.rated_resistance(peak[part], fixed[part]), 0.0
    if options.valve:
        for part in np.flatnonzero(layout.has_role(Role.BALANCING_VALVE)).tolist():
            given = model.elements[element[part]].inputs
            if given.product == options.valve and not given.kvs and given.fixed_pressure_loss is None:
                zeta[part] = fixed[part] = length[part] = 0.0
                resistance[part] = kv.resistance(catalogue.valves[options.valve].kv_m3_h[-1])
    if options.method == "w553-simplified":
        zeta[layout.has_role(*COVERED_BY_SHARE)] = 0.0
        length *= 1 + options.fittings_share
    # A circuit runs from the heater's outlet to its inlet. A splitter's throat is solved with its ring.
    is_heater = layout.in_heater
    zeta[is_heater] = fixed[is_heater] = 0.0
    splitters = [ring.splitter for ring in layout.rings if ring.splitter is not None]
    resistance[is_heater | np.isin(element, splitters)] = 0.0
    return PartLosses(zeta, resistance, fixed, length, ())
