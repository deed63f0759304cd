"""Checks what an element's names say against its ports and the services on them."""

from collections.abc import Sequence

from ifc_adapter.classification.roles import UNKNOWN, Verdict
from ifc_adapter.classification.vocabulary import DOUBTFUL, GENERIC, WEAK, Thing
from ifc_adapter.terms import HEATING, POTABLE, STATIONS, Kind, Role, Service

MOST_PORTS_OF_A_TEE = 4
_FIXTURE_CLASSES = ("IfcSanitaryTerminal", "IfcElectricAppliance")
_VALVE_CLASSES = ("IfcValve", "IfcFlowController")


def settle(
    verdict: Verdict,
    ports: Sequence[Service | None],
    services: frozenset[Service],
    joined: int,
    ifc_class: str,
    is_terminal: bool,
) -> Verdict:
    """Return `verdict`, corrected where the ports know better.

    `services` are those of its ports and its systems, and `joined` counts the ports that are connected.
    """
    thing = verdict.thing
    if thing.role is Role.FITTING:
        return _fitting(verdict, len(ports), joined, services)
    is_sensor = verdict.reason.startswith("class")
    is_valve = verdict.reason.startswith("predefined") or ifc_class in _VALVE_CLASSES
    is_unsure = thing.rank == DOUBTFUL or (thing.rank == WEAK and is_valve)
    if thing.kind is Kind.ACCESSORY and is_unsure and len(ports) > 1 and not is_sensor:
        role = Role.SHUTOFF_VALVE if is_valve else Role.APPARATUS
        return Verdict(Thing("valve", role, rank=DOUBTFUL), f"{verdict.reason}, but {len(ports)} ports")
    if thing.role is Role.RADIATOR and ifc_class == "IfcHeatExchanger" and joined > 2:
        return Verdict(Thing("plant", Role.APPARATUS, Kind.HEAT_EXCHANGER), f"class {ifc_class}, {joined} joints")
    if thing.role is Role.FIXTURE:
        if thing.rank == WEAK and not _bears_out(len(ports), services, ifc_class):
            quiet = Thing("accessory", Role.UNKNOWN, Kind.ACCESSORY, rank=WEAK)
            return Verdict(quiet, f"{verdict.reason}, an abbreviation only", suggested_fixture=thing.fixture or "")
        if thing.rank == WEAK and len(ports) < 2 and len(services) < 2:
            verdict = verdict._replace(suggested_fixture=thing.fixture or "")
        return _fixture(verdict, ports, services)
    if thing.role is Role.UNKNOWN and is_terminal and services & POTABLE and Service.DRAIN in services:
        is_fixture = not services & {*HEATING, Service.CIRCULATION, Service.OTHER}
        return Verdict(Thing("fixture", Role.FIXTURE), "drinking water and a drain") if is_fixture else verdict
    return _plant(verdict, ports, services)


def by_its_pipes(verdict: Verdict, services: Sequence[Service | None]) -> Verdict:
    """Return `verdict`, corrected by the `services` of the pipes that are connected to the element."""
    thing = verdict.thing
    is_unnamed = thing.role is Role.FIXTURE and thing.rank == DOUBTFUL and not thing.fixture
    if is_unnamed and len(services) > 2 and len(set(services)) == 1 and services[0] in POTABLE:
        manifold = Thing("fitting", Role.FITTING, Kind.MANIFOLD)
        return Verdict(manifold, f"{verdict.reason}, but {len(services)} pipes of one service")
    if thing.kind is Kind.MANIFOLD and Service.DRAIN in services and POTABLE.intersection(services):
        return Verdict(Thing("fixture", Role.FIXTURE, rank=DOUBTFUL), f"{verdict.reason}, but a drain too")
    return verdict


def _bears_out(ports: int, services: frozenset[Service], ifc_class: str) -> bool:
    """Tell whether more than its abbreviation makes an element a fixture."""
    if ports > 1 or len(services) > 1 or ifc_class in _FIXTURE_CLASSES:
        return True
    return ifc_class == "IfcFlowTerminal" and not ports


def _fitting(verdict: Verdict, ports: int, joined: int, services: frozenset[Service]) -> Verdict:
    thing = verdict.thing
    if thing.group == "drain":
        # A trap primer, or a dirt trap.
        return Verdict(UNKNOWN, f"{verdict.reason}, but no drain") if services & (POTABLE | HEATING) else verdict
    if 2 < ports <= MOST_PORTS_OF_A_TEE and (thing.kind is None or thing.rank <= GENERIC):
        return Verdict(thing._replace(kind=Kind.TEE), f"{verdict.reason}, {ports} ports")
    if thing.kind is Kind.CAP and joined > 1:
        return Verdict(thing._replace(kind=None), f"{verdict.reason}, but {ports} ports")
    return verdict


def _fixture(verdict: Verdict, ports: Sequence[Service | None], services: frozenset[Service]) -> Verdict:
    if services & POTABLE:
        if services & HEATING and verdict.thing.rank <= WEAK:
            return Verdict(UNKNOWN, f"{verdict.reason}, but heating too")
        return verdict
    if services & HEATING:
        return Verdict(UNKNOWN, f"{verdict.reason}, but heating only")
    if verdict.foreign and not ports:
        return Verdict(UNKNOWN, f"{verdict.reason}, but {verdict.foreign}")
    return verdict


def _plant(verdict: Verdict, ports: Sequence[Service | None], services: frozenset[Service]) -> Verdict:
    thing = verdict.thing
    all_known = bool(ports) and None not in ports
    potable, heating = services & POTABLE, services & HEATING
    heats_drinking_water = Service.HOT in services and (all_known or (not ports and Service.COLD in services))
    if thing.role is Role.HEAT_GENERATOR and heats_drinking_water and not heating:
        kind = thing.kind if thing.kind is Kind.INSTANTANEOUS_GAS else None
        return Verdict(Thing("plant", Role.HEATER, kind), f"{verdict.reason}, drinking water only")
    # A heating model shows only the coil of a cylinder, or the heating side of a station.
    is_charged = thing.kind is Kind.STORAGE or thing.kind in STATIONS
    if thing.role is Role.HEATER and all_known and heating and not potable and not is_charged:
        return Verdict(UNKNOWN, f"{verdict.reason}, but heating only")
    if thing.role is Role.TANK and thing.kind in (None, Kind.PRESSURE_VESSEL) and len(ports) == 1 and heating:
        return Verdict(Thing("accessory", Role.APPARATUS, Kind.ACCESSORY), f"{verdict.reason}, one heating port")
    if thing.role is Role.RADIATOR and thing.rank == WEAK and potable:
        return Verdict(UNKNOWN, f"{verdict.reason}, but drinking water")
    return verdict
