"""Planning one row at the prices in the workspace."""

from typing import NamedTuple

import numpy as np

from planloom.core.kernels import Array, bare_kernel, routine
from planloom.domains.nurse.search.layout import ZERO, Counters, Tables
from planloom.domains.nurse.search.rows.band import choose_axes, unroll
from planloom.domains.nurse.search.rows.beam import outlook, trace
from planloom.domains.nurse.search.rows.table import VECTOR, address, fill_table, padded, penalty
from planloom.domains.nurse.search.rows.workspace import Tolls, Workspace

ATTEMPTS = 4


class Effort(NamedTuple):
    """How a row is planned. Costs of `severe` or more are never paid, unless the row cannot do without."""

    severe: float
    reach: int  # shifts to either side of the present row that an axis spans
    room: int  # table entries for each node
    beam: int
    fine: float  # the least cost that matters
    fresh: bool  # there is no present row


@bare_kernel
def plan_row(tables: Tables, person: int, row: Array, effort: Effort, tolls: Tolls, space: Workspace) -> float:
    """Replace `row` by the cheapest that is found, if that is no dearer.

    Return a lower bound on the cost, which holds for all rows if the axes span their whole ranges.
    """
    cost = np.inf if effort.fresh else row_cost(tables, person, row, space.desk.price, space.beam.values[0, 0])
    bound, fresh = -np.inf, effort.fresh
    for attempt in range(ATTEMPTS):
        # A row that cannot be made to keep its limits gets ever wider bands, and at last may break them.
        severe = effort.severe if attempt < ATTEMPTS - 1 else np.inf
        nodes = unroll(tables.automata, person, tables.cell_cost[person], severe, space.graph)
        if not nodes:
            continue
        room = min(effort.room << 2 * attempt, len(space.desk.table) // (nodes + len(row) + 3) - VECTOR)
        axes, size = choose_axes(tables, person, row, fresh, severe, effort.reach << attempt, room, space.band)
        size = padded(size)
        floor = _charge_tolls(tables.counters, person, tolls.toll, space)
        fill_table(tables, person, axes, size, severe, space)
        floor += space.desk.table[address(0, 0, size)]
        bound = bound if attempt else floor
        for width in range(0, effort.beam + 1, effort.beam):
            if not trace(tables, person, size, severe, tolls.toll, width, cost if width else np.inf, space):
                break
            values = space.beam.values[0, 0]
            found = row_cost(tables, person, space.desk.row, space.desk.price, values)
            if not width:
                _adjust_tolls(tables.counters, person, values, effort.fine, tolls, space.band.is_axis)
            if found <= cost:
                cost, fresh = found, False
                for day in range(len(row)):
                    row[day] = space.desk.row[day]
            if cost <= floor + effort.fine / 20:
                break
        for day in range(len(row)):
            space.desk.tolled[day, row[day]] = tables.cell_cost[person, day, row[day]]
        if not fresh and row_cost(tables, person, row, space.desk.tolled, space.beam.values[0, 0]) < severe:
            break
    return bound


@routine
def row_cost(tables: Tables, person: int, row: Array, price: Array, values: Array) -> float:
    """The cost of a row with its cells at these prices. `values` gets the person's counters."""
    counters, automata = tables.counters, tables.automata
    first, last = counters.first_own[person], counters.first_own[person + 1]
    for index in range(last - first):
        values[index] = 0
    cost, state = 0.0, automata.start[person]
    for day in range(len(row)):
        shift, cell = row[day], person * len(row) + day
        kind = automata.class_of[person, shift]
        cost += float(price[day, shift]) + float(automata.cost[state, kind])
        for at in range(counters.own_from[cell], counters.own_from[cell + 1]):
            counter, term = counters.own[at], counters.own_term[at]
            weekend = counters.amount[term, -1] * automata.spoils_weekend[state, kind]
            values[counter - first] += counters.amount[term, shift] + weekend
        state = automata.target[state, kind]
    for counter in range(first, last):
        cost += penalty(counters, counter, values[counter - first])
    return float(cost + automata.final_cost[state])


@routine
def _charge_tolls(counters: Counters, person: int, tolls: Array, space: Workspace) -> float:
    """Add the tolls to the prices. Return what must be added to the table's costs for a lower bound."""
    days, shifts = space.desk.price.shape
    first, refund = counters.first_own[person], 0.0
    for counter in range(first, counters.first_own[person + 1]):
        if space.band.is_axis[counter - first]:
            tolls[counter] = 0
        else:
            refund += outlook(counters, counter, tolls[counter], ZERO, ZERO)
    for day in range(days):
        space.desk.weekend_toll[day] = 0
        for shift in range(shifts):
            space.desk.tolled[day, shift] = space.desk.price[day, shift]
        for at in range(counters.own_from[person * days + day], counters.own_from[person * days + day + 1]):
            counter, term = counters.own[at], counters.own_term[at]
            if tolls[counter]:
                space.desk.weekend_toll[day] += tolls[counter] * counters.amount[term, -1]
                for shift in range(shifts):
                    space.desk.tolled[day, shift] += tolls[counter] * counters.amount[term, shift]
    return refund


@routine
def _adjust_tolls(counters: Counters, person: int, values: Array, fine: float, tolls: Tolls, is_axis: Array) -> None:
    """Move each toll towards the level at which the table's own row meets the bound: faster while the direction
    holds, slower once it turns."""
    first = counters.first_own[person]
    for counter in range(first, counters.first_own[person + 1]):
        toll, value = tolls.toll[counter], values[counter - first]
        lower, upper = counters.lower[counter], counters.upper[counter]
        miss = value - (upper if toll > 0 else lower if toll < 0 else min(max(value, lower), upper))
        if miss and not is_axis[counter - first]:
            last = tolls.change[counter]
            size = max(abs(last) * (1.6 if last * miss > 0 else 0.5), fine / 4 / counters.step[counter])
            size = min(size, max(counters.under[counter], counters.over[counter]))
            tolls.change[counter] = size if miss > 0 else -size
            moved = min(max(toll + tolls.change[counter], -counters.under[counter]), counters.over[counter])
            tolls.toll[counter] = 0 if moved * toll < 0 else moved
