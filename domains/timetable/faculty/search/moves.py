"""A faculty's moves, and the annealing loop."""

import math

from planloom.core.kernels import bare_kernel, inline_routine, random_below, random_fraction
from planloom.core.ledger import HARD, PENALTY, Ledger, balance, change, difference, keep, price, undo
from planloom.domains.timetable.faculty.search.levels import CHANGED_ROWS, objective_energy, settle
from planloom.domains.timetable.faculty.search.state import (
    ADD,
    BREACH,
    FREE,
    HOPELESS,
    LONELINESS,
    REMOVE,
    State,
    book,
    warn_rivals,
)

# Lots below each number, and above the one before, give: a Kempe chain; a course moved to one room; a lecture moved
# to a new time and the same room; to a room that its course uses; to a new room only; to a new time and room.
KEMPE, REHOUSE, SAME_ROOM, USED_ROOM, SAME_TIME, LOTS = 30, 36, 500, 620, 720, 1024
LONGEST_CHAIN = 8


@inline_routine
def _price_shift(state: State, lecture: int, time: int, room: int, partner: int) -> int:
    """The change in the score when a lecture goes there and one of the course `partner` takes its place."""
    control, old = state.control[0], state.lectures[lecture]
    course, score = old.course, 0
    if room != old.room:
        leaving, entering = state.course_rooms[course, old.room], state.course_rooms[course, room]
        score += (
            entering.score - leaving.score + control.room_score * (int(entering.held == 0) - int(leaving.held == 1))
        )
    if time != old.time:
        own, before, after = state.courses[course], state.times[old.time], state.times[time]
        score += state.course_times[course, time].score - state.course_times[course, old.time].score
        same_day = before.day == after.day
        gained = int(state.course_days[course, after.day] == 0) - int(state.course_days[course, before.day] == 1)
        days = own.days + gained * (not same_day)
        score += control.day_score * (min(own.days, own.min_days) - min(days, own.min_days))
        isolated, vacated = 0, same_day * (4 << before.period)
        for at in range(own.first_curriculum, own.first_rival):
            curriculum = state.lists[at]
            more = LONELINESS[(state.busy[curriculum, after.day] & ~vacated) >> after.period & 31]
            more -= LONELINESS[state.busy[curriculum, before.day] >> before.period & 31]
            isolated += more * (1 - state.is_member[partner, curriculum] * (partner != course))
        score += control.isolated_score * isolated
    return score


@inline_routine
def _energy(state: State, score: int, changes: int) -> float:
    breaches = (score + BREACH // 2) // BREACH
    state.levels[HARD].change = breaches
    for at in range(1, len(state.levels)):
        level = state.levels[at]
        level.change = (score - breaches * BREACH) * (level.account == PENALTY) + changes * (
            level.account == CHANGED_ROWS
        )
    return float(breaches * state.control[0].hard_scale + objective_energy(state.levels))


@inline_routine
def _allows(state: State, energy: float) -> bool:
    """Whether the move may cost this much. One lot serves all the stages of its pricing."""
    control = state.control[0]
    if control.allowed == 0 and 0 < energy < HOPELESS:
        control.allowed = -math.log(random_fraction(state.random))
    return bool(energy <= control.allowed)


@inline_routine
def _ledger_energy(state: State, ledger: Ledger) -> float:
    """What the ledger adds to the energy of the listed moves, which it then has on trial."""
    control, times = state.control[0], len(state.times)
    for at in range(2 * control.moves):
        move, arrives = state.moves[at % control.moves], at >= control.moves
        cell = state.lectures[move.lecture].course * times + (move.time if arrives else move.old_time)
        change(ledger, cell, (move.room + 1) * arrives)
    energy = control.hard_scale * price(ledger) - objective_energy(state.levels)
    for at in range(len(state.levels)):
        level = state.levels[at]
        if level.account != CHANGED_ROWS:
            rise = difference(ledger, level.account)
            level.change += rise
            if rise < 0:
                level.relief += (-rise - level.relief) / 64
    return float(energy + objective_energy(state.levels))


@inline_routine
def _slack(state: State, ledger: Ledger) -> float:
    """The energy that the ledger may well give back. Moves that cost more than this are not put to it."""
    slack = math.inf if balance(ledger, HARD) else 0.0
    for at in range(1, len(state.levels)):
        level = state.levels[at]
        if level.account > PENALTY or (level.account == PENALTY and balance(ledger, PENALTY)):
            slack += 2 * level.scale * max(level.relief, 1.0)
    return slack


@inline_routine
def _list_move(state: State, lecture: int, time: int, room: int) -> None:
    control, old = state.control[0], state.lectures[lecture]
    move = state.moves[control.moves]
    move.lecture, move.time, move.room, move.old_time, move.old_room = lecture, time, room, old.time, old.room
    control.moves += 1


@inline_routine
def _book_moves(state: State, direction: int) -> int:
    """Book the listed moves (ADD) or take them back (REMOVE)."""
    score = 0
    for at in range(state.control[0].moves):
        move = state.moves[at]
        course = state.lectures[move.lecture].course
        for sign in (REMOVE, ADD):
            time, room = (move.time, move.room) if sign == direction else (move.old_time, move.old_room)
            score += book(state, course, time, room, sign)
    return score


@inline_routine
def _try_moves(state: State, ledger: Ledger | None) -> None:
    """Make the listed moves, if their exact price is allowed."""
    control = state.control[0]
    control.changes = 0
    energy = _energy(state, _book_moves(state, ADD) + BREACH * control.clashes, control.changes)
    allowed = _allows(state, energy - control.slack)
    if ledger is not None and allowed:
        allowed = _allows(state, energy + _ledger_energy(state, ledger))
        if allowed:
            keep(ledger)
            control.slack = _slack(state, ledger)
        else:
            undo(ledger)
    if not allowed:
        _book_moves(state, REMOVE)
        return
    control.all_clashes += control.clashes
    for at in range(control.moves):
        state.holder[state.moves[at].old_time, state.moves[at].old_room] = FREE
    for at in range(control.moves):
        move = state.moves[at]
        lecture = state.lectures[move.lecture]
        if move.time != move.old_time:
            warn_rivals(state, lecture.course, move.old_time, REMOVE)
            warn_rivals(state, lecture.course, move.time, ADD)
        lecture.time, lecture.room, state.holder[move.time, move.room] = move.time, move.room, move.lecture
    if settle(state.levels):
        for each in range(len(state.lectures)):
            state.best[each] = state.lectures[each]


@inline_routine
def _list_shift(state: State, lecture: int, time: int, room: int) -> bool:
    """Move a lecture, or swap it with the one that is there. Most such moves end here, at a quick price."""
    control, old, other = state.control[0], state.lectures[lecture], state.holder[time, room]
    course = old.course
    partner = course if other == FREE else state.lectures[other].course
    clashes = 0
    if time != old.time:
        blocked = state.course_times[course, time].held
        clashes = state.course_times[course, time].rivals - state.course_times[course, old.time].rivals
        if other != FREE:
            there = state.course_times[partner, old.time]
            blocked |= there.held | (there.score >= BREACH)
            clashes += there.rivals - state.course_times[partner, time].rivals - 2 * state.are_rivals[course, partner]
        if blocked or clashes > control.most_clashes:
            return False
    elif room == old.room:
        return False
    # The quick price knows nothing of claims and old rows.
    control.clashes = clashes
    if len(state.tallies) == 0:
        score = BREACH * int(clashes) + _price_shift(state, lecture, time, room, partner)
        if other != FREE:
            score += _price_shift(state, other, old.time, old.room, course)
        if not _allows(state, _energy(state, score, 0) - control.slack):
            return False
    _list_move(state, lecture, time, room)
    if other != FREE:
        _list_move(state, other, old.time, old.room)
    return True


@inline_routine
def _is_listed(state: State, lecture: int) -> bool:
    found = False
    for at in range(state.control[0].moves):
        found |= state.moves[at].lecture == lecture
    return found


@inline_routine
def _list_chain(state: State, lecture: int, time: int) -> bool:
    """A Kempe chain: the lectures of two times that must trade places with this one, each keeping its room."""
    control, done = state.control[0], 0
    _list_move(state, lecture, time, state.lectures[lecture].room)
    while done < control.moves:
        move = state.moves[done]
        course = state.lectures[move.lecture].course
        there = state.course_times[course, move.time]
        if there.score >= BREACH or control.moves > LONGEST_CHAIN:
            return False
        clear = there.rivals == 0 and there.held == 0
        for room in range(move.room if clear else 0, move.room + 1 if clear else state.holder.shape[1]):
            other = state.holder[move.time, room]
            if other != FREE:
                rival = state.lectures[other].course
                if (room == move.room or rival == course or state.are_rivals[course, rival]) and not _is_listed(
                    state, other
                ):
                    _list_move(state, other, move.old_time, room)
        done += 1
    return bool(control.moves > 1)


@inline_routine
def _list_rehousing(state: State, course: int, room: int) -> bool:
    """All of a course's lectures go to one room, and those that were there take the rooms that they leave."""
    own = state.courses[course]
    for lecture in range(own.first_lecture, own.first_lecture + own.lectures):
        old = state.lectures[lecture]
        if old.room != room:
            _list_move(state, lecture, old.time, room)
            if state.holder[old.time, room] != FREE:
                _list_move(state, state.holder[old.time, room], old.time, old.room)
    return bool(state.control[0].moves > 0)


@bare_kernel
def recount(state: State) -> int:
    """Book every lecture into an emptied state, and return the change in the score."""
    score = 0
    for index in range(len(state.lectures)):
        lecture = state.lectures[index]
        score += book(state, lecture.course, lecture.time, lecture.room, ADD)
        state.control[0].all_clashes += state.course_times[lecture.course, lecture.time].rivals
        warn_rivals(state, lecture.course, lecture.time, ADD)
        state.holder[lecture.time, lecture.room] = index
    return int(score + BREACH * state.control[0].all_clashes)


@bare_kernel
def advance(state: State, ledger: Ledger | None, steps: int) -> None:
    control, random, rooms = state.control[0], state.random, state.holder.shape[1]
    if ledger is not None:
        control.slack = _slack(state, ledger)
    lecture = 0
    for _ in range(steps):
        lecture = lecture + 1 if lecture + 1 < len(state.lectures) else 0
        old, lot = state.lectures[lecture], random_below(random, LOTS)
        own = state.courses[old.course]
        time = state.lists[own.first_time + random_below(random, own.first_curriculum - own.first_time)]
        room = old.room
        if lot >= SAME_ROOM:
            room = random_below(random, rooms)
            if lot < USED_ROOM:
                room = state.lectures[own.first_lecture + random_below(random, own.lectures)].room
            elif lot < SAME_TIME:
                time = old.time
        control.moves = control.clashes = control.allowed = 0
        if lot >= REHOUSE:
            listed = _list_shift(state, lecture, time, room)
        elif lot >= KEMPE:
            listed = _list_rehousing(state, old.course, random_below(random, rooms))
        else:
            # A chain leaves the number of clashes as it is only when there is none.
            listed = time != old.time and control.all_clashes == 0 and _list_chain(state, lecture, time)
        if listed:
            _try_moves(state, ledger)
