"""The rules on the time between shifts. Each becomes patterns, with others near a change of the clocks."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import TypeAlias

from planloom.core import Record, Records, clock, note
from planloom.core.forms import Pattern, Tally
from planloom.core.forms.cells import LineReading
from planloom.core.forms.form import Breach
from planloom.core.tables.selectors import Rejected, read_cell
from planloom.domains.nurse.horizon import DAY
from planloom.domains.nurse.limits import Weight
from planloom.domains.nurse.reading.selectors import ANY, Selectors
from planloom.domains.nurse.ward import Group, Ward

LONGEST_REST = 7 * DAY
Steps: TypeAlias = tuple[frozenset[int], ...]
# The minutes that pass until a time on the day so many days after the first.
Clock: TypeAlias = Callable[[int, int], int]


def add_overlaps(ward: Ward) -> None:
    period, numbered = ward.horizon.period, list(enumerate(ward.shifts))
    starts = {at: shift.times(period)[0] for at, shift in numbered if shift.start is not None or shift.is_leave}
    ends = {at: max(piece.end or 0 for piece in shift.pieces) for at, shift in numbered if not shift.is_leave}
    untimed = [shift.name for at, shift in numbered if at and at not in starts]
    if untimed and max(ends.values()) > period:
        note(f"overlaps with {', '.join(untimed)} cannot be seen, for want of a start and an end")

    def overlaps(time: Clock) -> Iterator[tuple[Steps, str]]:
        for shift, end in ends.items():
            for later in range(1, end // period + 1):
                if hit := frozenset(at for at, start in starts.items() if time(later, start) < time(0, end)):
                    steps = (frozenset([shift]), *[ward.all_shifts] * (later - 1), hit)
                    yield steps, f"{ward.shifts[shift].base} lasts until {clock(end % period)}, so the two overlap"

    _add_patterns(ward, "overlap", ward.everyone, None, overlaps, max(ends.values()))


def read_rest(select: Selectors, records: Records, record: Record) -> None:
    """Two shifts that would be too close, with any number of free days between, are a forbidden pattern."""
    ward, who, least = select.ward, read_cell(record, "who", select.who), record["min"]
    period = ward.horizon.period
    if least > LONGEST_REST:
        raise Rejected("min", f"expected at most {clock(LONGEST_REST)}")
    timed = {shift for shift, piece in select.pieces(ANY) if piece.working and piece.start is not None}
    if not timed:
        raise Rejected("min", "rest needs shifts with a start and an end; give those among the shifts")
    after = record["after"]
    ends = {shift: max(ends) for shift, (_, ends) in _times(select, records, record, "after").items()}
    starts = {shift: min(starts) for shift, (starts, _) in _times(select, records, record, "before").items()}
    if after and not record["before"]:
        starts = {shift: start for shift, start in starts.items() if shift not in select.shifts(after).shifts}
    free = ward.all_shifts - timed

    def too_close(time: Clock) -> Iterator[tuple[Steps, str]]:
        for shift, end in sorted(ends.items()):
            reason = f"{clock(least)} of rest is due after {ward.shifts[shift].base}"
            for gap in range(min((least + end + 60) // period, ward.horizon.length + ward.longest_history)):
                rests = {each: time(gap + 1, start) - time(0, end) for each, start in starts.items()}
                # With periods shorter than a day, work that goes straight on is one stretch.
                if early := frozenset(each for each, rest in rests.items() if rest < least and (rest or period >= DAY)):
                    yield (frozenset([shift]), *[free] * gap, early), reason

    _add_patterns(ward, "rest", who, record["weight"], too_close, least + max(ends.values(), default=0) + period)


def _times(select: Selectors, records: Records, record: Record, column: str) -> dict[int, tuple[list[int], list[int]]]:
    """The starts and ends of the work that a cell chooses, and of any other shift that it names."""
    chosen = read_cell(record, column, lambda text: select.pieces(text or ANY))
    named, times = select.named(record[column]), defaultdict[int, tuple[list[int], list[int]]](lambda: ([], []))
    if untimed := sorted({piece.name for _, piece in named if piece.start is None}):
        raise Rejected(
            column, f"rest cannot be measured for {', '.join(untimed)}; give a start and an end among the shifts"
        )
    if untimed := sorted({piece.name for _, piece in chosen if piece.working and piece.start is None}):
        remedy = f"give a start and an end among the shifts, or write 'not {'|'.join(untimed)}' here"
        records.warn(record, column, f"rest is not kept {column} {', '.join(untimed)}; {remedy}")
    for shift, piece in chosen:
        if piece.start is not None and piece.end is not None and (piece.working or (shift, piece) in named):
            times[shift][0].append(piece.start)
            times[shift][1].append(piece.end)
    return times


def _add_patterns(
    ward: Ward, rule: str, who: Group, weight: Weight, find: Callable[[Clock], Iterable[tuple[Steps, str]]], reach: int
) -> None:
    """`find` gives the forbidden steps from one day, and looks `reach` minutes ahead."""
    horizon, days = ward.horizon, range(-ward.longest_history, ward.horizon.length)
    usual, firsts = list(find(lambda day, time: day * horizon.period + time)), defaultdict(list)
    for first in days:
        changing = horizon.clocks_change(first, first + reach // horizon.period + 2)
        for found in find(partial(_from, horizon.instant, first)) if changing else usual:
            firsts[found].append(first)
    for (steps, reason), starts in firsts.items():
        kinds, dated = [ward.counting("", step) for step in steps], None if len(starts) == len(days) else starts
        ward.limits[rule] += [
            Pattern(ward.lines[person], kinds, starts=dated, reason=reason, weight=weight) for person in who.members
        ]


def _from(instant: Clock, first: int, day: int, time: int) -> int:
    return instant(first + day, time)


class LongRest(Tally):
    """Counts the ways in which one week has its rest."""

    def wanted(self, positions: Sequence[int] = ()) -> str:
        return f"{self.lines[0].name} needs {self.name}"

    def found(self, breach: Breach, reading: LineReading) -> str:
        return f"{self.wanted()}, and has none so long"


def read_weekly_rest(select: Selectors, record: Record) -> None:
    """Days before the history and after the roster count as free, so a week is judged as far as it is known."""
    ward, who, least = select.ward, read_cell(record, "who", select.who), record["min"]
    horizon, kind = ward.horizon, cache(partial(ward.counting, ""))
    if horizon.period > DAY or not 0 < least <= LONGEST_REST:
        raise Rejected("min", f"expected up to {clock(LONGEST_REST)}, and a roster with periods of a day or less")
    for week in horizon.calendar(record["per"]):
        name = f"an unbroken rest of {clock(least)} in the {record['per']} from {horizon.name(week.start)}"
        ways = _ways_to_rest(ward, week, least)
        for line in (ward.lines[person] for person in who.members):
            open_ways = dict.fromkeys(
                tuple((day, free) for day, free in way if day in horizon.days)
                for way in ways
                if all(line.history[day] in free for day, free in way if line.first <= day < 0)
            )
            if open_ways and all(open_ways):
                patterns = [Pattern(line, [kind(free) for _, free in way], starts=[way[0][0]]) for way in open_ways]
                days = range(max(0, min(way[0][0] for way in open_ways)), min(week.stop, horizon.length))
                ward.limits["weekly_rest"].append(
                    LongRest(patterns, name, windows=[days], lower=1, weight=record["weight"])
                )


def _ways_to_rest(ward: Ward, week: range, least: int) -> list[list[tuple[int, frozenset[int]]]]:
    """A longest rest begins with the week or at the end of some work. For each such moment: the consecutive days whose
    work could disturb it, each with the shifts that do not."""
    horizon = ward.horizon
    work = [(at, p.times(horizon.period)) for at, shift in enumerate(ward.shifts) for p in shift.pieces if p.working]
    days = range(week.start - max((end for _, (_, end) in work), default=0) // horizon.period, week.stop)
    busy = {day: [(at, *(horizon.instant(day, time) for time in times)) for at, times in work] for day in days}
    opens, closes = horizon.instant(week.start), horizon.instant(week.stop)
    ways = []
    for moment in sorted({opens, *(end for each in busy.values() for _, _, end in each)}):
        if opens <= moment <= closes - least:
            barred = {
                day: {at for at, start, end in busy[day] if start < moment + least and end > moment} for day in days
            }
            disturbing = [day for day in days if barred[day]]
            touched = range(disturbing[0], disturbing[-1] + 1) if disturbing else range(0)
            ways.append([(day, ward.all_shifts - barred[day]) for day in touched])
    return ways
