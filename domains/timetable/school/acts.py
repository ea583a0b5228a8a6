"""What happens to a timetable in use: a teacher is away."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from planloom.core import Act, ActField, Effect, InputError, Plan, integer
from planloom.domains.timetable.school.frame import DURATION, Frame
from planloom.domains.timetable.school.week import Resource


class Away(Act):
    name, label = "away", "A teacher is away"

    def __init__(self, school: Frame) -> None:
        self.teachers = {each.name: each for each in school.resources if each.kind == "teacher"}
        day = "day" if any(column.name == "day" for column in school.plan_columns) else ""
        period = integer(1, max(map(len, school.days.values())))
        self.fields = (
            ActField("teacher", "Teacher", values=self.teachers),
            ActField("day", "Day", values=school.days, column=day),
            ActField("until", "Last day, if there are several", values=school.days, optional=True),
            ActField("first", "First period, if not all day", period, optional=True),
            ActField("last", "Last period, if not all day", period, optional=True),
        )

    def effect(self, problem: Frame, given: Mapping[str, Any], old: Plan) -> Effect:
        names, first, last = list(problem.days), given["first"] or 1, given["last"]
        days = names[names.index(given["day"]) : names.index(given["until"] or given["day"]) + 1]
        if not days:
            raise InputError(f"until '{given['until']}' comes before day '{given['day']}'; write one claim for each")
        if last is not None and last < first:
            raise InputError(f"last '{last}' comes before first '{first}'; swap them")
        teacher = self.teachers[given["teacher"]]
        spans = [periods for day in days if (periods := problem.days[day][first - 1 : last])]
        when = f"on {days[0]}" if len(days) == 1 else f"from {days[0]} to {days[-1]}"
        hours = f", from period {first}" * (first > 1) + f", up to period {last}" * (last is not None)
        forbidden = [pattern for periods in spans for pattern in _taking(problem, teacher, periods)]
        return Effect(f"{teacher.name} is away {when}{hours}", forbidden=forbidden)


def _taking(school: Frame, resource: Resource, periods: Sequence[int]) -> Iterator[dict[str, Any]]:
    """Patterns for the rows that take up the resource in these periods of one day, also from an earlier start."""
    day, groups = school.days[school.periods[periods[0]].day], defaultdict[Any, list[tuple[str, int]]](list)
    for event in school.events_of(resource):
        roles = (
            [""] if resource in event.certain else [role for role, each in event.choices.items() if resource in each]
        )
        for role in roles:
            for length in event.lengths:
                groups[role, max(day[0], periods[0] - length + 1), length if periods[0] > day[0] else 0].append(
                    (event.name, length)
                )
    for (role, earliest, _), bookings in groups.items():
        times = [school.when(start) for start in range(earliest, periods[-1] + 1)]
        yield {
            school.plan_columns[0].name: {name for name, _ in bookings},
            DURATION: {length for _, length in bookings},
            **{column: {each[column] for each in times} for column in times[0]},
            **(school.shown(role, resource) if role else {}),
        }
