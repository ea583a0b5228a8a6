"""The backward pass: the least cost from each node and each place in the band to the end of the roster.

A node's entries lie side by side, so an arc is one pass of additions and minima that the processor vectorises.
Before each day's nodes lies a blocked stretch, for the moves that leave the band downwards.
"""

import numpy as np

from planloom.core.kernels import Array, inline_routine, routine
from planloom.domains.nurse.search.layout import Automata, Counters, Tables
from planloom.domains.nurse.search.rows.workspace import Workspace

VECTOR = 32


@inline_routine
def penalty(counters: Counters, counter: int, value: int) -> float:
    short, excess = counters.lower[counter] - value, value - counters.upper[counter]
    return float(counters.under[counter] * max(short, 0.0) + counters.over[counter] * max(excess, 0.0))


@inline_routine
def address(node: int, day: int, size: int) -> int:
    return (node + day + 1) * size


@routine
def padded(size: int) -> int:
    return size if size < VECTOR // 2 else (size + VECTOR - 1) // VECTOR * VECTOR


@routine
def fill_table(tables: Tables, person: int, axes: int, size: int, severe: float, space: Workspace) -> None:
    automata, graph, table, days = tables.automata, space.graph, space.desk.table, len(space.desk.row)
    _fill_last_day(tables, axes, size, space)
    used = padded(space.band.width[axes - 1] * space.band.stride[axes - 1]) if axes else 1
    for day in range(days - 1, -1, -1):
        kept = _keep_cheapest(automata, person, day, tables.cell_cost[person, day], severe, space)
        _block(table, address(graph.first_node[day], day, size) - size, size)
        for node in range(graph.first_node[day], graph.first_node[day + 1]):
            state, here = graph.state[node], address(node, day, size)
            _block(table, here, size)
            for at in range(kept):
                shift = space.desk.kept[at]
                kind = automata.class_of[person, shift]
                target = graph.target[node, kind]
                if target >= 0:
                    spoils = automata.spoils_weekend[state, kind]
                    cost = (
                        space.desk.tolled[day, shift]
                        + automata.cost[state, kind]
                        + spoils * space.desk.weekend_toll[day]
                    )
                    there = address(target, day + 1, size) + space.band.offset[day, shift, spoils]
                    _relax(table[here:], table[there:], np.float32(cost), used)
            _fence(table[here:], space.desk.barrier, used)


@routine
def _fill_last_day(tables: Tables, axes: int, size: int, space: Workspace) -> None:
    band, graph, days = space.band, space.graph, len(space.desk.row)
    first, last = graph.first_node[days], graph.first_node[days + 1]
    _block(space.desk.table, address(first, days, size) - size, size)
    _block(space.desk.table, address(last, days, size), size)
    for place in range(size):
        cost, rest = 0.0, place
        for axis in range(axes - 1, -1, -1):
            digit, rest = divmod(rest, band.stride[axis])
            value = band.floor[axis, days] + digit
            cost += penalty(tables.counters, band.counter[axis], value) if digit < band.width[axis] else np.inf
        space.desk.barrier[place] = np.inf if cost == np.inf else 0
        for node in range(first, last):
            space.desk.table[address(node, days, size) + place] = cost + tables.automata.final_cost[graph.state[node]]


@routine
def _keep_cheapest(automata: Automata, person: int, day: int, cell_cost: Array, severe: float, space: Workspace) -> int:
    """Of the shifts that lead to the same entry, only the cheapest matters. List those, and return how many."""
    count, offset = 0, space.band.offset
    for shift in range(len(cell_cost)):
        if cell_cost[shift] < severe:
            for at in range(count):
                rival = space.desk.kept[at]
                alike = automata.class_of[person, rival] == automata.class_of[person, shift]
                if alike and offset[day, rival, 0] == offset[day, shift, 0]:
                    if space.desk.tolled[day, shift] < space.desk.tolled[day, rival]:
                        space.desk.kept[at] = shift
                    break
            else:
                space.desk.kept[count] = shift
                count += 1
    return count


@inline_routine
def _block(table: Array, first: int, length: int) -> None:
    entries = table[first:]
    for at in range(length):
        entries[at] = np.inf


@inline_routine
def _relax(here: Array, there: Array, cost: np.float32, length: int) -> None:
    for at in range(length):
        offered, known = there[at] + cost, here[at]
        here[at] = offered if offered < known else known


@inline_routine
def _fence(here: Array, barrier: Array, length: int) -> None:
    for at in range(length):
        here[at] += barrier[at]
