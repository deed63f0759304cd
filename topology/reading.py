"""The record of a question about the model: the answer, its evidence, and the runners-up."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

Topic = Literal["role", "service", "inlet", "direction"]

ABOUT_AS_LIKELY = 1.0
"""A lead of less than this leaves the runner-up in the running."""


class Evidence(NamedTuple):
    """What one witness says, in a short phrase. Weights add up: 1 is a hint, 3 is strong, and below 0 is against.

    Evidence with no weight was not weighed against any other: it settled the question by a rule.
    """

    says: str
    weight: float = 0.0


class Option(NamedTuple):
    """One answer: a role, a service, or the GlobalId of an inlet or of a flow pipe."""

    answer: str
    evidence: tuple[Evidence, ...] = ()

    @property
    def score(self) -> float:
        return sum(each.weight for each in self.evidence)

    @property
    def reason(self) -> str:
        """All that speaks for it, the strongest first."""
        in_favour = sorted((each for each in self.evidence if each.weight >= 0), key=lambda each: -each.weight)
        return ", ".join(each.says for each in in_favour)


class Reading(NamedTuple):
    """What `elements` are taken for, or which of them is the inlet."""

    topic: Topic
    elements: tuple[int, ...]
    taken: Option
    runners_up: tuple[Option, ...] = ()
    is_doubtful: bool = False
    """A runner-up is about as likely, and gives other sizes."""

    @property
    def rivals(self) -> tuple[Option, ...]:
        """The runners-up that are about as likely as the answer."""
        return tuple(each for each in self.runners_up if self.taken.score - each.score < ABOUT_AS_LIKELY)


def weigh(topic: Topic, elements: Iterable[int], options: Sequence[Option]) -> Reading:
    """Return the reading that takes the best of `options`, and of equals the first.

    >>> water, drain = Option("cold", (Evidence("narrow", 3),)), Option("drain", (Evidence("it falls", 2.5),))
    >>> reading = weigh("service", [7], [drain, water])
    >>> reading.taken.answer, [rival.answer for rival in reading.rivals]
    ('cold', ['drain'])
    """
    taken, *runners_up = sorted(options, key=lambda option: -round(option.score, 6))
    return Reading(topic, tuple(elements), taken, tuple(runners_up))


def overruled(topic: Topic, element: int, *answers: tuple[str, str]) -> Reading:
    """Return the reading in which each of `answers`, given with its reason, overruled the one before."""
    taken, *earlier = (Option(answer, (Evidence(reason),) if reason else ()) for answer, reason in reversed(answers))
    return Reading(topic, (element,), taken, tuple(earlier))
