"""Attributes by index, which is several times faster than by name. In a damaged file they can be of any type."""

from typing import Any

Entity = Any

CORRUPT = (AttributeError, LookupError, RuntimeError, TypeError, ValueError)
"""What reading a damaged entity can raise."""

NO_SUCH_ATTRIBUTE = 0xFFFFFFFF

# The same in every schema.
GLOBAL_ID, NAME, DESCRIPTION, OBJECT_TYPE, REPRESENTATION, TAG = 0, 2, 3, 4, 6, 7


def attribute(entity: Entity, index: int) -> Any:
    """Return an attribute, or None if the entity has none there."""
    try:
        return entity.get_argument(index)
    except CORRUPT:
        return None


def text(entity: Entity, index: int) -> str:
    """Return an attribute if it is text, else ""."""
    try:
        value = entity.get_argument(index)
    except CORRUPT:
        return ""
    return value if type(value) is str else ""


def optional(entity: Entity, name: str) -> Any:
    """Return an attribute that only some classes have. A miss by `getattr` would load the schema's rules."""
    index = entity.get_argument_index(name) if hasattr(entity, "is_a") and entity.id() else NO_SUCH_ATTRIBUTE
    return None if index == NO_SUCH_ATTRIBUTE else attribute(entity, index)


def named(entity: Entity, name: str) -> str:
    """Return a text attribute that only some classes have, or ""."""
    value = optional(entity, name)
    return value if isinstance(value, str) else ""


def is_a(value: object, ifc_class: str) -> bool:
    """Tell whether `value`, which may be anything, is an entity of `ifc_class`."""
    check = getattr(value, "is_a", None)
    return check is not None and bool(check(ifc_class))


def members(value: object) -> tuple[Entity, ...]:
    """Return the entities in a list attribute, or the single one that stands in its place."""
    items = value if isinstance(value, tuple) else (value,)
    return tuple(item for item in items if hasattr(item, "is_a"))


def exporter_of(file: Entity) -> str:
    """Return all that a file says of the programs that wrote it."""
    names = [text(application, 2) for application in file.by_type("IfcApplication")]
    try:
        header = file.header.file_name
        return " ".join([*names, str(header.originating_system), str(header.preprocessor_version)])
    except CORRUPT:
        return " ".join(names)
