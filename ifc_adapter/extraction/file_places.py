"""Says which files of a building do not meet the others."""

from collections.abc import Iterator, Mapping, Sequence

from findings import Finding, report
from ifc_adapter.extraction.absorbing import role_of
from ifc_adapter.extraction.drafts import Draft
from ifc_adapter.geometry import Geometry
from ifc_adapter.geometry.grid import CrowdedError, points_in_boxes
from ifc_adapter.terms import HEATING, POTABLE, Role, Service

NEAR = 1.0
"""In m, between a pipe's end and what it may serve."""
_PLANT = {Role.SOURCE: Service.COLD, Role.HEAT_GENERATOR: Service.HEATING}
_CONSUMERS = {Role.FIXTURE: POTABLE, Role.RADIATOR: HEATING}


def unaligned_files(
    drafts: Sequence[Draft], geometries: Sequence[Geometry], names: Sequence[str], other_maps: Mapping[int, str]
) -> Iterator[Finding]:
    """A file that is no installation by itself must meet the pipes of another."""
    for file, system in other_maps.items():
        yield report("unaligned-file/map", file=names[file], system=system)
    pipes = [d for d in drafts if d.axis and d.carried.service not in (Service.DRAIN, Service.OTHER)]
    for file, name in enumerate(names) if len(names) > 1 else ():
        others = [pipe for pipe in pipes if pipe.file != file]
        own = [draft for draft in drafts if draft.file == file]
        own = _dependants(own, others, feeds={role_of(draft) for draft in drafts} - {role_of(draft) for draft in own})
        if file not in other_maps and own and not _meets(own, geometries[file], others):
            yield report("unaligned-file", [draft.global_id for draft in own], file=name, count=len(own))


def _dependants(own: Sequence[Draft], others: Sequence[Draft], feeds: set[Role]) -> list[Draft]:
    """Return a file's consumers if it has no pipes, or its pipes if it has no consumers or no plant.

    `feeds` are the roles that only other files have.
    """
    services = {pipe.carried.service for pipe in others}
    if not any(draft.is_pipe for draft in own):
        served = [role for role, needs in _CONSUMERS.items() if None in services or services & needs]
        return [draft for draft in own if role_of(draft) in served]
    families = {service.family for service in services if service}
    if any(role_of(draft) in (*_CONSUMERS, Role.UNKNOWN) for draft in own):
        families &= {family for role, family in _PLANT.items() if role in feeds}
    return [draft for draft in own if draft.axis and draft.carried.service and draft.carried.service.family in families]


def _meets(own: Sequence[Draft], geometry: Geometry, pipes: Sequence[Draft]) -> bool:
    bodies = geometry.bodies([draft.number for draft in own if not draft.axis])
    boxes = [(body.low, body.high) for body in bodies if body]
    boxes += [(spot, spot) for draft in own for spot in draft.axis or filter(None, [draft.position])]
    tips = [tip for pipe in pipes for tip in (pipe.axis[0], pipe.axis[-1])]
    try:
        return not boxes or points_in_boxes(tips, [b[0] for b in boxes], [b[1] for b in boxes], NEAR)[0].size > 0
    except CrowdedError:
        return True
