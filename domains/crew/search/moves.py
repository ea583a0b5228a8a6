"""The annealing loop. Most moves do harm that shows for far less than their full price costs, so each is put through
dearer and dearer tests: its seams, its days off, the annealer's own terms, and last the ledger."""

import math

from planloom.core import ledger as books
from planloom.core.kernels import Array, bare_kernel, inline_routine, random_below, random_fraction, routine
from planloom.core.ledger import Ledger
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search import stretches
from planloom.domains.crew.search.counts import list_hot_cells, recount
from planloom.domains.crew.search.layout import Dials, Facts, State
from planloom.domains.crew.search.ranking import keep_if_best, loss, price_of_aims, weighted
from planloom.domains.crew.search.scoring import NONE, ONCE, Stretch, cell_at

MOVES_BETWEEN_SURVEYS = 400
# A kind of move is tried the more often, the more often it has lately cost no more than a fair rise.
LEAST_ODDS, ODDS_FACTOR, LEARNING_RATE = 0.02, 4.0, 1 / 8
FAIR_RISE = 1.5
# The most breaches in the ledger that one move is expected to mend.
MOST_MENDED = 3.0
# Plans that break more than this are ranked only now and then, since keeping one takes time for its whole size.
NEARLY_VALID = 4.0


@inline_routine
def _propose(facts: Facts, state: State, cell: int, focused: bool, hot_count: int) -> tuple[Stretch, Stretch]:
    """Two stretches, the first of them at the cell. The second is empty if they cannot trade."""
    cells, random, repairing = state.cells, state.random, state.aims[at.PRICE, at.CHANGES] > 0
    one = stretches.pick_stretch(facts, cell, focused, random)
    kind, group = random_below(random, 16), facts.groups[one.group]
    step = group.step
    if kind < (1 if step > 1 else 4):
        two = stretches.pick_follower(one, group.days, step, repairing, random)
        return one, two if stretches.can_trade(facts, one, two) else stretches.lasting(two, NONE)
    if repairing and focused and hot_count and 4 <= kind < 7:
        cell = state.hot[random_below(random, hot_count)]  # two changed cells can often put each other right
    elif step > 1 and kind & 1:
        cell = group.first + random_below(random, group.days)
    else:
        cell = random_below(random, len(cells))
    here = cell_at(facts, one, 0)
    # Spare tokens are tied to no weekday.
    spare = stretches.may_stand(facts, here, cells[cell]) and stretches.may_stand(facts, cell, cells[here])
    aligned = not (spare and one.length == 1)
    two = stretches.twin_at(facts, one, cell, aligned)
    fits = stretches.can_trade(facts, one, two) and (not aligned or facts.groups[two.group].step == step)
    return one, two if fits and (one.length > 1 or cells[here] != cells[cell_at(facts, two, 0)]) else stretches.lasting(
        two, 0
    )


@inline_routine
def _upsets_days_off(facts: Facts, state: State, one: Stretch, two: Stretch, gain: int) -> bool:
    """Whether a hard number of days off would be missed by more than it is."""
    worse = 0.0
    for side in range(2):
        group = two.group if side else one.group
        if group < facts.cycles and facts.caps[group, at.OFF_LOAD] >= 0:
            surplus = state.totals[group, at.OFF_LOAD] - facts.caps[group, at.OFF_LOAD]
            worse += abs(surplus + (-gain if side else gain)) - abs(surplus)
    return bool(worse * facts.rules[at.HARDNESS, at.DAYS_OFF] > 0)


@routine
def _shift_loads(facts: Facts, state: State, one: Stretch, two: Stretch, direction: int) -> None:
    """Within a group only a spare token can change them, by moving to another weekday."""
    for step in range(one.length * (one.group != two.group or one.length == two.length == 1)):
        here, there = cell_at(facts, one, step), cell_at(facts, two, step)
        for side in range(2):
            cell, group = (there, two.group) if side else (here, one.group)
            arriving, leaving = facts.offsets[cell] + state.cells[cell], facts.offsets[cell] + state.accepted[cell]
            for load in range(state.totals.shape[1]):
                state.totals[group, load] += direction * (facts.loads[arriving, load] - facts.loads[leaving, load])


@routine
def _copy(source: Array, target: Array) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@inline_routine
def _settle(facts: Facts, state: State, one: Stretch, two: Stretch, kept: bool) -> None:
    for row in range(at.SUMS + 1 if kept else 0):
        if row != at.TWO or one.group != two.group:
            _copy(state.trial[row], state.terms[(one.group, two.group, len(facts.groups))[row]])
    if not kept:
        _shift_loads(facts, state, one, two, -ONCE)
    source, target = (state.cells, state.accepted) if kept else (state.accepted, state.cells)
    for span in stretches.changed_by(one, two):
        for step in range(span.length):
            cell = cell_at(facts, span, step)
            target[cell] = source[cell]


@inline_routine
def _price_in_ledger(facts: Facts, state: State, ledger: Ledger | None, one: Stretch, two: Stretch) -> float:
    """Add the ledger's differences to the trial's sums, and return the change in its weighted hard breaches."""
    if ledger is None:
        return 0.0
    for span in stretches.changed_by(one, two):
        for step in range(span.length * (span.group < facts.cycles)):
            cell = cell_at(facts, span, step)
            books.change(ledger, cell, min(state.cells[cell], facts.last_told_apart))
    pressure = books.price(ledger)
    for column in range(at.LEDGER_PENALTY, state.trial.shape[1]):
        state.trial[at.SUMS, column] += books.difference(ledger, column - at.FIRST_ACCOUNT)
    return pressure


@bare_kernel
def anneal(facts: Facts, state: State, ledger: Ledger | None, dials: Dials, moves: int, losses: Array) -> int:
    """Make some moves, many of them near cells in trouble. Return after how many of them no hard rule was broken, or -1
    as soon as every target is met. `losses` receives the level of each of the metrics at the end."""
    cells, random, rules, hard_price = state.cells, state.random, facts.rules, dials.hard_price
    sums, trial, repairing = state.terms[len(facts.groups)], state.trial[at.SUMS], state.aims[at.PRICE, at.CHANGES] > 0
    for column in range(at.LEDGER_PENALTY, len(sums)):
        sums[column] = books.balance(ledger, column - at.FIRST_ACCOUNT)
    start_price = rules[at.HARDNESS, at.START_CHANGE]
    start_price += rules[at.WEIGHT, at.START_CHANGE] * state.aims[at.PRICE, at.PENALTY] / hard_price
    hot_count = valid_moves = next_survey = NONE
    hard, soft, breaches = 0.0, 0.0, books.breaches(ledger, books.HARD)
    for move in range(moves + 1):
        if move == next_survey:
            for index in range(len(facts.groups)):
                whole = Stretch(index, facts.groups[index].origin, NONE, facts.groups[index].days)
                recount(facts, state, whole, stretches.lasting(whole, NONE), state.terms[index], sums, ONCE)
            hot_count = list_hot_cells(facts, state, dials.wanted)
            next_survey = move + MOVES_BETWEEN_SURVEYS + 4 * len(cells)
            hard, soft = weighted(sums, rules, at.HARDNESS), price_of_aims(facts, state, sums)
            if keep_if_best(facts, state, hard + breaches):
                return -1
        if move == moves:
            break
        valid_moves += hard + breaches == 0
        cell, draw = -ONCE, random_below(random, 16)
        if ledger is not None and draw < (6 if breaches else 10):
            cell = books.troubled_cell(ledger, books.HARD if breaches else dials.account, random)
        if cell < 0 and hot_count and draw >= (2 if repairing else 8):
            cell = state.hot[random_below(random, hot_count)]
        focused = cell >= 0
        one, two = _propose(facts, state, cell if focused else random_below(random, len(cells)), focused, hot_count)
        if not two.length:
            continue

        # A move near a fault may also mend that.
        harm = -min(hard + breaches, 1.0) * focused
        touching = one.group == two.group and two.day == one.day + one.length
        if max(one.group, two.group) < facts.cycles and not touching:
            harm += stretches.harm_at_seams(facts, cells, one, two, start_price * (facts.groups[one.group].laps == 1))
        allowance = -dials.temperature * math.log(random_fraction(random))
        if hard_price * harm > allowance + dials.hope:
            continue
        offs, unlicensed, kind = stretches.compare(facts, cells, one, two)
        harm += rules[at.HARDNESS, at.LICENCE] * unlicensed
        if hard_price * harm > allowance + dials.hope * (1.0 if kind else 0.2):
            continue
        apart = one.group != two.group
        in_link = facts.groups[one.group].step > 1
        if (
            apart
            and offs
            and not (in_link and focused and sums[at.LICENCE] and hard)
            and _upsets_days_off(facts, state, one, two, offs)
        ):
            continue
        odds = dials.reshapes * (LEAST_ODDS + ODDS_FACTOR * state.odds[kind]) if kind else dials.exchanges
        if in_link and random_fraction(random) > odds:
            continue

        stretches.trade(facts, cells, state.accepted, one, two)
        _shift_loads(facts, state, one, two, ONCE)
        _copy(sums, trial)
        first, second = stretches.changed_by(one, two)
        for side in range(1 + apart):
            changed, later = second if side else first, stretches.lasting(second, second.length * (not apart))
            _copy(state.terms[changed.group], state.trial[side])
            recount(facts, state, changed, later, state.trial[side], trial, kind)
        new_hard, new_soft = weighted(trial, rules, at.HARDNESS), soft
        rise, hope = hard_price * (new_hard - hard), dials.hope + hard_price * min(breaches, MOST_MENDED)
        kept, pressure = rise - soft - hope <= allowance, 0.0
        if kept:
            new_soft = price_of_aims(facts, state, trial)
            kept = rise + new_soft - soft - hope <= allowance
        if kept and ledger is not None:
            pressure = _price_in_ledger(facts, state, ledger, one, two)
            new_soft = price_of_aims(facts, state, trial) if dials.hope else new_soft
            kept = rise + hard_price * pressure + new_soft - soft <= allowance
            if kept:
                books.keep(ledger)
            else:
                books.undo(ledger)
        is_fair = rise + hard_price * pressure + new_soft - soft <= FAIR_RISE
        state.odds[kind] += LEARNING_RATE * (is_fair + 1e-6 - state.odds[kind])
        _settle(facts, state, one, two, kept)
        if kept:
            hard, soft, breaches = new_hard, new_soft, books.breaches(ledger, books.HARD)
            if hard + breaches <= min(state.best_rank[0], NEARLY_VALID) and keep_if_best(facts, state, hard + breaches):
                return -1
    for place in range(len(facts.metrics)):
        losses[facts.metrics[place]] = loss(facts, state, facts.metrics[place])
    return valid_moves
