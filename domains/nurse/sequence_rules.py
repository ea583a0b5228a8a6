"""The rules on the order of one person's shifts. Each also sees the person's history."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from planloom.core import Constraint, Requirement, Rule, Violation
from planloom.domains.nurse.count_rules import WardRule
from planloom.domains.nurse.encoding import RosterModel
from planloom.domains.nurse.roster import Roster, letters
from planloom.domains.nurse.ward import RunLimit, Sequel, Ward

if TYPE_CHECKING:
    from planloom.domains.nurse.problem import Rostering


def _any_of(shifts: frozenset[int]) -> str:
    """A regular expression for one of the shifts."""
    return f"[{letters(sorted(shifts))}]" if shifts else "(?!)"


class OneRowEachDay(Rule):
    name = "shape"
    description = "The plan has one row, with a known shift or OFF, for each person and day"
    structural = True

    def check(self, problem: Rostering, schedule: Roster) -> Iterator[Violation]:
        yield from schedule.faults
        ward = problem.ward
        for person, days in schedule.missing.items():
            more = f" and {len(days) - 1} more" if len(days) > 1 else ""
            yield Violation(f"{ward.people[person].name} has no row for {ward.horizon.name(days[0])}{more}", len(days))

    def constrain(self, problem: Rostering, encoding: RosterModel) -> Iterator[Requirement]:
        return iter(())


class Runs(WardRule):
    """A run that is too short counts once; one that is too long counts each extra day inside the roster."""

    def check(self, problem: Rostering, schedule: Roster) -> Iterator[Violation]:
        ward = problem.ward
        for limit in ward.limits[self.name]:
            runs = re.compile(f"(?:{_any_of(limit.measure.shifts)})+")
            shortest, longest = limit.bounds.lower or 0, limit.bounds.upper
            for person in limit.who.members:
                text, past = schedule.texts[person], len(ward.people[person].history)
                for run in runs.finditer(text):
                    start, end = run.span()
                    if longest is not None and end - start > longest and end > past:
                        extra = min(end - start - longest, end - past)
                        yield self._violation(schedule, limit, person, range(start - past, end - past), extra)
                    elif end - start < shortest and end >= past:
                        unseen = (start == 0 and limit.open_start) or (end == len(text) and limit.open_end)
                        if not unseen:
                            yield self._violation(schedule, limit, person, range(start - past, end - past), 1)

    def _violation(self, roster: Roster, limit: RunLimit, person: int, days: range, amount: int) -> Violation:
        missed = limit.bounds.missed(len(days))
        assert missed is not None
        side, level, weight = missed
        wanted, stretch = self._wanted(roster.ward, limit, person, side, level), roster.ward.horizon.stretch
        message = f"{wanted}, and has {len(days)} {stretch(days[0], days[-1])}"
        return Violation(message, amount, roster.rows(person, days), weight)

    def constrain(self, problem: Rostering, encoding: RosterModel) -> Iterator[Requirement]:
        ward = problem.ward
        for limit in ward.limits[self.name]:
            bounds = limit.bounds
            for person in limit.who.members:
                if bounds.lower:
                    message = self._wanted(ward, limit, person, "at least", bounds.lower)
                    yield Requirement(message, *self._not_short(encoding, limit, person), weight=bounds.under)
                if bounds.upper is not None:
                    steps = [limit.measure.shifts] * (bounds.upper + 1)
                    windows = (encoding.avoiding(person, day - bounds.upper, steps) for day in ward.horizon.days)
                    message = self._wanted(ward, limit, person, "at most", bounds.upper)
                    yield Requirement(message, *(each for window in windows for each in window), weight=bounds.over)

    def _not_short(self, encoding: RosterModel, limit: RunLimit, person: int) -> Iterator[Constraint]:
        ward, inside = encoding.ward, limit.measure.shifts
        outside, first_known = ward.all_shifts - inside, -len(ward.people[person].history)
        for end in range(ward.horizon.length + (not limit.open_end)):
            after = [outside] * (end < ward.horizon.length)
            for start in range(max(end - (limit.bounds.lower or 0) + 1, first_known + limit.open_start), end):
                before = [outside] * (start > first_known)
                yield from encoding.avoiding(person, start - len(before), [*before, *[inside] * (end - start), *after])

    def _wanted(self, ward: Ward, limit: RunLimit, person: int, side: str, level: int) -> str:
        return f"{ward.people[person].name} needs runs of {limit.measure.name} of {side} {level}"


class Sequels(WardRule):
    """Each occurrence that ends inside the roster counts once."""

    def check(self, problem: Rostering, schedule: Roster) -> Iterator[Violation]:
        ward = problem.ward
        for limit in ward.limits[self.name]:
            # Only the first step is consumed, so that occurrences may overlap.
            pattern = re.compile(f"{_any_of(limit.steps[0])}(?={''.join(map(_any_of, limit.steps[1:]))})")
            length = len(limit.steps)
            for person in limit.who.members:
                history = ward.people[person].history
                for match in pattern.finditer(schedule.texts[person], max(0, len(history) - length + 1)):
                    first = match.start() - len(history)
                    if _may_begin(ward, limit, first):
                        shifts = [*history, *schedule.shifts[person]][match.start() :][:length]
                        found = " > ".join(ward.shifts[shift].name for shift in shifts)
                        stretch = ward.horizon.stretch(first, first + length - 1)
                        message = f"{ward.people[person].name} has {found} {stretch}: {limit.reason}"
                        yield Violation(message, 1, schedule.rows(person, range(first, first + length)), limit.weight)

    def constrain(self, problem: Rostering, encoding: RosterModel) -> Iterator[Requirement]:
        ward = problem.ward
        for limit in ward.limits[self.name]:
            firsts = [day for day in range(1 - len(limit.steps), ward.horizon.length) if _may_begin(ward, limit, day)]
            for person in limit.who.members:
                constraints = (each for first in firsts for each in encoding.avoiding(person, first, limit.steps))
                yield Requirement(f"{ward.people[person].name}: {limit.reason}", *constraints, weight=limit.weight)


def _may_begin(ward: Ward, limit: Sequel, day: int) -> bool:
    return limit.weekdays is None or ward.horizon.weekday(day) in limit.weekdays
