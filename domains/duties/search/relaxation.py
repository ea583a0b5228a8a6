"""The linear relaxation of what is left to plan once some duties are fixed, with the columns generated so far."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from planloom.core import CHANGES
from planloom.domains.duties.agreement import Amounts
from planloom.domains.duties.search.goals import Goal
from planloom.domains.duties.search.market import NARROW, QUICK, TOLERANCE, Draft, Effort, Market
from planloom.domains.duties.search.matrix import Column, Matrix, key_of
from planloom.domains.duties.search.network import Array
from planloom.domains.duties.search.pricing import Pricer
from planloom.domains.duties.search.program import Bounds, Program
from planloom.domains.duties.search.rows import UNNAMED
from planloom.domains.duties.search.tariff import Tariff

# The cost of missing a hard row by one, where a duty costs about 1.
HARD_PRICE = 1000.0
# How fast duals move: slowly while the columns are poor, and then firmly enough to converge.
SOFT, FIRM, FIRMEST = 0.003, 0.03, 0.1
# A cost in minutes spreads evenly over the trips, and its duals have to stay steadier than those of a count.
STEADIER = 0.3
# Steps between two rounds of pricing. With more, the duals chase the columns at hand and pricing never catches up.
GENTLE_STEPS, STEPS = 3, 6
# The duals of claims, and all duals in a repair, have this much further to go.
FAR = 10
# A first cover costs about this much less once it is improved.
GUESSED = 0.7
# The least share of quick rounds that price night duties.
NIGHT_ROUNDS = 0.2
# Columns kept for each row that is still open.
POOL = 6
# Unless it is set, a round takes a duty for so many open trips, and at least the usual number for each home.
TRIPS_PER_DUTY, USUAL_ROUND = 4, 60


class Round(NamedTuple):
    """What pricing gave: how many new columns, and a lower bound that holds if the pricing was exact."""

    added: int
    bound: float


class Relaxation:
    """`values` go with `columns`. `cost` is the last estimate of the optimum, fixed duties included."""

    def __init__(self, tariff: Tariff, pricer: Pricer, goal: Goal, fixed: Sequence[Column] = ()) -> None:
        self.tariff, self.pricer, self.budget, self.goal = tariff, pricer, pricer.budget, goal
        self.fixed = list(fixed)
        self._matrix = Matrix.of([])
        self.values, self.cost, self.stiffness = np.zeros(0), np.inf, SOFT
        self._used = tariff.offsets(tariff.lower[: tariff.count]) + tariff.activity(fixed)
        self._upper = tariff.upper.copy()
        for name, ceiling in goal.ceilings.items():
            self._upper[tariff.metric_rows[name]] = min(ceiling, self._upper[tariff.metric_rows[name]])
        penalty = goal.prices[tariff.metric_rows[tariff.problem.penalty_metric]]
        self._price = np.minimum(HARD_PRICE, tariff.weights * (penalty or HARD_PRICE))
        # The rows that one column too many breaks for good.
        self._exclusive = np.isinf(tariff.weights) & np.isfinite(tariff.lower)
        self._capped = np.isfinite(tariff.upper)
        self._reach = np.full(len(self._used), FAR if goal.prices[tariff.metric_rows[CHANGES]] >= 1 else 1)
        self._reach[list(tariff.required)] *= FAR
        self._refunds = tariff.refunds(goal.prices)
        self.duals = self._refunds * (self.needs > 0)
        self._refusals = 0.0

    def start_from(self, other: Relaxation) -> None:
        """Take over the columns, values and duals of a relaxation with a like goal."""
        self._matrix, self.values, self.stiffness = other._matrix, other.values.copy(), self.firm
        self.duals = other.duals - other._refunds + self._refunds
        if self.tariff.relaxing and not (other.tariff.relaxing or self.tariff.plain):
            self._keep(self.values > 0)
            drafts = [(each.name, each.home, [Draft(each.legs, each.kind)]) for each in self.columns]
            self._matrix = Matrix.of([column for each in drafts for column in self.tariff.columns(*each) if column])
        self.drop_useless()

    def guess_duals(self, cover: Sequence[Column]) -> None:
        """Start from duals that share most of the cover's cost out by the trips' minutes."""
        minutes = self.tariff.timetable.minutes * self.needs[: self.tariff.count]
        cost = max(0.0, float(self.goal.prices @ self.tariff.activity(cover)) - self._refunds @ (self.needs > 0))
        self.duals[: self.tariff.count] += GUESSED * cost * minutes / max(1, minutes.sum())

    def keep_clear(self, missed: Array, margin: float) -> None:
        """Aim below the missed caps on shares, since rounding to whole duties would pass them again."""
        caps = {row for each in self.tariff.caps.values() for row, counts in each if missed[row] and counts.min() < 0}
        self._upper[list(caps)] -= margin

    def copy(self) -> Relaxation:
        twin = copy.copy(self)
        twin.fixed, twin._used = list(self.fixed), self._used.copy()
        twin.values, twin.duals = self.values.copy(), self.duals.copy()
        return twin

    @property
    def columns(self) -> Sequence[Column]:
        return self._matrix.columns

    @property
    def firm(self) -> float:
        """The stiffness for choosing whole duties."""
        return FIRM if self.goal.whole else FIRM * STEADIER

    @property
    def needs(self) -> Array:
        """What each row still lacks."""
        return np.asarray(np.maximum(0, self.tariff.lower - self._used))

    @property
    def bounds(self) -> Bounds:
        needs, room = self.needs, self._upper - self._used
        room[self._exclusive] = np.maximum(0, room[self._exclusive])
        return Bounds(np.where(needs > 0, needs, -np.inf), room, self._price)

    @property
    def fixed_cost(self) -> float:
        return float(self.goal.prices @ self._used)

    def program(self) -> Program:
        return Program(self._matrix, self.goal.prices, self.bounds, self.budget)

    def add(self, columns: Iterable[Column | None], known: Collection[int] | None = None) -> int:
        """`known` saves working out the keys of the present columns."""
        known = self._keys() if known is None else known
        fresh = Matrix.of(list({each.key: each for each in columns if each and each.key not in known}.values()))
        fresh = fresh.only(self.useful(fresh))
        self._matrix += fresh
        self.values = np.concatenate([self.values, np.zeros(len(fresh.columns))])
        return len(fresh.columns)

    def _keys(self) -> set[int]:
        return {column.key for column in self.columns}

    def fix(self, column: Column) -> None:
        self.fixed.append(column)
        self._used[column.rows] += column.coefficients

    def useful(self, matrix: Matrix) -> Array:
        """Whether there is room for each column, and it meets a need or lowers the cost."""
        owners, rows, coefficients = matrix.owners, matrix.rows, matrix.coefficients
        helps = (self.needs[rows] * coefficients > 0) | ((self.goal.prices + self._capped)[rows] * coefficients < 0)
        overflows = coefficients > np.where(self._exclusive, self.bounds.upper, np.inf)[rows]
        useful = np.zeros(len(matrix.columns), bool)
        useful[owners[helps]] = True
        useful[owners[overflows]] = False
        return useful

    def drop_useless(self) -> None:
        self._keep(self.useful(self._matrix))

    def _keep(self, wanted: Array) -> None:
        self._matrix, self.values = self._matrix.only(wanted), self.values[wanted]

    def estimate(self, steps: int | None = None) -> None:
        """Move the values and duals towards the optimum, and forget the least promising columns."""
        steps = steps or STEPS
        reduced_costs = self.program().estimate(self.values, self.duals, self.stiffness * self._reach, steps)
        self.cost = self.fixed_cost + self.bounds.dual_value(self.duals) + float(reduced_costs @ self.values)
        most = POOL * (20 + int(np.count_nonzero(self.needs)))
        if len(self.columns) > 1.2 * most:
            self._keep((self.values > 0) | (reduced_costs <= np.partition(reduced_costs, most)[most]))

    def shortfall(self) -> float:
        """The most that the present values leave a row short of."""
        lacking = self.needs - self._matrix.activity(self.values, len(self.duals))
        return float(np.max(lacking, where=self.needs > 0, initial=0))

    def generate(self, effort: Effort, duals: Array | None = None) -> Round:
        """Price the duties of every name and home that has room for one, and add those that would lower the cost."""
        tariff, stints, bounds = self.tariff, 2 * self.tariff.count, self.bounds
        duals = self.duals if duals is None else duals
        full, worth = self._exclusive & (bounds.upper < 1), duals - self.goal.prices
        driving = np.tile(np.where(full, -np.inf, worth)[: tariff.count], 2)
        strange = tariff.has_strangers and not tariff.relaxing
        shaken = strange and self.budget.rng.random() < min(0.9, 3 * self._refusals)
        price = self.pricer.price_shaken if shaken else self.pricer.price
        open_trips = int(np.count_nonzero(self.needs)) // (TRIPS_PER_DUTY * max(1, len(tariff.homes)))
        most = tariff.task.settings["columns.per_round"] or max(USUAL_ROUND, open_trips)
        nights = effort not in (NARROW, QUICK) or self._tries_nights()
        found, known = list[Column | None](), self._keys()
        gains = costs = np.zeros(len(tariff.agreement.all_kinds))
        for name, home in tariff.holders:
            account = tariff.account(name, home)
            closed = account.per_kind[full[account.rows]].any(axis=0)
            if not closed.all():
                own = worth[account.rows]
                values = own @ account.per_leg
                values[:stints] += driving
                values[account.banned] = -np.inf
                prices = Amounts(0, *(-own @ account.per_amount))
                kind_costs = np.where(closed, np.inf, -own @ account.per_kind)
                market = Market(tariff.bases[home], values.reshape(2, 2, -1), kind_costs, prices, nights)
                priced = price(market, effort, most if name == UNNAMED else USUAL_ROUND // 10)
                new = [each for each in priced.drafts if key_of(name, home, each.legs, each.kind) not in known]
                found += tariff.columns(name, home, new)
                gains, costs = np.maximum(gains, priced.gains), self._least_costs(name, home)
        if found and strange and not shaken:
            self._refusals = sum(not self._pays(column, worth) for column in found) / len(found)
        self.budget.count_round()
        return Round(self.add(found, known), self._bound(self.fixed_cost + bounds.dual_value(duals), gains, costs))

    def _tries_nights(self) -> bool:
        """Night duties take most of the time of pricing, so quick rounds look for them about as often as they serve."""
        if not self.tariff.agreement.night:
            return False
        used, night = np.flatnonzero(self.values), len(self.tariff.agreement.kinds)
        share = self.values[used] @ [self.columns[at].kind == night for at in used.tolist()] / (self.values.sum() or 1)
        return bool(self.budget.rng.random() < NIGHT_ROUNDS + 2 * share)

    def _least_costs(self, name: str, home: int) -> Array:
        """What a duty of each kind costs at least."""
        account, kinds = self.tariff.account(name, home), self.tariff.agreement.all_kinds
        prices = self.goal.prices[account.rows]
        guaranteed = np.array([each.guaranteed for each in kinds])
        return np.asarray(prices @ account.per_kind + prices @ account.per_amount[:, 0] * guaranteed)

    def _pays(self, column: Column | None, worth: Array) -> bool:
        return bool(column and not column.penalised and worth[column.rows] @ column.coefficients > 0)

    def _bound(self, dual_value: float, gains: Array, costs: Array) -> float:
        """No plan is cheaper, if no duty of any kind gains more than this."""
        if costs.all():
            # Farley's bound: the duties' own costs cannot add up to more than the plan's.
            return dual_value / (1 + float(np.max(gains / costs)))
        # A cap on a share can call for any number of duties that meet no need.
        shares = any(terms.max_share for terms in self.tariff.agreement.all_kinds)
        if shares and gains.max() > TOLERANCE:
            return -np.inf
        return dual_value - float(gains.max()) * float(self.needs.sum() + len(self.tariff.name_rows))
