"""An automaton as a chain of (state, value, next state) tables, which removes every value that no path uses."""

from collections.abc import Sequence

from planloom.core.engine.layout import Layout, Operand
from planloom.core.engine.table import post_rows
from planloom.core.engine.terms import listed
from planloom.core.model.constraints import Automaton


def post_automaton(layout: Layout, automaton: Automaton, operands: Sequence[Operand]) -> None:
    states = [layout.variable(automaton.states) for _ in range(len(operands) + 1)]
    for state in states:
        layout.allow_holes(state)
    post_rows(layout, states[:1], [[0]])
    post_rows(layout, states[-1:], [[state] for state in sorted(automaton.accepting)])
    moves: dict[Sequence[int], list[tuple[int, int, int]]] = {}
    for step, given in enumerate(operands):
        operand = listed(layout, given, (code for _, code in automaton.transitions))
        if operand.codes not in moves:
            moves[operand.codes] = [
                (state, position, following)
                for (state, code), following in automaton.transitions.items()
                if (position := operand.position(code)) is not None
            ]
        post_rows(layout, [states[step], operand.variable, states[step + 1]], moves[operand.codes])
