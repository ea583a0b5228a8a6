"""What the annealer counts itself, and what it leaves to the ledger."""

from planloom.core import CHANGES, Claim, Pattern, Remainder, Task
from planloom.domains.crew.metrics import METRICS
from planloom.domains.crew.problem import Depot
from planloom.domains.crew.rules import RULES
from planloom.domains.crew.rules.rests import MaxStartChange

GROUP, DAY, DUTY = range(3)


def remainder_of(task: Task) -> Remainder:
    depot = task.problem
    assert isinstance(depot, Depot)
    known = [MaxStartChange.name, *(rule.name for rule in RULES)]
    is_covered = task.rule_weights.get("cover", 0) is None

    def has_one_place(pattern: Pattern) -> bool:
        duties = [duty for name, duty in depot.duties.items() if pattern.accepts(DUTY, name)]
        return _names_one(pattern, DUTY) and [duty.count for duty in duties] == [1] and not depot.has_links

    def only_bars_cells(claim: Claim) -> bool:
        return all(names_one_cell(pattern) or (is_covered and has_one_place(pattern)) for pattern in claim.required)

    return Remainder.of(task, known, [CHANGES, *(metric.name for metric in METRICS)], only_bars_cells)


def _names_one(pattern: Pattern, column: int) -> bool:
    values = pattern.accepted[column]
    return isinstance(values, frozenset) and len(values) == 1


def names_one_cell(pattern: Pattern) -> bool:
    return _names_one(pattern, GROUP) and _names_one(pattern, DAY)
