"""Representation items as tubes and meshes, in metres."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from findings import LimitError, ModelError
from ifc_adapter.geometry.curves import Curves, Profile, arc_around, distinct
from ifc_adapter.geometry.cuts import as_tube, clipped, runs_through, shortened
from ifc_adapter.geometry.frames import FARTHEST, IDENTITY, UPRIGHT, Entity, Frame, compose, place, turn
from ifc_adapter.geometry.placements import Placements, direction
from ifc_adapter.geometry.solids import Mesh, Solid, Tube, block, prism
from ifc_adapter.shapes import Point, length_of, minus, moved, unit

MAX_SOLIDS = 100_000
"""In one shape. A few mapped items that each hold the next one twice would unfold to billions."""
MAX_VERTICES = 20_000_000
MAX_RECURSION = 150
"""What Python's stack bears, whatever the limit on nesting."""
_CUTTERS = frozenset(
    {"IfcExtrudedAreaSolid", "IfcRevolvedAreaSolid", "IfcSurfaceCurveSweptAreaSolid", "IfcFixedReferenceSweptAreaSolid"}
    | {"IfcBlock", "IfcFacetedBrep", "IfcTriangulatedFaceSet", "IfcPolygonalFaceSet"}
)
Solids = tuple[Solid, ...]


class Items:
    """Reads the representation items of one file, each mapped shape once."""

    def __init__(self, placements: Placements, radian: float) -> None:
        self.placements = placements
        self.metre = placements.metre
        self.curves = Curves(placements, radian)
        self._shared: dict[int, tuple[Solids, int]] = {}
        self._open: list[int] = []
        self._deepest = 0
        self._readers: dict[str, Callable[[Entity], Solids]] = {
            "IfcExtrudedAreaSolid": self._extrusion,
            "IfcExtrudedAreaSolidTapered": self._cone,
            "IfcRevolvedAreaSolid": self._revolution,
            "IfcSweptDiskSolid": self._swept_disk,
            "IfcSweptDiskSolidPolygonal": self._swept_disk,
            "IfcSurfaceCurveSweptAreaSolid": self._swept_area,
            "IfcFixedReferenceSweptAreaSolid": self._swept_area,
            "IfcRightCircularCylinder": self._cylinder,
            "IfcBlock": self._block,
            "IfcBoundingBox": self._bounding_box,
            "IfcTriangulatedFaceSet": self._triangles,
            "IfcPolygonalFaceSet": self._polygons,
            "IfcFacetedBrep": self._brep,
            "IfcFacetedBrepWithVoids": self._brep,
            "IfcShellBasedSurfaceModel": self._surfaces,
            "IfcFaceBasedSurfaceModel": self._surfaces,
            "IfcMappedItem": self._mapped,
            "IfcBooleanResult": self._boolean,
            "IfcBooleanClippingResult": self._boolean,
            "IfcCsgSolid": lambda item: self._nested(item, [item.get_argument(0)]),
        }

    def solids(self, items: Iterable[Entity]) -> Solids:
        found: list[Solid] = []
        for item in items:
            try:
                found += self._readers.get(item.is_a(), self._other)(item)
            except NotImplementedError:
                # Importing the mesher costs more than reading most models.
                from ifc_adapter.geometry.meshing import meshed

                found.append(meshed(item, self.metre))
            if len(found) > MAX_SOLIDS:
                raise LimitError(f"Shape #{item.id()} unfolds to more than {MAX_SOLIDS} solids, the limit.")
        return tuple(found)

    def mapping(self, item: Entity) -> tuple[Frame, Entity]:
        """Return the frame of an IfcMappedItem, and the representation that it shows there."""
        source = item.get_argument(0)
        frame = compose(self.placements.operator(item.get_argument(1)), self.placements.frame(source.get_argument(0)))
        return frame, source.get_argument(1)

    def shared(self, representation: Entity) -> Solids:
        """Return the solids of a mapped representation."""
        return self._nested(representation, representation.get_argument(3))

    def _nested(self, owner: Entity, items: Iterable[Entity]) -> Solids:
        key, depth = owner.id(), len(self._open)
        if key in self._open:
            raise ModelError(f"Shape #{key} contains itself.")
        solids, height = self._shared.get(key) or (None, 1)
        # Long chains of cuts are ordinary, so only mapped items count towards the limit.
        is_mapped = owner.is_a("IfcRepresentation")
        if is_mapped and depth + height > min(self.placements.max_depth, MAX_RECURSION):
            raise self.placements.too_deep("Shape", key)
        if solids is None:
            outer_deepest, self._deepest = self._deepest, depth + 1
            self._open.append(key)
            try:
                solids = self.solids(items)
            finally:
                self._open.pop()
            height, self._deepest = self._deepest - depth, outer_deepest
            if sum(len(s.axis) if isinstance(s, Tube) else len(s.vertices) for s in solids) > MAX_VERTICES:
                raise LimitError(f"Shape #{key} unfolds to more than {MAX_VERTICES} vertices, the limit.")
            self._shared[key] = (solids, height)
        self._deepest = max(self._deepest, depth + height)
        return solids

    def _other(self, item: Entity) -> Solids:
        if item.is_a("IfcSolidModel") or item.is_a("IfcCsgPrimitive3D") or item.is_a("IfcTessellatedFaceSet"):
            raise NotImplementedError(item.is_a())
        return ()

    def _mapped(self, item: Entity) -> Solids:
        frame, representation = self.mapping(item)
        solids = self.shared(representation)
        return solids if frame == IDENTITY else tuple([solid.placed(frame) for solid in solids])

    def _boolean(self, item: Entity) -> Solids:
        """A cut changes a tube's length or gives it a bore. Other meshes stay whole, which is near enough."""
        operator, first, second = (item.get_argument(index) for index in range(3))
        solids = self._nested(item, [first, second] if operator == "UNION" else [first])
        if operator != "DIFFERENCE":
            return solids
        if second.is_a("IfcPolygonalBoundedHalfSpace") and not any(self._is_bounded_in(s, second) for s in solids):
            return solids
        if second.is_a("IfcHalfSpaceSolid"):
            origin, axes = self.placements.frame(second.get_argument(0).get_argument(0))
            kept = moved(IDENTITY[0], axes[2], 1.0 if second.get_argument(1) else -1.0)
            return tuple(clipped(tube, origin, kept) if (tube := as_tube(solid)) else solid for solid in solids)
        if len(solids) == 1 and second.is_a() in _CUTTERS and (tube := as_tube(solids[0])):
            for cutter in self.solids([second]):
                if isinstance(cutter, Mesh):
                    return (shortened(tube, cutter),)
                if cutter.diameter < tube.diameter and runs_through(cutter, tube):
                    return (tube._replace(bore=cutter.diameter),)
        return solids

    def _is_bounded_in(self, solid: Solid, cut: Entity) -> bool:
        """Tell whether an end of a tube lies within the box round a cut's boundary."""
        if (tube := as_tube(solid)) is None:
            return False
        origin, axes = self.placements.frame(cut.get_argument(2))
        boundary = np.array(self.curves.line(cut.get_argument(3)))[:, :2]
        ends = (np.array([tube.axis[0], tube.axis[-1]]) - origin) @ np.array(axes[:2]).T
        return bool(((ends >= boundary.min(axis=0) - 1e-6) & (ends <= boundary.max(axis=0) + 1e-6)).all(axis=1).any())

    def _extrusion(self, item: Entity) -> Solids:
        get = item.get_argument
        profile, frame = self.curves.profile(get(0)), self.placements.frame(get(1))
        along, depth = direction(get(2), UPRIGHT[2]), get(3) * self.metre
        if not 1e-7 < abs(depth) < FARTHEST:
            return ()
        if profile.diameter is None:
            return (prism(profile.outline, along, depth).placed(frame),)
        start = place(frame, profile.centre)
        return (Tube((start, moved(start, turn(frame[1], unit(along)), depth)), profile.diameter, profile.bore),)

    def _cone(self, item: Entity) -> Solids:
        start, end = self._round(item.get_argument(0)), self._round(item.get_argument(4))
        shift = turn(self.placements.frame(item.get_argument(1))[1], minus(end.centre, start.centre))
        return tuple(
            tube._replace(axis=(tube.axis[0], moved(tube.axis[1], shift, 1.0)), end_diameter=end.diameter)
            for tube in self._extrusion(item)
            if isinstance(tube, Tube)
        )

    def _revolution(self, item: Entity) -> Solids:
        profile, axis = self._round(item.get_argument(0)), item.get_argument(2)
        centre, normal = self.placements.point(axis.get_argument(0)), direction(axis.get_argument(1), UPRIGHT[2])
        angle = item.get_argument(3) * self.curves.radian
        # Some files declare radians and write degrees.
        angle = math.radians(angle) if abs(angle) > math.tau + 0.01 else angle
        frame = self.placements.frame(item.get_argument(1))
        return _tube([place(frame, p) for p in arc_around(profile.centre, centre, unit(normal), angle)], profile)

    def _swept_disk(self, item: Entity) -> Solids:
        get = item.get_argument
        profile = Profile(diameter=2 * get(1) * self.metre, bore=2 * get(2) * self.metre if get(2) else None)
        return _tube(self.curves.part(get(0), get(3), get(4)), profile)

    def _swept_area(self, item: Entity) -> Solids:
        get = item.get_argument
        profile, frame = self._round(get(0)), self.placements.frame(get(1))
        if math.hypot(*profile.centre) > 1e-4:
            raise NotImplementedError("a profile beside its directrix")
        return _tube([place(frame, point) for point in self.curves.part(get(2), get(3), get(4))], profile)

    def _round(self, entity: Entity) -> Profile:
        profile = self.curves.profile(entity)
        if profile.diameter is None:
            raise NotImplementedError("a profile that is no circle")
        return profile

    def _cylinder(self, item: Entity) -> Solids:
        origin, axes = self.placements.frame(item.get_argument(0))
        axis = [origin, moved(origin, axes[2], item.get_argument(1) * self.metre)]
        return _tube(axis, Profile(diameter=2 * item.get_argument(2) * self.metre))

    def _block(self, item: Entity) -> Solids:
        return (self._sized(item).placed(self.placements.frame(item.get_argument(0))),)

    def _bounding_box(self, item: Entity) -> Solids:
        return (self._sized(item).placed((self.placements.point(item.get_argument(0)), UPRIGHT)),)

    def _sized(self, item: Entity) -> Mesh:
        x, y, z = (item.get_argument(index) * self.metre for index in (1, 2, 3))
        return block((x, y, z))

    def _triangles(self, item: Entity) -> Solids:
        return self._face_set(item, item.CoordIndex)

    def _polygons(self, item: Entity) -> Solids:
        polygons = []
        for face in item.Faces:
            polygons.append(face.get_argument(0))
            if face.is_a() == "IfcIndexedPolygonalFaceWithVoids":
                polygons += face.get_argument(1)
        return self._face_set(item, polygons)

    def _face_set(self, item: Entity, polygons: list[tuple[int, ...]]) -> Solids:
        vertices = np.array(item.get_argument(0).get_argument(0), dtype=float) * self.metre
        if lookup := getattr(item, "PnIndex", None):
            vertices = vertices[np.array(lookup) - 1]
        return (Mesh.of(vertices, polygons, first_index=1),)

    def _brep(self, item: Entity) -> Solids:
        return self._shells([item.get_argument(0)])

    def _surfaces(self, item: Entity) -> Solids:
        return self._shells(item.get_argument(0))

    def _shells(self, shells: Iterable[Entity]) -> Solids:
        index_of: dict[int, int] = {}
        coordinates: list[Point] = []
        polygons = []
        for loop in (b.get_argument(0) for s in shells for face in s.get_argument(0) for b in face.get_argument(0)):
            if loop.is_a() != "IfcPolyLoop":
                raise NotImplementedError(loop.is_a())
            polygon = []
            for point in loop.get_argument(0):
                index = index_of.setdefault(point.id(), len(index_of))
                if index == len(coordinates):
                    coordinates.append(point.get_argument(0))
                polygon.append(index)
            polygons.append(polygon)
        return (Mesh.of(np.array(coordinates, dtype=float) * self.metre, polygons),)


def _tube(axis: list[Point], profile: Profile) -> Solids:
    axis = distinct(axis)
    if len(axis) < 2 or not profile.diameter or not 0 < profile.diameter + length_of(axis) < FARTHEST:
        return ()
    return (Tube(tuple(axis), abs(profile.diameter), profile.bore),)
