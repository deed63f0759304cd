"""Lays the user's severities and waivers over the findings."""

from collections.abc import Iterable
from dataclasses import replace

from findings import Finding, Severity, report
from ifc_adapter.records import Model
from ifcpipes.settings import Settings
from topology.remarks import narrowed


def judge(model: Model, findings: Iterable[Finding], settings: Settings) -> tuple[Finding, ...]:
    """Return the findings, the gravest first. One that is waived for only some of its elements is split in two."""
    judged, used = [], set()
    for found in findings:
        rest: Finding | None = found
        for number, waiver in enumerate(settings.waiver):
            if rest is None or waiver.code != found.code or waiver.about not in (None, found.about):
                continue
            named = set(waiver.elements)
            covered = [global_id for global_id in rest.elements if not named or global_id in named]
            if covered or not named:
                used.add(number)
                others = [global_id for global_id in rest.elements if named and global_id not in named]
                judged.append(replace(narrowed(model, rest, covered), severity=Severity.NOTE, waiver=waiver.reason))
                rest = narrowed(model, rest, others) if others else None
        if rest is not None:
            judged.append(rest)
    judged += [
        report("unused-waiver", code=waiver.code, reason=waiver.reason)
        for number, waiver in enumerate(settings.waiver)
        if number not in used
    ]
    ranked = (
        found if found.waiver else replace(found, severity=Severity(settings.severity.get(found.code, found.severity)))
        for found in judged
    )
    return tuple(sorted(ranked, key=lambda found: (found.severity.rank, found.code, found.cause, found.elements[:1])))
