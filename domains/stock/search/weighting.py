"""The cost that the searches lower. A fault that cannot be mended gains weight, until passing it on pays."""

from typing import NamedTuple

from planloom.core.kernels import Array, bare_kernel, random_below
from planloom.domains.stock.search.paths import FAULTS, PAIRED, SPARE_RUN, WORKED, Nodes, Rules, State

TOLERANCE = 1e-4


class Weights(NamedTuple):
    """`bars` goes by unit and column, `faults` by unit and fault, `tallies` by the columns of the amounts.

    About once in `period` additions, all that has been added shrinks to the share `kept`.
    """

    bars: Array
    faults: Array
    tallies: Array
    period: int
    kept: float
    tally_step: float


@bare_kernel
def has_fault(amounts: Array, soft: Array, unit: int) -> bool:
    found = False
    for fault in range(FAULTS):
        found |= amounts[unit, fault] > 0 and soft[fault] == 0
    return found


@bare_kernel
def troubled_unit(rules: Rules, state: State, random: Array) -> int:
    """A unit with a fault; else one that may lower a tally that is over its cap; else -1."""
    chosen, seen = -1, 0
    for unit in range(len(state.last)):
        if has_fault(state.amounts, rules.soft, unit):
            seen += 1
            chosen = unit if random_below(random, seen) == 0 else chosen
    for column in range(WORKED, len(state.totals)):
        if chosen < 0 and state.totals[column] > rules.caps[column] and rules.horizon == len(state.daily):
            for _ in range(4):
                chosen = random_below(random, len(state.last))
                if state.amounts[chosen, column] > 0:
                    break
    return chosen


@bare_kernel
def cost_of_moving(bars: Array, pairs: Array, tallies: Array, column: int, giver: int, taker: int) -> float:
    cost = float(bars[taker, column] - bars[giver, column])
    for tally in range(pairs.shape[2]):
        cost += tallies[PAIRED + tally] * (pairs[taker, column, tally] - pairs[giver, column, tally])
    return cost


@bare_kernel
def path_cost(rules: Rules, state: State, weights: Weights, first: int, second: int) -> float:
    """The part of two units' cost that is not a sum over their workings."""
    cost = 0.0
    for unit in (first, second):
        cost += weights.tallies[WORKED] * state.amounts[unit, WORKED]
        for fault in range(SPARE_RUN, FAULTS):
            amount = state.amounts[unit, fault]
            if rules.soft[fault]:
                cost += weights.tallies[PAIRED] * rules.soft[fault] * amount
            elif amount:  # kilometres are less steep than counts, but even one too many is a whole fault
                cost += weights.faults[unit, fault] * (1 + (amount - 1) * rules.steepness[fault])
    return cost


@bare_kernel
def add_weight(nodes: Nodes, rules: Rules, state: State, weights: Weights, unit: int, random: Array) -> None:
    node = nodes.workings + unit
    while state.next[node] != nodes.end:
        node = state.next[node]
        weights.bars[unit, node] += rules.barred[unit, node]
    weights.bars[unit, nodes.ending[node]] += rules.barred[unit, nodes.ending[node]]
    for fault in range(SPARE_RUN, FAULTS):
        weights.faults[unit, fault] += state.amounts[unit, fault] > 0
    for column in range(WORKED, len(state.totals)):
        if state.totals[column] > rules.caps[column]:
            weights.tallies[column] += weights.tally_step * rules.steepness[column]
    if random_below(random, weights.period) == 0:
        _fade(rules, weights)


@bare_kernel
def _fade(rules: Rules, weights: Weights) -> None:
    for unit in range(len(weights.bars)):
        for column in range(weights.bars.shape[1]):
            base = rules.barred[unit, column]
            weights.bars[unit, column] = base + (weights.bars[unit, column] - base) * weights.kept
        for fault in range(FAULTS):
            weights.faults[unit, fault] = 1 + (weights.faults[unit, fault] - 1) * weights.kept
    for column in range(WORKED, len(weights.tallies)):
        weights.tallies[column] *= weights.kept
