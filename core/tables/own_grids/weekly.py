"""Columns headed by weekdays alone. A line's rows, such as the weeks of a link, are its days in reading order."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby

import attrs

from planloom.core.errors import InputError
from planloom.core.tables.margins import TOTALS
from planloom.core.tables.names import folded
from planloom.core.tables.own_grids.headings import weekday_in
from planloom.core.tables.own_grids.shape import Found, GridShape
from planloom.core.tables.spelling import listed
from planloom.core.words import plural

_WEEK, _WORKING_WEEK = 7, 5
_INITIALS = "MTWTFSS"
_NUMBERED = re.compile(r"(\D{0,8})(\d{1,4})(\D{0,3})")

# A weekday, or None under a plain number, with the text of its cell.
Day = tuple[int | None, str]


def read_weekly(
    rows: Sequence[Sequence[str]], shape: GridShape, origin: str, name: str, words: Collection[str]
) -> Found:
    """`name` is the sheet's or file's, and `words` are those that may head a column of lines."""
    weeks = _Weeks(shape, origin, _line_in(name, shape) or (next(iter(shape.times)) if len(shape.times) == 1 else None))
    found = Found()
    for number, row in enumerate(rows):
        first = next(filter(None, row), "")
        if weeks.has_work(row):
            weeks.add(row, number)
        elif columns := _header(rows, number, shape):
            weeks.columns, weeks.line_at = columns, _line_column(rows[number:], min(columns), shape, words)
            weeks.line = _line_in(row[0], shape) or weeks.line
            found.unread += [("column", text) for text in row[max(columns) + 1 :] if weekday_in(text) is None]
        elif weeks.is_next(row):
            weeks.add(row, number)
        elif title := _line_in(first, shape):
            weeks.line, weeks.label = title, (weeks.label[0], 0)
        elif weeks.days:
            found.unread.append(("row", first))
    for line, days in weeks.days.items():
        _place(found, shape, line, days, origin)
    for line, numbers in weeks.numbers.items():
        if numbers != sorted(numbers) == [*range(min(numbers), min(numbers) + len(numbers))]:
            found.doubts.append(
                f"{origin}: the rows of {shape.line} {line} are numbered {listed(map(str, numbers))}, but are read "
                "as weeks from the top down; if those are the weeks' numbers, sort by them"
            )
    return found


@attrs.define
class _Weeks:
    """The days read so far. `line` owns the rows that follow, and `label` is the last week's word and number."""

    shape: GridShape
    origin: str
    line: str | None
    columns: Mapping[int, int | None] = attrs.Factory(dict)
    line_at: int | None = None
    label: tuple[str, int] = ("", 0)
    days: dict[str, list[Day]] = attrs.Factory(dict)
    numbers: dict[str, list[int]] = attrs.Factory(dict)

    def has_work(self, row: Sequence[str]) -> bool:
        texts = set(row) - {""}
        is_title = len(texts) == 1 and _line_in(min(texts), self.shape)
        is_totals = any(folded(text) in TOTALS for text in self._labels(row))
        return not (is_title or is_totals) and any(self.shape.known(row[at]) for at in self.columns)

    def is_next(self, row: Sequence[str]) -> bool:
        """A week may be empty, or hold only work that the input lacks; its number then shows what it is."""
        return self._label(row) == (self.label[0], self.label[1] + 1)

    def add(self, row: Sequence[str], number: int) -> None:
        shape = self.shape
        if self.line_at is not None and (named := row[self.line_at]):
            self.line = shape.lines.find(named) or named
        if self.line is None:
            raise InputError(
                f"{self.origin}, row {number + 1}: does not say whose week this is; name the {shape.line} "
                f"({listed(shape.times)}) in a title above it, or in a column headed {shape.line} before the days"
            )
        self.days.setdefault(self.line, []).extend((weekday, row[at]) for at, weekday in self.columns.items())
        if label := self._label(row):
            self.label = label
            self.numbers.setdefault(self.line, []).append(label[1])

    def _labels(self, row: Sequence[str]) -> Sequence[str]:
        return row[: min(self.columns, default=0)]

    def _label(self, row: Sequence[str]) -> tuple[str, int] | None:
        numbered = next(filter(None, map(_NUMBERED.fullmatch, reversed(self._labels(row)))), None)
        return (numbered[1], int(numbered[2])) if numbered else None


def _header(rows: Sequence[Sequence[str]], number: int, shape: GridShape) -> dict[int, int | None]:
    """The column for each day. Of several under one heading, such as on, off and duty, it is the one with the work."""
    row = rows[number]
    named = [(at, day) for at, text in enumerate(row) if (day := weekday_in(text)) is not None]
    starts = dict(next(run) for _, run in groupby(named, key=lambda each: each[1]))
    if len(starts) < _WORKING_WEEK:
        return _plain_header(row, shape)
    width = min(b - a for a, b in zip(starts, list(starts)[1:], strict=False))

    def work(shift: int) -> int:
        cells = (line[at + shift] for line in rows[number + 1 : number + 50] for at in starts if at + shift < len(line))
        return sum(shape.known(text) is not None for text in cells)

    shift = max(range(width), key=work) if width > 1 else 0
    return {at + shift: day for at, day in starts.items() if at + shift < len(row)}


def _plain_header(row: Sequence[str], shape: GridShape) -> dict[int, int | None]:
    """M T W T F S S, or 1 to 7."""
    for at in range(min(len(row) - _WEEK + 1, 8)):
        texts = row[at : at + _WEEK]
        if all(len(text) == 1 for text in texts) and (first := (2 * _INITIALS).find("".join(texts).upper())) >= 0:
            return {at + day: (first + day) % _WEEK for day in range(_WEEK)}
        if "".join(texts) == "1234567" and not any(map(str.isdigit, row[at + _WEEK : at + _WEEK + 1])):
            return dict.fromkeys(range(at, at + _WEEK)) if isinstance(shape.all_times[0], int) else {}
    return {}


def _line_column(rows: Sequence[Sequence[str]], before: int, shape: GridShape, words: Collection[str]) -> int | None:
    """Numbers may as well count weeks, so they need a heading to be taken for lines."""
    headed = [at for at in range(before) if folded(rows[0][at]) in map(folded, words)]
    named = [
        at
        for at in range(before)
        if any(shape.lines.find(row[at]) and not row[at].isdigit() and any(row[before:]) for row in rows[1:])
    ]
    return next(iter(named + headed), None)


def _line_in(title: str, shape: GridShape) -> str | None:
    """The line that a title such as "Link A, from 5 April" names. Earlier and longer names count first."""
    words = re.split(r"[\s_:：,、()（）]+|(?<=[!-~])(?=組|班|交番)", title.strip())[:12]
    spans = (words[start:stop] for start in range(len(words)) for stop in range(len(words), start, -1))
    return next(filter(None, (shape.lines.find(" ".join(span)) for span in spans)), None)


def _place(found: Found, shape: GridShape, line: str, days: Sequence[Day], origin: str) -> None:
    if (times := shape.times.get(line)) is None:
        found.doubts.append(f"{origin}: the input has no {shape.line} '{line[:60]}', so its weeks are not read")
        return
    first, texts, at = shape.weekdays.get((line, times[0])), {}, -1
    is_cycle = isinstance(times[0], int) and len(times) % _WEEK == 0
    for weekday, text in days:
        at += 1 if first is None or weekday is None else (weekday - first - at - 1) % _WEEK + 1
        texts[at] = text
    # A first column for an earlier weekday than the plan's first day belongs to the week before.
    start = min(texts)
    shift = _WEEK * (start > (_WEEK // 2 if is_cycle else 0))
    placed, surplus = {}, 0
    for at, text in texts.items():
        index = (at - shift) % len(times) if is_cycle and at - start < len(times) else at - shift
        if 0 <= index < len(times) and index not in placed and at - start < len(times) + _WEEK * (not is_cycle):
            placed[index] = text
        else:
            surplus += bool(text)
    weeks = (max(texts) - start) // _WEEK + 1
    if surplus or _WEEK * weeks < len(times):
        remedy = f"{surplus} cells are not read" if surplus else "the last days are unplanned"
        sizes = f"{plural(weeks, 'week')} here, and {len(times)} days in the input"
        found.doubts.append(f"{origin}: {shape.line} {line} has {sizes}; {remedy}")
    # Weekdays that have no column, such as a weekend without work, are like empty cells.
    drawn = {*placed, *range(len(times) if _WEEK * weeks >= len(times) else max(placed, default=0))}
    found.texts += [(line, times[index], placed.get(index, "")) for index in sorted(drawn)]
