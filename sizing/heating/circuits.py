"""A zone's circuits as two trees: sums over what a section serves, and along what a consumer's water passes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ifc_adapter.terms import Service
from sizing.trees import path_sum, subtree_max, subtree_sum
from sizing.units import BoolArray, FloatArray, IntArray
from topology.heating import Consumer, Tie, Zone
from topology.networks import NONE, Sections


class Circuits:
    """The circuits of `consumers`, all led through the generator numbered `reference`."""

    def __init__(self, zone: Zone, consumers: Sequence[Consumer], reference: int = 0) -> None:
        self.zone, self.consumers, self.generator = zone, consumers, zone.generators[reference]
        self.sections = sections = _led_through(zone, reference)
        self.is_supply = np.array([service is Service.HEATING_SUPPLY for service in sections.services])
        self.last_supply = np.array([consumer.section for consumer in consumers], dtype=np.int64)
        self.first_return = sections.downstream[self.last_supply]
        self.consumer_parts = sections.offsets[self.last_supply + 1] - 1
        self.generator_parts = sections.offsets[[generator.first for generator in zone.generators]]
        self.towards_plant = np.where(self.is_supply, sections.upstream, sections.downstream)
        self._order = np.concatenate((np.flatnonzero(self.is_supply), np.flatnonzero(~self.is_supply)[::-1]))
        self._place = np.argsort(self._order)
        self._parent = np.append(self._place, NONE)[self.towards_plant[self._order]]
        self.count = np.rint(self.below(np.ones(len(consumers)))).astype(np.int64)
        """How many consumers each section serves. None on another generator's leg or a bypass."""

    def below(self, by_consumer: FloatArray) -> FloatArray:
        """Return for each section the sum over the consumers that it serves."""
        ends = np.concatenate((self.last_supply, self.first_return))
        return self.gather(np.bincount(ends, np.tile(by_consumer, 2), len(self.sections)).astype(float))

    def largest_below(self, by_consumer: FloatArray) -> FloatArray:
        """Return for each section the largest value among the consumers that it serves, and 0 at least."""
        by_section = np.zeros(len(self.sections))
        np.maximum.at(by_section, np.concatenate((self.last_supply, self.first_return)), np.tile(by_consumer, 2))
        return subtree_max(self._parent, by_section[self._order])[self._place]

    def gather(self, by_section: FloatArray) -> FloatArray:
        """Return each section's value plus those of the sections beyond it."""
        return subtree_sum(self._parent, by_section[self._order])[self._place]

    def from_plant(self, by_section: FloatArray) -> FloatArray:
        """Return each section's value plus those between it and the generator."""
        return path_sum(self._parent, by_section[self._order])[self._place]

    def along(self, by_section: FloatArray) -> FloatArray:
        """Return for each consumer the sum round its circuit."""
        total = self.from_plant(by_section)
        return total[self.last_supply] + total[self.first_return]

    def served(self, section: int) -> IntArray:
        """Return the consumers whose water passes `section`."""
        start, consumers = self._spans
        return consumers[start[section] : start[section] + self.count[section]]

    def only_for(self, consumers: IntArray) -> BoolArray:
        """Mark the sections that serve some of `consumers` and no others."""
        start, order = self._spans
        before = np.concatenate(([0], np.cumsum(np.isin(order, consumers))))
        within: BoolArray = (before[start + self.count] - before[start] == self.count) & (self.count > 0)
        return within

    def beyond(self, feed: int, back: int) -> BoolArray:
        """Mark the sections after the flow section `feed` and before the return section `back`."""
        marks = np.zeros(len(self.sections))
        marks[[feed, back]] = 1
        return (self.from_plant(marks) > marks) & (self.count > 0)

    def path(self, section: int) -> list[int]:
        """Return the sections from `section` to the generator, on its own side."""
        path = []
        while section != NONE:
            path.append(section)
            section = int(self.towards_plant[section])
        return path

    def with_side_ways(self, marked: BoolArray) -> BoolArray:
        """Return the marks with the bypasses and rings beside the marked sections."""
        marked = marked.copy()
        for border in self.zone.borders:
            marked[list(border.bypass)] = marked[border.feed]
        for stage in (stage for consumer in self.consumers for stage in consumer.stages):
            marked[list(stage.bypass)] = marked[stage.section]
        for ring in map(self.ring_of, self.zone.ties):
            marked[ring] = marked[ring].any()
        return marked

    def ring_of(self, tie: Tie) -> list[int]:
        """Return the sections of the ring that `tie` closes."""
        return [*tie.sections, *sorted(set(self.path(tie.start)) ^ set(self.path(tie.end)))]

    @cached_property
    def is_emitting(self) -> BoolArray:
        """Mark the parts of pipes that are a radiator or a floor loop: what they give off is its load, and no loss."""
        bodies = (index for item in self.zone.consumers for index in item.body)
        return np.isin(self.sections.parts.element, [*self.zone.laid, *bodies])

    @cached_property
    def _spans(self) -> tuple[IntArray, IntArray]:
        """Order the consumers, once for each tree, so that those of every section stand together."""
        count, start = self.count.tolist(), [0] * len(self.sections)
        free = [0] * (len(self.sections) + 1)
        for section, parent in zip(self._order.tolist(), self.towards_plant[self._order].tolist(), strict=True):
            start[section] = free[section] = free[parent]
            free[parent] += count[section]
        order = np.zeros(2 * len(self.consumers), dtype=np.int64)
        for ends in (self.last_supply, self.first_return):
            for consumer, section in enumerate(ends.tolist()):
                order[free[section]] = consumer
                free[section] += 1
        return np.array(start), order


def _led_through(zone: Zone, reference: int) -> Sections:
    """Where the generators' legs meet, make the reference's the way to the plant."""
    sections, generator = zone.sections, zone.generators[reference]
    upstream, downstream = sections.upstream.copy(), sections.downstream.copy()
    for leg, onward, joins, meets in (
        (generator.supply_leg, upstream, sections.end_node, sections.start_node),
        (generator.return_leg, downstream, sections.start_node, sections.end_node),
    ):
        for section in leg:
            onward[meets == joins[section]] = section
    return replace(sections, upstream=upstream, downstream=downstream)
