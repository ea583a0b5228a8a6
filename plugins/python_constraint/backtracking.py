"""A model as a `constraint.Problem` over its decisions. Derived variables are computed where they are used.

The library's own sum constraints have lost solutions and its strings run as code, so neither is used.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import constraint

from planloom.core import AllDifferent, Codes, Constraint, Declined, Linear, Run, Stopped, Var

# The library keeps each domain as a list, and takes values out of it one at a time.
MOST_VALUES = 10_000


class Backtracking:
    """One search. Each solution must beat the last in the goals' order, so the last of all is the best."""

    def __init__(self, run: Run) -> None:
        self._run, self._formulation = run, run.formulation()
        self._model = model = self._formulation.model
        self._definitions = {each.target: (place, each) for place, each in enumerate(model.definitions)}
        self._codes = model.complete({})
        self._problem = constraint.Problem()
        self._best: tuple[int, ...] | None = None
        self._assignments = 0

    def search(self) -> None:
        for codes in self._solutions():
            if self._improves(codes):
                self._best = self._levels(codes)
                self._run.offer(self._formulation.plan(codes))
                if not self._model.goals:
                    return
        if self._formulation.encoding.exhaustive:
            self._prove()

    def _solutions(self) -> Iterable[Codes]:
        model, candidate = self._model, self._formulation.assignment(self._run.candidate)
        for variable in model.decisions:
            self._problem.addVariable(variable.index, self._nearest_last(variable, candidate.get(variable)))
        self._problem.addConstraint(_Watch(self._count_assignment))
        if not all(self._add(each) for each in model.constraints):
            return
        self._add_test([variable for goal in model.goals for variable in goal.sum.variables], self._improves)
        for found in self._problem.getSolutionIter() if model.decisions else [{}]:
            yield model.complete({model.variables[index]: code for index, code in found.items()})

    def _prove(self) -> None:
        if self._best is None:
            self._run.prove_infeasible()
            return
        for goal, level in zip(self._model.goals, self._best, strict=True):
            if level != goal.target:
                self._run.prove_bound(goal.name, goal.shown(level))

    def _levels(self, codes: Codes) -> tuple[int, ...]:
        return tuple(goal.loss(goal.sum.value(codes)) for goal in self._model.goals)

    def _improves(self, codes: Codes) -> bool:
        return self._best is None or self._levels(codes) < self._best

    def _count_assignment(self) -> None:
        self._assignments += 1
        self._check_budget()

    def _check_budget(self) -> None:
        if self._run.should_stop(self._assignments):
            raise Stopped

    def _nearest_last(self, variable: Var, code: int | None) -> list[int]:
        """The library tries a domain from its end."""
        self._check_budget()
        if len(variable.domain) > MOST_VALUES:
            raise Declined(f"{variable.name} has {len(variable.domain):,} values, and it lists at most {MOST_VALUES:,}")
        if code is None:
            return list(reversed(variable.domain))
        distance, value = self._formulation.encoding.distance, variable.decode(code)
        return sorted(
            variable.domain, key=lambda other: (other == code, -distance(variable, value, variable.decode(other)))
        )

    def _add(self, required: Constraint) -> bool:
        """False if it fails whatever the decisions are."""
        self._check_budget()
        indices = [variable.index for variable in required.variables]
        direct = len(set(indices)) == len(indices) > 1 and not any(x in self._definitions for x in required.variables)
        if direct and isinstance(required, AllDifferent):
            self._problem.addConstraint(constraint.AllDifferentConstraint(), indices)
            return True
        if direct and isinstance(required, Linear) and not required.conditions:
            self._problem.addConstraint(_WithinReach(required), indices)
        return self._add_test(required.variables, required.holds)

    def _add_test(self, variables: Sequence[Var], test: Callable[[Codes], bool]) -> bool:
        codes, (decisions, definitions) = self._codes, self._support(variables)

        def holds(*values: int) -> bool:
            self._check_budget()
            for index, code in zip(decisions, values, strict=True):
                codes[index] = code
            for definition in definitions:
                codes[definition.target.index] = definition.compute(codes)
            return test(codes)

        if not decisions:  # the library would read an empty list as all variables
            return holds()
        self._problem.addConstraint(holds, decisions)
        return True

    def _support(self, variables: Sequence[Var]) -> tuple[list[int], list[Any]]:
        """The indices of the decisions that the variables follow from, and the definitions between, in order."""
        reached, waiting = dict.fromkeys(variables), list(variables)
        while waiting:
            if entry := self._definitions.get(waiting.pop()):
                fresh = [variable for variable in entry[1].variables if variable not in reached]
                reached |= dict.fromkeys(fresh)
                waiting += fresh
        definitions = sorted(self._definitions[x] for x in reached if x in self._definitions)
        return [x.index for x in reached if x not in self._definitions], [each for _, each in definitions]


class _Watch(constraint.Constraint):  # type: ignore[misc]
    """Holds always, and is asked about every assignment: the only way to stop the library's loop."""

    def __init__(self, notify: Callable[[], None]) -> None:
        self._notify = notify

    def __call__(self, *_: Any) -> bool:
        self._notify()
        return True

    def preProcess(self, *_: Any) -> None:
        """The library would settle a constraint on one variable here, and drop it."""


class _WithinReach(constraint.Constraint):  # type: ignore[misc]
    """Rejects a partial assignment once the rest cannot bring the sum within its limits."""

    def __init__(self, linear: Linear) -> None:
        self._linear, self._bounds = linear, linear.sum.bounds()
        self._terms = [(variable, *linear.sum.term_bounds(variable)) for variable in linear.sum.variables]

    def __call__(self, variables: Any, domains: Any, assignments: Mapping[int, int], forwardcheck: Any = False) -> bool:
        linear, (least, most) = self._linear, self._bounds
        for variable, low, high in self._terms:
            if variable.index in assignments:
                term = linear.sum.term(variable, assignments[variable.index])
                least, most = least + term - low, most + term - high
        return (linear.upper is None or least <= linear.upper) and (linear.lower is None or most >= linear.lower)
