import itertools

import constraint as c
import pytest

from planloom.core import Declined, ModelError
from planloom.plugins.python_constraint import get_solution, get_solutions

NUMBERS = [-2, 0, 1, 3]


class Rising(c.Constraint):
    def __call__(self, variables, domains, assignments, forwardcheck=False):
        known = [assignments[name] for name in variables if name in assignments]
        return known == sorted(known)


def problem_over(values, *constraints):
    problem = c.Problem()
    problem.addVariables("abc", values)
    for each in constraints:
        problem.addConstraint(*each if isinstance(each, tuple) else [each])
    return problem


def rows(solutions):
    return sorted((found["a"], found["b"], found["c"]) for found in solutions)


@pytest.mark.parametrize("values", [NUMBERS, [-1.5, 0.5, 1, 2.0]], ids=["whole", "floats"])
@pytest.mark.parametrize(
    ("given", "meaning"),
    [
        ((lambda b, a: a * a > b, "ba"), lambda a, b, c: a * a > b),
        ("a + 2 * b <= c", lambda a, b, c: a + 2 * b <= c),
        (Rising(), lambda a, b, c: a <= b <= c),
        (c.AllDifferentConstraint(), lambda *all_three: len(set(all_three)) == 3),
        (c.AllEqualConstraint(), lambda a, b, c: a == b == c),
        (c.ExactSumConstraint(1, [1, -1, 2]), lambda a, b, c: a - b + 2 * c == 1),
        (c.MinSumConstraint(1, [1, -1, 2]), lambda a, b, c: a - b + 2 * c >= 1),
        (c.MaxSumConstraint(0.5), lambda a, b, c: a + b + c <= 0.5),
        (c.VariableExactSumConstraint("c", ["a", "b"]), lambda a, b, c: a + b == c),
        (c.VariableMinSumConstraint("c", ["a", "b"], [2, -1, 1]), lambda a, b, c: 2 * a - b >= c),
        (c.VariableMaxSumConstraint("c", ["a", "b"]), lambda a, b, c: a + b <= c),
        (c.ExactProdConstraint(1), lambda a, b, c: a * b * c == 1),
        (c.MinProdConstraint(2), lambda a, b, c: a * b * c >= 2),
        (c.MaxProdConstraint(-1), lambda a, b, c: a * b * c <= -1),
        (c.VariableExactProdConstraint("c", ["a", "b"]), lambda a, b, c: a * b == c),
        (c.VariableMinProdConstraint("c", ["a", "b"]), lambda a, b, c: a * b >= c),
        (c.VariableMaxProdConstraint("c", ["a", "b"]), lambda a, b, c: a * b <= c),
        ((c.InSetConstraint({1, 3}), "ab"), lambda a, b, c: {a, b} <= {1, 3}),
        (c.NotInSetConstraint({1}), lambda *all_three: 1 not in all_three),
        (c.SomeInSetConstraint({1}, 2), lambda *all_three: all_three.count(1) >= 2),
        (c.SomeNotInSetConstraint({1}, 2, exact=True), lambda *all_three: all_three.count(1) == 1),
    ],
)
def test_each_kind_of_constraint_keeps_its_meaning(values, given, meaning):
    expected = [row for row in itertools.product(values, repeat=3) if meaning(*row)]
    assert rows(get_solutions(problem_over(values, given))) == expected


@pytest.mark.parametrize("backend", ["auto", "propagator", "cpsat", "tabu", "python-constraint"])
def test_a_problem_with_lambdas_is_solved_on_every_backend(backend):
    problem = problem_over(
        ["red", "green", "blue"], c.AllDifferentConstraint(), (lambda a, b: len(a) > len(b) > 3, "ab")
    )
    assert get_solution(problem, backend=backend, workers=1) == {"a": "green", "b": "blue", "c": "red"}


def test_values_of_any_type_come_back_as_they_were():
    problem = c.Problem()
    problem.addVariable((0, 1), [[1], None, 2.0])
    problem.addVariable("n", [2])
    problem.addConstraint(c.AllDifferentConstraint())
    assert sorted(get_solutions(problem), key=str) == [{(0, 1): None, "n": 2}, {(0, 1): [1], "n": 2}]


def test_the_problem_is_left_as_it_was():
    problem = problem_over(NUMBERS, (c.InSetConstraint({1}), "a"), "b < c")
    found = rows(get_solutions(problem))
    assert [list(domain) for domain in problem._variables.values()] == [NUMBERS] * 3
    assert found == rows(problem.getSolutions()) == rows(get_solutions(problem))


def test_a_guarded_division_is_no_error():
    problem = problem_over(NUMBERS, (c.NotInSetConstraint({0}), "b"), (lambda a, b: a / b == 3, "ab"))
    assert {row[:2] for row in rows(get_solutions(problem))} == {(3, 1)}


def test_no_solution_is_none_and_no_answer_is_an_error():
    assert get_solution(c.Problem()) is None
    assert list(get_solutions(c.Problem())) == []
    impossible = problem_over([1, 2], c.AllDifferentConstraint())
    assert get_solution(impossible, backend="propagator") is None
    with pytest.raises(TimeoutError):
        get_solution(impossible, backend="python-constraint", iterations=1)


def test_a_lambda_too_large_to_list_needs_a_backend_that_calls_it():
    problem = problem_over(range(1, 80), lambda a, b, c: a * a + b * b == c * c and a > 50)
    with pytest.raises(Declined, match="use the propagator backend"):
        get_solution(problem, backend="cpsat")
    found = get_solution(problem, backend="propagator", workers=1)
    assert found["a"] ** 2 + found["b"] ** 2 == found["c"] ** 2


def test_an_unknown_variable_is_named():
    with pytest.raises(ModelError, match="unknown variable 'd'"):
        get_solution(problem_over(NUMBERS, (lambda d: d > 0, "d")))
