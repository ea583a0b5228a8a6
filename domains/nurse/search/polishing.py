"""Annealing in slices, between which cover that stays unmet gains weight."""

from collections.abc import Iterable

import numpy as np

from planloom.domains.nurse.search.keeper import Keeper
from planloom.domains.nurse.search.layout import Array
from planloom.domains.nurse.search.moves.annealing import anneal
from planloom.domains.nurse.search.moves.walk import BEST_COST, recount

# A thousand moves count as an iteration.
SLICE_MOVES = 50_000
# In units of the least cost that matters.
HOTTEST, COLDEST, GAIN = 0.28, 0.13, 0.1
FADING = 0.97


def polish(keeper: Keeper, rows: Array, stages: Iterable[float]) -> float:
    """Anneal for one slice at each stage, which runs from 0 to 1. Return the least cost on the way."""
    counters, shared, scale = keeper.tables.counters, keeper.layout.shared, keeper.scale
    true_weights = np.array([counters.under, counters.over])
    weights = true_weights.copy()
    tables = keeper.tables._replace(counters=counters._replace(under=weights[0], over=weights[1]))
    # It must be hot enough at first to trade the lighter side of a typical cover's bounds.
    lighter = np.median(true_weights[:, :shared].min(axis=0)) if shared else 0
    hottest = HOTTEST * np.clip(lighter / 2 / scale.fine, 1, 5)
    walk, least = keeper.walk(rows), np.inf
    for stage in stages:
        keeper.centre_shares(walk.rows)
        walk.best[:], walk.costs[BEST_COST] = walk.rows, (cost := recount(tables, walk))
        temperature = scale.fine * hottest * (COLDEST / hottest) ** stage
        # No move can win back more than the whole present cost.
        anneal(tables, walk, SLICE_MOVES, float(temperature), float(min(scale.hard / 2, cost + 20 * temperature)))
        keeper.driver.iterations += SLICE_MOVES // 1000
        least = min(least, keeper.consider(walk.best), keeper.consider(walk.rows))
        unmet = np.array([walk.values < counters.lower, walk.values > counters.upper])[:, :shared]
        weights[:] = true_weights + FADING * (weights - true_weights)
        weights[:, :shared] += GAIN * scale.fine * unmet
    return least
