"""A school plan as variables: one for each booking."""

import random
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import Protocol

import attrs

from planloom.core import Codes, Declined, Encoding, Literal, Model, Row, Sum, Var, total
from planloom.domains.timetable.common import MOST_PLACES
from planloom.domains.timetable.school.frame import Frame
from planloom.domains.timetable.school.week import Booking, Event, Resource, Subject, takes


class Openings(Protocol):
    """What the hard rules leave open, as `Choices` finds it."""

    exclusive: set[Subject]

    def cut(self, event: Event) -> Sequence[int] | None: ...
    def is_optional(self, event: Event) -> bool: ...
    def open(self, event: Event, length: int) -> list[Booking]: ...
    def places(self) -> int: ...


@attrs.frozen(eq=False)
class Slot:
    """The variable of one booking, and what each of its values means. A negative value leaves the booking out.

    Without a choice of rooms or teachers, a value is the number of the first period.
    """

    event: Event
    length: int
    variable: Var
    bookings: Mapping[int, Booking]


def slot_lengths(school: Frame, event: Event, cut: Sequence[int] | None) -> Sequence[int]:
    """Those of the cut, or else enough for any cut."""
    return cut or [length for length in event.lengths if school.starts(length) for _ in range(event.duration // length)]


def value_of(school: Frame, booking: Booking) -> int:
    """A time and room have the same value for all events, so that a general search can swap them."""
    event, value = booking.event, 0
    for candidates, pick in zip(event.roles.values(), booking.picks, strict=True):
        value = value * len(candidates) + candidates.index(pick)
    if len(event.rooms) > 1:
        value = value * len(school.resource_numbers) + school.resource_numbers[booking.room]
    return value * len(school.periods) + booking.start


class SchoolModel(Encoding):
    """`slots` by event, and `slots_of` by each resource that they may take up."""

    def __init__(self, model: Model, school: Frame, choices: Openings, old: Iterable[Row] = ()) -> None:
        super().__init__(model)
        if school.places > MOST_PLACES and (places := choices.places()) > MOST_PLACES:
            raise Declined(
                f"this school's lessons, periods, rooms and teachers combine in {places:,} ways, and the general "
                f"model takes {MOST_PLACES:,}; use the backend anneal, and state added rules as forms"
            )
        self._old = dict.fromkeys(old)
        self._school, self.periods, self.exclusive = school, range(len(school.periods)), choices.exclusive
        self._absences = count(-1, -1)
        self.slots = {event: list(self._make_slots(event, choices)) for event in school.events.values()}
        self.slots_of: dict[Resource, list[Slot]] = defaultdict(list)
        for event, slots in self.slots.items():
            for resource in event.possible:
                self.slots_of[resource] += slots
        self._takers: dict[Subject | Event, dict[int, list[Literal]]] = {}
        self._busy: dict[tuple[Subject | Event, int], Literal] = {}
        self._flags: dict[tuple[Resource, int], Var] = {}
        self._missing: dict[Event, Var | None] = {}

    def _make_slots(self, event: Event, choices: Openings) -> Iterator[Slot]:
        cut = choices.cut(event)
        optional = cut is None or choices.is_optional(event)
        lengths = slot_lengths(self._school, event, cut)
        for number, length in enumerate(lengths, start=1):
            bookings = {value_of(self._school, booking): booking for booking in choices.open(event, length)}
            if self._old and self.exclusive.intersection(event.resources):
                # Variables of one length are interchangeable, so each old booking may as well belong to one of them.
                rank = lengths[: number - 1].count(length)
                old = [value for value, booking in bookings.items() if self._school.row(booking) in self._old]
                for value in old[: lengths.count(length)]:
                    if old.index(value) != rank:
                        del bookings[value]
            # Each variable has a value of its own for "left out", so that two such never clash.
            absence = next(self._absences)
            absent = {absence: None} if optional or not bookings else {}
            if bookings or cut:
                rows = {value: self._school.row(booking) for value, booking in bookings.items()}
                yield Slot(event, length, self.choose(rows | absent, f"{event.name}[{number}]"), bookings)

    def assign(self, rows: Iterable[Row]) -> dict[Var, int]:
        """Old rows go first, since only one variable can hold each."""
        return super().assign(sorted(rows, key=lambda row: row not in self._old))

    def amounts(self, event: Event, amount: Callable[[Booking], int]) -> Sum:
        """The sum of `amount` over the event's placed bookings."""
        tables = (
            (slot.variable, {value: n for value, booking in slot.bookings.items() if (n := amount(booking))})
            for slot in self.slots[event]
        )
        return Sum(tables={variable: table for variable, table in tables if table})

    def has(self, event: Event, test: Callable[[Booking], bool]) -> Literal:
        """Whether one of the event's placed bookings passes the test."""
        tables = self.amounts(event, test).tables
        return self.model.any_of([Literal(variable, frozenset(table)) for variable, table in tables.items()])

    def edge(self, event: Event, periods: Collection[int], last: bool) -> Literal:
        """Whether the event's first period of the week, or its last, is among these."""
        if len(self.slots[event]) == 1:
            return self.has(event, lambda booking: booking.periods[-last] in periods)
        beyond = (self.periods[period + 1 :] if last else self.periods[:period] for period in periods)
        return self.model.any_of(
            self.model.all_of([self.busy(event, period), *(~self.busy(event, other) for other in others)])
            for period, others in zip(periods, beyond, strict=True)
        )

    def missing(self, event: Event) -> Var | None:
        """How many of the event's periods have no time; None when all always have one."""
        if event not in self._missing:
            short = event.duration - self.amounts(event, lambda booking: booking.length)
            lacking = short.bounds()[1] > 0
            self._missing[event] = self.model.define(self.model.max_of([0, short])) if lacking else None
        return self._missing[event]

    def slots_on(self, subject: Subject | Event) -> list[Slot]:
        events = [subject] if isinstance(subject, Event) else self._school.events_of(subject)
        return [slot for event in events for slot in self.slots[event]]

    def takers(self, subject: Subject | Event, period: int) -> list[Literal]:
        """For each booking that could, the literal that it takes up the resource (or runs the event) in the period."""
        if subject not in self._takers:
            self._takers[subject] = takers = defaultdict[int, list[Literal]](list)
            for slot in self.slots_on(subject):
                values = defaultdict(list)
                for value, booking in slot.bookings.items():
                    for each in booking.periods if isinstance(subject, Event) or takes(booking, subject) else ():
                        values[each].append(value)
                for each, taking in values.items():
                    takers[each].append(Literal(slot.variable, frozenset(taking)))
        return self._takers[subject][period]

    def busy(self, subject: Subject | Event, period: int) -> Literal:
        """Whether the resource has a booking, or the event runs, in the period."""
        if (subject, period) not in self._busy:
            self._busy[subject, period] = self.model.any_of(self.takers(subject, period))
        return self._busy[subject, period]

    def flag(self, resource: Resource, period: int) -> Var:
        """`busy` as a variable that is 0 or 1."""
        if (resource, period) not in self._flags:
            self._flags[resource, period] = self.model.define(total([self.busy(resource, period)]))
        return self._flags[resource, period]

    def overbooking(self, event: Event) -> Sum:
        """The event's booked periods less its duration."""
        return total([self.amounts(event, lambda booking: booking.length), -event.duration])

    def neighbourhood(self, codes: Codes, size: int, rng: random.Random) -> Sequence[Var] | None:
        """The whole weeks of a few resources that share events."""
        chosen: dict[Var, None] = {}
        reached = rng.sample(list(self.slots_of), min(1, len(self.slots_of)))
        for _ in range(size if reached else 0):
            for slot in self.slots_of[rng.choice(reached)]:
                chosen[slot.variable] = None
                reached += slot.event.resources
            if len(chosen) >= size:
                return rng.sample(list(chosen), size)
        return None
