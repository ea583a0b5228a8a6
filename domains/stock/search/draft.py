"""The plan that a compiled search works on, with the caps that turn objectives into things to satisfy."""

import functools
import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from planloom.core import CHANGES, Objective, Plan, Task
from planloom.core.kernels import new_random
from planloom.domains.stock.fleet import Fleet, Unit
from planloom.domains.stock.options import base_units
from planloom.domains.stock.problem import Circulation
from planloom.domains.stock.search import paths
from planloom.domains.stock.search.layout import UNLIMITED, barred_by, nodes_of, rules_of, wished_units
from planloom.domains.stock.search.weighting import Weights

# How weights fade (the period is for each unit), and how fast a tally over its cap gains on the faults.
PERIOD, KEPT, TALLY_STEP = 10, 0.7, 0.02


class Draft:
    """Every working has a unit and every path is connected; all other rules may be broken.

    A metric's *level* is a whole number, and lower is better.
    """

    def __init__(self, problem: Circulation, task: Task, seed: int) -> None:
        self.problem, self.fleet, self.options = problem, problem.fleet, problem.options(task)
        self.nodes, self.random = nodes_of(problem), new_random(seed)
        self.rules, self._columns = rules_of(problem, task, self.options.narrowing or self.options.demanded)
        units, days, columns = len(self.fleet.units), len(self.fleet.dates), len(self.rules.caps)
        shapes = (self.nodes.end + 1, self.nodes.end + 1, units, (units, columns), columns, days)
        self.state = paths.State(*(np.zeros(shape, np.int64) for shape in shapes))
        self.wished = wished_units(self.fleet, task.baseline)
        self._base = base_units(self.fleet, task.baseline)
        self._offsets = {"spare_days": -units * days, CHANGES: len(task.baseline or ()) - self.nodes.workings}
        self._columns["spare_days"] = paths.WORKED
        self._barred = {days: self.rules.barred}
        self._spread = UNLIMITED
        tables = (np.zeros(self.rules.barred.shape, np.float32), np.ones((units, paths.FAULTS)), np.zeros(columns))
        self.weights = Weights(*tables, PERIOD * units, KEPT, TALLY_STEP)

    def clear(self) -> None:
        """No working has a unit, and no fault has gained weight."""
        self.weights.bars[:], self.weights.faults[:], self.weights.tallies[:] = self.rules.barred, 1, 0
        self.weights.tallies[paths.PAIRED :] = 0.1 * self.rules.steepness[paths.PAIRED :]
        state, nodes = self.state, self.nodes
        state.next[:], state.owner[:] = nodes.end, -1
        state.last[:] = np.arange(nodes.workings, nodes.end)
        state.owner[nodes.workings : nodes.end] = np.arange(len(state.last))

    def grow(self, wished: NDArray[np.int64], days: int) -> None:
        """Plan up to this many days greedily, and measure every unit."""
        self.rules = self.rules._replace(horizon=days)
        limit = max((workings[-1].index + 1 for workings in self.fleet.by_day[:days] if workings), default=0)
        paths.assign_greedily(self.nodes, self.rules, self.state, wished, limit, self.random)

    def load(self, wished: NDArray[np.int64]) -> None:
        """The plan with these units, as far as their paths connect."""
        self.clear()
        self.grow(wished, len(self.fleet.dates))

    def take_steps(self, search: Callable[..., int], scratch: tuple[object, ...], steps: int) -> int:
        return search(self.nodes, self.rules, self.state, self.weights, scratch, steps, self.random)

    def persevere(
        self, search: Callable[..., int], scratch: tuple[object, ...], steps: int, patience: int
    ) -> Iterator[int]:
        """Slices of a search, until it has taken `patience` steps for each unit since everything last held."""
        idle = 0
        while idle < patience * len(self.fleet.units):
            taken = self.take_steps(search, scratch, steps)
            if self._spread < UNLIMITED:
                self._centre()
            idle = idle + taken if self.trouble() else 0
            yield taken + 1

    @property
    def units(self) -> NDArray[np.int64]:
        return self.state.owner[: self.nodes.workings].copy()

    def plan(self, units: NDArray[np.int64]) -> Plan:
        fleet = self.fleet
        return self.problem.plan(w.row(fleet.units[at]) for w, at in zip(fleet.workings, units.tolist(), strict=True))

    @property
    def is_whole(self) -> bool:
        return self.rules.horizon == len(self.fleet.dates)

    def trouble(self) -> int:
        """About how many violations there are: 0 when everything holds."""
        state, hard = self.state, np.flatnonzero(self.rules.soft == 0)[paths.BARRED + 1 :]
        others = np.count_nonzero(state.amounts[:, hard]) + np.count_nonzero(state.totals > self.rules.caps)
        return int(state.totals[paths.BARRED] + others)

    def level_of(self, objective: Objective, value: float) -> int:
        scale = self.fleet.steps_per_km if objective.name == "km_spread" else 1
        return math.floor(objective.signed(value) * scale + 1e-6)

    def level(self, name: str) -> int:
        if name == "km_spread":
            return int(np.ptp(self.state.amounts[:, paths.DISTANCE]))
        if name == "return_days":
            planned = np.array([units is not None for units in self._base], np.bool_)
            changed = np.flatnonzero(planned & (self.units != self.wished))
            return int(self.nodes.day[changed].max(initial=-1)) + 1
        return int(self.state.totals[self._columns[name]]) + self._offsets.get(name, 0)

    def cap(self, levels: Mapping[str, int]) -> None:
        """Hold these metrics, and no others, to these levels. `can_return_by` must allow a cap on return_days."""
        for name, column in self._columns.items():
            self.rules.caps[column] = levels[name] - self._offsets.get(name, 0) if name in levels else UNLIMITED
        days = len(self.fleet.dates)
        if (barred := self._barred[min(days, levels.get("return_days", days))]) is not self.rules.barred:
            self.rules, self.weights.bars[:] = self.rules._replace(barred=barred), barred
        self._spread = levels.get("km_spread", UNLIMITED)
        self._centre()

    def can_return_by(self, day: int) -> bool:
        day = min(day, len(self.fleet.dates))
        if day >= 0 and day not in self._barred and (narrowing := self.options.returning_by(day, self._base)):
            self._barred[day] = barred_by(self.problem, narrowing)
        return day in self._barred

    def _centre(self) -> None:
        """Put the window of distances that a cap on km_spread allows where the units miss it least."""
        least, most = 0, UNLIMITED
        if self._spread < UNLIMITED:
            distances = self.state.amounts[:, paths.DISTANCE]
            least = int(np.median(np.concatenate([distances, distances - self._spread])))
            # Only a window that holds the mean can hold them all.
            least = int(np.clip(least, math.ceil(distances.mean()) - self._spread, math.floor(distances.mean())))
            most = least + self._spread
        self.rules = self.rules._replace(least_even=least, most_even=most)
        self.grow(self.wished, self.rules.horizon)


@functools.cache
def sample_draft() -> Draft:
    """The smallest draft, to load the kernels with."""
    settings = dict.fromkeys(("max_spare_days", "max_operations_per_day", "min_km", "max_km")) | {"turnaround": 0}
    problem = Circulation(Fleet([Unit(0, "", "", None)], [""], [""], [], [], [], 1), settings)
    draft = Draft(problem, Task("stock", problem, (), ()), 0)
    draft.load(draft.wished)
    return draft
