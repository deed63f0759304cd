"""The rows of the schedule: pipes with their old and new size, valves with their settings, and pumps."""

import math
from collections.abc import Iterator, Mapping
from functools import cache

from findings import Language, listed
from sizing.modelled_sizes import Diameters, size_as_modelled, size_label
from sizing.properties import Property
from sizing.results import SystemResult
from sizing.units import HPA, LITRE_PER_HOUR, LITRE_PER_SECOND, MILLIMETRE
from writeback.report.words import Unit, name_of
from writeback.run import Run
from writeback.schedule.labels import identity, labels_in, natural
from writeback.schedule.table import Cell, Heading, Table

Row = dict[str, Cell]
SAME_SIZE = 0.5 * MILLIMETRE
ROUNDING = 1e-6  # m
_MM = Unit("mm", MILLIMETRE, 1)
UNITS: Mapping[str, Unit] = {
    "DN": Unit(""),
    "OuterDiameter": _MM,
    "InnerDiameter": _MM,
    "ModelledInnerDiameter": _MM,
    "Length": Unit("m", 1, 2),
    "InsulationThickness": Unit("mm", MILLIMETRE, 0),
    "DesignFlow": Unit("l/s", LITRE_PER_SECOND, 4),
    "Flow": Unit("l/h", LITRE_PER_HOUR, 1),
    "Velocity": Unit("m/s", 1, 2),
    "PressureGradient": Unit("Pa/m", 1, 1),
    "PressureLoss": Unit("hPa", HPA, 2),
    "Kv": Unit("m³/h", 1, 4),
    "Preset": Unit("", 1, 2),
    "PumpPressure": Unit("hPa", HPA, 1),
    "Head": Unit("m", 1, 2),
    "ElectricPower": Unit("W", 1, 1),
}
_FIRST = ("GlobalId", "Tag", "Name", "Item", "File", "Storey", "Room", "System", "Service", "Section")
_SIZES = ("ModelledSize", "Size", "Change", "DN", "OuterDiameter", "InnerDiameter", "ModelledInnerDiameter")
_FLOW = ("DesignFlow", "Velocity", "PressureGradient", "PressureLoss")
COLUMNS = {
    "pipes": ("Status", "Material", *_SIZES, "Length", "InsulationThickness", *_FLOW),
    "valves": ("Serves", "DN", "Product", "Preset", "Kv", "Flow", "PressureLoss"),
    "pumps": ("DN", "Product", "Flow", "PumpPressure", "Head", "ElectricPower"),
}
_TERMS = {"Service": "service", "Status": "status", "Material": "material", "Item": "word", "Change": "word"}


def schedule_tables(run: Run, language: Language) -> tuple[list[Table], list[Heading]]:
    """Return the tables of pipes, valves and pumps, and the headings of all three together."""
    labels, items = labels_in(language), _Items(run)

    def headings(*keys: str) -> list[Heading]:
        shown = dict.fromkeys(key for key in (*_FIRST, *keys, "Findings") if key != "File" or len(run.file_names) > 1)
        return [_heading(key, labels.term("heading", key)) for key in shown]

    def in_words(row: Row) -> Row:
        for key, cell in row.items():
            if key in UNITS and isinstance(cell, float):
                row[key] = cell / UNITS[key].factor
            elif key in _TERMS and cell:
                row[key] = labels.term(_TERMS[key], cell)
        return row

    tables = [
        Table(labels.term("word", name), headings(*COLUMNS[name]), [in_words(row) for row in rows])
        for name, rows in (("pipes", items.pipes()), ("valves", items.valves()), ("pumps", items.pumps()))
    ]
    return tables, headings(*(key for keys in COLUMNS.values() for key in keys))


def _heading(key: str, text: str) -> Heading:
    unit = UNITS.get(key)
    return Heading(key, f"{text} ({unit.name})" if unit and unit.name else text, unit.digits if unit else None)


class _Items:
    """Gives rows in SI."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._old_size = cache(self._look_up_size)

    def pipes(self) -> list[Row]:
        systems = {
            index: system.name
            for system in reversed(self._run.systems)
            for section in system.sections
            for index in section.elements
        }
        has_status = self._run.results.known(Property.STATUS).tolist()
        along = {index: place for place, index in enumerate(systems)}
        chosen = [
            index for index, element in enumerate(self._run.model.elements) if element.is_pipe and has_status[index]
        ]
        rows = [self._pipe(index, systems.get(index)) for index in sorted(chosen, key=lambda at: along.get(at, 0))]
        return sorted(rows, key=lambda row: (not row.get("Section"), natural(row.get("Section"))))

    def valves(self) -> Iterator[Row]:
        for system in self._run.systems:
            served = self._served(system)
            for valve in system.valves:
                yield self._row(valve.element, ("Service", "Section", "DN", "Findings")) | {
                    "Item": "missing_valve" if valve.is_missing else "valve",
                    "System": system.name,
                    "Serves": served.get(valve.element),
                    "Product": valve.product,
                    "Preset": _preset(valve.preset, valve.preset_label),
                    "Kv": _finite(valve.kv_m3_h),
                    "Flow": _finite(valve.flow),
                    "PressureLoss": _finite(valve.pressure_loss),
                }

    def pumps(self) -> Iterator[Row]:
        for system in self._run.systems:
            if (pump := system.pump) is None:
                continue
            row = {} if pump.element is None else self._row(pump.element, ("Service", "Section", "DN", "Findings"))
            yield row | {
                "Item": "missing_pump" if pump.element is None else "pump",
                "System": system.name,
                "Product": pump.choice.product if pump.choice else None,
                "Flow": _finite(pump.flow),
                "PumpPressure": _finite(pump.pressure),
                "Head": _finite(pump.head),
                "ElectricPower": _finite(pump.choice.electric_power if pump.choice else None),
            }

    def _row(self, index: int, keys: tuple[str, ...]) -> Row:
        results = self._run.results.row(index)
        return identity(self._run, self._run.model.elements[index]) | {key: results.get(key) for key in keys}

    def _pipe(self, index: int, system: str | None) -> Row:
        row = self._row(index, ("Service", "Section", "Findings", *COLUMNS["pipes"]))
        row |= {"Item": "pipe", "System": system}
        old, new = row["ModelledInnerDiameter"], row["InnerDiameter"]
        if isinstance(old, float) and isinstance(new, float):
            row["Change"] = "same" if abs(new - old) < SAME_SIZE else "wider" if new > old else "narrower"
            pipe = self._run.model.elements[index]
            row["ModelledSize"] = self._old_size(Diameters.of(pipe), old, pipe.modelled.material, row["Material"])
        return row

    def _look_up_size(self, known: Diameters, bore: float, *materials: Cell) -> str | None:
        """Return the modelled size as the calculation understood it: the drawn diameter may be the nominal one."""
        series = self._run.catalogue.pipes
        for key in dict.fromkeys((*materials, *series)):
            size = size_as_modelled(known, str(key), series) if key in series else None
            if size and abs(size.bore - bore) < ROUNDING:
                return size_label(size.outer, size.bore)
        return None

    def _served(self, system: SystemResult) -> dict[int, str]:
        """Return the radiators or circuits that each valve sets."""
        names: dict[int, list[str]] = {}
        for circuit in system.circuits:
            name = circuit.name if circuit.consumer is None else name_of(self._run.model.elements[circuit.consumer])
            for valve in circuit.valves:
                names.setdefault(valve, []).append(name)
        return {valve: listed(own) for valve, own in names.items()}


def _preset(preset: float | None, label: str | None) -> Cell:
    """A number where the valve's scale shows one, else its mark."""
    return label if label and not label.replace(".", "").isdigit() else _finite(preset)


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
