"""How the times of two events can be related: days apart, in order, one straight after the other."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from planloom.domains.timetable.school.measures import Pair, Relation
from planloom.domains.timetable.school.week import Event, Period


class Relations:
    """Makes pairs, which share their tables. `pauses` are periods that do not keep two lessons apart.

    All but `ordered` are for events that are held in one piece.
    """

    def __init__(self, periods: Sequence[Period], pauses: Collection[int] = ()) -> None:
        numbers = {day: number for number, day in enumerate(dict.fromkeys(period.day for period in periods))}
        self._day = np.array([numbers[period.day] for period in periods])
        self._number = np.arange(len(periods))
        self._hour = self._number - np.searchsorted(self._day, self._day)
        # How many periods that are no pauses come before each one.
        self._rank = np.concatenate([[0], np.cumsum([number not in pauses for number in range(len(periods))])])
        self._known: dict[tuple[Any, ...], Relation] = {}

    def _pair(
        self, first: Event, second: Event, key: tuple[Any, ...], wrong: Callable[[Any, Any], Any], **hints: Any
    ) -> Pair:
        """`wrong` takes the last periods of the first event as a column, and the starts of the second as a row."""
        if key not in self._known:
            self._known[key] = Relation(wrong(self._number[:, None], self._number[None, :]).astype(np.int16), **hints)
        return Pair(first, second, self._known[key])

    def _days(self, end: Any, start: Any) -> Any:
        return abs(self._day[end] - self._day[start])

    def _follows(self, end: Any, start: Any) -> Any:
        return (self._days(end, start) == 0) & (start > end) & (self._rank[start] == self._rank[end + 1])

    def ordered(self, first: Event, second: Event, least: int = 0, most: int | None = None) -> Pair:
        """By how many periods those between the two are fewer than `least` or more than `most`."""

        def wrong(end: Any, start: Any) -> Any:
            between = start - end - 1
            return (least - between).clip(0) + (0 if most is None else (between - most).clip(0))

        return self._pair(first, second, ("ordered", least, most), wrong)

    def ordered_within_day(self, first: Event, second: Event) -> Pair:
        return self._pair(
            first, second, ("day order",), lambda end, start: (self._days(end, start) == 0) & (start <= end)
        )

    def days_apart(self, first: Event, second: Event, least: int, most: int) -> Pair:
        def wrong(end: Any, start: Any) -> Any:
            return (least - self._days(end, start)).clip(0) + (self._days(end, start) - most).clip(0)

        return self._pair(first, second, ("days", least, most), wrong)

    def same_start(self, first: Event, second: Event) -> Pair:
        """1 for another day, and 1 for another hour."""

        def wrong(end: Any, start: Any) -> Any:
            hours_differ = self._hour[end] - first.duration + 1 != self._hour[start]
            return hours_differ.astype(int) + (self._days(end, start) > 0)

        return self._pair(first, second, ("start", first.duration), wrong, offset=0)

    def same_hour(self, first: Event, second: Event) -> Pair:
        def wrong(end: Any, start: Any) -> Any:
            return self._hour[end] - first.duration + 1 != self._hour[start]

        return self._pair(first, second, ("hour", first.duration), wrong)

    def consecutive(self, first: Event, second: Event) -> Pair:
        def wrong(end: Any, start: Any) -> Any:
            return ~self._follows(end, start)

        return self._pair(first, second, ("next", first.duration), wrong, offset=first.duration, close=True)

    def adjacent(self, first: Event, second: Event) -> Pair:
        """1 unless one comes straight after the other, in either order."""

        def wrong(end: Any, start: Any) -> Any:
            other_end = (start + second.duration - 1).clip(max=len(self._day) - 1)
            return ~(self._follows(end, start) | self._follows(other_end, (end - first.duration + 1).clip(0)))

        return self._pair(first, second, ("adjacent", first.duration, second.duration), wrong, close=True)

    def periods_apart(self, first: Event, second: Event, least: int) -> Pair:
        """On one day, by how many the periods between them are too few."""

        def wrong(end: Any, start: Any) -> Any:
            between = np.maximum(start - end - 1, end - first.duration + 1 - start - second.duration)
            return (least - between).clip(0) * (self._days(end, start) == 0)

        return self._pair(first, second, ("periods", first.duration, second.duration, least), wrong)

    def not_soon_after(self, first: Event, second: Event, least: int) -> Pair:
        """1 if the second follows on the same day with fewer than `least` periods between."""

        def wrong(end: Any, start: Any) -> Any:
            return (self._days(end, start) == 0) & (start > end) & (start - end <= least)

        return self._pair(first, second, ("soon", least), wrong)
