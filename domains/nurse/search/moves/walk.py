"""A roster under local search, and the cost of changing stretches of one or two rows."""

import attrs
import numpy as np

from planloom.core.bundles import Bundle
from planloom.core.kernels import Array, bare_kernel, inline_routine, new_random, routine
from planloom.core.ledger import Ledger, change, keep, undo
from planloom.domains.nurse.search.layout import ZERO, Counters, Layout, Tables
from planloom.domains.nurse.search.moves.extras import Rates, priced

# AT_STAKE is the most that the ledger could give back.
COST, BEST_COST, AT_STAKE = range(3)
PERSON, FIRST, LAST, SETTLED = range(4)


@attrs.frozen(eq=False)
class Walk(Bundle):
    """A move has one or two sides. Each rewrites a person's days from FIRST up to LAST with those of `trial`; the
    automaton's states differ up to SETTLED."""

    rows: Array
    states: Array  # by person and day, before the day's shift
    values: Array  # by counter
    costs: Array
    best: Array
    side: Array
    trial: Array  # by side and day
    trial_states: Array
    journal: Array  # the counters that the move has changed, and by how much
    random: Array


def new_walk(layout: Layout, rows: Array, seed: int) -> Walk:
    """It has yet to be counted."""
    counters, (people, days) = layout.tables.counters, rows.shape
    touched = 2 * np.diff(counters.own_from).max() + 2 * np.diff(counters.shared_from).max()
    return Walk(
        rows=np.array(rows, order="C"),
        states=np.zeros((people, days + 1), np.int32),
        values=np.zeros(len(counters.lower), np.int64),
        costs=np.zeros(3),
        best=np.array(rows, order="C"),
        side=np.zeros((2, 4), np.int64),
        trial=np.zeros((2, days), np.uint8),
        trial_states=np.zeros((2, days + 1), np.int32),
        journal=np.zeros((2 * days * int(touched) + 1, 2), np.int64),
        random=new_random(seed),
    )


@inline_routine
def penalty(lower: float, upper: float, under: float, over: float, value: int) -> float:
    return under * max(lower - value, 0.0) + over * max(value - upper, 0.0)


@bare_kernel
def recount(tables: Tables, walk: Walk) -> float:
    """Work out states, counters and cost from the rows alone."""
    automata, counters = tables.automata, tables.counters
    people, days, shifts = tables.cell_cost.shape
    for counter in range(len(walk.values)):
        walk.values[counter] = 0
    cost = 0.0
    for person in range(people):
        walk.states[person, 0] = state = automata.start[person]
        for day in range(days):
            shift = walk.rows[person, day]
            kind = automata.class_of[person, shift]
            cost += float(tables.cell_cost[person, day, shift]) + float(automata.cost[state, kind])
            for at in range(counters.own_from[person * days + day], counters.own_from[person * days + day + 1]):
                counter, term = counters.own[at], counters.own_term[at]
                weekend = counters.amount[term, -1] * automata.spoils_weekend[state, kind]
                walk.values[counter] += counters.amount[term, shift] + weekend
            for at in range(counters.shared_from[day * shifts + shift], counters.shared_from[day * shifts + shift + 1]):
                if counters.members[counters.shared_group[at], person]:
                    walk.values[counters.shared[at]] += counters.shared_amount[at]
            walk.states[person, day + 1] = state = automata.target[state, kind]
        cost += automata.final_cost[state]
    for at, value in enumerate(walk.values):
        cost += penalty(counters.lower[at], counters.upper[at], counters.under[at], counters.over[at], value)
    walk.costs[COST] = cost
    return cost


@inline_routine
def attempt(
    tables: Tables, walk: Walk, ledger: Ledger | None, rates: Rates, sides: int, allowed: float, hopeless: float
) -> bool:
    """Make the move if it raises the cost by less than `allowed`. Counters are not even looked at when cells and
    sequences alone raise it by `hopeless`, which is the fate of most moves."""
    rise = 0.0
    for side in range(sides):
        rise += _sequence_change(tables, walk, side, hopeless)
        if rise >= hopeless:
            return False
    written = ZERO
    for side in range(sides):
        written = _note_counts(tables, walk, side, written)
    rise += _apply_journal(tables.counters, walk, written)
    if ledger is not None and rise < allowed + walk.costs[AT_STAKE]:
        for side in range(sides):
            for day in range(walk.side[side, FIRST], walk.side[side, LAST]):
                change(ledger, walk.side[side, PERSON] * walk.rows.shape[1] + day, walk.trial[side, day])
        rise += priced(ledger, rates)
    if rise >= allowed:
        undo(ledger)
        for at in range(written):
            walk.values[walk.journal[at, 0]] -= walk.journal[at, 1]
        return False
    keep(ledger)
    if rise > 0:
        keep_if_best(walk)
    for side in range(sides):
        person = walk.side[side, PERSON]
        for day in range(walk.side[side, FIRST], walk.side[side, SETTLED]):
            walk.rows[person, day], walk.states[person, day + 1] = (
                walk.trial[side, day],
                walk.trial_states[side, day + 1],
            )
    walk.costs[COST] += rise
    return True


@inline_routine
def keep_if_best(walk: Walk) -> None:
    if walk.costs[COST] < walk.costs[BEST_COST]:
        walk.costs[BEST_COST] = walk.costs[COST]
        copy_rows(walk.rows, walk.best)


@routine
def copy_rows(source: Array, target: Array) -> None:
    for person in range(source.shape[0]):
        for day in range(source.shape[1]):
            target[person, day] = source[person, day]


@inline_routine
def _sequence_change(tables: Tables, walk: Walk, side: int, hopeless: float) -> float:
    automata, days = tables.automata, walk.rows.shape[1]
    person, day, last = walk.side[side, PERSON], walk.side[side, FIRST], walk.side[side, LAST]
    rise = 0.0
    walk.trial_states[side, day] = state = walk.states[person, day]
    while day < days and rise < hopeless and (day < last or state != walk.states[person, day]):
        old = walk.rows[person, day]
        if day >= last:
            walk.trial[side, day] = old
        new = walk.trial[side, day]
        kind, old_kind = automata.class_of[person, new], automata.class_of[person, old]
        rise += float(automata.cost[state, kind]) - float(automata.cost[walk.states[person, day], old_kind])
        rise += float(tables.cell_cost[person, day, new]) - float(tables.cell_cost[person, day, old])
        day += 1
        walk.trial_states[side, day] = state = automata.target[state, kind]
    walk.side[side, SETTLED] = day
    if rise >= hopeless:
        return np.inf
    return rise + float(automata.final_cost[state]) - float(automata.final_cost[walk.states[person, day]])


@inline_routine
def _note_counts(tables: Tables, walk: Walk, side: int, written: int) -> int:
    automata, counters, person = tables.automata, tables.counters, walk.side[side, PERSON]
    _, days, shifts = tables.cell_cost.shape
    for day in range(walk.side[side, FIRST], walk.side[side, SETTLED]):
        old, new = walk.rows[person, day], walk.trial[side, day]
        weekend = np.int64(automata.spoils_weekend[walk.trial_states[side, day], automata.class_of[person, new]])
        weekend -= np.int64(automata.spoils_weekend[walk.states[person, day], automata.class_of[person, old]])
        if old == new and not weekend:
            continue
        for at in range(counters.own_from[person * days + day], counters.own_from[person * days + day + 1]):
            counter, term = counters.own[at], counters.own_term[at]
            gain = counters.amount[term, new] - counters.amount[term, old] + weekend * counters.amount[term, -1]
            walk.journal[written, 0], walk.journal[written, 1] = counter, gain
            written += gain != 0
        for sign in range(-1, 2, 2):
            shift = new if sign > 0 else old
            for at in range(counters.shared_from[day * shifts + shift], counters.shared_from[day * shifts + shift + 1]):
                walk.journal[written, 0], walk.journal[written, 1] = (
                    counters.shared[at],
                    sign * counters.shared_amount[at],
                )
                written += counters.members[counters.shared_group[at], person]
    return written


@inline_routine
def _apply_journal(counters: Counters, walk: Walk, written: int) -> float:
    rise = 0.0
    for at in range(written):
        counter = walk.journal[at, 0]
        lower, upper = counters.lower[counter], counters.upper[counter]
        under, over = counters.under[counter], counters.over[counter]
        rise -= penalty(lower, upper, under, over, walk.values[counter])
        walk.values[counter] += walk.journal[at, 1]
        rise += penalty(lower, upper, under, over, walk.values[counter])
    return rise
