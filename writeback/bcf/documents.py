"""The XML documents in a BCF archive. Their schemas fix the order of all elements."""

import uuid
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from lxml import etree
from lxml.builder import E, ElementMaker

from findings import Finding, Language, Severity
from ifc_adapter.records import Element
from writeback.bcf.dates import Dates
from writeback.report.words import name_of, printable, shortened, words_in
from writeback.run import Run

Version = Literal["2.1", "3.0"]
Xml = Any

AUTHOR = "ifcpipes"
TITLE_LENGTH = 120
TYPES = {Severity.ERROR: "Error", Severity.WARNING: "Warning", Severity.NOTE: "Info"}
PRIORITIES = {Severity.ERROR: "High", Severity.WARNING: "Normal", Severity.NOTE: "Low"}
OPEN, CLOSED = "Open", "Closed"
_PARTLY_SHOWN = {
    "en": " The viewpoints select {} of the {} elements; the JSON result lists all.",
    "de": " Die Ansichten wählen {} der {} Bauteile aus; das JSON-Ergebnis nennt alle.",
}
_XSD = "http://www.w3.org/2001/XMLSchema"


class Topic(NamedTuple):
    guid: uuid.UUID
    number: int
    finding: Finding
    elements: Sequence[Element]
    """Those of the finding's that are pipework."""

    def guid_of(self, part: str) -> str:
        return str(uuid.uuid5(self.guid, part))


class View(NamedTuple):
    guid: str
    name: str
    document: bytes
    snapshot_name: str
    snapshot: bytes
    element_count: int


def project_files(run: Run, project_id: uuid.UUID, version: Version) -> Iterator[tuple[str, bytes]]:
    name = printable(run.model.name).strip()
    project = E.Project(*([E.Name(name)] if name else []), ProjectId=str(project_id))
    choices = [
        ("TopicTypes", "TopicType", "TopicType", [*TYPES.values()]),
        ("TopicStatuses", "TopicStatus", "TopicStatus", [OPEN, CLOSED]),
        ("Priorities", "Priority", "Priority", [*PRIORITIES.values()]),
        ("TopicLabels", "TopicLabel", "TopicLabel", sorted({finding.code for finding in run.findings})),
        ("Users", "User", "UserIdType", [AUTHOR]),
    ]
    if version == "2.1":
        xs = ElementMaker(namespace=_XSD, nsmap={"xs": _XSD})
        types = (
            xs.simpleType(xs.restriction(*(xs.enumeration(value=value) for value in values), base=base), name=base)
            for _, _, base, values in choices
        )
        yield "bcf.version", document(E.Version(E.DetailedVersion(version), VersionId=version))
        yield "project.bcfp", document(E.ProjectExtension(project, E.ExtensionSchema("extensions.xsd")))
        yield "extensions.xsd", document(xs.schema(xs.redefine(*types, schemaLocation="markup.xsd")))
    else:
        lists = (E(group, *(E(tag, value) for value in values)) for group, tag, _, values in choices)
        yield "bcf.version", document(E.Version(VersionId=version))
        yield "project.bcfp", document(E.ProjectInfo(project))
        yield "extensions.xml", document(E.Extensions(*lists))


def markup(run: Run, topic: Topic, views: Sequence[View], dates: Dates, language: Language, version: Version) -> bytes:
    finding, is_old = topic.finding, version == "2.1"
    files = [E.File(E.Filename(printable(name).strip() or "model.ifc")) for name in run.file_names or [""]]
    modified = (dates.waived if finding.waiver else dates.modified).isoformat()
    shown, count = sum(view.element_count for view in views), len(finding.elements)
    remark = _PARTLY_SHOWN[language].format(shown, count) if shown < count else ""
    body = E.Topic(
        E.Title(_title(topic, language)),
        E.Priority(PRIORITIES[finding.severity]),
        *([E.Index(str(topic.number)), E.Labels(finding.code)] if is_old else [E.Labels(E.Label(finding.code))]),
        E.CreationDate(dates.created.isoformat()),
        E.CreationAuthor(AUTHOR),
        E.ModifiedDate(modified),
        E.ModifiedAuthor(AUTHOR),
        E.Description(printable(finding.text(language)) + remark),
        Guid=str(topic.guid),
        TopicType=TYPES[finding.severity],
        TopicStatus=CLOSED if finding.waiver else OPEN,
    )
    comments = []
    if finding.waiver:
        reason = printable(f"{words_in(language)('severity.waived')}: {finding.waiver}")
        comments.append(
            E.Comment(E.Date(modified), E.Author(AUTHOR), E.Comment(reason), Guid=topic.guid_of(ascii(finding.waiver)))
        )
    tag = "Viewpoints" if is_old else "ViewPoint"
    listed = [E(tag, E.Viewpoint(view.name), E.Snapshot(view.snapshot_name), Guid=view.guid) for view in views]
    if is_old:
        return document(E.Markup(E.Header(*files), body, *comments, *listed))
    body.extend([E.Comments(*comments), E.Viewpoints(*listed)])
    return document(E.Markup(E.Header(E.Files(*files)), body))


def _title(topic: Topic, language: Language) -> str:
    title, others = topic.finding.title(language), len(topic.finding.elements) - 1
    if not topic.elements:
        return title
    named = shortened(printable(" ".join(f"{title}: {name_of(topic.elements[0])}".split())), TITLE_LENGTH)
    return f"{named} (+{others})" if others else named


def document(root: Xml) -> bytes:
    return bytes(etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True))
