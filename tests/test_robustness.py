"""What must hold in every domain."""

import contextlib
import random
import shutil
import threading

import attrs
import pytest

from planloom.core import InputError, check, default_registry, load, read_plan, save, solve

DOMAINS = [domain.name for domain in default_registry().all("domain")]
JUNK = ["", "-1", "0", "99999999999999999999", "1e400", "nan", "é€", '"', "|", "25:61", "=1+1", "<b>", "\x00", "1.5"]


def example_copy(domain, folder):
    example = default_registry().domain(domain).example
    if example.is_dir():
        return shutil.copytree(example, folder / "input"), sorted((folder / "input").iterdir())
    return shutil.copy(example, folder), [folder / example.name]


def damaged(text, rng):
    lines = text.splitlines()
    place = rng.randrange(len(lines))
    separator = "," if "," in lines[place] else " "
    cells, choice = lines[place].split(separator), rng.randrange(6)
    if choice < 3:
        cells[rng.randrange(len(cells))] = rng.choice([*JUNK, rng.choice(rng.choice(lines).split(separator))])
        lines[place] = separator.join(cells)
    else:
        lines = [lines[:place], lines[:place] + lines[place + 1 :], [*lines, lines[place]]][choice - 3]
    return "\n".join(lines)


@pytest.mark.parametrize("domain", DOMAINS)
def test_a_damaged_input_is_read_or_refused(domain, tmp_path):
    (source, files), rng, refused = example_copy(domain, tmp_path), random.Random(domain), 0
    for _ in range(120):
        file = rng.choice(files)
        text = file.read_text(encoding="utf-8")
        file.write_text(damaged(text, rng), encoding="utf-8")
        try:
            task = load(domain, source)
            check(task, task.problem.plan(()))
        except InputError as error:
            refused += 1
            assert str(tmp_path) in str(error)
        file.write_text(text, encoding="utf-8")
    assert refused > 10


@pytest.mark.parametrize("rows", [0, 1])
@pytest.mark.parametrize("domain", DOMAINS)
def test_empty_and_one_row_inputs_end_in_a_result_or_a_message(domain, rows, tmp_path):
    source, files = example_copy(domain, tmp_path)
    for file in files:
        if file.suffix != ".toml":
            kept = file.read_text(encoding="utf-8").splitlines()[: rows + (file.suffix == ".csv")]
            file.write_text("\n".join(kept), encoding="utf-8")
    try:
        result = solve(load(domain, source), time_limit=2)
    except InputError as error:
        assert str(tmp_path) in str(error)
    else:
        assert len(save(result, tmp_path / "out")) >= 4


@pytest.fixture(scope="module", params=DOMAINS)
def stopped(request):
    """The example, stopped as Ctrl-C stops it, at its first valid plan."""
    stop = threading.Event()
    return solve(load(request.param), time_limit=300, stop=stop, on_progress=lambda step: step.broken or stop.set())


def test_a_stopped_search_keeps_its_plan_and_the_plan_reads_back(stopped, tmp_path):
    assert stopped.interrupted and stopped.valid
    save(stopped, tmp_path)
    for name in ("plan.csv", "plan.xlsx"):
        assert sorted(read_plan(stopped.task, tmp_path / name)) == sorted(stopped.plan)


def test_a_damaged_plan_is_scored_drawn_and_repaired_or_refused(stopped, tmp_path):
    rng, task = random.Random(1), stopped.task
    (path,) = save(stopped, tmp_path, ["csv"])
    text, broken = path.read_text(encoding="utf-8"), []
    for _ in range(25):
        path.write_text(damaged(text, rng), encoding="utf-8")
        with contextlib.suppress(InputError):
            result = check(task, path)
            task.problem.views(result.plan)
            broken += [result] * (not result.valid)
    nearest = min(broken, key=lambda each: len(stopped.plan.without(each.plan)))
    save(nearest, tmp_path / "out")
    assert solve(attrs.evolve(task.repairing(nearest.plan), objectives=()), time_limit=120).valid


def test_kernels_work_when_no_cache_can_be_written(tmp_path, monkeypatch):
    from planloom.core import kernels

    (tmp_path / "file").touch()
    (tmp_path / "__pycache__").touch()
    (tmp_path / "hot.py").write_text("def double(number):\n    return 2 * number\n")
    monkeypatch.setenv("PLANLOOM_CACHE", str(tmp_path / "file/cache"))
    monkeypatch.syspath_prepend(tmp_path)
    assert kernels.kernel(__import__("hot").double)(21) == 42
