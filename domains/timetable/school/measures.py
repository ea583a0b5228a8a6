"""The five things that a school's rules count, each in a finished plan and on the model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING

import attrs

from planloom.core import AllDifferent, Constraint, Expression, total
from planloom.domains.timetable.school.week import UNPLACED, Booking, Event, Resource, Week, unplaced

if TYPE_CHECKING:
    from planloom.domains.timetable.school.encoding import SchoolModel


class Measure(ABC):
    @abstractmethod
    def count(self, week: Week) -> int: ...

    @abstractmethod
    def culprits(self, week: Week) -> Iterable[Booking]:
        """The bookings to point at when the count is wrong."""

    @abstractmethod
    def express(self, encoding: SchoolModel) -> Expression: ...

    def none(self, encoding: SchoolModel) -> Iterable[Constraint]:
        """That the count is 0, as constraints whose violations add up to it."""
        return [total([self.express(encoding)]) <= 0]


@attrs.frozen(eq=False)
class Bookings(Measure):
    """The events' bookings with one of these starts, lengths and rooms (None for any); `by_length`, their periods."""

    events: Sequence[Event]
    starts: Collection[int] | None = None
    lengths: Collection[int] | None = None
    rooms: Collection[Resource | None] | None = None
    by_length: bool = False

    def amount(self, booking: Booking) -> int:
        """What a booking of one of the events adds to the count."""
        if (
            (self.starts is None or booking.start in self.starts)
            and (self.lengths is None or booking.length in self.lengths)
            and (self.rooms is None or booking.room in self.rooms)
        ):
            return booking.length if self.by_length else 1
        return 0

    def count(self, week: Week) -> int:
        return sum([self.amount(booking) for event in self.events for booking in week.bookings[event]])

    def culprits(self, week: Week) -> Iterable[Booking]:
        return [booking for event in self.events for booking in week.bookings[event] if self.amount(booking)]

    def express(self, encoding: SchoolModel) -> Expression:
        terms = [encoding.amounts(event, self.amount) for event in self.events]
        for event in self.events if self.starts is None or UNPLACED in self.starts else ():
            if (missing := encoding.missing(event)) is not None:
                terms.append(missing.lookup({n: self.amount(unplaced(event, n)) for n in missing.values if n}))
        return total(terms)


@attrs.frozen(eq=False)
class Busy(Measure):
    """How many of these periods the resource has a booking in."""

    resource: Resource
    periods: Sequence[int]

    def count(self, week: Week) -> int:
        return len(week.at[self.resource].keys() & self.periods)

    def culprits(self, week: Week) -> Iterable[Booking]:
        return [booking for period in self.periods for booking in week.at[self.resource].get(period, ())]

    def express(self, encoding: SchoolModel) -> Expression:
        if self.resource in encoding.exclusive:
            return total(each for period in self.periods for each in encoding.takers(self.resource, period))
        return total(encoding.busy(self.resource, period) for period in self.periods)


@attrs.frozen(eq=False)
class Idle(Measure):
    """How many of these periods the resource has free between two of them in which it is busy."""

    resource: Resource
    periods: Sequence[int]

    def _busy(self, week: Week) -> list[int]:
        return [place for place, period in enumerate(self.periods) if period in week.at[self.resource]]

    def count(self, week: Week) -> int:
        busy = self._busy(week)
        return busy[-1] - busy[0] + 1 - len(busy) if busy else 0

    def culprits(self, week: Week) -> Iterable[Booking]:
        return [booking for place in self._busy(week) for booking in week.at[self.resource][self.periods[place]]]

    def express(self, encoding: SchoolModel) -> Expression:
        model, busy = encoding.model, [encoding.busy(self.resource, period) for period in self.periods]
        return total(
            model.all_of([model.any_of(busy[:place]), ~busy[place], model.any_of(busy[place + 1 :])])
            for place in range(1, len(busy) - 1)
        )


@attrs.frozen(eq=False)
class Clashes(Measure):
    """The bookings beyond the resource's capacity, added up over all periods."""

    resource: Resource

    def _crowds(self, week: Week) -> list[list[Booking]]:
        return [held for held in week.at[self.resource].values() if len(held) > self.resource.capacity]

    def count(self, week: Week) -> int:
        return sum(len(crowd) - self.resource.capacity for crowd in self._crowds(week))

    def culprits(self, week: Week) -> Iterable[Booking]:
        return [booking for crowd in self._crowds(week) for booking in crowd]

    def express(self, encoding: SchoolModel) -> Expression:
        return total(constraint.violation(encoding.model) for constraint in self.none(encoding))

    def none(self, encoding: SchoolModel) -> Iterable[Constraint]:
        capacity, slots = self.resource.capacity, encoding.slots_of[self.resource]
        if capacity == 1 and all(slot.length == 1 and len(slot.event.rooms) == 1 for slot in slots):
            return [AllDifferent(slot.variable for slot in slots)] if len(slots) > 1 else []
        crowds = (encoding.takers(self.resource, period) for period in encoding.periods)
        return [total(crowd) <= capacity for crowd in crowds if len(crowd) > capacity]


@attrs.frozen(eq=False)
class Apart(Measure):
    """The periods in which some of the events run, but not all."""

    events: Sequence[Event]

    def count(self, week: Week) -> int:
        running = [{period for each in week.bookings[event] for period in each.periods} for event in self.events]
        return len(set[int]().union(*running) - running[0].intersection(*running))

    def culprits(self, week: Week) -> Iterable[Booking]:
        return [booking for event in self.events for booking in week.bookings[event]]

    def express(self, encoding: SchoolModel) -> Expression:
        model = encoding.model
        running = ([encoding.busy(event, period) for event in self.events] for period in encoding.periods)
        return total(model.any_of(each) - model.all_of(each) for each in running)

    def none(self, encoding: SchoolModel) -> Iterable[Constraint]:
        if len(self.events) != 2:
            return super().none(encoding)
        first, second = self.events
        return [encoding.busy(first, period) == encoding.busy(second, period) for period in encoding.periods]
