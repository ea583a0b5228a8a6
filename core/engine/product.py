"""`target == left * right`, on bounds; and a quotient, as a product with a remainder."""

from planloom.core.engine.layout import Layout, Operand
from planloom.core.engine.linear import Affine, post_linear
from planloom.core.engine.memory import BODY, BOUND_MOVED, PRODUCT, QUICK_QUEUE
from planloom.core.engine.terms import code_of
from planloom.core.engine.variables import highest, lowest, narrow_number
from planloom.core.kernels import Array, bare_kernel

LEFT, RIGHT, TARGET = range(BODY, BODY + 6, 2)


def post_product(layout: Layout, left: Operand, right: Operand, target: Operand) -> None:
    """All operands are over ranges."""
    product = layout.propagator(PRODUCT, QUICK_QUEUE, [*left.number, *right.number, *target.number])
    layout.watch(product, (operand.variable for operand in (left, right, target)), BOUND_MOVED)


def post_quotient(layout: Layout, dividend: Operand, divisor: Operand, target: Operand) -> None:
    """No operand is negative, and the divisor is positive."""
    if len(divisor.codes) == 1:
        multiple = Affine().gain(code_of(layout, target), divisor.codes[0])
    else:
        product = layout.operand(range(target.codes[0] * divisor.codes[0], target.codes[-1] * divisor.codes[-1] + 1))
        post_product(layout, target, divisor, product)
        multiple = code_of(layout, product)
    remainder = code_of(layout, dividend).gain(multiple, -1)
    post_linear(layout, 0, remainder, None)
    post_linear(layout, 1, code_of(layout, divisor).gain(remainder, -1), None)


@bare_kernel
def propagate_product(memory: Array, product: int) -> None:
    a, b = lowest(memory, product + LEFT), highest(memory, product + LEFT)
    c, d = lowest(memory, product + RIGHT), highest(memory, product + RIGHT)
    narrow_number(memory, product + TARGET, min(a * c, a * d, b * c, b * d), max(a * c, a * d, b * c, b * d))
    low, high = lowest(memory, product + TARGET), highest(memory, product + TARGET)
    for factor in range(LEFT, TARGET, 2):
        c, d = lowest(memory, product + LEFT + RIGHT - factor), highest(memory, product + LEFT + RIGHT - factor)
        if low > 0 or high < 0:  # then neither factor is 0
            c, d = c + (c == 0), d - (d == 0)
        if 0 < c <= d or c <= d < 0:
            least = -max(-low // c, -low // d, -high // c, -high // d)
            narrow_number(memory, product + factor, least, max(low // c, low // d, high // c, high // d))
