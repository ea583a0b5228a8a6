"""Two units cut their paths wherever they meet, and trade each piece that is cheaper on the other."""

from typing import NamedTuple

from planloom.core.kernels import Array, bare_kernel, random_below
from planloom.core.ledger import Ledger, change, undo
from planloom.domains.stock.search.arrays import Nodes, Rules, State
from planloom.domains.stock.search.paths import can_exchange, measure
from planloom.domains.stock.search.weighting import (
    TOLERANCE,
    Weights,
    add_weight,
    cost_of_moving,
    ledger_cost,
    ledger_keep,
    paths_cost,
    trouble,
)

# How many other ways to trade two paths are measured, when the rules on whole paths or the ledger are in play.
TRIES = 4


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
def trade(
    nodes: Nodes,
    rules: Rules,
    state: State,
    weights: Weights,
    ledger: Ledger | None,
    pieces: Pieces,
    steps: int,
    random: Array,
) -> int:
    """Take up to `steps` steps, or fewer if no fault or excess is left; return how many."""
    units = len(state.last)
    for step in range(steps):
        unit, focus, _ = trouble(rules, state, ledger, random)
        if unit < 0:
            return step
        offset, improved = random_below(random, units), False
        for turn in range(units):
            other = (offset + turn) % units
            if other == unit:
                continue
            length, count = _cut(nodes, rules, state, weights, pieces, unit, other)
            if count > 1 and _trade_pair(
                nodes, rules, state, weights, ledger, pieces, length, count, unit, other, focus, random
            ):
                improved = True
                break
        if not improved:
            add_weight(nodes, rules, state, weights, ledger, unit, random)
    return steps


@bare_kernel
def _trade_pair(
    nodes: Nodes,
    rules: Rules,
    state: State,
    weights: Weights,
    ledger: Ledger | None,
    pieces: Pieces,
    length: int,
    count: int,
    first: int,
    second: int,
    focus: int,
    random: Array,
) -> bool:
    """Trade what lowers the weighted cost, and by chance what leaves it equal. Returns whether it fell."""
    before, disturbed, blamed = paths_cost(rules, state, weights, first, second), False, 0
    for at in range(length * (focus >= 0)):
        blamed = pieces.piece[at] if pieces.workings[at] == focus else blamed
    for attempt in range(1 + min(TRIES, 2 * count - 3) if rules.by_path or len(rules.accounts) else 1):
        # First the best trade piece by piece; then one piece, a run of pieces, or the whole tail.
        start = blamed if blamed and attempt <= TRIES // 2 else 1 + random_below(random, count - 1)
        end = start + 1 + random_below(random, count - start) * random_below(random, 2)
        rise, any_traded = 0.0, False
        for piece in range(1, count):
            cost = pieces.change[piece]
            if attempt:
                pieces.traded[piece] = start <= piece < end
            else:
                pieces.traded[piece] = cost < -TOLERANCE or (cost < TOLERANCE and random_below(random, 2) == 0)
            if pieces.traded[piece]:
                rise, any_traded = rise + cost, True
        if ledger is not None and any_traded:
            for at in range(length):
                if pieces.traded[pieces.piece[at]]:
                    change(ledger, pieces.workings[at], first if pieces.of_second[at] else second)
            rise += ledger_cost(rules, weights, ledger)
        if any_traded and rise <= before + TOLERANCE:
            _relink(nodes, rules, state, pieces, length, first, second)
            disturbed = True
            rise += paths_cost(rules, state, weights, first, second) - before
            if rise < TOLERANCE:
                ledger_keep(rules, state, ledger)
                return rise < -TOLERANCE
        undo(ledger)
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
    length, piece, rise = 0, 0, 0.0
    while following[here] != nodes.end or following[there] != nodes.end:
        if can_exchange(nodes, following, here, there):
            pieces.change[piece] = rise
            piece, rise = piece + 1, 0.0
        # Workings are numbered in order of departure, and the end after them all.
        of_second = following[there] < following[here]
        if of_second:
            working = there = following[there]
        else:
            working = here = following[here]
        pieces.workings[length], pieces.piece[length], pieces.of_second[length] = working, piece, of_second
        length += 1
        if piece:
            cost = cost_of_moving(bars, pairs, tallies, working, first, second)
            rise += -cost if of_second else cost
    rise += cost_of_moving(bars, pairs, tallies, nodes.ending[here], first, second)
    pieces.change[piece] = rise - cost_of_moving(bars, pairs, tallies, nodes.ending[there], first, second)
    return length, piece + 1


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
    measure(nodes, rules, state, None, first)
    measure(nodes, rules, state, None, second)
