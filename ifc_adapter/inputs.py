"""What the user states about an element: `PipeSizing_Input` and `[[element]]` rules, in SI with °C."""

from dataclasses import dataclass

from ifc_adapter.terms import Kind, Role, Service


@dataclass(frozen=True, slots=True)
class Inputs:
    """Each field is the property of the same name in CamelCase. None means that the user did not say."""

    role: Role | None = None
    kind: Kind | None = None
    service: Service | None = None
    fixture: str | None = None
    design_flow_cold: float | None = None
    design_flow_hot: float | None = None
    min_flow_pressure: float | None = None
    supply_pressure: float | None = None
    outlet_pressure: float | None = None
    continuous: bool | None = None
    usage_unit: str | None = None
    building_type: str | None = None
    simultaneity: float | None = None
    """The share, 0 to 1, of such fixtures' sum that runs at once. It replaces the building's curve."""
    material: str | None = None
    lock_diameter: bool | None = None
    inner_diameter: float | None = None
    outer_diameter: float | None = None
    length: float | None = None
    zeta: float | None = None
    rated_pressure_loss: float | None = None
    rated_flow: float | None = None
    fixed_pressure_loss: float | None = None
    cold_pressure_loss: float | None = None
    """Of the way by which cold water passes through a station unheated."""
    kvs: float | None = None
    """In m³/h, as every kv."""
    product: str | None = None
    preset: str | None = None
    """Text, since a preset may be "N"."""
    set_temperature: float | None = None
    """Of a thermostatic valve or a mixer."""
    insulation_thickness: float | None = None
    insulation_conductivity: float | None = None
    insulation_efficiency: float | None = None
    ambient_temperature: float | None = None
    location: str | None = None
    """"basement" or "shaft"."""
    heat_tracing: bool | None = None
    inliner: bool | None = None
    """On a hot riser: its return runs inside it. On a return pipe: it is that inner pipe."""
    heat_load: float | None = None
    rated_output: float | None = None
    """A radiator's at 75/65/20 °C."""
    room_heat_load: float | None = None
    supply_temperature: float | None = None
    spread: float | None = None
    min_flow: float | None = None
    primary_pressure_loss: float | None = None
    """The loss of a heater's or a station's heating side, at its design flow."""
    set_pressure: float | None = None
    flow_share: float | None = None
    """What a radiator takes of a one-pipe main's flow."""
    water_content: float | None = None


NO_INPUTS = Inputs()
