"""Swap-path backtracking: mend one unit with a few exchanges along its path, then the units that this harms."""

from typing import NamedTuple

from planloom.core.kernels import Array, bare_kernel
from planloom.domains.stock.search.arrays import Nodes, Rules, State
from planloom.domains.stock.search.paths import can_exchange, exchange
from planloom.domains.stock.search.weighting import (
    TOLERANCE,
    Weights,
    add_weight,
    cost_of_moving,
    has_fault,
    paths_cost,
    trouble,
)

# What `backtrack` returns when it has changed the plan.
LOWERED = -1


class Trail(NamedTuple):
    """The branch being searched, with an entry for each exchange: the `earliest` and the present `node` of the unit
    being mended, a `cursor` just past its partner in `stands`, and the cost `added` before it.

    `stands` holds the nodes by place and time, and `first_stand` where those of each node's place begin. A branch is
    cut when its remaining exchanges would not win back the added cost at `hope` each. A deeper search is begun only
    within `budget` exchanges.
    """

    earliest: Array
    node: Array
    cursor: Array
    added: Array
    stands: Array
    first_stand: Array
    hope: float
    budget: int


@bare_kernel
def descend(
    nodes: Nodes, rules: Rules, state: State, weights: Weights, ledger: None, trail: Trail, steps: int, random: Array
) -> int:
    """Mend up to `steps` units, each with as few exchanges as help; return how many. Fewer means that all is well."""
    for step in range(steps):
        root = trouble(rules, state, ledger, random)[0]
        if root < 0:
            return step
        left, depth = trail.budget, 0
        while left > 0 and depth < len(trail.node):
            depth += 1
            left = backtrack(nodes, rules, state, weights, trail, root, depth, left)
        if left != LOWERED:
            add_weight(nodes, rules, state, weights, ledger, root, random)
    return steps


@bare_kernel
def backtrack(
    nodes: Nodes, rules: Rules, state: State, weights: Weights, trail: Trail, root: int, depth: int, budget: int
) -> int:
    """Make up to `depth` exchanges that lower the cost of the whole plan. If there are none, leave the plan as it
    was, and return what is left of the budget."""
    heaviest = _heaviest_bar(nodes, state, weights, root)
    level, trail.added[0] = 0, 0.0
    _begin(nodes, state, weights.bars, trail, level, nodes.workings + root, heaviest)
    while level >= 0:
        partner = _next_partner(nodes, state, weights.bars, trail, level, heaviest) if budget else -1
        if partner < 0:
            level -= 1
            if level >= 0:
                exchange(nodes, rules, state, trail.node[level], trail.stands[trail.cursor[level] - 1])
            continue
        budget -= 1
        node, recoverable = trail.node[level], (depth - level - 1) * trail.hope + TOLERANCE
        unit, other = state.owner[node], state.owner[partner]
        change = trail.added[level] + _cost_of_tails(nodes, rules, state, weights, node, partner)
        change -= paths_cost(rules, state, weights, unit, other)
        if change > recoverable:
            continue
        exchange(nodes, rules, state, node, partner)
        change += paths_cost(rules, state, weights, unit, other)
        if change < -TOLERANCE:
            return LOWERED
        hopeful = level + 1 < depth and change <= recoverable
        onward = _onward_node(nodes, rules, state, trail, level) if hopeful else nodes.end
        if onward == nodes.end:
            exchange(nodes, rules, state, node, partner)
        else:
            level += 1
            trail.added[level] = change
            _begin(nodes, state, weights.bars, trail, level, onward, heaviest)
    return budget


@bare_kernel
def _heaviest_bar(nodes: Nodes, state: State, weights: Weights, unit: int) -> float:
    node, heaviest = nodes.workings + unit, 1.0
    while state.next[node] != nodes.end:
        node = state.next[node]
        heaviest = max(heaviest, weights.bars[unit, node])
    return max(heaviest, float(weights.bars[unit, nodes.ending[node]]))


@bare_kernel
def _begin(nodes: Nodes, state: State, bars: Array, trail: Trail, level: int, node: int, heaviest: float) -> None:
    """Exchanges are tried from the latest node back to this one. A bar as heavy as the one being mended is the end."""
    unit, trail.earliest[level] = state.owner[node], node
    while state.next[node] != nodes.end and bars[unit, state.next[node]] < heaviest:
        node = state.next[node]
    trail.node[level], trail.cursor[level] = node, trail.first_stand[node]


@bare_kernel
def _next_partner(nodes: Nodes, state: State, bars: Array, trail: Trail, level: int, heaviest: float) -> int:
    node, cursor = trail.node[level], trail.cursor[level]
    unit = state.owner[node]
    while True:
        own = state.next[node]
        while cursor < len(trail.stands):
            partner = trail.stands[cursor]
            if nodes.place[partner] != nodes.place[node] or nodes.ready[partner] > nodes.departs[own]:
                break
            cursor += 1
            taken = state.next[partner]
            usable = can_exchange(nodes, state.next, node, partner) and state.owner[partner] >= 0 and taken != own
            if usable and (taken == nodes.end or bars[unit, taken] < heaviest):
                trail.node[level], trail.cursor[level] = node, cursor
                return int(partner)
        if node == trail.earliest[level]:
            return -1
        before = trail.earliest[level]
        while state.next[before] != node:
            before = state.next[before]
        node, cursor = before, trail.first_stand[before]


@bare_kernel
def _cost_of_tails(nodes: Nodes, rules: Rules, state: State, weights: Weights, first: int, second: int) -> float:
    """What an exchange adds to the cost, apart from the rules on whole paths."""
    cost = 0.0
    for start, taker in ((first, state.owner[second]), (second, state.owner[first])):
        node, giver = start, state.owner[start]
        while state.next[node] != nodes.end:
            node = state.next[node]
            cost += cost_of_moving(weights.bars, rules.pairs, weights.tallies, node, giver, taker)
        if rules.horizon == len(state.daily):
            cost += cost_of_moving(weights.bars, rules.pairs, weights.tallies, nodes.ending[node], giver, taker)
    return cost


@bare_kernel
def _onward_node(nodes: Nodes, rules: Rules, state: State, trail: Trail, level: int) -> int:
    """Where to go on: along the same path while its unit has faults, else at the start of a unit that was harmed."""
    if not has_fault(state.amounts, rules.soft, state.owner[trail.node[level]]):
        for earlier in range(level, -1, -1):
            harmed = state.owner[trail.stands[trail.cursor[earlier] - 1]]
            if has_fault(state.amounts, rules.soft, harmed):
                return int(nodes.workings + harmed)
    return int(state.next[trail.node[level]])
