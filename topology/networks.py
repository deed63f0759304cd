"""The network types: what the sizing methods are given. Elements are indices into the model."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ifc_adapter.terms import Service

NONE = -1
ONE_STOREY = 2.4
"""In m. Parts of a ring whose heights differ by more are in different storeys."""
Indices = NDArray[np.intp]
Numbers = NDArray[np.float64]


class Way(IntEnum):
    """How water passes an element, which decides its loss."""

    PIPE = 0
    THROUGH = 1
    """Through or into anything that is neither a pipe nor a tee."""
    STEM = 2
    """The leg of a tee, or of a part with more ports, that carries the whole flow. It adds only its length."""
    DIVIDING_RUN = 3
    DIVIDING_BRANCH = 4
    DIVIDING_AGAINST = 5
    MERGING_RUN = 6
    MERGING_BRANCH = 7
    MERGING_OPPOSED = 8


@dataclass(frozen=True, slots=True)
class Parts:
    """The elements of all sections, section by section and in the direction of flow.

    A tee appears once for each leg, a tapped pipe once for each stretch, a fixture once for each side.
    """

    element: Indices
    section: Indices
    way: Indices
    length: Numbers
    share: Numbers
    angle: Numbers
    start_height: Numbers
    end_height: Numbers


@dataclass(frozen=True, slots=True)
class Sections:
    """Runs with one flow and one size. A section comes after all that flow into it."""

    names: tuple[str, ...]
    services: tuple[Service, ...]
    start_node: Indices
    end_node: Indices
    """Node numbers are those of the port graph, or beyond it."""
    upstream: Indices
    """The only section that ends where this one starts, else NONE."""
    downstream: Indices
    """The only section that starts where this one ends, else NONE."""
    offsets: Indices
    """The parts of section s are offsets[s] to offsets[s + 1]."""
    parts: Parts

    def __len__(self) -> int:
        return len(self.names)

    def total(self, per_part: Numbers) -> Numbers:
        """Return the sum of a quantity over the parts of each section."""
        return np.bincount(self.parts.section, per_part, len(self)).astype(float)

    def elements_of(self, section: int) -> list[int]:
        return list(dict.fromkeys(self.parts.element[self.offsets[section] : self.offsets[section + 1]].tolist()))


class Draw(NamedTuple):
    """One side of a fixture, at the end of `section`."""

    fixture: int
    section: int
    service: Service
    height: float


class Ring(NamedTuple):
    """A closed run that feeds its branches from both sides.

    In the tree it is the one section `section`, which has no parts. Its branches and its members have that section
    as their upstream, and nothing hangs on a member.
    """

    section: int
    members: tuple[int, ...]
    """In order and in one direction, from the entry round to the entry. Their nodes are the real ones."""
    branches: tuple[tuple[int, int], ...]
    """Each section that leaves the ring, after the position in `members` at whose end it leaves."""
    splitter: int | None = None
    """The flow splitter at the entry, which makes part of the passing flow go round."""


class Mixer(NamedTuple):
    """A central mixer. It is the last part of both sections, and the mixed water's upstream is `hot_section`."""

    element: int
    hot_section: int
    cold_section: int


class Twin(NamedTuple):
    """A further heater in parallel. In the tree its way is a branch that ends with `last`."""

    heater: int
    heater_section: int
    last: int
    joins: int
    """The section at whose end its water arrives: on the first heater's way, or on an earlier twin's."""


class Bank(NamedTuple):
    """Heaters in parallel. The taps hang on the one at the end of the section `first`."""

    first: int
    twins: tuple[Twin, ...]


class Unit(NamedTuple):
    """A heater or a central mixer that a return reaches."""

    element: int
    arrives: tuple[int, ...]
    """The sections at whose end the return enters it."""
    outlet: int
    """The node at which that water goes on."""


class Loop(NamedTuple):
    """The circulation of one heater."""

    heater: int
    """Or the source, where the hot water comes from outside the model."""
    supply: tuple[int, ...]
    """The hot sections that it runs through, in tree order. Those whose upstream is not among them leave the heater.
    A ring is here by its own section, if a return leaves from it or beyond it, or if it has a splitter."""
    returns: tuple[int, ...]
    """In the order of flow: a tree that merges towards the heater. A return that leaves a hot pipe has that hot
    section as its upstream, every other NONE; the last has no downstream."""
    feed: tuple[int, ...] = ()
    """The cold sections that the circulation passes where it returns into the heater's feed."""
    detours: tuple[int, ...] = ()
    """The sections that it passes besides: meshes of the return, and the ways through further units."""
    units: tuple[Unit, ...] = ()
    """Only where there are detours, a mixer or heaters in parallel. The loop's heater comes first."""
    real_nodes: tuple[tuple[int, int], ...] = ()
    """The nodes that keep the detours out of the trees, each with the one that it stands for."""
    lead: tuple[int, ...] = ()
    """Where the heater only warms the return: the sections from it to the start of `supply`. They count as returns."""
    is_unsure: bool = False
    """Little in the model tells which way round the water runs."""


@dataclass(frozen=True, slots=True)
class PotableNetwork:
    """All that one source feeds: a tree of `supply_count` cold and hot sections, then the returns of its loops.

    A heater, booster, reducer, tank or mixer is the last part of its section, so a heater's section is cold.
    """

    name: str
    source: int
    source_height: float
    sections: Sections
    supply_count: int
    draws: tuple[Draw, ...]
    rings: tuple[Ring, ...] = ()
    mixers: tuple[Mixer, ...] = ()
    loops: tuple[Loop, ...] = ()
    banks: tuple[Bank, ...] = ()
    cold_ways: frozenset[int] = frozenset()
    """The parts by which cold water passes a heater unheated."""


class Unsized(NamedTuple):
    """Elements of a known service that belong to no section. A finding says why."""

    service: Service
    elements: tuple[int, ...]
