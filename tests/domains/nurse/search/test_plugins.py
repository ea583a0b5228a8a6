"""Rules and metrics that the searches have never heard of."""

import attrs
import pytest

from planloom.core import Metric, Objective, Requirement, Rule, solve, total
from planloom.core.forms import Gap, Runs
from planloom.domains.nurse.search.compiling import compile_task
from tests.domains.nurse.helpers import ward


class Apart(Rule):
    name = "apart"

    def constrain(self, problem, encoding):
        for ann, bob in zip(*encoding.cells[:2], strict=True):
            yield Requirement("Ann and Bob do not share D", (ann == "D") + (bob == "D") <= 1)
            yield Requirement("Ann has N only with Bob off", (total([bob == "OFF"]) >= 1).only_if(ann == "N"))


class Unlike(Rule):
    name = "unlike"

    def constrain(self, problem, encoding):
        return [Requirement("They differ", ann != bob) for ann, bob in zip(*encoding.cells[:2], strict=True)]


class FewKinds(Rule):
    name, weight = "few_kinds", 7

    def constrain(self, problem, encoding):
        for row in encoding.cells:
            kinds = total(encoding.model.any_of(cell == shift for cell in row) for shift in "DN")
            yield Requirement("One kind of shift", kinds <= 1)


class OnLines(Rule):
    name = "on_lines"

    def forms(self, problem):
        for line in problem.lines:
            night, none = line.among("N"), line.measure("", lambda _: 0)
            yield from (Runs(line, line.among("D"), upper=2), Gap(line, night, none, none, stride=1, lower=3))


class DaysOfCy(Metric):
    name = "days_of_cy"

    def express(self, problem, encoding):
        return total(cell != "OFF" for cell in encoding.cells[2])


def task_with(tmp_path, *rules):
    tables = {"staff": "staff\nAnn\nBob\nCy", "shifts": "shift\nD\nN", "cover": "shift,min,under_weight\nD,2,5\nN,1,9"}
    task = ward(tmp_path, days=5, requests="staff,when,shift,weight\nCy,1..3,N,2\nAnn,2,N,8", **tables)
    return attrs.evolve(task, rules=(*task.rules, *rules))


@pytest.mark.parametrize("backend", ["rows", "columns", "patterns"])
@pytest.mark.parametrize("rule", [Apart(), Unlike(), FewKinds(), OnLines()], ids=lambda rule: rule.name)
def test_a_rule_is_priced(tmp_path, monkeypatch, backend, rule):
    monkeypatch.setenv("PLANLOOM_DEBUG", "1")
    task = task_with(tmp_path, rule)
    result = solve(task, backend=backend, workers=1, iterations=900)
    assert (result.valid, result.metrics) == (True, solve(task, backend="cpsat").metrics)


def test_linear_constraints_and_simple_logic_need_no_ledger(tmp_path):
    _, remainder = compile_task(task_with(tmp_path, Apart(), Unlike(), FewKinds()))
    assert [rule.name for rule in remainder.rules] == ["few_kinds"]


def test_a_metric_is_pursued_to_its_target_before_the_cost(tmp_path):
    task = attrs.evolve(
        task_with(tmp_path), metrics=(DaysOfCy(),), objectives=(Objective("days_of_cy", 2), Objective("cost"))
    )
    assert solve(task, backend="rows", workers=1, iterations=900).metrics == solve(task, backend="cpsat").metrics
