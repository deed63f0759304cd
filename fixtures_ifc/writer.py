"""Write a plan as an IFC file, in a given manner."""

import random
import zlib
from collections import defaultdict
from pathlib import Path

from fixtures_ifc.architecture import add_architecture
from fixtures_ifc.bodies import Bodies
from fixtures_ifc.companions import Companions, Written
from fixtures_ifc.kinds import FIXTURE_KEYS, KINDS, MATERIALS, OCCURRENCE_2X3, SERVICES
from fixtures_ifc.manner import Manner
from fixtures_ifc.plan import End, Inputs, Measure, Part, Plan, Value
from fixtures_ifc.restating import restated
from fixtures_ifc.solids import Shape, frame_of, shape_of, solids_of
from fixtures_ifc.spatial import INPUT_SET, Container, Structure
from fixtures_ifc.step import Step, listed, text
from fixtures_ifc.vectors import ORIGIN, cross, minus, square_to

System = tuple[str, str]
"""A service, and the name of the system if it has one of its own."""
MISUSED = {"manifold": "SanitaryTerminal", "radiator": "HeatExchanger", "coupling": "Sensor"}


def to_bytes(plan: Plan, manner: Manner | None = None) -> bytes:
    """Return the IFC file. The same plan and manner always give the same bytes."""
    manner = manner or Manner()
    return _Writer(restated(plan, manner), manner).write()


def write(plan: Plan, path: Path | str, manner: Manner | None = None) -> Path:
    """Write the IFC file, and return its path."""
    Path(path).write_bytes(to_bytes(plan, manner))
    return Path(path)


class _Writer:
    def __init__(self, plan: Plan, manner: Manner) -> None:
        self.plan = plan
        self.manner = manner
        self.step = Step(manner)
        self.bodies = Bodies(self.step)
        self.structure = Structure(plan, self.step, self.bodies)
        self.companions = Companions(self.step, self.bodies)
        self.maps: dict[Shape, str] = {}
        self.ports: dict[End, str] = {}
        self.types: dict[tuple[str, str, str, Shape | None], list[str]] = defaultdict(list)
        self.systems: dict[System, list[str]] = defaultdict(list)
        self.materials: dict[str, list[str]] = defaultdict(list)

    def write(self) -> bytes:
        parts = list(self.plan.parts.values())
        if self.manner.shuffle is not None:
            random.Random(self.manner.shuffle).shuffle(parts)
        for part in parts:
            self._part(part)
        if self.manner.ports not in ("unconnected", "stray"):
            for joint in self.plan.joints:
                self._joint(*joint)
        for (kind, name, material, shape), elements in self.types.items():
            self._type(kind, name, material, shape, elements)
        for system, elements in self.systems.items():
            self._system(system, elements)
        for material, elements in self.materials.items():
            self._material(material, elements)
        add_architecture(self.plan, self.step, self.bodies, self.structure)
        self.structure.finish()
        return self.step.to_bytes(self.plan.name)

    def _part(self, part: Part) -> None:
        step, kind = self.step, KINDS[part.kind]
        origin, frame = frame_of(part)
        shape = shape_of(part, origin, frame)
        container = self.structure.container_of(part)
        placement = step.placement(container.placement, minus(origin, container.origin), frame)
        if part.kind == "pipe":
            body = self.bodies.pipe(part.length, shape.openings[0].radius, (part.insulation or 0.0) / 1000)
        else:
            if shape not in self.maps:
                self.maps[shape] = self.bodies.map(solids_of(shape))
            body = self.bodies.mapped(self.maps[shape])
        name = kind.name(self.manner.language) if part.name is None or self.manner.language == "none" else part.name
        name = "TT" if self._misused_class(part) == "Sensor" else name
        tag = str(1_000_000 + zlib.crc32(part.key.encode()))
        object_type = name or ("-" if kind.predefined == "USERDEFINED" else "")
        rest = f"{text(object_type)},{placement},{'$' if self.manner.shapes_on_parts else body},'{tag}'"
        entity, last = self._class_of(part)
        rest += last
        element = step.rooted(f"IFC{entity.upper()}", part.key, name and f"{name}:{tag}", rest)
        container.elements.append(element)
        if not self._misused_class(part):
            self.types[part.kind, name, part.material, None if part.kind == "pipe" else shape].append(element)
        if part.material:
            self.materials[part.material].append(element)
        systems = _systems_of(part)
        if self.manner.systems in ("type", "name"):
            for system in systems:
                self.systems[system].append(element)
        step.describe(element, part.key, self._property_sets(part, name, systems, container))
        written, manner, port_holder = Written(part, element, placement), self.manner, element
        if manner.taps != "none" and kind.ifc_class == "SanitaryTerminal" and len(part.ports) == 2:
            tap = self.companions.tap(written)
            port_holder = tap if manner.taps == "ports_on_tap" else element
        if manner.ports != "none":
            self._ports(part, shape, port_holder, placement)
        container.elements += self.companions.insulation(written)
        if manner.shapes_on_parts:
            self.companions.shape(written, body)
        if manner.fitments and kind.role == "fixture":
            container.elements += self.companions.fitments(written)

    def _class_of(self, part: Part) -> tuple[str, str]:
        """Return the class of an occurrence, and what it has after its tag."""
        kind, misused = KINDS[part.kind], self._misused_class(part)
        if misused == "FurnishingElement":
            return misused, ""
        if self.step.old:
            return OCCURRENCE_2X3.get(misused or kind.ifc_class, "DistributionControlElement"), ",$" * (
                misused == "Sensor"
            )
        return misused or kind.ifc_class, ",$" if misused else f",.{kind.predefined}."

    def _misused_class(self, part: Part) -> str:
        if not self.manner.misused_classes or part.kind in self.plan.type_inputs:
            return ""
        return "FurnishingElement" if KINDS[part.kind].role == "fixture" else MISUSED.get(part.kind, "")

    def _property_sets(self, part: Part, name: str, systems: list[System], container: Container) -> dict[str, Inputs]:
        manner = self.manner
        inputs: dict[str, Value] = {}
        if manner.systems in ("property", "none"):
            # What the type says comes before what the system says.
            typed = self.plan.type_inputs.get(part.kind, {})
            for service, own_name in systems:
                stated = self.plan.system_inputs.get(own_name or service, {})
                inputs.update({key: value for key, value in stated.items() if key not in typed})
        sets: dict[str, Inputs] = {INPUT_SET: {**inputs, **part.inputs}}
        if systems and manner.systems != "none" and (manner.systems == "property" or manner.vendor_sets):
            sets["Mechanical"] = {
                "System Classification": ",".join(SERVICES[service][2] for service, _ in systems),
                "System Name": ",".join(filter(None, map(self._system_name, systems))),
            }
        if part.insulation is not None and (manner.insulation == "property" or not part.insulation):
            sets["Insulation"] = {"Insulation Thickness": Measure("IfcLengthMeasure", part.insulation / 1000)}
        if manner.vendor_sets:
            sets.update(_vendor_sets(part, name, container))
        return {**sets, **part.property_sets}

    def _ports(self, part: Part, shape: Shape, element: str, placement: str) -> None:
        step, manner = self.step, self.manner
        nested = manner.ports == "nested" or (manner.ports != "attached" and not step.old)
        references = []
        for number, (port, opening) in enumerate(zip(part.ports, shape.openings, strict=True)):
            if not port.exported:
                continue
            x = square_to(opening.outward)
            here = step.placement(
                placement,
                ORIGIN if manner.ports == "stray" else opening.at,
                (x, cross(opening.outward, x), opening.outward),
            )
            sink = port.inflow != (manner.directions == "reversed")
            direction = "SOURCEANDSINK" if manner.directions == "both" else "SINK" if sink else "SOURCE"
            rest = f"$,{here},$,.{direction}."
            if not step.old:
                typed = manner.systems == "type" and port.service
                rest += f",.PIPE.,.{SERVICES[port.service][0]}." if typed else ",.PIPE.,$"
            key, name = f"{part.key}|port{number}", None if manner.language == "none" else f"Port_{number}"
            reference = step.rooted("IFCDISTRIBUTIONPORT", key, name, rest)
            self.ports[part.key, number] = reference
            references.append(reference)
            if not nested:
                step.rooted("IFCRELCONNECTSPORTTOELEMENT", f"{key}|of", None, f"{reference},{element}")
        if references and nested:
            step.rooted("IFCRELNESTS", f"{part.key}|ports", None, f"{element},{listed(references)}")

    def _joint(self, a: End, b: End) -> None:
        if a in self.ports and b in self.ports:
            self.step.rooted("IFCRELCONNECTSPORTS", f"{a}|joins|{b}", None, f"{self.ports[a]},{self.ports[b]},$")

    def _type(self, kind_key: str, name: str, material: str, shape: Shape | None, elements: list[str]) -> None:
        step, kind = self.step, KINDS[kind_key]
        key = f"type|{kind_key}|{material}|{shape}|{'' if name == kind.name(self.manner.language) else name}"
        inputs = dict(self.plan.type_inputs.get(kind_key, {}))
        if self.manner.roles and kind.role:
            inputs.setdefault("Role", kind.role)
            if kind.role == "fixture" and kind_key != "unknown_fixture":
                inputs.setdefault("Fixture", FIXTURE_KEYS.get(kind_key, kind_key))
        sets = f"({step.property_set(key, INPUT_SET, inputs)})" if inputs else "$"
        maps = f"({self.maps[shape]})" if shape else "$"
        predefined = (step.old and kind.predefined_2x3) or kind.predefined
        rest = f"$,{sets},{maps},$,{text((name or '-') if predefined == 'USERDEFINED' else None)},.{predefined}."
        reference = step.rooted(f"IFC{kind.ifc_class.upper()}TYPE", key, name or "-", rest)
        step.rooted("IFCRELDEFINESBYTYPE", f"{key}|defines", None, f"{listed(elements)},{reference}")

    def _system_name(self, system: System) -> str:
        service, own_name = system
        return "" if self.manner.language == "none" else own_name or SERVICES[service][1][self.manner.language]

    def _system(self, system: System, elements: list[str]) -> None:
        step, (service, own_name) = self.step, system
        key, name = f"system|{service}|{own_name}", self._system_name(system)
        if self.manner.systems == "type" and not step.old:
            reference = step.rooted("IFCDISTRIBUTIONSYSTEM", key, name, f"$,$,.{SERVICES[service][0]}.")
        else:
            reference = step.rooted("IFCSYSTEM", key, name, "$")
        step.rooted("IFCRELASSIGNSTOGROUP", f"{key}|groups", None, f"{listed(elements)},$,{reference}")
        step.rooted("IFCRELSERVICESBUILDINGS", f"{key}|serves", None, f"{reference},({self.structure.building})")
        step.describe(reference, key, {INPUT_SET: self.plan.system_inputs.get(own_name or service, {})})

    def _material(self, material: str, elements: list[str]) -> None:
        name = MATERIALS.get(material, (material, material))[self.manner.language == "de"]
        reference = self.step.add(f"IFCMATERIAL({text(name)}{'' if self.step.old else ',$,$'})")
        self.step.rooted("IFCRELASSOCIATESMATERIAL", f"material|{material}", None, f"{listed(elements)},{reference}")


def _systems_of(part: Part) -> list[System]:
    """Equipment is in the system of each port; anything else in that of its first."""
    ports = part.ports if part.equipment else part.ports[:1]
    return list(dict.fromkeys((port.service, port.system) for port in ports if port.service))


def _vendor_sets(part: Part, name: str, container: Container) -> dict[str, Inputs]:
    dimensions: dict[str, Value] = {"Size": "-".join(f"{port.od:g} mm" for port in part.ports)}
    if part.kind == "pipe":
        dimensions = {
            "Outside Diameter": Measure("IfcLengthMeasure", part.ports[0].od / 1000),
            "Length": Measure("IfcLengthMeasure", part.length),
        }
    offset = Measure("IfcLengthMeasure", part.centre[2] - container.origin[2])
    return {
        f"Pset_{KINDS[part.kind].ifc_class}TypeCommon": {"Reference": name},
        "Constraints": {"Elevation from Level": offset, "Phase Created": "New Construction"},
        "Dimensions": dimensions,
    }
