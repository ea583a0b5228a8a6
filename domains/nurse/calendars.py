"""One iCalendar file for each person."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from planloom.core import Plan, Result, Writer
from planloom.core.storage.calendars import CalendarEvent, write_calendars
from planloom.domains.nurse.problem import Rostering
from planloom.domains.nurse.roster import Roster


class Calendars(Writer):
    name = "ics"
    description = "calendars/: an iCalendar file for each person, if the roster has a start date"
    domain = "nurse"
    files = ("calendars",)

    def applies_to(self, result: Result) -> bool:
        return isinstance(problem := result.task.problem, Rostering) and problem.ward.horizon.start is not None

    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        def events(plan: Plan) -> dict[str, list[CalendarEvent]]:
            roster: Roster = result.task.problem.arrange(plan)
            return {person.name: list(_events(roster, at)) for at, person in enumerate(roster.ward.people)}

        old = result.task.baseline
        return [write_calendars(folder, events(result.plan), None if old is None else events(old))]


def _events(roster: Roster, person: int) -> Iterator[CalendarEvent]:
    """An event keeps its key when its shift changes."""
    horizon = roster.ward.horizon
    for day, number in enumerate(roster.shifts[person]):
        shift = roster.ward.shifts[number]
        for at, piece in enumerate(shift.pieces if number else ()):
            key, title = f"{horizon.moment(day)}{'+' * at}", piece.name + (f" ({shift.role})" if shift.role else "")
            if piece.start is None or piece.end is None:
                yield CalendarEvent(key, title, horizon.moment(day).date(), horizon.moment(day + 1).date())
            else:
                start, end = (
                    horizon.moment(day, time).replace(tzinfo=horizon.zone) for time in (piece.start, piece.end)
                )
                yield CalendarEvent(key, title, start, end)
