"""The second half of `size`, `check` and `simulate`: from networks to a finished run."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import ifcpipes
from findings import Finding
from ifc_adapter.records import Model
from ifcpipes.refusals import require_pipework
from ifcpipes.settings.review import review_settings
from ifcpipes.survey import Progress, Survey
from ifcpipes.waivers import judge
from sizing.circulation import CirculationDesign, size_circulation
from sizing.cold_water.method import check_cold_water
from sizing.heating import HeatingDesign, size_heating
from sizing.potable.design import PotableDesign
from sizing.potable.method import size_potable
from sizing.properties import Column, ElementTable, Property, Status
from sizing.results import Outcome
from sizing.review import review
from sizing.section_results import unsized_columns
from topology.remarks import Remarks, regroup
from writeback.run import Run


class Job(NamedTuple):
    command: Literal["size", "check", "simulate"]
    keep_diameters: bool = False
    valves: Literal["design", "open"] = "design"


class Designs(NamedTuple):
    outcomes: list[Outcome]
    circulations: list[tuple[PotableDesign, CirculationDesign]]
    heatings: list[HeatingDesign]
    potables: list[PotableDesign]


def calculate(survey: Survey, job: Job, progress: Progress) -> Run:
    building, model = survey.building, survey.building.model
    require_pipework(survey)
    progress("sizing")
    designs = _design(survey, job)
    found = [*building.findings, *(finding for outcome in designs.outcomes for finding in outcome.findings)]
    columns = [
        Column(prop, unsized.elements, str(value))
        for unsized in (*building.potable.unsized, *building.heating.unsized)
        for prop, value in ((Property.SERVICE, unsized.service), (Property.STATUS, Status.NOT_SIZED))
    ]
    columns += [column for outcome in designs.outcomes for column in outcome.columns]
    systems = tuple(system for outcome in designs.outcomes for system in outcome.systems)
    results = ElementTable.of(len(model.elements), columns)
    cold_water = survey.settings.potable.cold_water_options(survey.settings.circulation.temperature)
    cold = check_cold_water(model, designs.potables, systems, results, cold_water)
    found += cold.findings
    run = Run(
        command=job.command,
        version=ifcpipes.__version__,
        file_names=tuple(source.name for source in survey.sources),
        settings=_in_force(survey, designs),
        catalogue=survey.catalogue,
        model=model,
        systems=systems,
        results=results.with_columns(cold.columns),
        findings=(),
    )
    if job.command == "simulate":
        from ifcpipes.simulation import simulate_designs

        progress("simulating")
        simulated, simulation, more = simulate_designs(survey, designs.circulations, designs.heatings, job.valves)
        run = replace(run, simulated=tuple(simulated), simulation=ElementTable.of(len(model.elements), simulation))
        found += more
    found += review(model, run.systems, run.results, survey.catalogue, found, job.command != "size")
    found += review_settings(survey.settings, run.systems, job.command == "simulate")
    findings = judge(model, regroup(model, found), survey.settings)
    return replace(run, findings=findings, results=_with_codes(model, run.results, findings))


def _in_force(survey: Survey, designs: Designs) -> dict[str, Any]:
    """Leave out the default temperatures where a heating plant has others, as one with a heat pump does."""
    settings = survey.settings.in_force()
    for name in {name for design in designs.heatings for name in design.passed_over}:
        del settings["heating"][name]
    return settings


def _design(survey: Survey, job: Job) -> Designs:
    settings, model, catalogue = survey.settings, survey.building.model, survey.catalogue
    networks, as_modelled = survey.building.potable.networks, job.command == "check"
    potable = settings.potable.options(
        settings.building, settings.circulation.temperature, keep_diameters=job.keep_diameters, as_modelled=as_modelled
    )
    # The pressure of the mains is not that of a roof tank in the same model.
    has_mains = not all(model.elements[network.source].is_open_tank for network in networks)
    at_tanks = replace(potable, supply_pressure=None, mains_pressure=None) if has_mains else potable
    designs = Designs([], [], [], [])
    for network in networks:
        is_tank = model.elements[network.source].is_open_tank
        design = size_potable(model, network, catalogue, at_tanks if is_tank else potable)
        designs.outcomes.append(design if isinstance(design, Outcome) else design.outcome)
        if isinstance(design, Outcome):
            continue
        designs.potables.append(design)
        if not network.loops:
            continue
        if potable.method == "en806-3" and settings.circulation.method == "din1988-300":
            designs.outcomes.append(_refused_circulation(model, design))
            continue
        for circulation in size_circulation(model, design, catalogue, settings.circulation_options(as_modelled)):
            designs.circulations.append((design, circulation))
            designs.outcomes.append(circulation.outcome)
    heating = settings.heating.options(keep_diameters=job.keep_diameters, as_modelled=as_modelled)
    designs.heatings.extend(size_heating(model, own, catalogue, heating) for own in survey.building.heating.networks)
    designs.outcomes.extend(design.outcome for design in designs.heatings)
    return designs


def _refused_circulation(model: Model, design: PotableDesign) -> Outcome:
    network, remarks = design.network, Remarks(model)
    remarks.add("method-out-of-range/en806_circulation", [loop.heater for loop in network.loops])
    returns = unsized_columns(network.sections, range(network.supply_count, len(network.sections)))
    return Outcome(columns=(*returns, *design.outcome.columns), findings=remarks.findings())


def _with_codes(model: Model, results: ElementTable, findings: Iterable[Finding]) -> ElementTable:
    """Return `results` with the codes of its findings on every element of a network."""
    codes: dict[str, dict[str, None]] = defaultdict(dict)
    for finding in findings:
        for global_id in finding.elements:
            codes[global_id][finding.code] = None
    has_status = results.known(Property.STATUS).tolist()
    named = [index for index, element in enumerate(model.elements) if has_status[index] and element.global_id in codes]
    texts = [", ".join(codes[model.elements[index].global_id]) for index in named]
    return results.with_columns([Column(Property.FINDINGS, named, texts)])
