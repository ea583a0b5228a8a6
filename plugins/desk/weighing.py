"""What a move would break or cost, for many places at once and in words for one."""

import time
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress

import attrs

from planloom.core import CHANGES, Evaluation, Objective, Plan, Result, Rule, Unstated, Violation, evaluate
from planloom.plugins.desk.moves import Move
from planloom.plugins.desk.scales import Scales, Weight

# One answer takes about this long. The browser asks again for the places that were left.
ANSWER_SECONDS = 0.025


@attrs.frozen
class Forecast:
    """`shifts` has each objective that would change, with its values before and after."""

    broken: list[Violation]
    missed: list[Violation]
    shifts: list[tuple[Objective, float, float]]


class Weigher:
    """Moves on one plan. A cost is a change in `goal`, the objective that matters most.

    A move may go against the claims that are `overruled`, since it takes their place.
    """

    def __init__(self, result: Result, overruled: Collection[str] = ()) -> None:
        claims = tuple(claim for claim in result.task.claims if claim.text not in overruled)
        task, plan = attrs.evolve(result.task, claims=claims), result.plan
        objectives = tuple(each for each in task.objectives if each.name != CHANGES)
        self._task, self._plan, self.goal = task, plan, next(iter(objectives), None)
        self._objectives, self._now = objectives, result
        self._amounts = hard_amounts(self._now)
        self._suspects = [rule for rule in task.rules if task.weight(rule) is None]
        rows = dict.fromkeys(plan.rows)
        self._kept = {row for pattern in task.required if len(found := pattern.select(rows)) == 1 for row in found}
        self._loose = [pattern for pattern in task.required if pattern.row is None]
        self._forbidden = task.forbidden
        self.scales = Scales(task, self.goal, plan)

    def weigh(self, moves: Mapping[int, Move]) -> dict[int, Weight]:
        """As many as there is time for, and at least one."""
        deadline = time.monotonic() + ANSWER_SECONDS
        weights = {key: Weight(True) for key, move in moves.items() if self._breaks_claim(move)}
        weights |= self.scales.weigh({key: move for key, move in moves.items() if key not in weights}, deadline)
        for key, move in moves.items():
            if weights and time.monotonic() > deadline:
                break
            if key not in weights:
                weights[key] = self._check(move.applied_to(self._plan))
        return weights

    def forecast(self, move: Move) -> Forecast:
        after, before = evaluate(self._task, move.applied_to(self._plan)), self._now
        known = {each.message for each in before.violations}
        new = sorted((each for each in after.violations if each.message not in known), key=lambda each: -each.cost)
        values = ((each, before.metrics[each.name], after.metrics[each.name]) for each in self._objectives)
        shifts = [(objective, old, now) for objective, old, now in values if old != now]
        return Forecast([each for each in new if each.hard], [each for each in new if not each.hard], shifts)

    def _breaks_claim(self, move: Move) -> bool:
        for row in self._kept.intersection(move.removed).difference(move.added):
            if not any(each.matches(row) and any(map(each.matches, move.added)) for each in self._loose):
                return True
        return any(pattern.matches(row) for pattern in self._forbidden for row in move.added)

    def _check(self, plan: Plan) -> Weight:
        """Most places break a rule, and often the one that the last place broke, so that is tried first."""
        suspects = [] if self.scales.method == "trial" else self._suspects  # which has shut most places already
        schedule = self._task.problem.arrange(plan) if suspects else None
        for rule in suspects:
            with suppress(Unstated):
                if self._amount(rule, rule.check(self._task.problem, schedule)) > self._amounts[rule.name]:
                    self._suspects = [rule, *(each for each in self._suspects if each is not rule)]
                    return Weight(True)
        after = evaluate(self._task, plan)
        cost = after.metrics[self.goal.name] - self._now.metrics[self.goal.name] if self.goal else 0
        return Weight(bool(hard_amounts(after) - self._amounts), cost)

    def _amount(self, rule: Rule, found: Iterable[Violation]) -> int:
        return sum(each.amount for each in found if self._task.weight(rule, each.weight) is None)


def hard_amounts(evaluation: Evaluation | Result) -> Counter[str]:
    amounts = Counter[str]()
    for violation in evaluation.violations:
        amounts[violation.rule] += violation.amount * violation.hard
    return amounts
