"""A heating pump from a few numbers, by the leaflet Stromsparchance Umwälzpumpe of the Swiss RAVEL programme."""

from dataclasses import dataclass

from sizing.heating.needs import flow_for
from sizing.pumps import MOST_THOUSANDTHS
from sizing.units import CUBIC_METRE_PER_HOUR, KILOWATT

LOAD_PER_LITRE_OF_OIL = 50 * KILOWATT / 13_000
"""W for each litre a year, without hot water. The leaflet has a chart, of which this is one point."""
OIL_KWH_PER_LITRE = 10.0
"""Ours: the usual round figure, to convert other fuels."""
HEAD_PER_METRE = 0.005
USUAL_HEAD = (0.8, 1.5)
NOISY_HEAD = 2.0
USUAL_EFFICIENCY = 0.125
"""The middle of the leaflet's 0.05 to 0.2 for small pumps."""
PRIMARY_PUMP_FROM = 70 * KILOWATT


@dataclass(frozen=True, slots=True)
class PumpEstimate:
    """In SI; the head in m."""

    load: float
    flow: float
    head: float
    electric_power: float

    @property
    def thousandths(self) -> float:
        """The electric power, in thousandths of the heat output."""
        return 1000 * self.electric_power / self.load


def electric_power(flow: float, head: float, efficiency: float = USUAL_EFFICIENCY) -> float:
    """Return P = 2.7·V·h/η in W, where V is `flow` in m³/h.

    >>> round(electric_power(2.15 / 3600, 1.1, 0.12))
    53
    """
    return 2.7 * flow / CUBIC_METRE_PER_HOUR * head / efficiency


def estimate_pump(
    load: float,
    spread: float,
    length: float,
    further_head: float,
    *,
    efficiency: float = USUAL_EFFICIENCY,
    pump_power: float | None = None,
) -> PumpEstimate:
    """Return the duty for a longest circuit of `length` m, whose valves and apparatus take `further_head` m."""
    flow, head = flow_for(load, spread), HEAD_PER_METRE * length + further_head
    return PumpEstimate(load, flow, head, pump_power or electric_power(flow, head, efficiency))


def judge(estimate: PumpEstimate, *, from_fuel: bool) -> list[str]:
    """Return what the leaflet has to say about an estimate."""
    remarks = []
    if from_fuel:
        remarks.append("The load is scaled from one point of the leaflet's chart: 13,000 l of oil a year are 50 kW.")
    if estimate.head > NOISY_HEAD:
        remarks.append(f"Above {NOISY_HEAD:g} m of head, expect noise at the thermostatic valves.")
    elif not USUAL_HEAD[0] <= estimate.head <= USUAL_HEAD[1]:
        remarks.append(f"Radiator circuits usually need {USUAL_HEAD[0]:g} to {USUAL_HEAD[1]:g} m of head.")
    if estimate.thousandths > MOST_THOUSANDTHS:
        remarks.append("The pump draws too much: about one thousandth of the load is usual.")
    return remarks
