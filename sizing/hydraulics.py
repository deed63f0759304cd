"""Velocities and losses of sections at given flows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sizing.part_losses import PartLosses
from sizing.physics import friction
from sizing.pipe_sizes import Sizes, SizeTable
from sizing.units import FloatArray
from topology.networks import Sections

GradientLaw = Callable[[FloatArray, FloatArray, FloatArray, FloatArray], FloatArray]
"""Flow, bore, roughness and temperature to Pa/m."""


@dataclass(frozen=True, slots=True)
class Hydraulics:
    """By section, or by section and size."""

    flow: FloatArray
    velocity: FloatArray
    gradient: FloatArray
    dynamic_pressure: FloatArray
    pipe_loss: FloatArray
    """l·R + Z."""
    apparatus_loss: FloatArray

    @property
    def loss(self) -> FloatArray:
        return self.pipe_loss + self.apparatus_loss


class Conduits(NamedTuple):
    """All that the losses of some sections depend on but the flow, in arrays that broadcast."""

    bore: FloatArray
    length: FloatArray
    zeta: FloatArray
    resistance: FloatArray
    fixed: FloatArray
    roughness: FloatArray
    core: FloatArray
    temperature: FloatArray

    @classmethod
    def of(
        cls,
        sections: Sections,
        losses: PartLosses,
        sizes: Sizes | SizeTable,
        temperature: FloatArray | float,
        core: FloatArray | float = 0.0,
    ) -> "Conduits":
        terms = (losses.friction_length, losses.zeta, losses.resistance, losses.fixed)
        values = (*map(sections.total, terms), sizes.roughness, core, temperature)
        rows = (np.broadcast_to(value, (len(sections),)) for value in values)
        return cls(sizes.bore, *(row[:, np.newaxis] if sizes.bore.ndim == 2 else row for row in rows))

    def at(self, flow: FloatArray, law: GradientLaw = friction.pressure_gradient) -> Hydraulics:
        flow = np.abs(flow[:, np.newaxis] if flow.ndim < self.bore.ndim else flow)
        # A pipe too narrow for its inliner gets a hair's gap, and so a loss that rules it out.
        gap = np.maximum(self.bore - self.core, 1e-4)
        velocity = flow / (friction.area(gap + self.core) - friction.area(self.core))
        round_flow = velocity * friction.area(gap)
        gradient = law(round_flow, gap, self.roughness, self.temperature)
        dynamic = friction.dynamic_pressure(round_flow, gap, self.temperature)
        pipe_loss = self.length * gradient + self.zeta * dynamic
        return Hydraulics(flow, velocity, gradient, dynamic, pipe_loss, self.resistance * flow**2 + self.fixed)

    def loss_at(self, flow: FloatArray) -> FloatArray:
        return self.at(flow).loss


def hydraulics(
    sections: Sections,
    losses: PartLosses,
    sizes: Sizes | SizeTable,
    flow: FloatArray,
    temperature: FloatArray | float,
    core: FloatArray | float = 0.0,
    law: GradientLaw = friction.pressure_gradient,
) -> Hydraulics:
    """Return the state of each section at its size or, for a `SizeTable`, at every size.

    `core` is the outer diameter of an inliner, which leaves the water the annulus around it.
    """
    return Conduits.of(sections, losses, sizes, temperature, core).at(np.broadcast_to(flow, (len(sections),)), law)


def loss_by_part(sections: Sections, losses: PartLosses, state: Hydraulics) -> FloatArray:
    at = sections.parts.section
    moving = losses.friction_length * state.gradient[at] + losses.zeta * state.dynamic_pressure[at]
    return moving + losses.resistance * state.flow[at] ** 2 + losses.fixed


def water_volume(sections: Sections, bore_by_part: FloatArray) -> FloatArray:
    """Return the water that each section holds."""
    return sections.total(sections.parts.length * friction.area(bore_by_part))


def modelled_volume(sections: Sections, sizes: Sizes) -> FloatArray:
    """Return the water that each section holds as modelled: a fitting at the bore of the pipes beside it."""
    at, known = sections.parts.section, np.isfinite(sizes.modelled_bore)
    beside = sizes.bore.copy()
    beside[at[known]] = sizes.modelled_bore[known]
    return water_volume(sections, np.where(known, sizes.modelled_bore, beside[at]))
