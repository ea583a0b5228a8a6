"""Turning what a model says about codes into sums over positions."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Mapping, Sequence

from planloom.core.engine.layout import Layout, Operand
from planloom.core.engine.linear import Affine, post_linear
from planloom.core.engine.literal import literal_of
from planloom.core.engine.lookup import view_of


def code_of(layout: Layout, operand: Operand) -> Affine:
    if isinstance(operand.codes, range):
        return Affine({operand.variable: 1}, operand.codes[0])
    return _by_position(layout, operand.variable, operand.codes)


def listed(layout: Layout, operand: Operand, possible: Iterable[int]) -> Operand:
    """The operand with room for holes. One too wide for that is tied to a twin that has only the possible codes."""
    if layout.try_holes(operand.variable):
        return operand
    twin = layout.operand(tuple(sorted(set(possible))) or (operand.codes[0],))
    post_linear(layout, 0, code_of(layout, operand).gain(code_of(layout, twin), -1), 0)
    return twin


def looked_up(layout: Layout, operand: Operand, table: Mapping[int, int]) -> Affine:
    """The table's amount for the operand's code, or 0."""
    variable, codes = operand
    if len(codes) <= 2 or (len(table) > 1 and layout.try_holes(variable)):
        return _by_position(layout, variable, [table.get(code, 0) for code in codes])
    places = ((operand.position(code), amount) for code, amount in table.items() if amount)
    return Affine({_is_at(layout, variable, place): amount for place, amount in places if place is not None})


def _is_at(layout: Layout, variable: int, position: int) -> int:
    if layout.try_holes(variable):
        return literal_of(layout, variable, position)
    below, at, above = (layout.variable(2) for _ in range(3))
    post_linear(layout, 1, Affine({below: 1, at: 1, above: 1}), 1)
    for boolean, lower, upper in (below, None, position - 1), (at, position, position), (above, position + 1, None):
        post_linear(layout, lower, Affine({variable: 1}), upper, [(boolean, 1)])
    return at


def _by_position(layout: Layout, variable: int, amounts: Sequence[int]) -> Affine:
    base, factor, steps = _standard_form(tuple(amounts))
    if not factor:
        return Affine({}, base)
    if steps == tuple(range(len(steps))):
        return Affine({variable: factor}, base)
    if sum(steps) == 1:
        return Affine({literal_of(layout, variable, steps.index(1)): factor}, base)
    if max(steps) == 1 and steps.count(0) == 1:
        return Affine({literal_of(layout, variable, steps.index(0)): -factor}, base + factor)
    return Affine({view_of(layout, variable, steps): factor}, base)


@functools.lru_cache(maxsize=1024)
def _standard_form(amounts: tuple[int, ...]) -> tuple[int, int, tuple[int, ...]]:
    """Amounts as `base + factor * step`, so that tables which differ in scale, sign or shift share one view."""
    differing = next((amount for amount in amounts if amount != amounts[0]), None)
    if differing is None:
        return amounts[0], 0, ()
    base, sign = (min(amounts), 1) if differing > amounts[0] else (max(amounts), -1)
    factor = sign * math.gcd(*(amount - base for amount in amounts))
    return base, factor, tuple((amount - base) // factor for amount in amounts)
