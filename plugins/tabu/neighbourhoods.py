"""Choosing a move: the best shift of one variable, or else the first improving move of two, called a swap."""

import math

from planloom.core.kernels import inline_routine, random_below, routine
from planloom.core.lowering.blueprint import LISTED, WIDE
from planloom.core.lowering.rows import Item
from planloom.plugins.tabu.candidates import MOST_TRIALS
from planloom.plugins.tabu.network import NOBODY, NOWHERE, TOLERANCE, Network
from planloom.plugins.tabu.tenure import aspires, is_tabu
from planloom.plugins.tabu.trial import (
    conclude,
    discard,
    is_deep,
    literal_of,
    penalty,
    price_shift,
    price_swap,
    stage,
)

# The work that an iteration may spend on swaps.
SWAP_WORK = 60_000


@routine
def _consider(net: Network, delta: float, index: int, literal: int, code: int, partner: int, taken: int) -> None:
    """Keep a move as good as any so far, if it is allowed. Ties go to the value taken least often, then to chance."""
    control, variable = net.control[0], net.variables[index]
    tabu = is_tabu(control, variable, net.literals[literal])
    if tabu and not aspires(control, variable, delta):
        control.blocked = True
        return
    if partner != NOBODY and is_tabu(control, net.variables[partner], net.literals[taken]):
        if not aspires(control, net.variables[partner], delta):
            return
        tabu = True
    times = net.literals[literal].times_taken
    if delta < control.delta - TOLERANCE or times < control.times_taken:
        control.ties = 0
    elif times > control.times_taken:
        return
    control.ties += 1
    if control.ties == 1 or random_below(net.random, control.ties) == 0:
        control.delta, control.times_taken, control.aspired = delta, times, tabu
        control.variable, control.literal, control.code = index, literal, code
        control.partner, control.partner_literal = partner, taken


@inline_routine
def _trial_value(net: Network, variable: Item, number: int) -> tuple[int, int]:
    """The literal and code of a variable's nth value. A wide variable moves up or down by a power of two."""
    if variable.kind == WIDE:
        step = (1 << (number // 2)) * (1 - 2 * (number % 2))
        return int(variable.literal), min(max(variable.code + step, variable.low), variable.high)
    return variable.first_literal + number, net.literals[variable.first_literal + number].code


@routine
def try_shifts(net: Network) -> None:
    control = net.control[0]
    for at in range(control.candidates):
        index = int(net.lists[at].candidate)
        variable, deep = net.variables[index], is_deep(net, index)
        first, end = 0, variable.end_literal - variable.first_literal
        if variable.kind == WIDE:
            deep, end = True, 2 + 2 * int(math.log2(variable.high - variable.low))
        elif deep and end > MOST_TRIALS:
            first = min(max(random_below(net.random, end) - MOST_TRIALS // 2, 0), end - MOST_TRIALS)
            end = first + MOST_TRIALS
        control.work += 4 + (end - first) * (1 + control.level)
        for number in range(first, end):
            literal, code = _trial_value(net, variable, number)
            if code == variable.code or net.literals[literal].banned:
                continue
            if deep:
                stage(net, index, literal, code)
            delta = conclude(net) if deep else price_shift(net, variable.literal, literal)
            if delta <= control.delta + TOLERANCE:
                _consider(net, delta, index, literal, code, NOBODY, NOWHERE)


@inline_routine
def _list_partners(net: Network, code: int) -> int:
    """The variables with this code in the rows that the staged shift hurts. With any other, a swap is just two
    independent shifts."""
    control, count = net.control[0], 0
    control.stamp += 1
    for touched in range(control.touched):
        row = net.rows[net.lists[touched].touched]
        if row.swaps and penalty(row, row.total + row.shift) > penalty(row, row.total):
            control.work += row.end_member - row.first_member
            for at in range(row.first_member, row.end_member):
                partner = net.variables[net.members[at].variable]
                if partner.code == code and partner.kind == LISTED and partner.seen != control.stamp:
                    partner.seen = control.stamp
                    net.lists[count].partner = net.members[at].variable
                    count += 1
    return count


@inline_routine
def _refuge(net: Network, variable: Item) -> int:
    """The best value for a variable that is pushed out of its own, by the table. Worked out once an iteration."""
    control = net.control[0]
    if variable.refuge_at != control.iteration:
        variable.refuge, variable.refuge_at, least = NOWHERE, control.iteration, math.inf
        control.work += variable.end_literal - variable.first_literal
        for at in range(variable.first_literal, variable.end_literal):
            if at != variable.literal and not net.literals[at].banned:
                delta = price_shift(net, variable.literal, at)
                if delta < least and not is_tabu(control, variable, net.literals[at]):
                    variable.refuge, least = at, delta
    return int(variable.refuge)


@inline_routine
def _try_partner(net: Network, index: int, literal: int, other: int) -> None:
    """The partner takes the value that the staged variable leaves, or else goes to its refuge."""
    variable, partner, code = net.variables[index], net.variables[other], net.literals[literal].code
    deep, traded = is_deep(net, index) or is_deep(net, other), literal_of(net.literals, partner, variable.code)
    refuge = NOWHERE if deep else _refuge(net, partner)
    for taken in (traded, NOWHERE if refuge == traded else refuge):
        if net.literals[taken].banned:
            continue
        if deep:
            stage(net, other, taken, variable.code)
            delta = conclude(net)
            stage(net, index, literal, code)
        else:
            delta = price_swap(net, variable, literal, partner, taken)
        if delta <= net.control[0].delta + TOLERANCE:
            _consider(net, delta, index, literal, code, other, taken)


@inline_routine
def _try_partners(net: Network, index: int, literal: int, end_work: int) -> None:
    control, code = net.control[0], net.literals[literal].code
    stage(net, index, literal, code)
    count = _list_partners(net, code)
    place = random_below(net.random, count)
    for _ in range(count):
        place = place + 1 if place + 1 < count else 0
        _try_partner(net, index, literal, net.lists[place].partner)
        if control.work > end_work:
            break
    discard(net)


@routine
def try_swaps(net: Network) -> None:
    """Look, in random order and with bounded effort, until a swap improves the score."""
    control = net.control[0]
    end_work = control.work + SWAP_WORK
    for at in range(control.candidates):
        drawn = at + random_below(net.random, control.candidates - at)
        index = net.lists[drawn].candidate
        net.lists[drawn].candidate = net.lists[at].candidate
        variable = net.variables[index]
        if not variable.swaps:
            continue
        size = variable.end_literal - variable.first_literal
        literal = variable.first_literal + random_below(net.random, size)
        for _ in range(size):
            literal = literal + 1 if literal + 1 < variable.end_literal else variable.first_literal
            if literal != variable.literal and not net.literals[literal].banned:
                _try_partners(net, index, literal, end_work)
                if control.delta < -TOLERANCE or control.work > end_work:
                    return
