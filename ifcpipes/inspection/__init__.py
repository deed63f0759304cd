"""What was understood of a model, what is missing, and the settings that would fill the gaps."""

import os
from pathlib import Path

import ifcpipes
from findings import NoPipeworkError
from ifcpipes.asking import with_questions
from ifcpipes.calculation import Job, calculate
from ifcpipes.inspection.result import Inspection
from ifcpipes.settings import SettingsLike
from ifcpipes.survey import ModelLike, Progress, Survey, survey
from ifcpipes.waivers import judge
from sizing.properties import ElementTable
from topology.remarks import regroup
from writeback.run import Run

__all__ = ["Inspection", "inspect"]


def inspect(model: ModelLike, settings: SettingsLike = None, *, progress: Progress | None = None) -> Inspection:
    """Return what is understood of a model, and what sizing would have to assume.

    The arguments are those of `size`. A model with no pipework is no error here. Nothing is written or changed.
    """
    tell = progress or (lambda stage: None)
    surveyed = survey(model, settings, False, tell)
    settings_path = Path(settings).absolute() if isinstance(settings, str | os.PathLike) else None
    try:
        run = calculate(surveyed, Job("size"), tell)
    except NoPipeworkError as error:
        unsized = with_questions(surveyed, _unsized_run(surveyed), Job("size"))
        return Inspection(surveyed, unsized, settings_path, str(error))
    return Inspection(surveyed, with_questions(surveyed, run, Job("size")), settings_path)


def _unsized_run(surveyed: Survey) -> Run:
    model = surveyed.building.model
    return Run(
        command="size",
        version=ifcpipes.__version__,
        file_names=tuple(source.name for source in surveyed.sources),
        settings=surveyed.settings.in_force(),
        catalogue=surveyed.catalogue,
        model=model,
        systems=(),
        results=ElementTable(len(model.elements), {}),
        findings=judge(model, regroup(model, surveyed.building.findings), surveyed.settings),
    )
