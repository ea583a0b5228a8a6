"""Archive schools, the bundled school, and what swaps add to tabu search."""

import random
import statistics
import tempfile
from collections import Counter
from pathlib import Path

from planloom.core import check, default_registry, load, solve, write_csv, write_text
from tests.benchmarks.runner import Case, table_line

SCHOOLS = {
    "Hdtt4": "0",
    "Hdtt6": "0",
    "GR-H1-97": "0",
    "BrazilInstance1": "43",
    "BrazilInstance3": "50",
    "IT-I4-96": "60",
    "FI-WP-06": "valid",
}
PLANTED = Path(__file__).parents[2] / "domains/timetable/school.plan.csv"
SWAP_SECONDS = 5


def checked(source, plan):
    """The outside judge knows only .ctt, so schools are scored by the check that reproduces the archive's costs."""
    result = check(load("timetable", source), plan)
    return {"broken": [each.message for each in result.violations if each.hard], "metrics": result.metrics}


def cases(data):
    own = {"domain": "timetable", "peer": False, "score": checked}
    for name, target in SCHOOLS.items():
        yield Case(name, source=data / f"school/{name}.xml", target=target, **own)
    for name, best in (("ES-SS-08", 335), ("AU-SA-96", 0), ("NL-KP-09", 1620)):
        yield Case(name, source=data / f"school/{name}.xml", target=f"valid; best {best}", seconds=60, **own)
    own["source"] = default_registry().domain("timetable").example
    yield Case("bundled school", target="0", **own)
    yield Case("bundled school, tabu", target="valid", arguments=["--backend", "tabu"], **own)
    claim = ["--claim", "forbid teacher=MA1 day=Tue", "--objective", "changes"]
    yield Case("no more Tuesday", arguments=claim, shown=("changes", "bound:changes"), plan=PLANTED, **own)


def write_university(folder):
    """Made up in the paper's shape: 30 lectures fill 10 periods of 3 rooms; 13 teachers; 60 students take 8 to 10."""
    rng = random.Random(1)
    periods, teachers = [f"P{n}" for n in range(1, 11)], [f"T{n}" for n in range(1, 14)]
    appeal = {f"L{n}": rng.uniform(1, 3) for n in range(1, 31)}
    taken = [
        sorted(appeal, key=lambda lecture: rng.expovariate(appeal[lecture]))[: rng.randint(8, 10)] for _ in range(60)
    ]
    sizes = sorted(Counter(lecture for lectures in taken for lecture in lectures).values())
    tables = {
        "periods": (["period", "day"], [(period, "Day") for period in periods]),
        "teachers": (["teacher"], [[teacher] for teacher in teachers]),
        "rooms": (["room", "seats"], [("Small", sizes[14]), ("Medium", sizes[23]), ("Large", sizes[-1])]),
        "lessons": (
            ["lesson", "teachers", "rooms"],
            [(name, teachers[n % 13], "any") for n, name in enumerate(appeal)],
        ),
        "enrolments": (["student", "lessons"], [(f"S{n}", "|".join(each)) for n, each in enumerate(taken, 1)]),
        "availability": (
            ["teacher", "when", "status"],
            [(teacher, "|".join(rng.sample(periods, 3)), "unwanted") for teacher in teachers],
        ),
    }
    for name, (header, rows) in tables.items():
        write_csv(folder / f"{name}.csv", header, rows)
    write_text(folder / "rules.toml", 'off = ["teacher_idle"]\n[soft]\nstudent_clash = 1\n')


def report(data, seeds):
    """The paper's table 2: the mean penalty, and for the best plan how many students miss how many lectures."""
    plain = {"tabu.weights": "no", "tabu.attribute": "variable"}
    searches = {
        "paper's tabu, shifts": ("tabu", plain | {"tabu.swaps": "no"}),
        "paper's tabu, shifts and swaps": ("tabu", plain),
        "tabu, shifts": ("tabu", {"tabu.swaps": "no"}),
        "tabu, shifts and swaps": ("tabu", {}),
        "anneal": ("anneal", {}),
    }
    headings = ["Search", "Valid", "Mean penalty", "Best", "Students who miss 0 / 1 / 2 / 3 / more", "Unwanted periods"]
    yield table_line(headings)
    yield table_line(["---"] * len(headings))
    with tempfile.TemporaryDirectory() as folder:
        write_university(Path(folder))
        for name, (backend, settings) in searches.items():
            task = load("timetable", folder, settings=settings)
            runs = [solve(task, backend=backend, time_limit=SWAP_SECONDS, seed=n, workers=1) for n in range(seeds)]
            valid = [result for result in runs if result.valid]
            yield table_line([name, f"{len(valid)}/{seeds}", *(_figures(valid) if valid else [""] * 4)])


def _figures(results):
    costs = [result.metrics["cost"] for result in results]
    best = results[costs.index(min(costs))]
    missed = Counter(min(each.amount, 4) for each in best.violations if each.rule == "student_clash")
    missed[0] = 60 - missed.total()
    unwanted = sum(each.amount for each in best.violations if each.rule == "unwanted")
    return [f"{statistics.mean(costs):.1f}", min(costs), " / ".join(str(missed[n]) for n in range(5)), unwanted]
