"""The balancing record: what a fitter sets in each heating plant, on a page of its own."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ifc_adapter.records import Model
from ifc_adapter.terms import Role
from sizing.heating.regulating import NEARLY_OPEN
from sizing.results import SystemResult, ValveSetting
from writeback.report import words as u
from writeback.report.systems import figure_facts
from writeback.report.tables import Fact, Field, Table, linked, table
from writeback.report.ways import storey_of
from writeback.report.words import Words, name_of
from writeback.run import Run

PLANT_FIGURES = (
    "lowest_supply_temperature",
    "lowest_supply_spread",
    "water_content",
    "static_height",
    "vessel_needed",
    "vessel_size",
    "vessel_pre_pressure",
    "filling_pressure",
    "safety_valve",
    "expansion_tank",
)
BLANK = "\N{NO-BREAK SPACE}"
WHOLE_L_H = u.L_H._replace(digits=0)


class Record(NamedTuple):
    title: str
    circuits: Table
    figures: Sequence[Fact]
    valves: Table


class _Duty(NamedTuple):
    system: SystemResult
    name: str
    load: float | None
    supply: float | None
    back: float | None
    flow: float


def records_of(words: Words, run: Run) -> list[Record]:
    plants: dict[str, list[SystemResult]] = defaultdict(list)
    for system in run.systems:
        if system.kind == "heating":
            plants[system.name.partition("/")[0]].append(system)
    return [_record(words, run.model, name, systems) for name, systems in plants.items()]


def _record(words: Words, model: Model, name: str, systems: Sequence[SystemResult]) -> Record:
    figures = [figure for system in systems for figure in system.figures if figure.key in PLANT_FIGURES]
    shown = [
        figure._replace(value=round(figure.value, 2 if figure.unit == "bar" else 1))
        for figure in figures
        if isinstance(figure.value, float)
    ]
    return Record(
        words("balancing.plant", name=name, generator=name_of(model.elements[systems[0].origin])),
        _circuits(words, model, systems),
        figure_facts(words, shown),
        _valves(words, model, systems),
    )


def _circuits(words: Words, model: Model, systems: Sequence[SystemResult]) -> Table:
    def pump(system: SystemResult) -> str | None:
        if system.pump is None:
            return None
        if system.pump.element is None:
            return words("balancing.at", name=name_of(model.elements[system.origin]))
        return name_of(model.elements[system.pump.element])

    fields: list[Field[_Duty]] = [
        Field("pump_circuit", lambda duty: duty.name),
        Field("pump", lambda duty: pump(duty.system)),
        Field("heat_load", lambda duty: duty.load, u.KILOWATTS),
        Field("supply_temperature", lambda duty: duty.supply, u.CELSIUS),
        Field("return_temperature", lambda duty: duty.back, u.CELSIUS),
        Field("flow", lambda duty: duty.flow, WHOLE_L_H),
        Field("pump_pressure", lambda duty: duty.system.pump and duty.system.pump.pressure, u.WHOLE_HPA),
        Field("head", lambda duty: duty.system.pump and duty.system.pump.head, u.METRES),
        Field("as_set", lambda _: BLANK),
    ]
    duties = [duty for system in systems for duty in _duties(words, system)]
    return table(words, fields, duties, lambda duty: linked([duty.system.pump.element if duty.system.pump else None]))


def _duties(words: Words, system: SystemResult) -> list[_Duty]:
    """Return a system once, or once for each of its operating states."""
    values = {figure.key: figure.value for figure in system.figures if isinstance(figure.value, float)}
    duties = [
        _Duty(
            system,
            f"{system.name}, {words.term('operating_state', state)}",
            values[f"{state}:load"] * u.KILOWATTS.factor,
            values[f"{state}:supply"],
            values[f"{state}:return"],
            values[f"{state}:flow"] * u.L_H.factor,
        )
        for state in words.texts["operating_state"]
        if f"{state}:load" in values
    ]
    temperatures = system.supply_temperature, system.return_temperature
    return duties or [_Duty(system, system.name, system.heat_load, *temperatures, system.flow)]


def _valves(words: Words, model: Model, systems: Sequence[SystemResult]) -> Table:
    served: dict[int, list[int]] = defaultdict(list)
    for circuit in (circuit for system in systems for circuit in system.circuits):
        for valve in circuit.valves if circuit.consumer is not None else ():
            served[valve].append(circuit.consumer or 0)

    def serves(valve: ValveSetting) -> str:
        own = served[valve.element]
        if len(own) != 1:
            return words("balancing.consumers", count=len(own))
        consumer = model.elements[own[0]]
        return name_of(consumer) if consumer.space is None else model.spaces[consumer.space].name or name_of(consumer)

    def name(valve: ValveSetting) -> str:
        element = model.elements[valve.element]
        if valve.is_missing:
            return words("balancing.manifold" if valve.set_flow else "balancing.missing", name=name_of(element))
        return words("balancing.at", name=name_of(element)) if element.role is Role.RADIATOR else name_of(element)

    def place(valve: ValveSetting) -> tuple[float, str, str]:
        storey = model.elements[valve.element].storey
        return 0.0 if storey is None else model.storeys[storey].elevation, serves(valve), name(valve)

    fields: list[Field[ValveSetting]] = [
        Field("storey", lambda valve: storey_of(model, valve.element)),
        Field("serves", serves),
        Field("valve", name),
        Field("flow", lambda valve: valve.flow, WHOLE_L_H),
        Field("valve_loss", lambda valve: valve.pressure_loss, u.WHOLE_HPA),
        Field("product", lambda valve: valve.product),
        Field("setting", lambda valve: _setting(words, valve)),
        Field("as_set", lambda _: BLANK),
    ]
    valves = {valve.element: valve for system in systems for valve in system.valves}
    return table(words, fields, sorted(valves.values(), key=place), lambda valve: linked([valve.element]))


def _setting(words: Words, valve: ValveSetting) -> str:
    """Return what is set on a valve, in the terms of its own scale."""
    if valve.set_pressure:
        return words.quantity(valve.set_pressure, u.WHOLE_HPA)
    if valve.kvs_m3_h:
        size, limit = f"kvs {words.rounded(valve.kvs_m3_h)}", words.number(valve.kv_m3_h, u.ZETA)
        is_limited = valve.kv_m3_h < NEARLY_OPEN * valve.kvs_m3_h
        return words("balancing.limited", size=size, kv=limit) if is_limited else size
    if valve.preset_label:
        return words.decimals(valve.preset_label)
    if valve.set_flow:
        return words.quantity(valve.set_flow, WHOLE_L_H)
    return f"kv {words.number(valve.kv_m3_h, u.ZETA)}"
