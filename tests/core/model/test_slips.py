"""What analysts pass by accident gets the right answer or a clear error, never a wrong answer."""

import logging
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from planloom.core import (
    AllDifferent,
    Automaton,
    Cardinality,
    Circuit,
    Cumulative,
    Element,
    Encoding,
    Inverse,
    Model,
    ModelError,
    NoOverlap,
    Predicate,
    Table,
    all_solutions,
    array,
    between,
    count,
    nearest_solution,
    solve_model,
    total,
)
from planloom.core.testing import brute_force

TWOS = [2.0, np.float64(2), np.float32(2), np.int8(2), np.array(2), Decimal(2), pd.Series([2], dtype="Int64")[0]]
USES = {
    "equal": lambda model, x, two: x == two,
    "unequal": lambda model, x, two: x != two,
    "among": lambda model, x, two: x.among([two, 3.0]),
    "on the left": lambda model, x, two: two * x + two >= 6,
    "limit": lambda model, x, two: two <= x,
    "between": lambda model, x, two: between(two, x, two),
    "lookup": lambda model, x, two: x.lookup(pd.Series([two], [2.0])) == 2,
    "table": lambda model, x, two: Table([x], [(two,)]),
    "element": lambda model, x, two: Element(model.int_var(0, 0), [two], x),
    "bounds": lambda model, x, two: x == model.int_var(two, two),
    "choice": lambda model, x, two: x == model.choice([two + 0, 3.0]),
    "remainder": lambda model, x, two: x % two == 0,
    "length": lambda model, x, two: NoOverlap([model.interval(x, two), model.interval(two, 1)]),
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_every_kind_of_whole_number_means_the_same(use):
    def solutions(two):
        model = Model()
        model.add(use(model, model.int_var(0, 4), two))
        return brute_force(model)

    assert 0 < len(solutions(2)) < 5
    assert [solutions(two) for two in TWOS] == [solutions(2)] * len(TWOS)


@pytest.mark.parametrize("missing", [float("nan"), np.nan, pd.NA])
@pytest.mark.parametrize("use", sorted(USES.keys() - {"on the left", "limit"}))
def test_a_missing_value_is_an_error(use, missing):
    model = Model()
    with pytest.raises(ModelError, match="missing value"):
        model.add(USES[use](model, model.int_var(0, 4), missing))


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda model, x, shift: shift != "erly", "did you mean 'early'"),
        (lambda model, x, shift: shift.among(["late", "Early"]), "did you mean 'early'"),
        (lambda model, x, shift: shift.lookup({"erly": 5}), "did you mean 'early'"),
        (lambda model, x, shift: Table([shift, x], [("erly", 1)]), "did you mean 'early'"),
        (lambda model, x, shift: Automaton([shift], {(0, "erly"): 1}, 0, [1]), "did you mean 'early'"),
        (lambda model, x, shift: Automaton([x], {("start", 1): "done"}, "start", ["dome"]), "did you mean 'done'"),
        (lambda model, x, shift: count([shift], "erly"), "did you mean 'early'"),
        (lambda model, x, shift: Cardinality([shift], {"erly": 1}), "did you mean 'early'"),
        (lambda model, x, shift: solve_model(model, {shift: "erly"}), "did you mean 'early'"),
        (lambda model, x, shift: shift == 0, "no value 0"),
        (lambda model, x, shift: shift == ["early"], "among"),
        (lambda model, x, shift: x == [1, 2], "among"),
        (lambda model, x, shift: x != "2", "holds numbers"),
        (lambda model, x, shift: x.lookup([5, 6, 7]), "array"),
        (lambda model, x, shift: x * np.arange(3), "array"),
        (lambda model, x, shift: model.choice("early"), "list of values"),
        (lambda model, x, shift: model.choice([[1], [2]]), "unhashable"),
        (lambda model, x, shift: model.int_var(0, 2.5), "not a whole number"),
        (lambda model, x, shift: AllDifferent(x), "takes a list"),
        (lambda model, x, shift: Table([shift], ["early"]), "one value for each"),
        (lambda model, x, shift: Circuit([shift]), "not on names"),
        (lambda model, x, shift: Predicate([x], lambda x: x), "takes a list"),
        (lambda model, x, shift: Inverse([x], [x, x]), "one length"),
        (lambda model, x, shift: model.add(x > 1, x < 3), "in a list"),
        (lambda model, x, shift: model.add("x > 1"), "not a constraint"),
        (lambda model, x, shift: model.add(x > 1 & x < 3), "in brackets"),
        (lambda model, x, shift: model.add(x > 1 or x < 3), r"use &, \| and ~"),
        (lambda model, x, shift: model.add(x > 1, weight=-1), "below 0"),
        (lambda model, x, shift: max(x, 2), "no truth value"),
        (lambda model, x, shift: bool(x + 1), "no value yet"),
        (lambda model, x, shift: 6 // x, "can be 0"),
        (lambda model, x, shift: x % 0, "can be 0"),
        (lambda model, x, shift: array([5, 6])[x], "outside the 2 items"),
        (lambda model, x, shift: model.define(model.int_var(0, 2**40) ** 2), "64-bit"),
        (lambda model, x, shift: model.minimize([x, x]), "one expression"),
        (lambda model, x, shift: model.minimize(x, target=np.nan), "missing value"),
        (lambda model, x, shift: [model.minimize(x, name="cost") for _ in range(2)], "Two goals"),
        (lambda model, x, shift: model.interval(x, x - 1), "never below 0"),
        (lambda model, x, shift: model.interval(x, 2, "drill"), "name='drill'"),
        (lambda model, x, shift: NoOverlap([x]), "takes intervals"),
        (lambda model, x, shift: Cumulative([model.interval(x, 1)], [1, 2], 3), "give one each"),
        (lambda model, x, shift: Cumulative([model.interval(x, 1)], [-1], 3), "never below 0"),
        (lambda model, x, shift: solve_model(model)["x"], "without quotes"),
        (lambda model, x, shift: solve_model(model)[model.bool_var("late")], "late was made after"),
        (lambda model, x, shift: solve_model(model, {"x": 1}), "not a variable"),
        (lambda model, x, shift: nearest_solution(model, {model.define(x + 1): 1}), "follows from"),
        (lambda model, x, shift: solve_model("crew"), "not a Model"),
    ],
)
def test_a_slip_gets_a_clear_error(slip, words):
    model = Model()
    with pytest.raises(ModelError, match=words):
        slip(model, model.int_var(0, 3, "x"), model.choice(["early", "late"], "shift"))


@pytest.mark.parametrize(
    "use",
    [
        lambda model, x, alien: model.add(x + alien <= 1),
        lambda model, x, alien: model.add(alien),
        lambda model, x, alien: model.add(x != alien),
        lambda model, x, alien: model.add((x >= 1).only_if(alien)),
        lambda model, x, alien: model.add(abs(alien - 1) == x),
        lambda model, x, alien: model.add(alien == 1, weight=2),
        lambda model, x, alien: model.add(Table([x, alien], [(1, 1)])),
        lambda model, x, alien: model.add(Predicate(bool, [alien])),
        lambda model, x, alien: model.minimize(alien),
        lambda model, x, alien: model.define(alien),
        lambda model, x, alien: model.max_of([alien, -1]),
        lambda model, x, alien: model.element(x, [alien, 1]),
        lambda model, x, alien: model.interval(alien, 1),
        lambda model, x, alien: model.interval(x, 1, alien),
        lambda model, x, alien: model.another(alien),
        lambda model, x, alien: solve_model(model, {alien: 1}),
        lambda model, x, alien: solve_model(model)[alien + x],
    ],
)
def test_a_variable_of_another_model_is_refused(use):
    model = Model()
    with pytest.raises(ModelError, match="alien is a variable of another model"):
        use(model, model.bool_var(), Model().bool_var("alien"))
    assert not model.constraints


def test_what_is_no_slip_passes():
    model = Model()
    junior, senior = model.choice(["early", "late"]), model.choice(["early", "night"])
    model.add([junior != "night", junior.among("late"), senior.lookup({"night": 2, "standby": 9}) >= 1])
    model.add(Automaton([senior], {("start", "night"): "done"}, "start", "done"))
    assert solve_model(model)[junior, senior] == ("late", "night")


def test_conditions_come_in_a_list_too_and_a_sum_is_among_numbers():
    model = Model()
    x, y = model.int_vars(0, 3, 2)
    model.add([(x + y).among([1.0, 6]), (x == 0).only_if([y >= 1, y <= 2])])
    assert sorted(each[x, y] for each in all_solutions(model)) == [(0, 1), (1, 0), (3, 3)]


def test_a_rule_may_name_what_an_input_lacks_but_a_likely_slip_is_told(caplog):
    cell = Encoding(Model()).cell(("Ann", 1), ["early", "D1"])
    with caplog.at_level(logging.WARNING, "planloom"):
        assert [(cell == value).codes for value in ("D2", "standby", "erly", "erly")] == [frozenset()] * 4
    assert [record.getMessage().split(",")[0] for record in caplog.records] == ["A rule names 'erly'"]


def test_changing_what_was_passed_changes_nothing():
    model = Model()
    x, prices, rows, demands = model.int_vars(0, 3, 2), {1: 5}, [[1, 2]], np.array([1, 1])
    wrapped, intervals = array(demands), [model.interval(start, 2) for start in x]
    constraints = [Table(x, rows), x[0].lookup(prices) == 5, Cumulative(intervals, demands, 2)]
    prices[1], rows[0][0], demands[0] = 0, 3, 9
    intervals.append(intervals[0])
    model.add([*constraints, wrapped @ x == 3])
    solution = solve_model(model)
    model.add(x[0] == 3)
    assert list(solution[x]) == [1, 2] and solve_model(model).status == "infeasible"
    assert len(solution.result.task.problem.model.constraints) == 4


def test_a_dictionary_or_a_frame_stands_for_its_values():
    model = Model()
    by_number = {10: model.int_var(0, 1), 20: model.int_var(0, 1)}
    model.add([AllDifferent(by_number), total(pd.DataFrame([by_number])) == total(by_number)])
    assert brute_force(model) == [[0, 1], [1, 0]]


def test_the_values_of_a_failed_search_come_with_a_warning():
    model = Model()
    model.add((x := model.bool_var()) >= 2)
    solution = solve_model(model)
    with pytest.warns(UserWarning, match="'infeasible'"):
        assert not solution and solution[x] in (0, 1)
