"""How to cool and reheat: the same for both kinds of timetable."""

import math

from planloom.core import CHANGES, Aim, Driver, Found, Plan, Run, drive
from planloom.domains.timetable.common import COST
from planloom.domains.timetable.search.ledger import HARD, levels
from planloom.domains.timetable.search.walk import Walk

# Short coolings give an early plan and end easy runs: the slices of each, and the most it may take of the budget.
TRIALS = ((15, 0.02), (100, 0.07))
# The share of a cooling that is spent above the second of the walk's temperatures.
HOT_SHARE = 0.12
FIRST_REPAIR_SLICES = 4.0
# In a repair, an open first objective gets this many times the slices of a later one.
FIRST_TO_LATER = 4


def anneal(run: Run, walk_type: type[Walk]) -> None:
    drive(run, lambda driver: _Annealer(driver, walk_type(run.task, driver.run.seed)))


def _between(first: float, last: float, share: float) -> float:
    return first * math.pow(last / first, share)


class _Annealer:
    """One iteration is one move tried."""

    def __init__(self, driver: Driver, walk: Walk) -> None:
        self._driver, self._run, self._walk, self._levels = driver, driver.run, walk, levels(driver.run.task)
        self._spent, self._slices = dict.fromkeys(self._levels, 0.0), dict.fromkeys(self._levels, FIRST_REPAIR_SLICES)
        self._start, self._restarts = self._run.candidate, False
        if walk.size:
            walk.start(self._start or self._run.task.problem.plan(()))
            if self._run.task.baseline is not None and self._levels[CHANGES] == 1:
                self._run.prove_bound(CHANGES, walk.sure_changes)

    def best_mark(self) -> object:
        """Nothing is offered that is known to be no better than the run's best plan."""
        totals, best, objectives = self._walk.ledger["best"].tolist(), self._run.best, self._run.task.objectives
        if self._walk.size and best is not None and best.evaluation.valid:
            known = [objective.loss(best.evaluation.metrics[objective.name]) for objective in objectives]
            if totals[HARD] or [each.loss(total) for each, total in zip(objectives, totals[1:], strict=False)] >= known:
                return None
        return totals

    def best_plan(self) -> Plan:
        return self._walk.best_plan() if self._walk.size else self._run.task.problem.plan(())

    def take_up(self, found: Found) -> None:
        self._restarts |= found.evaluation.valid and found.plan is not self._start

    def pursue(self, aim: Aim) -> bool:
        if not self._walk.size:
            return True
        if self._run.task.baseline is not None:
            self._repair(aim)
        elif aim.mending:
            return self._mend()
        else:
            self._restart()
            for slices, share in TRIALS:
                self._cool(COST, slices, share, cold_share=0.4)
            self._cool(COST, math.inf, 1.0)
        return False

    def _mend(self) -> bool:
        """Any valid plan, with the wishes ignored."""
        while self._walk.ledger[HARD].best and self._driver.goes_on():
            self._advance()
            if (best := self._run.best) and best.evaluation.valid:
                break
        return not self._walk.ledger[HARD].best

    def _repair(self, aim: Aim) -> None:
        """Ever longer coolings from the best plan."""
        names = list(self._levels)
        focus = names[aim.place]
        if aim.waiting and FIRST_TO_LATER * self._spent[focus] >= self._spent[names[0]]:
            return
        self._restart()
        self._cool(focus, self._slices[focus], 0.5)
        self._spent[focus] += self._slices[focus]
        self._slices[focus] *= 1.1 if not aim.mending and focus == CHANGES else 2
        self._restarts = True

    def _restart(self) -> None:
        if self._restarts and (plan := self._run.candidate) is not None:
            self._walk.start(plan)
        self._restarts = False

    def _cool(self, focus: str, slices: float, share: float, cold_share: float = 0.0) -> None:
        """Cool for so many slices or that share of the budget. The last `cold_share` of it is spent at the end."""
        for cooled in self._driver.cooling(slices, share):
            self._set_scales(focus, min(1.0, cooled / (1 - cold_share)))
            self._advance()

    def _set_scales(self, focus: str, cooled: float) -> None:
        """The objective in focus follows its temperature. One before it all but holds, and one after breaks ties."""
        walk, (hot, warm, cold) = self._walk, self._walk.temperatures
        if focus == CHANGES:
            scales = {CHANGES: (scale := 1 / _between(*walk.change_temperatures, cooled))}
            scales[COST] = scale * (0.1 / walk.heaviest if self._levels[CHANGES] == 1 else 10)
        else:
            slow = (cooled - HOT_SHARE) / (1 - HOT_SHARE)
            temperature = _between(hot, warm, cooled / HOT_SHARE) if slow < 0 else _between(warm, cold, slow)
            scales = {COST: (scale := 1 / temperature)}
            scales[CHANGES] = 20 + 10 * scale * walk.heaviest if self._levels[CHANGES] == 1 else 0.05 * scale
        for name, level in self._levels.items():
            walk.ledger[level].scale = scales[name] if level <= len(self._run.task.objectives) else 0

    def _advance(self) -> None:
        run, ledger = self._run, self._walk.ledger
        steps = self._walk.pace if run.iterations is None else min(self._walk.pace, 1 + run.iterations // 200)
        self._walk.advance(steps)
        self._driver.count(steps)
        if all(ledger["best"] <= ledger["floor"]):
            self._driver.offer()
