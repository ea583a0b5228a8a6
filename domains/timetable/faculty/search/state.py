"""A faculty's task as arrays, and taking one lecture out of its place or putting it in.

A *score* is one number: the cost, plus BREACH for each hard violation.
"""

from typing import NamedTuple, cast

import numpy as np

from planloom.core.kernels import Array, inline_routine, new_random

FREE = -1
BREACH = 2**44
Int = np.int32
# An energy so many temperatures uphill is as good as never accepted.
HOPELESS = 16.0
# Not plain numbers, for each of which Numba would compile its own copy of a routine.
ADD, REMOVE = cast(int, np.int64(1)), cast(int, np.int64(-1))


class State(NamedTuple):
    """`lists` holds each course's open times, curricula and rivals: the courses that it clashes with.

    `busy` has a curriculum's day as bits, after two zeros. `tallies` count the lectures that match a claim or an old
    row, and `tallied` lists them for each course, time and room.
    """

    control: Array
    levels: Array
    random: Array
    lectures: Array
    best: Array
    courses: Array
    times: Array
    seats: Array
    lists: Array
    holder: Array
    course_times: Array
    course_rooms: Array
    course_days: Array
    are_rivals: Array
    is_member: Array
    attending: Array
    busy: Array
    tallies: Array
    first_tallied: Array
    tallied: Array
    moves: Array


def records(size: int, **fields: type) -> Array:
    return np.zeros(size, np.dtype(list(fields.items()), align=True)).view(np.recarray)


def new_state(
    levels: Array, seed: int, *, lectures: int, courses: int, curricula: int, rooms: int, days: int, periods: int
) -> State:
    """A state of these sizes, all zeros, with no lists and no tallies."""
    times, places = days * periods, records(lectures, course=Int, time=Int, room=Int)
    spans = ("first_lecture", "lectures", "first_time", "first_curriculum", "first_rival", "end_rival")
    counts = ("day_score", "isolated_score", "room_score", "moves", "changes", "clashes", "all_clashes", "most_clashes")
    return State(
        records(1, **dict.fromkeys(counts, np.int64), hard_scale=float, allowed=float, slack=float),
        levels,
        new_random(seed),
        places,
        places.copy(),
        records(courses, **dict.fromkeys((*spans, "students", "min_days", "days", "rooms"), Int)),
        records(times, day=np.int64, period=np.int64),
        np.zeros(rooms, Int),
        np.zeros(0, Int),
        np.zeros((times, rooms), Int),
        records(courses * times, score=np.int64, rivals=Int, held=Int).reshape(courses, times),
        records(courses * rooms, score=np.int64, held=Int).reshape(courses, rooms),
        np.zeros((courses, days), Int),
        np.zeros((courses, courses), np.int8),
        np.zeros((courses, curricula), np.int8),
        np.zeros((curricula, times), Int),
        np.zeros((curricula, days), np.int64),
        new_tallies(0),
        np.zeros(0, Int),
        np.zeros(0, Int),
        records(lectures + 1, lecture=Int, time=Int, room=Int, old_time=Int, old_room=Int),
    )


def new_tallies(size: int) -> Array:
    return records(size, count=Int, least=Int, most=Int, hard=bool)


def _isolated(window: int) -> int:
    return sum(window >> at & 7 == 2 for at in range(3))


# By the five periods around it: how many more lectures are isolated with one in the middle period than without.
LONELINESS = np.array([_isolated(window | 4) - _isolated(window & ~4) for window in range(32)], np.int64)


@inline_routine
def _outside(count: int, least: int, most: int) -> int:
    return max(least - count, 0) + max(count - most, 0)


@inline_routine
def book(state: State, course: int, time: int, room: int, change: int) -> int:
    """Add a lecture (ADD) or take it away (REMOVE), and return the change in the score, clashes aside."""
    control, own, when = state.control[0], state.courses[course], state.times[time]
    # A count is the first or last of its kind when it goes from this value.
    edge = 0 if change > 0 else 1
    score = change * (state.course_times[course, time].score + state.course_rooms[course, room].score)
    state.course_times[course, time].held += change
    if state.course_rooms[course, room].held == edge:
        score += control.room_score * (max(own.rooms + change, 1) - max(own.rooms, 1))
        own.rooms += change
    state.course_rooms[course, room].held += change
    if state.course_days[course, when.day] == edge:
        score += control.day_score * (min(own.days, own.min_days) - min(own.days + change, own.min_days))
        own.days += change
    state.course_days[course, when.day] += change
    for at in range(own.first_curriculum, own.first_rival):
        curriculum = state.lists[at]
        if state.attending[curriculum, time] == edge:
            score += change * control.isolated_score * LONELINESS[state.busy[curriculum, when.day] >> when.period & 31]
            state.busy[curriculum, when.day] ^= 4 << when.period
        state.attending[curriculum, time] += change
    if len(state.tallies):
        place = (course * len(state.times) + time) * state.holder.shape[1] + room
        for at in range(state.first_tallied[place], state.first_tallied[place + 1]):
            tally = state.tallies[state.tallied[at]]
            miss = -_outside(tally.count, tally.least, tally.most)
            tally.count += change
            miss += _outside(tally.count, tally.least, tally.most)
            score += BREACH * int(miss) if tally.hard else 0
            control.changes += miss * (not tally.hard)
    return int(score)


@inline_routine
def warn_rivals(state: State, course: int, time: int, change: int) -> None:
    for at in range(state.courses[course].first_rival, state.courses[course].end_rival):
        state.course_times[state.lists[at], time].rivals += change
