"""Write the elements that go with a part and are no pipework of their own: insulation, taps, shapes, grab bars."""

from typing import NamedTuple

from fixtures_ifc.bodies import Bodies
from fixtures_ifc.plan import Part
from fixtures_ifc.solids import Box, Cylinder
from fixtures_ifc.step import Step
from fixtures_ifc.vectors import ORIGIN

_SLEEVES = {
    "covering": ("IFCCOVERING", ".INSULATION."),
    "loose_covering": ("IFCCOVERING", ".INSULATION."),
    "proxy": ("IFCBUILDINGELEMENTPROXY", "$"),
    "pipe": ("IFCFLOWSEGMENT", ""),
}


class Written(NamedTuple):
    part: Part
    element: str
    placement: str


class Companions:
    """A method that returns a list returns the new elements that belong into the part's storey or space."""

    def __init__(self, step: Step, bodies: Bodies) -> None:
        self._step = step
        self._bodies = bodies
        self._terminal = ("IFCFLOWTERMINAL", "") if step.old else ("IFCSANITARYTERMINAL", ".NOTDEFINED.")

    def insulation(self, pipe: Written) -> list[str]:
        step, part, manner = self._step, pipe.part, self._step.manner
        if not part.insulation or manner.insulation not in _SLEEVES:
            return []
        key, name = f"{part.key}|insulation", {"en": "Pipe insulation", "de": "Rohrdämmung"}.get(manner.language)
        body = self._bodies.sleeve(part.length, part.ports[0].od / 2000, part.insulation / 1000)
        sleeve = self._beside(pipe, key, name, body, *_SLEEVES[manner.insulation])
        if manner.insulation == "covering":
            step.rooted("IFCRELCOVERSBLDGELEMENTS", f"{key}|covers", None, f"{pipe.element},({sleeve})")
        return [sleeve]

    def shape(self, whole: Written, body: str) -> None:
        key = f"{whole.part.key}|shape"
        part = self._beside(whole, key, None, body, "IFCBUILDINGELEMENTPART", "" if self._step.old else "$")
        self._step.rooted("IFCRELAGGREGATES", f"{key}|of", None, f"{whole.element},({part})")

    def tap(self, basin: Written) -> str:
        """Return the tap itself, which is nested in the basin."""
        key, name = f"{basin.part.key}|tap", {"de": "Einhebelmischer"}.get(self._step.manner.language, "Mixer tap")
        body = self._bodies.product(self._bodies.representation([Cylinder(ORIGIN, (0.0, 0.0, 0.02), 0.005)]))
        tap = self._beside(basin, key, name, body, *self._terminal)
        self._step.rooted("IFCRELNESTS", f"{key}|in", None, f"{basin.element},({tap})")
        return tap

    def fitments(self, fixture: Written) -> list[str]:
        names = (
            ("Haltegriff WC", "Handtuchspender")
            if self._step.manner.language == "de"
            else ("Grab bar", "Towel dispenser")
        )
        body = self._bodies.product(self._bodies.representation([Box((-0.1, -0.1, -0.1), (0.1, 0.1, 0.1))]))
        return [self._beside(fixture, f"{fixture.part.key}|{name}", name, body, *self._terminal) for name in names]

    def _beside(self, host: Written, key: str, name: str | None, body: str, entity: str, last: str) -> str:
        placement = self._step.placement(host.placement, ORIGIN)
        return self._step.rooted(entity, key, name, f"$,{placement},{body},${',' * bool(last)}{last}")
