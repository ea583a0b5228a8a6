"""The cost that the searches lower. A fault that cannot be mended gains weight, until passing it on pays."""

import attrs

from planloom.core.bundles import Bundle
from planloom.core.kernels import Array, bare_kernel, inline_routine, random_below, routine
from planloom.core.ledger import HARD, Ledger, balance, difference, grow, keep, price, troubled_cell
from planloom.domains.stock.search.arrays import FAULTS, PAIRED, SPARE_RUN, WORKED, Nodes, Rules, State

TOLERANCE = 1e-4
# All breaches in the ledger gain weight at once, so each gains less than a unit's own faults.
LEDGER_STEP = 0.25
# What is left when weights fade, and how fast a tally over its cap gains on the faults.
KEPT, TALLY_STEP = 0.7, 0.02


@attrs.frozen(eq=False)
class Weights(Bundle):
    """`bars` goes by unit and column, `faults` by unit and fault, `tallies` by the columns of the amounts.

    About once in `period` additions, all that has been added shrinks to the share KEPT.
    """

    bars: Array
    faults: Array
    tallies: Array
    period: int


@inline_routine
def has_fault(amounts: Array, soft: Array, unit: int) -> bool:
    found = False
    for fault in range(FAULTS):
        found |= amounts[unit, fault] > 0 and soft[fault] == 0
    return found


@routine
def trouble(rules: Rules, state: State, ledger: Ledger | None, random: Array) -> tuple[int, int, bool]:
    """A unit with a fault; else one that may lower a tally that is over its cap; else -1. With it come a job that the
    ledger blames, or -1, and whether there is any fault."""
    chosen, seen, job, units = -1, 0, -1, len(state.last)
    for unit in range(units):
        if has_fault(state.amounts, rules.soft, unit):
            seen += 1
            chosen = unit if random_below(random, seen) == 0 else chosen
    if balance(ledger, HARD) and (chosen < 0 or random_below(random, 2)):
        job, chosen = troubled_cell(ledger, HARD, random), random_below(random, units)
    is_faulty = chosen >= 0
    for column in range(WORKED, len(state.totals)):
        if chosen < 0 and state.totals[column] > rules.caps[column] and rules.horizon == len(state.daily):
            for _ in range(4):
                chosen = random_below(random, units)
                if state.amounts[chosen, column] > 0:
                    break
            for account in range(len(rules.accounts)):
                if rules.accounts[account] == column and random_below(random, 2):
                    job = troubled_cell(ledger, account, random)
    return state.owner[job] if job >= 0 and state.owner[job] >= 0 else chosen, job, is_faulty


@inline_routine
def ledger_cost(rules: Rules, weights: Weights, ledger: Ledger | None) -> float:
    """What the cells that have been changed add to the cost."""
    cost = price(ledger)
    for account in range(len(rules.accounts)):
        cost += weights.tallies[rules.accounts[account]] * difference(ledger, account)
    return cost


@inline_routine
def ledger_keep(rules: Rules, state: State, ledger: Ledger | None) -> None:
    for account in range(len(rules.accounts)):
        if rules.accounts[account]:
            state.totals[rules.accounts[account]] += difference(ledger, account)
    keep(ledger)


@inline_routine
def cost_of_pair(rules: Rules, weights: Weights, unit: int, column: int) -> float:
    cost = float(weights.bars[unit, column])
    for tally in range(rules.pairs.shape[2]):
        cost += weights.tallies[PAIRED + tally] * rules.pairs[unit, column, tally]
    return cost


@inline_routine
def cost_of_moving(bars: Array, pairs: Array, tallies: Array, column: int, giver: int, taker: int) -> float:
    cost = float(bars[taker, column] - bars[giver, column])
    for tally in range(pairs.shape[2]):
        cost += tallies[PAIRED + tally] * (pairs[taker, column, tally] - pairs[giver, column, tally])
    return cost


@routine
def path_cost(rules: Rules, state: State, weights: Weights, unit: int) -> float:
    """The part of a unit's cost that is not a sum over its jobs."""
    cost = 0.0
    for tally in range(WORKED, PAIRED):
        cost += weights.tallies[tally] * state.amounts[unit, tally]
    for fault in range(SPARE_RUN, FAULTS):
        amount = state.amounts[unit, fault]
        if rules.soft[fault]:
            cost += weights.tallies[PAIRED] * rules.soft[fault] * amount
        elif amount:  # kilometres are less steep than counts, but even one too many is a whole fault
            cost += weights.faults[unit, fault] * (1 + (amount - 1) * rules.steepness[fault])
    return cost


@inline_routine
def paths_cost(rules: Rules, state: State, weights: Weights, first: int, second: int) -> float:
    return path_cost(rules, state, weights, first) + path_cost(rules, state, weights, second) if rules.by_path else 0.0


@routine
def add_weight(
    nodes: Nodes, rules: Rules, state: State, weights: Weights, ledger: Ledger | None, unit: int, random: Array
) -> float:
    """Returns the share of all earlier additions that is kept."""
    node = nodes.jobs + unit
    while state.next[node] != nodes.end:
        node = state.next[node]
        weights.bars[unit, node] += rules.barred[unit, node]
    weights.bars[unit, nodes.ending[node]] += rules.barred[unit, nodes.ending[node]]
    for fault in range(SPARE_RUN, FAULTS):
        weights.faults[unit, fault] += state.amounts[unit, fault] > 0
    for column in range(WORKED, len(state.totals)):
        if state.totals[column] > rules.caps[column]:
            weights.tallies[column] += TALLY_STEP * rules.steepness[column]
    grow(ledger, LEDGER_STEP)
    if random_below(random, weights.period):
        return 1.0
    _fade(rules, weights)
    return KEPT


@bare_kernel
def _fade(rules: Rules, weights: Weights) -> None:
    for unit in range(len(weights.bars)):
        for column in range(weights.bars.shape[1]):
            base = rules.barred[unit, column]
            weights.bars[unit, column] = base + (weights.bars[unit, column] - base) * KEPT
        for fault in range(FAULTS):
            weights.faults[unit, fault] = 1 + (weights.faults[unit, fault] - 1) * KEPT
    for column in range(WORKED, len(weights.tallies)):
        weights.tallies[column] *= KEPT
