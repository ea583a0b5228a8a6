import pickle
from functools import reduce

import pytest

import planloom.core
from planloom.core import Model, total


@pytest.mark.parametrize(
    "text",
    [
        "x + y == z",
        "x - y >= 3",
        "2*x + 3 < 10 - y",
        "x != y",
        "x + y != 4",
        "x == 2",
        "x == 99",
        "shift != 'early'",
        "shift == other",
        "~flag",
        "flag == 0",
        "abs(x - y) >= 2",
        "x * y <= (z + 1) // 2",
        "(x + y) % 3 == 0",
        "(x > 1) | (shift == 'late') | flag",
        "~((x > 1) & (y <= 2))",
        "(x > 1).implies(y == z)",
        "(x + y <= 3).only_if(flag, shift == 'late')",
        "(x <= 3).only_if(y > z)",
        "(x > 1) + (y > 2) == 1",
        "flag == (x > 1)",
        "z + 5*(shift == 'early') <= 6",
        "shift.lookup({'early': 2, 'late': 3}) <= x",
        "AllDifferent([x, y + 1, z])",
        "Table([x, shift], [(1, 'early'), (2, 'late')])",
        "Element(x, [y, 4], z)",
        "Cardinality([x, y], {1: 2, 3: (0, 1)})",
        "Inverse([x, y], [y, z])",
        "NoOverlap([drill, interval(y, 2, present=flag)])",
        "Cumulative([drill], [2], z)",
    ],
)
def test_a_constraint_prints_as_it_was_written(text):
    model = Model()
    names = {name: model.int_var(0, 9, name) for name in "xyz"} | {"flag": model.bool_var("flag")}
    names |= {name: model.choice(["early", "late"], name) for name in ("shift", "other")}
    names |= {"interval": model.interval, "drill": model.interval(names["x"], 3, name="drill")}
    constraint = eval(text, vars(planloom.core) | names)
    assert repr(constraint) == repr(pickle.loads(pickle.dumps(constraint))) == text


def test_a_derived_variable_is_called_what_it_stands_for():
    model = Model()
    x, y = model.int_var(0, 9, "x"), model.int_var(0, 9, "y")
    assert repr(model.max_of([x, y + 1]) <= 2 * model.define(x - y)) == "max(x, y + 1) <= 2*(x - y)"
    assert repr(model.min_of([x, y + 1]) >= 2) == "min(x, y + 1) >= 2"


def test_large_things_print_briefly():
    model = Model()
    x = model.int_vars(0, 9, (100, 100), "x")
    model.add(x.sum(axis=1) <= 5)
    model.minimize(reduce(lambda chain, each: model.define(chain + each), x[0]), name="cost")
    assert repr(model) == "Model(variables=10000, constraints=100, goals=['cost'])"
    assert "x[0, 5] + ... 9,993 more ... + x[99, 99] <= 1" in repr(x.sum() <= 1)
    assert all(len(repr(each)) < 400 for each in (x, x <= 1, (x <= 1).any(), model.goals))


def test_long_sums_that_share_a_beginning_stay_apart():
    model = Model()
    x = list(model.int_vars(1, 1, 20_000))
    beginning = sum(x[:100])
    longer, other, shorter = beginning + x[100], beginning + 7, beginning - x[0]
    codes = model.complete({})
    assert [each.value(codes) for each in (other, longer, beginning, shorter, longer + 1)] == [107, 101, 100, 99, 102]
    assert pickle.loads(pickle.dumps(sum(x[:50]))).value(codes) == 50
    assert sum(x).factors == total(x).factors


def test_a_constraint_can_be_found_in_a_list():
    x = Model().int_var(0, 3)
    constraints = [x >= 1, x <= 2]
    assert constraints.index(constraints[1]) == 1 and (x >= 1) not in constraints and None not in constraints
