import pytest

from planloom.core import InputError, solve
from tests.domains.stock.helpers import MON, SHUTTLE, TUE, shuttle

OPERATIONS = SHUTTLE["operations"]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"units": []}, "has no units"),
        ({"calendar": []}, "has 0 dates"),
        ({"calendar": [f"{MON},dayy"]}, "row 2, column pattern: 'dayy'.*did you mean 'day'"),
        ({"operations": ["x,day,depot,26:00,depot,1:00,5"]}, "column arrives.*after the departure at 26:00"),
        ({"operations": [*OPERATIONS, f"out,{TUE},depot,6:00,depot,7:00,5"]}, f"row 5.*already runs on {TUE}"),
        ({"restrictions": ["AA,,,never,out"]}, "no unit 'AA'; did you mean 'A'"),
        ({"restrictions": ["A,,,never,out|bakc"]}, "no operation 'bakc'; did you mean 'back'"),
        ({"restrictions": ["A,,,always,out"]}, "one of only, never, must, away"),
        ({"restrictions": [f"A,{TUE},{MON},away,"]}, "column until.*comes before"),
        ({"restrictions": ["A,,,away,out"]}, "runs nothing"),
        (
            {"operations": [*OPERATIONS, "x,other,depot,6:00,depot,7:00,5"], "restrictions": [f"A,{MON},,must,x"]},
            f"x does not run on {MON}",
        ),
        ({"inspections": ["exam,2,depto,10:00,16:00,4:00,"]}, "no place 'depto'"),
        ({"inspections": ["exam,2,depot,10:00,16:00,7:00,"]}, "column length.*0:01 to 6:00"),
        ({"inspections": ["exam,2,depot,10:00,16:00,1:00,"], "inspected": [f"A,exam,{MON}"]}, "before the first date"),
    ],
)
def test_bad_input_is_named(tmp_path, tables, words):
    with pytest.raises(InputError, match=words):
        shuttle(tmp_path, **tables)


def test_restrictions_need_their_operations_column(tmp_path):
    (tmp_path / "restrictions.csv").write_text("unit,kind,duties\nA,only,out\n")
    with pytest.raises(InputError, match="needs the column operations"):
        shuttle(tmp_path)


def test_an_extra_run_joins_the_pattern_on_its_date(tmp_path):
    task = shuttle(tmp_path, operations=[*OPERATIONS, f"special,{TUE},depot,23:00,depot,0:30,12.5"])
    extra = task.problem.fleet.working_named[TUE, "special"]
    assert (len(task.problem.fleet.workings), extra.arrives - extra.departs, extra.distance) == (10, 90, 125)
    assert solve(task).valid


def test_restrictions_outside_the_calendar_are_passed_over(tmp_path):
    assert shuttle(tmp_path, restrictions=["A,2027-02-01,,must,out"]).problem.fleet.restrictions == []


@pytest.mark.parametrize("backend", ["auto", "smb", "trade", "cpsat"])
def test_a_period_without_operations(tmp_path, backend):
    result = solve(shuttle(tmp_path, calendar=[f"{MON},closed"]), backend=backend)
    assert (result.status, result.plan.rows) == ("feasible", ())
