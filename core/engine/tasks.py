"""The intervals of a scheduling propagator. It pushes their starts forward, and then does so again in mirrored time."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planloom.core.engine.layout import Layout, Operand
from planloom.core.engine.memory import BODY, BOUND_MOVED, SLOW_QUEUE
from planloom.core.engine.variables import highest, lowest, narrow_number
from planloom.core.kernels import Array, bare_kernel

# The propagator. ORDERS has a list of addresses for each direction of time, which stays nearly sorted between runs.
COUNT, TASKS, ORDERS, CAPACITY = BODY, BODY + 1, BODY + 2, BODY + 4
# A task: five numbers, and then what `survey` notes of them in the present direction.
START, LENGTH, END, PRESENT, DEMAND = range(0, 10, 2)
EARLIEST_START, LATEST_START, EARLIEST_END, LATEST_END, LEAST_LENGTH, IS_SURE, PUSHED_TO = range(10, 17)
# Two cells for the propagator's own use.
NOTE, TASK_SIZE = 17, 19
NEVER = 2**62


class TaskOperands(NamedTuple):
    """All are over ranges."""

    start: Operand
    length: Operand
    end: Operand
    present: Operand


def post_tasks(
    layout: Layout, kind: int, tasks: Sequence[Sequence[Operand]], sorted_by: Sequence[int], *more: Operand
) -> None:
    """The orders list the addresses of each task's fields `sorted_by`."""
    first = layout.block(cell for task in tasks for cell in _padded(n for operand in task for n in operand.number))
    entries = [first + TASK_SIZE * number + field for number in range(len(tasks)) for field in sorted_by]
    body = [len(tasks), first, layout.block(entries), layout.block(entries), *(n for each in more for n in each.number)]
    propagator = layout.propagator(kind, SLOW_QUEUE, body)
    layout.watch(propagator, (operand.variable for task in (*tasks, more) for operand in task), BOUND_MOVED)


def _padded(cells: Iterable[int]) -> list[int]:
    return [*cells, *[0] * TASK_SIZE][:TASK_SIZE]


@bare_kernel
def survey(memory: Array, propagator: int, mirrored: int, entries: int) -> int:
    """Note each task's bounds, and sort this direction's order, whose address is returned."""
    first = memory[propagator + TASKS]
    for task in range(first, first + TASK_SIZE * memory[propagator + COUNT], TASK_SIZE):
        for step in range(2):
            number = task + (END if step != mirrored else START)
            low, high = lowest(memory, number), highest(memory, number)
            memory[task + EARLIEST_START + 2 * step] = -high if mirrored else low
            memory[task + LATEST_START + 2 * step] = -low if mirrored else high
        memory[task + LEAST_LENGTH] = lowest(memory, task + LENGTH)
        memory[task + IS_SURE] = lowest(memory, task + PRESENT)
        memory[task + PUSHED_TO] = memory[task + EARLIEST_START]
    order: int = memory[propagator + ORDERS + mirrored]
    for place in range(order + 1, order + entries):
        entry, at = memory[place], place
        while at > order and memory[memory[at - 1]] > memory[entry]:
            memory[at] = memory[at - 1]
            at -= 1
        memory[at] = entry
    return order


@bare_kernel
def push(memory: Array, propagator: int, mirrored: int) -> None:
    """Start each task no earlier than it was pushed to. One that may be absent keeps its bounds, or is left out."""
    first = memory[propagator + TASKS]
    for task in range(first, first + TASK_SIZE * memory[propagator + COUNT], TASK_SIZE):
        time = memory[task + PUSHED_TO]
        if time > memory[task + LATEST_START]:
            narrow_number(memory, task + PRESENT, 0, 0)
        elif memory[task + IS_SURE] and mirrored:
            narrow_number(memory, task + END, -NEVER, -time)
        elif memory[task + IS_SURE]:
            narrow_number(memory, task + START, time, NEVER)
