"""One search over one network: where it starts, what it aims at, and the calls into the kernels."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from planloom.core import Stopped, Var
from planloom.core.kernels import Array, new_random
from planloom.core.lowering.blueprint import LISTED, UNLIMITED
from planloom.plugins.tabu.assembly import Layout
from planloom.plugins.tabu.loop import advance, place_greedily, try_move
from planloom.plugins.tabu.network import NOWHERE
from planloom.plugins.tabu.scoring import recount
from planloom.plugins.tabu.weights import LIGHTEST

# Work is counted in steps of the inner loops. A slice takes a few hundredths of a second.
SLICE = 5_000_000


class Walk:
    def __init__(self, layout: Layout, allowed: Array, seed: int, settings: Mapping[str, Any]) -> None:
        self.net = layout.network(allowed, new_random(seed))
        self._blueprint = layout.blueprint
        self._rows: Any = self.net.rows
        self._levels: Any = self.net.levels
        self._decisions: Any = self.net.variables[: len(layout.blueprint.decisions)]
        self.control = control = self.net.control[0]
        control.adapts_tenure = settings["tabu.tenure"] is None
        control.tenure = 1 if control.adapts_tenure else settings["tabu.tenure"]
        control.bars_variables = settings["tabu.attribute"] == "variable"
        control.swaps, control.adapts_weights = settings["tabu.swaps"], settings["tabu.weights"]

    def start(self, assignment: Mapping[Var, int], should_stop: Callable[[], bool]) -> None:
        """Take the given values, and fill the holes greedily, the most constrained variable first."""
        decisions = self._decisions
        listed = decisions.kind == LISTED
        # No two holes share a code, so that they never count as equal.
        decisions.code = np.where(listed, -UNLIMITED - np.arange(len(listed)), decisions.low.clip(0, decisions.high))
        decisions.literal = np.where(listed, NOWHERE, decisions.first_literal)
        places, literals, codes = self._changes(assignment)
        kept = ~self.net.literals["banned"][literals]
        decisions.literal[places[kept]], decisions.code[places[kept]] = literals[kept], codes[kept]
        holes = np.flatnonzero(decisions.literal == NOWHERE)
        if not len(holes):
            return
        self.aim(min(1, len(self._levels) - 1) * (not self._blueprint.charges))
        self._levels.weight *= LIGHTEST
        degrees = np.bincount(self.net.members["variable"], minlength=len(decisions))[holes]
        luck = np.random.default_rng(self.net.random).random(len(holes))
        order, done = holes[np.argsort(luck - degrees)], 0
        while (done := place_greedily(self.net, order, done, int(self.control.work) + SLICE)) < len(order):
            if should_stop():
                raise Stopped

    def aim(self, level: int, closed: Array | None = None, reward: float = 1.0) -> None:
        """Work from here on the goals up to `level`, with fresh weights and with the `closed` charges barred."""
        rows, levels, control = self._rows, self._levels, self.control
        rows.coefficient[self._blueprint.charges] = False if closed is None else closed
        rows.weight = rows.coefficient * np.where(rows.level == 0, rows.unit, 1)
        levels.weight, levels.limit, levels.best, levels.reward = levels.unit, UNLIMITED, UNLIMITED, 0
        levels.reward[level] = reward
        control.level, control.end_row = level, levels.end_row[level]
        control.improved_at, control.reweighed_at, control.lowest = control.work, control.iteration, control.score
        recount(self.net)

    def charge_excess(self) -> Array:
        """How far each fixed charge is from being avoided."""
        self.aim(0)
        charges = self._rows[self._blueprint.charges]
        excess: Array = (charges.total - charges.upper).clip(min=0)
        return excess

    def advance(self, iterations: int) -> bool:
        """Search for a slice. True when the aim is reached."""
        return advance(self.net, int(self.control.work) + SLICE, int(self.control.iteration) + iterations)

    def try_move(self, move: Mapping[Var, int]) -> bool:
        places, literals, codes = self._changes(move)
        if len(places) < len(move) or self.net.literals["banned"][literals].any():
            return False
        return try_move(self.net, places, literals, codes)

    def _changes(self, assignment: Mapping[Var, int]) -> tuple[Array, Array, Array]:
        """Places, literals and codes, for the decisions that can take the given code."""
        blueprint = self._blueprint
        changes = [
            (place, blueprint.literal(place, code), code)
            for variable, code in assignment.items()
            if (place := blueprint.places[variable.index]) >= 0 and int(code) in variable.domain
        ]
        places, literals, codes = np.array(changes, np.int64).reshape(-1, 3).T
        return places.copy(), literals.copy(), codes.copy()

    @property
    def is_valid(self) -> bool:
        """Whether the best plan since `aim` breaks no hard row."""
        return bool(self._levels.best[0] == 0)

    def best(self) -> dict[Var, int]:
        return dict(zip(self._blueprint.decisions, self._decisions.best.tolist(), strict=True))

    def current(self) -> dict[Var, int]:
        return dict(zip(self._blueprint.decisions, self._decisions.code.tolist(), strict=True))
