"""The school problem: events to place in periods, under rules that are lists of limits."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from planloom.core import (
    Clause,
    Column,
    InputError,
    Model,
    Pattern,
    Plan,
    Requirement,
    Row,
    Rule,
    Task,
    View,
    Violation,
    integer,
    suggest,
)
from planloom.domains.timetable.common import MOST_PLACES, Timetable
from planloom.domains.timetable.school.choices import Choices
from planloom.domains.timetable.school.counting import impossibilities
from planloom.domains.timetable.school.encoding import SchoolModel
from planloom.domains.timetable.school.limits import LimitRule
from planloom.domains.timetable.school.measures import Bookings
from planloom.domains.timetable.school.views import weekly_grids
from planloom.domains.timetable.school.week import Booking, Event, Period, Resource, Week

NO_ROOM = "-"
COLUMNS = (
    Column("event", note="A lesson or meeting"),
    Column("time", note="Its first period", optional=True),
    Column("duration", integer(1, 10**4), "How many periods it lasts", optional=True, default=1),
)
ROOM = Column("room", note=f"Where it is held; {NO_ROOM} for no room", optional=True, default=NO_ROOM)
EVENT, TIME, DURATION, WHERE = range(4)


class Shape(Rule):
    name = "bookings"
    description = "Each row is a booking that its event can have"
    structural = True

    def check(self, problem: "School", schedule: Week) -> Iterator[Violation]:
        yield from schedule.faults
        for event, bookings in schedule.bookings.items():
            if (booked := sum(booking.length for booking in bookings)) > event.duration:
                message = f"{event.name} has {booked} periods, and should have {event.duration}"
                yield Violation(message, booked - event.duration, [problem.row(booking) for booking in bookings])

    def constrain(self, problem: "School", encoding: SchoolModel) -> Iterator[Requirement]:
        for event in problem.events.values():
            if (excess := encoding.overbooking(event)).bounds()[1] > 0:
                yield Requirement(f"{event.name} has no more than {event.duration} periods", excess <= 0)


class School(Timetable):
    """The plan has a `room` column only when some event has a choice of rooms."""

    key_columns = ("event",)

    def __init__(
        self,
        origin: str,
        periods: Sequence[Period],
        resources: Sequence[Resource],
        events: Iterable[Event],
        rules: Iterable[LimitRule],
    ) -> None:
        self.periods, self.resources, self.events = periods, resources, {event.name: event for event in events}
        self.limit_rules = tuple(rules)
        self.numbers = {period.name: number for number, period in enumerate(periods)}
        self.chooses_rooms = any(len(event.rooms) > 1 for event in self.events.values())
        self.plan_columns = (*COLUMNS, ROOM) if self.chooses_rooms else COLUMNS
        self.days: dict[str, list[int]] = {}
        for number, period in enumerate(periods):
            self.days.setdefault(period.day, []).append(number)
        # The longest booking that can start in each period.
        self._reach = [1] * len(periods)
        for number in reversed(range(len(periods) - 1)):
            self._reach[number] += self._reach[number + 1] * periods[number].runs_on
        self.places = len(periods) * sum(event.duration * len(event.rooms) for event in self.events.values())
        if self.places > MOST_PLACES:
            raise InputError(
                f"{origin}: its events, periods and rooms combine in {self.places:,} ways, and the most is "
                f"{MOST_PLACES:,}; plan it in parts, or offer each lesson fewer rooms"
            )

    def starts(self, length: int) -> list[int]:
        """The periods in which a booking of this length fits."""
        return [number for number, reach in enumerate(self._reach) if reach >= length]

    def row(self, booking: Booking) -> Row:
        row = (booking.event.name, self.periods[booking.start].name, booking.length)
        return (*row, _name(booking.room)) if self.chooses_rooms else row

    def booking(self, row: Row) -> Booking | str:
        """The booking that a row stands for, or what is wrong with the row."""
        event, start, length = self.events.get(row[EVENT]), self.numbers.get(row[TIME]), row[DURATION]
        if event is None:
            return f"There is no event '{row[EVENT]}'"
        if start is None:
            return f"{event.name}: there is no period '{row[TIME]}'; {suggest(row[TIME], self.numbers)}"
        if length not in event.lengths:
            return f"{event.name} cannot have a booking with duration {length}"
        if length > self._reach[start]:
            return f"{event.name} cannot run for {length} periods from {row[TIME]}: a break or the day's end is between"
        for room in event.rooms:
            if not self.chooses_rooms or _name(room) == row[WHERE]:
                return Booking(event, start, length, room)
        return f"{event.name} cannot be held in '{row[WHERE]}'; {suggest(row[WHERE], map(_name, event.rooms))}"

    def matching(self, pattern: Pattern) -> Bookings:
        """The count of the rows that match."""
        names = pattern.accepted[EVENT]
        events = [self.events[name] for name in sorted(names)] if isinstance(names, frozenset) else self.events.values()
        events = [event for event in events if pattern.accepts(EVENT, event.name)]
        rooms = {room for event in events for room in event.rooms}
        return Bookings(
            events,
            {number for name, number in self.numbers.items() if pattern.accepts(TIME, name)},
            {length for event in events for length in event.lengths if pattern.accepts(DURATION, length)},
            {room for room in rooms if pattern.accepts(WHERE, _name(room))} if self.chooses_rooms else None,
        )

    def rules(self) -> Iterable[Rule]:
        return (Shape(), *self.limit_rules)

    def arrange(self, plan: Plan) -> Week:
        found = [(row, self.booking(row)) for row in plan]
        faults = [Violation(each, rows=[row]) for row, each in found if isinstance(each, str)]
        return Week(self.events.values(), (each for _, each in found if isinstance(each, Booking)), faults)

    def encode(self, model: Model) -> SchoolModel:
        return SchoolModel(model, self, Choices(self, None))

    def encode_near(self, model: Model, task: Task, candidate: Plan | None) -> SchoolModel:
        return SchoolModel(model, self, Choices(self, task), task.baseline or ())

    def known_values(self, column: str) -> Iterable[Any]:
        events = self.events.values()
        if column == "duration":
            return sorted({length for event in events for length in event.lengths})
        if column == "room":
            return [_name(room) for event in events for room in event.rooms]
        return self.events if column == "event" else self.numbers

    def claim_terms(self) -> Mapping[str, tuple[str, Mapping[str, Collection[Any]]]]:
        groups: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for event in self.events.values():
            for resource in filter(None, (*event.resources, *event.sharers, *event.rooms)):
                groups[resource.kind][resource.name].append(event.name)
            if event.subject:
                groups["subject"][event.subject].append(event.name)
        days = {day: [self.periods[number].name for number in numbers] for day, numbers in self.days.items()}
        terms = {kind: ("event", dict(members)) for kind, members in groups.items()} | {"day": ("time", days)}
        columns = {column.name for column in self.plan_columns}
        return {name: term for name, term in terms.items() if name not in columns}

    def impossibilities(self, task: Task) -> Iterable[Sequence[Clause]]:
        return impossibilities(self, task)

    def views(self, plan: Plan) -> Sequence[View]:
        return weekly_grids(self, self.arrange(plan)) or super().views(plan)


def _name(room: Resource | None) -> str:
    return NO_ROOM if room is None else room.name
