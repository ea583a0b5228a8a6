"""Rules that the annealer has never heard of, stated through `constrain` alone."""

import random

import attrs
import pytest

from planloom.core import Requirement, load, solve, total
from planloom.core.ledger import Books
from planloom.domains.crew import Crew, CycleRule
from planloom.domains.crew.search import scope, shaping, tables


class Stated(CycleRule):
    def __init__(self, name, at_day, weight=None):
        self.name, self.weight, self._at_day = name, weight, at_day

    def constrain_cycle(self, depot, cycle):
        return (Requirement(cycle.place(day), each) for day, each in zip(cycle.days, self._at_day(cycle), strict=True))


def windows(items, cycle, length):
    return (total(items[day + later] for later in range(length)) for day in cycle.days)


def hours(cycle, size=7):
    return (each <= 420 * size for each in windows(cycle.amounts(lambda duty: duty.work_minutes), cycle, size))


def days_off(cycle, size=10):
    return (each >= size // 5 for each in windows(cycle.off, cycle, size))


def steady(cycle, size=8):
    for day in cycle.days:
        change = cycle.starts[day] - cycle.starts[day + 1]
        yield (change <= 30 * size).only_if(cycle.on_duty[day], cycle.on_duty[day + 1])


def long_weekends(cycle, size=14):
    pairs = [cycle.model.all_of([cycle.off[day], cycle.off[day + 1]]) for day in cycle.days]
    return (total(pairs[(day + later) % len(pairs)] for later in range(size)) >= 1 for day in cycle.days)


KINDS = (hours, days_off, steady, long_weekends)


def with_rules(task, *rules):
    return attrs.evolve(task, rules=(*task.rules, *rules))


@pytest.mark.parametrize("kind", KINDS)
def test_the_annealer_meets_it(kind):
    task = with_rules(load("crew", objectives=["day_duty_before_off<=0"]), Stated("own", kind))
    assert solve(task, backend="anneal", workers=1, iterations=1_000_000).valid


@pytest.mark.parametrize("seed", range(6))
def test_random_rules_pass_the_recount_of_debug_mode(seed, monkeypatch):
    monkeypatch.setenv("PLANLOOM_DEBUG", "1")
    rng = random.Random(seed)

    def rule(kind):
        size = rng.randint(2, 12)
        return Stated(kind.__name__ + "_rule", lambda cycle: kind(cycle, size), rng.choice([None, 1, 7]))

    task = load("crew", Crew.examples["weekly"] if seed % 2 else Crew.example)
    task = with_rules(task, *map(rule, rng.sample(KINDS, 2))).with_objectives(["penalty"])
    assert solve(task, backend="anneal", workers=1, seed=seed, iterations=30_000).plan.rows


def test_debug_mode_stops_at_a_check_that_differs(monkeypatch):
    class Mistaken(Stated):
        def check_cycle(self, depot, cycle):
            return []

    monkeypatch.setenv("PLANLOOM_DEBUG", "1")
    task = with_rules(load("crew"), Mistaken("mistaken", lambda cycle: (each <= 0 for each in cycle.off)))
    with pytest.raises(Exception, match="the rule 'mistaken' is"):
        solve(task, backend="anneal", workers=1, iterations=30_000)


def test_days_off_are_planned_with_the_rules_that_tell_no_duties_apart():
    task = with_rules(load("crew", Crew.examples["weekly"]), *(Stated(f"own_{each.__name__}", each) for each in KINDS))
    whole = tables.Tables(task, task.problem, Books(scope.remainder_of(task), task.problem.cell_lines()))
    names = [rule.name for rule in shaping.shape_tables(whole).task.rules]
    assert [name for name in names if name.startswith("own")] == ["own_days_off", "own_long_weekends"]
