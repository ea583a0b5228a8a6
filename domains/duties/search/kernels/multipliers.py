"""A quick, nearly exact solution of the master problem by the method of multipliers.

Each step finds the best duals near the last ones, by coordinate descent on the augmented Lagrangian. The duals of a
degenerate master therefore do not jump about between rounds, as those of the simplex method do.
"""

from typing import NamedTuple

from planloom.core.kernels import Array, bare_kernel, inline_routine

# Most sweeps visit only the columns in use.
SWEEPS = 6


class Columns(NamedTuple):
    """A sparse matrix by columns, with their costs and their current values."""

    starts: Array
    rows: Array
    coefficients: Array
    costs: Array
    values: Array


class Rows(NamedTuple):
    """Missing a bound costs `price` for each unit. A dual moves by `stiffness` for each unit missed, in each step."""

    lower: Array
    upper: Array
    price: Array
    stiffness: Array
    duals: Array


class Scratch(NamedTuple):
    """Two arrays with an entry for each row, and two with one for each column."""

    activity: Array
    pull: Array
    curvature: Array
    order: Array


@bare_kernel
def descend(columns: Columns, rows: Rows, scratch: Scratch, steps: int) -> None:
    """Improve `columns.values` and `rows.duals`. `scratch.order` lists the columns, shuffled."""
    for row in range(len(rows.duals)):
        scratch.activity[row] = 0
    for column in scratch.order:
        scratch.curvature[column] = 1e-9
        for entry in range(columns.starts[column], columns.starts[column + 1]):
            row, coefficient = columns.rows[entry], columns.coefficients[entry]
            scratch.activity[row] += coefficient * columns.values[column]
            scratch.curvature[column] += rows.stiffness[row] * coefficient * coefficient
    for _ in range(steps):
        for row in range(len(rows.duals)):
            scratch.pull[row] = _pull(rows, row, scratch.activity[row])
        for sweep in range(SWEEPS):
            for column in scratch.order:
                if sweep == 0 or columns.values[column] > 0:
                    _settle(columns, rows, scratch, column)
        for row in range(len(rows.duals)):
            rows.duals[row] = scratch.pull[row]


@inline_routine
def _settle(columns: Columns, rows: Rows, scratch: Scratch, column: int) -> None:
    entries = range(columns.starts[column], columns.starts[column + 1])
    reduced_cost = columns.costs[column]
    for entry in entries:
        reduced_cost -= columns.coefficients[entry] * scratch.pull[columns.rows[entry]]
    change = max(-columns.values[column], -reduced_cost / scratch.curvature[column])
    if change:
        columns.values[column] += change
        for entry in entries:
            row = columns.rows[entry]
            scratch.activity[row] += change * columns.coefficients[entry]
            scratch.pull[row] = _pull(rows, row, scratch.activity[row])


@inline_routine
def _pull(rows: Rows, row: int, activity: float) -> float:
    """The row's next dual, were its activity to stay as it is."""
    raising = rows.duals[row] + rows.stiffness[row] * (rows.lower[row] - activity)
    lowering = rows.duals[row] + rows.stiffness[row] * (rows.upper[row] - activity)
    pull: float = max(0.0, raising) + min(0.0, lowering)
    return float(min(max(pull, -rows.price[row]), rows.price[row]))
