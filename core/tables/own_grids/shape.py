"""What a domain's main grid says about any grid of its plans: the lines, their days, and what a cell can hold."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs

from planloom.core.plans.views import Grid, View
from planloom.core.tables.mapping import mapped_cells
from planloom.core.tables.plans import loosely
from planloom.core.tables.selectors import weekday_named
from planloom.core.tables.spelling import plain
from planloom.core.tables.vocabulary import CELLS, words

OFF = "OFF"
_JOINS = re.compile(r"[|｜,、;+/\n]")


class Names:
    """Known names, also as a spreadsheet or a hasty hand changes them."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = dict.fromkeys(names)
        counts = Counter(map(self._key, self.names))
        self._loose = {key: name for name in self.names if counts[key := self._key(name)] == 1}

    @staticmethod
    def _key(text: str) -> str:
        return "".join(loosely(text).split())

    def find(self, text: str) -> str | None:
        return text if text in self.names else self._loose.get(self._key(text)) if text else None


@attrs.frozen
class GridShape:
    """A cell is one `time` of one `line`, and `fills` a third column of the plan. Each is a column's name.

    `times` lists each line's days in order: numbers, or ISO dates. `weekdays` has those that are known, from Monday.
    """

    line: str
    time: str
    fills: str
    lines: Names
    values: Names
    times: Mapping[str, Sequence[Any]]
    weekdays: Mapping[tuple[str, Any], int]
    synonyms: Mapping[str, str]

    @classmethod
    def of(
        cls, views: Sequence[View], known_values: Callable[[str], Iterable[Any] | None], settings: Mapping[str, Any]
    ) -> "GridShape | None":
        """None unless the plan is a grid of lines by days."""
        grids = [view for view in views if isinstance(view, Grid) and view.fills]
        places = [
            (cell.place, heading)
            for grid in grids
            if (grid.section, grid.fills) == (grids[0].section, grids[0].fills)
            for row in grid.rows
            for cell, heading in zip(row.cells, grid.headings, strict=False)
            if len(cell.place) == 2
        ]
        days = (
            [name for name, value in places[0][0].items() if isinstance(value, int) or _date(value)] if places else []
        )
        if len(days) != 1:
            return None
        (time,), fills = days, grids[0].fills
        line = next(name for name in places[0][0] if name != time)
        times, weekdays = defaultdict[str, set[Any]](set), {}
        named = {heading: weekday_named("".join(heading.split()[:1])) for grid in grids for heading in grid.headings}
        for place, heading in (each for each in places if line in each[0] and time in each[0]):
            times[place[line]].add(day := place[time])
            if (weekday := date.weekday() if (date := _date(day)) else named[heading]) is not None:
                weekdays[place[line], day] = weekday
        values = Names(map(str, known_values(fills) or ()))
        usual = {plain(word): value for value, own in CELLS.items() if value in values.names for word in words(own)}
        ordered = {name: sorted(own) for name, own in times.items()}
        return cls(line, time, fills, Names(times), values, ordered, weekdays, usual | mapped_cells(settings))

    @property
    def all_times(self) -> list[Any]:
        return sorted({day for own in self.times.values() for day in own})

    def known(self, text: str) -> list[str] | None:
        """The values in a cell, if the input knows them all. Times or remarks may follow a value."""
        for parts in ([text], _JOINS.split(text), text.split(), re.split(r"[\s(（]", text)[:1]):
            found = [self._value(part.strip()) for part in parts if part.strip()]
            if found and None not in found:
                return [each for each in found if each]
        return None

    def _value(self, text: str) -> str | None:
        synonym = self.synonyms.get(plain(text))
        return self.values.find(text) or (synonym and (self.values.find(synonym) or synonym))


def _date(value: Any) -> datetime.date | None:
    is_iso = isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value)
    return datetime.date.fromisoformat(value) if is_iso else None


@attrs.define
class Found:
    """The line, time and text of each cell of a sheet's grids. `unread` has "row" or "column" with its first text."""

    texts: list[tuple[str, Any, str]] = attrs.Factory(list)
    unread: list[tuple[str, str]] = attrs.Factory(list)
    doubts: list[str] = attrs.Factory(list)
