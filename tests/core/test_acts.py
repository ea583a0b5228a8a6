"""Everyday acts, on a workshop that closes: jobs before a given one are done already."""

import copy

import attrs
import pytest

from planloom.core import InputError, check, load
from planloom.core.rules.acts import PAST, Act, ActField, Effect
from planloom.domains.assignment.problem import Assignment


class Closed(Act):
    name, label = "closed", "A workshop closes"
    fields = (ActField("agent", "Workshop", column="agent"), ActField("from", "First job", column="job"))

    def effect(self, problem, given, old):
        roomier = copy.copy(problem)
        roomier.capacities = [capacity + 1000 for capacity in problem.capacities]
        return Effect(
            f"Workshop {given['agent']} closes",
            forbidden=[{"agent": given["agent"], "job": problem.jobs[given["from"] :]}],
            past=[row for row in old if row[0] < given["from"]],
            problem=roomier,
        )


class Workshops(Assignment):
    def acts(self):
        return [Closed()]


@pytest.fixture
def task():
    task = load("assignment")
    problem = Workshops(task.problem.costs, task.problem.needs, task.problem.capacities)
    problem.settings = task.settings
    return attrs.evolve(task, problem=problem).repairing(problem.plan((job, job % 2) for job in problem.jobs))


def kept_jobs(task):
    return [pattern.row[0] for claim in task.claims if claim.text == PAST for pattern in claim.required]


def test_an_act_forbids_keeps_the_past_and_alters_the_problem(task):
    closed = task.with_claims(["closed agent=1 from=3"])
    moved = task.problem.plan((job, job % 2 if job < 3 else 0) for job in task.problem.jobs)
    assert kept_jobs(closed) == [0, 1, 2]
    assert check(closed, moved).valid
    assert {each.rule for each in check(task, moved).violations} == {"capacity"}
    assert len(check(closed, task.baseline).violations) == 6
    assert check(closed, moved).to_dict()["standing_claims"] == ["closed agent=1 from=3"]


@pytest.mark.parametrize(
    ("claims", "past"),
    [
        (["closed agent=1 from=2", "closed agent=0 from=5"], 2),
        (["closed agent=3 from=2", "closed agent=0 from=5"], 5),
        (["closed agent=3 from=9", "closed agent=0 from=5"], 5),
    ],
)
def test_an_act_that_is_met_already_does_not_decide_the_past(task, claims, past):
    assert kept_jobs(task.with_claims(claims)) == list(range(past))
    assert kept_jobs(task.with_claims(claims[:1]).with_claims(claims[1:])) == list(range(past))


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ("closd agent=1", "did you mean 'closed'"),
        ("closed agent=1", r"add from=… \(First job\)"),
        ("closed agent=9 from=1", "agent '9' is not known"),
        ("closed agent=1 from=x", "expected a whole number"),
        ("closed agent=1 form=1", "did you mean 'from'"),
    ],
)
def test_a_bad_act_is_named(task, claim, message):
    with pytest.raises(InputError, match=message):
        task.with_claims([claim])
