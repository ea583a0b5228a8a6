from icalendar import Calendar

from planloom.core import check, save
from tests.domains.nurse.helpers import SHIFTS, rows, ward


def written(tmp_path, task, plan_rows):
    save(check(task, task.problem.plan(plan_rows)), tmp_path / "out", ["ics"])
    return {path.name: path.read_bytes() for path in (tmp_path / "out").glob("calendars/*")}


def test_nights_end_next_day_and_untimed_shifts_fill_theirs(tmp_path):
    task = ward(tmp_path, days=3, rules={"start": "2027-06-30"}, shifts=SHIFTS + '\n"a,b",,')
    lines = written(tmp_path, task, rows(task, Ann="N - a,b"))["Ann.ics"].decode().split("\r\n")
    assert [line for line in lines if line.startswith(("DTSTART", "DTEND", "SUMMARY"))] == [
        *("SUMMARY:N", "DTSTART:20270630T230000", "DTEND:20270701T070000"),
        *("SUMMARY:a\\,b", "DTSTART;VALUE=DATE:20270702", "DTEND;VALUE=DATE:20270703"),
    ]


def test_awkward_names_get_files_of_their_own_and_long_lines_fold(tmp_path):
    long = "看護" * 20
    task = ward(tmp_path, days=1, rules={"start": "2027-06-30"}, staff=f"staff\n../Ann\nann\nNUL\n{long}")
    files = written(tmp_path, task, [])
    assert files.keys() == {"Ann.ics", "ann-2.ics", "NUL-3.ics", f"{long}.ics"}
    assert max(map(len, files[f"{long}.ics"].split(b"\r\n"))) <= 75
    assert long in files[f"{long}.ics"].decode().replace("\r\n ", "")


def test_after_a_repair_events_keep_their_identity_and_lost_ones_are_cancelled(tmp_path):
    task = ward(tmp_path, days=2, rules={"start": "2027-06-30", "time_zone": "Asia/Tokyo"}, staff="staff\nAnn\nBob")
    old = rows(task, Ann="D D", Bob="- -")
    before = Calendar.from_ical(written(tmp_path, task, old)["Ann.ics"]).events
    files = written(tmp_path, task.repairing(task.problem.plan(old)), rows(task, Ann="E -", Bob="- -"))
    after = Calendar.from_ical(files["Ann.ics"]).events
    assert [(each["uid"], each["status"]) for each in after] == [
        (before[0]["uid"], "CONFIRMED"),
        (before[1]["uid"], "CANCELLED"),
    ]
    assert after[0].start.isoformat() == "2027-06-30T06:00:00+00:00"
    assert [each.name for each in Calendar.from_ical(files["Bob.ics"]).subcomponents] == ["VTIMEZONE"]


def test_a_roster_without_dates_has_no_calendars(tmp_path):
    assert written(tmp_path, ward(tmp_path), []) == {}
