"""A topic's viewpoints. They are immutable in BCF, so each one's id is made of what it shows."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from lxml import etree
from lxml.builder import E

from ifc_adapter.records import Element
from writeback.bcf.documents import Topic, Version, View, Xml, document
from writeback.bcf.view import FIELD_OF_VIEW, FORWARD, HEIGHT, UP, WIDTH, Camera, Scene
from writeback.report.words import printable

MOST_COMPONENTS = 999
MOST_VIEWPOINTS = 20
_IFC_GUID = re.compile(r"[0-9A-Za-z_$]{22}")


def viewpoints(topic: Topic, scene: Scene, version: Version) -> Iterator[View]:
    """Yield as many as the topic's elements need."""
    by_id, all_ids = {element.global_id: element for element in topic.elements}, topic.finding.elements
    for number, start in enumerate(range(0, len(all_ids), MOST_COMPONENTS)[:MOST_VIEWPOINTS], 1):
        global_ids = all_ids[start : start + MOST_COMPONENTS]
        elements = [by_id[own] for own in global_ids if own in by_id]
        camera = scene.camera(elements)
        root, snapshot = (
            _viewpoint(list(_components(global_ids, by_id)), camera, version),
            scene.snapshot(elements, camera),
        )
        root.set("Guid", topic.guid_of(hashlib.sha256(document(root) + snapshot).hexdigest()))
        suffix = "" if number == 1 else f"-{number}"
        yield View(
            root.get("Guid"),
            f"viewpoint{suffix}.bcfv",
            document(root),
            f"snapshot{suffix}.png",
            snapshot,
            len(global_ids),
        )


def _viewpoint(components: Sequence[Xml], camera: Camera, version: Version) -> Xml:
    hints = E.ViewSetupHints(SpacesVisible="false", SpaceBoundariesVisible="false", OpeningsVisible="false")
    selection = [E.Selection(*components)] if components else []
    lens = E.PerspectiveCamera(
        _vector("CameraViewPoint", camera.position(is_horizontal=version == "2.1")),
        _vector("CameraDirection", FORWARD),
        _vector("CameraUpVector", UP),
        E.FieldOfView(f"{FIELD_OF_VIEW:g}"),
    )
    if version == "2.1":
        shown = E.Components(hints, *selection, E.Visibility(DefaultVisibility="true"))
    else:
        shown = E.Components(*selection, E.Visibility(hints, DefaultVisibility="true"))
        lens.append(E.AspectRatio(f"{WIDTH / HEIGHT:.6f}"))
    return E.VisualizationInfo(shown, lens)


def _components(global_ids: Iterable[str], by_id: Mapping[str, Element]) -> Iterator[Xml]:
    """An element whose GlobalId breaks the rules can still be found by the authoring tool's id."""
    tags = ((own.partition("~")[0], printable(by_id[own].tag).strip() if own in by_id else "") for own in global_ids)
    for global_id, tag in dict.fromkeys(tags):
        component = etree.Element("Component", {"IfcGuid": global_id} if _IFC_GUID.fullmatch(global_id) else {})
        if tag:
            etree.SubElement(component, "AuthoringToolId").text = tag
        if tag or component.attrib:
            yield component


def _vector(tag: str, values: Iterable[float]) -> Xml:
    return E(tag, *(E(axis, f"{value:z.6f}") for axis, value in zip("XYZ", values, strict=True)))
