"""The plan that a compiled search works on, with the caps that turn objectives into things to satisfy."""

import functools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from planloom.core import CHANGES, Objective, Plan, Task
from planloom.core.kernels import new_random
from planloom.core.ledger import HARD, Books
from planloom.domains.stock.fleet import Fleet, Unit
from planloom.domains.stock.options import base_units
from planloom.domains.stock.problem import Circulation, remainder_of
from planloom.domains.stock.search import arrays, paths
from planloom.domains.stock.search.arrays import UNLIMITED
from planloom.domains.stock.search.layout import barred_by, nodes_of, rules_of
from planloom.domains.stock.search.link_layout import links_of
from planloom.domains.stock.search.rerouting import reroute
from planloom.domains.stock.search.weighting import KEPT, Weights

# Weights fade about once in so many additions for each unit.
PERIOD = 10
# What a working weighs on a unit that is to run none. Were it cheap, that unit would be the remedy for every fault.
RETIRED = 50
Holders = NDArray[np.int64]


class Draft:
    """Every working has a unit, and no move breaks a path; all other rules may be broken.

    A metric's *level* is a whole number, and lower is better. `links` is None unless they matter, and `ledger` unless
    something is left to it. `patience` scales how long an attempt lasts.
    """

    def __init__(self, problem: Circulation, task: Task, seed: int, books: Books | None = None) -> None:
        self.problem, self.fleet, self.options = problem, problem.fleet, problem.options(task)
        self.nodes, self.random, self._dice = nodes_of(self.fleet), new_random(seed), np.random.default_rng(seed)
        self.books = books or Books(remainder_of(task), [problem.line])
        self.ledger, self.patience = self.books.ledger, 1.0
        accounts = ["", problem.penalty_metric, *self.books.accounts] if self.ledger else []
        self.rules, self._columns = rules_of(problem, task, accounts)
        for name, goal in self.books.goals.items():
            spans = [most - least for least, most in map(goal.sum.term_bounds, goal.sum.variables)]
            self.rules.steepness[self._columns[name]] = 1 / max(1, min(spans, default=1))
        self.links = links_of(problem, task, self.rules) if problem.is_linked(task) else None
        units, days, columns = len(self.fleet.units), len(self.fleet.dates), len(self.rules.caps)
        shapes = (self.nodes.end + 1, self.nodes.end + 1, units, (units, columns), columns, days)
        self.state = arrays.State(*(np.zeros(shape, np.int64) for shape in shapes))
        self.wished = self.holders_of(task.baseline)
        self._base = base_units(self.fleet, task.baseline)
        self._offsets = {"spare_days": -units * days, CHANGES: len(task.baseline or ()) - self.nodes.workings}
        self._barred = {days: self.rules.barred}
        self._spread = UNLIMITED
        bars, faults = np.zeros(self.rules.barred.shape, np.float32), np.ones((units, arrays.FAULTS))
        self.weights = Weights(bars, faults, np.zeros(columns), PERIOD * units)

    def clear(self) -> None:
        """No job has a unit, and no fault has gained weight."""
        self.weights.bars[:], self.weights.faults[:], self.weights.tallies[:] = self.rules.barred, 1, 0
        self.weights.tallies[arrays.PAIRED :] = 0.1 * self.rules.steepness[arrays.PAIRED :]
        self.books.fade(0.0)
        state, nodes = self.state, self.nodes
        state.next[:], state.owner[:] = nodes.end, -1
        state.last[:] = np.arange(nodes.jobs, nodes.end)
        state.owner[nodes.jobs : nodes.end] = np.arange(len(state.last))

    def grow(self, wished: Holders, days: int) -> None:
        """Plan up to this many days greedily, and measure every unit."""
        self._set(horizon=days)
        state = self.state
        state.amounts[:] = state.totals[:] = 0
        if self.links is None:
            limit = max((workings[-1].index + 1 for workings in self.fleet.by_day[:days] if workings), default=0)
            paths.assign_greedily(self.nodes, self.rules, state, wished, limit, self.random)
        else:
            self.links.rooms["held"] = self.links.trial["crowded"] = 0
            self.take_steps(reroute, self.links, -1)
        if self.ledger:
            self.books.load(self.units % (len(self.fleet.units) + 1))
            for account in np.flatnonzero(self.rules.accounts):
                state.totals[self.rules.accounts[account]] += self.books.balance(int(account))

    def _set(self, **numbers: Any) -> None:
        if any(getattr(self.rules, name) != number for name, number in numbers.items()):
            self.rules = attrs.evolve(self.rules, **numbers)

    def load(self, wished: Holders) -> None:
        """The plan with these units, as far as their paths connect."""
        if self.links is None:
            self.clear()
            self.grow(wished, len(self.fleet.dates))
        elif wished[: self.nodes.workings].min(initial=0) < 0 or not self._lay(wished):
            from planloom.domains.stock.bounds import Bounds

            self._lay(np.array(Bounds(self.options, ()).holders(wished=wished.tolist()), np.int64))

    def _lay(self, holders: Holders) -> bool:
        """Link each unit's jobs in order of time; return whether every link can be made."""
        self.clear()
        nodes, state, links, units = self.nodes, self.state, self.links, range(len(self.fleet.units))
        assert links is not None
        state.owner[: nodes.jobs], links.rooms["weight"] = holders, 1.0
        order = np.lexsort((nodes.departs, state.owner))
        order = order[state.owner[order] >= 0]
        joined = state.owner[order[:-1]] == state.owner[order[1:]]
        state.next[order[:-1][joined]], links.joints["previous"][order[1:][joined]] = (
            order[1:][joined],
            order[:-1][joined],
        )
        if self.fleet.cyclic:
            heirs = {unit.index: heir.index for unit, heir in self.problem.arrange(self.plan(holders)).heirs.items()}
            left = sorted(set(units) - set(heirs.values()))
            links.members["heir"] = [heirs[unit] if unit in heirs else left.pop() for unit in units]
        self.grow(holders, len(self.fleet.dates))
        return not state.totals[arrays.BROKEN]

    def take_steps(self, search: Callable[..., int], scratch: object, steps: int) -> int:
        return search(self.nodes, self.rules, self.state, self.weights, self.ledger, scratch, steps, self.random)

    def persevere(self, search: Callable[..., int], scratch: object, steps: int, patience: int) -> Iterator[int]:
        """Slices of a search, until it has taken `patience` steps for each unit since everything last held."""
        idle = 0
        while idle < patience * self.patience * len(self.fleet.units):
            taken = self.take_steps(search, scratch, steps)
            self.books.fade(KEPT ** (taken / self.weights.period / 2))
            if self.books.debug:
                self.books.verify(self.plan(self.units))
            if self._spread < UNLIMITED:
                self._centre()
            idle = idle + taken if self.trouble() else 0
            yield taken + 1

    @property
    def units(self) -> Holders:
        return self.state.owner[: self.nodes.jobs].copy()

    def holders_of(self, plan: Plan | None) -> Holders:
        return np.array(self.problem.holders_of(plan), np.int64)

    def plan(self, units: Holders) -> Plan:
        return self.problem.plan_of(units.tolist())

    @property
    def is_whole(self) -> bool:
        return self.rules.horizon == len(self.fleet.dates)

    def trouble(self) -> int:
        """About how many violations there are: 0 when everything holds."""
        state, hard = self.state, np.flatnonzero(self.rules.soft == 0)[arrays.BARRED + 1 :]
        others = np.count_nonzero(state.amounts[:, hard]) + np.count_nonzero(state.totals > self.rules.caps)
        crowded = 0 if self.links is None else self.links.trial["crowded"][0]
        return int(state.totals[arrays.BARRED] + others + crowded + self.books.balance(HARD))

    def scale(self, name: str) -> int:
        return self.fleet.steps_per_km if name in ("km_spread", "empty_km") else 1

    def level_of(self, objective: Objective, value: float) -> int:
        if goal := self.books.goals.get(objective.name):
            return goal.level(value)
        return math.floor(objective.signed(value) * self.scale(objective.name) + 1e-6)

    def level(self, name: str) -> int:
        if name == "km_spread":
            return int(np.ptp(self.state.amounts[:, arrays.DISTANCE]))
        if name == "units_used":
            return int(np.count_nonzero(self._loads()))
        if name == "return_days":
            compared = zip(self.fleet.workings, self._base, self.units.tolist(), strict=False)
            return max(
                (each.day + 1 for each, old, new in compared if old is not None and not old >> new & 1), default=0
            )
        return int(self.state.totals[self._columns[name]]) + self._offsets.get(name, 0)

    def _loads(self) -> Holders:
        owners = self.state.owner[: self.nodes.workings]
        return np.bincount(owners[owners >= 0], minlength=len(self.fleet.units))

    def cap(self, levels: Mapping[str, int]) -> None:
        """Hold these metrics, and no others, to these levels. `can_return_by` must allow a cap on return_days."""
        for name, column in self._columns.items():
            self.rules.caps[column] = levels[name] - self._offsets.get(name, 0) if name in levels else UNLIMITED
        days = len(self.fleet.dates)
        barred = self._retiring(self._barred[min(days, levels.get("return_days", days))], levels.get("units_used"))
        if barred is not self.rules.barred and not np.array_equal(barred, self.rules.barred):
            self.rules, self.weights.bars[:] = attrs.evolve(self.rules, barred=barred), barred
        self._spread = levels.get("km_spread", UNLIMITED)
        self._centre()

    def _retiring(self, barred: NDArray[np.uint8], most: int | None) -> NDArray[np.uint8]:
        """To use fewer units, some are barred from all workings: those that run least, with some luck, and last of all
        those that a working cannot do without."""
        retired, workings = np.zeros(len(barred), np.bool_), self.nodes.workings
        if most is not None and most < len(barred):
            allowed = barred[:, :workings] == 0
            needed = (allowed & (allowed.sum(axis=0) == 1)).any(axis=1)
            loads = (self._loads() + 0.01) * self._dice.lognormal(0, 0.5, len(barred)) * allowed.any(axis=1)
            retired[np.lexsort((loads, needed))[: len(barred) - max(0, most)]] = True
            barred = barred.copy()
            barred[retired, :workings] = RETIRED
        if self.links is not None:
            self.links.members["retired"] = retired
        return barred

    def can_return_by(self, day: int) -> bool:
        day = min(day, len(self.fleet.dates))
        if day >= 0 and day not in self._barred and (narrowing := self.options.returning_by(day, self._base)):
            self._barred[day] = barred_by(self.options, narrowing)
        return day in self._barred

    def _centre(self) -> None:
        """Put the window of distances that a cap on km_spread allows where the units miss it least."""
        least, most = 0, UNLIMITED
        if self._spread < UNLIMITED:
            distances = self.state.amounts[:, arrays.DISTANCE]
            least = int(np.median(np.concatenate([distances, distances - self._spread])))
            # Only a window that holds the mean can hold them all.
            least = int(np.clip(least, math.ceil(distances.mean()) - self._spread, math.floor(distances.mean())))
            most = least + self._spread
        self._set(least_even=least, most_even=most)
        self.grow(self.wished, self.rules.horizon)


@functools.cache
def sample_draft(linked: bool, with_ledger: bool) -> Draft:
    """The smallest draft, to load the kernels with."""
    settings = dict.fromkeys(("max_spare_days", "max_operations_per_day", "min_km", "max_km"))
    problem = Circulation(Fleet([Unit(0, "", "", None)], [""], [""], [], [], [], 1), settings)
    draft = Draft(problem, task := Task("stock", problem, (), ()), 0)
    draft.links = links_of(problem, task, draft.rules) if linked else None
    draft.ledger = Books.blank() if with_ledger else None
    draft.load(draft.wished)
    return draft
