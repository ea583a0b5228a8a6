"""A faculty's moves, and the annealing loop."""

from planloom.core.kernels import bare_kernel, inline_kernel, random_below
from planloom.domains.timetable.anneal.faculty_state import BREACH, FREE, LONELINESS, Int, State, book, warn_rivals
from planloom.domains.timetable.anneal.ledger import HARD, accepts, objective_energy, settle

# The kinds of move share this many lots.
LOTS = 1024
LONGEST_CHAIN = 8


@inline_kernel
def _price_shift(state: State, lecture: int, time: int, room: int, partner: int) -> int:
    """The change in the score when a lecture goes there and one of the course `partner` takes its place."""
    control, old = state.control[0], state.lectures[lecture]
    course, score = old.course, 0
    if room != old.room:
        leaving, entering = state.course_rooms[course, old.room], state.course_rooms[course, room]
        score += entering.score - leaving.score + control.room_score * ((entering.held == 0) - (leaving.held == 1))
    if time != old.time:
        own, before, after = state.courses[course], state.times[old.time], state.times[time]
        score += state.course_times[course, time].score - state.course_times[course, old.time].score
        same_day = before.day == after.day
        gained = (state.course_days[course, after.day] == 0) - (state.course_days[course, before.day] == 1)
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


@inline_kernel
def _energy(state: State, score: int, changes: int) -> float:
    control = state.control[0]
    breaches = (score + BREACH // 2) // BREACH
    state.ledger[HARD].change = breaches
    state.ledger[control.cost_level].change = score - breaches * BREACH
    state.ledger[control.change_level].change = changes
    return breaches * control.hard_scale + objective_energy(state.ledger)


@bare_kernel
def _list_move(state: State, lecture: int, time: int, room: int) -> None:
    control, old = state.control[0], state.lectures[lecture]
    move = state.moves[control.moves]
    move.lecture, move.time, move.room, move.old_time, move.old_room = lecture, time, room, old.time, old.room
    control.moves += 1


@bare_kernel
def _book_moves(state: State, change: int) -> int:
    """Book the listed moves (`change` 1) or take them back (-1)."""
    score = 0
    for at in range(state.control[0].moves):
        move = state.moves[at]
        course = state.lectures[move.lecture].course
        score += book(state, course, move.old_time, move.old_room, -change) if change > 0 else 0
        score += book(state, course, move.time, move.room, change)
        score += book(state, course, move.old_time, move.old_room, -change) if change < 0 else 0
    return score


@bare_kernel
def _try_moves(state: State, clashes: int, decided: bool) -> None:
    """Make the listed moves, if they are `decided` or their exact price is accepted."""
    control = state.control[0]
    control.changes, forward = 0, min(control.moves, 1)
    energy = _energy(state, _book_moves(state, forward) + BREACH * clashes, control.changes)
    if not (decided or accepts(energy, state.random)):
        _book_moves(state, -forward)
        return
    control.uphill += energy > 0
    for at in range(control.moves):
        state.holder[state.moves[at].old_time, state.moves[at].old_room] = FREE
    for at in range(control.moves):
        move = state.moves[at]
        lecture = state.lectures[move.lecture]
        if move.time != move.old_time:
            warn_rivals(state, lecture.course, move.old_time, -forward)
            warn_rivals(state, lecture.course, move.time, forward)
        lecture.time, lecture.room, state.holder[move.time, move.room] = move.time, move.room, move.lecture
    if settle(state.ledger):
        for each in range(len(state.lectures)):
            state.best[each] = state.lectures[each]


@inline_kernel
def _try_shift(state: State, lecture: int, time: int, room: int) -> None:
    """Move a lecture, or swap it with the one that is there."""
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
        if blocked or clashes > control.hopeless:
            return
    elif room == old.room:
        return
    # The quick price knows nothing of claims and old rows.
    plain = len(state.tallies) == 0
    if plain:
        score = BREACH * clashes + _price_shift(state, lecture, time, room, partner)
        if other != FREE:
            score += _price_shift(state, other, old.time, old.room, course)
        if not accepts(_energy(state, score, 0), state.random):
            return
    control.moves = 0
    _list_move(state, lecture, time, room)
    if other != FREE:
        _list_move(state, other, old.time, old.room)
    _try_moves(state, clashes, plain)


@bare_kernel
def _is_listed(state: State, lecture: int) -> bool:
    found = False
    for at in range(state.control[0].moves):
        found |= state.moves[at].lecture == lecture
    return found


@bare_kernel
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
        first, end = (0, state.holder.shape[1]) if there.rivals or there.held else (move.room + 0, move.room + 1)
        for room in range(first, end):
            other = state.holder[move.time, room]
            if other != FREE:
                rival = state.lectures[other].course
                if (room == move.room or rival == course or state.are_rivals[course, rival]) and not _is_listed(state, other):
                    _list_move(state, other, move.old_time, room)
        done += 1
    return control.moves > 1


@bare_kernel
def _list_rehousing(state: State, course: int, room: int) -> bool:
    """All of a course's lectures go to one room, and those that were there take the rooms that they leave."""
    own = state.courses[course]
    for lecture in range(own.first_lecture, own.first_lecture + own.lectures):
        old = state.lectures[lecture]
        if old.room != room:
            _list_move(state, lecture, old.time, room)
            if state.holder[old.time, room] != FREE:
                _list_move(state, state.holder[old.time, room], old.time, old.room)
    return state.control[0].moves > 0


@bare_kernel
def recount(state: State) -> int:
    """Book every lecture into an emptied state, and return the change in the score."""
    score, once = 0, min(len(state.lectures), 1)
    for index in range(len(state.lectures)):
        lecture = state.lectures[index]
        score += book(state, lecture.course, lecture.time, lecture.room, once)
        score += BREACH * state.course_times[lecture.course, lecture.time].rivals
        warn_rivals(state, lecture.course, lecture.time, once)
        state.holder[lecture.time, lecture.room] = index
    return score


@bare_kernel
def advance(state: State, steps: int) -> None:
    control, random, rooms = state.control[0], state.random, state.holder.shape[1]
    lecture = Int(0)
    for _ in range(steps):
        lecture = Int(lecture + 1 if lecture + 1 < len(state.lectures) else 0)
        old, lot = state.lectures[lecture], random_below(random, LOTS)
        own = state.courses[old.course]
        time = state.lists[own.first_time + random_below(random, own.first_curriculum - own.first_time)]
        room = old.room
        if lot >= control.own_room:
            room = Int(random_below(random, rooms))
            if lot < control.sibling:
                room = state.lectures[own.first_lecture + random_below(random, own.lectures)].room
            elif lot < control.stay:
                time = old.time
        if lot < control.rehouse:
            control.moves = 0
            if lot < control.kempe:
                # A chain adds no clash and mends none only when there is none.
                ready = time != old.time and state.ledger[HARD].total == 0 and _list_chain(state, lecture, time)
            else:
                ready = _list_rehousing(state, old.course, Int(random_below(random, rooms)))
            if ready:
                _try_moves(state, 0, False)
        else:
            _try_shift(state, lecture, time, room)
