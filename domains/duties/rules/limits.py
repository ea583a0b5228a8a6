"""The agreement's limits on a duty. Each rule is named after the setting that it enforces."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import TypeAlias

from planloom.core import Violation, clock
from planloom.domains.duties.agreement import Terms
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.rules.duty import DutyRule
from planloom.domains.duties.schedule import Duty
from planloom.domains.duties.shape import Shape, stretches
from planloom.domains.duties.timetable import DAY, time_of_day

# Values of a duty, each with the words for it.
Measure: TypeAlias = Callable[[Duty, Shape], Iterable[tuple[int, str]]]
UNSET = Terms("", 1)


class MinConnection(DutyRule):
    name = "min_connection"
    description = "There is time to change trains"

    def faults(self, problem: Railway, duty: Duty) -> Iterator[Violation]:
        for part in duty.parts:
            for before, after in pairwise(part):
                changes = before.train != after.train and before.destination == after.origin
                least = problem.agreement.place(after.origin).min_connection
                if changes and 0 <= (wait := after.departs - before.arrives) < least:
                    yield too_little(least, wait, f"the change from {before.name} to {after.name}")


class MaxContinuous(DutyRule):
    name = "max_continuous"
    description = "Time without a break is limited"

    def faults(self, problem: Railway, duty: Duty) -> Iterator[Violation]:
        agreement = problem.agreement
        for trips, part in zip(duty.parts, problem.shape(duty).parts, strict=True):
            for first, last, minutes in stretches(agreement, trips, part):
                if minutes > agreement.max_continuous:
                    what = "work" if agreement.layovers_count else "time on board"
                    what += f" without a break from {first.name} to {last.name}"
                    yield too_much(agreement.max_continuous, minutes, what)


class MealBreak(DutyRule):
    name = "meal"
    description = "A duty has its meal breaks, in time and at the right places"

    def applies_to(self, problem: Railway) -> bool:
        return problem.agreement.meal is not None

    def faults(self, problem: Railway, duty: Duty) -> Iterator[Violation]:
        for day, part in enumerate(problem.shape(duty).parts, start=1):
            if (meal := problem.agreement.meal) and part.rest < (needed := meal.needed(part.work)):
                found = f"{clock(part.rest)} of meal breaks" if part.rest else "no meal break that meets the rules"
                where = f"{clock(part.work)} of work" + f" on day {day}" * duty.night
                yield Violation(f"has {found} in {where}; the least is {clock(needed)}", needed - part.rest)


class Limit(DutyRule):
    """Holds a measure of a duty to the limit of the rule's name in the terms of its kind. An `optional` rule is listed
    only where some kind has the limit."""

    def __init__(self, name: str, description: str, measure: Measure, optional: bool = False) -> None:
        self.name, self.description, self._measure, self._optional = name, description, measure, optional

    def applies_to(self, problem: Railway) -> bool:
        return not self._optional or any(self._is_set(terms) for terms in problem.agreement.all_kinds)

    def _is_set(self, terms: Terms) -> bool:
        return bool(getattr(terms, self.name) != getattr(UNSET, self.name))

    def faults(self, problem: Railway, duty: Duty) -> Iterator[Violation]:
        shape = problem.shape(duty)
        limit, upper = getattr(shape.terms, self.name), self.name.startswith("max")
        for value, what in self._measure(duty, shape) if self._is_set(shape.terms) else ():
            if value > limit if upper else value < limit:
                named = f", for the nearest kind ({shape.terms.name})," * (shape.terms.name not in ("day", "night"))
                show = str if self.name.endswith("splits") else time_of_day
                yield (too_much if upper else too_little)(limit, value, what + named, show)


def too_much(limit: int, value: int, what: str, show: Callable[[int], str] = clock) -> Violation:
    return Violation(f"{what} is {show(value)}; the most is {show(limit)}", value - limit)


def too_little(limit: int, value: int, what: str, show: Callable[[int], str] = clock) -> Violation:
    return Violation(f"{what} is {show(value)}; the least is {show(limit)}", limit - value)


def _span(duty: Duty, shape: Shape) -> Iterator[tuple[int, str]]:
    yield shape.end - shape.start, "the time from sign-on to sign-off"


def _start(duty: Duty, shape: Shape) -> Iterator[tuple[int, str]]:
    yield shape.start, "the sign-on"


def _end(duty: Duty, shape: Shape) -> Iterator[tuple[int, str]]:
    yield shape.end, "the sign-off"


def _splits(duty: Duty, shape: Shape) -> Iterator[tuple[int, str]]:
    yield shape.splits, "the number of splits"


def _on_board(duty: Duty, shape: Shape) -> Iterator[tuple[int, str]]:
    for day, part in enumerate(shape.parts, start=1):
        yield part.on_board, "time on board" + f" on day {day}" * duty.night


def _work(duty: Duty, shape: Shape) -> Iterator[tuple[int, str]]:
    for day, part in enumerate(shape.parts, start=1):
        yield part.work, "work" + f" on day {day}" * duty.night


def _part_spans(duty: Duty, shape: Shape) -> Iterator[tuple[int, str]]:
    for day, part in enumerate(duty.parts, start=1):
        yield part[-1].arrives - part[0].departs, f"the part on day {day}"


def _sleep(duty: Duty, shape: Shape) -> Iterator[tuple[int, str]]:
    for evening, morning in pairwise(duty.parts):
        yield max(0, morning[0].departs + DAY - evening[-1].arrives), f"the sleep at {evening[-1].destination}"


LIMITS = (
    Limit("max_span", "A duty is not too long, from sign-on to sign-off", _span),
    Limit("max_on_board", "Time on board in each part is limited", _on_board),
    MaxContinuous(),
    MinConnection(),
    Limit("min_sleep", "A night duty leaves time to sleep", _sleep),
    Limit("max_part_span", "Neither part of a night duty is too long", _part_spans),
    Limit("min_span", "A duty is not too short", _span),
    Limit("min_on_board", "Each part has enough time on board", _on_board),
    Limit("max_work", "Work in each part is limited", _work, optional=True),
    Limit("min_start", "A duty does not sign on too early", _start, optional=True),
    Limit("max_start", "A duty does not sign on too late", _start, optional=True),
    Limit("min_end", "A duty does not sign off too early", _end, optional=True),
    Limit("max_end", "A duty does not sign off too late", _end, optional=True),
    Limit("min_splits", "A split duty has its splits", _splits, optional=True),
    Limit("max_splits", "A duty is not split too often", _splits, optional=True),
    MealBreak(),
)
