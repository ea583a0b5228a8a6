"""Counts of every kind become costs on cells, or counters."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planloom.domains.nurse.search.automata import Numbering
from planloom.domains.nurse.search.layout import NO_BOUND, Counters, Scale, Share, grouped
from planloom.domains.nurse.ward import Bounds, Ward


class Counter(NamedTuple):
    members: tuple[int, ...]
    days: Sequence[int]
    amounts: tuple[int, ...]
    lower: float
    upper: float
    under: float
    over: float
    share: int = -1

    @property
    def owner(self) -> int:
        return self.members[0] if len(self.members) == 1 else -1

    @property
    def most(self) -> int:
        return max(self.amounts) * len(self.days) * len(self.members)

    @property
    def aim(self) -> float:
        if self.upper == NO_BOUND:
            return max(0, self.lower)
        return (self.lower + self.upper) / 2 if self.lower > 0 else self.upper if self.amounts[-1] else 0

    def urgency(self, days: int) -> tuple[object, ...]:
        """Weekends and working time bind in almost every row; after them, the tighter the sooner."""
        return self.owner, len(self.days) < days // 4, not self.amounts[-1], self.lower <= 0, self.upper / self.most


class CounterList:
    """Collects counts. One that looks at single cells only goes straight into `cell_cost`."""

    def __init__(self, ward: Ward, scale: Scale) -> None:
        self._scale, self._counters, self._shares = scale, list[Counter](), list[tuple[float, float]]()
        self.cell_cost = np.zeros((len(ward.people), ward.horizon.length, len(ward.shifts)), np.float32)

    def add(
        self, members: tuple[int, ...], days: Sequence[int], amounts: tuple[int, ...], bounds: Bounds, weekend: int = 0
    ) -> None:
        """`weekend` is what each worked weekend adds."""
        single = len(members) == len(days) == 1
        hard = self._scale.hard if len(members) == 1 else self._scale.shared_hard
        under, over = (hard if weight is None else weight for weight in (bounds.under, bounds.over))
        lower = bounds.lower if bounds.lower and under else 0
        upper = bounds.upper if bounds.upper is not None and over else NO_BOUND
        if single and not weekend:
            values = np.array(amounts)
            costs = under * np.maximum(lower - values, 0) + over * np.maximum(values - upper, 0)
            self.cell_cost[members[0], days[0]] += costs
        elif upper <= 0 and lower <= 0 and not weekend:
            shifts = np.flatnonzero(amounts)
            weight = self._scale.hard if bounds.over is None else over
            self.cell_cost[np.ix_(np.array(members, int), np.array(days, int), shifts)] += (
                weight * np.array(amounts)[shifts]
            )
        elif unit := math.gcd(*amounts, weekend):
            # Whole units keep a counter's range short. A hard bound is rounded, so that missing it costs in full.
            low, high = lower / unit, upper if upper == NO_BOUND else upper / unit
            low, under = (math.ceil(low), under) if bounds.under is None else (low, under * unit)
            high, over = (math.floor(high), over) if bounds.over is None else (high, over * unit)
            counter = Counter(members, days, tuple(n // unit for n in (*amounts, weekend)), low, high, under, over)
            if counter.most and (low > 0 or high < counter.most):
                self._counters.append(counter)

    def add_share(
        self, members: tuple[int, ...], days: Sequence[int], amounts: tuple[int, ...], spread: int, weight: int | None
    ) -> None:
        if days and (unit := math.gcd(*amounts)):
            cost = self._scale.shared_hard / 2 if weight is None else weight * unit
            units = tuple(amount // unit for amount in (*amounts, 0))
            for person in members:
                self._counters.append(Counter((person,), days, units, 0, NO_BOUND, cost, cost, len(self._shares)))
            self._shares.append((spread // unit if weight is None else spread / unit, cost))

    def finish(self) -> tuple[Counters, list[Share]]:
        people, days, shifts = self.cell_cost.shape
        shared = [each for each in self._counters if each.owner < 0]
        own = sorted((each for each in self._counters if each.owner >= 0), key=lambda each: each.urgency(days))
        counters = [*shared, *own]
        spans, groups = Numbering[Sequence[int]](), Numbering[tuple[int, ...]]()
        span = np.array([spans.number(each.days) for each in counters], np.int32)
        group = np.array([groups.number(each.members) for each in counters], np.int32)
        span_days = [np.array(each, np.int64) for each in spans.items]
        days_left, members = np.zeros((len(span_days), days + 1), np.int32), np.zeros((len(groups.items), people), bool)
        for number, listed in enumerate(span_days):
            days_left[number] = len(listed) - np.searchsorted(listed, np.arange(days + 1))
        for number, listed_people in enumerate(groups.items):
            members[number, list(listed_people)] = True
        amount = np.array([each.amounts for each in counters], np.int32).reshape(-1, shifts + 1)
        cells = [
            span_days[span[number]] + each.owner * days
            if each.owner >= 0
            else (span_days[span[number]][:, None] * shifts + amount[number].nonzero()[0]).ravel()
            for number, each in enumerate(counters)
        ]
        numbers = [np.full(len(each), number) for number, each in enumerate(cells)]
        lower, upper, under, over, aim = (
            np.array([getattr(each, field) for each in counters], np.float64)
            for field in ("lower", "upper", "under", "over", "aim")
        )
        first_own = np.searchsorted([each.owner for each in counters], np.arange(people + 1)).astype(np.int32)
        share_of = np.array([each.share for each in counters])
        return Counters(
            *(lower, upper, under, over, amount, amount.max(axis=1), aim, span, group, days_left, members, first_own),
            *grouped(cells[len(shared) :], numbers[len(shared) :], people * days),
            *grouped(cells[: len(shared)], numbers[: len(shared)], days * shifts),
        ), [Share(np.flatnonzero(share_of == number), *share) for number, share in enumerate(self._shares)]
