"""Measures what hangs on each question, and ranks the questions by it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from findings import Question, Severity, listed
from findings.question import Texts
from ifcpipes.calculation import Job
from ifcpipes.questions.offer import LANGUAGES, Offer, words
from ifcpipes.questions.trials import Change, State, calculated, change, tried

MOST_TRIALS_A_QUESTION = 2
ZETA_FACTOR = 2


class _Trial(NamedTuple):
    what: Texts
    change: Change


class _Reach(NamedTuple):
    """The systems that a question's elements lie in."""

    systems: str
    pipes: int
    valves: int


def weighed(state: State, job: Job, offers: Sequence[Offer]) -> tuple[Question, ...]:
    """Return the questions, the weightiest first.

    Another answer is tried by calculating again, for as many questions as `limits.max_trial_elements` allows. The rest
    are weighed by the systems that they bear on.
    """
    reaches = _reaches(state, offers)
    order = sorted(range(len(offers)), key=lambda at: (offers[at].finding.severity.rank, -reaches[at].pipes))
    wanted = [(at, turn) for turn in range(MOST_TRIALS_A_QUESTION) for at in order if turn < _count(offers[at])]
    allowed = state.survey.settings.limits.max_trial_elements // max(len(state.run.model.elements), 1)
    trials: dict[int, _Trial] = {}
    for at, turn in wanted[:allowed]:
        trial = _try(state, job, offers[at], turn)
        if trial and (at not in trials or trial.change.weight > trials[at].change.weight):
            trials[at] = trial

    def rank(at: int) -> tuple[bool, bool, float]:
        # Untried, it is taken to change a tenth of what it bears on; with no other answer, at most its own elements.
        guess = min(reaches[at].pipes / 10, math.inf if _count(offers[at]) else len(offers[at].finding.elements))
        decides, changed = trials[at].change.weight if at in trials else (False, guess)
        severity = offers[at].finding.severity
        return severity is not Severity.ERROR, not decides, -(changed + 1) * (4 if severity is Severity.WARNING else 1)

    return tuple(
        Question(offers[at].finding, _effect(offers[at], trials.get(at), reaches[at]), tuple(offers[at].answers))
        for at in sorted(order, key=rank)
    )


def _count(offer: Offer) -> int:
    return 1 if offer.finding.code == "assumed-zeta" else sum(not answer.taken for answer in offer.answers)


def _try(state: State, job: Job, offer: Offer, turn: int) -> _Trial | None:
    if offer.finding.code == "assumed-zeta":
        catalogue = state.survey.catalogue
        doubled = catalogue.model_copy(update={"zeta": {key: ZETA_FACTOR * it for key, it in catalogue.zeta.items()}})
        lossier = calculated(replace(state.survey, catalogue=doubled), job)
        return _Trial(words("answer.double_zeta"), change(state, lossier))
    answer = [answer for answer in offer.answers if not answer.taken][turn]
    after = tried(state, job, answer.settings)
    return after and _Trial(answer.labels, change(state, after))


def _reaches(state: State, offers: Sequence[Offer]) -> list[_Reach]:
    elements, systems = state.run.model.elements, state.run.systems
    members = [{system.origin, *(index for row in system.sections for index in row.elements)} for system in systems]
    pipes = [{index for index in own if elements[index].is_pipe} for own in members]
    index_of = {element.global_id: index for index, element in enumerate(elements)}
    reaches = []
    for offer in offers:
        named = {index_of.get(global_id) for global_id in offer.finding.elements}
        met = [at for at, own in enumerate(members) if not named or not own.isdisjoint(named)]
        names, valves = [systems[at].name for at in met], sum(len(systems[at].valves) for at in met)
        reaches.append(_Reach(listed(names), len(set().union(*(pipes[at] for at in met))), valves))
    return reaches


def _effect(offer: Offer, trial: _Trial | None, reach: _Reach) -> Texts:
    if trial is None and not reach.systems:
        return words("effect.outside", count=len(offer.finding.elements))
    if trial is None:
        return words("effect.reach_valves" if reach.valves else "effect.reach", **reach._asdict())
    changed = trial.change._asdict()
    parts = [words(f"effect.{key}", count=changed[key]) for key in ("sizes", "valves", "pumps") if changed[key]]
    parts += [words(f"effect.{key}", codes=", ".join(changed[key])) for key in ("raised", "cleared") if changed[key]]
    parts = parts or [words("effect.nothing")]
    joined = {language: ", ".join(part[language] for part in parts) for language in LANGUAGES}
    return words("effect.changes", what=trial.what, changes=joined)
