"""The answers to the analyst's own comparisons, alert rules and closing plans."""

from collections.abc import Callable
from typing import Any, NamedTuple

from tailcore.choices import AlertRule, Choice, Choices, ClosingPlan, Comparison
from tailcore.errors import TailcoreError
from tailcore.report import wording as words
from tailcore.report.alert_rule import alert_rule
from tailcore.report.analysis import Analysis
from tailcore.report.answer import Answer
from tailcore.report.closing_plan import closing_plan
from tailcore.report.comparison import comparison

_QUESTIONS: dict[type[Choice], Callable[[Analysis, Any], Answer]] = {
    Comparison: comparison,
    AlertRule: alert_rule,
    ClosingPlan: closing_plan,
}


class Answered(NamedTuple):
    choice: Choice
    answer: Answer


def answered(analysis: Analysis, choices: Choices) -> list[Answered]:
    """One for each choice that was made. Where the data cannot support it, its sentence says why."""
    answers = []
    for kind, ask in _QUESTIONS.items():
        for choice in choices.of(kind):
            try:
                answer = ask(analysis, choice)
            except TailcoreError as error:
                answer = Answer(cautions=[words.unanswered(str(error))])
            answers.append(Answered(choice, answer))
    return answers
