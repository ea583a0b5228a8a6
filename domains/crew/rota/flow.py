"""The `flow` backend: count how often the cycle takes each legal step, then join the steps into one tour.

The integer program has a variable for each step between situations, so its size does not grow with the staff.
"""

import importlib
import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from planloom.core import Backend, Declined, Registry, Run, Task
from planloom.domains.crew.depot import OFF
from planloom.domains.crew.rota.problem import GROUP, RULES, Rota

MOST_STEPS = 100_000


class Situation(NamedTuple):
    """What the rules need to know at the end of a day."""

    weekday: int
    previous: str
    cell: str
    run: int
    work_run: int


Step = tuple[Situation, Situation]


class Flow(Backend):
    name = "flow"
    description = "Rotating-workforce files as an integer flow"
    domain = "crew"

    def declines(self, task: Task) -> str | None:
        if not isinstance(task.problem, Rota):
            return "a depot: it takes rotating-workforce files"
        eased = next((rule.name for rule in RULES if task.rule_weights.get(rule.name, 0) is not None), None)
        return f"the rule '{eased}' unless it is hard" if eased else task.beyond([rule.name for rule in RULES], ())

    def prepare(self, task: Task, registry: Registry) -> None:
        importlib.import_module("highspy")

    def search(self, run: Run) -> None:
        rota = run.task.problem
        assert isinstance(rota, Rota)
        steps = _steps(rota)
        random.Random(run.seed).shuffle(steps)
        program = _Program(rota, steps)
        while not run.should_stop() and (counts := program.solve(run)):
            tour = _tour(counts)
            if len(tour) == rota.days:
                run.offer(rota.plan((GROUP, day + 1, situation.cell) for day, situation in enumerate(tour)))
                return
            program.require_one_piece()


def _successors(rota: Rota, now: Situation) -> Iterator[Situation]:
    for cell, (_, longest) in rota.runs.items():
        run, work_run = now.run + 1 if cell == now.cell else 1, 0 if cell == OFF else now.work_run + 1
        too_short = (cell != now.cell and now.run < rota.runs[now.cell][0]) or (
            cell == OFF and 0 < now.work_run < rota.work[0]
        )
        forbidden = (now.cell, cell) in rota.forbidden or (now.previous, now.cell, cell) in rota.forbidden
        if not (too_short or forbidden or run > longest or work_run > rota.work[1]):
            # The day before matters only where it could begin a forbidden triple.
            matters = any(len(each) == 3 and each[:2] == (now.cell, cell) for each in rota.forbidden)
            yield Situation((now.weekday + 1) % rota.week, now.cell if matters else "", cell, run, work_run)


def _steps(rota: Rota) -> list[Step]:
    """Every legal step that can be reached from the end of some day's work."""
    endings = [
        Situation(day, "", shift, rota.runs[shift][1], rota.work[1])
        for day in range(rota.week)
        for shift in rota.demand
    ]
    seen, steps = dict.fromkeys(endings), []
    while endings:
        now = endings.pop()
        for following in _successors(rota, now):
            steps.append((now, following))
            if following not in seen:
                seen[following] = None
                endings.append(following)
        if len(steps) > MOST_STEPS:
            raise Declined("runs this long make too many situations to list")
    return steps


class _Program:
    def __init__(self, rota: Rota, steps: Iterable[Step]) -> None:
        import highspy

        self._highs = highs = highspy.Highs()
        highs.silent()
        self._days, self._optimal = rota.days, highspy.HighsModelStatus.kOptimal
        self._counts = {step: highs.addIntegral(0, rota.people) for step in steps}
        balance: dict[Situation, list[Any]] = defaultdict(list)
        arriving: dict[tuple[int, str], list[Any]] = defaultdict(list)
        for (now, following), count in self._counts.items():
            balance[now].append(-count)
            balance[following].append(count)
            arriving[following.weekday, following.cell].append(count)
        for terms in balance.values():
            highs.addConstr(highs.qsum(terms) == 0)
        for weekday in range(rota.week):
            wanted = {shift: demand[weekday] for shift, demand in rota.demand.items()}
            for cell, people in (wanted | {OFF: rota.people - sum(wanted.values())}).items():
                highs.addConstr(highs.qsum(arriving[weekday, cell]) == people)
        highs.HandleUserInterrupt = True

    def solve(self, run: Run) -> dict[Step, int] | None:
        highs = self._highs
        solving = highs.startSolve()
        while solving.is_alive():
            solving.join(0.01)
            if run.should_stop():
                highs.cancelSolve()
        if highs.getModelStatus() != self._optimal:
            return None
        values = highs.getSolution().col_value
        return {step: times for step, count in self._counts.items() if (times := round(values[count.index]))}

    def require_one_piece(self) -> None:
        """Send goods from one situation to all that are visited, along steps that are taken. This is added only when
        a flow has fallen apart, since most do not and it makes the program slower."""
        highs = self._highs
        surplus: dict[Situation, list[Any]] = defaultdict(list)
        for (now, following), count in self._counts.items():
            goods = highs.addVariable()
            highs.addConstr(goods <= self._days * count)
            surplus[now].append(-goods)
            surplus[following] += [goods, -count]
        sources = {now: highs.addBinary() for now in surplus if now.weekday == 0}
        highs.addConstr(highs.qsum(sources.values()) == 1)
        for now, terms in surplus.items():
            highs.addConstr(highs.qsum(terms) + self._days * sources.get(now, 0) == 0)


def _tour(counts: Mapping[Step, int]) -> list[Situation]:
    """A closed walk from the first weekday that takes every step it can reach as often as counted (Hierholzer)."""
    exits = defaultdict(list)
    for now, following in Counter(counts).elements():
        exits[now].append(following)
    path, tour = [next(now for now in exits if now.weekday == 0)], []
    while path:
        if exits[path[-1]]:
            path.append(exits[path[-1]].pop())
        else:
            tour.append(path.pop())
    return tour[:0:-1]
