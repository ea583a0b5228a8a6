"""Duties as columns of the master problem, and the score of a choice of them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import attrs
import numpy as np

from planloom.core import CHANGES, Task
from planloom.domains.duties.agreement import Amounts, Knowledge
from planloom.domains.duties.metrics import DEADHEAD_MINUTES, Priced
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.rules import LIMITS, RULES, DutyRule, KnowsTheWay, MaxDriving, NoRides, RoleRule
from planloom.domains.duties.schedule import ROLES, Duty
from planloom.domains.duties.search.easing import is_plain, least_amounts, loosened
from planloom.domains.duties.search.market import Draft
from planloom.domains.duties.search.matrix import Column, Matrix
from planloom.domains.duties.search.network import Array, Timetable
from planloom.domains.duties.search.rows import Rows
from planloom.domains.duties.timetable import Trip, day_after

# The kind of a duty that does not come from pricing.
UNKNOWN = -1
NO_AMOUNTS = Amounts()


class Account(NamedTuple):
    """What the duties of one name and home add to `rows`, beside the trips' own: for each kind of duty, for each of its
    other amounts, and for each leg. They may not have `banned` legs."""

    rows: Array
    per_kind: Array
    per_amount: Array
    per_leg: Array
    banned: Array


class Score(NamedTuple):
    """Lower is better. `missed` is how far the hard rows are from their bounds."""

    missed: float
    losses: tuple[float, ...]
    ridden: float


class Tariff(Rows):
    """What each duty costs, and adds to each row. A `relaxing` tariff takes duties as exact labelling sees them, and
    serves for proofs."""

    def __init__(self, task: Task, trips: Sequence[Trip] | None = None, relaxing: bool = False) -> None:
        assert isinstance(task.problem, Railway)
        super().__init__(task, list(task.problem.trips.values()) if trips is None else trips)
        in_force, own, self.relaxing = task.rule_weights, self.problem.agreement, relaxing
        self.timetable, self.plain = Timetable.of(self.trips, own), is_plain(own)
        limits = [rule.name for rule in (*LIMITS, MaxDriving()) if rule.applies_to(self.problem)]
        self.limits = [name for name in limits if name in in_force]
        self.soft_limits = [name for name in self.limits if in_force[name] is not None]
        self.agreement = loosened(own, {name: math.inf for name in limits if name not in in_force})
        self.agreement = attrs.evolve(self.agreement, rides=in_force.get(NoRides.name, 0) is not None)
        self.rules = [rule for rule in task.rules if isinstance(rule, DutyRule | RoleRule)]
        self._own_metrics = {at: each for at, each in enumerate(self.metrics, 1) if not isinstance(each, Priced)}
        self.has_strangers = bool(self._own_metrics) or any(rule not in RULES for rule in self.rules)
        self._unpriced = [rule for rule in self.rules if rule not in RULES or in_force[rule.name] is not None]
        self._trusts_amounts = len(self.limits) == len(limits) and not (self.soft_limits or self.has_strangers)
        self.per_ride = np.array([[m.per_ride(self.problem, t) for t in self.trips] for m in self.metrics], float)
        self.ride_rows = [self.metric_rows[metric.name] for metric in self.metrics]
        self.bases = [own.bases.index(base) for _, base in self.homes]
        self.barred = [self._barred(day, base) for day, base in self.homes]
        self._accounts: dict[tuple[str, int], Account] = {}

    def _barred(self, day: tuple[int, ...], base: str) -> Array:
        """The legs that the days and the hard rules on roles keep from a home."""
        running = [[trip.weekdays == each for trip in self.trips] for each in (day, day_after(day))]
        known = self.agreement.knowledge.get(base, Knowledge())
        hard = self.task.rule_weights.get(KnowsTheWay.name, 0) is None
        drivable = [not (hard and known.lacks(trip)) for trip in self.trips]
        return ~np.concatenate([np.logical_and(running, each).ravel() for each in (drivable, self.agreement.rides)])

    def relaxed(self, **changes: Any) -> Tariff:
        """The relaxing tariff of the task with these changes, which asks for the same trips to be covered."""
        other = Tariff(attrs.evolve(self.task, **changes), self.trips, relaxing=True)
        other.lower[: self.count] = self.lower[: self.count]
        return other

    def account(self, name: str, home: int) -> Account:
        if (name, home) not in self._accounts:
            rows, *parts = zip(*self._entries(name, home), strict=True)
            sizes = len(self.agreement.all_kinds), len(Amounts._fields) - 1, 4 * self.count
            arrays = (
                np.array([np.broadcast_to(each, n) for each in part], float)
                for part, n in zip(parts, sizes, strict=True)
            )
            bans = [self.matching(pattern) for pattern in self.task.forbidden if self.concerns(pattern, name, home)]
            self._accounts[name, home] = Account(np.array(rows), *arrays, np.any([self.barred[home], *bans], axis=0))  # type: ignore[call-arg]
        return self._accounts[name, home]

    def _entries(self, name: str, home: int) -> Iterator[tuple[int, Any, Any, Any]]:
        # The penalty and the metrics come first, for `column` to fill in.
        yield self.metric_rows[self.problem.penalty_metric], 0, 0, 0
        for metric, per_ride in zip(self.metrics, self.per_ride, strict=True):
            prices = metric.prices if isinstance(metric, Priced) else Amounts()
            per_kind = [prices.work_day * terms.cost for terms in self.agreement.all_kinds]
            yield self.metric_rows[metric.name], per_kind, prices[1:], np.tile(per_ride, 4)
        if old := self.old_legs.get((name, home)):
            yield self.metric_rows[CHANGES], 0, 0, -np.bincount(list(old), minlength=4 * self.count)
        for row, counts in self.caps[home]:
            yield row, counts, 0, 0
        if name:
            yield self.name_rows[name], 1, 0, 0
        for row, pattern in self.required.items():
            if self.concerns(pattern, name, home):
                yield row, 0, 0, self.matching(pattern)

    def duty(self, home: int, legs: Sequence[int]) -> Duty:
        parts = (tuple(self.trips[leg % self.count] for leg in legs if leg // self.count % 2 == day) for day in (0, 1))
        return Duty(self.homes[home][1], tuple(filter(None, parts)))

    def column(self, name: str, home: int, legs: Sequence[int]) -> Column | None:
        """None if the duty breaks a claim or a hard rule."""
        if self.account(name, home).banned[list(legs)].any():
            return None
        return self.columns(name, home, [Draft(tuple(legs), UNKNOWN)])[0]

    def columns(self, name: str, home: int, drafts: Sequence[Draft]) -> list[Column | None]:
        """None for each duty that breaks a hard rule. What pricing knew of a draft is not checked again."""
        if not drafts:
            return []
        account, count, judged = self.account(name, home), self.count, [self._judged(home, each) for each in drafts]
        lengths = np.array([len(each.legs) for each in drafts])
        legs, starts = np.fromiter(chain.from_iterable(each.legs for each in drafts), int), np.cumsum(lengths) - lengths
        table = np.array([each or (0,) * (1 + len(Amounts._fields) + len(self._own_metrics)) for each in judged], float)
        kinds, penalties, (amounts, own) = (
            table[:, 0].astype(int),
            table[:, 1],
            np.split(table[:, 2:], [len(NO_AMOUNTS) - 1], axis=1),
        )
        if self.plain and self.agreement.travel:
            amounts[:, Amounts._fields.index("travel") - 1] = self._travel(home, legs % count, starts)
        totals = np.add.reduceat(account.per_leg[:, legs], starts, axis=1)
        totals += account.per_kind[:, kinds] + account.per_amount @ amounts.T
        totals[[0, *self._own_metrics]] += np.vstack([penalties, own.T])
        # A night duty may drive one trip on both days, which makes one entry of 2.
        owners, size = np.repeat(np.arange(len(drafts)), lengths), len(self.lower)
        places, others = np.nonzero(totals)
        entries = np.concatenate(
            [(owners * size + legs % count)[legs < 2 * count], others * size + account.rows[places]]
        )
        entries, merged = np.unique(entries, return_inverse=True)
        adds = np.bincount(merged, np.concatenate([np.ones(len(merged) - len(places)), totals[places, others]]))
        rows, cuts = entries % size, np.searchsorted(entries, np.arange(len(drafts) + 1) * size).tolist()
        return [
            Column(name, home, draft.legs, int(legal[0]), rows[first:end], adds[first:end], legal[1] > 0)
            if legal
            else None
            for draft, legal, first, end in zip(drafts, judged, cuts, cuts[1:], strict=False)
        ]

    def _judged(self, home: int, draft: Draft) -> tuple[float, ...] | None:
        """A legal duty's kind, penalty, amounts but the first, and what it adds to plugins' metrics."""
        priced = draft.kind != UNKNOWN
        known = priced and (self.plain or (draft.amounts and self._trusts_amounts))
        if known and not (self._unpriced or self._own_metrics):
            return draft.kind, 0, *(draft.amounts or NO_AMOUNTS)[1:]
        duty, own = self.duty(home, draft.legs), self.problem.agreement
        penalty = 0 if self.relaxing else self._penalty(self._unpriced if known else self.rules, duty, draft.legs)
        if penalty is None:
            return None
        kind, amounts = int(duty.night), NO_AMOUNTS
        if not self.plain:
            shape = self.problem.shape(duty)
            kind = draft.kind if priced and self.relaxing else own.all_kinds.index(shape.terms)
            amounts = least_amounts(own, shape, own.all_kinds[kind]) if self.relaxing else shape.amounts
        metrics = (0 if self.relaxing else each.amount(self.problem, duty) for each in self._own_metrics.values())
        return kind, penalty, *amounts[1:], *metrics

    def _penalty(self, rules: Sequence[DutyRule | RoleRule], duty: Duty, legs: Sequence[int]) -> float | None:
        penalty, count = 0.0, self.count
        for rule in rules:
            if isinstance(rule, RoleRule):
                roles = [(1 + leg // count % 2, self.trips[leg % count], ROLES[leg // count // 2]) for leg in legs]
                faults = rule.faults(self.problem, duty.base, roles)
            else:
                faults = rule.faults(self.problem, duty)
            for fault in faults:
                if (weight := self.task.weight(rule, fault.weight)) is None:
                    return None
                penalty += weight * fault.amount
        return penalty

    def _travel(self, home: int, trips: Array, starts: Array) -> Array:
        """Minutes of travel in each duty, from all their trips in a row."""
        table, ends = self.timetable, self.timetable.homes[self.bases[home]]
        origins, destinations = table.origin[trips], table.destination[trips]
        ways = table.ways[np.roll(destinations, 1), origins].astype(int)
        ways[starts] = ends.out[origins[starts]] + ends.back[destinations[np.roll(starts, -1) - 1]]
        return np.asarray(np.add.reduceat(ways, starts))

    def activity(self, columns: Sequence[Column]) -> Array:
        """What the columns add up to in each row."""
        return Matrix.of(columns).activity(np.ones(len(columns)), len(self.lower))

    def offsets(self, driven: Array) -> Array:
        """What has to be added to the metrics' rows to give the metrics, when these trips have drivers."""
        offsets = np.zeros(len(self.lower))
        offsets[self.ride_rows] = -self.per_ride @ driven
        offsets[self.metric_rows[CHANGES]] = len(self.task.baseline or ())
        return offsets

    def refunds(self, prices: Array) -> Array:
        """For each row, what a ride on its trip costs at these prices."""
        refunds = np.zeros(len(self.lower))
        refunds[: self.count] = prices[self.ride_rows] @ self.per_ride
        return refunds

    def totals(self, activity: Array) -> tuple[Array, Array]:
        """The value of each row in a plan with this activity, and its distance from the row's bounds."""
        values = np.round(activity + self.offsets(np.minimum(activity[: self.count], 1)), 6)
        missed = np.maximum(0, np.maximum(self.lower - values, values - self.upper))
        soft = np.isfinite(self.weights)
        values[self.metric_rows[self.problem.penalty_metric]] += np.ceil(missed[soft]) @ self.weights[soft]
        return values, missed

    def score(self, activity: Array) -> Score:
        values, missed = self.totals(activity)
        losses = tuple(each.loss(values[self.metric_rows[each.name]]) for each in self.task.objectives)
        return Score(missed[np.isinf(self.weights)].sum(), losses, values[self.metric_rows[DEADHEAD_MINUTES.name]])
