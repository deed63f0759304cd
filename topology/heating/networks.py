"""The heating network types: what the sizing methods are given. Elements are indices into the model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from findings import Finding
from ifc_adapter.records import Element
from topology.networks import NONE, Sections, Unsized


class Sink(Enum):
    """What takes the heat at the end of a circuit."""

    RADIATOR = auto()
    FLOOR_LOOP = auto()
    CHARGING = auto()
    """The coil of a water heater."""
    SEPARATOR = auto()
    """A buffer tank, low-loss header or heat exchanger, which passes its heat to other zones."""


class Stage(NamedTuple):
    """A radiator on a one-pipe main: the last part of `section`. The circuit leads through it."""

    element: int
    section: int
    branch: tuple[int, ...] = ()
    """The sections beside its bypass."""
    bypass: tuple[int, ...] = ()


class Consumer(NamedTuple):
    """The last part of the flow section `section`. In a loop of plain pipes, that part is where flow turns return."""

    element: int
    sink: Sink
    section: int
    members: tuple[int, ...] = ()
    """The pipes of a loop that carry a load."""
    body: tuple[int, ...] = ()
    """The pipes and fittings that give off its heat."""
    stages: tuple[Stage, ...] = ()
    """Of a one-pipe main, in the order of flow. The last is `element`."""

    @property
    def emitters(self) -> tuple[int, ...]:
        return tuple(stage.element for stage in self.stages) or (self.element,)


class Generator(NamedTuple):
    """The first part of section `first`, to which the water returns through section `last`."""

    element: int
    first: int
    last: int
    is_open_end: bool = False
    supply_leg: tuple[int, ...] = ()
    return_leg: tuple[int, ...] = ()
    """Beside other generators: the sections that not all of them share, each leg from the generator outwards."""


class Border(NamedTuple):
    """A place where flow and return meet, so that the circuits beyond it can have a pump of their own."""

    feed: int
    """The flow section that ends there."""
    back: int
    """The return section that starts there."""
    mixer: int | None = None
    bypass: tuple[int, ...] = ()
    """The mixing valve's third way, from the return to the flow."""
    is_open: bool = False
    """An injection circuit: nothing shuts the bypass, and `mixer` is the valve that lets the hot water in."""


class Tie(NamedTuple):
    """The sections that close a ring main, from the far end of the tree's section `start` to that of `end`."""

    sections: tuple[int, ...]
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Zone:
    """One body of moving water: a flow tree and a return tree, with the generators and consumers between them."""

    sections: Sections
    generators: tuple[Generator, ...]
    consumers: tuple[Consumer, ...]
    borders: tuple[Border, ...] = ()
    same_nodes: Mapping[int, int] = field(default_factory=dict)
    """Where a circuit was cut open: each extra node number, and the node that it stands for."""
    separator: int = NONE
    """The buffer tank, header or heat exchanger that is its generator, and a consumer in earlier zones."""
    ties: tuple[Tie, ...] = ()
    laid: frozenset[int] = frozenset()
    """The pipes of floor loops, which keep their size."""
    idle_tanks: tuple[int, ...] = ()
    """They hold its water, and carry none at full load."""


@dataclass(frozen=True, slots=True)
class HeatingNetwork:
    """The zones of one plant, each after those that feed it."""

    name: str
    zones: tuple[Zone, ...]


@dataclass(frozen=True, slots=True)
class HeatingTopology:
    networks: tuple[HeatingNetwork, ...] = ()
    unsized: tuple[Unsized, ...] = ()
    """Every heating element that is in no section."""
    findings: tuple[Finding, ...] = ()
    settled: Mapping[int, Element] = field(default_factory=dict)
    """Elements whose role, kind or service their place has decided."""
