"""A model as plain records, in SI with °C. Elements, storeys and spaces refer to each other by index."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from findings import Finding
from ifc_adapter.inputs import NO_INPUTS, Inputs
from ifc_adapter.model_values import NO_VALUES, ModelValue, ModelValues
from ifc_adapter.shapes import Body, Point
from ifc_adapter.terms import Flow, Kind, Role, Service


class Port(NamedTuple):
    """Where water enters or leaves an element. A pipe's third and further ports lie on its side."""

    position: Point | None
    service: Service | None = None
    """Only what the model says of this very port."""
    flow: Flow = Flow.UNKNOWN
    diameter: float | None = None


class Joint(NamedTuple):
    """Port `port_a` of element `a` meets port `port_b` of element `b`."""

    a: int
    port_a: int
    b: int
    port_b: int
    via: Literal["port", "geometry"] = "port"
    reason: str = ""


class Reasons(NamedTuple):
    """Why an element is taken for what it is, each a short phrase such as 'type name "WT 60"'."""

    role: str = ""
    service: str = ""
    fixture: str = ""


class Modelled(NamedTuple):
    """What the model says by itself. The user's inputs and settings go before it."""

    length: float | None = None
    outer_diameter: float | None = None
    inner_diameter: float | None = None
    nominal_diameter: float | None = None
    """DN, in metres like the others."""
    profile_diameter: float | None = None
    """As drawn: most exporters mean the outer diameter, some the nominal size."""
    material: str | None = None
    """A key of the pipe catalogue."""
    insulation_thickness: float | None = None
    heat_load: float | None = None
    flow: float | None = None
    """The design flow that the model states for a pipe. Only a witness."""
    values: ModelValues = NO_VALUES
    series: str = ""
    """What its names say of its wall, such as "type k", "sch 80" or "sdr 11"."""
    is_existing: bool = False
    """Built already, by its status or phase."""
    is_below_ground: bool | None = None
    """Of a pipe, where its own height says other than its storey."""
    heat_load_doubt: str = ""
    """The contradicting values, where the model gives several."""


class Element(NamedTuple):
    """One piece of pipework. `role`, `kind`, `service` and `fixture` already follow `inputs`."""

    global_id: str
    """Unique in the model: the second element with an id gets "~2" appended."""
    role: Role
    is_pipe: bool = False
    ports: tuple[Port, ...] = ()
    kind: Kind | None = None
    service: Service | None = None
    """A hint, unless `inputs.service` is set. None on an element whose ports have different services."""
    fixture: str | None = None
    """A key of the fixture table."""
    inputs: Inputs = NO_INPUTS
    modelled: Modelled = Modelled()
    position: Point | None = None
    axis: tuple[Point, ...] = ()
    """A pipe's centre line from its geometry, or nothing."""
    body: Body | None = None
    """Only where ports leave joints open."""
    name: str = ""
    type_name: str = ""
    tag: str = ""
    ifc_class: str = ""
    system: str = ""
    storey: int | None = None
    space: int | None = None
    reasons: Reasons = Reasons()
    file: int = 0
    entity_id: int = 0
    is_vague: bool = False
    """Neither its names nor an input say what it is, beyond its class or a word such as "valve"."""

    @property
    def is_open_tank(self) -> bool:
        """Whether it holds its water under no pressure but the air's."""
        return self.role is Role.TANK and self.kind is not Kind.PRESSURE_VESSEL

    @property
    def label(self) -> str:
        """How messages name the element."""
        name = self.name or self.type_name
        return f'"{name}"' if name else f"{self.ifc_class} {self.global_id}".strip()


class Storey(NamedTuple):
    name: str
    elevation: float
    is_basement: bool


class Space(NamedTuple):
    global_id: str
    name: str
    is_lobby: bool = False
    heat_loss: ModelValue | None = None
    floor_area: ModelValue | None = None
    temperature: ModelValue | None = None
    """The room's design temperature in winter."""


@dataclass(frozen=True, slots=True)
class Model:
    """One building, from one file or several.

    `elements` are sorted by GlobalId, and each one's ports and the joints in an order of their own, so that
    nothing later depends on the order of entities in a file.
    """

    elements: tuple[Element, ...]
    joints: tuple[Joint, ...] = ()
    storeys: tuple[Storey, ...] = ()
    spaces: tuple[Space, ...] = ()
    name: str = ""
    findings: tuple[Finding, ...] = ()
    outline: tuple[tuple[float, float], ...] = ()
    """The convex hull of the walls in plan, anticlockwise. It is read only where an inlet has to be found."""
