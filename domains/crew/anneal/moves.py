"""The annealing loop. Its one move trades two stretches of days; within a cycle they may differ in length, and the
days between them then shift."""

import math

from planloom.core.kernels import Array, bare_kernel, inline_kernel, random_below, random_fraction
from planloom.domains.crew.anneal import layout as at
from planloom.domains.crew.anneal import scoring
from planloom.domains.crew.anneal.layout import Facts, State

MOVES_BETWEEN_SURVEYS = 400
LONGEST_STRETCH = 8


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


@inline_kernel
def _wrapped(first: int, days: int, day: int) -> int:
    """The cell of a day that lies at most one round before or after the cycle."""
    return first + day + days * (day < 0) - days * (day >= days)


@bare_kernel
def _copy(source: Array, target: Array, first: int, count: int) -> None:
    for place in range(first, first + count):
        target[place] = source[place]


@bare_kernel
def _shift_load(totals: Array, loads: Array, token: int, source: int, target: int) -> None:
    for load in range(totals.shape[1]):
        totals[source, load] -= loads[token, load]
        totals[target, load] += loads[token, load]


@bare_kernel
def _try_trade(
    facts: Facts, state: State, aims: Array, hard_price: float, ceiling: float,
    here: int, day: int, length: int, there: int, other_day: int, other_length: int,
) -> float:  # fmt: skip
    """Trade two stretches, and return the new cost; undo that if the cost passes the ceiling.

    Within one cycle `other_day` comes after the first stretch, and may count on past the last day.
    """
    cells, old, terms, groups = state.cells, state.accepted, state.terms, facts.groups
    first, days = groups[here, at.FIRST_CELL], groups[here, at.LENGTH]
    other_first, other_days = groups[there, at.FIRST_CELL], groups[there, at.LENGTH]
    if here == there:
        for step in range(other_length):
            cells[_wrapped(first, days, day + step)] = old[_wrapped(first, days, other_day + step)]
        for between in range(day + length, other_day if length != other_length else 0):
            cells[_wrapped(first, days, between + other_length - length)] = old[_wrapped(first, days, between)]
        for step in range(length):
            cells[_wrapped(first, days, other_day + other_length - length + step)] = old[
                _wrapped(first, days, day + step)
            ]
    else:
        for step in range(length):
            cell, other = _wrapped(first, days, day + step), _wrapped(other_first, other_days, other_day + step)
            cells[cell], cells[other] = old[other], old[cell]
            _shift_load(state.totals, facts.loads, old[cell], here, there)
            _shift_load(state.totals, facts.loads, old[other], there, here)
    sums = len(groups)
    for term in range(at.TERM_COUNT):
        terms[sums + 1, term], terms[sums + 2, term], terms[sums + 3, term] = (
            terms[sums, term],
            terms[here, term],
            terms[there, term],
        )
    _recount(facts, state, here)
    if here != there:
        _recount(facts, state, there)
    cost = hard_price * scoring.weighted(terms[sums], facts.rules, at.HARDNESS)
    if cost <= ceiling:
        cost += scoring.price_of_aims(aims, terms[sums], state.totals, groups, facts.cycles, facts.rules)
    if cost <= ceiling:
        _copy(cells, old, first, days)
        _copy(cells, old, other_first, other_days)
        return cost
    for step in range(length if here != there else 0):
        _shift_load(state.totals, facts.loads, old[_wrapped(first, days, day + step)], there, here)
        _shift_load(state.totals, facts.loads, old[_wrapped(other_first, other_days, other_day + step)], here, there)
    for term in range(at.TERM_COUNT):
        terms[sums, term], terms[here, term], terms[there, term] = (
            terms[sums + 1, term],
            terms[sums + 2, term],
            terms[sums + 3, term],
        )
    _copy(old, cells, first, days)
    _copy(old, cells, other_first, other_days)
    return cost


@bare_kernel
def anneal(
    facts: Facts, state: State, aims: Array, hard_price: float, temperature: float, moves: int, wanted: int
) -> int:
    """Make some moves, half of them near cells that add to a `wanted` term. Return after how many of them no hard rule
    was broken, or -1 as soon as every target is met."""
    cells, groups, clashes, random, baseline = state.cells, facts.groups, facts.clashes, state.random, facts.baseline
    sums, size, group_of, unlicensed = state.terms[len(groups)], len(state.cells), facts.group_of, facts.unlicensed
    hot, hot_count, valid_moves = state.hot, _survey(facts, state, wanted), 0
    broken = scoring.weighted(sums, facts.rules, at.HARDNESS)
    cost = hard_price * broken + scoring.price_of_aims(aims, sums, state.totals, groups, facts.cycles, facts.rules)
    repairing, cycles = aims[at.PRICE, at.CHANGES] > 0, facts.cycles
    licence_hardness, off_hardness = facts.rules[at.HARDNESS, at.LICENCE], facts.rules[at.HARDNESS, at.DAYS_OFF]
    if _keep_if_best(facts, state, aims):
        return -1
    for move in range(1, moves + 1):
        if move % (MOVES_BETWEEN_SURVEYS + size) == 0:
            hot_count = _survey(facts, state, wanted)
        valid_moves += broken == 0
        kind = random_below(random, 100)
        length = 1 if kind < 35 else 1 + random_below(random, 3 if kind % 2 else LONGEST_STRETCH)
        focused = hot_count > 0 and random_below(random, 8) < (7 if repairing else 4)
        cell = hot[random_below(random, hot_count)] if focused else random_below(random, size)
        here = group_of[cell]
        first, days = groups[here, at.FIRST_CELL], groups[here, at.LENGTH]
        length = min(length, days)
        # Heat marks the last day of a fault, so the stretch may start well before it.
        back = random_below(random, length + 2 * (kind % 3 > 0)) if focused else 0
        day = (cell - first - back + 3 * days) % days

        there, other_first, other_days, other_length = here, first, days, length
        if kind >= 75:
            other_length = 1 + random_below(random, 4 if repairing else LONGEST_STRETCH)
            room = days - length - other_length + 1
            between = (
                0
                if kind % 4 == 0 or room < 1
                else random_below(random, min(room, 5) if repairing or kind % 4 == 1 else room)
            )
            other_day = day + length + between
        else:
            other = (
                hot[random_below(random, hot_count)]
                if repairing and focused and kind % 4 == 0
                else random_below(random, size)
            )
            there = group_of[other]
            other_first, other_days = groups[there, at.FIRST_CELL], groups[there, at.LENGTH]
            other_day = other - other_first + days * (here == there and other - first < day)
        if here == there:
            if other_day < day + length or other_day + other_length > day + days:
                continue
        elif length > other_days:
            continue

        # Most moves put impossible days next to each other; seeing that costs far less than a recount.
        head, tail = cells[first + day], cells[_wrapped(first, days, day + length - 1)]
        other_head = cells[_wrapped(other_first, other_days, other_day)]
        other_tail = cells[_wrapped(other_first, other_days, other_day + other_length - 1)]
        if head == other_head and length == other_length == 1:
            continue
        before, after = cells[_wrapped(first, days, day - 1)], cells[_wrapped(first, days, day + length)]
        other_before = cells[_wrapped(other_first, other_days, other_day - 1)]
        other_after = cells[_wrapped(other_first, other_days, other_day + other_length)]
        worse = (
            clashes[before, other_head]
            + clashes[tail, other_after]
            - clashes[before, head]
            - clashes[other_tail, other_after]
        )
        if here == there and other_day == day + length:
            worse += clashes[other_tail, head] - clashes[tail, other_head]
        else:
            worse += (
                clashes[other_tail, after]
                + clashes[other_before, head]
                - clashes[tail, after]
                - clashes[other_before, other_head]
            )
        harm = float(worse * (max(here, there) < cycles))
        if here != there:
            offs = 0
            for step in range(length):
                token = cells[_wrapped(first, days, day + step)]
                other_token = cells[_wrapped(other_first, other_days, other_day + step)]
                offs += int(token == at.OFF_TOKEN) - int(other_token == at.OFF_TOKEN)
                lacking = (
                    unlicensed[there, token]
                    + unlicensed[here, other_token]
                    - unlicensed[here, token]
                    - unlicensed[there, other_token]
                )
                harm += licence_hardness * lacking
            if offs and off_hardness:
                continue
        if (
            repairing
            and length == other_length == 1
            and cells[first + day] == baseline[first + day]
            and broken == 0
            and not focused
        ):
            continue
        allowance = -temperature * math.log(random_fraction(random))
        if hard_price * (harm - min(broken, 1.0) * focused) > allowance:
            continue

        tried = _try_trade(
            facts, state, aims, hard_price, cost + allowance, here, day, length, there, other_day, other_length
        )
        if tried <= cost + allowance:
            cost, broken = tried, scoring.weighted(sums, facts.rules, at.HARDNESS)
            if _keep_if_best(facts, state, aims):
                return -1
    return valid_moves
