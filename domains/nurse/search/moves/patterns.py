"""Iterated local search over rows seen as sequences of runs. Every row obeys the hard run lengths and successions.

A pattern change gives one run another shift, chosen to lessen a violation. At a local optimum the search is kicked by
a change of a run's length or by an exchange between two people.
"""

from planloom.core.kernels import Array, bare_kernel, random_below, routine
from planloom.domains.nurse.search.layout import Tables
from planloom.domains.nurse.search.moves.walk import (
    ANCHOR_COST,
    COST,
    FIRST,
    LAST,
    PERSON,
    Walk,
    attempt,
    copy_rows,
    keep_if_best,
    penalty,
    recount,
)

LONGEST_KICK, LOOK_BACK, KICK_TRIES = 7, 3, 50


@bare_kernel
def iterate(tables: Tables, walk: Walk, anchor: Array, rounds: int, patience: int, hard: float) -> None:
    """Each round descends until `patience` pattern changes in a row have failed, then kicks the best local optimum so
    far, which is kept in `anchor`."""
    people, days = walk.rows.shape
    for _ in range(rounds):
        failures, kicks = 0, 0
        while kicks < KICK_TRIES:
            before, kicking = walk.costs[COST], failures >= patience
            if kicking and not kicks:
                keep_if_best(walk)
                if before <= walk.costs[ANCHOR_COST]:
                    walk.costs[ANCHOR_COST] = before
                    copy_rows(walk.rows, anchor)
                else:
                    copy_rows(anchor, walk.rows)
                    recount(tables, walk)
            sides = _kick(walk, people, days) if kicking else _change_pattern(tables, walk)
            for side in range(sides):
                sides *= _mend(tables, walk, side, hard)
            # Changes that cost nothing are made too: most of the landscape is level.
            made = sides > 0 and attempt(tables, walk, sides, 64 * hard if kicking else 1e-9, hard)
            if kicking:
                kicks += KICK_TRIES if made else 1
            else:
                failures = 0 if walk.costs[COST] < before else failures + 1


@routine
def _change_pattern(tables: Tables, walk: Walk) -> int:
    """Propose another shift for a run, or for the part of it on one side of a day. Return the move's sides."""
    person, day, shift = _aim(tables, walk)
    if shift < 0:
        return 0
    row, extent = walk.rows[person], random_below(walk.random, 4)
    first, last = day, day + 1
    while extent & 1 and first > 0 and row[first - 1] == row[day]:
        first -= 1
    while extent & 2 and last < len(row) and row[last] == row[day]:
        last += 1
    _propose(walk, person, first, last, shift)
    return 1


@routine
def _aim(tables: Tables, walk: Walk) -> tuple[int, int, int]:
    """A person, a day and a shift that would lessen some violation; the shift is -1 if the draw found none."""
    counters, automata, random = tables.counters, tables.automata, walk.random
    people, days, shifts = tables.cell_cost.shape
    person, day, shift = random_below(random, people), random_below(random, days), random_below(random, shifts)
    count = len(walk.values)
    if count and random_below(random, 4):
        start = random_below(random, count)
        for offset in range(count):
            at = (start + offset) % count
            if penalty(counters.lower[at], counters.upper[at], counters.under[at], counters.over[at], walk.values[at]):
                days_left, sign = (
                    counters.days_left[counters.span[at]],
                    1 if walk.values[at] < counters.lower[at] else -1,
                )
                while days_left[day] == days_left[day + 1]:
                    day = random_below(random, days)
                for _ in range(4 * people * shifts):
                    person, shift = random_below(random, people), random_below(random, shifts)
                    old = walk.rows[person, day]
                    gain = counters.amount[at, shift] - counters.amount[at, old]
                    gain += counters.amount[at, -1] * ((shift > 0) - (old > 0))
                    if counters.members[counters.group[at], person] and gain * sign > 0:
                        return person, day, shift
                return person, day, -1
    for _ in range(days):
        old, state = walk.rows[person, day], walk.states[person, day]
        costly = automata.cost[state, automata.class_of[person, old]] > 0 or (
            day == days - 1 and automata.final_cost[walk.states[person, days]] > 0
        )
        if tables.cell_cost[person, day, shift] < tables.cell_cost[person, day, old] or (costly and shift != old):
            return person, day, shift
        day, shift = (day + 1) % days, random_below(random, shifts)
    return person, day, -1


@routine
def _kick(walk: Walk, people: int, days: int) -> int:
    person, other = random_below(walk.random, people), random_below(walk.random, people)
    day, length = random_below(walk.random, days), 1 + random_below(walk.random, LONGEST_KICK)
    if other != person and random_below(walk.random, 2):
        last = min(days, day + length)
        for side, (taker, giver) in enumerate(((person, other), (other, person))):
            walk.side[side, PERSON], walk.side[side, FIRST], walk.side[side, LAST] = taker, day, last
            for each in range(day, last):
                walk.trial[side, each] = walk.rows[giver, each]
        return 2
    # A run grows at the expense of its neighbour on one side.
    first = max(0, day - random_below(walk.random, 3))
    _propose(walk, person, first, min(days, first + 3), walk.rows[person, day])
    return 1


@routine
def _propose(walk: Walk, person: int, first: int, last: int, shift: int) -> None:
    walk.side[0, PERSON], walk.side[0, FIRST], walk.side[0, LAST] = person, first, last
    for day in range(first, last):
        walk.trial[0, day] = shift


@routine
def _mend(tables: Tables, walk: Walk, side: int, hard: float) -> bool:
    """Adjust the runs around a proposal until the row obeys its automaton again; return whether that worked.

    Where the wanted shift cannot stand, the run before it goes on, or else any shift that fits is taken.
    """
    automata, shifts = tables.automata, tables.cell_cost.shape[2]
    person, first, last = walk.side[side, PERSON], walk.side[side, FIRST], walk.side[side, LAST]
    row, trial = walk.rows[person], walk.trial[side]
    if automata.cost[walk.states[person, first], automata.class_of[person, trial[first]]] >= hard:
        earlier = max(0, first - 1 - random_below(walk.random, LOOK_BACK))
        filler = trial[first] if random_below(walk.random, 2) else 0
        for day in range(earlier, first):
            trial[day] = filler
        walk.side[side, FIRST] = first = earlier
    state, day = walk.states[person, first], first
    while day < len(row) and (day < last or state != walk.states[person, day]):
        wanted, previous = (
            trial[day] if day < last else row[day],
            trial[day - 1] if day > first else row[max(day - 1, 0)],
        )
        offset = random_below(walk.random, shifts)
        for choice in range(shifts + 2):
            shift = wanted if choice == 0 else previous if choice == 1 else (offset + choice) % shifts
            kind = automata.class_of[person, shift]
            if automata.cost[state, kind] < hard and tables.cell_cost[person, day, shift] < hard:
                trial[day], state = shift, automata.target[state, kind]
                break
        else:
            return False
        day += 1
    walk.side[side, LAST] = day
    return bool(day < len(row) or automata.final_cost[state] < hard)
