"""Depth-first labelling as a loop that can stop and resume at any step.

Its state is three record arrays: `choices` (one for each variable to label), `frames` (one for each value being
tried) and a single `cursor`.
"""

from typing import Any

import numpy as np

from planloom.core.engine.fixpoint import DEAD_END, STABLE, run_to_fixpoint
from planloom.core.engine.memory import FAILED, WORK, has_room, mark, undo
from planloom.core.engine.variables import HIGH, LOW, MEMBERS, SIZE, narrow, remove
from planloom.core.kernels import Array, bare_kernel, random_fraction
from planloom.core.lowering.rows import record

# More reasons to return, after those of the fixpoint. DEAD_END here means that no branch is left.
SOLVED, ASKING, CRAMPED, GAVE_UP = range(4, 8)
IN_ORDER, FIRST_FAIL, CONFLICT = range(3)
NONE = -1
NOISE = 0.1


CHOICE = record(
    "variable",
    "preferred",  # a position, or NONE
    "distances",  # where its own start, or NONE to go by nearness to the preferred position
    "tried",
    "failed",
    "held",  # its position in the solution that neighbourhoods are taken from
    "deepest",  # its position in the deepest partial assignment, or NONE
)
FRAME = record("mark", "choice", "low", "high", "tries", "first_open")
CURSOR = record(
    "order",
    "asks",  # whether Python has a say in each choice
    "counts",  # whether solutions are only counted
    "window_start",
    "window_end",
    "width",
    "dead_end_limit",
    "goal",  # a variable that must stay at or under the ceiling, or 0
    "ceiling",
    "depth",
    "choice",
    "tries",
    "first_open",
    "nodes",
    "solutions",
    "dead_ends",
    "skipped",  # whether the window has cut off a branch
    "most_fixed",
    "greatest_depth",
)


@bare_kernel
def label(
    memory: Array,
    choices: Array,
    frames: Array,
    cursors: Array,
    distances: Array,
    random: Array,
    work_limit: int,
    relations: bool | None,
    schedules: bool | None,
) -> int:
    cursor = cursors[0]
    while True:
        status = run_to_fixpoint(memory, work_limit, relations, schedules)
        if status == DEAD_END:
            if not _backtrack(memory, choices, frames, cursor):
                return DEAD_END
            if cursor["dead_ends"] >= cursor["dead_end_limit"]:
                return GAVE_UP
            continue
        if status != STABLE:
            return status
        if not has_room(memory):
            return CRAMPED
        if cursor["choice"] == NONE or memory[choices[cursor["choice"]]["variable"] + SIZE] == 1:
            cursor["choice"], cursor["tries"] = _choose(memory, choices, cursor, random), 0
            if cursor["choice"] == NONE:
                if not cursor["counts"]:
                    return SOLVED
                cursor["solutions"] += 1
                memory[FAILED] = 1
                continue
            if cursor["asks"]:
                return ASKING
        choice, frame = choices[cursor["choice"]], frames[cursor["depth"]]
        frame["low"], frame["high"] = _nearest(memory, choice, distances, random)
        frame["mark"], frame["choice"] = mark(memory), cursor["choice"]
        frame["tries"], frame["first_open"] = cursor["tries"] + 1, cursor["first_open"]
        narrow(memory, choice["variable"], frame["low"], frame["high"])
        choice["tried"] += 1
        cursor["depth"] += 1
        cursor["nodes"] += 1
        cursor["tries"] = 0


@bare_kernel
def _backtrack(memory: Array, choices: Array, frames: Array, cursor: Any) -> bool:
    """Go back to the last variable that may try another value, and rule out the one that it tried."""
    cursor["dead_ends"] += 1
    cursor["greatest_depth"] = max(cursor["greatest_depth"], cursor["depth"])
    blamed = False
    while cursor["depth"]:
        cursor["depth"] -= 1
        frame = frames[cursor["depth"]]
        choice = choices[frame["choice"]]
        undo(memory, frame["mark"])
        if not blamed:
            blamed = True
            choice["failed"] += 1
            if cursor["most_fixed"] < len(choices):  # only a search in a window starts it below that
                _note_deepest(memory, choices, cursor)
        if not cursor["window_start"] <= cursor["depth"] < cursor["window_end"] or frame["tries"] >= cursor["width"]:
            cursor["skipped"] = 1
            continue
        variable = choice["variable"]
        if frame["low"] == frame["high"]:
            remove(memory, variable, frame["low"])
        elif frame["low"] == memory[variable + LOW]:
            narrow(memory, variable, frame["high"] + 1, memory[variable + HIGH])
        else:
            narrow(memory, variable, memory[variable + LOW], frame["low"] - 1)
        if cursor["goal"]:
            narrow(memory, cursor["goal"], memory[cursor["goal"] + LOW], cursor["ceiling"])
        cursor["choice"], cursor["tries"], cursor["first_open"] = frame["choice"], frame["tries"], frame["first_open"]
        return True
    return False


@bare_kernel
def _note_deepest(memory: Array, choices: Array, cursor: Any) -> None:
    fixed = 0
    for choice in choices:
        fixed += memory[choice["variable"] + SIZE] == 1
    if fixed > cursor["most_fixed"]:
        cursor["most_fixed"] = fixed
        for choice in choices:
            choice["deepest"] = memory[choice["variable"] + LOW] if memory[choice["variable"] + SIZE] == 1 else NONE


@bare_kernel
def _choose(memory: Array, choices: Array, cursor: Any, random: Array) -> int:
    first: int = cursor["first_open"]
    while first < len(choices) and memory[choices[first]["variable"] + SIZE] == 1:
        first += 1
    cursor["first_open"] = first
    if first == len(choices):
        return NONE
    if cursor["order"] == IN_ORDER:
        return first
    best, best_score = first, -np.inf
    for number in range(first, len(choices)):
        choice = choices[number]
        size = memory[choice["variable"] + SIZE]
        if size == 1:
            continue
        if cursor["order"] == FIRST_FAIL and size == 2:
            return number
        score = 1 / size
        if cursor["order"] == CONFLICT:  # the share of its values that failed at once, with noise to vary restarts
            score *= (choice["failed"] + 0.5) / (choice["tried"] + 1) * (1 + NOISE * random_fraction(random))
        if score > best_score:
            best, best_score = number, score
    memory[WORK] += (len(choices) - first) >> 3
    return best


@bare_kernel
def _nearest(memory: Array, choice: Any, distances: Array, random: Array) -> tuple[int, int]:
    """The positions to try next: one, or for a variable without holes, the half nearer to the preferred one."""
    variable, preferred = choice["variable"], choice["preferred"]
    low, high, members = memory[variable + LOW], memory[variable + HIGH], memory[variable + MEMBERS]
    if not members:
        middle = low + ((high - low) >> 1)
        return (low, middle) if preferred <= middle else (middle + 1, high)
    if choice["distances"] == NONE and not low < preferred < high:
        return (low, low) if preferred <= low else (high, high)
    best, least, ties = low, np.inf, 0
    for place in range(memory[variable + SIZE]):
        position = memory[members + place]
        start = choice["distances"]
        distance = abs(position - preferred) if start == NONE else distances[start + position]
        if distance < least:
            best, least, ties = position, distance, 1
        elif distance == least:
            ties += 1
            if random_fraction(random) * ties < 1:
                best = position
    return best, best


@bare_kernel
def hold(memory: Array, choices: Array, held: Array) -> None:
    """Fix the marked choices at their held positions."""
    for number in range(len(choices)):
        if held[number]:
            narrow(memory, choices[number]["variable"], choices[number]["held"], choices[number]["held"])
