"""The stretch of time that a roster covers. A "day" is one of its periods, whatever their length, counted from 0."""

import datetime
import math
from functools import cached_property

import attrs

from planloom.core import DATE, Kind, integer

DAY = 24 * 60
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


@attrs.frozen(slots=False)
class Horizon:
    """`length` periods of `period` minutes. Without a `start` date it begins on a Monday."""

    length: int
    start: datetime.date | None = None
    period: int = DAY
    first_number: int = 1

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
