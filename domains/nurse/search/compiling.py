"""From a task, with its weights, claims and objectives, to a layout."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from planloom.core import CHANGES, Declined, Remainder, Task
from planloom.domains.nurse.problem import Rostering
from planloom.domains.nurse.search.automata import Automaton, Machine, RowRules
from planloom.domains.nurse.search.counters import CounterList
from planloom.domains.nurse.search.dated import with_quotas
from planloom.domains.nurse.search.intake import Intake
from planloom.domains.nurse.search.layout import LEVEL, Automata, Layout, Scale, Tables
from planloom.domains.nurse.ward import Ward

MOST_ARCS = 50_000_000


def compile_task(task: Task, should_stop: Callable[[], bool] = lambda: False) -> tuple[Layout, Remainder]:
    """The arrays, and what they leave to the ledger."""
    assert isinstance(task.problem, Rostering)
    ward = task.problem.ward
    intake = Intake(task, ward, True, should_stop)
    try:
        return _layout(task, ward, intake, should_stop), intake.remainder
    except Declined:
        if not any(intake.quotas):
            raise
    intake = Intake(task, ward, False, should_stop)
    return _layout(task, ward, intake, should_stop), intake.remainder


def _layout(task: Task, ward: Ward, intake: Intake, should_stop: Callable[[], bool]) -> Layout:
    scale = _scale(task, intake)
    automata, breadth = _automata(ward, intake, scale.hard, should_stop)
    if breadth * ward.horizon.length * automata.target.shape[1] > MOST_ARCS:
        raise Declined("the rules on runs and patterns are too many to follow for so long")
    counters = CounterList(ward, scale)
    for bounded in intake.sums:
        counters.add(bounded)
    for limit in intake.shares:
        counters.add_share(limit)
    for name, label, shift in task.baseline or ():
        place = ward.person_numbers.get(name), ward.horizon.by_label.get(label)
        if None not in place and shift in ward.shift_numbers:
            counters.cell_cost[place] += scale.change * (np.arange(len(ward.shifts)) != ward.shift_numbers[shift])
    arrays, shares = counters.finish()
    return Layout(Tables(counters.cell_cost, automata, arrays), shares, scale, breadth)


def _scale(task: Task, intake: Intake) -> Scale:
    costs = set(intake.step_costs)
    for terms, bounds, _, weekend in intake.sums:
        step = max([weekend, *(max(map(abs, term.amounts)) for term in terms)])
        costs.update((bounds.under or 0) * step for _ in range(bounds.lower is not None))
        costs.update((bounds.over or 0) * step for _ in range(bounds.upper is not None))
    for runs, patterns, quotas in zip(intake.runs, intake.patterns, intake.quotas, strict=True):
        costs.update([each.weight or 0 for each in runs], [each.weight or 0 for each in patterns])
        costs.update(each.weight or 0 for each in quotas)
    fine, coarse = min(costs - {0}, default=1), max(costs - {0}, default=1)
    # Each objective before the cost outweighs the next, and each after it is outweighed.
    names, rates, penalty = (
        [objective.name for objective in task.objectives],
        dict[str, float](),
        task.problem.penalty_metric,
    )
    place = names.index(penalty) if penalty in names else len(names)
    for name in reversed(names[:place]):
        rates[name] = coarse = coarse * LEVEL
    rates |= {name: fine / LEVEL**later for later, name in enumerate(names[place + 1 :], 1)}
    rates[penalty] = float(any(name != CHANGES for name in names))
    return Scale(fine, coarse, rates, coarse * LEVEL * 2, coarse * LEVEL**2)


def _automata(ward: Ward, intake: Intake, hard: float, should_stop: Callable[[], bool]) -> tuple[Automata, int]:
    """People with equal rules share one."""
    counted = {each.terms[0].members[0] for each in intake.sums if each.weekend}
    alike = defaultdict[RowRules, list[int]](list)
    for person, (runs, patterns) in enumerate(zip(intake.runs, intake.patterns, strict=True)):
        alike[RowRules(tuple(runs), tuple(patterns), person in counted)].append(person)
    machines: list[tuple[list[int], Machine]] = []
    for rules, people in alike.items():
        machine = Automaton(ward, rules, hard).explore([ward.people[at].history for at in people], should_stop)
        starts = dict(zip(people, machine.starts, strict=True))
        for dated in (False, True):
            if some := [person for person in people if bool(intake.quotas[person]) == dated]:
                own, quotas = machine._replace(starts=[starts[at] for at in some]), [intake.quotas[at] for at in some]
                machines.append((some, with_quotas(own, quotas, ward.horizon.length, hard) if dated else own))
    shape = sum(len(each.target) for _, each in machines), max(each.target.shape[1] for _, each in machines)
    automata = Automata(
        *(np.zeros(len(ward.people), np.int32), np.zeros((len(ward.people), len(ward.shifts)), np.uint8)),
        *(np.zeros(shape, np.int32), np.zeros(shape, np.float32), np.zeros(shape, np.uint8)),
        np.concatenate([each.final_cost for _, each in machines]).astype(np.float32),
    )
    offset = 0
    for people, machine in machines:
        automata.start[people], automata.class_of[people] = np.add(machine.starts, offset), machine.class_of
        place = slice(offset, offset + len(machine.target)), slice(machine.target.shape[1])
        automata.target[place], automata.cost[place] = machine.target + offset, machine.cost
        automata.spoils_weekend[place], offset = machine.spoils, offset + len(machine.target)
    return automata, max(each.breadth for _, each in machines)
