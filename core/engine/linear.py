"""Linear constraints over positions, with conditions. The least and the most that the sum can be are kept up to date
as variables change, so a constraint runs only when it is tight."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Sequence

import attrs

from planloom.core.engine.layout import Layout, Operand
from planloom.core.engine.memory import BODY, FAILED, FIXED, LINEAR, QUICK_QUEUE, STATE, WORK, enqueue, save
from planloom.core.engine.variables import HIGH, LOW, OLD_HIGH, OLD_LOW, SIZE, TERMS, narrow, remove
from planloom.core.errors import ModelError
from planloom.core.kernels import Array, bare_kernel

LEAST, MOST = STATE, STATE + 1
# The entries are (Boolean, wanted position) for each condition, then (variable, factor, span) for each term.
LOWER, UPPER, WIDEST_SPAN, CONDITION_COUNT, TERM_COUNT, ENTRIES = range(BODY, BODY + 6)
LARGEST_SPAN = 2**62
_span = operator.itemgetter(2)


@attrs.define
class Affine:
    """`constant` plus a factor times the position of each variable."""

    factors: dict[int, int] = attrs.Factory(dict)
    constant: int = 0

    def gain(self, other: Affine, times: int = 1) -> Affine:
        self.constant += times * other.constant
        for variable, factor in other.factors.items():
            if merged := self.factors.pop(variable, 0) + times * factor:
                self.factors[variable] = merged
        return self

    def bounds(self, layout: Layout) -> tuple[int, int]:
        ends = [factor * (layout.size(variable) - 1) for variable, factor in self.factors.items()]
        return self.constant + sum(end for end in ends if end < 0), self.constant + sum(end for end in ends if end > 0)


def as_operand(layout: Layout, terms: Affine) -> Operand:
    """An operand over an unbroken range that equals the sum. For `x + 3` that is x itself, read differently."""
    least, most = terms.bounds(layout)
    codes = range(least, most + 1)
    if list(terms.factors.values()) == [1]:
        return Operand(next(iter(terms.factors)), codes)
    operand = layout.operand(codes)
    post_linear(layout, 0, Affine({operand.variable: -1}, -least).gain(terms), 0)
    return operand


def post_linear(
    layout: Layout, lower: int | None, terms: Affine, upper: int | None, conditions: Sequence[tuple[int, int]] = ()
) -> None:
    divisor, cells = math.gcd(*terms.factors.values()) or 1, layout.cells
    factors = terms.factors if divisor == 1 else {x: factor // divisor for x, factor in terms.factors.items()}
    entries = [(x, factor, abs(factor) * cells[x + HIGH]) for x, factor in factors.items()]
    least, width = -sum(span for _, factor, span in entries if factor < 0), sum(map(_span, entries))
    most = least + width
    if width > LARGEST_SPAN:
        raise ModelError("A sum can pass 2**62, too large for 64-bit arithmetic: scale it down.")
    lower = least if lower is None else min(-((terms.constant - lower) // divisor), most + 1)
    upper = most if upper is None else max((upper - terms.constant) // divisor, least - 1)
    if lower <= least and upper >= most:
        return
    if lower > upper and entries:
        post_linear(layout, 1, Affine(), None, conditions)
        return

    entries.sort(key=_span, reverse=True)
    widest = max(1, entries[0][2]) if entries else 1
    # A limit that cannot be broken is moved out of reach, so that it never counts as tight.
    limits = lower if lower > least else least - widest, upper if upper < most else most + widest
    body = itertools.chain(limits, (widest, len(conditions), len(entries)), *conditions, *entries)
    linear = layout.propagator(LINEAR, QUICK_QUEUE, body, (least, most))
    layout.watch(linear, (boolean for boolean, _ in conditions), FIXED)
    layout.count_in(linear, factors)


@bare_kernel
def update_sums(memory: Array, variable: int) -> None:
    """Pass a move of the variable's bounds on to its linear constraints, and wake those that are tight."""
    risen = memory[variable + LOW] - memory[variable + OLD_LOW]
    fallen = memory[variable + OLD_HIGH] - memory[variable + HIGH]
    at = memory[variable + TERMS]
    while memory[at]:
        linear, factor = memory[at], memory[at + 1]
        gained, lost = (factor * risen, factor * fallen) if factor > 0 else (-factor * fallen, -factor * risen)
        save(memory, linear)
        least, most = memory[linear + LEAST] + gained, memory[linear + MOST] - lost
        memory[linear + LEAST], memory[linear + MOST] = least, most
        widest = min(memory[linear + WIDEST_SPAN], most - least)
        if (gained and memory[linear + UPPER] - least < widest) or (lost and most - memory[linear + LOWER] < widest):
            enqueue(memory, linear)
        at += 2
    memory[WORK] += (at - memory[variable + TERMS]) >> 2


@bare_kernel
def propagate_linear(memory: Array, linear: int) -> None:
    room_above = memory[linear + UPPER] - memory[linear + LEAST]
    room_below = memory[linear + MOST] - memory[linear + LOWER]
    room = min(room_above, room_below)
    first_term = linear + ENTRIES + 2 * memory[linear + CONDITION_COUNT]
    undecided = 0
    for at in range(linear + ENTRIES, first_term, 2):
        if memory[memory[at] + SIZE] > 1:
            if undecided or room >= 0:
                return
            undecided = at
        elif memory[memory[at] + LOW] != memory[at + 1]:
            return
    if undecided:
        remove(memory, memory[undecided], memory[undecided + 1])
    elif room < 0:
        memory[FAILED] = 1
    else:
        _narrow_terms(memory, first_term, memory[linear + TERM_COUNT], room_below, room_above)


@bare_kernel
def _narrow_terms(memory: Array, first_term: int, count: int, room_below: int, room_above: int) -> None:
    room = min(room_above, room_below)
    at = first_term
    while at < first_term + 3 * count and memory[at + 2] > room:  # the widest come first
        variable, factor = memory[at], memory[at + 1]
        low, high, step = memory[variable + LOW], memory[variable + HIGH], abs(factor)
        if step * (high - low) > room:
            down, up = (room_below, room_above) if factor > 0 else (room_above, room_below)
            if step > 1:
                down, up = down // step, up // step
            narrow(memory, variable, high - min(down, high - low), low + min(up, high - low))
        at += 3
    memory[WORK] += (at - first_term) >> 4
