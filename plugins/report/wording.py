"""A plan's values and a rule's messages in a planner's words."""

import re
from collections.abc import Iterable
from typing import Any

from planloom.core import Problem, Task
from planloom.plugins.report.language import built_in, noun

_NAME = re.compile(r"\b[a-z]+(?:_[a-z]+)+\b(?!\.(?:csv|txt))")


def glossed(problem: Problem, column: str, value: Any) -> str:
    if value in (None, ""):
        return "–"
    gloss = problem.gloss(column, value)
    return f"{value} ({built_in(gloss)})" if gloss else str(value)


def terms_in_words(problem: Problem, terms: Iterable[tuple[str, Any]]) -> str:
    """Such as "group Main, day 25 (Thu of week 4)". Empty columns are left out."""
    told = ((column, value) for column, value in terms if value not in (None, ""))
    return ", ".join(f"{noun(column)} {glossed(problem, column, value)}" for column, value in told)


def plain(message: str, task: Task) -> str:
    """The message with the names of the task's rules, metrics and settings as words. Other names stay as typed."""

    def spelt(match: re.Match[str]) -> str:
        known = {*task.settings, *task.rule_weights, *(metric.name for metric in task.metrics)}
        return match[0].replace("_", " ") if match[0] in known else match[0]

    return _NAME.sub(spelt, message) if "_" in message else message


def described(note: str) -> str:
    """A domain's description of a rule, metric, column or setting, which holds no name of the user's."""
    return _NAME.sub(lambda match: match[0].replace("_", " "), built_in(note))
