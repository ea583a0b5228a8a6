"""A duty as the agreement sees it: its hours, breaks, splits, pay and kind."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from planloom.domains.duties.agreement import Agreement, Amounts, Meal, Terms
from planloom.domains.duties.schedule import Duty
from planloom.domains.duties.timetable import DAY, Trip


class Wait(NamedTuple):
    """The time between two trips: `travel`, and `idle` minutes from `since`. The crew waits before travelling, unless
    meals can be taken only at the far end."""

    before: Trip
    after: Trip
    since: int
    idle: int
    travel: int
    split: bool
    meal: bool


class Part(NamedTuple):
    """One day of a duty, on that day's clock. `rest` is the time in meal breaks, if they meet the rules."""

    start: int
    end: int
    on_board: int
    work: int
    rest: int
    waits: Sequence[Wait]


class Shape(NamedTuple):
    """`start` and `end` are sign-on and sign-off, in minutes after the midnight that begins the first day."""

    start: int
    end: int
    parts: Sequence[Part]
    work: int
    travel: int
    changes: int
    splits: int
    terms: Terms

    @property
    def paid(self) -> int:
        return max(self.work, self.terms.guaranteed)

    @property
    def amounts(self) -> Amounts:
        return Amounts(self.terms.cost, self.paid, self.end - self.start, self.travel, self.changes, self.splits)


def shape_of(agreement: Agreement, duty: Duty) -> Shape:
    sign_on, out = agreement.setting_out(duty.base, duty.parts[0][0].origin)
    sign_off, back = agreement.going_home(duty.base, duty.parts[-1][-1].destination)
    lead, tail = sign_on + (out or 0), sign_off + (back or 0)
    parts = [
        _part(agreement, trips, lead * (day == 0), tail * (day == duty.night)) for day, trips in enumerate(duty.parts)
    ]
    waits = [wait for part in parts for wait in part.waits]
    shape = Shape(
        parts[0].start,
        parts[-1].end + DAY * duty.night,
        parts,
        sum(part.work for part in parts),
        (out or 0) + (back or 0) + sum(wait.travel for wait in waits),
        sum(wait.before.train != wait.after.train for wait in waits),
        sum(wait.split for wait in waits),
        agreement.terms(duty.night),
    )
    if duty.night or len(agreement.kinds) == 1:
        return shape
    return shape._replace(terms=min(agreement.kinds, key=lambda terms: _misfit(shape, terms)))


def _misfit(shape: Shape, terms: Terms) -> int:
    """How far a day duty is from a kind's limits, in minutes. A split counts as an hour."""
    ranges = (
        (terms.min_span, shape.end - shape.start, terms.max_span),
        (terms.min_on_board, shape.parts[0].on_board, terms.max_on_board),
        (0, shape.work, terms.max_work),
        (terms.min_start, shape.start, terms.max_start),
        (terms.min_end, shape.end, terms.max_end),
        (60 * terms.min_splits, 60 * shape.splits, 60 * terms.max_splits),
    )
    return sum(max(0, least - value, value - most) for least, value, most in ranges)


def _part(agreement: Agreement, trips: Sequence[Trip], lead: int, tail: int) -> Part:
    start, end, meal = trips[0].departs - lead, trips[-1].arrives + tail, agreement.meal
    waits, split_time, timely = [], 0, False
    for before, after in pairwise(trips):
        travel = agreement.way(before.destination, after.origin) or 0
        since, idle = before.arrives, after.departs - before.arrives - travel
        split, eats = idle >= agreement.min_split, False
        if meal and idle >= meal.min_part and (meal.in_split or not split):
            here, there = (agreement.place(place).meals for place in (before.destination, after.origin))
            since += travel * (there and not here)
            worked = since - start - split_time
            eats = (here or there) and idle - max(0, meal.earliest - worked) >= meal.min_part
            timely |= eats and worked <= meal.latest
        split_time += idle * split
        waits.append(Wait(before, after, since, idle, travel, split, eats))
    rest, unpaid = _rest(meal, waits, start, end) if meal and timely else (0, 0)
    return Part(start, end, sum(trip.minutes for trip in trips), end - start - split_time - unpaid, rest, waits)


def _rest(meal: Meal, waits: Sequence[Wait], start: int, end: int) -> tuple[int, int]:
    """Minutes in meal breaks and the unpaid ones among them; none unless one break has the full length."""
    lengths, split_time = [], 0
    for wait in waits:
        if wait.meal:
            lengths.append(wait.idle - max(0, meal.earliest - (wait.since - start - split_time)))
        split_time += wait.idle * wait.split
    if max(lengths) < meal.length:
        return 0, 0

    def inside(margin: int) -> list[int]:
        pauses = (wait for wait in waits if wait.meal and not wait.split)
        return [min(wait.since + wait.idle, end - margin) - max(wait.since, start + margin) for wait in pauses]

    central = any(minutes >= meal.length for minutes in inside(meal.central_margin))
    most = max(meal.unpaid, meal.central_unpaid * central)
    return sum(lengths), min(most, sum(minutes for minutes in inside(meal.paid_margin) if minutes >= meal.min_part))


def stretches(agreement: Agreement, trips: Sequence[Trip], part: Part) -> Iterator[tuple[Trip, Trip, int]]:
    """The first trip, last trip and minutes of each stretch between two breaks."""
    first, minutes, taken = trips[0], trips[0].minutes, [0] * len(agreement.break_parts)
    for wait in part.waits:
        gap = wait.idle + wait.travel
        free = wait.idle if agreement.layovers_count else gap
        rested = free >= agreement.min_break
        for way, lengths in enumerate(agreement.break_parts):
            taken[way] += free >= lengths[taken[way]]
            rested |= taken[way] == len(lengths)
        if rested:
            yield first, wait.before, minutes
            first, minutes, taken = wait.after, 0, [0] * len(taken)
        minutes += wait.after.minutes + max(0, gap) * (agreement.layovers_count and not rested)
    yield first, trips[-1], minutes
