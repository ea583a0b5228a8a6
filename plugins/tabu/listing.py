"""A whole model as a blueprint that lists what each value of each decision adds to each row."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import repeat
from typing import NamedTuple

from planloom.core import AtLeast, Declined, Goal, Model, Sum, Var
from planloom.core.lowering import Blueprint, Lowering
from planloom.core.lowering.blueprint import UNLIMITED, RowPlan, is_wide
from planloom.core.lowering.intervals import simplified
from planloom.core.lowering.lowering import flag_gain

MOST_ENTRIES = 20_000_000
# A flag that any of this many variables can raise is a fixed charge: single moves seldom lower it.
FEWEST_CHARGED = 5


class LevelPlan(NamedTuple):
    end_row: int
    constant: int
    target: int


class Listing(Blueprint):
    """`charges` are hard rows that stay switched off until the search closes them."""

    def __init__(self, model: Model, should_stop: Callable[[], bool] = lambda: False) -> None:
        model = simplified(model, should_stop)
        decisions = model.decisions
        require_room(sum(len(x.domain) for x in decisions if not is_wide(x)))
        super().__init__(decisions, len(model.variables))
        self.levels: list[LevelPlan] = []
        self.charges: list[int] = []
        self.pairs: list[tuple[int, int, int]] = []
        self.factors: tuple[list[int], list[int], list[int]] = ([], [], [])  # row, variable, factor
        self.amounts: tuple[list[int], list[int], list[int]] = ([], [], [])  # row, literal, amount
        self._positions: dict[Sequence[int], dict[int, int]] = {}
        lowering = Lowering(model, self, should_stop)
        for constraint, source in zip(model.constraints, model.sources, strict=True):
            self.source = source or "constraint"
            lowering.constraint(constraint)
        for goal in model.goals[:1]:
            self._add_charges(goal, lowering)
        self.levels.append(LevelPlan(len(self.rows), 0, 0))
        for goal in model.goals:
            self.source = goal.name
            constant = lowering.cost(goal.sum)
            target = constant if goal.target is None else min(max(goal.target, constant), UNLIMITED - 1)
            self.levels.append(LevelPlan(len(self.rows), constant, target))

    def _enter(self, terms: Sum) -> None:
        row, (rows, variables, factors) = len(self.rows) - 1, self.factors
        rows += repeat(row, len(terms.factors))
        variables += [self.places[variable.index] for variable in terms.factors]
        factors += terms.factors.values()
        if usual := sum([self._add_table(row, variable, table) for variable, table in terms.tables.items()]):
            self.rows[row] = self.rows[row]._replace(constant=terms.constant + usual)

    def _add_table(self, row: int, variable: Var, table: Mapping[int, int]) -> int:
        """List the values that differ from the commonest amount, and return that amount."""
        domain, usual = variable.domain, 0
        if 2 * len(table) > len(domain):
            usual = Counter(table.get(code, 0) for code in domain).most_common(1)[0][0]
            table = {code: amount for code in domain if (amount := table.get(code, 0) - usual)}
        if (positions := self._positions.get(domain)) is None:
            positions = self._positions[domain] = {code: position for position, code in enumerate(domain)}
        first = self.variables[self.places[variable.index]].first_literal
        rows, literals, amounts = self.amounts
        rows += repeat(row, len(table))
        literals += [first + positions[code] for code in table]
        amounts += table.values()
        require_room(len(rows))
        return usual

    def add_pair(self, first: Var, second: Var) -> bool:
        self.pairs.append((len(self.rows), self.places[first.index], self.places[second.index]))
        self.rows.append(RowPlan(-UNLIMITED, 0, 0, 1, -1))
        self.sources.append(self.source)
        return True

    def _add_charges(self, goal: Goal, lowering: Lowering) -> None:
        """If the goal only counts fixed charges, such as colours in use, add a row that can bar each."""
        flags = []
        for variable in goal.sum.variables:
            flag = lowering.sums.definitions.get(variable.index)
            if not isinstance(flag, AtLeast) or flag_gain(goal.sum, variable) <= 0:
                return
            if len(flag.sum.variables) < FEWEST_CHARGED or flag.threshold >= flag.sum.bounds()[1]:
                return
            flags.append(flag)
        if goal.target is None or goal.target < goal.sum.bounds()[1]:
            self.source = goal.name
            for flag in flags:
                row = self.add_row(lowering.sums.plain(flag.sum), upper=flag.threshold - 1, coefficient=0)
                self.charges.append(row)


def require_room(entries: int) -> None:
    if entries > MOST_ENTRIES:
        raise Declined(f"the model's constraints list more than {MOST_ENTRIES:,} values, too many to keep prices for")
