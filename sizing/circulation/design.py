"""A calculated circulation, with all that a simulation of it needs."""

from dataclasses import dataclass
from typing import NamedTuple

from sizing.circulation.layout import Layout
from sizing.results import Outcome, PumpDuty, ValveSetting
from sizing.section_results import SizedSections
from sizing.units import FloatArray
from topology.networks import Loop


class PlacedValve(NamedTuple):
    part: int
    setting: ValveSetting
    """Where it `is_missing`, the part is the pipe that stands for it, and its loss comes on top of the pipe's."""
    is_thermostatic: bool = False
    is_named: bool = False
    """The user named the product, so its rounded preset is what will be built."""
    set_temperature: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class SizedCirculation:
    """Sections and parts are numbered as in `layout.sections`, which holds this loop's alone."""

    layout: Layout
    sized: SizedSections
    """The sizes; the losses with all valves open, and without the heater's; the state at the design flows."""
    core: FloatArray
    """By section: the outer diameter of the inliner in it, else 0."""
    flow: FloatArray
    """By section. It is negative in a ring's members that the water passes backwards."""
    outlet_temperature: FloatArray
    heat_transfer: FloatArray
    """By part: U to the room in W/(m·K), which is 0 inside a riser."""
    ambient: FloatArray
    inner_length: FloatArray
    """By part: how much of a return runs inside its riser."""
    temperature: float
    """At the heater outlet."""
    hot_drop: float
    valves: tuple[PlacedValve, ...]
    pump: PumpDuty
    pump_part: int | None
    pump_is_named: bool


@dataclass(frozen=True, slots=True)
class CirculationDesign:
    loop: Loop
    outcome: Outcome
    calculation: SizedCirculation | None = None
    """None where the loop is not sized, and under the short method, which calculates nothing."""
