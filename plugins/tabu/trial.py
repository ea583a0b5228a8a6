"""Pricing a move without making it: `stage` its changes, `ripple` them through derived variables, then `discard`."""

from planloom.core.kernels import Array, inline_routine, routine
from planloom.core.lowering.blueprint import LISTED, WIDE
from planloom.core.lowering.rows import Item, derive, shift_row
from planloom.plugins.tabu.network import NOWHERE, Network


@inline_routine
def penalty(row: Item, total: int) -> int:
    return max(0, row.lower - total, total - row.upper)


@inline_routine
def goal_price(level: Item, change: float) -> float:
    """The paper's equation 8: the full weight above the limit, and a share of it below."""
    excess = float(level.value - level.limit)
    above = max(excess + change, 0.0) - max(excess, 0.0)
    return float(level.weight * (level.reward * change + (1.0 - level.reward) * above))


@inline_routine
def literal_of(literals: Array, variable: Item, code: int) -> int:
    """The literal of a listed variable with this code, or NOWHERE."""
    if code < variable.low or code > variable.high:
        return NOWHERE
    first, last = int(variable.first_literal), int(variable.end_literal) - 1
    if variable.high - variable.low == last - first:
        return first + code - int(variable.low)
    while first < last:
        middle = (first + last) // 2
        if literals[middle].code < code:
            first = middle + 1
        else:
            last = middle
    return first if literals[first].code == code else NOWHERE


@inline_routine
def _enqueue(net: Network, index: int) -> None:
    """Note a variable as changing. The list stays sorted, which is the order of dependency."""
    control, lists = net.control[0], net.lists
    if not net.variables[index].queued:
        net.variables[index].queued = True
        place = control.changed
        control.changed += 1
        while place > 0 and lists[place - 1].changed > index:
            lists[place].changed = lists[place - 1].changed
            place -= 1
        lists[place].changed = index


@inline_routine
def _shift_uses(net: Network, literal: int, times: int) -> None:
    for at in range(net.literals[literal].first_use, net.literals[literal].end_use):
        use = net.uses[at]
        if use.row >= net.control[0].end_row:
            break
        shift_row(net, use.row, times * use.amount)


@routine
def stage(net: Network, index: int, literal: int, code: int) -> None:
    """Add the change of one decision to the trial."""
    variable = net.variables[index]
    _enqueue(net, index)
    variable.trial = code
    if variable.kind == LISTED:
        _shift_uses(net, variable.literal, -1)
    _shift_uses(net, literal, 1 if variable.kind == LISTED else code - variable.code)
    for at in range(variable.first_rival, variable.end_rival):
        other = net.variables[net.rivals[at].variable].trial
        if other == code or other == variable.code:
            shift_row(net, net.rivals[at].row, int(other == code) - int(other == variable.code))
    net.control[0].work += variable.end_rival - variable.first_rival


@routine
def ripple(net: Network) -> None:
    """Recompute, once each, the derived variables whose rows the trial has shifted."""
    control = net.control[0]
    rows_done, variables_done = 0, 0
    while True:
        while rows_done < control.touched:
            owner = net.rows[net.lists[rows_done].touched].owner
            rows_done += 1
            if owner >= 0:
                _enqueue(net, owner)
        if variables_done == control.changed:
            return
        variable = net.variables[net.lists[variables_done].changed]
        variables_done += 1
        if variable.kind > WIDE:
            variable.trial = derive(variable, net.rows, net.steps)
            control.work += 8 + variable.end_row - variable.first_row
            if variable.trial != variable.code:
                _shift_uses(net, variable.literal, variable.trial - variable.code)


@inline_routine
def is_deep(net: Network, index: int) -> bool:
    return net.variables[index].first_deep_row < net.control[0].end_row  # type: ignore[no-any-return]


@routine
def discard(net: Network) -> None:
    control = net.control[0]
    for at in range(control.touched):
        row = net.rows[net.lists[at].touched]
        row.shift, row.touched = 0, False
    for at in range(control.changed):
        variable = net.variables[net.lists[at].changed]
        variable.trial, variable.queued = variable.code, False
    control.work += 4 * (control.touched + control.changed)
    control.touched = control.changed = 0


@inline_routine
def _net_change(net: Network) -> float:
    """The weighted score of the changes gathered in the levels, which are cleared."""
    delta: float = net.levels[0].change
    net.levels[0].change = 0.0
    for at in range(1, net.control[0].level + 1):
        delta += goal_price(net.levels[at], net.levels[at].change)
        net.levels[at].change = 0.0
    return delta


@routine
def conclude(net: Network) -> float:
    """End the trial, and say how it would change the weighted score."""
    ripple(net)
    for at in range(net.control[0].touched):
        row = net.rows[net.lists[at].touched]
        net.levels[row.level].change += row.weight * (penalty(row, row.total + row.shift) - penalty(row, row.total))
    discard(net)
    return _net_change(net)


@inline_routine
def price_shift(net: Network, held: int, literal: int) -> float:
    """From the table: how the weighted score would change if a variable took another literal."""
    delta: float = net.cost[0, literal] - net.cost[0, held]
    for at in range(1, net.control[0].level + 1):
        delta += goal_price(net.levels[at], net.cost[at, literal] - net.cost[at, held])
    return delta


@inline_routine
def price_swap(net: Network, first: Item, literal: int, second: Item, taken: int) -> float:
    """With the first variable staged to take the second's value: the table's two prices, put right in shared rows."""
    for at in range(net.control[0].level + 1):
        own = net.cost[at, literal] - net.cost[at, first.literal]
        net.levels[at].change = own + net.cost[at, taken] - net.cost[at, second.literal]
    leaving, end_leaving = int(net.literals[second.literal].first_use), net.literals[second.literal].end_use
    entering, end_entering = int(net.literals[taken].first_use), net.literals[taken].end_use
    net.control[0].work += 8 + end_leaving - leaving + end_entering - entering + second.end_rival - second.first_rival
    while leaving < end_leaving or entering < end_entering:
        left = net.uses[leaving].row if leaving < end_leaving else len(net.rows)
        entered = net.uses[entering].row if entering < end_entering else len(net.rows)
        row, shift = net.rows[min(left, entered)], 0
        if left <= entered:
            shift -= net.uses[leaving].amount
            leaving += 1
        if entered <= left:
            shift += net.uses[entering].amount
            entering += 1
        if row.shift:
            together = penalty(row, row.total + row.shift + shift) - penalty(row, row.total + row.shift)
            alone = penalty(row, row.total + shift) - penalty(row, row.total)
            net.levels[row.level].change += row.weight * (together - alone)
    # If the two must differ, the table has each clash with the other's old value.
    clashes = 1 + (net.literals[taken].code == first.code)
    for at in range(second.first_rival, second.end_rival):
        row = net.rows[net.rivals[at].row]
        net.levels[0].change -= clashes * row.weight * row.shift
    return _net_change(net)
