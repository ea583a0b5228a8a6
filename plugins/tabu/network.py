"""A model as arrays that kernels can walk, with the state of one search in them.

Everything is a *row*: a sum with limits, whose penalty is its distance from them. Rows belong to *levels*: 0 for the
hard constraints, then one for each goal. A *literal* is one value of one variable. Derived variables read rows and
appear in later rows. A row over listed decisions alone is *flat*, and what it makes each literal cost is kept in a
table; a variable that reaches any other row is priced by trial.
"""

from typing import NamedTuple

from planloom.core.kernels import Array
from planloom.core.lowering.rows import record

# Kinds of row. A pair is 1 when its two variables are equal.
FLAT, PAIR, DEEP = range(3)
# Literal 0 is what a variable holds before it has a value. It is in no row.
NOWHERE = 0
NOBODY = -1
# Weighted scores that differ by less are equal.
TOLERANCE = 1e-7


# Each `first_x` and `end_x` is a range of the array of x.
VARIABLE = record(
    "code trial low high first_literal end_literal literal kind seen first_deep_row first_rival end_rival",
    "first_row end_row first_step end_step slope",  # how a derived variable follows from its rows
    "best moved_at spell moved_among refuge refuge_at",  # the search's memory
    real="score_after",
    flag="queued swaps improved",
)
LITERAL = record("code first_use end_use left_at times_taken", flag="banned")
ROW = record(
    "total shift lower upper coefficient constant kind level first_member end_member seen",
    "owner place",  # the derived variable that reads it, and its place among the violated rows
    "calm_from calm_to",  # between these totals, no change of one variable meets a bend in the penalty
    real="weight unit",
    flag="touched swaps",
)
MEMBER = record("variable term least most first_entry end_entry")
# What a literal adds to a row, filed by row and by literal. A number has one literal, and the amount is its factor.
ENTRY = record("literal amount")
USE = record("row member amount")
RIVAL = record("variable row")
# `reward` is the share of the weight that a gain below the limit still earns.
LEVEL = record("value constant limit target best first_row end_row violated", real="weight unit reward change")
# Work lists, side by side. Each level keeps its violated rows from its `first_row` on.
LISTS = record("touched changed violated candidate suspect direction partner")
CONTROL = record(
    "decisions level end_row",  # what is in play
    "iteration work stamp improved_at reweighed_at raises invalid budget",  # clocks and counters
    "touched changed candidates",  # the lengths of work lists
    "variable literal code partner partner_literal times_taken ties",  # the best move of this iteration
    "tenure tenure_sum spell spell_size watched watched_until",
    real="score lowest delta",
    flag="swaps adapts_tenure adapts_weights bars_variables tenure_rose aspired blocked",
)


class Network(NamedTuple):
    """`cost[level, literal]` is what the flat rows would cost with that literal, up to a constant for each variable."""

    variables: Array
    literals: Array
    rows: Array
    members: Array
    entries: Array
    uses: Array
    rivals: Array
    steps: Array
    levels: Array
    lists: Array
    cost: Array
    control: Array
    random: Array
