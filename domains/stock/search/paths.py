"""A plan as a `next` mapping on the operation network: building it, exchanging tails, and measuring each path."""

from planloom.core.kernels import Array, bare_kernel, inline_routine, random_below, routine
from planloom.domains.stock.fleet import DAY, NEVER
from planloom.domains.stock.search.arrays import (
    BARRED,
    BOOKED,
    BUSY_DAY,
    CLOSES,
    DISTANCE,
    FAULTS,
    LENGTH,
    OPENS,
    OVERDUE,
    PAIRED,
    SPARE_RUN,
    TOO_FAR,
    TOO_SHORT,
    UNEVEN,
    WORKED,
    Links,
    Nodes,
    Rules,
    State,
)
from planloom.domains.stock.search.linking import measure_links, stand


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
        measure(nodes, rules, state, None, unit)


@inline_routine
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
    measure(nodes, rules, state, None, state.owner[first])
    measure(nodes, rules, state, None, state.owner[second])


@routine
def measure(nodes: Nodes, rules: Rules, state: State, links: Links | None, unit: int) -> None:
    """Bring the unit's amounts, and the owner of its workings, up to date with `next`."""
    amounts, tallies = state.amounts, rules.pairs.shape[2]
    for column in range(amounts.shape[1]):
        state.totals[column] -= amounts[unit, column]
        amounts[unit, column] = 0
    node, barred, distance = nodes.jobs + unit, 0, 0
    while state.next[node] != nodes.end:
        node = state.next[node]
        state.owner[node] = unit
        barred += int(rules.barred[unit, node])
        distance += nodes.distance[node]
        for tally in range(tallies):
            amounts[unit, PAIRED + tally] += rules.pairs[unit, node, tally]
    state.last[unit] = node
    if rules.horizon == len(state.daily):
        barred += int(rules.barred[unit, nodes.ending[node]])
        for tally in range(tallies):
            amounts[unit, PAIRED + tally] += rules.pairs[unit, nodes.ending[node], tally]
        amounts[unit, TOO_SHORT] = max(0, rules.least_distance[unit] - distance)
        amounts[unit, UNEVEN] = max(0, rules.least_even - distance, distance - rules.most_even)
    amounts[unit, BARRED], amounts[unit, DISTANCE] = barred, distance
    amounts[unit, TOO_FAR] = max(0, distance - rules.most_distance)
    if links is not None:
        measure_links(nodes, rules, state, links, unit)
    if rules.by_day:
        _measure_days(nodes, rules, state, links, unit)
    for column in range(amounts.shape[1]):
        if column < FAULTS and rules.soft[column]:
            amounts[unit, PAIRED] += rules.soft[column] * amounts[unit, column]
        state.totals[column] += amounts[unit, column]


@routine
def _measure_days(nodes: Nodes, rules: Rules, state: State, links: Links | None, unit: int) -> None:
    daily, amounts = state.daily, state.amounts
    node = state.next[nodes.jobs + unit]
    while node != nodes.end:
        daily[nodes.day[node]] += node < nodes.workings
        node = state.next[node]
    spare = 0
    for day in range(rules.horizon):
        spare = 0 if daily[day] or rules.away[unit, day] else spare + 1
        amounts[unit, SPARE_RUN] += spare > rules.most_spare
        amounts[unit, BUSY_DAY] += max(0, daily[day] - rules.most_daily)
        amounts[unit, WORKED] += spare == 0
        daily[day] = 0
    for kind in range(len(rules.inspections)):
        _mark_chances(nodes, rules, state, links, unit, kind)
        latest = -NEVER
        for day in range(rules.horizon):
            latest = day if daily[day] else latest
            if 0 < rules.due[kind, unit, day] <= day - latest:
                amounts[unit, OVERDUE] += 1
                if links is not None:
                    member = links.members[unit]
                    if day * DAY + DAY // 2 < member.due:
                        member.due, member.wanting = day * DAY + DAY // 2, kind
            daily[day] = 0


@inline_routine
def _mark_chances(nodes: Nodes, rules: Rules, state: State, links: Links | None, unit: int, kind: int) -> None:
    """Set `daily` on the days on which the unit has a slot for the inspection, or time for it."""
    opens, closes, length = (
        rules.inspections[kind, OPENS],
        rules.inspections[kind, CLOSES],
        rules.inspections[kind, LENGTH],
    )
    node = nodes.jobs + unit
    while node != nodes.end:
        place, start, end = stand(nodes, links, unit, node, state.next[node])
        if rules.inspections[kind, BOOKED]:
            state.daily[nodes.day[node]] += nodes.kind[node] == kind
        elif end - start >= length and rules.inspected_at[kind, place]:
            for day in range(max(0, (start - closes) // DAY), min(rules.horizon, end // DAY + 1)):
                stay = min(end, day * DAY + closes) - max(start, day * DAY + opens)
                state.daily[day] += stay >= length and rules.inspected_on[kind, unit, day]
        node = state.next[node]
