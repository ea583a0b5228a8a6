"""Two units cut their paths wherever they meet, and trade each piece that is cheaper on the other.

What cannot be mended that way gains weight, until moving the fault to another unit pays.
"""

from typing import NamedTuple

from planloom.core.kernels import Array, bare_kernel, random_below, random_fraction
from planloom.domains.stock.search.paths import (
    FAULTS,
    PAIRED,
    SPARE_RUN,
    WORKED,
    Nodes,
    Rules,
    State,
    can_exchange,
    measure,
    severity,
    unit_faults,
)

TOLERANCE = 1e-4
# How many other ways to trade two paths are measured, when the rules on whole paths are in play.
TRIES = 4


class Weights(NamedTuple):
    """`bars` goes by unit and column, `faults` by unit and fault, `tallies` by the columns of the amounts."""

    bars: Array
    faults: Array
    tallies: Array
    tuning: Array


class Pieces(NamedTuple):
    """Two units' workings in order of time, each with its piece and with whether it is the second unit's.

    `change` is what trading each piece costs, and `traded` says which are traded.
    """

    workings: Array
    piece: Array
    of_second: Array
    change: Array
    traded: Array


@bare_kernel
def trade(nodes: Nodes, rules: Rules, state: State, weights: Weights, pieces: Pieces, steps: int, random: Array) -> int:
    """Take up to `steps` steps, or fewer if no fault or excess is left; return how many."""
    units = len(state.last)
    for step in range(steps):
        unit = _troubled_unit(rules, state, random)
        if unit < 0:
            return step
        offset, improved = random_below(random, units), False
        for turn in range(units):
            other = (offset + turn) % units
            if other == unit:
                continue
            length, count = _cut(nodes, rules, state, weights, pieces, unit, other)
            if count > 1 and _trade_pair(nodes, rules, state, weights, pieces, length, count, unit, other, random):
                improved = True
                break
        if not improved:
            _add_weight(nodes, rules, state, weights, unit)
            if random_fraction(random) * weights.tuning[0] < 1:
                _fade(rules, weights)
    return steps


@bare_kernel
def _troubled_unit(rules: Rules, state: State, random: Array) -> int:
    """A unit with a fault; else one that may lower a tally that is over its cap; else -1."""
    chosen, seen = -1, 0
    for unit in range(len(state.last)):
        if unit_faults(state.amounts, rules.soft, rules.steepness, unit):
            seen += 1
            chosen = unit if random_below(random, seen) == 0 else chosen
    for column in range(WORKED, len(state.totals)):
        if chosen < 0 and state.totals[column] > rules.caps[column]:
            for _ in range(4):
                chosen = random_below(random, len(state.last))
                if state.amounts[chosen, column] > 0:
                    break
    return chosen


@bare_kernel
def _trade_pair(
    nodes: Nodes, rules: Rules, state: State, weights: Weights, pieces: Pieces, length: int, count: int, first: int, second: int, random: Array
) -> bool:
    """Trade what lowers the weighted cost, and by chance what leaves it equal. Returns whether it fell."""
    before = _path_cost(rules, state, weights, first, second) if rules.by_path else 0.0
    disturbed = False
    for attempt in range(1 + min(TRIES, 2 * count - 3) if rules.by_path else 1):
        # First the best trade piece by piece; then one piece, a run of pieces, or the whole tail.
        start = 1 + random_below(random, count - 1)
        end = start + 1 + random_below(random, count - start) * random_below(random, 2)
        change, any_traded = 0.0, False
        for piece in range(1, count):
            cost = pieces.change[piece]
            if attempt:
                pieces.traded[piece] = start <= piece < end
            else:
                pieces.traded[piece] = cost < -TOLERANCE or (cost < TOLERANCE and random_fraction(random) < weights.tuning[3])
            if pieces.traded[piece]:
                change, any_traded = change + cost, True
        if not any_traded or change > before + TOLERANCE:
            continue
        _relink(nodes, rules, state, pieces, length, first, second)
        disturbed = True
        if rules.by_path:
            change += _path_cost(rules, state, weights, first, second) - before
        if change < TOLERANCE:
            return change < -TOLERANCE
    if disturbed:
        for piece in range(count):
            pieces.traded[piece] = False
        _relink(nodes, rules, state, pieces, length, first, second)
    return False


@bare_kernel
def _cut(
    nodes: Nodes, rules: Rules, state: State, weights: Weights, pieces: Pieces, first: int, second: int
) -> tuple[int, int]:
    """Fill in the pieces; return how many workings and pieces there are. The piece before any meeting is not traded."""
    following, bars, pairs, tallies = state.next, weights.bars, rules.pairs, weights.tallies
    here, there = nodes.workings + first, nodes.workings + second
    length, piece, change = 0, 0, 0.0
    while following[here] != nodes.end or following[there] != nodes.end:
        if can_exchange(nodes, following, here, there):
            pieces.change[piece] = change
            piece, change = piece + 1, 0.0
        # Workings are numbered in order of departure, and the end after them all.
        of_second = following[there] < following[here]
        if of_second:
            working = there = following[there]
        else:
            working = here = following[here]
        pieces.workings[length], pieces.piece[length], pieces.of_second[length] = working, piece, of_second
        length += 1
        if piece:
            cost = _cost_of_moving(bars, pairs, tallies, working, first, second)
            change += -cost if of_second else cost
    change += _cost_of_moving(bars, pairs, tallies, nodes.ending[here], first, second)
    pieces.change[piece] = change - _cost_of_moving(bars, pairs, tallies, nodes.ending[there], first, second)
    return length, piece + 1


@bare_kernel
def _cost_of_moving(bars: Array, pairs: Array, tallies: Array, column: int, giver: int, taker: int) -> float:
    cost = float(bars[taker, column] - bars[giver, column])
    for tally in range(pairs.shape[2]):
        cost += tallies[PAIRED + tally] * (pairs[taker, column, tally] - pairs[giver, column, tally])
    return cost


@bare_kernel
def _relink(nodes: Nodes, rules: Rules, state: State, pieces: Pieces, length: int, first: int, second: int) -> None:
    here, there = nodes.workings + first, nodes.workings + second
    for at in range(length):
        working = pieces.workings[at]
        if pieces.of_second[at] != pieces.traded[pieces.piece[at]]:
            state.next[there], there = working, working
        else:
            state.next[here], here = working, working
    state.next[here] = state.next[there] = nodes.end
    measure(nodes, rules, state, first)
    measure(nodes, rules, state, second)


@bare_kernel
def _path_cost(rules: Rules, state: State, weights: Weights, first: int, second: int) -> float:
    """The part of two units' cost that is not a sum over their workings."""
    cost = 0.0
    for unit in (first, second):
        cost += weights.tallies[WORKED] * state.amounts[unit, WORKED]
        for fault in range(SPARE_RUN, FAULTS):
            amount = state.amounts[unit, fault]
            if rules.soft[fault]:
                cost += weights.tallies[PAIRED] * rules.soft[fault] * amount
            else:
                cost += weights.faults[unit, fault] * severity(amount, rules.steepness[fault])
    return cost


@bare_kernel
def _add_weight(nodes: Nodes, rules: Rules, state: State, weights: Weights, unit: int) -> None:
    node = nodes.workings + unit
    while state.next[node] != nodes.end:
        node = state.next[node]
        weights.bars[unit, node] += rules.barred[unit, node]
    weights.bars[unit, nodes.ending[node]] += rules.barred[unit, nodes.ending[node]]
    for fault in range(SPARE_RUN, FAULTS):
        weights.faults[unit, fault] += state.amounts[unit, fault] > 0
    for column in range(WORKED, len(state.totals)):
        if state.totals[column] > rules.caps[column]:
            weights.tallies[column] += weights.tuning[2] * rules.steepness[column]


@bare_kernel
def _fade(rules: Rules, weights: Weights) -> None:
    kept = weights.tuning[1]
    for unit in range(len(weights.bars)):
        for column in range(weights.bars.shape[1]):
            base = rules.barred[unit, column]
            weights.bars[unit, column] = base + (weights.bars[unit, column] - base) * kept
        for fault in range(FAULTS):
            weights.faults[unit, fault] = 1 + (weights.faults[unit, fault] - 1) * kept
    for column in range(WORKED, len(weights.tallies)):
        weights.tallies[column] *= kept
