"""How the search for a school mends, cools and reheats."""

import itertools
import math

from planloom.core import CHANGES, Aim, Driver, Found, Plan
from planloom.core.ledger import grow
from planloom.domains.timetable.common import COST
from planloom.domains.timetable.school.counting import sure_cost
from planloom.domains.timetable.school.search.layout import Layout
from planloom.domains.timetable.school.search.network import HARD, IGNORED
from planloom.domains.timetable.school.search.walk import Walk

# The moves of one slice.
PACE = 10_000
# Short coolings give an early plan and end easy runs: the slices of each, and the most it may take of the budget.
TRIALS = ((30, 0.02), (200, 0.07))
# The share of a cooling that is spent above the second of its temperatures.
HOT_SHARE = 0.12
# The second and the last temperature, as shares of a large and of a small step in the objective.
WARM, COLD = 0.3, 0.11
CHANGE_TEMPERATURES = (0.7, 0.6, 0.2)
FIRST_REPAIR_SLICES = 8.0
# In a repair, an open first objective gets this many times the slices of a later one.
FIRST_TO_LATER = 4
# The price of a hard violation in temperatures, before what the objectives and its own history add.
HARD_SCALE = 4.0
LAST_WISHES = 3
# What steers the search while it mends, and while it improves; and what a slice leaves of the weights' growth.
MENDING = {"round": 50, "boost": 0.1, "growth": 0.0, "kempe": 0.3, "focus": 0.8, "insist": -1}
MENDING_FADE = 0.98
IMPROVING = {"round": 500, "boost": 0.02, "growth": 0.02, "kempe": 0.5, "focus": 0.25}
IMPROVING_FADE, VALID_FADE = 0.99, 0.9
INSISTING = {"round": 50, "boost": 0.13, "growth": 0.0, "focus": 0.9, "wish_focus": 0.6, "insist": 10**6, "slack": 0}
INSISTING_FADE = 0.9
# The slices and the share of the budget for a first try at insisting, and what is left to cooling if that went well.
INSISTING_TRIAL, COOLING_SHARE = (200, 0.1), 0.4
# While it mends, the price of a breach rises from the first to the second again and again, over so many slices.
MENDING_SCALES, MENDING_CYCLE = (5.5, 9.0), 40
# Broken rules grow dearer all the time, so breaches that last so many slices are a trap. Each new start waits longer.
TRAPPED_SLICES = 150
# In a repair, a change has this price at first, and each slice without a valid plan leaves this share of it.
FIRST_CHANGE_SCALE, PATIENCE = 3.0, 0.98


def _temperature(temperatures: tuple[float, float, float], cooled: float) -> float:
    hot, warm, cold = temperatures
    if cooled < HOT_SHARE:
        return hot * math.pow(warm / hot, cooled / HOT_SHARE)
    return warm * math.pow(cold / warm, (cooled - HOT_SHARE) / (1 - HOT_SHARE))


class Annealer:
    """One iteration is one move tried."""

    def __init__(self, driver: Driver, layout: Layout) -> None:
        self._driver, self._run, self._levels = driver, driver.run, layout.levels
        self._walk = walk = Walk(layout, driver.run.seed)
        self._spent, self._slices = dict.fromkeys(self._levels, 0.0), dict.fromkeys(self._levels, FIRST_REPAIR_SLICES)
        self._start, self._restarts, self._size = self._run.candidate, False, len(walk.net.pieces)
        limits, task = walk.net.limits, self._run.task
        weights = limits["weight"][limits["level"] == self._levels[COST]].tolist()
        weights += [weight for rule in layout.books.remainder.rules if (weight := task.weight(rule))]
        self._weights = min(weights, default=1), max(weights, default=1)
        if self._size:
            walk.start(self._start or task.problem.plan(()))
        if task.baseline is not None and self._levels[CHANGES] == 1:
            old = (layout.school.booking(row) for row in task.baseline)
            lost = sum(isinstance(each, str) or not layout.numbers.choices.is_open(each) for each in old)
            self._run.prove_bound(CHANGES, lost)
        if self._levels[COST] == 1 and task.objectives:
            sure = driver.run.shared(sure_cost, lambda: sure_cost(task, layout.numbers.choices))
            self._run.prove_bound(COST, sure / task.problem.penalty_scale)

    def best_mark(self) -> object:
        """A plan that breaks a rule is not offered once the run has one that does not."""
        best, excess = self._run.best, int(self._walk.control["best_excess"])
        if self._size and excess and best is not None and best.evaluation.valid:
            return None
        return excess, self._walk.totals["best"].tolist()

    def best_plan(self) -> Plan:
        return self._walk.plan()

    def take_up(self, found: Found) -> None:
        self._restarts |= found.evaluation.valid and found.plan is not self._start

    def pursue(self, aim: Aim) -> bool:
        if not self._size:
            return True
        task = self._run.task
        if aim.mending and self._walk.totals[HARD]["best"]:
            self._mend()
        elif task.baseline is not None or task.limits or len(task.objectives) > 1:
            self._take_turn(aim)
        elif aim.mending:
            return True
        else:
            self._restart()
            self._improve(aim.place)
        return False

    def _improve(self, place: int) -> None:
        """Insisting suits a school in which nearly all wishes can be met, and cooling one in which they compete."""
        insisted = self._insist(place, *INSISTING_TRIAL)
        for slices, share in TRIALS:
            self._cool(place, slices, share, cold_share=0.4)
        if insisted <= self._walk.totals[place + 1]["total"]:
            self._cool(place, math.inf, COOLING_SHARE)
            self._restarts = True
            self._driver.offer()
            self._restart()
            self._insist(place, math.inf, 1.0)
        else:
            self._cool(place, math.inf, 1.0)

    def _insist(self, place: int, slices: float, share: float) -> int:
        """Stay cold, and have unmet wishes grow dearer until they push their way in. Returns the best total so far."""
        for _ in self._driver.cooling(slices, share):
            self._set_scales(place, 1.0)
            self._steer(**INSISTING)
            self._advance(INSISTING_FADE)
        self._walk.fade(0)
        return int(self._walk.totals[place + 1]["best"])

    def _mend(self) -> None:
        """Any plan that breaks no hard rule, with the wishes ignored. In a repair, changes count less and less."""
        walk, (low, high) = self._walk, MENDING_SCALES
        walk.totals["scale"] = walk.totals["strain"] = 0
        self._steer(**MENDING, wish_focus=0.3 * (self._run.task.baseline is not None))
        breaches, since, patience = 0, 0, TRAPPED_SLICES
        for slices in itertools.count():
            if not (walk.totals[HARD]["best"] and self._driver.goes_on()):
                break
            change = FIRST_CHANGE_SCALE * PATIENCE**slices * (self._run.task.baseline is not None)
            walk.totals[self._levels[CHANGES]]["scale"] = change
            self._steer(hard_scale=high - (high - low) * (-slices % MENDING_CYCLE) / MENDING_CYCLE, slack=change)
            self._advance(MENDING_FADE)
            if (best := self._run.best) and best.evaluation.valid:
                break
            if walk.totals[HARD]["total"] != breaches:
                breaches, since = walk.totals[HARD]["total"], slices
            elif slices - since == patience:
                walk.start(self._run.task.baseline or self._run.task.problem.plan(()))
                since, patience = slices, 2 * patience

    def _take_turn(self, aim: Aim) -> None:
        """Ever longer coolings from the best plan."""
        names = list(self._levels)
        focus = names[aim.place]
        if aim.waiting and FIRST_TO_LATER * self._spent[focus] >= self._spent[names[0]]:
            return
        self._restart()
        self._cool(aim.place, self._slices[focus], 0.5)
        self._spent[focus] += self._slices[focus]
        self._slices[focus] *= 1.1 if not aim.mending and focus == CHANGES else 2
        self._restarts = not aim.mending

    def _restart(self) -> None:
        if self._restarts and (plan := self._run.candidate) is not None:
            self._walk.start(plan)
        self._restarts = False

    def _cool(self, place: int, slices: float, share: float, cold_share: float = 0.0) -> None:
        """Cool for so many slices or that share of the budget. The last `cold_share` of it is spent at the end."""
        for cooled in self._driver.cooling(slices, share):
            self._set_scales(place, min(1.0, cooled / (1 - cold_share)))
            self._advance(IMPROVING_FADE if self._walk.totals[HARD]["total"] else VALID_FADE)

    def _steps(self, name: str) -> tuple[float, float]:
        """A small and a large change in an objective. For a plugin's metric, they follow from the moves so far."""
        if name in (COST, CHANGES):
            return self._weights if name == COST else (1, 1)
        total = self._walk.totals[self._levels[name]]
        usual = max(1.0, total["swing"] / max(total["swings"], 1))
        return max(1.0, usual / 4), usual

    def _set_scales(self, place: int, cooled: float) -> None:
        """The objective in focus follows its temperature. One before it all but holds, and one after breaks ties."""
        totals, focus = self._walk.totals, list(self._levels)[place]
        small, large = self._steps(focus)
        warm = WARM * min(large, 10 * small)
        temperatures = CHANGE_TEMPERATURES if focus == CHANGES else (max(2 * warm, 0.2 * large), warm, COLD * small)
        scale, pull = 1 / _temperature(temperatures, cooled), 0.0
        for name, level in self._levels.items():
            least, most = self._steps(name)
            own = (
                scale
                if name == focus
                else (20 + 10 * scale * large) / least
                if level <= place
                else 0.1 * scale * small / most
            )
            totals[level]["scale"] = own = own * (totals[level]["floor"] != IGNORED)
            totals[level]["strain"] = (HARD_SCALE + 2 * own * most) / least
            pull = max(pull, own * least * (2 if name == CHANGES else 1.5))
        repairing = self._run.task.baseline is not None
        self._steer(
            **IMPROVING | ({"focus": 0.5} if repairing else {}),
            # A limit that the objectives pay to break gets dearer and dearer, until it holds.
            hard_scale=HARD_SCALE + pull,
            slack=pull,
            wish_focus=0.7 if repairing else 0.2,
            insist=-1 if repairing or focus != COST else LAST_WISHES,
        )

    def _steer(self, **values: float) -> None:
        for name, value in values.items():
            self._walk.control[name] = value

    def _advance(self, fade: float) -> None:
        run, walk = self._run, self._walk
        steps = PACE if run.iterations is None else min(PACE, 1 + run.iterations // 200)
        walk.advance(steps)
        walk.fade(fade)
        if walk.books.ledger is not None:
            grow(walk.books.ledger, 0.5)
            if walk.books.debug:
                walk.books.verify(walk.plan(best=False))
        self._driver.count(steps)
        if not walk.control["best_excess"] and all(walk.totals["best"] <= walk.totals["floor"]):
            self._driver.offer()
