"""Kernels that count what some days of a cycle break, and what they add to each metric.

Each day answers for what ends on it, and looks back as far as that takes. So a change alters the count of only a few
days after it. A short cycle is simply counted whole, since its count before the move is known.
"""

from typing import NamedTuple, cast

import numpy as np

from planloom.core.kernels import Array, inline_routine, routine
from planloom.core.ledger import Item
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search.layout import Facts

DAY = 24 * 60
# Numba would compile a routine once more for each plain number that it is called with.
NONE, ONCE = cast(list[int], [np.int64(0), np.int64(1)])


class Stretch(NamedTuple):
    """`length` days from `day` of a group's cycle, whose first day is at `origin` in `Facts.wrap`."""

    group: int
    origin: int
    day: int
    length: int


@inline_routine
def cell_at(facts: Facts, stretch: Stretch, step: int) -> int:
    """The cell so many days after the stretch's first."""
    return np.int64(facts.wrap[np.uint64(stretch.origin + stretch.day + step)])  # type: ignore[return-value]


@inline_routine
def face_in(facts: Facts, cells: Array, cell: int) -> Item:
    return facts.faces[np.uint64(facts.offsets[cell] + cells[cell])]


@routine
def count_days(facts: Facts, cells: Array, span: Stretch, terms: Array, heat: Array, sign: int) -> None:
    """Runs, and what may stand after an overnight duty."""
    work_limit, off_limit = int(facts.rules[at.SETTING, at.WORK_RUN]), int(facts.rules[at.SETTING, at.OFF_RUN])
    was_off, run = cells[cell_at(facts, span, -ONCE)] == at.OFF_TOKEN, 1
    while run < facts.groups[span.group].days and (cells[cell_at(facts, span, -1 - run)] == at.OFF_TOKEN) == was_off:
        run += 1
    # A run that fills the cycle begins on its first day.
    run *= run < facts.groups[span.group].days
    earlier, before = (
        face_in(facts, cells, cell_at(facts, span, -2 * ONCE)),
        face_in(facts, cells, cell_at(facts, span, -ONCE)),
    )
    overnight, day_duty = before.overnight, before.on_duty & (not before.overnight)
    opens_pair = day_duty & (earlier.overnight | (not earlier.on_duty))
    misplaced = long_work = long_off = day_before_off = unpaired = 0
    for step in range(span.length):
        cell = cell_at(facts, span, step)
        token, face = cells[cell], face_in(facts, cells, cell)
        off = token == at.OFF_TOKEN
        run = run * (off == was_off) + 1
        too_long = run > (off_limit if off else work_limit)
        wrong = (off & overnight) | ((token == at.AFTER_TOKEN) & (not overnight))
        ends_late, is_day_duty = off & day_duty, face.on_duty & (not face.overnight)
        alone = opens_pair & (not is_day_duty)
        misplaced += wrong
        day_before_off += ends_late
        unpaired += alone
        long_work += too_long & (not off)
        long_off += too_long & off
        heat[cell] = ((wrong | too_long) << at.OVERNIGHT) | (ends_late << at.DAY_BEFORE_OFF) | (alone << at.UNPAIRED)
        was_off, overnight, opens_pair, day_duty = off, face.overnight, is_day_duty & (not day_duty), is_day_duty
    terms[at.OVERNIGHT] += sign * misplaced
    terms[at.DAY_BEFORE_OFF] += sign * day_before_off
    terms[at.UNPAIRED] += sign * unpaired
    terms[at.WORK_RUN] += sign * long_work
    terms[at.OFF_RUN] += sign * long_off


@inline_routine
def _fall_short(terms: Array, rules: Array, term: int, minutes: float, sign: int) -> int:
    """Count a shortfall, if it is one, and return its bit of heat."""
    if minutes <= 0:
        return 0
    terms[term] += sign * (minutes + rules[at.SURCHARGE, term])
    return 1 << term


@inline_routine
def _face_in_lap(facts: Facts, cells: Array, span: Stretch, step: int, lap: int) -> Item:
    """With a `lap` of 0 or more, the cycle's first day falls on that weekday."""
    cell = cell_at(facts, span, step)
    offset = facts.offsets[cell] if lap < 0 else (lap + span.day + step) % at.WEEK * (len(facts.faces) // (at.WEEK + 1))
    return facts.faces[np.uint64(offset + cells[cell])]


@routine
def count_rests(
    facts: Facts,
    cells: Array,
    span: Stretch,
    lap: int,
    day_gap: int,
    terms: Array,
    heat: Array,
    sign: int,
) -> None:
    """Everything about the time from one duty to the next, and runs of nights."""
    rules, waited, days_off, period = (
        facts.rules,
        ONCE,
        NONE,
        facts.groups[span.group].days * (1 if lap < 0 else at.WEEK),
    )
    before = _face_in_lap(facts, cells, span, -ONCE, lap)
    while not before.on_duty:
        if waited == period:
            return
        days_off += cells[cell_at(facts, span, -waited)] == at.OFF_TOKEN
        waited += 1
        before = _face_in_lap(facts, cells, span, -waited, lap)
    night_limit, nights = min(int(rules[at.SETTING, at.NIGHT_RUN]), at.WEEK * facts.groups[span.group].days), 0
    while nights < max(night_limit, 2) and _face_in_lap(facts, cells, span, -waited - nights, lap).night:
        nights += 1
    began, ended, day_duty = before.start, before.end, not before.overnight
    shortest_rest, preferred_rest = rules[at.SETTING, at.MIN_REST], rules[at.SETTING, at.REST_SHORTFALL]
    start_change = rules[at.SETTING, at.START_CHANGE]
    for step in range(span.length):
        face = _face_in_lap(facts, cells, span, step, lap)
        if not face.on_duty:
            waited, days_off = waited + 1, days_off + (cells[cell_at(facts, span, step)] == at.OFF_TOKEN)
            continue
        start = face.start
        rest = waited * DAY + start - ended
        bits = _fall_short(terms, rules, at.MIN_REST, shortest_rest - rest, sign)
        bits |= _fall_short(terms, rules, at.REST_SHORTFALL, preferred_rest - rest, sign)
        if days_off:
            needed = rules[at.SETTING, at.MIN_BREAK] + (days_off - 1) * DAY
            bits |= _fall_short(terms, rules, at.MIN_BREAK, needed - rest, sign)
            bits |= _fall_short(terms, rules, at.EARLIEST, rules[at.SETTING, at.EARLIEST] - start, sign)
            bits |= _fall_short(terms, rules, at.EARLY_AFTER_OFF, rules[at.SETTING, at.EARLY_AFTER_OFF] - start, sign)
            bits |= _fall_short(terms, rules, at.BREAK_DEFICIT, rules[at.SETTING, at.BREAK_DEFICIT] - rest, sign)
            if sign > 0:
                terms[at.SHORTEST_BREAK] = min(terms[at.SHORTEST_BREAK], rest)
        elif waited == 1:
            bits |= _fall_short(terms, rules, at.START_CHANGE, abs(start - began) - start_change, sign)
            if day_gap and day_duty and not face.overnight:
                bits |= _fall_short(terms, rules, at.MAX_DAY_GAP, rest - day_gap, sign)
        if nights >= 2 and not (face.night and waited == 1):
            needed = rules[at.SETTING, at.REST_AFTER_NIGHTS]
            bits |= _fall_short(terms, rules, at.REST_AFTER_NIGHTS, needed - rest, sign)
        nights = (nights * (waited == 1) + 1) * face.night
        bits |= _fall_short(terms, rules, at.NIGHT_RUN, 1.0 * (nights > night_limit), sign)
        if bits:
            heat[cell_at(facts, span, step)] |= bits
        began, ended, day_duty, waited, days_off = start, face.end, not face.overnight, 1, 0


@inline_routine
def count_loads(totals: Array, caps: Array, terms: Array) -> None:
    terms[at.DAYS_OFF] = abs(totals[at.OFF_LOAD] - caps[at.OFF_LOAD]) * (caps[at.OFF_LOAD] >= 0)
    terms[at.NIGHT_SHARE] = max(0.0, totals[at.NIGHT_LOAD] - caps[at.NIGHT_LOAD])
    terms[at.TAGS] = 0.0
    for tag in range(at.FIRST_TAG, len(totals)):
        terms[at.TAGS] += max(0.0, totals[tag] - caps[tag])


@inline_routine
def reach_after(facts: Facts, cells: Array, stretch: Stretch, with_runs: bool) -> int:
    """The days from a stretch's first to the last whose count depends on it; more than the cycle's if all may."""
    rest_ends = stretch.length
    while rest_ends < facts.groups[stretch.group].days:
        face = face_in(facts, cells, cell_at(facts, stretch, rest_ends))
        if face.on_duty and not face.night:
            break
        rest_ends += 1
    if not with_runs:
        return rest_ends + 1
    run_ends, off = stretch.length + 1, cells[cell_at(facts, stretch, stretch.length)] == at.OFF_TOKEN
    while (
        run_ends <= facts.groups[stretch.group].days
        and (cells[cell_at(facts, stretch, run_ends)] == at.OFF_TOKEN) == off
    ):
        run_ends += 1
    return max(rest_ends + 1, run_ends, stretch.length + 2)
