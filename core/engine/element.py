"""`target == items[index]` for variable items, on their bounds. With constant items it is a table instead."""

from collections.abc import Sequence

from planloom.core.engine.layout import Layout, Operand
from planloom.core.engine.memory import ANY_CHANGE, BODY, BOUND_MOVED, ELEMENT, SLOW_QUEUE, WORK
from planloom.core.engine.terms import listed
from planloom.core.engine.variables import HIGH, LOW, SIZE, contains, narrow, remove
from planloom.core.kernels import Array, bare_kernel

# For each position of the index: the item (0 for none), and what turns its positions into the target's.
INDEX, TARGET, ITEMS = range(BODY, BODY + 3)


def post_element(layout: Layout, index: Operand, items: Sequence[Operand], target: Operand) -> None:
    """The items and the target are over ranges."""
    index = listed(layout, index, range(len(items)))
    entries = [(item.variable, item.codes[0] - target.codes[0]) for item in items]
    cells = [cell for code in index.codes for cell in (entries[code] if 0 <= code < len(items) else (0, 0))]
    element = layout.propagator(ELEMENT, SLOW_QUEUE, [index.variable, target.variable, *cells])
    layout.watch(element, [index.variable], ANY_CHANGE)
    layout.watch(element, (operand.variable for operand in (target, *items)), BOUND_MOVED)


@bare_kernel
def propagate_element(memory: Array, element: int) -> None:
    index, target = memory[element + INDEX], memory[element + TARGET]
    low, high = memory[target + LOW], memory[target + HIGH]
    least, most = high + 1, low - 1
    memory[WORK] += memory[index + SIZE] >> 2
    for position in range(memory[index + LOW], memory[index + HIGH] + 1):
        if not contains(memory, index, position):
            continue
        item, shift = memory[element + ITEMS + 2 * position], memory[element + ITEMS + 2 * position + 1]
        if not item or memory[item + LOW] + shift > high or memory[item + HIGH] + shift < low:
            remove(memory, index, position)
            continue
        if memory[index + SIZE] == 1:
            narrow(memory, item, low - shift, high - shift)
        least, most = min(least, memory[item + LOW] + shift), max(most, memory[item + HIGH] + shift)
    narrow(memory, target, least, most)
