"""The things that a school timetable is made of, and a plan laid out by them."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from math import prod
from typing import NamedTuple, TypeAlias

import attrs

from planloom.core import Violation

# The start of the periods of an event that the plan has given no time.
UNPLACED = -1
ROOM = "room"


@attrs.frozen
class Period:
    """`runs_on` says that a booking may go on into the next period. `hour` is its name within the day, if any."""

    name: str
    day: str
    runs_on: bool
    hour: str = ""


@attrs.frozen(eq=False)
class Resource:
    """A teacher, class, student or room. It can take `capacity` bookings at once.

    A room that is made of several others takes up those `parts` too.
    """

    name: str
    kind: str
    capacity: int = 1
    building: str = ""
    parts: tuple["Resource", ...] = ()


Candidates: TypeAlias = tuple[Resource | None, ...]


@attrs.frozen(eq=False)
class Event:
    """A lesson or meeting of `duration` periods a week, held in bookings of the given `lengths`.

    Each booking takes up all `resources`, one of `rooms`, and one candidate for each of the `roles`, which are named
    after their plan columns. `sharers` attend too, but their time is counted elsewhere: with an event that runs
    together with this one, or with their subgroups. `label` says what it is where `name` is only a number.
    `week` is A or B for a lesson that is held only every other week.
    """

    name: str
    duration: int
    lengths: Sequence[int]
    resources: tuple[Resource, ...]
    rooms: Candidates = (None,)
    subject: str = ""
    sharers: tuple[Resource, ...] = ()
    roles: Mapping[str, Candidates] = attrs.Factory(dict)
    label: str = ""
    week: str = ""

    @property
    def title(self) -> str:
        return f"{self.label} (no. {self.name})" if self.label else self.name

    @cached_property
    def choices(self) -> dict[str, Candidates]:
        """The rooms and the roles."""
        return {ROOM: self.rooms, **self.roles}

    @cached_property
    def certain(self) -> frozenset[Resource]:
        """What every booking takes up."""
        single = (each for candidates in self.choices.values() if len(candidates) == 1 for each in taken(candidates))
        return frozenset((*self.resources, *single))

    @cached_property
    def possible(self) -> tuple[Resource, ...]:
        """What some booking takes up."""
        return tuple(dict.fromkeys((*self.resources, *(each for one in self.choices.values() for each in taken(one)))))

    @property
    def variants(self) -> int:
        return prod(map(len, self.choices.values()))


def taken(chosen: Iterable[Resource | None]) -> list[Resource]:
    return [each for resource in chosen if resource is not None for each in resource.parts or (resource,)]


class Booking(NamedTuple):
    """One row of a plan. `start` is the number of a period, from 0. `picks` fill the event's roles."""

    event: Event
    start: int
    length: int
    room: Resource | None
    picks: Candidates = ()

    @property
    def periods(self) -> range:
        return range(0) if self.start == UNPLACED else range(self.start, self.start + self.length)

    @property
    def resources(self) -> tuple[Resource, ...]:
        if self.room is None and not self.picks:
            return self.event.resources
        return (*self.event.resources, *taken((self.room, *self.picks)))

    def pick(self, role: str) -> Resource | None:
        if role == ROOM:
            return self.room
        return next((each for name, each in zip(self.event.roles, self.picks, strict=False) if name == role), None)


def unplaced(event: Event, length: int) -> Booking:
    return Booking(event, UNPLACED, length, event.rooms[0])


@attrs.frozen(eq=False)
class Track:
    """Some events, seen as one resource: a teacher's sport lessons, or a room in week A.

    With a `resource`, it has only the bookings that take that up.
    """

    name: str
    events: Sequence[Event]
    resource: Resource | None = None
    capacity: int = 1

    @property
    def kind(self) -> str:
        return "" if self.resource is None else self.resource.kind


Subject: TypeAlias = Resource | Track


def takes(booking: Booking, subject: Subject) -> bool:
    """Whether a booking is part of the subject's week. For a track, it must be of one of its events."""
    resource = subject.resource if isinstance(subject, Track) else subject
    return resource is None or resource in booking.event.certain or resource in booking.resources


class _Diaries(dict[Subject, dict[int, list[Booking]]]):
    def __init__(self, bookings: Mapping[Event, Sequence[Booking]]) -> None:
        self._bookings = bookings

    def __missing__(self, subject: Subject) -> dict[int, list[Booking]]:
        diary = self[subject] = {}
        for event in subject.events if isinstance(subject, Track) else ():
            for booking in self._bookings[event]:
                for period in booking.periods if takes(booking, subject) else ():
                    diary.setdefault(period, []).append(booking)
        return diary


class _MovedDiaries(dict[Subject, dict[int, list[Booking]]]):
    """Those of another week, each changed only once it is asked for."""

    def __init__(self, week: "Week", gone: Sequence[Booking], come: Sequence[Booking]) -> None:
        self._week, self._changes = week, [*((each, False) for each in gone), *((each, True) for each in come)]

    def __missing__(self, subject: Subject) -> dict[int, list[Booking]]:
        diary = self[subject] = dict(self._week.at[subject])
        for booking, comes in self._changes:
            if takes(booking, subject) and (not isinstance(subject, Track) or booking.event in subject.events):
                for period in booking.periods:
                    diary[period] = _changed(diary.get(period, []), booking, comes)
                    if not diary[period]:
                        del diary[period]
        return diary


def _changed(bookings: Sequence[Booking], booking: Booking, comes: bool) -> list[Booking]:
    held = list(bookings)
    (held.append if comes else held.remove)(booking)
    return held


class Week:
    """A plan by event and by resource. What an event still lacks is one more booking, which starts at UNPLACED.

    `at[resource][period]` lists the bookings that take up the resource then. `faults` are rows that mean nothing.
    """

    def __init__(self, events: Iterable[Event], bookings: Iterable[Booking], faults: Sequence[Violation]) -> None:
        self.faults = faults
        self.bookings: dict[Event, list[Booking]] = {event: [] for event in events}
        self.at: dict[Subject, dict[int, list[Booking]]] = _Diaries(self.bookings)
        for booking in bookings:
            self.bookings[booking.event].append(booking)
            periods = booking.periods
            for resource in booking.resources:
                diary = self.at[resource]
                for period in periods:
                    diary.setdefault(period, []).append(booking)
        for event, held in self.bookings.items():
            if (missing := event.duration - sum(booking.length for booking in held)) > 0:
                held.append(unplaced(event, missing))

    def moved(self, gone: Sequence[Booking], come: Sequence[Booking]) -> "Week":
        """A copy in which some bookings have other starts or resources."""
        week = copy.copy(self)
        week.bookings, week.at = dict(self.bookings), _MovedDiaries(self, gone, come)
        for bookings, comes in ((gone, False), (come, True)):
            for booking in bookings:
                week.bookings[booking.event] = _changed(week.bookings[booking.event], booking, comes)
        return week
