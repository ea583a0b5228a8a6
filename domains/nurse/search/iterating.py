"""The `patterns` search: iterated local search, from random rows that obey their run lengths and successions."""

import numpy as np

from planloom.domains.nurse.search.keeper import Keeper, rehearse
from planloom.domains.nurse.search.layout import Array, Layout
from planloom.domains.nurse.search.moves.patterns import iterate
from planloom.domains.nurse.search.moves.walk import new_walk

SLICE_MOVES = 20_000


def load_kernels() -> None:
    layout, rows = rehearse()
    iterate(layout.tables, new_walk(layout, rows, 0), rows, 0, 0, 0.0)


def search(keeper: Keeper) -> None:
    hard, rng = keeper.scale.hard / 2, keeper.rng
    anchor = keeper.rows.copy()
    for person, row in enumerate(anchor):
        wanted = rng.integers(keeper.tables.cell_cost.shape[2], size=len(row)) if keeper.cost == np.inf else row
        row[:] = _nearest_legal_row(keeper.layout, person, wanted)
        if keeper.driver.should_stop():
            return
    patience = min(anchor.size // 4 + 20, 2_000)
    walk = keeper.walk(anchor)
    while not keeper.driver.should_stop():
        if keeper.layout.shares:
            keeper.centre_shares(anchor)
            walk = keeper.walk(anchor)
        iterate(keeper.tables, walk, anchor, 1 + SLICE_MOVES // (4 * patience), patience, float(hard))
        keeper.driver.iterations += SLICE_MOVES // 1000
        keeper.consider(walk.best)
        keeper.consider(walk.rows)


def _nearest_legal_row(layout: Layout, person: int, wanted: Array) -> Array:
    """The row with the fewest other shifts than `wanted` among those that break the fewest hard arcs and cells."""
    automata, days = layout.tables.automata, len(wanted)
    kinds, states, costs, steps = automata.class_of[person], automata.start[[person]], np.zeros(1), []
    for day, cells in enumerate(layout.tables.cell_cost[person]):
        broken = (automata.cost[states][:, kinds] >= layout.scale.hard / 2) * 2.0 + (cells >= layout.scale.hard / 2)
        offers = (costs[:, None] + broken * days + (np.arange(len(kinds)) != wanted[day])).ravel()
        order = np.argsort(offers, kind="stable")
        states, first = np.unique(automata.target[states][:, kinds].ravel()[order], return_index=True)
        costs = offers[order[first]]
        steps.append(order[first])
    at = int(np.argmin(costs + (automata.final_cost[states] >= layout.scale.hard / 2) * 2.0 * days))
    row = np.zeros(days, np.uint8)
    for day in reversed(range(days)):
        at, row[day] = divmod(int(steps[day][at]), len(kinds))
    return row
