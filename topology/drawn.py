"""What the drawing says of a pipe's size, and of the way that the water runs."""

from collections.abc import Iterable

from ifc_adapter.records import Element
from ifc_adapter.terms import Flow

_INWARDS = {Flow.IN: 1, Flow.UNKNOWN: 0, Flow.OUT: -1}


def drawn_diameter(element: Element) -> float:
    """Return a rough diameter for comparing pipes, 0 if unknown."""
    given, modelled = element.inputs, element.modelled
    return (
        given.outer_diameter
        or modelled.outer_diameter
        or modelled.profile_diameter
        or given.inner_diameter
        or modelled.nominal_diameter
        or modelled.inner_diameter
        or 0.0
    )


def drawn_direction(element: Element) -> int:
    """Return 1 if the ports lead the water from the first to the second, -1 if the other way, and else 0."""
    if len(element.ports) != 2:
        return 0
    first, second = (_INWARDS[port.flow] for port in element.ports)
    return (first > second) - (first < second)


def sense_of_ports(at_consumers: Iterable[Flow]) -> int:
    """Return 1 if an export means its port directions as IFC does, -1 if the other way round, and 0 if unclear.

    `at_consumers` are the directions of ports at which water is known to go in.
    """
    votes = [vote for flow in at_consumers if (vote := _INWARDS[flow])]
    return round(1.01 * sum(votes) / len(votes)) if votes else 0
