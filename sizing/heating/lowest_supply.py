"""The lowest supply temperature at which every radiator heats its room, from the radiators' loads and ratings."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ifc_adapter.records import Model
from sizing.heating.demand import ends_of
from sizing.heating.design import ZoneDesign, with_figures
from sizing.heating.loads import room_temperature
from sizing.heating.options import HeatingOptions
from sizing.heating.ratings import lowest_supply, rated_output
from sizing.properties import Column, Property
from sizing.results import Figure
from topology.heating import Sink
from topology.remarks import Remarks

HOLDS_IT_UP = 2.0
"""A radiator within this many K of the highest need is named; ours."""
TOLERANCE = 0.5  # K


class _Radiator(NamedTuple):
    lowest: float
    element: int
    supply: float


def with_lowest_supply(
    model: Model, designs: Sequence[ZoneDesign], options: HeatingOptions, remarks: Remarks
) -> tuple[list[ZoneDesign], list[Column]]:
    """Return the designs with the plant's lowest supply temperature on the first, and each radiator's own."""
    unknown: list[int] = []
    found = sorted((own for design in designs for own in _radiators(model, design, options, unknown)), reverse=True)
    if not found:
        return list(designs), []
    highest, spread = found[0].lowest, max(need.spread for d in designs for need in d.demand.needs if need.shares)
    named = [radiator.element for radiator in found if radiator.lowest > highest - HOLDS_IT_UP]
    values = {"lowest": round(highest, 1), "spread": round(spread, 1)}
    if len(named) < len(found):
        remarks.add("lowest-supply-temperature", named, **values, then=round(found[len(named)].lowest, 1))
    else:
        remarks.add("lowest-supply-temperature/all", named, **values)
    remarks.add("lowest-supply-temperature/left_out", unknown)
    remarks.add("low-heat-output/too_small", (own.element for own in found if own.lowest > own.supply + TOLERANCE))
    words = "Lowest supply temperature for the rated radiators", "Niedrigste Vorlauftemperatur der Heizkörper"
    at_spread = Figure("lowest_supply_spread", "… at a spread of", "… bei einer Spreizung von", spread, "K")
    first = with_figures(designs[0], [Figure("lowest_supply_temperature", *words, highest, "°C"), at_spread])
    column = Column(Property.LOWEST_SUPPLY_TEMPERATURE, [own.element for own in found], [own.lowest for own in found])
    return [first, *designs[1:]], [column]


def _radiators(model: Model, design: ZoneDesign, options: HeatingOptions, unknown: list[int]) -> Iterator[_Radiator]:
    """Yield the radiators with a rating and a load that does not come from it. The others go to `unknown`."""
    ends = ends_of(design.circuits, design.demand)
    for number, index, _, load, _, inlet, outlet in zip(*(column.tolist() for column in ends), strict=True):
        element = model.elements[index]
        if design.circuits.consumers[number].sink is not Sink.RADIATOR or not load:
            continue
        rated = rated_output(element, options.convert_outputs)
        if not rated or index in design.demand.needs[number].by_rating:
            unknown.append(index)
            continue
        room, supply = room_temperature(model, element, options), float(design.demand.inlet[number])
        # On a one-pipe main the water has cooled before it arrives.
        needed = lowest_supply(rated, load, inlet - outlet, room, options.radiator_exponent) + supply - inlet
        yield _Radiator(needed, index, supply)
