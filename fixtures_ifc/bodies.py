"""Write solids as IFC representations."""

import math
from collections.abc import Sequence

from fixtures_ifc.solids import Box, Cylinder, Mesh, Solid, mesh_of
from fixtures_ifc.step import Step, listed
from fixtures_ifc.vectors import ORIGIN, Z, cross, minus, square_to, unit


class Bodies:
    def __init__(self, step: Step) -> None:
        self._step = step
        self._origin = step.axes(ORIGIN)
        self.model = step.add(f"IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-06,{self._origin},$)")
        self._context = step.add(
            f"IFCGEOMETRICREPRESENTATIONSUBCONTEXT('Body','Model',*,*,*,*,{self.model},$,.MODEL_VIEW.,$)"
        )
        self._centred = step.add(f"IFCAXIS2PLACEMENT2D({step.add('IFCCARTESIANPOINT((0.,0.))')},$)")
        self._unmoved = step.add(f"IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,{step.point(ORIGIN)},1.,$)")

    def pipe(self, length: float, radius: float, insulation: float = 0.0) -> str:
        """Return the product shape of a pipe along z, with its insulation where the manner draws that as part of it."""
        step = self._step
        cylinder = Cylinder(ORIGIN, (0.0, 0.0, length), radius)
        if insulation and step.manner.insulation in ("solid", "mesh"):
            both = [cylinder, cylinder._replace(radius=radius + insulation)]
            return self.product(self.representation(both if step.manner.insulation == "solid" else [_as_one(*both)]))
        if step.manner.body == "mapped":
            return self.mapped(self.map([cylinder]))
        if step.manner.body == "swept_disk":
            axis = step.add(f"IFCPOLYLINE(({step.point(cylinder.start)},{step.point(cylinder.end)}))")
            disk = step.add(f"IFCSWEPTDISKSOLID({axis},{step.length(radius)},$,0.,1.)")
            return self.product(self._representation("AdvancedSweptSolid", [disk]))
        return self.product(self.representation([cylinder]))

    def sleeve(self, length: float, inner_radius: float, thickness: float) -> str:
        """Return the product shape of insulation along z."""
        step = self._step
        sizes = f"{step.length(inner_radius + thickness)},{step.length(thickness)}"
        profile = step.shared(f"IFCCIRCLEHOLLOWPROFILEDEF(.AREA.,$,{self._centred},{sizes})")
        return self.product(self._representation("SweptSolid", [self._extrusion(profile, self._origin, length)]))

    def map(self, solids: Sequence[Solid]) -> str:
        return self._step.add(f"IFCREPRESENTATIONMAP({self._origin},{self.representation(solids)})")

    def mapped(self, source: str) -> str:
        """Return a product shape that shows a map."""
        item = self._step.add(f"IFCMAPPEDITEM({source},{self._unmoved})")
        return self.product(self._representation("MappedRepresentation", [item]))

    def product(self, representation: str) -> str:
        return self._step.add(f"IFCPRODUCTDEFINITIONSHAPE($,$,({representation}))")

    def representation(self, solids: Sequence[Solid]) -> str:
        body = self._step.manner.body
        if body == "tessellation" and self._step.old:
            shells = [self._step.add(f"IFCCONNECTEDFACESET({self._faces(mesh_of(solid))})") for solid in solids]
            return self._representation("SurfaceModel", [self._step.add(f"IFCFACEBASEDSURFACEMODEL({listed(shells)})")])
        swept = [solid for solid in solids if not isinstance(solid, Mesh)]
        if len(swept) == len(solids) and body not in ("brep", "tessellation"):
            return self._representation("SweptSolid", [self._swept(solid) for solid in swept])
        if body == "brep" or self._step.old:
            return self.brep([mesh_of(solid) for solid in solids])
        return self._representation("Tessellation", [self._triangles(mesh_of(solid)) for solid in solids])

    def brep(self, meshes: Sequence[Mesh]) -> str:
        shells = [self._step.add(f"IFCCLOSEDSHELL({self._faces(mesh)})") for mesh in meshes]
        return self._representation("Brep", [self._step.add(f"IFCFACETEDBREP({shell})") for shell in shells])

    def _representation(self, kind: str, items: list[str]) -> str:
        return self._step.add(f"IFCSHAPEREPRESENTATION({self._context},'Body','{kind}',{listed(items)})")

    def _swept(self, solid: Box | Cylinder) -> str:
        step = self._step
        if isinstance(solid, Box):
            width, depth, height = minus(solid.high, solid.low)
            profile = step.add(
                f"IFCRECTANGLEPROFILEDEF(.AREA.,$,{self._centred},{step.length(width)},{step.length(depth)})"
            )
            base = (solid.low[0] + width / 2, solid.low[1] + depth / 2, solid.low[2])
            return self._extrusion(profile, step.axes(base), height)
        profile = step.add(f"IFCCIRCLEPROFILEDEF(.AREA.,$,{self._centred},{step.length(solid.radius)})")
        axis = unit(minus(solid.end, solid.start))
        x = square_to(axis)
        position = step.axes(solid.start, (x, cross(axis, x), axis))
        return self._extrusion(profile, position, math.dist(solid.start, solid.end))

    def _extrusion(self, profile: str, position: str, depth: float) -> str:
        step = self._step
        return step.add(f"IFCEXTRUDEDAREASOLID({profile},{position},{step.direction(Z)},{step.length(depth)})")

    def _faces(self, mesh: Mesh) -> str:
        add = self._step.add
        points = [self._step.point(point) for point in mesh.points]
        loops = (add(f"IFCPOLYLOOP({listed(points[index] for index in face)})") for face in mesh.faces)
        bounds = (add(f"IFCFACEOUTERBOUND({loop},.T.)") for loop in loops)
        return listed(add(f"IFCFACE(({bound}))") for bound in bounds)

    def _triangles(self, mesh: Mesh) -> str:
        step = self._step
        newest = step.manner.schema == "IFC4X3"
        points = step.add(f"IFCCARTESIANPOINTLIST3D({listed(map(step.coordinates, mesh.points))}{',$' * newest})")
        fans = (f"({f[0] + 1},{f[i] + 1},{f[i + 1] + 1})" for f in mesh.faces for i in range(1, len(f) - 1))
        return step.add(f"IFCTRIANGULATEDFACESET({points},$,$,{listed(fans)},$)")


def _as_one(first: Solid, second: Solid) -> Mesh:
    a, b = mesh_of(first), mesh_of(second)
    return Mesh(a.points + b.points, a.faces + [tuple(index + len(a.points) for index in face) for face in b.faces])
