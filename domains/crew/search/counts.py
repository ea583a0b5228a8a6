"""Kernels that keep each group's terms up to date: for the days near a move, or for the whole plan."""

from planloom.core.kernels import Array, random_below, routine
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search import scoring
from planloom.domains.crew.search.layout import Facts, State
from planloom.domains.crew.search.scoring import NONE, Stretch, cell_at
from planloom.domains.crew.search.stretches import lasting, may_stand


@routine
def recount(facts: Facts, state: State, one: Stretch, two: Stretch, terms: Array, sums: Array, kind: int) -> None:
    """Bring a group's terms and the sums up to date after a move of this `kind` has changed two stretches of it. The
    second, later one may be empty. The days near them are counted out as they were and in as they are, unless the whole
    cycle is quicker."""
    group, heat, own, other, with_runs = facts.groups[one.group], state.heat, one.length, two.length, kind > 0
    for term in range(at.TERM_COUNT):
        sums[term] -= terms[term]
    if 2 * (own + other) < group.days and group.laps <= 1 and one.group < facts.cycles:
        own = scoring.reach_after(facts, state.accepted, one, with_runs)
        other = scoring.reach_after(facts, state.accepted, two, with_runs) if other else 0
    extent = max(own, two.day + other - one.day) if other else own
    if other and one.day + own > two.day:
        own, other = extent, 0
    is_whole = extent >= group.days or 3 * (own + other) >= group.days or group.laps > 1 or one.group >= facts.cycles
    if is_whole:
        one, own, other, with_runs = Stretch(one.group, one.origin, NONE, NONE), group.days, NONE, True
        for term in range(at.TERM_COUNT):
            terms[term] = 0
        terms[at.SHORTEST_BREAK] = at.NO_BREAK
    for turn in range(int(is_whole), 4 if other else 2):
        span, sign = lasting(one, own) if turn < 2 else lasting(two, other), 2 * (turn & 1) - 1
        cells = state.cells if turn & 1 else state.accepted
        if one.group < facts.cycles:
            if with_runs:
                scoring.count_days(facts, cells, span, terms, heat, sign)
            for lap in range(group.laps):
                scoring.count_rests(facts, cells, span, lap if group.laps > 1 else -1, group.day_gap, terms, heat, sign)
        _count_cells(facts, cells, span, terms, heat, sign)
    terms[at.UNPAIRED] *= group.day_gap > 0
    if one.group < facts.cycles:
        scoring.count_loads(state.totals[one.group], facts.caps[one.group], terms)
    for term in range(at.TERM_COUNT):
        sums[term] += terms[term]


@routine
def _count_cells(facts: Facts, cells: Array, span: Stretch, terms: Array, heat: Array, sign: int) -> None:
    """Licences, claims and changes; and on the bench, the duties that are left out."""
    for step in range(span.length):
        cell = cell_at(facts, span, step)
        token = cells[cell]
        if span.group >= facts.cycles:
            left_out = not may_stand(facts, cell, token)
            terms[at.COVER] += sign * left_out
            heat[cell] = left_out << at.COVER
        elif facts.unlicensed[span.group, facts.offsets[cell] + token]:
            terms[at.LICENCE] += sign
            heat[cell] |= 1 << at.LICENCE
        if cell < len(facts.barred):
            differs = (facts.baseline[cell] >= 0) & (facts.baseline[cell] != token)
            terms[at.CLAIM] += sign * facts.barred[cell, token]
            terms[at.CHANGES] += sign * differs
            heat[cell] |= (facts.barred[cell, token] << at.CLAIM) | (differs << at.CHANGES)


@routine
def list_hot_cells(facts: Facts, state: State, wanted: int) -> int:
    """List the cells that add to a wanted term, and return how many. The bench is restocked meanwhile."""
    cells, count = state.cells, 0
    for cell in range(len(cells)):
        if facts.group_of[cell] >= facts.cycles and may_stand(facts, cell, cells[cell]):
            token = facts.spares[random_below(state.random, len(facts.spares))]
            cells[cell] = state.accepted[cell] = token if may_stand(facts, cell, token) else at.OFF_TOKEN
        state.hot[count] = cell
        count += (state.heat[cell] & wanted) != 0
    return count
