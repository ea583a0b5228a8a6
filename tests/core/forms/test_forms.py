import random

import pytest

from planloom.core import ModelError, Requirement, check, solve, total
from planloom.core.forms import Gap, Pattern, Runs, Tally, Total
from planloom.core.testing import assert_check_matches_model, assert_violations
from tests.core.forms.grids import Busiest, OnForms, OnModel, Row, random_form, random_lines, random_statement, task_of

LETTERS = {"-": "OFF", "E": "early", "L": "late", "N": "night"}


def rows(text):
    return [("A", day, LETTERS[letter]) for day, letter in enumerate(text)]


def finds(line, form, text, *expected):
    assert_violations(task_of([line], OnForms("rule", form)), "rule", rows(text), expected)


@pytest.mark.parametrize("seed", range(10))
def test_the_check_and_the_decomposition_agree(seed):
    rng = random.Random(seed)
    for _ in range(40):
        lines = random_lines(rng)
        assert_check_matches_model(task_of(lines, OnForms("rule", random_form(rng, lines))), samples=12, seed=seed)


def test_a_derived_check_agrees_with_its_statement():
    for seed in range(40):
        task = task_of(random_lines(random.Random(seed)), OnModel("rule", random_statement(seed)), metrics=[Busiest()])
        assert_check_matches_model(task, samples=10)


def test_a_window_wraps_round_a_cycle():
    line = Row("A", 5, cyclic=True)
    form = Total(line, line.among(["night"]), windows=line.windows(2), upper=1)
    finds(line, form, "N---N", ("A needs at most 1 of night from day 5 to day 1, and has 2", 1))


def test_history_lengthens_a_run_but_is_not_charged():
    line = Row("A", 3, history=["night"] * 4)
    form = Runs(line, line.among("night"), upper=2)
    task = task_of([line], OnForms("runs", form))
    assert [each.amount for each in check(task, task.problem.plan(rows("N--"))).violations] == [1]
    finds(line, form, "-NN")


def test_a_run_at_an_open_end_is_never_short():
    line = Row("A", 5)
    form = Runs(line, line.among("early"), lower=2)
    finds(line, form, "E-E-E", ("A needs runs of early of at least 2, and has 1 on day 3", 1))


def test_rest_is_measured_across_the_wrap():
    line = Row("A", 3, cyclic=True)
    ends, starts = {"early": 840, "night": 1620}, {"early": 60, "night": 1200}
    times = [line.measure("time", lambda value, at=at: at.get(value, 0), timed=True) for at in (ends, starts)]
    form = Gap(line, times[0], *times, stride=1440, lower=540, name="rest")
    message = "A needs a rest of at least 9:00 hours, and has -2:00 hours between night and early from day 3 to day 1"
    finds(line, form, "E-N", (message, 660))


def test_a_tally_asks_for_a_pattern_in_each_window():
    line = Row("A", 6, cyclic=True)
    off = line.among("OFF")
    form = Tally(Pattern(line, [off, off], starts=[0, 2, 4]), "free pairs", windows=line.windows(4, 2), lower=1)
    finds(line, form, "--E--E", ("A needs at least 1 of free pairs from day 3 to day 6, and has 0", 1))


def test_a_rule_with_only_constrain_is_checked_and_met():
    def state(encoding):
        yield Requirement("One night at most", total(cell == "night" for cell in encoding.cells["A"]) <= 1)

    task = task_of([Row("A", 4)], OnModel("nights", state))
    (violation,) = check(task, task.problem.plan(rows("NNEN"))).violations
    assert (violation.message, violation.amount) == ("Not met: One night at most (3 is 2 too many)", 2)
    assert violation.rows == [("A", 0, "night"), ("A", 1, "night"), ("A", 3, "night")]
    assert solve(task, backend="cpsat").valid


def test_a_rule_with_a_free_variable_needs_a_check():
    task = task_of([Row("A", 1)], OnModel("free", lambda encoding: [Requirement("", encoding.model.bool_var() >= 1)]))
    with pytest.raises(ModelError, match=r"rule 'free'.*write `check`"):
        check(task, task.problem.plan(rows("N")))


def test_slips_are_refused():
    line = Row("A", 3)
    with pytest.raises(ModelError, match="did you mean 'early'"):
        line.among(["erly"])
    with pytest.raises(ModelError, match="needs a bound"):
        Runs(line, line.among("OFF"))
