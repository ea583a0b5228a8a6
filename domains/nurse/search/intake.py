"""Sorting a task's rules into what the arrays can hold, and what is left to the ledger.

Whose rule it is makes no difference. Totals, and linear constraints on cells, become bounded sums. Runs and patterns
go to a person's automaton.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any

import attrs

from planloom.core import CHANGES, Linear, Remainder, Requirement, Rule, Stopped, Task
from planloom.core import Pattern as RowPattern
from planloom.core.forms import Form, Measure, Pattern, Runs, Tally, Total
from planloom.core.rules.remainder import forms_of
from planloom.core.rules.statement import statement_of
from planloom.domains.nurse.limits import Bounds, Count, Fairness, WeekendLimit, Weight
from planloom.domains.nurse.rules.counting import Counts, Weekends
from planloom.domains.nurse.rules.sharing import Fair
from planloom.domains.nurse.search.automata import PatternCost, RunCost
from planloom.domains.nurse.search.counters import Bounded, Term
from planloom.domains.nurse.search.dated import Occurrence, Quota
from planloom.domains.nurse.search.linearising import Lineariser
from planloom.domains.nurse.ward import StaffLine, Ward

# A pattern that is counted in more windows than this at once would need too many states.
MOST_OPEN_WINDOWS = 2


class Intake:
    """Weights are the task's, and None is hard. `runs`, `patterns` and `quotas` are by person. Without `dated`,
    patterns that do not recur each week are left over too."""

    def __init__(self, task: Task, ward: Ward, dated: bool, should_stop: Callable[[], bool]) -> None:
        self._task, self._ward, self._dated = task, ward, dated
        self.sums, self.shares, self.step_costs = list[Bounded](), list[Fairness](), set[int]()
        self.runs = [list[RunCost]() for _ in ward.people]
        self.patterns = [list[PatternCost]() for _ in ward.people]
        self.quotas = [list[Quota]() for _ in ward.people]
        self._costed = any(objective.name != CHANGES for objective in task.objectives)
        self._shifts = cache(lambda amounts: frozenset(shift for shift, amount in enumerate(amounts) if amount))
        self._left: list[Rule] = []
        for rule in task.rules:
            if should_stop():
                raise Stopped
            if not rule.structural:
                self._take_rule(rule)
        self.sums += [Bounded([_selected(ward, each)], Bounds(lower=1)) for each in task.required]
        self.sums += [Bounded([_selected(ward, each)], Bounds(upper=0)) for each in task.forbidden]

    @property
    def remainder(self) -> Remainder:
        return attrs.evolve(Remainder.of(self._task, (), [CHANGES], keeps=lambda claim: True), rules=self._left)

    def _weight(self, rule: Rule, own: Weight) -> Weight:
        """Soft limits weigh nothing unless the cost is an objective."""
        weight = self._task.weight(rule, own)
        return weight if self._costed or weight is None else 0

    def _take_rule(self, rule: Rule) -> None:
        if isinstance(rule, Counts | Weekends | Fair):
            for limit in self._ward.limits[rule.name]:
                self._take_limit(rule, limit)
        elif (forms := forms_of(rule, self._task.problem)) is None:
            self._take_requirements(rule)
        elif left := [form for form in forms if not self._takes_form(form, self._weight(rule, form.weight))]:
            self._left.append(_LeftOver(rule, forms=left))
            self.step_costs.update(filter(None, (self._weight(rule, form.weight) for form in left)))

    def _take_limit(self, rule: Rule, limit: Count | WeekendLimit | Fairness) -> None:
        if isinstance(limit, Fairness):
            if (weight := self._weight(rule, limit.weight)) != 0:
                self.shares.append(attrs.evolve(limit, weight=weight))
                self.step_costs.add((weight or 0) * max(limit.measure.amounts))
            return
        bounds = limit.bounds
        if not self._costed or rule.name in self._task.weights:
            bounds = attrs.evolve(bounds, under=self._weight(rule, bounds.under), over=self._weight(rule, bounds.over))
        if isinstance(limit, Count):
            self.sums.append(Bounded([Term(limit.who.members, limit.days, limit.measure.amounts)], bounds))
        else:
            days = tuple(day for weekend in limit.weekends for day in self._ward.weekends[weekend])
            term = Term((limit.person,), days, (0,) * len(self._ward.shifts))
            self.sums.append(Bounded([term], bounds, limit.carried, weekend=1))

    def _takes_form(self, form: Form, weight: Weight) -> bool:
        if weight == 0:
            return True
        people = [line.person for line in form.lines if isinstance(line, StaffLine)]
        if len(people) < len(form.lines):
            return False
        if isinstance(form, Total) and not form.once:
            bounds = Bounds(form.lower, form.upper, weight, weight)
            self.sums += [_total(form, tuple(people), window, bounds) for window in form.stretches]
            return True
        if isinstance(form, Runs):
            return self._takes_runs(form, people[0], weight)
        if isinstance(form, Pattern):
            return self._takes_weekly(form, people[0], weight) or self._takes_quota(form, [form], people, weight)
        return isinstance(form, Tally) and not form.once and self._takes_quota(form, form.forms, people, weight)

    def _takes_runs(self, form: Runs, person: int, weight: Weight) -> bool:
        if form.cuts or len(form.kind.tables) > 1 or (form.once and form.upper is not None):
            return False
        shifts, history = self._shifts(form.kind.tables[0]), form.line.history
        begun = next((back for back, shift in enumerate(reversed(history)) if shift not in shifts), len(history))
        longest = None if form.upper is None or form.upper >= begun + form.line.size else form.upper
        if longest is not None or (form.lower or 0) > 1:
            edges = form.open_start, form.open_end
            self.runs[person].append(RunCost(shifts, form.lower or 0, longest, weight, form.once, *edges))
        return True

    def _takes_weekly(self, form: Pattern, person: int, weight: Weight) -> bool:
        weekday, weekdays = self._ward.horizon.weekday, None
        if any(len(kind.tables) > 1 for _, kind in form.kinds):
            return False
        if form.starts is not None:
            weekdays = frozenset(map(weekday, firsts := form.firsts))
            if sorted(firsts) != [day for day in attrs.evolve(form, starts=None).firsts if weekday(day) in weekdays]:
                return False
        self.patterns[person].append(PatternCost(tuple(self._step(each, 0) for each in form.steps), weight, weekdays))
        return True

    def _step(self, kind: Measure | None, day: int) -> frozenset[int]:
        return self._ward.all_shifts if kind is None else self._shifts(kind.at(day))

    def _takes_quota(self, form: Pattern | Tally, counted: Sequence[Form], people: list[int], weight: Weight) -> bool:
        patterns = [each for each in counted if isinstance(each, Pattern)]
        if not self._dated or len(people) > 1 or len(patterns) < len(counted):
            return False
        line = form.lines[0]
        windows = form.stretches if isinstance(form, Tally) else [range(line.first, line.size)]
        if sum(map(len, windows)) > MOST_OPEN_WINDOWS * (line.size - line.first):
            return False
        found = [
            (first, each) for pattern in patterns for first in pattern.firsts for each in self._rest_of(pattern, first)
        ]
        carried = form.carried if isinstance(form, Tally) else 0
        lower, upper = (None if bound is None else bound - carried for bound in (form.lower, form.upper))
        for window in windows:
            if inside := tuple(each for first, each in found if first in window):
                self.quotas[people[0]].append(Quota(inside, lower or 0, upper, weight))
        return True

    def _rest_of(self, pattern: Pattern, first: int) -> Iterator[Occurrence]:
        """What is left of it inside the roster, if the history allows it at all."""
        steps = {day: self._step(kind, day) for day, kind in enumerate(pattern.steps, first)}
        if all(pattern.line.history[day] in steps.pop(day) for day in range(first, 0)):
            yield max(first, 0), tuple(steps.values())

    def _take_requirements(self, rule: Rule) -> None:
        statement, left = statement_of(self._task.problem), []
        with statement.lock:
            encoding: Any = statement.encoding
            cells = {cell: (person, day) for person, row in enumerate(encoding.cells) for day, cell in enumerate(row)}
            codes = [encoding.cells[0][0].code(name) for name in self._ward.shift_names]
            requirements = statement.requirements(rule)
            lineariser = Lineariser(encoding.model, cells)
            for requirement in requirements:
                weight, others = self._weight(rule, requirement.weight), []
                for constraint in requirement.constraints if weight != 0 else ():
                    if (linears := lineariser.linears(constraint, weight is None)) is not None:
                        self.sums += [_linear(each, cells, codes, weight) for each in linears]
                    else:
                        others.append(constraint)
                        self.step_costs.add(weight or 0)
                left += [Requirement(requirement.message, *others, weight=requirement.weight)] if others else []
        self._left += [_LeftOver(rule, requirements=left)] if left else []


def needs_ledger(foreign: Remainder) -> bool:
    """Whether plugins' rules, the tables' counted patterns, objectives or claims leave something to it."""
    task: Any = foreign.task
    counted = any(isinstance(form, Tally) for form in task.problem.ward.limits["patterns"])
    rules = (*foreign.rules, *(rule for rule in task.rules if counted and rule.name == "patterns"))
    rest = attrs.evolve(task, rules=rules, claims=tuple(foreign.claims))
    return bool(Intake(rest, task.problem.ward, True, lambda: False).remainder)


class _LeftOver(Rule):
    """The part of a rule that the arrays cannot hold."""

    def __init__(self, rule: Rule, forms: Sequence[Form] = (), requirements: Sequence[Requirement] = ()) -> None:
        self.name, self.weight, self._forms, self._requirements = rule.name, rule.weight, forms, requirements

    def forms(self, problem: Any) -> Iterable[Form]:
        return self._forms or super().forms(problem)

    def constrain(self, problem: Any, encoding: Any) -> Iterable[Requirement]:
        return self._requirements or super().constrain(problem, encoding)


def _total(form: Total, people: tuple[int, ...], window: Sequence[int], bounds: Bounds) -> Bounded:
    measure, size = form.measure, form.lines[0].size
    if (
        len(measure.tables) == 1
        and not measure.overhang
        and isinstance(window, range)
        and 0 <= window[0] <= window[-1] < size
    ):
        return Bounded([Term(people, window, measure.tables[0])], bounds, form.carried)
    by_amounts, carried = defaultdict[tuple[int, ...], list[int]](list), form.carried
    for line in form.lines:
        carried += sum(
            each.at(day)[line.history[day]] for each, days in form.parts(line, window) for day in days if day < 0
        )
    by_day: dict[int, tuple[int, ...]] = {}
    for each, days in form.parts(form.lines[0], window):
        for day in (day for day in days if day >= 0):
            by_day[day] = (
                tuple(map(sum, zip(by_day[day], each.at(day), strict=True))) if day in by_day else each.at(day)
            )
    for day, amounts in sorted(by_day.items()):
        by_amounts[amounts].append(day)
    return Bounded([Term(people, tuple(days), amounts) for amounts, days in by_amounts.items()], bounds, carried)


def _linear(linear: Linear, cells: dict[Any, tuple[int, int]], codes: Sequence[int], weight: Weight) -> Bounded:
    """Each cell's amounts are lowered so that a day off, or for one person the least, adds nothing."""
    people, constant = defaultdict[tuple[int, tuple[int, ...]], list[int]](list), linear.sum.constant
    alone = len({cells[cell][0] for cell in linear.sum.variables}) == 1
    for cell in linear.sum.variables:
        amounts = [linear.sum.term(cell, code) for code in codes]
        constant += (base := min(amounts) if alone else amounts[0])
        people[cells[cell][1], tuple(amount - base for amount in amounts)].append(cells[cell][0])
    terms = [Term(tuple(sorted(members)), (day,), amounts) for (day, amounts), members in people.items()]
    return Bounded(terms, Bounds(linear.lower, linear.upper, weight, weight), constant)


def _selected(ward: Ward, pattern: RowPattern) -> Term:
    """The people and the days that a claim speaks of, and 1 for each of its shifts."""

    def numbers(column: int, known: dict[Any, int]) -> tuple[int, ...]:
        accepted = pattern.accepted[column]
        names = accepted if isinstance(accepted, frozenset) else known
        return tuple(sorted(known[name] for name in names if name in known and pattern.accepts(column, name)))

    amounts = tuple(int(pattern.accepts(2, shift.name)) for shift in ward.shifts)
    return Term(numbers(0, ward.person_numbers), numbers(1, ward.horizon.by_label), amounts)
