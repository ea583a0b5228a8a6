import random

from planloom.core import Formulation, check, load, solve
from tests.domains.stock.helpers import MON, shuttle, shuttle_rows


def test_the_main_grid_holds_the_whole_plan():
    result = solve(load("stock"), workers=1)
    grid = result.task.problem.views(result.plan)[0]
    cells = [cell for row in grid.rows for cell in row.cells]
    read = [(c.place["date"], name, c.place["unit"]) for c in cells for name in c.text.split("|") if name]
    assert (grid.fills, sorted(read)) == ("operation", sorted(result.plan))


def test_movements_show_places_and_the_fewest_inspections(tmp_path):
    problem = shuttle(tmp_path, inspections=["exam,2,depot,10:00,16:00,4:00,"]).problem
    _, movements, inspections, *_ = problem.views(problem.plan(shuttle_rows("ABA")))
    assert [cell.text for cell in movements.rows[1].cells] == [
        "depot round depot",
        "depot out coast back depot [exam]",
        "depot round depot",
    ]
    assert [cell.text for cell in inspections.rows[1].cells] == ["", "exam at depot 12:00–16:00", ""]


def test_a_broken_plan_can_be_shown(tmp_path):
    problem = shuttle(tmp_path).problem
    grid = problem.views(problem.plan([(MON, "back", "A"), (MON, "out", "nobody")]))[0]
    assert [cell.text for cell in grid.rows[0].cells] == ["back", "", ""]


def test_the_models_moves_keep_paths_connected():
    task = load("stock", settings={"off": ["restriction", "end_place"]})
    formulation = Formulation(task)
    start = formulation.assignment(task.problem.first_plan())
    moves = list(formulation.encoding.moves(formulation.model.complete(start), random.Random(0)))
    assert len(moves) > 10
    for move in moves[:30]:
        plan = formulation.plan(formulation.model.complete(start | move))
        assert "connection" not in {violation.rule for violation in check(task, plan).violations}
