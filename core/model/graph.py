"""Which variables to re-plan together, when the domain does not say."""

import random
from collections import defaultdict
from collections.abc import Iterable, Sequence

from planloom.core.model.expressions import Var
from planloom.core.model.model import Model


class ConstraintGraph:
    """Variables, joined by the constraints and definitions that they share."""

    def __init__(self, model: Model) -> None:
        self.decisions = model.decisions
        self._inputs = {each.target: each.variables for each in model.definitions}
        self._scopes: dict[Var, list[Sequence[Var]]] = defaultdict(list)
        for scope in (*(constraint.variables for constraint in model.constraints), *self._inputs.values()):
            for variable in scope:
                self._scopes[variable].append(scope)

    def support(self, variables: Iterable[Var]) -> list[Var]:
        """The decisions that these variables follow from."""
        seen = dict.fromkeys(variables)
        waiting = list(seen)
        while waiting:
            for variable in self._inputs.get(waiting.pop(), ()):
                if variable not in seen:
                    seen[variable] = None
                    waiting.append(variable)
        return [variable for variable in seen if variable not in self._inputs]

    def around(self, seeds: Sequence[Var], size: int, rng: random.Random) -> list[Var]:
        """Up to `size` decisions: the seeds, and what a random walk from them reaches."""
        chosen = dict.fromkeys(seeds if len(seeds) <= size // 2 else rng.sample(seeds, max(1, size // 2)))
        reached = list(chosen)
        for _ in range(10 * size):
            scopes = self._scopes[rng.choice(reached)] if reached else ()
            # Of two scopes the smaller binds its variables more closely.
            scope = min(rng.choice(scopes), rng.choice(scopes), key=len) if scopes else self.decisions
            for variable in rng.sample(scope, min(len(scope), max(2, size // 6))):
                if len(chosen) >= size:
                    return list(chosen)
                reached.append(variable)
                if variable not in self._inputs:
                    chosen[variable] = None
        return list(chosen)
