"""Which elements are demolished, temporary or built already, by their status or their phases."""

import re
from collections.abc import Sequence
from enum import Enum

from ifc_adapter.classification.vocabulary import Vocabulary
from ifc_adapter.extraction.drafts import Draft
from ifc_adapter.extraction.facts import Fact, FactReader, Facts
from ifc_adapter.terms import Role

_OF_THE_LIFE_CYCLE = re.compile(r"Common\.|phas|r[eé]novat|umbau|bauteil|magicad", re.IGNORECASE)
_TELLS = frozenset({"status", "phase_created", "phase_demolished"})


class Stage(Enum):
    NEW = "new"
    EXISTING = "existing"
    DEMOLISHED = "demolished"
    TEMPORARY = "temporary"


Staged = tuple[Stage, str]
"""A stage, and the property and value that tell it."""
_NEW: Staged = (Stage.NEW, "")


class LifeCycle:
    """For one file."""

    def __init__(self, vocabulary: Vocabulary, facts: FactReader, drafts: Sequence[Draft]) -> None:
        self._vocabulary = vocabulary
        self._facts = facts
        self._known: dict[tuple[Fact, ...], Staged] = {}
        # A word for "none" in a language that we lack would stand on every element, and name no phase.
        pipes = [draft.facts for draft in drafts if draft.verdict.thing.role is Role.PIPE]
        is_on_all = all("phase_demolished" in each for each in pipes)
        words = {self._text(each, "phase_demolished") for each in pipes} if is_on_all else set()
        self.no_phase = {word for word in words if len(words) == 1 and not self._is_a_phase(word, pipes)}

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
            return stage, f"{facts['phase_demolished'][0].origin} = {gone}"
        for fact in sorted(facts.get("status", ()), key=lambda fact: fact.is_of_type):
            for value in (value for value in self._facts.values(fact) if isinstance(value, str)):
                # "To be demolished" may come with "existing".
                for stage in (Stage.DEMOLISHED, Stage.TEMPORARY, Stage.EXISTING, Stage.NEW):
                    # An approval or a drawing may be "temporary" too.
                    is_meant = stage is not Stage.TEMPORARY or _OF_THE_LIFE_CYCLE.search(fact.origin)
                    if is_meant and self._vocabulary.names_a(stage.value, value):
                        return stage, f"{fact.origin} = {value}"
        if self._vocabulary.names_a("existing", created):
            return Stage.EXISTING, f"{facts['phase_created'][0].origin} = {created}"
        return _NEW

    def _text(self, facts: Facts, tells: str) -> str:
        return next((value.strip() for _, value in self._facts.texts(facts, tells)), "")

    def _is_a_phase(self, word: str, pipes: Sequence[Facts]) -> bool:
        if any(map(str.isdigit, word)) or any(self._vocabulary.names_a(stage.value, word) for stage in Stage):
            return True
        return any(self._text(facts, "phase_created") == word for facts in pipes)
