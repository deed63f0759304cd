"""Write the project, site, building, storeys and spaces, and find which of them holds a part."""

import math
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product

from fixtures_ifc.bodies import Bodies
from fixtures_ifc.plan import Part, Plan, Space
from fixtures_ifc.solids import Box
from fixtures_ifc.step import METRES, Step, listed, real, text
from fixtures_ifc.vectors import ORIGIN, Vector, Z, minus

INPUT_SET = "PipeSizing_Input"
SEA_LEVEL = 412.3
ON_THE_MAP = (500_000.0, 5_400_000.0, SEA_LEVEL)
CELL = 4.0  # m, of the grid in which spaces are looked up


@dataclass
class Container:
    key: str
    reference: str
    placement: str
    origin: Vector
    elements: list[str] = field(default_factory=list)


class Structure:
    def __init__(self, plan: Plan, step: Step, bodies: Bodies) -> None:
        self._step = step
        self._bodies = bodies
        self._named = step.manner.language != "none"
        self._sea_level = SEA_LEVEL if step.manner.storeys in ("above_sea", "terrain") else 0.0
        self._elevations = [storey.elevation for storey in plan.storeys]
        self._rooms: list[Container] = []
        self._grid: dict[tuple[int, ...], list[tuple[Space, Container]]] = defaultdict(list)
        self.building, placement = self._building(plan.name)
        self.storeys = []
        ground = sum(elevation < -1 for elevation in self._elevations)
        for number, storey in enumerate(plan.storeys):
            key, origin = f"storey|{storey.name}", (0.0, 0.0, storey.elevation)
            here = step.placement(placement, origin)
            rest = f"$,{here},$,$,.ELEMENT.,{step.length(storey.elevation + self._sea_level)}"
            name = f"Level {number + 1}" if self._sea_level else storey.name
            reference = step.rooted("IFCBUILDINGSTOREY", key, name if self._named else None, rest)
            common = {"AboveGround": number >= ground} if step.manner.storeys == "above_sea" else {}
            step.describe(reference, key, {INPUT_SET: storey.inputs, "Pset_BuildingStoreyCommon": common})
            self.storeys.append(Container(key, reference, here, origin))
        self._aggregate("building", self.building, [storey.reference for storey in self.storeys])
        rooms = defaultdict(list)
        for space in plan.spaces:
            floor = self.storey_at(space.low[2])
            rooms[floor.key, floor.reference].append(self._space(space, floor))
        for (key, reference), children in rooms.items():
            self._aggregate(key, reference, children)

    def storey_at(self, height: float) -> Container:
        return self.storeys[max(bisect_right(self._elevations, height + 1e-6) - 1, 0)]

    def container_of(self, part: Part) -> Container:
        if part.equipment:
            for space, room in self._grid.get(_cell(part.centre), []):
                if all(low <= at <= high for low, at, high in zip(space.low, part.centre, space.high, strict=True)):
                    return room
        return self.storeys[-1] if self._step.manner.storeys == "all_in_one" else self.storey_at(part.centre[2])

    def finish(self) -> None:
        for container in self.storeys + self._rooms:
            if container.elements:
                rest = f"{listed(container.elements)},{container.reference}"
                self._step.rooted("IFCRELCONTAINEDINSPATIALSTRUCTURE", f"{container.key}|contains", None, rest)

    def _building(self, name: str) -> tuple[str, str]:
        step = self._step
        project = step.rooted("IFCPROJECT", f"project|{name}", name, f"$,$,$,({self._bodies.model}),{step.units()}")
        angle = math.radians(step.manner.rotation)
        cos, sin = math.cos(angle), math.sin(angle)
        ground = step.placement("$", step.manner.offset, ((cos, sin, 0.0), (-sin, cos, 0.0), Z))
        site = step.rooted("IFCSITE", "spatial|site", None, f"$,{ground},$,$,.ELEMENT.,$,$,$,$,$")
        placement = step.placement(ground, ORIGIN)
        terrain = step.length(self._sea_level) if step.manner.storeys == "terrain" else "$"
        building = step.rooted("IFCBUILDING", "spatial|building", None, f"$,{placement},$,$,.ELEMENT.,$,{terrain},$")
        if step.manner.map_conversion:
            self._map_conversion(site, cos, sin)
        self._aggregate("project", project, [site])
        self._aggregate("site", site, [building])
        return building, placement

    def _map_conversion(self, site: str, cos: float, sin: float) -> None:
        """Put the plan's origin at `ON_THE_MAP`, with its x to the east, wherever the site lies in the file."""
        step, (x, y, z) = self._step, self._step.manner.offset
        east, north, height = minus(ON_THE_MAP, (cos * x + sin * y, cos * y - sin * x, z))
        values = {"Eastings": east, "Northings": north, "OrthogonalHeight": height}
        values |= {"XAxisAbscissa": cos, "XAxisOrdinate": -sin, "Scale": METRES[step.manner.unit]}
        if step.old:
            step.describe(site, "spatial|site", {"ePSet_MapConversion": values})
            return
        metre = step.add("IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)")
        crs = step.add(f"IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,{metre})")
        step.add(f"IFCMAPCONVERSION({self._bodies.model},{crs},{','.join(map(real, values.values()))})")

    def _space(self, space: Space, storey: Container) -> str:
        step = self._step
        placement = step.placement(storey.placement, minus(space.low, storey.origin))
        shape = self._bodies.product(self._bodies.representation([Box(ORIGIN, minus(space.high, space.low))]))
        name = space.name if self._named else None
        rest = f"$,{placement},{shape},{text(name)},.ELEMENT.,.INTERNAL.,$"
        reference = step.rooted("IFCSPACE", space.key, name, rest)
        step.describe(reference, space.key, {INPUT_SET: space.inputs})
        if space.contains:
            self._rooms.append(Container(space.key, reference, placement, space.low))
            spans = (range(low, high + 1) for low, high in zip(_cell(space.low), _cell(space.high), strict=True))
            for cell in product(*spans):
                self._grid[cell].append((space, self._rooms[-1]))
        return reference

    def _aggregate(self, key: str, whole: str, children: list[str]) -> None:
        self._step.rooted("IFCRELAGGREGATES", f"{key}|aggregates", None, f"{whole},{listed(children)}")


def _cell(point: Vector) -> tuple[int, ...]:
    return tuple(math.floor(coordinate / CELL) for coordinate in point)
