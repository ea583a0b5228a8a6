"""Propagate and label: depth-first search on the narrowed network, for inputs that leave little choice."""

import random
from collections.abc import Sequence

from planloom.core import CHANGES, Declined, Run
from planloom.domains.stock.narrowing import Narrowing
from planloom.domains.stock.options import base_units
from planloom.domains.stock.problem import Circulation

FIRST_PATIENCE = 30


class Labelling:
    """Restarts with ever more patience, so that the search is complete. Workings that fail are decided sooner."""

    def __init__(self, run: Run, problem: Circulation) -> None:
        self._run, self._problem, self._rng = run, problem, random.Random(run.seed)
        self._base = [units or 0 for units in base_units(problem.fleet, run.task.baseline)]
        self._wished = [units or 0 for units in base_units(problem.fleet, run.candidate)]
        self._failures = [1] * len(self._base)
        self._most_changed, self._decisions = len(self._base), 0

    def search(self) -> None:
        run, options = self._run, self._problem.options(self._run.task)
        if not options.covered:
            raise Declined("it gives every operation a unit, and the rule 'cover' is not hard")
        patience = FIRST_PATIENCE
        while options.narrowing and not self._explore(options.narrowing.copy(), patience):
            if run.should_stop(self._decisions):
                return
            patience *= 2
        if self._most_changed == len(self._base):
            run.prove_infeasible()
        elif run.task.objectives and run.best:
            run.prove_bound(CHANGES, run.best.evaluation.metrics[CHANGES])

    def _explore(self, root: Narrowing, patience: int) -> bool:
        """Whether the search came to its end before it had failed `patience` times."""
        stack: list[tuple[Narrowing, Sequence[int]]] = [(root, range(len(self._base)))]
        while stack:
            if patience <= 0 or self._run.should_stop(self._decisions):
                return False
            state, undecided = stack.pop()
            possible = state.possible
            changed = sum(not units & old for units, old in zip(possible, self._base, strict=False))
            if changed > self._most_changed:
                patience -= 1
            elif undecided := [working for working in undecided if possible[working].bit_count() > 1]:
                self._decisions += 1
                working = min(undecided, key=lambda each: possible[each].bit_count() / self._failures[each])
                unit = self._choose(working, possible[working])
                for branch, units in ((state.copy(), ~unit), (state, unit)):
                    if branch.restrict(working, units):
                        stack.append((branch, undecided))
                    else:
                        self._failures[working] += 1
                        patience -= 1
            else:
                self._offer(possible)
                self._most_changed = changed - 1
                if not self._run.task.objectives:
                    break
        return True

    def _choose(self, working: int, units: int) -> int:
        wished = units & self._base[working] or units & self._wished[working]
        return wished or self._rng.choice(self._problem.fleet.members(units)).bit

    def _offer(self, possible: Sequence[int]) -> None:
        fleet = self._problem.fleet
        rows = (each.row(fleet.units[possible[each.index].bit_length() - 1]) for each in fleet.workings)
        self._run.offer(self._problem.plan(rows))
