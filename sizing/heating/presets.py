"""Turns what each valve must take into its setting, and judges the presets as built."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ifc_adapter.quantities import split_number
from ifc_adapter.records import Element, Model
from ifc_adapter.terms import STATIONS, Role
from sizing.catalogue import Catalogue
from sizing.heating.balance import Valves, open_losses
from sizing.heating.circuits import Circuits
from sizing.heating.demand import Demand
from sizing.heating.loads import EMITTERS
from sizing.heating.regulating import regulator_setting
from sizing.heating.regulators import Regulator
from sizing.physics import kv
from sizing.results import ValveSetting
from sizing.section_results import SizedSections
from sizing.units import HPA, LITRE, FloatArray
from sizing.valve_names import stated_product
from sizing.valves import Use, kv_at, read_preset, set_valve
from topology.heating import Sink
from topology.networks import Way
from topology.remarks import Remarks

WORTH_A_VALVE = 1 * HPA
NO_DROP = 1e-6  # Pa
PRESET_TOLERANCE = 0.2
LITRE_PER_MINUTE = LITRE / 60
FLOW_METER_SCALE = (0.5, 5.0)  # l/min; assumed


@dataclass(frozen=True, slots=True)
class Balance:
    settings: dict[int, ValveSetting]
    """By part."""
    throttling: FloatArray
    """By part: what it takes on top of its open loss."""
    valves_of: Sequence[tuple[int, ...]]
    """By consumer, as parts."""
    unchosen: Sequence[int]
    """The radiator valves that have their kv, and wait for the plant's product."""


@dataclass(frozen=True)
class Setter:
    model: Model
    catalogue: Catalogue
    circuits: Circuits
    demand: Demand
    sized: SizedSections
    remarks: Remarks
    by_gravity: bool = False
    _settings: dict[int, ValveSetting] = field(default_factory=dict)
    _unchosen: list[int] = field(default_factory=list)

    def balance(
        self,
        valves: Valves,
        part_loss: FloatArray,
        throttling: FloatArray,
        regulated: Sequence[tuple[Regulator, float]] = (),
    ) -> Balance:
        """`regulated` has each regulator with the pressure across its way."""
        circuits, settings, drops = self.circuits, self._settings, part_loss + throttling
        valves_of: list[tuple[int, ...]] = [()] * len(valves.own)
        for regulator, across in regulated:
            part = regulator.parts[0]
            settings[part] = regulator_setting(self.model, regulator, float(drops[part]), across, self.remarks)
        for part in valves.others:
            if part not in settings and drops[part]:
                self._set(part, float(drops[part]), "balancing", is_open=throttling[part] < WORTH_A_VALVE)
        for part in settings:
            for number in circuits.served(circuits.sections.parts.section[part]).tolist():
                valves_of[number] += (part,)
        own_drops = (throttling[valves.own] + open_losses(valves, part_loss)).tolist()
        for number, part in enumerate(valves.own.tolist()):
            if number in valves.stages:
                valves_of[number] += self._set_main(valves, number, part_loss, throttling)
            elif part not in settings and self._set_own(number, part, own_drops[number], float(throttling[part])):
                valves_of[number] += (part,)
        return Balance(settings, throttling, valves_of, self._unchosen)

    def _element(self, part: int) -> Element:
        return self.model.elements[int(self.circuits.sections.parts.element[part])]

    def _plain(self, part: int, drop: float) -> ValveSetting:
        parts = self.circuits.sections.parts
        flow = float(self.sized.state.flow[parts.section[part]])
        return ValveSetting(int(parts.element[part]), flow, drop, kv.required_kv_m3_h(flow, drop))

    def _set(self, part: int, drop: float, use: Use, *, is_open: bool = False, is_metered: bool = False) -> None:
        element, setting = self._element(part), self._plain(part, drop)
        dn = int(self.sized.sizes.dn[self.circuits.sections.parts.section[part]])
        stated = None if is_open else stated_product(element, self.catalogue, dn)
        if is_metered and not element.inputs.product and not (stated and stated.key):
            reading = round(setting.flow / LITRE_PER_MINUTE, 1)
            setting = setting._replace(preset=reading, preset_label=f"{reading:.1f} l/min")
        elif element.inputs.product or stated or (use == "balancing" and not self.by_gravity and not is_open):
            setting = set_valve(self.model, self.catalogue, use, *setting[:3], dn, self.remarks)
        elif use == "radiator" and not self.by_gravity:
            self._unchosen.append(part)
        self._settings[part] = setting

    def _set_own(self, number: int, part: int, drop: float, throttling: float) -> bool:
        """Set a consumer's own valve, or name the one that it lacks. Tell whether it has a setting."""
        consumer, element = self.circuits.consumers[number], self._element(part)
        is_modelled, is_emitter = part != self.circuits.consumer_parts[number], consumer.sink in EMITTERS
        # A station's own controller takes what is to spare.
        if drop <= NO_DROP or not (
            is_modelled or is_emitter or (drop >= WORTH_A_VALVE and element.kind not in STATIONS)
        ):
            return False
        is_loop, given = consumer.sink is Sink.FLOOR_LOOP, self.model.elements[consumer.element].inputs
        if is_modelled and is_emitter and (given.product or given.preset):
            self.remarks.add("unmet-heating-input/valve_beside", [consumer.element])
        if is_modelled or (is_emitter and not is_loop and not consumer.members and not element.is_pipe):
            self._set_emitters_valve(part, drop, is_modelled, throttling, is_loop)
        else:
            self._settings[part] = self._plain(part, drop)._replace(element=consumer.element, is_missing=True)
            is_alone = (
                len(self.demand.states) > 1 and (self.demand.states[self.demand.home[number]].taken > 0).sum() == 1
            )
            cause = "manifold" if is_loop else "loop" if is_emitter else "either_or" if is_alone else "heating"
            self.remarks.add(f"missing-balancing-valve/{cause}", [consumer.element])
        if is_loop:
            self._meter(part)
        return True

    def _set_emitters_valve(self, part: int, drop: float, is_modelled: bool, throttling: float, is_loop: bool) -> None:
        role = self._element(part).role
        use: Use = "balancing" if role is Role.BALANCING_VALVE else "radiator"
        self._set(part, drop, use, is_open=use == "balancing" and throttling < WORTH_A_VALVE, is_metered=is_loop)
        if (not is_modelled or role is Role.SHUTOFF_VALVE) and not is_loop:
            cause = "assumed-radiator-valve/plain" if is_modelled else "assumed-radiator-valve"
            self.remarks.add(cause, [self._settings[part].element])

    def _meter(self, part: int) -> None:
        """A floor loop is set on its manifold's flow meter."""
        setting = self._settings[part] = self._settings[part]._replace(set_flow=self._settings[part].flow)
        reading, (least, most) = round(setting.flow / LITRE_PER_MINUTE, 1), FLOW_METER_SCALE
        if setting.is_missing:
            self._settings[part] = setting._replace(preset=reading, preset_label=f"{reading:.1f} l/min")
        if not least <= reading <= most:
            self.remarks.add("valve-out-of-range/flow_meter", [setting.element], least=least, most=most)

    def _set_main(self, valves: Valves, number: int, part_loss: FloatArray, throttling: FloatArray) -> tuple[int, ...]:
        found, radiators = [], self.circuits.consumers[number].emitters
        for part, _, bypass, _ in valves.stages[number]:
            is_modelled = self.circuits.sections.parts.element[part] not in radiators
            drop = float(throttling[part] + part_loss[part] * is_modelled)
            if part not in self._settings and drop > NO_DROP:
                self._set_emitters_valve(part, drop, is_modelled, float(throttling[part]), is_loop=False)
                found.append(part)
            if bypass is None or bypass in self._settings or throttling[bypass] <= NO_DROP:
                continue
            if self._element(bypass) is self._element(part):
                continue  # a one-pipe valve has its bypass built in
            if (
                self.circuits.sections.parts.way[bypass] == Way.THROUGH
                and self._element(bypass).role is not Role.FITTING
            ):
                self._set(bypass, float(throttling[bypass] + part_loss[bypass]), "balancing")
            else:
                self._settings[bypass] = self._plain(bypass, float(throttling[bypass]))._replace(is_missing=True)
                self.remarks.add("missing-balancing-valve/one_pipe", [self._settings[bypass].element])
            found.append(bypass)
        return tuple(found)


def built_kv(model: Model, catalogue: Catalogue, element: int) -> float | None:
    """Return a valve's kv at the preset that it is built with, if product and preset are known."""
    given = model.elements[element].inputs
    valve = catalogue.valves.get(given.product or "")
    preset = read_preset(valve, given.preset) if valve and given.preset else None
    return kv_at(valve, preset) if valve and preset is not None else None


def check_presets(model: Model, catalogue: Catalogue, settings: Sequence[ValveSetting], remarks: Remarks) -> None:
    """Judge the presets as built: right are the calculated one, and any whose kv is near enough."""
    for setting in settings:
        given, at = model.elements[setting.element].inputs, [setting.element]
        if not given.preset:
            continue
        valve, built = catalogue.valves.get(given.product or ""), built_kv(model, catalogue, setting.element)
        if valve is None and setting.set_flow and setting.preset:
            _check_reading(given.preset, setting.preset, at, remarks)
        elif valve is None:
            remarks.add("wrong-preset/no_product", at)
        elif built is None:
            remarks.add("wrong-preset/unreadable", at, preset=given.preset, product=given.product)
        elif built != kv_at(valve, setting.preset or 0.0) and abs(built / setting.kv_m3_h - 1) > PRESET_TOLERANCE:
            remarks.add("wrong-preset/too_open" if built > setting.kv_m3_h else "wrong-preset/too_closed", at)


def _check_reading(built: str, needed: float, at: list[int], remarks: Remarks) -> None:
    """A floor loop's preset is the reading of its flow meter, in l/min."""
    written = split_number(built)
    if written is None or written.unit.lower() not in ("", "l/min"):
        remarks.add("wrong-preset/unreadable", at, preset=built, product="l/min")
    elif abs(written.number / needed - 1) > PRESET_TOLERANCE:
        remarks.add("wrong-preset/too_open" if written.number > needed else "wrong-preset/too_closed", at)
