"""The engine's whole state is one array of integers, so that kernels are cheap to call and a search is cheap to copy.

It holds a header, then a record for each variable and propagator, then the trail. A record is known by its address,
and `memory[record + FIELD]` is one of its fields. The address 0 means none.
"""

from planloom.core.kernels import Array, bare_kernel

# The header. A queue is two cells: its first record and its last. Earlier queues are emptied first.
FAILED, EPOCH, TRAIL_TOP, EPOCH_ROOM, WORK, CALLER = range(1, 7)
VARIABLE_QUEUE, VIEW_QUEUE, QUICK_QUEUE, SLOW_QUEUE, PYTHON_QUEUE, HEADER_SIZE = range(7, 19, 2)

# Every record starts with these. Three cells from STATE are restored by `undo`; its own fields start at BODY.
SAVED_IN, NEXT, QUEUE, KIND, STATE = range(5)
BODY = STATE + 3
ENTRY_SIZE = 4
END = -1

VARIABLE, LOOKUP, LINEAR, MAXIMUM, ALL_DIFFERENT, ELEMENT, TABLE, CIRCUIT = range(8)
PRODUCT, NO_OVERLAP, CUMULATIVE, SCRIPT = range(8, 12)

# What a propagator waits for. Each event includes the ones before it.
ANY_CHANGE, BOUND_MOVED, FIXED = range(3)


@bare_kernel
def save(memory: Array, record: int) -> None:
    """Put a record's state on the trail before changing it. Once between two marks is enough."""
    if memory[record + SAVED_IN] != memory[EPOCH]:
        memory[record + SAVED_IN] = memory[EPOCH]
        top = memory[TRAIL_TOP]
        memory[top] = record
        for cell in range(ENTRY_SIZE - 1):
            memory[top + 1 + cell] = memory[record + STATE + cell]
        memory[TRAIL_TOP] = top + ENTRY_SIZE


@bare_kernel
def has_room(memory: Array) -> bool:
    """Whether the trail could take every record once more, which `mark` requires."""
    return bool(memory[TRAIL_TOP] + memory[EPOCH_ROOM] <= len(memory))


@bare_kernel
def mark(memory: Array) -> int:
    """A point to come back to. Take it only at a fixpoint."""
    memory[EPOCH] += 1
    top: int = memory[TRAIL_TOP]
    return top


@bare_kernel
def undo(memory: Array, point: int) -> None:
    while dequeue(memory):
        pass
    top = memory[TRAIL_TOP]
    while top > point:
        top -= ENTRY_SIZE
        record = memory[top]
        for cell in range(ENTRY_SIZE - 1):
            memory[record + STATE + cell] = memory[top + 1 + cell]
    memory[TRAIL_TOP] = top
    memory[EPOCH] += 1
    memory[FAILED] = 0


@bare_kernel
def enqueue(memory: Array, record: int) -> None:
    if not memory[record + NEXT]:
        queue = memory[record + QUEUE]
        memory[record + NEXT] = END
        if memory[queue] == END:
            memory[queue] = record
        else:
            memory[memory[queue + 1] + NEXT] = record
        memory[queue + 1] = record


@bare_kernel
def dequeue(memory: Array) -> int:
    """The most urgent waiting record, or 0."""
    for queue in range(VARIABLE_QUEUE, HEADER_SIZE, 2):
        record: int = memory[queue]
        if record != END:
            memory[queue] = memory[record + NEXT]
            memory[record + NEXT] = 0
            return record
    return 0
