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
    def __init__(self, group: Group, cells: Sequence[str | None], duties: Mapping[str, Duty]) -> None:
        super().__init__(group.name, cells)
        self.group = group
        self.duties = {day: duties[cell] for day, cell in enumerate(cells) if cell in duties and cell is not None}

    def duty(self, day: int) -> Duty | None:
        """The duty that signs on that day."""
        return self.duties.get(day % len(self.cells))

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
        days = list(self.duties)
        following = [*days[1:], *(day + len(self.cells) for day in days[:1])]
        return [
            Rest(
                day,
                ahead,
                self.duties[day],
                self.duties[ahead % len(self.cells)],
                sum(map(self.is_off, range(day, ahead))),
            )
            for day, ahead in zip(days, following, strict=True)
        ]

    def ends(self, rest: Rest) -> list[Row]:
        return self.rows(rest.day, rest.next_day)


@attrs.frozen
class Roster:
    cycles: Sequence[GroupCycle]
    faults: Sequence[Violation]
