"""All solutions, soft constraints, the nearest solution and conflicts, on a bare model."""

import pytest

from planloom.core import (
    AllDifferent,
    Cumulative,
    Model,
    NoOverlap,
    all_solutions,
    minimal_conflict,
    nearest_solution,
    solve_model,
)
from planloom.core.engine import Engine

BACKENDS = ["auto", "cpsat", "lns", "propagator", "python-constraint", "tabu"]
on_every_backend = pytest.mark.parametrize(
    "search",
    [{"backend": name, "workers": 1, "iterations": 3000 if name == "tabu" else None} for name in BACKENDS],
    ids=BACKENDS,
)


def workshop(horizon=9):
    model = Model()
    starts = model.int_vars(0, horizon, ["cut", "drill", "paint"], "start")
    jobs = [
        model.interval(starts[name], length, name=name) for name, length in {"cut": 2, "drill": 3, "paint": 4}.items()
    ]
    return model, starts, jobs


def test_all_solutions():
    model = Model()
    rows = model.int_vars(0, 5, 6)
    model.add(AllDifferent(rows + [slope * column for column in range(6)]) for slope in (-1, 0, 1))
    assert sorted(each[rows].tolist() for each in all_solutions(model))[::3] == [[1, 3, 5, 0, 2, 4], [4, 2, 0, 5, 3, 1]]
    assert len(list(all_solutions(model, limit=3))) == 3


@on_every_backend
def test_soft_constraints_are_weighed_before_the_goals_and_listed(search):
    model = Model()
    x, y = model.int_var(0, 9, "x"), model.int_var(0, 9, "y")
    model.maximize(y)
    model.add(x + y <= 8)
    model.add(x >= 6, "enough x", weight=3)
    model.add(abs(x - y) <= 1, weight=1)
    solution = solve_model(model, **search)
    assert solution[x, y] == (6, 2) and solution.result.metrics == {"penalty": 3, "objective_1": 2}
    assert [(each.rule, each.message, each.cost) for each in solution.result.violations] == [
        ("constraint", "abs(x - y) <= 1 does not hold (4 is 3 too many)", 3)
    ]
    assert Engine(model).best()[x, y] == (6, 2)


@on_every_backend
def test_the_nearest_schedule_moves_only_what_it_must(search):
    model, starts, jobs = workshop()
    model.add(NoOverlap(jobs))
    model.add(jobs[1].start == 0)
    model.minimize(starts.sum())
    solution = nearest_solution(model, {starts: {"cut": 0, "drill": 2, "paint": 5}}, **search)
    assert solution[jobs] == [(3, 5), (0, 3), (5, 9)] and solution.result.changes == 2


def test_the_nearest_solution_to_an_earlier_one_and_to_impossible_values():
    model, starts, jobs = workshop(horizon=10**6)
    model.add(Cumulative(jobs, [1, 2, 2], 3))
    first = nearest_solution(model, {starts: [500, 500, 10**7]}, workers=1)
    model.add(jobs[0].start > 500)
    second = nearest_solution(model, first, workers=1)
    assert (first.result.changes, second.result.changes, second.result.changes_proven) == (1, 1, True)
    assert second[jobs[1:]] == first[jobs[1:]]


@pytest.mark.parametrize("share", [NoOverlap, lambda jobs: Cumulative(jobs, [2, 2, 2], 3)])
@pytest.mark.parametrize("backend", ["cpsat", "propagator"])
def test_a_minimal_conflict_names_each_constraint_as_written(share, backend):
    model, starts, jobs = workshop()
    model.add(resource := share(jobs))
    model.add(starts["cut"] + 1 != starts["paint"])
    assert minimal_conflict(model, backend=backend, workers=1) == []
    model.add([job.end <= due for job, due in zip(jobs, (9, 6, 6), strict=True)], "due")
    assert [(each.rule, each.message) for each in minimal_conflict(model, backend=backend, workers=1)] == [
        ("constraint", repr(resource)),
        ("due", "start[drill] + 3 <= 6"),
        ("due", "start[paint] + 4 <= 6"),
    ]
    assert repr(solve_model(model, workers=1)) == f"Solution(status='infeasible', conflict=['{resource!r}', 'due'])"


def test_labels_pair_intervals_with_their_lengths_and_demands():
    model = Model()
    starts = model.int_vars(0, 9, ["cut", "drill", "paint"])
    jobs = model.intervals(starts, {"paint": 4, "cut": 2, "drill": 3})
    model.add([Cumulative(jobs, {"paint": 2, "drill": 1, "cut": 1}, 2), starts["paint"] == 0])
    model.minimize(starts.sum())
    assert solve_model(model, workers=1)[jobs].to_dict() == {"cut": (4, 6), "drill": (4, 7), "paint": (0, 4)}


def test_a_comparison_that_can_never_hold_keeps_its_words():
    model = Model()
    model.add(model.int_var(3, 3, "x") + 1 >= 9)
    result = solve_model(model, workers=1).result
    assert [each.message for each in (*result.explanation.conflict, *result.violations)] == [
        "x + 1 >= 9",
        "x + 1 >= 9 does not hold (4 is 5 too few)",
    ]


def test_a_solution_reads_anything_and_shows_itself():
    model = Model()
    x, skipped = model.int_var(3, 3, "<x>"), model.bool_var("skipped")
    job = model.interval(x, 2, present=~skipped)
    model.maximize(skipped)
    solution = solve_model(model, workers=1)
    asked = {"product": x * x - 1, "test": x > 3, "job": job, "later": model.max_of([x, 9 * skipped])}
    assert solution and solution[asked] == {"product": 8, "test": False, "job": None, "later": 9}
    assert solution.to_dict() == dict(solution.to_frame().values) == {"<x>": 3, "skipped": 1}
    assert "&lt;x&gt;" in solution._repr_html_() and "<x>" not in solution._repr_html_()


def test_propagation_finds_edges_and_follows_the_timetable():
    model = Model()
    long, first, second = model.int_var(0, 19), model.int_var(1, 7), model.int_var(1, 8)
    model.add(NoOverlap([model.interval(long, 6), model.interval(first, 4), model.interval(second, 3)]))
    late, wanted = model.int_var(0, 9), model.bool_var()
    sure = model.interval(model.int_var(1, 2), 4)
    model.add(Cumulative([sure, model.interval(late, 3), model.interval(3, 1, wanted)], [3, 2, 2], 4))
    engine = Engine(model)
    assert engine.propagate()
    assert (engine.domain(long)[0], engine.domain(late)[0], list(engine.domain(wanted))) == (8, 5, [0])
