import json
from pathlib import Path

import pytest

from planloom.core import InputError, check, explain, load, save, solve
from planloom.domains.duties.importers import crew
from planloom.domains.duties.importers.gtfs import Request, convert
from tests.domains.duties.feeds import FEED, table
from tests.domains.duties.railways import railway, rows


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


def test_edited_tables_are_replaced_only_by_force_and_then_kept(imported, tmp_path):
    imported()
    (tmp_path / "out/trips.csv").write_text("mine")
    with pytest.raises(InputError, match=r"holds trips\.csv already; .* --force"):
        imported()
    imported(force=True)
    assert (tmp_path / "out/previous/trips.csv").read_text() == "mine"


def test_a_week_keeps_its_days_and_modes_apart(imported, tmp_path):
    assert "No duty mixes the modes bus, rail" in "".join(imported(None, week="2027-03-01"))
    assert table(tmp_path / "out/trips.csv", "trip", "days", "mode")[2:4] == [
        "bus_0840 Sat bus",
        "out Mon|Tue|Thu|Fri rail",
    ]
    imported(None, week="2027-03-01", modes=["bus"], force=True)
    assert set(table(tmp_path / "out/trips.csv", "mode")) == {"bus"}


@pytest.mark.parametrize(
    ("latitude", "trips"),
    [
        (50.2005, ["out k Alder Cedar ", "back k Cedar Alder "]),
        (50.21, ["out k Alder Cedar ", "out_empty k Cedar Cedar North guessed empty run", "back k Cedar North Alder "]),
    ],
)
def test_a_block_is_followed_to_a_stop_nearby(imported, tmp_path, latitude, trips):
    stops, stop_times = f"{FEED['stops']}\nN,Cedar North,{latitude},8,", FEED["stop_times"].replace(",C,1", ",N,1")
    imported(tables={"stops": stops, "stop_times": stop_times})
    assert table(tmp_path / "out/trips.csv", "trip", "train", "from", "to", "note") == trips
    assert solve(load("duties", tmp_path / "out"), workers=1).metrics["work_days"] == 1


def test_travel_is_guessed_where_no_trip_leads_home(imported, tmp_path):
    supplement = {"trips_supplement": "trip_id,TODS_delete\nback,1"}
    assert "Guessed 1 way" in "".join(imported(tables=supplement))
    assert table(tmp_path / "out/travel.csv", "from", "to", "duration", "by", "note") == [
        "Alder Cedar 0:39 taxi guessed"
    ]
    assert solve(load("duties", tmp_path / "out"), workers=1).valid


def test_a_trip_between_two_other_places_has_ways_to_one_base(imported, tmp_path):
    stop_times = FEED["stop_times"].replace("back,00:35:00,00:35:00,A2,3", "").replace("out,23:50:00,23:50:00,C,30", "")
    imported(bases=["Alder"], tables={"stop_times": stop_times.replace("out,,,", "out,23:30:00,,")})
    assert table(tmp_path / "out/travel.csv", "from", "to") == ["Alder Birch", "Alder Cedar"]


def test_supplements_bring_depots_and_empty_runs(imported, tmp_path):
    supplements = {
        "routes_supplement": "route_id,route_type\nempty,3",
        "stops_supplement": "stop_id,stop_name,stop_lat,stop_lon,TODS_location_type\n"
        "G,Shed,49.9,8,garage\nC,Cypress,,,",
        "trips_supplement": "route_id,service_id,trip_id,block_id,TODS_trip_type\nempty,week,pull,k,pull-out",
        "stop_times_supplement": "trip_id,departure_time,stop_id,stop_sequence\npull,22:50:00,G,1\npull,23:05:00,A1,2",
    }
    assert "The feed's depots are the bases: Shed" in "".join(imported(tables=supplements))
    assert table(tmp_path / "out/trips.csv", "trip", "from", "to", "mode")[:2] == [
        "pull Shed Alder rail",
        "out Alder Cypress rail",
    ]


def test_from_a_feed_to_a_weekly_roster(tmp_path):
    convert(
        Request(
            Path(__file__).parents[3] / "docs/feed", tmp_path, None, bases=["Harbour", "Midford"], week="2027-03-01"
        )
    )
    save(
        solve(load("duties", tmp_path), workers=1, iterations=200, time_limit=300),
        tmp_path / "duties",
        ["json", "tods"],
    )
    assert set(table(tmp_path / "duties/run_events.txt", "service_id")) == {"weekday", "saturday", "sunday"}
    crew.convert(tmp_path / "duties", tmp_path / "links", force=False)
    assert set(table(tmp_path / "links/duties.csv", "days")) == {"Mon..Fri", "Sat", "Sun", ""}
    assert "" not in table(tmp_path / "links/duties.csv", "work_minutes")
    assert explain(load("crew", tmp_path / "links"), workers=1).valid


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
    (crew.convert(saved(tmp_path, *duties), tmp_path / "crew", force=False))
    assert table(tmp_path / "crew/a/duties.csv", "start", "end", "work_minutes", "night_minutes") == hours
    assert explain(load("crew", tmp_path / "crew/a"), workers=1).valid


def test_an_edited_plan_or_another_result_is_refused(tmp_path):
    plan = saved(tmp_path, "D1 A t1 t2") / "plan.csv"
    plan.write_text(plan.read_text().replace("t2", "t8"))
    with pytest.raises(InputError, match="has been edited"):
        crew.convert(tmp_path, tmp_path / "crew", force=False)
    (tmp_path / "result.json").write_text(json.dumps({"domain": "crew"}))
    with pytest.raises(InputError, match="is not a result of duties"):
        crew.convert(tmp_path, tmp_path / "crew", force=False)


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
    assert not (tmp_path / "travel.csv").exists()
    save(solve(load("duties", tmp_path), workers=1, iterations=80, time_limit=300), tmp_path, ["csv", "json"])
    assert judge("duties", tmp_path, tmp_path / "plan.csv")["broken"] == []
    crew.convert(tmp_path, tmp_path / "crew", force=False)
    for folder in (tmp_path / "crew/san-francisco-caltrain-station", tmp_path / "crew/san-jose-diridon"):
        save(explain(load("crew", folder), workers=1), folder, ["csv"])
        assert judge("crew", folder, folder / "plan.csv")["broken"] == []
