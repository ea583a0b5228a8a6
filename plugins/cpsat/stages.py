"""Exact search: the objectives one after another, each holding what those before it reached."""

import time
from collections.abc import Sequence
from typing import Any

from planloom.core import CHANGES, Formulation, Found, Goal, Run, Var
from planloom.plugins.cpsat.solver import WORK_PER_ITERATION, Answer, solve_proto, threads_for
from planloom.plugins.cpsat.translation import Translation, fix, new_boolean

# The most important open objective gets this share of the budget left, when others wait behind it.
STAGE_SHARE = 0.6
# A repair that has been beaten this often was not near the best, and is handed to the optimiser.
MOST_MISSES = 4
# A confirmation gets this share of the time left; in case it needs the LP, the optimiser gets the rest.
CONFIRMATION_SHARE = 0.5
LEAN = {
    "linearization_level": 0,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "use_sat_inprocessing": False,
    "use_phase_saving": False,
}


def search_in_stages(run: Run) -> None:
    formulation = run.formulation()
    stages = _Stages(run, formulation, Translation(formulation.model, run.should_stop))
    goals = formulation.model.goals
    if not goals:
        stages.solve(0, share=1.0)
    closed = 0
    if goals and goals[0].name == CHANGES:
        stages.confirm_repair()
    while not stages.exhausted and (first := max(closed, run.settled())) < len(goals):
        for position in range(first, len(goals)):
            if position >= run.settled() and not stages.exhausted:
                proven = stages.solve(position, share=1.0 if position == len(goals) - 1 else STAGE_SHARE)
                closed = position + 1 if proven and position <= max(closed, run.settled()) else closed
    if goals and not stages.exhausted and formulation.encoding.exhaustive:
        run.finish()


def held_level(goal: Goal, value: float) -> int:
    """How far a goal may rise, given that a plan has reached `value`."""
    return goal.loss(goal.level(value))


def _is_met(goal: Goal, value: float) -> bool:
    return goal.target is not None and goal.level(value) <= goal.target


def hinted_codes(formulation: Formulation, run: Run) -> dict[Var, int]:
    """The candidate's codes, with the derived variables too when it has no holes."""
    model, codes = formulation.model, formulation.assignment(run.candidate)
    if not codes or any(variable not in codes for variable in model.decisions):
        return codes
    return dict(zip(model.variables, model.complete(codes), strict=True))


class _Stages:
    def __init__(self, run: Run, formulation: Formulation, translation: Translation) -> None:
        self._run, self._formulation, self._translation = run, formulation, translation
        self._work, self._dead_end = 0.0, False
        self._offered: Sequence[int] | None = None

    @property
    def exhausted(self) -> bool:
        return self._dead_end or self._run.should_stop(round(self._work / WORK_PER_ITERATION))

    def confirm_repair(self) -> None:
        """A repair that another backend has found is usually the best. Showing that nothing beats it is a question
        with no objective, which CP-SAT answers many times faster than it optimises."""
        run, goals = self._run, self._formulation.model.goals
        misses = 0
        while (best := run.best) and best.evaluation.valid and misses < MOST_MISSES and not self.exhausted:
            first = run.settled()
            # The count of changes goes first: once it is proven, it confines the search for all the others.
            asked = goals[first:] if first else goals[:1]
            answer = self._beat(best, goals[:first], asked)
            if answer.solution is not None:
                misses += 1
                self._offer(answer.solution)
            elif run.best is not best:
                continue
            elif not (answer.proven and self._formulation.encoding.exhaustive):
                return
            else:
                for goal in asked:
                    if not _is_met(goal, value := best.evaluation.metrics[goal.name]):
                        run.prove_bound(goal.name, value)
                self._dead_end = run.settled() == first  # proofs about an easier task settle nothing

    def _beat(self, best: Found, held: Sequence[Goal], asked: Sequence[Goal]) -> Answer:
        """Look for a plan that is as good in the held goals, and better in the asked ones, taken in order."""
        run, translation, proto = self._run, self._translation, self._translation.copy()
        values = best.evaluation.metrics
        for goal in held:
            translation.cap(proto, goal, held_level(goal, values[goal.name]))
        gains_later = translation.variables.true
        for goal in asked:
            gains_here, gains_after = (new_boolean(proto) for _ in range(2))
            proto.constraints.add().bool_or.literals.extend([~gains_later, gains_here, gains_after])
            translation.cap(proto, goal, held_level(goal, values[goal.name]), [gains_later])
            translation.cap(proto, goal, goal.level_below(values[goal.name]), [gains_here])
            if _is_met(goal, values[goal.name]):
                fix(proto, gains_here, 0)
            gains_later = gains_after
        fix(proto, gains_later, 0)
        translation.hint(proto, self._formulation.assignment(run.task.baseline))
        parameters: dict[str, Any] = self._parameters(None, CONFIRMATION_SHARE) | LEAN | {"num_workers": 1}
        seconds = run.remaining() * (1 if run.iterations else CONFIRMATION_SHARE)
        answer = solve_proto(proto, seconds, lambda: run.should_stop() or run.best is not best, **parameters)
        self._work += max(answer.work, WORK_PER_ITERATION)
        return answer

    def _offer(self, solution: Sequence[int]) -> None:
        if solution != self._offered:
            self._offered = solution
            self._run.offer(self._formulation.plan(self._translation.variables.read(solution)))

    def solve(self, position: int, share: float) -> bool:
        """Improve one goal; return whether it is now proven best."""
        run, translation, goals = self._run, self._translation, self._formulation.model.goals
        # Without goals this is the only question, and a large model is worth not copying.
        proto, best = translation.copy() if goals else translation.proto, run.best
        values = best.evaluation.metrics if best and best.evaluation.valid else None
        prefix_is_final = run.settled() >= position
        if values is None and position > 0:
            position, prefix_is_final = 0, True
        for goal in goals[: position + 1] if values else ():
            assert values is not None
            translation.cap(proto, goal, held_level(goal, values[goal.name]))
        constant = translation.aim(proto, goals[position]) if goals else 0
        translation.hint(proto, hinted_codes(self._formulation, run))

        ends = time.monotonic() + share * run.remaining()

        def should_stop() -> bool:
            # A stage without any plan goes on, since the next one would have nothing to start from.
            has_plan = run.best is not None and run.best.evaluation.valid
            late = run.iterations is None and has_plan and time.monotonic() > ends
            return late or run.should_stop() or (run.iterations is None and run.settled() > position)

        parameters = self._parameters(goals[position] if goals else None, share)
        on_solution = None if run.iterations or not goals else self._offer
        answer = solve_proto(proto, run.remaining(), should_stop, on_solution, run.due, **parameters)
        self._work += max(answer.work, WORK_PER_ITERATION)
        if answer.solution is not None:
            self._offer(answer.solution)
        self._dead_end = answer.proven and answer.solution is None
        if self._formulation.encoding.exhaustive:
            if self._dead_end and values is None:
                run.prove_infeasible()
            elif goals and prefix_is_final and answer.solution is not None:
                run.prove_bound(goals[position].name, goals[position].shown(answer.bound + constant))
        return answer.proven and values is not None

    def _parameters(self, goal: Goal | None, share: float) -> dict[str, Any]:
        run = self._run
        threads = run.task.settings.get("cpsat.threads") or threads_for(run.workers)
        parameters: dict[str, Any] = {"num_workers": threads, "random_seed": run.seed}
        if threads == 1 and goal is not None and goal.name == CHANGES:
            parameters["optimize_with_core"] = True  # few rows change, so raising the bound from 0 is the short way
        if run.iterations is not None:
            parameters["max_deterministic_time"] = share * (run.iterations * WORK_PER_ITERATION - self._work) + 1e-4
        return parameters
