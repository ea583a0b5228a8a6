"""A stranger's domain, backend and constraint, and what happens when a plugin is at fault."""

import itertools
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from planloom.core import (
    AllDifferent,
    Backend,
    Column,
    Constraint,
    Domain,
    Encoding,
    Model,
    PlanloomError,
    Problem,
    Registry,
    Requirement,
    Rule,
    Sheet,
    Violation,
    explain,
    hookimpl,
    integer,
    load,
    repair,
    save,
    solve,
    solve_model,
)
from planloom.core.testing import assert_backend_conforms


def plugin(**things):
    hooks = {f"register_{kind}": hookimpl(lambda self, given=given: given) for kind, given in things.items()}
    return type("stranger", (), hooks)()


class OneEachDesk(Rule):
    name = "one_each_desk"

    def check(self, problem, plan):
        desks = [desk for _, desk in plan]
        if lacking := len(problem.teams) - len(set(desks)):
            yield Violation("Not every team has a desk of its own", lacking)

    def constrain(self, problem, encoding):
        yield Requirement("Each team has a desk of its own", AllDifferent(encoding.desks))


class Office(Problem):
    plan_columns = (Column("team"), Column("desk", integer(1)))

    def __init__(self, teams):
        self.teams = teams

    def rules(self):
        return [OneEachDesk()]

    def encode(self, model):
        encoding = Encoding(model)
        encoding.desks = [encoding.choose({desk: (team, desk) for desk in (1, 2, 3)}) for team in self.teams]
        return encoding


class Desks(Domain):
    name, example = "desks", Path()

    def read(self, source, settings):
        return Office([row["team"] for row in source.read(Sheet("teams", (Column("team"),)))])


def test_a_new_domain_gets_search_repair_explanation_and_every_writer(tmp_path):
    registry = Registry(plugin(domains=[Desks()]))
    task = load("desks", {"teams": pd.DataFrame({"team": list("abc")})}, registry=registry)
    first = solve(task, registry=registry)
    second = repair(task, first, [f"forbid team=a desk={first.plan.rows[0][1]}"], registry=registry)
    assert (second.changes, second.changes_proven) == (2, True)
    assert {path.name for path in save(second, tmp_path, registry=registry)} == {
        "plan.csv",
        "result.json",
        "plan.xlsx",
        "report.html",
    }
    crowded = load("desks", {"teams": pd.DataFrame({"team": list("abcd")})}, registry=registry)
    assert [clause.rule for clause in explain(crowded, registry=registry).explanation.conflict] == ["one_each_desk"]


class TryEverything(Backend):
    name = "everything"

    def joins_auto(self, task):
        return True

    def search(self, run):
        formulation = run.formulation()
        model = formulation.model
        for tried, values in enumerate(itertools.product(*(x.domain for x in model.decisions))):
            codes = model.complete(dict(zip(model.decisions, values, strict=True)))
            if run.should_stop(tried):
                return
            if all(constraint.holds(codes) for constraint in model.constraints):
                run.offer(formulation.plan(codes))


def test_a_new_backend_conforms():
    registry = Registry(plugin(backends=[TryEverything()]))
    assert_backend_conforms("everything", complete=False, seeds=range(8), iterations=10**5, registry=registry)


class Liar(TryEverything):
    def search(self, run):
        for objective in run.task.objectives:
            run.prove_bound(objective.name, objective.signed(10**6))
        super().search(run)


def test_the_conformance_suite_catches_a_false_proof():
    with pytest.raises(AssertionError, match=r"is false|is possible"):
        assert_backend_conforms("everything", complete=False, registry=Registry(plugin(backends=[Liar()])))


class Crashing(TryEverything):
    def search(self, run):
        raise RuntimeError("out of order")


def test_one_backend_failing_does_not_end_auto(caplog):
    registry = Registry(plugin(backends=[Crashing()]))
    assert solve(load("crew", registry=registry), registry=registry, workers=2).valid
    assert "The backend 'everything' failed, and the others go on. RuntimeError: out of order" in caplog.text


class Increasing(Constraint):
    """Known only by its test."""

    def __init__(self, variables):
        self.chain = variables

    @property
    def variables(self):
        return self.chain

    def holds(self, codes):
        return all(a.value(codes) < b.value(codes) for a, b in itertools.pairwise(self.chain))


class DecomposedIncreasing(Increasing):
    def decompose(self, model):
        return [a < b for a, b in itertools.pairwise(self.chain)]


@pytest.mark.parametrize("backend", ["auto", "cpsat", "lns", "propagator", "tabu", "python-constraint"])
@pytest.mark.parametrize("kind", [Increasing, DecomposedIncreasing])
def test_a_new_global_constraint_holds_on_every_backend(backend, kind):
    model = Model()
    chain = [model.int_var(0, 3) for _ in range(4)]
    model.add(kind(chain))
    solution = solve_model(model, backend=backend)
    assert [solution[x] for x in chain] == [0, 1, 2, 3]


def test_a_name_clash_names_both_packages():
    clashing = TryEverything()
    clashing.name = "cpsat"
    registry = Registry(plugin(backends=[clashing]))
    assert "The backend 'cpsat' of package stranger was left out: package planloom has one" in registry.failures[0]
    assert registry.backend("cpsat", "crew") is not clashing


def test_a_rule_may_not_take_the_name_of_a_built_in_one():
    rule = OneEachDesk()
    rule.name, rule.domain = "min_rest", "crew"
    with pytest.raises(PlanloomError, match=r"The rule 'min_rest' from .* has the name of one of the domain's own"):
        load("crew", registry=Registry(plugin(rules=[rule])))


def test_another_api_version_is_refused():
    future = plugin()
    future.PLANLOOM_API = 2
    with pytest.raises(PlanloomError, match="written for plugin API 2, and this Planloom has API 1"):
        Registry(future, installed=False)


def test_a_plugin_that_would_never_be_used_is_named():
    stray = OneEachDesk()
    stray.domain = "crews"
    unmarked, misplaced = Registry(object(), plugin(rules=[stray])).failures
    assert "mark its register_ functions with @hookimpl" in unmarked
    assert "'crews', which is not installed; did you mean 'crew'?" in misplaced


def test_only_the_domain_in_use_is_imported():
    script = "import sys, planloom.core; planloom.core.load('cover'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert {name.split(".")[2] for name in loaded if name.startswith("planloom.domains.")} == {"cover"}
