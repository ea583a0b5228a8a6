"""The `columns` search: column generation, then dives that pin cells until the linear program is a roster."""

import math
from collections import deque

import numpy as np

from planloom.domains.nurse.search.keeper import Keeper
from planloom.domains.nurse.search.relaxation import Relaxation, load_pricing
from planloom.domains.nurse.search import replanning
from planloom.domains.nurse.search.layout import Array
from planloom.domains.nurse.search.replanning import Replanner, P, polish

WHOLE = 1 - 1e-6
WARM_ROSTERS = 10


def dive(keeper: Keeper, relaxation: Relaxation, ceiling: float) -> float:
    """The cost of the roster that the dive ends in; infinite if it passes the ceiling first."""
    while relaxation.bound <= ceiling:
        support = relaxation.support()
        split = (support < WHOLE) & ~relaxation.pinned
        if not split.any():
            return keeper.consider(relaxation.rows)
        if P("MODE", "cell") == "cell":
            score = np.where(split, support + keeper.rng.uniform(0, P("JIT", 0.05), support.shape), -1)
            chosen = score >= np.quantile(score[split], 1 - P("FRAC", 0.1))
            if P("PINALL", 0): chosen |= support >= WHOLE
        else:
            score = np.where(split.any(axis=1), np.where(relaxation.pinned, 1, support).mean(axis=1) + keeper.rng.uniform(0, 0.02, len(support)), -1)
            chosen = np.zeros_like(split)
            chosen[score >= np.quantile(score[score > 0], 1 - P("FRAC", 0.1))] = True
        relaxation.pin(chosen)
        relaxation.solve(ceiling, P("DR", 10))
    return math.inf


def load_kernels() -> None:
    replanning.load_kernels()
    load_pricing()


def search(keeper: Keeper) -> None:
    planner, everyone = Replanner(keeper), np.arange(len(keeper.rows))
    recent: deque[Array] = deque(maxlen=WARM_ROSTERS)
    for stage in np.linspace(0, P("WS", 0.3), P("WARM", 30)):
        planner.settle([stage])
        recent.append(planner.rows.copy())
        if keeper.progress() > 0.15:
            break
    root = Relaxation(planner, everyone, keeper.rows, planner.market.reward - planner.market.charge)
    for rows in recent:
        root.add(everyone, rows)
    root.solve(math.inf, P("RR", 200))
    _prove(keeper, root)
    used = root.weights > 0
    owners, columns, duals = root.owners[used], root.columns[used], root.duals
    import time
    if P("V", 0): print("root", round(time.monotonic() - keeper.run._began, 1), keeper.steps, root.cost, root.bound, keeper.cost, keeper.lp)
    dive(keeper, root, math.inf)
    polish(keeper, root.rows, np.linspace(0, 1, 5))
    if P("V", 0): print("dive", round(time.monotonic() - keeper.run._began, 1), keeper.steps, root.cost, keeper.cost, keeper.lp)
    sizes = dict.fromkeys((_some_people, _some_days, _disputed_cells), 0.4)
    current, cost = keeper.rows, keeper.cost
    while not keeper.should_stop():
        for choose, size in sizes.items():
            keeper.adopt()
            if keeper.cost < cost:
                current, cost = keeper.rows, keeper.cost
            keeper.centre_shares(current)
            free = choose(keeper.rng, current, owners, columns, size)
            part = Relaxation(planner, np.flatnonzero(free.any(axis=1)), current, duals)
            inside = free.any(axis=1)[owners]
            part.add(owners[inside], columns[inside])
            part.pin(~free)
            ceiling = cost - keeper.scale.fine * P("STRICT", 0.9)
            part.solve(ceiling, P("SR", 40))
            hopeless = part.bound > ceiling
            found = dive(keeper, part, cost + keeper.scale.fine / 10) if not hopeless else math.inf
            if found <= cost:
                if P("V", 0) and found < cost: print(" ", round(time.monotonic() - keeper.run._began, 1), choose.__name__[1:], round(size, 2), found, end=";")
                current, cost = part.rows, found
            sizes[choose] = min(1.0, size * 1.15) if hopeless else max(0.1, size / P("SHRINK", 1.07))
    if P("V", 0): print(list(sizes.values()))


def _some_people(rng, rows, owners, columns, size):
    free = np.zeros(rows.shape, bool)
    free[rng.permutation(len(rows))[: max(2, round(size * len(rows)))]] = True
    return free


def _some_days(rng, rows, owners, columns, size):
    free, days = np.zeros(rows.shape, bool), rows.shape[1]
    free[:, (rng.integers(days) + np.arange(math.ceil(size * days))) % days] = True
    return free


def _disputed_cells(rng, rows, owners, columns, size):
    """The people whose rows the root's linear program likes least."""
    distance = np.full(len(rows), np.inf)
    np.minimum.at(distance, owners, (columns != rows[owners]).sum(axis=1))
    free = np.zeros(rows.shape, bool)
    free[np.argsort(-(distance + 2) * rng.uniform(0.2, 1, len(rows)))[: max(2, round(size * len(rows)))]] = True
    return free


def _prove(keeper: Keeper, root: Relaxation) -> None:
    task, best = keeper.run.task, keeper.run.best
    only_cost = [objective.name for objective in task.objectives] == [task.problem.penalty_metric]
    if only_cost and not keeper.layout.shares and math.isfinite(bound := root.proven_bound()):
        keeper.run.prove_bound(task.problem.penalty_metric, math.ceil(min(bound, keeper.cost) - 1e-3))
