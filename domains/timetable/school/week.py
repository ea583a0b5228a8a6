"""The things that a school timetable is made of, and a plan laid out by them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import attrs

from planloom.core import Violation

# The start of the periods of an event that the plan has given no time.
UNPLACED = -1


@attrs.frozen
class Period:
    """`runs_on` says that a booking may go on into the next period."""

    name: str
    day: str
    runs_on: bool


@attrs.frozen(eq=False)
class Resource:
    """A teacher, class, student or room. It can take `capacity` bookings at once."""

    name: str
    kind: str
    capacity: int = 1


@attrs.frozen(eq=False)
class Event:
    """A lesson or meeting of `duration` periods a week, held in bookings of the given `lengths`.

    Each booking takes up all `resources` and one of `rooms`. `sharers` attend too, but their time is counted with
    another event that runs together with this one.
    """

    name: str
    duration: int
    lengths: Sequence[int]
    resources: tuple[Resource, ...]
    rooms: tuple[Resource | None, ...] = (None,)
    subject: str = ""
    sharers: tuple[Resource, ...] = ()


class Booking(NamedTuple):
    """One row of a plan. `start` is the number of a period, from 0."""

    event: Event
    start: int
    length: int
    room: Resource | None

    @property
    def periods(self) -> range:
        return range(0) if self.start == UNPLACED else range(self.start, self.start + self.length)

    @property
    def resources(self) -> tuple[Resource, ...]:
        return self.event.resources if self.room is None else (*self.event.resources, self.room)


def unplaced(event: Event, length: int) -> Booking:
    return Booking(event, UNPLACED, length, event.rooms[0])


class Week:
    """A plan by event and by resource. What an event still lacks is one more booking, which starts at UNPLACED.

    `at[resource][period]` lists the bookings that take up the resource then. `faults` are rows that mean nothing.
    """

    def __init__(self, events: Iterable[Event], bookings: Iterable[Booking], faults: Sequence[Violation]) -> None:
        self.faults = faults
        self.bookings: dict[Event, list[Booking]] = {event: [] for event in events}
        self.at: dict[Resource, dict[int, list[Booking]]] = defaultdict(dict)
        for booking in bookings:
            self.bookings[booking.event].append(booking)
            for resource in booking.resources:
                for period in booking.periods:
                    self.at[resource].setdefault(period, []).append(booking)
        for event, held in self.bookings.items():
            if (missing := event.duration - sum(booking.length for booking in held)) > 0:
                held.append(unplaced(event, missing))
