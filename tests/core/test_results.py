"""What Python callers give to `load`, `solve` and `repair`, and what they get back."""

import numpy as np
import pandas as pd
import pytest

from planloom.cli.printing import print_result
from planloom.core import InputError, Search, check, default_registry, load, repair, solve
from planloom.core.planning.reloading import with_settings

SEARCH = {"backend": "cpsat", "workers": 1}


@pytest.fixture
def frames():
    duties = pd.DataFrame({"duty": ["<b>", "D2"], "start": "9:00", "end": "17:00", "tags": [["x"], []]})
    return {"duties": duties, "groups": pd.DataFrame({"group": ["A"], "days": [3], "days_off": [1]})}


@pytest.fixture
def task(frames):
    return load("crew", frames, objectives="work_spread")


@pytest.fixture
def plan(task):
    return task.problem.plan([("A", 1, "<b>"), ("A", 2, "D2"), ("A", 3, "OFF")])


def test_one_text_is_a_list_of_one(frames, task, plan):
    assert [each.name for each in task.objectives] == ["work_spread"]
    assert load("crew", frames, objectives=np.array(["work_spread"])).objectives == task.objectives
    assert repair(task, plan, "forbid day=3 duty=OFF", **SEARCH).changes == 2


def test_numbers_of_numpy_and_pandas(frames):
    search = Search(time_limit=pd.Timedelta(seconds=2), seed=np.int64(3), workers=np.float32(1), iterations=5.0)
    assert repr((search.time_limit, search.seed, search.workers, search.iterations)) == "(2.0, 3, 1, 5)"
    given = {"max_nights": np.float64(3), "min_rest": np.timedelta64(10, "h"), "max_night_share": np.float32(0.3)}
    settings = load("crew", frames, settings=given | {"off": np.array(["licence"]), "max_days_off": np.nan}).settings
    assert [settings[key] for key in (*given, "off", "max_days_off")] == [3, 600, 0.3, ("licence",), 2]


@pytest.mark.parametrize(
    ("search", "words"),
    [
        ({"time_limt": 1}, "did you mean 'time_limit'"),
        ({"time_limit": "30"}, "time limit '30'"),
        ({"time_limit": float("nan")}, "time limit nan"),
        ({"seed": 1.5}, "seed 1.5"),
        ({"workers": pd.NA}, "workers <NA>"),
        ({"candidate": 7}, "the plan: is a int"),
    ],
)
def test_a_slip_in_a_search_option(task, search, words):
    with pytest.raises(InputError, match=words):
        solve(task, **search)


def test_slips_in_other_arguments(frames, task, plan):
    for call, words in (
        (lambda: load("crew", frames["duties"]), "is a DataFrame; give a path, or a dictionary"),
        (lambda: load("crew", frames, settings="min_rest=9:00"), "give a dictionary"),
        (lambda: load("crew", frames, objectives="work_sprd"), "did you mean 'work_spread'"),
        (lambda: repair(task, plan, [("forbid", 1)]), "give a text, or a list of texts"),
        (lambda: check(load("cover"), plan), "give a plan for this task"),
    ):
        with pytest.raises(InputError, match=words):
            call()


def test_a_data_frame_edited_after_loading_leaves_the_task_as_it_was(frames, task):
    frames["duties"].loc[0, "end"] = "23:00"
    frames["duties"].loc[0, "tags"].append("y")
    assert with_settings(task, {"max_nights": 1}, default_registry()).problem.duties == task.problem.duties


def test_a_result_as_data_frames(task, plan):
    result = repair(task, plan, ["require day=1 duty=D2", "keep day=3"], **SEARCH)
    assert next(iter(result.grid_frames().values())).iloc[0].tolist()[:3] == ["D2", "<b>", "OFF"]
    assert result.changes_frame().to_numpy().tolist() == [["A", 1, "<b>", "D2"], ["A", 2, "D2", "<b>"]]
    assert result.progress_frame()[["broken", "changes"]].iloc[-1].tolist() == [0, 2]
    assert (list(result.violations_frame()), len(result.violations_frame())) == (
        ["rule", "hard", "amount", "cost", "message"],
        0,
    )
    assert result.verdict == "Every hard rule holds, and no plan has fewer changes."


def test_a_result_in_a_notebook(task, plan):
    result = check(task, task.problem.plan(plan.rows[:1]))
    assert "cover" in set(result.violations_frame()["rule"])
    assert len(repr(result)) < 200
    assert "&lt;b&gt;</td>" in result._repr_html_()


def test_the_terminal_gives_a_total_for_every_broken_rule_before_any_details(capsys):
    task = load("crew")
    result = check(task, task.problem.plan([]))
    print_result(result, draw=True)
    totals, details = capsys.readouterr().out.split("Hard rules broken")
    assert len(result.violations) > 20
    for total in result.totals:
        assert [total.rule, str(total.count)] in [line.split()[:2] for line in totals.splitlines()]
        assert f"[{total.rule}]" in details or not total.hard
