"""From a search that mends faults to one that improves objectives: each valid plan sets a cap for the next."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator

from planloom.core import Aim, Declined, Driver, Found, Objective, Plan, Run, drive
from planloom.domains.stock.fleet import Fleet
from planloom.domains.stock.problem import Circulation
from planloom.domains.stock.search.draft import Draft
from planloom.domains.stock.search.layout import UNLIMITED, wished_units

# Mends a draft slice by slice, yielding the iterations of each; it ends when it is stuck. It goes on from the draft's
# plan, or makes its own start if told to.
Mender = Callable[[Draft, bool], Iterator[int]]


def climb(run: Run, problem: Circulation, mend: Mender) -> None:
    options = problem.options(run.task)
    if not problem.network.shortages:
        drive(run, lambda driver: _Climb(driver, Draft(problem, run.task, run.seed), mend), workers=1)
    elif options.covered:
        run.offer(problem.first_plan())
    else:
        raise Declined("it gives every operation a unit, and there are too few units for that")
    if options.narrowing is None:
        run.prove_infeasible()


class _Climb:
    """While one objective is improved, those before it are held and those after it are free."""

    def __init__(self, driver: Driver, draft: Draft, mend: Mender) -> None:
        run = driver.run
        self._driver, self._run, self._draft, self._mend = driver, run, draft, mend
        self._objectives, self._attempts = run.task.objectives, 0
        self._floors = {each.name: self._floor(each.name) for each in (*run.task.limits, *self._objectives)}
        self._best: tuple[int, ...] | None = None
        self._best_units, self._least_trouble, self._plans_kept = draft.wished, UNLIMITED, 0
        self._within_reach = all(
            self._target(each) >= self._floors[each.name] and self._can_cap({each.name: self._target(each)})
            for each in run.task.limits
        )
        if self._within_reach:
            for objective in self._objectives:
                self._prove_floor(objective)
        elif draft.options.covered:
            run.prove_infeasible()

    def best_mark(self) -> object:
        return self._plans_kept or None

    def best_plan(self) -> Plan:
        return self._draft.plan(self._best_units)

    def take_up(self, found: Found) -> None:
        draft = self._draft
        if found.evaluation.valid and len(found.plan) == draft.nodes.workings:
            levels = (draft.level_of(each, found.evaluation.metrics[each.name]) for each in self._objectives)
            self._best = tuple(map(max, levels, map(self._target, self._objectives)))
            self._best_units = wished_units(draft.fleet, found.plan)

    def pursue(self, aim: Aim) -> bool:
        driver, draft = self._driver, self._draft
        if not self._within_reach:
            return True
        if self._best is not None:
            draft.load(self._best_units)
        elif not self._attempts:
            draft.load(wished_units(draft.fleet, self._run.candidate))
        if not self._cap(aim):
            return True
        afresh = self._best is None and bool(self._attempts or self._run.candidate is None)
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
        return draft.options.narrowing is None

    def _target(self, objective: Objective) -> int:
        return -UNLIMITED if objective.target is None else self._draft.level_of(objective, objective.target)

    def _keep(self) -> None:
        self._best_units, self._plans_kept = self._draft.units, self._plans_kept + 1

    def _cap(self, aim: Aim) -> bool:
        """Set the caps for the next plan; False if nothing is left to gain for the aim."""
        caps = {name: self._target(limit) for name, limit in aim.limits.items()}
        if self._best is not None:
            if aim.mending or aim.objective is None:
                return False
            level = self._best[aim.place]
            if level <= max(self._target(aim.objective), self._floors[aim.objective.name]):
                return False
            caps[aim.objective.name] = level - 1
        if possible := self._can_cap(caps):
            self._draft.cap(caps)
        return possible

    def _can_cap(self, levels: dict[str, int]) -> bool:
        return "return_days" not in levels or self._draft.can_return_by(levels["return_days"])

    def _floor(self, name: str) -> int:
        """A level that no plan with every working covered can beat."""
        fleet = self._draft.fleet
        if name == "km_spread":
            return int(sum(working.distance for working in fleet.workings) % len(fleet.units) > 0)
        if name == "spare_days":
            kept_away = self._run.task.rule_weights.get("restriction", 0) is None
            away = Counter(day for unit in fleet.units for day in unit.away)
            busy = ((max, sum)[kept_away]((away[day], _fewest_units(fleet, day))) for day in range(len(fleet.dates)))
            return sum(busy) - len(fleet.units) * len(fleet.dates)
        if name == "return_days":
            return bisect_left(range(len(fleet.dates)), True, key=self._draft.can_return_by)
        return 0

    def _prove_floor(self, objective: Objective) -> None:
        if self._draft.options.covered:
            scale = self._draft.fleet.steps_per_km if objective.name == "km_spread" else 1
            self._run.prove_bound(objective.name, objective.signed(self._floors[objective.name] / scale))


def _fewest_units(fleet: Fleet, day: int) -> int:
    """How many units a day's workings need: at each place, the most by which departures get ahead of arrivals."""
    events = [(w.departs, 1, w.origin) for w in fleet.by_day[day]]
    events += [(w.ready, -1, w.destination) for w in fleet.by_day[day]]
    ahead, most = Counter[str](), Counter[str]()
    for _, change, place in sorted(events):
        ahead[place] += change
        most[place] = max(most[place], ahead[place])
    return most.total()
