"""The stage after sizing: holds each result against the model and against what buildings have, and each input against
its use. It knows no method, so it also catches what none was written for."""

from collections.abc import Sequence

from findings import Finding
from ifc_adapter.records import Model
from sizing.catalogue import Catalogue
from sizing.properties import ElementTable
from sizing.results import SystemResult
from sizing.review.against_buildings import hold_against_buildings
from sizing.review.against_model import hold_against_model
from sizing.review.unknown_parts import unknown_parts
from sizing.review.unused_inputs import presets_as_built, unused_inputs
from sizing.review.unusual_inputs import misspelt_entries, unusual_entries, unusual_inputs
from topology.remarks import Remarks


def review(
    model: Model,
    systems: Sequence[SystemResult],
    results: ElementTable,
    catalogue: Catalogue,
    findings: Sequence[Finding],
    uses_presets: bool,
) -> tuple[Finding, ...]:
    """Return what the review adds to the `findings` of the earlier stages."""
    remarks = Remarks(model)
    for system in systems:
        hold_against_model(model, system, remarks)
        hold_against_buildings(model, system, remarks)
    return (
        *remarks.findings(),
        *unknown_parts(model, systems),
        *unusual_inputs(model, catalogue),
        *unusual_entries(catalogue),
        *misspelt_entries(model, catalogue),
        *(() if uses_presets else presets_as_built(model, results)),
        *unused_inputs(model, systems, results, findings),
    )
