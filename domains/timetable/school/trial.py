"""What a move would do to a school's week, from only the limits that can tell of it."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

from planloom.core import Row, Task
from planloom.domains.timetable.school.frame import Frame
from planloom.domains.timetable.school.limits import Limit, LimitRule, limits_in_force
from planloom.domains.timetable.school.week import Booking, Event, Resource, Week


class Trial:
    def __init__(self, school: Frame, task: Task, week: Week) -> None:
        self._school, self._week, self._limits = school, week, list(limits_in_force(task))
        self._is_all = all(isinstance(rule, LimitRule) or rule.name == "bookings" for rule in task.rules)
        self._amounts: dict[Limit, int] = {}
        self._watchers = defaultdict[Event | Resource, list[int]](list)
        for number, (_rule, limit, _weight) in enumerate(self._limits):
            for watched in {each for part in limit.parts for each in part.measure.watched}:
                self._watchers[watched].append(number)

    def __call__(self, removed: Sequence[Row], added: Sequence[Row]) -> float | None:
        gone, come = (
            [each for each in map(self._school.booking, rows) if isinstance(each, Booking)] for rows in (removed, added)
        )
        if len(gone) < len(removed):
            return None
        if len(come) < len(added):
            return math.inf
        week, hard, cost = self._week.moved(gone, come), Counter[str](), 0
        touched: set[Event | Resource] = {booking.event for booking in gone}
        touched.update(*(booking.resources for booking in (*gone, *come)))
        last = None
        for number in sorted({number for each in touched for number in self._watchers.get(each, ())}):
            rule, limit, weight = self._limits[number]
            # A rule is no worse if it gains in one limit what it loses in another.
            if rule is not last and +hard:
                break
            if limit not in self._amounts:
                self._amounts[limit] = limit.growth.amount(limit.miss(self._week))
            last, rise = rule, limit.growth.amount(limit.miss(week)) - self._amounts[limit]
            if weight is None:
                hard[rule.name] += rise
            else:
                cost += weight * rise
        return math.inf if +hard else cost / self._school.penalty_scale if self._is_all else None
