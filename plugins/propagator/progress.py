"""What the workers of one search share: the engines, the best solution and the count of iterations."""

import threading
from collections.abc import Sequence

from planloom.core import Codes, Plan, Run
from planloom.core.engine import Engine, Labelling


class Progress:
    """`levels` holds the best solution's goal values, each raised to its target."""

    def __init__(self, run: Run) -> None:
        self.run, self.formulation = run, run.formulation()
        self.model, self.encoding = self.formulation.model, self.formulation.encoding
        self.best: Codes | None = None
        self.levels: tuple[int, ...] = ()
        self.iterations, self.done = 0, False
        self._engines: dict[int, Engine] = {}
        self._lock = threading.RLock()
        self._adopted: Plan | None = None
        self._unoffered = False

    def should_stop(self) -> bool:
        return self.done or self.run.should_stop(self.iterations)

    def labelling(self, goals: int, seed: int) -> Labelling:
        """A search that knows only the first so many goals."""
        with self._lock:
            if goals not in self._engines:
                self._engines[goals] = Engine(self.model, self.should_stop, goals=goals)
            return self._engines[goals].labelling("conflict", "random", seed)

    def report(self, solution: Codes) -> None:
        """Take a solution from the engine, whose derived variables may not all be worked out."""
        codes = self.model.complete({variable: solution[variable.index] for variable in self.model.decisions})
        with self._lock:
            self._unoffered |= self._keep(codes)
            if self.run.due():
                self.offer()

    def offer(self) -> None:
        with self._lock:
            if self._unoffered and self.best is not None:
                self._unoffered, self._adopted = False, self.formulation.plan(self.best)
                self.run.offer(self._adopted)

    def catch_up(self) -> None:
        """Hand in the best solution if that is due, and take over a better plan from another backend or the user."""
        with self._lock:
            if self.run.due():
                self.offer()
            found = self.run.best
            if found is None or found.plan is self._adopted or not found.evaluation.valid:
                return
            self._adopted = found.plan
            codes = self.model.complete(self.formulation.assignment(found.plan))
            if all(constraint.holds(codes) for constraint in self.model.constraints):
                self._unoffered |= self._keep(codes)  # the model may hold only a relative of that plan

    def _keep(self, codes: Sequence[int]) -> bool:
        levels = tuple(goal.loss(goal.sum.value(codes)) for goal in self.model.goals)
        better = self.best is None or levels < self.levels
        if better:
            self.best, self.levels = codes, levels
        return better
