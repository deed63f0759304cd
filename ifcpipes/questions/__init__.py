"""Turns a run's open findings into questions: each with its answers as settings, and with what hangs on it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

from findings import Question
from findings.question import is_open
from ifcpipes.calculation import Job
from ifcpipes.questions import gaps
from ifcpipes.questions.assumptions import Assumptions, asked_input
from ifcpipes.questions.effects import weighed
from ifcpipes.questions.offer import Offer
from ifcpipes.questions.trials import State, calculated, is_worse, tried
from ifcpipes.settings.answering import merged
from ifcpipes.survey import Survey
from topology.remarks import narrowed
from writeback.run import Run

MOST_ROUNDS = 5


def ask(survey: Survey, run: Run, job: Job) -> tuple[Question, ...]:
    """Return the run's questions, the weightiest first."""
    if not any(map(is_open, run.findings)):
        return ()
    state = State(survey, run)
    # Trials do not simulate, so they are held against a run that does not either.
    design = State(survey, replace(run, findings=calculated(survey, job).run.findings)) if run.simulated else state
    return weighed(design, job, offers_for(state, job, design))


def proposals(state: State, job: Job) -> list[Offer]:
    """Return the offers for a run, and for what comes to light once their first answers are given."""
    offers: list[Offer] = []
    for _ in range(MOST_ROUNDS):
        own = offers_for(state, job)
        # What is joined or given a load changes all else, so that is settled first.
        changing = [offer for offer in own if not offer.answers[0].taken]
        after = _with_first_answers(state, job, changing)
        if changing and after is None:
            changing = [offer for offer in changing if _with_first_answers(state, job, [offer])]
            after = _with_first_answers(state, job, changing)
        if after is None:
            return [*offers, *(offer for offer in own if offer.answers[0].taken)]
        offers, state = [*offers, *changing], after
    return offers


def _with_first_answers(state: State, job: Job, offers: Sequence[Offer]) -> State | None:
    """Return None unless they make nothing worse. A corrected unit may show a true failure, and stands all the same."""
    patch = reduce(merged, (offer.answers[0].settings for offer in offers), dict[str, Any]())
    after = tried(state, job, patch) if offers else None
    corrects = all(offer.finding.code == "implausible-input" for offer in offers)
    return after if after and (corrects or not is_worse(state, after)) else None


def offers_for(state: State, job: Job, design: State | None = None) -> list[Offer]:
    assumptions, broken = Assumptions(state, job), gaps.Gaps(design or state, job)
    found = [finding for finding in state.run.findings if is_open(finding)]
    offers: list[Offer] = []
    for finding in found:
        cut = list(filter(broken.is_joined, finding.elements)) if finding.code == "assumed-source" else []
        if finding.code in gaps.CODES:
            offers += broken.offers(finding)
        elif cut:
            # What looks like an inlet is the end of a gap.
            offers.append(Offer(narrowed(state.run.model, finding, cut), [broken.joining(cut)]))
            rest = [each for each in finding.elements if each not in cut]
            offers += assumptions.offers(narrowed(state.run.model, finding, rest)) if rest else ()
        else:
            offers += assumptions.offers(finding)
    return list(_each_once(offers))


def _each_once(offers: Iterable[Offer]) -> Iterator[Offer]:
    """Two findings may ask for one input of the same elements. The graver comes first, and its answer ends both."""
    asked: set[tuple[str, str]] = set()
    for offer in offers:
        own = asked_input(offer.answers[0])
        if not own or not own <= asked:
            yield offer
        asked |= own
