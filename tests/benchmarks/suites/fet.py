"""FET's example schools, solved by FET and by Planloom, each judging the other's timetable.

FET_EVERY=N takes every Nth of the files from number FET_FIRST on: 14 by default, for 10 minutes; 1 takes an hour.
FET_SECONDS is the time limit for both (30). FET's own runs are made once, and kept in the folder FET_RESULTS.
"""

import hashlib
import importlib.util
import json
import os
import resource
import statistics
from pathlib import Path

from planloom.core import InputError, check, load, repair, solve
from tests.benchmarks.runner import reference, table_line

EXAMPLES = Path("/usr/share/doc/fet-data/examples/FET-5-official")
RESULTS = Path(os.environ.get("FET_RESULTS", Path.home() / ".cache/planloom-benchmarks/fet"))
REPAIRED, REPAIR_SECONDS = "Spain/2-secondary-school/secondary-school.fet", 5
HEADINGS = ("School", "Activities", "FET, s", "FET's cost", "Checked", "First valid, s", "Cost", "By FET", "Bound")


def _judge():
    spec = importlib.util.spec_from_file_location("fet_judge", reference() / "judge/fet.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def _opens(path):
    try:
        return not load("timetable", path).reading.warnings
    except InputError:
        return False


def _rival(judge, path, seconds):
    """FET's rows, its total and its processor seconds. The first two are None if it needs more than so many seconds."""
    kept = RESULTS / f"{path.stem}-{hashlib.sha256(path.read_bytes()).hexdigest()[:12]}.json"
    rows, total, took = json.loads(kept.read_text()) if kept.exists() else (None, None, 0)
    if rows is None and took < 0.9 * seconds:
        began = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        rows, total = judge.run(path, seconds) or (None, None)
        took = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - began
        RESULTS.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps([rows, total, took]))
    return (rows, total, took) if took <= seconds else (None, None, took)


def _compare(judge, path, seconds):
    """A row's figures. `theirs` and `ours` are FET's totals of soft conflicts, and None without an accepted plan."""
    task, (rows, theirs, took) = load("timetable", path), _rival(judge, path, seconds)
    found = {"took": took, "theirs": theirs, "size": len(task.problem.events), "ours": None}
    columns = [column.name for column in task.problem.plan_columns]
    if rows:
        plan = task.problem.plan(tuple(row.get(name, "") for name in columns) for row in rows)
        found["checked"] = check(task, plan).valid
    result = found["result"] = solve(task, time_limit=seconds)
    if result.valid:
        found["first"] = next(step.seconds for step in result.progress if not step.broken)
        _, metrics = judge.fet(path, [dict(zip(columns, row, strict=True)) for row in result.plan])
        found["ours"], found["added"] = metrics.get("soft_conflicts"), metrics.get("rooms_added")
    return found


def _cells(found):
    result, theirs = found["result"], found["theirs"]
    rival = (
        ["none", "", ""] if theirs is None else [f"{found['took']:.1f}", theirs, "yes" if found["checked"] else "NO"]
    )
    if not result.valid:
        return [found["size"], *rival, "impossible" if result.status == "infeasible" else "none", "", "", ""]
    judged = "REFUSED" if found["ours"] is None else found["ours"]
    return [
        found["size"],
        *rival,
        f"{found['first']:.1f}",
        result.metrics["cost"],
        judged,
        result.bounds.get("cost", ""),
    ]


def _summary(rows):
    rival = [each for each in rows if each["theirs"] is not None]
    valid = [each for each in rows if each["result"].valid]
    both = [each for each in rival if each["ours"] is not None]
    yield f"FET solves {len(rival)} of {len(rows)}, and Planloom {len(valid)}, among them {len(both)} of FET's."
    yield f"FET refuses {sum(each['ours'] is None for each in valid)} of Planloom's timetables."
    yield f"It adds a room to {sum(bool(each['added']) for each in valid)}."
    yield f"The check refuses {sum(not each['checked'] for each in rival)} of FET's."
    yield f"Planloom's total is higher in {sum(each['ours'] > each['theirs'] + 1e-6 for each in both)}."
    if costly := [each for each in both if each["theirs"]]:
        share = statistics.median(each["ours"] / each["theirs"] for each in costly)
        least = statistics.median(each["result"].bounds.get("cost", 0) / each["theirs"] for each in costly)
        yield f"Where FET's is above 0, the median share of it is {share:.2f}, and cannot be under {least:.2f}."
    if both:
        ours, theirs = (statistics.median(each[name] for each in both) for name in ("first", "took"))
        yield f"Median seconds to a first valid timetable: {ours:.1f}, against {theirs:.1f} for FET's process."


def _repairs():
    """The three teachers with the most lessons among those who have room for them lose their first day."""
    task = load("timetable", EXAMPLES / REPAIRED)
    old, school = solve(task, time_limit=20).plan, task.problem
    week = school.arrange(old)
    teachers = [each for each in school.resources if each.kind == "teacher" and 0 < len(week.at[each]) <= 18]
    for teacher in sorted(teachers, key=lambda each: -len(week.at[each]))[:3]:
        day = school.periods[min(week.at[teacher])].day
        result = repair(task, old, [f"away teacher='{teacher.name}' day='{day}'"], time_limit=REPAIR_SECONDS)
        first = next((f"{step.seconds:.1f} s" for step in result.progress if not step.broken), "never")
        yield f"{teacher.name} away on {day}: {result.status}, {result.changes} changes, first valid after {first}."


def report(data, seeds):
    if not (paths := sorted(EXAMPLES.rglob("*.fet"))):
        yield "FET's examples are not installed."
        return
    every, first, seconds = (
        int(os.environ.get(f"FET_{name}", usual)) for name, usual in (("EVERY", 14), ("FIRST", 0), ("SECONDS", 30))
    )
    opened, judge, rows = [path for path in paths if _opens(path)], _judge(), []
    yield f"{len(opened)} of {len(paths)} files open with nothing dropped.\n"
    yield table_line(HEADINGS)
    yield table_line(["---"] * len(HEADINGS))
    for path in opened[first::every]:
        rows.append(_compare(judge, path, seconds))
        yield table_line([path.stem, *_cells(rows[-1])])
    yield ""
    yield from _summary(rows)
    yield from _repairs()
