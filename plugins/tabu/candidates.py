"""Which variables are worth moving: those that can lessen a violation, directly or through derived variables."""

from planloom.core.kernels import inline_routine, random_below, routine
from planloom.core.lowering.blueprint import MAXIMUM, WIDE
from planloom.core.lowering.rows import Item
from planloom.plugins.tabu.network import DEEP, PAIR, Network
from planloom.plugins.tabu.trial import is_deep

# For each level, an iteration looks at about this many values in the table; one priced by trial counts for more.
BREADTH = 12_000
TRIAL_COST = 40
MOST_TRIALS = 48
# Blame for one deep row goes to the nearest decisions behind it.
MOST_BLAMED = 12


@inline_routine
def _suspect(net: Network, count: int, index: int, direction: int) -> int:
    """Queue a row whose total should rise (1), fall (-1) or just change (0). Returns the length of the queue."""
    row, stamp = net.rows[index], net.control[0].stamp
    if row.seen == stamp:
        return count
    row.seen = stamp
    net.lists[count].suspect, net.lists[count].direction = index, direction
    return count + 1


@inline_routine
def _can_help(member: Item, direction: int) -> bool:
    return bool((direction <= 0 and member.term > member.least) or (direction >= 0 and member.term < member.most))


@inline_routine
def _blame(net: Network, root: int) -> None:
    """Add the decisions behind a violated row, nearest first. Each takes its share of the budget."""
    control, violated = net.control[0], net.rows[root]
    most = control.candidates + (MOST_BLAMED if violated.kind == DEEP else control.decisions)
    done, count = 0, _suspect(net, 0, root, 1 if violated.total < violated.lower else -1)
    while done < count:
        row, direction = net.rows[net.lists[done].suspect], net.lists[done].direction
        done += 1
        size = row.end_member - row.first_member
        at = row.first_member + (random_below(net.random, size) if size > 2 else 0)
        control.work += 2 + size
        for _ in range(size):
            at = at + 1 if at + 1 < row.end_member else row.first_member
            member = net.members[at]
            if row.kind != PAIR and not _can_help(member, direction):
                continue
            variable = net.variables[member.variable]
            if variable.kind > WIDE:
                wanted = direction * variable.slope * (1 if net.entries[member.first_entry].amount > 0 else -1)
                for source in range(variable.first_row, variable.end_row):
                    if variable.kind != MAXIMUM or wanted >= 0 or net.rows[source].total == variable.code:
                        count = _suspect(net, count, source, wanted)
            elif variable.seen != control.stamp:
                variable.seen = control.stamp
                net.lists[control.candidates].candidate = member.variable
                control.candidates += 1
                values = MOST_TRIALS if variable.kind == WIDE else variable.end_literal - variable.first_literal
                deep = is_deep(net, member.variable)
                control.budget -= TRIAL_COST * min(values, MOST_TRIALS) if deep else values + 4
                if control.budget <= 0 or control.candidates >= most:
                    return


@routine
def gather_candidates(net: Network) -> None:
    """List the variables of violated rows; on a large model, those of a random run of them."""
    control = net.control[0]
    control.stamp += 1
    control.candidates = 0
    for at in range(control.level + 1):
        level = net.levels[at]
        if 0 < at < control.level and level.value <= level.limit:
            continue  # an earlier goal that is being held
        control.budget, place = BREADTH, random_below(net.random, level.violated)
        for _ in range(level.violated):
            place = place + 1 if place + 1 < level.violated else 0
            _blame(net, net.lists[level.first_row + place].violated)
            control.budget -= 1
            if control.budget <= 0:
                break
