"""The result properties, and the table that holds them for every element."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Value = float | int | str


class Measure(Enum):
    """What a property holds. Quantities are in SI with °C."""

    TEXT = auto()
    COUNT = auto()
    NUMBER = auto()
    LENGTH = auto()
    DIAMETER = auto()
    """A length that people read in mm."""
    AREA = auto()
    VOLUME = auto()
    FLOW = auto()
    VELOCITY = auto()
    PRESSURE = auto()
    POWER = auto()
    TEMPERATURE = auto()
    TIME = auto()


class Status(StrEnum):
    SIZED = "sized"
    KEPT = "kept"
    NOT_SIZED = "not_sized"


class Property(Enum):
    """A property of `PipeSizing_Result` or `PipeSizing_Simulation`, in the order in which they are written."""

    SERVICE = "Service", Measure.TEXT
    SECTION = "Section", Measure.TEXT
    STATUS = "Status", Measure.TEXT
    FINDINGS = "Findings", Measure.TEXT
    FIXTURE = "Fixture", Measure.TEXT
    DN = "DN", Measure.COUNT
    SIZE = "Size", Measure.TEXT
    MATERIAL = "Material", Measure.TEXT
    INNER_DIAMETER = "InnerDiameter", Measure.DIAMETER
    OUTER_DIAMETER = "OuterDiameter", Measure.DIAMETER
    MODELLED_INNER_DIAMETER = "ModelledInnerDiameter", Measure.DIAMETER
    LENGTH = "Length", Measure.LENGTH
    HEAT_LOAD = "HeatLoad", Measure.POWER
    SUM_FLOW = "SumFlow", Measure.FLOW
    DESIGN_FLOW = "DesignFlow", Measure.FLOW
    CIRCULATION_FLOW = "CirculationFlow", Measure.FLOW
    FLOW = "Flow", Measure.FLOW
    VELOCITY = "Velocity", Measure.VELOCITY
    PRESSURE_GRADIENT = "PressureGradient", Measure.NUMBER
    PRESSURE_LOSS = "PressureLoss", Measure.PRESSURE
    HEAT_LOSS = "HeatLoss", Measure.POWER
    HEAT_OUTPUT = "HeatOutput", Measure.POWER
    INLET_TEMPERATURE = "InletTemperature", Measure.TEMPERATURE
    OUTLET_TEMPERATURE = "OutletTemperature", Measure.TEMPERATURE
    INSULATION_THICKNESS = "InsulationThickness", Measure.DIAMETER
    FLOW_PRESSURE_COLD = "FlowPressureCold", Measure.PRESSURE
    FLOW_PRESSURE_HOT = "FlowPressureHot", Measure.PRESSURE
    MIN_FLOW_PRESSURE = "MinFlowPressure", Measure.PRESSURE
    UNCIRCULATED_VOLUME = "UncirculatedVolume", Measure.VOLUME
    WAIT_TIME = "WaitTime", Measure.TIME
    AIR_TEMPERATURE = "AirTemperature", Measure.TEMPERATURE
    TIME_TO_WARM = "TimeToWarm", Measure.TIME
    COLD_WAIT_TIME = "ColdWaitTime", Measure.TIME
    FLUSH_VOLUME = "FlushVolume", Measure.VOLUME
    FLUSH_TIME = "FlushTime", Measure.TIME
    KV = "Kv", Measure.NUMBER
    PRESET = "Preset", Measure.NUMBER
    PRODUCT = "Product", Measure.TEXT
    PUMP_PRESSURE = "PumpPressure", Measure.PRESSURE
    HEAD = "Head", Measure.LENGTH
    ELECTRIC_POWER = "ElectricPower", Measure.POWER
    REQUIRED_PRESSURE = "RequiredPressure", Measure.PRESSURE
    CIRCUIT_PRESSURE_LOSS = "CircuitPressureLoss", Measure.PRESSURE
    DRIVING_PRESSURE = "DrivingPressure", Measure.PRESSURE
    HEATING_SURFACE = "HeatingSurface", Measure.AREA
    SET_PRESSURE = "SetPressure", Measure.PRESSURE
    SET_FLOW = "SetFlow", Measure.FLOW
    KVS = "Kvs", Measure.NUMBER
    AUTHORITY = "Authority", Measure.NUMBER
    LOWEST_SUPPLY_TEMPERATURE = "LowestSupplyTemperature", Measure.TEMPERATURE

    def __init__(self, key: str, measure: Measure) -> None:
        self.key = key
        self.measure = measure


class Column(NamedTuple):
    """One property of some elements, given by index. `values` may be one value for all; NaN and None mean none."""

    property: Property
    elements: Sequence[int] | NDArray[np.intp]
    values: ArrayLike | Sequence[str | None]


@dataclass(frozen=True, slots=True)
class ElementTable:
    """A full-length array a property: objects with None for text, floats with NaN for all else."""

    size: int
    columns: Mapping[Property, NDArray[np.float64] | NDArray[np.object_]]

    @classmethod
    def of(cls, size: int, columns: Iterable[Column]) -> "ElementTable":
        """Merge `columns`. Where two give a value for the same property and element, the later one holds."""
        merged: dict[Property, NDArray[np.float64] | NDArray[np.object_]] = {}
        for prop, elements, values in columns:
            if not len(elements):
                continue
            is_text = prop.measure is Measure.TEXT
            if prop not in merged:
                merged[prop] = np.full(size, None, dtype=object) if is_text else np.full(size, np.nan)
            given = np.broadcast_to(np.asarray(values, dtype=object if is_text else float), (len(elements),))
            known = _is_known(given)
            merged[prop][np.asarray(elements)[known]] = given[known]
        return cls(size, {prop: merged[prop] for prop in Property if prop in merged})

    def with_columns(self, columns: Iterable[Column]) -> "ElementTable":
        """Return the table with further properties."""
        merged = {**self.columns, **ElementTable.of(self.size, columns).columns}
        return ElementTable(self.size, {prop: merged[prop] for prop in Property if prop in merged})

    def known(self, prop: Property) -> NDArray[np.bool_]:
        """Return which elements have `prop`."""
        return _is_known(self.columns[prop]) if prop in self.columns else np.zeros(self.size, dtype=bool)

    def numbers(self, prop: Property) -> NDArray[np.float64]:
        """Return the numeric `prop` of every element, NaN where it has none."""
        return np.asarray(self.columns[prop], dtype=float) if prop in self.columns else np.full(self.size, np.nan)

    def row(self, element: int) -> dict[str, Value]:
        """Return one element's properties by name."""
        row: dict[str, Value] = {}
        for prop, column in self.columns.items():
            value = column[element]
            if prop.measure is Measure.TEXT:
                if value is not None:
                    row[prop.key] = str(value)
            elif math.isfinite(value):
                row[prop.key] = int(value) if prop.measure is Measure.COUNT else float(value)
        return row


def _is_known(values: NDArray[np.float64] | NDArray[np.object_]) -> NDArray[np.bool_]:
    known: NDArray[np.bool_] = np.not_equal(values, np.array(None)) if values.dtype == object else np.isfinite(values)
    return known
