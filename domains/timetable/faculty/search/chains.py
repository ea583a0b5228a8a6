"""Annealing over times alone, by Kempe chains on sets of bits. It keeps every hard rule.

A time's lectures are seated by size, the largest in the largest room, so only the wish to keep to one room is ignored.
That makes a move several times cheaper, and frees it of rooms that are in the way.
"""

import math
from typing import NamedTuple

import numpy as np

from planloom.core.kernels import Array, bare_kernel, inline_routine, random_below, random_fraction
from planloom.domains.timetable.faculty.search.state import HOPELESS

# A set is a row of words. The sign bit is left alone.
WORD = 63
# Times are rows, with so many empty ones round each day.
MARGIN = 2
LONGEST_CHAIN = 20
# One move in so many also sends a lecture of the other time back, with its own chain.
SWAP_ODDS = 4


class Chains(NamedTuple):
    """Courses are numbered from the largest, and rooms too.

    For each row of time: `present` and `closed` are sets of courses, `busy` a set of curricula. For each course:
    `rivals` and `curricula` are sets. `movers` is the set of all that move, and `moving` their lectures, in order.
    `lecture_at[course, time]` finds a lecture.
    """

    control: Array
    random: Array
    lectures: Array
    courses: Array
    times: Array
    open_times: Array
    present: Array
    best: Array
    closed: Array
    busy: Array
    rivals: Array
    curricula: Array
    seat_scores: Array
    time_scores: Array
    course_days: Array
    lecture_at: Array
    movers: Array
    moving: Array


@inline_routine
def _count_bits(bits: int) -> int:
    """The compiler turns this into one instruction."""
    word = np.uint64(bits)
    word -= (word >> np.uint64(1)) & np.uint64(0x5555555555555555)
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))  # type: ignore[return-value]


@inline_routine
def _gather(chains: Chains, count: int, both: int) -> int:
    """Extend the first `count` of `moving` to all that they clash with, between two times whose sum is `both`.

    Returns the new count, or 0 if the chain runs into a closed time or grows too long.
    """
    done = 0
    while done < count:
        lecture = chains.lectures[chains.moving[done]]
        there = both - lecture.time
        for word in range(len(chains.movers)):
            bits = chains.rivals[lecture.course, word] & chains.present[there, word] & ~chains.movers[word]
            if bits & chains.closed[lecture.time, word]:
                return 0
            chains.movers[word] |= bits
            while bits:
                chains.moving[count] = chains.lecture_at[word * WORD + _count_bits((bits & -bits) - 1), there]
                count += 1
                bits &= bits - 1
        if count > LONGEST_CHAIN:
            return 0
        done += 1
    return count


@inline_routine
def _isolated(busy: Array, word: int, time: int, flipped: int, other: int, other_flipped: int) -> int:
    """How many more lectures are on their own when these curricula flip at `time`, after a flip at `other`."""
    before = busy[time - 1, word] ^ other_flipped * (other == time - 1)
    after = busy[time + 1, word] ^ other_flipped * (other == time + 1)
    lone_before = before & ~(busy[time - 2, word] ^ other_flipped * (other == time - 2))
    lone_after = after & ~(busy[time + 2, word] ^ other_flipped * (other == time + 2))
    come, go, alone = flipped & ~busy[time, word], flipped & busy[time, word], ~(before | after)
    more = _count_bits(come & alone | go & lone_before) + _count_bits(go & lone_after)
    return more - _count_bits(go & alone | come & lone_before) - _count_bits(come & lone_after)


@inline_routine
def _flipped(chains: Chains, count: int, word: int) -> int:
    """The curricula that go from one of the two times to the other."""
    flipped = 0
    for at in range(count):
        flipped ^= chains.curricula[chains.lectures[chains.moving[at]].course, word]
    return flipped


@inline_routine
def _price(chains: Chains, count: int, first: int, second: int) -> int:
    """The change in the score, seats aside."""
    control, score = chains.control[0], 0
    for at in range(count):
        lecture = chains.lectures[chains.moving[at]]
        course, there = lecture.course, first + second - lecture.time
        own, day, new_day = chains.courses[course], chains.times[lecture.time].day, chains.times[there].day
        gained = int(chains.course_days[course, new_day] == 0) - int(chains.course_days[course, day] == 1)
        days = own.days + gained * (day != new_day)
        score += control.day_score * (min(own.days, own.min_days) - min(days, own.min_days))
        score += chains.time_scores[course, there] - chains.time_scores[course, lecture.time]
    for word in range(chains.busy.shape[1]):
        flipped = _flipped(chains, count, word)
        if flipped:
            isolated = _isolated(chains.busy, word, first, flipped, second, 0)
            score += control.isolated_score * (isolated + _isolated(chains.busy, word, second, flipped, first, flipped))
    return int(score)


@inline_routine
def _seat_score(chains: Chains, time: int) -> int:
    """Of the lectures that a time has after the move."""
    score, room = 0, 0
    for word in range(len(chains.movers)):
        bits = chains.present[time, word] ^ chains.movers[word]
        while bits:
            score += chains.seat_scores[word * WORD + _count_bits((bits & -bits) - 1), room]
            room += 1
            bits &= bits - 1
    return score


@inline_routine
def _move(chains: Chains, count: int, first: int, second: int) -> None:
    for word in range(chains.busy.shape[1]):
        flipped = _flipped(chains, count, word)
        chains.busy[first, word] ^= flipped
        chains.busy[second, word] ^= flipped
    for word in range(len(chains.movers)):
        chains.present[first, word] ^= chains.movers[word]
        chains.present[second, word] ^= chains.movers[word]
    for at in range(count):
        lecture = chains.lectures[chains.moving[at]]
        course, left, entered = lecture.course, chains.times[lecture.time], chains.times[first + second - lecture.time]
        chains.courses[course].days -= chains.course_days[course, left.day] == 1
        chains.course_days[course, left.day] -= 1
        chains.courses[course].days += chains.course_days[course, entered.day] == 0
        chains.course_days[course, entered.day] += 1
        left.lectures -= 1
        entered.lectures += 1
        lecture.time = first + second - lecture.time
        chains.lecture_at[course, lecture.time] = chains.moving[at]


@inline_routine
def _enlist(chains: Chains, count: int, course: int, time: int, there: int) -> int:
    """Add the course's lecture at `time` to the move, if it may go there."""
    word, bit = course // WORD, 1 << course % WORD
    if (chains.present[there, word] | chains.closed[there, word]) & bit:
        return count
    chains.movers[word] |= bit
    chains.moving[count] = chains.lecture_at[course, time]
    return count + 1


@inline_routine
def _any_course(chains: Chains, time: int) -> int:
    """A random one of those that meet at the time."""
    place, word = random_below(chains.random, chains.times[time].lectures), 0
    while place >= _count_bits(chains.present[time, word]):
        place -= _count_bits(chains.present[time, word])
        word += 1
    bits = chains.present[time, word]
    for _ in range(place):
        bits &= bits - 1
    return word * WORD + _count_bits((bits & -bits) - 1)


@bare_kernel
def advance(chains: Chains, steps: int) -> None:
    control, random, rooms, index = chains.control[0], chains.random, chains.seat_scores.shape[1], 0
    for _ in range(steps):
        index = index + 1 if index + 1 < len(chains.lectures) else 0
        course, first = chains.lectures[index].course, chains.lectures[index].time
        second = chains.open_times[course, random_below(random, chains.courses[course].open_times)]
        for word in range(len(chains.movers)):
            chains.movers[word] = 0
        count, one, other = _enlist(chains, 0, course, first, second), chains.times[first], chains.times[second]
        if count and other.lectures and random_below(random, SWAP_ODDS) == 0:
            count = _enlist(chains, count, _any_course(chains, second), second, first)
        count = _gather(chains, count, first + second)
        if not count:
            continue
        score = _price(chains, count, first, second) - one.seat_score - other.seat_score
        if score * control.scale > HOPELESS:
            continue
        leaving = 0
        for at in range(count):
            leaving += 1 if chains.lectures[chains.moving[at]].time == first else -1
        allowed = -math.log(random_fraction(random)) / control.scale
        if score > allowed or max(one.lectures - leaving, other.lectures + leaving) > rooms:
            continue
        first_seats, second_seats = _seat_score(chains, first), _seat_score(chains, second)
        if score + first_seats + second_seats <= allowed:
            _move(chains, count, first, second)
            one.seat_score, other.seat_score = first_seats, second_seats
            control.score += score + first_seats + second_seats
            if control.score < control.best:
                control.best = control.score
                for each in range(len(chains.lectures)):
                    chains.best[each] = chains.lectures[each].time
