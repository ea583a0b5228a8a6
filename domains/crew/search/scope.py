"""What the annealer counts itself, and what it leaves to the ledger."""

from planloom.core import CHANGES, Claim, Pattern, Remainder, Task
from planloom.domains.crew.problem import Depot

GROUP, DAY, DUTY = range(3)
# In the order of the annealer's terms. A rule or metric that is not named here needs no change to the search.
METRICS = (
    *("work_spread", "km_spread", "deadhead_spread", "depot_spread", "shortest_break", "penalty", CHANGES),
    *("day_duty_before_off", "rest_shortfall", "early_after_off", "unpaired_day_duties"),
)
RULES = (
    *("cover", "days_off", "overnight", "max_work_days", "max_days_off", "max_nights"),
    *("max_night_share", "licence", "spread_tags"),
    *("min_rest", "min_break", "earliest_after_off", "rest_after_nights", "max_day_gap", "max_start_change"),
)


def remainder_of(task: Task) -> Remainder:
    depot = task.problem
    assert isinstance(depot, Depot)
    is_covered = task.rule_weights.get("cover", 0) is None

    def has_one_place(pattern: Pattern) -> bool:
        duties = [duty for name, duty in depot.duties.items() if pattern.accepts(DUTY, name)]
        return _names_one(pattern, DUTY) and [duty.count for duty in duties] == [1] and not depot.has_links

    def only_bars_cells(claim: Claim) -> bool:
        return all(names_one_cell(pattern) or (is_covered and has_one_place(pattern)) for pattern in claim.required)

    return Remainder.of(task, RULES, METRICS, only_bars_cells)


def _names_one(pattern: Pattern, column: int) -> bool:
    values = pattern.accepted[column]
    return isinstance(values, frozenset) and len(values) == 1


def names_one_cell(pattern: Pattern) -> bool:
    return _names_one(pattern, GROUP) and _names_one(pattern, DAY)
