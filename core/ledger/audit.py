"""Working a ledger out afresh from its cells: to open it, and in debug mode after every move."""

from planloom.core.kernels import Array, bare_kernel, inline_routine, routine
from planloom.core.ledger.arrays import EXCESS, NONE, Ledger, penalty
from planloom.core.ledger.scans import amount_at
from planloom.core.lowering.rows import Item, derive


@inline_routine
def term(ledger: Ledger, member: Item) -> int:
    """What a member adds to its row."""
    value = ledger.variables[member.variable].value
    if member.table != NONE:
        return ledger.tables[member.table + value]  # type: ignore[no-any-return]
    return member.amount * (value if member.value == NONE else int(value == member.value))  # type: ignore[no-any-return]


@inline_routine
def derived(variable: Item, rows: Array, steps: Array) -> int:
    """The value of a derived variable, with the move on trial."""
    if variable.kind == EXCESS:
        row = rows[variable.first_row]
        return penalty(row, row.total + row.shift)
    return derive(variable, rows, steps)


@inline_routine
def book(ledger: Ledger, index: int, before: int, after: int) -> None:
    """Record that a row's penalty has changed."""
    row = ledger.rows[index]
    account = ledger.accounts[row.account]
    account.value += row.coefficient * (after - before)
    if row.coefficient and after and not before:
        row.place = account.first_broken + account.broken
        ledger.lists[row.place].broken = index
        account.broken += 1
    elif row.coefficient and before and not after:
        account.broken -= 1
        last = ledger.lists[account.first_broken + account.broken].broken
        ledger.lists[row.place].broken = last
        ledger.rows[last].place = row.place


@routine
def recount(ledger: Ledger) -> int:
    """Return the first row whose total was wrong, or NONE."""
    wrong = NONE
    for at in range(len(ledger.accounts)):
        ledger.accounts[at].value, ledger.accounts[at].broken = ledger.accounts[at].constant, 0
    for index in range(len(ledger.rows)):
        row = ledger.rows[index]
        total = row.constant
        if row.slot != NONE:
            scan = ledger.scans[ledger.slots[row.slot].scan]
            total = amount_at(ledger.variables, ledger.tables, ledger.slots, scan, row.slot)
        else:
            for at in range(row.first_member, row.end_member):
                total += term(ledger, ledger.members[at])
        if total != row.total and wrong == NONE:
            wrong = index
        row.total = total
        book(ledger, index, 0, penalty(row, total))
        if row.owner != NONE and ledger.variables[row.owner].end_row == index + 1:
            owner = ledger.variables[row.owner]
            owner.value = owner.trial = derived(owner, ledger.rows, ledger.steps)
    return wrong


@bare_kernel
def reopen(ledger: Ledger) -> None:
    recount(ledger)
