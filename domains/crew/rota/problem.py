"""A rotating workforce and its rules."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from planloom.core import (
    Clause,
    Encoding,
    Model,
    Plan,
    Problem,
    Requirement,
    Rule,
    Task,
    Turn,
    View,
    Violation,
    total,
)
from planloom.core.words import plural
from planloom.domains.crew.cycles import PLAN_COLUMNS, Cycle, OneRowEachDay, lay_out, place, weeks
from planloom.domains.crew.depot import OFF
from planloom.domains.crew.encoding import Ring

GROUP = "1"


class Rota(Problem):
    """`runs` has the shortest and longest run of each shift and of OFF; `work` has those of any work."""

    plan_columns = PLAN_COLUMNS
    key_columns = ("group", "day")

    def __init__(
        self,
        week: int,
        people: int,
        demand: Mapping[str, Sequence[int]],
        runs: Mapping[str, tuple[int, int]],
        work: tuple[int, int],
        forbidden: Sequence[tuple[str, ...]],
    ) -> None:
        self.week, self.people, self.days = week, people, week * people
        self.demand, self.runs, self.work, self.forbidden = demand, runs, work, forbidden

    def rules(self) -> Iterable[Rule]:
        return RULES

    def arrange(self, plan: Plan) -> RotaCycle:
        cells, faults = lay_out(plan, {GROUP: self.days}, self.runs)
        return RotaCycle(cells[GROUP], faults)

    def encode(self, model: Model) -> RotaModel:
        return RotaModel(model, self)

    def known_values(self, column: str) -> Iterable[Any]:
        return [GROUP] if column == "group" else range(1, self.days + 1) if column == "day" else self.runs

    def impossibilities(self, task: Task) -> Iterator[Sequence[Clause]]:
        for weekday in range(self.week):
            if (needed := sum(wanted[weekday] for wanted in self.demand.values())) > self.people:
                yield [Clause("demand", f"Weekday {weekday + 1} needs {needed} people, and there are {self.people}")]

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        return [[Turn("flow", 0.5), Turn("cpsat")]] if task.baseline is None and not task.claims else [[Turn("cpsat")]]

    def views(self, plan: Plan) -> Sequence[View]:
        title = f"Rotation for {self.people} people"
        return [weeks(self.arrange(plan), title, lambda text: ("quiet" if text == OFF else text, ""), self.week)]


class RotaCycle(Cycle):
    def __init__(self, cells: Sequence[str | None], faults: Sequence[Violation]) -> None:
        super().__init__(GROUP, cells)
        self.faults = faults


class RotaModel(Encoding):
    def __init__(self, model: Model, rota: Rota) -> None:
        super().__init__(model)
        self.cells = Ring(self.choose({name: (GROUP, day + 1, name) for name in rota.runs}) for day in range(rota.days))


class Demand(Rule):
    name = "demand"
    description = "Each shift has exactly its number of people on each weekday"

    def check(self, problem: Rota, schedule: RotaCycle) -> Iterator[Violation]:
        for shift, wanted in problem.demand.items():
            for weekday, needed in enumerate(wanted):
                days = [day for day in schedule.days[weekday :: problem.week] if schedule.cell(day) == shift]
                if len(days) != needed:
                    message = f"Weekday {weekday + 1}: {len(days)} on shift {shift}; {needed} must be"
                    yield Violation(message, abs(len(days) - needed), schedule.rows(*days))

    def constrain(self, problem: Rota, encoding: RotaModel) -> Iterator[Requirement]:
        for shift, wanted in problem.demand.items():
            for weekday, needed in enumerate(wanted):
                people = total(encoding.cells[day] == shift for day in range(weekday, problem.days, problem.week))
                yield Requirement(f"Weekday {weekday + 1} has {needed} on shift {shift}", people == needed)


class RunLengths(Rule):
    """A run is too short by the days that it lacks, and too long by the days that it has over."""

    @abstractmethod
    def kinds(self, rota: Rota) -> Iterable[tuple[str, Collection[str], tuple[int, int]]]:
        """For each kind of run: its words, the cells that it is made of, and its shortest and longest length."""

    def check(self, problem: Rota, schedule: RotaCycle) -> Iterator[Violation]:
        for words, members, (shortest, longest) in self.kinds(problem):
            inside = [cell in members for cell in schedule.cells]
            for run in schedule.runs(inside.__getitem__):
                amount = schedule.excess(run, longest) if len(run) > longest else shortest - len(run)
                if amount > 0:
                    found = f"{plural(len(run), 'day')} {words} in a row"
                    message = f"{schedule.place(run[0])}: {found}; {shortest} to {longest} are allowed"
                    yield Violation(message, amount, schedule.rows(*run))

    def constrain(self, problem: Rota, encoding: RotaModel) -> Iterator[Requirement]:
        for words, members, (shortest, longest) in self.kinds(problem):
            inside = Ring(cell.among(members) for cell in encoding.cells)
            if shortest > problem.days:
                lacking = shortest - problem.days
                yield Requirement(f"Not every day is {words}", (lacking * inside[0] <= 0).only_if(*inside))
            for first in range(problem.days):
                too_long = total(inside[day] for day in range(first, first + longest + 1)) <= longest
                too_short = (
                    ((shortest - length) * ~inside[first + length] <= 0).only_if(
                        ~inside[first - 1], *(inside[day] for day in range(first, first + length))
                    )
                    for length in range(1, min(shortest, problem.days))
                )
                message = f"{place(GROUP, first)}: a run of days {words} from here lasts {shortest} to {longest}"
                yield Requirement(message, *too_short, *[too_long] * (longest < problem.days))


class ShiftRuns(RunLengths):
    name = "shift_runs"
    description = "The shortest and longest run of each shift, and of days off"

    def kinds(self, rota: Rota) -> Iterable[tuple[str, Collection[str], tuple[int, int]]]:
        return [("off" if name == OFF else f"on shift {name}", [name], limits) for name, limits in rota.runs.items()]


class WorkRuns(RunLengths):
    name = "work_runs"
    description = "The shortest and longest run of working days"

    def kinds(self, rota: Rota) -> Iterable[tuple[str, Collection[str], tuple[int, int]]]:
        return [("at work", rota.demand.keys(), rota.work)]


class Sequences(Rule):
    name = "sequences"
    description = "No forbidden sequence of shifts and days off"

    def check(self, problem: Rota, schedule: RotaCycle) -> Iterator[Violation]:
        for sequence in problem.forbidden:
            for first in schedule.days:
                if all(schedule.cell(day) == name for day, name in enumerate(sequence, first)):
                    rows = schedule.rows(*range(first, first + len(sequence)))
                    yield Violation(
                        f"{schedule.place(first)}: the sequence {' '.join(sequence)} is forbidden", rows=rows
                    )

    def constrain(self, problem: Rota, encoding: RotaModel) -> Iterator[Requirement]:
        for sequence in problem.forbidden:
            for first in range(problem.days):
                matched = total(encoding.cells[day] == name for day, name in enumerate(sequence, first))
                yield Requirement(f"{place(GROUP, first)} does not start {' '.join(sequence)}", matched < len(sequence))


RULES = (OneRowEachDay(), Demand(), ShiftRuns(), WorkRuns(), Sequences())
