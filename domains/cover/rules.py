"""The rules and the metric."""

from collections import Counter
from collections.abc import Iterable, Iterator

from planloom.core import Expression, Linear, Metric, Requirement, Rule, Sum, Violation
from planloom.domains.cover.encoding import CoverEncoding
from planloom.domains.cover.reading import Matrix


class KnownColumns(Rule):
    name, structural = "known_columns", True
    description = "The plan lists columns of the input, once each"

    def check(self, problem: Matrix, schedule: Counter[int]) -> Iterator[Violation]:
        for column, times in schedule.items():
            if column not in problem.costs:
                yield Violation(f"There is no column {column}; they count from 1", rows=[(column,)])
            elif times > 1:
                yield Violation(f"Column {column} is listed {times} times", times - 1, [(column,)])

    def constrain(self, problem: Matrix, encoding: CoverEncoding) -> Iterable[Requirement]:
        return ()


class Covered(Rule):
    name = "covered"
    description = "Each row is covered by a chosen column"

    def check(self, problem: Matrix, schedule: Counter[int]) -> Iterator[Violation]:
        chosen = set(schedule)
        for row, columns in problem.covering.items():
            if chosen.isdisjoint(columns):
                yield Violation(f"No chosen column covers row {row}")

    def constrain(self, problem: Matrix, encoding: CoverEncoding) -> Iterator[Requirement]:
        for row, columns in problem.covering.items():
            times = Sum({encoding.chosen[column]: 1 for column in columns})
            yield Requirement(f"Row {row} is covered", Linear(1, times, None))


class Cost(Metric):
    name = "cost"
    description = "The cost of the chosen columns"

    def measure(self, problem: Matrix, schedule: Counter[int]) -> float:
        return sum(problem.costs.get(column, 0) for column in schedule)

    def express(self, problem: Matrix, encoding: CoverEncoding) -> Expression:
        return Sum({encoding.chosen[column]: cost for column, cost in problem.costs.items() if cost})
