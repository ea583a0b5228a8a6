"""Runs and gaps, measured afresh from the cell at which they begin. That takes time for their length only."""

from planloom.core.kernels import Array, inline_routine, routine
from planloom.core.ledger.arrays import EXEMPT, GAP, NONE
from planloom.core.lowering.rows import Item


@inline_routine
def _is_of_kind(variables: Array, tables: Array, slot: Item) -> bool:
    return tables[slot.kind + variables[slot.cell].trial] != 0  # type: ignore[no-any-return]


@inline_routine
def _miss(scan: Item, value: int) -> int:
    amount: int = max(0, scan.lower - value, value - scan.upper)
    return min(amount, 1) if scan.once else amount


@inline_routine
def _run_amount(variables: Array, tables: Array, slots: Array, scan: Item, at: int) -> int:
    first = slots[at]
    follows = first.previous != NONE and _is_of_kind(variables, tables, slots[first.previous])
    if follows and at != scan.ring:
        return 0
    last, length = at, 1
    while (
        slots[last].next != NONE and slots[last].next != at and _is_of_kind(variables, tables, slots[slots[last].next])
    ):
        last, length = slots[last].next, length + 1
    # A run that fills a ring has no beginning, and is booked at the ring's first slot.
    if follows and slots[last].next != at:
        return 0
    final = slots[last]
    if length > scan.upper:
        return _miss(scan, length) if first.position >= 0 else max(0, min(_miss(scan, length), final.position + 1))
    return 0 if first.open_start or final.open_end or final.position < -1 else _miss(scan, length)


@inline_routine
def _gap_amount(variables: Array, tables: Array, slots: Array, scan: Item, at: int) -> int:
    end = tables[slots[at].end + variables[slots[at].cell].trial]
    following, distance = slots[at].next, 1
    while following != NONE and distance <= scan.farthest and end != EXEMPT:
        slot = slots[following]
        if _is_of_kind(variables, tables, slot):
            start = tables[slot.start + variables[slot.cell].trial]
            if distance < scan.nearest or start == EXEMPT or slot.position < 0:
                return 0
            return _miss(scan, start - end + scan.stride * distance)
        following, distance = slot.next, distance + 1
    return 0


@routine
def amount_at(variables: Array, tables: Array, slots: Array, scan: Item, at: int) -> int:
    """The amount of the breach that begins at a slot."""
    if not _is_of_kind(variables, tables, slots[at]):
        return 0
    if scan.kind == GAP:
        return _gap_amount(variables, tables, slots, scan, at)
    return _run_amount(variables, tables, slots, scan, at)


@inline_routine
def begun_before(variables: Array, tables: Array, slots: Array, scan: Item, at: int) -> int:
    """The earlier slot whose run or gap reaches this one, or NONE."""
    earlier: int = slots[at].previous
    if scan.kind == GAP:
        for _ in range(scan.farthest):
            if earlier == NONE or _is_of_kind(variables, tables, slots[earlier]):
                return earlier
            earlier = slots[earlier].previous
        return NONE
    first = NONE
    while earlier != NONE and earlier != at and _is_of_kind(variables, tables, slots[earlier]):
        first, earlier = earlier, slots[earlier].previous
    return first
