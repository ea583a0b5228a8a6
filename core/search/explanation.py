"""Why no plan exists: a minimal conflict, and the plan that breaks the least."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import attrs

from planloom.core.errors import Declined, Stopped
from planloom.core.model.expressions import Var
from planloom.core.rules.evaluation import CLAIM
from planloom.core.rules.formulation import Formulation
from planloom.core.rules.rule import Clause
from planloom.core.rules.task import Task
from planloom.core.search.backend import Oracle
from planloom.core.search.result import Explanation
from planloom.core.search.run import Run
from planloom.core.search.wishes import refuted_wish

Item = TypeVar("Item")

# The conflict may use this share of the time left. It is the answer, so the relaxation may not hold it up for long.
CONFLICT_SHARE = 0.8
RELAXATION_SECONDS = 8
MOST_INSTANCES_LISTED = 20
# Most claims are met within this time, and those repairs need not pay for doubting them.
PATIENCE_SECONDS = 0.3


def obvious_conflict(task: Task, should_stop: Callable[[], bool] = lambda: False) -> Explanation | None:
    """A conflict that needs no search: two claims that contradict each other, or what the domain can count.

    A task with no objective only asks whether a plan exists, so its claims are doubted at once.
    """
    refusals = [claim for claim in task.claims if claim.forbidden]
    for wanting in task.claims if refusals else ():
        rows = [row for pattern in wanting.required if (row := pattern.row)]
        for refusing in refusals:
            if any(each in wanting.required or any(map(each.matches, rows)) for each in refusing.forbidden):
                return Explanation((Clause(CLAIM, wanting.text), Clause(CLAIM, refusing.text)), minimal=True)
    hard = {CLAIM, *(name for name, weight in task.rule_weights.items() if weight is None)}
    for conflict in task.problem.impossibilities(task):
        if all(clause.rule in hard for clause in conflict):
            gives_no_reason = len(conflict) == 1 and conflict[0].rule == CLAIM
            reasoned = refuted_wish(task, task.baseline, should_stop) if gives_no_reason else None
            return reasoned or Explanation(tuple(conflict), minimal=False)
    return None if task.objectives else refuted_wish(task, task.baseline, should_stop)


def says_enough(task: Task, explanation: Explanation | None) -> bool:
    """Whether it blames one claim, or claims alone, and nobody waits for a new plan. A search for the nearest one
    would then only delay the answer."""
    if explanation is None or (task.baseline is None and task.objectives):
        return False
    claims = sum(clause.rule == CLAIM for clause in explanation.conflict)
    return claims == 1 or claims == len(explanation.conflict) > 0


class Doubt:
    """Looks once, beside a search that is slow to find a valid plan, for a claim that a single rule forbids."""

    def __init__(self, run: Run) -> None:
        self.explanation: Explanation | None = None
        self._run = run
        self._due = time.monotonic() + PATIENCE_SECONDS if run.task.claims and run.task.objectives else math.inf

    def look_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self._look(self._is_over)
            if self.explanation:
                self._run.prove_infeasible(self.explanation.conflict)

    def conclude(self, should_stop: Callable[[], bool]) -> Explanation | None:
        """For a search that proved the task impossible before the doubt was due, or settled."""
        if self._due < math.inf:
            self._look(should_stop)
        return self.explanation

    def _is_over(self) -> bool:
        best = self._run.best
        return self._run.should_stop() or (best is not None and best.evaluation.valid)

    def _look(self, should_stop: Callable[[], bool]) -> None:
        if not should_stop():
            task = self._run.task
            self.explanation = refuted_wish(task, task.baseline or self._run.candidate, should_stop)
            self._due = self._due if should_stop() and not self.explanation else math.inf


class Explainer:
    """Works on a task that is proven to have no plan. `explanation` is always the best that is known so far."""

    def __init__(self, run: Run, known: Explanation | None) -> None:
        self._run, self._task = run, run.task
        self._known = known or Explanation((), minimal=False)
        self._proven_nearest = False

    @property
    def explanation(self) -> Explanation:
        best, structural = self._run.best, {rule.name for rule in self._task.rules if rule.structural}
        broken = [each for each in best.evaluation.violations if each.hard] if best else []
        if not broken or any(each.rule in structural for each in broken):
            return self._known
        relaxation = tuple(Clause(each.rule, each.message) for each in broken)
        return attrs.evolve(self._known, relaxation=relaxation, smallest=self._proven_nearest or len(broken) == 1)

    def work(self) -> None:
        if says_enough(self._task, self._known) or (self._known.conflict and self.explanation.smallest):
            return
        try:
            formulation, oracle = self._consult(self._task)
        except Declined:
            return
        if not self._known.conflict:
            self._find_conflict(formulation, oracle, time.monotonic() + CONFLICT_SHARE * self._run.remaining())
        start = formulation.assignment(self._run.candidate)
        seconds = min(self._run.remaining(), RELAXATION_SECONDS)
        if not self.explanation.smallest and (best := oracle.satisfy_most(start, seconds)):
            self._run.offer(formulation.plan(best[0]))
            self._proven_nearest = best[1]

    def _consult(self, task: Task) -> tuple[Formulation, Oracle]:
        run = self._run
        formulation = Formulation(task, task.baseline, guarded=True, should_stop=run.should_stop)
        for backend in run.registry.all("backend", task.domain) if formulation.encoding.exhaustive else ():
            if oracle := backend.oracle(formulation.model, list(formulation.guards), run.should_stop):
                return formulation, oracle
        raise Declined("no backend can reason about all plans")

    def _find_conflict(self, formulation: Formulation, oracle: Oracle, deadline: float) -> None:
        """First the rules at fault; then, on a model of those alone, their instances."""

        def is_possible(guards: Iterable[Var]) -> bool | None:
            seconds = (deadline - time.monotonic()) / 5
            return oracle.is_possible(list(guards), seconds) if seconds > 0.01 else None

        by_rule, best = _by_rule(formulation), self._run.best
        suspects = {CLAIM, *(each.rule for each in (best.evaluation.violations if best else ()) if each.hard)}
        rules, _ = _least_conflict(
            sorted(by_rule, key=lambda name: name not in suspects),
            lambda names: is_possible(g for name in names for g in by_rule[name]),
        )
        self._known = Explanation(_summary(formulation, [guard for name in rules for guard in by_rule[name]]), False)
        at_fault = tuple(rule for rule in self._task.rules if rule.structural or rule.name in rules)
        if time.monotonic() > deadline:
            return
        try:
            claims = self._task.claims if CLAIM in rules else ()
            formulation, oracle = self._consult(attrs.evolve(self._task, rules=at_fault, claims=claims))
        except Stopped:
            return
        guards, minimal = _least_conflict(
            [g for members in _by_rule(formulation).values() for g in members], is_possible
        )
        clauses = tuple(formulation.guards[guard] for guard in sorted(guards, key=lambda guard: guard.index))
        self._known = Explanation(clauses if minimal else _summary(formulation, guards), minimal)


def _by_rule(formulation: Formulation) -> dict[str, list[Var]]:
    """Guards by rule, in the order that a conflict should prefer: claims, then the rules with fewest instances."""
    by_rule = defaultdict(list)
    for guard, clause in formulation.guards.items():
        by_rule[clause.rule].append(guard)
    return dict(sorted(by_rule.items(), key=lambda entry: (entry[0] != CLAIM, len(entry[1]))))


def _least_conflict(
    items: Sequence[Item], is_possible: Callable[[Sequence[Item]], bool | None]
) -> tuple[list[Item], bool]:
    """Junker's QuickXplain, which prefers early items. A question left unanswered keeps the result a conflict, but
    perhaps not a minimal one, which the second value tells."""
    minimal = True

    def needed(given: list[Item], candidates: Sequence[Item], given_grew: bool) -> list[Item]:
        nonlocal minimal
        if given_grew:
            answer = is_possible(given)
            minimal = minimal and answer is not None
            if answer is False:
                return []
        if len(candidates) <= 1:
            return list(candidates)
        early, late = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        from_late = needed([*given, *early], late, True)
        return [*needed([*given, *from_late], early, bool(from_late)), *from_late]

    return needed([], items, False), minimal


def _summary(formulation: Formulation, guards: Iterable[Var]) -> tuple[Clause, ...]:
    """A conflict that is not minimal shows a few instances of each rule, and counts the others."""
    by_rule = defaultdict(list)
    for guard in guards:
        by_rule[formulation.guards[guard].rule].append(formulation.guards[guard])
    for rule, clauses in by_rule.items():
        if len(clauses) > MOST_INSTANCES_LISTED:
            clauses[3:] = [Clause(rule, f"and {len(clauses) - 3} more like these")]
    return tuple(clause for clauses in by_rule.values() for clause in clauses)
