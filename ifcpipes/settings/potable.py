"""The tables `[building]` and `[potable]` of the settings."""

from typing import Literal, Self

from pydantic import Field, model_validator

from sizing.cold_water.options import ColdWaterOptions
from sizing.pipe_sizes import PipeOptions
from sizing.potable.design import PotableOptions
from sizing.units import HPA, LITRE
from sizing.validation import Table


class BuildingSettings(Table):
    type: str = Field(
        "residential",
        description="The peak-flow curve: residential, assisted_living, care_home, school, office, hospital_ward, "
        "hotel, or a catalogue's own.",
    )
    simultaneity: float | None = Field(
        None, gt=0, le=1, description="The share of all design flows that runs at once, in place of the curve."
    )
    keep_existing: bool | None = Field(
        None, description="Keep the size and material of the pipes that the model's status or phase marks as existing."
    )


class PotableSettings(Table):
    method: Literal["din1988-300", "en806-3"] = Field("din1988-300", description="How cold and hot pipes are sized.")
    supply_pressure: float | None = Field(
        None, ge=100, le=25000, description="hPa behind the meter. If absent, 3500 are assumed, with a warning."
    )
    mains_pressure: float | None = Field(
        None, ge=1000, le=25000, description="hPa in the street, where the pressure behind the meter is not known."
    )
    material: str = Field("auto", description="A key of the pipe catalogue. auto: the model's, else stainless.")
    max_velocity: float = Field(
        2.0, ge=0.1, le=5, description="m/s up to which sizes are chosen. If set, a limit for kept sizes too."
    )
    max_static_pressure: float = Field(
        5000, ge=1000, le=25000, description="hPa that may stand at a tap while no water runs."
    )
    cold_temperature: float = Field(10, ge=1, le=30, description="°C at which water enters, for its time to warm.")
    max_cold_temperature: float = Field(
        25, ge=10, le=40, description="°C that cold water may have 30 s after a tap is opened."
    )
    room_temperature: float = Field(20, ge=0, le=45, description="°C of the rooms round shafts and ceilings.")
    shaft_transfer: float = Field(2, ge=0.05, le=30, description="W/(m²·K) through the walls of a shaft.")
    min_dn: int = Field(10, ge=6, le=250, description="The smallest size that is chosen.")
    fittings_percent: float = Field(
        50, ge=40, le=60, description="% of the pressure to spend that is kept for fittings."
    )
    strategy: Literal["standard", "least_volume"] = Field(
        "standard", description="least_volume: the sizes that hold the least water under the same rules."
    )
    usage_units: Literal["explicit", "spaces", "off"] = Field(
        "explicit", description="explicit: by the input UsageUnit. spaces: also by the IfcSpace of each fixture."
    )
    max_uncirculated_volume: float = Field(3.0, ge=0, le=50, description="Litres of hot water ahead of a fixture.")
    comfort_level: int | None = Field(None, ge=1, le=3, description="The level of VDI 6003 that showers must meet.")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.supply_pressure is not None and self.mains_pressure is not None:
            raise ValueError('give "supply_pressure" or "mains_pressure", not both')
        if self.method == "en806-3" and self.strategy != "standard":
            raise ValueError('the strategy "least_volume" belongs to the method din1988-300')
        if self.cold_temperature >= self.max_cold_temperature:
            raise ValueError('"cold_temperature" must be below "max_cold_temperature"')
        return self

    def cold_water_options(self, hot_temperature: float) -> ColdWaterOptions:
        own = self.model_dump(
            include={"cold_temperature", "max_cold_temperature", "room_temperature", "shaft_transfer"}
        )
        return ColdWaterOptions(**own, hot_temperature=hot_temperature, given=frozenset(self.model_fields_set))

    def options(
        self, building: BuildingSettings, hot_temperature: float, *, keep_diameters: bool, as_modelled: bool
    ) -> PotableOptions:
        """Return these settings in SI."""
        return PotableOptions(
            method=self.method,
            building_type=building.type if "type" in building.model_fields_set else None,
            simultaneity=building.simultaneity,
            supply_pressure=self.supply_pressure and self.supply_pressure * HPA,
            mains_pressure=self.mains_pressure and self.mains_pressure * HPA,
            pipes=PipeOptions(None if self.material == "auto" else self.material, keep_diameters=keep_diameters),
            max_velocity=self.max_velocity,
            velocity_is_given="max_velocity" in self.model_fields_set,
            max_static_pressure=self.max_static_pressure * HPA,
            min_dn=self.min_dn,
            fittings_share=self.fittings_percent / 100,
            strategy=self.strategy,
            usage_units=self.usage_units,
            hot_temperature=hot_temperature,
            max_uncirculated_volume=self.max_uncirculated_volume * LITRE,
            comfort_level=self.comfort_level,
            judges_sizes=as_modelled,
        )
