"""Different small repairs of one plan, for a planner to choose from."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs

from planloom.core import CHANGES, Claim, Pattern, PlanloomError, Result, Row, Task, evaluate

MOST_CHOICES, MOST_SEARCHES = 3, 4


def other_repairs(least: Result, search: Callable[[Task], Result | None]) -> Iterator[Result]:
    """After the repair with the fewest changes: a better plan for a few more, and repairs that call on other people.

    `search` gives None once time is up. Each result is scored against the task of `least`, and claims no proof.
    """
    task, found, hints = least.task, [least], _hints(least)
    limit = f"limit {CHANGES}={2 * (least.changes or 0) + 2}"
    for _attempt in range(MOST_SEARCHES if least.changes else 0):
        if len(found) == MOST_CHOICES or (variant := hints(found)) is None:
            return
        try:
            if (result := search(variant.with_claims([limit]))) is None:
                return
        except PlanloomError:
            continue
        scored = evaluate(task, result.plan)
        if result.valid and scored.valid and all(set(result.plan) != set(each.plan) for each in found):
            own: dict[str, Any] = {"metrics": scored.metrics, "violations": scored.violations}
            found.append(attrs.evolve(result, task=task, status="feasible", bounds={}, **own))
            yield found[-1]


def _hints(least: Result) -> Callable[[Sequence[Result]], Task | None]:
    """Gives the next task to try, in view of the repairs found so far. None is given twice."""
    task, tried = least.task, set[object]()

    def variants(found: Sequence[Result]) -> Iterator[tuple[object, Task]]:
        if _got_worse(least):
            first, second, *others = task.objectives
            yield "better", attrs.evolve(task, objectives=(second, first, *others))
        called = [_called_on(each) for each in found]
        for most in (None, 1):
            if rows := frozenset(row for each in called for row in each[:most]):
                avoiding = Claim("another way", forbidden=tuple(map(Pattern.exactly, sorted(rows, key=str))))
                yield rows, attrs.evolve(task, claims=(*task.claims, avoiding))

    def following(found: Sequence[Result]) -> Task | None:
        key, variant = next((each for each in variants(found) if each[0] not in tried), (None, None))
        tried.add(key)
        return variant

    return following


def _got_worse(repair: Result) -> bool:
    """In what matters most after the changes. Where cover is only a wish, the fewest changes leave the gap open."""
    task = repair.task
    if task.baseline is None or len(task.objectives) < 2 or task.objectives[0].name != CHANGES:
        return False
    goal, before = task.objectives[1], evaluate(attrs.evolve(task, claims=()), task.baseline).metrics
    return goal.loss(repair.metrics[goal.name]) > goal.loss(before[goal.name])


def _called_on(repair: Result) -> list[Row]:
    """The new rows that the repair chose freely: not those that a claim asks for, nor those of whom it displaced."""
    task = repair.task
    assert task.baseline is not None

    def people(row: Row) -> set[str]:
        return {who for who, _when, _what in task.problem.affected(row)}

    displaced = [row for row in task.baseline.without(repair.plan) if any(each.matches(row) for each in task.forbidden)]
    excused, added = set[str]().union(*map(people, displaced)), dict.fromkeys(repair.plan.without(task.baseline))
    asked = {row for pattern in task.required for row in pattern.select(added)}
    free = [row for row in added if row not in asked]
    return [row for row in free if not excused or not people(row) <= excused] or free
