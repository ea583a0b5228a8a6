"""The covering problem: its variables, rules, metric and view."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from planloom.core import (
    Cell,
    Clause,
    Column,
    Encoding,
    Expression,
    Grid,
    GridRow,
    Linear,
    Metric,
    Model,
    Plan,
    Problem,
    Requirement,
    Rule,
    Sum,
    Task,
    Turn,
    View,
    Violation,
    integer,
)

# On a matrix with more ones than this, CP-SAT only takes time from the tabu search.
MOST_FOR_EXACT_SEARCH = 100_000


class Cover(Problem):
    """Rows and columns count from 1; `covering[row]` lists the columns that cover it.

    Rules see how often the plan holds each column.
    """

    plan_columns = (Column("column", integer()),)

    def __init__(self, costs: dict[int, int], covering: dict[int, list[int]]) -> None:
        self.costs, self.covering = costs, covering

    def rules(self) -> Iterable[Rule]:
        return [KnownColumns(), Covered()]

    def metrics(self) -> Iterable[Metric]:
        return [Cost()]

    def arrange(self, plan: Plan) -> Counter[int]:
        return Counter(column for (column,) in plan)

    def encode(self, model: Model) -> Encoding:
        return CoverEncoding(model, self)

    def known_values(self, column: str) -> Iterable[int]:
        return self.costs

    def impossibilities(self, task: Task) -> Iterable[Sequence[Clause]]:
        return ([Clause(Covered.name, f"No column covers row {row}")] for row, by in self.covering.items() if not by)

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        if sum(map(len, self.covering.values())) > MOST_FOR_EXACT_SEARCH:
            return [[Turn("tabu")]]
        first = [Turn("cpsat", seconds=0.5), Turn("tabu", share=0.9), Turn("cpsat")]
        second = [Turn("tabu", share=0.2), Turn("cpsat", share=0.4), Turn("tabu")]
        return [first, second] if task.baseline is None else ()

    def views(self, plan: Plan) -> Sequence[View]:
        covered: dict[int, list[str]] = {column: [] for (column,) in sorted(plan) if column in self.costs}
        for row, columns in self.covering.items():
            for column in covered.keys() & columns:
                covered[column].append(str(row))
        rows = [
            GridRow(str(column), [Cell(str(self.costs[column]), [(column,)]), Cell(" ".join(rows), tone="quiet")])
            for column, rows in covered.items()
        ]
        return [Grid("Chosen columns", "column", ["cost", "rows covered"], rows)]


class CoverEncoding(Encoding):
    """`chosen[column]` is a Boolean."""

    def __init__(self, model: Model, problem: Cover) -> None:
        super().__init__(model)
        self.chosen = {column: model.bool_var(f"column {column}") for column in problem.costs}
        for column, variable in self.chosen.items():
            self.bind(variable, 1, (column,))


class KnownColumns(Rule):
    name, structural = "known_columns", True
    description = "The plan lists columns of the input, once each"

    def check(self, problem: Cover, schedule: Counter[int]) -> Iterator[Violation]:
        for column, times in schedule.items():
            if column not in problem.costs:
                yield Violation(f"There is no column {column}; they count from 1", rows=[(column,)])
            elif times > 1:
                yield Violation(f"Column {column} is listed {times} times", times - 1, [(column,)])

    def constrain(self, problem: Cover, encoding: CoverEncoding) -> Iterable[Requirement]:
        return ()


class Covered(Rule):
    name = "covered"
    description = "Each row is covered by a chosen column"

    def check(self, problem: Cover, schedule: Counter[int]) -> Iterator[Violation]:
        chosen = set(schedule)
        for row, columns in problem.covering.items():
            if chosen.isdisjoint(columns):
                yield Violation(f"No chosen column covers row {row}")

    def constrain(self, problem: Cover, encoding: CoverEncoding) -> Iterator[Requirement]:
        for row, columns in problem.covering.items():
            times = Sum({encoding.chosen[column]: 1 for column in columns})
            yield Requirement(f"Row {row} is covered", Linear(1, times, None))


class Cost(Metric):
    name = "cost"
    description = "The cost of the chosen columns"

    def measure(self, problem: Cover, schedule: Counter[int]) -> float:
        return sum(problem.costs.get(column, 0) for column in schedule)

    def express(self, problem: Cover, encoding: CoverEncoding) -> Expression:
        return Sum({encoding.chosen[column]: cost for column, cost in problem.costs.items() if cost})
