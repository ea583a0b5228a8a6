"""Cases with known answers, on every backend that can prove them."""

import pytest

from planloom.core import Model, ModelError, solve_model, total
from planloom.core.testing import brute_force, random_model
from tests.core.engine.helpers import goal_values, paper_example

pytestmark = pytest.mark.parametrize("backend", ["propagator", "cpsat", "python-constraint"])


def all_solutions(model, backend):
    """Each solution is forbidden in turn, until the backend proves that none is left."""
    decisions, found = model.decisions, []
    model.sources[:] = ["all"] * len(model.sources)  # one rule, so that the last answer needs no long explanation
    while (solution := solve_model(model, backend=backend, workers=1)).result.valid:
        found.append(tuple(solution.codes[x.index] for x in decisions))
        model.add(total(x != solution[x] for x in decisions) >= 1, "all")
    assert solution.status == "infeasible"
    assert len(set(found)) == len(found)
    return found


def test_the_papers_example(backend):
    assert sorted(all_solutions(paper_example()[0], backend)) == [(0, 3, 4, 7), (2, 1, 4, 5)]


def test_a_conditional_equation(backend):
    model = Model()
    x, y, z = (model.int_var(0, 2) for _ in range(3))
    model.add((2 * x + 3 * y + 5 * z == 12).only_if(model.bool_var()))
    assert len(all_solutions(model, backend)) == 29


def test_negative_values(backend):
    model = Model()
    model.add(model.int_var(-1, 1) + model.int_var(-1, 1) == 0)
    assert sorted(all_solutions(model, backend)) == [(-1, 1), (0, 0), (1, -1)]


def test_a_negative_multiplier(backend):
    model = Model()
    a, b, c = (model.int_var(0, 2) for _ in range(3))
    model.add(a - b + 2 * c >= 1)
    assert len(all_solutions(model, backend)) == 20


def test_the_only_minimal_conflict(backend):
    model = Model()
    a, b = model.bool_var(), model.bool_var()
    rules = {"a implies b": a <= b, "a or b": a + b >= 1, "not both": a + b <= 1, "not b": b == 0}
    for name, constraint in rules.items():
        model.add(constraint, name)
    conflict = solve_model(model, backend=backend, workers=1).result.explanation.conflict
    assert sorted(clause.rule for clause in conflict) == ["a implies b", "a or b", "not b"]


def test_a_sum_beyond_64_bits_is_an_error(backend):
    model = Model()
    x, y = model.int_var(0, 2**40), model.int_var(0, 2**40)
    with pytest.raises(ModelError, match="64-bit"):
        model.add(2**30 * x + 2**30 * y == 5)
        solve_model(model, backend=backend)


@pytest.mark.parametrize("seed", range(100, 125))
def test_the_optimum_equals_brute_force(backend, seed):
    model = random_model(seed)
    expected = brute_force(model)
    solution = solve_model(model, backend=backend, workers=1)
    if expected:
        assert solution.status == ("optimal" if model.goals else "feasible")
        assert list(solution.codes) in expected
        assert goal_values(model, solution.codes) == min(goal_values(model, codes) for codes in expected)
    else:
        assert solution.status == "infeasible"


@pytest.mark.parametrize("seed", [1, 8, 50, 76, 80])
def test_the_solutions_equal_brute_force(backend, seed):
    """These seeds give models with few solutions."""
    model = random_model(seed)
    model.goals.clear()
    expected = sorted(tuple(codes[x.index] for x in model.decisions) for codes in brute_force(model))
    assert sorted(all_solutions(model, backend)) == expected
