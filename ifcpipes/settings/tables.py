"""All settings, as a settings file holds them: in field units."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from findings import codes, nearest
from ifc_adapter.intake.limits import DEFAULT_LIMITS, Limits
from ifcpipes.settings.circulation import CirculationSettings
from ifcpipes.settings.heating import HeatingSettings
from ifcpipes.settings.potable import BuildingSettings, PotableSettings
from ifcpipes.settings.simulation import SimulationSettings
from sizing.circulation.options import CirculationOptions
from sizing.units import MILLIMETRE
from sizing.validation import Table
from topology.joints.options import JoinOptions

FILE_KEYS = ("catalogues", "vocabularies", "profiles", "input_sheets")
"""The only settings that name files."""

_ONE_OR_MANY = BeforeValidator(lambda given: [given] if isinstance(given, str | Path | Mapping) else given)
Files = Annotated[tuple[Path, ...], _ONE_OR_MANY]
_JOINS = JoinOptions()


class ConnectionSettings(Table):
    join: tuple[tuple[str, str], ...] = Field((), description="Pairs of GlobalIds to join.")
    part: tuple[tuple[str, str], ...] = Field((), description="Pairs of GlobalIds to keep apart.")
    tolerance: float = Field(_JOINS.tolerance / MILLIMETRE, gt=0, le=100, description="mm within which things touch.")
    max_gap: float = Field(
        _JOINS.max_gap / MILLIMETRE, ge=0, le=2000, description="mm between two ends that face each other."
    )
    fixture_reach: float = Field(
        _JOINS.fixture_reach / MILLIMETRE, ge=0, le=5000, description="mm that a pipe may stop short of its fixture."
    )

    def options(self) -> JoinOptions:
        lengths = (length * MILLIMETRE for length in (self.tolerance, self.max_gap, self.fixture_reach))
        return JoinOptions(self.join, self.part, *lengths)


class LimitSettings(Table):
    max_file_mb: float = Field(DEFAULT_LIMITS.max_file_mb, gt=0, description="The size of a model's file.")
    max_unpacked_mb: float = Field(DEFAULT_LIMITS.max_unpacked_mb, gt=0, description="The size of all in an ifcZIP.")
    max_nesting: int = Field(
        DEFAULT_LIMITS.max_nesting, ge=4, le=1000, description="The depth of parentheses, placements and mapped items."
    )
    max_trial_elements: int = Field(
        12_000, ge=0, description="Elements of the model times trial calculations, to measure the questions' effects."
    )

    def options(self) -> Limits:
        return Limits(**self.model_dump(exclude={"max_trial_elements"}))


class Waiver(Table):
    code: str = Field(description="The finding's code.")
    elements: Annotated[tuple[str, ...], _ONE_OR_MANY] = Field((), description="GlobalIds. Default: every element.")
    about: str | None = Field(None, description="One cause of the code, or one input's name. Default: all.")
    reason: str = Field(description="Why it is accepted. Every output shows it.")

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        _require_code(self.code)
        if not self.reason.strip():
            raise ValueError('the "reason" is empty')
        return self


class Settings(Table):
    """Every setting. Make one with `load_settings`."""

    catalogues: Files = Field((), description="Your own catalogues: TOML, or CSV for pump curves.")
    vocabularies: Files = Field((), description="Your own words for services, roles and fixtures.")
    profiles: Files = Field((), description="Your own exporter profiles.")
    input_sheets: Files = Field((), description="Sheets of inputs, xlsx or CSV. Their values go before the rules.")
    building: BuildingSettings = Field(default_factory=BuildingSettings)
    potable: PotableSettings = Field(default_factory=PotableSettings)
    circulation: CirculationSettings = Field(default_factory=CirculationSettings)
    heating: HeatingSettings = Field(default_factory=HeatingSettings)
    simulation: SimulationSettings = Field(default_factory=SimulationSettings)
    connections: ConnectionSettings = Field(default_factory=ConnectionSettings)
    limits: LimitSettings = Field(default_factory=LimitSettings)
    severity: Mapping[str, Literal["error", "warning", "note"]] = Field({}, description="Severities by finding code.")
    waiver: Annotated[tuple[Waiver, ...], _ONE_OR_MANY] = Field((), description="Findings that are accepted.")
    element: Annotated[tuple[Mapping[str, Any], ...], _ONE_OR_MANY] = Field(
        (), description="Inputs for whatever `select` matches."
    )

    @model_validator(mode="after")
    def _names_known_codes(self) -> Self:
        for code in self.severity:
            _require_code(code)
        return self

    def circulation_options(self, as_modelled: bool = False) -> CirculationOptions:
        """Return `[circulation]` in SI. Returns with no `min_dn` of their own take that of `[potable]`."""
        options = self.circulation.options(as_modelled)
        if "min_dn" in self.circulation.model_fields_set:
            return options
        return replace(options, min_dn=max(options.min_dn, self.potable.min_dn))

    def in_force(self) -> dict[str, Any]:
        """Return every setting that has a value as plain data, with files by their names alone."""
        files = {key: [path.name for path in getattr(self, key)] for key in FILE_KEYS}
        plain = self.model_dump(mode="json", exclude_none=True)
        plain["circulation"]["min_dn"] = self.circulation_options().min_dn
        return plain | files


def _require_code(code: str) -> None:
    if code not in codes():
        raise ValueError(f'"{code}" is no finding\'s code; the nearest is "{nearest(code, codes())}"')
