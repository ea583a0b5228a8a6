import pytest

from planloom.core import InputError, check, load, repair, solve
from planloom.core.testing import assert_check_matches_model, assert_violations

PENTAGON = "c an odd cycle\np edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n"
PROPER = [(1, 1), (2, 2), (3, 1), (4, 2), (5, 3)]


@pytest.fixture
def graph(tmp_path):
    def read(text=PENTAGON, **settings):
        (tmp_path / "graph.col").write_text(text)
        return load("colouring", tmp_path / "graph.col", settings=settings)

    return read


def test_each_rule_says_what_is_wrong(graph):
    assert_violations(graph(), "edges", [*PROPER[:4], (5, 1)], [("Neighbours 1 and 5 both have colour 1", 1)])
    misshapen = [("Vertex 5 has 0 colours, not one", 1), ("There is no vertex 6", 1)]
    assert_violations(graph(), "one_colour", [*PROPER[:4], (6, 1)], misshapen)
    assert_violations(graph(colours=2), "one_colour", PROPER, [("Vertex 5 has colour 3, outside 1 to 2", 1)])


def test_checks_match_the_model(graph):
    assert_check_matches_model(graph())
    assert_check_matches_model(load("colouring", settings={"colours": 4}), samples=20)


def test_a_plan_may_count_colours_from_zero(graph):
    task = graph(colours=3)
    assert check(task, task.problem.plan((vertex, colour - 1) for vertex, colour in PROPER)).status == "feasible"


def test_the_fewest_colours_are_proven_and_one_less_is_impossible(graph):
    result = solve(graph(), backend="cpsat", workers=1)
    assert (result.status, result.metrics) == ("optimal", {"colours": 3})
    assert solve(graph(colours=2), backend="cpsat", workers=1).status == "infeasible"


def test_tabu_gives_up_colours_one_by_one(graph):
    # Two rows of vertices, each joined to the other row but for its opposite: greedy colouring often wastes colours.
    edges = [f"e {a} {b + 8}\n" for a in range(1, 9) for b in range(1, 9) if a != b]
    task = graph(f"p edge 16 {len(edges)}\n{''.join(edges)}")
    wasteful = task.problem.plan((vertex, 1 + vertex % 8) for vertex in range(1, 17))
    assert solve(task, wasteful, backend="tabu", workers=1, iterations=5000).metrics == {"colours": 2}


def test_claims_may_call_for_colours_that_no_plan_has_used(graph):
    task = graph()
    result = repair(task, task.problem.plan(PROPER), ["forbid vertex=5 colour=1..3"], backend="cpsat", workers=1)
    assert result.metrics == {"changes": 1, "colours": 3}
    with pytest.raises(InputError, match="there is no vertex '9'"):
        task.with_claims(["require vertex=9 colour=1"])


@pytest.mark.parametrize(("text", "colours"), [("p edge 0 0", 0), ("p col 1 0", 1), ("p edge 2 2\ne 1 2\ne 2 1", 2)])
def test_the_smallest_graphs(graph, text, colours):
    result = solve(graph(text), backend="tabu", workers=1, iterations=100)
    assert (result.status, result.metrics) == ("optimal", {"colours": colours})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there is no row 'p edge"),
        ("e 1 2", "row 1: 'e 1 2': expected one 'p edge"),
        ("p edge 2 1\ne 1 3", "row 2: 'e 1 3': expected two vertices from 1 to 2"),
        ("p edge 2 1\ne 1 1", "from a vertex to itself"),
        ("p edge 3 3\ne 1 2", "has 1 of the 3 edges"),
        ("p edge 999999999 0", "100,000 vertices at most"),
    ],
)
def test_bad_input_is_named(graph, text, message):
    with pytest.raises(InputError, match=message):
        graph(text)


def test_the_view_has_a_row_for_each_colour(graph):
    problem = graph().problem
    (grid,) = problem.views(problem.plan(PROPER))
    assert [[cell.text for cell in row.cells] for row in grid.rows] == [["1", "3"], ["2", "4"], ["5", ""]]


@pytest.mark.parametrize(("name", "colours"), [("5a", 5), ("15a", 15)])
def test_the_judge_accepts_leighton_graphs(reference, judge, plan_command, tmp_path, name, colours):
    source = reference / f"data/colouring/le450_{name}.col"
    options = ["--backend", "tabu", "--workers", 1, "--set", f"colours={colours}", "--formats", "csv"]
    assert plan_command("run", "--domain", "colouring", source, *options).returncode == 0
    assert judge("colouring", source, tmp_path / "plan-out/plan.csv") == {"broken": [], "metrics": {"colours": colours}}
