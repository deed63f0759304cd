"""The load of each radiator and floor loop: its own, its room's, or an estimate."""

import tomllib
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from findings import listed
from ifc_adapter.records import Element, Model
from ifc_adapter.shapes import length_of
from ifc_adapter.terms import Role
from sizing.heating.options import HeatingOptions, HouseType
from sizing.heating.ratings import output_at, rated_output
from sizing.heating.regimes import Regime
from topology.heating import Consumer, HeatingNetwork, Sink
from topology.remarks import Remarks

PLAUSIBLE_LOAD = (50.0, 20e3)  # W, of one radiator
EMITTERS = (Sink.RADIATOR, Sink.FLOOR_LOOP)


def specific_load(year: int, house_type: HouseType) -> float:
    """Return the estimate in W/m² for a house built in `year`.

    >>> specific_load(1968, "detached"), specific_load(2005, "more_flats")
    (170.0, 40.0)
    """
    table = _room_loads()
    return float(table["house_type"][house_type][bisect_left(table["built_until"], year)])


@cache
def _room_loads() -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parents[1] / "data" / "room_loads.toml").read_text(encoding="utf-8"))


def room_temperature(model: Model, element: Element, options: HeatingOptions) -> float:
    if "room_temperature" in options.given:
        return options.room_temperature
    space = None if element.space is None else model.spaces[element.space].temperature
    stated = space or element.modelled.values.room_temperature
    return stated.value if stated else options.room_temperature


def _with_loops_in_their_rooms(model: Model, network: HeatingNetwork) -> Model:
    """Return the model with the pipe that stands for each loop in the room that holds most of the loop, or in none."""
    loops = [consumer for zone in network.zones for consumer in zone.consumers if consumer.body]
    elements = list(model.elements) if loops else []
    for loop in loops:
        lengths: dict[tuple[int | None, float | None], float] = defaultdict(float)
        for pipe in (model.elements[index] for index in loop.body if model.elements[index].is_pipe):
            lengths[pipe.space, pipe.inputs.room_heat_load] += length_of(pipe.axis) or pipe.modelled.length or 1.0
        space, load = max(lengths, key=lengths.__getitem__, default=(None, None))
        own = elements[loop.element]
        # A load that is given to no room but to this very pipe stays.
        load = own.inputs.room_heat_load if load is None and own.space in (None, space) else load
        elements[loop.element] = own._replace(space=space, inputs=replace(own.inputs, room_heat_load=load))
    return replace(model, elements=tuple(elements)) if loops else model


class Loads:
    def __init__(self, model: Model, network: HeatingNetwork, options: HeatingOptions, remarks: Remarks) -> None:
        self.model = _with_loops_in_their_rooms(model, network)
        self.network, self.options, self.remarks = network, options, remarks
        self.by_rating: set[int] = set()
        """The radiators whose load is what their rating gives."""
        self._doubted: list[int] = []

    def stated(self, index: int, members: Sequence[int] = ()) -> float | None:
        """Return the `HeatLoad` of an element, or of the pipes of its loop."""
        elements, at = self.model.elements, [index]
        stated = [load for member in members or at if (load := elements[member].inputs.heat_load) is not None]
        if not stated:
            return None
        is_one = len(set(stated)) == 1
        if len(stated) > 1:
            self.remarks.add("assumed-load/loop" if is_one else "assumed-load/loop_sum", at)
        load = stated[0] if is_one else sum(stated)
        if not load:
            self.remarks.add("missing-heat-load/zero", at)
        return load

    def of_emitter(self, index: int, consumer: Consumer, regime: Regime) -> float | None:
        """Return the first load that is known, or None with a finding."""
        element, at, options, remarks = self.model.elements[index], [index], self.options, self.remarks
        if (load := self.stated(index, consumer.members)) is not None:
            return load
        if element.inputs.room_heat_load is not None:
            return self._share(index, element.inputs.room_heat_load, "assumed-load/room")
        if not element.inputs.rated_output and (load := self._design_load(element)):
            return self._checked(index, consumer, load)
        space = None if element.space is None else self.model.spaces[element.space]
        if space and space.heat_loss:
            return self._share(index, space.heat_loss.value, "assumed-load/room")
        if load := self._design_load(element):
            return self._checked(index, consumer, load)
        if space and space.floor_area and (specific := self._specific_load(at)):
            return self._share(index, specific * space.floor_area.value, "assumed-load/area", specific=specific)
        if rated := rated_output(element, options.convert_outputs):
            supply = regime.supply.value
            is_settled = bool(element.inputs.rated_output) or "convert_outputs" in options.given
            remarks.add(
                "assumed-load/converted" if is_settled else "assumed-load/rated", at, taken=True, others=(False,)
            )
            if not element.inputs.rated_output:
                self._checked(index, consumer, rated)
            if load := self.by_its_rating(index, supply, supply - regime.spread.value):
                self.by_rating.add(index)
                return load
        if options.default_load:
            remarks.add("assumed-load", at, load=options.default_load, taken=options.default_load)
            return options.default_load
        remarks.add("missing-heat-load", at)
        return None

    def by_its_rating(self, index: int, inlet: float, outlet: float) -> float:
        element, options = self.model.elements[index], self.options
        rated, room = rated_output(element, options.convert_outputs), room_temperature(self.model, element, options)
        return output_at(rated or 0.0, inlet, outlet, room, options.radiator_exponent)

    def _design_load(self, element: Element) -> float | None:
        """Return the model's load, unless it is only the catalogue's rating."""
        load, rating = element.modelled.values.heat_output, element.modelled.values.rated_output
        is_rating = rating is not None and load is not None and load.origin == rating.origin
        return None if is_rating and self.options.convert_outputs else element.modelled.heat_load

    def _checked(self, index: int, consumer: Consumer, load: float) -> float:
        if consumer.sink is Sink.RADIATOR and not PLAUSIBLE_LOAD[0] <= load <= PLAUSIBLE_LOAD[1]:
            self.remarks.add("doubtful-heat-load/size", [index], least=PLAUSIBLE_LOAD[0], most=PLAUSIBLE_LOAD[1])
        if self.model.elements[index].modelled.heat_load_doubt:
            self._doubted.append(index)
        return load

    def report_doubts(self) -> None:
        """Name the contradictory loads, and the rooms with a heat loss and no emitter where others have one."""
        stated = [number for number, space in enumerate(self.model.spaces) if space.heat_loss]
        heated = (
            {element.space for element in self.model.elements if element.role is Role.RADIATOR} if stated else set()
        )
        if heated.intersection(stated) and (cold := [self.model.spaces[n].name for n in stated if n not in heated]):
            at = [generator.element for generator in self.network.zones[0].generators]
            self.remarks.add("unheated-room", at, rooms=listed(f'"{name}"' for name in cold))
        if self._doubted:
            first = self.model.elements[self._doubted[0]].modelled
            load = round(first.heat_load or 0)
            self.remarks.add("doubtful-heat-load", self._doubted, given=first.heat_load_doubt, load=load)

    def _specific_load(self, at: list[int]) -> float | None:
        options = self.options
        if options.specific_load or options.year_built is None:
            return options.specific_load
        if "house_type" not in options.given:
            others = ("mid_terrace", "more_flats")
            self.remarks.add("assumed-load/house_type", at, taken=options.house_type, others=others)
        return specific_load(options.year_built, options.house_type)

    def _share(self, index: int, room_load: float, cause: str, **values: float) -> float:
        """Share what the emitters with a load of their own leave: by the ratings if all have one, else equally."""
        elements, space = self.model.elements, self.model.elements[index].space
        is_stated = elements[index].inputs.room_heat_load is not None
        ratings, left = {}, room_load
        for other in [index] if space is None else self._by_space[space]:
            own = elements[other].inputs.heat_load
            if own is None and not (is_stated or elements[other].inputs.rated_output):
                own = self._design_load(elements[other])
            if own is None or other == index:
                ratings[other] = rated_output(elements[other], self.options.convert_outputs) or 0.0
            else:
                left -= own
        if left <= 0:
            self.remarks.add("missing-heat-load/covered", [index])
            return 0.0
        self.remarks.add(cause, [index], **values)
        return left * ratings[index] / sum(ratings.values()) if all(ratings.values()) else left / len(ratings)

    @cached_property
    def _by_space(self) -> dict[int | None, list[int]]:
        elements = self.model.elements
        emitters = {index for index, item in enumerate(elements) if item.role is Role.RADIATOR and not item.is_pipe}
        consumers = (item for zone in self.network.zones for item in zone.consumers if item.sink in EMITTERS)
        by_space: dict[int | None, list[int]] = defaultdict(list)
        for index in sorted(emitters.union(*(item.emitters for item in consumers))):
            by_space[elements[index].space].append(index)
        return by_space
