"""The event loop: changed variables wake propagators, which change variables, until nothing is left to do."""

from planloom.core.engine.all_different import propagate_all_different
from planloom.core.engine.circuit import propagate_circuit
from planloom.core.engine.cumulative import propagate_cumulative
from planloom.core.engine.element import propagate_element
from planloom.core.engine.linear import propagate_linear, update_sums
from planloom.core.engine.literal import update_literals, update_source
from planloom.core.engine.lookup import propagate_lookup
from planloom.core.engine.maximum import propagate_maximum
from planloom.core.engine.memory import (
    ALL_DIFFERENT,
    ANY_CHANGE,
    BOUND_MOVED,
    CALLER,
    CIRCUIT,
    CUMULATIVE,
    ELEMENT,
    FAILED,
    FIXED,
    KIND,
    LINEAR,
    LOOKUP,
    MAXIMUM,
    NO_OVERLAP,
    PRODUCT,
    SCRIPT,
    TABLE,
    VARIABLE,
    WORK,
    dequeue,
    enqueue,
)
from planloom.core.engine.no_overlap import propagate_no_overlap
from planloom.core.engine.product import propagate_product
from planloom.core.engine.script import is_ready
from planloom.core.engine.table import propagate_table
from planloom.core.engine.variables import HIGH, LITERALS, LOW, OLD_HIGH, OLD_LOW, SIZE, SOURCE, WATCHERS
from planloom.core.kernels import Array, bare_kernel

# Why the loop returned. After PAUSED, or after running the script in CALLER for CALLING, call it again.
STABLE, DEAD_END, PAUSED, CALLING = range(4)


@bare_kernel
def run_to_fixpoint(memory: Array, work_limit: int, relations: bool | None, schedules: bool | None) -> int:
    """The last two are the model's wings. Numba leaves out what stands behind a None, so that a model without such
    propagators does not wait for them to compile."""
    while not memory[FAILED]:
        if memory[WORK] >= work_limit:
            return PAUSED
        record = dequeue(memory)
        if not record:
            return STABLE
        memory[WORK] += 1
        kind = memory[record + KIND]
        if kind == VARIABLE:
            _announce(memory, record)
        elif kind == LOOKUP:
            propagate_lookup(memory, record)
        elif kind == LINEAR:
            propagate_linear(memory, record)
        elif kind == ALL_DIFFERENT:
            propagate_all_different(memory, record)
        elif kind == MAXIMUM:
            propagate_maximum(memory, record)
        elif kind == SCRIPT and is_ready(memory, record):
            memory[CALLER] = record
            return CALLING
        if relations is not None:
            if kind == TABLE:
                propagate_table(memory, record)
            elif kind == ELEMENT:
                propagate_element(memory, record)
            elif kind == CIRCUIT:
                propagate_circuit(memory, record)
            elif kind == PRODUCT:
                propagate_product(memory, record)
        if schedules is not None:
            if kind == NO_OVERLAP:
                propagate_no_overlap(memory, record)
            elif kind == CUMULATIVE:
                propagate_cumulative(memory, record)
    return DEAD_END


@bare_kernel
def _announce(memory: Array, variable: int) -> None:
    event = ANY_CHANGE
    if memory[variable + LOW] != memory[variable + OLD_LOW] or memory[variable + HIGH] != memory[variable + OLD_HIGH]:
        event = FIXED if memory[variable + SIZE] == 1 else BOUND_MOVED
        update_sums(memory, variable)
    if memory[variable + LITERALS]:
        update_literals(memory, variable)
    if memory[variable + SOURCE]:
        update_source(memory, variable)
    at = memory[variable + WATCHERS]
    while memory[at]:
        if event >= memory[at + 1]:
            enqueue(memory, memory[at])
        at += 2
