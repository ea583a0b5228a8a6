"""A crew plan as the rules see it: each group's cycle, and the rests between its duties."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import attrs

from planloom.core import Row, Violation
from planloom.domains.crew.cycles import Cycle
from planloom.domains.crew.depot import DAY, OFF, Duty, Group


@attrs.frozen
class Rest:
    """From the sign-off of `before`, which began on `day`, to the sign-on of `after` on `next_day`."""

    day: int
    next_day: int
    before: Duty
    after: Duty
    days_off: int

    @property
    def minutes(self) -> int:
        return (self.next_day - self.day) * DAY + self.after.start - self.before.end


class GroupCycle(Cycle):
    """`duties` has the duties by name, or a mapping of them for each weekday; day 0 then falls on `first_weekday`.
    A day beyond the cycle's ends is in the lap before or after, on whatever weekday that brings."""

    def __init__(
        self,
        group: Group,
        cells: Sequence[str | None],
        duties: Mapping[str, Duty] | Sequence[Mapping[str, Duty]],
        first_weekday: int | None = None,
    ) -> None:
        super().__init__(group.name, cells)
        self.group, self.first_weekday = group, first_weekday
        self._known = [duties] if isinstance(duties, Mapping) else duties
        self.duties = {day: duty for day in self.days if (duty := self.duty(day))}

    def duty(self, day: int) -> Duty | None:
        """The duty that signs on that day."""
        known = self._known[((self.first_weekday or 0) + day) % len(self._known)]
        return known.get(self.cells[day % len(self.cells)] or "")

    def place(self, day: int) -> str:
        return f"Group {self.name}, {self.group.when(day, self.first_weekday)}"

    def is_off(self, day: int) -> bool:
        return self.cell(day) == OFF

    def is_night(self, day: int) -> bool:
        return (duty := self.duty(day)) is not None and duty.night

    def is_overnight(self, day: int) -> bool:
        return (duty := self.duty(day)) is not None and duty.overnight

    def is_day_duty(self, day: int) -> bool:
        return (duty := self.duty(day)) is not None and not duty.overnight

    @cached_property
    def rests(self) -> list[Rest]:
        rests = []
        for day, before in self.duties.items():
            ahead, days_off = day + 1, 0
            while (after := self.duties.get(ahead) or self.duty(ahead)) is None:
                ahead, days_off = ahead + 1, days_off + self.is_off(ahead)
            rests.append(Rest(day, ahead, before, after, days_off))
        return rests

    def ends(self, rest: Rest) -> list[Row]:
        return self.rows(rest.day, rest.next_day)


@attrs.frozen
class Roster:
    """`laps` has each cycle once for each weekday on which someone starts it, where that changes its times."""

    cycles: Sequence[GroupCycle]
    faults: Sequence[Violation]
    laps: Sequence[GroupCycle] = attrs.Factory(lambda self: self.cycles, takes_self=True)
