import csv
import json
import zipfile

import pytest

from planloom.core import InputError, check, explain, load, save, solve
from planloom.domains.duties.importers import crew
from planloom.domains.duties.importers.gtfs import Request, convert
from tests.domains.duties.railways import railway, rows

FEED = {
    "routes": "route_id,route_short_name,route_type\nr,Red,2\nb,Blue,3",
    "stops": """stop_id,stop_name,stop_lat,stop_lon,parent_station
        A,Alder,50.0,8,
        A1,Alder platform 1,50.0,8,A
        A2,Alder platform 2,50.0,8,A
        B1,Birch,50.1,8,
        B2,Birch,50.1001,8,
        C,Cedar,50.2,8,
        far,Birch,51,8,""",
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "week,1,1,1,1,1,0,0,20270301,20270331",
    "calendar_dates": "service_id,date,exception_type\nweek,20270303,2\nfair,20270306,1",
    "trips": "route_id,service_id,trip_id,block_id\nr,week,out,k\nr,week,back,k\nb,fair,bus,",
    "stop_times": """trip_id,arrival_time,departure_time,stop_id,stop_sequence
        out,23:50:00,23:50:00,C,30
        out,23:10:00,23:10:30,A1,2
        out,,,B1,10
        back,23:55:00,23:55:00,C,1
        back,24:14:00,24:16:00,B2,2
        back,00:35:00,00:35:00,A2,3
        bus,1:00:00,1:00:00,far,1
        bus,1:20:00,1:20:00,far,2""",
    "frequencies": "trip_id,start_time,end_time,headway_secs\nbus,08:00:00,09:00:00,1200",
}


@pytest.fixture
def imported(tmp_path):
    def run(date="2027-03-01", purpose="duties", tables=None, **options):
        with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
            for name, text in (FEED | (tables or {})).items():
                archive.writestr(f"packed/{name}.txt", text)
        return convert(Request(tmp_path / "feed.zip", tmp_path / "out", date, **options), purpose)

    return run


def table(path, *columns):
    return [" ".join(row[name] for name in columns) for row in csv.DictReader(path.read_text().splitlines())]


def test_trips_are_cut_at_relief_points(imported, tmp_path):
    assert imported(bases=["A2"], reliefs=["birch"])[0] == "2 trips on Monday 2027-03-01."
    assert table(tmp_path / "out/trips.csv", "trip", "train", "from", "departs", "to", "arrives", "km", "mid_trip") == [
        "out_1 k Alder 23:10 Birch 23:30 11.1 to",
        "out_2 k Birch 23:30 Cedar 23:50 11.1 from",
        "back_1 k Cedar 23:55 Birch 24:14 11.1 to",
        "back_2 k Birch 24:16 Alder 24:35 11.1 from",
    ]
    save(solve(load("duties", tmp_path / "out"), workers=1), tmp_path, ["tods"])
    events = table(
        tmp_path / "run_events.txt", "service_id", "trip_id", "start_location", "end_location", "end_mid_trip"
    )
    assert events[1:3] == ["week out A1 B1 1", "week out B1 C 2"]


def test_frequencies_on_an_added_date(imported, tmp_path):
    imported("2027-03-06")
    assert table(tmp_path / "out/trips.csv", "from", "departs", "arrives") == [
        "Birch (far) 8:00 8:20",
        "Birch (far) 8:20 8:40",
        "Birch (far) 8:40 9:00",
    ]


def test_a_folder_is_read_and_edited_rules_are_kept(tmp_path, plan_command):
    for name, text in FEED.items():
        (tmp_path / f"{name}.txt").write_text(text, encoding="utf-16")
    (tmp_path / "out").mkdir()
    (tmp_path / "out/rules.toml").write_text("# mine")
    done = plan_command("import", "gtfs", ".", "--date", "2027-03-01", "--route", "Red", "--out", "out")
    assert (done.returncode, "2 trips" in done.stdout, "Kept" in done.stdout) == (0, True, True)
    assert (tmp_path / "out/rules.toml").read_text() == "# mine"


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"date": "2027-03-03"}, "on Wednesday 2027-03-03; .* 2027-03-01 and 2027-03-31.*Tue 2027-03-02"),
        ({"routes": ["Blue"]}, "on the chosen routes .* Sat 2027-03-06"),
        ({"date": None}, "give the day to plan with --date"),
        ({"date": "soon"}, "--date 'soon'"),
        ({"routes": ["Reed"]}, "did you mean 'Red'"),
        ({"bases": ["Aldr"]}, "did you mean 'Alder'"),
        ({"purpose": "crew"}, "--for 'crew'"),
        ({"tables": {"stops": ""}}, "stops.txt is missing"),
        ({"tables": {"stop_times": FEED["stop_times"].replace(",C,30", ",Q,30")}}, "row 2, column stop_id: 'Q'"),
        ({"tables": {"stop_times": FEED["stop_times"].replace("23:50:00", "")}}, "first and last stops"),
        ({"tables": {"stop_times": FEED["stop_times"].replace("23:50", "22:50")}}, "earlier than the time before"),
    ],
)  # fmt: skip
def test_bad_feeds_and_options(imported, options, fault):
    with pytest.raises(InputError, match=fault):
        imported(**options)


def test_stock_from_blocks_and_chains(imported, tmp_path):
    imported("2027-03-05", "stock", days=4)
    assert table(tmp_path / "out/operations.csv", "pattern", "departs", "arrives", "trips") == [
        "P1 23:10 24:35 out|back",
        "P2 8:00 9:00 bus_0800|bus_0840",
        "P2 8:20 8:40 bus_0820",
    ]
    assert table(tmp_path / "out/calendar.csv", "date", "pattern") == [
        "2027-03-05 P1",
        "2027-03-06 P2",
        "2027-03-08 P1",
    ]
    assert table(tmp_path / "out/units.csv", "start") == ["Alder", "Birch (far)", "Birch (far)"]
    assert explain(load("stock", tmp_path / "out"), workers=1).valid


def saved(folder, *duties):
    task = railway()
    save(check(task, task.problem.plan(rows(*duties))), folder, ["csv", "json"])
    return folder


@pytest.mark.parametrize(
    ("duties", "hours"),
    [
        (["D1 A t1 t2"], ["5:50 8:10 140 0"]),
        (["D1 A t1 t2", "D2 A t5 t6", "D3 A t7 / t8"], ["5:50 8:10 140 0", "13:50 16:40 170 0", "22:50 32:40 170 100"]),
    ],
)
def test_duties_become_crew_input_that_has_a_rotation(tmp_path, duties, hours):
    list(crew.convert(saved(tmp_path, *duties), tmp_path / "crew", force=False))
    assert table(tmp_path / "crew/a/duties.csv", "start", "end", "work_minutes", "night_minutes") == hours
    assert explain(load("crew", tmp_path / "crew/a"), workers=1).valid


def test_an_edited_plan_or_another_result_is_refused(tmp_path):
    plan = saved(tmp_path, "D1 A t1 t2") / "plan.csv"
    plan.write_text(plan.read_text().replace("t2", "t8"))
    with pytest.raises(InputError, match="has been edited"):
        list(crew.convert(tmp_path, tmp_path / "crew", force=False))
    (tmp_path / "result.json").write_text(json.dumps({"domain": "crew"}))
    with pytest.raises(InputError, match="is not a result of duties"):
        list(crew.convert(tmp_path, tmp_path / "crew", force=False))


@pytest.mark.parametrize(
    ("feed", "date", "trips"),
    [
        ("kobe-subway-2017", "2017-09-06", 617),
        ("bart-2023", "2023-04-05", 1025),
        ("njtransit-rail-2014", "2014-03-19", 1851),
        ("sao-paulo", "2019-10-02", 7948),
    ],
)
def test_real_feeds(reference, tmp_path, feed, date, trips):
    convert(Request(reference / f"data/gtfs/{feed}.zip", tmp_path, date))
    assert len(load("duties", tmp_path).problem.trips) == trips


def test_caltrain_from_feed_to_rotations(reference, judge, tmp_path):
    bases = ["San Francisco Caltrain Station", "San Jose Diridon"]
    notes = convert(Request(reference / "data/gtfs/caltrain-2023.zip", tmp_path, "2023-09-27", bases=bases))
    assert notes[0].startswith("104 trips")
    save(solve(load("duties", tmp_path), workers=1, iterations=80, time_limit=300), tmp_path, ["csv", "json"])
    assert judge("duties", tmp_path, tmp_path / "plan.csv")["broken"] == []
    list(crew.convert(tmp_path, tmp_path / "crew", force=False))
    for folder in (tmp_path / "crew/san-francisco-caltrain-station", tmp_path / "crew/san-jose-diridon"):
        save(explain(load("crew", folder), workers=1), folder, ["csv"])
        assert judge("crew", folder, folder / "plan.csv")["broken"] == []
