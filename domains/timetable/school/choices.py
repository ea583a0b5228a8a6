"""What a task's hard rules and claims leave open for each event, before any search."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from planloom.core import Task
from planloom.domains.timetable.school.limits import LimitRule, Part, limits_in_force
from planloom.domains.timetable.school.measures import Bookings, Busy, Clashes
from planloom.domains.timetable.school.week import UNPLACED, Booking, Event, Resource, unplaced

if TYPE_CHECKING:
    from planloom.domains.timetable.school.problem import School

MOST_CUTS_TRIED = 500


class Choices:
    """Without a task, everything is open. `exclusive` holds the resources that never have two bookings at once."""

    def __init__(self, school: School, task: Task | None) -> None:
        self._school = school
        self.exclusive: set[Resource] = set()
        self._closed: dict[Resource, set[int]] = defaultdict(set)
        self._parts: dict[Event, list[tuple[Part, Bookings]]] = defaultdict(list)
        self._bars: dict[Event, list[Bookings]] = defaultdict(list)
        self._open: dict[tuple[Event, int], list[Booking]] = {}
        self._indifferent = set() if task is None else _indifferent(school, task)
        if task is None:
            return
        for _, limit, weight in limits_in_force(task):
            for part in limit.parts if weight is None and limit.most == 0 else ():
                self._bind(part)
        for pattern in task.forbidden:
            self._bind(Part(school.matching(pattern)))

    def _bind(self, part: Part) -> None:
        match part.measure:
            case Clashes(resource=resource) if resource.capacity == 1 and part.most == 0:
                self.exclusive.add(resource)
            case Busy(resource=resource, periods=periods) if part.most == 0:
                self._closed[resource].update(periods)
            case Bookings(events=events) as measure:
                for event in events if part.most == 0 else ():
                    self._bars[event].append(measure)
                if len(events) == 1 and measure.rooms is None and self._counts_any_start(measure):
                    self._parts[events[0]].append((part, measure))

    def _counts_any_start(self, measure: Bookings) -> bool:
        return measure.starts is None or all(start in measure.starts for start in range(len(self._school.periods)))

    def is_open(self, booking: Booking) -> bool:
        return not any(bar.amount(booking) for bar in self._bars[booking.event]) and all(
            self._closed[resource].isdisjoint(booking.periods) for resource in booking.resources
        )

    def open(self, event: Event, length: int) -> list[Booking]:
        """The placed bookings of this length that break no hard rule on their own."""
        if (event, length) not in self._open:
            starts, bars = self._school.starts(length), self._bars[event]
            found = []
            for room in event.rooms:
                users = [resource for resource in (*event.resources, room) if resource is not None]
                closed = {period - back for each in users for period in self._closed[each] for back in range(length)}
                found += [Booking(event, start, length, room) for start in starts if start not in closed]
            for bar in bars:
                if (bar.lengths is None or length in bar.lengths) and bar.starts != {UNPLACED}:
                    found = [booking for booking in found if not bar.amount(booking)]
            self._open[event, length] = found
        return self._open[event, length]

    def is_optional(self, event: Event) -> bool:
        """Whether some of its periods may go without a time."""
        return any(self.is_open(unplaced(event, length)) for length in range(1, event.duration + 1))

    def cut(self, event: Event) -> Sequence[int] | None:
        """The lengths of the event's bookings, when there is no choice in them that matters."""
        if len(event.lengths) == 1:
            return [event.lengths[0]] * (event.duration // event.lengths[0])
        if self.is_optional(event):
            return None
        if event in self._indifferent and 1 in event.lengths:
            return [1] * event.duration
        cuts = _cuts(event.duration, tuple(event.lengths))
        allowed = list(islice((cut for cut in cuts if self._allows(event, cut)), 2))
        return allowed[0] if len(allowed) == 1 else self._whole(event)

    def _whole(self, event: Event) -> Sequence[int] | None:
        """An event that may have one booking at most, however many ways there are to cut it."""
        single = any(part.most == 1 and measure.lengths is None for part, measure in self._parts[event])
        return [event.duration] if single and event.duration in event.lengths else None

    def _allows(self, event: Event, cut: Sequence[int]) -> bool:
        bookings = [Booking(event, 0, length, None) for length in cut]
        counts = ((part, sum(map(measure.amount, bookings))) for part, measure in self._parts[event])
        return all(part.least <= count <= part.most for part, count in counts)


@functools.cache
def _cuts(duration: int, lengths: tuple[int, ...]) -> list[tuple[int, ...]]:
    """Every way to add the lengths up to the duration; none if there are too many to try."""

    def ways(left: int, usable: Sequence[int]) -> Iterator[tuple[int, ...]]:
        if not left:
            yield ()
        elif usable:
            for times in range(left // usable[-1], -1, -1):
                for rest in ways(left - times * usable[-1], usable[:-1]):
                    yield (usable[-1],) * times + rest

    found = list(islice(ways(duration, sorted(lengths)), MOST_CUTS_TRIED + 1))
    return found if len(found) <= MOST_CUTS_TRIED else []


def _indifferent(school: School, task: Task) -> set[Event]:
    """The events for which nothing in the task tells one long booking from several short ones."""
    own = all(isinstance(rule, LimitRule) or rule.structural for rule in task.rules)
    if not own or task.metrics or task.claims or task.baseline is not None:
        return set()
    measures = (part.measure for _, limit, _ in limits_in_force(task) for part in limit.parts)
    telling = (each for each in measures if isinstance(each, Bookings) and each.starts != {UNPLACED})
    return set(school.events.values()).difference(*(measure.events for measure in telling))
