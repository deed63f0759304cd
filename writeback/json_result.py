"""The result as JSON, in SI with °C. `result.schema.json` describes it."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from pathlib import Path
from typing import IO, Any

import numpy as np

from findings import Finding, Language, Question
from sizing.properties import ElementTable, Measure, Value
from sizing.results import Circuit, Figure, FlowPath, PumpDuty, SimulatedSystem, SystemResult, ValveSetting
from writeback.run import FORMAT, Run

SCHEMA_PATH = Path(__file__).with_name("result.schema.json")
BLOCK_ELEMENTS = 5000

_SUMMARY = (
    "flow", "sum_flow", "supply_pressure", "required_pressure", "heat_load", "heat_loss",
    "supply_temperature", "return_temperature", "volume", "modelled_volume",
)  # fmt: skip
_SIMULATED = (
    "name", "case", "state", "flow", "pump_pressure", "heat_loss", "lowest_temperature",
    "yearly_heat_loss", "yearly_pump_energy",
)  # fmt: skip
_SECTION_INDICES = (
    "upstream",
    "friction_length",
    "resistances",
    "downstream",
    "first_section",
    "last_section",
    "last_supply",
    "first_return",
)
_ELEMENT_INDICES = ("element", "elements", "fixture", "consumer", "valves")

_encode = json.JSONEncoder(allow_nan=False, separators=(",", ":"), check_circular=False).encode


def result_dict(run: Run, language: Language = "en") -> dict[str, Any]:
    """Return the JSON result as plain data."""
    return {key: _joined(value) for key, value in _members(run, language).items()}


def write_json(run: Run, stream: IO[bytes], language: Language = "en") -> None:
    """Write the JSON result, in ASCII, without holding all of it in memory."""
    separator = "{\n"
    for key, value in _members(run, language).items():
        stream.write(f'{separator}"{key}":'.encode())
        if isinstance(value, Iterator):
            stream.write(b"{")
            for index, block in enumerate(filter(None, value)):
                stream.write(f"{',' if index else ''}{_encode(block)[1:-1]}".encode())
            stream.write(b"}")
        else:
            stream.write(_encode(value).encode())
        separator = ",\n"
    stream.write(b"\n}\n")


def _joined(value: Any) -> Any:
    return {key: row for block in value for key, row in block.items()} if isinstance(value, Iterator) else value


def _members(run: Run, language: Language) -> dict[str, Any]:
    """The tables of elements come as iterators over their blocks."""
    ids = [element.global_id for element in run.model.elements]
    members = {
        "format": FORMAT,
        "version": run.version,
        "command": run.command,
        "files": list(run.file_names),
        "settings": _plain(run.settings),
        "verdict": run.verdict.value,
        "questions": [_question(question, language) for question in run.questions],
        "systems": [_system(system, ids, language) for system in run.systems],
        "elements": _rows(run.results, ids),
        "connections": [{"a": ids[joint.a], "b": ids[joint.b], "via": joint.via} for joint in run.model.joints],
        "findings": [_finding(finding, language) for finding in run.findings],
    }
    if run.simulation is not None:
        members["simulation"] = {
            "systems": [_simulated(system, ids, language) for system in run.simulated],
            "elements": _joined(_rows(run.simulation, ids)),
        }
    return members


def _rows(table: ElementTable, ids: Sequence[str]) -> Iterator[dict[str, dict[str, Value]]]:
    known = {prop: table.known(prop) for prop in table.columns}
    for start in range(0, table.size, BLOCK_ELEMENTS):
        block = slice(start, start + BLOCK_ELEMENTS)
        rows: list[dict[str, Value]] = [{} for _ in ids[block]]
        for prop, column in table.columns.items():
            places = np.flatnonzero(known[prop][block])
            values, key = column[block][places].tolist(), prop.key
            if prop.measure in (Measure.TEXT, Measure.COUNT):
                values = map(str if prop.measure is Measure.TEXT else round, values)
            for place, value in zip(places.tolist(), values, strict=True):
                rows[place][key] = value
        yield {global_id: row for global_id, row in zip(ids[block], rows, strict=True) if row}


def _system(system: SystemResult, ids: Sequence[str], language: Language) -> dict[str, Any]:
    ways: Sequence[FlowPath | Circuit] = system.paths or system.circuits
    entry = {"name": system.name, "kind": system.kind, "method": system.method, "origin": ids[system.origin]}
    entry |= {key: getattr(system, key) for key in _SUMMARY}
    lengths = [section.length for section in system.sections]
    counts = {
        "section_count": len(lengths),
        "path_count": len(ways),
        "length": math.fsum(filter(math.isfinite, lengths)),
    }
    return _given(entry | counts) | {
        **({"pump": _pump(system.pump, ids)} if system.pump else {}),
        "valves": _valves(system.valves, ids),
        "figures": _figures(system.figures, language),
        "worst_path": _way(system, ways[system.worst], ids) if ways else None,
    }


def _way(system: SystemResult, way: FlowPath | Circuit, ids: Sequence[str]) -> dict[str, Any]:
    sections = [_record(section._asdict(), ids) for section in system.sections_of(way)]
    return _record(way._asdict(), ids) | {"sections": sections}


def _pump(pump: PumpDuty, ids: Sequence[str]) -> dict[str, Any]:
    return _record(pump._asdict() | {"choice": pump.choice and _given(pump.choice._asdict())}, ids)


def _valves(valves: Sequence[ValveSetting], ids: Sequence[str]) -> list[dict[str, Any]]:
    return [_record(valve._asdict(), ids) for valve in valves]


def _figures(figures: Sequence[Figure], language: Language) -> dict[str, Any]:
    return {
        figure.key: _given({"label": getattr(figure, language), "value": figure.value, "unit": figure.unit})
        for figure in figures
    }


def _simulated(system: SimulatedSystem, ids: Sequence[str], language: Language) -> dict[str, Any]:
    return _given({key: getattr(system, key) for key in _SIMULATED}) | {
        "ends": [_record(end._asdict(), ids) for end in system.ends],
        "remedy": _valves(system.remedy, ids),
        "figures": _figures(system.figures, language),
    }


def _finding(finding: Finding, language: Language) -> dict[str, Any]:
    return {
        "code": finding.code,
        "severity": str(finding.severity),
        "message": finding.text(language),
        "elements": list(finding.elements),
        **({} if finding.waiver is None else {"waiver": finding.waiver}),
    }


def _question(question: Question, language: Language) -> dict[str, Any]:
    return {
        "code": question.code,
        "message": question.text(language),
        "elements": list(question.elements),
        "effect": question.effects[language],
        "answers": [
            {"label": answer.text(language), "settings": _plain(answer.settings), "taken": answer.taken}
            for answer in question.answers
        ],
    }


def _record(fields: dict[str, Any], ids: Sequence[str]) -> dict[str, Any]:
    """Return a result's fields with GlobalIds for element indices, and with no indices of sections."""
    record = _given({key: value for key, value in fields.items() if key not in _SECTION_INDICES})
    for key in record.keys() & _ELEMENT_INDICES:
        record[key] = [ids[index] for index in record[key]] if isinstance(record[key], list) else ids[record[key]]
    return record


def _given(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {key: plain for key, value in fields.items() if (plain := _plain(value)) is not None}


def _plain(value: Any) -> Any:
    """Return `value` in JSON's own types, with None for a number that is not finite."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, np.generic | np.ndarray):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): _plain(entry) for key, entry in value.items()}
    return [_plain(entry) for entry in value] if isinstance(value, list | tuple) else str(value)
