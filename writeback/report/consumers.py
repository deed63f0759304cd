"""Tables of a system's taps and radiators."""

from collections.abc import Sequence

from ifc_adapter.terms import Role, Service
from sizing.properties import Property
from sizing.results import SystemResult
from writeback.report import words as u
from writeback.report.tables import Field, Table, linked, table
from writeback.report.ways import storey_of
from writeback.report.words import Unit, Words, name_of
from writeback.run import Run

TAPS_SHOWN = 10


def hot_taps(words: Words, run: Run, system: SystemResult) -> Table:
    """Return the taps with the most hot water standing before them."""
    volumes = run.results.numbers(Property.UNCIRCULATED_VOLUME)
    taps = dict.fromkeys(path.fixture for path in system.paths if path.service is Service.HOT)
    largest = sorted((tap for tap in taps if volumes[tap] >= 0), key=lambda tap: -round(volumes.item(tap), 9))
    return _listed(
        words,
        run,
        largest[:TAPS_SHOWN],
        ("uncirculated_volume", Property.UNCIRCULATED_VOLUME, u.SMALL_LITRES, False),
        ("wait_time", Property.WAIT_TIME, u.SECONDS, False),
    )


def radiators(words: Words, run: Run, system: SystemResult) -> Table:
    consumers = dict.fromkeys(circuit.consumer for circuit in system.circuits)
    return _listed(
        words,
        run,
        [index for index in consumers if index is not None and run.model.elements[index].role is Role.RADIATOR],
        ("heat_load", Property.HEAT_LOAD, u.WATTS, True),
        ("flow", Property.DESIGN_FLOW, u.L_H, True),
        ("inlet_temperature", Property.INLET_TEMPERATURE, u.CELSIUS, False),
        ("lowest_supply", Property.LOWEST_SUPPLY_TEMPERATURE, u.CELSIUS, False),
        ("heating_surface", Property.HEATING_SURFACE, u.SQUARE_METRES, True),
    )


def _listed(words: Words, run: Run, elements: Sequence[int], *columns: tuple[str, Property, Unit, bool]) -> Table:
    fields = [
        Field[int]("element", lambda index: name_of(run.model.elements[index])),
        Field[int]("storey", lambda index: storey_of(run.model, index)),
        *(Field[int](key, run.results.numbers(prop).item, unit, summed) for key, prop, unit, summed in columns),
    ]
    return table(words, fields, elements, lambda index: linked([index]))
