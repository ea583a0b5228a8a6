"""Prices for the shared counters, and planning rows at those prices."""

from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

import numpy as np

from planloom.core.kernels import Array, bare_kernel, random_fraction
from planloom.domains.nurse.search.layout import Counters, Tables
from planloom.domains.nurse.search.rows.planning import Effort, plan_row
from planloom.domains.nurse.search.rows.workspace import Desk, Tolls, Workspace

# A row is planned again if other threads made it dearer by so many times the noise in its prices.
TOLERANCE = 10
_NO_LOCK = nullcontext()


class Market(NamedTuple):
    """For each shared counter: its value, and the multipliers of its lower and upper bound."""

    values: Array
    reward: Array
    charge: Array


def respond(
    tables: Tables,
    people: Array,
    rows: Array,
    market: Market,
    stiffness: float,
    noise: float,
    effort: Effort,
    tolls: Tolls,
    space: Workspace,
    bounds: Array,
    entering: AbstractContextManager[object] | None = None,
) -> None:
    """Re-plan each of the people against an augmented Lagrangian: a counter's price is its multiplier, plus `stiffness`
    for each unit by which the others miss the bound. Great stiffness gives the true change in cost, and none gives
    fixed prices and leaves the market's values alone. `bounds` gets a lower bound on each one's priced cost.
    Threads that share the market hold `entering` while they change it; it is None for a thread that is alone."""
    # This loop stays in Python because each further level of kernels has all below it compiled once more.
    former = space.desk.former
    for at, person in enumerate(people.tolist()):
        # The row stays counted while it is re-planned, or other threads would rush to fill its shifts.
        former[:] = row = rows[person]
        seen = market._replace(values=market.values.copy()) if stiffness and entering else market
        set_prices(tables, person, seen, stiffness, noise, space.desk)
        bounds[at] = plan_row(tables, person, row, effort, tolls, space)
        if not stiffness:
            continue
        with entering or _NO_LOCK:
            if entering and _regret(tables, person, row, seen, market, stiffness, space.desk) > TOLERANCE * noise:
                row[:] = former
                set_prices(tables, person, market, stiffness, noise, space.desk)
                bounds[at] = plan_row(tables, person, row, effort, tolls, space)
            add_row(tables.counters, person, former, -1, market.values)
            add_row(tables.counters, person, row, 1, market.values)


def _regret(tables: Tables, person: int, row: Array, seen: Market, now: Market, stiffness: float, desk: Desk) -> float:
    """How much dearer the change of row has become through what other threads did while it was planned. Two may each
    have given up the same spare shift, and the roster would never settle."""
    if np.array_equal(seen.values, now.values) or not len(days := np.flatnonzero(row != desk.former)):
        return 0.0
    costs = []
    for market in (seen, now):
        set_prices(tables, person, market, stiffness, 0.0, desk)
        costs.append(desk.price[days, row[days]].sum() - desk.price[days, desk.former[days]].sum())
    return float(costs[1] - costs[0])


@bare_kernel
def add_row(counters: Counters, person: int, row: Array, times: int | np.int64, values: Array) -> None:
    shifts = counters.amount.shape[1] - 1
    for day in range(len(row)):
        cell = day * shifts + row[day]
        for at in range(counters.shared_from[cell], counters.shared_from[cell + 1]):
            if counters.members[counters.shared_group[at], person]:
                values[counters.shared[at]] += times * counters.shared_amount[at]


@bare_kernel
def set_prices(tables: Tables, person: int, market: Market, stiffness: float, noise: float, desk: Desk) -> None:
    counters = tables.counters
    add_row(counters, person, desk.former, np.int64(1), desk.own_share)
    days, shifts = desk.price.shape
    for day in range(days):
        for shift in range(shifts):
            price = tables.cell_cost[person, day, shift] + desk.extra[day, shift]
            for at in range(counters.shared_from[day * shifts + shift], counters.shared_from[day * shifts + shift + 1]):
                if counters.members[counters.shared_group[at], person]:
                    counter, amount = counters.shared[at], counters.shared_amount[at]
                    level = market.values[counter] - desk.own_share[counter] + 0.5 * amount
                    reward = market.reward[counter] + stiffness * (counters.lower[counter] - level)
                    charge = market.charge[counter] + stiffness * (level - counters.upper[counter])
                    price += amount * min(max(charge, 0.0), counters.over[counter])
                    price -= amount * min(max(reward, 0.0), counters.under[counter])
            desk.price[day, shift] = price + noise * random_fraction(desk.random)
    add_row(counters, person, desk.former, np.int64(-1), desk.own_share)
