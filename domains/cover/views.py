"""A plan as a grid of the chosen columns."""

from collections.abc import Sequence

from planloom.core import Cell, Grid, GridRow, Plan, View
from planloom.domains.cover.reading import Matrix


def views(problem: Matrix, plan: Plan) -> Sequence[View]:
    covered: dict[int, list[str]] = {column: [] for (column,) in sorted(plan) if column in problem.costs}
    for row, columns in problem.covering.items():
        for column in covered.keys() & columns:
            covered[column].append(str(row))
    rows = [
        GridRow(str(column), [Cell(str(problem.costs[column]), [(column,)]), Cell(" ".join(rows), tone="quiet")])
        for column, rows in covered.items()
    ]
    return [Grid("Chosen columns", "column", ["cost", "rows covered"], rows)]
