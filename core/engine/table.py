"""Tables, by simple tabular reduction: drop the rows that no longer fit, then the values that no row has."""

from collections.abc import Iterable, Sequence

from planloom.core.engine.layout import Layout, Operand
from planloom.core.engine.memory import ANY_CHANGE, BODY, FAILED, SLOW_QUEUE, STATE, TABLE, WORK, save
from planloom.core.engine.terms import listed
from planloom.core.engine.variables import MEMBERS, PLACES, SIZE, remove
from planloom.core.kernels import Array, bare_kernel

# The rows that fit stand first in ROWS. SEEN_SIZES is the sum of the domain sizes after the last run.
FITTING, SEEN_SIZES = STATE, STATE + 1
# Each column is its variable, and for each position the last run that saw it in a row.
ROWS, WIDTH, COLUMNS = range(BODY, BODY + 3)


def post_table(layout: Layout, operands: Sequence[Operand], rows: Sequence[Sequence[int]]) -> None:
    operands = [listed(layout, operand, (row[at] for row in rows)) for at, operand in enumerate(operands)]
    places = [{code: position for position, code in enumerate(operand.codes)} for operand in operands]
    positions = ([column.get(code, -1) for column, code in zip(places, row, strict=True)] for row in rows)
    post_rows(layout, [operand.variable for operand in operands], (row for row in positions if -1 not in row))


def post_rows(layout: Layout, variables: Sequence[int], rows: Iterable[Sequence[int]]) -> None:
    """A table of positions over listed variables."""
    twins = [(at, variables.index(x)) for at, x in enumerate(variables) if variables.index(x) != at]
    kept = [row for row in rows if all(row[at] == row[first] for at, first in twins)] if twins else list(rows)
    start, width = layout.shared_block(position for row in kept for position in row), len(variables)
    addresses = layout.block(start + number * width for number in range(len(kept)))
    columns = [cell for x in variables for cell in (x, layout.block([0] * layout.size(x)))]
    table = layout.propagator(TABLE, SLOW_QUEUE, [addresses, width, *columns], (len(kept), -1))
    layout.watch(table, variables, ANY_CHANGE)


@bare_kernel
def propagate_table(memory: Array, table: int) -> None:
    if _total_size(memory, table) == memory[table + SEEN_SIZES]:
        return
    save(memory, table)
    memory[WORK] += 1 + (memory[table + FITTING] >> 1)
    this_run = memory[WORK]
    _drop_rows(memory, table, this_run)
    if not memory[table + FITTING]:
        memory[FAILED] = 1
        return
    for column in range(table + COLUMNS, table + COLUMNS + 2 * memory[table + WIDTH], 2):
        variable, seen = memory[column], memory[column + 1]
        for place in range(memory[variable + SIZE] - 1, -1, -1):
            position = memory[memory[variable + MEMBERS] + place]
            if memory[seen + position] != this_run:
                remove(memory, variable, position)
    memory[table + SEEN_SIZES] = _total_size(memory, table)


@bare_kernel
def _drop_rows(memory: Array, table: int, this_run: int) -> None:
    rows, width, fitting = memory[table + ROWS], memory[table + WIDTH], memory[table + FITTING]
    for place in range(fitting - 1, -1, -1):
        row = memory[rows + place]
        for column in range(width):
            variable = memory[table + COLUMNS + 2 * column]
            if memory[memory[variable + PLACES] + memory[row + column]] >= memory[variable + SIZE]:
                fitting -= 1
                memory[rows + place], memory[rows + fitting] = memory[rows + fitting], row
                break
        else:
            for column in range(width):
                memory[memory[table + COLUMNS + 2 * column + 1] + memory[row + column]] = this_run
    memory[table + FITTING] = fitting


@bare_kernel
def _total_size(memory: Array, table: int) -> int:
    sizes = 0
    for column in range(memory[table + WIDTH]):
        sizes += memory[memory[table + COLUMNS + 2 * column] + SIZE]
    return sizes
