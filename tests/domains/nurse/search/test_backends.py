import pytest

from planloom.core import Declined, load, repair, solve
from tests.domains.nurse.helpers import BENCHMARK, EVERYTHING, rows, shifts_of, ward

BACKENDS = pytest.mark.parametrize("backend", ["rows", "columns", "patterns"])
BRIEFLY = {"workers": 1, "iterations": 400}


@pytest.fixture(scope="module")
def optimum(tmp_path_factory):
    result = solve(ward(tmp_path_factory.mktemp("exact"), **EVERYTHING), backend="cpsat")
    assert result.status == "optimal"
    return result


@BACKENDS
def test_it_finds_or_nears_the_optimum_of_a_small_ward(optimum, backend):
    result = solve(optimum.task, backend=backend, workers=1, iterations=600 if backend == "patterns" else 2500)
    assert result.status == "feasible"
    assert 1 <= result.metrics["cost"] / optimum.metrics["cost"] <= (1.25 if backend == "patterns" else 1)


@BACKENDS
def test_one_seed_gives_one_plan(optimum, backend):
    first, second = (solve(optimum.task, backend=backend, seed=5, workers=1, iterations=300) for _ in range(2))
    assert first.plan == second.plan


@BACKENDS
def test_it_honours_claims_and_counts_changes(tmp_path, backend):
    task = ward(tmp_path, days=4, staff="staff\nAnn\nBob\nCy", cover="shift,min\nD,1")
    old = task.problem.plan(rows(task, Ann="D D D D", Bob="- - - -", Cy="- - - -"))
    claims = ["keep day=1..2", "forbid staff=Ann|Bob day=3 shift=D", "require staff=Bob|Cy shift=N"]
    result = repair(task, old, claims, backend=backend, **BRIEFLY)
    assert (result.status, result.metrics["changes"], shifts_of(result, "Cy")[2]) == ("feasible", 3, "D")


@BACKENDS
def test_it_completes_a_partial_plan(optimum, backend):
    partial = optimum.task.problem.plan(optimum.plan.rows[3:])
    result = repair(optimum.task, partial, backend=backend, **BRIEFLY)
    assert (len(result.plan), result.metrics["changes"]) == (len(optimum.plan), 0)


@BACKENDS
def test_a_short_staffed_ward_gets_gaps_not_broken_contracts(tmp_path, backend):
    task = ward(tmp_path, cover="shift,min\nD,1", runs="shift,max\nWORK,3")
    result = solve(task, backend=backend, **BRIEFLY)
    assert (result.status, [each.rule for each in result.violations]) == ("violated", ["cover"])


@BACKENDS
def test_contradictory_rules_give_a_roster_that_says_so(tmp_path, backend):
    result = solve(ward(tmp_path, patterns="pattern\nANY > ANY"), backend=backend, **BRIEFLY)
    assert (result.status, len(result.plan)) == ("violated", 7)


@BACKENDS
def test_one_person_on_one_day(tmp_path, backend):
    result = solve(ward(tmp_path, days=1, cover="shift,min,under_weight\nE,1,3"), backend=backend, **BRIEFLY)
    assert shifts_of(result, "Ann") == ["E"]


def test_columns_proves_a_bound(tmp_path):
    (tmp_path / "ward.txt").write_text(BENCHMARK)
    task = load("nurse", tmp_path / "ward.txt")
    result = solve(task, backend="columns", **BRIEFLY)
    assert result.status == "optimal"
    assert result.metrics == solve(task, backend="cpsat").metrics


def test_a_limit_on_a_later_objective_is_declined(optimum):
    with pytest.raises(Declined, match="limit cost=5"):
        repair(optimum.task, optimum.plan, ["limit cost=5"], backend="rows")
