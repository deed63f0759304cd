"""The draft of the settings: those that were given, and a commented value for each gap.

A line that starts with "# " holds a value, and one that starts with "## " explains. So an editor's "uncomment" over
the whole file leaves valid settings.
"""

import os
import textwrap
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from findings import Language, OutputError, SettingsError, listed
from ifc_adapter.text import read_toml
from ifcpipes.calculation import Job
from ifcpipes.inspection.selectors import Selectors, by_id
from ifcpipes.inspection.toml_text import WIDTH, assignment, assignments, literal
from ifcpipes.inspection.words import Words, one_line, quoted
from ifcpipes.questions import proposals
from ifcpipes.questions.offer import Offer
from ifcpipes.questions.trials import State
from ifcpipes.replacing import sealed
from ifcpipes.settings import Settings
from ifcpipes.settings.tables import FILE_KEYS
from ifcpipes.survey import Survey
from writeback.run import Run

LISTS_OF_TABLES = ("element", "waiver")


BY_TYPE = frozenset(
    {"Fixture", "HeatLoad", "Role", "Kind", "FixedPressureLoss", "MinFlowPressure", "Product", "Material"}
)
"""The inputs that hold for a type, and so for its elements in the next export too."""


def draft(survey: Survey, run: Run, language: Language, folder: Path | None) -> str:
    offers = proposals(State(survey, run), Job("size"))
    lines = _Draft(survey, run, offers, Words(language)).lines(_given(survey.settings, folder))
    return sealed("".join(f"{line}\n" for line in (*lines, "")))


def refuse_losing(path: Path, text: str) -> None:
    """Raise `OutputError` if `path` holds settings that `text` lacks, as a draft does once somebody has checked it."""
    try:
        earlier = read_toml(path, SettingsError) if path.is_file() else {}
    except SettingsError:
        return
    if not _holds(tomllib.loads(text), earlier):
        raise OutputError(f'"{path}" holds settings that the draft would overwrite: delete it, or give another name.')


def _holds(new: Any, earlier: Any) -> bool:
    if isinstance(earlier, dict):
        return all(_holds(new.get(key) if isinstance(new, dict) else None, value) for key, value in earlier.items())
    return bool(earlier in ([], new))


def _given(settings: Settings, folder: Path | None) -> dict[str, Any]:
    """Return only what the user has set: a default that is spelt out would count as confirmed."""
    given = settings.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    given |= {key: [_seen_from(folder, path) for path in getattr(settings, key)] for key in FILE_KEYS}
    return {key: value for key, value in given.items() if value not in ([], {})}


def _seen_from(folder: Path | None, path: Path) -> str:
    try:
        return (
            path.resolve() if folder is None else Path(os.path.relpath(path.resolve(), folder.resolve()))
        ).as_posix()
    except ValueError:  # They are on different drives.
        return path.resolve().as_posix()


class _Draft:
    def __init__(self, survey: Survey, run: Run, offers: Iterable[Offer], words: Words) -> None:
        self.run, self.words, self.selectors = run, words, Selectors(survey.sources)
        self.by_id = {element.global_id: element for element in run.model.elements}
        catalogue = survey.catalogue
        materials = [key for key, series in catalogue.pipes.items() if series.sizes]
        self.choices = {"Fixture": list(catalogue.fixtures), "type": list(catalogue.buildings), "material": materials}
        self.by_table: dict[str, list[Offer]] = defaultdict(list)
        for offer in offers:
            for table in offer.answers[0].settings:
                self.by_table[table].append(offer)

    def lines(self, given: dict[str, Any]) -> Iterator[str]:
        yield from _explained(self.words("draft.head", files=", ".join(self.run.file_names)))
        yield from _explained(self.words("draft.usage"))
        lists = {key: given.pop(key, []) for key in LISTS_OF_TABLES}
        plain = {key: value for key, value in given.items() if not isinstance(value, dict)}
        yield from ["", *assignments(plain)] if plain else ()
        for name in (name for name in Settings.model_fields if name not in (*plain, *lists)):
            yield from self._table(name, given.get(name, {}))
        corrections = [offer for offer in self.by_table["element"] if offer.finding.code == "implausible-input"]
        proposed = [offer for offer in self.by_table["element"] if offer.finding.code != "implausible-input"]
        yield from self._answers([*proposed, *self.by_table["waiver"]])
        # Of several rules the last one holds. That must be the user's, unless it is the one to be corrected.
        if lists["element"] and proposed:
            yield from ("", *_explained(self.words("draft.your_rules")))
        for name, tables in lists.items():
            for table in tables:
                yield from ("", f"[[{name}]]", *assignments(table))
        yield from self._answers(corrections)

    def _answers(self, offers: Iterable[Offer]) -> Iterator[str]:
        for offer in offers:
            settings = offer.answers[0].settings
            yield from ("", *self._question(offer))
            for rule in settings.get("element", ()):
                yield from self._rules(rule)
            for waiver in settings.get("waiver", ()):
                yield from _commented(["[[waiver]]", *assignments(waiver)])

    def _question(self, offer: Offer) -> Iterator[str]:
        language, (first, *others) = self.words.language, offer.answers
        yield from _explained(f"{offer.finding.code}: {offer.finding.text(language)}")
        yield from _explained(self.words("draft.proposed", label=first.text(language)))
        keys = (key for table in first.settings.values() for own in _tables(table) for key in own)
        choices = next((self.choices[key] for key in keys if key in self.choices), None)
        if choices or others:
            labels = ", ".join(choices) if choices else "; ".join(answer.text(language) for answer in others)
            yield from _explained(self.words("draft.others", labels=labels))

    def _table(self, name: str, table: dict[str, Any]) -> Iterator[str]:
        offered = {key: offer for offer in reversed(self.by_table[name]) for key in offer.answers[0].settings[name]}
        if not (table or offered):
            return
        yield from ("", f"[{name}]")
        given_joins = table.pop("join", []) if offered.pop("join", None) else None
        yield from assignments(table)
        for key, offer in reversed(offered.items()):
            yield from self._question(offer)
            # A key cannot stand twice, so one that the user gave is only remarked on.
            yield from () if key in table else _commented(assignment(key, offer.answers[0].settings[name][key]))
        if given_joins is not None:
            yield from ("join = [", *(f"  {literal(pair)}," for pair in given_joins), *self._joins(), "]")

    def _joins(self) -> Iterator[str]:
        written: set[tuple[str, ...]] = set()
        for offer in self.by_table["connections"]:
            pairs = [pair for pair in offer.answers[0].settings["connections"]["join"] if tuple(pair) not in written]
            written.update(map(tuple, pairs))
            yield from self._question(offer) if pairs else ()
            yield from (f"#   {literal(pair)},  # {one_line(' - '.join(map(self._name, pair)))}" for pair in pairs)

    def _rules(self, rule: Mapping[str, Any]) -> Iterator[str]:
        values = {key: value for key, value in rule.items() if key != "select"}
        elements = [self.by_id[global_id] for global_id in rule["select"]]
        # One pipe of a type is the inlet, or stands for a loop.
        is_of_types = values.keys() <= BY_TYPE and ("Material" in values or not any(each.is_pipe for each in elements))
        is_of_types &= values.get("Role") != "source"
        for select, own in self.selectors.by_type(elements) if is_of_types else by_id(elements):
            names = listed(self._name(each.global_id) for each in own)
            yield f"# [[element]]  # {one_line(f'{len(own)} x {names}')}"
            yield from _commented(assignments({"select": select[0] if len(select) == 1 else select, **values}))

    def _name(self, global_id: str) -> str:
        element = self.by_id[global_id]
        return quoted(element.name or element.type_name or element.ifc_class)


def _tables(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _explained(text: str) -> list[str]:
    return [f"## {line}" for line in textwrap.wrap(one_line(text), WIDTH, break_on_hyphens=False)]


def _commented(lines: Iterable[str]) -> Iterator[str]:
    return (f"# {line}" for line in lines)
