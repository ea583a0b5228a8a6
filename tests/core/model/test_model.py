import itertools
import pickle

import pytest

from planloom.core import AllDifferent, Automaton, Circuit, Element, Model, ModelError, Predicate, Table, solve_model
from planloom.core.testing import brute_force


def test_a_model_reads_as_it_is_written():
    model = Model()
    x, y, z = model.choice([1, 2, 3]), model.choice([3, 4]), model.choice([5, 7, 8])
    shift = model.choice(["early", "late"])
    model.add(x + y == z)
    model.add((shift == "late").only_if(z == 7))
    model.maximize(z - 5 * (shift == "early"))
    solution = solve_model(model, backend="cpsat")
    assert (solution.status, solution[x], solution[y], solution[shift], solution[2 * z]) == (
        "optimal",
        3,
        4,
        "late",
        14,
    )


def test_goals_are_taken_in_order_and_a_target_leaves_room():
    model = Model()
    x, y = model.int_var(0, 9), model.int_var(0, 9)
    model.add(x + y >= 9)
    model.minimize(x, target=4)
    model.minimize(y)
    solution = solve_model(model, backend="cpsat")
    assert (solution[x], solution[y]) == (4, 5)


CONSTRAINTS = {
    "linear": lambda a, b, c: 2 * a - b.lookup({0: 3, 2: -1}) >= c,
    "conditional": lambda a, b, c: (a + b == 2).only_if(c != 1, a.among([0, 1])),
    "not equal": lambda a, b, c: a + 1 != b + c,
    "all different": lambda a, b, c: AllDifferent([a, b, c]),
    "table": lambda a, b, c: Table([a, b], [(0, 1), (2, 2), (7, 1)]),
    "element": lambda a, b, c: Element(a, [b, 2], c),
    "automaton": lambda a, b, c: Automaton([a, b, c], {("s", 0): "s", ("s", 1): "t", ("t", 2): "s"}, "s", ["s"]),
    "circuit": lambda a, b, c: Circuit([a, b, c]),
    "predicate": lambda a, b, c: Predicate(lambda p, q: p * q == 2, [a, c]),
    "conditional circuit": lambda a, b, c: Circuit([a, b]).only_if(c == 0),
}


@pytest.mark.parametrize("make", CONSTRAINTS.values(), ids=CONSTRAINTS)
def test_violation_is_zero_exactly_when_a_constraint_holds(make):
    model = Model()
    variables = [model.int_var(0, 3) for _ in range(3)]
    constraint = make(*variables)
    amount, truth = 0 + model.violation(constraint), model.truth_of(constraint)
    model.add(constraint)
    holding = []
    for values in itertools.product(range(4), repeat=3):
        codes = model.complete(dict(zip(variables, values, strict=True)))
        assert amount.value(codes) >= 0
        assert constraint.holds(codes) == (amount.value(codes) == 0) == truth.holds(codes)
        holding += [codes] * constraint.holds(codes)
    assert holding and brute_force(model) == holding


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda model, x: model.add(2**40 * model.int_var(0, 2**40) + x <= 5), "64-bit"),
        (lambda model, x: model.add(0 <= x <= 2), "no truth value"),
        (lambda model, x: model.add(0.5 * x <= 2), "not a whole number"),
        (lambda model, x: model.add(x / 2 <= 2), "use //"),
        (lambda model, x: model.add(model.choice(["a"]) + 1 <= 2), "holds names"),
        (lambda model, x: model.add(True), "not a constraint"),
        (lambda model, x: model.add((x >= 1).only_if(x)), "not a condition"),
        (lambda model, x: model.choice([]), "no value"),
    ],
)
def test_mistakes_get_a_clear_error(mistake, words):
    model = Model()
    with pytest.raises(ModelError, match=words):
        mistake(model, model.int_var(0, 3))


def test_a_model_survives_pickling():
    model = Model()
    model.add(model.int_var(0, 3) + model.choice(["a", "b"]).lookup({"a": 2}) == 4)
    assert brute_force(pickle.loads(pickle.dumps(model))) == brute_force(model)
