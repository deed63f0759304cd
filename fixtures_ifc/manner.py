"""The ways in which exporters write the same pipework."""

from dataclasses import dataclass
from typing import Literal

from fixtures_ifc.vectors import ORIGIN, Vector


@dataclass(frozen=True)
class Manner:
    """How a plan is written. No choice here changes a GlobalId or the pipework itself."""

    schema: Literal["IFC2X3", "IFC4", "IFC4X3"] = "IFC4"
    unit: Literal["m", "mm", "ft"] = "m"
    """Of lengths. Flows are in l/s beside "mm", and pressures in kPa beside "ft"."""
    ports: Literal["usual", "nested", "attached", "unconnected", "stray", "none"] = "usual"
    """Held as the schema intends, by IfcRelNests (which is invalid in IFC2X3) or by IfcRelConnectsPortToElement;
    as usual but with no IfcRelConnectsPorts; unconnected and all on their element's origin; or absent."""
    directions: Literal["flow", "reversed", "both"] = "flow"
    """Of ports: as the runs were drawn, the other way round, or SOURCEANDSINK."""
    language: Literal["en", "de", "none"] = "en"
    systems: Literal["type", "name", "property", "none"] = "type"
    """Named systems with a predefined type (IFC2X3 has none), with only a name, a vendor property, or nothing."""
    body: Literal["extrusion", "swept_disk", "brep", "tessellation", "mapped"] = "extrusion"
    """Of pipes. With "brep" and "tessellation" all else is a mesh too. IFC2X3 tessellates as a surface model."""
    insulation: Literal["covering", "property", "solid", "mesh", "loose_covering", "proxy", "pipe"] = "covering"
    """A related covering; a property; a second solid of the pipe; one mesh with it; or an unrelated element."""
    roles: bool = False
    """State `Role` and `Fixture` on every type, so that nothing is left to classification."""
    vendor_sets: bool = False
    """Give every element the few small property sets that Revit exports."""
    offset: Vector = ORIGIN
    """Of the site, in m."""
    rotation: float = 0.0
    """Of the site about the vertical, in degrees."""
    shuffle: int | None = None
    """A seed by which the entities are reordered and renumbered."""
    architecture_mb: float = 0.0
    """Add this many megabytes of walls, slabs and furniture."""
    life_cycle: Literal["none", "status", "revit", "archicad"] = "none"
    """Mark the parts as new or existing, and add demolished and temporary ones."""
    values: Literal["inputs", "standard", "standard_and_zeros"] = "inputs"
    """Move into IFC's own sets the inputs that those have a place for; and fill their other places with zeros."""
    storeys: Literal["plain", "above_sea", "terrain", "all_in_one"] = "plain"
    """Numbered, at heights above the sea, with `AboveGround` or with the terrain's height; or one lists everything."""
    taps: Literal["none", "ports_on_basin", "ports_on_tap"] = "none"
    """Nest a tap in each fixture with two ports."""
    shapes_on_parts: bool = False
    misused_classes: bool = False
    """Fixtures as furniture, manifolds as sanitary terminals, radiators as heat exchangers, couplings as sensors."""
    fitments: bool = False
    """Add a grab bar and a towel dispenser to each fixture, as sanitary terminals."""
    inch_tubes: bool = False
    """Draw the pipes with the outside of the nearest copper tube in inches."""
    bare_stubs: bool = False
    """Leave out the material of short pipes."""
    map_conversion: bool = False
    """State a conversion that undoes `offset` and `rotation`."""
    files: Literal["one", "split", "copies"] = "one"
    """For `write_files`: the fixtures and radiators in a second file, or in both."""
