"""Propagate and label: depth-first search on the narrowed network, for inputs that leave little choice."""

import math
import random
from collections.abc import Sequence

from planloom.core import CHANGES, Declined, Run
from planloom.domains.stock.narrowing import Narrowing
from planloom.domains.stock.options import base_units
from planloom.domains.stock.problem import Circulation

FIRST_PATIENCE = 30


def search(run: Run, problem: Circulation) -> None:
    options = problem.options(run.task)
    if not options.covered:
        raise Declined("it gives every operation a unit, and the rule 'cover' is not hard")
    labelling = Labelling(run, problem)
    assert options.narrowing is None or isinstance(options.narrowing, Narrowing)
    if options.narrowing is None or labelling.exhaust(options.narrowing, len(problem.fleet.workings)):
        if not (run.best and run.best.evaluation.valid):
            run.prove_infeasible()
        elif run.task.objectives:
            run.prove_bound(CHANGES, run.best.evaluation.metrics[CHANGES])


class Labelling:
    """Offers valid plans that take ever fewer workings from their units in the base plan."""

    def __init__(self, run: Run, problem: Circulation) -> None:
        self._run, self._problem, self._rng = run, problem, random.Random(run.seed)
        self._base = [units or 0 for units in base_units(problem.fleet, run.task.baseline)]
        self._wished = [units or 0 for units in base_units(problem.fleet, run.candidate)]
        self._failures = [1] * len(self._base)
        self._most_changed = self._decisions = 0

    def exhaust(self, root: Narrowing, most_changed: int, most_patience: float = math.inf) -> bool:
        """Whether the search came to its end. It restarts with ever more patience, deciding first what failed most."""
        self._most_changed, patience = most_changed, FIRST_PATIENCE
        while not self._explore(root.copy(), patience):
            patience *= 2
            if patience > most_patience or self._run.should_stop(self._decisions):
                return False
        return True

    def _explore(self, root: Narrowing, patience: int) -> bool:
        stack: list[tuple[Narrowing, Sequence[int]]] = [(root, range(len(self._base)))]
        while stack:
            if patience <= 0 or self._run.should_stop(self._decisions):
                return False
            state, undecided = stack.pop()
            possible = state.possible
            changed = list(map(int.__and__, possible, self._base)).count(0)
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
            elif not self._is_valid(possible):
                patience -= 1
            elif self._run.task.objectives:
                self._most_changed = changed - 1
            else:
                break
        return True

    def _choose(self, working: int, units: int) -> int:
        wished = units & self._base[working] or units & self._wished[working]
        return wished & -wished or self._rng.choice(self._problem.fleet.members(units)).bit

    def _is_valid(self, possible: Sequence[int]) -> bool:
        fleet = self._problem.fleet
        rows = (each.row(fleet.units[possible[each.index].bit_length() - 1]) for each in fleet.workings)
        return self._run.offer(self._problem.plan(rows)).valid
