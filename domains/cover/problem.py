"""The domain, and the problem that joins its input to its rules, variables and view."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from planloom.core import (
    Clause,
    Column,
    Domain,
    Encoding,
    Metric,
    Model,
    Plan,
    Problem,
    Rule,
    Setting,
    Source,
    Task,
    Turn,
    View,
    integer,
    one_of,
)
from planloom.domains.cover.encoding import CoverEncoding
from planloom.domains.cover.reading import Matrix, read_matrix
from planloom.domains.cover.rules import Cost, Covered, KnownColumns
from planloom.domains.cover.views import views

# On a matrix with more ones than this, CP-SAT only takes time from the tabu search.
MOST_FOR_EXACT_SEARCH = 100_000


class Cover(Matrix, Problem):
    """Rules see how often the plan holds each column."""

    plan_columns = (Column("column", integer()),)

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

    def first_plan(self) -> Plan:
        """For each row that is still bare, those with least choice first, the column that costs least for its size."""
        sizes, chosen = Counter(chain.from_iterable(self.covering.values())), set[int]()
        for columns in sorted(filter(None, self.covering.values()), key=len):
            if chosen.isdisjoint(columns):
                chosen.add(min(columns, key=lambda column: self.costs[column] / sizes[column]))
        return self.plan((column,) for column in sorted(chosen))

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        if sum(map(len, self.covering.values())) > MOST_FOR_EXACT_SEARCH:
            return [[Turn("tabu")]]
        first = [Turn("cpsat", seconds=0.5), Turn("tabu", share=0.9), Turn("cpsat")]
        second = [Turn("tabu", share=0.2), Turn("cpsat", share=0.4), Turn("tabu")]
        return [first, second] if task.baseline is None else ()

    def views(self, plan: Plan) -> Sequence[View]:
        return views(self, plan)


class CoverDomain(Domain):
    name = "cover"
    description = "Set covering, from an OR-Library file by row or by column"
    example = Path(__file__).with_name("stations.txt")
    settings = (Setting("by", one_of("row", "column"), note="How the file lists the matrix; found out if not set"),)

    def read(self, source: Source, settings: Mapping[str, Any]) -> Problem:
        return Cover(*read_matrix(source, settings["by"]))
