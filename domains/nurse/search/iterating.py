"""The `patterns` search: iterated local search over rows that always obey their person's hard rules.

A pattern change gives some of a person's runs another shift, and adjusts the runs around them. The best such change at
the constraints' own weights is found by dynamic programming. At a local optimum the search is kicked by a change of a
run's length or by an exchange between two people, and the constraints that are still violated gain weight.
"""

import attrs
import numpy as np

from planloom.domains.nurse.search.layout import Array
from planloom.domains.nurse.search.replanning import Replanner
from planloom.domains.nurse.search.searcher import Keeper

LONGEST_EXCHANGE, ANOTHER_KICK, FORCED = 7, 0.3, 1
# In units of the least cost that matters: the noise at first and at last, and the weight that a violation gains.
FIRST_NOISE, LAST_NOISE, GAIN, FADING = 8.0, 2.0, 0.4, 0.99
# After so many sweeps that are not near the best cost, the search goes back to the best roster.
PATIENCE, NEAR = 60, 20


def search(keeper: Keeper) -> None:
    planner, counters, shared, scale = Replanner(keeper), keeper.tables.counters, keeper.layout.shared, keeper.scale
    true_weights = np.array([counters.under, counters.over])
    weights = true_weights.copy()
    planner.tables = keeper.tables._replace(counters=attrs.evolve(counters, under=weights[0], over=weights[1]))
    kicked, astray = list[int](), 0
    while not keeper.driver.should_stop():
        noise = FIRST_NOISE * (LAST_NOISE / FIRST_NOISE) ** keeper.driver.progress()
        planner.sweep(planner.exact, noise * scale.fine, last=kicked)
        astray = 0 if keeper.consider(planner.rows) <= keeper.cost + NEAR * scale.fine else astray + 1
        if astray > PATIENCE:
            astray, planner.rows[:] = 0, keeper.rows
            planner.market.values[:] = keeper.measure(planner.rows)[1][:shared]
        values = planner.market.values
        violated = np.array([values < counters.lower[:shared], values > counters.upper[:shared]])
        weights[:] = true_weights + FADING * (weights - true_weights)
        weights[:, :shared] += GAIN * scale.fine * violated
        kicks = keeper.rng.geometric(1 - ANOTHER_KICK) - 1
        # Those who were kicked move last, or they would go straight back.
        kicked = [person for _ in range(kicks) for person in _kick(planner)]
        kicked += [person for _ in range(FORCED) for person in _fill(planner, violated[0])]


def _fill(planner: Replanner, short: Array) -> list[int]:
    """Make a pattern change that lessens some shortage, even at a loss. Return whom it has moved."""
    keeper, counters, extra = planner.keeper, planner.tables.counters, planner.spaces[0].desk.extra
    entries = np.flatnonzero(short[counters.shared] & (counters.shared_amount > 0))
    if not len(entries):
        return []
    entry = keeper.rng.choice(entries)
    person = keeper.rng.choice(np.flatnonzero(counters.members[counters.shared_group[entry]]))
    extra.flat[np.searchsorted(counters.shared_from, entry, side="right") - 1] = -2 * keeper.scale.coarse
    planner.respond(np.array([person]), planner.exact, 0.0, planner.usual_effort())
    extra[:] = 0
    return [person]


def _kick(planner: Replanner) -> list[int]:
    """Return the people whom it has moved."""
    rng, rows = planner.keeper.rng, planner.rows
    (one, other), day = rng.integers(len(rows), size=2), rng.integers(rows.shape[1])
    wanted = rows[[one, other]]
    if one != other and rng.random() < 0.5:
        days, moved = slice(day, day + 1 + rng.integers(LONGEST_EXCHANGE)), [one, other]
        wanted[:, days] = wanted[::-1, days].copy()
    else:
        # A run grows at the expense of its neighbours.
        wanted[0, max(0, day - 1) : day + 2], moved = rows[one, day], [one]
    for person, row in zip(moved, wanted, strict=False):
        _approach(planner, person, row)
    return moved


def _approach(planner: Replanner, person: int, wanted: Array) -> None:
    """Give the person the legal row that is nearest to the wanted one."""
    extra, scale = planner.spaces[0].desk.extra, planner.keeper.scale
    extra[:] = scale.coarse * (np.arange(extra.shape[1]) != wanted[:, None])
    planner.respond(np.array([person]), 0.0, 0.0, planner.usual_effort())
    extra[:] = 0
