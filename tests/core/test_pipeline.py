import threading

import pytest

from planloom.core import (
    YES_NO,
    InputError,
    Pipeline,
    Registry,
    Requirement,
    Rule,
    Setting,
    Stage,
    Violation,
    hookimpl,
    load,
    read_pipeline,
    total,
)
from tests.domains.crew.depots import write_depot


@pytest.fixture
def task(tmp_path):
    return load("crew", write_depot(tmp_path / "depot"))


def test_a_target_is_held_unless_released(task):
    def last_metrics(hold):
        stages = [Stage(objectives=["shortest_break>=4300"], hold=hold), Stage(objectives=["early_after_off"])]
        return Pipeline(stages).run(task).result

    held = last_metrics(hold=True)
    assert held.valid and held.metrics["shortest_break"] >= 4300
    assert [claim.text for claim in held.task.claims] == ["limit shortest_break=4300.0"]
    assert last_metrics(hold=False).task.claims == ()


def test_rules_are_restored_one_by_one(task):
    eased = Stage(name="ease", off=["min_break"], soft={"overnight": 2}, set={"min_rest": "5:00"}, objectives=[])
    back = Stage(name="back", restore=["min_rest", "overnight", "min_break"], objectives=[])
    outcome = Pipeline([eased, back]).run(task)
    seen = [
        (
            name,
            result.task.settings["min_rest"],
            result.task.rule_weights["overnight"],
            "min_break" in result.task.rule_weights,
        )
        for name, result in outcome.stages
    ]
    assert seen == [
        ("ease", 300, 2, False),
        ("back (min_rest)", 540, 2, False),
        ("back (overnight)", 540, None, False),
        ("back (min_break)", 540, None, True),
    ]
    assert list(outcome.to_frame()["status"].isin(["optimal", "feasible"])) == [True] * 4


def test_claims_repair_the_current_plan_and_last(task, tmp_path):
    stages = [Stage(claims=["swap duty=D1 duty=D2"]), Stage(objectives=["early_after_off"])]
    outcome = Pipeline(stages).run(task, tmp_path / "depot/plan.csv")
    assert outcome.stages[0][1].changes == 2
    assert list(outcome.result.to_frame().query("group == 'A' and day <= 2")["duty"]) == ["D2", "D1"]


def test_a_run_that_was_cut_short_resumes(task, tmp_path, caplog):
    pipeline = Pipeline(
        [Stage(name="one", objectives=["work_spread"]), Stage(name="two", objectives=["rest_shortfall"])]
    )
    stop = threading.Event()
    saved = tmp_path / "stages"
    first = pipeline.run(
        task, folder=saved, stop=stop, on_progress=lambda _: (saved / "01.json").exists() and stop.set()
    )
    assert first.result.interrupted
    caplog.set_level("INFO", "planloom")
    second = pipeline.run(task, folder=saved)
    assert second.stages[0][1].plan == first.stages[0][1].plan and not second.result.interrupted
    assert "one, was saved as" in caplog.text and "two, ended" in caplog.text
    caplog.clear()
    pipeline.run(task, folder=saved)
    assert "was saved" not in caplog.text


def test_saved_stages_do_not_count_for_another_input(task, tmp_path, caplog):
    pipeline = Pipeline([Stage(objectives=[]), Stage(objectives=[])])
    pipeline.run(task, folder=tmp_path / "stages")
    (tmp_path / "stages/02.json").unlink()
    (tmp_path / "depot/rules.toml").write_text('min_rest = "9:30"')
    caplog.set_level("INFO", "planloom")
    pipeline.run(load("crew", tmp_path / "depot"), folder=tmp_path / "stages")
    assert "was saved" not in caplog.text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[[stage]]\nobjective = ['x']", "did you mean 'objectives'"),
        ("[[stage]]\noff = 'min_rest'", "expected a list of texts"),
        ("[stage]\nname = 'x'", r"begin each stage with the line \[\[stage\]\]"),
        ("[[stage]]\n[[stage]]\nname = 'late'\noff = ['min_rst']", "stage 'late'.*did you mean 'min_rest'"),
        ("[[stage]]\nrestore = ['min_rest']", "no earlier stage changed 'min_rest'"),
        ("[[stage]]\ntime_limit = -1", "time limit -1"),
    ],
)
def test_a_bad_file_is_refused_before_any_search(task, tmp_path, text, words):
    (tmp_path / "stages.toml").write_text(text)
    with pytest.raises(InputError, match=words):
        read_pipeline(tmp_path / "stages.toml").run(task, on_progress=pytest.fail)


class Veto(Rule):
    name, domain = "veto", "crew"
    settings = (Setting("vetoed", YES_NO, "no"),)

    def applies_to(self, problem):
        return problem.settings["vetoed"]

    def check(self, problem, schedule):
        return [Violation("no plan will do")]

    def constrain(self, problem, encoding):
        return [Requirement("no plan will do", total([]) >= 1)]

    @hookimpl
    def register_rules(self):
        return [self]


def test_a_setting_switches_on_a_plugins_rule(tmp_path):
    registry, depot = Registry(Veto()), write_depot(tmp_path / "depot")
    task = load("crew", depot, registry=registry).without_rules(["min_break"])
    stages = [Stage(objectives=[]), Stage(set={"vetoed": True}, objectives=[], time_limit=0)]
    (_, first), (_, second) = Pipeline(stages).run(task, depot / "plan.csv", registry=registry).stages
    assert first.valid and not second.valid
    assert [each.rule for each in second.violations] == ["veto"]
    assert "min_break" not in second.task.rule_weights


def test_a_setting_switches_off_a_rule_that_was_eased(tmp_path):
    registry, depot = Registry(Veto()), write_depot(tmp_path / "depot")
    task = load("crew", depot, settings={"vetoed": True}, registry=registry)
    stages = [Stage(soft={"veto": 2}, time_limit=0), Stage(set={"vetoed": False}, time_limit=0)]
    result = Pipeline(stages).run(task, depot / "plan.csv", registry=registry).result
    assert result.valid and "veto" not in result.task.rule_weights


def test_weights_and_objectives_follow_the_settings_of_a_stage(task, tmp_path):
    stage = Stage(set={"soft.min_rest": 3, "objectives": ["early_after_off"]}, time_limit=0)
    task = task.with_weights({"overnight": 2}).with_claims(["forbid duty=D1 day=1"])
    staged = Pipeline([stage]).run(task, tmp_path / "depot/plan.csv").result.task
    assert (staged.rule_weights["min_rest"], staged.rule_weights["overnight"]) == (3, 2)
    assert [each.name for each in staged.objectives] == ["penalty", "early_after_off"]
    assert [each.text for each in staged.claims] == ["forbid duty=D1 day=1"]


def test_one_text_stands_for_a_list_and_a_misspelt_keyword_is_named(task):
    assert Stage(claims="keep day=1", off="min_rest") == Stage(claims=["keep day=1"], off=["min_rest"])
    with pytest.raises(InputError, match="'timelimit'; did you mean 'time_limit'"):
        Pipeline([Stage()]).run(task, timelimit=1)


def test_the_stages_of_another_run_are_kept(task, tmp_path):
    for stages in ([Stage(objectives=[]), Stage(objectives=[])], [Stage(name="other", objectives=[])]):
        Pipeline(stages).run(task, folder=tmp_path / "stages")
    assert {path.name for path in (tmp_path / "stages").iterdir()} == {"01.csv", "01.json", "previous"}
    assert {path.stem for path in (tmp_path / "stages/previous").iterdir()} == {"01", "02"}
