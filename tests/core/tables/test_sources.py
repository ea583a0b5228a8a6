import datetime

import pandas as pd
import pytest

from planloom.core import DATE, Column, InputError, Sheet, load, open_source, read_plan
from tests.core.tables.helpers import xlsx

DUTIES = [["duty", "start", "end"], ["007", "8:00", "16:00"], ["1.10", "9:00", "17:00"]]
GROUPS = [["group", "days", "days_off"], ["A", "3", "1"]]
RULES = 'min_rest = "10:00"\nmax_night_share = 0.5\noff = ["licence", "spread_tags"]\n[soft]\nmin_break = 3\n'


def as_csv(rows):
    return "\n".join(map(",".join, rows))


@pytest.fixture
def depot(tmp_path):
    (folder := tmp_path / "depot").mkdir()
    for name, text in {"duties.csv": as_csv(DUTIES), "groups.csv": as_csv(GROUPS), "rules.toml": RULES}.items():
        (folder / name).write_text(text)
    return folder


def reading(source):
    problem = load("crew", source).problem
    return problem.duties, problem.groups, problem.settings


@pytest.mark.parametrize(
    "content",
    [
        RULES.encode("utf-8-sig"),
        RULES.replace("\n", "\r\n").encode("utf-16"),
        f"# Отдых\n{RULES}".encode("cp1251"),
        f"# 休息は十時間\n{RULES}".encode("cp932"),
        RULES.replace('"10:00"', "“10:00”").replace('"licence"', "‘licence’").encode("cp1252"),
        RULES.replace('"10:00"', "10:00  # at least").replace("0.5", "0,5").encode(),
        RULES.replace('"10:00"', "10:00:00").encode(),
        RULES.replace('"', "").replace("min_rest =", "Min Rest\xa0＝").replace("soft", "Soft").encode(),
    ],
)
def test_rules_as_people_save_them(depot, content):
    clean = reading(depot)
    assert (clean[2]["min_rest"], clean[2]["soft.min_break"]) == (600, 3)
    (depot / "rules.toml").write_bytes(content)
    assert reading(depot) == clean


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('min_rest = "9:00', "'min_rest = \"9:00': "),
        ("min_rest = 9", "key min_rest: '9': expected a time"),
        ("min_rst = 9:00", "did you mean 'min_rest'"),
        ("min_rest = 9:00\nMin_Rest = 8:00", "it is also '9:00'"),
        ("a." * 900 + "a = 1", "unknown key"),
        ("a = " + "[" * 2000, "write each rule once"),
        ("#" * 6000, "beyond the limits"),
    ],
    ids=range(7),
)
def test_faulty_rules(depot, text, words):
    (depot / "rules.toml").write_text(text)
    with pytest.raises(InputError, match=words):
        reading(depot)


@pytest.mark.parametrize("header", [[["Rules"], ["Setting", "Value"]], []])
def test_a_workbook_reads_as_the_folder(depot, header):
    rules = [["Min rest", (10 / 24, "h:mm")], ["max_night_share", (0.5, "0%")], ["off", "licence|spread_tags"]]
    rules += [["soft.min_break", 3, "a note"], ["soft.cover", ""], ["# max_nights", 1]]
    sheets = {"Read me": [["Hello"]], "DUTIES": DUTIES, " Group": GROUPS, "Rules": header + rules}
    (path := depot.with_name("Depot.XLSX")).write_bytes(xlsx(sheets))
    assert reading(path) == reading(depot)


@pytest.mark.parametrize(
    ("old", "new"),
    [("duties.csv", new) for new in ("Duties.CSV", "duties.tsv", "duties.csv.txt", "depot - duties.csv")]
    + [("rules.toml", new) for new in ("RULES.TOML", "rules.toml.txt", "rule.toml")],
)
def test_file_names(depot, old, new):
    clean = reading(depot)
    (depot / old).rename(depot / new)
    assert reading(depot) == clean


def test_a_second_file_for_a_table_is_pointed_out(depot, caplog):
    (depot / "groups.xlsx").write_bytes(xlsx({"Sheet1": [GROUPS[0], ["B", 3, 1]]}))
    assert list(reading(depot)[1]) == ["A"]
    assert "groups.csv is read, and groups.xlsx is not" in caplog.text
    (depot / "groups.csv").unlink()
    assert list(reading(depot)[1]) == ["B"]


def test_one_table_in_place_of_the_folder(depot):
    with pytest.raises(
        InputError, match=r"is a single file.*give the folder that holds duties.csv \(perhaps .*depot\)"
    ):
        reading(depot / "duties.csv")


def test_names_that_differ_only_in_case_are_pointed_out(depot, caplog):
    (depot / "duties.csv").write_text("duty,start,end,licence\nA,8:00,9:00,EMU\nB,8:00,9:00,emu")
    reading(depot)
    assert "'EMU' and 'emu' count as different names" in caplog.text


@pytest.mark.parametrize(
    ("usual", "rare", "is_slip"),
    [
        ("EMU", "EMUs", True),
        ("shuttle", "shutle", True),
        ("diesel", "deisel", True),
        ("Maria", "Marie", False),
        ("Route 1", "Route 11", False),
        ("Depot A", "Depot AB", False),
    ],
)
def test_a_name_that_stands_once_beside_its_like_is_pointed_out(tmp_path, caplog, usual, rare, is_slip):
    (tmp_path / "jobs.csv").write_text("\n".join(["kind", usual, usual, usual, rare]))
    (tmp_path / "kinds.csv").write_text("\n".join(["kind", usual, rare]))
    jobs, kinds = Sheet("jobs", (Column("kind"),)), Sheet("kinds", (Column("kind"),), key=("kind",))
    source = open_source(tmp_path)
    source.read(kinds), source.read(jobs)
    assert not caplog.text
    open_source(tmp_path).read(jobs)
    assert (f"'{usual}' and '{rare}' count as different names" in caplog.text) == is_slip


def test_an_export_that_came_out_empty_is_pointed_out(depot):
    (depot / "hours.csv").touch()
    (warning,) = load("crew", depot).reading.warnings
    assert "hours.csv: is empty" in warning.message


def test_dates_of_one_table_settle_the_next(tmp_path):
    (tmp_path / "calendar.csv").write_text("date\n13/04/2027")
    (tmp_path / "closures.csv").write_text("date\n03/04/2027")
    source = open_source(tmp_path)
    tables = [source.read(Sheet(name, (Column("date", DATE),))) for name in ("calendar", "closures")]
    assert [record["date"] for table in tables for record in table] == ["2027-04-13", "2027-04-03"]


def test_data_frames_with_their_own_types(depot):
    (depot / "rules.toml").unlink()
    times = {"start": [datetime.time(8), datetime.time(9)], "end": pd.to_timedelta([16, 17], unit="h")}
    duties = pd.DataFrame({"duty": ["007", "1.10"], **times}).set_index("duty")
    groups = pd.DataFrame({"Group": ["A"], "days": [3.0], "days_off": [1], "licences": [None]})
    assert reading({"duties": duties, "groups": groups}) == reading(depot)


def test_a_plan_gets_back_the_names_that_a_spreadsheet_changed(depot):
    (path := depot.with_name("plan.csv")).write_text("Group;Day;Duty\na;1;7\nA;2;1.1\nA;3;off\nA;4;gone\nA;5;")
    rows = read_plan(load("crew", depot), path).rows
    assert rows == (("A", 1, "007"), ("A", 2, "1.10"), ("A", 3, "OFF"), ("A", 4, "gone"))


def test_a_plan_needs_even_the_column_that_may_have_holes(depot):
    (path := depot.with_name("plan.csv")).write_text("group,day\nA,1")
    with pytest.raises(InputError, match="no column duty"):
        read_plan(load("crew", depot), path)
