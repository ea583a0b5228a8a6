import pytest

from planloom.core import Formulation, Model, load, solve, solve_model
from planloom.core.testing import assert_backend_conforms
from planloom.plugins.cpsat.translation import Translation


@pytest.mark.parametrize(
    ("backend", "complete"),
    [
        ("cpsat", True),
        ("lns", True),
        ("auto", True),
        ("propagator", True),
        ("python-constraint", True),
        ("tabu", False),
    ],
)
def test_conformance(backend, complete):
    assert_backend_conforms(backend, complete=complete, seeds=range(50 if backend == "cpsat" else 12))


def test_a_valid_plan_is_a_complete_hint_for_cpsat():
    task = load("crew", objectives=["work_spread<=5", "rest_shortfall<=999"])
    formulation = Formulation(task)
    model, translation = formulation.model, Translation(formulation.model, lambda: False)
    codes = model.complete(formulation.assignment(solve(task).plan))
    translation.hint(translation.proto, dict(zip(model.variables, codes, strict=True)))
    assert sorted(translation.proto.solution_hint.vars) == list(range(len(translation.proto.variables)))
    assert all(constraint.holds(codes) for constraint in model.constraints)


def test_neighbourhoods_mend_and_improve_a_large_candidate():
    model = Model()
    chain = [model.int_var(0, 3) for _ in range(200)]
    for place in range(len(chain)):
        model.add(chain[place] != chain[place - 1])
    model.minimize(sum(chain), target=130)
    solution = solve_model(model, dict.fromkeys(chain, 3), backend="lns", workers=1, time_limit=120)
    assert solution.result.valid and solution[sum(chain)] <= 130
