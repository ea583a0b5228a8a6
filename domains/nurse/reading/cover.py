"""The rows of cover, and which of them hold on a day for which there are several."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from planloom.core import Record, Records, note
from planloom.core.forms.tables import sides
from planloom.core.tables.selectors import read_cell
from planloom.domains.nurse.limits import Bounds, Count, Weight
from planloom.domains.nurse.reading.selectors import Selectors, precedence
from planloom.domains.nurse.ward import Group, ShiftMeasure


class _Bound(NamedTuple):
    """One side of a row. The higher its `rank`, the more particular the row."""

    column: str
    level: int
    weight: Weight
    rank: tuple[int, int]
    record: Record

    def is_tighter_than(self, other: "_Bound") -> bool:
        return self.level > other.level if self.column == "min" else self.level < other.level


class CoverReader:
    def __init__(self, select: Selectors, records: Records) -> None:
        self._select, self._records = select, records
        self._subjects: dict[tuple[str, frozenset[int]], tuple[Group, ShiftMeasure]] = {}
        self._bounds = defaultdict[tuple[tuple[str, frozenset[int]], int], list[_Bound]](list)
        # By the winning row, the losing row and its column: the days.
        self._overridden = defaultdict[tuple[int, int, str], list[int]](list)
        self._rejected = set[int]()

    def add(self, record: Record) -> None:
        select = self._select
        who, days = read_cell(record, "who", select.who), read_cell(record, "when", select.days)
        read_cell(record, "shift", select.shifts)
        measure = read_cell(record, "who", lambda text: select.placed(record["shift"], text))
        self._subjects.setdefault(subject := (who.name, measure.shifts), (who, measure))
        for side in sides(record):
            column, rank = "min" if "lower" in side else "max", (precedence(record["when"]), -len(days))
            for day in days:
                self._bounds[subject, day].append(_Bound(column, record[column], side["weight"], rank, record))

    def finish(self) -> None:
        ward = self._select.ward
        for (subject, day), stated in self._bounds.items():
            who, measure = self._subjects[subject]
            ward.limits["cover"] += [Count(who, (day,), measure, each) for each in _paired(self._in_force(stated, day))]
        for (winner, loser, column), days in self._overridden.items():
            more = f" and {len(days) - 1} more" if len(days) > 1 else ""
            note(
                f"{self._records.origin}: row {winner} overrides the {column} of row {loser} "
                f"on {ward.horizon.name(min(days))}{more}"
            )

    def _in_force(self, stated: Sequence[_Bound], day: int) -> list[_Bound]:
        kept: list[_Bound] = []
        for bound in sorted(stated, key=lambda each: (each.rank, each.weight is None), reverse=True):
            rival = next((each for each in kept if _displaces(each, bound)), None)
            if rival is None:
                kept.append(bound)
            elif rival.rank != bound.rank:
                self._overridden[rival.record.row, bound.record.row, bound.column].append(day)
            elif bound.record.row not in self._rejected:
                self._rejected.add(bound.record.row)
                clash = "sets the same cover" if rival.column == bound.column else f"has a {rival.column} against it"
                remedy = f"row {rival.record.row} {clash} on {self._select.ward.horizon.name(day)}; keep one"
                self._records.reject(bound.record, "when", remedy)
        return kept


def _displaces(first: _Bound, second: _Bound) -> bool:
    """Whether a bound leaves no room for one that is no more particular. A tighter weighted one adds to a hard one."""
    if first.column != second.column:
        least, most = (first, second) if first.column == "min" else (second, first)
        return least.level > most.level
    if (first.weight is None) == (second.weight is None):
        return True
    hard, weighted = (first, second) if first.weight is None else (second, first)
    return not weighted.is_tighter_than(hard)


def _paired(kept: Sequence[_Bound]) -> Iterator[Bounds]:
    """The tightest min with the tightest max, then the others."""
    lows = sorted(((each.level, each.weight) for each in kept if each.column == "min"), key=lambda each: -each[0])
    highs = sorted(((each.level, each.weight) for each in kept if each.column == "max"), key=lambda each: each[0])
    for at in range(max(len(lows), len(highs))):
        (lower, under), (upper, over) = (side[at] if at < len(side) else (None, None) for side in (lows, highs))
        yield Bounds(lower, upper, under, over)
