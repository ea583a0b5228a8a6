"""The reference lines, scored by the outside judge."""

import pytest

from planloom.core import check, load, repair, save, solve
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
