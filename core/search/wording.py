"""A conflict as people read it: one sentence if it is simple, and otherwise no more than a few lines for each rule."""

import re
from collections import defaultdict
from collections.abc import Sequence

from planloom.core.rules.evaluation import CLAIM
from planloom.core.rules.rule import Clause

# Up to this many clauses are read one by one.
SHORT = 8
MOST_CLAIMS = 8


def conflict_sentence(conflict: Sequence[Clause]) -> str:
    """For one claim against one rule; "" for any other conflict."""
    claims = [clause.message for clause in conflict if clause.rule == CLAIM]
    reasons = _folded([clause for clause in conflict if clause.rule != CLAIM])
    if len(claims) != 1 or len(reasons) != 1:
        return ""
    return f"“{claims[0]}” cannot be met: {reasons[0].message.rstrip('.')}."


def conflict_lines(conflict: Sequence[Clause]) -> list[Clause]:
    """The clauses of a short conflict. Of a long one, each claim and then a line for each rule."""
    clauses = list(dict.fromkeys(conflict))
    if len(clauses) <= SHORT:
        return clauses
    claims = [clause for clause in clauses if clause.rule == CLAIM]
    rules = [clause for clause in clauses if clause.rule != CLAIM]
    return _folded(clauses) if len(claims) > MOST_CLAIMS else [*claims, *_folded(rules)]


def _folded(clauses: Sequence[Clause]) -> list[Clause]:
    by_rule = defaultdict(list)
    for clause in dict.fromkeys(clauses):
        by_rule[clause.rule].append(clause.message)
    return [
        Clause(rule, f"{first.rstrip('.')} (and {sum(map(_instances, others))} more like it)" if others else first)
        for rule, (first, *others) in by_rule.items()
    ]


def _instances(message: str) -> int:
    counted = re.fullmatch(r"and (\d+) more like these", message)
    return int(counted[1]) if counted else 1
