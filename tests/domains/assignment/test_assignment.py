import pytest

from planloom.core import InputError, load, solve
from planloom.core.testing import assert_check_matches_model, assert_violations

# Agent 0 is cheapest for all three jobs, but has room for two.
SMALL = "2 3\n1 2 3\n5 9 4\n4 4 4\n1 1 1\n8 3\n"


@pytest.fixture
def jobs(tmp_path):
    def read(text=SMALL):
        (tmp_path / "jobs").write_text(text)
        return load("assignment", tmp_path / "jobs")

    return read


def test_each_rule_says_what_is_wrong(jobs):
    overloaded = [("Agent 0 has a load of 12, above its capacity of 8", 4)]
    assert_violations(jobs(), "capacity", [(0, 0), (1, 0), (2, 0)], overloaded)
    misshapen = [("Job 2 has 0 agents, not one", 1), ("There is no agent 2; they count from 0", 1)]
    assert_violations(jobs(), "one_agent", [(0, 0), (1, 2)], misshapen)


def test_checks_match_the_model():
    assert_check_matches_model(load("assignment"))


@pytest.mark.parametrize("backend", ["auto", "tabu", "cpsat"])
def test_finds_the_cheapest_plan(jobs, backend):
    result = solve(jobs(), backend=backend, workers=1, iterations=1000)
    assert (result.plan.rows, result.metrics) == (((0, 0), (1, 0), (2, 1)), {"cost": 7})


def test_no_jobs_cost_nothing_and_too_little_capacity_is_impossible(jobs):
    assert solve(jobs("1 0\n5"), workers=1).metrics == {"cost": 0}
    assert solve(jobs("1 1\n3\n6\n5"), workers=1).status == "infeasible"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "ends where the number of agents should be"),
        ("2 999999\n1 2", "ends where a cost for agent 0 should be"),
        ("1 1\n3\n-2\n5", "row 3: '-2': expected what a job needs of agent 0"),
        ("1 1\n3.5\n2\n5", "row 2: '3.5': expected a whole number"),
        (SMALL + "7", "row 7: '7': expected the end of the file"),
    ],
)
def test_bad_input_is_named(jobs, text, message):
    with pytest.raises(InputError, match=message):
        jobs(text)


def test_the_view_shows_each_agents_load_and_jobs(jobs):
    problem = jobs().problem
    (grid,) = problem.views(problem.plan([(0, 0), (1, 0), (2, 1)]))
    assert [[cell.text for cell in row.cells] for row in grid.rows] == [["8 of 8", "0", "1"], ["1 of 3", "2", ""]]


def test_tabu_reaches_the_optimum_of_a_public_file(reference):
    task = load("assignment", reference / "data/assignment/c05100", objectives=["cost<=1931"])
    assert solve(task, backend="tabu", workers=1, iterations=50_000).metrics == {"cost": 1931}
