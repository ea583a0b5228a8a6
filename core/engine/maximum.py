"""`target == max(items)`, on bounds."""

from collections.abc import Sequence

from planloom.core.engine.layout import Layout, Operand
from planloom.core.engine.memory import BODY, BOUND_MOVED, MAXIMUM, QUICK_QUEUE, WORK
from planloom.core.engine.variables import HIGH, LOW, narrow
from planloom.core.kernels import Array, bare_kernel

# Each item is a variable, and what turns its positions into the target's.
TARGET, COUNT, ITEMS = range(BODY, BODY + 3)


def post_maximum(layout: Layout, items: Sequence[Operand], target: Operand) -> None:
    """All operands are over ranges."""
    cells = [cell for item in items for cell in (item.variable, item.codes[0] - target.codes[0])]
    maximum = layout.propagator(MAXIMUM, QUICK_QUEUE, [target.variable, len(items), *cells])
    layout.watch(maximum, (operand.variable for operand in (target, *items)), BOUND_MOVED)


@bare_kernel
def propagate_maximum(memory: Array, maximum: int) -> None:
    target, count = memory[maximum + TARGET], memory[maximum + COUNT]
    low, high = memory[target + LOW], memory[target + HIGH]
    least, most = low, low - 1
    reaching = leader = 0
    memory[WORK] += count >> 2
    for at in range(maximum + ITEMS, maximum + ITEMS + 2 * count, 2):
        item, shift = memory[at], memory[at + 1]
        narrow(memory, item, memory[item + LOW], high - shift)
        least, most = max(least, memory[item + LOW] + shift), max(most, memory[item + HIGH] + shift)
        if memory[item + HIGH] + shift >= low:
            reaching, leader = reaching + 1, at
    if reaching == 1:
        narrow(memory, memory[leader], low - memory[leader + 1], high - memory[leader + 1])
    narrow(memory, target, least, most)
