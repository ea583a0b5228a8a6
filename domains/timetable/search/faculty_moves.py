"""A faculty's moves, and the annealing loop."""

from planloom.core.kernels import bare_kernel, inline_routine, random_below
from planloom.domains.timetable.search.faculty_state import (
    ADD,
    BREACH,
    FREE,
    LONELINESS,
    REMOVE,
    State,
    book,
    warn_rivals,
)
from planloom.domains.timetable.search.ledger import HARD, accepts, objective_energy, settle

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
            change = LONELINESS[(state.busy[curriculum, after.day] & ~vacated) >> after.period & 31]
            change -= LONELINESS[state.busy[curriculum, before.day] >> before.period & 31]
            isolated += change * (1 - state.is_member[partner, curriculum] * (partner != course))
        score += control.isolated_score * isolated
    return score


@inline_routine
def _energy(state: State, score: int, changes: int) -> float:
    control = state.control[0]
    breaches = (score + BREACH // 2) // BREACH
    state.ledger[HARD].change = breaches
    state.ledger[control.cost_level].change = score - breaches * BREACH
    state.ledger[control.change_level].change = changes
    return float(breaches * control.hard_scale + objective_energy(state.ledger))


@inline_routine
def _list_move(state: State, lecture: int, time: int, room: int) -> None:
    control, old = state.control[0], state.lectures[lecture]
    move = state.moves[control.moves]
    move.lecture, move.time, move.room, move.old_time, move.old_room = lecture, time, room, old.time, old.room
    control.moves += 1


@inline_routine
def _book_moves(state: State, change: int) -> int:
    """Book the listed moves (ADD) or take them back (REMOVE)."""
    score = 0
    for at in range(state.control[0].moves):
        move = state.moves[at]
        course = state.lectures[move.lecture].course
        for sign in (REMOVE, ADD):
            time, room = (move.time, move.room) if sign == change else (move.old_time, move.old_room)
            score += book(state, course, time, room, sign)
    return score


@inline_routine
def _try_moves(state: State) -> None:
    """Make the listed moves, if they are `decided` or their exact price is accepted."""
    control = state.control[0]
    control.changes = 0
    energy = _energy(state, _book_moves(state, ADD) + BREACH * control.clashes, control.changes)
    if not (control.decided or accepts(energy, state.random)):
        _book_moves(state, REMOVE)
        return
    for at in range(control.moves):
        state.holder[state.moves[at].old_time, state.moves[at].old_room] = FREE
    for at in range(control.moves):
        move = state.moves[at]
        lecture = state.lectures[move.lecture]
        if move.time != move.old_time:
            warn_rivals(state, lecture.course, move.old_time, REMOVE)
            warn_rivals(state, lecture.course, move.time, ADD)
        lecture.time, lecture.room, state.holder[move.time, move.room] = move.time, move.room, move.lecture
    if settle(state.ledger):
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
    control.clashes, control.decided = clashes, len(state.tallies) == 0
    if control.decided:
        score = BREACH * int(clashes) + _price_shift(state, lecture, time, room, partner)
        if other != FREE:
            score += _price_shift(state, other, old.time, old.room, course)
        if not accepts(_energy(state, score, 0), state.random):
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
        score += BREACH * int(state.course_times[lecture.course, lecture.time].rivals)
        warn_rivals(state, lecture.course, lecture.time, ADD)
        state.holder[lecture.time, lecture.room] = index
    return score


@bare_kernel
def advance(state: State, steps: int) -> None:
    control, random, rooms = state.control[0], state.random, state.holder.shape[1]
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
        control.moves = control.clashes = control.decided = 0
        if lot >= REHOUSE:
            listed = _list_shift(state, lecture, time, room)
        elif lot >= KEMPE:
            listed = _list_rehousing(state, old.course, random_below(random, rooms))
        else:
            # A chain leaves the number of clashes as it is only when there is none.
            listed = time != old.time and state.ledger[HARD].total == 0 and _list_chain(state, lecture, time)
        if listed:
            _try_moves(state)
