"""Whatever is in an input is either read, or named as not read."""

import json

import pandas as pd
import pytest

from planloom.core import TEXT, Column, InputError, Sheet, check, list_of, load, noticing, open_source
from tests.core.tables.helpers import ods, ods_row, xlsx

STAFF = Sheet("staff", (Column("staff"), Column("skills", list_of(TEXT), optional=True)), key=("staff",))
REQUESTS = Sheet(
    "requests",
    (Column("who"), *(Column(name, optional=True) for name in ("when", "weight"))),
    optional=True,
    most_rows=20,
)
DUTIES, GROUPS = "duty,start,end\nA,8:00,16:00", "group,days,days_off\nG,2,1"


def read(given, **settings):
    """Each table's rows, and what was noticed."""
    with noticing(quiet=True) as reading:
        source = open_source(given)
        source.expect([STAFF, REQUESTS], settings)
        tables = [source.read(sheet) for sheet in (STAFF, REQUESTS)]
        source.report_unused()
    for table in tables:
        table.raise_faults()
    return *([tuple(record.values.values()) for record in table] for table in tables), reading


def unused(reading):
    return [(each.unused, each.name, each.nearest) for each in reading.warnings]


def depot(folder, rules="", **tables):
    for name, text in {"duties": DUTIES, "groups": GROUPS, **tables}.items():
        if text:
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    (folder / "rules.toml").write_text(rules, encoding="utf-8")
    return folder


def test_unknown_sheets_and_headings_are_named_with_the_nearest(tmp_path):
    sheets = {"staff": [["staff"], ["Ann"]], "requests": [["who", "priority", "to"], ["Ann", 1, 2]], "Empty": []}
    (path := tmp_path / "ward.xlsx").write_bytes(xlsx(sheets | {"Requests June": [["who"], ["Ann"]]}))
    assert unused(read(path)[2]) == [
        ("column", "priority", "weight"),
        ("column", "to", "when"),
        ("table", "Requests June", "requests"),
    ]


def test_the_result_says_what_was_read_and_what_was_not(tmp_path):
    task = load("crew", depot(tmp_path, duties="duty,start,end,Licence required\nA,8:00,16:00,EMU"))
    content = json.loads(json.dumps(check(task, task.problem.plan(())).to_dict()))
    assert content["read"] == {"duties": 1, "groups": 1}
    assert content["unused"] == [
        {"kind": "column", "table": "duties", "name": "Licence required", "nearest": "licence"}
    ]
    assert "'Licence required' is not used" in content["warnings"][0]
    with pytest.raises(InputError, match=r"(?s)strict.*Licence required"):
        load("crew", tmp_path, settings={"strict": True})


def test_cells_under_no_heading_are_named():
    *_, reading = read({"staff": [["staff", ""], ["Ann", "on leave"]]})
    assert unused(reading) == [("column", "B", "")]


@pytest.mark.parametrize("heading", ["Notes", "備考", "# phone", "Phone (note)", "Phone"])
def test_a_column_can_be_a_note(heading):
    staff, _, reading = read({"staff": [["staff", heading], ["Ann", "1"]]}, **{"headings.Phone": "note"})
    assert (staff, reading.warnings) == ([("Ann", None)], [])


@pytest.mark.parametrize("header", ["Duty No.,Sign on,Sign off", "行路,出勤,退勤"])
def test_the_headings_that_people_use(tmp_path, header):
    clean = load("crew", depot(tmp_path)).problem.duties
    task = load("crew", depot(tmp_path, duties=DUTIES.replace("duty,start,end", header)))
    assert (task.problem.duties, task.reading.warnings) == (clean, [])


def test_a_sheet_with_a_japanese_name():
    staff, requests, reading = read({"職員": [["氏名"], ["山田"]], "希望": [["対象", "日付"], ["山田", "月"]]})
    assert (staff, requests, reading.warnings) == ([("山田", None)], [("山田", "月", None)], [])


def test_rules_map_any_heading_or_file(tmp_path):
    rules = '[sheets]\nDienste = "duties"\n[headings]\nDienst = "duty"\n"von Uhr" = "start"\nbis = "end"'
    task = load("crew", depot(tmp_path, rules, duties="", Dienste="Dienst,von Uhr,bis\nA,8:00,16:00"))
    assert (task.reading.tables["duties"], task.reading.warnings) == (1, [])
    with pytest.raises(InputError, match=r"headings\.bis: 'ennd'.*did you mean 'end'"):
        load("crew", depot(tmp_path, rules.replace('"end"', '"ennd"'), duties=""))


def test_a_mapped_sheet_adds_to_its_table():
    tables = {"staff": [["staff"], ["Ann"]], "requests": [["who"], ["Ann"]], "June": [["when", "who"], ["Mon", "Bo"]]}
    assert read(tables, **{"sheets.June": "requests"})[1] == [("Ann", None, None), ("Bo", "Mon", None)]


def test_a_misnamed_table_is_pointed_out_beside_the_error(tmp_path):
    with noticing() as reading, pytest.raises(InputError, match="'duties' is missing"):
        load("crew", depot(tmp_path, duties="", **{"duties spring": DUTIES}))
    assert unused(reading) == [("table", "duties spring", "duties")]


def test_commas_part_a_list_where_other_tables_name_the_items():
    staff = [["staff", "skills"], ["Lee, Ann", "part-time, day-only"], ["Lee", "wounds, minor"], ["Ann", ""]]
    requests = [["who", "when"], ["part-time"], ["day-only", "Sat, Sun"], ["Lee, Ann"], ["not Ann、Lee", "Mon, 5 Apr"]]
    staff, requests, _ = read({"staff": staff, "requests": requests})
    assert staff[:2] == [("Lee, Ann", ("part-time", "day-only")), ("Lee", ("wounds, minor",))]
    assert [row[:2] for row in requests[1:]] == [
        ("day-only", "Sat|Sun"),
        ("Lee, Ann", None),
        ("not Ann|Lee", "Mon, 5 Apr"),
    ]


@pytest.mark.parametrize(
    "footnote", ["* part-time staff work days only", "※ 夜勤なし", "Agreed with the union in May."]
)
def test_a_footnote_is_not_a_person(footnote):
    staff, _, reading = read({"staff": [["staff"], ["Ann"], ["Bo"], [], [footnote]]})
    assert (staff, unused(reading)) == ([("Ann", None), ("Bo", None)], [("row", footnote, "")])


def test_a_hidden_row_is_named(tmp_path):
    rows = [["staff"], ["Ann"], ["Bo"]]
    books = {
        "a.xlsx": xlsx({"staff": rows}, lambda page: page.set_row(2, options={"hidden": True})),
        "a.ods": ods(*map(ods_row, ("staff", "Ann")), ods_row("Bo", attributes='table:visibility="collapse"')),
    }
    for name, data in books.items():
        (tmp_path / name).write_bytes(data)
        *_, reading = read(tmp_path / name, **{"sheets.jobs": "staff"})
        assert "hidden rows are read like any other: 3 (Bo)" in reading.warnings[0].message


@pytest.mark.parametrize("count", [21, 500])
def test_a_table_beyond_its_limit_is_refused(tmp_path, count):
    rows = [["who"], *[["Ann"]] * count]
    (tmp_path / "staff.csv").write_text("staff\nAnn")
    (tmp_path / "requests.csv").write_text("who" + "\nAnn" * count)
    (tmp_path / "book.xlsx").write_bytes(xlsx({"staff": [["staff"]], "requests": rows}))
    frames = {"staff": [["staff"]], "requests": pd.DataFrame(rows[1:], columns=rows[0])}
    for given in (tmp_path, tmp_path / "book.xlsx", frames):
        with pytest.raises(InputError, match="more rows than the limit of 20 for requests"):
            read(given)


def test_a_table_that_is_refused_is_not_called_unused_too(tmp_path, caplog):
    (tmp_path / "duties.csv").write_text("duty,start,end" + "\nA,8:00,9:00" * 50_000)
    with pytest.raises(InputError, match="more rows than the limit"):
        load("crew", tmp_path)
    assert "not used" not in caplog.text


def test_commas_part_the_lists_of_the_rules_too():
    trips = [["trip", "train", "from", "departs", "to", "arrives"], [1, 1, "Ash", "8:00", "Elm", "9:00"]]
    settings = load(
        "duties", {"trips": trips}, settings={"bases": "Ash, Elm", "objectives": "work_days, deadheads"}
    ).settings
    assert (settings["bases"], settings["objectives"]) == (("Ash", "Elm"), ("work_days", "deadheads"))
