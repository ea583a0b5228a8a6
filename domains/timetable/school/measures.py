"""What a school's rules count about events, each in a finished plan and on the model."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from types import MappingProxyType

import attrs

from planloom.core import Constraint, Expression, Pattern, total
from planloom.domains.timetable.school.encoding import SchoolModel
from planloom.domains.timetable.school.frame import DURATION, Frame
from planloom.domains.timetable.school.week import UNPLACED, Booking, Event, Resource, Week, unplaced


class Measure(ABC):
    @property
    @abstractmethod
    def watched(self) -> Iterable[Event | Resource]:
        """The count changes only with a booking of one of these."""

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
    """The events' bookings with one of these starts and lengths (None for any); `by_length`, their periods.

    With `among`, only placed bookings count that have one of the given resources in each of these roles.
    Each counts `factor` times.
    """

    events: Sequence[Event]
    starts: Collection[int] | None = None
    lengths: Collection[int] | None = None
    among: Mapping[str, Collection[Resource | None]] = MappingProxyType({})
    by_length: bool = False
    factor: int = 1

    @property
    def watched(self) -> Iterable[Event]:
        return self.events

    def amount(self, booking: Booking) -> int:
        """What a booking of one of the events adds to the count."""
        if (
            (self.starts is None or booking.start in self.starts)
            and (self.lengths is None or booking.length in self.lengths)
            and (not self.among or self._has_picks(booking))
        ):
            return self.factor * (booking.length if self.by_length else 1)
        return 0

    def _has_picks(self, booking: Booking) -> bool:
        return booking.start != UNPLACED and all(booking.pick(role) in wanted for role, wanted in self.among.items())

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


def matching(school: Frame, pattern: Pattern) -> Bookings:
    """The count of the rows that match."""
    columns = {column.name: number for number, column in enumerate(school.plan_columns)}

    def accepts(cells: Mapping[str, object]) -> bool:
        return all(pattern.accepts(columns[name], value) for name, value in cells.items() if name in columns)

    names = pattern.accepted[0]
    named = sorted(names & school.events.keys()) if isinstance(names, frozenset) else school.events
    events = [school.events[name] for name in named if pattern.accepts(0, name)]
    among = {}
    for role in school.roles:
        candidates = {each for event in events for each in event.choices.get(role, (None,))}
        if (wanted := {each for each in candidates if accepts(school.shown(role, each))}) != candidates:
            among[role] = wanted
    return Bookings(
        events,
        {start for start in range(len(school.periods)) if accepts(school.when(start))},
        {length for event in events for length in event.lengths if accepts({DURATION: length})},
        among,
    )


@attrs.frozen(eq=False)
class Apart(Measure):
    """The periods in which some of the events run, but not all."""

    events: Sequence[Event]

    @property
    def watched(self) -> Iterable[Event]:
        return self.events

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


@attrs.frozen(eq=False)
class Relation:
    """`amounts[a][b]` is how wrong it is for one event to end in period a while another begins in period b.

    `offset` is the one distance between their starts that is right, if there is just one. With `close`, they belong
    next to each other whenever they are near.
    """

    amounts: Sequence[Sequence[int]]
    offset: int | None = None
    close: bool = False


@attrs.frozen(eq=False)
class Pair(Measure):
    """The relation of the last period of one event to the first of another; 0 while either has no time at all."""

    first: Event
    second: Event
    relation: Relation

    @property
    def watched(self) -> Iterable[Event]:
        return self.first, self.second

    def count(self, week: Week) -> int:
        ends = [each.start + each.length for each in week.bookings[self.first] if each.start != UNPLACED]
        starts = [each.start for each in week.bookings[self.second] if each.start != UNPLACED]
        return int(self.relation.amounts[max(ends) - 1][min(starts)]) if ends and starts else 0

    def culprits(self, week: Week) -> Iterable[Booking]:
        return [*week.bookings[self.first], *week.bookings[self.second]]

    def express(self, encoding: SchoolModel) -> Expression:
        ends_by_row, terms = defaultdict(set), []
        for end, row in enumerate(self.relation.amounts):
            ends_by_row[tuple(map(int, row))].add(end)
        for row, ends in ends_by_row.items():
            for amount in set(row) - {0}:
                starts = {start for start, each in enumerate(row) if each == amount}
                edges = [encoding.edge(self.first, ends, last=True), encoding.edge(self.second, starts, last=False)]
                terms.append(amount * encoding.model.all_of(edges))
        return total(terms)
