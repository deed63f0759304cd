"""Chooses the sizes of a pumped zone."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from findings import Finding
from ifc_adapter.records import Model
from sizing.catalogue import Catalogue
from sizing.heating.circuits import Circuits
from sizing.heating.demand import Demand, envelope
from sizing.heating.losses import gradient_law, pumped_losses
from sizing.heating.options import HeatingOptions
from sizing.hydraulics import hydraulics
from sizing.part_losses import PartLosses
from sizing.pipe_sizes import PipeOptions, Sizes, SizeTable, size_table, tapped_groups, widen_together
from sizing.section_results import SizedSections
from sizing.units import FloatArray, IntArray
from topology.heating.zones import with_laid_pipes

DEFAULT_MATERIAL = "steel"
RING_ROUNDS = 4
TRICKLE = 1e-12  # m³/s; where the water of a ring main's two ways meets, the pipe has its size and no flow


class RingError(Exception):
    """The solver found no flows for a ring main."""


def size_pipes(
    model: Model, circuits: Circuits, demand: Demand, catalogue: Catalogue, options: HeatingOptions
) -> tuple[SizedSections, Demand, tuple[Finding, ...]]:
    """Return the sizes, and the demand with the flows that they give in ring mains."""
    sections, choices = circuits.sections, PipeOptions(options.material, DEFAULT_MATERIAL, options.keep_diameters)
    table = size_table(with_laid_pipes(model, circuits.zone.laid), sections, catalogue, choices)

    def losses_at(demand: Demand) -> PartLosses:
        return pumped_losses(model, circuits, catalogue, table.materials, demand)

    losses = losses_at(demand)
    choice = _choose(circuits, table, losses, demand, (), options)
    if circuits.zone.ties:
        from sizing.heating.rings import ring_groups, shared

        groups, cut_open = ring_groups(circuits), demand.states
        members = [section for group in groups for section in group]

        def closed(sizes: Sizes) -> Demand:
            states = [own for state in cut_open if (own := shared(circuits, groups, state, sizes, losses, options))]
            if len(states) < len(cut_open):
                raise RingError
            flow, temperature = envelope(circuits, states)
            flow[members] = np.maximum(flow[members], TRICKLE * flow[members].any())
            load = np.max([state.load for state in states], axis=0)
            return replace(demand, states=states, section_flow=flow, temperature=temperature, section_load=load)

        # The first sizes are those of the rings cut open. After one step down they only grow, so that this ends.
        choice = _choose(circuits, table, losses, demand, groups, options)
        for round_ in range(RING_ROUNDS + 1):
            demand = closed(table.pick(choice))
            wanted = _choose(circuits, table, losses, demand, groups, options)
            if round_ == 0:
                choice, losses = wanted, losses_at(demand)
            elif round_ == RING_ROUNDS or (wanted <= choice).all():
                break
            else:
                choice = np.maximum(choice, wanted)
    sizes = table.pick(choice)
    state = hydraulics(sections, losses, sizes, demand.section_flow, demand.temperature, law=gradient_law(options))
    return SizedSections(sections, losses, sizes, state), demand, (*table.findings, *losses.findings)


def _choose(
    circuits: Circuits,
    table: SizeTable,
    losses: PartLosses,
    demand: Demand,
    rings: Sequence[Sequence[int]],
    options: HeatingOptions,
) -> IntArray:
    sections, law = circuits.sections, gradient_law(options)
    every = hydraulics(sections, losses, table, demand.section_flow, demand.temperature, law=law)
    fits = (every.gradient <= options.max_gradient) & (every.velocity <= options.max_velocity)
    choice = table.smallest(fits & (table.dn >= options.min_dn))
    alike = _alike(circuits, table, demand.section_flow, rings)
    widest = np.zeros(alike.max() + 1, dtype=np.int64)
    np.maximum.at(widest, alike, choice)
    return widen_together(table, widest[alike], tapped_groups(sections))


def _alike(circuits: Circuits, table: SizeTable, flow: FloatArray, rings: Sequence[Sequence[int]]) -> IntArray:
    """Number the sections so that those of one material and the same water, out and back, share a number.

    A ring main has one size all round, which is that of the ring beside it that serves the same consumers.
    """
    marks = np.random.default_rng(0).integers(1, 2**32, len(circuits.consumers)).astype(float)
    served = circuits.below(marks)
    rounded = np.round(np.log(np.maximum(flow, 1e-15)), 6)
    for number, generator in enumerate(circuits.zone.generators, 1):
        served[[*generator.supply_leg, *generator.return_leg]] = -number
    for ring in rings:
        entries = {int(circuits.towards_plant[section]) for section in ring if circuits.count[section]} - set(ring)
        served[ring], rounded[ring] = max((served[section] for section in entries), default=0.0), 0.0
    keys = zip(served.tolist(), rounded.tolist(), table.materials, table.kept.tolist(), strict=True)
    numbers: dict[object, int] = defaultdict(lambda: len(numbers))
    return np.array([numbers[section if key[3] or not key[0] else key] for section, key in enumerate(keys)])
