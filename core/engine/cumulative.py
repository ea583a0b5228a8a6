"""A cumulative resource, by its timetable: a task surely runs from its latest start to its earliest end."""

from collections.abc import Sequence

from planloom.core.engine.layout import Layout, Operand
from planloom.core.engine.memory import CUMULATIVE, FAILED, WORK
from planloom.core.engine.no_overlap import post_no_overlap
from planloom.core.engine.tasks import (
    CAPACITY,
    COUNT,
    DEMAND,
    EARLIEST_END,
    IS_SURE,
    LATEST_START,
    LEAST_LENGTH,
    NEVER,
    NOTE,
    PUSHED_TO,
    TASK_SIZE,
    TASKS,
    TaskOperands,
    post_tasks,
    push,
    survey,
)
from planloom.core.engine.variables import highest, lowest, narrow_number
from planloom.core.kernels import Array, bare_kernel

# The load from the time in a task's LATEST_START or EARLIEST_END up to the next such time is noted this much later.
LOAD = NOTE - LATEST_START


def post_cumulative(
    layout: Layout, tasks: Sequence[TaskOperands], demands: Sequence[Operand], capacity: Operand
) -> None:
    users = [(task, demand) for task, demand in zip(tasks, demands, strict=True) if demand.codes[-1] > 0]
    post_tasks(layout, CUMULATIVE, [(*task, demand) for task, demand in users], [LATEST_START, EARLIEST_END], capacity)
    # No two of those that need over half can run together, which edge finding makes more of.
    large = [task for task, demand in users if 2 * demand.codes[0] > capacity.codes[-1] and task.length.codes[0] > 0]
    post_no_overlap(layout, large)


@bare_kernel
def propagate_cumulative(memory: Array, propagator: int) -> None:
    count, first = memory[propagator + COUNT], memory[propagator + TASKS]
    memory[WORK] += count * count >> 2
    for mirrored in range(2):
        order = survey(memory, propagator, mirrored, 2 * count)
        load = peak = 0
        for place in range(order, order + 2 * count - 1):
            event = memory[place]
            field = (event - first) % TASK_SIZE
            task = event - field
            if memory[task + IS_SURE] and memory[task + LATEST_START] < memory[task + EARLIEST_END]:
                load += lowest(memory, task + DEMAND) * (1 if field == LATEST_START else -1)
            memory[event + LOAD] = load if memory[memory[place + 1]] > memory[event] else 0
            peak = max(peak, memory[event + LOAD])
        narrow_number(memory, propagator + CAPACITY, peak, NEVER)
        if memory[FAILED]:
            return
        capacity = highest(memory, propagator + CAPACITY)
        for task in range(first, first + TASK_SIZE * count, TASK_SIZE):
            room = capacity - lowest(memory, task + DEMAND)
            if memory[task + LEAST_LENGTH] and room < peak:
                memory[task + PUSHED_TO] = NEVER if room < 0 else _first_fit(memory, order, 2 * count, task, room)
        push(memory, propagator, mirrored)


@bare_kernel
def _first_fit(memory: Array, order: int, events: int, task: int, room: int) -> int:
    """The earliest start at which the others' load stays within `room`."""
    time: int = memory[task + PUSHED_TO]
    for place in range(order, order + events - 1):
        since, until = memory[memory[place]], memory[memory[place + 1]]
        if since >= max(time + memory[task + LEAST_LENGTH], memory[task + EARLIEST_END]):
            break
        is_own = memory[task + IS_SURE] and memory[task + LATEST_START] <= since < memory[task + EARLIEST_END]
        if until > time and not is_own and memory[memory[place] + LOAD] > room:
            time = until
    return time
