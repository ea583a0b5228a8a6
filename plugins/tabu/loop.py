"""The kernels that Python calls: the greedy start, the search itself, and a move that a plugin proposes."""

import math

from planloom.core.kernels import Array, bare_kernel, inline_routine, routine
from planloom.plugins.tabu.candidates import gather_candidates
from planloom.plugins.tabu.neighbourhoods import try_shifts, try_swaps
from planloom.plugins.tabu.network import NOBODY, TOLERANCE, Network
from planloom.plugins.tabu.scoring import assign
from planloom.plugins.tabu.tenure import adapt_tenure, begin_spell
from planloom.plugins.tabu.trial import conclude, is_deep, price_shift, stage
from planloom.plugins.tabu.weights import balance_goals, note_reweighing, raise_weights


@bare_kernel
def place_greedily(net: Network, order: Array, done: int, end_work: int) -> int:
    """Give each variable in turn the value that costs least. Returns how many of them have one."""
    control = net.control[0]
    while done < len(order) and control.work < end_work:
        index = order[done]
        variable = net.variables[index]
        least, chosen = math.inf, variable.literal
        for literal in range(variable.first_literal, variable.end_literal):
            if not net.literals[literal].banned:
                if is_deep(net, index):
                    stage(net, index, literal, net.literals[literal].code)
                delta = conclude(net) if is_deep(net, index) else price_shift(net, variable.literal, literal)
                if delta < least - TOLERANCE:
                    least, chosen = delta, literal
        assign(net, index, chosen, net.literals[chosen].code)
        control.work += variable.end_literal - variable.first_literal
        done += 1
    return done


@inline_routine
def _is_best(net: Network) -> bool:
    for at in range(net.control[0].level + 1):
        level = net.levels[at]
        loss = max(level.value, level.target)
        if loss != level.best:
            return bool(loss < level.best)
    return False


@routine
def _keep_best(net: Network) -> None:
    """Remember the plan. If it is valid, hold the earlier goals where they are and ask for more of the last."""
    control = net.control[0]
    for at in range(control.decisions):
        net.variables[at].best = net.variables[at].code
    control.work += control.decisions
    control.improved_at = control.work
    begin_spell(control)
    for at in range(control.level + 1):
        level = net.levels[at]
        level.best = max(level.value, level.target)
        if at and not net.levels[0].violated:
            level.limit = level.best - (at == control.level)
            note_reweighing(control)


@inline_routine
def _note_move(net: Network, index: int, literal: int) -> None:
    control, variable = net.control[0], net.variables[index]
    net.literals[variable.literal].left_at = variable.moved_at = control.iteration
    net.literals[literal].times_taken += 1
    variable.improved, variable.score_after = control.delta < -TOLERANCE, control.score


@inline_routine
def _iterate(net: Network) -> None:
    control = net.control[0]
    control.iteration += 1
    control.work += 50
    control.tenure_sum += control.tenure
    control.delta, control.variable, control.blocked = math.inf, NOBODY, False
    gather_candidates(net)
    try_shifts(net)
    if control.swaps and control.delta >= -TOLERANCE:
        try_swaps(net)
    if not control.adapts_weights:
        balance_goals(net)
    elif control.delta >= -TOLERANCE:
        raise_weights(net)
    if control.variable == NOBODY:
        if control.adapts_tenure and control.blocked:
            control.tenure = max(1, control.tenure - 1)
        return
    if control.adapts_tenure:
        adapt_tenure(net)
    control.score += control.delta
    control.lowest = min(control.lowest, control.score)
    _note_move(net, control.variable, control.literal)
    assign(net, control.variable, control.literal, control.code)
    if control.partner != NOBODY:
        _note_move(net, control.partner, control.partner_literal)
        assign(net, control.partner, control.partner_literal, net.literals[control.partner_literal].code)


@bare_kernel
def advance(net: Network, end_work: int, end_iteration: int) -> bool:
    """Search until the work or the iterations are spent. True once the plan is valid and the last goal on target."""
    control = net.control[0]
    while True:
        if _is_best(net):
            _keep_best(net)
        last = net.levels[control.level]
        if net.levels[0].best == 0 and last.best <= last.target:
            return True
        if control.work >= end_work or control.iteration >= end_iteration:
            return False
        _iterate(net)


@bare_kernel
def try_move(net: Network, variables: Array, literals: Array, codes: Array) -> bool:
    """Make several changes at once, if together they improve the score."""
    control = net.control[0]
    for at in range(len(variables)):
        stage(net, variables[at], literals[at], codes[at])
    control.delta = conclude(net)
    if control.delta >= -TOLERANCE:
        return False
    control.score += control.delta
    control.lowest = min(control.lowest, control.score)
    for at in range(len(variables)):
        _note_move(net, variables[at], literals[at])
        assign(net, variables[at], literals[at], codes[at])
    if _is_best(net):
        _keep_best(net)
    return True
