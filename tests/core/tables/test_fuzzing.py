"""Whatever a file holds, reading it gives a result or an InputError."""

import random
from pathlib import Path

import pytest

from planloom.core import InputError, check, load
from tests.core.tables.helpers import depot, flipped, mangled, mangled_part, ods, ods_row, rows_of, ward, xlsx

ROUNDS = 300
TEXT = """Title
job,start,work_minutes,km,date,licence
A,8:30,450,"1,5",13/04/2027,早番
B,25:10,1.200,2,5 Apr 27,x
Total,,1650
"""
RULES = 'min_rest = "9:00"\nmax_nights = 2 # two\nobjectives = ["work_spread<=1"]\n[soft]\nmin_break = 3\n'
CELLS = [["job", "start", "km", "date"], [(7, "000"), (1.05, "[h]:mm"), "=1+1", (46482, "d/m/yy")], ["B", "8:30", True]]
TYPED = ('office:value-type="float" office:value="7"', 'office:value-type="time" office:time-value="PT25H10M00S"')
BOOKS = [
    xlsx({"jobs": CELLS}, lambda page: page.merge_range("D2:D3", "")),
    ods(ods_row("job", "start"), ods_row(*(("7<text:s/>", f'{each} table:number-rows-spanned="1"') for each in TYPED))),
]


def outcomes(read, make):
    found = set()
    for seed in range(ROUNDS):
        try:
            read(make(random.Random(seed)))
            found.add("result")
        except InputError:
            found.add("message")
    return found


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp932"])
def test_text_tables(encoding):
    assert outcomes(rows_of, lambda rng: mangled(TEXT, rng).encode(encoding, "replace")) == {"result", "message"}
    assert outcomes(rows_of, lambda rng: flipped(TEXT.encode(encoding), rng)) == {"result", "message"}


@pytest.mark.parametrize("book", BOOKS, ids=["xlsx", "ods"])
@pytest.mark.parametrize("spoil", [flipped, mangled_part])
def test_workbooks(book, spoil):
    assert "message" in outcomes(rows_of, lambda rng: spoil(book, rng))


def test_rules(tmp_path):
    (tmp_path / "duties.csv").write_text("duty,start,end")
    (tmp_path / "groups.csv").write_text("group,days,days_off\nA,1,1")

    def read(text):
        (tmp_path / "rules.toml").write_bytes(text.encode())
        load("crew", tmp_path)

    assert outcomes(read, lambda rng: mangled(RULES, rng)) == {"result", "message"}


def test_old_workbooks():
    data = Path(__file__).with_name("jobs.xls").read_bytes()
    assert outcomes(rows_of, lambda rng: flipped(data, rng)) == {"result", "message"}


@pytest.mark.parametrize(
    ("domain", "text"),
    [
        ("colouring", "c a graph\np edge 3 2\ne 1 2\ne 2 3\n"),
        ("assignment", "2 2\n1 2\n3 4\n1 1\n1 1\n2 2 # capacities\n"),
        ("cover", "2 3\n1 2 3\n2 1 2\n1 3\n"),
    ],
)
def test_public_formats(tmp_path, domain, text):
    def read(text):
        (tmp_path / "input.txt").write_bytes(text.encode())
        load(domain, tmp_path / "input.txt")

    assert outcomes(read, lambda rng: mangled(text, rng)) == {"result", "message"}


@pytest.mark.parametrize(
    ("make_task", "text"),
    [
        (ward, "June\nName,28/6,29/6,30/6,1/7,Total\n,Mon,Tue,Wed,Thu\nAnn,D,N,,OFF,2\nBo,D,D,休,N\nAll,2,2,0,1"),
        (ward, "Date,Ann\n2027-06-28,D\n2027-06-29,N\n2027-06-30,x"),
        (depot, "Link A\nWeek,Mon,Tue,Wed,Thu,Fri,Sat,Sun\n1,1,2,3,,,4,5\n2,6,RD,RD,7,8,9,RD\nLate turns\n1,10,11"),
        (depot, "Group,1,2,3,4,5,6,7\nA,1,2,3,OFF,OFF,4,5\nA,6,OFF,OFF,7,8,9,OFF"),
    ],
    ids=["dates across", "dates down", "weekdays", "numbers"],
)
def test_own_grids(tmp_path, make_task, text):
    task = make_task()

    def read(text):
        (tmp_path / "grid.csv").write_bytes(text.encode())
        check(task, tmp_path / "grid.csv")

    assert outcomes(read, lambda rng: mangled(text, rng)) == {"result", "message"}
