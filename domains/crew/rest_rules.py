"""The rules about the time between one duty and the next. Amounts are minutes."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, takewhile
from typing import TYPE_CHECKING

from planloom.core import Linear, Requirement, Violation, clock
from planloom.domains.crew.cycles import count
from planloom.domains.crew.day_rules import CycleRule
from planloom.domains.crew.depot import DAY

if TYPE_CHECKING:
    from planloom.domains.crew.encoding import CycleModel
    from planloom.domains.crew.problem import Depot
    from planloom.domains.crew.roster import GroupCycle, Rest


def _short(cycle: GroupCycle, rest: Rest, needed: int, occasion: str = "") -> Iterator[Violation]:
    if rest.minutes < needed:
        found = f"{clock(rest.minutes)} of rest" if rest.minutes >= 0 else f"an overlap of {clock(-rest.minutes)}"
        yield Violation(
            f"{cycle.place(rest.day)}: {found} between {rest.before.name} and {rest.after.name}; "
            f"at least {clock(needed)} is needed{occasion}",
            needed - rest.minutes,
            cycle.ends(rest),
        )


def rests_of_at_least(cycle: CycleModel, day: int, minutes: int) -> list[Linear]:
    """That the rest after the day's duty is this long, for each day on which it could end too soon."""
    risky = takewhile(lambda rest: rest.minutes.bounds()[0] < minutes, cycle.rests(day))
    return [(rest.minutes >= minutes).only_if(*rest.conditions) for rest in risky]


def starts_after_off_from(cycle: CycleModel, earliest: int) -> list[Linear]:
    """For each day, that a duty which follows OFF signs on no sooner than this."""
    early = cycle.amounts(lambda duty: max(0, earliest - duty.start))
    return [(early[day] <= 0).only_if(cycle.follows_off[day]) for day in cycle.days]


class MinRest(CycleRule):
    name = "min_rest"
    description = "The shortest rest from a sign-off to the next sign-on"

    def check_cycle(self, depot: Depot, cycle: GroupCycle) -> Iterator[Violation]:
        for rest in cycle.rests:
            yield from _short(cycle, rest, depot.settings[self.name])

    def constrain_cycle(self, depot: Depot, cycle: CycleModel) -> Iterator[Requirement]:
        least = depot.settings[self.name]
        for day in cycle.days:
            message = f"{cycle.place(day)}: at least {clock(least)} of rest follows the duty"
            yield Requirement(message, *rests_of_at_least(cycle, day, least))


class MinBreak(CycleRule):
    name = "min_break"
    description = "The shortest rest across one OFF day; 24:00 more for each further one"

    def check_cycle(self, depot: Depot, cycle: GroupCycle) -> Iterator[Violation]:
        for rest in cycle.rests:
            if rest.days_off:
                needed = depot.settings[self.name] + (rest.days_off - 1) * DAY
                yield from _short(cycle, rest, needed, f" across {count(rest.days_off, 'day')} off")

    def constrain_cycle(self, depot: Depot, cycle: CycleModel) -> Iterator[Requirement]:
        least = depot.settings[self.name]
        for day in cycle.days:
            yield Requirement(
                f"{cycle.place(day)}: a day off after the duty gives at least {clock(least)} of rest",
                *(
                    (rest.minutes - DAY * rest.days_off >= least - DAY).only_if(
                        *rest.conditions, cycle.follows_off[rest.next_day]
                    )
                    for rest in islice(cycle.rests(day), 1, None)
                ),
            )


class EarliestAfterOff(CycleRule):
    name = "earliest_after_off"
    description = "The earliest sign-on after OFF"

    def check_cycle(self, depot: Depot, cycle: GroupCycle) -> Iterator[Violation]:
        earliest = depot.settings[self.name]
        for rest in cycle.rests:
            if rest.days_off and rest.after.start < earliest:
                yield Violation(
                    f"{cycle.place(rest.next_day)}: {rest.after.name} signs on at {clock(rest.after.start)} after a "
                    f"day off; the earliest allowed is {clock(earliest)}",
                    earliest - rest.after.start,
                    cycle.rows(rest.next_day),
                )

    def constrain_cycle(self, depot: Depot, cycle: CycleModel) -> Iterator[Requirement]:
        earliest = depot.settings[self.name]
        for day, constraint in enumerate(starts_after_off_from(cycle, earliest)):
            yield Requirement(f"{cycle.place(day)}: no sign-on before {clock(earliest)} after a day off", constraint)


class RestAfterNights(CycleRule):
    name = "rest_after_nights"
    description = "The rest after the last of two or more night duties in a row"

    def check_cycle(self, depot: Depot, cycle: GroupCycle) -> Iterator[Violation]:
        for rest in cycle.rests:
            if rest.before.night and cycle.is_night(rest.day - 1) and not cycle.is_night(rest.day + 1):
                yield from _short(cycle, rest, depot.settings[self.name], " after nights in a row")

    def constrain_cycle(self, depot: Depot, cycle: CycleModel) -> Iterator[Requirement]:
        least, night = depot.settings[self.name], cycle.night
        for day in cycle.days:
            last_of_several = night[day - 1], night[day], ~night[day + 1]
            yield Requirement(
                f"{cycle.place(day)}: at least {clock(least)} of rest follows the last of several nights",
                *(constraint.only_if(*last_of_several) for constraint in rests_of_at_least(cycle, day, least)),
            )


class MaxDayGap(CycleRule):
    name = "max_day_gap"
    description = "In a group that sets it, the longest rest between day duties on consecutive days"

    def check_cycle(self, depot: Depot, cycle: GroupCycle) -> Iterator[Violation]:
        most = cycle.group.max_day_gap
        for rest in cycle.rests:
            if most and rest.minutes > most and cycle.is_day_duty(rest.day) and cycle.is_day_duty(rest.day + 1):
                yield Violation(
                    f"{cycle.place(rest.day)}: {clock(rest.minutes)} between the day duties {rest.before.name} and "
                    f"{rest.after.name}; the most allowed is {clock(most)}",
                    rest.minutes - most,
                    cycle.ends(rest),
                )

    def constrain_cycle(self, depot: Depot, cycle: CycleModel) -> Iterator[Requirement]:
        if most := cycle.group.max_day_gap:
            for day in cycle.days:
                yield Requirement(
                    f"{cycle.place(day)}: at most {clock(most)} lies between a day duty and one on the next day",
                    (next(cycle.rests(day)).minutes <= most).only_if(cycle.day_duty[day], cycle.day_duty[day + 1]),
                )
