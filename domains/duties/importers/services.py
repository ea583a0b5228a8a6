"""Which of a feed's services run on a date."""

import datetime
from collections import defaultdict
from collections.abc import Collection

from planloom.core import InputError
from planloom.domains.duties.importers.feed import CALENDAR, CALENDAR_DATES, WEEKDAYS, Feed

ADDED = 1
# Some calendars run for centuries; the dates with service are looked for in their first and last years.
DAYS_SEARCHED = 800
DATES_SHOWN = 5


class Calendar:
    """The calendar of the services that have trips."""

    def __init__(self, feed: Feed, services: Collection[str]) -> None:
        weekly, dated = feed.read(CALENDAR), feed.read(CALENDAR_DATES)
        if not (weekly.rows or dated.rows):
            raise InputError(
                f"{feed.path}: has no rows in calendar.txt or calendar_dates.txt; a feed needs one of them"
            )
        self._weekly = [row for row in weekly if row["service_id"] in services]
        self._exceptions: dict[datetime.date, dict[str, bool]] = defaultdict(dict)
        for row in dated:
            if row["service_id"] in services:
                self._exceptions[row["date"]][row["service_id"]] = row["exception_type"] == ADDED

    def running(self, date: datetime.date) -> frozenset[str]:
        weekday = WEEKDAYS[date.weekday()]
        usual = (row for row in self._weekly if row[weekday] and row["start_date"] <= date <= row["end_date"])
        runs = {row["service_id"]: True for row in usual} | self._exceptions.get(date, {})
        return frozenset(service for service, running in runs.items() if running)

    def advice(self, wanted: datetime.date | None) -> str:
        """Which dates have service."""
        days = {date.toordinal() for date in self._exceptions}
        near = (wanted or datetime.date.today()).toordinal()
        for first, last in {(row["start_date"].toordinal(), row["end_date"].toordinal()) for row in self._weekly}:
            for middle in (first, min(max(near, first), last), last):
                days.update(range(max(first, middle - DAYS_SEARCHED), min(last, middle + DAYS_SEARCHED) + 1))
        served = [day for day in sorted(days) if self.running(datetime.date.fromordinal(day))]
        if not served:
            return "no date has any; check calendar.txt, calendar_dates.txt and --route"
        closest = sorted(sorted(served, key=lambda day: abs(day - near))[:DATES_SHOWN])
        nearest = ", ".join(f"{datetime.date.fromordinal(day):%a} {_iso(day)}" for day in closest)
        return f"there is service between {_iso(served[0])} and {_iso(served[-1])}; the nearest dates are {nearest}"


def _iso(day: int) -> str:
    return datetime.date.fromordinal(day).isoformat()
