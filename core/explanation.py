"""Why no plan exists: a minimal conflict, and a smallest relaxation that makes a plan possible."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import attrs

from planloom.core.backend import Oracle
from planloom.core.errors import Declined
from planloom.core.evaluation import CLAIM
from planloom.core.formulation import Formulation
from planloom.core.model.expressions import Var
from planloom.core.plan import Plan
from planloom.core.registry import Registry
from planloom.core.result import Explanation
from planloom.core.rules import Clause
from planloom.core.task import Task

# The conflict may use this share of the time left; the relaxation gets the rest.
CONFLICT_SHARE = 0.65


def obvious_conflict(task: Task) -> Explanation | None:
    """A conflict that needs no search: two claims that contradict each other, or what the domain can count."""
    for wanting in task.claims:
        for row in filter(None, (pattern.row for pattern in wanting.required)):
            for refusing in task.claims:
                if any(pattern.matches(row) for pattern in refusing.forbidden):
                    return _both_claims(wanting.text, refusing.text)
        for refusing in task.claims:
            if set(wanting.required) & set(refusing.forbidden):
                return _both_claims(wanting.text, refusing.text)
    hard = {CLAIM, *(name for name, weight in task.rule_weights.items() if weight is None)}
    for conflict in task.problem.impossibilities(task):
        if all(clause.rule in hard for clause in conflict):
            return Explanation(tuple(conflict), minimal=False)
    return None


def _both_claims(first: str, second: str) -> Explanation:
    return Explanation((Clause(CLAIM, first), Clause(CLAIM, second)), minimal=True)


def explain_infeasible(
    task: Task, known: Explanation | None, registry: Registry, deadline: float, interrupted: Callable[[], bool]
) -> Iterator[tuple[Explanation, Plan | None]]:
    """Ever better explanations of a task that has no plan; the last comes with the plan that its relaxation allows."""
    if known is not None:
        # An answer that was there at once is not held up for long by the search for a remedy.
        deadline = min(deadline, time.monotonic() + 2)

    def should_stop() -> bool:
        return interrupted() or time.monotonic() > deadline

    try:
        formulation = Formulation(task, task.baseline, guarded=True, should_stop=should_stop)
        oracles = (backend.oracle(formulation.model, should_stop) for backend in registry.all("backend", task.domain))
        oracle = next(filter(None, oracles), None) if formulation.encoding.exhaustive else None
    except Declined:
        return
    if oracle is None:
        return
    guards, explanation = formulation.guards, known or Explanation((), minimal=False)
    if known is None:
        conflict_deadline = time.monotonic() + CONFLICT_SHARE * (deadline - time.monotonic())
        conflict, minimal = _minimal_conflict(oracle, guards, conflict_deadline)
        explanation = Explanation(_summarised([guards[guard] for guard in conflict], minimal), minimal)
        yield explanation, None
    if best := oracle.satisfy_most(list(guards), deadline - time.monotonic()):
        codes, smallest = best
        given_up = tuple(clause for guard, clause in guards.items() if not codes[guard.index])
        yield attrs.evolve(explanation, relaxation=given_up, smallest=smallest), formulation.plan(codes)


def _minimal_conflict(oracle: Oracle, guards: dict[Var, Clause], deadline: float) -> tuple[list[Var], bool]:
    """Drop whole rules while the conflict stays, then ever smaller blocks of instances, down to single ones."""
    kept = dict.fromkeys(guards)

    def try_without(dropped: Sequence[Var], parts: int) -> bool:
        """Shrink the conflict if it stands without these; return whether the question was answered."""
        nonlocal kept
        leaving = set(dropped)
        if leaving and leaving.isdisjoint(kept):
            return True
        seconds = (deadline - time.monotonic()) / parts
        answer = seconds > 0 and oracle.refute([guard for guard in kept if guard not in leaving], seconds)
        if isinstance(answer, bool):
            return answer
        core = set(answer)
        kept = {guard: None for guard in kept if guard in core}
        return True

    by_rule = defaultdict(list)
    for guard, clause in guards.items():
        by_rule[clause.rule].append(guard)
    # Contradictory claims are the likeliest cause, and the one that a planner most wants to see on its own.
    try_without([guard for guard, clause in guards.items() if clause.rule != CLAIM], 8)
    try_without([], 4)
    for members in sorted(by_rule.values(), key=len, reverse=True):
        try_without(members, 6)
    size = len(kept)
    while True:
        size = max(1, min(size, len(kept)) // 4)
        members = list(kept)
        answered = [try_without(members[at : at + size], 4) for at in range(0, len(members), size)]
        if size == 1:
            return list(kept), all(answered)


def _summarised(clauses: list[Clause], minimal: bool) -> tuple[Clause, ...]:
    """A conflict that could not be shrunk in time shows a few instances of each rule, and counts the others."""
    if minimal:
        return tuple(clauses)
    by_rule = defaultdict(list)
    for clause in clauses:
        by_rule[clause.rule].append(clause)
    return tuple(
        clause
        for rule, members in by_rule.items()
        for clause in (
            members if len(members) <= 20 else [*members[:3], Clause(rule, f"and {len(members) - 3} more like these")]
        )
    )
