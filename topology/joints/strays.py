"""Finds the single pipes that are put into a wrong system, in the middle of a run that is drawn to fit."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from ifc_adapter.geometry.audit import ways
from ifc_adapter.records import Element
from ifc_adapter.terms import Service
from topology.joints.services import are_compatible

MOST_PARTS_BETWEEN = 4


def stray_pipes(elements: Sequence[Element], pairs: Iterable[tuple[int, int]]) -> set[int]:
    """Return the pipes whose service is at odds with that of all pipes at both their ends.

    `pairs` are the joints that the geometry gives when no service is looked at.
    """
    beside: dict[int, list[int]] = defaultdict(list)
    for a, b in pairs:
        beside[a].append(b)
        beside[b].append(a)
    strays = set()
    for index, partners in beside.items():
        pipe = elements[index]
        if pipe.is_pipe and pipe.service and not pipe.inputs.service and len(partners) > 1:
            sides = [_services_beyond(index, first, elements, beside) for first in partners]
            around = set().union(*sides)
            agree = all(are_compatible(a, b) for a in around for b in around)
            if all(sides) and agree and not any(are_compatible(pipe.service, service) for service in around):
                strays.add(index)
    return strays


def _services_beyond(
    pipe: int, first: int, elements: Sequence[Element], beside: Mapping[int, list[int]]
) -> set[Service]:
    seen, front, found = {pipe, first}, [first], set[Service]()
    for _ in range(MOST_PARTS_BETWEEN):
        found.update(service for at in front if elements[at].is_pipe and (service := elements[at].service))
        parts = [at for at in front if not elements[at].is_pipe and ways(elements[at])]
        front = [other for at in parts for other in beside[at] if other not in seen]
        seen.update(front)
    return found
