"""The stretch of time that a roster covers. A "day" is one of its periods, whatever their length, counted from 0."""

import datetime
import math
import zoneinfo
from functools import cached_property
from itertools import pairwise

import attrs

from planloom.core import DATE, Kind, integer
from planloom.core.tables.selectors import WEEKDAYS

DAY = 24 * 60
# A Monday. Fortnights count from its week unless the rules say otherwise, so that one month's go on in the next.
FIRST_FORTNIGHT = datetime.date(2024, 1, 1)


@attrs.frozen(slots=False)
class Horizon:
    """`length` periods of `period` minutes. Without a `start` date it begins on a Monday.

    Times are those on the wall's clock, which in a `zone` may change. `week_starts` is a weekday, 0 for Monday.
    """

    length: int
    start: datetime.date | None = None
    period: int = DAY
    first_number: int = 1
    zone: zoneinfo.ZoneInfo | None = None
    week_starts: int = 0
    fortnight_starts: datetime.date | None = None
    holidays: frozenset[int] = frozenset()

    @property
    def days(self) -> range:
        return range(self.length)

    @property
    def cycle(self) -> int:
        """The number of periods after which the weekdays repeat."""
        return math.lcm(self.period, 7 * DAY) // self.period

    @property
    def shows_dates(self) -> bool:
        return self.start is not None and self.period % DAY == 0

    @property
    def unit(self) -> str:
        return "day" if self.period == DAY else "period"

    def weekday(self, day: int) -> int:
        return ((self.start.weekday() if self.start else 0) + day * self.period // DAY) % 7

    def moment(self, day: int, minutes: int = 0) -> datetime.datetime:
        assert self.start is not None
        midnight = datetime.datetime.combine(self.start, datetime.time())
        return midnight + datetime.timedelta(minutes=day * self.period + minutes)

    def instant(self, day: int, minutes: int = 0) -> int:
        """Minutes that really pass up to this time, from some fixed moment."""
        offset = self.zone.utcoffset(self.moment(day, minutes)) if self.zone else None
        return day * self.period + minutes - (offset // datetime.timedelta(minutes=1) if offset else 0)

    def clocks_change(self, first: int, last: int) -> bool:
        """Whether they do so between the starts of these days."""
        return self.instant(last) - self.instant(first) != (last - first) * self.period

    def calendar(self, unit: str) -> list[range]:
        """The weeks, fortnights or months that touch the roster, each whole. Months need a start date."""
        start, days = self.start or FIRST_FORTNIGHT, self.length * self.period // DAY
        if unit == "month":
            edges = [day for day in range(-31, days + 32) if (start + datetime.timedelta(day)).day == 1]
        else:
            length, origin = 7 if unit == "week" else 14, FIRST_FORTNIGHT + datetime.timedelta(self.week_starts)
            origin = self.fortnight_starts if self.fortnight_starts and length == 14 else origin
            edges = list(range(-((start - origin).days % length), days + length, length))
        spans = (range(first * DAY // self.period, end * DAY // self.period) for first, end in pairwise(edges))
        return [span for span in spans if span and span.stop > 0 and span.start < self.length]

    def date(self, day: int) -> str:
        return self.moment(day).date().isoformat()

    def periods_of(self, date: str) -> range:
        """The periods that overlap an ISO date, even outside the roster."""
        assert self.start is not None
        minutes = (datetime.date.fromisoformat(date) - self.start).days * DAY
        return range(minutes // self.period, -(-(minutes + DAY) // self.period))

    def label(self, day: int) -> int | str:
        """What the plan's `day` column holds."""
        return self.date(day) if self.shows_dates else day + self.first_number

    @cached_property
    def labels(self) -> list[int | str]:
        return [self.label(day) for day in self.days]

    @cached_property
    def by_label(self) -> dict[int | str, int]:
        return {label: day for day, label in enumerate(self.labels)}

    @property
    def kind(self) -> Kind:
        """How the `day` column is read. A roster with dates also takes the day's number."""
        if not self.shows_dates:
            return integer(0, 10**6)
        number = integer(1, self.length)
        return Kind(
            f"a date such as {self.label(0)}, or a day's number from 1 to {self.length}",
            lambda text: self.label(number.parse(text) - 1) if text.isdigit() else DATE.parse(text),
            form="date",
        )

    def name(self, day: int) -> str:
        if self.shows_dates:
            return f"{WEEKDAYS[self.weekday(day)][:3]} {self.date(day)}"
        return f"{self.unit} {self.label(day)}"

    def stretch(self, first: int, last: int) -> str:
        return f"on {self.name(first)}" if first == last else f"from {self.name(first)} to {self.name(last)}"
