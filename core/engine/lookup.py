"""A *view*: a variable that holds an amount looked up by another's position. Sums share views, and see only bounds."""

from planloom.core.engine.layout import Layout
from planloom.core.engine.memory import ANY_CHANGE, BODY, BOUND_MOVED, FAILED, LOOKUP, STATE, VIEW_QUEUE, save
from planloom.core.engine.variables import HIGH, LOW, contains, narrow, remove
from planloom.core.kernels import Array, bare_kernel

# The first and last (amount, position) entries that are still possible, in a list sorted by amount.
FIRST, LAST = STATE, STATE + 1
KEY, VIEW = BODY, BODY + 1


def view_of(layout: Layout, key: int, amounts: tuple[int, ...]) -> int:
    """The view of a listed variable, for amounts that start from 0."""
    if (key, amounts) not in layout.known:
        layout.known[key, amounts] = view = layout.variable(max(amounts) + 1)
        entries = sorted((amount, position) for position, amount in enumerate(amounts))
        first = layout.shared_block(cell for entry in entries for cell in entry)
        lookup = layout.propagator(LOOKUP, VIEW_QUEUE, [key, view], (first, first + 2 * len(entries) - 2))
        layout.watch(lookup, [key], ANY_CHANGE)
        layout.watch(lookup, [view], BOUND_MOVED)
    return int(layout.known[key, amounts])


@bare_kernel
def propagate_lookup(memory: Array, lookup: int) -> None:
    key, view = memory[lookup + KEY], memory[lookup + VIEW]
    first, last = memory[lookup + FIRST], memory[lookup + LAST]
    while first <= last and memory[first] < memory[view + LOW]:
        remove(memory, key, memory[first + 1])
        first += 2
    while first <= last and memory[last] > memory[view + HIGH]:
        remove(memory, key, memory[last + 1])
        last -= 2
    while first <= last and not contains(memory, key, memory[first + 1]):
        first += 2
    while first <= last and not contains(memory, key, memory[last + 1]):
        last -= 2
    if first > last:
        memory[FAILED] = 1
    elif first != memory[lookup + FIRST] or last != memory[lookup + LAST]:
        save(memory, lookup)
        memory[lookup + FIRST], memory[lookup + LAST] = first, last
        narrow(memory, view, memory[first], memory[last])
