"""The result of `inspect`, which writes each output."""

import json as json_module
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from findings import Finding, Language, Question
from findings.question import asks
from ifcpipes import replacing
from ifcpipes.inspection import records
from ifcpipes.inspection.records import InspectedElement, InspectedGap, InspectedJoint, InspectedNetwork
from ifcpipes.outputs import Outputs, PathLike, refuse_inputs
from ifcpipes.settings.tables import FILE_KEYS
from ifcpipes.survey import Survey
from sizing.properties import ElementTable
from topology import joints
from writeback.atomic import Content, write_all
from writeback.json_result import result_dict
from writeback.run import Run

ABOUT_THE_INPUT = ("assumed-", "missing-", "implausible-", "unused-", "usage-unit")
"""Beside the questions, these codes of sizing tell what the model lacks. Its other codes judge the design."""


@dataclass(frozen=True, repr=False, eq=False)
class Inspection:
    """What `inspect` returns. Of its fields only `obstacle` is public; the others are the inner stages' own."""

    survey: Survey
    run: Run
    settings_path: Path | None = None
    obstacle: str | None = None
    """Why `size` would refuse this model."""

    def __repr__(self) -> str:
        return f"<ifcpipes.Inspection: {len(self.networks)} networks, {len(self.findings)} findings>"

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """Those about the model and about what sizing would assume, the gravest first."""
        of_the_model = {(found.code, found.cause) for found in self.survey.building.findings}
        return tuple(
            found
            for found in self.run.findings
            if asks(found) or found.code.startswith(ABOUT_THE_INPUT) or (found.code, found.cause) in of_the_model
        )

    @property
    def questions(self) -> tuple[Question, ...]:
        """Those of `size`."""
        return self.run.questions

    @cached_property
    def networks(self) -> tuple[InspectedNetwork, ...]:
        return records.networks_of(self.survey.building)

    @cached_property
    def elements(self) -> Mapping[str, InspectedElement]:
        """All pipework by GlobalId."""
        return records.elements_of(self.survey.building)

    @cached_property
    def connections(self) -> tuple[InspectedJoint, ...]:
        return records.joints_of(self.run.model)

    @cached_property
    def gaps(self) -> tuple[InspectedGap, ...]:
        open_ends = joints.gaps(self.run.model, self.survey.settings.connections.options())
        return records.gaps_of(self.survey.building, open_ends)

    def to_text(self, language: Language = "en", *, everything: bool = False) -> str:
        """Return what the command prints. With `everything`, nothing is grouped or left out."""
        from ifcpipes.inspection.listing import lines_of

        Outputs().check(language, "2.1")
        return "".join(f"{line.text}\n" for line in lines_of(self, language, everything))

    def to_dict(self, language: Language = "en") -> dict[str, Any]:
        """Return the JSON result as plain data."""
        Outputs().check(language, "2.1")
        bare = replace(self.run, systems=(), results=ElementTable(0, {}), findings=self.findings)
        common = result_dict(bare, language)
        return {
            **{key: common[key] for key in ("format", "version")},
            "command": "inspect",
            **{key: common[key] for key in ("files", "settings")},
            "obstacle": self.obstacle,
            "networks": [_plain(network) for network in self.networks],
            "elements": {global_id: _plain(element) for global_id, element in self.elements.items()},
            "connections": [joint._asdict() for joint in self.connections],
            "gaps": [_plain(gap) for gap in self.gaps],
            **{key: common[key] for key in ("findings", "questions")},
        }

    def draft_settings(self, language: Language = "en", *, folder: PathLike | None = None) -> str:
        """Return the settings in force as TOML, with a commented value for each gap.

        The files that they name are given relative to `folder`, or else by their full paths.
        """
        from ifcpipes.inspection.draft import draft

        Outputs().check(language, "2.1")
        return draft(self.survey, self.run, language, None if folder is None else Path(folder))

    def write(
        self, *, json: PathLike | None = None, settings: PathLike | None = None, language: Language = "en"
    ) -> None:
        """Write the named outputs: all of them, or none if one fails."""
        named = (path for key in FILE_KEYS for path in getattr(self.survey.settings, key))
        refuse_inputs([json, settings], [*self.survey.paths, self.settings_path, *named])
        replacing.refuse_losing({"json": json, "settings": settings})
        contents: list[tuple[PathLike, Content]] = []
        if json:
            contents.append((json, json_module.dumps(self.to_dict(language), allow_nan=False) + "\n"))
        if settings:
            from ifcpipes.inspection.draft import refuse_losing

            text = self.draft_settings(language, folder=Path(settings).parent)
            refuse_losing(Path(settings), text)
            contents.append((settings, text))
        write_all(contents)

    def write_json(self, path: PathLike, language: Language = "en") -> None:
        self.write(json=path, language=language)

    def write_settings(self, path: PathLike, language: Language = "en") -> None:
        self.write(settings=path, language=language)


def _plain(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        return {key: _plain(field) for key, field in value._asdict().items()}
    return list(map(_plain, value)) if isinstance(value, tuple) else value
