"""Which claims the annealer can keep: those that come down to barring some cells from some duties."""

from planloom.core import Pattern, Task
from planloom.domains.crew.depot import AFTER, OFF

GROUP, DAY, DUTY = range(3)


def names_one(pattern: Pattern, column: int) -> bool:
    values = pattern.accepted[column]
    return isinstance(values, frozenset) and len(values) == 1


def names_one_cell(pattern: Pattern) -> bool:
    return names_one(pattern, GROUP) and names_one(pattern, DAY)


def unusual_claim(task: Task) -> str | None:
    covered = task.rule_weights.get("cover", 0) is None
    for claim in task.claims:
        for pattern in claim.required:
            one_duty = names_one(pattern, DUTY) and not (pattern.accepts(DUTY, OFF) or pattern.accepts(DUTY, AFTER))
            if not (names_one_cell(pattern) or (one_duty and covered)):
                return f"the claim '{claim.text}'"
    return None
