"""Swap-path backtracking: mend one unit with a few exchanges along its path, then the units that this harms."""

from typing import NamedTuple

from planloom.core.kernels import Array, bare_kernel
from planloom.domains.stock.search.paths import Nodes, Rules, State, can_exchange, excess, exchange, unit_faults

# The columns of the stack: the unit being mended, how far along its path, and the next partner to try there.
UNIT, NODE, CURSOR = range(3)
TOLERANCE = 1e-6


class Stands(NamedTuple):
    """`nodes` are sorted by place and time. Those before `first[node]` are gone when the node's unit gets there."""

    nodes: Array
    first: Array


class Trail(NamedTuple):
    """A row for each exchange that a branch may make. `added` is the growth in faults before that exchange."""

    stack: Array
    added: Array


@bare_kernel
def backtrack(
    nodes: Nodes, rules: Rules, state: State, stands: Stands, trail: Trail, root: int, hope: float, budget: int
) -> tuple[bool, int]:
    """Look for a trail of exchanges that lessen the faults of the whole plan; undo everything if there are none.

    A branch is cut when it has added more faults than its remaining exchanges would remove at `hope` each.
    Returns whether it succeeded, and the number of exchanges tried.
    """
    stack, added, depth = trail.stack, trail.added, len(trail.stack)
    start = nodes.workings + root
    stack[0, UNIT], stack[0, NODE], stack[0, CURSOR] = root, start, stands.first[start]
    level = tried = 0
    while level >= 0:
        partner = _next_partner(nodes, rules, state, stands, stack, level) if tried < budget else -1
        if partner < 0:
            level -= 1
            if level >= 0:
                exchange(nodes, rules, state, stack[level, NODE], stands.nodes[stack[level, CURSOR] - 1])
            continue
        unit, node, other = stack[level, UNIT], stack[level, NODE], state.owner[partner]
        change = added[level] - _strain(rules, state, unit, other)
        exchange(nodes, rules, state, node, partner)
        change += _strain(rules, state, unit, other)
        tried += 1
        if change < -TOLERANCE:
            return True, tried
        hopeful = level + 1 < depth and change <= (depth - level - 1) * hope
        onward = _onward_node(nodes, rules, state, stands, stack, level) if hopeful else nodes.end
        if onward == nodes.end:
            exchange(nodes, rules, state, node, partner)
        else:
            level += 1
            stack[level, UNIT], stack[level, NODE] = state.owner[onward], onward
            stack[level, CURSOR], added[level] = stands.first[onward], change
    return False, tried


@bare_kernel
def _strain(rules: Rules, state: State, unit: int, other: int) -> float:
    """All that an exchange between two units can change."""
    return (
        unit_faults(state.amounts, rules.soft, rules.steepness, unit)
        + unit_faults(state.amounts, rules.soft, rules.steepness, other)
        + excess(state.totals, rules.caps, rules.steepness)
    )


@bare_kernel
def _next_partner(nodes: Nodes, rules: Rules, state: State, stands: Stands, stack: Array, level: int) -> int:
    """Move on to the next exchange along the unit's path, but never onto or past a working that it may not run."""
    unit, node, cursor = stack[level, UNIT], stack[level, NODE], stack[level, CURSOR]
    while True:
        own = state.next[node]
        while cursor < len(stands.nodes):
            partner = stands.nodes[cursor]
            if nodes.place[partner] != nodes.place[node] or nodes.ready[partner] > nodes.departs[own]:
                break
            cursor += 1
            taken = state.next[partner]
            if state.owner[partner] < 0 or taken == own or not can_exchange(nodes, state.next, node, partner):
                continue
            if taken == nodes.end or not rules.barred[unit, taken]:
                stack[level, NODE], stack[level, CURSOR] = node, cursor
                return int(partner)
        if own == nodes.end or rules.barred[unit, own]:
            return -1
        node, cursor = own, stands.first[own]


@bare_kernel
def _onward_node(nodes: Nodes, rules: Rules, state: State, stands: Stands, stack: Array, level: int) -> int:
    """Where to go on: along the same path while its unit has faults, else at the start of a unit that was harmed."""
    if not unit_faults(state.amounts, rules.soft, rules.steepness, stack[level, UNIT]):
        for earlier in range(level, -1, -1):
            harmed = state.owner[stands.nodes[stack[earlier, CURSOR] - 1]]
            if unit_faults(state.amounts, rules.soft, rules.steepness, harmed):
                return int(nodes.workings + harmed)
    return int(state.next[stack[level, NODE]])
