"""The engine as a user drives it: step by step, for all solutions, or for the best."""

from __future__ import annotations

import collections
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs

from planloom.core.engine.domains import Domains
from planloom.core.engine.labelling import UNLIMITED, Labelling, ValueOrder, VariableOrder
from planloom.core.engine.loading import wings_of
from planloom.core.engine.store import Store, never
from planloom.core.errors import ModelError
from planloom.core.model.assignment import Assignment
from planloom.core.model.expressions import Constraint, Linear, Literal, Var
from planloom.core.model.model import Model


@attrs.frozen
class _Checkpoint:
    store: Store
    mark: int | None  # None at a dead end
    posted: int
    known: int


class Engine:
    """Propagation and search over a model, which it never changes. Once `should_stop` is true, it raises Stopped.

    With a number of `goals`, only the first so many count, and no time goes on derived variables that they and the
    constraints do not use.
    """

    def __init__(self, model: Model, should_stop: Callable[[], bool] = never, *, goals: int | None = None) -> None:
        self.model, self._should_stop, self._goals = model, should_stop, goals
        self._constraints = list(model.constraints)
        self._posted: list[Constraint | Var] = []
        self._checkpoints: list[_Checkpoint] = []
        self._store: Store
        self._applied = self._known = 0  # how many of the posted constraints and the model's variables the store has
        self._load()

    def post(self, constraint: Constraint | Var) -> None:
        """Require one more constraint, from the next `propagate` on. One on a single variable costs almost nothing;
        any other makes the engine load the model again, once for all those posted together."""
        if not isinstance(constraint, Constraint | Var):
            raise ModelError(f"{constraint!r} is not a constraint: compare variables, as in engine.post(x + y == z).")
        self.model.require_own([constraint] if isinstance(constraint, Var) else constraint.variables)
        self._posted.append(constraint)

    def propagate(self) -> bool:
        """Narrow the domains until no constraint can do more. False when that shows that there is no solution."""
        waiting, self._applied = self._posted[self._applied :], len(self._posted)
        if self._known != len(self.model.variables) or not all(map(self._apply, waiting)):
            self._load()
        return self._store.propagate()

    def domain(self, variable: Var) -> Sequence[Any]:
        """The values left after the last `propagate`: none if it failed."""
        self.model.require_own([variable])
        if variable.index >= self._known:
            return variable.values
        return [] if self._store.failed else Domains(self._store).values(variable)

    def checkpoint(self) -> None:
        """Propagate, and remember this state for `undo`."""
        alive = self.propagate()
        mark = self._store.mark() if alive else None
        self._checkpoints.append(_Checkpoint(self._store, mark, len(self._posted), self._known))

    def undo(self) -> None:
        """Take back everything posted since the last checkpoint, and forget that checkpoint."""
        if not self._checkpoints:
            raise ModelError("There is nothing to undo: call checkpoint() before posting.")
        self._store, mark, self._applied, self._known = attrs.astuple(self._checkpoints.pop(), recurse=False)
        del self._posted[self._applied :]
        if mark is not None:
            self._store.undo(mark)

    def labelling(
        self, variable_order: VariableOrder = "first_fail", value_order: ValueOrder = "lowest", seed: int = 0
    ) -> Labelling:
        """A search of its own from the present domains. The methods below take the same keywords."""
        self.propagate()
        return Labelling(self._store.copy(), variable_order, value_order, seed)

    def solutions(self, **orders: Any) -> Iterator[Assignment]:
        """Every solution, once. Goals are ignored."""
        return self._assignments(self.labelling(**orders).label())

    def count(self, **orders: Any) -> int:
        return self.labelling(**orders).count()

    def improvements(self, **orders: Any) -> Iterator[Assignment]:
        """Branch and bound over the goals in order. In the last solution each has met its target or is proven best."""
        return self._assignments(_improvements(self.labelling(**orders), self._store.model))

    def best(self, **orders: Any) -> Assignment | None:
        last = collections.deque(self.improvements(**orders), maxlen=1)
        return last[0] if last else None

    def _assignments(self, solutions: Iterator[list[int]]) -> Iterator[Assignment]:
        idle, known = self._store.idle, self._known  # as they are now: the engine may move on before these are read

        def completed(codes: list[int]) -> Assignment:
            for definition in idle:
                codes[definition.target.index] = definition.compute(codes)
            return Assignment(codes[:known], self.model)

        return map(completed, solutions)

    def _load(self) -> None:
        """Posted constraints may need helper variables, so they are added to a copy of the model."""
        working = self.model.copy()
        working.constraints, working.sources, working.goals = list(self._constraints), [], working.goals[: self._goals]
        for constraint in self._posted:
            working.add(constraint)
        self._store = Store(working, self._should_stop, self._goals)
        self._applied, self._known = len(self._posted), len(self.model.variables)

    def _apply(self, constraint: Constraint | Var) -> bool:
        """Narrow one variable directly, if the constraint asks no more than that."""
        store = self._store
        if store.idle:  # the variable may be one that nothing propagates
            return False
        if isinstance(constraint, Literal) and store.can_have_holes(variable := constraint.variable):
            store.keep(variable, [c for c in store.codes(variable) if (c in constraint.codes) == constraint.positive])
            return True
        if not isinstance(constraint, Linear) or constraint.conditions:
            return False
        terms = constraint.sum
        if terms.tables or terms.operations or terms.constant or list(terms.factors.values()) != [1]:
            return False
        store.narrow(terms.variables[0], constraint.lower, constraint.upper)
        return True


def _improvements(labelling: Labelling, model: Model) -> Iterator[list[int]]:
    best = labelling.first()
    if best is None:
        return
    yield best
    for number, goal in enumerate(model.goals):
        target = -UNLIMITED if goal.target is None else goal.target
        while (value := goal.sum.value(best)) > max(target, labelling.floor(number)):
            for best in labelling.label(goal=number, ceiling=value - 1):
                yield best
        labelling.limit(number, max(value, target))


def load_kernels(model: Model | None = None, *, labelling: bool = True) -> None:
    """Compile what the model needs of the engine, or load it from the cache, so that no search has to. Without a
    model that is what every model needs, and without `labelling` only what `narrowed_domains` does."""
    sample = Model()
    variable = sample.int_var(0, 2)
    store = Store(sample)
    store.wings = wings_of(model or sample)
    store.propagate()
    if labelling:
        store.keep(variable, [0, 2])
        Labelling(store.copy(), "first_fail", "lowest", 0).first(free=[variable])
