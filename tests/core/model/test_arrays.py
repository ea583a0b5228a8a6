import numpy as np
import pandas as pd
import pytest

from planloom.core import AllDifferent, Model, ModelError, array, solve_model
from planloom.core.model.assignment import Assignment

VALUES = np.arange(12).reshape(3, 4) - 3
STAFF, DAYS = pd.Index(["Ann", "Ben", "Cho"], name="staff"), pd.Index(["Mon", "Tue", "Wed", "Thu"], name="day")
FRAME = pd.DataFrame(VALUES, STAFF, DAYS)


def fixed(values, shape):
    """Variables that can only take these values, and their one assignment."""
    model = Model()
    return model.int_vars(values, values, shape, "x"), Assignment(model.complete({}), model)


@pytest.mark.parametrize(
    "text",
    [
        *("x[1]", "x[-1, 2]", "x[:, ::2]", "x[[0, 2], [1, 3]]", "x[v > 2]", "x[..., None] - x[0]", "x.T.flatten()"),
        *("x + v", "v - x", "v[0] * x", "x * x", "-abs(x) // 2", "x % 3", "x ** 2", "x[0, 0] + x", "x[0, 1] * x"),
        *("x <= v[1]", "v[1] < x", "x == 2", "x != x[0, 0]", "x[1, 1] >= x", "(x > 0) & ~(x > 4) | (v == 8)"),
        *(
            "x.sum()",
            "x.sum(axis=0)",
            "np.sum(x * v, axis=-1)",
            "x.max(1)",
            "np.min(x)",
            "(x > 0).all(1)",
            "(x > 7).any()",
        ),
        *("x @ v[0]", "v[:, 0] @ x", "x @ v.T", "x[0] @ x[1]", "x.diagonal(1)", "x.reshape(2, 6).sum((0, 1))"),
        *("np.diag(x)", "(x > 0).sum(0)", "x[:0].sum(0)", "x[x[1, 0], 2]", "x[x[1, 1], x[1, 0] + 2]", "x[:, x[1, 2]]"),
        "x[1][x[1, :3]]",
    ],
)
def test_it_computes_what_numpy_does(text):
    x, assignment = fixed(VALUES, (3, 4))
    found, expected = (
        assignment[eval(text, {"x": x, "v": VALUES, "np": np})],
        eval(text, {"x": VALUES, "v": VALUES, "np": np}),
    )
    assert np.shape(found) == np.shape(expected) and np.array_equal(found, expected)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("x", "f"),
        ("x['Ben']", "f.loc['Ben']"),
        ("x[:, 'Tue':'Wed']", "f.loc[:, 'Tue':'Wed']"),
        ("x.loc[['Cho', 'Ann'], ['Thu', 'Mon']]", "f.loc[['Cho', 'Ann'], ['Thu', 'Mon']]"),
        ("x[(f['Mon'] > 0)[::-1]]", "f[f['Mon'] > 0]"),
        ("x[0, :]", "f.iloc[0]"),
        ("x * f.iloc[::-1, ::-1]", "f * f"),
        ("x + f.T", "f + f"),
        ("x <= f['Tue'][::-1]", "f.le(f['Tue'], axis=0)"),
        ("f.loc['Ben'] - x", "f.loc['Ben'] - f"),
        ("x.sum('day')", "f.sum(axis=1)"),
        ("x @ f.loc['Ann'][::-1]", "f @ f.loc['Ann']"),
        ("x.sum(1) - {'Cho': 3, 'Ann': 1, 'Ben': 2}", "f.sum(axis=1) - [1, 2, 3]"),
    ],
)
def test_labels_line_up_as_in_pandas(ours, theirs):
    x, assignment = fixed(FRAME.iloc[::-1], (STAFF, DAYS))
    found, expected = assignment[eval(ours, {"x": x, "f": FRAME})], eval(theirs, {"f": FRAME})
    assert type(found) is type(expected) and found.equals(expected)


def test_a_long_table_is_summed_by_level_or_by_column():
    long = FRAME.stack()
    x, assignment = fixed(long, long.index)
    assert repr(x["Ben", "Tue"]) == "x[Ben, Tue]"
    assert assignment[x.sum(by="day")].equals(FRAME.sum())
    assert assignment[x.sum(by=long % 2)].to_dict() == long.groupby(long % 2).sum().to_dict()
    assert (assignment[x["Ben"].sum()], assignment[x[:, "Mon"].sum()]) == (10, 3)


def test_neighbours_are_compared_by_position_also_under_labels():
    x, assignment = fixed(FRAME, (STAFF, DAYS))
    assert assignment[(x[:, 1:] - x[:, :-1] == 1).all()]
    assert list(assignment[x[FRAME.iloc[::-1] > 6]]) == [7, 8]


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda model, x: x["Anne"], "did you mean 'Ann'"),
        (lambda model, x: x + FRAME.rename(index={"Ben": "Bob"}), "no value for 'Bob'"),
        (lambda model, x: x <= pd.Series([1, 2, 3, 4]), "same labels"),
        (lambda model, x: x + np.ones(3), r"\(3, 4\) and \(3,\)"),
        (lambda model, x: x * FRAME.where(FRAME > 0), "missing value"),
        (lambda model, x: x.sum("days"), "no axis 'days'"),
        (lambda model, x: 0 <= x <= 1, "no truth value"),
        (lambda model, x: model.bool_vars(pd.Index([3, 1, 2]))[1], r"\.loc"),
        (lambda model, x: model.bool_vars(3)["Ann"], "no labels"),
        (lambda model, x: model.bool_vars([3, 4]), "tuple of sizes"),
        (lambda model, x: model.bool_vars(["Ann", "Ann"]), "twice"),
        (lambda model, x: model.bool_vars("staff"), "size or a list of labels"),
        (lambda model, x: model.int_vars(0, [1, 2], 3), "do not fit"),
    ],
)
def test_a_slip_gets_a_clear_error(slip, words):
    model = Model()
    with pytest.raises(ModelError, match=words):
        slip(model, model.int_vars(0, 9, (STAFF, DAYS)))


def test_a_model_takes_arrays_and_a_solution_gives_them_back():
    model = Model()
    shift, boss = model.choices(["early", "late", "off"], (STAFF, DAYS), "shift"), model.choice(STAFF, "boss")
    model.add(AllDifferent(column) for column in shift.T)
    model.add((shift[:, :-1] == "late").implies(shift[:, 1:] != "early"))
    model.add((boss == "Ben").implies(shift["Ann"] == "off"))
    model.add(shift["Cho"].among(["early", "off"]).only_if(np.array([True, True, True, False])))
    model.minimize(array(pd.Series({"Cho": 5, "Ben": 1, "Ann": 3}))[boss] + shift["Cho"].lookup({"late": 9}).sum())
    solution = solve_model(model, workers=1)
    assert solution[boss] == "Ben"
    assert solution[shift].equals(pd.DataFrame([["off"] * 4, ["late"] * 4, ["early"] * 4], STAFF, DAYS))
    assert "shift[Ann, Mon]" in shift._repr_html_()
