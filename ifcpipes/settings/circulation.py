"""The table `[circulation]` of the settings."""

from collections.abc import Mapping
from typing import Self

from pydantic import Field, model_validator

from sizing.circulation.options import CirculationOptions, Method
from sizing.validation import Table

PERCENT = 0.01


class CirculationSettings(Table):
    method: Method = Field("din1988-300", description="How the circulation is calculated.")
    temperature: float = Field(60.0, ge=35, le=95, description="°C at the heater outlet.")
    max_drop: float = Field(5.0, ge=0.5, le=20, description="K by which the water may cool on its way round.")
    min_temperature: float = Field(55.0, ge=30, le=90, description="°C that the circulating water must keep.")
    mixing: float = Field(0.0, ge=0, le=1, description="The mixing degree η of din1988-300.")
    hot_drop: float | None = Field(
        None, ge=0.1, le=20, description="K from the heater to the start of the return (Δϑ). Default: the method's."
    )
    heat_transfer: float | None = Field(
        None, gt=0, le=10, description="One U in W/(m·K) for all pipes, such as 0.2. Default: from the insulation."
    )
    fittings_percent: float = Field(30.0, ge=20, le=40, description="% that w553-simplified adds to l·R for fittings.")
    design_velocity: float = Field(0.5, ge=0.1, le=2, description="m/s up to which a return pipe's size is chosen.")
    near_velocity: float = Field(0.9, ge=0.1, le=2, description="m/s in place of design_velocity at the pump.")
    far_velocity: float = Field(0.3, ge=0.1, le=2, description="m/s in place of design_velocity far from the pump.")
    max_velocity: float = Field(1.0, ge=0.1, le=2, description="m/s that the circulation must never exceed.")
    min_dn: int = Field(10, ge=10, le=100, description="The smallest DN of a return. Default: that of [potable].")
    valve: str | None = Field(None, description="The catalogue key of all static valves that have no Product.")
    pump: str | None = Field(None, description="The catalogue key of a pump that has no Product.")

    @model_validator(mode="before")
    @classmethod
    def _one_velocity_holds_everywhere(cls, given: object) -> object:
        if isinstance(given, Mapping) and "design_velocity" in given:
            return dict.fromkeys(("near_velocity", "far_velocity"), given["design_velocity"]) | dict(given)
        return given

    @model_validator(mode="after")
    def _mixing_has_its_method(self) -> Self:
        if self.mixing and self.method != "din1988-300":
            raise ValueError(f'"mixing" belongs to the method din1988-300, and the method is {self.method}')
        return self

    def options(self, as_modelled: bool = False) -> CirculationOptions:
        """Return the settings in SI. `as_modelled` is for the command `check`."""
        same = self.model_dump(exclude={"fittings_percent"})
        same["temperature_is_given"] = "temperature" in self.model_fields_set
        return CirculationOptions(**same, fittings_share=self.fittings_percent * PERCENT, as_modelled=as_modelled)
