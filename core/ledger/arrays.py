"""The ledger's arrays, and what their records mean.

Everything is a *row*: a total with limits, whose penalty is its distance from them, and is booked to an *account*.
The variables are the search's cells, then one that is always 0, then derived ones, which read earlier rows. Totals and
patterns are sums of table look-ups. Runs and gaps have a row for each cell at which they can begin, found by a *scan*.
"""

import attrs

from planloom.core.bundles import Bundle
from planloom.core.kernels import Array, inline_routine
from planloom.core.lowering.rows import Item, record

# The first two accounts. One for each further metric follows.
HARD, PENALTY = 0, 1
# Kinds of variable beside those of the lowering. An excess is its row's penalty.
CELL, EXCESS = -1, -2
RUNS, GAP = range(2)
NONE = -1
# In a gap's table, a value that the form does not apply to.
EXEMPT = -(2**62)

# Each `first_x` and `end_x` is a range of the array of x. `trial` is the value with the move on trial.
VARIABLE = record(
    "value trial first_feed end_feed first_use end_use first_watch end_watch",
    "kind first_row end_row first_step end_step",
    flag="queued priced",
)
# `shift` is what the move on trial adds to `total`. `owner` reads the row, and `place` is its place among the broken.
ROW = record(
    "total shift lower upper cap coefficient account owner",
    "place constant slot first_member end_member",
    real="weight unit",
    flag="touched",
)
# A table that a cell adds to several rows: one look-up serves them all.
FEED = record("table first_target end_target")
# What one value of a cell adds to a row, sorted by value. For a derived variable the amount is its factor.
USE = record("value row amount")
# A row's term: by `table`, or else `amount` at `value`, or else times `amount`. It lies from `least` to `most`.
MEMBER = record("variable table value amount least most")
# `ring` is the first slot of a line that is not cut, and a breach spans about `reach` cells.
SCAN = record("kind lower upper stride nearest farthest reach ring", flag="once")
# A cell as a scan sees it. `kind`, `end` and `start` are tables; `position` is below 0 in history.
SLOT = record("cell scan row previous next position kind end start", flag="open_start open_end")
# The rows that an account has broken are listed from `first_broken`.
ACCOUNT = record("value change constant first_broken broken")
LISTS = record("touched changed broken")
# In debug mode `faulty` is the first row that a recount has found wrong.
CONTROL = record("touched changed cells moves faulty", flag="debug")


@attrs.frozen(eq=False)
class Ledger(Bundle):
    variables: Array
    rows: Array
    tables: Array
    feeds: Array
    targets: Array
    uses: Array
    members: Array
    steps: Array
    watches: Array
    slots: Array
    scans: Array
    accounts: Array
    lists: Array
    control: Array


@inline_routine
def penalty(row: Item, total: int) -> int:
    return min(row.cap, max(0, row.lower - total, total - row.upper))
