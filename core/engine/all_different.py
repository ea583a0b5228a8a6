"""All-different: the value of each fixed member is taken from the others."""

from collections.abc import Sequence

from planloom.core.engine.layout import Layout, Operand
from planloom.core.engine.memory import ALL_DIFFERENT, BODY, FAILED, FIXED, QUICK_QUEUE, STATE, WORK, save
from planloom.core.engine.variables import LOW, SIZE, contains, remove
from planloom.core.kernels import Array, bare_kernel

# The members whose value has been taken from the others stand first.
DONE = STATE
COUNT, HAS_WIDE_MEMBER, ENTRIES = range(BODY, BODY + 3)
# A member. CODES is 0 when they form a range.
VARIABLE, FIRST_CODE, CODES, CODE_COUNT = range(4)


def post_all_different(layout: Layout, operands: Sequence[Operand]) -> None:
    wide = [operand for operand in operands if not layout.try_holes(operand.variable)]
    if not wide and len(set().union(*{operand.codes for operand in operands})) < len(operands):
        layout.contradict()
    members = [
        layout.block([variable, codes[0], 0 if isinstance(codes, range) else layout.shared_block(codes), len(codes)])
        for variable, codes in operands
    ]
    propagator = layout.propagator(ALL_DIFFERENT, QUICK_QUEUE, [len(members), bool(wide), *members])
    layout.watch(propagator, (operand.variable for operand in operands), FIXED)


@bare_kernel
def propagate_all_different(memory: Array, propagator: int) -> None:
    entries, count, done = propagator + ENTRIES, memory[propagator + COUNT], memory[propagator + DONE]
    for place in range(done, count):
        member = memory[entries + place]
        variable = memory[member + VARIABLE]
        if memory[variable + SIZE] > 1:
            continue
        memory[entries + place], memory[entries + done] = memory[entries + done], member
        done += 1
        position, codes = memory[variable + LOW], memory[member + CODES]
        code = memory[codes + position] if codes else memory[member + FIRST_CODE] + position
        # A member without holes may still hold a value that was taken earlier.
        for other in range(0 if memory[propagator + HAS_WIDE_MEMBER] else done, count):
            if other != done - 1:
                _remove_code(memory, memory[entries + other], code)
        memory[WORK] += count >> 2
        if memory[FAILED]:
            return
    save(memory, propagator)
    memory[propagator + DONE] = done


@bare_kernel
def _remove_code(memory: Array, member: int, code: int) -> None:
    codes, position = memory[member + CODES], code - memory[member + FIRST_CODE]
    if codes:
        position, last = 0, memory[member + CODE_COUNT] - 1
        while position < last:
            middle = (position + last) >> 1
            if memory[codes + middle] < code:
                position = middle + 1
            else:
                last = middle
        if memory[codes + position] != code:
            return
    if contains(memory, memory[member + VARIABLE], position):  # mostly not, and this test is inlined
        remove(memory, memory[member + VARIABLE], position)
