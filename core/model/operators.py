"""What each operation that is not linear computes, how far that can reach, and how it is written."""

import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from planloom.core.model.wording import bracketed, listing

Bounds: TypeAlias = tuple[int, int]


class Operator(NamedTuple):
    """Each function takes one argument for each operand: its value, its bounds, or the operand itself."""

    compute: Callable[..., int]
    bounds: Callable[..., Bounds]
    text: Callable[..., str]


def _extremes(values: Sequence[int]) -> Bounds:
    return min(values), max(values)


def _divisors(low: int, high: int) -> list[int]:
    """The divisors at which a quotient can be least or greatest."""
    return [divisor for divisor in (low, high, -1, 1) if divisor and low <= divisor <= high]


def _remainder_bounds(dividend: Bounds, divisor: Bounds) -> Bounds:
    most = max(0, divisor[1] - 1)
    return min(0, divisor[0] + 1), min(most, dividend[1]) if dividend[0] >= 0 else most


def _infix(symbol: str) -> Callable[..., str]:
    return lambda left, right: f"{bracketed(left)} {symbol} {bracketed(right)}"


def _extremum(choose: Callable[[Sequence[int]], int], name: str) -> Operator:
    return Operator(
        lambda *values: choose(values),
        lambda *bounds: (choose([low for low, _ in bounds]), choose([high for _, high in bounds])),
        lambda *operands: f"{name}({listing(operands)})",
    )


ABSOLUTE = Operator(abs, lambda ends: (max(0, ends[0], -ends[1]), max(-ends[0], ends[1])), "abs({!r})".format)
OPERATORS = {
    "abs": ABSOLUTE,
    "*": Operator(operator.mul, lambda left, right: _extremes([a * b for a in left for b in right]), _infix("*")),
    "//": Operator(
        operator.floordiv,
        lambda left, right: _extremes([a // b for a in left for b in _divisors(*right)]),
        _infix("//"),
    ),
    "%": Operator(operator.mod, _remainder_bounds, _infix("%")),
    "max": _extremum(max, "max"),
    "min": _extremum(min, "min"),
    "item": Operator(
        lambda index, *items: items[index],
        lambda _, *items: _extremes([end for ends in items for end in ends]),
        lambda index, *items: f"[{listing(items)}][{index!r}]",
    ),
}
