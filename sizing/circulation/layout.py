"""One loop's sections, taken out of their network: a hot tree, a return tree, and the circuits that join them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from ifc_adapter.records import Model
from ifc_adapter.terms import Role, Service
from sizing import trees
from sizing.circulation.detours import Detours, find_detours
from sizing.units import BoolArray, FloatArray, IntArray
from topology.networks import NONE, Loop, Parts, PotableNetwork, Ring, Sections, Way


class Tree(NamedTuple):
    """Sections that hang together, rooted at the heater. Arrays cover all sections; the others stand alone."""

    parent: IntArray
    is_return: bool = False
    """A return's parent comes after it, so its passes run backwards."""

    def beyond(self, values: FloatArray) -> FloatArray:
        """Return each section's value plus those of all that are further from the heater."""
        return self._turned(trees.subtree_sum(self._forward_parent(), self._turned(values)))

    def largest_beyond(self, values: FloatArray) -> FloatArray:
        return self._turned(trees.subtree_max(self._forward_parent(), self._turned(values)))

    def along(self, values: FloatArray) -> FloatArray:
        """Return each section's value plus those of all between it and the heater."""
        return self._turned(trees.path_sum(self._forward_parent(), self._turned(values)))

    def largest_along(self, values: FloatArray) -> FloatArray:
        largest = [*self._turned(values).tolist(), -np.inf]
        for section, above in enumerate(self._forward_parent().tolist()):
            largest[section] = max(largest[section], largest[above])
        return self._turned(np.array(largest[:-1], dtype=float))

    def _forward_parent(self) -> IntArray:
        if not self.is_return:
            return self.parent
        return np.where(self.parent == NONE, NONE, len(self.parent) - 1 - self.parent)[::-1]

    def _turned(self, values: FloatArray) -> FloatArray:
        return values[::-1] if self.is_return else values


@dataclass(frozen=True, slots=True)
class Layout:
    """The feed comes first, then the hot sections, the returns and the detours. Arrays are by section as a rule.

    Circuit c leaves the hot tree at the end of `last_hot[c]`, into `first_return[c]`.
    """

    heater: int
    sections: Sections
    network_section: IntArray
    network_part: IntArray
    """By part."""
    role: tuple[Role, ...]
    """By part."""
    is_feed: BoolArray
    is_hot: BoolArray
    is_return: BoolArray
    hot: Tree
    back: Tree
    last_hot: IntArray
    first_return: IntArray
    rings: tuple[Ring, ...]
    """Their `branches` are all that circulates beyond them. What passes a splitter leaves after the last member."""
    circuit_count: IntArray
    """How many circuits run through it. 0 in a ring's members."""
    owner: IntArray
    """The only circuit that runs through it, else NONE."""
    heaters: tuple[int, ...] = ()
    """`heater`, and those in parallel that the return reaches."""
    mixer: int | None = None
    """The central mixer that all circuits pass."""
    detours: Detours | None = None

    @property
    def carries_hot(self) -> BoolArray:
        """The hot tree, and the ways from further heaters to it."""
        return self.is_hot | self._is_detour_of(Service.HOT)

    @property
    def carries_return(self) -> BoolArray:
        """All that only the circulation runs through, and that it therefore sizes."""
        return np.array([service is Service.CIRCULATION for service in self.sections.services], dtype=bool)

    @property
    def is_cold_pipe(self) -> BoolArray:
        """Which sections the circulation borrows from the cold water."""
        return self.is_feed | self._is_detour_of(Service.COLD)

    @property
    def in_cycle(self) -> BoolArray:
        """Which sections have another way beside them."""
        return self.detours.in_cycle if self.detours else np.zeros(len(self.sections), dtype=bool)

    @property
    def is_stored(self) -> BoolArray:
        """Which sections lie between the heaters and the mixer."""
        if self.mixer is None:
            return np.zeros(len(self.sections), dtype=bool)
        has_mixer = self.sections.total((self.sections.parts.element == self.mixer).astype(float)) * self.is_hot
        return (self.hot.beyond(has_mixer) > 0) | self._is_detour_of(Service.HOT)

    @property
    def in_heater(self) -> BoolArray:
        """By part. A pipe that stands for the heater is a pipe."""
        return np.isin(self.sections.parts.element, self.heaters) & ~self.is_pipe

    def _is_detour_of(self, service: Service) -> BoolArray:
        is_detour = ~(self.is_feed | self.is_hot | self.is_return)
        for section in np.flatnonzero(is_detour).tolist():
            is_detour[section] = self.sections.services[section] is service
        return is_detour

    @property
    def is_common(self) -> BoolArray:
        """Which sections carry the pump's whole flow."""
        return np.equal(self.circuit_count, len(self.last_hot))

    @property
    def is_pipe(self) -> BoolArray:
        """By part."""
        return np.equal(self.sections.parts.way, Way.PIPE)

    def has_role(self, *roles: Role) -> BoolArray:
        """By part."""
        return np.array([role in roles for role in self.role], dtype=bool)

    def elements(self, parts: BoolArray | IntArray) -> list[int]:
        return list(dict.fromkeys(self.sections.parts.element[parts].tolist()))

    def pipes_of(self, sections: BoolArray) -> list[int]:
        """Return the pipes of some sections, or all their elements if they have no pipe."""
        within = sections[self.sections.parts.section]
        return self.elements(within & self.is_pipe) or self.elements(within)

    def by_circuit(self, values: FloatArray) -> FloatArray:
        """Return the sum of a quantity round each circuit."""
        total = self.hot.along(values)[self.last_hot] + self.back.along(values)[self.first_return]
        return total + float(values[self.is_feed].sum())

    def own(self, values: FloatArray) -> FloatArray:
        """Return the sum of a quantity over the sections that each circuit has to itself."""
        return np.bincount(self.owner + 1, values, len(self.last_hot) + 1)[1:].astype(float)

    def through(self, per_circuit: FloatArray) -> FloatArray:
        """Return the sum of a quantity over the circuits that run through each section."""
        count = len(self.sections)
        hot = self.hot.beyond(np.bincount(self.last_hot, per_circuit, count).astype(float))
        back = self.back.beyond(np.bincount(self.first_return, per_circuit, count).astype(float))
        return np.where(self.is_feed, per_circuit.sum(), hot + back)

    def largest_through(self, per_circuit: FloatArray) -> FloatArray:
        """Return the largest value of the circuits that run through each section, and -inf where none does."""
        ends = np.full(len(self.sections), -np.inf)
        np.maximum.at(ends, self.last_hot, per_circuit)
        ends[self.first_return] = per_circuit
        largest = np.where(self.is_return, self.back.largest_beyond(ends), self.hot.largest_beyond(ends))
        return np.where(self.is_feed, per_circuit.max(), largest)


def lay_out(model: Model, network: PotableNetwork, loop: Loop, rings: Mapping[int, Ring]) -> Layout | None:
    """Return the loop's layout, or None if a return carries no circuit. `rings` are by their own section."""
    upstream = {section: int(network.sections.upstream[section]) for section in (*loop.supply, *loop.returns)}
    supply = set(loop.supply)
    starts = [section for section in loop.returns if upstream[section] in supply]
    circulated = _on_the_way(starts, upstream, supply)
    passed = [rings[s] for s in loop.supply if s in rings and s not in circulated]
    hot = _put_in_series(passed, [s for s in loop.supply if s in circulated], starts, upstream)
    own_rings = [rings[section] for section in hot if section in rings]
    for ring in own_rings:
        upstream.update(dict.fromkeys(ring.members, ring.section))
    hot = [each for section in hot for each in (section, *(rings[section].members if section in rings else ()))]
    if loop.lead and hot:
        upstream.update({section: loop.lead[-1] for section in hot if upstream[section] not in supply})
        upstream.update(zip(loop.lead[1:], loop.lead, strict=False))
        hot = [*loop.lead, *hot]
    rows = np.array([*loop.feed, *hot, *loop.returns, *loop.detours], dtype=np.intp)
    local = {section: index for index, section in enumerate(rows.tolist())}
    place = np.arange(len(rows))
    is_feed, is_hot = place < len(loop.feed), (place >= len(loop.feed)) & (place < len(loop.feed) + len(hot))
    is_return = ~is_feed & ~is_hot & (place < len(rows) - len(loop.detours))

    in_supply = {section: local[section] for section in hot}
    fed_by = np.array([in_supply.get(upstream.get(section, NONE), NONE) for section in local], dtype=np.intp)
    in_return = {section: local[section] for section in loop.returns}
    onward = np.array([in_return.get(s, NONE) for s in network.sections.downstream[rows].tolist()], dtype=np.intp)
    onward[~is_return] = NONE
    # The rows of a result follow a circuit on through the feed.
    downstream = onward.copy()
    if loop.feed:
        downstream[is_return & (onward == NONE)] = 0
        downstream[: len(loop.feed) - 1] = place[1 : len(loop.feed)]
    sections, parts = _extract(network.sections, rows, fed_by, downstream)
    if loop.lead and hot:
        sections.end_node[local[loop.lead[-1]]] = sections.start_node[local[loop.lead[-1]] + 1]
    first_return = np.array([local[section] for section in starts], dtype=np.intp)
    layout = Layout(
        heater=loop.heater,
        sections=sections,
        network_section=rows,
        network_part=parts,
        role=tuple(model.elements[element].role for element in sections.parts.element.tolist()),
        is_feed=is_feed,
        is_hot=is_hot,
        is_return=is_return,
        hot=Tree(np.where(is_return, NONE, fed_by)),
        back=Tree(onward, is_return=True),
        last_hot=fed_by[first_return],
        first_return=first_return,
        rings=_local_rings(own_rings, local, fed_by),
        circuit_count=place,
        owner=place,
        heaters=(loop.heater,),
    )
    if not starts:
        return None
    count = layout.through(np.ones(len(starts))).astype(np.intp)
    owner = np.where(count == 1, layout.through(np.arange(len(starts), dtype=float)), NONE).astype(np.intp)
    if not count[is_return].all():
        return None
    layout = replace(layout, circuit_count=count, owner=owner)
    return _with_plant(layout, loop, local) if loop.units else layout


def _with_plant(layout: Layout, loop: Loop, local: Mapping[int, int]) -> Layout | None:
    sections, real = layout.sections, dict(loop.real_nodes)
    start, end = (np.array([real.get(n, n) for n in own.tolist()]) for own in (sections.start_node, sections.end_node))
    units = [unit._replace(arrives=tuple(local[section] for section in unit.arrives)) for unit in loop.units]
    is_passed = layout.has_role(Role.MIXER) & (layout.is_hot & layout.is_common)[sections.parts.section]
    mixer = next(iter(layout.elements(is_passed)), None)
    # Where a return leaves its hot pipe is no junction of returns.
    start[layout.first_return] = -1 - layout.first_return
    in_tree = layout.is_hot & (layout.circuit_count > 0) & (np.diff(sections.offsets) > 0)
    hot = np.flatnonzero(in_tree | (layout.carries_hot & ~layout.is_hot))
    cut = replace(sections, start_node=start, end_node=end)
    detours = find_detours(cut, units, np.flatnonzero(~layout.carries_hot).tolist(), hot.tolist())
    if detours is None or units[0].element != loop.heater:
        return None
    detours.start[layout.first_return] = sections.start_node[layout.first_return]
    mixers = layout.elements(layout.has_role(Role.MIXER))
    heaters = tuple(unit.element for unit in units if unit.element not in mixers)
    owner = np.where(detours.in_cycle, NONE, layout.owner)
    return replace(layout, heaters=heaters, mixer=mixer, detours=detours, owner=owner)


def _on_the_way(starts: list[int], upstream: Mapping[int, int], supply: Collection[int]) -> set[int]:
    found: set[int] = set()
    for start in starts:
        section = upstream[start]
        while section in supply and section not in found:
            found.add(section)
            section = upstream[section]
    return found


def _put_in_series(passed: list[Ring], hot: list[int], starts: list[int], upstream: dict[int, int]) -> list[int]:
    """Return `hot` with the splitters' rings, and hang on each ring the flow that passes it, since that drives it."""
    after: dict[int, list[int]] = {}
    for ring in passed:
        after.setdefault(upstream[ring.section], []).append(ring.section)
    for section in (*hot, *starts):
        if upstream[section] in after:
            upstream[section] = after[upstream[section]][-1]
    for section, chain in after.items():
        upstream.update(zip(chain, (section, *chain), strict=False))
    return [each for section in hot for each in (section, *after.get(section, ()))]


def _local_rings(rings: list[Ring], local: Mapping[int, int], fed_by: IntArray) -> tuple[Ring, ...]:
    children = trees.children_of(fed_by) if rings else []
    found = []
    for ring in rings:
        members = tuple(local[member] for member in ring.members)
        position = {local[section]: at for at, section in ring.branches if section in local}
        leaving = sorted(set(children[local[ring.section]]) - set(members))
        branches = tuple((position.get(section, len(members) - 1), section) for section in leaving)
        found.append(Ring(local[ring.section], members, branches, ring.splitter))
    return tuple(found)


def _extract(sections: Sections, rows: IntArray, upstream: IntArray, downstream: IntArray) -> tuple[Sections, IntArray]:
    """Return the sections `rows` by themselves, and where their parts lie in `sections`."""
    counts = sections.offsets[rows + 1] - sections.offsets[rows]
    offsets = np.concatenate(([0], np.cumsum(counts)))
    section = np.repeat(np.arange(len(rows)), counts)
    taken = np.arange(offsets[-1]) + (sections.offsets[rows] - offsets[:-1])[section]
    columns = {field.name: getattr(sections.parts, field.name)[taken] for field in fields(Parts)}
    extracted = Sections(
        names=tuple(sections.names[row] for row in rows.tolist()),
        services=tuple(sections.services[row] for row in rows.tolist()),
        start_node=sections.start_node[rows],
        end_node=sections.end_node[rows],
        upstream=upstream,
        downstream=downstream,
        offsets=offsets,
        parts=Parts(**{**columns, "section": section}),
    )
    return extracted, taken
