"""The linear program over whole rows, solved by small steps that always go on from where they were.

Each person holds a mixture of a few rows. Weight moves from dearer rows to the cheapest, at the prices of an augmented
Lagrangian whose multipliers follow the misses. A `pull` makes each cell the cheaper the more of it the person already
holds, which draws the mixtures towards single rows.
"""

import attrs
import numpy as np

from planloom.core.bundles import Bundle
from planloom.core.kernels import Array, bare_kernel, inline_routine, routine
from planloom.domains.nurse.search.layout import ZERO, Counters, Layout, Tables
from planloom.domains.nurse.search.rows.planning import row_cost


@attrs.frozen(eq=False)
class Pool(Bundle):
    """The first arrays are by person and slot. An empty slot costs infinitely much."""

    rows: Array
    cost: Array
    weight: Array
    priced: Array
    entries: Array  # how many shared counters the row adds to
    counter: Array
    amount: Array
    held: Array  # by person, day and shift: the weight of the rows that have it
    values: Array  # by shared counter, as are the rest
    reward: Array
    charge: Array
    price: Array
    scratch: Array


def new_pool(layout: Layout, slots: int) -> Pool:
    people, days, shifts = layout.tables.cell_cost.shape
    busiest = np.diff(layout.tables.counters.shared_from).reshape(days, shifts).max(axis=1)
    shape = people, slots, int(busiest.sum())
    return Pool(
        *(
            np.zeros((people, slots, days), np.uint8),
            np.full(shape[:2], np.inf),
            np.zeros(shape[:2]),
            np.full(shape[:2], np.inf),
        ),
        *(np.zeros(shape[:2], np.int32), np.zeros(shape, np.uint32), np.zeros(shape, np.float32)),
        *(np.zeros((people, days, shifts)), *np.zeros((5, layout.shared))),
    )


@bare_kernel
def admit(tables: Tables, pool: Pool, people: Array, rows: Array, stiffness: float, values: Array) -> None:
    """Put each one's row in the place of their least useful, unless it is there. A first row gets all the weight."""
    counters, (_, days, shifts) = tables.counters, tables.cell_cost.shape
    for person in people:
        row, slot, whole = rows[person], ZERO, 0.0
        for other in range(pool.cost.shape[1]):
            whole += pool.weight[person, other]
        for other in range(pool.cost.shape[1]):
            day = 0
            while day < days and pool.rows[person, other, day] == row[day]:
                day += 1
            if day == days and pool.cost[person, other] < np.inf:
                slot = other
                break
            lighter = pool.weight[person, slot] - pool.weight[person, other]
            if lighter > 0 or (lighter == 0 and pool.priced[person, other] > pool.priced[person, slot]):
                slot = other
        weight = pool.weight[person, slot] if whole else 1.0
        _shift(counters, pool, person, slot, -pool.weight[person, slot], stiffness)
        count = 0
        for day in range(days):
            pool.rows[person, slot, day], cell = row[day], day * shifts + row[day]
            for at in range(counters.shared_from[cell], counters.shared_from[cell + 1]):
                if counters.members[counters.shared_group[at], person]:
                    pool.counter[person, slot, count] = counters.shared[at]
                    pool.amount[person, slot, count] = counters.shared_amount[at]
                    count += 1
        pool.entries[person, slot], pool.priced[person, slot] = count, -np.inf
        pool.cost[person, slot] = row_cost(tables, person, row, tables.cell_cost[person], values)
        _shift(counters, pool, person, slot, weight, stiffness)


@bare_kernel
def mix(counters: Counters, pool: Pool, people: Array, passes: int, stiffness: float, step: float, pull: float) -> None:
    """Each pass improves the people's mixtures, then moves the multipliers by this share of the stiffness."""
    for _ in range(passes):
        for counter in range(len(pool.values)):
            short, excess = (
                counters.lower[counter] - pool.values[counter],
                pool.values[counter] - counters.upper[counter],
            )
            pool.reward[counter] = min(
                max(pool.reward[counter] + step * stiffness * short, 0.0), counters.under[counter]
            )
            pool.charge[counter] = min(
                max(pool.charge[counter] + step * stiffness * excess, 0.0), counters.over[counter]
            )
            _reprice(counters, pool, counter, stiffness)
        for person in people:
            best = ZERO
            for slot in range(pool.cost.shape[1]):
                pool.priced[person, slot] = _priced(pool, person, slot, pull)
                if pool.priced[person, slot] < pool.priced[person, best]:
                    best = slot
            for slot in range(pool.cost.shape[1]):
                if slot != best and pool.weight[person, slot] > 0:
                    gain = _priced(pool, person, slot, pull) - _priced(pool, person, best, pull)
                    if gain > 0:
                        moved = min(pool.weight[person, slot], gain / (stiffness * _distance(pool, person, slot, best)))
                        _shift(counters, pool, person, slot, -moved, stiffness)
                        _shift(counters, pool, person, best, moved, stiffness)


@routine
def _priced(pool: Pool, person: int, slot: int, pull: float) -> float:
    cost, held = pool.cost[person, slot], 0.0
    for at in range(pool.entries[person, slot]):
        cost += pool.amount[person, slot, at] * pool.price[pool.counter[person, slot, at]]
    for day in range(pool.rows.shape[2] if pull else 0):
        held += pool.held[person, day, pool.rows[person, slot, day]]
    return float(cost - pull * held)


@inline_routine
def _distance(pool: Pool, person: int, one: int, other: int) -> float:
    """The squared distance between what two rows add to the counters; never quite 0."""
    for at in range(pool.entries[person, one]):
        pool.scratch[pool.counter[person, one, at]] += pool.amount[person, one, at]
    for at in range(pool.entries[person, other]):
        pool.scratch[pool.counter[person, other, at]] -= pool.amount[person, other, at]
    distance = 1e-9
    for side in range(2):
        slot = other if side else one
        for at in range(pool.entries[person, slot]):
            distance += pool.scratch[pool.counter[person, slot, at]] ** 2
            pool.scratch[pool.counter[person, slot, at]] = 0
    return distance


@routine
def _shift(counters: Counters, pool: Pool, person: int, slot: int, weight: float, stiffness: float) -> None:
    pool.weight[person, slot] += weight
    for at in range(pool.entries[person, slot]):
        pool.values[pool.counter[person, slot, at]] += weight * pool.amount[person, slot, at]
        _reprice(counters, pool, pool.counter[person, slot, at], stiffness)
    for day in range(pool.rows.shape[2]):
        pool.held[person, day, pool.rows[person, slot, day]] += weight


@inline_routine
def _reprice(counters: Counters, pool: Pool, counter: int, stiffness: float) -> None:
    reward = pool.reward[counter] + stiffness * (counters.lower[counter] - pool.values[counter])
    charge = pool.charge[counter] + stiffness * (pool.values[counter] - counters.upper[counter])
    pool.price[counter] = min(max(charge, 0.0), counters.over[counter]) - min(max(reward, 0.0), counters.under[counter])
