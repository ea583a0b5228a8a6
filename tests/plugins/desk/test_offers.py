"""Cells whose place is only a time, as in a teacher's week, and cells that may be empty."""

from types import SimpleNamespace

from planloom.core import Cell, Column, Grid, GridRow, Plan
from planloom.plugins.desk.offers import Selection
from planloom.plugins.report.drawing import Drawing

ROWS = (("Maths 1A", "Mon1", 1), ("Art", "Mon2", 1), ("Sport", "Mon3", 1))


def chosen(*numbers):
    """Cells 0 to 2 are Ito's day, with Mon3 free; cells 3 to 5 are Sato's, with Sport on Mon3."""

    def day(rows):
        times = ("Mon1", "Mon2", "Mon3")
        return [GridRow("Mon", [Cell("", [row for row in rows if row[1] == time], {"time": time}) for time in times])]

    problem = SimpleNamespace(
        plan_columns=[Column(name) for name in ("event", "time", "duration")],
        key_columns=["event"],
        gloss=lambda column, value: "",
        views=lambda plan: [Grid("Ito", "", "123", day(ROWS[:2])), Grid("Sato", "", "123", day(ROWS[2:]))],
    )
    task = SimpleNamespace(problem=problem, baseline=None)
    return Selection(problem, Drawing(SimpleNamespace(task=task, plan=Plan((), ROWS), violations=())), numbers)


def test_leaving_a_time_empty_concerns_only_what_that_view_shows():
    objection = chosen(2).offers()["clear"].objection
    assert objection.words == "Leave empty time Mon3 (Ito)"
    assert objection.texts == ("forbid time=Mon3 event='Maths 1A'", "forbid time=Mon3 event=Art")


def test_keeping_a_free_time_does_not_empty_it_for_everyone():
    assert chosen(1, 2).offers()["keep"].objection.texts == ("require event=Art time=Mon2 duration=1",)


def test_a_swap_with_an_empty_cell_is_a_move():
    objection = chosen(2, 1).swap()
    assert objection.words == "Move event Art at time Mon2 to time Mon3"
    assert objection.texts == ("require time=Mon3 event=Art", "forbid event=Art time=Mon2")


def test_the_view_s_own_subjects_are_suggested():
    assert chosen(2).suggestions() == ["Maths 1A", "Art"]
