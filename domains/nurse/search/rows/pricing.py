"""Prices for the shared counters, and the two ways in which searches ask for rows at those prices."""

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
    unit_price: Array,
    effort: Effort,
    tolls: Tolls,
    space: Workspace,
) -> None:
    """Re-plan each of the people against an augmented Lagrangian: a counter's price is its multiplier, plus `stiffness`
    for each unit by which the others miss the bound. Great stiffness gives the true change in cost."""
    counters = tables.counters
    for person in people:
        # The row stays counted while it is re-planned, or other threads would rush to fill its shifts.
        for day, shift in enumerate(rows[person]):
            space.former[day] = shift
        for counter, value in enumerate(market.values):
            space.others[counter] = value
        add_row(counters, person, space.former, -1, space.others)
        for counter in range(len(unit_price)):
            level = space.others[counter] + 0.5
            reward = market.reward[counter] + stiffness * (counters.lower[counter] - level)
            charge = market.charge[counter] + stiffness * (level - counters.upper[counter])
            unit_price[counter] = min(max(charge, 0.0), counters.over[counter])
            unit_price[counter] -= min(max(reward, 0.0), counters.under[counter])
        _set_prices(tables, person, unit_price, noise, space)
        plan_row(tables, person, rows[person], effort, tolls, space)
        add_row(counters, person, space.former, -1, market.values)
        add_row(counters, person, rows[person], 1, market.values)


@bare_kernel
def propose(
    tables: Tables,
    people: Array,
    rows: Array,
    unit_price: Array,
    effort: Effort,
    tolls: Tolls,
    space: Workspace,
    bounds: Array,
) -> None:
    """Re-plan each of the people at fixed prices. `bounds` gets a lower bound on each one's priced cost."""
    for at, person in enumerate(people):
        _set_prices(tables, person, unit_price, 0.0, space)
        bounds[at] = plan_row(tables, person, rows[person], effort, tolls, space)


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
            counter = counters.shared[at]
            if counters.members[counters.group[counter], person]:
                values[counter] += times * counters.amount[counter, row[day]]


@routine
def _set_prices(tables: Tables, person: int, unit_price: Array, noise: float, space: Workspace) -> None:
    counters = tables.counters
    days, shifts = space.price.shape
    for day in range(days):
        for shift in range(shifts):
            price, cell = (
                tables.cell_cost[person, day, shift] + noise * random_fraction(space.random),
                day * shifts + shift,
            )
            for at in range(counters.shared_from[cell], counters.shared_from[cell + 1]):
                counter = counters.shared[at]
                if counters.members[counters.group[counter], person]:
                    price += unit_price[counter] * counters.amount[counter, shift]
            space.price[day, shift] = price
