"""Gathers all that is known of a network before any size is chosen."""

from dataclasses import dataclass, replace

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Kind, Role, Service
from sizing.catalogue import Catalogue
from sizing.hydraulics import Conduits, Hydraulics
from sizing.modelled_sizes import Diameters
from sizing.part_losses import VALVES, PartLosses, part_losses
from sizing.pipe_sizes import SizeTable, size_table
from sizing.potable.demands import Demand, demands_of
from sizing.potable.design import COLD_TEMPERATURE, PotableOptions
from sizing.potable.part_defaults import PartDefaults
from sizing.potable.peak_flow import PeakFlows
from sizing.potable.pressures import Pressures, find_pressures
from sizing.potable.rings import RingLoad, member_indices, ring_flows, ring_loads
from sizing.potable.second_ways import network_flows
from sizing.trees import subtree_max
from sizing.units import MILLIMETRE, BoolArray, FloatArray
from topology.networks import NONE, PotableNetwork, Way
from topology.remarks import Remarks

STEADY_LIMIT, VALVE_LIMIT, OPEN_LIMIT = 2.0, 2.5, 5.0
"""In m/s: in the service pipe or under a continuous draw; with a valve of high loss; otherwise."""
HIGH_ZETA = 2.5
INLINER = 12 * MILLIMETRE


@dataclass(frozen=True, slots=True)
class Setup:
    """Arrays cover all sections, and `flows` and `pressures` only the supply."""

    model: Model
    network: PotableNetwork
    options: PotableOptions
    demands: list[Demand]
    """One for each of the network's draws."""
    flows: PeakFlows
    pressures: Pressures
    table: SizeTable
    losses: PartLosses
    core: FloatArray
    rings: list[RingLoad]
    state: Hydraulics
    """By section and size. A ring's own section has the ring's loss, and its members' highest velocity."""
    velocity_aim: FloatArray
    """Up to which sizes are chosen."""
    velocity_limit: FloatArray
    """Above which a velocity is an error: the method's, or the user's."""


def set_up(
    model: Model, network: PotableNetwork, catalogue: Catalogue, options: PotableOptions, remarks: Remarks
) -> Setup:
    sections = network.sections
    demands = demands_of(model, network, catalogue, options, remarks)
    flows = network_flows(network, demands, catalogue)
    table = _with_ring_rows(network, size_table(model, sections, catalogue, options.pipes))
    ahead_of_meter = _service_pipe(model, network, flows)
    defaults = PartDefaults(network, catalogue, flows.peak, ahead_of_meter)
    losses = part_losses(model, sections, catalogue, table.materials, defaults.own, defaults.other_way)
    core = _cores(model, network)
    temperature = np.array(
        [COLD_TEMPERATURE if s is Service.COLD else options.hot_temperature for s in sections.services]
    )
    conduits = Conduits.of(sections, losses, table, temperature, core)
    rings = ring_loads(network, demands, flows)
    flows, state = _state(network, conduits, flows, rings)
    limit = _velocity_limits(model, network, losses, flows, ahead_of_meter)
    pressures = find_pressures(model, network, demands, catalogue, options, remarks)
    aim = np.minimum(limit, options.max_velocity)
    limit = aim if options.velocity_is_given else limit
    return Setup(model, network, options, demands, flows, pressures, table, losses, core, rings, state, aim, limit)


def _with_ring_rows(network: PotableNetwork, table: SizeTable) -> SizeTable:
    """Give each ring's own section the sizes of a member: one that is free if there is one, else the widest."""
    if not network.rings:
        return table
    rows = np.arange(len(network.sections))
    for ring in network.rings:
        rows[ring.section] = max(ring.members, key=lambda member: (not table.kept[member], table.bore[member, 0]))
    return replace(
        table,
        materials=[table.materials[row] for row in rows.tolist()],
        roughness=table.roughness[rows],
        dn=table.dn[rows],
        outer=table.outer[rows],
        bore=table.bore[rows],
        count=table.count[rows],
        kept=table.kept[rows],
    )


def _service_pipe(model: Model, network: PotableNetwork, flows: PeakFlows) -> int:
    """Return the part that is the house's meter, which all its water passes ahead of any other, or NONE."""
    sections, whole = network.sections, flows.total + flows.continuous
    source = model.elements[network.source]
    if source.kind is Kind.METER or source.ifc_class == "IfcFlowMeter":
        return NONE
    for section in np.flatnonzero(whole >= whole.max() * (1 - 1e-9)).tolist():
        for part in range(sections.offsets[section], sections.offsets[section + 1]):
            if (
                sections.services[section] is Service.COLD
                and model.elements[sections.parts.element[part]].kind is Kind.METER
            ):
                return part
    return NONE


def _cores(model: Model, network: PotableNetwork) -> FloatArray:
    """Return the outer diameter of the inliner in each hot section: the stated one of the returns, else 12 mm."""
    sections, core = network.sections, np.zeros(len(network.sections))
    pipes = np.flatnonzero(sections.parts.way == Way.PIPE)
    pairs = zip(sections.parts.element[pipes].tolist(), sections.parts.section[pipes].tolist(), strict=True)
    flagged = [(model.elements[index], section) for index, section in pairs if model.elements[index].inputs.inliner]
    inner = [Diameters.of(pipe) for pipe, section in flagged if section >= network.supply_count]
    outer = max(((known.outer or known.drawn or 0.0) * MILLIMETRE for known in inner), default=0.0)
    core[[section for _, section in flagged if sections.services[section] is Service.HOT]] = outer or INLINER
    return core


def _state(
    network: PotableNetwork, conduits: Conduits, flows: PeakFlows, rings: list[RingLoad]
) -> tuple[PeakFlows, Hydraulics]:
    count = network.supply_count
    flow = np.zeros(conduits.bore.shape)
    if not rings:
        flow[:count] = flows.peak[:, np.newaxis]
        return flows, conduits.at(flow)
    members = member_indices(rings)
    solved = ring_flows(rings, Conduits(*(values[members] for values in conduits)))
    flow[members] = solved.member_flow
    for load in rings:
        if not load.is_local:
            # Any fixtures may run on a large ring, so each member may have to carry all.
            flow[list(load.ring.members)] = flows.peak[load.ring.section]
    peak = subtree_max(network.sections.upstream[:count], np.maximum(flows.peak, flow[:count].max(axis=1)))
    others = np.setdiff1d(np.arange(count), members)
    flow[others] = peak[others, np.newaxis]
    state = conduits.at(flow)
    for load, loss in zip(rings, solved.loss, strict=True):
        own, within = load.ring.section, list(load.ring.members)
        state.pipe_loss[own] = loss
        state.velocity[own] = state.velocity[within].max(axis=0)
        state.gradient[own] = state.gradient[within].max(axis=0)
    rules = ["downstream" if raised else rule for rule, raised in zip(flows.rule, peak > flows.peak, strict=True)]
    for section in (*members.tolist(), *(load.ring.section for load in rings)):
        rules[section] = "ring"
    return flows._replace(peak=peak, rule=rules), state


def _velocity_limits(
    model: Model, network: PotableNetwork, losses: PartLosses, flows: PeakFlows, meter: int
) -> FloatArray:
    sections = network.sections
    limit = np.full(len(sections), OPEN_LIMIT)
    for part in np.flatnonzero((losses.zeta >= HIGH_ZETA) & (sections.parts.way == Way.THROUGH)).tolist():
        if model.elements[sections.parts.element[part]].role in (*VALVES, Role.CHECK_VALVE):
            limit[sections.parts.section[part]] = VALVE_LIMIT
    is_steady: BoolArray = np.zeros(len(sections), dtype=bool)
    is_steady[: network.supply_count] = flows.continuous > 0
    section = sections.parts.section[meter] if meter != NONE else NONE
    while section != NONE:
        is_steady[section] = True
        section = sections.upstream[section]
    limit[is_steady] = STEADY_LIMIT
    for ring in network.rings:
        together = [ring.section, *ring.members]
        limit[together] = limit[together].min()
    return limit
