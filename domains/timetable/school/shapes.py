"""What a school's rules count in the week of one teacher, class, room or track."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import groupby, pairwise

import attrs

from planloom.core import AllDifferent, Constraint, Expression, Literal, total
from planloom.domains.timetable.school.encoding import SchoolModel
from planloom.domains.timetable.school.measures import Measure
from planloom.domains.timetable.school.week import Booking, Event, Resource, Subject, Track, Week, takes


@attrs.frozen(eq=False)
class OfResource(Measure):
    resource: Subject

    @property
    def watched(self) -> Iterable[Event | Resource]:
        return self.resource.events if isinstance(self.resource, Track) else [self.resource]


@attrs.frozen(eq=False)
class Stretch(OfResource):
    """A count over some periods of a resource. Those that are left out are as if they were not there."""

    periods: Sequence[int]

    def places(self, week: Week) -> list[int]:
        """Where among the periods the resource is busy."""
        diary = week.at[self.resource]
        return [place for place, period in enumerate(self.periods) if period in diary]

    def flags(self, encoding: SchoolModel) -> list[Literal]:
        return [encoding.busy(self.resource, period) for period in self.periods]

    def culprits(self, week: Week) -> Iterable[Booking]:
        return [booking for period in self.periods for booking in week.at[self.resource].get(period, ())]


class Busy(Stretch):
    """The periods with a booking."""

    def count(self, week: Week) -> int:
        return len(week.at[self.resource].keys() & self.periods)

    def express(self, encoding: SchoolModel) -> Expression:
        if self.resource in encoding.exclusive:
            return total(each for period in self.periods for each in encoding.takers(self.resource, period))
        return total(self.flags(encoding))


class Idle(Stretch):
    """The free periods between two busy ones."""

    def count(self, week: Week) -> int:
        busy = self.places(week)
        return busy[-1] - busy[0] + 1 - len(busy) if busy else 0

    def express(self, encoding: SchoolModel) -> Expression:
        model, busy = encoding.model, self.flags(encoding)
        return total(
            model.all_of([model.any_of(busy[:place]), ~busy[place], model.any_of(busy[place + 1 :])])
            for place in range(1, len(busy) - 1)
        )


class Span(Stretch):
    """The periods from the first busy one to the last."""

    def count(self, week: Week) -> int:
        busy = self.places(week)
        return busy[-1] - busy[0] + 1 if busy else 0

    def express(self, encoding: SchoolModel) -> Expression:
        return total([*self.flags(encoding), Idle(self.resource, self.periods).express(encoding)])


class Late(Stretch):
    """The free periods before the first busy one, if there is one."""

    def count(self, week: Week) -> int:
        return next(iter(self.places(week)), 0)

    def express(self, encoding: SchoolModel) -> Expression:
        model, busy = encoding.model, self.flags(encoding)
        return total(model.all_of([~model.any_of(busy[:at]), model.any_of(busy[at:])]) for at in range(1, len(busy)))


@attrs.frozen(eq=False)
class Overruns(Stretch):
    """The busy periods that follow `longest` busy ones in a row. With `by_run`, only the first of each run."""

    longest: int
    by_run: bool = False

    def count(self, week: Week) -> int:
        runs = groupby(place - rank for rank, place in enumerate(self.places(week)))
        excesses = [max(0, len(list(run)) - self.longest) for _, run in runs]
        return sum(map(bool, excesses)) if self.by_run else sum(excesses)

    def express(self, encoding: SchoolModel) -> Expression:
        busy, size = self.flags(encoding), self.longest + 1
        return total(
            encoding.model.all_of([*busy[at : at + size], *([~busy[at - 1]] if at and self.by_run else [])])
            for at in range(len(busy) - self.longest)
        )


@attrs.frozen(eq=False)
class Trips(Stretch):
    """The changes of building, or with `by_room` of room, that have fewer than `gap` periods between them.

    A period with no known place, or with a clash, counts as free.
    """

    gap: int
    by_room: bool = False

    def site(self, room: Resource | None) -> Hashable:
        return None if room is None else room.name if self.by_room else room.building or None

    def count(self, week: Week) -> int:
        diary = week.at[self.resource]
        held = ((place, diary.get(period, ())) for place, period in enumerate(self.periods))
        stops = [(place, site) for place, one in held if len(one) == 1 and (site := self.site(one[0].room))]
        return sum(
            left != reached and after - before <= self.gap for (before, left), (after, reached) in pairwise(stops)
        )

    def express(self, encoding: SchoolModel) -> Expression:
        model, sites = encoding.model, [self._sites(encoding, period) for period in self.periods]
        somewhere = [model.any_of(each.values()) for each in sites]
        return total(
            model.all_of([here, model.any_of(elsewhere), *(~each for each in somewhere[before + 1 : after])])
            for before, left in enumerate(sites)
            for after in range(before + 1, min(before + self.gap + 1, len(sites)))
            for site, here in left.items()
            if (elsewhere := [there for other, there in sites[after].items() if other != site])
        )

    def _sites(self, encoding: SchoolModel, period: int) -> dict[Hashable, Literal]:
        model, found = encoding.model, dict[Hashable, list[Literal]]()
        for slot in encoding.slots_on(self.resource):
            values = dict[Hashable, set[int]]()
            for value, booking in slot.bookings.items():
                if period in booking.periods and takes(booking, self.resource) and (site := self.site(booking.room)):
                    values.setdefault(site, set()).add(value)
            for site, there in values.items():
                found.setdefault(site, []).append(Literal(slot.variable, frozenset(there)))
        alone = model.truth_of(total(encoding.takers(self.resource, period)) <= 1)
        return {site: model.all_of([alone, model.any_of(literals)]) for site, literals in found.items()}


@attrs.frozen(eq=False)
class Clashes(OfResource):
    """The bookings beyond the resource's capacity, added up over these periods, or over all."""

    periods: Sequence[int] | None = None

    def _crowds(self, week: Week) -> list[list[Booking]]:
        most = self.resource.capacity
        crowds = [(period, held) for period, held in week.at[self.resource].items() if len(held) > most]
        return [held for period, held in crowds if self.periods is None or period in self.periods]

    def count(self, week: Week) -> int:
        return sum(len(crowd) - self.resource.capacity for crowd in self._crowds(week))

    def culprits(self, week: Week) -> Iterable[Booking]:
        return [booking for crowd in self._crowds(week) for booking in crowd]

    def express(self, encoding: SchoolModel) -> Expression:
        return total(constraint.violation(encoding.model) for constraint in self.none(encoding))

    def none(self, encoding: SchoolModel) -> Iterable[Constraint]:
        subject, slots = self.resource, encoding.slots_on(self.resource)
        plain = subject.capacity == 1 and self.periods is None and not isinstance(subject, Track)
        if plain and all(slot.length == 1 and slot.event.variants == 1 for slot in slots):
            return [AllDifferent(slot.variable for slot in slots)] if len(slots) > 1 else []
        crowds = (
            encoding.takers(subject, each) for each in (encoding.periods if self.periods is None else self.periods)
        )
        return [total(crowd) <= subject.capacity for crowd in crowds if len(crowd) > subject.capacity]
