"""A move on the ledger: `change` some cells, `price` that, then `keep` or `undo` it."""

from planloom.core.kernels import inline_routine, routine
from planloom.core.ledger.arrays import CELL, GAP, HARD, NONE, Ledger, penalty
from planloom.core.ledger.audit import book, derived, recount
from planloom.core.ledger.scans import amount_at, begun_before
from planloom.core.lowering.rows import Item, shift_row


@inline_routine
def _shift_uses(ledger: Ledger, cell: Item, value: int, times: int) -> None:
    first, end = cell.first_use, cell.end_use
    while first < end:
        middle = (first + end) >> 1
        if ledger.uses[middle].value < value:
            first = middle + 1
        else:
            end = middle
    while first < cell.end_use and ledger.uses[first].value == value:
        shift_row(ledger, ledger.uses[first].row, times * ledger.uses[first].amount)
        first += 1


@inline_routine
def change(ledger: Ledger | None, index: int, value: int) -> None:
    """Give a cell another value, by its number in the line's values, as part of the move on trial."""
    if ledger is None:
        return
    cell, control = ledger.variables[index], ledger.control[0]
    old = cell.trial
    if old == value:
        return
    cell.trial = value
    if not cell.queued:
        cell.queued = True
        # Cells come before the derived variables that an earlier `price` has listed.
        for place in range(control.changed, control.cells, -1):
            ledger.lists[place].changed = ledger.lists[place - 1].changed
        ledger.lists[control.cells].changed = index
        control.cells += 1
        control.changed += 1
    for at in range(cell.first_feed, cell.end_feed):
        feed = ledger.feeds[at]
        amount = ledger.tables[feed.table + value] - ledger.tables[feed.table + old]
        if amount:
            for target in range(feed.first_target, feed.end_target):
                shift_row(ledger, ledger.targets[target], amount)
    for side in range(2 * (cell.first_use < cell.end_use)):
        _shift_uses(ledger, cell, value if side else old, 2 * side - 1)


@inline_routine
def _rescan(ledger: Ledger, cell: Item) -> None:
    """Measure again each run and gap that a changed cell can begin, end or join."""
    variables, tables, slots = ledger.variables, ledger.tables, ledger.slots
    for watch in range(cell.first_watch, cell.end_watch):
        at = ledger.watches[watch]
        slot = slots[at]
        scan = ledger.scans[slot.scan]
        # An earlier `price` of the same move may have seen yet another value.
        if scan.kind != GAP and not cell.priced and tables[slot.kind + cell.trial] == tables[slot.kind + cell.value]:
            continue
        earlier = begun_before(variables, tables, slots, scan, at)
        for turn in range(2 if scan.kind == GAP else 4):
            first = at if turn == 0 else earlier if turn == 1 else slot.next if turn == 2 else scan.ring
            if first != NONE:
                row = ledger.rows[slots[first].row]
                amount = amount_at(variables, tables, slots, scan, first) - row.total - row.shift
                if amount:
                    shift_row(ledger, slots[first].row, amount)
    cell.priced = True


@inline_routine
def _enqueue(ledger: Ledger, index: int) -> None:
    """List a derived variable as changing. That part of the list stays sorted, which is the order of dependency."""
    control, lists = ledger.control[0], ledger.lists
    if not ledger.variables[index].queued:
        ledger.variables[index].queued = True
        place = control.changed
        control.changed += 1
        while place > control.cells and lists[place - 1].changed > index:
            lists[place].changed = lists[place - 1].changed
            place -= 1
        lists[place].changed = index


@routine
def _ripple(ledger: Ledger) -> None:
    """Recompute, once each, the derived variables whose rows have shifted."""
    control = ledger.control[0]
    rows_done, variables_done = 0, control.cells
    while True:
        while rows_done < control.touched:
            owner = ledger.rows[ledger.lists[rows_done].touched].owner
            rows_done += 1
            if owner != NONE:
                _enqueue(ledger, owner)
        if variables_done == control.changed:
            return
        variable = ledger.variables[ledger.lists[variables_done].changed]
        variables_done += 1
        rise = derived(variable, ledger.rows, ledger.steps) - variable.trial
        if rise:
            variable.trial += rise
            for at in range(variable.first_use, variable.end_use):
                shift_row(ledger, ledger.uses[at].row, rise * ledger.uses[at].amount)


@inline_routine
def _pressure(row: Item, amount: int) -> float:
    """A breach by a typical amount weighs 1, and the slightest half as much."""
    return 0.5 * row.weight * (1.0 + row.unit * amount) if amount else 0.0


@inline_routine
def price(ledger: Ledger | None) -> float:
    """What the changes so far would add to the weighted hard breaches, about 1 for each; `difference` then has the
    exact amounts. More cells may be changed afterwards, and the whole priced again."""
    if ledger is None:
        return 0.0
    control, pressure = ledger.control[0], 0.0
    for at in range(control.cells):
        _rescan(ledger, ledger.variables[ledger.lists[at].changed])
    if ledger.variables[-1].kind != CELL:
        _ripple(ledger)
    for at in range(len(ledger.accounts)):
        ledger.accounts[at].change = 0
    for at in range(control.touched):
        row = ledger.rows[ledger.lists[at].touched]
        before, after = penalty(row, row.total), penalty(row, row.total + row.shift)
        if before != after and row.coefficient:
            ledger.accounts[row.account].change += row.coefficient * (after - before)
            if row.account == HARD:
                pressure += _pressure(row, after) - _pressure(row, before)
    control.moves += 1
    return pressure


@inline_routine
def difference(ledger: Ledger | None, account: int) -> int:
    """What the move that was last priced would add to an account."""
    if ledger is None:
        return 0
    return ledger.accounts[account].change  # type: ignore[no-any-return]


@inline_routine
def balance(ledger: Ledger | None, account: int) -> int:
    """An account with the moves kept so far. HARD is 0 exactly when all that is hard holds."""
    if ledger is None:
        return 0
    return ledger.accounts[account].value  # type: ignore[no-any-return]


@inline_routine
def breaches(ledger: Ledger | None, account: int) -> int:
    """How many of the account's requirements are missed, with the moves kept so far."""
    if ledger is None:
        return 0
    return max(ledger.accounts[account].broken, int(ledger.accounts[account].value > 0))


@inline_routine
def undo(ledger: Ledger | None) -> None:
    """Drop the move, priced or not."""
    if ledger is None:
        return
    control = ledger.control[0]
    for at in range(control.touched):
        row = ledger.rows[ledger.lists[at].touched]
        row.shift, row.touched = 0, False
    for at in range(control.changed):
        variable = ledger.variables[ledger.lists[at].changed]
        variable.trial, variable.queued, variable.priced = variable.value, False, False
    control.touched = control.changed = control.cells = 0


@routine
def keep(ledger: Ledger | None) -> None:
    """Make the move, which must have been priced since its last change."""
    if ledger is None:
        return
    control = ledger.control[0]
    for at in range(control.touched):
        index = ledger.lists[at].touched
        row = ledger.rows[index]
        book(ledger, index, penalty(row, row.total), penalty(row, row.total + row.shift))
        row.total += row.shift
    for at in range(control.changed):
        variable = ledger.variables[ledger.lists[at].changed]
        variable.value = variable.trial
    undo(ledger)
    if control.debug and control.faulty == NONE:
        control.faulty = recount(ledger)
