"""Bounded sums of every kind become costs on cells, or counters."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from planloom.domains.nurse.limits import Bounds, Fairness
from planloom.domains.nurse.search.automata import Numbering
from planloom.domains.nurse.search.layout import NO_BOUND, Array, Counters, Scale, Share, grouped
from planloom.domains.nurse.ward import Ward


class Term(NamedTuple):
    """Each of the people adds the amount of their shift on each of the days."""

    members: tuple[int, ...]
    days: Sequence[int]
    amounts: tuple[int, ...]

    @property
    def cells(self) -> int:
        return len(self.members) * len(self.days)


class Bounded(NamedTuple):
    """Terms that share no cell, plus a constant. `weekend` is what each worked weekend adds."""

    terms: Sequence[Term]
    bounds: Bounds
    constant: int = 0
    weekend: int = 0


class Counter(NamedTuple):
    """Its terms' amounts end with that of a worked weekend. A side without a bound has the weight 0."""

    terms: tuple[Term, ...]
    owner: int
    most: int
    lower: float
    upper: float
    under: float
    over: float
    share: int = -1

    @property
    def counts_weekends(self) -> bool:
        return bool(self.terms[0].amounts[-1])

    @property
    def aim(self) -> float:
        if self.upper == NO_BOUND:
            return max(0, self.lower)
        return (self.lower + self.upper) / 2 if self.lower > 0 else self.upper if self.counts_weekends else 0

    def urgency(self, days: int) -> tuple[object, ...]:
        """Weekends and working time bind in almost every row; after them, the tighter the sooner."""
        brief = sum(term.cells for term in self.terms) < days // 4
        return self.owner, brief, not self.counts_weekends, self.lower <= 0, self.upper / self.most


class CounterList:
    """Collects sums. One that is the same as a cost for each cell goes straight into `cell_cost`."""

    def __init__(self, ward: Ward, scale: Scale) -> None:
        self._scale, self._counters, self._shares = scale, list[Counter](), list[Share]()
        self._one_sided: dict[Hashable, int] = {}
        self.cell_cost = np.zeros((len(ward.people), ward.horizon.length, len(ward.shifts)), np.float32)

    def add(self, bounded: Bounded) -> None:
        terms, bounds, constant, weekend = bounded
        terms = [term for term in terms if term.cells and (weekend or any(term.amounts))]
        alone = all(term.members == terms[0].members[:1] for term in terms)
        hard = self._scale.hard if alone else self._scale.shared_hard
        under = 0 if bounds.lower is None else hard if bounds.under is None else bounds.under
        over = 0 if bounds.upper is None else hard if bounds.over is None else bounds.over
        lower, upper = (bounds.lower or 0) - constant, (bounds.upper or 0) - constant if over else NO_BOUND
        if not terms or not (under or over):
            return
        if len(terms) == terms[0].cells == 1 and not weekend:
            values = np.array(terms[0].amounts)
            costs = under * np.maximum(lower - values, 0) + over * np.maximum(values - upper, 0)
            self.cell_cost[terms[0].members[0], terms[0].days[0]] += costs
            return
        if alone and any(min(term.amounts) < 0 for term in terms):
            raised = [term._replace(amounts=tuple(n - min(term.amounts) for n in term.amounts)) for term in terms]
            self.add(Bounded(raised, bounds, constant + sum(min(each.amounts) * each.cells for each in terms)))
            return
        least = sum(min(0, *term.amounts) * term.cells for term in terms)
        lower, under = (lower, under) if under and lower > least else (least, 0)
        if upper <= 0 == least and not under and not weekend:
            for members, days, amounts in terms:
                shifts, weight = np.flatnonzero(amounts), self._scale.hard if bounds.over is None else over
                self.cell_cost[np.ix_(np.array(members), np.array(days), shifts)] += weight * np.array(amounts)[shifts]
            return
        # Whole units keep a counter's range short. A hard bound is rounded, so that missing it costs in full.
        unit = math.gcd(weekend, *(math.gcd(*term.amounts) for term in terms))
        low, high = lower / unit, upper if upper == NO_BOUND else upper / unit
        low, under = (math.ceil(low), under) if bounds.under is None else (low, under * unit)
        high, over = (math.floor(high), over) if bounds.over is None else (high, over * unit)
        scaled = tuple(term._replace(amounts=tuple(n // unit for n in (*term.amounts, weekend))) for term in terms)
        most = sum(max(0, *term.amounts) * term.cells for term in scaled)
        high, over = (high, over) if high < most else (NO_BOUND, 0)
        if under or over:
            self._join(Counter(scaled, terms[0].members[0] if alone else -1, most, low, high, under, over))

    def _join(self, counter: Counter) -> None:
        """A min and a max on one total share a counter."""
        at = (
            self._one_sided.pop((counter.terms, not counter.under), None)
            if not (counter.under and counter.over)
            else None
        )
        if at is not None:
            low, high = (counter, self._counters[at]) if counter.under else (self._counters[at], counter)
            if low.lower <= high.upper:
                self._counters[at] = low._replace(upper=high.upper, over=high.over)
                return
        if not (counter.under and counter.over):
            self._one_sided[counter.terms, bool(counter.under)] = len(self._counters)
        self._counters.append(counter)

    def add_share(self, limit: Fairness) -> None:
        if limit.days and (unit := math.gcd(*limit.measure.amounts)):
            cost = self._scale.shared_hard / 2 if limit.weight is None else limit.weight * unit
            units, number = tuple(amount // unit for amount in (*limit.measure.amounts, 0)), len(self._shares)
            for person in limit.who.members:
                terms, most = (Term((person,), limit.days, units),), max(units) * len(limit.days)
                self._counters.append(Counter(terms, person, most, 0, NO_BOUND, cost, cost, number))
            parts, carried = np.array(limit.shares) / sum(limit.shares), np.array(limit.carried) / unit
            self._shares.append(Share(parts[:0], parts, carried, limit.spread / unit, unit, cost, limit.weight is None))

    def finish(self) -> tuple[Counters, list[Share]]:
        people, days, shifts = self.cell_cost.shape
        shared = [each for each in self._counters if each.owner < 0]
        own = sorted((each for each in self._counters if each.owner >= 0), key=lambda each: each.urgency(days))
        counters, spans, amounts = [*shared, *own], Numbering[tuple[Term, ...]](), Numbering[tuple[int, ...]]()
        spans.number(())
        amounts.number((0,) * (shifts + 1))
        span = [0] * len(shared) + [spans.number(tuple(t._replace(members=()) for t in each.terms)) for each in own]
        term = np.zeros((len(spans.items), days), np.int32)
        for number, terms in enumerate(spans.items):
            for each in terms:
                term[number, list(each.days)] = amounts.number(each.amounts)
        amount = np.array(amounts.items, np.int32)
        peaks = amount.max(axis=1)[term]
        most_left = np.c_[peaks[:, ::-1].cumsum(axis=1)[:, ::-1], np.zeros(len(term))].astype(np.int32, order="C")
        span_days = [np.flatnonzero(each) for each in term]
        cells = [span_days[at] + each.owner * days for at, each in zip(span[len(shared) :], own, strict=True)]
        numbers = [np.full(len(each), number) for number, each in enumerate(cells, len(shared))]
        own_from, own_counter, own_term = grouped(
            people * days, cells, numbers, [term[at, span_days[at]] for at in span[len(shared) :]]
        )
        lower, upper, under, over, aim = (
            np.array([getattr(each, field) for each in counters], np.float64)
            for field in ("lower", "upper", "under", "over", "aim")
        )
        first_own = np.searchsorted([each.owner for each in counters], np.arange(people + 1)).astype(np.int32)
        share_of = np.array([each.share for each in counters])
        return Counters(
            *(
                lower,
                upper,
                under,
                over,
                amount,
                peaks.max(axis=1)[span].astype(np.int32),
                aim,
                np.array(span, np.int32),
            ),
            *(term, most_left, first_own, own_from, own_counter, own_term, *self._shared_entries(shared)),
        ), [share._replace(counters=np.flatnonzero(share_of == at)) for at, share in enumerate(self._shares)]

    def _shared_entries(self, shared: Sequence[Counter]) -> tuple[Array, ...]:
        (people, days, shifts), groups = self.cell_cost.shape, Numbering[tuple[int, ...]]()
        entries = [
            (day * shifts + shift, number, amount, group)
            for number, counter in enumerate(shared)
            for term in counter.terms
            for group in [groups.number(term.members)]
            for shift, amount in enumerate(term.amounts)
            if amount
            for day in term.days
        ]
        members = np.zeros((len(groups.items), people), bool)
        for number, listed in enumerate(groups.items):
            members[number, list(listed)] = True
        return members, *grouped(days * shifts, *np.array(entries, np.int64).reshape(-1, 4).T[:, None])
