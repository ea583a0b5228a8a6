"""The rules that count people and days: cover, requests, eligibility and weekends."""

from collections.abc import Iterator, Sequence

from planloom.core import Expression, Requirement, Violation, total
from planloom.domains.nurse.encoding import RosterModel
from planloom.domains.nurse.limits import Bounds, Count, WeekendLimit
from planloom.domains.nurse.roster import Roster
from planloom.domains.nurse.rules.stated import HasWard, WardRule
from planloom.domains.nurse.ward import Ward


def _sides(value: Expression, bounds: Bounds) -> Iterator[tuple[str, int, Requirement]]:
    """For each bound its words, its level, and a requirement that still lacks a message."""
    if bounds.lower:
        yield "at least", bounds.lower, Requirement("", total([value]) >= bounds.lower, weight=bounds.under)
    if bounds.upper is not None:
        yield "at most", bounds.upper, Requirement("", total([value]) <= bounds.upper, weight=bounds.over)


def span_of(ward: Ward, days: Sequence[int]) -> str:
    if not days or len(days) == ward.horizon.length > 1:
        return "in the roster"
    stretch = ward.horizon.stretch(days[0], days[-1])
    return stretch if len(days) == days[-1] - days[0] + 1 else f"on {len(days)} {ward.horizon.unit}s {stretch}"


class Counts(WardRule):
    def check(self, problem: HasWard, schedule: Roster) -> Iterator[Violation]:
        for count in problem.ward.limits[self.name]:
            value = schedule.total(count.who, count.days, count.measure)
            if missed := count.bounds.missed(value):
                side, level, weight = missed
                if len(count.who.members) == len(count.days) == 1:
                    rows = schedule.rows(count.who.members[0], count.days)
                else:
                    rows = schedule.counted_rows(count.who, count.days, count.measure) if value > level else []
                yield Violation(self.found(schedule, count, value, side, level), abs(value - level), rows, weight)

    def constrain(self, problem: HasWard, encoding: RosterModel) -> Iterator[Requirement]:
        for count in problem.ward.limits[self.name]:
            value = encoding.total(count.who, count.days, count.measure)
            for side, level, requirement in _sides(value, count.bounds):
                requirement.message = self.wanted(problem.ward, count, side, level)
                yield requirement

    def wanted(self, ward: Ward, count: Count, side: str, level: int) -> str:
        limit = f"needs {side} {count.measure.show(level)}" if level else "may have none"
        return f"{count.who.name or 'The ward'} {limit} of {count.measure.name} {span_of(ward, count.days)}"

    def found(self, roster: Roster, count: Count, value: int, side: str, level: int) -> str:
        return f"{self.wanted(roster.ward, count, side, level)}, and has {count.measure.show(value)}"


class Cover(Counts):
    def wanted(self, ward: Ward, count: Count, side: str, level: int) -> str:
        among = f" from {count.who.name}" if count.who.name else ""
        return f"{count.measure.name} on {ward.horizon.name(count.days[0])} needs {side} {level}{among}"


class Requests(Counts):
    """Counts over one cell, which must hold a shift of the measure."""

    def __init__(self, name: str, description: str, verb: str) -> None:
        super().__init__(name, description)
        self._verb = verb

    def wanted(self, ward: Ward, count: Count, side: str, level: int) -> str:
        return f"{count.who.name} {self._verb} {count.measure.name} on {ward.horizon.name(count.days[0])}"

    def found(self, roster: Roster, count: Count, value: int, side: str, level: int) -> str:
        shift = roster.ward.shifts[roster.shifts[count.who.members[0]][count.days[0]]]
        return f"{self.wanted(roster.ward, count, side, level)}, and has {shift.name}"


class Weekends(WardRule):
    def check(self, problem: HasWard, schedule: Roster) -> Iterator[Violation]:
        ward = problem.ward
        for limit in ward.limits[self.name]:
            spoilt = schedule.weekends_worked(limit.person, limit.weekends)
            worked = limit.carried + len(spoilt)
            if missed := limit.bounds.missed(worked):
                side, level, weight = missed
                rows = schedule.rows(limit.person, (day for days in spoilt for day in days))
                message = f"{self._wanted(ward, limit, side, level)}, and works {worked}"
                yield Violation(message, abs(worked - level), rows, weight)

    def constrain(self, problem: HasWard, encoding: RosterModel) -> Iterator[Requirement]:
        ward = problem.ward
        for limit in ward.limits[self.name]:
            worked = total(
                encoding.model.any_of(encoding.has(limit.person, day, ward.spoilers(day)) for day in ward.weekends[at])
                for at in limit.weekends
            )
            for side, level, requirement in _sides(worked + limit.carried, limit.bounds):
                requirement.message = self._wanted(ward, limit, side, level)
                yield requirement

    def _wanted(self, ward: Ward, limit: WeekendLimit, side: str, level: int) -> str:
        some = 0 < len(limit.weekends) < len(ward.weekends)
        since = f" from {ward.horizon.name(ward.weekends[limit.weekends[0]][0])}" if some else ""
        name = ward.people[limit.person].name
        carried = f", counting {limit.carried} from before" if limit.carried else ""
        return f"{name} is to work {side} {level} of the {len(limit.weekends)} weekends{since}{carried}"
