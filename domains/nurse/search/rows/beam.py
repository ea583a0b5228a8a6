"""The forward pass: a beam search that the table guides, and that also heeds the counters which are no axes."""

from planloom.core.kernels import Array, inline_routine, routine
from planloom.domains.nurse.search.layout import ZERO, Counters, Tables
from planloom.domains.nurse.search.rows.table import address
from planloom.domains.nurse.search.rows.workspace import Beam, Workspace


@inline_routine
def outlook(counters: Counters, counter: int, toll: float, value: int, day: int) -> float:
    """What a counter is sure to cost from this value and day on, less the tolls that the table charges for it."""
    left = counters.most_left[counters.span[counter], day]
    lower, upper = counters.lower[counter], counters.upper[counter]
    short = lower - value - left
    cost = counters.over[counter] * max(value - upper, 0.0) + counters.under[counter] * max(short, 0.0)
    if left and toll:
        cost += toll * min(value - (upper if toll > 0 else lower), 0.0)
    return float(cost)


@routine
def trace(
    tables: Tables, person: int, size: int, severe: float, tolls: Array, width: int, ceiling: float, space: Workspace
) -> bool:
    """Put the best row that is found below `ceiling` in `space.desk.row`; return whether there is one.

    A `width` of 0 follows the table blindly. Either way `beam.values` ends with the row's counters.
    """
    counters, automata, graph, band, beam = tables.counters, tables.automata, space.graph, space.band, space.beam
    days, shifts = space.desk.price.shape
    first, own = counters.first_own[person], counters.first_own[person + 1] - counters.first_own[person]
    beam.cost[0, 0], beam.node[0, 0], beam.place[0, 0], beam.key[0, 0], labels = 0, 0, 0, 0, ZERO + 1
    for index in range(own):
        beam.values[0, 0, index] = 0
        if width and not band.is_axis[index]:
            beam.cost[0, 0] += outlook(counters, first + index, tolls[first + index], ZERO, ZERO)
    for day in range(days):
        side, count, worst = day & 1, ZERO, ceiling
        listed, unlisted = counters.own_from[person * days + day], counters.own_from[person * days + day + 1]
        for label in range(labels):
            node = beam.node[side, label]
            state = graph.state[node]
            for shift in range(shifts):
                kind = automata.class_of[person, shift]
                target = graph.target[node, kind]
                if target < 0 or tables.cell_cost[person, day, shift] >= severe:
                    continue
                spoils = automata.spoils_weekend[state, kind]
                place = beam.place[side, label] + band.offset[day, shift, spoils]
                ahead = space.desk.table[address(target, day + 1, size) + place]
                cost = beam.cost[side, label] + automata.cost[state, kind]
                tolled = cost + space.desk.tolled[day, shift] + spoils * space.desk.weekend_toll[day]
                if tolled + ahead >= worst:
                    continue
                cost, key = cost + space.desk.price[day, shift] if width else tolled, beam.key[side, label]
                for at in range(listed, unlisted if width else listed):
                    counter, term = counters.own[at], counters.own_term[at]
                    gain = counters.amount[term, shift] + spoils * counters.amount[term, -1]
                    if (gain or tolls[counter] or counters.lower[counter] > 0) and not band.is_axis[counter - first]:
                        value = ZERO + beam.values[side, label, counter - first]
                        cost += outlook(counters, counter, tolls[counter], value + gain, day + 1)
                        cost -= outlook(counters, counter, tolls[counter], value, day)
                        key += gain * beam.counter_key[counter - first]
                slot = _slot(beam, day, count, width, target, place, key, cost) if cost + ahead < worst else -1
                if slot >= 0:
                    beam.cost[1 - side, slot], beam.promise[slot], beam.key[1 - side, slot] = cost, cost + ahead, key
                    beam.node[1 - side, slot], beam.place[1 - side, slot] = target, place
                    beam.parent[day, slot], beam.shift[day, slot] = label, shift
                    count = max(count, slot + 1)
                    if count >= width:
                        worst = beam.promise[_extreme(beam.promise, count, 1.0)]
        if not count:
            return False
        labels = count
        for label in range(labels):
            parent, shift = beam.parent[day, label], beam.shift[day, label]
            spoils = automata.spoils_weekend[graph.state[beam.node[side, parent]], automata.class_of[person, shift]]
            for index in range(own):
                beam.values[1 - side, label, index] = beam.values[side, parent, index]
            for at in range(listed, unlisted):
                counter, term = counters.own[at], counters.own_term[at]
                gain = counters.amount[term, shift] + spoils * counters.amount[term, -1]
                beam.values[1 - side, label, counter - first] += gain
    label = _extreme(beam.promise, labels, -1.0)
    for day in range(days - 1, -1, -1):
        space.desk.row[day], label = beam.shift[day, label], beam.parent[day, label]
    return True


@inline_routine
def _slot(beam: Beam, day: int, count: int, width: int, node: int, place: int, key: int, cost: float) -> int:
    """Where a new label goes: over its costlier twin, in a free slot, or over the worst. -1 if its twin is cheaper."""
    side = 1 - (day & 1)
    for slot in range(count):
        if beam.node[side, slot] == node and beam.place[side, slot] == place and beam.key[side, slot] == key:
            return slot if cost < beam.cost[side, slot] else -1
    return count if count < max(width, 1) else _extreme(beam.promise, count, 1.0)


@inline_routine
def _extreme(values: Array, count: int, sign: float) -> int:
    found = 0
    for at in range(1, count):
        if sign * values[at] > sign * values[found]:
            found = at
    return found
