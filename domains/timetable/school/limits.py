"""Every rule of a school is a list of limits on counts, so that one check, model and search serve them all."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from enum import IntEnum

import attrs

from planloom.core import Constraint, Expression, Model, Requirement, Rule, Task, Violation, between, total
from planloom.domains.timetable.school.encoding import SchoolModel
from planloom.domains.timetable.school.frame import Frame
from planloom.domains.timetable.school.measures import Bookings, Measure
from planloom.domains.timetable.school.week import UNPLACED, Event, Resource, Week

MOST_NAMED = 6


class Growth(IntEnum):
    """How the amount of a violation follows from how far a limit is missed."""

    LINEAR, QUADRATIC, STEP = range(3)

    def amount(self, miss: int) -> int:
        return (miss, miss * miss, min(miss, 1))[self]


def _miss(count: int, least: int, most: int) -> int:
    return max(least - count, 0) + max(count - most, 0)


def _miss_on(model: Model, count: Expression, least: int, most: int) -> Expression:
    return between(least, count, most).violation(model)


@attrs.frozen(eq=False)
class Part:
    """Worth as much as its count lies outside `least` to `most`.

    With `or_none`, a count of 0 is fine too. With `once`, the part is worth 1 at most.
    """

    measure: Measure
    least: int = 0
    most: int = 0
    or_none: bool = False
    once: bool = False

    def worth(self, week: Week) -> int:
        count = self.measure.count(week)
        miss = 0 if self.or_none and not count else _miss(count, self.least, self.most)
        return min(miss, 1) if self.once else miss

    def express(self, encoding: SchoolModel) -> Expression:
        model, count = encoding.model, total([self.measure.express(encoding)])
        if self.least == self.most == 0:
            return model.truth_of(count >= 1) if self.once else count
        if not (self.or_none or self.once):
            return _miss_on(model, count, self.least, self.most)
        named = model.define(count)
        misses = {n: _miss(n, self.least, self.most) for n in named.values if n or not self.or_none}
        return named.lookup({n: min(miss, 1) for n, miss in misses.items()} if self.once else misses)

    def constraints(self, encoding: SchoolModel) -> Iterable[Constraint]:
        """That the part is worth nothing."""
        if self.once or (self.or_none and self.least > 1):
            return [total([self.express(encoding)]) <= 0]
        if self.least == self.most == 0:
            return self.measure.none(encoding)
        return [between(None if self.or_none else self.least, self.measure.express(encoding), self.most)]


def variety(events: Sequence[Event], role: str, but: Collection[Resource] = ()) -> list[Part]:
    """Parts that add up to the number of different resources that the events have in a role."""
    candidates = dict.fromkeys(each for event in events for each in event.choices.get(role, ()) if each is not None)
    return [
        Part(Bookings(events, among={role: {each}}, by_length=True), once=True)
        for each in candidates
        if each not in but
    ]


@attrs.frozen(eq=False)
class Limit:
    """The parts are together worth `least` to `most`. `weight` None takes the rule's own.

    A miss is counted in whole `unit`s, rounded up.
    """

    says: str
    parts: Sequence[Part]
    least: int = 0
    most: int = 0
    weight: int | None = None
    growth: Growth = Growth.LINEAR
    unit: int = 1

    def miss(self, week: Week) -> int:
        return -(-_miss(sum([part.worth(week) for part in self.parts]), self.least, self.most) // self.unit)

    @property
    def is_plain(self) -> bool:
        """Whether its amount is just the sum of its parts."""
        return self.least == self.most == 0 and self.growth == Growth.LINEAR and self.unit == 1

    def constraints(self, encoding: SchoolModel) -> list[Constraint]:
        if self.is_plain:
            return [constraint for part in self.parts for constraint in part.constraints(encoding)]
        model, worth = encoding.model, total(part.express(encoding) for part in self.parts)
        if self.growth == Growth.LINEAR and self.unit == 1:
            return [between(self.least, worth, self.most)]
        miss = model.define(_miss_on(model, worth, self.least, self.most))
        return [miss.lookup({n: self.growth.amount(-(-n // self.unit)) for n in miss.values if n > 0}) <= 0]


class LimitRule(Rule):
    def __init__(self, name: str, description: str, limits: Iterable[Limit], weight: int | None = None) -> None:
        self.name, self.description, self.limits, self.weight = name, description, tuple(limits), weight

    def check(self, problem: Frame, schedule: Week) -> Iterator[Violation]:
        for limit in self.limits:
            if miss := limit.miss(schedule):
                wrong = (part for part in limit.parts if part.worth(schedule))
                found = dict.fromkeys(booking for part in wrong for booking in part.measure.culprits(schedule))
                placed = sorted((each for each in found if each.start != UNPLACED), key=lambda each: each.start)
                named = [f"{each.event.title} at {problem.periods[each.start].name}" for each in placed[:MOST_NAMED]]
                detail = f" ({', '.join(named)}{', …' * (len(placed) > MOST_NAMED)})" if placed else ""
                rows = [problem.row(booking) for booking in placed]
                yield Violation(f"{limit.says}: off by {miss}{detail}", limit.growth.amount(miss), rows, limit.weight)

    def constrain(self, problem: Frame, encoding: SchoolModel) -> Iterator[Requirement]:
        for limit in self.limits:
            yield Requirement(limit.says, *limit.constraints(encoding), weight=limit.weight)


def in_words(kind: str) -> str:
    """A format's name for a kind of constraint, such as AvoidClashes, as a phrase."""
    return re.sub(r"(?<!^)(?=[A-Z])", " ", kind).capitalize()


def named_after(kind: str, limits: Sequence[Limit]) -> LimitRule:
    """The rule for a kind of constraint whose limits all bring their own weight. It is hard if one of them is."""
    weights = [limit.weight for limit in limits]
    weight = None if None in weights else next(filter(None, weights), None)
    return LimitRule(in_words(kind).lower().replace(" ", "_"), in_words(kind), limits, weight)


def limits_in_force(task: Task) -> Iterator[tuple[LimitRule, Limit, int | None]]:
    """Each limit that counts in the task, with its rule and its weight (None is hard)."""
    for rule in task.rules:
        if isinstance(rule, LimitRule):
            for limit in rule.limits:
                if (weight := task.weight(rule, limit.weight)) != 0:
                    yield rule, limit, weight
