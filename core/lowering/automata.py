"""Automata and tables as chains of derived states, so that a change is followed only as far as it matters."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from planloom.core.lowering.blueprint import Steps

Transitions = Mapping[tuple[int, int], int]


class Chain(NamedTuple):
    """A link is `stride * state`, plus 1 if the last value had no transition.

    `follow` maps a link plus a symbol to the next link, `fault` a link to that 1, and `rejection` the last link to 1
    unless it accepts. After a fault the run goes on as if the value had been a good one.
    """

    symbol: Steps
    follow: Steps
    fault: Steps
    rejection: Steps


def chain(transitions: Transitions, accepting: Collection[int]) -> Chain:
    onward = _ways_to_accept(transitions, accepting)
    live = {key: state for key, state in transitions.items() if state in onward}
    # Symbols are even, which leaves room for the fault. Symbol 0 is any value without transitions.
    symbols = {code: 2 * rank for rank, code in enumerate(sorted({code for _, code in live}), start=1)}
    stride = 2 * len(symbols) + 4
    states = sorted({0, *onward})
    faulty = {state: stride * onward.get(state, state) + 1 for state in states}
    points = {stride * state: faulty[state] for state in states}
    points |= {stride * state + symbols[code] + 2: faulty[state] for state, code in live}
    points |= {stride * state + symbols[code]: stride * following for (state, code), following in live.items()}
    starts = sorted(points)
    return Chain(
        Steps.of_table(symbols),
        Steps(starts, [points[start] for start in starts]),
        Steps.of_table({stride * state + 1: 1 for state in states}),
        Steps([stride * state for state in states], [int(state not in accepting) for state in states]),
    )


def _ways_to_accept(transitions: Transitions, accepting: Collection[int]) -> dict[int, int]:
    """For each state that can still accept, the next state on a shortest way there."""
    sources = defaultdict(list)
    for (state, _), following in transitions.items():
        sources[following].append(state)
    onward: dict[int, int] = {}
    queue = sorted(accepting)
    for following in queue:
        for state in sources[following]:
            if state not in onward:
                onward[state] = following
                queue += [state] * (state not in accepting)
    return {state: state for state in accepting} | onward


def trie(rows: Iterable[Sequence[int]]) -> tuple[Transitions, set[int]]:
    """The transitions and accepting states of an automaton that reads just these rows."""
    transitions: dict[tuple[int, int], int] = {}
    accepting = set()
    for row in rows:
        state = 0
        for code in row:
            state = transitions.setdefault((state, code), len(transitions) + 1)
        accepting.add(state)
    return transitions, accepting
