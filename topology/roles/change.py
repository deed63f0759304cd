"""The one way in which the topology gives an element another role."""

from ifc_adapter.records import Element
from ifc_adapter.terms import Kind, Role


def taken_for(element: Element, role: Role, reason: str, kind: Kind | None = None) -> Element:
    fixture = element.fixture if role is Role.FIXTURE else None
    return element._replace(role=role, kind=kind, fixture=fixture, reasons=element.reasons._replace(role=reason))
