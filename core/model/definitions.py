"""How a derived variable follows from earlier ones. Local search computes these; exact search posts them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import attrs

from planloom.core.model.constraints import Element
from planloom.core.model.expressions import Codes, Constraint, Linear, Sum, Var, between, variables_of


@attrs.frozen(eq=False)
class Maximum(Constraint):
    """`target` is the greatest of the sums. With one sum it simply names it."""

    target: Var
    sums: tuple[Sum, ...]

    @property
    def variables(self) -> Sequence[Var]:
        return list(dict.fromkeys([self.target, *(variable for each in self.sums for variable in each.variables)]))

    def compute(self, codes: Codes) -> int:
        return max(each.value(codes) for each in self.sums)

    def holds(self, codes: Codes) -> bool:
        return codes[self.target.index] == self.compute(codes)


@attrs.frozen(eq=False)
class AtLeast(Constraint):
    """The Boolean `target` is 1 exactly when `sum >= threshold`."""

    target: Var
    sum: Sum
    threshold: int

    @property
    def variables(self) -> Sequence[Var]:
        return [self.target, *self.sum.variables]

    def compute(self, codes: Codes) -> int:
        return int(self.sum.value(codes) >= self.threshold)

    def holds(self, codes: Codes) -> bool:
        return codes[self.target.index] == self.compute(codes)

    def as_linear(self) -> Iterable[Linear]:
        yield between(self.threshold, self.sum, None).only_if(self.target)
        yield between(None, self.sum, self.threshold - 1).only_if(~self.target)


@attrs.frozen(eq=False)
class Binary(Constraint):
    """`target` follows from two sums, each of one variable at most and without tables."""

    target: Var
    left: Sum
    right: Sum

    @property
    def variables(self) -> Sequence[Var]:
        return [self.target, *variables_of([self.left, self.right])]

    def compute(self, codes: Codes) -> int:
        raise NotImplementedError

    def holds(self, codes: Codes) -> bool:
        return codes[self.target.index] == self.compute(codes)


class Product(Binary):
    """`target == left * right`."""

    def compute(self, codes: Codes) -> int:
        return self.left.value(codes) * self.right.value(codes)


class Quotient(Binary):
    """`target == left // right`, where `left` is never negative and `right` is always positive."""

    def compute(self, codes: Codes) -> int:
        return self.left.value(codes) // self.right.value(codes)


Definition: TypeAlias = Maximum | AtLeast | Element | Product | Quotient
