"""The options of the drinking-water methods, and the design that they hand on to the circulation."""

from dataclasses import dataclass, field
from typing import Literal

from sizing.pipe_sizes import PipeOptions, SizeTable
from sizing.results import Outcome
from sizing.section_results import SizedSections
from sizing.units import FloatArray, IntArray
from topology.networks import PotableNetwork

COLD_TEMPERATURE = 10.0


@dataclass(frozen=True, slots=True)
class PotableOptions:
    method: Literal["din1988-300", "en806-3"] = "din1988-300"
    building_type: str | None = None
    simultaneity: float | None = None
    supply_pressure: float | None = None
    mains_pressure: float | None = None
    pipes: PipeOptions = field(default_factory=PipeOptions)
    max_velocity: float = 2.0
    velocity_is_given: bool = False
    """The user set `max_velocity`, which makes it a limit for kept sizes too."""
    max_static_pressure: float = 5e5
    min_dn: int = 10
    fittings_share: float = 0.5
    strategy: Literal["standard", "least_volume"] = "standard"
    usage_units: Literal["explicit", "spaces", "off"] = "explicit"
    hot_temperature: float = 60.0
    max_uncirculated_volume: float = 3e-3
    comfort_level: int | None = None
    judges_sizes: bool = False
    """Compare kept sizes with those that would be chosen."""


@dataclass(frozen=True, slots=True)
class PotableDesign:
    """A network with its cold and hot sections sized. All arrays cover its returns too.

    The returns carry no flow here, and stand at their first size in `table`.
    """

    network: PotableNetwork
    table: SizeTable
    choice: IntArray
    sized: SizedSections
    core: FloatArray
    """The outer diameter of the inliner in each hot section, else 0."""
    outcome: Outcome
    """Holds the findings of `table` and of `sized.losses` for the returns too."""
