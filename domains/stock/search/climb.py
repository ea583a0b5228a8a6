"""From a search that mends faults to one that improves objectives: each valid plan sets a cap for the next."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator

from planloom.core import Declined, Objective, Run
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
        _Climb(run, Draft(problem, run.task, run.seed), mend).search()
    elif options.covered:
        run.offer(problem.first_plan())
    else:
        raise Declined("it gives every operation a unit, and there are too few units for that")
    if options.narrowing is None:
        run.prove_infeasible()


class _Climb:
    """Objectives take turns. While one is improved, those before it are held and those after it are free."""

    def __init__(self, run: Run, draft: Draft, mend: Mender) -> None:
        self._run, self._draft, self._mend = run, draft, mend
        self._objectives, self._iterations, self._turn = run.task.objectives, 0, 0
        self._limits: dict[str, int] = {}
        for limit in run.task.limits:
            self._limits[limit.name] = min(self._target(limit), self._limits.get(limit.name, UNLIMITED))
        self._floors = {name: self._floor(name) for name in [*self._limits, *(each.name for each in self._objectives)]}
        self._best: tuple[int, ...] | None = None
        self._best_units, self._unoffered, self._least_trouble = draft.wished, False, UNLIMITED

    def search(self) -> None:
        run, draft = self._run, self._draft
        if any(level < self._floors[name] for name, level in self._limits.items()) or not self._can_cap(self._limits):
            if draft.options.covered:
                run.prove_infeasible()
            return
        for objective in self._objectives:
            self._prove_floor(objective)
        afresh = run.candidate is None
        draft.load(wished_units(draft.fleet, run.candidate))
        while not run.should_stop(self._iterations):
            self._adopt_best()
            if not self._aim():
                break
            self._attempt(afresh and self._best is None)
            afresh, self._turn = True, self._turn + 1
            if draft.options.narrowing is None:
                break  # one attempt is enough at a plan that can only be the least broken
        self._offer()

    def _attempt(self, afresh: bool) -> None:
        run, draft = self._run, self._draft
        for iterations in self._mend(draft, afresh):
            self._iterations += iterations
            if draft.is_whole and not (trouble := draft.trouble()):
                self._keep()
                if not self._aim():
                    return
            elif draft.is_whole and self._best is None and trouble < self._least_trouble:
                self._least_trouble, self._best_units, self._unoffered = trouble, draft.units, True
            # Checking a broken plan early on would only hold up a search that is about to succeed.
            if (self._best is not None or self._turn or run.progress(self._iterations) > 0.2) and run.due():
                self._offer()
            if run.should_stop(self._iterations):
                return

    def _offer(self) -> None:
        if self._unoffered:
            self._unoffered = False
            self._run.offer(self._draft.plan(self._best_units))

    def _target(self, objective: Objective) -> int:
        return -UNLIMITED if objective.target is None else self._draft.level_of(objective, objective.target)

    def _keep(self) -> None:
        self._best = tuple(max(self._draft.level(each.name), self._target(each)) for each in self._objectives)
        self._best_units, self._unoffered = self._draft.units, True

    def _adopt_best(self) -> None:
        """Go back to the best plan, which may be another backend's."""
        found, draft = self._run.best, self._draft
        if found and found.evaluation.valid and len(found.plan) == draft.nodes.workings:
            levels = (draft.level_of(each, found.evaluation.metrics[each.name]) for each in self._objectives)
            theirs = tuple(map(max, levels, map(self._target, self._objectives)))
            if self._best is None or theirs < self._best:
                self._best, self._best_units, self._unoffered = theirs, wished_units(draft.fleet, found.plan), False
        if self._best is not None:
            draft.load(self._best_units)

    def _aim(self) -> bool:
        """Set the caps for the next plan; False if nothing is left to improve."""
        if self._best is None:
            self._draft.cap(self._limits)
            return True
        choices, held = [], dict(self._limits)
        for position, (objective, level) in enumerate(zip(self._objectives, self._best, strict=True)):
            better = held | {objective.name: level - 1}
            is_open = level > max(self._target(objective), self._floors[objective.name])
            if is_open and position >= self._run.settled() and self._can_cap(better):
                choices.append(better)
            held[objective.name] = min(level, held.get(objective.name, level))
            self._can_cap(held)
        if choices:
            self._draft.cap(choices[self._turn % len(choices)])
        return bool(choices)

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
