"""The geometry of one IFC file, as the rest of the adapter asks for it."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeVar, cast

import numpy as np

from ifc_adapter.bulk import Index, Table
from ifc_adapter.geometry.axes import chained_lines, tube_of
from ifc_adapter.geometry.frames import (
    CORRUPT,
    FARTHEST,
    IDENTITY,
    ORIGIN,
    UPRIGHT,
    Entity,
    Frame,
    as_point,
    compose,
    inverse,
    place,
    widening,
)
from ifc_adapter.geometry.grid import points_in_boxes
from ifc_adapter.geometry.items import Items, Solids
from ifc_adapter.geometry.openings import Form, form_of
from ifc_adapter.geometry.placements import Placements
from ifc_adapter.geometry.solids import Mesh, Tube, as_mesh
from ifc_adapter.geometry.spaces import holds
from ifc_adapter.shapes import Body, Point, length_of, minus
from ifc_adapter.units import read_units

T = TypeVar("T")
OBJECT_PLACEMENT, REPRESENTATION = 5, 6
MAX_DEPTH = 100
BODY_RANK = {"body": 0, "body-fallback": 1, "facetation": 1, "mesh": 1, "": 2, "surface": 2, "reference": 3, "box": 4}
"""The representations that show an element itself, the best first. Clearances and footprints do not."""


class PipeShape(NamedTuple):
    axis: tuple[Point, ...]
    length: float
    outer_diameter: float | None = None
    inner_diameter: float | None = None
    insulation: float | None = None
    """The thickness of a sleeve that is drawn as a part of the pipe."""


Representation = tuple[str | None, tuple[int, ...] | None]
"""Its identifier and the numbers of its items. Either is None if it is damaged."""


class Geometry:
    """Positions and shapes in world coordinates, in metres. `metre` is the size of the file's length unit,
    and `root` the file's own frame in the world.

    Products go by their entity numbers. Cycles raise ModelError, and nesting beyond `max_depth` LimitError. Whatever
    else cannot be read gives None, and its product is added to `unreadable`.
    """

    def __init__(self, index: Index, metre: float, max_depth: int = MAX_DEPTH, root: Frame = IDENTITY) -> None:
        self.unreadable: set[int] = set()
        self._index = index
        self._placement_of: dict[int, int] = {}
        self._shape_of: dict[int, int] = {}
        self._drawn: dict[int, list[Representation] | None] = {}
        self._lone_mapped: dict[tuple[int, ...], int] = {}
        """Lists of one mapped item, with the number of the first that is equal to it."""
        self._mapped_solids: dict[int, Solids] = {}
        self._mappings: dict[int, tuple[Frame, Entity]] = {}
        self._placements = Placements(index, metre, max_depth, root)
        self._items = Items(self._placements, read_units(index.file).angle)
        self._tubes: dict[int, Tube] = {}
        self._mapped_forms: dict[int, tuple[Point, Form]] = {}
        self._forms: dict[Hashable, Form] = {}
        self._parts: dict[int, Sequence[int]] = {}
        self._bodies: dict[int, Body | None] = {}

    def take_note(self, products: Table) -> None:
        """Spare reading again some products that the caller has at hand."""
        numbers = products.numbers.tolist()
        self._placement_of.update(zip(numbers, products.reference(OBJECT_PLACEMENT).tolist(), strict=True))
        self._shape_of.update(zip(numbers, products.reference(REPRESENTATION).tolist(), strict=True))

    def is_drawn(self, product: int) -> bool:
        """Tell whether a product that was read ahead has a body of its own."""
        drawn = self._drawn[product] or ()
        return any(items and BODY_RANK.get((name or "").lower(), 9) < BODY_RANK["box"] for name, items in drawn)

    def adopt(self, whole: int, parts: Sequence[int]) -> None:
        """Let the bodies of `parts`, which were read ahead, count as those of `whole` from now on."""
        if parts:
            self._parts[whole] = parts

    def positions(self, products: Sequence[int]) -> list[Point | None]:
        """Return the origin of each product's placement."""
        self._read_placements(products)
        return self._each(self._position, products)

    def port_positions(self, ports: Sequence[int]) -> list[Point | None]:
        """Return the same for ports, whose axes do not matter."""
        self._read_placements(ports, with_axes=False)
        return self._each(self._port_position, ports)

    def pipes(self, products: Sequence[int]) -> list[PipeShape | None]:
        """Return each pipe's centre line and diameters."""
        self.read_ahead(products)
        return self._each(self._pipe, products)

    def bodies(self, products: Sequence[int]) -> list[Body | None]:
        """Return each product's box and openings."""
        unread = [product for product in products if product not in self._bodies]
        self.read_ahead(unread)
        self._bodies.update(zip(unread, self._each(self._body, unread), strict=True))
        return [self._bodies[product] for product in products]

    def read_ahead(self, products: Sequence[int]) -> None:
        """Find the placements and the representations of many products at once, which is far quicker than singly."""
        products = [product for product in products if product not in self._drawn]
        if not products:
            return
        self._read_placements(products)
        index = self._index
        shapes = [self._shape_of[product] for product in products]
        distinct = [shape for shape in dict.fromkeys(shapes) if shape > 0]
        lists = dict(zip(distinct, index.table(distinct).lists(2), strict=True))
        table = index.table(dict.fromkeys(number for numbers in lists.values() for number in numbers or ()))
        found = dict(zip(table.numbers.tolist(), zip(table.texts(1), table.lists(3), strict=True), strict=True))
        items = table.references(3)[1]
        mapped = index.table(items[index.are(items, "IfcMappedItem")])
        self._lone_mapped.update(zip(zip(mapped.numbers.tolist()), mapped.alike().tolist(), strict=True))
        lists[0] = ()
        for product, numbers in zip(products, map(lists.get, shapes), strict=True):
            self._drawn[product] = None if numbers is None else [found[number] for number in numbers]

    def covering_thickness(self, covering: int, pipe_diameter: float | None) -> float | None:
        """Return the wall of an insulation that is drawn as a sleeve, or as a rod around the pipe."""
        (shape,) = self.pipes([covering])
        inner = shape and (shape.inner_diameter or pipe_diameter)
        if not shape or not shape.outer_diameter or not inner:
            return None
        thickness = round((shape.outer_diameter - inner) / 2, 6)
        return thickness if thickness > 0 else None

    def spaces_holding(self, spaces: Sequence[int], points: Sequence[Point | None]) -> list[int | None]:
        """Return for each point the index of the smallest of `spaces` that it lies in."""
        result: list[int | None] = [None] * len(points)
        asked = [index for index, point in enumerate(points) if point is not None]
        spaces = spaces if asked else ()
        self.read_ahead(spaces)
        rooms = [(index, mesh) for index, mesh in enumerate(self._each(self._mesh, spaces)) if mesh]
        if not rooms:
            return result
        spots = np.array([points[index] for index in asked])
        lows = np.array([mesh.vertices.min(axis=0) for _, mesh in rooms])
        highs = np.array([mesh.vertices.max(axis=0) for _, mesh in rooms])
        point, room = points_in_boxes(spots, lows, highs, margin=1e-3)
        order = np.argsort(room, kind="stable")
        point, starts = point[order], np.searchsorted(room[order], np.arange(len(rooms) + 1))
        for at in np.argsort(-(highs - lows).prod(axis=1), kind="stable").tolist():
            for first in range(starts[at], starts[at + 1], 256):
                near = point[first : min(first + 256, starts[at + 1])]
                for inside in near[holds(rooms[at][1], spots[near])].tolist():
                    result[asked[inside]] = rooms[at][0]
        return result

    def _read_placements(self, products: Sequence[int], *, with_axes: bool = True) -> None:
        if unread := [product for product in products if product not in self._placement_of]:
            self.take_note(self._index.table(unread))
        placements = np.fromiter(map(self._placement_of.__getitem__, products), np.int64)
        self._placements.read_ahead(placements, with_axes=with_axes)

    def _each(self, read: Callable[[int], T | None], products: Sequence[int]) -> list[T | None]:
        results: list[T | None] = []
        with np.errstate(all="ignore"):
            for product in products:
                try:
                    results.append(read(product))
                except CORRUPT:
                    self.unreadable.add(product)
                    results.append(None)
        return results

    def _position(self, product: int) -> Point | None:
        placement = self._placement_of[product]
        return self._placements.world(placement)[0] if placement else None

    def _port_position(self, port: int) -> Point | None:
        placement = self._placement_of[port]
        return self._placements.origin(placement) if placement else None

    def _pipe(self, product: int) -> PipeShape | None:
        try:
            frame, solids, shared = self._solids(product)
        except CORRUPT:
            if line := self._axis(product):
                return PipeShape(line, length_of(line))
            raise
        if len(solids) == 1 and isinstance(solids[0], Tube):
            tube, line = solids[0], ()
        else:
            line = self._axis(product)
            if not solids:
                return PipeShape(line, length_of(line)) if line else None
            try:
                tube = self._tubes.get(shared) or tube_of(solids)
            except ValueError:
                if line:
                    return PipeShape(line, length_of(line))
                raise
            if shared:
                self._tubes[shared] = tube
        axis = tuple([place(frame, point) for point in tube.axis])
        # An Axis may be no more than the chord of a bent pipe.
        if line and not (len(line) == 2 < len(axis) and length_of(axis) > 1.1 * length_of(line)):
            axis = line
        length, scale = length_of(axis), widening(frame[1], minus(tube.axis[1], tube.axis[0]))
        if not 0 < length < FARTHEST:
            raise ValueError("a pipe has no length")
        return PipeShape(
            axis,
            length,
            tube.diameter * scale,
            tube.bore and tube.bore * scale,
            tube.insulation and round(tube.insulation * scale, 6),
        )

    def _axis(self, product: int) -> tuple[Point, ...]:
        for identifier, numbers in self._representations(product):
            if identifier == "axis":
                frame, items, mapped = self._unwrapped(product, _sound(numbers))
                items = items if mapped is None else mapped.get_argument(3)
                curves = [curve for item in items for curve in getattr(item, "Elements", (item,))]
                lines = [self._items.curves.line(curve) for curve in curves if curve.is_a("IfcCurve")]
                if lines := [line for line in lines if 0 < length_of(line) < FARTHEST]:
                    return tuple(place(frame, point) for point in chained_lines(lines, 1e-3))
        return ()

    def _body(self, product: int) -> Body | None:
        frame, solids, shared = self._solids(product)
        if not solids:
            return None
        shift, form = self._mapped_forms.get(shared) or self._form(solids)
        if shared:
            self._mapped_forms[shared] = (shift, form)
        return form.placed((place(frame, shift), frame[1]))

    def _form(self, solids: Solids) -> tuple[Point, Form]:
        """Return a form and its shift. Exporters that map nothing still write the same shape again and again."""
        shift = solids[0].axis[0] if isinstance(solids[0], Tube) else as_point(solids[0].vertices[0])
        key = tuple([solid.fingerprint(shift) for solid in solids])
        if key not in self._forms:
            back = (minus(ORIGIN, shift), UPRIGHT)
            self._forms[key] = form_of([solid.placed(back) for solid in solids])
        return shift, self._forms[key]

    def _mesh(self, product: int) -> Mesh | None:
        frame, solids, _ = self._solids(product)
        return as_mesh(solids).placed(frame) if solids else None

    def _solids(self, product: int) -> tuple[Frame, Solids, int]:
        """Return the frame and the solids of a product's best representations, and their id if mapped, else 0."""
        if product not in self._parts:
            return self._own_solids(product)
        own = [self._own_solids(product)] if self.is_drawn(product) else []
        shapes = [shape for shape in (*own, *map(self._solids, self._parts[product])) if shape[1]]
        if len(shapes) == 1:
            return shapes[0]
        frame = self._placements.world(self._placement_of[product])
        back = inverse(frame)
        return frame, tuple(solid.placed(compose(back, at)) for at, solids, _ in shapes for solid in solids), 0

    def _own_solids(self, product: int) -> tuple[Frame, Solids, int]:
        best, numbers = math.inf, cast(tuple[int, ...], ())
        for identifier, own in self._representations(product):
            rank = BODY_RANK.get(identifier)
            if rank is not None and rank <= best:
                best, numbers = rank, (numbers if rank == best else ()) + _sound(own)
        frame, items, mapped = self._unwrapped(product, numbers)
        if mapped is None:
            return frame, self._items.solids(items), 0
        key = mapped.id()
        if key not in self._mapped_solids:
            self._mapped_solids[key] = self._items.shared(mapped)
        return frame, self._mapped_solids[key], key

    def _unwrapped(self, product: int, numbers: tuple[int, ...]) -> tuple[Frame, list[Entity], Entity]:
        """Return a product's frame and its items, or else the representation that its lone mapped item shows.

        All users of that representation then share the work on its shape.
        """
        frame = self._placements.world(self._placement_of[product])
        mapping = self._mappings.get(self._lone_mapped.get(numbers, 0))
        if mapping is None:
            items = [self._index.file.by_id(number) for number in numbers]
            if numbers not in self._lone_mapped:
                return frame, items, None
            mapping = self._mappings[self._lone_mapped[numbers]] = self._items.mapping(items[0])
        return compose(frame, mapping[0]), [], mapping[1]

    def _representations(self, product: int) -> list[tuple[str, tuple[int, ...] | None]]:
        return [(_sound(identifier).lower(), numbers) for identifier, numbers in _sound(self._drawn[product])]


def _sound(value: T | None) -> T:
    if value is None:
        raise ValueError("an attribute is of the wrong type")
    return value
