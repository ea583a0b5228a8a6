"""A loaded model: its memory, read and changed in codes, and the Python constraints that join its fixpoint."""

from __future__ import annotations

import contextlib
import copy
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from planloom.core.engine import variables
from planloom.core.engine.domains import Domains, Emptied
from planloom.core.engine.fixpoint import CALLING, PAUSED, STABLE, run_to_fixpoint
from planloom.core.engine.layout import MOST_LISTED, Operand
from planloom.core.engine.loading import Loader, wings_of
from planloom.core.engine.memory import CALLER, EPOCH, FAILED, SAVED_IN, WORK, has_room, mark, save, undo
from planloom.core.engine.script import VERSION
from planloom.core.engine.variables import HIGH, LOW, MEMBERS, SIZE
from planloom.core.errors import Stopped
from planloom.core.model.expressions import Constraint, Var
from planloom.core.model.model import Model

# Kernels come back to Python after this much work: a few hundredths of a second at most.
SLICE = 200_000


def never() -> bool:
    return False


class Store:
    """Raises Stopped from loading or propagation once `should_stop` says so."""

    def __init__(self, model: Model, should_stop: Callable[[], bool] = never, goals: int | None = None) -> None:
        loader = Loader(model, goals, should_stop)
        self.model, self.should_stop = model, should_stop
        self.memory = loader.layout.finish()
        self.wings = wings_of(model)
        self.operands = [loader.operands[variable.index] for variable in model.variables]
        self.goals, self.idle = loader.goals, loader.idle
        self._low_cells = np.array([operand.variable + LOW for operand in self.operands], np.int64)
        self._shifts = np.array([codes[0] if isinstance(codes, range) else 0 for _, codes in self.operands], np.int64)
        self._uneven = [
            (index, codes) for index, (_, codes) in enumerate(self.operands) if not isinstance(codes, range)
        ]
        self._scripts = loader.scripts
        self._states: dict[int, list[dict[Any, Any]]] = {script: [{}] for script in self._scripts}
        self._scratch = [variable.domain[0] for variable in model.variables]

    def copy(self) -> Store:
        twin = copy.copy(self)
        twin.memory, twin._scratch = self.memory.copy(), list(self._scratch)
        twin._states = {script: list(states) for script, states in self._states.items()}
        twin.mark()  # so that the twin copies a shared state before changing it
        self.mark()
        return twin

    @property
    def failed(self) -> bool:
        return bool(self.memory[FAILED])

    @property
    def work(self) -> int:
        """A count of propagation steps, the same on every machine."""
        return int(self.memory[WORK])

    def fail(self) -> None:
        self.memory[FAILED] = 1

    def mark(self) -> int:
        self.make_room()
        return int(mark(self.memory))

    def make_room(self) -> None:
        while not has_room(self.memory):
            self.memory = np.concatenate([self.memory, np.zeros(len(self.memory) // 2, np.int64)])

    def undo(self, point: int) -> None:
        undo(self.memory, point)

    def propagate(self) -> bool:
        """Run to the fixpoint. False when a domain is emptied."""
        while (status := run_to_fixpoint(self.memory, self.work + SLICE, *self.wings)) in (PAUSED, CALLING):
            if self.should_stop():
                raise Stopped
            if status == CALLING:
                self.run_script()
        return status == STABLE

    def size(self, variable: Var) -> int:
        return int(self.memory[self.operands[variable.index].variable + SIZE])

    def bounds(self, of: Var | Operand) -> tuple[int, int]:
        record, codes = self._operand(of)
        return codes[self.memory.item(record + LOW)], codes[self.memory.item(record + HIGH)]

    def codes(self, variable: Var) -> Sequence[int]:
        record, codes = self.operands[variable.index]
        low, high, size = self.memory[record + LOW : record + SIZE + 1].tolist()
        if high - low + 1 == size:
            return codes[low : high + 1]
        members = self.memory.item(record + MEMBERS)
        return [codes[position] for position in sorted(self.memory[members : members + size].tolist())]

    def solution(self) -> list[int]:
        """The lowest code of every variable."""
        found: list[int] = (self.memory[self._low_cells] + self._shifts).tolist()
        for index, codes in self._uneven:
            found[index] = codes[found[index]]
        return found

    def can_have_holes(self, variable: Var) -> bool:
        return bool(self.memory[self.operands[variable.index].variable + MEMBERS])

    def narrow(self, of: Var | Operand, low: int | None, high: int | None) -> None:
        record, codes = self._operand(of)
        first = 0 if low is None else bisect_left(codes, low)
        end = len(codes) if high is None else bisect_right(codes, high)
        variables.narrow(self.memory, record, first, end - 1)

    def remove(self, variable: Var, code: int) -> None:
        operand = self.operands[variable.index]
        if (position := operand.position(code)) is not None:
            variables.remove(self.memory, operand.variable, position)

    def keep(self, variable: Var, codes: Collection[int]) -> None:
        left = self.codes(variable)
        kept = {code for code in codes if code in left}
        self.narrow(variable, min(kept, default=1), max(kept, default=0))
        if self.can_have_holes(variable):
            for code in self.codes(variable):
                if code not in kept:
                    self.remove(variable, code)

    def _operand(self, of: Var | Operand) -> Operand:
        return self.operands[of.index] if isinstance(of, Var) else of

    def run_script(self) -> None:
        """Run the Python constraint that the kernel stopped for. `holds` always has the last word."""
        script = self.memory.item(CALLER)
        constraint = self._scripts[script]
        propagate = getattr(constraint, "propagate", None)
        with contextlib.suppress(Emptied):
            if propagate and (verdict := propagate(Domains(self), self._state(script))) is not None and not verdict:
                self.fail()
        if not self.failed:
            self._check(constraint, look_ahead=propagate is None)

    def _state(self, script: int) -> dict[Any, Any]:
        """The script's state, copied first if an undo could come back to it."""
        states = self._states[script]
        del states[self.memory[script + VERSION] + 1 :]
        if self.memory[script + SAVED_IN] != self.memory[EPOCH]:
            save(self.memory, script)
            self.memory[script + VERSION] += 1
            uncopied = {id(variable): variable for variable in self._scripts[script].variables}
            states.append(copy.deepcopy(states[-1], uncopied) if states[-1] else {})
        return states[-1]

    def _check(self, constraint: Constraint, look_ahead: bool) -> None:
        """Test a constraint whose variables are fixed, or each value of the only one that is not."""
        codes, still_open = self._scratch, []
        for variable in dict.fromkeys(constraint.variables):
            codes[variable.index], high = self.bounds(variable)
            if codes[variable.index] != high:
                still_open.append(variable)
        if not still_open and not constraint.holds(codes):
            self.fail()
        elif look_ahead and len(still_open) == 1 and self.size(last := still_open[0]) <= MOST_LISTED:
            for code in self.codes(last):
                codes[last.index] = code
                if not constraint.holds(codes):
                    self.remove(last, code)
