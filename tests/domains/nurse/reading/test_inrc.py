import pytest

from planloom.core import InputError, check, load
from planloom.domains.nurse.reading.inrc import import_inrc
from tests.domains.nurse.helpers import found

FILES = {
    "Sc-a.txt": """SCENARIO = a\nWEEKS = 1\nSKILLS = 2\nHead\nAide\nSHIFT_TYPES = 2\nDay (3,4)\nLate (1,2)
FORBIDDEN_SHIFT_TYPES_SUCCESSIONS\nDay 0\nLate 1 Day\nCONTRACTS = 1\nAll (2,4) (1,3) (1,7) 0 1
NURSES = 1\nAnn All 2 Head Aide""",
    "H0-a-0.txt": "HISTORY\n0 a\n\nNURSE_HISTORY\nAnn 3 0 Late 1 3 0",
    "WD-a-0.txt": f"WEEK_DATA\na\nREQUIREMENTS\nLate Aide (1,2){' (0,0)' * 6}\nSHIFT_OFF_REQUESTS = 1\nAnn Any Sat",
}


def imported(tmp_path, old="", new="", weeks="0"):
    (tmp_path / "a").mkdir()
    for name, text in FILES.items():
        (tmp_path / "a" / name).write_text(text.replace(old, new))
    import_inrc(tmp_path / "a", tmp_path / "ward", weeks)
    return load("nurse", tmp_path / "ward")


def test_rules_keep_their_weights(tmp_path):
    violations = found(imported(tmp_path), Ann="Late.Aide - - - - Day.Head -")
    assert sorted((rule, amount * weight) for rule, _, amount, weight in violations) == [
        *[
            ("counts", 20),
            ("cover", 30),
            ("patterns", 30),
            ("requests", 10),
            ("runs", 30),
            ("runs", 30),
            ("weekends", 30),
        ]
    ]


@pytest.mark.parametrize(
    ("old", "new", "weeks", "message"),
    [
        ("Late Aide", "Late Cook", "0", "WD-a-0.txt, line 4: 'Late Cook"),
        ("Day (3,4)", "Day (3)", "0", "Sc-a.txt, line 7"),
        ("NURSE_HISTORY", "", "0", "lacks the section NURSE_HISTORY"),
        ("", "", "0-7", r"0 files named WD-\*-7.txt"),
        ("", "", "first", "such as 6-2-9-1"),
    ],
)
def test_faults_are_named(tmp_path, old, new, weeks, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, old, new, weeks)


@pytest.mark.parametrize(
    ("name", "history", "weeks", "cost"), [("n005w4", 0, "1-2-3-3", 1695), ("n030w4", 1, "6-2-9-1", 1675)]
)
def test_published_plans_have_their_published_cost(reference, tmp_path, name, history, weeks, cost):
    import_inrc(folder := reference / "data/inrc" / name, tmp_path, weeks, history)
    result = check(load("nurse", tmp_path), folder / f"{history}_{weeks}.plan.csv")
    assert (result.valid, result.metrics["cost"]) == (True, cost)
