"""What the cells of hours, counts, runs and patterns mean on a ward, and how hours fall on days."""

import functools
from collections.abc import Sequence

from planloom.core import warn
from planloom.core.forms import Line, Measure
from planloom.core.tables.selectors import Unreadable
from planloom.domains.nurse.horizon import DAY
from planloom.domains.nurse.reading.selectors import Piece, Selectors
from planloom.domains.nurse.ward import Shift, ShiftMeasure, Ward


class Words:
    """The ward's `Vocabulary`. `split` is the setting split_hours."""

    def __init__(self, select: Selectors, split: str) -> None:
        self.select, self._ward, self._split = select, select.ward, split
        self.plain_hours, self._hours = functools.cache(self._plain_hours), functools.cache(self._dated_hours)

    def lines(self, who: str | None) -> Sequence[Line]:
        if not (members := self.select.employees(who).members):
            raise Unreadable("everyone is agency staff, whom an empty cell leaves out; write agency here")
        return [self._ward.lines[person] for person in members]

    def kind(self, line: Line, shifts: str) -> Measure:
        return self.select.shifts(shifts)

    def hours(self, line: Line, shifts: str) -> Measure:
        return self._hours(shifts)

    def days(self, line: Line, when: str) -> Sequence[int]:
        return self.select.days(when)

    def weekday(self, line: Line, position: int) -> int:
        return self._ward.horizon.weekday(position)

    def periods(self, line: Line, unit: str) -> Sequence[range]:
        horizon = self._ward.horizon
        if horizon.period > DAY or (unit == "month" and horizon.start is None):
            raise Unreadable("needs periods of a day or less, and for months the key start; give a window instead")
        return horizon.calendar(unit)

    def _plain_hours(self, shifts: str) -> ShiftMeasure:
        """The hours as the shifts list them."""
        pieces, minutes = self.select.pieces(shifts), [0] * len(self._ward.shifts)
        for shift, piece in pieces:
            minutes[shift] += piece.minutes
        if not any(minutes):
            raise Unreadable("none of these shifts has any hours; give them times or hours among the shifts")
        if named := _without_hours(self.select.named(shifts)):
            raise Unreadable(f"{named} has no hours to count; give it times or hours among the shifts")
        if others := _without_hours(pieces):
            warn(f"the shift {others} has no hours, so it counts as 0:00; give it times or hours", table="shifts")
        return ShiftMeasure(self.select.shifts(shifts).name, [tuple(minutes)], timed=True)

    def _dated_hours(self, shifts: str) -> Measure:
        """The hours as they fall on each day."""
        plain, horizon, past = self.plain_hours(shifts), self._ward.horizon, self._ward.longest_history
        days: Sequence[int] = range(horizon.cycle if self._split == "week" else 1)
        if any(horizon.clocks_change(day, day + 1) for day in range(-past, horizon.length + 1)):
            days = [*horizon.days, *range(-past, 0)]
        elif self._split == "never":
            return plain
        own, after = ([[0] * len(plain.amounts) for _ in days] for _ in range(2))
        for at, day in enumerate(days):
            ends_week = horizon.weekday(day) != horizon.weekday(day + 1) == horizon.week_starts
            splits = self._split == "midnight" or (self._split == "week" and ends_week)
            for shift, piece in self.select.pieces(shifts):
                whole, late = paid_minutes(self._ward, piece, day)
                own[at][shift] += whole - late * splits
                after[at][shift] += late * splits
        overhang = Measure(plain.name, list(map(tuple, after))) if any(map(any, after)) else None
        return Measure(plain.name, list(map(tuple, own)), timed=True, overhang=overhang)


def paid_minutes(ward: Ward, piece: Shift, day: int) -> tuple[int, int]:
    """Its working time on this day, and the part of that after midnight. Unpaid breaks are spread evenly."""
    if piece.start is None or piece.end is None or not piece.minutes:
        return piece.minutes, 0
    start, midnight, end = (ward.horizon.instant(day, time) for time in (piece.start, ward.horizon.period, piece.end))
    whole = max(0, piece.minutes + (end - start - (piece.end - piece.start)) * piece.working)
    return whole, round(whole * max(0, end - max(start, midnight)) / max(end - start, 1))


def _without_hours(pieces: set[Piece]) -> str:
    return ", ".join(
        sorted({piece.name for _, piece in pieces if piece.working and not piece.minutes and not piece.end})
    )
