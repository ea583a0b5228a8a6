"""A depot's own rules: the rows of hours, counts, runs and patterns, in its own words."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import attrs

from planloom.core import Record, Records, Rule
from planloom.core.forms import Form, Measure
from planloom.core.forms.tables import FormTables
from planloom.core.tables.selectors import Unreadable, items, look_up, negated, read_cell, read_each, weekdays
from planloom.domains.crew.depot import AFTER, OFF, WEEK, DepotData, Duty
from planloom.domains.crew.lines import CycleLine, lines_of

WORK, ANY = "WORK", "ANY"


class TableRule(Rule):
    def __init__(self, name: str, description: str) -> None:
        self.name, self.description = name, description

    def forms(self, problem: Any) -> Iterable[Form]:
        forms: list[Form] = problem.table_forms.get(self.name, [])
        return forms


class _WeekdayMatters(Exception):
    """The row cannot be stated on a line whose days have no weekday."""


def table_forms(depot: DepotData) -> dict[str, list[Form]]:
    """The forms of each table. A row that cannot be used is added to its table's faults."""

    def read(name: str, records: Records) -> list[Form]:
        return list(chain(*read_each(records, lambda record: list(_row_forms(depot, name, record)))))

    return {name: read(name, records) for name, records in depot.tables.items()}


def _row_forms(depot: DepotData, table: str, record: Record) -> Iterator[Form]:
    lines = read_cell(record, "who", lambda who: _chosen_lines(depot, who))
    for together in [lines] if record.values.get("together") else [[line] for line in lines]:
        try:
            yield from FormTables(_Words(depot, together)).forms(table, record)
        except _WeekdayMatters:
            for laps in zip(*(line.weekday_lines for line in together), strict=False):
                yield from FormTables(_Words(depot, laps)).forms(table, _lap_by_lap(record, laps[0]))


def _lap_by_lap(record: Record, line: CycleLine) -> Record:
    """A bound on the whole cycle holds for each lap of it."""
    values = record.values
    if "window" not in values or values["window"] or values["per"] or values["min"] is values["max"] is None:
        return record
    return attrs.evolve(record, values=values | dict.fromkeys(("window", "step"), line.group.days))


def _chosen_lines(depot: DepotData, who: str | None) -> Sequence[CycleLine]:
    known = {line.group.name: line for line in lines_of(depot)}
    inverse, text = negated(who or "")
    chosen = [look_up(name, known, "group") for name in items(text)]
    return [line for line in known.values() if not chosen or (line in chosen) != inverse]


@attrs.frozen
class _Naming:
    """Whether a cell that goes by some names is meant. Equal ones share their measures."""

    words: frozenset[str]
    inverse: bool

    def __call__(self, *names: str) -> bool:
        return (not self.words.isdisjoint([ANY, *names])) != self.inverse


@attrs.frozen
class _Words:
    """The vocabulary of one row, for the lines that it names."""

    depot: DepotData
    chosen: Sequence[CycleLine]

    def lines(self, who: str | None) -> Sequence[CycleLine]:
        return self.chosen

    def kind(self, line: Any, shifts: str) -> Measure:
        return self._measure(line, shifts, timed=False)

    def hours(self, line: Any, shifts: str) -> Measure:
        return self._measure(line, shifts, timed=True)

    def _measure(self, line: CycleLine, shifts: str, timed: bool) -> Measure:
        inverse, text = negated(shifts)
        known = self._known_words()
        words = frozenset(look_up(word, known, "duty or tag") for word in ([text] if text in known else items(text)))
        is_named = _Naming(words, inverse)

        def amount(duty: Duty) -> int:
            return is_named(WORK, duty.name, *duty.tags) * (duty.work_minutes if timed else 1)

        name = "work" + f" on {shifts}" * (not words <= {ANY, WORK} or inverse) if timed else shifts
        idle = {} if timed else {"off": int(is_named(OFF)), "after": int(is_named(AFTER, WORK))}
        if line.first_weekday is None and len(line.laps[0].of_duties(name, amount, timed=timed, **idle).tables) > 1:
            raise _WeekdayMatters
        return line.of_duties(name, amount, timed=timed, **idle)

    def _known_words(self) -> Mapping[str, str]:
        if "words" not in self.depot.derived:
            tags = sorted({tag for duty in self.depot.duties.values() for tag in duty.tags})
            self.depot.derived["words"] = {word: word for word in [WORK, ANY, *tags, *self.depot.cell_numbers]}
        words: Mapping[str, str] = self.depot.derived["words"]
        return words

    def days(self, line: Any, when: str) -> Sequence[int]:
        return sorted({day for item in items(when) for day in self._days(line, item)})

    def _days(self, line: CycleLine, item: str) -> Iterator[int]:
        """Weekdays, day numbers such as 3..5, or weeks such as `week 2` and `week 1..3 Sat..Sun`."""
        numbered = re.fullmatch(r"(weeks?\s*)?(\d{1,6})(?:\.\.(\d{1,6}))?(?:\s+(.+))?", item, re.IGNORECASE)
        days: Iterable[int] = range(line.size)
        if numbered:
            unit, first, last = WEEK if numbered[1] else 1, int(numbered[2]), int(numbered[3] or numbered[2])
            if not 1 <= first <= last <= (most := -(-line.group.days // unit)):
                raise Unreadable(f"expected {'weeks' if numbered[1] else 'days'} 1 to {most} of {line.name}")
            days = (day for day in days if first <= day % line.group.days // unit + 1 <= last)
        try:
            named = weekdays(text) if (text := numbered[4] if numbered else item) else None
        except Unreadable:
            raise Unreadable("expected weekdays, day numbers or weeks, such as Sat|Sun, 3..5 or week 2 Mon") from None
        return (day for day in days if named is None or self.weekday(line, day) in named)

    def weekday(self, line: Any, position: int) -> int:
        if line.first_weekday is None:
            raise _WeekdayMatters
        return int(line.first_weekday + position) % WEEK

    def periods(self, line: Any, unit: str) -> Sequence[range]:
        if unit == "month":
            raise Unreadable("a cycle has no months; give a window of days, such as 28")
        first, length = (self.depot.week_starts - self.weekday(line, 0)) % WEEK, WEEK * (1 + (unit == "fortnight"))
        return [range(day, day + length) for day in range(first, line.size, length)]
