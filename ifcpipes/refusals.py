"""Refuses a model with nothing to calculate, and names the cause."""

from collections import Counter
from collections.abc import Iterator

from findings import Finding, NoPipeworkError, Severity
from ifc_adapter.records import Element
from ifc_adapter.terms import Role, Service
from ifcpipes.survey import Survey
from topology.building import Building
from topology.joints import JoinOptions, gaps
from topology.joints.ends import NOWHERE, anchor

CAUSES = ("unaligned-file", "left-out", "unreadable-geometry", "ambiguous-joint", "services-touch", "abbreviated-name")
"""The findings that can leave nothing to calculate, the likeliest first."""
MOST_CAUSES = 2
_PIPES = {
    Service.COLD: "drinking-water pipes that lead from no source to a fixture",
    Service.HEATING: "heating pipes that form no circuit with a radiator",
    Service.DRAIN: "drains",
    Service.OTHER: "pipes of other services",
    None: "pipes of no known service that reach no fixture or radiator",
}
_CONSUMERS = {Service.COLD: (Role.FIXTURE, "fixture"), Service.HEATING: (Role.RADIATOR, "radiator")}


def require_pipework(survey: Survey) -> None:
    """Raise `NoPipeworkError` unless there is a network, or an error that explains its absence."""
    building = survey.building
    is_explained = any(f.severity is Severity.ERROR for f in (*building.potable.findings, *building.heating.findings))
    if building.potable.networks or building.heating.networks or is_explained:
        return
    names = ", ".join(f'"{source.name}"' for source in survey.sources)
    holds = f"{names} {'holds' if len(survey.sources) == 1 else 'hold'}"
    if error := next((found for found in building.findings if found.severity is Severity.ERROR), None):
        damaged = "" if error.code == "doubtful-reading" else ", and is damaged"
        raise NoPipeworkError(f"{holds} nothing that can be sized{damaged}: {error.message}")
    pipes = Counter(_family(building, at) for at, element in enumerate(building.model.elements) if element.is_pipe)
    causes = [found.message for found in _causes(building)][:MOST_CAUSES]
    if not pipes:
        content = "it has no pipes (ducts and cables do not count)"
    else:
        content = "it has only " + ", ".join(f"{text} ({pipes[key]})" for key, text in _PIPES.items() if pipes[key])
        if pipes.keys() - {Service.DRAIN, Service.OTHER}:
            causes = causes or list(_what_is_missing(building, pipes, survey.settings.connections.options()))
        causes.append("`ifcpipes inspect` shows what was understood.")
    raise NoPipeworkError(" ".join([f"{holds} no drinking-water or heating network to size: {content}.", *causes]))


def _family(building: Building, index: int) -> Service | None:
    service = building.model.elements[index].service or building.service_of(index).taken.answer
    return Service(service).family if service in tuple(Service) else None


def _causes(building: Building) -> list[Finding]:
    return sorted((f for f in building.findings if f.code in CAUSES), key=lambda found: CAUSES.index(found.code))


def _what_is_missing(building: Building, pipes: Counter[Service | None], options: JoinOptions) -> Iterator[str]:
    model = building.model
    joined = {index for joint in model.joints for index in (joint.a, joint.b)}
    found = [gap for gap in gaps(model, options) if gap.cause in ("too-far", "askew", "tie", "parted")]
    gap = min(found, key=lambda gap: gap.distance or 0.0, default=None)
    for family, (role, word) in _CONSUMERS.items():
        consumers = [index for index, element in enumerate(model.elements) if element.role is role]
        # A floor heating has no radiators, and a gap in its loop leaves nothing.
        if pipes[family] and not consumers and not (gap and family is Service.HEATING):
            yield f"No element is known as a {word}: give the file that holds them too, or give them a Role."
        elif (pipes[family] or pipes[None]) and consumers and joined.isdisjoint(consumers):
            is_drawn = any(model.elements[index].body or model.elements[index].ports for index in consumers)
            why = "" if is_drawn else ": they have no ports and no shape"
            yield f"No pipe reaches any {word} ({len(consumers)}){why}."
    if gap:
        one, other = (_placed(model.elements[index]) for index in (gap.element, gap.nearest or 0))
        yield f"The narrowest gap, of {(gap.distance or 0.0) * 1000:.0f} mm, lies between {one} and {other}."


def _placed(element: Element) -> str:
    is_named = element.name or element.type_name
    spot = anchor(element)
    where = "" if spot is NOWHERE else " at " + "/".join(f"{value:.1f}" for value in spot) + " m"
    return f"{element.label} ({element.global_id}{where})" if is_named else f"{element.label}{where}"
