"""The `columns` search: column generation, a dive that pins rows or cells until the linear program is a roster, and
then the same again on one part of the best roster after another."""

import contextlib
import math
from collections import deque

import numpy as np

from planloom.core import Stopped
from planloom.domains.nurse.search import replanning
from planloom.domains.nurse.search.layout import Array
from planloom.domains.nurse.search.polishing import polish
from planloom.domains.nurse.search.relaxation import Relaxation
from planloom.domains.nurse.search.replanning import Replanner
from planloom.domains.nurse.search.searcher import Keeper

# Counters beyond which the linear program is too slow.
MOST_SHARED = 3_000
WARM_SWEEPS, WARM_ROSTERS = 30, 10
# Shares of the budget by which the warm start and the first linear program are to be done.
WARM_SHARE, ROOT_SHARE = 0.15, 0.6
ROOT_ROUNDS, PART_ROUNDS, DIVE_ROUNDS = 300, 40, 10
WHOLE, PINNED_AT_ONCE = 1 - 1e-6, 0.1


def search(keeper: Keeper) -> None:
    planner = Replanner(keeper)
    if keeper.books.ledger is not None or keeper.layout.shared > MOST_SHARED:
        replanning.improve(planner)
        return
    root = _warm_root(planner)
    with contextlib.suppress(Stopped):
        root.solve(ROOT_ROUNDS, tolerance=2e-4, until=ROOT_SHARE)
        _prove(keeper, root)
        seeds = root.owners[root.weights > 0], root.columns[root.weights > 0], root.duals
        if math.isfinite(_dive(keeper, root, 2 * root.cost + 2 * keeper.scale.fine)):
            polish(keeper, root.rows, np.linspace(0, 1, 10))
            _dive_into_parts(planner, *seeds)
    # The program is too slow, or says too little about whole rosters. Its prices are still a good start.
    planner.market.reward[:], planner.market.charge[:] = np.maximum(root.duals, 0), np.maximum(-root.duals, 0)
    replanning.improve(planner)


def _dive_into_parts(planner: Replanner, owners: Array, columns: Array, duals: Array) -> None:
    """Each part starts from the columns and prices of the whole."""
    keeper = planner.keeper
    rows, cost, sizes = keeper.rows, keeper.cost, dict.fromkeys((_some_people, _some_days), 0.4)
    while not keeper.driver.should_stop():
        for choose, size in sizes.items():
            keeper.driver.take_up()
            if keeper.cost < cost:
                rows, cost = keeper.rows, keeper.cost
            keeper.centre_shares(rows)
            free = choose(keeper.rng, rows, size)
            involved = np.asarray(free.any(axis=1))
            part = Relaxation(planner, np.flatnonzero(involved), rows, duals)
            part.add(owners[involved[owners]], columns[involved[owners]])
            part.pin(~free)
            part.solve(PART_ROUNDS, ceiling := cost - 0.9 * keeper.scale.fine)
            # Parts grow while they hold nothing better, and shrink while they might.
            sizes[choose] = min(1.0, size * 1.15) if part.bound > ceiling else max(0.1, size / 1.07)
            if part.bound <= ceiling and (found := _dive(keeper, part, cost + keeper.scale.fine / 10)) <= cost:
                rows, cost = part.rows, found


def _warm_root(planner: Replanner) -> Relaxation:
    """The linear program for everyone, with the rows and prices of a few soft sweeps."""
    keeper, recent = planner.keeper, deque[Array](maxlen=WARM_ROSTERS)
    for stage in np.linspace(0, 0.3, WARM_SWEEPS):
        planner.settle([stage])
        recent.append(planner.rows.copy())
        if keeper.driver.should_stop() or keeper.driver.progress() > WARM_SHARE:
            break
    everyone = np.arange(len(keeper.rows))
    root = Relaxation(planner, everyone, keeper.rows, planner.market.reward - planner.market.charge)
    for rows in recent:
        root.add(everyone, rows)
    return root


def _dive(keeper: Keeper, relaxation: Relaxation, ceiling: float) -> float:
    """Pin what is least disputed, again and again. Return the roster's cost; infinite if it must pass the ceiling.

    Some wards do better when whole rows are pinned and others with single cells, so each dive draws lots.
    """
    by_rows = keeper.rng.random() < 0.5
    while relaxation.bound <= ceiling:
        support = relaxation.support()
        split = np.asarray((support < WHOLE).any(axis=1, keepdims=True)) if by_rows else support < WHOLE
        if not split.any():
            return keeper.consider(relaxation.rows)
        agreement = support.mean(axis=1, keepdims=True) if by_rows else support
        agreement = agreement + keeper.rng.uniform(0, 0.03, agreement.shape)
        chosen = split & (agreement >= np.quantile(agreement[split], 1 - PINNED_AT_ONCE, method="lower"))
        relaxation.pin(np.broadcast_to(chosen, support.shape))
        relaxation.solve(DIVE_ROUNDS, ceiling)
    return math.inf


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
    if only_cost and has_roster and not keeper.layout.shares and (bound := min(root.proven_bound(), keeper.cost)) > 0:
        keeper.driver.run.prove_bound(task.problem.penalty_metric, math.ceil(bound - 1e-3))
