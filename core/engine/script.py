"""A propagator written in Python. The compiled loop hands over to it once the built-in ones are done."""

from collections.abc import Iterable

from planloom.core.engine.layout import Layout
from planloom.core.engine.memory import ANY_CHANGE, BODY, FIXED, PYTHON_QUEUE, SCRIPT, STATE
from planloom.core.engine.variables import SIZE
from planloom.core.kernels import Array, bare_kernel

# Which of the propagator's saved states is the current one.
VERSION = STATE
MOST_OPEN, COUNT, VARIABLES = range(BODY, BODY + 3)


def post_script(layout: Layout, variables: Iterable[int], *, eager: bool) -> int:
    """An eager script hears of every change; any other waits until at most one variable is open."""
    distinct = list(dict.fromkeys(variables))
    for variable in distinct:
        layout.try_holes(variable)
    script = layout.propagator(SCRIPT, PYTHON_QUEUE, [len(distinct) if eager else 1, len(distinct), *distinct])
    layout.watch(script, distinct, ANY_CHANGE if eager else FIXED)
    return script


@bare_kernel
def is_ready(memory: Array, script: int) -> bool:
    still_open = 0
    for at in range(script + VARIABLES, script + VARIABLES + memory[script + COUNT]):
        still_open += memory[memory[at] + SIZE] > 1
    return bool(still_open <= memory[script + MOST_OPEN])
