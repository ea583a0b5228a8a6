"""The arrays that the annealer works on, and what their rows and columns mean.

All cycles lie end to end in one array of tokens: OFF, '-', or a duty. After them may come a *bench* of tokens that are
not in the plan, which lets the search leave a duty out or change a group's days off where the rules allow that.
"""

from typing import NamedTuple

from planloom.core.kernels import Array

OFF_TOKEN, AFTER_TOKEN, FIRST_DUTY = 0, 1, 2

# Columns of `Facts.tokens`.
START, END, IS_OVERNIGHT, IS_NIGHT = range(4)
# Columns of `Facts.groups`.
FIRST_CELL, LENGTH, DAY_GAP = range(3)
# Columns of `Facts.loads`, `Facts.caps` and `State.totals`: four that spreads are taken over, then one for each tag.
OFF_LOAD, NIGHT_LOAD, FIRST_SPREAD, FIRST_TAG = 0, 1, 2, 6

# What is counted for each cycle: the columns of `State.terms`. Metrics first, then rules.
TERMS = (
    *("work_spread", "km_spread", "deadhead_spread", "depot_spread", "shortest_break", "penalty", "changes"),
    *("day_duty_before_off", "rest_shortfall", "early_after_off", "unpaired_day_duties"),
    *("break_deficit", "claim", "cover", "days_off", "overnight", "max_work_days", "max_days_off", "max_nights"),
    *("max_night_share", "licence", "spread_tags"),
    *("min_rest", "min_break", "earliest_after_off", "rest_after_nights", "max_day_gap"),
)
SPREADS = 4
SHORTEST_BREAK, PENALTY, CHANGES, DAY_BEFORE_OFF, REST_SHORTFALL, EARLY_AFTER_OFF, UNPAIRED = range(4, 11)
METRICS = BREAK_DEFICIT = 11
CLAIM, COVER, DAYS_OFF, OVERNIGHT, WORK_RUN, OFF_RUN, NIGHT_RUN, NIGHT_SHARE, LICENCE, TAGS = range(12, 22)
MIN_REST, MIN_BREAK, EARLIEST, REST_AFTER_NIGHTS, MAX_DAY_GAP = range(22, 27)
TERM_COUNT = len(TERMS)

# Rows of `Facts.rules`, which has a column for each term. A hard rule's SURCHARGE is added to each shortfall in
# minutes, so that a small one weighs nearly as much as a large one.
SETTING, SURCHARGE, HARDNESS, WEIGHT = range(4)
# Rows of `aims`, which has a column for each metric: the search pays PRICE for each unit beyond LEVEL.
LEVEL, PRICE, TARGET, LIMIT = range(4)
NO_BREAK = 1e9


class Facts(NamedTuple):
    tokens: Array
    loads: Array  # token by load
    groups: Array  # the bench, if any, is last
    cycles: int  # groups that are not the bench
    caps: Array  # group by load
    group_of: Array
    rules: Array
    unlicensed: Array  # group by token
    barred: Array  # cell by token, from claims
    clashes: Array  # token by token: the hard rules that one breaks on the day after the other
    baseline: Array  # the old plan's token in each cell, or -1
    objectives: Array  # metrics, most important first


class State(NamedTuple):
    cells: Array
    accepted: Array  # `cells` before the move on trial
    terms: Array  # a row for each group, then the sum, then spare rows to undo a move from
    totals: Array  # group by load
    heat: Array  # for each cell, a bit for each term that it adds to
    hot: Array
    best: Array
    best_rank: Array
    random: Array
