import subprocess
import sys
import unicodedata

import pytest

from planloom.core import Column, InputError, Sheet, decode_text, integer, read_table, write_csv
from tests.core.tables.helpers import column_of, rows_of

CLEAN = "job,start,work_minutes,km\n007,8:30,450,12.5\nNA,25:10,,3\n"
SAVED = {
    "semicolons": "job;start;work_minutes;km\n007;8:30;450;12,5\nNA;25:10;;3\n",
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "mark and old line ends": CLEAN.replace("\n", "\r").encode("utf-8-sig"),
    "headings": CLEAN.replace("job,start,work_minutes,km", " JOB ,Ｓｔａｒｔ,Work minutes,km (total)"),
    "a slip in a heading": CLEAN.replace("work_minutes", "work_mintues"),
    "title": "Jobs; spring; draft,,,\n# job list\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\nNA", "\n\n , ,,\nNA") + ",,,\n\n",
    "quotes and spaces": 'job, start, work_minutes, km\n"007" , "8:30", 450,"12,5"\nNA\xa0,25:10,,3',
    "ragged": "job,start,km,work_minutes\n007,8:30,12.5,450\nNA,25:10,3\n",
    "trailing separators": CLEAN.replace("5\n", "5,\n").replace("3\n", "3,\n"),
    "units": CLEAN.replace("km\n", "km\n,,min,km\n").replace("450,12.5", "450 min,12.5 km"),
    "repeated header": CLEAN.replace("NA,", "job,start,work_minutes,km\nNA,"),
    "copied column": "job,start,work_minutes,km,km,x,x\n007,8:30,450,12.5,12.5,1,2\nNA,25:10,,3,3\n",
    "totals": CLEAN + "Total,,450,15.5\n",
    "code fence": f"```csv\n{CLEAN}```\n",
}
FAULTY = {
    "": "is empty",
    "job,kick-off\nA,8:30": "row 1: no column start among 'job, kick-off'",
    "job,start,km,km\nA,8:30,1,2": "columns C and D are each headed km",
    "Title\n\njob,start\nA,8:30\n\nB,late": "row 6, column start: 'late': expected a time",
    "job,start\nA,8:30:20": "whole minutes",
    "job,start\nA,8:30\nA,9:30": "row 2 has the same job",
    "A,8:30\njob,start\nB,9:30": "row 1: holds data",
    'job,start,licence\nA,8:30,"EMU\nB,9:30,DMU': "row 2: a quotation mark",
    "job,start,km\nA,8:30,12,5": "row 2: has 4 cells",
    "job,start,km,licence\nA,8:30,12,5,\nB,8:30,3,\nC,8:30,3,": "row 2: has 5 cells",
    "job,start,licence\nA,8:30,#N/A": "spreadsheet's error",
    "job,start,date\nA,8:30,03/04/2027": "could be 2027-03-04 or 2027-04-03",
    "job,start,date\nA,8:30,03/04/2027\nB,8:30,13/04/2027\nC,8:30,4/13/2027": "row 2, column date",
    'job,start,km\nA,8:30,"1,234"': "could be 1234 or 1.234",
    "job;start;km\nA;8:30;1.234": "could be 1234 or 1.234",
    "job,start\nA,0.5": "expected a time",
    "job,start\nA,8.333333": "expected a time",
}


@pytest.mark.parametrize("name", SAVED)
def test_a_table_reads_as_the_clean_one(name):
    assert rows_of(SAVED[name]) == rows_of(CLEAN)
    assert [tuple(row.values())[:4] for row in rows_of(CLEAN)] == [("007", 510, 450, 12.5), ("NA", 1510, None, 3)]


@pytest.mark.parametrize("text", FAULTY)
def test_a_fault_is_named(text):
    with pytest.raises(InputError) as caught:
        rows_of(text)
    assert FAULTY[text] in str(caught.value)


@pytest.mark.parametrize(
    ("name", "texts", "values"),
    [
        ("date", ["03/04/2027", "13/04/2027"], ["2027-04-03", "2027-04-13"]),
        ("date", ["03/04/2027", "3/14/2027"], ["2027-03-04", "2027-03-14"]),
        ("date", ["03/04/27", "13/04/27"], ["2027-04-03", "2027-04-13"]),
        ("date", ["27/04/03", "27/04/13"], ["2027-04-03", "2027-04-13"]),
        ("date", ["46482"], ["2027-04-05"]),
        ("km", ["1.234", "2,5"], [1234, 2.5]),
        ("km", ["1,234", "2,5"], [1.234, 2.5]),
        ("km", ["1,234", "2.5"], [1234, 2.5]),
        ("km", ["1.234", "2"], [1.234, 2]),
        ("start", ["0.354166667", "0.5", "1.048611111"], [510, 720, 1510]),
        ("start", ["0830", "1215"], [510, 735]),
    ],
)
def test_other_cells_settle_a_column(name, texts, values):
    header, rest = ("job,start", "") if name == "start" else (f"job,start,{name}", "8:30,")
    assert column_of("\n".join([header, *(f'J{n},{rest}"{text}"' for n, text in enumerate(texts))]), name) == values


def test_a_last_row_called_total_is_data_unless_it_adds_up(caplog):
    groups = Sheet("groups", (Column("group"), Column("days", integer(1, 14))))
    assert len(rows_of("group,days\nA,7\nB,14\nTotal,21", groups)) == 2
    assert len(rows_of("group,days\nA,7\nB,14\nTotal,14", groups)) == 3
    assert "'Total' is read as a name" in caplog.text


def test_a_title_that_names_a_column_is_not_a_row():
    assert rows_of("Staff\n\nstaff\nAda", Sheet("staff", (Column("staff"),))) == [{"staff": "Ada"}]


def test_a_heading_that_only_resembles_a_column_is_pointed_out(caplog):
    assert column_of("job,start,work mins\nA,8:30,5", "work_minutes") == [None]
    assert "'work mins' is not used; the nearest known one is work_minutes" in caplog.text


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        (
            "cp932",
            [
                "早番",
                "A組",
                "A直",
                "1班",
                "日",
                "夜",
                "齋藤",
                "髙橋 澤子",
                "表エスケイ",
                "山田ﾀﾛｳ",
                "①番線",
                "Ｄ００１",
            ],
        ),
        (
            "cp1252",
            [
                "Müller",
                "Zoë",
                "José Muñoz",
                "O’Brien",
                "O’BRIEN",
                "A’s",
                "KOŠICE",
                "Miloš Ž.",
                "Größe",
                "Évry – Nord",
                "“A” 5 €",
                "São João",
            ],
        ),
    ],
)
def test_one_name_is_enough_to_tell_the_code_page(encoding, names):
    texts = [f"job,start\n{name},8:30\n" for name in names]
    assert [decode_text(text.encode(encoding), "x") for text in texts] == texts


@pytest.mark.parametrize(
    "name",
    [
        *("Иванов".encode("cp1251"), "北京南站".encode("gbk"), "김민준".encode("cp949"), "Łódź".encode("cp1250")),
        *("Αθήνα".encode("cp1253"), "吹沟".encode("gbk"), "山田".encode("euc_jp"), "Zoë Müller ".encode() + b"\xe9"),
    ],
)
def test_other_code_pages_are_refused_and_not_garbled(name):
    with pytest.raises(InputError, match=r"line 2: .* save it as UTF-8"):
        decode_text(b"job,start\n" + name + b",8:30\n", "x")


def test_a_no_break_space_is_a_space():
    assert column_of("job,start\nEarly\xa0turn,8:30", "job") == ["Early turn"]


def test_accents_are_composed_and_variant_kanji_kept():
    assert decode_text((unicodedata.normalize("NFD", "Zoë が") + "\ufa19").encode(), "x") == "Zoë が\ufa19"


def test_csv_holds_no_formula_and_reads_back_unchanged(tmp_path):
    names = ["=1+1", "+cmd", "-A1", "@SUM(A1)", "＝2", "'=x", "''-", "'plain", "-", "-3", 'a,"b"', "x\ny", "# 1"]
    write_csv(path := tmp_path / "names.csv", ["name", "number"], [(name, -1) for name in names])
    written = path.read_text(encoding="utf-8").split("\n")[1:]
    assert [line for line in written if line.startswith(tuple("=+-@＝"))] == ["-,-1", "-3,-1"]
    sheet = Sheet("names", (Column("name"), Column("number", integer(-1))))
    assert [record["name"] for record in read_table(path, sheet)] == names


def test_clean_tables_load_no_large_library():
    code = "import sys, planloom.core as c; c.load('crew'); print({'numpy', 'pandas', 'xlsxwriter'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
