"""Elements and ports while they are being read. Nothing outside the reader sees these."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ifc_adapter.classification.roles import Text, Verdict
from ifc_adapter.classification.services import NOTHING_KNOWN, Carried
from ifc_adapter.extraction.element_classes import ElementClass
from ifc_adapter.extraction.facts import NO_FACTS, Facts
from ifc_adapter.extraction.input_sets import NOTHING_STATED, Stated
from ifc_adapter.model_values import ModelValue
from ifc_adapter.records import Modelled
from ifc_adapter.shapes import Point
from ifc_adapter.terms import Flow, Service

NOT_MODELLED = Modelled()


@dataclass(slots=True, eq=False)
class Holder:
    """A system, a space or a storey: something whose members inherit its inputs."""

    global_id: str
    name: str
    stated: Stated = NOTHING_STATED
    ruled: Mapping[str, tuple[int, object]] = field(default_factory=dict)
    """What rules say, each value with the number of its rule."""


@dataclass(slots=True, eq=False)
class System(Holder):
    texts: tuple[Text, ...] = ()
    classes: tuple[Text, ...] = ()
    is_mere_group: bool = False
    facts: Facts = field(default_factory=lambda: NO_FACTS)


@dataclass(slots=True, eq=False)
class Place(Holder):
    """A space or a storey."""

    number: int = 0
    storey: "Place | None" = None
    """A storey's is itself."""
    elevation: float = 0.0
    height: float = 0.0
    """Its elevation above its building's own zero."""
    building: int = 0
    position: Point | None = None
    is_basement: bool = False
    is_lobby: bool = False
    heat_loss: ModelValue | None = None
    floor_area: ModelValue | None = None
    temperature: ModelValue | None = None


@dataclass(slots=True, eq=False)
class TypeDraft:
    number: int = 0
    ifc_class: str = ""
    name: str = ""
    predefined: str = ""
    names: tuple[Text, ...] = ()
    descriptions: tuple[Text, ...] = ()
    sets: tuple[int, ...] = ()
    stated: Stated = NOTHING_STATED


@dataclass(slots=True, eq=False)
class PortDraft:
    number: int
    global_id: str
    flow: Flow
    medium: str
    """Its predefined type: PIPE, DUCT, CABLE and so on."""
    system_type: str
    systems: tuple[System, ...]
    owner: "Draft"
    peers: "tuple[PortDraft, ...]" = ()
    carried: Carried = NOTHING_KNOWN
    position: Point | None = None
    index: int = -1
    """Among the ports of its finished element, or -1 if it is left out."""


@dataclass(slots=True, eq=False)
class Draft:
    number: int
    global_id: str
    name: str
    tag: str
    ifc_class: ElementClass
    type: TypeDraft
    texts: tuple[Text, ...]
    """Its names without their running numbers, the most telling first."""
    facts: Facts
    verdict: Verdict
    systems: tuple[System, ...]
    stated: Stated
    ports: list[PortDraft]
    ruled: Mapping[str, tuple[int, object]]
    file: int = 0
    carried: Carried = NOTHING_KNOWN
    services: frozenset[Service] = frozenset()
    """All that its systems, properties and ports name."""
    is_pipe: bool = False
    position: Point | None = None
    axis: tuple[Point, ...] = ()
    modelled: Modelled = NOT_MODELLED
    space: Place | None = None
    storey: Place | None = None
    is_damaged: bool = False
    has_unchecked_length: bool = False
    is_existing: bool = False
    unusable: tuple[str, ...] = ()
    """The properties whose values cannot be believed."""
    guessed_coefficient: str = ""
    """"kv" or "Cv", where the model does not say which its flow coefficient is."""
    index: int = -1
    """In the finished model, or -1 if it is left out."""

    @property
    def label(self) -> str:
        name = self.name or self.type.name
        return f'"{name}"' if name else f"{self.ifc_class.name} {self.global_id}".strip()

    def direct(self, name: str) -> object:
        """Return the input `name` as stated for this very element or its type."""
        if name in self.ruled:
            return self.ruled[name][1]
        return self.stated.values.get(name, self.type.stated.values.get(name))
