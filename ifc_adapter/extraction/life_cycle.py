"""Which elements are demolished, temporary or built already, by their status or their phases."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum

from ifc_adapter.classification.vocabulary import Vocabulary
from ifc_adapter.extraction.drafts import Draft
from ifc_adapter.extraction.facts import Fact, FactReader, Facts

_OF_THE_LIFE_CYCLE = re.compile(
    r"Common\.|phas|r[eé]novat|umbau|bauteil|magicad|ristrutt|rehabilit|ombygg", re.IGNORECASE
)
_IFC_VALUES = ("NEW", "EXISTING", "DEMOLISH", "TEMPORARY")
_TELLS = frozenset({"status", "phase_created", "phase_demolished"})


class Stage(Enum):
    NEW = "new"
    EXISTING = "existing"
    DEMOLISHED = "demolished"
    TEMPORARY = "temporary"
    UNSURE = "unsure"
    """Demolished, by a phase that nothing else names or by a status that may be about something else."""


Staged = tuple[Stage, str]
"""A stage, and the property and value that tell it."""
_NEW: Staged = (Stage.NEW, "")


class LifeCycle:
    """For one file."""

    def __init__(self, vocabulary: Vocabulary, facts: FactReader, drafts: Sequence[Draft]) -> None:
        self._vocabulary = vocabulary
        self._facts = facts
        self._known: dict[tuple[Fact, ...], Staged] = {}
        gone = Counter(
            self._text(draft.facts, "phase_demolished") for draft in drafts if "phase_demolished" in draft.facts
        )
        created = {self._text(draft.facts, "phase_created") for draft in drafts} if gone else set()
        self._unknown = {word for word in gone if word not in created and not self._is_known(word)}
        # A word for "none" in a language that we lack would stand on most elements, and name no phase.
        self.no_phase = {word for word in self._unknown if 2 * gone[word] >= len(drafts)}

    def stage(self, facts: Facts) -> Staged:
        if _TELLS.isdisjoint(facts):
            return _NEW
        key = (*facts.get("status", ()), *facts.get("phase_demolished", ()), *facts.get("phase_created", ()))
        return self._known.get(key) or self._known.setdefault(key, self._work_out(facts))

    def stays(self, facts: Facts) -> bool:
        return self.stage(facts)[0] in (Stage.NEW, Stage.EXISTING)

    def _work_out(self, facts: Facts) -> Staged:
        created, gone = self._text(facts, "phase_created"), self._text(facts, "phase_demolished")
        if gone.strip(" -01<>") and gone not in self.no_phase and not self._vocabulary.names_a("no_phase", gone):
            stage = Stage.TEMPORARY if gone == created else Stage.DEMOLISHED
            stage = Stage.UNSURE if gone in self._unknown else stage
            return stage, f"{facts['phase_demolished'][0].origin} = {gone}"
        for fact in sorted(facts.get("status", ()), key=lambda fact: fact.is_of_type):
            for value in (value for value in self._facts.values(fact) if isinstance(value, str)):
                # "To be demolished" may come with "existing".
                for stage in (Stage.DEMOLISHED, Stage.TEMPORARY, Stage.EXISTING, Stage.NEW):
                    if not self._vocabulary.names_a(stage.value, value):
                        continue
                    # An approval or a drawing has a status too.
                    if value in _IFC_VALUES or _OF_THE_LIFE_CYCLE.search(fact.origin):
                        return stage, f"{fact.origin} = {value}"
                    if stage is Stage.DEMOLISHED:
                        return Stage.UNSURE, f"{fact.origin} = {value}"
        if self._vocabulary.names_a("existing", created):
            return Stage.EXISTING, f"{facts['phase_created'][0].origin} = {created}"
        return _NEW

    def _text(self, facts: Facts, tells: str) -> str:
        return next((value.strip() for _, value in self._facts.texts(facts, tells)), "")

    def _is_known(self, word: str) -> bool:
        if not word.strip(" -<>") or any(map(str.isdigit, word)):
            return True
        return any(self._vocabulary.names_a(sort, word) for sort in ("no_phase", *(stage.value for stage in Stage)))
