"""When a faculty's search cools and reheats, and with which moves."""

import math
from typing import Any

from planloom.core import CHANGES, Aim, Driver, Found, Plan, Task
from planloom.core.kernels import compiled_aside
from planloom.core.ledger import HARD, PENALTY, Books
from planloom.domains.timetable.faculty.search import chains
from planloom.domains.timetable.faculty.search.levels import CHANGED_ROWS
from planloom.domains.timetable.faculty.search.timing import Timing
from planloom.domains.timetable.faculty.search.walk import Walk, blank_state

PACE = 200_000
# Short coolings give an early plan and end easy runs: the slices of each, and the most it may take of the budget.
TRIALS = ((15, 0.02), (100, 0.05))
# The share of a cooling that is spent above the second of the walk's temperatures.
HOT_SHARE = 0.12
# The share of the last cooling that is spent on times alone; where that ends, and where rooms then start, as parts of
# the lightest weight.
TIMING_SHARE, TIMING_END, SEATING_START = 0.72, 0.35, 0.3
CHANGE_TEMPERATURES = (0.3, 0.1)
FIRST_SLICES = 4.0
# An open first objective gets this many times the slices of a later one.
FIRST_TO_LATER = 4


def load_kernels(task: Task, has_remainder: bool) -> None:
    state = blank_state()
    only_times = not has_remainder and task.baseline is None
    calls: list[tuple[Any, ...]] = [(chains.advance, Timing(state, 0).arrays, 0)] if only_times else []
    with compiled_aside(*calls):
        Walk.load_kernels(state, Books.blank() if has_remainder else None)
    for kernel, *arguments in calls:
        kernel(*arguments)


def _between(first: float, last: float, share: float) -> float:
    return first * math.pow(last / first, share)


class Annealer:
    """One iteration is one move tried."""

    def __init__(self, driver: Driver, books: Books) -> None:
        self._driver, self._run, task = driver, driver.run, driver.run.task
        self._walk = walk = Walk(task, books, driver.run.seed)
        self._levels, self._first_objective = walk.levels, len(walk.levels) - len(task.objectives)
        self._spent, self._slices = [0.0] * len(self._levels), [FIRST_SLICES] * len(self._levels)
        self._start, self._restarts = self._run.candidate, False
        if walk.size:
            walk.start(self._start or task.problem.plan(()))
            if task.objectives and task.objectives[0].name == CHANGES:
                self._run.prove_bound(CHANGES, walk.sure_changes())

    def best_mark(self) -> object:
        """A broken plan is not offered once a valid one is known."""
        best = self._run.best
        if self._walk.size and self._levels[HARD].best and best is not None and best.evaluation.valid:
            return None
        return self._levels["best"].tolist()

    def best_plan(self) -> Plan:
        return self._walk.best_plan() if self._walk.size else self._run.task.problem.plan(())

    def take_up(self, found: Found) -> None:
        self._restarts |= found.evaluation.valid and found.plan is not self._start

    def pursue(self, aim: Aim) -> bool:
        levels, is_new = self._levels, self._run.task.baseline is None
        if not self._walk.size:
            return True
        if is_new and aim.mending and levels[HARD].best:
            self._mend()
        elif is_new and len(levels) > 1 and all(levels["account"][1:] == PENALTY):
            self._plan_anew()
        elif len(levels) > 1:
            unmet = (at for at in range(1, self._first_objective) if levels[at].best > levels[at].floor)
            focus = self._first_objective + aim.place
            self._improve(next(unmet, focus) if aim.mending else focus, aim)
        return len(levels) == 1 and not levels[HARD].best

    def _mend(self) -> None:
        """Any valid plan, with the wishes ignored."""
        while self._levels[HARD].best and self._driver.goes_on():
            self._advance()
            if (best := self._run.best) and best.evaluation.valid:
                break

    def _plan_anew(self) -> None:
        """Two short coolings, and one for the rest of the time."""
        self._restart()
        focus = len(self._levels) - 1
        for slices, share in TRIALS:
            self._cool(focus, slices, share, cold_share=0.4)
        if not self._walk.can_defer_rooms():
            self._cool(focus, math.inf, 1.0)
            return
        self._walk.start(self._walk.best_plan())
        timing, (hot, warm, cold) = Timing(self._walk.state, self._walk.cost_but_rooms()), self._walk.temperatures
        lightest = self._walk.lightest
        for cooled in self._driver.cooling(math.inf, TIMING_SHARE):
            timing.advance(steps := self._steps(), self._temperature(hot, 1.5 * warm, TIMING_END * lightest, cooled))
            self._driver.count(steps)
            if timing.best <= self._levels[focus].floor:
                break
        self._walk.place(timing.places())
        for cooled in self._driver.cooling(math.inf):
            self._set_scales(focus, _between(SEATING_START * lightest, cold, cooled))
            self._advance()

    def _improve(self, focus: int, aim: Aim) -> None:
        """Ever longer coolings from the best plan."""
        focus = min(focus, len(self._levels) - 1)
        if aim.waiting and FIRST_TO_LATER * self._spent[focus] >= self._spent[self._first_objective]:
            return
        self._restart()
        self._cool(focus, self._slices[focus], 0.5)
        self._spent[focus] += self._slices[focus]
        self._slices[focus] *= 1.1 if not aim.mending and self._levels[focus].account == CHANGED_ROWS else 2
        self._restarts = True

    def _restart(self) -> None:
        if self._restarts and (plan := self._run.candidate) is not None:
            self._walk.start(plan)
        self._restarts = False

    def _cool(self, focus: int, slices: float, share: float, cold_share: float = 0.0) -> None:
        """Cool for so many slices or that share of the budget. The last `cold_share` of it is spent at the end."""
        level = self._levels[focus]
        for spent in self._driver.cooling(slices, share):
            cooled = min(1.0, spent / (1 - cold_share))
            if level.account == PENALTY:
                self._set_scales(focus, self._temperature(*self._walk.temperatures, cooled))
            elif level.account == CHANGED_ROWS:
                self._set_scales(focus, _between(*CHANGE_TEMPERATURES, cooled))
            else:
                self._set_scales(focus, self._unit(focus) * _between(0.7, 0.05, cooled))
            self._advance()

    @staticmethod
    def _temperature(hot: float, warm: float, cold: float, cooled: float) -> float:
        slow = (cooled - HOT_SHARE) / (1 - HOT_SHARE)
        return _between(hot, warm, cooled / HOT_SHARE) if slow < 0 else _between(warm, cold, slow)

    def _unit(self, at: int) -> float:
        """What one move is apt to add to a level."""
        level = self._levels[at]
        return float(self._walk.heaviest if level.account == PENALTY else max(1, level.relief))

    def _set_scales(self, focus: int, temperature: float) -> None:
        """The level in focus follows its temperature. Those before it all but hold, and those after break ties."""
        scale, account = 1 / temperature, self._levels[focus].account
        for at, level in enumerate(self._levels[1:], start=1):
            if level.account == account:
                level.scale = scale * (at == focus)
            elif at < focus:
                level.scale = 20 + 10 * scale * self._unit(focus)
            else:
                level.scale = 0.08 * scale / self._unit(at)

    def _steps(self) -> int:
        return PACE if self._run.iterations is None else min(PACE, 1 + self._run.iterations // 200)

    def _advance(self) -> None:
        self._walk.advance(steps := self._steps())
        self._driver.count(steps)
        if all(self._levels["best"] <= self._levels["floor"]):
            self._driver.offer()
