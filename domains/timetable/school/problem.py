"""The school problem: events to place in periods, under rules that are lists of limits."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from planloom.core import Act, Clause, Model, Pattern, Plan, Requirement, Row, Rule, Task, Turn, View, Violation
from planloom.domains.timetable.school.acts import Away
from planloom.domains.timetable.school.choices import Choices
from planloom.domains.timetable.school.counting import impossibilities
from planloom.domains.timetable.school.encoding import SchoolModel
from planloom.domains.timetable.school.frame import Frame
from planloom.domains.timetable.school.limits import LimitRule
from planloom.domains.timetable.school.lines import Diary
from planloom.domains.timetable.school.measures import Bookings, matching
from planloom.domains.timetable.school.trial import Trial
from planloom.domains.timetable.school.views import attendees, caption, weekly_grids
from planloom.domains.timetable.school.week import Event, Period, Resource, Week

# Places beyond which exact search seldom finds a plan that annealing does not.
DOUBTFUL = 5_000


class Shape(Rule):
    name = "bookings"
    description = "Each row is a booking that its event can have"
    structural = True

    def check(self, problem: Frame, schedule: Week) -> Iterator[Violation]:
        yield from schedule.faults
        for event, bookings in schedule.bookings.items():
            if (booked := sum(booking.length for booking in bookings)) > event.duration:
                message = f"{event.title} has {booked} periods, and should have {event.duration}"
                yield Violation(message, booked - event.duration, [problem.row(booking) for booking in bookings])

    def constrain(self, problem: Frame, encoding: SchoolModel) -> Iterator[Requirement]:
        for event in problem.events.values():
            if (excess := encoding.overbooking(event)).bounds()[1] > 0:
                yield Requirement(f"{event.title} has no more than {event.duration} periods", excess <= 0)


class School(Frame):
    def __init__(
        self,
        origin: str,
        periods: Sequence[Period],
        resources: Sequence[Resource],
        events: Iterable[Event],
        rules: Iterable[LimitRule],
    ) -> None:
        super().__init__(origin, periods, resources, events)
        self.limit_rules = tuple(rules)

    @cached_property
    def lines(self) -> Mapping[Resource, Diary]:
        """The periods of each teacher, class, student and room, for rules that are stated on forms."""
        return {resource: Diary(self, resource) for resource in self.resources}

    def matching(self, pattern: Pattern) -> Bookings:
        """The count of the rows that match."""
        return matching(self, pattern)

    def rules(self) -> Iterable[Rule]:
        return (Shape(), *self.limit_rules)

    def encode(self, model: Model) -> SchoolModel:
        return SchoolModel(model, self, Choices(self, None))

    def encode_near(self, model: Model, task: Task, candidate: Plan | None) -> SchoolModel:
        return SchoolModel(model, self, Choices(self, task), task.baseline or ())

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        """In a school of some size, exact search waits until annealing has a plan, or has all but given up."""
        first, *others = super().lanes(task)
        return [[Turn("anneal", 0.8, until_valid=True), *first] if self.places > DOUBTFUL else first, *others]

    def claim_terms(self) -> Mapping[str, tuple[str, Mapping[str, Collection[Any]]]]:
        groups: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for event in self.events.values():
            for resource in dict.fromkeys((*event.sharers, *event.resources, *event.certain)):
                groups[resource.kind][resource.name].append(event.name)
            if event.subject:
                groups["subject"][event.subject].append(event.name)
        days = {day: [self.periods[each].name for each in own] for day, own in self.days.items()}
        columns = [column.name for column in self.plan_columns]
        terms = {kind: (columns[0], dict(members)) for kind, members in groups.items()} | {"day": ("time", days)}
        return {name: term for name, term in terms.items() if name not in columns}

    def trial(self, task: Task, schedule: Week) -> Trial:
        return Trial(self, task, schedule)

    def acts(self) -> Sequence[Act]:
        return [away] if (away := Away(self)).teachers else []

    def impossibilities(self, task: Task) -> Iterable[Sequence[Clause]]:
        return impossibilities(self, task)

    def views(self, plan: Plan) -> Sequence[View]:
        return self.handouts(plan) or super().views(plan)

    def handouts(self, plan: Plan) -> Sequence[View]:
        return weekly_grids(self, self.arrange(plan))

    def gloss(self, column: str, value: Any) -> str:
        return self.events[value].label if column in self.key_columns and value in self.events else ""

    def affected(self, row: Row) -> Iterable[tuple[str, str, str]]:
        if isinstance(booking := self.booking(row), str):
            return ()
        what = caption(booking) + (f" in {booking.room.name}" if booking.room else "")
        people = (each for each in attendees(booking) if each.kind not in ("room", "subgroup"))
        return [(each.name, self.periods[booking.start].name, what) for each in people]
