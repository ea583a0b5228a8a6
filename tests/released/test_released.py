"""What release 0.1.0 promised. `write.sh` made the fixtures with that release: never edit them."""

import importlib
import json
import logging
import shutil
from pathlib import Path

import pytest

from planloom.core import Registry, check, explain, load, read_pipeline, read_plan
from tests.released import surface

HERE = Path(__file__).parent
FILES = HERE / "files"
PROMISED = json.loads((HERE / "surface.json").read_text())
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def released_task(domain):
    files = list((FILES / domain / "input").iterdir())
    return load(domain, files[0] if len(files) == 1 else files[0].parent)


def takes_the_same_calls(old, new):
    if old is None or new is None or any(kind.startswith("VAR") for _, kind, _ in new):
        return True
    old_places, new_places = ([name for name, kind, _ in each if kind in POSITIONAL] for each in (old, new))
    old_needs, new_needs = ({name for name, _, needed in each if needed} for each in (old, new))
    known = {name for name, *_ in new} >= {name for name, *_ in old}
    return known and new_places[: len(old_places)] == old_places and new_needs <= old_needs


def test_every_name_is_there_and_takes_the_same_calls():
    now, promised = surface.names(), {name: old for name, old in PROMISED.items() if ":" in name}
    assert [name for name in promised if name not in now] == []
    assert [name for name, old in promised.items() if not takes_the_same_calls(old, now[name])] == []


@pytest.mark.parametrize("command", surface.COMMANDS)
def test_every_flag_is_there(command):
    assert set(PROMISED[f"plan {command}"]) <= set(surface.flags(command))


@pytest.mark.parametrize("domain", surface.DOMAINS)
def test_plans_open_whole_and_score_the_same(domain):
    task, out = released_task(domain), FILES / domain / "out"
    stored, plan = json.loads((out / "result.json").read_text(encoding="utf-8")), read_plan(task, out / "plan.csv")
    assert len(plan) == len((out / "plan.csv").read_text(encoding="utf-8").splitlines()) - 1
    assert set(read_plan(task, out / "plan.xlsx")) == set(read_plan(task, out)) == set(plan)
    result = check(task, plan)
    assert (result.valid, task.reading.warnings) == (True, [])
    assert stored["metrics"].items() <= result.metrics.items()
    assert stored.keys() <= result.to_dict().keys()
    assert list(map(str, task.objectives))[: len(stored["objectives"])] == stored["objectives"]


@pytest.mark.parametrize("template", sorted(FILES.glob("*/template.xlsx")), ids=lambda path: path.parent.name)
def test_templates_read_as_their_tables_do(template):
    domain, plan = template.parent.name, template.parent / "out/plan.csv"
    task = load(domain, template)
    assert task.reading.warnings == []
    assert check(task, plan).metrics == check(released_task(domain), plan).metrics


@pytest.mark.parametrize("domain", surface.DOMAINS)
def test_a_half_finished_pipeline_goes_on(domain, tmp_path, caplog):
    folder = shutil.copytree(FILES / domain / "out/stages", tmp_path / "stages")
    with caplog.at_level(logging.INFO, "planloom"):
        done = read_pipeline(FILES / "pipeline.toml").run(released_task(domain), folder=folder, workers=1)
    assert "first, was saved as" in caplog.text
    assert done.result.valid


def test_a_released_plugin_is_priced_by_the_domains_search():
    plugin = importlib.import_module("tests.released.files.plugin.planloom_early_starts")
    task = load("crew", FILES / "crew/input", settings={"early_before": "12:00"}, registry=Registry(plugin))
    assert {each.rule for each in check(task, FILES / "crew/out/plan.csv").violations} == {"early_starts"}
    assert explain(task, backend="anneal", time_limit=120).valid
