"""A school plan as variables: one for each booking."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import attrs

from planloom.core import Codes, Encoding, Literal, Model, Row, Sum, Var, total
from planloom.domains.timetable.school.choices import Choices
from planloom.domains.timetable.school.week import Booking, Event, Resource

if TYPE_CHECKING:
    from planloom.domains.timetable.school.problem import School


@attrs.frozen(eq=False)
class Slot:
    """The variable of one booking, and what each of its values means. A negative value leaves the booking out.

    Without a choice of rooms, a value is the number of the first period.
    """

    event: Event
    length: int
    variable: Var
    bookings: Mapping[int, Booking]


class SchoolModel(Encoding):
    """`slots` by event, and `slots_of` by each resource that they may take up."""

    def __init__(self, model: Model, school: School, choices: Choices, old: Iterable[Row] = ()) -> None:
        super().__init__(model)
        self._old = dict.fromkeys(old)
        self._school, self.periods, self.exclusive = school, range(len(school.periods)), choices.exclusive
        self._room_numbers = {room: number for number, room in enumerate(school.resources, start=1)}
        self.slots = {event: list(self._make_slots(event, choices)) for event in school.events.values()}
        self.slots_of: dict[Resource, list[Slot]] = defaultdict(list)
        for event, slots in self.slots.items():
            for resource in filter(None, (*event.resources, *event.rooms)):
                self.slots_of[resource] += slots
        self._takers: dict[Resource | Event, dict[int, list[Literal]]] = {}
        self._busy: dict[tuple[Resource | Event, int], Literal] = {}
        self._missing: dict[Event, Var | None] = {}

    def _make_slots(self, event: Event, choices: Choices) -> Iterator[Slot]:
        cut = choices.cut(event)
        optional = cut is None or choices.is_optional(event)
        lengths = cut or [length for length in event.lengths for _ in range(event.duration // length)]
        for number, length in enumerate(lengths, start=1):
            bookings = {self._value(booking): booking for booking in choices.open(event, length)}
            if self._old and self.exclusive.intersection(event.resources):
                # Variables of one length are interchangeable, so each old booking may as well belong to one of them.
                rank = lengths[: number - 1].count(length)
                old = [value for value, booking in bookings.items() if self._school.row(booking) in self._old]
                for value in old[: lengths.count(length)]:
                    if old.index(value) != rank:
                        del bookings[value]
            # Each variable has a value of its own for "left out", so that two such never clash.
            absent = {-1 - len(self.model.variables): None} if optional or not bookings else {}
            if bookings or cut:
                rows = {value: self._school.row(booking) for value, booking in bookings.items()}
                yield Slot(event, length, self.choose(rows | absent, f"{event.name}[{number}]"), bookings)

    def _value(self, booking: Booking) -> int:
        if booking.room is None or len(booking.event.rooms) == 1:
            return booking.start
        return self._room_numbers[booking.room] * len(self.periods) + booking.start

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

    def missing(self, event: Event) -> Var | None:
        """How many of the event's periods have no time; None when all always have one."""
        if event not in self._missing:
            short = event.duration - self.amounts(event, lambda booking: booking.length)
            lacking = short.bounds()[1] > 0
            self._missing[event] = self.model.define(self.model.max_of([0, short])) if lacking else None
        return self._missing[event]

    def takers(self, subject: Resource | Event, period: int) -> list[Literal]:
        """For each booking that could, the literal that it takes up the resource (or runs the event) in the period."""
        if subject not in self._takers:
            self._takers[subject] = takers = defaultdict[int, list[Literal]](list)
            for slot in self.slots[subject] if isinstance(subject, Event) else self.slots_of[subject]:
                values, always = defaultdict(list), subject is slot.event or subject in slot.event.resources
                for value, booking in slot.bookings.items():
                    for each in booking.periods if always or booking.room is subject else ():
                        values[each].append(value)
                for each, taking in values.items():
                    takers[each].append(Literal(slot.variable, frozenset(taking)))
        return self._takers[subject][period]

    def busy(self, subject: Resource | Event, period: int) -> Literal:
        """Whether the resource has a booking, or the event runs, in the period."""
        if (subject, period) not in self._busy:
            self._busy[subject, period] = self.model.any_of(self.takers(subject, period))
        return self._busy[subject, period]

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
