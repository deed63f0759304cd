"""A sized and balanced zone, whether a pump drives it or gravity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sizing.heating.circuits import Circuits
from sizing.heating.demand import Demand
from sizing.heating.presets import Balance
from sizing.heating.regulators import Regulator
from sizing.results import Figure, Outcome, PumpDuty
from sizing.section_results import SizedSections
from sizing.simulation.pipe_heat import PipeHeat
from sizing.units import FloatArray, IntArray
from topology.heating import Generator


class Circle(NamedTuple):
    """The circuits of one pump, or of a gravity boiler."""

    consumers: IntArray
    """Those with no further pump."""
    inner: Sequence[tuple[int, int]]
    """Where it hands over to further pumps: its last flow section and its first return section."""
    part: int
    """Where it is driven."""
    duty: PumpDuty | None = None
    generator: Generator | None = None
    """Where it drives only this generator's leg."""
    figures: tuple[Figure, ...] = ()


@dataclass(frozen=True, slots=True)
class ZoneDesign:
    by_gravity: bool
    circuits: Circuits
    demand: Demand
    sized: SizedSections
    heat: PipeHeat
    thickness: FloatArray
    """Of the insulation, by part."""
    heat_loss: FloatArray
    """By part."""
    outlet_temperature: FloatArray
    """By part."""
    weight: FloatArray
    """By consumer: the pressure that the water's weight gives round its circuit."""
    available: FloatArray
    """By consumer: all that drives it."""
    balance: Balance
    throttling: FloatArray
    """By part: that of `balance`, of mixing valves and of generators side by side."""
    mixer_throttling: FloatArray
    """By part: that of mixing valves alone, which stays when all other valves are open."""
    circles: Sequence[Circle]
    circuit_loss: FloatArray
    """By consumer: with all valves open, in the state in which it runs."""
    regulators: Sequence[Regulator] = ()


def with_figures(design: ZoneDesign, figures: Sequence[Figure]) -> ZoneDesign:
    """Return the design with further figures on its first system."""
    first, *others = design.circles
    return replace(design, circles=[first._replace(figures=(*first.figures, *figures)), *others])


@dataclass(frozen=True, slots=True)
class HeatingDesign:
    outcome: Outcome
    zones: tuple[ZoneDesign, ...] = ()
    """Each after those that feed it. Their circles are the outcome's systems, in the same order."""
    passed_over: frozenset[str] = frozenset()
    """The settings whose defaults do not hold for this plant."""
