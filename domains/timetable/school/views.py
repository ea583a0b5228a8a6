"""A week's grid for each class, teacher, room and student."""

from collections import Counter, defaultdict
from functools import partial

import attrs

from planloom.core import Cell, Grid
from planloom.domains.timetable.common import week_grid
from planloom.domains.timetable.school.frame import Frame
from planloom.domains.timetable.school.week import Booking, Resource, Week

SECTIONS = {"class": "Classes", "teacher": "Teachers", "room": "Rooms", "subgroup": "Subgroups", "student": "Students"}
# Kinds that can be very many. They have grids only up to this number, and are not named in others' cells.
CROWDS, MOST_IN_CROWD = ("subgroup", "student"), 200


def attendees(booking: Booking) -> list[Resource]:
    return list(dict.fromkeys((*booking.event.sharers, *booking.resources)))


def caption(booking: Booking) -> str:
    event = booking.event
    return (event.subject if event.label else event.name) + f" (week {event.week})" * bool(event.week)


def weekly_grids(school: Frame, week: Week) -> list[Grid]:
    sizes = Counter(resource.kind for resource in school.resources)
    hidden = {kind for kind in CROWDS if sizes[kind] > MOST_IN_CROWD}
    attended: dict[Resource, dict[int, list[Booking]]] = defaultdict(lambda: defaultdict(list))
    rows, company = {}, {}
    for booking in (booking for bookings in week.bookings.values() for booking in bookings if booking.periods):
        present = [each for each in attendees(booking) if each.kind not in hidden]
        rows[booking], company[booking] = school.row(booking), [each for each in present if each.kind not in CROWDS]
        for resource in present:
            for period in booking.periods:
                attended[resource][period].append(booking)

    def cell(resource: Resource, period: int) -> Cell:
        bookings = attended[resource][period]
        others = (other.name for each in bookings for other in company[each] if other.kind != resource.kind)
        return Cell(
            "|".join(map(caption, bookings)),
            [rows[booking] for booking in bookings],
            school.when(period),
            bookings[0].event.subject if bookings else "",
            detail=", ".join(dict.fromkeys(others)),
        )

    def grid(resource: Resource) -> Grid:
        kind = resource.kind.capitalize()
        made = week_grid(
            f"{kind} {resource.name}", SECTIONS.get(resource.kind, kind), school.days, partial(cell, resource)
        )
        hours = [school.periods[number].hour for number in max(school.days.values(), key=len)]
        labelled = [attrs.evolve(row, label=hour or row.label) for row, hour in zip(made.rows, hours, strict=True)]
        return attrs.evolve(made, rows=labelled, subtitle=school.title)

    shown = [each for each in school.resources if each.kind not in hidden and (each.kind != "room" or each in attended)]
    kinds = list(dict.fromkeys([*SECTIONS, *sizes]))
    return [grid(each) for each in sorted(shown, key=lambda resource: kinds.index(resource.kind))]
