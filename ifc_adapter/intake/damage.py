"""Says what a damaged file has lost, and whether that can be pipework."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

import ifcopenshell
from ifcopenshell import entity_instance

from findings import Finding, listed, report
from ifc_adapter.intake.parse import IFC4X3, Complaint, Parsed
from ifc_adapter.intake.scan import Dropped

_PIPEWORK = frozenset(
    {
        "IfcDistributionElement", "IfcDistributionElementType", "IfcPort", "IfcSystem",
        "IfcBuildingElementProxy", "IfcBuildingElementProxyType", "IfcProxy",
    }
)  # fmt: skip
_JOINTS = frozenset({"IfcRelConnectsPorts", "IfcRelConnectsPortToElement"})
_UNITS = frozenset({"IfcProject", "IfcUnitAssignment", "IfcNamedUnit", "IfcDerivedUnit"})
_VITAL = _PIPEWORK | _JOINTS | {"IfcProject"}
# No result depends on these, though pipework refers to them.
_TRIMMINGS = frozenset(
    {"IfcOwnerHistory", "IfcRepresentationContext", "IfcStyledItem", "IfcPresentationStyle", "IfcPresentationItem"}
)
# Here a value that is not allowed is merely one that is not given.
_DESCRIPTIVE = frozenset({"IfcObjectDefinition", "IfcPropertyDefinition", "IfcProperty"})
_OWNER_HISTORY = 1
_DANGLING = re.compile(r"reference #(\d+) used by instance #\d+ at attribute index (\d+)")
_ROOTED = re.compile(rb"'[\w$]{22}'")
_SCRAP = re.compile(rb"[#$;]")
_PART = re.compile(rb"(\w++)\s*+\(")
_REFERENCE = re.compile(rb"#(\d{1,9})(?!\d)")

_KEYS = {
    "unreadable": "damaged-entity",
    "unknown": "unknown-entity",
    "foreign": "unknown-entity/foreign",
    "duplicate": "duplicate-entity-number",
    "dangling": "dangling-reference",
    "attributes": "damaged-entity/attributes",
    "value": "damaged-entity/value",
}


@dataclass
class _Group:
    """The faults of one cause."""

    labels: list[str] = field(default_factory=list)
    damaged: list[entity_instance] = field(default_factory=list)
    """Entities that lack something. It is grave if pipework depends on them."""
    is_grave: bool = False


def assess(parsed: Parsed, name: str) -> Iterator[Finding]:
    """Yield one finding a cause. It is an error if pipework or its relations may be missing or wrong."""
    groups: dict[str, _Group] = defaultdict(_Group)
    file = parsed.file
    for entry in parsed.dropped:
        _add_dropped(groups[entry.cause], entry, file)
    causes = {entry.number: entry.cause for entry in parsed.dropped}
    miscounted = []
    for complaint in parsed.complaints:
        holder = _entity(file, complaint.number)
        if holder is not None and _is(holder, _TRIMMINGS) and not _DANGLING.search(complaint.message):
            continue  # Ordinary exports break the schema here, and it is nothing to an engineer.
        if holder is not None and "attribute values" in complaint.message:
            miscounted.append(holder)
        else:
            _add_complaint(groups, complaint, holder, causes)
    _add_miscounted(groups, miscounted, file)
    for cause, key in _KEYS.items():
        if cause in groups:
            yield _finding(key, groups[cause], file, name)


def highest_unread_number(parsed: Parsed) -> int:
    """Return the highest entity number that the text uses and the parsed file may not know."""
    texts = [entry.text for entry in parsed.dropped] + [complaint.message.encode() for complaint in parsed.complaints]
    return max((int(number) for text in texts for number in _REFERENCE.findall(text)), default=0)


def _add_dropped(group: _Group, entry: Dropped, file: ifcopenshell.file) -> None:
    label = f"#{entry.number} {entry.ifc_class[:60]}".strip()
    group.labels.append(label if entry.number else repr(entry.text[:30])[1:])
    kinds = _ancestry(entry.ifc_class)
    if entry.cause == "foreign":
        parts = () if entry.ifc_class else _PART.findall(entry.text)
        group.is_grave |= any(_ancestry(part.decode().upper()) & (_VITAL | {"IfcRelationship"}) for part in parts)
    elif not kinds:
        # A whole entity with no GlobalId matters only to those that refer to it. A scrap of one can be anything.
        group.is_grave |= bool((_SCRAP if entry.cause == "unreadable" else _ROOTED).search(entry.text))
    elif kinds & _VITAL or entry.text.count(b";") > 1:  # A second ";" tells of another entity that lost its number.
        group.is_grave = True
    elif "IfcRelationship" in kinds:
        members = (_entity(file, int(number)) for number in _REFERENCE.findall(entry.text)[1:])
        group.damaged += [member for member in members if member is not None and _is(member, _PIPEWORK)]
        group.is_grave |= entry.cause == "unreadable"
    if entry.cause == "duplicate" and (first := _entity(file, entry.number)) is not None:
        group.damaged.append(first)


def _add_complaint(
    groups: dict[str, _Group], complaint: Complaint, holder: entity_instance | None, causes: Mapping[int, str]
) -> None:
    dangling = _DANGLING.search(complaint.message)
    if holder is None or not dangling:
        _add_bad_value(groups["value"], complaint.message, holder)
        return
    missing, attribute = int(dangling[1]), int(dangling[2])
    group = groups[causes.get(missing, "dangling")]
    if missing not in causes:
        group.labels.append(f"{_label(holder)} → #{missing}")
    if attribute == _OWNER_HISTORY and holder.is_a("IfcRoot"):
        return
    if not holder.is_a("IfcRelationship"):
        group.damaged.append(holder)
    elif missing not in causes or _is(holder, _JOINTS) or holder.attribute_name(attribute).startswith("Relating"):
        group.damaged.append(holder)
        # What a storey has lost can be anything, whatever else it holds.
        group.is_grave |= missing not in causes and holder.is_a("IfcRelContainedInSpatialStructure")


def _add_bad_value(group: _Group, message: str, holder: entity_instance | None) -> None:
    group.labels.append(message[:60] if holder is None else _label(holder))
    if holder is None or _is(holder, _UNITS | _JOINTS):
        group.is_grave = True
    elif not _is(holder, _DESCRIPTIVE):
        group.damaged.append(holder)  # A list of coordinates closes up where one is left out.


def _add_miscounted(groups: dict[str, _Group], entities: list[entity_instance], file: ifcopenshell.file) -> None:
    """Where all of a class have another number of attributes, the writer followed another edition of the schema."""
    counts = Counter(entity.is_a() for entity in entities)
    dialect = {kind for kind, count in counts.items() if count == len(file.by_type(kind, include_subtypes=False)) > 1}
    for entity in entities:
        groups["attributes"].labels.append(_label(entity))
        if entity.is_a() not in dialect:
            groups["attributes"].damaged.append(entity)


def _finding(key: str, group: _Group, file: ifcopenshell.file, name: str) -> Finding:
    affected = [entity for entity in _dependants(group.damaged, file) if _is(entity, _VITAL)]
    elements = sorted(str(entity[0]) for entity in affected if entity.is_a("IfcElement") and entity[0])
    values = {"file": name, "count": len(group.labels), "names": listed(group.labels)}
    if not (group.is_grave or affected):
        return report(key, **values)
    grave_key = f"{key}-pipework" if "/" in key else f"{key}/pipework"
    return report(grave_key, elements, **values)


def _dependants(damaged: Iterable[entity_instance], file: ifcopenshell.file) -> Iterator[entity_instance]:
    """Yield `damaged`, and all that is built from it, up to the objects."""
    waiting, seen = list(damaged), set()
    while waiting:
        entity = waiting.pop()
        if entity.id() in seen or _is(entity, _TRIMMINGS):
            continue
        seen.add(entity.id())
        yield entity
        if entity.is_a("IfcRelationship"):
            waiting += [member for member in file.traverse(entity, 1) if member.is_a("IfcObjectDefinition")]
        elif not entity.is_a("IfcObjectDefinition"):
            waiting += file.get_inverse(entity)


def _entity(file: ifcopenshell.file, number: int) -> entity_instance | None:
    try:
        return file.by_id(number)
    except (RuntimeError, OverflowError, TypeError):
        return None


def _label(entity: entity_instance) -> str:
    return f"#{entity.id()} {entity.is_a()}"


def _is(entity: entity_instance, kinds: frozenset[str]) -> bool:
    return not kinds.isdisjoint(_ancestry(entity.is_a().upper()))


def _ancestry(ifc_class: str) -> frozenset[str]:
    """Return a class and its supertypes in any schema; nothing if none knows it."""
    return _ancestries().get(ifc_class, frozenset())


@cache
def _ancestries() -> dict[str, frozenset[str]]:
    ancestries: dict[str, set[str]] = defaultdict(set)
    for schema in ("IFC2X3", "IFC4", IFC4X3):
        for entity in ifcopenshell.schema_by_name(schema).entities():
            ancestor = entity
            while ancestor is not None:
                ancestries[entity.name_uc()].add(ancestor.name())
                ancestor = ancestor.supertype()
    return {name: frozenset(ancestors) for name, ancestors in ancestries.items()}
