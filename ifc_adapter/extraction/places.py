"""Storeys and spaces."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from ifc_adapter.classification.vocabulary import Vocabulary
from ifc_adapter.extraction.drafts import Draft, Place
from ifc_adapter.extraction.entities import GLOBAL_ID, NAME, Entity, attribute, is_a, text
from ifc_adapter.extraction.facts import FactReader
from ifc_adapter.extraction.ground import Level, mark_basements, place_by_height
from ifc_adapter.extraction.input_sets import Stated
from ifc_adapter.extraction.relations import Relations
from ifc_adapter.geometry import Geometry

LONG_NAME, ELEVATION = 7, 9
REFERENCE_HEIGHT, TERRAIN = 9, 10
DEEPEST_WHOLE = 16


class Places:
    """The storeys and spaces of one file, by entity number."""

    def __init__(self, file: Entity, relations: Relations, stated_on: Callable[[int], Stated]) -> None:
        self._file = file
        self._relations = relations
        self.storeys = {each.id(): _place(each, stated_on) for each in file.by_type("IfcBuildingStorey")}
        self.spaces = {each.id(): _place(each, stated_on) for each in file.by_type("IfcSpace")}
        for storey in self.storeys.values():
            storey.storey = storey
        for number, space in self.spaces.items():
            space.storey = next((self.storeys[above] for above in self._above(number) if above in self.storeys), None)

    def describe(self, vocabulary: Vocabulary, geometry: Geometry, facts: FactReader, metre: float) -> None:
        """Find each storey's height, and which places are basements and lobbies."""
        levels: dict[int, list[Level]] = defaultdict(list)
        stated = [_length(self._file.by_id(number), ELEVATION, metre) for number in self.storeys]
        placed = [position[2] if position else 0.0 for position in geometry.positions(list(self.storeys))]
        # The placement may be above sea level, or the same for all; the attribute is above the building's own zero.
        is_flat = len(set(placed)) == 1 and (len(set(stated)) > 1 or not placed[0])
        for storey, height, z in zip(self.storeys.values(), stated, placed, strict=True):
            storey.elevation = z + (height or 0.0) if is_flat else z
            storey.height = storey.elevation if height is None else height
            storey.building = next(self._above(storey.number), 0)
            entity, own = self._file.by_id(storey.number), facts.facts(self._relations.sets.get(storey.number, ()))
            names = f"{text(entity, NAME)} / {text(entity, LONG_NAME)}"
            by_name = vocabulary.names_a("basement", names), vocabulary.names_a("above_ground", names)
            by_property = facts.truth(own, "above_ground"), bool(facts.truth(own, "entrance_level"))
            levels[storey.building].append(Level(storey, storey.height, names, *by_name, *by_property))
        for number, own_levels in levels.items():
            building = self._file.by_id(number) if number else None
            building = building if is_a(building, "IfcBuilding") else None
            mark_basements(own_levels, _length(building, TERRAIN, metre), _length(building, REFERENCE_HEIGHT, metre))
        for space, position in zip(self.spaces.values(), geometry.positions(list(self.spaces)), strict=True):
            space.is_lobby, space.position = vocabulary.names_a("lobby", space.name), position

    def check_heights(self, pipes: Sequence[Draft]) -> None:
        """Hold each pipe's own height against the storey that lists it."""
        buildings = {storey.building for storey in self.storeys.values()}
        for building in buildings:
            own = [pipe for pipe in pipes if (pipe.storey.building == building if pipe.storey else len(buildings) == 1)]
            place_by_height(own, [storey for storey in self.storeys.values() if storey.building == building])

    def locate(self, draft: Draft) -> None:
        """Set the space and the storey that the file puts `draft` in."""
        for number in self._above(draft.number):
            if number in self.storeys:
                draft.storey = self.storeys[number]
                break
            draft.space = draft.space or self.spaces.get(number)
        if draft.space is None and draft.number in self._relations.references:
            spaces = {self.spaces.get(each) for each in self._relations.references[draft.number]} - {None}
            draft.space = spaces.pop() if len(spaces) == 1 else None

    def _above(self, number: int) -> Iterator[int]:
        """Yield what contains an entity or has it as a part, and so on upwards."""
        for _ in range(DEEPEST_WHOLE):
            above = self._relations.containers.get(number) or self._relations.wholes.get(number)
            if not above:
                return
            if len(above) > 1:
                above = (min(above, key=self._precedence),)
            number = above[0]
            yield number

    def _precedence(self, number: int) -> tuple[bool, str]:
        return number not in self.spaces, text(self._file.by_id(number), GLOBAL_ID)


def _length(entity: Entity, index: int, metre: float) -> float | None:
    value = attribute(entity, index)
    return value * metre if isinstance(value, float) else None


def _place(entity: Entity, stated_on: Callable[[int], Stated]) -> Place:
    name, long_name = text(entity, NAME), text(entity, LONG_NAME)
    if entity.is_a("IfcSpace") and long_name != name:
        name = f"{name} {long_name}".strip()
    return Place(text(entity, GLOBAL_ID), name or long_name, stated_on(entity.id()), number=entity.id())
