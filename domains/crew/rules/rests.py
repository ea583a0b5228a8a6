"""The rules about the time between one duty and the next. Amounts are minutes."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from planloom.core import Linear, Requirement, Violation, clock
from planloom.core.forms import Form, Gap
from planloom.core.words import plural
from planloom.domains.crew.depot import DAY, DepotData
from planloom.domains.crew.encoding import CycleModel
from planloom.domains.crew.lines import CycleLine
from planloom.domains.crew.roster import GroupCycle, Rest
from planloom.domains.crew.rules.base import CycleRule, LineRule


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

    def check_cycle(self, depot: DepotData, cycle: GroupCycle) -> Iterator[Violation]:
        for rest in cycle.rests:
            yield from _short(cycle, rest, depot.settings[self.name])

    def constrain_cycle(self, depot: DepotData, cycle: CycleModel) -> Iterator[Requirement]:
        least = depot.settings[self.name]
        for day in cycle.days:
            message = f"{cycle.place(day)}: at least {clock(least)} of rest follows the duty"
            yield Requirement(message, *rests_of_at_least(cycle, day, least))


class MinBreak(CycleRule):
    name = "min_break"
    description = "The shortest rest across one OFF day; 24:00 more for each further one"

    def check_cycle(self, depot: DepotData, cycle: GroupCycle) -> Iterator[Violation]:
        for rest in cycle.rests:
            if rest.days_off:
                needed = depot.settings[self.name] + (rest.days_off - 1) * DAY
                yield from _short(cycle, rest, needed, f" across {plural(rest.days_off, 'day')} off")

    def constrain_cycle(self, depot: DepotData, cycle: CycleModel) -> Iterator[Requirement]:
        least = depot.settings[self.name]
        for day, breaks in enumerate(cycle.breaks):
            yield Requirement(
                f"{cycle.place(day)}: a day off beside the duty gives at least {clock(least)} of rest",
                *((rest.minutes - DAY * rest.days_off >= least - DAY).only_if(*rest.conditions) for rest in breaks),
            )


class EarliestAfterOff(CycleRule):
    name = "earliest_after_off"
    description = "The earliest sign-on after OFF"

    def check_cycle(self, depot: DepotData, cycle: GroupCycle) -> Iterator[Violation]:
        earliest = depot.settings[self.name]
        for rest in cycle.rests:
            if rest.days_off and rest.after.start < earliest:
                yield Violation(
                    f"{cycle.place(rest.next_day)}: {rest.after.name} signs on at {clock(rest.after.start)} after a "
                    f"day off; the earliest allowed is {clock(earliest)}",
                    earliest - rest.after.start,
                    cycle.rows(rest.next_day),
                )

    def constrain_cycle(self, depot: DepotData, cycle: CycleModel) -> Iterator[Requirement]:
        earliest = depot.settings[self.name]
        for day, constraint in enumerate(starts_after_off_from(cycle, earliest)):
            yield Requirement(f"{cycle.place(day)}: no sign-on before {clock(earliest)} after a day off", constraint)


class RestAfterNights(CycleRule):
    name = "rest_after_nights"
    description = "The rest after the last of two or more night duties in a row"

    def check_cycle(self, depot: DepotData, cycle: GroupCycle) -> Iterator[Violation]:
        for rest in cycle.rests:
            if rest.before.night and cycle.is_night(rest.day - 1) and not cycle.is_night(rest.day + 1):
                yield from _short(cycle, rest, depot.settings[self.name], " after nights in a row")

    def constrain_cycle(self, depot: DepotData, cycle: CycleModel) -> Iterator[Requirement]:
        least, night = depot.settings[self.name], cycle.night
        for day in cycle.days:
            last_of_several = night[day - 1], night[day], ~night[day + 1]
            yield Requirement(
                f"{cycle.place(day)}: at least {clock(least)} of rest follows the last of several nights",
                *(constraint.only_if(*last_of_several) for constraint in rests_of_at_least(cycle, day, least)),
            )


class MaxDayGap(LineRule):
    name = "max_day_gap"
    description = "In a group that sets it, the longest rest between day duties on consecutive days"

    def line_forms(self, depot: DepotData, line: CycleLine) -> Iterator[Form]:
        if most := line.group.max_day_gap:
            kind = line.of_duties("day duties", lambda duty: not duty.overnight)
            reason = f"at most {clock(most)} lies between a day duty and one on the next day"
            yield Gap(line, kind, line.ends, line.starts, stride=DAY, farthest=1, upper=most, reason=reason)

    def worded(self, form: Form, line: CycleLine, day: int, value: int, texts: Sequence[str]) -> str:
        found = f"{clock(value)} between the day duties {texts[0]} and {texts[1]}"
        return f"{line.at(day)}: {found}; the most allowed is {clock(form.upper or 0)}"


class MaxStartChange(LineRule):
    name = "max_start_change"
    description = "The most time between the sign-ons of duties on consecutive days"

    def line_forms(self, depot: DepotData, line: CycleLine) -> Iterator[Form]:
        if (most := depot.settings.get(self.name)) is not None:
            reason = f"sign-on moves by at most {clock(most)} from one day to the next"
            yield Gap(line, line.on_duty, line.starts, line.starts, farthest=1, lower=-most, upper=most, reason=reason)

    def worded(self, form: Form, line: CycleLine, day: int, value: int, texts: Sequence[str]) -> str:
        moved = f"{texts[1]} signs on {clock(abs(value))} {'later' if value > 0 else 'earlier'} than {texts[0]}"
        return f"{line.at(day + 1)}: {moved} the day before; the most allowed is {clock(form.upper or 0)}"
