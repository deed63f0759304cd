"""Sizes each circulation of a drinking-water network."""

from collections.abc import Iterable

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Role, Service
from sizing.catalogue import Catalogue
from sizing.circulation import checks, output
from sizing.circulation.balance import balance
from sizing.circulation.design import CirculationDesign, SizedCirculation
from sizing.circulation.heat_losses import heat_losses, heat_transfer
from sizing.circulation.hot_drop import settle
from sizing.circulation.layout import lay_out
from sizing.circulation.options import CirculationOptions
from sizing.circulation.plant import remark_on_plant
from sizing.circulation.short_method import size_short
from sizing.circulation.state import mean_temperature
from sizing.circulation.system import System, prepare, with_default_valve
from sizing.circulation.valves import set_valves
from sizing.potable.design import PotableDesign
from sizing.properties import Column, Property, Status
from sizing.pumps import named_pump, pump_duty
from sizing.results import Outcome
from topology.networks import NONE, Loop, PotableNetwork, Way
from topology.remarks import Remarks


def size_circulation(
    model: Model, design: PotableDesign, catalogue: Catalogue, options: CirculationOptions
) -> tuple[CirculationDesign, ...]:
    """Return one design for each of the network's loops, whose hot pipes are sized."""
    network = design.network
    rings = {ring.section: ring for ring in network.rings}
    layouts = [lay_out(model, network, loop, rings) for loop in network.loops]
    model = with_default_valve(model, [layout for layout in layouts if layout], catalogue, options.valve)
    designs = []
    for number, (loop, layout) in enumerate(zip(network.loops, layouts, strict=True), 1):
        remarks = Remarks(model)
        name = f"{network.name} circulation" + (f" {number}" if len(layouts) > 1 else "")
        outcome, calculation = None, None
        if number == 1:
            remarks.add("unmatched-inliner/no_return", _idle_inliners(design))
        remarks.add("assumed-service/loop_direction", [loop.heater] if loop.is_unsure else [])
        if layout is None:
            remarks.add("circulation-not-covered/layout", _elements(network, loop.returns))
        elif _is_covered(system := prepare(model, design, catalogue, options, layout), remarks):
            if options.method == "w553-short":
                outcome = size_short(system, name, remarks)
            else:
                outcome, calculation = _size(system, name, remarks)
        outcome = (outcome or _not_sized(network, loop)) + Outcome(findings=remarks.findings())
        designs.append(CirculationDesign(loop, outcome, calculation))
    return tuple(designs)


def _size(system: System, name: str, remarks: Remarks) -> tuple[Outcome, SizedCirculation]:
    model, layout, options = system.model, system.layout, system.options
    state = settle(system, remarks)
    balanced = balance(system, state)
    checks.check_plant(system, state.sized.sizes, remarks)
    remark_on_plant(model, layout, system.temperatures, remarks)
    checks.check_state(system, state, remarks)
    checks.note_assumptions(system, state, remarks)
    part, other_pumps = checks.find_pump(system, remarks)
    element = None if part is None else int(layout.sections.parts.element[part])
    duty = (state.pump_flow, balanced.pump_pressure, mean_temperature(options, state.hot_drop))
    calculation = SizedCirculation(
        layout=layout,
        sized=state.sized,
        core=system.core,
        flow=state.flow,
        outlet_temperature=output.outlet_temperatures(system, state),
        heat_transfer=heat_transfer(system, state.heat_loss),
        ambient=system.insulation.ambient,
        inner_length=system.inner_length,
        temperature=options.temperature,
        hot_drop=state.hot_drop,
        valves=set_valves(system, state, balanced, remarks),
        pump=pump_duty(
            model, system.catalogue, "circulation", element, *duty, remarks, origin=layout.heater, product=options.pump
        ),
        pump_part=part,
        pump_is_named=named_pump(model, element, options.pump) in system.catalogue.pumps,
    )
    result = output.system_result(system, state, balanced, calculation, name)
    columns = (
        *output.columns(system, state, calculation),
        Column(Property.STATUS, other_pumps, Status.NOT_SIZED.value),
    )
    return Outcome((result,), columns), calculation


def _is_covered(system: System, remarks: Remarks) -> bool:
    """Say whether the methods hold for the layout, with a finding for each reason why they do not."""
    layout, parts = system.layout, system.layout.sections.parts
    is_other = ~np.isin(parts.element, (*layout.heaters, NONE if layout.mixer is None else layout.mixer))
    on_hot_side = layout.is_hot[parts.section] & is_other
    regulates = layout.has_role(Role.PRESSURE_REDUCER) | (layout.has_role(Role.BOOSTER) & on_hot_side)
    is_lined = system.core[parts.section] > 0
    lost = heat_losses(system, system.table.pick(np.zeros(len(layout.sections), dtype=np.int64)))
    obstacles = {
        "mixer": layout.elements(layout.has_role(Role.MIXER) & is_other),
        "pressure_zone": layout.elements(regulates),
        "second_heater": layout.elements(layout.has_role(Role.HEATER, Role.HEAT_GENERATOR, Role.TANK) & is_other),
        "inliner": layout.elements(is_lined & layout.is_pipe & (layout.circuit_count[parts.section] != 1)),
        "short": [layout.heater] if layout.detours and system.options.method == "w553-short" else [],
        "no_heat_loss": [] if lost[on_hot_side].any() else [layout.heater],
    }
    for cause, elements in obstacles.items():
        remarks.add(f"circulation-not-covered/{cause}", elements)
    return not any(obstacles.values())


def _not_sized(network: PotableNetwork, loop: Loop) -> Outcome:
    """Mark the returns, but for the tees that they share with hot and cold pipes."""
    borrowed = [section for section in loop.detours if section < network.supply_count]
    shared = {loop.heater, *_elements(network, (*loop.supply, *loop.feed, *borrowed))}
    elements = [
        element for element in _elements(network, (*loop.returns, *loop.detours, *loop.lead)) if element not in shared
    ]
    service = Column(Property.SERVICE, elements, Service.CIRCULATION.value)
    return Outcome(columns=(service, Column(Property.STATUS, elements, Status.NOT_SIZED.value)))


def _idle_inliners(design: PotableDesign) -> list[int]:
    """Return the pipes that are said to hold an inliner, although no circulation runs through them."""
    sections, is_idle = design.network.sections, design.core > 0
    for loop in design.network.loops:
        is_idle[list(loop.supply)] = False
    pipes = is_idle[sections.parts.section] & (sections.parts.way == Way.PIPE)
    return [int(element) for element in sections.parts.element[pipes]]


def _elements(network: PotableNetwork, sections: Iterable[int]) -> list[int]:
    return [element for section in sections for element in network.sections.elements_of(section)]
