"""A check for propagators, built in or written in Python."""

from __future__ import annotations

import random
from typing import TYPE_CHECKING

from planloom.core.model.expressions import Literal
from planloom.core.model.model import Model
from planloom.core.testing.models import brute_force

if TYPE_CHECKING:
    from planloom.core.engine import Engine


def assert_propagates_soundly(model: Model, *, exact: bool = False, steps: int = 60, seed: int = 0) -> None:
    """Hold propagation against brute force, on a small model that has the constraint to be tested.

    Domains are narrowed at random and the steps undone, which also tries a propagator's state. No value that a solution
    uses may be lost, and labelling must find just the solutions. With `exact`, every other value must be gone.
    """
    from planloom.core.engine import Engine  # loads Numba

    engine, rng, solutions = Engine(model), random.Random(seed), brute_force(model)
    posted: list[Literal] = []
    for _ in range(steps):
        alive = engine.propagate()
        _compare(engine, [each for each in solutions if all(step.holds(each) for step in posted)], posted, exact)
        still_open = [x for x in model.decisions if len(engine.domain(x)) > 1] if alive else []
        if still_open and (not posted or rng.random() < 0.7):
            variable = rng.choice(still_open)
            literal = variable.among([rng.choice(engine.domain(variable))])
            posted.append(rng.choice([literal, ~literal]))
            engine.checkpoint()
            engine.post(posted[-1])
        elif posted:
            for _ in range(rng.randint(1, len(posted))):
                posted.pop()
                engine.undo()
        else:
            break
    for _ in posted:
        engine.undo()
    found = sorted(list(solution.codes) for solution in engine.solutions())
    assert found == sorted(solutions), f"labelling finds {len(found)} solutions, and brute force {len(solutions)}"


def _compare(engine: Engine, solutions: list[list[int]], posted: list[Literal], exact: bool) -> None:
    for variable in engine.model.variables:
        used, left = {variable.value(solution) for solution in solutions}, engine.domain(variable)
        lost = [value for value in used if value not in left]
        assert not lost, f"after posting {posted}, {variable} has lost {lost}, which solutions use"
        if exact:
            idle = [value for value in left if value not in used]
            assert not idle, f"after posting {posted}, {variable} keeps {idle}, which no solution uses"
