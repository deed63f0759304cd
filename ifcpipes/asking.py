"""Gives a run its questions, which are worked out when they are first wanted."""

from dataclasses import replace
from functools import cache

from findings import Question
from ifcpipes.calculation import Job
from ifcpipes.survey import Survey
from writeback.run import Run


def with_questions(survey: Survey, run: Run, job: Job) -> Run:
    @cache
    def questions() -> tuple[Question, ...]:
        from ifcpipes.questions import ask

        return ask(survey, run, job)

    return replace(run, ask=questions)
