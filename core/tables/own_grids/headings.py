"""Which days the headings of a grid stand for. Most leave out the year, and many the month."""

import datetime
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import attrs

from planloom.core.tables.dates import month_named, possible_dates
from planloom.core.tables.selectors import weekday_named
from planloom.core.tables.spelling import plain

# A roster often shows the end of the last period, or the start of the next.
_MARGIN = 31


@attrs.frozen
class Heading:
    """What a heading says of its day. `dates` are its readings if it is a whole date."""

    dates: tuple[str, ...] = ()
    numbers: tuple[int, ...] = ()
    month: int | None = None
    weekday: int | None = None

    @classmethod
    def of(cls, text: str, zero: datetime.date) -> "Heading | None":
        """None if it names no day."""
        text = plain(text)
        if dates := possible_dates(text, zero):
            return cls(tuple(dates))
        found, numbers = cls(), []
        for number, unit, word in re.findall(r"(\d+)(月|日|st|nd|rd|th)?|([^\W\d]+)", text):
            if month := int(number) if unit == "月" else month_named(word):
                found = attrs.evolve(found, month=month)
            elif number:
                numbers.append(int(number))
            elif (weekday := weekday_named(word)) is not None:
                found = attrs.evolve(found, weekday=weekday)
            elif word not in ("day", "d", "目", "m", "t", "w", "f", "s"):
                return None
        return attrs.evolve(found, numbers=tuple(numbers)) if 0 < len(numbers) <= 2 and ":" not in text else None

    def fits(self, date: datetime.date) -> bool:
        if self.dates:
            return date.isoformat() in self.dates
        days = ((date.day,), (date.day, date.month), (date.month, date.day))
        return self.numbers in days and self.month in (None, date.month) and self.weekday in (None, date.weekday())


def weekday_in(text: str) -> int | None:
    return weekday_named(text.strip("()（）"))


def days_of(headings: Mapping[int, Heading], times: Sequence[Any]) -> dict[int, Any]:
    """The day of each column, which may lie outside `times`. Empty unless the headings run through days in order."""
    own = list(headings.values())
    days = _numbered(own, times) if isinstance(times[0], int) else _dated(own, times)
    return dict(zip(headings, days, strict=False))


def _numbered(headings: Sequence[Heading], times: Sequence[int]) -> list[int]:
    numbers = [each.numbers[0] for each in headings if len(each.numbers) == 1]
    if len(numbers) < len(headings) or any(a + 1 != b for a, b in pairwise(numbers)):
        return []
    # People count from 1 even where the plan counts from 0.
    return list(times) if len(numbers) == len(times) and numbers[0] in (0, 1) else numbers


def _dated(headings: Sequence[Heading], times: Sequence[str]) -> list[str]:
    first, last, known = datetime.date.fromisoformat(times[0]), datetime.date.fromisoformat(times[-1]), set(times)
    calendar = [first + datetime.timedelta(day) for day in range(-_MARGIN, (last - first).days + 1 + _MARGIN)]
    runs = [
        [str(date) for date in calendar[start : start + len(headings)]]
        for start in range(len(calendar) - len(headings) + 1)
        if all(heading.fits(calendar[start + at]) for at, heading in enumerate(headings))
    ]
    overlaps = sorted(len(known.intersection(run)) for run in runs)
    best = max(runs, key=lambda run: len(known.intersection(run)), default=[])
    is_bare = all(len(each.numbers) == 1 and each.month is None and each.weekday is None for each in headings)
    if is_bare and [each.numbers[0] for each in headings] == list(range(1, len(times) + 1)):
        return list(times)
    if overlaps and overlaps[-1] and overlaps[-1] not in overlaps[:-1]:
        return best
    # Some days are left out, such as weekends.
    inside = calendar[_MARGIN:-_MARGIN]
    single = [[str(date) for date in inside if heading.fits(date)] for heading in headings]
    days = [each[0] for each in single if len(each) == 1]
    is_ordered = len(days) == len(headings) and all(a < b for a, b in pairwise(days))
    return days if is_ordered and not is_bare else []
