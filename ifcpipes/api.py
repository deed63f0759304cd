"""The public functions that calculate a model."""

from typing import Literal

from findings import SettingsError
from ifcpipes.asking import with_questions
from ifcpipes.calculation import Job, calculate
from ifcpipes.result import Result
from ifcpipes.settings import SettingsLike
from ifcpipes.survey import ModelLike, Progress, survey


def size(
    model: ModelLike, settings: SettingsLike = None, *, keep_diameters: bool = False, progress: Progress | None = None
) -> Result:
    """Size and balance a model: a path, an open `ifcopenshell.file`, or several of them that form one building.

    `settings` is a TOML file's path, a mapping of the same form, or a `Settings`. With `keep_diameters` the pipes are
    calculated as modelled. `progress` is told the name of each stage as it begins. Nothing is written or changed.
    """
    return _run(model, settings, Job("size", keep_diameters), progress)


def check(model: ModelLike, settings: SettingsLike = None, *, progress: Progress | None = None) -> Result:
    """Calculate a model as it is drawn, and judge it."""
    return _run(model, settings, Job("check", keep_diameters=True), progress)


def simulate(
    model: ModelLike,
    settings: SettingsLike = None,
    *,
    valves: Literal["design", "open"] = "design",
    keep_diameters: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Do what `size` does, and then solve the operating state, with the valves as designed or all open."""
    if valves not in ("design", "open"):
        raise SettingsError(f'"valves" must be "design" or "open", and is {valves!r}.')
    return _run(model, settings, Job("simulate", keep_diameters, valves), progress)


def _run(model: ModelLike, settings: SettingsLike, job: Job, progress: Progress | None) -> Result:
    tell = progress or (lambda stage: None)
    surveyed = survey(model, settings, job.keep_diameters, tell)
    return Result(with_questions(surveyed, calculate(surveyed, job, tell), job), surveyed.sources, surveyed.paths)
