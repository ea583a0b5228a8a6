"""The annealing loop. Most moves do harm that shows for far less than their full price costs, so each is put through
dearer and dearer tests: its seams, its days off, the annealer's own terms, and last the ledger."""

import math

from planloom.core import ledger as books
from planloom.core.kernels import Array, bare_kernel, inline_routine, random_below, random_fraction, routine
from planloom.core.ledger import Ledger
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search import stretches
from planloom.domains.crew.search.counts import count_change, survey
from planloom.domains.crew.search.layout import Dials, Facts, State
from planloom.domains.crew.search.ranking import keep_if_best, loss, price_of_aims, weighted
from planloom.domains.crew.search.scoring import Stretch, cell_at, count_loads

MOVES_BETWEEN_SURVEYS = 400
# A kind of move that nearly always breaks a hard rule is still tried this often, and its odds follow this fast.
LEAST_ODDS, LEARNING_RATE = 0.02, 1 / 64
# The most breaches in the ledger that one move is expected to mend.
MOST_MENDED = 3.0
# Plans that break more than this are ranked only now and then, since keeping one takes time for its whole size.
NEARLY_VALID = 4.0


@inline_routine
def _propose(facts: Facts, state: State, cell: int, focused: bool, hot_count: int) -> tuple[Stretch, Stretch]:
    """Two stretches, the first of them at the cell. The second is empty if they cannot trade."""
    cells, random, repairing = state.cells, state.random, state.aims[at.PRICE, at.CHANGES] > 0
    one = stretches.pick_stretch(facts, cell, focused, random)
    kind, step = random_below(random, 16), facts.groups[one.group].step
    if kind < (1 if step > 1 else 4):
        two = stretches.pick_follower(one, step, repairing, random)
        return one, two if stretches.can_trade(one, two) else stretches.lasting(two, 0)
    if repairing and focused and hot_count and 4 <= kind < 7:
        cell = state.hot[random_below(random, hot_count)]  # two changed cells can often put each other right
    elif step > 1 and kind & 1:
        cell = one.first + random_below(random, one.days)
    else:
        cell = random_below(random, len(cells))
    here = cell_at(one, 0)
    # Spare tokens are tied to no weekday.
    spare = stretches.may_stand(facts, here, cells[cell]) and stretches.may_stand(facts, cell, cells[here])
    aligned = not (spare and one.length == 1)
    two = stretches.twin_at(facts, one, cell, aligned)
    fits = stretches.can_trade(one, two) and (not aligned or facts.groups[two.group].step == step)
    return one, two if fits and (one.length > 1 or cells[here] != cells[cell_at(two, 0)]) else stretches.lasting(two, 0)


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


@inline_routine
def _copy(source: Array, target: Array) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@routine
def _stage(facts: Facts, state: State, one: Stretch, two: Stretch, with_runs: bool, own: int, others: int) -> None:
    """Trade the cells, and count the result into `trial`. The groups gain `own` and `others` unlicensed duties."""
    sums, apart = state.trial[at.SUMS], one.group != two.group
    stretches.trade(state.cells, state.accepted, one, two)
    if apart or one.length == 1:
        stretches.shift_loads(facts, state.totals, state.accepted, one, two, 1)
    _copy(state.terms[len(facts.groups)], sums)
    first, second = stretches.changed_by(one, two)
    for side in range(1 + apart):
        changed = second if side else first
        terms, known = state.trial[side], state.terms[changed.group]
        _copy(known, terms)
        count_change(facts, state, changed, stretches.lasting(second, second.length * (not apart)), terms, with_runs)
        terms[at.LICENCE] += (others if side else own) + others * (not apart)
        if changed.group < facts.cycles:
            count_loads(state.totals[changed.group], facts.caps[changed.group], terms)
        for term in range(at.TERM_COUNT):
            sums[term] += terms[term] - known[term]


@routine
def _settle(facts: Facts, state: State, one: Stretch, two: Stretch, kept: bool) -> None:
    if kept:
        _copy(state.trial[at.SUMS], state.terms[len(facts.groups)])
        for side in range(1 + (one.group != two.group)):
            _copy(state.trial[side], state.terms[two.group if side else one.group])
    elif one.group != two.group or one.length == 1:
        stretches.shift_loads(facts, state.totals, state.accepted, one, two, -1)
    source, target = (state.cells, state.accepted) if kept else (state.accepted, state.cells)
    for span in stretches.changed_by(one, two):
        for step in range(span.length):
            target[cell_at(span, step)] = source[cell_at(span, step)]


@inline_routine
def _price_in_ledger(facts: Facts, state: State, ledger: Ledger | None, one: Stretch, two: Stretch) -> float:
    """Add the ledger's differences to the trial's sums, and return the change in its weighted hard breaches."""
    if ledger is None:
        return 0.0
    for span in stretches.changed_by(one, two):
        for step in range(span.length * (span.group < facts.cycles)):
            cell = cell_at(span, step)
            books.change(ledger, cell, state.cells[cell])
    pressure = books.price(ledger)
    for column in range(at.LEDGER_PENALTY, state.trial.shape[1]):
        state.trial[at.SUMS, column] += books.difference(ledger, column - at.FIRST_ACCOUNT)
    return pressure


@inline_routine
def _soft_cost(facts: Facts, state: State, sums: Array) -> float:
    return price_of_aims(state.aims, facts.metrics, sums, state.totals, facts.groups, facts.cycles, facts.rules)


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
    hot_count = valid_moves = next_survey = 0
    hard, soft, breaches = 0.0, 0.0, books.breaches(ledger, books.HARD)
    for move in range(moves + 1):
        if move == next_survey:
            hot_count, next_survey = survey(facts, state, dials.wanted), move + MOVES_BETWEEN_SURVEYS + 4 * len(cells)
            hard, soft = weighted(sums, rules, at.HARDNESS), _soft_cost(facts, state, sums)
            if keep_if_best(facts, state, hard + breaches):
                return -1
        if move == moves:
            break
        valid_moves += hard + breaches == 0
        cell, draw = -1, random_below(random, 16)
        if ledger is not None and draw < (6 if breaches else 2):
            cell = books.troubled_cell(ledger, books.HARD if breaches else dials.account, random)
        if cell < 0 and hot_count and draw >= (2 if repairing else 8):
            cell = state.hot[random_below(random, hot_count)]
        focused = cell >= 0
        one, two = _propose(facts, state, cell if focused else random_below(random, len(cells)), focused, hot_count)
        if not two.length:
            continue

        # A move near a fault may also mend that.
        harm = -min(hard + breaches, 1.0) * focused
        if max(one.group, two.group) < facts.cycles:
            harm += stretches.harm_at_seams(facts, cells, one, two, start_price * (facts.groups[one.group].laps == 1))
        allowance = -dials.temperature * math.log(random_fraction(random))
        if hard_price * harm > allowance + dials.hope:
            continue
        own = others = 0
        if one.group != two.group or one.length == two.length == 1:
            offs, own, others = stretches.gains_across_groups(facts, cells, one, two)
            harm += rules[at.HARDNESS, at.LICENCE] * (own + others)
            if one.group != two.group and offs and _upsets_days_off(facts, state, one, two, offs):
                continue
        in_link = facts.groups[one.group].step > 1
        kind = stretches.kind_of_move(facts, cells, one, two) if in_link else 1
        if hard_price * harm > allowance + dials.hope * (1.0 if kind else 0.2):
            continue
        if in_link and random_fraction(random) > LEAST_ODDS + 2 * state.odds[kind]:
            continue

        _stage(facts, state, one, two, kind > 0, own, others)
        new_hard, new_soft = weighted(trial, rules, at.HARDNESS), 0.0
        rise, hope = hard_price * (new_hard - hard), dials.hope + hard_price * min(breaches, MOST_MENDED)
        kept, pressure = rise - soft - hope <= allowance, 0.0
        if kept:
            new_soft = _soft_cost(facts, state, trial)
            kept = rise + new_soft - soft - hope <= allowance
        if kept and ledger is not None:
            pressure = _price_in_ledger(facts, state, ledger, one, two)
            new_soft = _soft_cost(facts, state, trial) if dials.hope else new_soft
            kept = rise + hard_price * pressure + new_soft - soft <= allowance
            if kept:
                books.keep(ledger)
            else:
                books.undo(ledger)
        state.odds[kind] += LEARNING_RATE * ((new_hard + pressure <= hard) - state.odds[kind])
        _settle(facts, state, one, two, kept)
        if kept:
            hard, soft, breaches = new_hard, new_soft, books.breaches(ledger, books.HARD)
            if hard + breaches <= min(state.best_rank[0], NEARLY_VALID) and keep_if_best(facts, state, hard + breaches):
                return -1
    for place in range(len(facts.metrics)):
        losses[facts.metrics[place]] = loss(facts, state, facts.metrics[place])
    return valid_moves
