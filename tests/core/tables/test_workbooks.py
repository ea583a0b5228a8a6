import datetime
import io
from pathlib import Path

import openpyxl
import pytest

from planloom.core import InputError
from planloom.core.tables.workbooks import Workbook
from tests.core.tables.helpers import column_of, ods, ods_row, patched, rows_of, xlsx


def test_ids_read_as_they_are_shown():
    ids = [101, (7, "000"), (1.1, "0.00"), (2.125, "0.0"), "007a", "NA", 123456789012, (4, "#,##0")]
    data = xlsx({"jobs": [["job", "start"], *([each, "8:30"] for each in ids)]})
    assert column_of(data, "job") == ["101", "007", "1.10", "2.125", "007a", "NA", "123456789012", "4"]


@pytest.mark.parametrize(
    "code", ["h:mm", "[h]:mm:ss", "h:mm AM/PM", "[$-F400]h:mm:ss", 'h"時"mm"分"', "m/d/yy h:mm", 20]
)
@pytest.mark.parametrize("date_1904", [False, True])
def test_time_cells_may_pass_midnight(code, date_1904):
    minutes = [0, 510, 1440, 1510, 2900]
    rows = [["job", "start"], *([f"J{each}", (each / 1440, code)] for each in minutes)]
    assert column_of(xlsx({"jobs": rows}, date_1904=date_1904), "start") == minutes


@pytest.mark.parametrize("code", ["dd/mm/yyyy", "mmm d", 'ggge"年"m"月"d"日"', 14])
@pytest.mark.parametrize("date_1904", [False, True])
def test_date_cells_are_never_ambiguous(code, date_1904):
    rows = [["job", "start", "date"], ["A", "8:30", (datetime.date(2027, 4, 3), code)]]
    assert column_of(xlsx({"jobs": rows}, date_1904=date_1904), "date") == ["2027-04-03"]


def test_a_number_cell_keeps_its_point_beside_decimal_commas():
    rows = [["job", "start", "km"], ["A", "8:30", 1.234], ["B", "8:30", "2,5"], ["C", "8:30", 0.1 + 0.2]]
    assert column_of(xlsx({"jobs": rows}), "km") == [1.234, 2.5, 0.3]


def test_a_merged_cell_holds_for_all_its_rows():
    rows = [["job", "start", "licence"], ["A", "8:30", "EMU"], ["B", "8:30"], ["C", "8:30"]]
    data = xlsx({"jobs": rows}, lambda page: page.merge_range("C2:C3", ""))
    assert column_of(data, "licence") == ["EMU", "EMU", None]


def test_furigana_are_not_part_of_a_name():
    data = xlsx({"jobs": [["job", "start"], ["山田", "8:30"]]})
    data = patched(
        data, "xl/sharedStrings.xml", "山田</t>".encode(), '山田</t><rPh sb="0"><t>ヤマダ</t></rPh>'.encode()
    )
    assert column_of(data, "job") == ["山田"]


def test_the_table_is_found_on_any_sheet_and_anywhere_on_it():
    table = [[], ["", "Spring"], ["", "Job", "Start"], ["", "A", "8:30", "", "a note in the margin"]]
    assert column_of(xlsx({"Notes": [["Read me"]], "Sheet2": table}), "job") == ["A"]
    with pytest.raises(InputError, match="Old and New could each be the table"):
        rows_of(xlsx({"Old": table, "New": table}))


@pytest.mark.parametrize(("value", "words"), [("#N/A", "spreadsheet's error"), ("=1+1", "no stored result")])
def test_a_cell_without_a_value_is_not_taken_for_empty(value, words):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["job", "start", "km"])
    book.active.append(["A", "8:30", value])
    book.save(content)
    with pytest.raises(InputError, match=f"sheet Sheet, row 2, column km: .*{words}"):
        rows_of(content.getvalue())


def test_opendocument_cells():
    data = ods(
        ods_row("job", "start", "work_minutes", "km", "date", "licence"),
        ods_row("", attributes='table:number-rows-repeated="3"'),
        ods_row(
            ("007", 'office:value-type="float" office:value="7"'),
            ("01:10", 'office:value-type="time" office:time-value="PT25H10M00S"'),
            ("1.200", 'office:value-type="float" office:value="1200" table:number-columns-repeated="2"'),
            ("03/04/27", 'office:value-type="date" office:date-value="2027-04-03"'),
            'A<text:s text:c="2"/><text:span>B</text:span>',
        ),
        ods_row(("", 'table:number-columns-repeated="16384"'), attributes='table:number-rows-repeated="1048000"'),
    )
    assert [tuple(row.values()) for row in rows_of(data)] == [("007", 1510, 1200, 1200, "2027-04-03", "A  B")]


def test_a_workbook_from_before_2007():
    data = Path(__file__).with_name("jobs.xls").read_bytes()
    assert [tuple(row.values()) for row in rows_of(data)] == [
        ("D007", 1510, None, 1.234, "2027-04-03", "早番"),
        ("B", 360, None, 18, "2027-04-13", "早番"),
        ("C", 510, None, 2, None, None),
    ]
    assert Workbook(data, "jobs.xls").cells("jobs").hidden == {3}


@pytest.mark.parametrize(("part", "words"), [("", "is damaged"), ("EncryptedPackage", "has a password")])
def test_an_old_container_that_holds_no_readable_workbook(part, words):
    with pytest.raises(InputError, match=words):
        rows_of(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600) + part.encode("utf-16-le"))


def test_a_stored_zero_that_awaits_recalculation_is_no_value():
    with pytest.raises(InputError, match=r"column km: .*no stored result"):
        rows_of(xlsx({"jobs": [["job", "start", "km"], ["A", "8:30", "=2*9"]]}))


@pytest.mark.parametrize(("text", "minutes"), [("14:29:59.9999999999968050", 870), ("PT25H10M0.000S", 1510)])
def test_times_in_a_strict_workbook(text, minutes):
    data = xlsx({"jobs": [["job", "start"], ["A", (0.5, "h:mm")]]})
    data = patched(data, "xl/worksheets/sheet1.xml", b"><v>0.5</v>", f' t="d"><v>{text}</v>'.encode())
    assert column_of(data, "start") == [minutes]


@pytest.mark.parametrize("text", ["PT25H10M", "P1DT1H10M"])
def test_short_opendocument_times(text):
    time = ("01:10", f'office:value-type="time" office:time-value="{text}"')
    assert column_of(ods(ods_row("job", "start"), ods_row("A", time)), "start") == [1510]


def test_opendocument_errors_and_ruby_text():
    ruby = "<text:ruby><text:ruby-base>山田</text:ruby-base><text:ruby-text>やまだ</text:ruby-text></text:ruby>"
    assert column_of(ods(ods_row("job", "start"), ods_row(ruby, "8:30")), "job") == ["山田"]
    with pytest.raises(InputError, match="'Err:502': a spreadsheet's error"):
        rows_of(ods(ods_row("job", "start"), ods_row(("Err:502", 'office:value-type="string"'), "8:30")))


def test_a_bare_serial_of_1904_and_a_number_shown_as_a_name():
    serial = (datetime.date(2027, 4, 3) - datetime.date(1904, 1, 1)).days
    data = xlsx(
        {"jobs": [["job", "start", "date", "km"], [(7, '"D"000'), "8:30", serial, (18, '0" km"')]]}, date_1904=True
    )
    assert [(row["job"], row["date"], row["km"]) for row in rows_of(data)] == [("D007", "2027-04-03", 18)]
