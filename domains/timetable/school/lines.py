"""A school as lines of cells: each resource's periods, for rules on forms, and each booking, for the ledger."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import count, product

from planloom.core import Row, Var
from planloom.core.forms import Line
from planloom.domains.timetable.school.choices import Choices
from planloom.domains.timetable.school.encoding import SchoolModel, slot_lengths, value_of
from planloom.domains.timetable.school.frame import Frame
from planloom.domains.timetable.school.week import Booking, Event, Resource, Week

FREE, BUSY = range(2)


class Diary(Line):
    """The periods of a teacher, class, student or room. `busy` and `free` measure them, and `days` are their ranges."""

    values = (FREE, BUSY)
    decides = False

    def __init__(self, school: Frame, resource: Resource) -> None:
        self._school, self.resource, self.name, self.size = school, resource, resource.name, len(school.periods)
        self.busy, self.free = self.among([BUSY], "lessons"), self.among([FREE], "free periods")
        self.days = [range(periods[0], periods[-1] + 1) for periods in school.days.values()]

    def read(self, schedule: Week) -> Sequence[int]:
        return [BUSY if period in schedule.at[self.resource] else FREE for period in range(self.size)]

    def variables(self, encoding: SchoolModel) -> Sequence[Var]:
        return [encoding.flag(self.resource, period) for period in range(self.size)]

    def rows(self, schedule: Week, positions: Iterable[int]) -> Sequence[Row]:
        held = (booking for period in positions for booking in schedule.at[self.resource].get(period, ()))
        return [self._school.row(booking) for booking in dict.fromkeys(held)]

    def stretch(self, first: int, last: int) -> str:
        names = [self._school.periods[each].name for each in (first, last)]
        return f"at {names[0]}" if first == last else f"from {names[0]} to {names[1]}"


class SlotLine(Line):
    """The variable of one booking as one cell. Its values go by start, then by room and role; the last is `absent`."""

    size = 1

    def __init__(self, school: Frame, event: Event, lengths: Sequence[int], place: int, absence: int) -> None:
        """It is the event's slot at this `place`, among slots of these lengths, and `absence` leaves it out."""
        self._school, self.event, self._place, self._absence = school, event, place, absence
        self.name, self.length, self._rank = event.name, lengths[place], lengths[:place].count(lengths[place])
        self.absent = event.variants * len(school.periods)

    @cached_property
    def values(self) -> Sequence[int]:  # type: ignore[override]
        school, event = self._school, self.event
        picks = (each[::-1] for each in product(*reversed(event.choices.values())))
        firsts = [value_of(school, Booking(event, 0, self.length, room, tuple(others))) for room, *others in picks]
        return [*(first + start for first in firsts for start in range(len(school.periods))), self._absence]

    def read(self, schedule: Week) -> Sequence[int]:
        own = [each for each in schedule.bookings[self.event] if each.length == self.length and each.periods]
        own.sort(key=lambda each: each.start)
        return [self.values.index(value_of(self._school, own[self._rank])) if self._rank < len(own) else self.absent]

    def variables(self, encoding: SchoolModel) -> Sequence[Var]:
        return [encoding.slots[self.event][self._place].variable]


def slot_lines(school: Frame) -> list[SlotLine]:
    """A line for each variable of the encoding that counts on no rule."""
    choices, absences = Choices(school, None), count(-1, -1)
    slots = ((event, slot_lengths(school, event, choices.cut(event))) for event in school.events.values())
    return [SlotLine(school, event, each, place, next(absences)) for event, each in slots for place in range(len(each))]
