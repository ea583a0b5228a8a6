"""The annealing loop."""

import math

from planloom.core.kernels import Array, bare_kernel, random_below, random_fraction
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search import scoring
from planloom.domains.crew.search.layout import Facts, State
from planloom.domains.crew.search.stretches import (
    Stretch,
    can_trade,
    cell_at,
    harm_across_groups,
    new_clashes,
    pick_follower,
    pick_stretch,
    shift_loads,
    trade,
    twin_at,
)

MOVES_BETWEEN_SURVEYS = 400


@bare_kernel
def _recount(facts: Facts, state: State, group: int) -> None:
    """Bring a group's terms, and their sums, up to date."""
    terms, sums, cells, heat = state.terms[group], state.terms[len(facts.groups)], state.cells, state.heat
    first, days = facts.groups[group, at.FIRST_CELL], facts.groups[group, at.LENGTH]
    for term in range(at.TERM_COUNT):
        sums[term] -= terms[term]
        terms[term] = 0
    if group < facts.cycles:
        terms[at.SHORTEST_BREAK] = at.NO_BREAK
        scoring.count_days(cells, first, days, facts.rules, facts.tokens, terms, heat)
        scoring.count_rests(cells, first, days, facts.groups[group, at.DAY_GAP], facts.rules, facts.tokens, terms, heat)
        scoring.count_cells(cells, first, days, facts.unlicensed[group], facts.barred, facts.baseline, terms, heat)
        scoring.count_loads(state.totals[group], facts.caps[group], terms)
    else:
        for cell in range(first, first + days):
            terms[at.COVER] += cells[cell] >= at.FIRST_DUTY
            heat[cell] = (cells[cell] >= at.FIRST_DUTY) << at.COVER
    for term in range(at.TERM_COUNT):
        sums[term] += terms[term]


@bare_kernel
def _survey(facts: Facts, state: State, wanted: int) -> int:
    """List the cells that add to a wanted term, and return their number."""
    for group in range(len(facts.groups)):
        _recount(facts, state, group)
    count = 0
    for cell in range(len(state.cells)):
        state.hot[count] = cell
        count += (state.heat[cell] & wanted) != 0
    return count


@bare_kernel
def _keep_if_best(facts: Facts, state: State, aims: Array) -> bool:
    """Rank the cells as the product ranks plans, and return whether they meet every target."""
    terms, totals, rank = state.terms, state.totals, state.best_rank
    broken = scoring.weighted(terms[len(facts.groups)], facts.rules, at.HARDNESS)
    if broken > rank[0]:
        return False
    for metric in range(at.METRICS):
        if aims[at.LIMIT, metric] < math.inf:
            beyond = (
                scoring.loss(metric, terms, totals, facts.groups, facts.cycles, facts.rules) - aims[at.LIMIT, metric]
            )
            broken += (beyond > 0) * (1 + beyond / (1 + beyond))
    better, done = broken < rank[0], broken == 0
    if broken > rank[0]:
        return False
    rank[0] = broken
    for place, metric in enumerate(facts.objectives):
        value = max(
            aims[at.TARGET, metric], scoring.loss(metric, terms, totals, facts.groups, facts.cycles, facts.rules)
        )
        if not better and value > rank[place + 1]:
            return False
        better, done = better or value < rank[place + 1], done and value == aims[at.TARGET, metric]
        rank[place + 1] = value
    if better:
        for cell in range(len(state.cells)):
            state.best[cell] = state.cells[cell]
    return bool(done)


@bare_kernel
def _copy(source: Array, target: Array, first: int, count: int) -> None:
    for place in range(first, first + count):
        target[place] = source[place]


@bare_kernel
def _try_trade(
    facts: Facts, state: State, aims: Array, hard_price: float, ceiling: float, one: Stretch, two: Stretch
) -> float:
    """Trade two stretches, and return the new cost; undo that if the cost passes the ceiling."""
    cells, old, terms, sums = state.cells, state.accepted, state.terms, len(facts.groups)
    touched = (sums, one.group, two.group)
    for spare, row in enumerate(touched):
        _copy(terms[row], terms[sums + 1 + spare], 0, at.TERM_COUNT)
    trade(cells, old, one, two)
    if one.group != two.group:
        shift_loads(state.totals, facts.loads, old, one, two, 1)
        _recount(facts, state, two.group)
    _recount(facts, state, one.group)
    cost = hard_price * scoring.weighted(terms[sums], facts.rules, at.HARDNESS)
    if cost <= ceiling:
        cost += scoring.price_of_aims(aims, terms[sums], state.totals, facts.groups, facts.cycles, facts.rules)
    if cost > ceiling:
        if one.group != two.group:
            shift_loads(state.totals, facts.loads, old, one, two, -1)
        for spare, row in enumerate(touched):
            _copy(terms[sums + 1 + spare], terms[row], 0, at.TERM_COUNT)
    source, target = (old, cells) if cost > ceiling else (cells, old)
    _copy(source, target, one.first, one.days)
    _copy(source, target, two.first, two.days)
    return cost


@bare_kernel
def anneal(
    facts: Facts, state: State, aims: Array, hard_price: float, temperature: float, moves: int, wanted: int
) -> int:
    """Make some moves, many of them near cells that add to a `wanted` term. Return after how many of them no hard rule
    was broken, or -1 as soon as every target is met."""
    cells, hot, random, groups, group_of = state.cells, state.hot, state.random, facts.groups, facts.group_of
    sums, repairing = state.terms[len(groups)], aims[at.PRICE, at.CHANGES] > 0
    hot_count, valid_moves, next_survey = _survey(facts, state, wanted), 0, 0
    broken = scoring.weighted(sums, facts.rules, at.HARDNESS)
    cost = hard_price * broken + scoring.price_of_aims(aims, sums, state.totals, groups, facts.cycles, facts.rules)
    if _keep_if_best(facts, state, aims):
        return -1
    for move in range(moves):
        if move == next_survey:
            hot_count, next_survey = _survey(facts, state, wanted), move + MOVES_BETWEEN_SURVEYS + len(cells)
        valid_moves += broken == 0
        focused = hot_count > 0 and random_below(random, 8) < (7 if repairing else 4)
        cell = hot[random_below(random, hot_count)] if focused else random_below(random, len(cells))
        one = pick_stretch(groups, group_of[cell], cell, focused, random)
        kind = random_below(random, 16)
        if kind < 4:
            two = pick_follower(one, repairing, random)
        else:
            # Two changed cells can often put each other right.
            both_hot = repairing and focused and kind < 7
            cell = hot[random_below(random, hot_count)] if both_hot else random_below(random, len(cells))
            two = twin_at(one, groups, group_of[cell], cell)
        if not can_trade(one, two) or (
            one.length == two.length == 1 and cells[cell_at(one, 0)] == cells[cell_at(two, 0)]
        ):
            continue

        # Most moves do harm that shows for far less than a recount costs. One near a fault may also mend that.
        harm = -min(broken, 1.0) * focused
        if max(one.group, two.group) < facts.cycles:
            harm += new_clashes(cells, facts.clashes, one, two)
        if one.group != two.group:
            harm += harm_across_groups(cells, facts.unlicensed, facts.rules, one, two)
        allowance = -temperature * math.log(random_fraction(random))
        if hard_price * harm > allowance:
            continue
        tried = _try_trade(facts, state, aims, hard_price, cost + allowance, one, two)
        if tried <= cost + allowance:
            cost, broken = tried, scoring.weighted(sums, facts.rules, at.HARDNESS)
            if _keep_if_best(facts, state, aims):
                return -1
    return valid_moves
