"""Where the ledger's breaches are, and making those that persist weigh more."""

from planloom.core.kernels import Array, bare_kernel, inline_routine, random_below, routine
from planloom.core.ledger.arrays import CELL, HARD, NONE, Ledger
from planloom.core.ledger.audit import term
from planloom.core.lowering.rows import Item

# A breach of a run or a gap blames its first cell, the one before it, and so many after it.
SCAN_REACH = 6


@inline_routine
def _blamed_member(ledger: Ledger, row: Item, random: Array) -> int:
    """A variable of the row that could move its total towards the limits; any, if none can."""
    count = row.end_member - row.first_member
    at = random_below(random, count)
    for _ in range(count if row.total > row.upper or row.total < row.lower else 0):
        member = ledger.members[row.first_member + at]
        if term(ledger, member) != (member.least if row.total > row.upper else member.most):
            break
        at = at + 1 if at + 1 < count else 0
    return ledger.members[row.first_member + at].variable  # type: ignore[no-any-return]


@inline_routine
def _blamed_slot(ledger: Ledger, row: Item, random: Array) -> int:
    at, steps = row.slot, random_below(random, min(ledger.scans[ledger.slots[row.slot].scan].reach, SCAN_REACH) + 2) - 1
    if steps < 0 and ledger.slots[at].previous != NONE:
        at = ledger.slots[at].previous
    while (steps > 0 or ledger.slots[at].position < 0) and ledger.slots[at].next != NONE:
        at, steps = ledger.slots[at].next, steps - 1
    return ledger.slots[at].cell  # type: ignore[no-any-return]


@routine
def _troubled_cell(ledger: Ledger, account: Item, random: Array) -> int:
    row = ledger.rows[ledger.lists[account.first_broken + random_below(random, account.broken)].broken]
    while row.slot == NONE:
        if row.first_member == row.end_member:
            return NONE
        index = _blamed_member(ledger, row, random)
        variable = ledger.variables[index]
        if variable.kind == CELL:
            return index
        row = ledger.rows[variable.first_row + random_below(random, variable.end_row - variable.first_row)]
    return _blamed_slot(ledger, row, random)


@inline_routine
def troubled_cell(ledger: Ledger | None, account: int, random: Array) -> int:
    """A cell that has a part in one of the account's breaches, chosen at random; -1 if there is none."""
    if ledger is None:
        return NONE
    if not ledger.accounts[account].broken:
        return NONE
    return _troubled_cell(ledger, ledger.accounts[account], random)


@bare_kernel
def grow(ledger: Ledger | None, rise: float) -> None:
    """Add to the weight, at first 1, of each hard breach. `Books.fade` takes that back."""
    if ledger is not None:
        hard = ledger.accounts[HARD]
        for at in range(hard.first_broken, hard.first_broken + hard.broken):
            ledger.rows[ledger.lists[at].broken].weight += rise
