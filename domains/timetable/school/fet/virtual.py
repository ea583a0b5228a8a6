"""Real rooms for a plan that names only virtual ones."""

from collections.abc import Sequence

from planloom.core import Row
from planloom.domains.timetable.school.choices import Choices
from planloom.domains.timetable.school.frame import Frame
from planloom.domains.timetable.school.week import ROOM, Booking, Resource, taken

ROOM_COLUMN, MOST_STEPS = 3, 20_000


def with_real_rooms(school: Frame, rows: list[Row]) -> list[Row]:
    """The rows, with real rooms that are free and allowed wherever a short search finds such."""
    virtual = {room.name for room in school.resources if room.parts}
    lacking = [number for number, row in enumerate(rows) if row[ROOM_COLUMN] in virtual and not row[-1]]
    if not lacking:
        return rows
    complete = (school.booking(row) for row in rows)
    used = {cell for each in complete if isinstance(each, Booking) for cell in _cells(each)}
    days: dict[str, dict[int, list[Booking]]] = {}
    choices = Choices.as_read(school)
    for number in lacking:
        row, event = rows[number], school.events.get(rows[number][0])
        named = [room for room in (event.rooms if event else ()) if room and room.name == row[ROOM_COLUMN]]
        found = (school.booking((*row[:ROOM_COLUMN], *school.shown(ROOM, room).values())) for room in named)
        if ways := [each for each in found if isinstance(each, Booking)]:
            ways = [each for each in ways if not choices.is_barred(each)] or ways
            free = [each for each in ways if used.isdisjoint(_cells(each)) and _has_open_rooms(each, choices)]
            days.setdefault(school.periods[ways[0].start].day, {})[number] = free or ways
    for day in days.values():
        order = sorted(day, key=lambda number: (day[number][0].start, len(day[number])))
        for number, booking in zip(order, _fit([day[number] for number in order]), strict=True):
            rows[number] = school.row(booking)
    return rows


def _cells(booking: Booking) -> set[tuple[Resource, int]]:
    return {(room, period) for room in taken([booking.room]) for period in booking.periods}


def _has_open_rooms(booking: Booking, choices: Choices) -> bool:
    return choices.closed_to(*taken([booking.room])).isdisjoint(booking.periods)


def _fit(choices: Sequence[Sequence[Booking]]) -> list[Booking]:
    """One of each, so that no two share a room; failing that, the first of each."""
    picks, used, following = list[int](), set[tuple[Resource, int]](), 0
    for _ in range(MOST_STEPS):
        if len(picks) == len(choices):
            return [ways[pick] for ways, pick in zip(choices, picks, strict=True)]
        ways = choices[len(picks)]
        free = next((at for at in range(following, len(ways)) if used.isdisjoint(_cells(ways[at]))), None)
        if free is not None:
            picks.append(free)
            used, following = used | _cells(ways[free]), 0
        elif picks:
            following = picks.pop() + 1
            used -= _cells(choices[len(picks)][following - 1])
        else:
            break
    return [ways[0] for ways in choices]
