"""The `columns` search: column generation, a dive from its mixtures to a roster, and then the same again on one part
of the best roster after another."""

import contextlib
import itertools
import math
from collections.abc import Iterable

import numpy as np

from planloom.core import Stopped
from planloom.domains.nurse.search import replanning
from planloom.domains.nurse.search.layout import Array
from planloom.domains.nurse.search.polishing import polish
from planloom.domains.nurse.search.relaxation import FIRST_STIFFNESS, Relaxation
from planloom.domains.nurse.search.replanning import Replanner
from planloom.domains.nurse.search.searcher import Keeper

# For each phase its steps, and the most of the budget that it may take.
WARM, ROOT, DIVE, POLISH = (15, 0.05), (70, 0.35), (70, 0.45), (10, 0.1)
MENDING_SWEEPS, PART_SWEEPS, PART_DIVE, FIRST_SIZE = 3, 12, 25, 0.35
PARTS_IN_A_ROUND, RESIZING, MOST_SLICES = 12, 1.1, 200
# With time for fewer sweeps than this, `rows` does better. Mixtures of longer rows settle ever more slowly.
FEWEST_SWEEPS, LONG_ROW = 100, 120


def search(keeper: Keeper) -> None:
    planner, driver = Replanner(keeper), keeper.driver
    # The program's prices say nothing of what the ledger holds.
    if keeper.books.ledger is not None or not _has_time(planner):
        replanning.improve(planner)
        return
    # The dive ends late, so a valid roster comes first.
    planner.settle(_while_broken(keeper, driver.cooling(*WARM)))
    for _ in _while_broken(keeper, range(MENDING_SWEEPS)):
        planner.sweep(planner.exact, 0.0)
        keeper.consider(planner.rows)
    driver.offer()
    everything = np.ones(keeper.rows.shape, bool)
    root = Relaxation(planner, planner.rows, everything, planner.market.charge - planner.market.reward)
    root.solve(driver.cooling(*ROOT), FIRST_STIFFNESS)
    whole = root.copy()
    with contextlib.suppress(Stopped):
        whole.gather(driver.cooling(*DIVE))
    keeper.consider(whole.heaviest)
    polish(keeper, whole.heaviest, driver.cooling(*POLISH))
    sizes = dict.fromkeys((_some_people, _some_days), FIRST_SIZE)
    slices = float(POLISH[0])
    while not driver.should_stop():
        _prove(keeper, root)
        before = keeper.cost
        for choose in list(sizes) * (PARTS_IN_A_ROUND // len(sizes)):
            # Parts grow while they come back the same, and shrink while they come back worse.
            rise = _dive_into(planner, root, choose(keeper.rng, keeper.rows, sizes[choose]))
            sizes[choose] = float(np.clip(sizes[choose] * RESIZING ** (1 if rise == 0 else -int(rise > 0)), 0.05, 1))
        # Annealing gets longer while the parts bring nothing.
        slices = min(3 * slices, MOST_SLICES) if keeper.cost == before else slices
        polish(keeper, keeper.rows, driver.cooling(slices, POLISH[1]))


def _while_broken(keeper: Keeper, stages: Iterable[float]) -> Iterable[float]:
    return itertools.takewhile(lambda _: keeper.cost >= keeper.scale.shared_hard, stages)


def _has_time(planner: Replanner) -> bool:
    """The first sweep is the slowest, and one alone may have met a pause."""
    needed = FEWEST_SWEEPS * max(1, planner.rows.shape[1] / LONG_ROW) ** 2
    for _ in range(3):
        began = planner.keeper.driver.progress()
        planner.settle([0.0])
        if planner.keeper.driver.progress() - began < 1 / needed:
            return True
    return False


def _dive_into(planner: Replanner, root: Relaxation, free: Array) -> float:
    """Plan a part of the best roster again. Return by how much that raises the cost."""
    keeper = planner.keeper
    keeper.driver.take_up()
    keeper.centre_shares(keeper.rows)
    cost, part = keeper.cost, Relaxation(planner, keeper.rows, free, root.prices)
    part.inherit(root)
    part.solve(np.ones(PART_SWEEPS))
    return keeper.consider(part.gather(np.linspace(0, 1, PART_DIVE))) - cost


def _some_people(rng: np.random.Generator, rows: Array, size: float) -> Array:
    free = np.zeros(rows.shape, bool)
    free[rng.permutation(len(rows))[: max(2, round(size * len(rows)))]] = True
    return free


def _some_days(rng: np.random.Generator, rows: Array, size: float) -> Array:
    free, days = np.zeros(rows.shape, bool), rows.shape[1]
    free[:, (rng.integers(days) + np.arange(math.ceil(size * days))) % days] = True
    return free


def _prove(keeper: Keeper, root: Relaxation) -> None:
    """The program's cost is the task's only without changes to count, and without the bands that stand for fairness."""
    task = keeper.driver.run.task
    only_cost = [objective.name for objective in task.objectives] == [task.problem.penalty_metric]
    has_roster = (best := keeper.driver.run.best) is not None and best.evaluation.valid
    if only_cost and has_roster and not keeper.layout.shares:
        root.solve(np.ones(10))
        if (bound := min(root.proven_bound(), keeper.cost)) > 0:
            keeper.driver.run.prove_bound(task.problem.penalty_metric, math.ceil(bound - 1e-3))
