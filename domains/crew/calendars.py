"""The `ics` format: each person's duties as a calendar file."""

import datetime
import zoneinfo
from collections.abc import Iterable
from pathlib import Path

from planloom.core import Plan, Result, Writer
from planloom.core.storage.calendars import CalendarEvent, write_calendars
from planloom.domains.crew.diary import diary
from planloom.domains.crew.problem import Depot


class Calendars(Writer):
    name = "ics"
    description = "calendars/: an iCalendar file for each person, if the rules give a first date"
    domain = "crew"
    files = ("calendars",)

    def applies_to(self, result: Result) -> bool:
        return isinstance(depot := result.task.problem, Depot) and bool(depot.calendar.dates)

    def write(self, result: Result, folder: Path) -> Iterable[Path]:
        depot, old = result.task.problem, result.task.baseline
        assert isinstance(depot, Depot)
        return [write_calendars(folder, _events(depot, result.plan), None if old is None else _events(depot, old))]


def _events(depot: Depot, plan: Plan) -> dict[str, list[CalendarEvent]]:
    roster, zone = depot.arrange(plan), zoneinfo.ZoneInfo(name) if (name := depot.settings["time_zone"]) else None

    def moment(date: datetime.date, minutes: int) -> datetime.datetime:
        return datetime.datetime.combine(date, datetime.time(), zone) + datetime.timedelta(minutes=minutes)

    return {
        person.name: [
            CalendarEvent(
                str(date), duty.name, moment(date, duty.start), moment(date, duty.end), f"Group {person.group}"
            )
            for date, _, _, duty in diary(depot, roster, person)
            if duty
        ]
        for person in depot.calendar.people
    }
