import random

import pytest

from planloom.core import InputError, check, load, save, solve
from planloom.core.testing import assert_check_matches_model, assert_violations
from tests.domains.crew.depots import rows

MADE_UP = """# days in a week, people, shift types
7
{people}
2
1 1 1 1 1 1 1
1 1 1 1 1 1 1
D 360 480 2 6
N 1320 480 2 4
1 4
3 6
1 1
N D
N - N
"""


@pytest.fixture
def rota(tmp_path):
    def make(people=3, text=MADE_UP):
        (tmp_path / "rota.txt").write_text(text.format(people=people))
        return load("crew", tmp_path / "rota.txt")

    return make


@pytest.mark.parametrize("backend", ["flow", "cpsat", "auto"])
def test_it_is_solved(rota, backend):
    result = solve(rota(), backend=backend)
    assert result.valid and len(result.plan) == 21


def test_exact_violations_wrap(rota):
    task, plan = rota(people=1), rows(**{"1": "D D OFF OFF OFF OFF N"})
    assert_violations(task, "sequences", plan, [("Group 1, day 7: the sequence N D is forbidden", 1)])
    assert_violations(task, "shift_runs", plan, [("Group 1, day 7: 1 day on shift N in a row; 2 to 4 are allowed", 1)])
    assert_violations(task, "work_runs", plan, [])
    plan = rows(**{"1": "D OFF OFF OFF OFF OFF D"})
    assert_violations(task, "work_runs", plan, [("Group 1, day 7: 2 days at work in a row; 3 to 6 are allowed", 1)])
    assert ("Weekday 7: 0 on shift N; 1 must be", 1) in [
        (v.message, v.amount) for v in check(task, task.problem.plan(plan)).violations
    ]


@pytest.mark.parametrize("people", [1, 3])
def test_check_and_constrain_agree(rota, people):
    assert_check_matches_model(rota(people), samples=400)


def test_too_few_people(rota):
    assert solve(rota(people=1)).explanation.conflict[0].message == "Weekday 1 needs 2 people, and there are 1"


def test_a_bad_line_is_named(rota):
    with pytest.raises(InputError, match=r"line 12: 'N X': there is no shift 'X'"):
        rota(text=MADE_UP.replace("N D", "N X"))


@pytest.mark.parametrize("number", [1, 3, 9, 15])
def test_check_and_the_judge_agree(reference, judge, tmp_path, number):
    source, rng = reference / f"data/rota/Example{number}.txt", random.Random(number)
    task = load("crew", source)
    plan = list(solve(task, time_limit=120).plan)
    for corruptions in range(30):
        result = check(task, task.problem.plan(plan))
        save(result, tmp_path, ["csv"])
        assert result.valid == (not judge("crew", source, tmp_path / "plan.csv")["broken"])
        assert result.valid or corruptions
        day = rng.randrange(len(plan))
        plan[day], plan[day - 7] = (*plan[day][:2], plan[day - 7][2]), (*plan[day - 7][:2], plan[day][2])
