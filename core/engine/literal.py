"""Booleans for "this variable is at this position". They follow their variable without a queued propagator."""

from planloom.core.engine.layout import Layout
from planloom.core.engine.variables import (
    FOLLOWED,
    LITERALS,
    LOW,
    MEMBERS,
    OLD_SIZE,
    SIZE,
    SOURCE,
    SOURCE_POSITION,
    narrow,
    remove,
)
from planloom.core.kernels import Array, bare_kernel


def literal_of(layout: Layout, variable: int, position: int) -> int:
    """The Boolean for a position of a listed variable that has several."""
    cells = layout.cells
    if not cells[variable + LITERALS]:
        cells[variable + LITERALS] = layout.block([0] * layout.size(variable))
        cells[variable + FOLLOWED] = 1
    slot = cells[variable + LITERALS] + position
    if not cells[slot]:
        cells[slot] = boolean = layout.variable(2)
        cells[boolean + SOURCE], cells[boolean + SOURCE_POSITION] = variable, position
    return cells[slot]


@bare_kernel
def update_literals(memory: Array, variable: int) -> None:
    """Settle the Booleans of the positions just lost, and of the last one left."""
    literals, members, size = memory[variable + LITERALS], memory[variable + MEMBERS], memory[variable + SIZE]
    for place in range(size if size > 1 else 0, memory[variable + OLD_SIZE]):
        boolean = memory[literals + memory[members + place]]
        if boolean:
            truth = int(place < size)
            narrow(memory, boolean, truth, truth)


@bare_kernel
def update_source(memory: Array, boolean: int) -> None:
    source, position = memory[boolean + SOURCE], memory[boolean + SOURCE_POSITION]
    if memory[boolean + LOW]:
        narrow(memory, source, position, position)
    else:
        remove(memory, source, position)
