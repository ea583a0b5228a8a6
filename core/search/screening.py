"""Telling at once that some changed cells break a rule of their own line, in a plan too large to check for each."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from planloom.core.forms.cells import LineReading
from planloom.core.forms.form import Form
from planloom.core.forms.lines import Line
from planloom.core.rules.remainder import forms_of
from planloom.core.rules.task import Task


class _Changed(LineReading):
    def __init__(self, numbers: list[int]) -> None:
        super().__init__(None)
        self._own = numbers

    def numbers(self, line: Line) -> list[int]:
        return self._own


class Screen:
    """Knows only the hard forms that lie on one line, so a change that it passes may still break something."""

    def __init__(self, task: Task, schedule: Any) -> None:
        self._reading, self._forms = LineReading(schedule), defaultdict[Line, list[Form]](list)
        self._amounts: dict[Form, int] = {}
        for rule in task.rules:
            for form in forms_of(rule, task.problem) or ():
                if len(form.lines) == 1 and task.weight(rule, form.weight) is None:
                    self._forms[form.lines[0]].append(form)

    def breaks(self, line: Line, changes: Mapping[int, int]) -> bool:
        """`changes` gives positions the numbers of other values."""
        numbers = list(self._reading.numbers(line))
        for position, number in changes.items():
            numbers[position] = number
        changed, forms = _Changed(numbers), self._forms[line]
        for form in forms:
            if (amount := _amount(form, changed)) and amount > self._amount_now(form):
                # The next change is likely to break the same.
                self._forms[line] = [form, *(each for each in forms if each is not form)]
                return True
        return False

    def _amount_now(self, form: Form) -> int:
        if form not in self._amounts:
            self._amounts[form] = _amount(form, self._reading)
        return self._amounts[form]


def _amount(form: Form, reading: LineReading) -> int:
    return sum(breach.amount for breach in form.breaches(reading))
