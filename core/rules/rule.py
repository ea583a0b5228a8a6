"""Rules: named requirements in the planner's words, each with a check and a statement on the model."""

from __future__ import annotations

import random
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from planloom.core.model.expressions import Codes, Constraint, Var
from planloom.core.plans.plan import Row
from planloom.core.tables.schema import Setting


@attrs.frozen
class Violation:
    """One place where a plan breaks a rule, by a positive `amount`. `rows` are the plan rows to point at.

    `weight` is the cost of one unit of the amount. A check leaves it None to take the rule's own; in a result, where
    `rule` is filled in too, None means hard.
    """

    message: str
    amount: int = 1
    rows: Sequence[Row] = ()
    weight: int | None = None
    rule: str = ""

    @property
    def hard(self) -> bool:
        return self.weight is None

    @property
    def cost(self) -> int:
        return self.amount * (self.weight or 0)


class Requirement:
    """One instance of a rule on the model, with the words that stand for it in a conflict.

    When soft, it costs its weight times the constraints' violations, which must add up to the amounts that `check`
    reports. A linear constraint is violated by the distance of its sum from its limits.
    """

    __slots__ = ("constraints", "message", "weight")

    def __init__(self, message: str, *constraints: Constraint, weight: int | None = None) -> None:
        self.message, self.constraints, self.weight = message, constraints, weight


class Rule(ABC):
    """A hard rule (`weight` None) or a soft one. Users can change which in rules.toml, unless it is `structural`.

    A structural rule says that the plan has the right shape, as every plan made from the model has.
    A plugin's rule also names its `domain`, and reads its `settings` from `problem.settings`.
    """

    name: str
    description: str = ""
    weight: int | None = None
    structural: bool = False
    domain: str = ""
    settings: Sequence[Setting] = ()

    def applies_to(self, problem: Any) -> bool:
        return True

    @abstractmethod
    def check(self, problem: Any, schedule: Any) -> Iterable[Violation]:
        """The violations in a plan, as `problem.arrange` lays it out. The plan may be partial or broken."""

    @abstractmethod
    def constrain(self, problem: Any, encoding: Any) -> Iterable[Requirement]:
        """The same rule on the variables that `problem.encode` made."""

    def moves(self, problem: Any, encoding: Any, codes: Codes, rng: random.Random) -> Iterable[Mapping[Var, int]]:
        """Compound moves that help local search to meet the rule, each giving some variables new codes."""
        return ()


@attrs.frozen
class Clause:
    """One member of a conflict: a rule instance or a claim."""

    rule: str
    message: str
