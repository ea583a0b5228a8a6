"""Kernels that keep each group's terms up to date: for the days near a move, or for the whole plan."""

from planloom.core.kernels import Array, bare_kernel, inline_routine, random_below, routine
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search import scoring
from planloom.domains.crew.search.layout import Facts, State
from planloom.domains.crew.search.scoring import Stretch
from planloom.domains.crew.search.stretches import lasting, may_stand

# Counting the days near a move before and after it takes about as long as counting a cycle of so many days once.
SHORT_CYCLE = 30


@inline_routine
def _count(facts: Facts, cells: Array, span: Stretch, terms: Array, heat: Array, sign: int, with_runs: bool) -> None:
    group = facts.groups[span.group]
    if with_runs:
        scoring.count_days(cells, facts.offsets, facts.faces, facts.rules, span, terms, heat, sign)
        terms[at.UNPAIRED] *= group.day_gap > 0
    for lap in range(group.laps):
        weekday = lap if group.laps > 1 else -1
        scoring.count_rests(
            cells, facts.offsets, facts.faces, facts.rules, span, weekday, group.day_gap, terms, heat, sign
        )
    if len(facts.barred):
        scoring.count_claims(cells, facts.barred, facts.baseline, span, terms, heat, sign)


@routine
def count_whole(facts: Facts, cells: Array, heat: Array, index: int, terms: Array) -> None:
    """All of a group's terms but those that follow from its loads and licences."""
    group, lacking = facts.groups[index], terms[at.LICENCE]
    for term in range(at.TERM_COUNT):
        terms[term] = 0
    terms[at.SHORTEST_BREAK], terms[at.LICENCE] = at.NO_BREAK, lacking
    if index < facts.cycles:
        _count(facts, cells, Stretch(index, group.first, group.days, 0, group.days), terms, heat, 1, True)
    for cell in range(group.first, group.first + group.days * (index >= facts.cycles)):
        left_out = not may_stand(facts, cell, cells[cell])
        terms[at.COVER] += left_out
        heat[cell] = left_out << at.COVER


@inline_routine
def count_change(facts: Facts, state: State, one: Stretch, two: Stretch, terms: Array, with_runs: bool) -> None:
    """Bring a group's terms up to date after two stretches of it have changed. The second, later one may be empty."""
    if one.days > SHORT_CYCLE and facts.groups[one.group].laps == 1 and one.group < facts.cycles:
        own = scoring.reach_after(state.accepted, facts.offsets, facts.faces, one, with_runs)
        other = scoring.reach_after(state.accepted, facts.offsets, facts.faces, two, with_runs) if two.length else 0
        extent = max(own, two.day + other - one.day) if other else own
        if other and one.day + own > two.day:
            own, other = extent, 0
        if extent < one.days and 2 * (own + other) < one.days:
            for turn in range(4 if other else 2):
                span, sign = lasting(one, own) if turn < 2 else lasting(two, other), 2 * (turn & 1) - 1
                _count(facts, state.cells if turn & 1 else state.accepted, span, terms, state.heat, sign, with_runs)
            return
    count_whole(facts, state.cells, state.heat, one.group, terms)


@bare_kernel
def survey(facts: Facts, state: State, wanted: int) -> int:
    """Count everything afresh and restock the bench. List the cells that add to a wanted term, and return how many."""
    cells, heat, sums, count = state.cells, state.heat, state.terms[len(facts.groups)], 0
    for term in range(at.TERM_COUNT):
        sums[term] = 0
    for index in range(len(facts.groups)):
        group, terms = facts.groups[index], state.terms[index]
        count_whole(facts, cells, heat, index, terms)
        terms[at.LICENCE] = 0
        for cell in range(group.first, group.first + group.days):
            if index >= facts.cycles and may_stand(facts, cell, cells[cell]):
                token = facts.spares[random_below(state.random, len(facts.spares))]
                cells[cell] = state.accepted[cell] = token if may_stand(facts, cell, token) else at.OFF_TOKEN
            lacking = facts.unlicensed[index, facts.offsets[cell] + cells[cell]]
            terms[at.LICENCE] += lacking
            state.hot[count] = cell
            count += ((heat[cell] | lacking << at.LICENCE) & wanted) != 0
        if index < facts.cycles:
            scoring.count_loads(state.totals[index], facts.caps[index], terms)
        for term in range(at.TERM_COUNT):
            sums[term] += terms[term]
    return count
