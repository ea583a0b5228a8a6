"""A faculty's search: its running totals, its stage on times alone, and what it prices through the ledger."""

import random

import pytest

from planloom.core import Metric, Registry, Requirement, Rule, evaluate, hookimpl, load, repair, solve, total
from planloom.core.ledger import Books
from planloom.domains.timetable.faculty.search import remainder
from planloom.domains.timetable.faculty.search.timing import Timing
from planloom.domains.timetable.faculty.search.walk import Walk
from tests.domains.timetable.helpers import FACULTY

QUICK = {"backend": "anneal", "iterations": 200_000, "workers": 1}


class NoLatePairs(Rule):
    name, domain = "no_late_pairs", "timetable"

    def constrain(self, problem, encoding):
        for time in problem.times:
            if time.period >= 2:
                yield Requirement(f"One lecture at most on {time}", encoding.lectures(problem.courses, time) <= 1)


class AnnexUse(Metric):
    name, domain = "annex_use", "timetable"

    def express(self, problem, encoding):
        return total(room == "Annex" for rooms in encoding.rooms.values() for room in rooms.values())


class Plugin:
    @hookimpl
    def register_rules(self):
        return [NoLatePairs()]

    @hookimpl
    def register_metrics(self):
        return [AnnexUse()]


def faculty(folder, text=FACULTY, settings=None, plugins=()):
    (path := folder / "small.ctt").write_text(text)
    return load("timetable", path, settings=settings, registry=Registry(*plugins))


def started(task, plan):
    walk = Walk(task, Books(remainder(task), task.problem.cell_lines()), 1)
    walk.start(plan)
    return walk


def made_up(seed, courses=70, curricula=70):
    """With more courses and curricula than one word of bits holds."""
    rng = random.Random(seed)
    lines = [f"Name: x\nCourses: {courses}\nRooms: 7\nDays: 5\nPeriods_per_day: 5\nCurricula: {curricula}"]
    lines += ["Constraints: 20", "COURSES:"]
    lines += [f"c{n} t{n // 2} {rng.randint(1, 3)} {rng.randint(1, 3)} {rng.randint(5, 60)}" for n in range(courses)]
    lines += ["ROOMS:", *(f"r{n} {rng.randint(20, 60)}" for n in range(7)), "CURRICULA:"]
    lines += [f"q{n} 3 " + " ".join(f"c{c}" for c in rng.sample(range(courses), 3)) for n in range(curricula)]
    lines += ["UNAVAILABILITY_CONSTRAINTS:", *(f"c{n} {rng.randrange(5)} {rng.randrange(5)}" for n in range(20))]
    return "\n".join([*lines, "END."])


@pytest.mark.parametrize("settings", [{}, {"hard": ["isolated"], "soft.unavailable": 3}, {"soft.no_late_pairs": 2}])
def test_running_totals_agree_with_the_check(tmp_path, monkeypatch, settings):
    monkeypatch.setenv("PLANLOOM_DEBUG", "1")
    task = faculty(tmp_path, settings=settings, plugins=[Plugin()]).with_objectives(["cost", "annex_use"])
    old = solve(task, **QUICK).plan
    claims = [f"forbid course={old.rows[0][0]} day=1", f"require course={old.rows[-1][0]} day=1"]
    walk, valid = started(task := task.repairing(old).with_claims(claims), old), 0
    walk.levels["scale"][1:] = 0.2
    for _ in range(30):
        walk.levels["best"] = 2**50  # so that the best plan is a recent one
        walk.advance(200)
        if walk.levels["best"][0] < 2**50:
            found = evaluate(task, walk.best_plan())
            assert found.valid == (walk.levels["best"][0] == 0)
            if found.valid:
                valid += 1
                assert [found.metrics[each.name] for each in task.objectives] == walk.levels["best"][1:].tolist()
    assert valid or "hard" in settings


@pytest.mark.parametrize("settings", [{}, {"soft.unavailable": 3}])
@pytest.mark.parametrize("seed", range(2))
def test_the_search_over_times_counts_all_but_changes_of_room(tmp_path, seed, settings):
    task = faculty(tmp_path, made_up(seed), settings)
    walk = started(task, solve(task, **QUICK | {"iterations": 20_000}).plan)
    timing = Timing(walk.state, before := walk.cost_but_rooms())
    for temperature in (3, 1, 0.3):
        timing.advance(100_000, temperature)
        walk.levels["best"] = 2**50
        walk.place(timing.places())
        found = evaluate(task, walk.best_plan())
        assert found.valid
        assert sum(each.cost for each in found.violations if each.rule != "room_stability") == timing.best
    assert timing.best < before


@pytest.mark.parametrize(
    ("settings", "objectives", "claims"),
    [
        ({}, ["cost"], []),
        ({"soft.no_late_pairs": 3}, ["cost"], []),
        ({}, ["annex_use", "cost"], []),
        ({}, ["cost"], ["limit annex_use=1"]),
    ],
)
def test_a_plugins_rule_and_metric_end_as_exact_search_proves(tmp_path, settings, objectives, claims):
    task = faculty(tmp_path, settings=settings, plugins=[Plugin()]).with_objectives(objectives).with_claims(claims)
    exact, annealed = solve(task, backend="cpsat", workers=1), solve(task, **QUICK)
    assert (exact.status, annealed.valid) == ("optimal", True)
    assert [annealed.metrics[name] for name in objectives] == [exact.metrics[name] for name in objectives]


def test_a_limit_on_the_cost_is_met_with_the_fewest_changes(tmp_path):
    task = faculty(tmp_path)
    best = solve(task, **QUICK)
    old = solve(task.without_rules(["isolated", "room_seats", "min_days"]), **QUICK).plan
    claim = [f"limit cost={best.metrics['cost']}"]
    exact, annealed = repair(task, old, claim, backend="cpsat", workers=1), repair(task, old, claim, **QUICK)
    assert (annealed.valid, annealed.changes) == (True, exact.changes)
    assert exact.changes > 0
