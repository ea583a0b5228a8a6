"""The `bound` backend: proves how little a repair can change, or how soon it can return to the base plan.

Prices give a lower bound on the changes. They also rule out nearly every pair of a unit and a working for plans near
that bound, and what is left is small enough for exact search.
"""

import itertools
import math

import attrs
import numpy as np

from planloom.core import CHANGES, Backend, Objective, Run, Task
from planloom.domains.stock.fleet import Fleet, Unit
from planloom.domains.stock.label import Labelling
from planloom.domains.stock.narrowing import Narrowing
from planloom.domains.stock.network import Network
from planloom.domains.stock.options import base_units, confined
from planloom.domains.stock.problem import LARGE, Circulation
from planloom.domains.stock.search import trade
from planloom.domains.stock.search.layout import changed_pairs
from planloom.domains.stock.search.prices import Prices
from planloom.domains.stock.sieve import Possibilities

# The pace is halved when so many steps have gained less than this.
ROUND, LEAST_GAIN, LAST_PACE = 50, 0.02, 0.02
# Labelling is tried on up to this many open pairs, for this many failures.
FEW_PAIRS, PATIENCE = 200, 60
# Local search has this share of the time for a first plan, before CP-SAT is asked whether there is one.
FIRST_PLAN = 0.1


def load_kernels(task: Task) -> None:
    trade.load_kernels(task)
    prices = Prices(
        Narrowing(Network(Fleet([Unit(0, "", "", None)], [""], [""], [], [], [], 1)), True), np.zeros((1, 0), np.int32)
    )
    prices.improve(0.0, 0.0, 1)
    prices.narrowing_within(0)


def search(run: Run, problem: Circulation) -> None:
    options = problem.options(run.task)
    exact = _exact_backend(run, options.narrowing)
    if not _has_plan(run):
        seconds = FIRST_PLAN * run.remaining() if exact else math.inf
        trade.search(run.branch(run.backend, seconds=seconds, until_valid=True), problem)
    if exact and not (_has_plan(run) or run.should_stop()):
        exact.prepare(run.task, run.registry)
        exact.search(run.branch(exact.name, until_valid=True))
    if _has_plan(run) and options.covered:
        _Proof(run, problem).pursue()


def _has_plan(run: Run) -> bool:
    return run.best is not None and run.best.evaluation.valid


def _exact_backend(run: Run, narrowing: Possibilities | None) -> Backend | None:
    """CP-SAT, if it can search this to the end. Under a limit on iterations it may stop early, which looks the same."""
    if narrowing is None or narrowing.freedom > LARGE or run.iterations is not None:
        return None
    return next((each for each in run.registry.all("backend", run.task.domain) if each.name == "cpsat"), None)


class _Proof:
    def __init__(self, run: Run, problem: Circulation) -> None:
        assert run.task.baseline is not None
        self._run, self._problem, self._options = run, problem, problem.options(run.task)
        self._base, self._objectives = run.task.baseline, run.task.objectives
        self._base_units = base_units(problem.fleet, self._base)
        # Rows that no plan can keep, less workings that have no row.
        self._offset = len(self._base) - len(problem.fleet.workings)
        self._deadlines = [math.floor(each.target or 0) for each in run.task.limits if each.name == "return_days"]

    def pursue(self) -> None:
        run, narrowing = self._run, self._returning_by()
        for position, objective in enumerate(self._objectives):
            if narrowing is None or run.settled() < position or run.should_stop():
                return
            if objective.name == CHANGES:
                narrowing = self._fewest_changes(position, narrowing)
                continue
            returning = objective.name == "return_days" and position == 0
            better = self._returning_by(self._to_beat(objective) - 1) if returning else narrowing
            if run.settled() == position and self._exhaust(position, better):
                run.prove_bound(objective.name, self._best(objective))
            if returning:
                narrowing = self._returning_by(self._to_beat(objective))

    def _best(self, objective: Objective) -> float:
        assert self._run.best is not None
        return self._run.best.evaluation.metrics[objective.name]

    def _to_beat(self, objective: Objective) -> int:
        return math.floor(objective.loss(self._best(objective)))

    def _returning_by(self, *days: int) -> Narrowing | None:
        latest = [*days, *self._deadlines]
        left = self._options.returning_by(min(latest), self._base_units) if latest else self._options.narrowing
        assert left is None or isinstance(left, Narrowing)
        return left

    def _fewest_changes(self, position: int, narrowing: Narrowing) -> Narrowing | None:
        """Raise the bound until it meets the best plan; return what is open to plans as good as that."""
        run, objective = self._run, self._objectives[position]
        prices = Prices(narrowing, changed_pairs(self._problem.fleet, self._base)[:, : len(self._base_units)])
        least = self._priced(prices, position)
        for reach in itertools.count():
            run.prove_bound(CHANGES, min(least + self._offset, self._best(objective)))
            if run.settled() > position or run.should_stop():
                break
            most = min(least + reach, self._to_beat(objective) - self._offset - 1)
            core = prices.narrowing_within(most)
            few = core is not None and core.freedom <= FEW_PAIRS and not self._problem.path_rules(run.task)
            labelled = few and core and position == 0 and Labelling(run, self._problem).exhaust(core, most, PATIENCE)
            if not (labelled or self._exhaust(position, core)):
                break
            least = most + 1
        wanted = not run.should_stop() and run.settled() > position
        return prices.narrowing_within(self._to_beat(objective) - self._offset) if wanted else None

    def _priced(self, prices: Prices, position: int) -> int:
        run, pace, done = self._run, 1.0, 0
        while pace > LAST_PACE and not run.should_stop(done) and run.settled() <= position:
            before, goal = prices.bound, done + ROUND
            aim = min(self._to_beat(self._objectives[position]) - self._offset, 1.2 * before + 3)
            while done < goal and not run.should_stop(done):
                done += prices.improve(aim, pace, goal - done)
            pace /= 2 if prices.bound < before + LEAST_GAIN else 1
            run.prove_bound(CHANGES, prices.whole_bound + self._offset)
        return prices.whole_bound

    def _exhaust(self, position: int, narrowing: Narrowing | None) -> bool:
        """Have CP-SAT improve the objective within the narrowing; return whether it got to the end."""
        run = self._run
        if narrowing is None:
            return True
        if (exact := _exact_backend(run, narrowing)) is None:
            return False
        task = confined(attrs.evolve(run.task, objectives=self._objectives[: position + 1]), self._options, narrowing)
        exact.prepare(task, run.registry)
        exact.search(run.branch(exact.name, task=task))
        return not run.should_stop() and run.settled() <= position
