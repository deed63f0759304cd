"""How a model is to be read."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike

from ifc_adapter.intake.limits import DEFAULT_LIMITS, Limits
from ifc_adapter.rules import Rule


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """The user's say in reading. Where a collection of keys is empty, inputs are not checked against it."""

    rules: Sequence[Rule] = ()
    """Later ones win."""
    vocabularies: Sequence[str | PathLike[str]] = ()
    profiles: Sequence[str | PathLike[str]] = ()
    limits: Limits = DEFAULT_LIMITS
    fixture_keys: Collection[str] = ()
    material_keys: Collection[str] = ()
    building_types: Collection[str] = ()
    locate_fixtures: bool = True
    """Find the space of each fixture from its position. Without it, only spaces that state inputs are measured."""
    keep_existing: bool | None = None
    """Lock the sizes of the pipes that the model marks as existing. None if the user has not said."""

    @property
    def keys(self) -> Mapping[str, Collection[str]]:
        """The valid choices, as `parse_rule` takes them."""
        return {"fixture": self.fixture_keys, "material": self.material_keys, "building_type": self.building_types}
