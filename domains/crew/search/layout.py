"""The arrays that the annealer works on, and what their rows and columns mean.

All cycles lie end to end in one array of tokens: OFF, '-', or a duty's name. After them may come a *bench* of tokens
that are not in the plan, from which the search takes standby duties and days off, and where it can leave a duty out.
A token on a weekday is a *face*: its cell's offset plus the token. Where times differ by weekday there are faces for
each of the seven and then for the week as a whole, and otherwise only the last.
"""

from typing import NamedTuple

import attrs

from planloom.core.bundles import Bundle
from planloom.core.kernels import Array
from planloom.core.ledger import record
from planloom.domains.crew.search import scope

OFF_TOKEN, AFTER_TOKEN, FIRST_DUTY = 0, 1, 2
WEEK = 7

# `on_duty` is false for a duty that does not run on that weekday, and a `spare` token may be used any number of times.
# Two faces clash on consecutive days if the first's `free_at` is after the second's `due_at`, or `bars` meets `marks`.
# Faces of one `sort` are alike to the rules about days: off, '-', day duty or overnight.
FACE = record("start end free_at due_at bars marks sort", flag="on_duty overnight night spare")
# `step` is 7 for a weekly link and 1 otherwise. `laps` is 7 if every day of the cycle is met with each weekday's times.
GROUP = record("first days step laps day_gap origin", real="full_days")
# Columns of `Facts.loads`, `Facts.caps` and `State.totals`: four that spreads are taken over, then one for each tag.
OFF_LOAD, NIGHT_LOAD, FIRST_SPREAD, FIRST_TAG = 0, 1, 2, 6

# What is counted for each cycle: the columns of `State.terms`. Metrics first, then rules. The ledger's accounts follow
# in the row of sums.
TERMS = (*scope.METRICS, "break_deficit", "claim", *scope.RULES)
SPREADS = 4
SHORTEST_BREAK, PENALTY, CHANGES, DAY_BEFORE_OFF, REST_SHORTFALL, EARLY_AFTER_OFF, UNPAIRED = range(4, 11)
BREAK_DEFICIT = 11
CLAIM, COVER, DAYS_OFF, OVERNIGHT, WORK_RUN, OFF_RUN, NIGHT_RUN, NIGHT_SHARE, LICENCE, TAGS = range(12, 22)
MIN_REST, MIN_BREAK, EARLIEST, REST_AFTER_NIGHTS, MAX_DAY_GAP, START_CHANGE = range(22, 28)
TERM_COUNT = FIRST_ACCOUNT = len(TERMS)
# The hard account is kept as a number of breaches.
LEDGER_BREACHES, LEDGER_PENALTY = FIRST_ACCOUNT, FIRST_ACCOUNT + 1

# Rows of `Facts.rules`, which has a column for each term. A hard rule's SURCHARGE is added to each shortfall in
# minutes, so that a small one weighs nearly as much as a large one.
SETTING, SURCHARGE, HARDNESS, WEIGHT = range(4)
# Rows of `State.aims`, which has a column for each term and account: the search pays PRICE for each unit beyond LEVEL.
LEVEL, PRICE, TARGET, LIMIT = range(4)
# Rows of `State.trial`: the terms of the two groups that a move touches, then the sums.
ONE, TWO, SUMS = range(3)
NO_BREAK = 1e9
MOVE_KINDS = 2**16


@attrs.frozen(eq=False)
class Facts(Bundle):
    faces: Array
    loads: Array  # face by load
    offsets: Array
    wrap: Array  # from a group's `origin`, the cell of each day, for many laps before and after
    groups: Array  # the bench, if any, is last
    cycles: int  # groups that are not the bench
    caps: Array  # group by load
    group_of: Array
    rules: Array
    unlicensed: Array  # group by face
    barred: Array  # cell by token, from claims
    baseline: Array  # the old plan's token in each cell, or -1
    spares: Array  # the tokens that the bench is stocked with
    last_told_apart: int  # the ledger takes all later tokens for this one
    metrics: Array  # the objectives, most important first, and then other metrics with a limit


@attrs.frozen(eq=False)
class State(Bundle):
    cells: Array
    accepted: Array  # `cells` before the move on trial
    terms: Array  # a row for each group, then the sums
    trial: Array
    totals: Array  # group by load
    heat: Array  # for each cell, a bit for each term that it adds to
    hot: Array
    odds: Array  # for each kind of move in a link, how often it has lately done little harm
    aims: Array
    best: Array
    best_rank: Array  # what is broken, then each objective
    random: Array


class Dials(NamedTuple):
    """`wanted` has a bit for each term whose cells are to be tried more often, and `account` is the ledger's that is.
    `hope` is the most that a move is expected to gain in the ledger's soft accounts. In a link, `exchanges` and
    `reshapes` scale how often moves are tried that leave its days off as they are, and that do not."""

    temperature: float
    hard_price: float
    hope: float
    exchanges: float
    reshapes: float
    wanted: int
    account: int
