"""A person's rules on runs, patterns and weekends as one automaton, whose arcs carry the costs."""

import functools
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from planloom.core import Declined, Stopped
from planloom.domains.nurse.limits import Weight
from planloom.domains.nurse.search.layout import Array
from planloom.domains.nurse.ward import Ward

MOST_STATES = 150_000

Item = TypeVar("Item", bound=Hashable)
Steps: TypeAlias = tuple[frozenset[int], ...]
# For each run its length, and whether it may have begun unseen.
Lengths: TypeAlias = tuple[tuple[int, bool], ...]
# The patterns under way, each with what is left of it and its cost.
UnderWay: TypeAlias = frozenset[tuple[Steps, float]]
# The place in the week, whether this weekend is already worked, and the numbers of those two.
State: TypeAlias = tuple[int, bool, int, int]


class Numbering(Generic[Item]):
    """Distinct items, numbered in the order in which they first came."""

    def __init__(self) -> None:
        self.items: list[Item] = []
        self._numbers: dict[Item, int] = {}

    def number(self, item: Item) -> int:
        number = self._numbers.setdefault(item, len(self.items))
        if number == len(self.items):
            self.items.append(item)
        return number


class Machine(NamedTuple):
    """An automaton as arrays. It reads classes of shifts that no rule tells apart, and arcs are by state and class."""

    starts: Sequence[int]
    class_of: Array
    target: Array
    cost: Array
    spoils: Array  # whether the arc makes a weekend a worked one
    final_cost: Array
    breadth: int  # the most states that one day can have


class RunCost(NamedTuple):
    shifts: frozenset[int]
    shortest: int
    longest: int | None
    weight: Weight
    once: bool
    open_start: bool
    open_end: bool

    def step(self, length: int, unseen: bool, shift: int) -> tuple[tuple[int, bool], int]:
        """The run after one more day, and the amount of its breach."""
        if shift not in self.shifts:
            return (0, False), self.ending(length, unseen)
        excess = int(length == self.longest)
        length = min(length + 1, self.shortest if self.longest is None else self.longest)
        return (length, unseen and length < self.shortest), excess

    def ending(self, length: int, unseen: bool) -> int:
        return (1 if self.once else self.shortest - length) if 0 < length < self.shortest and not unseen else 0


class PatternCost(NamedTuple):
    steps: Steps
    weight: Weight
    weekdays: frozenset[int] | None


class RowRules(NamedTuple):
    """People with equal rules share an automaton."""

    runs: tuple[RunCost, ...]
    patterns: tuple[PatternCost, ...]
    counts_weekends: bool


class Automaton:
    """A hard breach costs `hard`."""

    def __init__(self, ward: Ward, rules: RowRules, hard: float) -> None:
        self._ward, self._rules = ward, rules
        self._run_costs, self._pattern_costs = (
            [hard if each.weight is None else each.weight for each in own] for own in (rules.runs, rules.patterns)
        )
        self._dated = any(pattern.weekdays is not None for pattern in rules.patterns)
        self.cycle = ward.horizon.cycle if self._dated or rules.counts_weekends else 1
        classes = Numbering[Hashable]()
        self.class_of = [classes.number(self._traits(shift)) for shift in range(len(ward.shifts))]
        self._states, self._lengths, self._under_way = Numbering[State](), Numbering[Lengths](), Numbering[UnderWay]()
        self._run_on, self._match_on = functools.cache(self._run_step), functools.cache(self._pattern_step)

    def _start(self, history: Sequence[int]) -> int:
        lengths = self._lengths.number(tuple((0, run.open_start) for run in self._rules.runs))
        under_way = self._under_way.number(frozenset())
        for day, shift in enumerate(history, -len(history)):
            lengths, under_way = (
                self._run_on(lengths, shift)[0],
                self._match_on(under_way, shift, self._weekday(day))[0],
            )
        return self._states.number((0, False, lengths, under_way))

    def explore(self, histories: Sequence[Sequence[int]], should_stop: Callable[[], bool]) -> Machine:
        """Find every state that the histories lead to."""
        ward, weekends, starts = self._ward, self._rules.counts_weekends, list(map(self._start, histories))
        every: list[list[tuple[int, float, bool]]] = []
        samples = [self.class_of.index(each) for each in range(max(self.class_of) + 1)]
        calendar = [
            (self._weekday(day), ward.spoilers(day) if weekends else frozenset(), ward.ends_weekend(day))
            for day in range(self.cycle)
        ]
        for place, worked, lengths, under_way in self._states.items:
            if len(self._states.items) > MOST_STATES:
                raise Declined("the rules on runs and patterns are too many to follow at once")
            if len(every) % 1000 == 999 and should_stop():
                raise Stopped
            weekday, spoilers, ends_weekend = calendar[place]
            every.append(arcs := [])
            for shift in samples:
                (longer, run_cost), (left, cost) = (
                    self._run_on(lengths, shift),
                    self._match_on(under_way, shift, weekday),
                )
                spoilt = shift in spoilers and not worked
                state = ((place + 1) % self.cycle, (worked or spoilt) and not ends_weekend, longer, left)
                arcs.append((self._states.number(state), run_cost + cost, spoilt))
        table, endings = np.array(every), list(map(self._ending, self._lengths.items))
        final_cost = np.array([endings[lengths] for _, _, lengths, _ in self._states.items])
        breadth = max(Counter(state[0] for state in self._states.items).values())
        target, spoils = table[..., 0].astype(np.int64), table[..., 2].astype(np.uint8)
        return Machine(starts, np.array(self.class_of), target, table[..., 1], spoils, final_cost, breadth)

    def _ending(self, lengths: Sequence[tuple[int, bool]]) -> float:
        runs = zip(self._rules.runs, self._run_costs, lengths, strict=True)
        return sum(cost * run.ending(*length) for run, cost, length in runs if not run.open_end)

    def _weekday(self, day: int) -> int:
        return self._ward.horizon.weekday(day) if self._dated else 0

    def _traits(self, shift: int) -> Hashable:
        rules = self._rules
        weekend = (shift in self._ward.work.shifts, shift in self._ward.weekend_eve) if rules.counts_weekends else ()
        later = tuple(shift in step for pattern in rules.patterns for step in pattern.steps[1:])
        begun = Counter((p.steps[1:], p.weight, p.weekdays) for p in rules.patterns if shift in p.steps[0])
        return weekend, tuple(shift in run.shifts for run in rules.runs), later, frozenset(begun.items())

    def _run_step(self, lengths: int, shift: int) -> tuple[int, float]:
        stepped = [
            run.step(*each, shift) for run, each in zip(self._rules.runs, self._lengths.items[lengths], strict=True)
        ]
        cost = sum(cost * amount for cost, (_, amount) in zip(self._run_costs, stepped, strict=True))
        return self._lengths.number(tuple(length for length, _ in stepped)), cost

    def _pattern_step(self, under_way: int, shift: int, weekday: int) -> tuple[int, float]:
        patterns = zip(self._rules.patterns, self._pattern_costs, strict=True)
        begun = [(p.steps, price) for p, price in patterns if p.weekdays is None or weekday in p.weekdays]
        left: dict[Steps, float] = {}
        for steps, weight in (*self._under_way.items[under_way], *begun):
            if shift in steps[0]:
                left[steps[1:]] = left.get(steps[1:], 0) + weight
        cost = left.pop((), 0)
        return self._under_way.number(frozenset(left.items())), cost
