"""Rules: named requirements in the planner's words, each stated once."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from planloom.core.forms.cells import LineReading, LineTerms
from planloom.core.forms.form import Form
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
        return round(self.amount * (self.weight or 0), 6)


class Requirement:
    """One instance of a rule on the model, with the words that stand for it in a conflict.

    When soft, it costs its weight times the constraints' violations, which must add up to the amounts that `check`
    reports. A linear constraint is violated by the distance of its sum from its limits.
    """

    __slots__ = ("constraints", "message", "weight")

    def __init__(self, message: str, *constraints: Constraint, weight: int | None = None) -> None:
        self.message, self.constraints, self.weight = message, constraints, weight


class Unstated(NotImplementedError):
    """A rule or metric leaves this face to be derived from another."""


class Rule:
    """A hard rule (`weight` None) or a soft one. Users can change which in rules.toml, unless it is `structural`.

    State it once, in `forms` or in `constrain`: the other faces are derived. `check` may be written out as well, for
    messages of its own.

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

    def validate(self, problem: Any) -> Iterable[str]:
        """What is wrong with its settings for this input. Each fault names the key, its value and the remedy."""
        return ()

    def forms(self, problem: Any) -> Iterable[Form]:
        """The rule as totals, runs, patterns and gaps on the problem's lines."""
        raise Unstated

    def check(self, problem: Any, schedule: Any) -> Iterable[Violation]:
        """The violations in a plan, as `problem.arrange` lays it out. The plan may be partial or broken."""
        reading = LineReading(schedule)
        return [
            Violation(form.found(breach, reading), breach.amount, form.rows(breach, reading), form.weight)
            for form in self.forms(problem)
            for breach in form.breaches(reading)
        ]

    def constrain(self, problem: Any, encoding: Any) -> Iterable[Requirement]:
        """The rule on the variables that `problem.encode` made."""
        return requirements_of(self.forms(problem), encoding)

    def moves(self, problem: Any, encoding: Any, codes: Codes, rng: random.Random) -> Iterable[Mapping[Var, int]]:
        """Compound moves that help local search to meet the rule, each giving some variables new codes."""
        return ()


def requirements_of(forms: Iterable[Form], encoding: Any) -> Iterator[Requirement]:
    terms = LineTerms(encoding)
    for form in forms:
        for message, constraints in form.demands(terms):
            if constraints:
                yield Requirement(message, *constraints, weight=form.weight)


@attrs.frozen
class Clause:
    """One member of a conflict: a rule instance or a claim."""

    rule: str
    message: str
