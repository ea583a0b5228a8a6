import pytest

from planloom.core import InputError, load, repair, solve
from planloom.core.testing import assert_check_matches_model, assert_violations

BY_ROW = "3 4\n2 3 4 9\n2 1 4\n3 1 2 4\n3 2 3 4\n"
BY_COLUMN = "3 4\n2 2 1 2\n3 2 2 3\n4 1 3\n9 3 1 2 3\n"


@pytest.fixture
def matrix(tmp_path):
    def read(text=BY_ROW, **settings):
        (tmp_path / "matrix").write_text(text)
        return load("cover", tmp_path / "matrix", settings=settings)

    return read


def test_each_rule_says_what_is_wrong(matrix):
    assert_violations(matrix(), "covered", [(1,)], [("No chosen column covers row 3", 1)])
    misshapen = [("Column 1 is listed 2 times", 1), ("There is no column 0; they count from 1", 1)]
    assert_violations(matrix(), "known_columns", [(1,), (1,), (0,)], misshapen)


def test_checks_match_the_model():
    assert_check_matches_model(load("cover"))


@pytest.mark.parametrize("backend", ["auto", "tabu", "cpsat"])
@pytest.mark.parametrize("text", [BY_ROW, BY_COLUMN], ids=["by row", "by column"])
def test_finds_the_cheapest_cover_in_either_format(matrix, text, backend):
    result = solve(matrix(text), backend=backend, workers=1, iterations=1000)
    assert (result.status, result.plan.rows, result.metrics) == ("optimal", ((1,), (2,)), {"cost": 5})


def test_a_file_that_reads_both_ways_needs_a_setting(matrix):
    text = "2 2\n1 1\n1 2\n1 1\n"
    with pytest.raises(InputError, match="--set by=row"):
        matrix(text)
    assert matrix(text, by="row").problem.covering == {1: [2], 2: [1]}
    assert matrix(text, by="column").problem.covering == {1: [1, 2], 2: []}


def test_a_forbidden_column_is_replaced(matrix):
    task = matrix()
    result = repair(task, task.problem.plan([(1,), (2,)]), ["forbid column=2"], workers=1)
    assert result.plan.rows == ((1,), (3,))


def test_nothing_to_cover_and_nothing_to_cover_with(matrix):
    assert solve(matrix("0 0"), workers=1).metrics == {"cost": 0}
    result = solve(matrix("2 1\n5\n1 1\n0\n"), workers=1)
    assert [clause.message for clause in result.explanation.conflict] == ["No column covers row 2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "ends where the number of rows should be"),
        ("999999999 1", "expected the number of rows, from 0 to 1,000,000"),
        (BY_ROW.replace("3 2 3 4\n", "3 2 3 5\n"), "row 5: '5': expected a column that covers row 3"),
        (BY_COLUMN.replace("1 2 3\n", "1 2 7\n"), "row 5: '7': expected a row that a column covers"),
    ],
)
def test_bad_input_is_named(matrix, text, message):
    with pytest.raises(InputError, match=message):
        matrix(text)


def test_auto_has_a_plan_before_any_search(matrix):
    first = solve(matrix(), workers=1).progress[0]
    assert (first.backend, first.broken, first.metrics) == ("auto", 0, {"cost": 5})


def test_the_view_lists_what_each_chosen_column_covers(matrix):
    problem = matrix().problem
    (grid,) = problem.views(problem.plan([(2,), (1,)]))
    assert [[cell.text for cell in row.cells] for row in grid.rows] == [["2", "1 2"], ["3", "2 3"]]


def test_tabu_alone_proves_the_optimum_of_a_public_file(reference):
    result = solve(load("cover", reference / "data/cover/scp41.txt"), backend="tabu", workers=1, iterations=50_000)
    assert (result.status, result.metrics) == ("optimal", {"cost": 429})
