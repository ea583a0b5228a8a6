import pytest

from planloom.core import InputError, check, load, save, solve
from tests.domains.nurse.helpers import BENCHMARK, found


def read(tmp_path, text):
    (tmp_path / "ward.txt").write_text(text)
    return load("nurse", tmp_path / "ward.txt")


def test_every_section_becomes_a_rule(tmp_path):
    violations = found(read(tmp_path, BENCHMARK), A="L E - L - - E", B="- - E - - - -")
    assert [(rule, amount, weight) for rule, _, amount, weight in violations] == [
        *[("fixed", 1, None), ("runs", 1, None), ("runs", 1, None), ("runs", 1, None), ("successions", 1, None)],
        *[("counts", 1, None), ("hours", 480, None), ("weekends", 1, None)],
        *[("cover", 1, 100), ("cover", 1, 1), ("requests", 1, 2), ("requests", 1, 3)],
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("SECTION_COVER", "SECTION_SKILLS", "line 22: the section 'SECTION_SKILLS' is not supported"),
        ("A,1,L,2", "A,7,L,2", "line 17: day '7': expected a whole number from 0 to 6"),
        ("A,1,L,2", "A,1,X,2", "line 17: there is no shift 'X'"),
        ("A,1,L,2", "A,1,L", "line 17: .* holds staff, day, shift, weight"),
        ("B,E=7", "A,E=7", "line 11: the name 'A' is empty or taken"),
        ("\n7\n", "\n9999999\n", "9,999,999 periods"),
        (BENCHMARK, "", "SECTION_HORIZON has 0 lines"),
    ],
)
def test_faults_are_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, BENCHMARK.replace(old, new))


@pytest.mark.parametrize(("number", "cost"), [(1, 607), (7, 1056), (11, 3443)])
def test_published_rosters_have_their_published_costs(reference, number, cost):
    result = check(
        load("nurse", reference / f"data/nurse/Instance{number}.txt"),
        reference / f"data/nurse/Instance{number}.plan.csv",
    )
    assert (result.status, result.metrics["cost"]) == ("feasible", cost)


def test_the_judge_agrees(reference, judge, tmp_path):
    source = reference / "data/nurse/Instance15.txt"
    result = solve(load("nurse", source), backend="rows", workers=1, iterations=300)
    save(result, tmp_path, ["csv"])
    assert judge("nurse", source, tmp_path / "plan.csv") == {"broken": [], "metrics": {"cost": result.metrics["cost"]}}
