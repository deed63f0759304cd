"""Where a circuit takes its own return to cool its flow."""

from ifc_adapter.records import Model
from ifc_adapter.terms import Role
from sizing.heating.circuits import Circuits
from topology.heating import Border


def mixing_borders(model: Model, circuits: Circuits) -> list[Border]:
    """Return the mixing valves and injection circuits, outer ones first."""
    borders = sorted(circuits.zone.borders, key=lambda border: border.feed)
    return [border for border in borders if border.mixer is not None and _mixes(model, circuits, border)]


def _mixes(model: Model, circuits: Circuits, border: Border) -> bool:
    """A valve mixes if a pump beyond it drives just its circuits, with no open bypass between. Otherwise it diverts."""
    count, parts = circuits.count, circuits.sections.parts
    if not count[border.feed] or set(circuits.served(border.feed)) != set(circuits.served(border.back)):
        return False
    beyond = circuits.beyond(border.feed, border.back) & (count == count[border.feed])
    if any(other.is_open and beyond[other.feed] for other in circuits.zone.borders):
        return False
    return any(model.elements[index].role is Role.PUMP for index in parts.element[beyond[parts.section]].tolist())
