"""Depth-first labelling: of everything, of a window around a candidate, or of a few variables of a solution."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np

from planloom.core.engine import branching
from planloom.core.engine.branching import ASKING, CHOICE, CRAMPED, CURSOR, FRAME, GAVE_UP, NONE, SOLVED
from planloom.core.engine.domains import Domains
from planloom.core.engine.fixpoint import CALLING, DEAD_END
from planloom.core.engine.store import SLICE, Store
from planloom.core.errors import ModelError, Stopped, suggest
from planloom.core.kernels import new_random
from planloom.core.model.expressions import Codes, Var

VariableOrder: TypeAlias = "str | Callable[[Domains, Sequence[Var]], Var]"
ValueOrder: TypeAlias = "str | Callable[[Domains, Var], Iterable[Any]]"
Distance: TypeAlias = Callable[[Var, Any, Any], float]

VARIABLE_ORDERS = {"first_fail": branching.FIRST_FAIL, "in_order": branching.IN_ORDER, "conflict": branching.CONFLICT}
VALUE_ORDERS = ("lowest", "highest", "random")
UNLIMITED = 2**62
# After this many improvements in one tree, each further one must be twice as large, so that huge ranges take few steps.
SMALL_STEPS = 4


@attrs.frozen
class Window:
    """Only `depth` variables branch, after the first `start` labelled, each over its `width` nearest values."""

    start: int = 0
    depth: int = UNLIMITED
    width: int = UNLIMITED


class Labelling:
    """Searches over a private copy of an engine's domains, in codes. Get one from `Engine.labelling`.

    After `label` ends, `exhausted` says whether it left no branch untried.
    """

    def __init__(self, store: Store, variable_order: VariableOrder, value_order: ValueOrder, seed: int) -> None:
        for order, known in (variable_order, VARIABLE_ORDERS), (value_order, VALUE_ORDERS):
            if not callable(order) and order not in known:
                raise ModelError(f"There is no order '{order}'; {suggest(order, known)}, or give a function.")
        self._store, self._variable_order, self._value_order = store, variable_order, value_order
        self.variables = store.model.decisions
        self.exhausted = False
        self._numbers = {variable: number for number, variable in enumerate(self.variables)}
        self._operands = [store.operands[variable.index] for variable in self.variables]
        sizes = [len(x.domain) if store.can_have_holes(x) else 0 for x in self.variables]
        self._starts = np.cumsum([0, *sizes]).tolist()
        self._distances = np.zeros(self._starts[-1])
        self._choices = np.zeros(len(self.variables), CHOICE)
        self._choices["variable"] = [operand.variable for operand in self._operands]
        self._choices["preferred"] = [len(x.domain) - 1 if value_order == "highest" else NONE for x in self.variables]
        self._choices["distances"] = self._starts[:-1] if value_order == "random" else NONE
        halvings = (1 if size else len(x.domain).bit_length() for x, size in zip(self.variables, sizes, strict=True))
        self._frames = np.zeros(1 + sum(halvings), FRAME)
        self._cursors, self._random = np.zeros(1, CURSOR), new_random(seed)
        self._cursor = self._cursors[0]
        self._cursor["order"] = branching.IN_ORDER if callable(variable_order) else VARIABLE_ORDERS[variable_order]
        self._cursor["asks"] = callable(variable_order) or callable(value_order)
        self._ranked_by: dict[Var, tuple[int, Distance]] = {}

    @property
    def nodes(self) -> int:
        """How many values have been tried, in all searches so far."""
        return int(self._cursor["nodes"])

    @property
    def work(self) -> int:
        """Propagation steps so far: a measure of time that is the same on every machine."""
        return self._store.work

    @property
    def depth_reached(self) -> int:
        """The most variables that the last search had labelled at a dead end."""
        return int(self._cursor["greatest_depth"])

    @property
    def deepest(self) -> dict[Var, int]:
        """The largest partial assignment that the last search in a window reached."""
        found = zip(self.variables, self._choices["deepest"].tolist(), strict=True)
        return {variable: variable.domain[position] for variable, position in found if position != NONE}

    def prefer(self, candidate: Mapping[Var, int], distance: Distance) -> None:
        """From now on, try these variables' values in order of their distance from the candidate's."""
        for variable, code in candidate.items():
            number = self._numbers.get(variable)
            if number is not None and self._ranked_by.get(variable) != (code, distance):
                self._ranked_by[variable] = code, distance
                value = variable.decode(code)
                self._rank(number, code, (distance(variable, value, other) for other in variable.values))

    def centre(self, solution: Codes) -> None:
        """The solution that `label` keeps, apart from its `free` variables."""
        pairs = zip(self.variables, self._operands, strict=True)
        self._choices["held"] = [operand.position(solution[variable.index]) for variable, operand in pairs]

    def floor(self, goal: int) -> int:
        """No solution has a lower value of the goal with this number."""
        return self._store.bounds(self._store.goals[goal])[0]

    def limit(self, goal: int, ceiling: int) -> None:
        """Keep a goal at or under a value in all later searches."""
        self._store.narrow(self._store.goals[goal], None, ceiling)
        self._store.propagate()

    def label(
        self,
        *,
        window: Window | None = None,
        free: Collection[Var] | None = None,
        dead_ends: int = UNLIMITED,
        goal: int | None = None,
        ceiling: int = UNLIMITED,
    ) -> Generator[list[int], None, None]:
        """Solutions, until the tree or the allowance of dead ends is used up.

        With the number of a `goal` this is branch and bound: values start at or under `ceiling` and fall until the
        goal's target is met. An exhausted search without `free` raises the goal's `floor`.
        """
        store = self._store
        self.exhausted = store.failed
        if store.failed:
            return
        root = store.mark()
        try:
            self._begin(window, free, dead_ends)
            if goal is None:
                yield from self._solutions()
            else:
                ceiling = yield from self._improvements(goal, ceiling)
        finally:
            store.undo(root)
        if goal is not None and self.exhausted and free is None:
            store.narrow(store.goals[goal], ceiling + 1, None)
            store.propagate()

    def first(self, **limits: Any) -> list[int] | None:
        """The first solution of `label` with the same keywords, if it finds one."""
        with contextlib.closing(self.label(**limits)) as solutions:
            return next(solutions, None)

    def count(self) -> int:
        """The number of solutions, which never leave the compiled loop."""
        self._cursor["counts"], self._cursor["solutions"] = True, 0
        try:
            self.first()
        finally:
            self._cursor["counts"] = False
        return int(self._cursor["solutions"])

    def _begin(self, window: Window | None, free: Collection[Var] | None, dead_ends: int) -> None:
        cursor = self._cursor
        cursor["most_fixed"] = UNLIMITED if window is None else NONE
        window = window or Window()
        for field in "goal", "depth", "tries", "first_open", "dead_ends", "skipped", "greatest_depth":
            cursor[field] = 0
        cursor["choice"], cursor["dead_end_limit"], cursor["width"] = NONE, min(dead_ends, UNLIMITED), window.width
        cursor["window_start"], cursor["window_end"] = window.start, min(window.start + window.depth, UNLIMITED)
        self._choices["deepest"] = NONE
        if free is not None:
            held = np.ones(len(self.variables), np.bool_)
            held[[self._numbers[variable] for variable in free if variable in self._numbers]] = False
            branching.hold(self._store.memory, self._choices, held)

    def _solutions(self) -> Iterator[list[int]]:
        store = self._store
        while not store.should_stop():
            arrays = self._choices, self._frames, self._cursors, self._distances, self._random
            status = branching.label(store.memory, *arrays, store.work + SLICE, *store.wings)
            if status == SOLVED:
                yield store.solution()
                store.fail()
            elif status == CALLING:
                store.run_script()
            elif status == ASKING:
                self._ask()
            elif status == CRAMPED:
                store.make_room()
            elif status in (DEAD_END, GAVE_UP):
                self.exhausted = status == DEAD_END and not self._cursor["skipped"]
                return
        raise Stopped

    def _improvements(self, goal: int, ceiling: int) -> Generator[list[int], None, int]:
        """Returns the last ceiling."""
        operand, target = self._store.goals[goal], self._store.model.goals[goal].target
        floor = self.floor(goal)
        good_enough = floor if target is None else max(floor, target)
        self._store.narrow(operand, None, ceiling)
        for count, solution in enumerate(self._solutions()):
            value = self._store.bounds(operand)[0]
            yield solution
            if value <= good_enough:
                break
            ceiling = value - min(1 << max(0, count - SMALL_STEPS), (value - good_enough + 1) // 2)
            self._cursor["goal"], self._cursor["ceiling"] = operand.variable, ceiling - operand.codes[0]
        return ceiling

    def _ask(self) -> None:
        """Let the caller's functions choose the variable and order its values."""
        domains = Domains(self._store)
        if callable(self._variable_order):
            still_open = [variable for variable in self.variables if not domains.is_fixed(variable)]
            chosen = self._variable_order(domains, still_open)
            if chosen not in self._numbers or domains.is_fixed(chosen):
                raise ModelError(f"The variable order returned {chosen!r}: return one of the variables it is given.")
            self._cursor["choice"] = self._numbers[chosen]
        if callable(self._value_order):
            number = int(self._cursor["choice"])
            variable = self.variables[number]
            codes = (
                code for value in self._value_order(domains, variable) if (code := variable.code(value)) is not None
            )
            wanted = dict.fromkeys(codes if self._store.can_have_holes(variable) else itertools.islice(codes, 1))
            ranks = {code: rank for rank, code in enumerate(wanted)}
            distances = (ranks.get(code, len(ranks)) for code in variable.domain)
            self._rank(number, next(iter(ranks), variable.domain[0]), distances)

    def _rank(self, number: int, preferred: int, distances: Iterable[float]) -> None:
        """A variable without holes goes by its preferred code alone, and its distances are never worked out."""
        choice, start, end = self._choices[number], self._starts[number], self._starts[number + 1]
        choice["preferred"] = position = self._operands[number].position(preferred) or 0
        if start < end:
            choice["distances"] = start
            self._distances[start:end] = list(distances)
            self._distances[start + position] = -np.inf
