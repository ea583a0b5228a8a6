"""Domains. Kernels see only *positions*: a variable with n values holds some of 0 to n - 1.

A *listed* variable keeps them as a sparse set, so it can have holes: the first SIZE of its MEMBERS are left, and PLACES
says where each position stands among them. Any other variable has bounds only.
A change that would empty a domain is not made: it sets FAILED instead.
"""

from planloom.core.engine.memory import BODY, FAILED, NEXT, STATE, enqueue, save
from planloom.core.kernels import Array, bare_kernel

LOW, HIGH, SIZE = range(STATE, BODY)
# The OLD fields hold the domain as the propagators last heard of it. TERMS and WATCHERS are lists that end with 0.
OLD_LOW, OLD_HIGH, OLD_SIZE, MEMBERS, PLACES, TERMS, WATCHERS = range(BODY, BODY + 7)
# LITERALS gives the Boolean "is at this position" for each position; such a Boolean points back with the other two.
LITERALS, SOURCE, SOURCE_POSITION = range(BODY + 7, BODY + 10)
# A variable that is not FOLLOWED matters to others only once it is fixed, so until then its changes are not queued.
FOLLOWED, VARIABLE_SIZE = BODY + 10, BODY + 11


@bare_kernel
def contains(memory: Array, variable: int, position: int) -> bool:
    if position < memory[variable + LOW] or position > memory[variable + HIGH]:
        return False
    places = memory[variable + PLACES]
    return bool(places == 0 or memory[places + position] < memory[variable + SIZE])


@bare_kernel
def narrow(memory: Array, variable: int, low: int, high: int) -> None:
    """Keep only the positions from `low` to `high`."""
    old_low, old_high = memory[variable + LOW], memory[variable + HIGH]
    if low <= old_low and high >= old_high:
        return
    low, high = max(low, old_low), min(high, old_high)
    while low <= high and not contains(memory, variable, low):
        low += 1
    if low > high:
        memory[FAILED] = 1
        return
    while not contains(memory, variable, high):
        high -= 1
    save(memory, variable)
    if low == high or memory[variable + FOLLOWED]:
        _queue_change(memory, variable)
    if memory[variable + PLACES]:
        for position in range(old_low, low):
            _drop(memory, variable, position)
        for position in range(high + 1, old_high + 1):
            _drop(memory, variable, position)
    else:
        memory[variable + SIZE] = high - low + 1
    memory[variable + LOW], memory[variable + HIGH] = low, high


@bare_kernel
def lowest(memory: Array, number: int) -> int:
    """The least code left of the `Operand.number` at this address."""
    return int(memory[memory[number] + LOW] + memory[number + 1])


@bare_kernel
def highest(memory: Array, number: int) -> int:
    return int(memory[memory[number] + HIGH] + memory[number + 1])


@bare_kernel
def narrow_number(memory: Array, number: int, low: int, high: int) -> None:
    narrow(memory, memory[number], low - memory[number + 1], high - memory[number + 1])


@bare_kernel
def remove(memory: Array, variable: int, position: int) -> None:
    """Take one position away. A variable that is not listed can only lose a bound."""
    low, high = memory[variable + LOW], memory[variable + HIGH]
    if position == low:
        narrow(memory, variable, low + 1, high)
    elif position == high:
        narrow(memory, variable, low, high - 1)
    elif memory[variable + PLACES] and contains(memory, variable, position):
        save(memory, variable)
        if memory[variable + FOLLOWED]:
            _queue_change(memory, variable)
        _drop(memory, variable, position)


@bare_kernel
def _queue_change(memory: Array, variable: int) -> None:
    """Call this before the change is made."""
    if not memory[variable + NEXT]:
        memory[variable + OLD_LOW] = memory[variable + LOW]
        memory[variable + OLD_HIGH] = memory[variable + HIGH]
        memory[variable + OLD_SIZE] = memory[variable + SIZE]
        enqueue(memory, variable)


@bare_kernel
def _drop(memory: Array, variable: int, position: int) -> None:
    """Move a position just past the members that are left, where restoring SIZE brings it back."""
    members, places = memory[variable + MEMBERS], memory[variable + PLACES]
    place, last = memory[places + position], memory[variable + SIZE] - 1
    if place <= last:
        other = memory[members + last]
        memory[members + place], memory[places + other] = other, place
        memory[members + last], memory[places + position] = position, last
        memory[variable + SIZE] = last
