"""The shape of the table: which states each day has, and which values of which counters."""

import math

from planloom.core.kernels import Array, inline_routine, routine
from planloom.domains.nurse.search.layout import Automata, Counters, Tables
from planloom.domains.nurse.search.rows.workspace import MOST_AXES, Band, Graph

# A band this wide seldom keeps a better row out of sight, and a narrow one can stall a whole search.
AMPLE_REACH = 4


@routine
def unroll(automata: Automata, person: int, cell_cost: Array, severe: float, graph: Graph) -> int:
    """Build the graph of the rows that pay no `severe` cost. Return its number of nodes, or 0 if there is no row."""
    days, shifts = cell_cost.shape
    graph.state[0], graph.first_node[0], count = automata.start[person], 0, 1
    for day in range(days):
        graph.first_node[day + 1] = first = count
        for kind in range(len(graph.is_open)):
            graph.is_open[kind] = False
        for shift in range(shifts):
            if cell_cost[day, shift] < severe:
                graph.is_open[automata.class_of[person, shift]] = True
        for node in range(graph.first_node[day], first):
            state = graph.state[node]
            for kind in range(len(graph.is_open)):
                target = -1
                if graph.is_open[kind] and automata.cost[state, kind] < severe:
                    following = automata.target[state, kind]
                    target = graph.node_of[following]
                    if not (first <= target < count and graph.state[target] == following):
                        graph.node_of[following] = target = count
                        graph.state[count] = following
                        count += 1
                graph.target[node, kind] = target
        if count == first:
            return 0
    graph.first_node[days + 1] = count
    return count


@routine
def choose_axes(
    tables: Tables, person: int, row: Array, fresh: bool, severe: float, reach: int, room: int, band: Band
) -> tuple[int, int]:
    """Make axes of the counters that fit in `room` table entries for each node, each reaching `reach` shifts to either
    side of `row`, or further if all fit even so. Return the number of axes and the entries that they take.

    Past each axis's width lie as many blocked entries as one day can move it, so that no move needs a range check.
    """
    counters = tables.counters
    first = counters.first_own[person]
    axes, size, ample = 0, 1, 1.0
    for counter in range(first, counters.first_own[person + 1]):
        step = counters.step[counter]
        ample *= min(_highest(counters, counter, severe), 2 * AMPLE_REACH * step) + 1 + step
    reach = max(reach, AMPLE_REACH * (ample <= room))
    for counter in range(first, counters.first_own[person + 1]):
        step, top = counters.step[counter], _highest(counters, counter, severe)
        width = min(top, 2 * reach * step) + 1
        band.is_axis[counter - first] = fits = axes < MOST_AXES and size * (width + step) <= room
        if fits:
            band.counter[axes], band.width[axes], band.stride[axes] = counter, width, size
            _follow(tables, person, counter, row, fresh, severe, width, top, band.floor[axes])
            axes, size = axes + 1, size * (width + step)
    for day in range(len(row)):
        for shift in range(band.offset.shape[1]):
            band.offset[day, shift, 0] = band.offset[day, shift, 1] = 0
        for axis in range(axes):
            counter, stride = band.counter[axis], band.stride[axis]
            rise, term = band.floor[axis, day + 1] - band.floor[axis, day], counters.term[counters.span[counter], day]
            for shift in range(band.offset.shape[1]):
                move = counters.amount[term, shift] - rise
                band.offset[day, shift, 0] += move * stride
                band.offset[day, shift, 1] += (move + counters.amount[term, -1]) * stride
    return axes, size


@inline_routine
def _highest(counters: Counters, counter: int, severe: float) -> int:
    top: int = counters.most_left[counters.span[counter], 0]
    return min(top, max(0, math.ceil(counters.upper[counter]))) if counters.over[counter] >= severe else top


@routine
def _follow(
    tables: Tables,
    person: int,
    counter: int,
    row: Array,
    fresh: bool,
    severe: float,
    width: int,
    top: int,
    floor: Array,
) -> None:
    """Centre the band on the row's running total, bent evenly towards the bounds if the row misses a severe one."""
    counters, automata = tables.counters, tables.automata
    state, total, workable = automata.start[person], 0, 0
    for day in range(len(row)):
        kind, term = automata.class_of[person, row[day]], counters.term[counters.span[counter], day]
        total += counters.amount[term, row[day]] + counters.amount[term, -1] * automata.spoils_weekend[state, kind]
        workable += _may_count(tables, person, counter, day, severe)
        state, floor[day + 1] = automata.target[state, kind], total
    aim = float(total)
    if fresh:
        aim = counters.aim[counter]
    elif total < counters.lower[counter] and counters.under[counter] >= severe:
        aim = counters.lower[counter]
    elif total > top:
        aim = top
    floor[0] = passed = 0
    for day in range(len(row)):
        passed += _may_count(tables, person, counter, day, severe)
        edge = int(floor[day + 1] + (aim - total) * passed / max(workable, 1) + 0.5) - width // 2
        floor[day + 1] = max(floor[day], min(edge, top + 1 - width, floor[day] + counters.step[counter]))


@inline_routine
def _may_count(tables: Tables, person: int, counter: int, day: int, severe: float) -> bool:
    term = tables.counters.term[tables.counters.span[counter], day]
    if term:
        for shift in range(tables.cell_cost.shape[2]):
            adds = tables.counters.amount[term, shift] or (shift and tables.counters.amount[term, -1])
            if adds and tables.cell_cost[person, day, shift] < severe:
                return True
    return False
