"""Prices for the shared counters, and planning rows at those prices."""

from typing import NamedTuple

from planloom.core.kernels import Array, bare_kernel, random_fraction, routine
from planloom.domains.nurse.search.layout import Counters, Tables
from planloom.domains.nurse.search.rows.planning import Effort, plan_row, row_cost
from planloom.domains.nurse.search.rows.workspace import Tolls, Workspace


class Market(NamedTuple):
    """For each shared counter: its value, and the multipliers of its lower and upper bound."""

    values: Array
    reward: Array
    charge: Array


@bare_kernel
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
) -> None:
    """Re-plan each of the people against an augmented Lagrangian: a counter's price is its multiplier, plus `stiffness`
    for each unit by which the others miss the bound. Great stiffness gives the true change in cost, and none gives
    fixed prices. `bounds` gets a lower bound on each one's priced cost."""
    counters = tables.counters
    for at in range(len(people)):
        person = people[at]
        # The row stays counted while it is re-planned, or other threads would rush to fill its shifts.
        for day in range(len(space.former)):
            space.former[day] = rows[person, day]
        add_row(counters, person, space.former, 1, space.own_share)
        _set_prices(tables, person, market, stiffness, noise, space)
        add_row(counters, person, space.former, -1, space.own_share)
        bounds[at] = plan_row(tables, person, rows[person], effort, tolls, space)
        add_row(counters, person, space.former, -1, market.values)
        add_row(counters, person, rows[person], 1, market.values)


@bare_kernel
def describe(tables: Tables, people: Array, rows: Array, space: Workspace, costs: Array, shares: Array) -> None:
    """For a row of each of the people: its own cost, and what it adds to each shared counter."""
    for at, person in enumerate(people):
        costs[at] = row_cost(tables, person, rows[at], tables.cell_cost[person], space.beam.values[0, 0])
        add_row(tables.counters, person, rows[at], 1, shares[at])


@routine
def add_row(counters: Counters, person: int, row: Array, times: int, values: Array) -> None:
    shifts = counters.amount.shape[1] - 1
    for day in range(len(row)):
        cell = day * shifts + row[day]
        for at in range(counters.shared_from[cell], counters.shared_from[cell + 1]):
            if counters.members[counters.shared_group[at], person]:
                values[counters.shared[at]] += times * counters.shared_amount[at]


@routine
def _set_prices(tables: Tables, person: int, market: Market, stiffness: float, noise: float, space: Workspace) -> None:
    counters = tables.counters
    days, shifts = space.price.shape
    for day in range(days):
        for shift in range(shifts):
            price = tables.cell_cost[person, day, shift] + space.extra[day, shift]
            for at in range(counters.shared_from[day * shifts + shift], counters.shared_from[day * shifts + shift + 1]):
                if counters.members[counters.shared_group[at], person]:
                    counter, amount = counters.shared[at], counters.shared_amount[at]
                    level = market.values[counter] - space.own_share[counter] + 0.5 * amount
                    reward = market.reward[counter] + stiffness * (counters.lower[counter] - level)
                    charge = market.charge[counter] + stiffness * (level - counters.upper[counter])
                    price += amount * min(max(charge, 0.0), counters.over[counter])
                    price -= amount * min(max(reward, 0.0), counters.under[counter])
            space.price[day, shift] = price + noise * random_fraction(space.random)
