"""A plan as a `next` mapping on the operation network: building it, exchanging tails, and measuring each unit's path.

Nodes are the workings, then one start for each unit, then the end that all paths share.
"""

from typing import NamedTuple

from planloom.core.kernels import Array, bare_kernel, random_below
from planloom.domains.stock.fleet import DAY, NEVER

# The columns of `State.amounts`. First the faults, then the distance, then the tallies, which are capped in total.
BARRED, SPARE_RUN, BUSY_DAY, TOO_SHORT, TOO_FAR, OVERDUE, UNEVEN, DISTANCE, WORKED, PAIRED = range(10)
FAULTS = DISTANCE
# The columns of `Rules.inspections`.
EVERY, OPENS, CLOSES, LENGTH = range(4)


class Nodes(NamedTuple):
    """By node. `place` is where a unit stands after it, and `ending` the column for ending there."""

    origin: Array
    place: Array
    ending: Array
    departs: Array
    ready: Array
    day: Array
    distance: Array
    workings: int
    end: int
    turnaround: int


class Rules(NamedTuple):
    """`barred` and `pairs` go by unit and column: the workings, then the places at which a path can end.

    `pairs` holds what each pair adds to the tallies from PAIRED on. A fault with a `soft` weight adds to the first of
    these instead of being a fault. Only the days before `horizon` are planned yet.
    """

    barred: Array
    pairs: Array
    caps: Array
    soft: Array
    steepness: Array
    away: Array
    inspections: Array
    inspected_at: Array
    inspected_on: Array
    due: Array
    most_spare: int
    most_daily: int
    least_distance: int
    most_distance: int
    least_even: int
    most_even: int
    horizon: int
    by_day: bool
    by_path: bool


class State(NamedTuple):
    """`owner` is -1 for a working that has no unit yet. `totals` sums `amounts` over the units."""

    next: Array
    owner: Array
    last: Array
    amounts: Array
    totals: Array
    daily: Array


@bare_kernel
def assign_greedily(nodes: Nodes, rules: Rules, state: State, wished: Array, limit: int, random: Array) -> None:
    """Give each open working before `limit` to a unit that stands ready: the wished one, else one that suits."""
    units = len(state.last)
    for working in range(limit):
        if state.owner[working] >= 0:
            continue
        chosen, lowest = 0, NEVER
        for unit in range(units):
            last = state.last[unit]
            if nodes.place[last] != nodes.origin[working] or nodes.ready[last] > nodes.departs[working]:
                continue
            rank = 0
            if unit != wished[working]:
                rank = 1 + random_below(random, 1000) + 1000 * rules.barred[unit, working]
                later = working + 1
                while wished[working] >= 0 and later < nodes.workings and wished[later] != unit:
                    later += 1
                if wished[working] >= 0 and later < nodes.workings and nodes.origin[later] == nodes.place[last]:
                    rank += 2000  # it stands where its own next working leaves
            if rank < lowest:
                chosen, lowest = unit, rank
        state.next[state.last[chosen]], state.next[working] = working, nodes.end
        state.last[chosen], state.owner[working] = working, chosen
    for unit in range(units):
        measure(nodes, rules, state, unit)


@bare_kernel
def can_exchange(nodes: Nodes, following: Array, first: int, second: int) -> bool:
    """Whether the units at two nodes stand at one place in time for each other's next working."""
    return bool(
        nodes.place[first] == nodes.place[second]
        and nodes.ready[first] <= nodes.departs[following[second]]
        and nodes.ready[second] <= nodes.departs[following[first]]
    )


@bare_kernel
def exchange(nodes: Nodes, rules: Rules, state: State, first: int, second: int) -> None:
    """The units at two nodes exchange their tails. Doing it again takes it back."""
    state.next[first], state.next[second] = state.next[second], state.next[first]
    measure(nodes, rules, state, state.owner[first])
    measure(nodes, rules, state, state.owner[second])


@bare_kernel
def measure(nodes: Nodes, rules: Rules, state: State, unit: int) -> None:
    """Bring the unit's amounts, and the owner of its workings, up to date with `next`."""
    amounts, tallies = state.amounts, rules.pairs.shape[2]
    for column in range(amounts.shape[1]):
        state.totals[column] -= amounts[unit, column]
        amounts[unit, column] = 0
    node, barred, distance = nodes.workings + unit, 0, 0
    while state.next[node] != nodes.end:
        node = state.next[node]
        state.owner[node] = unit
        barred += rules.barred[unit, node]
        distance += nodes.distance[node]
        for tally in range(tallies):
            amounts[unit, PAIRED + tally] += rules.pairs[unit, node, tally]
    state.last[unit] = node
    if rules.horizon == len(state.daily):
        barred += rules.barred[unit, nodes.ending[node]]
        for tally in range(tallies):
            amounts[unit, PAIRED + tally] += rules.pairs[unit, nodes.ending[node], tally]
        amounts[unit, TOO_SHORT] = max(0, rules.least_distance - distance)
        amounts[unit, UNEVEN] = max(0, rules.least_even - distance, distance - rules.most_even)
    amounts[unit, BARRED], amounts[unit, DISTANCE] = barred, distance
    amounts[unit, TOO_FAR] = max(0, distance - rules.most_distance)
    if rules.by_day:
        _measure_days(nodes, rules, state, unit)
    for column in range(amounts.shape[1]):
        if column < FAULTS and rules.soft[column]:
            amounts[unit, PAIRED] += rules.soft[column] * amounts[unit, column]
        state.totals[column] += amounts[unit, column]


@bare_kernel
def _measure_days(nodes: Nodes, rules: Rules, state: State, unit: int) -> None:
    daily, amounts = state.daily, state.amounts
    node = state.next[nodes.workings + unit]
    while node != nodes.end:
        daily[nodes.day[node]] += 1
        node = state.next[node]
    spare = 0
    for day in range(rules.horizon):
        spare = 0 if daily[day] or rules.away[unit, day] else spare + 1
        amounts[unit, SPARE_RUN] += spare > rules.most_spare
        amounts[unit, BUSY_DAY] += max(0, daily[day] - rules.most_daily)
        amounts[unit, WORKED] += spare == 0
        daily[day] = 0
    for kind in range(len(rules.inspections)):
        opens, closes = rules.inspections[kind, OPENS], rules.inspections[kind, CLOSES]
        node, latest = nodes.workings + unit, -NEVER
        for day in range(rules.horizon):
            earliest, end = day * DAY + opens, day * DAY + closes
            while nodes.departs[state.next[node]] <= earliest:
                node = state.next[node]
            stand = node
            while rules.inspected_on[kind, day] and stand != nodes.end and nodes.ready[stand] - nodes.turnaround < end:
                start = max(earliest, nodes.ready[stand] - nodes.turnaround)
                stay = min(end, nodes.departs[state.next[stand]]) - start
                if stay >= rules.inspections[kind, LENGTH] and rules.inspected_at[kind, nodes.place[stand]]:
                    latest = day
                stand = state.next[stand]
            amounts[unit, OVERDUE] += rules.due[kind, unit, day] and day - latest >= rules.inspections[kind, EVERY]
