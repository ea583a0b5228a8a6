"""What a task's hard rules and claims leave open for each event, before any search."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product
from math import prod
from typing import Self

from planloom.core import Task
from planloom.domains.timetable.school.frame import Frame
from planloom.domains.timetable.school.limits import Limit, LimitRule, Part, limits_in_force
from planloom.domains.timetable.school.measures import Bookings, matching
from planloom.domains.timetable.school.shapes import Busy, Clashes
from planloom.domains.timetable.school.week import UNPLACED, Booking, Event, Resource, Subject, Track, taken, unplaced

MOST_CUTS_TRIED = 500


class Choices:
    """Without a task, everything is open. `exclusive` holds the resources that never have two bookings at once."""

    def __init__(self, school: Frame, task: Task | None) -> None:
        self._school = school
        self.exclusive: set[Subject] = set()
        self._closed: dict[Resource | Event, set[int]] = defaultdict(set)
        self._parts: dict[Event, list[tuple[Part, Bookings]]] = defaultdict(list)
        self._bars: dict[Event, list[Bookings]] = defaultdict(list)
        self._open: dict[tuple[Event, int], list[Booking]] = {}
        self._fitting = functools.cache(lambda length: frozenset(school.starts(length)))
        self._indifferent = set() if task is None else _indifferent(school, task)
        if task is None:
            return
        self._bind_all(limit for _, limit, weight in limits_in_force(task) if weight is None)
        for pattern in task.forbidden:
            self._bind(Part(matching(school, pattern)))

    @classmethod
    def as_read(cls, school: Frame) -> Self:
        """Under the hard rules of the input itself, for use before there is a task."""
        choices, rules = cls(school, None), (rule for rule in school.rules() if isinstance(rule, LimitRule))
        choices._bind_all(limit for rule in rules for limit in rule.limits if limit.weight is None)
        return choices

    def _bind_all(self, limits: Iterable[Limit]) -> None:
        for limit in limits:
            for part in limit.parts if limit.most == 0 else ():
                self._bind(part)

    def _bind(self, part: Part) -> None:
        match part.measure:
            case Clashes(resource=resource, periods=None) if resource.capacity == 1 and part.most == 0:
                self.exclusive.add(resource)
            case Busy(resource=Resource() as resource, periods=periods) if part.most == 0:
                self._closed[resource].update(periods)
            case Busy(resource=Track(events=events, resource=None), periods=periods) if part.most == 0:
                for event in events:
                    self._closed[event].update(periods)
            case Bookings(events=events) as measure:
                for event in events if part.most == 0 else ():
                    self._bars[event].append(measure)
                if len(events) == 1 and not measure.among and self.counts_any_start(measure):
                    self._parts[events[0]].append((part, measure))

    def counts_any_start(self, measure: Bookings) -> bool:
        starts, periods = measure.starts, len(self._school.periods)
        return starts is None or len(starts) - (UNPLACED in starts) == periods

    def is_open(self, booking: Booking) -> bool:
        closed = self.closed_to(booking.event, *booking.resources)
        return closed.isdisjoint(booking.periods) and not self.is_barred(booking)

    def is_barred(self, booking: Booking) -> bool:
        return any(bar.amount(booking) for bar in self._bars[booking.event])

    def closed_to(self, *owners: Resource | Event) -> set[int]:
        return set[int]().union(*(self._closed.get(each, ()) for each in owners))

    def starts(self, event: Event, length: int) -> list[int]:
        """Where a booking can start, as far as that does not depend on a choice of room or teacher."""
        closed = self.closed_to(event, *event.certain)
        starts = self._fitting(length).difference(period - back for period in closed for back in range(length))
        for bar in self._bars[event]:
            if not bar.among and (bar.lengths is None or length in bar.lengths):
                starts = frozenset() if bar.starts is None else starts.difference(bar.starts)
        return sorted(starts)

    def candidates(self, event: Event, role: str) -> list[Resource | None]:
        """Those that are not barred from the role at all times."""
        barred = [
            bar.among[role]
            for bar in self._bars[event]
            if bar.among.keys() == {role}
            and self.counts_any_start(bar)
            and (bar.lengths is None or all(length in bar.lengths for length in event.lengths))
        ]
        return [each for each in event.choices[role] if not any(each in bar for bar in barred)]

    def open(self, event: Event, length: int) -> list[Booking]:
        """The placed bookings of this length that break no hard rule on their own."""
        if (event, length) not in self._open:
            starts, found = self.starts(event, length), []
            for room, *picks in product(*(self.candidates(event, role) for role in event.choices)):
                users = taken((room, *picks))
                closed = {period - back for each in users for period in self._closed[each] for back in range(length)}
                found += [Booking(event, start, length, room, tuple(picks)) for start in starts if start not in closed]
            for bar in self._bars[event]:
                if bar.among:
                    found = [booking for booking in found if not bar.amount(booking)]
            self._open[event, length] = found
        return self._open[event, length]

    def places(self) -> int:
        """About how many ways are open to put some period of a lesson somewhere."""
        return len(self._school.periods) * sum(
            event.duration * prod(len(self.candidates(event, role)) for role in event.choices)
            for event in self._school.events.values()
        )

    def is_optional(self, event: Event) -> bool:
        """Whether some of its periods may go without a time."""
        lacks = (unplaced(event, length) for length in range(1, event.duration + 1))
        return not all(map(self.is_barred, lacks))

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


def _indifferent(school: Frame, task: Task) -> set[Event]:
    """The events for which nothing in the task tells one long booking from several short ones."""
    own = all(isinstance(rule, LimitRule) or rule.structural for rule in task.rules)
    if not own or task.metrics or task.claims or task.baseline is not None:
        return set()
    measures = (part.measure for _, limit, _ in limits_in_force(task) for part in limit.parts)
    counts = (each for each in measures if isinstance(each, Bookings) and each.starts != {UNPLACED})
    telling = (each for each in counts if not each.by_length or each.starts is not None or each.lengths is not None)
    return set(school.events.values()).difference(*(measure.events for measure in telling))
