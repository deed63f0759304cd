"""Recognises heating that is called hot water, as in "Hot Water Supply" and "Eau chaude retour"."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ifc_adapter.records import Element, Model
from ifc_adapter.terms import HEATERS, Kind, Role, Service
from topology.remarks import Remarks
from topology.roles.change import taken_for

MEANT: Mapping[Service | None, Service] = {Service.HOT: Service.HEATING, Service.CIRCULATION: Service.HEATING_RETURN}
Beside = Mapping[int, Sequence[int]]
ENDS = HEATERS | {Role.FIXTURE}
"""Drinking water and heating may meet in these."""
REASON = "called hot water, but serves only heat consumers"


def with_misnamed_heating(model: Model) -> Model:
    """Return the model with heating in place of each hot-water network that is closed on heat consumers."""
    elements = list(model.elements)
    seeds = [index for index, element in enumerate(elements) if _may_take_heat(element)]
    if not seeds or not any(element.service in MEANT for element in elements):
        return model
    beside: dict[int, list[int]] = defaultdict(list)
    for joint in model.joints:
        beside[joint.a].append(joint.b)
        beside[joint.b].append(joint.a)
    remarks, seen = Remarks(model), set[int]()
    for seed in seeds:
        if seed in seen:
            continue
        members, ends = _network_of(model.elements, beside, seed)
        seen |= members
        unfed = {index for index in ends if elements[index].role in HEATERS and members.issuperset(beside[index])}
        boilers = unfed | {index for index in ends if elements[index].role is Role.HEAT_GENERATOR}
        members = _without_unnamed_branches(model.elements, beside, members, boilers)
        if _is_heating(model.elements, beside, members, boilers):
            remarks.add("mixed-services/heating", sorted(i for i in members if elements[i].service in MEANT))
            for index in members | unfed:
                elements[index] = _as_heating(elements[index])
    return replace(model, elements=tuple(elements), findings=model.findings + remarks.findings())


def _takes_heat(element: Element) -> bool:
    has_load = bool(element.inputs.heat_load or element.modelled.heat_load) and element.role not in ENDS
    return element.role is Role.RADIATOR or has_load


def _may_take_heat(element: Element) -> bool:
    return element.role is Role.UNKNOWN or element.kind is Kind.MANIFOLD or _takes_heat(element)


def _may_be_heating(element: Element) -> bool:
    """The tee of a make-up line may be in the cold system."""
    is_tee = element.kind is Kind.TEE and element.service is Service.COLD
    return element.role is not Role.IGNORE and (is_tee or element.service in (None, *MEANT))


def _network_of(elements: Sequence[Element], beside: Beside, start: int) -> tuple[set[int], set[int]]:
    """Return all that hot or unnamed pipework joins to `start`, and the items at which that ends."""
    members, ends, queue = {start}, set(), [start]
    for index in queue:
        for other in beside[index]:
            element = elements[other]
            if element.role in ENDS:
                ends.add(other)
            elif other not in members and _may_be_heating(element):
                members.add(other)
                queue.append(other)
    return members, ends


def _without_unnamed_branches(
    elements: Sequence[Element], beside: Beside, members: set[int], boilers: set[int]
) -> set[int]:
    """A make-up line leads on to drinking water, and is no part of the circuit."""
    kept, tips = set(members), list(members)
    while tips:
        index = tips.pop()
        if index in kept and elements[index].service not in MEANT and not _may_take_heat(elements[index]):
            joined = [other for other in beside[index] if other in kept or other in boilers]
            if len(joined) < 2:
                kept.remove(index)
                tips += joined
    return kept


def _is_heating(elements: Sequence[Element], beside: Beside, members: set[int], boilers: set[int]) -> bool:
    """A heater that takes in cold water heats drinking water, even if the model lacks the fixtures."""
    named = [elements[index] for index in members if elements[index].service in MEANT]
    ends = {elements[other].role for index in members for other in beside[index]} & ENDS
    if not named or any(element.inputs.service for element in named) or Role.FIXTURE in ends:
        return False
    fed_by = [index for index in boilers if elements[index].inputs.role is not Role.HEATER]
    if any(_takes_heat(elements[index]) for index in members):
        return bool(fed_by) or not ends

    def is_passed(index: int) -> bool:
        return sum(other in members for other in beside[index]) > 1

    # With no load to tell, all must be closed: an unidentified item on one pipe may be a tap.
    unknown = (index for index in members if elements[index].role is Role.UNKNOWN)
    return any(map(is_passed, fed_by)) and all(map(is_passed, unknown))


def _as_heating(element: Element) -> Element:
    ports = tuple(port._replace(service=MEANT.get(port.service, port.service)) for port in element.ports)
    element = element._replace(ports=ports)
    if element.service in MEANT or element.role in (Role.PIPE, Role.FITTING):
        service = MEANT.get(element.service, Service.HEATING)
        element = element._replace(service=service, reasons=element.reasons._replace(service=REASON))
    if element.role is Role.HEATER and not element.inputs.role:
        element = taken_for(element, Role.HEAT_GENERATOR, REASON)
    return element
