import pytest

from planloom.core import Declined, Model, solve_model
from tests.core.engine.helpers import pigeons

BACKEND = {"backend": "python-constraint"}


def test_it_starts_from_the_candidate():
    model = Model()
    x, y = model.int_var(0, 9), model.int_var(0, 9)
    model.add(x + y >= 3)
    solution = solve_model(model, {x: 7, y: 4}, **BACKEND)
    assert (solution[x], solution[y]) == (7, 4)
    assert solve_model(model, {x: 7}, **BACKEND)[x] == 7


def test_a_huge_domain_is_declined_by_name():
    model = Model()
    model.add(model.int_var(0, 10**12, "budget") >= 5)
    with pytest.raises(Declined, match="budget has 1,000,000,000,001 values"):
        solve_model(model, **BACKEND)


def test_giving_up_is_no_proof():
    assert solve_model(pigeons(14), iterations=200, **BACKEND).status == "unknown"


def test_a_goal_on_one_variable_is_optimised():
    model = Model()
    x = model.int_var(0, 9)
    model.add(3 * x <= 20)
    model.maximize(x)
    solution = solve_model(model, **BACKEND)
    assert (solution.status, solution[x]) == ("optimal", 6)
