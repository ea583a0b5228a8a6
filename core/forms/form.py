"""What all forms have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import attrs

from planloom.core.errors import ModelError
from planloom.core.forms.cells import LineReading, LineTerms, undecided
from planloom.core.forms.lines import Line
from planloom.core.model.expressions import Constraint, Literal, total
from planloom.core.plans.plan import Row


class Breach(NamedTuple):
    """The cells at `positions` give `value`, which misses a bound by `amount`."""

    positions: Sequence[int]
    value: int
    amount: int


class Spot(NamedTuple):
    """A place where a form can be breached, on the model. The constraints' violations add up to the amount."""

    positions: Sequence[int]
    constraints: Sequence[Constraint]


@attrs.frozen(eq=False, kw_only=True)
class Form(ABC):
    """Something measured on a line lies from `lower` to `upper`.

    A breach amounts to the distance from the bound, or to 1 if it counts `once`. `weight` is the cost of one unit of
    that; None takes the rule's own. `reason` replaces the words that are derived for messages.
    """

    lower: int | None = None
    upper: int | None = None
    weight: int | None = None
    once: bool = False
    reason: str = ""

    def __attrs_post_init__(self) -> None:
        kind = type(self).__name__
        if self.lower is None and self.upper is None:
            raise ModelError(f"{kind} needs a bound: give lower, upper or both.")
        if any(bound is not None and bound != int(bound) for bound in (self.lower, self.upper, self.weight)):
            raise ModelError(f"{kind} takes whole numbers as its bounds and weight: use a smaller unit.")
        if self.lower is not None and self.upper is not None and self.lower > self.upper:
            raise ModelError(f"{kind} has the lower bound {self.lower} above its upper bound {self.upper}.")

    @property
    @abstractmethod
    def lines(self) -> Sequence[Line]: ...

    @abstractmethod
    def breaches(self, reading: LineReading) -> Iterator[Breach]:
        """The check."""

    @abstractmethod
    def spots(self, terms: LineTerms) -> Iterator[Spot]:
        """The decomposition."""

    @abstractmethod
    def wanted(self, positions: Sequence[int] = ()) -> str:
        """What it asks for, at these positions or everywhere."""

    @abstractmethod
    def found(self, breach: Breach, reading: LineReading) -> str:
        """The message of a breach."""

    def rows(self, breach: Breach, reading: LineReading) -> list[Row]:
        inside = [position for position in self.lines[0].known(breach.positions) if position >= 0]
        return [row for line in self.lines for row in line.rows(reading.schedule, inside)]

    def demands(self, terms: LineTerms) -> Iterator[tuple[str, Sequence[Constraint]]]:
        """The constraints, grouped under the words that stand for them in a conflict."""
        yield self.wanted(), [constraint for spot in self.spots(terms) for constraint in spot.constraints]

    def miss(self, value: int) -> int:
        """The amount by which a value is outside the bounds."""
        amount = 0
        if self.lower is not None and value < self.lower:
            amount = self.lower - value
        elif self.upper is not None and value > self.upper:
            amount = value - self.upper
        return min(amount, 1) if self.once else amount

    def _limits(self, show: Callable[[int], str] = str) -> str:
        if self.lower is None or self.upper is None:
            return f"at most {show(self.upper or 0)}" if self.lower is None else f"at least {show(self.lower)}"
        return (
            f"exactly {show(self.lower)}" if self.lower == self.upper else f"{show(self.lower)} to {show(self.upper)}"
        )

    def _where(self, positions: Sequence[int]) -> str:
        line = self.lines[0]
        return line.stretch(line.place(positions[0]), line.place(positions[-1]))


def not_all(conditions: Iterable[Literal | bool], amount: int = 1) -> list[Constraint]:
    """A constraint that is violated by `amount` when all the conditions hold; none if they cannot."""
    literals = undecided(conditions)
    return [] if literals is None else [amount * total(literals) <= amount * (len(literals) - 1)]
