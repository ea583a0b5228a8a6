"""A row for each person or unit, and a column for each day. Blocks may follow each other, such as one for each week."""

import datetime
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from planloom.core.errors import InputError
from planloom.core.tables.own_grids.headings import Heading, days_of, weekday_in
from planloom.core.tables.own_grids.shape import Found, GridShape
from planloom.core.tables.selectors import WEEKDAYS

Rows = Sequence[Sequence[str]]
_LABEL_COLUMNS = 8


def read_dated(rows: Rows, shape: GridShape, origin: str, zero: datetime.date) -> Found:
    """The rows are equally long."""
    found, times = Found(), shape.all_times
    names = Counter(at for row in rows for at, text in enumerate(row[:_LABEL_COLUMNS]) if shape.lines.find(text))
    if not names:
        return found
    label = max(names, key=lambda at: (len({shape.lines.find(row[at]) for row in rows} - {None}), names[at]))
    days, seen = dict[int, Any](), set[tuple[str, Any]]()
    for number, row in enumerate(rows):
        line = shape.lines.find(row[label])
        if line is None and (headed := _header(rows, number, label, times, origin, zero)):
            days = headed
            found.unread += [("column", row[at]) for at, day in days.items() if day not in times]
            found.unread += [("column", text) for at, text in enumerate(row) if at not in {label, *days}]
        elif days and (line or (row[label] and _is_work(shape, [row[at] for at in days]))):
            own = set(shape.times[line] if line else times)
            cells = [(line or row[label], day, row[at]) for at, day in days.items() if day in own]
            if not seen.isdisjoint(each[:2] for each in cells):
                if isinstance(times[0], int) and len(days) <= len(WEEKDAYS) < len(times):  # weeks of one cycle
                    return Found()
                raise InputError(f"{origin}: '{row[label][:60]}' stands twice for the same days; keep one")
            seen.update(each[:2] for each in cells)
            found.texts += cells
        elif days and any(row[at] for at in days) and not all(weekday_in(row[at]) is not None for at in days):
            found.unread.append(("row", next(filter(None, row))))
    return found


def _is_work(shape: GridShape, texts: Sequence[str]) -> bool:
    """Whether it is the row of someone whom the input lacks, and no row of totals."""
    filled = list(filter(None, texts))
    return 2 * sum(shape.known(text) is not None for text in filled) > len(filled)


def _header(
    rows: Rows, number: int, label: int, times: Sequence[Any], origin: str, zero: datetime.date
) -> dict[int, Any]:
    headings = {at: each for at, text in enumerate(rows[number]) if at > label and (each := Heading.of(text, zero))}
    if len(headings) < min(3, len(times)) or not (days := days_of(headings, times)):
        return {}
    if isinstance(times[0], int):
        return days
    for row in rows[max(0, number - 1) : number + 2]:
        named = {at: weekday_in(row[at]) for at in days}
        if None not in named.values():
            return _on_weekdays(headings, named, times, origin) if _differ(days, named) else days
    return days


def _differ(days: Mapping[int, str], weekdays: Mapping[int, int | None]) -> bool:
    return any(datetime.date.fromisoformat(day).weekday() != weekdays[at] for at, day in days.items())


def _on_weekdays(
    headings: Mapping[int, Heading], weekdays: Mapping[int, int | None], times: Sequence[str], origin: str
) -> dict[int, Any]:
    days = days_of({at: attrs.evolve(each, weekday=weekdays[at]) for at, each in headings.items()}, times)
    if not days or _differ(days, weekdays):
        raise InputError(
            f"{origin}: its weekdays do not fit the input's dates, {times[0]} to {times[-1]}; "
            "check that it is the plan for that period"
        )
    return days
