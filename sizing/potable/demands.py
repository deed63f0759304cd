"""What each draw asks for: flow, pressure, and the group in which it counts."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ifc_adapter.records import Element, Model
from ifc_adapter.terms import Service
from sizing.catalogue import Catalogue
from sizing.potable.design import PotableOptions
from sizing.units import HPA, LITRE_PER_SECOND
from topology.networks import NONE, Draw, PotableNetwork
from topology.remarks import Remarks

DEFAULT_BUILDING = "residential"
OTHER_USES = ("office", "hotel", "hospital_ward")
UNKNOWN_FIXTURE = "unknown"
ONE_A_ROOM = frozenset({"wc_cistern", "wc_flush_valve", "shower", "bath", "kitchen_sink"})
"""Three of one of these, or two each of two, are more than one room of a dwelling."""


class Demand(NamedTuple):
    fixture: int
    section: int
    key: str
    flow: float
    min_pressure: float
    is_continuous: bool
    building: str
    simultaneity: float | None
    unit: Hashable | None
    is_in_lobby: bool
    load_case: str | None = None
    min_dn: int = 0
    echo_of: int | None = None
    """Where this stands for a draw that also arrives by a second way: that draw's section."""
    until: int = NONE
    """For such an echo, the section from which on upstream the draw is counted already."""


def demands_of(
    model: Model, network: PotableNetwork, catalogue: Catalogue, options: PotableOptions, remarks: Remarks
) -> list[Demand]:
    """Return one for each of the network's draws."""
    of_pipes = _buildings_of_pipes(model, network)
    demands = [_demand(model, draw, of_pipes[draw.fixture], catalogue, options, remarks) for draw in network.draws]
    _remark_on_unused_flows(model, network, remarks)
    return _with_units_of_one_room(model, demands, remarks)


def _demand(
    model: Model, draw: Draw, of_pipes: str | None, catalogue: Catalogue, options: PotableOptions, remarks: Remarks
) -> Demand:
    fixture = model.elements[draw.fixture]
    given = fixture.inputs
    key = fixture.fixture if fixture.fixture and fixture.fixture in catalogue.fixtures else UNKNOWN_FIXTURE
    listed = catalogue.fixtures[key]
    flow = given.design_flow_cold if draw.service is Service.COLD else given.design_flow_hot
    if key == UNKNOWN_FIXTURE and flow is None:
        remarks.add("assumed-fixture", [draw.fixture], flow=listed.flow_l_s, pressure=listed.min_pressure_hpa)
    elif listed.is_assumed and flow is None:
        side = "cold" if draw.service is Service.COLD else "hot"
        remarks.add(f"assumed-fixture/{side}_flow", [draw.fixture], taken=listed.flow_l_s)
    is_guess = listed.is_assumed or (key == UNKNOWN_FIXTURE and flow is not None)
    if is_guess and given.min_flow_pressure is None:
        remarks.add("assumed-fixture/pressure", [draw.fixture], taken=listed.min_pressure_hpa)
    building = given.building_type or of_pipes or options.building_type
    if building is None:
        remarks.add(
            "assumed-building-type", [draw.fixture], type=DEFAULT_BUILDING, taken=DEFAULT_BUILDING, others=OTHER_USES
        )
    building = building or DEFAULT_BUILDING
    unit = _usage_unit(fixture, options)
    if unit is not None and not catalogue.buildings[building].has_usage_units:
        remarks.add("usage-unit/building", [draw.fixture], type=building)
        unit = None
    elif unit is None and options.usage_units == "spaces":
        remarks.add("usage-unit", [draw.fixture])
    return Demand(
        fixture=draw.fixture,
        section=draw.section,
        key=key,
        flow=listed.flow_l_s * LITRE_PER_SECOND if flow is None else flow,
        min_pressure=listed.min_pressure_hpa * HPA if given.min_flow_pressure is None else given.min_flow_pressure,
        is_continuous=listed.continuous if given.continuous is None else given.continuous,
        building=building,
        simultaneity=options.simultaneity if given.simultaneity is None else given.simultaneity,
        unit=unit,
        is_in_lobby=fixture.space is not None and model.spaces[fixture.space].is_lobby,
        load_case=listed.load_case,
        min_dn=listed.min_dn or 0,
    )


def _buildings_of_pipes(model: Model, network: PotableNetwork) -> dict[int, str | None]:
    """Return by fixture the building type given nearest upstream of it, on its cold side or its hot."""
    sections, count = network.sections, network.supply_count
    given = {NONE: model.elements[network.source].inputs.building_type}
    for index, section in zip(sections.parts.element.tolist(), sections.parts.section.tolist(), strict=True):
        if building := model.elements[index].inputs.building_type:
            given[section] = building
    nearest = [NONE] * (count + 1)
    for section, above in enumerate(sections.upstream[:count].tolist()):
        nearest[section] = section if section in given else nearest[above]
    # A section comes after those that feed it, so the last written is the nearest.
    draws = sorted(network.draws, key=lambda draw: nearest[draw.section])
    return {draw.fixture: given[nearest[draw.section]] for draw in draws}


def _remark_on_unused_flows(model: Model, network: PotableNetwork, remarks: Remarks) -> None:
    """A rule may give both flows to all fixtures, so only one for the missing side alone is a mistake."""
    sides = Counter(draw.fixture for draw in network.draws)
    for draw in network.draws:
        given = model.elements[draw.fixture].inputs
        own, other, name = given.design_flow_cold, given.design_flow_hot, "DesignFlowHot"
        if draw.service is not Service.COLD:
            own, other, name = other, own, "DesignFlowCold"
        if other and own is None and sides[draw.fixture] == 1:
            remarks.add("misplaced-input/flow", [draw.fixture], name=name)


def _with_units_of_one_room(model: Model, demands: list[Demand], remarks: Remarks) -> list[Demand]:
    """Part a named unit that holds several bathrooms by its spaces, and take a space that does for no unit."""
    crowded = _crowded(demands)
    if not crowded:
        return demands
    parted = [d._replace(unit=(d.unit, model.elements[d.fixture].space)) if d.unit in crowded else d for d in demands]
    crowded = _crowded(parted)
    for at, demand in enumerate(parted):
        if demand.unit in crowded and model.elements[demand.fixture].inputs.usage_unit:
            remarks.add("usage-unit/named_rooms", [demand.fixture])
        elif demand.unit in crowded:
            remarks.add("usage-unit/several_rooms", [demand.fixture])
            parted[at] = demand._replace(unit=None)
    return parted


def _crowded(demands: Sequence[Demand]) -> set[Hashable]:
    fixtures = {demand.fixture: (demand.unit, demand.key) for demand in demands if demand.unit is not None}
    counts = Counter(fixtures.values())
    doubled = Counter(unit for (unit, key), count in counts.items() if key in ONE_A_ROOM and count > 1)
    many = {unit for (unit, key), count in counts.items() if key in ONE_A_ROOM and count > 2}
    return many | {unit for unit, kinds in doubled.items() if kinds > 1}


def _usage_unit(fixture: Element, options: PotableOptions) -> Hashable | None:
    if options.usage_units == "off":
        return None
    if fixture.inputs.usage_unit:
        # A unit is one room, so the "Bath" of each storey is a unit of its own.
        return fixture.inputs.usage_unit, fixture.storey
    return fixture.space if options.usage_units == "spaces" else None
