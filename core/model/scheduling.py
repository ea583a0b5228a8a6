"""Intervals of time, and the constraints that let them share a resource."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple, Self

import attrs

from planloom.core.errors import ModelError
from planloom.core.model.arrays import elementwise
from planloom.core.model.deriving import Deriving
from planloom.core.model.expressions import Constraint, Expression, Literal, Sum, Var, total, variables_of
from planloom.core.model.values import Codes, members
from planloom.core.model.variables import LARGEST
from planloom.core.model.wording import listing


class Span(NamedTuple):
    start: int
    end: int


@attrs.frozen(eq=False, repr=False)
class Interval:
    """The time from `start` up to, but not including, `end`. It counts only while `present`, unless that is None.

    Make one with `model.interval`. Each of its sums is a multiple of one variable at most, plus a constant.
    """

    start: Sum
    length: Sum
    end: Sum
    present: Literal | None = None
    name: str = ""

    @property
    def conditions(self) -> tuple[Literal, ...]:
        return () if self.present is None else (self.present,)

    @property
    def variables(self) -> Sequence[Var]:
        return variables_of([self.start, self.length, self.end, *self.conditions])

    def value(self, codes: Codes) -> Span | None:
        """None if it is absent."""
        if self.present is not None and not self.present.holds(codes):
            return None
        return Span(self.start.value(codes), self.end.value(codes))

    def __repr__(self) -> str:
        present = "" if self.present is None else f", present={self.present!r}"
        return self.name or f"interval({self.start!r}, {self.length!r}{present})"


class Clash(NamedTuple):
    """Some intervals that together break a constraint, by `amount`."""

    intervals: Sequence[Interval]
    amount: int
    words: str


class Scheduling(Constraint):
    """A constraint on intervals. A backend that does not know it takes its `simplified` form."""

    def __init__(self, intervals: Iterable[Interval]) -> None:
        self.intervals = tuple(members(intervals, type(self).__name__))
        for each in self.intervals:
            if not isinstance(each, Interval):
                raise ModelError(
                    f"{type(self).__name__} takes intervals, not {each!r}: use model.interval(start, length)."
                )
        _require_amounts("length", [each.length for each in self.intervals])

    @property
    def variables(self) -> Sequence[Var]:
        return list(dict.fromkeys(variable for each in self.intervals for variable in each.variables))

    def clashes(self, codes: Codes) -> Iterator[Clash]:
        """Their amounts add up to the violation."""
        raise NotImplementedError

    def simplified(self, model: Deriving) -> Iterator[Constraint]:
        """The same in linear constraints, which compare the intervals in pairs."""
        raise NotImplementedError

    def holds(self, codes: Codes) -> bool:
        return next(self.clashes(codes), None) is None

    def violation(self, model: Deriving) -> Expression:
        return total(part.violation(model) for part in self.simplified(model))

    def _conditioned(self, model: Deriving, literals: Sequence[Literal]) -> Iterable[Self]:  # type: ignore[override]
        """Under a condition the intervals are optional, and the constraint keeps all its strength."""
        twin = copy.copy(self)
        twin.intervals = tuple(
            attrs.evolve(each, present=model.all_of([*each.conditions, *literals])) for each in self.intervals
        )
        return [twin]

    def _present(self, codes: Codes) -> list[tuple[Span, int]]:
        """Spans in order of time, each with the number of its interval."""
        return sorted((span, at) for at, each in enumerate(self.intervals) if (span := each.value(codes)))


class NoOverlap(Scheduling):
    """Of any two intervals, one ends before the other starts. So one of length 0 may not lie inside another.

    It is violated, for each pair, by the least shift that would part them.
    """

    def clashes(self, codes: Codes) -> Iterator[Clash]:
        running: list[tuple[Span, Interval]] = []
        for span, at in self._present(codes):
            running = [(earlier, other) for earlier, other in running if earlier.end > span.start]
            own = self.intervals[at]
            for earlier, other in running:
                if (shift := min(earlier.end - span.start, span.end - earlier.start)) > 0:
                    words = f"{other} at {earlier.start} to {earlier.end} overlaps {own} at {span.start} to {span.end}"
                    yield Clash((other, own), shift, words)
            running.append((span, own))

    def simplified(self, model: Deriving) -> Iterator[Constraint]:
        for first, second in combinations(self.intervals, 2):
            gaps = second.start - first.end, first.start - second.end
            if all(gap.bounds()[0] < 0 for gap in gaps):
                yield (total([model.max_of(gaps)]) >= 0).only_if(*first.conditions, *second.conditions)

    def __repr__(self) -> str:
        return f"NoOverlap([{listing(self.intervals)}])"


class Cumulative(Scheduling):
    """At no time do the demands of the running intervals add up to more than the capacity.

    Demands and capacity are numbers or expressions. If both intervals and demands have labels, these pair them.
    It is violated by the excess at the start of each interval.
    """

    def __init__(self, intervals: Iterable[Interval], demands: Iterable[Expression], capacity: Expression) -> None:
        super().__init__(intervals)
        if all(isinstance(each, Mapping) or hasattr(each, "axes") for each in (intervals, demands)):
            demands = elementwise(lambda _, demand: demand, intervals, demands)
        self.demands = tuple(total([demand]) for demand in members(demands, "Cumulative"))
        self.capacity = total([capacity])
        if len(self.demands) != len(self.intervals):
            raise ModelError(
                f"Cumulative has {len(self.intervals)} intervals and {len(self.demands)} demands: give one each."
            )
        _require_amounts("demand", self.demands)
        _require_amounts("capacity", [self.capacity])

    @property
    def variables(self) -> Sequence[Var]:
        return list(dict.fromkeys([*super().variables, *variables_of([*self.demands, self.capacity])]))

    def decompose(self, model: Deriving) -> Iterable[Constraint] | None:
        """Backends get each amount as a multiple of one variable."""
        if all(
            len(each.factors) <= 1 and not each.tables and not each.operations
            for each in (*self.demands, self.capacity)
        ):
            return None
        return [Cumulative(self.intervals, [model.affine(each) for each in self.demands], model.affine(self.capacity))]

    def clashes(self, codes: Codes) -> Iterator[Clash]:
        capacity, demands = self.capacity.value(codes), [demand.value(codes) for demand in self.demands]
        starting: dict[int, list[tuple[int, int]]] = {}
        for span, at in self._present(codes):
            if span.end > span.start and demands[at]:
                starting.setdefault(span.start, []).append((span.end, at))
        running: list[tuple[int, int]] = []
        for time, starters in starting.items():
            running = [(end, at) for end, at in running if end > time] + starters
            if (load := sum(demands[at] for _, at in running)) > capacity:
                users = [self.intervals[at] for _, at in running]
                words = f"at {time}, {load} is needed of {capacity}, for {listing(users)}"
                yield Clash(users, len(starters) * (load - capacity), words)

    def simplified(self, model: Deriving) -> Iterator[Constraint]:
        users = [
            (each, model.linear(demand))
            for each, demand in zip(self.intervals, self.demands, strict=True)
            if each.length.bounds()[1] > 0 and demand.bounds()[1] > 0
        ]
        for at, (own, demand) in enumerate(users):
            others = (more * _runs_at(model, other, own.start) for other, more in (*users[:at], *users[at + 1 :]))
            uncertain = [amount >= 1 for amount in (own.length, demand) if amount.bounds()[0] < 1]
            within = model.linear(demand + total(others) - self.capacity) <= 0
            yield within.only_if(*own.conditions, *map(model.truth_of, uncertain))

    def __repr__(self) -> str:
        return f"Cumulative([{listing(self.intervals)}], [{listing(self.demands)}], {self.capacity!r})"


def _runs_at(model: Deriving, interval: Interval, time: Sum) -> Expression:
    if (time - interval.start).bounds()[1] < 0 or (time - interval.end).bounds()[0] >= 0:
        return 0
    begun, ended = model.truth_of(time >= interval.start), model.truth_of(time >= interval.end)
    return begun - ended if interval.present is None else model.all_of([begun, ~ended, interval.present])


def _require_amounts(kind: str, amounts: Sequence[Sum]) -> None:
    bounds = [amount.bounds() for amount in amounts]
    for amount, (low, _) in zip(amounts, bounds, strict=True):
        if low < 0:
            raise ModelError(f"The {kind} {amount!r} can be {low}: use a number or a variable that is never below 0.")
    if sum(high for _, high in bounds) > LARGEST:
        raise ModelError(f"A total {kind} can pass 2**60, too large for 64-bit arithmetic: scale it down.")


def make_interval(
    model: Deriving, start: Expression, length: Expression, present: Literal | None, name: str
) -> Interval:
    begins, lasts = model.affine(start), model.affine(length)
    _require_amounts("length", [lasts])
    return Interval(begins, lasts, model.affine(begins + lasts, name and f"{name}.end"), present, name)
