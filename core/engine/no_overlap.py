"""No overlap, by detectable precedences and by edge finding with its overload check, each in quadratic time."""

from collections.abc import Sequence

from planloom.core.engine.layout import Layout
from planloom.core.engine.memory import FAILED, NO_OVERLAP, WORK
from planloom.core.engine.tasks import (
    COUNT,
    EARLIEST_END,
    EARLIEST_START,
    IS_SURE,
    LATEST_END,
    LATEST_START,
    LEAST_LENGTH,
    NEVER,
    NOTE,
    PUSHED_TO,
    TaskOperands,
    post_tasks,
    push,
    survey,
)
from planloom.core.kernels import Array, bare_kernel


def post_no_overlap(layout: Layout, tasks: Sequence[TaskOperands]) -> None:
    if len(tasks) > 1:
        post_tasks(layout, NO_OVERLAP, tasks, [EARLIEST_START])


@bare_kernel
def propagate_no_overlap(memory: Array, propagator: int) -> None:
    count = memory[propagator + COUNT]
    memory[WORK] += count * count >> 1
    for mirrored in range(2):
        order = survey(memory, propagator, mirrored, count)
        for place in range(order, order + count):
            task = memory[place] - EARLIEST_START
            _follow_predecessors(memory, order, count, task)
            if memory[task + IS_SURE]:
                _find_edges(memory, order, count, memory[task + LATEST_END])
        if memory[FAILED]:
            return
        push(memory, propagator, mirrored)


@bare_kernel
def _follow_predecessors(memory: Array, order: int, count: int, task: int) -> None:
    """A task starts after all those that must start before it can end."""
    all_done, time = -NEVER, memory[task + PUSHED_TO]
    for place in range(order, order + count):
        other = memory[place] - EARLIEST_START
        if other != task and memory[other + IS_SURE] and memory[other + LATEST_START] < memory[task + EARLIEST_END]:
            all_done = max(all_done, memory[other + EARLIEST_START]) + memory[other + LEAST_LENGTH]
            time = max(time, all_done, memory[other + EARLIEST_END])
    memory[task + PUSHED_TO] = time


@bare_kernel
def _find_edges(memory: Array, order: int, count: int, deadline: int) -> None:
    """A task that does not fit before the deadline, beside some that are due by then, comes after them all."""
    work, all_done = 0, -NEVER
    for place in range(order + count - 1, order - 1, -1):
        task = memory[place] - EARLIEST_START
        if memory[task + IS_SURE] and memory[task + LATEST_END] <= deadline:
            work += memory[task + LEAST_LENGTH]
            all_done = max(all_done, memory[task + EARLIEST_START] + work)
        memory[task + NOTE] = all_done  # when the due tasks from this place on can all be done
    if all_done > deadline:
        memory[FAILED] = 1
        return
    earlier_done = -NEVER
    for place in range(order, order + count):
        task = memory[place] - EARLIEST_START
        start, length = memory[task + EARLIEST_START], memory[task + LEAST_LENGTH]
        if memory[task + IS_SURE] and memory[task + LATEST_END] <= deadline:
            earlier_done = max(earlier_done, start + work)
            work -= length
        elif earlier_done + length > deadline:
            memory[task + PUSHED_TO] = max(memory[task + PUSHED_TO], all_done)
        elif start + work + length > deadline:
            memory[task + PUSHED_TO] = max(memory[task + PUSHED_TO], memory[task + NOTE])
