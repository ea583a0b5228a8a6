"""What a link between two nodes comes to: its time to spare, the stand, empty running, coupling, and room taken up."""

from planloom.core.kernels import inline_routine, routine
from planloom.domains.stock.fleet import DAY, NEVER
from planloom.domains.stock.search.arrays import (
    BOOKINGS,
    BROKEN,
    COUPLINGS,
    EMPTY_KM,
    EMPTY_RUNS,
    EVERY_KM,
    HURRIED,
    OVERRUN,
    PAIRED,
    UNMATCHED,
    Links,
    Nodes,
    Rules,
    State,
)


@inline_routine
def slack(nodes: Nodes, links: Links, node: int, after: int) -> int:
    """Below 0 if a unit cannot go from the node to the job."""
    if nodes.place[node] == nodes.origin[after]:
        return int(nodes.departs[after] - nodes.ready[node])
    leaves = max(nodes.ready[node], links.joints[after].notice)
    return int(nodes.departs[after] - leaves - links.ways[nodes.place[node], nodes.origin[after]].minutes)


@inline_routine
def goal_of(nodes: Nodes, links: Links, unit: int, node: int, after: int) -> int:
    if after != nodes.end:
        return int(nodes.origin[after])
    return int(links.members[unit].goal if links.members[unit].goal >= 0 else nodes.place[node])


@inline_routine
def stand(nodes: Nodes, links: Links | None, unit: int, node: int, after: int) -> tuple[int, int, int]:
    """The place, start and end of the unit's stand between two nodes."""
    place, start, end = nodes.place[node], nodes.arrives[node], nodes.departs[after]
    if links is not None:
        goal = goal_of(nodes, links, unit, node, after)
        way = links.ways[place, goal]
        if way.runs and node < nodes.jobs and (way.early or after == nodes.end):
            place, start = goal, max(nodes.ready[node], links.joints[after].notice) + way.duration
        elif way.runs and after != nodes.end:
            end -= way.minutes
    return place, start, end


@inline_routine
def nights(nodes: Nodes, links: Links, unit: int, node: int, after: int, days: int) -> tuple[int, int]:
    """The range of rooms in which the unit is stabled between two nodes."""
    place, start, end = stand(nodes, links, unit, node, after)
    first = links.first_room[place]
    if first < 0:
        return 0, 0
    return first + max(1, -((links.night - start) // DAY)), first + min(days, -((links.night - end) // DAY))


@routine
def occupy(nodes: Nodes, state: State, links: Links, unit: int, step: int, price: float) -> float:
    """Count the unit's path into the rooms, or out of them. Returns the change in cost, with the penalty at `price`."""
    cost, node = 0.0, nodes.jobs + unit
    while node != nodes.end and len(links.rooms):
        first, end = nights(nodes, links, unit, node, state.next[node], len(state.daily))
        for _ in range(2):
            for at in range(first, end):
                room = links.rooms[at]
                if max(room.held, room.held + step) > room.size:
                    cost += step * (price * room.soft if room.soft else room.weight)
                    state.totals[PAIRED] += step * room.soft
                    links.trial[0].crowded += 0 if room.soft else step
                room.held += step
            first, end = links.joints[node].first_room, links.joints[node].end_room
        node = state.next[node]
    return cost


@inline_routine
def parting(state: State, links: Links, node: int, after: int) -> tuple[bool, bool]:
    """If the node's unit goes on to `after`: whether its train splits, and whether this seat counts as a split."""
    joints, parts, counts = links.joints, False, node > links.joints[node].train
    for seat in range(joints[node].train, joints[node].train + joints[node].seats):
        if seat != node:
            alike = joints[state.next[seat]].train == joints[after].train
            parts, counts = parts or not alike, counts and not (alike and seat < node)
    return parts, counts and parts


@inline_routine
def joining(links: Links, before: int, node: int) -> tuple[bool, bool]:
    """If the node's unit comes from `before`: whether its train is coupled, and whether this seat counts as that."""
    joints, joins, counts = links.joints, False, node > links.joints[node].train
    for seat in range(joints[node].train, joints[node].train + joints[node].seats):
        if seat != node:
            alike = joints[joints[seat].previous].train == joints[before].train
            joins, counts = joins or not alike, counts and not (alike and seat < node)
    return joins, counts and joins


@inline_routine
def _is_used(nodes: Nodes, state: State, unit: int) -> bool:
    node = state.next[nodes.jobs + unit]
    while nodes.workings <= node < nodes.jobs:
        node = state.next[node]
    return bool(node != nodes.end)


@routine
def misses_heir(nodes: Nodes, state: State, links: Links, unit: int, last: int, heir: int) -> bool:
    """Whether the unit, after this last node, is of the wrong type or too late for the other's diagram."""
    start = nodes.jobs + heir
    first, place = state.next[start], nodes.place[start]
    leaves = NEVER if first == nodes.end else nodes.departs[first] - links.ways[place, nodes.origin[first]].minutes
    ready = nodes.ready[last] - links.period + links.ways[nodes.place[last], place].minutes
    return bool(ready > leaves or links.members[unit].type != links.members[heir].type)


@routine
def measure_links(nodes: Nodes, rules: Rules, state: State, links: Links, unit: int) -> None:
    """Fill in the unit's amounts that depend on its links."""
    amounts, member, node = state.amounts[unit], links.members[unit], nodes.jobs + unit
    while node != nodes.end:
        after = state.next[node]
        way = links.ways[nodes.place[node], goal_of(nodes, links, unit, node, after)]
        spare = NEVER if after == nodes.end else slack(nodes, links, node, after)
        amounts[EMPTY_KM] += way.distance
        amounts[EMPTY_RUNS] += way.runs
        amounts[BOOKINGS] += nodes.kind[node] >= 0
        amounts[BROKEN] += spare < 0
        if links.by_train:
            parts, split = parting(state, links, node, after)
            joins, coupled = joining(links, node, after)
            amounts[COUPLINGS] += int(split) + int(coupled)
            amounts[HURRIED] += 0 <= spare < parts * links.splitting + joins * links.coupling
        node = after
    if links.period:
        last = state.last[unit]
        way = links.ways[nodes.place[last], nodes.place[nodes.jobs + member.heir]]
        amounts[EMPTY_KM] += way.distance
        amounts[EMPTY_RUNS] += way.runs
        unlike = _is_used(nodes, state, unit) != _is_used(nodes, state, member.heir)
        amounts[UNMATCHED] = links.by_cycle * (unlike or misses_heir(nodes, state, links, unit, last, member.heir))
    member.due = NEVER
    for kind in range(len(rules.inspections)):
        limit, count, node = rules.inspections[kind, EVERY_KM], links.counted[kind, unit], nodes.jobs + unit
        while limit and node != nodes.end:
            after = state.next[node]
            count += links.ways[nodes.place[node], goal_of(nodes, links, unit, node, after)].distance
            count += nodes.distance[after]
            if count > limit and nodes.ready[node] < member.due:
                member.due, member.wanting = nodes.ready[node], kind
            if after == nodes.end or nodes.kind[after] == kind:
                amounts[OVERRUN] += max(0, count - limit)
                count = 0
            node = after
