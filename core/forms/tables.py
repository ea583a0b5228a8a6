"""The rows of hours, counts, runs and patterns become forms, in the words of any domain."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, product
from typing import Any, Protocol

import attrs

from planloom.core.forms.form import Form
from planloom.core.forms.lines import Line, Measure
from planloom.core.forms.pattern import Pattern
from planloom.core.forms.runs import Runs
from planloom.core.forms.total import Tally, Total
from planloom.core.tables.notices import warn
from planloom.core.tables.records import Record, Records
from planloom.core.tables.selectors import Rejected, Unreadable, read_cell, read_each, weekdays

LONGEST_PATTERN, LONGEST_WINDOW = 60, 1000
# A step such as OFF+ lasts up to so many days, and a pattern has so many such steps at most.
LONGEST_STEP, MOST_LONG_STEPS = 6, 2


class Vocabulary(Protocol):
    """What a domain's cells mean. Each raises `Unreadable` with the remedy. Equal texts give the same measure."""

    def lines(self, who: str | None) -> Sequence[Line]: ...

    def kind(self, line: Line, shifts: str) -> Measure:
        """1 for these shifts."""

    def hours(self, line: Line, shifts: str) -> Measure:
        """The working minutes of these shifts."""

    def days(self, line: Line, when: str) -> Sequence[int]: ...

    def weekday(self, line: Line, position: int) -> int:
        """0 for Monday."""

    def periods(self, line: Line, unit: str) -> Sequence[range]:
        """The calendar's weeks, fortnights or months that touch the line, each whole."""


def sides(record: Record) -> list[dict[str, Any]]:
    """The arguments of a form for the row's min, and of one for its max. Each has its own weight."""
    lower, upper = record["min"], record["max"]
    if lower is None and upper is None:
        raise Rejected("min", "give min, max or both")
    if lower is not None and upper is not None and lower > upper:
        raise Rejected("min", f"is above the max of {record.texts['max']}; lower it")
    weights = [record.values.get(column, record.values.get("weight")) for column in ("under_weight", "over_weight")]
    both = ({"lower": lower, "weight": weights[0]}, {"upper": upper, "weight": weights[1]})
    return [side for side, bound in zip(both, (lower, upper), strict=True) if bound is not None]


@attrs.frozen
class FormTables:
    """`run_edges` serves the rows of runs that leave their own empty."""

    words: Vocabulary
    run_edges: str = "open"

    def read(self, table: str, records: Records) -> list[Form]:
        """The forms of all rows. A row that cannot be used is added to the records' faults."""
        return list(chain(*read_each(records, lambda record: self.forms(table, record))))

    def forms(self, table: str, record: Record) -> list[Form]:
        lines = read_cell(record, "who", self.words.lines)
        if table != "runs" and record["window"] is None and record["step"] != 1:
            warn(f"{table}, row {record.row}: step is not used without a window; give one, or empty the cell")
        if table in ("hours", "counts"):
            groups = [lines] if record["together"] else [[line] for line in lines]
            return [form for group in groups for form in self._totals(table, record, group)]
        read = self._runs if table == "runs" else self._patterns
        return [form for line in lines for form in read(record, line)]

    def _runs(self, record: Record, line: Line) -> Iterator[Form]:
        """A short run costs its weight once, unless `per_day`, and a long one for each day too many."""
        kind, edges = read_cell(record, "shift", lambda text: self.words.kind(line, text)), record["edges"]
        open_start, open_end = ((edges or self.run_edges) in ("open", side) for side in ("open_start", "open_end"))
        for side in sides(record):
            once = "lower" in side and not record["per_day"]
            yield Runs(line, kind, open_start=open_start, open_end=open_end, once=once, **side)

    def _sequences(self, line: Line, text: str) -> list[list[Measure]]:
        """The steps of each sequence of days that the text stands for."""
        parts, choices = [part.strip() for part in text.split(">")], list[list[list[Measure]]]()
        if not all(parts) or len(parts) > LONGEST_PATTERN:
            raise Unreadable(f"expected up to {LONGEST_PATTERN} days joined by >, such as N > OFF > D")
        for at, part in enumerate(parts):
            try:
                choices.append([[self.words.kind(line, part)]])
            except Unreadable:
                if not part.endswith("+"):
                    raise
                # At either end one day is as good as several.
                kind, longest = self.words.kind(line, part[:-1].strip()), LONGEST_STEP if 0 < at < len(parts) - 1 else 1
                choices.append([[kind] * length for length in range(1, longest + 1)])
        if sum(len(each) > 1 for each in choices) > MOST_LONG_STEPS:
            raise Unreadable(f"expected at most {MOST_LONG_STEPS} steps with a +")
        return [list(chain(*each)) for each in product(*choices)]

    def _patterns(self, record: Record, line: Line) -> Iterator[Form]:
        starts, since = None, f" from {record['starts']}" if record["starts"] else ""
        if record["starts"]:
            named = read_cell(record, "starts", weekdays)
            starts = [day for day in range(line.first, line.size) if self.words.weekday(line, day) in named]
        reason = f"{record['pattern']} is forbidden{since}"
        sequences = read_cell(record, "pattern", lambda text: self._sequences(line, text))
        patterns = [Pattern(line, steps, starts=starts, reason=reason) for steps in sequences]
        windows = self._windows(record, [line])
        if record["min"] is None and record["max"] is None:
            if windows is not None:
                raise Rejected("per" if record["per"] else "window", "says nothing without min or max; give one")
            yield from (attrs.evolve(pattern, weight=record["weight"]) for pattern in patterns)
            return
        for side in sides(record):
            chosen = windows and _judged(windows, [line], side)
            yield Tally(patterns, record["pattern"] + since, windows=chosen, **side)

    def _totals(self, table: str, record: Record, lines: Sequence[Line]) -> Iterator[Form]:
        line, measuring = lines[0], self.words.hours if table == "hours" else self.words.kind
        if any((other.size, other.values) != (line.size, line.values) for other in lines[1:]):
            raise Rejected("together", "only rosters of one length and with the same shifts add up; narrow who")
        measure = read_cell(record, "shift", lambda text: measuring(line, text))
        days = read_cell(record, "when", lambda text: self.words.days(line, text)) if record["when"] else None
        windows, who = self._windows(record, lines, days), (record["who"] or "Everyone") if len(lines) > 1 else ""
        for side in sides(record):
            whole = Total(lines, measure, windows=None if days is None else [days], who=who, **side)
            if windows is None:
                yield whole
                continue
            chosen: Sequence[Sequence[int]] = _judged(windows, lines, side)
            if days is not None:
                named = {*days, *self._past_days(line, record["when"])}
                chosen = [[day for day in window if line.place(day) in named] for window in chosen]
            yield from excusing_history(whole, chosen)

    def _past_days(self, line: Line, when: str) -> list[int]:
        """Only weekdays name days of the history."""
        named = _weekdays_in(when)
        return [day for day in range(line.first, 0) if self.words.weekday(line, day) in named]

    def _windows(
        self, record: Record, lines: Sequence[Line], days: Sequence[int] | None = None
    ) -> Sequence[range] | None:
        """None for the whole. On an open line they reach back into history, and the last may be cut short. Where
        `days` are one stretch of dates, the steps count from its first."""
        line, length, step = lines[0], record["window"], record["step"]
        if record["per"]:
            if length is not None:
                raise Rejected("per", "give per or window, not both")
            return read_cell(record, "per", lambda unit: self.words.periods(line, unit))
        if length is None:
            return None
        if length > max(LONGEST_WINDOW, line.size):
            raise Rejected("window", f"expected at most {max(LONGEST_WINDOW, line.size)} days")
        if line.cyclic:
            return line.windows(length, step)
        dated = days and len(days) == days[-1] - days[0] + 1 and not _weekdays_in(record["when"])
        back = min(length - 1, max(len(each.history) for each in lines)) // step * step
        start = days[0] if days and dated and step > 1 else -back
        end = min(line.size, max(start, line.size - length) + step)
        return [range(first, first + length) for first in range(start, end, step)]


def _weekdays_in(when: str) -> tuple[int, ...]:
    try:
        return weekdays(when)
    except Unreadable:
        return ()


def _judged(windows: Sequence[range], lines: Sequence[Line], side: dict[str, Any]) -> list[range]:
    """A window that is known only in part is held to the maximum alone."""
    if lines[0].cyclic:
        return list(windows)
    firsts, size = [line.first for line in lines], lines[0].size
    if "lower" in side:
        return [window for window in windows if window.start >= max(firsts) and window.stop <= size]
    return [range(max(window.start, min(firsts)), min(window.stop, size)) for window in windows]


def excusing_history(whole: Total, windows: Sequence[Sequence[int]]) -> Iterator[Total]:
    """What the history alone has over a maximum is not this plan's fault, and is let off."""
    by_excess = defaultdict[int, list[Sequence[int]]](list)
    for window in windows:
        if not window or window[-1] < 0:
            continue
        past = 0
        if whole.upper is not None and window[0] <= 0:
            past = sum(
                measure.at(day)[line.history[day]]
                for line in whole.lines
                for measure, days in whole.parts(line, window)
                for day in days
                if day < 0
            )
        by_excess[max(0, past - (whole.upper or 0))].append(window)
    return (attrs.evolve(whole, windows=alike, carried=-excess) for excess, alike in by_excess.items())
