"""From a task, with its weights, claims and objectives, to a layout."""

import threading
import weakref
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from planloom.core import CHANGES, Declined, Pattern, Task
from planloom.domains.nurse.problem import Rostering
from planloom.domains.nurse.search.automata import Automaton, PatternCost, RowRules, RunCost
from planloom.domains.nurse.search.counters import CounterList
from planloom.domains.nurse.search.layout import Automata, Layout, Scale, Tables
from planloom.domains.nurse.ward import Bounds, Count, Fairness, RunLimit, Sequel, Ward, WeekendLimit

# Each level of importance outweighs the heaviest cost of the next by this much.
LEVEL = 32
MOST_ARCS = 50_000_000

_layouts: weakref.WeakKeyDictionary[Task, Layout] = weakref.WeakKeyDictionary()
_compiling = threading.Lock()


def layout_of(task: Task, should_stop: Callable[[], bool]) -> Layout:
    """The searches of one task share the work of compiling it."""
    with _compiling:
        if task not in _layouts:
            _layouts[task] = _compile(task, should_stop)
        return _layouts[task].copy()


def _compile(task: Task, should_stop: Callable[[], bool]) -> Layout:
    assert isinstance(task.problem, Rostering)
    ward, limits = task.problem.ward, list(_weighted_limits(task, task.problem.ward))
    scale = _scale(task, limits)
    counters = CounterList(ward, scale)
    for limit in limits:
        _count(counters, ward, limit)
    for pattern in task.required:
        counters.add(*_selected(ward, pattern), Bounds(lower=1))
    for pattern in task.forbidden:
        counters.add(*_selected(ward, pattern), Bounds(upper=0))
    for name, label, shift in task.baseline or ():
        place = ward.person_numbers.get(name), ward.horizon.by_label.get(label)
        if None not in place and shift in ward.shift_numbers:
            counters.cell_cost[place] += scale.change * (np.arange(len(ward.shifts)) != ward.shift_numbers[shift])
    automata, breadth = _automata(ward, _row_rules(ward, limits, scale.hard), should_stop)
    if breadth * ward.horizon.length * automata.target.shape[1] > MOST_ARCS:
        raise Declined("the rules on runs and patterns are too many to follow for so long")
    arrays, shares = counters.finish()
    return Layout(Tables(counters.cell_cost, automata, arrays), shares, scale, breadth)


def _weighted_limits(task: Task, ward: Ward) -> Iterator[Any]:
    """The limits in force, with the task's weights. Soft ones weigh nothing unless the cost is an objective."""
    costed = any(objective.name != CHANGES for objective in task.objectives)
    for rule in task.rules:

        def weight(own: int | None, name: str = rule.name) -> int | None:
            given = task.weights.get(name, own)
            return given if costed or given is None else 0

        for limit in ward.limits[rule.name]:
            if costed and rule.name not in task.weights:
                yield limit
            elif isinstance(limit, Sequel | Fairness):
                yield attrs.evolve(limit, weight=weight(limit.weight))
            else:
                bounds = attrs.evolve(limit.bounds, under=weight(limit.bounds.under), over=weight(limit.bounds.over))
                yield attrs.evolve(limit, bounds=bounds)


def _scale(task: Task, limits: list[Any]) -> Scale:
    costs = set()
    for limit in limits:
        weights = [limit.weight] if isinstance(limit, Sequel | Fairness) else [limit.bounds.under, limit.bounds.over]
        step = max(limit.measure.amounts) if isinstance(limit, Count | Fairness) and limit.measure.timed else 1
        costs.update([weight * step for weight in weights if weight and step])
    fine, coarse = min(costs, default=1), max(costs, default=1)
    names = [objective.name for objective in task.objectives]
    change = 0 if CHANGES not in names else coarse * LEVEL if names[0] == CHANGES else fine / LEVEL
    coarse = max(coarse, change)
    return Scale(fine, coarse, change, coarse * LEVEL * 2, coarse * LEVEL**2)


def _count(counters: CounterList, ward: Ward, limit: Any) -> None:
    if isinstance(limit, Count):
        bounds = limit.bounds
        if limit.carried:
            lower, upper = (None if each is None else each - limit.carried for each in (bounds.lower, bounds.upper))
            bounds = attrs.evolve(bounds, lower=lower, upper=upper)
        counters.add(limit.who.members, limit.days, limit.measure.amounts, bounds)
    elif isinstance(limit, WeekendLimit):
        days = tuple(day for weekend in limit.weekends for day in ward.weekends[weekend])
        counters.add((limit.person,), days, (0,) * len(ward.shifts), limit.bounds, weekend=1)
    elif isinstance(limit, Fairness) and limit.weight != 0:
        counters.add_share(limit.who.members, limit.days, limit.measure.amounts, limit.spread, limit.weight)


def _selected(ward: Ward, pattern: Pattern) -> tuple[tuple[int, ...], tuple[int, ...], tuple[int, ...]]:
    """The people and the days that a claim speaks of, and 1 for each of its shifts."""

    def numbers(column: int, known: dict[Any, int]) -> tuple[int, ...]:
        accepted = pattern.accepted[column]
        names = accepted if isinstance(accepted, frozenset) else known
        return tuple(sorted(known[name] for name in names if name in known and pattern.accepts(column, name)))

    amounts = tuple(int(pattern.accepts(2, shift.name)) for shift in ward.shifts)
    return numbers(0, ward.person_numbers), numbers(1, ward.horizon.by_label), amounts


def _row_rules(ward: Ward, limits: list[Any], hard: float) -> list[RowRules]:
    def cost(weight: int | None) -> float:
        return hard if weight is None else weight

    runs, patterns = [list[RunCost]() for _ in ward.people], [list[PatternCost]() for _ in ward.people]
    for limit in limits:
        if isinstance(limit, RunLimit):
            under, over = cost(limit.bounds.under), cost(limit.bounds.over)
            shortest, longest = limit.bounds.lower if under else 0, limit.bounds.upper if over else None
            run = RunCost(limit.measure.shifts, shortest or 0, longest, under, over, limit.open_start, limit.open_end)
            for person in limit.who.members:
                runs[person].append(run)
        elif isinstance(limit, Sequel) and limit.weight != 0:
            for person in limit.who.members:
                patterns[person].append(PatternCost(limit.steps, cost(limit.weight), limit.weekdays))
    counted = {limit.person for limit in limits if isinstance(limit, WeekendLimit)}
    return [RowRules(tuple(runs[at]), tuple(patterns[at]), at in counted) for at in ward.everyone.members]


def _automata(ward: Ward, rules: list[RowRules], should_stop: Callable[[], bool]) -> tuple[Automata, int]:
    distinct = {each: Automaton(ward, each) for each in dict.fromkeys(rules)}
    own = [distinct[each] for each in rules]
    starts = [automaton.start(person.history) for automaton, person in zip(own, ward.people, strict=True)]
    offsets, states = {}, 0
    for automaton in distinct.values():
        automaton.explore(should_stop)
        offsets[automaton], states = states, states + len(automaton.arcs)
    arcs = np.zeros((states, max(len(automaton.arcs[0]) for automaton in offsets), 3))
    for automaton, offset in offsets.items():
        arcs[offset : offset + len(automaton.arcs), : len(automaton.arcs[0])] = np.add(automaton.arcs, [offset, 0, 0])
    return Automata(
        np.array([offsets[automaton] + start for automaton, start in zip(own, starts, strict=True)], np.int32),
        np.array([automaton.class_of for automaton in own], np.uint8),
        arcs[..., 0].astype(np.int32),
        arcs[..., 1].astype(np.float32),
        arcs[..., 2].astype(np.uint8),
        np.array([cost for automaton in offsets for cost in automaton.final_costs()], np.float32),
    ), max(automaton.breadth() for automaton in offsets)
