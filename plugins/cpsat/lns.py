"""Large neighbourhood search: fix most of the best plan, and let CP-SAT re-plan the rest.

A candidate that breaks constraints is first mended: those constraints may be waived, and waivers are minimised.
"""

import random
from collections.abc import Sequence
from typing import Any

from planloom.core import ConstraintGraph, Formulation, Goal, Run, Var
from planloom.plugins.cpsat.solver import WORK_PER_ITERATION, Answer, solve_proto
from planloom.plugins.cpsat.stages import held_level, search_in_stages
from planloom.plugins.cpsat.translation import Translation, fix, set_domain, set_hint, set_objective

FIRST_SIZE = 30
WORK_PER_ROUND = 0.15
GROWTH = 1.12


def search_neighbourhoods(run: Run) -> None:
    formulation = run.formulation()
    start = run.candidate or run.task.problem.first_plan()
    if 2 * len(formulation.assignment(start)) < len(formulation.model.decisions):
        search_in_stages(run.branch(run.backend, until_valid=True))
        start = run.candidate
    if start is not None and not run.should_stop():
        _Search(run, formulation, formulation.model.complete(formulation.assignment(start))).improve()


class _Search:
    def __init__(self, run: Run, formulation: Formulation, codes: list[int]) -> None:
        self._run, self._formulation, self._model = run, formulation, formulation.model
        self._rng, self._graph = random.Random(run.seed), ConstraintGraph(self._model)
        self._broken = [at for at, constraint in enumerate(self._model.constraints) if not constraint.holds(codes)]
        self._translation = Translation(self._model, run.should_stop, self._broken)
        self._size, self._work, self._known = float(FIRST_SIZE), 0.0, run.best
        # All decisions stay fixed in this proto, so that a round only touches those that it frees.
        self._fixed = self._translation.copy()
        self._codes = codes
        self._pin(self._graph.decisions)

    def improve(self) -> None:
        run = self._run
        while not run.should_stop(round(self._work / WORK_PER_ITERATION)):
            self._adopt_best()
            if self._size >= len(self._graph.decisions) or not (self._broken or self._model.goals):
                return search_in_stages(run)  # nothing is fixed any more, so the search can prove things
            answer = self._solve(self._neighbourhood())
            self._work += max(answer.work, 0.01)
            self._size = max(4.0, self._size * GROWTH if answer.proven else self._size / GROWTH)
            if answer.solution is not None:
                waivers = self._translation.waivers
                self._broken = [at for at in self._broken if answer.solution[waivers[at]]]
                codes = self._translation.variables.read(answer.solution)
                if codes != self._codes or self._known is None:
                    self._move_to(codes)
                    run.offer(self._formulation.plan(codes))
                    if run.best and run.best.backend == run.backend:
                        self._known = run.best
        return None

    def _adopt_best(self) -> None:
        best = self._run.best
        if best is not None and best is not self._known and best.evaluation.valid:
            self._known = best
            decided = {x: self._codes[x.index] for x in self._graph.decisions}
            self._move_to(self._model.complete(decided | self._formulation.assignment(best.plan)))
            self._broken = []

    def _move_to(self, codes: list[int]) -> None:
        changed = [x for x in self._graph.decisions if codes[x.index] != self._codes[x.index]]
        self._codes = codes
        self._pin(changed)

    def _pin(self, variables: Sequence[Var]) -> None:
        for variable in variables:
            for index, value in self._translation.variables.values(variable, self._codes[variable.index]):
                fix(self._fixed, index, value)

    def _neighbourhood(self) -> Sequence[Var]:
        rng, size = self._rng, round(self._size)
        suggested = self._formulation.encoding.neighbourhood(self._codes, size, rng)
        if self._broken:
            seeds = self._graph.support(self._model.constraints[rng.choice(self._broken)].variables)
            if suggested and rng.random() < 0.7:
                return list(dict.fromkeys([*rng.sample(seeds, min(len(seeds), size)), *suggested]))
            return self._graph.around(seeds, size, rng)
        if suggested:
            return suggested
        return self._graph.around([], size, rng) if rng.random() < 0.6 else rng.sample(self._graph.decisions, size)

    def _solve(self, free: Sequence[Var]) -> Answer:
        run, translation = self._run, self._translation
        proto, hint = type(self._fixed)(), dict[int, int]()
        proto.copy_from(self._fixed)
        for variable in free:
            for index, value in translation.variables.values(variable, self._codes[variable.index]):
                set_domain(proto, index, list(translation.proto.variables[index].domain))
                hint[index] = value
        set_hint(proto, hint)
        for at in translation.waivers.keys() - set(self._broken):
            fix(proto, translation.waivers[at], 0)
        if self._broken:
            set_objective(proto, {translation.waivers[at]: 1 for at in self._broken})
        else:
            self._aim(proto)
        return solve_proto(
            proto,
            run.remaining(),
            run.should_stop,
            num_workers=run.workers,
            random_seed=self._rng.randrange(2**31),
            max_deterministic_time=WORK_PER_ROUND,
            symmetry_level=0,
            cp_model_probing_level=0,
            max_presolve_iterations=1,
        )

    def _aim(self, proto: Any) -> None:
        """Mostly at the first open goal, sometimes at a later one; none before it may get worse."""
        goals: list[Goal] = self._model.goals
        position = min(self._run.settled(), len(goals) - 1)
        while position < len(goals) - 1 and self._rng.random() < 0.5:
            position += 1
        for goal in goals[:position]:
            self._translation.cap(proto, goal, held_level(goal, goal.shown(goal.sum.value(self._codes))))
        self._translation.cap(proto, goals[position], goals[position].sum.value(self._codes))
        self._translation.aim(proto, goals[position])
