"""The words in which every stage speaks of pipework."""

from enum import StrEnum


class Service(StrEnum):
    COLD = "cold"
    HOT = "hot"
    CIRCULATION = "circulation"
    HEATING_SUPPLY = "heating_supply"
    HEATING_RETURN = "heating_return"
    HEATING = "heating"
    """Heating, with flow and return still to be told apart."""
    DRAIN = "drain"
    OTHER = "other"
    """Known to be none of ours: gas, chilled water, sprinklers, rainwater, air."""

    @property
    def family(self) -> "Service":
        """COLD for all drinking water, HEATING for all heating, else the service itself."""
        if self in POTABLE:
            return Service.COLD
        return Service.HEATING if self in HEATING else self


POTABLE = frozenset({Service.COLD, Service.HOT, Service.CIRCULATION})
HEATING = frozenset({Service.HEATING_SUPPLY, Service.HEATING_RETURN, Service.HEATING})


class Role(StrEnum):
    """What an element does. A pipe may stand for a source, a fixture or a radiator."""

    PIPE = "pipe"
    FITTING = "fitting"
    SOURCE = "source"
    HEATER = "heater"
    """Of drinking water."""
    HEAT_GENERATOR = "heat_generator"
    """One with drinking-water ports as well is a combination boiler."""
    FIXTURE = "fixture"
    RADIATOR = "radiator"
    PUMP = "pump"
    BOOSTER = "booster"
    PRESSURE_REDUCER = "pressure_reducer"
    BALANCING_VALVE = "balancing_valve"
    THERMOSTATIC_VALVE = "thermostatic_valve"
    CHECK_VALVE = "check_valve"
    SHUTOFF_VALVE = "shutoff_valve"
    MIXER = "mixer"
    """A central mixer of drinking water, or a heating circuit's mixing valve."""
    APPARATUS = "apparatus"
    TANK = "tank"
    """Its place in the network tells a roof tank from a storage heater from a buffer."""
    UNKNOWN = "unknown"
    """A terminal, device or proxy that only its place in the network can explain."""
    IGNORE = "ignore"


HEATERS = frozenset({Role.HEATER, Role.HEAT_GENERATOR})
REGULATING = frozenset({Role.BALANCING_VALVE, Role.THERMOSTATIC_VALVE})


class Kind(StrEnum):
    """A finer sort within a role, where the calculation depends on it."""

    BEND = "bend"
    TEE = "tee"
    REDUCER = "reducer"
    COUPLING = "coupling"
    CAP = "cap"
    MANIFOLD = "manifold"
    FLOW_SPLITTER = "flow_splitter"

    FILTER = "filter"
    METER = "meter"
    SOFTENER = "softener"
    BACKFLOW_PREVENTER = "backflow_preventer"
    """Of no stated type. The next three are the types of EN 1717."""
    BACKFLOW_BA = "backflow_ba"
    BACKFLOW_CA = "backflow_ca"
    BACKFLOW_EA = "backflow_ea"
    HEAT_EXCHANGER = "heat_exchanger"
    LOW_LOSS_HEADER = "low_loss_header"
    BUFFER = "buffer"
    PRESSURE_VESSEL = "pressure_vessel"
    """A closed tank, which passes its pressure on."""
    ACCESSORY = "accessory"
    """Rightly ends a branch and draws nothing: an expansion vessel, a safety, drain or sampling valve, a gauge."""

    STORAGE = "storage"
    SMALL_STORAGE = "small_storage"
    INSTANTANEOUS_HYDRAULIC = "instantaneous_hydraulic"
    INSTANTANEOUS_ELECTRONIC = "instantaneous_electronic"
    INSTANTANEOUS_GAS = "instantaneous_gas"
    HEAT_PUMP = "heat_pump"
    STEAM_BOILER = "steam_boiler"
    FLAT_STATION = "flat_station"
    """A heater that serves one flat: it heats drinking water as it is drawn, and may feed the flat's radiators."""
    FRESH_WATER_STATION = "fresh_water_station"
    """A central heater that heats drinking water from heating water as it is drawn."""

    DIVERTER = "diverter"
    """A three-way valve that opens one way or the other."""
    CONTROL_VALVE = "control_valve"
    DIFFERENTIAL_PRESSURE = "differential_pressure"
    """A regulator that holds the pressure between a riser's flow and return."""
    PRESSURE_INDEPENDENT = "pressure_independent"
    """A valve that holds a flow."""

    TAP = "tap"
    """A fixture that is a valve. The basin behind it, if it is joined, draws nothing more."""
    FLOOR_LOOP = "floor_loop"


STATIONS = frozenset({Kind.FLAT_STATION, Kind.FRESH_WATER_STATION})
"""Their `Zeta`, `Kvs`, `RatedPressureLoss` and `FixedPressureLoss` are those of the drinking side."""


class Flow(StrEnum):
    """A port's exported direction, seen from its element. Only a hint."""

    IN = "in"
    OUT = "out"
    UNKNOWN = "unknown"
