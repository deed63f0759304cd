"""What a client asks for: the form's fields, checked, and the job that they stand for."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from findings import Language, SettingsError
from ifc_adapter.rules import with_known_keys
from ifc_adapter.text import decode_text
from ifcpipes.jobs.job import Command, Job, files_of
from ifcpipes.knowledge import catalogue_of, read_options
from ifcpipes.settings import Settings, parse_settings

MOST_DOTS = 100
INPUTS = "in"
SETTINGS = f"{INPUTS}/settings.toml"


class Choices(BaseModel):
    """The fields of the form that are no files."""

    model_config = ConfigDict(frozen=True)

    command: Command = Field("size", description="As on the command line. `check` and `inspect` give no model.ifc.")
    set: list[str] = Field([], description="KEY=VALUE, laid over `settings`. May be repeated.")
    language: Language = Field("en", description="Of findings, report and schedule.")
    keep_diameters: bool = Field(False, description="Calculate the pipes as modelled.")
    valves: Literal["design", "open"] = Field("design", description="For `simulate`: as designed, or all fully open.")
    fail_on: Literal["error", "warning"] = Field("error", description="The severity at which `passes` is false.")


class Submission(Choices):
    """It is stored as JSON, so a new field needs a default and none may be renamed."""

    models: list[str]
    """The files' names."""
    settings_name: str = "settings"

    def settings(self, folder: Path) -> Settings:
        """Return the settings that lie in the job's `folder`. Raises `SettingsError`."""
        path = folder / SETTINGS
        data = path.read_bytes() if path.exists() else b""
        # The time and memory to parse a dotted key grow with the square of its depth, and this is the server's own.
        if any(line.count(".") > MOST_DOTS for line in (*decode_text(data).split("\n"), *self.set)):
            raise SettingsError(f"A line of the settings has more than {MOST_DOTS} dots: spread it over several lines.")
        settings = parse_settings(data, self.settings_name, self.set)
        for key, value in settings.limits:
            if value > (most := getattr(Settings().limits, key)):
                raise SettingsError(f'"limits.{key}" is at most {most:g} on this server, and cannot be {value:g}.')
        options = read_options(settings, catalogue_of(settings))
        for rule in options.rules:
            with_known_keys(rule, options.keys)
        return settings

    def job(self, folder: Path, outputs: str) -> Job:
        return Job(
            command=self.command,
            models=tuple(model_path(folder, index, name) for index, name in enumerate(self.models)),
            settings=self.settings(folder),
            folder=folder / outputs,
            reports=tuple(files_of(self.command)),
            language=self.language,
            keep_diameters=self.keep_diameters,
            valves=self.valves,
            fail_on=self.fail_on,
        )


def model_path(folder: Path, index: int, name: str) -> Path:
    """The model keeps its name, since the results quote it."""
    return folder / INPUTS / str(index) / name
