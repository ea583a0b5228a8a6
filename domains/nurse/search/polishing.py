"""Annealing in slices, between which cover that stays unmet gains weight."""

from collections.abc import Iterable

import attrs
import numpy as np

from planloom.core.ledger import grow
from planloom.domains.nurse.search.layout import Array
from planloom.domains.nurse.search.moves.annealing import anneal
from planloom.domains.nurse.search.moves.walk import AT_STAKE, BEST_COST, recount
from planloom.domains.nurse.search.searcher import Keeper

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
    tables = keeper.tables._replace(counters=attrs.evolve(counters, under=weights[0], over=weights[1]))
    # It must be hot enough at first to trade the lighter side of a typical cover's bounds.
    lighter = np.median(np.where(true_weights, true_weights, np.inf)[:, :shared].min(axis=0)) if shared else 0
    hottest = HOTTEST * np.clip(lighter / 2 / scale.fine, 1, 5)
    walk, books, least = keeper.walk(rows), keeper.books, np.inf
    books.load(rows.ravel())
    for stage in stages:
        keeper.centre_shares(walk.rows)
        walk.best[:], walk.costs[BEST_COST] = walk.rows, (cost := recount(tables, walk))
        temperature = scale.fine * hottest * (COLDEST / hottest) ** stage
        walk.costs[AT_STAKE] = keeper.rates.cost(books) - keeper.rates.rate @ keeper.rates.floor + temperature
        # No move can win back more than the whole present cost.
        hopeless = min(scale.hard / 2, cost + walk.costs[AT_STAKE] + 20 * temperature)
        anneal(tables, walk, books.ledger, keeper.rates, SLICE_MOVES, float(temperature), float(hopeless))
        keeper.driver.iterations += SLICE_MOVES // 1000
        least = min(least, keeper.consider(walk.best), keeper.consider(walk.rows))
        unmet = np.array([walk.values < counters.lower, walk.values > counters.upper])[:, :shared]
        weights[:] = true_weights + FADING * (weights - true_weights)
        weights[:, :shared] += GAIN * scale.fine * unmet
        if books.ledger is not None:
            books.fade(FADING)
            grow(books.ledger, GAIN)
            if books.debug:
                books.verify(keeper.problem.plan_of(walk.rows.tolist()))
    return least
