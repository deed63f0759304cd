"""What the parts of a drinking-water network lose where the user does not say, by their place in it."""

import numpy as np

from ifc_adapter.records import Element
from ifc_adapter.terms import Kind, Role, Service
from sizing.catalogue import Catalogue, shipped_catalogue
from sizing.part_losses import Loss
from sizing.physics import kv
from sizing.units import CUBIC_METRE_PER_HOUR, HPA, FloatArray
from topology.networks import NONE, PotableNetwork

METER_SIZES_M3_H = (2.5, 4.0, 6.3, 10.0, 16.0, 25.0, 40.0, 63.0, 100.0)
"""The permanent flows Q3 in which meters are made. A flat's is the first."""


class PartDefaults:
    """`peak` is by supply section, and `house_meter` the part behind which the supply pressure holds."""

    def __init__(self, network: PotableNetwork, catalogue: Catalogue, peak: FloatArray, house_meter: int) -> None:
        self._network, self._catalogue, self._peak, self._house_meter = network, catalogue, peak, house_meter
        sections = network.sections
        merges = np.bincount(sections.downstream[network.supply_count :] + 1, minlength=len(sections) + 1)[1:] > 1
        self._in_riser = np.zeros(len(sections) + 1, dtype=bool)
        for section in range(len(sections) - 1, network.supply_count - 1, -1):
            onward = sections.downstream[section]
            self._in_riser[section] = onward != NONE and (merges[onward] or self._in_riser[onward])

    def own(self, part: int, element: Element) -> Loss | None:
        """Return the default that goes before the catalogue's for the part's role, if there is one."""
        if part == self._house_meter:
            return Loss(assumption="assumed-loss/meter", taken=0, others=(self._catalogue.flat_loss_hpa["meter"],))
        if element.role not in (Role.CHECK_VALVE, Role.APPARATUS):
            return None
        section = self._network.sections.parts.section[part]
        if element.role is Role.CHECK_VALVE:
            return self._check_valve(section, element)
        if section < self._network.supply_count:
            return self._meter(section, element) if element.kind is Kind.METER else None
        is_unrated = element.kind is not Kind.ACCESSORY and not element.inputs.rated_flow
        return self._flat("return_apparatus") if is_unrated else None

    def other_way(self, part: int, element: Element) -> Loss | None:
        """Return the loss straight through a looped wall plate, or of a station's cold way."""
        parts = self._network.sections.parts
        if element.role is Role.FIXTURE:
            if parts.share[part] or element.is_pipe:
                return None
            if element.inputs.zeta is not None:
                return Loss(element.inputs.zeta)
            return Loss(self._catalogue.zeta["looped_through"], assumption="assumed-zeta/looped")
        if part not in self._network.cold_ways:
            return None
        if element.inputs.cold_pressure_loss is not None:
            return Loss(fixed=element.inputs.cold_pressure_loss)
        return self._flat("station_cold_way")._replace(assumption="assumed-loss/cold_way", others=(400, 0))

    def _check_valve(self, section: int, element: Element) -> Loss | None:
        is_untyped = element.kind is Kind.BACKFLOW_PREVENTER
        if is_untyped and self._network.sections.services[section] is Service.COLD:
            return self._flat(Kind.BACKFLOW_PREVENTER)._replace(
                assumption="assumed-loss/backflow",
                taken=Kind.BACKFLOW_BA.value,
                others=(Kind.BACKFLOW_EA.value, Kind.BACKFLOW_CA.value),
            )
        if self._in_riser[section] and element.kind not in (Kind.BACKFLOW_BA, Kind.BACKFLOW_CA):
            return self._flat("riser_check_valve")
        return self._flat("check_valve") if is_untyped else None

    def _meter(self, section: int, element: Element) -> Loss | None:
        losses = self._catalogue.flat_loss_hpa
        if losses["meter"] != shipped_catalogue().flat_loss_hpa["meter"]:
            return None  # the user's own figure for meters
        if element.inputs.rated_flow:
            return Loss(resistance=kv.rated_resistance(element.inputs.rated_flow, losses["flat_meter"] * HPA))
        fitting = [size for size in METER_SIZES_M3_H if size * CUBIC_METRE_PER_HOUR >= self._peak[section]]
        if not fitting:
            return None
        resistance = kv.rated_resistance(fitting[0] * CUBIC_METRE_PER_HOUR, losses["flat_meter"] * HPA)
        return Loss(
            resistance=resistance, assumption="assumed-loss/flat_meter", taken=fitting[0], others=tuple(fitting[1:2])
        )

    def _flat(self, key: str) -> Loss:
        return Loss(fixed=self._catalogue.flat_loss_hpa[key] * HPA, assumption="assumed-loss")
