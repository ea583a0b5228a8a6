import pytest

from planloom.core import DATE, TEXT, TIME, YES_NO, integer, list_of, number, one_of, possible_dates

SPELLINGS = [
    (
        TIME,
        510,
        ["8:30", "08:30:00", "8:30 AM", "8:30\u202fa.m.", "８：３０", "8時30分", "午前8時半", "8h30", "510 min"],
    ),
    (TIME, 1510, ["25:10", "25:10:00", "1900-01-01 01:10:00", "1 days 01:10:00"]),
    (TIME, 0, ["0", "0:00", "12:00 AM"]),
    (TIME, 780, ["1 PM", "1:00:00 pm", "午後1:00", "13h"]),
    (TIME, 750, ["12:30 PM"]),
    (DATE, "2027-04-05", ["2027-04-05", "2027/4/5", "20270405", "05.04.2027", "5 Apr 2027", "5-Apr-27"]),
    (
        DATE,
        "2027-04-05",
        ["Monday, April 5th, 2027", "2027年4月5日（月）", "令和9年4月5日", "R9.4.5", "２０２７／４／５"],
    ),
    (DATE, "2027-04-05", ["2027-04-05 00:00:00", "2027-04-05T00:00:00Z", "Mon 2027-04-05"]),
    (DATE, "2027-04-13", ["13/04/2027", "4/13/2027", "04/13/27", "13-04-2027"]),
    (DATE, "2027-04-04", ["04/04/2027"]),
    (integer(), 1200, ["1200", "1200.0", "1,200", "1 200", "1'200", "１２００", "1.2E+03", "+1200", "1200,0"]),
    (integer(-5), -3, ["-3", "−3"]),
    (number(), 1234.5, ["1234.5", "1234,5", "1,234.5", "1.234,5", "1\xa0234,50"]),
    (number(), 1.234, ["1.234"]),
    (number(0, 1), 0.25, ["25%", "25 %", ",25", "0,250"]),
    (one_of("only", "days_off"), "days_off", ["Days off", "ＤＡＹＳ＿ＯＦＦ", "days_off."]),
    (one_of("<", ">"), ">", [">", "＞"]),
    (YES_NO, True, ["Yes", "TRUE", "1", "○"]),
    (list_of(TEXT), ("007", "NA"), ["007|NA", " 007 ｜ NA |"]),
]
REFUSED = [
    (TIME, ["8", "8.30", "8:60", "8:30:15", "-1:00", "13:00 AM", "25:00 PM", "noon", ""]),
    (DATE, ["03/04/2027", "2027-02-30", "4/5", "April", "2027-04-05 08:30", "46482", ""]),
    (integer(), ["1.5", "452.125", "1e999", "-1", "1_0", "10²", "nan", "9" * 5000, ""]),
    (number(), ["1,234", "nan", "inf", "1.2.3", "25%", ""]),
    (YES_NO, ["x", "2"]),
]


@pytest.mark.parametrize(("kind", "value", "texts"), SPELLINGS)
def test_spellings_of_one_value(kind, value, texts):
    assert {text: kind.parse(text) for text in texts} == dict.fromkeys(texts, value)
    assert kind.parse(kind.show(value)) == value


@pytest.mark.parametrize(
    ("kind", "text"), [(kind, text) for kind, texts in REFUSED for text in texts], ids=lambda x: str(x)[:12]
)
def test_what_is_not_clear_is_refused(kind, text):
    with pytest.raises(ValueError):
        kind.parse(text)


def test_all_that_a_date_could_mean():
    found = list(map(possible_dates, ["03/04/2027", "46482", "Monday"]))
    assert found == [["2027-03-04", "2027-04-03"], ["2027-04-05"], []]
