import struct
import zipfile

import pytest

from planloom.core import InputError, Numbers, load, open_zip, read_bytes
from tests.core.tables.helpers import column_of, ods, ods_row, patched, rows_of, xlsx, zipped

SHEET = "xl/worksheets/sheet1.xml"
BOOK = xlsx({"jobs": [["job", "start"], ["A", "8:30"]]})
ENTITIES = b'<!DOCTYPE w [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;&a;&a;&a;">]><worksheet'
WIDE_ROWS = b"".join(b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (n, n) for n in range(3, 1300))
OVERSIZED = {
    "packed filler": (lambda: patched(BOOK, SHEET, b"<sheetData>", b"<sheetData>" + b" " * 9_000_000), "would unpack"),
    "entities": (lambda: patched(BOOK, SHEET, b"<worksheet", ENTITIES), "XML entities"),
    "far row": (lambda: patched(BOOK, SHEET, b'<row r="2"', b'<row r="2000000000"'), "limits of"),
    "far columns": (lambda: patched(BOOK, SHEET, b"</sheetData>", WIDE_ROWS + b"</sheetData>"), "limits of"),
    "vast merge": (
        lambda: patched(BOOK, SHEET, b"</sheetData>", b'</sheetData><mergeCell ref="A1:XFD9999"/>'),
        "limits of",
    ),
    "repeated cell": (lambda: ods(ods_row(("x", 'table:number-columns-repeated="999999999"'))), "limits of"),
    "repeated row": (lambda: ods(ods_row("x", attributes='table:number-rows-repeated="999999999"')), "limits of"),
    "long text in many cells": (lambda: xlsx({"jobs": [["x" * 32_000] * 110] * 100}), "limits of"),
    "many lines": (lambda: "job,start\n" + "\n" * 2_000_001, "limits of"),
    "long cell": (lambda: "job,start\n" + "x" * 200_000, "longer than"),
    "many members": (lambda: zipped(dict.fromkeys(map(str, range(10_001)), ""), zipfile.ZIP_STORED), "10,000 files"),
    "cut short": (lambda: BOOK[:900], "damaged"),
}


@pytest.mark.parametrize("name", OVERSIZED)
def test_refused(name):
    make, words = OVERSIZED[name]
    with pytest.raises(InputError, match=words):
        rows_of(make())


def test_one_stray_cell_far_to_the_right_does_no_harm():
    stray = b'<row r="5000"><c r="XFD5000"><v>1</v></c></row></sheetData>'
    assert column_of(patched(BOOK, SHEET, b"</sheetData>", stray), "job") == ["A"]


def test_a_huge_file_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(300_000_000)
    with pytest.raises(InputError, match="limit of 256 MB"):
        read_bytes(path)


def test_a_member_that_understates_its_size_is_damage(tmp_path):
    data = bytearray(zipped({"feed/stops.txt": "x" * 100_000, "feed/trips.txt": "trip"}))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, 10)
    (path := tmp_path / "feed.zip").write_bytes(data)
    with open_zip(path) as archive:
        assert (archive.names, archive.read("feed/trips.txt")) == (["feed/stops.txt", "feed/trips.txt"], b"trip")
        with pytest.raises(InputError, match="damaged"):
            archive.read("feed/stops.txt")


@pytest.mark.parametrize(
    ("domain", "text", "words"),
    [
        ("colouring", "p edge 100001 0", "100,000 vertices at most"),
        ("colouring", "p edge 2 1" + "\n" * 2_000_001, "lines, and the limit is 2,000,000"),
        ("assignment", "2000 2000 " + "1 " * 600_000 + "never read", "agents times jobs, and the limit is 2,000,000"),
        ("cover", "5 2000001", "number of columns, from 0 to 2,000,000"),
    ],
    ids=range(4),
)
def test_a_public_format_beyond_its_limits(tmp_path, domain, text, words):
    (path := tmp_path / "input.txt").write_text(text)
    with pytest.raises(InputError, match=words):
        load(domain, path)


def test_numbers_run_on_from_one_piece_of_a_long_file_to_the_next(tmp_path):
    (path := tmp_path / "long.txt").write_text("\n".join(map(str, range(300_000))))
    assert Numbers(path).take(300_000, "a number") == list(range(300_000))
