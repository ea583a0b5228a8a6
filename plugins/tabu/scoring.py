"""Making moves, while the totals, the violated rows and the table of costs stay right."""

from planloom.core.kernels import bare_kernel, inline_routine, routine
from planloom.core.lowering.blueprint import LISTED
from planloom.core.lowering.rows import Item, derive
from planloom.plugins.tabu.network import DEEP, FLAT, PAIR, Network
from planloom.plugins.tabu.trial import discard, literal_of, penalty, ripple, stage


@routine
def spread(net: Network, row: Item, weight: float) -> None:
    """Add to the table what a row makes each literal cost, times a weight."""
    if row.kind == PAIR:
        for side in range(2):
            variable = net.variables[net.members[row.first_member + side].variable]
            other = net.variables[net.members[row.first_member + 1 - side].variable]
            net.cost[0, literal_of(net.literals, variable, other.code)] += weight
    elif row.kind == FLAT:
        for at in range(row.first_member, row.end_member):
            member = net.members[at]
            rest = row.total - member.term
            for place in range(member.first_entry, member.end_entry):
                entry = net.entries[place]
                net.cost[row.level, entry.literal] += weight * (penalty(row, rest + entry.amount) - penalty(row, rest))
    net.control[0].work += 2 * (row.end_member - row.first_member)


@inline_routine
def _respread(net: Network, row: Item, moved: int) -> None:
    """Bring the table up to date with a flat row's shift, which the variable `moved` has caused."""
    for at in range(row.first_member, row.end_member):
        member = net.members[at]
        if member.variable != moved:
            before = row.total - member.term
            after = before + row.shift
            base = penalty(row, after) - penalty(row, before)
            for place in range(member.first_entry, member.end_entry):
                entry = net.entries[place]
                change = penalty(row, after + entry.amount) - penalty(row, before + entry.amount) - base
                net.cost[row.level, entry.literal] += row.weight * change
            net.control[0].work += 1 + member.end_entry - member.first_entry


@inline_routine
def _account(net: Network, index: int, before: int, after: int) -> None:
    """Record that a row's penalty has changed."""
    row = net.rows[index]
    level = net.levels[row.level]
    level.value += row.coefficient * (after - before)
    if row.coefficient and after and not before:
        row.place = level.first_row + level.violated
        net.lists[row.place].violated = index
        level.violated += 1
    elif row.coefficient and before and not after:
        level.violated -= 1
        last = net.lists[level.first_row + level.violated].violated
        net.lists[row.place].violated = last
        net.rows[last].place = row.place


@inline_routine
def _set_terms(net: Network, literal: int, times: int) -> None:
    for at in range(net.literals[literal].first_use, net.literals[literal].end_use):
        net.members[net.uses[at].member].term = times * net.uses[at].amount


@routine
def assign(net: Network, index: int, literal: int, code: int) -> None:
    """Give a decision a value."""
    control, variable = net.control[0], net.variables[index]
    stage(net, index, literal, code)
    ripple(net)
    for at in range(control.touched):
        touched = net.lists[at].touched
        row = net.rows[touched]
        total = row.total + row.shift
        calm = row.calm_from <= min(total, row.total) and max(total, row.total) <= row.calm_to
        if row.kind == FLAT and row.shift and not calm:
            _respread(net, row, index)
        _account(net, touched, penalty(row, row.total), penalty(row, total))
        row.total = total
    for at in range(variable.first_rival, variable.end_rival):
        other, weight = net.variables[net.rivals[at].variable], net.rows[net.rivals[at].row].weight
        net.cost[0, literal_of(net.literals, other, variable.code)] -= weight
        net.cost[0, literal_of(net.literals, other, code)] += weight
    control.work += 3 * (variable.end_rival - variable.first_rival)
    _set_terms(net, variable.literal, 0)
    variable.literal = literal
    for at in range(control.changed):
        changed = net.variables[net.lists[at].changed]
        changed.code = changed.trial
        _set_terms(net, changed.literal, 1 if changed.kind == LISTED else changed.code)
    discard(net)


@bare_kernel
def recount(net: Network) -> None:
    """Work everything out afresh from the decisions' values."""
    control = net.control[0]
    for at in range(len(net.members)):
        net.members[at].term = 0
    for at in range(control.decisions):
        variable = net.variables[at]
        variable.trial = variable.code
        _set_terms(net, variable.literal, 1 if variable.kind == LISTED else variable.code)
    for at in range(len(net.levels)):
        net.levels[at].value, net.levels[at].violated = net.levels[at].constant, 0
        for literal in range(len(net.literals)):
            net.cost[at, literal] = 0.0
    for index in range(control.end_row):
        row = net.rows[index]
        row.total = row.constant
        for at in range(row.first_member, row.end_member):
            row.total += net.members[at].term
        if row.kind == PAIR:
            first, second = net.members[row.first_member], net.members[row.first_member + 1]
            row.total = int(net.variables[first.variable].code == net.variables[second.variable].code)
        _account(net, index, 0, penalty(row, row.total))
        if row.kind != DEEP:
            spread(net, row, row.weight)
        elif row.owner >= 0 and net.variables[row.owner].end_row == index + 1:
            owner = net.variables[row.owner]
            owner.code = owner.trial = derive(owner, net.rows, net.steps)
            _set_terms(net, owner.literal, owner.code)
