"""What the methods find, in SI with °C. Elements are indices into the model."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from findings import Finding
from ifc_adapter.terms import Service
from sizing.properties import Column, Status

NO_SECTION = -1


class SectionRow(NamedTuple):
    """One line of the calculation. `upstream` and `downstream` index the same system's `sections`."""

    name: str
    service: Service
    status: Status
    elements: tuple[int, ...]
    upstream: int
    """The section that feeds it, on the way from the source, heater or generator."""
    downstream: int
    """For a return section, the next one on the way back."""
    length: float
    rise: float
    flow: float
    size: str
    dn: int
    inner_diameter: float
    velocity: float
    gradient: float
    """R, in Pa/m."""
    zeta: float
    pipe_loss: float
    """l·R + Z."""
    apparatus_loss: float
    """Apparatus, check valves and valves with a kv, fully open."""
    sum_flow: float | None = None
    flow_rule: str | None = None
    """What set the peak flow: "sum", "curve", "largest", "units", "downstream", "mixed", "given" or "ring"."""
    end_pressure: float | None = None
    """The flow pressure at its end, at peak flow."""
    heat_load: float | None = None
    heat_loss: float | None = None
    outlet_temperature: float | None = None
    friction_length: float | None = None
    """`length` less that of the parts whose whole loss is given."""
    resistances: tuple[tuple[int, float, float], ...] = ()
    """What `zeta` and `apparatus_loss` are made of: each part's element, its ζ and its apparatus loss."""


class FlowPath(NamedTuple):
    """From the start of a pressure zone to one side of a fixture.

    flow_pressure = start_pressure − height_loss − pipe_loss − apparatus_loss.
    """

    fixture: int
    service: Service
    first_section: int
    """The first after the source, booster or reducer that gives `start_pressure`."""
    last_section: int
    flow: float
    length: float
    start_pressure: float
    height_loss: float
    pipe_loss: float
    apparatus_loss: float
    min_flow_pressure: float
    flow_pressure: float
    available_gradient: float
    """R_v, in Pa/m."""


class Circuit(NamedTuple):
    """Out through `last_supply` and its upstream sections, back through `first_return` and its downstream ones."""

    name: str
    last_supply: int
    first_return: int
    flow: float
    length: float
    loss: float
    """With its valves fully open."""
    throttling: float
    """What its valves must take on top of `loss`."""
    valves: tuple[int, ...] = ()
    consumer: int | None = None
    """The radiator."""
    lowest_temperature: float | None = None
    driving_pressure: float | None = None


class ValveSetting(NamedTuple):
    element: int
    """The valve, or the pipe or radiator that stands for a missing one."""
    flow: float
    pressure_loss: float
    kv_m3_h: float
    product: str | None = None
    preset: float | None = None
    preset_label: str | None = None
    """As printed on the valve, such as "N"."""
    is_missing: bool = False
    set_pressure: float | None = None
    """Of a differential-pressure regulator."""
    set_flow: float | None = None
    """Of a pressure-independent valve, or on a manifold's flow meter."""
    kvs_m3_h: float | None = None
    authority: float | None = None
    """Both of a control valve."""


class PumpChoice(NamedTuple):
    product: str
    curve: tuple[tuple[float, float], ...]
    """Flow and pressure."""
    flow: float
    pressure: float
    """With `flow`, where the pump's curve crosses the system's."""
    electric_power: float | None


class PumpDuty(NamedTuple):
    element: int | None
    """None where the model lacks the pump."""
    flow: float
    pressure: float
    head: float
    choice: PumpChoice | None = None


class Figure(NamedTuple):
    """A further result or assumption of a method, in the field unit that it names."""

    key: str
    en: str
    de: str
    value: float | str
    unit: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class SystemResult:
    """One drinking-water network, one circulation, or the heating circuits of one pump."""

    name: str
    kind: Literal["potable", "circulation", "heating"]
    method: str
    origin: int
    """The source, heater or heat generator."""
    sections: tuple[SectionRow, ...]
    flow: float
    paths: tuple[FlowPath, ...] = ()
    circuits: tuple[Circuit, ...] = ()
    worst: int = 0
    """Into `paths` or `circuits`, whichever the kind has."""
    valves: tuple[ValveSetting, ...] = ()
    pump: PumpDuty | None = None
    sum_flow: float | None = None
    supply_pressure: float | None = None
    required_pressure: float | None = None
    heat_load: float | None = None
    heat_loss: float | None = None
    supply_temperature: float | None = None
    return_temperature: float | None = None
    volume: float | None = None
    modelled_volume: float | None = None
    figures: tuple[Figure, ...] = ()

    def sections_of(self, way: FlowPath | Circuit) -> list[SectionRow]:
        """Return the sections of a flow path or circuit, in the direction of flow."""
        if isinstance(way, FlowPath):
            return list(self._upstream_from(way.last_section, way.first_section))[::-1]
        rows = list(self._upstream_from(way.last_supply, NO_SECTION))[::-1]
        index = way.first_return
        while index != NO_SECTION:
            rows.append(self.sections[index])
            index = rows[-1].downstream
        return rows

    def _upstream_from(self, index: int, first: int) -> Iterator[SectionRow]:
        while index != NO_SECTION:
            yield self.sections[index]
            index = NO_SECTION if index == first else self.sections[index].upstream


class SimulatedEnd(NamedTuple):
    """What one riser or radiator really gets."""

    name: str
    element: int
    design_flow: float
    flow: float
    temperature: float
    """A riser's lowest; a radiator's inlet."""
    heat_output: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class SimulatedSystem:
    """One operating state of the system of the same name."""

    name: str
    case: Literal["design", "open", "disinfection"]
    flow: float
    pump_pressure: float | None
    heat_loss: float
    lowest_temperature: float
    ends: tuple[SimulatedEnd, ...]
    yearly_heat_loss: float | None = None
    yearly_pump_energy: float | None = None
    """Both in joules."""
    remedy: tuple[ValveSetting, ...] = ()
    """Settings that hold, where the given ones leave a riser cold."""
    figures: tuple[Figure, ...] = ()
    state: str | None = None
    """"heating", "charging" or "tapping", where a heating plant has several operating states."""


@dataclass(frozen=True, slots=True)
class Outcome:
    """What a method returns."""

    systems: tuple[SystemResult, ...] = ()
    columns: tuple[Column, ...] = ()
    findings: tuple[Finding, ...] = ()

    def __add__(self, other: "Outcome") -> "Outcome":
        return Outcome(self.systems + other.systems, self.columns + other.columns, self.findings + other.findings)
