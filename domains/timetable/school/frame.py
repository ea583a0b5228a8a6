"""A school without its rules: periods, resources and events, and how a booking is written as a plan row."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from planloom.core import Column, Plan, Row, Violation, integer, require_at_most, suggest
from planloom.domains.timetable.common import Timetable
from planloom.domains.timetable.school.week import ROOM, Booking, Event, Period, Resource, Subject, Track, Week

NO_ROOM = "-"
DURATION = "duration"
COLUMNS = (
    Column("event", note="A lesson or meeting"),
    Column("time", note="Its first period", optional=True),
    Column(DURATION, integer(1, 10**4), "How many periods it lasts", optional=True, default=1),
)
MOST_PERIODS, MOST_EVENTS, MOST_STARTS = 5_000, 50_000, 20_000_000


def require_size(origin: str, periods: int, events: int = 0, lesson_periods: int = 0) -> None:
    require_at_most(origin, periods, MOST_PERIODS, "periods")
    require_at_most(origin, events, MOST_EVENTS, "lessons")
    require_at_most(origin, periods * lesson_periods, MOST_STARTS, "periods of the week times periods of lessons")


class Frame(Timetable):
    """A row names the event, its time, its duration, and a resource for each role in which some event has a choice.

    A format with other columns gives its own `columns`, `when`, `start_of` and `shown`.
    """

    title = ""
    ordered_terms = ("time", "day", "hour")

    def __init__(
        self, origin: str, periods: Sequence[Period], resources: Sequence[Resource], events: Iterable[Event]
    ) -> None:
        self.periods, self.resources, self.events = periods, resources, {event.name: event for event in events}
        require_size(origin, len(periods), len(self.events), sum(event.duration for event in self.events.values()))
        self.numbers = {period.name: number for number, period in enumerate(periods)}
        self.resource_numbers = {None: 0} | {each: number for number, each in enumerate(resources, start=1)}
        self.days: dict[str, list[int]] = {}
        for number, period in enumerate(periods):
            self.days.setdefault(period.day, []).append(number)
        # The longest booking that can start in each period.
        self._reach = [1] * len(periods)
        for number in reversed(range(len(periods) - 1)):
            self._reach[number] += self._reach[number + 1] * periods[number].runs_on
        self.places = len(periods) * sum(event.duration * event.variants for event in self.events.values())
        self.chooses_rooms = any(len(event.rooms) > 1 for event in self.events.values())
        self.roles = [ROOM] * self.chooses_rooms + sorted(
            {role for each in self.events.values() for role in each.roles}
        )
        self.plan_columns = self.columns()
        self.key_columns = (self.plan_columns[0].name,)
        self._names = [column.name for column in self.plan_columns]
        self._last_read: dict[Row, Booking | str] = {}

    def columns(self) -> Sequence[Column]:
        note = f"The choice that was made; {NO_ROOM} for none"
        return (*COLUMNS, *(Column(role, note=note, optional=True, default=NO_ROOM) for role in self.roles))

    def when(self, start: int) -> dict[str, Any]:
        """The plan columns that name a period."""
        return {"time": self.periods[start].name}

    def start_of(self, cells: dict[str, Any]) -> int | str:
        """The period that a row names, or what is wrong."""
        if (time := cells["time"]) in self.numbers:
            return self.numbers[time]
        return f"there is no period '{time}'; {suggest(time, self.numbers)}"

    def shown(self, role: str, resource: Resource | None) -> dict[str, Any]:
        """The plan columns that name the resource in a role."""
        return {role: NO_ROOM if resource is None else resource.name}

    def starts(self, length: int) -> list[int]:
        """The periods in which a booking of this length fits."""
        return [number for number, reach in enumerate(self._reach) if reach >= length]

    def row(self, booking: Booking) -> Row:
        cells = {self._names[0]: booking.event.name, DURATION: booking.length, **self.when(booking.start)}
        for role in self.roles:
            cells |= self.shown(role, booking.pick(role))
        return tuple(map(cells.__getitem__, self._names))

    def booking(self, row: Row) -> Booking | str:
        """The booking that a row stands for, or what is wrong with the row."""
        cells = dict(zip(self._names, row, strict=True))
        if (event := self.events.get(row[0])) is None:
            return f"There is no {self._names[0]} '{row[0]}'"
        if isinstance(start := self.start_of(cells), str):
            return f"{event.title}: {start}"
        if (length := cells.get(DURATION, event.duration)) not in event.lengths:
            return f"{event.title} cannot have a booking with duration {length}"
        if length > self._reach[start]:
            time = self.periods[start].name
            return f"{event.title} cannot run for {length} periods from {time}: a break or the day's end is between"
        chosen = {ROOM: event.rooms[0]}
        for role in self.roles:
            candidates = event.choices.get(role, (None,))
            for chosen[role] in candidates:
                if self.shown(role, chosen[role]).items() <= cells.items():
                    break
            else:
                given = cells[role] or "no room"
                names = dict.fromkeys(self.shown(role, each)[role] or "no room" for each in candidates)
                verb = "be held in" if role == ROOM else "have"
                return f"{event.title} cannot {verb} '{given}'; {suggest(given, names)}"
        return Booking(event, start, length, chosen[ROOM], tuple(chosen[role] for role in event.roles))

    def arrange(self, plan: Plan) -> Week:
        found = [(row, self._last_read.get(row) or self.booking(row)) for row in plan]
        self._last_read = dict(found)  # plans that follow each other share most rows
        faults = [Violation(each, rows=[row]) for row, each in found if isinstance(each, str)]
        return Week(self.events.values(), (each for _, each in found if isinstance(each, Booking)), faults)

    def known_values(self, column: str) -> Iterable[Any]:
        events = self.events.values()
        if column == self._names[0]:
            return self.events
        if column == DURATION:
            return sorted({length for event in events for length in event.lengths})
        if column in self.when(0):
            return dict.fromkeys(self.when(start)[column] for start in range(len(self.periods)))
        picks = dict.fromkeys(
            (role, each) for role in self.roles for one in events for each in one.choices.get(role, (None,))
        )
        named = (self.shown(*each) for each in picks)
        return dict.fromkeys(cells[column] for cells in named if column in cells)

    @cached_property
    def _users(self) -> dict[Resource, list[Event]]:
        users = defaultdict(list)
        for event in self.events.values():
            for resource in event.possible:
                users[resource].append(event)
        return dict(users)

    def events_of(self, subject: Subject) -> Sequence[Event]:
        """The events that can take up a resource, or are on a track."""
        return subject.events if isinstance(subject, Track) else self._users.get(subject, ())
