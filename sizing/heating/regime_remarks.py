"""Says which heating temperatures are assumed, and which come from the model."""

from collections.abc import Sequence

from ifc_adapter.records import Model
from sizing.heating.regimes import Source, ZoneRegime
from topology.heating import Consumer, Sink, Zone
from topology.networks import NONE
from topology.remarks import Remarks


def report_origins(model: Model, zone: Zone, regime: ZoneRegime, sized: Sequence[Consumer], remarks: Remarks) -> None:
    for item in sized:
        if (own := regime.by_consumer[item]).is_charged_apart and own.supply.source is Source.DEFAULT:
            remarks.add("assumed-temperature/charging", [item.element], taken=own.supply.value, others=(60,))
    at = [generator.element for generator in zone.generators]
    for sink, supply, spread in {(item.sink, *regime.by_consumer[item][:2]): None for item in sized}:
        for value in (supply, spread):
            if value.source is Source.MODEL and value.element != NONE:
                stated = model.elements[value.element].modelled.values.supply_temperature
                remarks.add("assumed-temperature/modelled", [value.element], origin=stated.origin if stated else "")
        if spread.source is Source.DEFAULT and sink is Sink.RADIATOR:
            remarks.add("assumed-temperature/spread", at, taken=spread.value, others=_besides(spread.value, 10, 15, 20))
        elif spread.source is Source.DEFAULT and sink is Sink.FLOOR_LOOP:
            remarks.add("assumed-temperature/floor_spread", at, taken=spread.value, others=_besides(spread.value, 5, 7))
        if supply.source is Source.DEFAULT and sink is Sink.FLOOR_LOOP:
            remarks.add("assumed-temperature/floor", at, taken=supply.value, others=_besides(supply.value, 35))


def report_supply(zone: Zone, supply: float, remarks: Remarks) -> None:
    at = (generator.element for generator in zone.generators)
    remarks.add("assumed-temperature", at, taken=supply, others=_besides(supply, 45, 55))


def _besides(taken: float, *usual: float) -> tuple[float, ...]:
    return tuple(value for value in usual if value != taken)
