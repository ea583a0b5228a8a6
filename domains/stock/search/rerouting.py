"""Trading where links matter: two units share their jobs out anew, and the whole is then measured."""

from planloom.core.kernels import Array, bare_kernel, inline_routine, random_below, routine
from planloom.core.ledger import Ledger, change, undo
from planloom.domains.stock.search.arrays import BOOKINGS, EMPTY_KM, PAIRED, Links, Nodes, Rules, State
from planloom.domains.stock.search.choosing import (
    choose,
    choose_to_drop,
    crowded_job,
    train_mate,
    troubled_job,
    wanted_pair,
)
from planloom.domains.stock.search.linking import occupy
from planloom.domains.stock.search.paths import measure
from planloom.domains.stock.search.sharing import BLOCKED, NEITHER, gather, share_out
from planloom.domains.stock.search.weighting import (
    TOLERANCE,
    Weights,
    add_weight,
    cost_of_pair,
    ledger_cost,
    ledger_keep,
    path_cost,
    trouble,
)

# Trials before a fault gains weight.
TRIES = 8
# What an inspection costs when nothing else speaks against it, so that none is booked in vain.
BOOKING = 0.01


@bare_kernel
def reroute(
    nodes: Nodes,
    rules: Rules,
    state: State,
    weights: Weights,
    ledger: Ledger | None,
    links: Links,
    steps: int,
    random: Array,
) -> int:
    """Take up to `steps` steps, or fewer if no fault or excess is left; return how many.

    With `steps` at -1, it only measures the paths afresh.
    """
    for unit in range(len(state.last) * (steps < 0)):
        measure(nodes, rules, state, links, unit)
        occupy(nodes, state, links, unit, -steps, 0.0)
    for step in range(steps + 1):
        unit, focus, is_faulty = trouble(rules, state, ledger, random)
        if links.trial[0].crowded and (not is_faulty or random_below(random, 2)):
            unit, focus = crowded_job(nodes, state, links, random)
        elif unit >= 0 and random_below(random, 4 if is_faulty else 2) == 0:
            wanting, job = wanted_pair(rules, state, links, random)
            unit, focus = (wanting, job) if job >= 0 else (unit, focus)
        if unit >= 0 and step == steps:
            break
        # When all is well, each slot that nothing needs is dropped.
        for turn in range(TRIES if unit >= 0 else nodes.jobs - nodes.workings):
            if unit >= 0:
                job = focus if focus >= 0 else troubled_job(nodes, rules, state, links, unit, random)
                mover = unit
                if links.by_train and job >= 0 and links.joints[job].seats and turn % 4 == 1:
                    mover, job = train_mate(nodes, state, links, job, random)
                choose(nodes, rules, state, links, mover, job, random)
            elif not choose_to_drop(rules, state, links, nodes.workings + turn):
                continue
            if _attempt(nodes, rules, state, weights, ledger, links, random) < -TOLERANCE and unit >= 0:
                break
        else:
            if unit < 0:
                return step
            faded = add_weight(nodes, rules, state, weights, ledger, unit, random)
            for at in range(len(links.rooms)):
                room = links.rooms[at]
                room.weight = 1 + (room.weight - 1) * faded + 0.5 * (room.held > room.size)
    return steps


@routine
def _attempt(
    nodes: Nodes, rules: Rules, state: State, weights: Weights, ledger: Ledger | None, links: Links, random: Array
) -> float:
    """Make the trial's move unless it raises the cost; return the change in cost."""
    trial = links.trial[0]
    cost = _occupy_both(nodes, state, weights, links, False)
    gather(nodes, state, links)
    is_move = share_out(nodes, rules, state, weights, links, random)
    changed = is_move and trial.swapped > 0
    for at in range(trial.length * is_move):
        share = links.shares[at]
        if share.given != share.held:
            changed = True
            taker, giver = _unit_on(links, share.given), _unit_on(links, share.held)
            cost += cost_of_pair(rules, weights, taker, share.job) if taker >= 0 else 0.0
            cost -= cost_of_pair(rules, weights, giver, share.job) if giver >= 0 else 0.0
            change(ledger, share.job, taker if taker >= 0 else len(state.last))
    if not changed:
        _occupy_both(nodes, state, weights, links, True)
        return BLOCKED
    cost += ledger_cost(rules, weights, ledger)
    for given in (True, False):
        rise = _relink(nodes, rules, state, weights, links, given) + _occupy_both(nodes, state, weights, links, True)
        if given:
            cost += rise
            if cost < TOLERANCE:
                ledger_keep(rules, state, ledger)
                break
            undo(ledger)
            _occupy_both(nodes, state, weights, links, False)
    return cost


@inline_routine
def _unit_on(links: Links, side: int) -> int:
    return -1 if side == NEITHER else int(links.trial[0].second if side else links.trial[0].first)


@routine
def _occupy_both(nodes: Nodes, state: State, weights: Weights, links: Links, entering: bool) -> float:
    cost, step = 0.0, 1 if entering else -1
    for side in range(1 + (links.trial[0].first != links.trial[0].second)):
        cost += occupy(nodes, state, links, _unit_on(links, side), step, weights.tallies[PAIRED])
    return cost


@inline_routine
def _join(nodes: Nodes, state: State, links: Links, node: int, after: int) -> None:
    """Link two nodes, and list the units of coupled trains whose amounts this can change."""
    if links.by_train and (state.next[node] != after or links.joints[after].previous != node):
        for end in (node, after):
            joint = links.joints[end]
            for seat in range(joint.train, joint.train + joint.seats):
                links.members[state.owner[seat]].listed = True
    state.next[node], links.joints[after].previous = after, node


@routine
def _relink(nodes: Nodes, rules: Rules, state: State, weights: Weights, links: Links, given: bool) -> float:
    """Give the jobs out as the trial says, or as they were held. Returns the change in the paths' own cost."""
    trial, members = links.trial[0], links.members
    first, second = members[trial.first], members[trial.second]
    for side in range(2):
        node = nodes.jobs + _unit_on(links, side)
        if side and trial.first == trial.second:
            break
        for at in range(trial.length):
            share = links.shares[at]
            holder = share.given if given else share.held
            if holder == side:
                _join(nodes, state, links, node, share.job)
                node = share.job
            elif holder == NEITHER:
                state.owner[share.job], state.next[share.job] = -1, nodes.end
        _join(nodes, state, links, node, nodes.end)
    if trial.swapped:
        first.heir, second.heir = second.heir, first.heir
    cost, first.listed, second.listed = 0.0, True, True
    for unit in range(len(members)):
        if members[unit].listed or (links.period and members[unit].heir in (trial.first, trial.second)):
            for step in (-1, 1):
                if step > 0:
                    measure(nodes, rules, state, links, unit)
                own = links.trial[0].thrift * state.amounts[unit, EMPTY_KM] + BOOKING * state.amounts[unit, BOOKINGS]
                own += cost_of_pair(rules, weights, unit, nodes.ending[state.last[unit]])
                cost += step * (own + path_cost(rules, state, weights, unit))
            members[unit].listed = False
    return cost
