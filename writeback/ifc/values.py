"""The names of our property sets, and how each kind of value is written."""

import json
from collections.abc import Iterator, Mapping
from pathlib import PurePath, PureWindowsPath

from ifc_adapter.intake.step import quote
from ifc_adapter.units import MEASURES, Quantity
from sizing.properties import Measure, Property
from writeback.run import FORMAT, Run

RESULT_SET = "PipeSizing_Result"
SIMULATION_SET = "PipeSizing_Simulation"
RUN_SET = "PipeSizing_Run"
OUR_SETS = (RESULT_SET, SIMULATION_SET, RUN_SET)

ID_PREFIX = "2Pip"
"""Of our GlobalIds, so that a file with none of them is known by one search."""

POSITIVE_LENGTH = "IfcPositiveLengthMeasure"
LABEL_LENGTH = 255
STRING_OCTETS = 30_000
"""As written, with its escapes. ISO 10303-21 allows 32,769, and some readers cut a string off before that."""

_MEASURE_TYPES = {
    Measure.TEXT: "IfcLabel",
    Measure.COUNT: "IfcInteger",
    Measure.NUMBER: "IfcReal",
    Measure.LENGTH: "IfcLengthMeasure",
    Measure.DIAMETER: POSITIVE_LENGTH,
    Measure.AREA: "IfcAreaMeasure",
    Measure.VOLUME: "IfcVolumeMeasure",
    Measure.FLOW: "IfcVolumetricFlowRateMeasure",
    Measure.VELOCITY: "IfcLinearVelocityMeasure",
    Measure.PRESSURE: "IfcPressureMeasure",
    Measure.POWER: "IfcPowerMeasure",
    Measure.TEMPERATURE: "IfcThermodynamicTemperatureMeasure",
    Measure.TIME: "IfcTimeMeasure",
}


def measure_type(prop: Property) -> str:
    """Return the IFC type of a property's values."""
    if prop is Property.INSULATION_THICKNESS:  # A bare pipe has 0.
        return _MEASURE_TYPES[Measure.LENGTH]
    return _MEASURE_TYPES[prop.measure]


def quantity_of(prop: Property) -> Quantity | None:
    """Return what a property's unit measures, or None if it has no unit."""
    return MEASURES.get(measure_type(prop))


def text_value(text: str) -> str:
    """Return a typed value for `text`."""
    if len(text) <= LABEL_LENGTH:
        return f"IFCLABEL({quote(text)})"
    first, *rest = _pieces(text)
    return f"IFCTEXT({quote(first + '…' * bool(rest))})"


def number_values(prop: Property, numbers: list[float]) -> list[str]:
    """Return a typed value for each number, which is in the unit to be written, to ten significant digits."""
    if prop.measure is Measure.COUNT:
        return [f"IFCINTEGER({round(number)})" for number in numbers]
    ifc_type = measure_type(prop).upper()
    if ifc_type == POSITIVE_LENGTH.upper():
        return [f"{ifc_type if number > 0 else 'IFCLENGTHMEASURE'}({_real(number)})" for number in numbers]
    return [f"{ifc_type}({_real(number)})" for number in numbers]


def run_values(run: Run) -> dict[str, str]:
    """Return the properties of `PipeSizing_Run`. Nothing in them depends on when or where the run was made."""
    settings = json.dumps(_without_folders(run.settings), ensure_ascii=False, sort_keys=True, default=str)
    return {
        "Format": f"IFCINTEGER({FORMAT})",
        "Version": text_value(run.version),
        "Methods": text_value(", ".join(sorted({system.method for system in run.systems}))),
        **{f"Settings{n if n > 1 else ''}": f"IFCTEXT({quote(piece)})" for n, piece in enumerate(_pieces(settings), 1)},
    }


def _pieces(text: str) -> Iterator[str]:
    while text:
        piece = text[:STRING_OCTETS]
        while (octets := _octets(piece)) > STRING_OCTETS:
            piece = piece[: len(piece) * STRING_OCTETS // octets]
        yield piece
        text = text[len(piece) :]


def _octets(text: str) -> int:
    """Where one letter is beyond U+FFFF, ifcopenshell writes every escape of the string with eight digits."""
    escaped = sum(not " " <= letter <= "~" for letter in text) if max(text) > "\uffff" else 0
    return len(quote(text)) + 4 * escaped


def _real(number: float) -> str:
    """A real must have its point, before an exponent too."""
    text = f"{number + 0.0:.10G}"
    if "." in text:
        return text
    return text.replace("E", ".E") if "E" in text else text + "."


def _without_folders(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _without_folders(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_without_folders(entry) for entry in value]
    if isinstance(value, PurePath) or (isinstance(value, str) and PureWindowsPath(value).root):
        return PureWindowsPath(value).name
    return value
