"""The searches as the core's driver sees them. They only mend faults, so each valid plan sets a cap for the next."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from planloom.core import Aim, Declined, Driver, Found, Objective, Plan, Run, drive
from planloom.core.ledger import Books
from planloom.domains.stock.problem import FLOW_METRICS, METRICS, Circulation, remainder_of
from planloom.domains.stock.search.arrays import UNLIMITED
from planloom.domains.stock.search.draft import Draft, Holders
from planloom.domains.stock.search.floors import floor_of

if TYPE_CHECKING:  # it loads the flow solver, which most inputs do not need
    from planloom.domains.stock.bounds import Bounds

# Mends a draft slice by slice, yielding the iterations of each; it ends when it is stuck. It goes on from the draft's
# plan, or makes its own start if told to.
Mender = Callable[[Draft, bool], Iterator[int]]
# The share of the usual patience for a first plan with few units.
BRIEF = 0.2


def improve(run: Run, problem: Circulation, mend: Mender) -> None:
    task, options = run.task, problem.options(run.task)
    bounds = None
    if problem.is_linked(task) or not task.asked.isdisjoint(FLOW_METRICS):
        from planloom.domains.stock.bounds import Bounds

        bounds = Bounds(options, task.objectives)
    if not (options.is_short or (bounds and bounds.is_short)):
        books = run.shared(Books, lambda: Books(remainder_of(task), [problem.line], run.should_stop))
        drive(
            run, lambda driver: _Searcher(driver, Draft(problem, task, run.seed, books.copy()), mend, bounds), workers=1
        )
    elif options.covered:
        wished = problem.holders_of(task.baseline)
        run.offer(problem.plan_of(bounds.holders(wished=wished)) if bounds else problem.first_plan())
    else:
        raise Declined("it gives every operation a unit, and there are too few units for that")
    if options.narrowing is None or (options.covered and bounds and not bounds.leading):
        run.prove_infeasible()


class _Searcher:
    """While one objective is improved, those before it are held and those after it are free."""

    def __init__(self, driver: Driver, draft: Draft, mend: Mender, bounds: "Bounds | None") -> None:
        run = driver.run
        self._driver, self._run, self._draft, self._mend, self._bounds = driver, run, draft, mend, bounds
        self._objectives, self._attempts = run.task.objectives, 0
        # The ledger sees to the limits on other metrics.
        self._limits = [each for each in run.task.limits if each.name in METRICS]
        self._floors = {each.name: floor_of(each.name, draft, run.task) for each in (*self._limits, *self._objectives)}
        self._best: tuple[int, ...] | None = None
        self._best_units, self._least_trouble, self._plans_kept = draft.wished, UNLIMITED, 0
        self._is_hopeless = draft.options.narrowing is None or bool(bounds and not bounds.leading)
        self._within_reach = all(
            self._target(each) >= self._floor(each.name, {}) and self._can_cap({each.name: self._target(each)})
            for each in self._limits
        )
        if draft.options.covered and not self._within_reach:
            run.prove_infeasible()
        for each in self._objectives if draft.options.covered and self._within_reach else ():
            if each.name in METRICS:
                run.prove_bound(each.name, each.signed(self._floor(each.name, {}) / draft.scale(each.name)))

    def best_mark(self) -> object:
        return self._plans_kept or None

    def best_plan(self) -> Plan:
        return self._draft.plan(self._best_units)

    def take_up(self, found: Found) -> None:
        draft = self._draft
        if (
            found.evaluation.valid
            and (units := draft.holders_of(found.plan))[: draft.nodes.workings].min(initial=0) >= 0
        ):
            levels = (draft.level_of(each, found.evaluation.metrics[each.name]) for each in self._objectives)
            self._best, self._best_units = tuple(map(max, levels, map(self._target, self._objectives))), units

    def pursue(self, aim: Aim) -> bool:
        driver, draft = self._driver, self._draft
        if not self._within_reach:
            return True
        if self._bounds and draft.options.covered and self._run.task.baseline is None:
            self._bounds.prove(self._run)
        afresh = self._start(aim)
        if not self._cap(aim):
            return True
        self._attempts += 1
        for iterations in self._mend(draft, afresh):
            if draft.is_whole and not (trouble := draft.trouble()):
                self._best = tuple(max(draft.level(each.name), self._target(each)) for each in self._objectives)
                self._keep()
                if not self._cap(aim):
                    driver.count(iterations, offer=False)
                    return True
            elif draft.is_whole and self._best is None and trouble < self._least_trouble:
                self._least_trouble = trouble
                self._keep()
            # Checking a broken plan early on would only hold up a search that is about to succeed.
            driver.count(iterations, offer=self._best is not None or self._attempts > 1 or driver.progress() > 0.2)
            if not driver.goes_on():
                break
        # One attempt is enough at a plan that can only be the least broken.
        return self._is_hopeless

    def _start(self, aim: Aim) -> bool:
        """Load the plan to go on from, or return True if the search is to make its own start."""
        draft, candidate = self._draft, self._run.candidate
        from_flow = self._bounds is not None and self._run.task.baseline is None
        if self._best is not None:
            draft.load(self._flow_start(aim) if from_flow and self._is_flows_turn(aim) else self._best_units)
        elif not self._attempts and (candidate is not None or not from_flow):
            draft.load(draft.holders_of(candidate))
            return candidate is None
        elif not from_flow:
            return True
        elif self._attempts % 4 == 0:
            draft.load(self._flow_start(aim))
        return False

    def _is_flows_turn(self, aim: Aim) -> bool:
        """Near its bound, a metric of the flow is sooner reached by mending the flow's plan than from the best."""
        return aim.objective is not None and aim.objective.name in FLOW_METRICS and aim.round % 3 == 1

    def _flow_start(self, aim: Aim) -> Holders:
        assert self._bounds is not None
        name = aim.objective.name if aim.objective and not aim.mending else ""
        found = self._bounds.least(name, self._held(aim)) if name in FLOW_METRICS else None
        return np.array(self._bounds.holders(found[1] if found else None), np.int64)

    def _target(self, objective: Objective) -> int:
        return -UNLIMITED if objective.target is None else self._draft.level_of(objective, objective.target)

    def _keep(self) -> None:
        self._best_units, self._plans_kept = self._draft.units, self._plans_kept + 1

    def _held(self, aim: Aim) -> dict[str, int]:
        known = (*METRICS, *self._draft.books.goals)
        return {name: self._target(limit) for name, limit in aim.limits.items() if name in known}

    def _floor(self, name: str, caps: Mapping[str, int]) -> int:
        found = self._bounds.least(name, caps) if self._bounds and name in FLOW_METRICS else None
        return max(self._floors[name], found[0] if found else -UNLIMITED)

    def _cap(self, aim: Aim) -> bool:
        """Set the caps for the next plan; False if nothing is left to gain for the aim."""
        caps, objective, draft = self._held(aim), aim.objective, self._draft
        draft.patience = 1.0
        if self._best is not None:
            if aim.mending or objective is None:
                return False
            level = self._best[aim.place]
            if level <= max(self._target(objective), self._floor(objective.name, caps)):
                return False
            caps[objective.name] = level - 1
        elif objective and objective.name == "units_used" and not self._is_hopeless:
            # A first plan is tried with the fewest units, then with ever more: that is easier than taking them away.
            most = max(self._floor(objective.name, caps), self._target(objective)) + 2 ** min(self._attempts, 20) // 2
            if most < caps.get(objective.name, len(draft.fleet.units)):
                caps[objective.name], draft.patience = most, BRIEF
        if possible := self._can_cap(caps):
            draft.cap(caps)
        return possible

    def _can_cap(self, levels: dict[str, int]) -> bool:
        return "return_days" not in levels or self._draft.can_return_by(levels["return_days"])
