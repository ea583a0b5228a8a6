import random

import numpy as np
import pytest

from planloom.core import Predicate, Remainder, Requirement
from planloom.core.forms import Runs, Total
from planloom.core.kernels import bare_kernel, new_random
from planloom.core.ledger import HARD, PENALTY, Books, change, grow, keep, price, troubled_cell, undo
from tests.core.forms.grids import (
    VALUES,
    Busiest,
    OnForms,
    OnModel,
    Row,
    random_form,
    random_lines,
    random_statement,
    task_of,
)


@bare_kernel
def move(ledger, cells, values, kept):
    pressure = 0.0
    for at in range(len(cells)):
        change(ledger, cells[at], values[at])
        if at % 2 or at == len(cells) - 1:
            pressure = price(ledger)
    if kept:
        keep(ledger)
    else:
        undo(ledger)
    return pressure


@bare_kernel
def blame(ledger, random):
    return troubled_cell(ledger, HARD, random)


@pytest.fixture(autouse=True)
def debugging(monkeypatch):
    monkeypatch.setenv("PLANLOOM_DEBUG", "1")


def wander(task, lines, rng):
    books = Books(Remainder.of(task), lines)
    if books.ledger is None:
        return
    choices = rng.choice([range(len(VALUES)), range(2)])
    numbers, generator = rng.choices(choices, k=books.size), new_random(0)
    books.load(numbers)
    for _ in range(25):
        cells = rng.choices(range(books.size), k=rng.randint(1, 5))
        values, kept, before = (
            rng.choices(choices, k=len(cells)),
            rng.random() < 0.7,
            books.ledger.accounts["value"].copy(),
        )
        move(books.ledger, np.array(cells), np.array(values), kept)
        for cell, value in zip(cells * kept, values, strict=False):
            numbers[cell] = value
        assert list(books.ledger.accounts["value"]) == list(before + kept * books.ledger.accounts["change"])
        assert -1 <= blame(books.ledger, generator) < books.size
        books.verify(task.problem.plan_of(numbers))


@pytest.mark.parametrize("seed", range(10))
def test_forms_are_priced_as_they_are_checked(seed):
    rng = random.Random(seed)
    for _ in range(25):
        lines = random_lines(rng)
        rules = [OnForms(f"rule{at}", random_form(rng, lines, weight)) for at, weight in enumerate([None, 1, 3])]
        wander(task_of(lines, *rules), lines, rng)


@pytest.mark.parametrize("seed", range(5))
def test_requirements_claims_and_metrics_are_priced_as_they_are_checked(seed):
    rng = random.Random(seed)
    for _ in range(12):
        lines = random_lines(rng)
        form = OnForms("form", random_form(rng, lines, 2))
        rules = [OnModel(f"rule{weight}", random_statement(rng.random()), weight) for weight in (None, 2)]
        rules += [form, OnModel("decomposed", lambda encoding, form=form: form.constrain(None, encoding))]
        claim = rng.choice(["require line=A value=late|night", "forbid day=0 value=OFF", "limit busiest=2"])
        task = task_of(lines, *rules, metrics=[Busiest()]).with_objectives(["busiest"]).with_claims([claim])
        wander(task, lines, rng)


def test_debug_mode_names_the_rule_that_differs():
    line = Row("A", 4)
    work = line.among(VALUES[1:])
    task = task_of([line], OnForms("runs", Runs(line, work, upper=2)), OnForms("days", Total(line, work, upper=2)))
    books = Books(Remainder.of(task), [line])
    books.load([0] * 4)
    books.ledger.rows["total"][-1] += 1
    move(books.ledger, np.array([0]), np.array([1]), True)
    with pytest.raises(AssertionError, match="rule 'days'"):
        books.verify(task.problem.plan_of([1, 0, 0, 0]))


def test_it_points_at_breaches_and_lets_them_weigh_more():
    line = Row("A", 9)
    task = task_of([line], OnForms("nights", Total(line, line.among("night"), upper=1)))
    books, generator = Books(Remainder.of(task), [line]), new_random(1)
    books.load([0, 3, 0, 0, 0, 0, 0, 3, 0])
    assert {blame(books.ledger, generator) for _ in range(40)} == {1, 7}
    grow(books.ledger, 2.0)
    assert move(books.ledger, np.array([1]), np.array([0]), False) == -3.0
    books.fade(0.5)
    assert move(books.ledger, np.array([1]), np.array([0]), False) == -2.0
    assert (books.balance(HARD), books.balance(PENALTY)) == (1, 0)


def test_with_nothing_in_it_there_is_no_ledger():
    line = Row("A", 2)
    books = Books(
        Remainder.of(task_of([line], OnForms("own", Runs(line, line.among("OFF"), upper=1))), ["own"]), [line]
    )
    assert books.ledger is None
    assert move(None, np.array([0]), np.array([1]), True) == 0


def test_a_python_test_is_left_to_a_general_backend():
    rule = OnModel("odd", lambda encoding: [Requirement("", Predicate(lambda *_: True, encoding.cells["A"]))])
    assert Remainder.of(task_of([Row("A", 2)], rule)).unpriced() == "the rule 'odd', which is a Python test"
