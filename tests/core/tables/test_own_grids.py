"""Plans in grids that planners draw themselves."""

import datetime

import pandas as pd
import pytest

from planloom.core import InputError, check, read_plan
from tests.core.tables.helpers import depot, ward, xlsx

# From Monday 28 June 2027.
DATES = [datetime.date(2027, 6, 28) + datetime.timedelta(day) for day in range(7)]
SHIFTS = {"Ann": ["D", "D", "N", "OFF", "OFF", "D", "D"], "山田 花子": ["N", "OFF", "OFF", "D", "D", "N", "OFF"]}
ROSTER = {(name, str(date), shift) for name, own in SHIFTS.items() for date, shift in zip(DATES, own, strict=True)}
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
LINKS = {"A": "1 2 3 OFF OFF 4 5 6 OFF OFF 7 8 9 OFF", "Late turns": "10 11 OFF OFF 12 13 14"}
LINKS = {group: duties.split() for group, duties in LINKS.items()}
ROTATION = {(group, day, duty) for group, own in LINKS.items() for day, duty in enumerate(own, 1)}
WEEKS = [LINKS["A"][:7], LINKS["A"][7:], LINKS["Late turns"]]


def people(headings, off="OFF"):
    return [
        ["Name", *headings],
        *([name, *(off if each == "OFF" else each for each in own)] for name, own in SHIFTS.items()),
    ]


def read(task, given):
    result = check(task, given)
    return set(result.plan), [each.message for each in result.task.reading.warnings]


@pytest.mark.parametrize(
    "form",
    [
        "{:%Y-%m-%d}",
        "{:%d/%m/%Y}",
        "{:%m/%d/%y}",
        "{:%a %d %b}",
        "{:%d/%m}",
        "{0.month}/{0.day}",
        "{0.month}月{0.day}日",
    ],
)
def test_people_by_dates(form):
    assert read(ward(), people(map(form.format, DATES))) == (ROSTER, [])


@pytest.mark.parametrize("headings", [[date.day for date in DATES], range(1, 8), WEEKDAYS, "月火水木金土日", "MTWTFSS"])
@pytest.mark.parametrize("off", ["off", "", "休", "-"])
def test_headings_without_a_month_and_other_words_for_a_day_off(headings, off):
    assert read(ward(), people(headings, off)) == (ROSTER, [])


def test_dates_down_the_side():
    assert read(ward(), list(zip(*people(DATES), strict=True))) == (ROSTER, [])


def test_a_data_frame_with_names_for_its_index():
    frame = pd.DataFrame(SHIFTS, index=pd.to_datetime(DATES)).T
    assert read(ward(), frame) == (ROSTER, [])


def test_a_wall_roster_with_all_that_surrounds_it(tmp_path):
    days = [DATES[0] - datetime.timedelta(1), *DATES]
    rows = [["Ward 3"], ["No.", "Name", *((day, "d") for day in days), "Nights"], ["", "", "Sun", *WEEKDAYS]]
    rows += [[1, name.replace(" ", "　"), "N", *own, own.count("N")] for name, own in SHIFTS.items()]
    rows += [["", "On duty", 2, 2, 1, 1, 1, 1, 2, 1]]
    (path := tmp_path / "june.xlsx").write_bytes(xlsx({"June": rows, "Phones": [["Ann", 123]]}))
    plan, warnings = read(ward(), path)
    assert plan == ROSTER
    assert all(each in warnings[0] for each in ("2027-06-27", "Nights", "On duty"))
    assert "sheet Phones: holds no grid" in warnings[1]


def test_blocks_one_under_another():
    grid = people(DATES)
    assert read(ward(), [*(row[:5] for row in grid), [], *([row[0], *row[5:]] for row in grid)]) == (ROSTER, [])


def test_an_empty_cell_is_unplanned_where_days_off_are_written():
    grid = people(DATES)
    grid[1][1] = ""
    assert read(ward(), grid)[0] == ROSTER - {("Ann", "2027-06-28", "D")}


def test_an_unknown_code_is_named_and_can_be_mapped():
    assert "has no shift 'AL'" in read(ward(), people(DATES, "AL"))[1][0]
    assert read(ward(cells={"AL": "OFF"}), people(DATES, "AL")) == (ROSTER, [])


def test_someone_who_has_left_stays_in_the_plan_to_be_reported():
    assert ("Bo", "2027-06-28", "D") in read(ward(), [*people(DATES), ["Bo", *"DDDDDDD"]])[0]


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        (people(date.replace(year=2026) for date in DATES), "Nor is it a grid.*2027-06-28 to 2027-07-04"),
        ([["", *WEEKDAYS[1:], "Mon"], *people(date.day for date in DATES)], "weekdays do not fit"),
        ([*people(DATES), people(DATES)[1]], "'Ann' stands twice"),
    ],
    ids=["another year", "another month", "twice"],
)
def test_a_grid_that_does_not_fit_is_refused(grid, words):
    with pytest.raises(InputError, match=words):
        read_plan(ward(), grid)


@pytest.mark.parametrize(
    "grid",
    [
        [["Link", "Week", *WEEKDAYS], ["A", 1, *WEEKS[0]], ["", 2, *WEEKS[1]], ["Late turns", 1, *WEEKS[2]]],
        [["Link A"], WEEKDAYS, *WEEKS[:2], [], ["Link: Late turns"], WEEKDAYS, WEEKS[2]],
        [["", *"月火水木金土日"], ["A組"], ["第1週", *WEEKS[0]], ["第2週", *WEEKS[1]], ["Late turns"], [1, *WEEKS[2]]],
        [["Group", *range(1, 8)], ["A", *WEEKS[0]], ["A", *WEEKS[1]], ["Late turns", *WEEKS[2]]],
        [["Group", *range(1, 15)], *([name, *own] for name, own in LINKS.items())],
        [
            ["Link", *(text for day in WEEKDAYS for text in (day, ""))],
            ["", *["On", "Turn"] * 7],
            *(
                [name, *(text for duty in week for text in ("8:00", duty))]
                for name, week in zip(("A", "A", "Late turns"), WEEKS, strict=True)
            ),
        ],
    ],
    ids=["column", "titles", "japanese", "numbers", "one row each", "times beside duties"],
)
def test_weeks_by_weekdays(grid):
    assert read(depot(), grid) == (ROTATION, [])


def test_a_sheet_for_each_link(tmp_path):
    weeks = [[number, *(f"{duty}\n8:00-16:00" for duty in week)] for number, week in enumerate(WEEKS, 1)]
    sheets = {"Link A": [["Week", *WEEKDAYS], *weeks[:2]], "Late turns": [["Week", *WEEKDAYS], weeks[2]]}
    (path := tmp_path / "links.xlsx").write_bytes(xlsx(sheets))
    assert read(depot(), path) == (ROTATION, [])


def test_weeks_that_were_sorted_out_of_their_order_are_pointed_out():
    rows = [["A", 2, *WEEKS[1]], ["A", 1, *WEEKS[0]], ["Late turns", 1, *WEEKS[2]]]
    _, (warning,) = read(depot(), [["Link", "Week", *WEEKDAYS], *rows])
    assert "the rows of group A are numbered 2, 1" in warning


def test_weeks_that_name_no_link_or_are_too_few():
    with pytest.raises(InputError, match="does not say whose week this is"):
        read_plan(depot(), [WEEKDAYS, *WEEKS])
    plan, warnings = read(depot(), [["A"], WEEKDAYS, WEEKS[0]])
    assert (len(plan), "the last days are unplanned" in warnings[0]) == (7, True)
