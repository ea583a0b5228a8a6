"""A week's grid for each class, teacher, room and student."""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from typing import TYPE_CHECKING

from planloom.core import Cell, Grid
from planloom.domains.timetable.common import week_grid
from planloom.domains.timetable.school.week import Booking, Resource, Week

if TYPE_CHECKING:
    from planloom.domains.timetable.school.problem import School

SECTIONS = {"class": "Classes", "teacher": "Teachers", "room": "Rooms", "student": "Students"}
MOST_STUDENTS = 200


def weekly_grids(school: School, week: Week) -> list[Grid]:
    attended: dict[Resource, dict[int, list[Booking]]] = defaultdict(lambda: defaultdict(list))
    for event, bookings in week.bookings.items():
        for booking in bookings:
            for resource in (*booking.resources, *event.sharers):
                for period in booking.periods:
                    attended[resource][period].append(booking)

    def cell(resource: Resource, period: int) -> Cell:
        bookings = attended[resource][period]
        company = (
            other for each in bookings for other in each.resources if other.kind not in (resource.kind, "student")
        )
        return Cell(
            "|".join(booking.event.name for booking in bookings),
            [school.row(booking) for booking in bookings],
            {"time": school.periods[period].name},
            bookings[0].event.subject if bookings else "",
            " ".join(dict.fromkeys(other.name for other in company)),
        )

    shown = [resource for resource in school.resources if resource.kind != "room" or resource in attended]
    if sum(resource.kind == "student" for resource in shown) > MOST_STUDENTS:
        shown = [resource for resource in shown if resource.kind != "student"]
    kinds = list(dict.fromkeys([*SECTIONS, *(resource.kind for resource in shown)]))
    return [
        week_grid(
            f"{each.kind.capitalize()} {each.name}",
            SECTIONS.get(each.kind, each.kind.capitalize()),
            school.days,
            partial(cell, each),
        )
        for each in sorted(shown, key=lambda resource: kinds.index(resource.kind))
    ]
