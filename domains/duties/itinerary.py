"""A duty as the things that its crew does, one after another."""

from collections.abc import Iterator
from typing import NamedTuple

from planloom.domains.duties.agreement import Agreement
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.schedule import DRIVE, Leg, Working
from planloom.domains.duties.shape import Wait
from planloom.domains.duties.timetable import DAY

SIGN_ON, SIGN_OFF, TRAVEL, BREAK, MEAL, SPLIT = "Sign-on", "Sign-off", "Travel", "Break", "Meal", "Split"


class Event(NamedTuple):
    """Times are on the clock of the event's own day. `by` is the means of travel."""

    kind: str
    origin: str
    start: int
    destination: str
    end: int
    leg: Leg | None = None
    by: str = ""


def itinerary(problem: Railway, working: Working) -> list[list[Event]]:
    """The events of each day."""
    rules, duty, days = problem.agreement, working.duty, []
    for day, part in enumerate(problem.shape(duty).parts):
        legs = [leg for leg in working.legs if leg.offset == day * DAY]
        first, last, events = legs[0].trip, legs[-1].trip, [_on_board(legs[0])]
        for wait, leg in zip(part.waits, legs[1:], strict=True):
            events += [*_between(rules, wait, part.rest > 0), _on_board(leg)]
        if day == 0:
            way = rules.setting_out(duty.base, first.origin)[1] or 0
            home, leaves = duty.base if way else first.origin, first.departs - way
            events[:0] = [_stay(SIGN_ON, home, part.start, leaves), *_travel(rules, home, first.origin, leaves)]
        if day == duty.night:
            way = rules.going_home(duty.base, last.destination)[1] or 0
            home = duty.base if way else last.destination
            events += _travel(rules, last.destination, home, last.arrives)
            events.append(_stay(SIGN_OFF, home, last.arrives + way, part.end))
        days.append(events)
    return days


def _on_board(leg: Leg) -> Event:
    trip = leg.trip
    return Event(
        "Drive" if leg.role == DRIVE else "Ride", trip.origin, trip.departs, trip.destination, trip.arrives, leg
    )


def _stay(kind: str, place: str, start: int, end: int) -> Event:
    return Event(kind, place, start, place, end)


def _travel(rules: Agreement, origin: str, destination: str, leaves: int) -> Iterator[Event]:
    if travel := rules.travel.get((origin, destination)):
        yield Event(TRAVEL, origin, leaves, destination, leaves + travel.minutes, by=travel.by)


def _between(rules: Agreement, wait: Wait, fed: bool) -> Iterator[Event]:
    here, there, travels_first = wait.before.destination, wait.after.origin, wait.since > wait.before.arrives
    shortest = min([rules.min_break, *(length for parts in rules.break_parts for length in parts)])
    kind = SPLIT if wait.split else MEAL if wait.meal and fed else BREAK if wait.idle >= max(1, shortest) else None
    if travels_first:
        yield from _travel(rules, here, there, wait.before.arrives)
    if kind:
        yield _stay(kind, there if travels_first else here, wait.since, wait.since + wait.idle)
    if not travels_first:
        yield from _travel(rules, here, there, wait.after.departs - wait.travel)
