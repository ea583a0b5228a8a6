"""When to cool, reheat and offer: the same for both kinds of timetable."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor

from planloom.core import CHANGES, Run
from planloom.domains.timetable.common import COST
from planloom.domains.timetable.search.ledger import HARD, levels
from planloom.domains.timetable.search.walk import Walk

# Short coolings give an early plan and end easy runs: the slices of each, and the most it may take of the budget.
TRIALS = ((15, 0.02), (100, 0.07))
# The share of a cooling that is spent above the second of the walk's temperatures.
HOT_SHARE = 0.12
FIRST_REPAIR_SLICES = 4.0


def anneal(run: Run, walk_type: type[Walk]) -> None:
    def work(number: int) -> None:
        own = run.branch(run.backend, seed=(run.seed + 104_729 * number) % 2**31) if number else run
        _Worker(own, walk_type(run.task, own.seed)).search()

    with ThreadPoolExecutor(run.workers) as pool:
        list(pool.map(work, range(run.workers)))


def _between(first: float, last: float, share: float) -> float:
    return first * math.pow(last / first, share)


class _Worker:
    """One iteration is one move tried."""

    def __init__(self, run: Run, walk: Walk) -> None:
        self._run, self._walk, self._levels = run, walk, levels(run.task)
        self._steps, self._offered = 0, list[int]()

    def search(self) -> None:
        run, walk = self._run, self._walk
        if not walk.size:
            run.offer(run.task.problem.plan(()))
            return
        self._restart()
        if run.task.baseline is None:
            self._plan()
        else:
            if self._levels[CHANGES] == 1:
                run.prove_bound(CHANGES, walk.sure_changes)
            self._repair()
        self._offer()

    def _plan(self) -> None:
        """Any valid plan first, with the wishes ignored; then a better one."""
        run = self._run
        while self._walk.ledger[HARD].best and not self._stopped():
            self._advance()
            if self._walk.ledger[HARD].best and run.best and run.best.evaluation.valid:
                self._restart()
                break
        self._offer()
        for slices, share in TRIALS:
            self._cool(COST, slices, share, cold_share=0.4)
        self._cool(COST, math.inf, 1.0)

    def _repair(self) -> None:
        """Ever longer coolings from the best plan, mostly for the first objective until that is settled."""
        run, (first, second) = self._run, self._levels
        spent, slices = dict.fromkeys(self._levels, 0.0), dict.fromkeys(self._levels, FIRST_REPAIR_SLICES)
        while not self._stopped():
            valid = self._walk.ledger[HARD].best == 0
            waiting = valid and len(run.task.objectives) > 1
            focus = second if waiting and (run.settled() or 4 * spent[second] < spent[first]) else first
            self._cool(focus, slices[focus], 0.5)
            spent[focus] += slices[focus]
            slices[focus] *= 1.1 if valid and focus == CHANGES else 2
            self._offer()
            self._restart()

    def _restart(self) -> None:
        self._walk.start(self._run.candidate or self._run.task.problem.plan(()))

    def _cool(self, focus: str, slices: float, share: float, cold_share: float = 0.0) -> None:
        """Cool for so many slices or that share of the budget. The last `cold_share` of it is spent at the end."""
        began = self._run.progress(self._steps)
        for done in itertools.count():
            spent = (self._run.progress(self._steps) - began) / max(min(share, 1 - began), 1e-9)
            if (cooled := max(done / slices, spent)) >= 1 or self._stopped():
                return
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

    def _stopped(self) -> bool:
        return self._run.should_stop(self._steps)

    def _advance(self) -> None:
        run, ledger = self._run, self._walk.ledger
        steps = self._walk.pace if run.iterations is None else min(self._walk.pace, 1 + run.iterations // 200)
        self._walk.advance(steps)
        self._steps += steps
        if run.due() or all(ledger["best"] <= ledger["floor"]):
            self._offer()

    def _offer(self) -> None:
        """Offer the walk's best plan, unless it is known to be no better than the run's."""
        ledger, best = self._walk.ledger, self._run.best
        if (totals := ledger["best"].tolist()) == self._offered:
            return
        self._offered, objectives = totals, self._run.task.objectives
        if best is not None and best.evaluation.valid:
            known = [objective.loss(best.evaluation.metrics[objective.name]) for objective in objectives]
            if totals[HARD] or [each.loss(total) for each, total in zip(objectives, totals[1:], strict=False)] >= known:
                return
        self._run.offer(self._walk.best_plan())
