"""The design values in a file's standard and exporters' properties: losses, pressures, temperatures, duties."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from ifc_adapter.extraction.absorbing import role_of
from ifc_adapter.extraction.drafts import Draft, Place, System
from ifc_adapter.extraction.entities import Entity, text
from ifc_adapter.extraction.facts import Fact, FactReader, Facts
from ifc_adapter.extraction.numbers import Sort, read_number
from ifc_adapter.input_table import Measured
from ifc_adapter.model_values import NO_VALUES, ModelValue, ModelValues
from ifc_adapter.quantities import US_GALLON
from ifc_adapter.terms import HEATERS, REGULATING, Kind, Role, Service

KV_PER_CV = 0.865
USUAL_SUPPLY, USUAL_HOT_WATER = 70.0, 60.0
RATING_POINTS = ((75, 65), (90, 70), (82, 71))
LEAST_SPREAD = 2.0

_TEMPERATURE = Sort("temperature", 25, 95, (1,))
_KV = Sort(None, 0.01, 5000, (1,))
SORTS = {
    **dict.fromkeys(("kvs", "kv", "cv", "flow_coefficient"), _KV),
    "outlet_pressure": Sort("pressure", 5e4, 16e5, (1, 1e5)),
    "rated_pressure_loss": Sort("pressure", 50, 3e5),
    "rated_flow": Sort("flow", 5e-6, 0.5),
    "zeta": Sort(None, 0.01, 100, (1,)),
    "roughness": Sort("length", 5e-7, 3e-3, (1e-3,)),
    "supply_temperature": _TEMPERATURE,
    "return_temperature": _TEMPERATURE._replace(low=20),
    **dict.fromkeys(
        ("fluid_temperature", "leaving_temperature", "entering_temperature"), _TEMPERATURE._replace(low=20)
    ),
    "temperature_pair": _TEMPERATURE._replace(low=20),
    "room_temperature": _TEMPERATURE._replace(low=5, high=32),
    "hot_water_temperature": _TEMPERATURE._replace(low=40, high=80),
    "rated_output": Sort("power", 20, 5e4, (1,)),
    "pump_flow": Sort("flow", 5e-6, 0.5),
    "pump_pressure": Sort("pressure", 1e3, 25e5),
    "flow": Sort("flow", 1e-7, 0.5),
    "heat_loss": Sort("power", 20, 5e6, (1,)),
    "floor_area": Sort(None, 0.5, 1e5),
}
_OF_PARTS = frozenset(SORTS) - {"flow", "roughness", "heat_loss", "floor_area", "fluid_temperature"}
_SAID_IF_UNUSABLE = frozenset(
    {"kvs", "cv", "flow_coefficient", "outlet_pressure", "rated_pressure_loss", "zeta", "heat_loss"}
    | {"supply_temperature", "return_temperature"}
)
_VALVES = REGULATING | {Role.SHUTOFF_VALVE, Role.CHECK_VALVE, Role.MIXER, Role.PRESSURE_REDUCER}
_HEADS_A_CIRCUIT = (Role.HEAT_GENERATOR, Role.PUMP, Role.MIXER)
_OF_A_RATING = re.compile("norm|nenn|442|rated|rating|standard", re.IGNORECASE)
_PAIR = re.compile(r"\s*(\d\d)\s*(?:°C)?\s*/\s*(\d\d)(?!\d)")
_KV_OR_CV = re.compile(r"\b([kc])vs?\b", re.IGNORECASE)

Values = dict[str, ModelValue | None]


class DesignValues:
    """For one file. `of_building` are the facts of its buildings and its project."""

    def __init__(
        self,
        file: Entity,
        facts: FactReader,
        of_building: Facts,
        service_of: Callable[[System], Service | None],
        is_imperial: bool,
    ) -> None:
        self._file = file
        self._facts = facts
        self._of_building = of_building
        self._service_of = service_of
        self._is_imperial = is_imperial
        self._numbers: dict[tuple[int, str], list[float | None]] = {}
        self._unusable: list[str] = []

    def of_pipe(self, facts: Facts) -> tuple[ModelValue | None, float | None]:
        """Return a pipe's roughness and its design flow."""
        flow = self._first(facts, "flow")
        return self._first(facts, "roughness"), flow.value if flow else None

    def of_part(self, draft: Draft) -> ModelValues:
        """Return the values that bear on such an element, and note on it those that cannot be believed."""
        role, facts = role_of(draft), draft.facts
        if role not in (*_HEADS_A_CIRCUIT, Role.HEATER) and _OF_PARTS.isdisjoint(facts):
            return NO_VALUES
        self._unusable = []
        values = self._losses(draft, role)
        if role is Role.PRESSURE_REDUCER:
            values["outlet_pressure"] = self._first(facts, "outlet_pressure")
        elif role in _VALVES and (idle := self._first(facts, "outlet_pressure")):
            self._unusable.append(idle.origin)
        elif role in (Role.PUMP, Role.BOOSTER):
            values |= {name: self._first(facts, name) for name in ("pump_flow", "pump_pressure")}
        elif role is Role.RADIATOR:
            values |= {name: self._first(facts, name) for name in ("rated_output", "room_temperature")}
        elif role in HEATERS:
            values["hot_water_temperature"] = self._hot_water(draft, role)
        if role in _HEADS_A_CIRCUIT or role is Role.RADIATOR:
            values |= self._heating_temperatures(draft, role)
        draft.unusable = tuple(self._unusable)
        return ModelValues(**values) or NO_VALUES

    def describe_space(self, space: Place, facts: Facts) -> None:
        space.heat_loss, space.floor_area = self._first(facts, "heat_loss"), self._first(facts, "floor_area")
        space.temperature = self._first(facts, "room_temperature")

    def states_an_outlet_pressure(self, facts: Facts) -> bool:
        return self._first(facts, "outlet_pressure") is not None

    def _losses(self, draft: Draft, role: Role) -> Values:
        facts, kind = draft.facts, draft.verdict.thing.kind
        if kind is Kind.ACCESSORY:
            return {}
        if role in (*_VALVES, Role.APPARATUS) and (kvs := self._kvs(draft, role)):
            return {"kvs": kvs}
        if role in (Role.APPARATUS, Role.CHECK_VALVE, *HEATERS) and (loss := self._first(facts, "rated_pressure_loss")):
            flow = self._first(facts, "rated_flow")
            # Which side of a heater or an exchanger the point is for, nothing tells.
            if len(draft.ports) <= 2 and (flow or kind is Kind.FILTER):
                return {"rated_pressure_loss": loss, "rated_flow": flow}
        return {"zeta": self._first(facts, "zeta")} if role in (Role.FITTING, *_VALVES) else {}

    def _kvs(self, draft: Draft, role: Role) -> ModelValue | None:
        facts = draft.facts
        # A regulating valve's plain kv is that of some preset.
        if kvs := self._first(facts, "kvs") or (role not in REGULATING and self._first(facts, "kv")):
            return kvs
        if cv := self._first(facts, "cv"):
            return ModelValue(cv.value * KV_PER_CV, cv.origin)
        for fact in facts.get("flow_coefficient", ()):
            if found := self._flow_coefficient(fact, draft):
                return found
        return None

    def _flow_coefficient(self, fact: Fact, draft: Draft) -> ModelValue | None:
        """IFC leaves open whether it is a kv or a Cv. Its text may tell; else the file's units suggest one."""
        value = next(iter(self._facts.values(fact)), 0.0)
        words = f"{value if isinstance(value, str) else ''} {text(self._file.by_id(fact.item), 1)}"
        letters = {letter.lower() for letter in _KV_OR_CV.findall(words)}
        letters |= {"c"} if "gpm" in words.lower() else {"k"} if re.search("m[3³]/h", words) else set()
        is_cv = letters == {"c"} if len(letters) == 1 else self._is_imperial
        if isinstance(value, Measured) and value.dimension == "flow":
            value = value.si * (60 / US_GALLON if is_cv else 3600)
        number = read_number(_KV_OR_CV.sub("", value).strip(" =:") if isinstance(value, str) else value, _KV)
        if number is None:
            self._unusable.append(fact.origin)
        if not number:
            return None
        draft.guessed_coefficient = "" if len(letters) == 1 else "Cv" if is_cv else "kv"
        return ModelValue(number * KV_PER_CV if is_cv else number, fact.origin)

    def _hot_water(self, draft: Draft, role: Role) -> ModelValue | None:
        def first(stated: Iterable[Fact], may_be_a_range: bool = False) -> ModelValue | None:
            return self._first({"hot_water_temperature": list(stated)}, "hot_water_temperature", may_be_a_range)

        stated = list(draft.facts.get("hot_water_temperature", ()))
        if role is Role.HEATER:
            stated += [fact for fact in draft.facts.get("supply_temperature", ()) if "outlet" in fact.name.lower()]
            stated += draft.facts.get("leaving_temperature", ())
        if own := first(stated):
            return own
        if (most := first(stated, may_be_a_range=True)) and most.value < USUAL_HOT_WATER:
            return most
        hot = (system for system in _systems_at(draft) if self._service_of(system) is Service.HOT)
        return first(fact for system in hot for fact in system.facts.get("fluid_temperature", ()))

    def _of_radiator(self, facts: Facts) -> tuple[ModelValue | None, ModelValue | None]:
        """A catalogue gives the temperatures at which a radiator was rated, and they are not the plant's."""
        own = {tells: [f for f in stated if not _OF_A_RATING.search(f.set_name)] for tells, stated in facts.items()}
        supply, back = self._pair(own, "entering_temperature", "leaving_temperature")
        is_of_type = any(
            fact.is_of_type for stated in own.values() for fact in stated if supply and fact.origin == supply.origin
        )
        is_rating = supply and back and is_of_type and (round(supply.value), round(back.value)) in RATING_POINTS
        return (None, None) if is_rating else (supply, back)

    def _heating_temperatures(self, draft: Draft, role: Role) -> Values:
        supply, back = self._of_radiator(draft.facts) if role is Role.RADIATOR else self._pair(draft.facts)
        if role is not Role.RADIATOR and not (supply and back):
            systems = _systems_at(draft)
            wider = [*(self._pair(system.facts) for system in systems), self._of_fluids(systems)]
            wider += [self._pair(self._of_building)] if role is Role.HEAT_GENERATOR else []
            for other_supply, other_back in wider:
                if not supply or (other_supply and other_supply.value == supply.value):
                    supply, back = supply or other_supply, back or other_back
        if supply and back and supply.value - back.value < LEAST_SPREAD:
            self._unusable.append(back.origin)
            back = None
        return {"supply_temperature": supply, "return_temperature": back}

    def _pair(
        self, facts: Facts, warm: str = "leaving_temperature", cool: str = "entering_temperature"
    ) -> tuple[ModelValue | None, ModelValue | None]:
        """A range says what is allowed. It sets the design only if it rules out the usual supply temperature."""
        for fact in facts.get("temperature_pair", ()):
            for found in (_PAIR.match(value) for value in self._facts.values(fact) if isinstance(value, str)):
                if found and _TEMPERATURE.low <= float(found[1]) <= _TEMPERATURE.high and float(found[2]) >= 20:
                    return ModelValue(float(found[1]), fact.origin), ModelValue(float(found[2]), fact.origin)
        supply = self._first(facts, "supply_temperature", may_be_a_range=False)
        back = self._first(facts, "return_temperature", may_be_a_range=False)
        if not supply and (most := self._first(facts, "supply_temperature")) and most.value <= USUAL_SUPPLY:
            return most, back or self._first(facts, "return_temperature")
        if not (supply or back):
            supply, back = self._first(facts, warm), self._first(facts, cool)
            return (supply, back) if supply and back and supply.value > back.value else (None, None)
        return supply, back

    def _of_fluids(self, systems: Sequence[System]) -> tuple[ModelValue | None, ModelValue | None]:
        stating = (system for system in systems if "fluid_temperature" in system.facts)
        found = {self._service_of(system): self._first(system.facts, "fluid_temperature") for system in stating}
        supply, back = found.get(Service.HEATING_SUPPLY), found.get(Service.HEATING_RETURN)
        return (supply, back) if supply and back and supply.value > back.value else (None, None)

    def _first(self, facts: Facts, tells: str, may_be_a_range: bool = True) -> ModelValue | None:
        """Return the first credible value that tells `tells`; of a range, the upper end."""
        for fact in facts.get(tells, ()):
            if (fact.item, tells) not in self._numbers:
                values = self._facts.values(fact)
                self._numbers[fact.item, tells] = [read_number(value, SORTS[tells], fact.name) for value in values]
            numbers = self._numbers[fact.item, tells]
            if credible := [number for number in numbers if number]:
                if may_be_a_range or len(set(numbers) - {0.0}) == 1:
                    return ModelValue(max(credible), fact.origin)
            elif None in numbers and tells in _SAID_IF_UNUSABLE:
                self._unusable.append(fact.origin)
        return None


def _systems_at(draft: Draft) -> list[System]:
    def found() -> Iterator[System]:
        yield from draft.systems
        for port in draft.ports:
            yield from port.systems
            yield from (system for peer in port.peers for system in peer.owner.systems)

    return [system for system in dict.fromkeys(found()) if system.facts]
