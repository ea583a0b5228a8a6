"""A task as the rows of a master problem, and duties as its columns.

There is a row for each trip, metric, cap, required claim and duty name. Objectives are prices on the metrics' rows,
and `limit` claims are bounds on them, so pricing treats everything alike.

A leg is a stint with a role: its number, with the number of stints added for a ride. Most trips may be driven by
several columns, of which all but one are later told to ride. This is set covering; it becomes partitioning with a
deadhead penalty because every leg is charged as a ride, and each trip's driver is refunded.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from planloom.core import CHANGES, Clause, Pattern, Row, Task
from planloom.domains.duties.metrics import Additive, DeadheadMinutes
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.rules import LIMITS, RULES, Cover, DutyRule, MaxDuties
from planloom.domains.duties.schedule import BASE, CLAIM, DAY_COLUMN, DAYS, DRIVE, NAME, ROLE, ROLES, TRIP, Duty
from planloom.domains.duties.search.matrix import Column, Matrix
from planloom.domains.duties.search.network import Array, Timetable
from planloom.domains.duties.search.pricing import loosened

# The name of duties that no claim and no old plan refers to.
UNNAMED = ""


class Account(NamedTuple):
    """What the duties of one name and base add to `rows`, beside the trips' own: for a day and a night duty, and for
    each leg. They may not have `banned` legs."""

    rows: Array
    per_duty: Array
    per_leg: Array
    banned: Array


class Score(NamedTuple):
    """Lower is better. `missed` is how far the hard rows are from their bounds."""

    missed: float
    losses: tuple[float, ...]
    ridden: float


class Ledger:
    """`lower`, `upper` and `weights` have an entry for each row; a hard row's weight is infinite."""

    def __init__(self, task: Task) -> None:
        assert isinstance(task.problem, Railway)
        self.task, self.problem = task, task.problem
        self.trips = list(self.problem.trips.values())
        self.numbers = {trip.name: number for number, trip in enumerate(self.trips)}
        self.bases, self.count = self.problem.agreement.bases, len(self.trips)
        self.timetable = Timetable.of(self.trips, self.bases)
        in_force = task.rule_weights
        self.limits = [rule.name for rule in LIMITS if rule.name in in_force]
        self.soft_limits = [name for name in self.limits if in_force[name] is not None]
        lifted = {rule.name: math.inf for rule in LIMITS if rule.name not in in_force}
        self.agreement = loosened(self.problem.agreement, lifted)
        self.duty_rules = [rule for rule in task.rules if isinstance(rule, DutyRule)]
        self.strangers = [rule for rule in self.duty_rules if rule not in RULES]
        self._unpriced = [rule for rule in self.duty_rules if rule not in RULES or rule.name in self.soft_limits]
        self._metrics = [metric for metric in task.metrics if isinstance(metric, Additive)]
        self._per_ride = np.array([[m.per_ride(self.problem, t) for t in self.trips] for m in self._metrics], float)
        self._accounts: dict[tuple[str, int], Account] = {}
        self.old_legs = self._old_legs(task.baseline or ())
        self.holders = self._holders()

        self._rows: list[tuple[float, float, float]] = []
        self.clauses: dict[int, Clause] = {}
        for strict in self._strict_trips():
            self._add_row(1, 1 if strict else math.inf, weight=in_force.get(Cover.name))
        names = [*(metric.name for metric in self._metrics), CHANGES, self.problem.penalty_metric]
        self.metric_rows = {name: self._add_metric_row(name) for name in names}
        self.cap_rows, self.name_rows = dict(self._add_cap_rows()), self._add_name_rows()
        self.required = {
            self._add_row(1, math.inf, Clause(CLAIM, claim.text)): pattern
            for claim in task.claims
            for pattern in claim.required
        }
        self.lower, self.upper, self.weights = np.array(self._rows, float).T.copy()

    def _old_legs(self, rows: Iterable[Row]) -> dict[tuple[str, int], set[int]]:
        legs = defaultdict(set)
        for name, base, day, trip, role in rows:
            if base in self.bases and trip in self.numbers:
                legs[name, self.bases.index(base)].add(self.leg(day, trip, role))
        return dict(legs)

    def _holders(self) -> list[tuple[str, int]]:
        """The names and bases that have to be priced apart."""
        claimed = [name for pattern in self.task.required for name in _names(pattern)]
        return list(
            dict.fromkeys([*((n, b) for n in (UNNAMED, *claimed) for b in range(len(self.bases))), *self.old_legs])
        )

    def _add_row(self, lower: float, upper: float, clause: Clause | None = None, weight: int | None = None) -> int:
        if clause:
            self.clauses[len(self._rows)] = clause
        self._rows.append((lower, upper, math.inf if weight is None else weight))
        return len(self._rows) - 1

    def _add_metric_row(self, name: str) -> int:
        limits = [
            (claim.limit.target or 0, claim.text)
            for claim in self.task.claims
            if claim.limit and claim.limit.name == name
        ]
        most, text = min(limits, default=(math.inf, ""))
        return self._add_row(-math.inf, most, Clause(CLAIM, text) if text else None)

    def _add_cap_rows(self) -> Iterator[tuple[int, int]]:
        weights = self.task.rule_weights
        for base, most in self.agreement.max_duties.items() if MaxDuties.name in weights else ():
            clause = Clause(MaxDuties.name, f"Base {base} has at most {most} duties")
            yield self.bases.index(base), self._add_row(0, most, clause, weights[MaxDuties.name])

    def _add_name_rows(self) -> dict[tuple[str, int], int]:
        """A name belongs to one duty, unless the old plan numbers its duties base by base."""
        old_bases = Counter(name for name, _ in self.old_legs)
        keys = {(name, base): (name, base * (old_bases[name] > 1)) for name, base in self.holders if name}
        rows = {key: self._add_row(0, 1) for key in dict.fromkeys(keys.values())}
        return {holder: rows[key] for holder, key in keys.items()}

    def _strict_trips(self) -> Array:
        """The trips for which it matters who drives: only one column may, and the others ride by their own choice."""
        drivers = Counter(leg % self.count for legs in self.old_legs.values() for leg in legs if leg < 2 * self.count)
        strict = np.array([drivers[trip] > 1 for trip in range(self.count)], bool)
        for pattern in (*self.task.required, *self.task.forbidden):
            if not all(pattern.accepts(ROLE, role) for role in ROLES):
                strict |= self.trips_matching(pattern)
        return strict

    def with_task(self, **changes: Any) -> Ledger:
        """The ledger of a changed task, which asks for the same trips to be covered."""
        other = Ledger(attrs.evolve(self.task, **changes))
        other.lower[: self.count] = self.lower[: self.count]
        return other

    def leg(self, day: int, trip: str, role: str) -> int:
        return (2 * (role != DRIVE) + day - 1) * self.count + self.numbers[trip]

    def trips_matching(self, pattern: Pattern) -> Array:
        wanted, trips = pattern.accepted[TRIP], np.zeros(self.count, bool)
        names = wanted if isinstance(wanted, frozenset) else (n for n in self.numbers if pattern.accepts(TRIP, n))
        trips[[self.numbers[name] for name in names if name in self.numbers]] = True
        return trips

    def matching(self, pattern: Pattern) -> Array:
        """For each leg, whether the pattern accepts its day, trip and role."""
        kinds = [pattern.accepts(ROLE, role) and pattern.accepts(DAY_COLUMN, day) for role in ROLES for day in DAYS]
        return np.outer(kinds, self.trips_matching(pattern)).ravel()

    def concerns(self, pattern: Pattern, name: str, base: int) -> bool:
        named = pattern.accepts(NAME, name) if name else pattern.accepted[NAME] is None
        return named and pattern.accepts(BASE, self.bases[base])

    def account(self, name: str, base: int) -> Account:
        if (name, base) not in self._accounts:
            rows, per_duty, per_leg = zip(*self._entries(name, base), strict=True)
            bans = [self.matching(pattern) for pattern in self.task.forbidden if self.concerns(pattern, name, base)]
            self._accounts[name, base] = Account(
                np.array(rows),
                np.array(per_duty, float),
                np.array([np.broadcast_to(amounts, 4 * self.count) for amounts in per_leg], float),
                np.any([np.zeros(4 * self.count, bool), *bans], axis=0),
            )
        return self._accounts[name, base]

    def _entries(self, name: str, base: int) -> Iterator[tuple[int, Sequence[float], Array | int]]:
        yield self.metric_rows[self.problem.penalty_metric], (0, 0), 0  # first, for `column` to fill in
        for metric, per_ride in zip(self._metrics, self._per_ride, strict=True):
            per_duty = [metric.per_duty(self.problem, night) for night in (False, True)]
            yield self.metric_rows[metric.name], per_duty, np.tile(per_ride, 4)
        if old := self.old_legs.get((name, base)):
            yield self.metric_rows[CHANGES], (0, 0), -np.bincount(list(old), minlength=4 * self.count)
        for row in (self.cap_rows.get(base), self.name_rows.get((name, base))):
            if row is not None:
                yield row, (1, 1), 0
        for row, pattern in self.required.items():
            if self.concerns(pattern, name, base):
                yield row, (0, 0), self.matching(pattern)

    def duty(self, base: int, legs: Sequence[int]) -> Duty:
        parts = (tuple(self.trips[leg % self.count] for leg in legs if leg // self.count % 2 == day) for day in (0, 1))
        return Duty(self.bases[base], tuple(filter(None, parts)))

    def column(self, name: str, base: int, legs: Sequence[int], *, priced: bool = True) -> Column | None:
        """None if the duty breaks a claim or a hard rule. One that was `priced` is known to keep the built-in ones."""
        account, count = self.account(name, base), self.count
        if self.task.claims and account.banned[list(legs)].any():
            return None
        amounts = account.per_duty[:, legs[-1] // count % 2] + account.per_leg.take(legs, axis=1).sum(axis=1)
        if rules := self._unpriced if priced else self.duty_rules:
            duty = self.duty(base, legs)
            for rule in rules:
                for fault in rule.faults(self.problem, duty):
                    if (weight := self.task.weight(rule, fault.weight)) is None:
                        return None
                    amounts[0] += weight * fault.amount
        driven = [leg % count for leg in legs if leg < 2 * count]
        # A night duty may pass over one trip on both days.
        passes = dict.fromkeys(driven, 1) if len(set(driven)) == len(driven) else Counter(driven)
        rows = np.array([*passes, *account.rows.tolist()])
        return Column(name, base, tuple(legs), rows, np.array([*passes.values(), *amounts.tolist()]), amounts[0] > 0)

    def activity(self, columns: Sequence[Column]) -> Array:
        """What the columns add up to in each row."""
        return Matrix.of(columns).activity(np.ones(len(columns)), len(self.lower))

    def offsets(self, driven: Array) -> Array:
        """What has to be added to the metrics' rows to give the metrics, when these trips have drivers."""
        offsets = np.zeros(len(self.lower))
        offsets[[self.metric_rows[metric.name] for metric in self._metrics]] = -self._per_ride @ driven
        offsets[self.metric_rows[CHANGES]] = len(self.task.baseline or ())
        return offsets

    def refunds(self, prices: Array) -> Array:
        """For each row, what a ride on its trip costs at these prices."""
        refunds = np.zeros(len(self.lower))
        refunds[: self.count] = prices[[self.metric_rows[metric.name] for metric in self._metrics]] @ self._per_ride
        return refunds

    def totals(self, activity: Array) -> tuple[Array, Array]:
        """The value of each row in a plan with this activity, and its distance from the row's bounds."""
        values = np.round(activity + self.offsets(np.minimum(activity[: self.count], 1)), 6)
        missed = np.maximum(0, np.maximum(self.lower - values, values - self.upper))
        soft = np.isfinite(self.weights)
        values[self.metric_rows[self.problem.penalty_metric]] += missed[soft] @ self.weights[soft]
        return values, missed

    def score(self, activity: Array) -> Score:
        values, missed = self.totals(activity)
        losses = tuple(each.loss(values[self.metric_rows[each.name]]) for each in self.task.objectives)
        return Score(missed[np.isinf(self.weights)].sum(), losses, values[self.metric_rows[DeadheadMinutes.name]])


def _names(pattern: Pattern) -> list[str]:
    """Names that the pattern asks for; of a range, its two ends."""
    wanted = pattern.accepted[NAME]
    if wanted is None:
        return []
    return sorted(wanted) if isinstance(wanted, frozenset) else [wanted.first, wanted.last]
