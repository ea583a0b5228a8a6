import pandas as pd
import pytest

from planloom.core import InputError, check, open_source
from planloom.core.forms.sheets import SHEETS
from planloom.core.forms.tables import FormTables
from planloom.core.tables.selectors import items, look_up, weekdays
from tests.core.forms.grids import VALUES, OnForms, Row, task_of
from tests.core.forms.test_forms import rows


class Words:
    def __init__(self, line):
        self.line = line

    def lines(self, who):
        return [self.line]

    def kind(self, line, shifts):
        return line.among([look_up(name, {each: each for each in VALUES}, "shift") for name in items(shifts)])

    def hours(self, line, shifts):
        return line.measure("work", lambda value: 480 * (value != "OFF"), timed=True)

    def days(self, line, when):
        return [day for day in range(line.size) if day % 7 in weekdays(when)]

    def weekday(self, line, position):
        return position % 7

    def periods(self, line, unit):
        return [range(first, first + 7) for first in range(-2, line.size, 7)]


def amounts(table, row, text, **shape):
    line = Row("A", len(text), **shape)
    records = open_source({table: pd.DataFrame([row])}).read(next(each for each in SHEETS if each.name == table))
    forms = FormTables(Words(line)).read(table, records)
    records.raise_faults()
    task = task_of([line], OnForms(table, *forms))
    return [(each.amount, each.weight) for each in check(task, task.problem.plan(rows(text))).violations]


def test_each_bound_has_its_own_weight():
    row = {"min": "16:00", "max": "16:00", "under_weight": 2, "window": 3, "step": 3}
    assert amounts("hours", row, "E--EEE", cyclic=True) == [(480, None), (480, 2)]


def test_a_window_cut_short_keeps_only_its_maximum():
    row = {"shift": "early", "min": 1, "max": 1, "window": 3, "step": 3}
    assert amounts("counts", row, "E----") == []
    assert amounts("counts", row, "E--EE") == [(1, None)]


def test_history_counts_but_its_own_excess_is_let_off():
    row = {"shift": "night", "max": 1, "window": 4}
    assert amounts("counts", row, "----", history=["night"] * 3) == []
    assert amounts("counts", row, "--N-", history=["night", "OFF", "night"]) == [(1, None)]


def test_weekdays_and_calendar_periods_reach_into_history():
    row = {"shift": "night", "when": "Sun|Mon", "max": 1, "per": "week"}
    assert amounts("counts", row, "N-------", history=["night"]) == [(1, None)]
    assert amounts("counts", row, "-N------", history=["night"]) == []


def test_a_short_run_costs_once_and_a_long_one_by_the_day():
    row = {"shift": "early", "min": 3, "max": 3, "under_weight": 5, "over_weight": 1}
    assert amounts("runs", row, "-E-EEEEE-") == [(1, 5), (2, 1)]


def test_a_short_run_may_cost_by_the_day():
    assert amounts("runs", {"shift": "early", "min": 3, "under_weight": 5, "per_day": "yes"}, "-E-EE-") == [
        (2, 5),
        (1, 5),
    ]


def test_a_step_with_a_plus_lasts_one_or_more_days():
    assert amounts("patterns", {"pattern": "night > OFF+ > early"}, "N-EN---ENE") == [(1, None)] * 2


def test_a_pattern_is_forbidden_or_asked_for():
    weekend = {"pattern": "OFF > OFF", "starts": "Sat"}
    assert amounts("patterns", weekend, "--EEE--", cyclic=True) == [(1, None)]
    fortnightly = weekend | {"min": 1, "window": 14, "step": 7, "weight": 9}
    assert amounts("patterns", fortnightly, "EEEEE--" + "--EEEEE" * 2, cyclic=True) == [(1, 9)]


@pytest.mark.parametrize(
    ("table", "row", "message"),
    [
        ("counts", {"shift": "nigt", "max": 1}, "row 2, column shift: 'nigt'.*did you mean 'night'"),
        ("counts", {"shift": "night", "min": 2, "max": 1}, "above the max"),
        ("hours", {"max": "8:00", "window": 7, "per": "week"}, "per or window"),
        ("patterns", {"pattern": "OFF > OFF", "window": 7}, "without min or max"),
    ],
)
def test_a_row_that_cannot_be_used_is_refused(table, row, message):
    with pytest.raises(InputError, match=message):
        amounts(table, row, "-------")
