"""The engines that the workers of one search share, and the best solution of each worker."""

import threading
from collections.abc import Callable

from planloom.core import Codes, Formulation, Model, Plan
from planloom.core.engine import Engine, Labelling


class Engines:
    def __init__(self, model: Model) -> None:
        self._model, self._by_goals, self._lock = model, dict[int, Engine](), threading.Lock()

    def labelling(self, goals: int, seed: int, should_stop: Callable[[], bool]) -> Labelling:
        with self._lock:
            if goals not in self._by_goals:
                self._by_goals[goals] = Engine(self._model, should_stop, goals=goals)
            return self._by_goals[goals].labelling("conflict", "random", seed)


class Progress:
    """`levels` holds the best solution's goal values, each raised to its target."""

    def __init__(self, formulation: Formulation, engines: Engines, should_stop: Callable[[], bool]) -> None:
        self.formulation, self.model, self.encoding = formulation, formulation.model, formulation.encoding
        self.best: Codes | None = None
        self.levels: tuple[int, ...] = ()
        self._engines, self._should_stop = engines, should_stop

    def labelling(self, goals: int, seed: int) -> Labelling:
        """A search that knows only the first so many goals."""
        return self._engines.labelling(goals, seed, self._should_stop)

    def report(self, solution: Codes) -> None:
        """Take a solution from the engine, whose derived variables may not all be worked out."""
        self._keep(self.model.complete({variable: solution[variable.index] for variable in self.model.decisions}))

    def take_up(self, plan: Plan) -> None:
        """The model may hold only a relative of the plan, or none."""
        codes = self.model.complete(self.formulation.assignment(plan))
        if all(constraint.holds(codes) for constraint in self.model.constraints):
            self._keep(codes)

    def _keep(self, codes: Codes) -> None:
        levels = tuple(goal.loss(goal.sum.value(codes)) for goal in self.model.goals)
        if self.best is None or levels < self.levels:
            self.best, self.levels = codes, levels
