"""A pump's duty, the system curve through it, and the choice of a pump from the catalogue."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Literal

import numpy as np

from findings import nearest
from ifc_adapter.records import Model
from sizing.catalogue import Catalogue, Pump
from sizing.physics import water
from sizing.properties import Column, Property
from sizing.results import PumpChoice, PumpDuty
from sizing.units import CUBIC_METRE_PER_HOUR, GRAVITY, HPA, LITRE_PER_HOUR
from topology.remarks import Remarks

Use = Literal["circulation", "heating"]
Rule = Literal["flow", "power", "middle_third"]
SLACK = 1e-9
MOST_SURPLUS_FLOW = 1.3  # ours
MOST_THOUSANDTHS = 2.0  # ours: twice RAVEL's thousandth of the load
LEAST_POWER_OF_NOTE = 10.0  # W; no pump is made much smaller


def head(pressure: float, temperature: float) -> float:
    """Return a pressure as a column of water at `temperature`, in m.

    >>> round(head(9810.0, 4.0), 3)
    1.0
    """
    return pressure / (water.density(temperature) * GRAVITY)


def system_resistance(flow: float, pressure: float) -> float:
    """Return the k of the system curve Δp = k·V² through a duty point."""
    return pressure / flow**2


def pump_curve(pump: Pump) -> tuple[tuple[float, float], ...]:
    """Return a pump's points as flow and pressure in SI. Straight lines join them."""
    points = zip(pump.flow_m3_h, pump.pressure_hpa, strict=True)
    return tuple((flow * CUBIC_METRE_PER_HOUR, pressure * HPA) for flow, pressure in points)


def operating_point(product: str, pump: Pump, resistance: float) -> PumpChoice | None:
    """Return where the pump's curve falls through Δp = resistance·V², or None if that is outside its points."""
    curve = pump_curve(pump)
    for (flow_a, pressure_a), (flow_b, pressure_b) in pairwise(curve):
        spare_a, spare_b = pressure_a - resistance * flow_a**2, pressure_b - resistance * flow_b**2
        slope = (pressure_b - pressure_a) / (flow_b - flow_a)
        if spare_a < 0 or spare_b > 0 or not (pressure_a or pressure_b):
            continue
        # The step from flow_a solves resistance·x² + falling·x = spare_a.
        falling = 2 * resistance * flow_a - slope
        root = math.sqrt(falling**2 + 4 * resistance * spare_a)
        flow = flow_a + (2 * spare_a / (falling + root) if falling > 0 else (root - falling) / (2 * resistance))
        power = float(np.interp(flow / CUBIC_METRE_PER_HOUR, pump.flow_m3_h, pump.power_w)) if pump.power_w else None
        return PumpChoice(product, curve, flow, resistance * flow**2, power)
    return None


def draws_too_much(point: PumpChoice, load: float) -> bool:
    return (point.electric_power or 0.0) > max(MOST_THOUSANDTHS * load / 1000, LEAST_POWER_OF_NOTE)


def broken_rule(point: PumpChoice, flow: float, load: float) -> Rule | None:
    """Return the gravest of RAVEL's rules that a heating pump breaks at a duty of `flow` for `load` W."""
    if point.flow > MOST_SURPLUS_FLOW * flow:
        return "flow"
    if draws_too_much(point, load):
        return "power"
    return None if 1 / 3 <= flow / point.curve[-1][0] <= 2 / 3 else "middle_third"


def choose_pump(
    catalogue: Catalogue, use: Use, flow: float, pressure: float, load: float | None = None
) -> PumpChoice | None:
    """Return the pump whose curve crosses the system's next above the duty. A generic one is the last resort.

    For a heating `load`, one that breaks no rule goes first, and of generic ones that which draws least.
    """
    resistance = system_resistance(flow, pressure)
    points = (
        operating_point(key, pump, resistance)
        for key, pump in catalogue.pumps.items()
        if pump.use in (use, "any") and pump.flow_m3_h[-1] * CUBIC_METRE_PER_HOUR >= flow * (1 - SLACK)
    )

    def rank(point: PumpChoice) -> tuple[bool, int, bool, float, str]:
        rule = None if load is None else broken_rule(point, flow, load)
        is_aside = load is not None and not 1 / 3 <= flow / point.curve[-1][0] <= 2 / 3
        gravity = (None, "middle_third", "power", "flow").index(rule)
        is_generic = catalogue.pumps[point.product].generic
        cost = point.electric_power if is_generic and load is not None else None
        return is_generic, gravity, is_aside, cost or point.flow, point.product

    return min((point for point in points if point and point.flow >= flow * (1 - SLACK)), key=rank, default=None)


def pump_duty(
    model: Model,
    catalogue: Catalogue,
    use: Use,
    element: int | None,
    flow: float,
    pressure: float,
    temperature: float,
    remarks: Remarks,
    *,
    origin: int,
    product: str | None = None,
    load: float | None = None,
) -> PumpDuty:
    """Return the duty with the pump that the element's Product or `product` names, or else one that is chosen.

    Where the model lacks the pump, the findings go to `origin`, the heater or generator.
    """
    duty = PumpDuty(element, flow, pressure, head(pressure, temperature))
    if flow <= 0 or pressure <= 0:
        return duty
    _check_rating(model, duty, remarks)
    at = [origin if element is None else element]
    named = named_pump(model, element, product)
    needs = {"flow": round(flow / LITRE_PER_HOUR), "pressure": round(pressure / HPA)}
    fitting = choose_pump(catalogue, use, flow, pressure, load)
    if named and named in catalogue.pumps:
        point = operating_point(named, catalogue.pumps[named], system_resistance(flow, pressure))
        if point is None:
            remarks.add("pump-off-curve", at, product=named, **needs)
        elif point.flow < flow * (1 - SLACK):
            reached, other = round(point.flow / LITRE_PER_HOUR), fitting.product if fitting else ""
            cause = "weak-pump" if other else "weak-pump/none_fits"
            remarks.add(cause, at, product=named, reached=reached, other=other, **needs)
        return duty._replace(choice=point)
    if named:
        remarks.add("unknown-product", at, product=named, nearest=nearest(named, catalogue.pumps))
    if fitting is None:
        remarks.add("assumed-pump/none_fits", at, **needs)
    else:
        cause = "assumed-pump/generic" if catalogue.pumps[fitting.product].generic else "assumed-pump"
        if load is not None and element is not None:
            remarks.add("assumed-pump/heating", at, taken=fitting.product)
        else:
            remarks.add(cause, at, product=fitting.product)
    return duty._replace(choice=fitting)


def _check_rating(model: Model, duty: PumpDuty, remarks: Remarks) -> None:
    """A pump's curve falls, so it cannot give both more flow and more pressure than the model rates it for."""
    if duty.element is None:
        return
    values = model.elements[duty.element].modelled.values
    rated = [
        (own, needed) for own, needed in ((values.pump_flow, duty.flow), (values.pump_pressure, duty.pressure)) if own
    ]
    if rated and all(needed > own.value for own, needed in rated):
        flow, pressure = round(duty.flow / LITRE_PER_HOUR), round(duty.pressure / HPA)
        remarks.add("weak-pump/heating_rated", [duty.element], flow=flow, pressure=pressure, origin=rated[0][0].origin)


def named_pump(model: Model, element: int | None, product: str | None = None) -> str | None:
    """Return the product that the user named, on the pump itself or else in the settings."""
    return (None if element is None else model.elements[element].inputs.product) or product


def pump_columns(duties: Iterable[PumpDuty]) -> list[Column]:
    """Return the properties of the pumps that the model has."""
    real = [duty for duty in duties if duty.element is not None]
    elements = [duty.element for duty in real if duty.element is not None]
    powers = [duty.choice.electric_power if duty.choice else None for duty in real]
    return [
        Column(Property.DESIGN_FLOW, elements, [duty.flow for duty in real]),
        Column(Property.PUMP_PRESSURE, elements, [duty.pressure for duty in real]),
        Column(Property.HEAD, elements, [duty.head for duty in real]),
        Column(Property.PRODUCT, elements, [duty.choice.product if duty.choice else None for duty in real]),
        Column(Property.ELECTRIC_POWER, elements, [np.nan if power is None else power for power in powers]),
    ]
