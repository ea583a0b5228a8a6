"""The reference lines, scored by the outside judge."""

import pytest

from planloom.core import check, load, repair, save, solve
from tests.benchmarks.railway import score, with_workshop
from tests.benchmarks.suites.stock import disrupt


@pytest.mark.parametrize(("line", "backend"), [*((line, "auto") for line in "abcdefghi"), ("d", "smb"), ("e", "cpsat")])
def test_the_judge_accepts_the_plan(reference, judge, tmp_path, line, backend):
    source = reference / "data/stock" / line
    task = load("stock", source)
    assert check(task, source.with_suffix(".plan.csv")).valid
    save(solve(task, backend=backend, workers=1, time_limit=120), tmp_path, ["csv"])
    assert judge("stock", source, tmp_path / "plan.csv")["broken"] == []


def test_a_recovery_is_proven(reference, judge, tmp_path):
    source = disrupt(reference / "data/stock/b", tmp_path / "b", seed=0)
    result = repair(load("stock", source), reference / "data/stock/b.plan.csv", workers=1, time_limit=120)
    save(result, tmp_path, ["csv"])
    assert result.changes_proven
    assert judge("stock", source, tmp_path / "plan.csv")["broken"] == []


@pytest.mark.parametrize(("name", "empty_km"), [("sbb-7", 116), ("sbb-28", 476)])
def test_the_swiss_fleet_is_proven(reference, judge, tmp_path, name, empty_km):
    source = reference / "data/stock" / name
    result = solve(load("stock", source), workers=1, time_limit=120)
    save(result, tmp_path, ["csv"])
    verdict = judge("stock", source, tmp_path / "plan.csv")
    assert (result.status, verdict["broken"]) == ("optimal", [])
    assert verdict["metrics"] == {"units_used": 13, "empty_km": empty_km}


def test_a_workshop_takes_no_further_unit(reference, tmp_path):
    source = with_workshop(reference / "data/stock/sbb-28", tmp_path / "railway")
    result = solve(load("stock", source, objectives=["units_used"]), workers=1, iterations=1500, time_limit=120)
    save(result, tmp_path / "out", ["csv"])
    verdict = score(source, tmp_path / "out/plan.csv")
    assert (verdict["broken"], verdict["metrics"]["units_used"]) == ([], 13)
