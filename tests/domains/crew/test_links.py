"""Weekly links and weekday times: reading, rules and the search."""

import random
import shutil

import pytest

from planloom.core import InputError, check, evaluate, explain, load, repair, save, solve
from planloom.core.testing import assert_check_matches_model, assert_violations
from planloom.domains.crew import Crew
from tests.domains.crew.depots import assert_annealer_counts_as_check_does, from_text, rows

DUTIES = """duty,days,start,end,count,tags
A,Mon..Fri,8:00,16:00,,early
A,Sat,11:00,19:00,,late
B,Tue..Sun,14:00,23:00,,late
S,,9:00,17:00,any,standby"""
TWO_WEEKS = "A A A A A A OFF OFF B B B B B B"
VARIED = """duty,days,start,end,count,tags,km
A,Mon..Fri,5:00,13:00,,early,10.5
A,Sat|Sun,9:00,26:00,,late,3
B,Mon..Thu,14:00,23:30,{0},late,
N,Mon..Sat,21:00,6:00,,,7
N,Sun,15:00,22:00,,late,
C,,7:30,15:00,{0},early,
S,Wed..Sat,9:00,17:00,any,standby,"""
OWN_RULES = {
    "hours": "shift,when,window,step,min,max\n,,7,1,,30:00\nlate,Sat|Sun,,,2:00,",
    "counts": "shift,when,window,step,per,min,max\nOFF,,,,week,2,\nnot early,2..4,,,,,1",
    "runs": "shift,min,max\nOFF,2,\nlate|N,,2",
    "patterns": "pattern,starts,min,window,step\nlate > OFF+ > early,,,,\nOFF > OFF,Sat,1,14,7",
}


def link(weeks=2, duties=DUTIES, **more):
    return from_text(duties=duties, groups=f"group,weeks\nL,{weeks}", **more)


def test_cover_is_by_weekday_and_leaves_standby_free():
    cells = "A A S A A A OFF A B B B B B S"
    expected = [
        ("Duty A appears 2 times on Monday: group L, day 1; group L, day 8", 1),
        ("Duty A is in no group's cycle on Wednesday", 1),
        ("Duty B is in no group's cycle on Sunday", 1),
    ]
    assert_violations(link(), "cover", rows(L=cells), expected)


def test_a_duty_on_a_weekday_when_it_does_not_run():
    task = link(rules={"week_starts": "Sun"})
    assert_violations(
        task, "plan", rows(L="A" + " OFF" * 13), [("Group L, Sun of week 1: A does not run on Sunday", 1)]
    )


@pytest.mark.parametrize(
    ("more", "rule", "amounts"),
    [
        ({"rules": {"max_start_change": "2:00"}}, "max_start_change", [60, 240]),
        ({"hours": "window,max\n7,60:00"}, "hours", [60, 120]),
        ({"counts": "shift,window,step,max\nWORK,7,7,4"}, "counts", [2, 2]),
        ({"counts": "shift,when,max\nWORK,week 2 Sat..Sun|1,0"}, "counts", [3]),
        ({"runs": "shift,min\nOFF,3"}, "runs", [1]),
        ({"patterns": "pattern\nlate > OFF+ > late"}, "patterns", [1]),
        ({"patterns": "pattern,starts,min,window,step\nOFF > OFF,Sun,1,7,7"}, "patterns", [1]),
        ({"rules": {"soft.same_duty": 3}}, "same_duty", []),
    ],
)
def test_a_depot_s_own_rules(more, rule, amounts):
    task = link(**more)
    found = check(task, task.problem.plan(rows(L=TWO_WEEKS))).violations
    assert sorted(each.amount for each in found if each.rule == rule) == amounts


def test_same_duty_counts_changes_within_a_week():
    task = link(rules={"soft.same_duty": 3})
    assert check(task, task.problem.plan(rows(L="A A OFF B A A OFF OFF B B A B B B"))).metrics["penalty"] == 12


def test_late_turns_are_not_overnight_before_day_ends():
    task = link(1, "duty,days,start,end\nL,Mon..Fri,16:00,0:10", rules={"day_ends": "28:00", "off": "max_nights"})
    assert check(task, task.problem.plan(rows(L="L L L L L OFF OFF"))).valid


def test_in_a_daily_cycle_a_rule_holds_for_each_weekday():
    duties = (
        "duty,days,start,end\nA,Sun..Thu|Sat,9:00,17:00\nA,Fri,15:00,23:30\nB,Mon..Fri,8:00,16:00\nB,Sat|Sun,7:00,15:00"
    )
    task = from_text(duties=duties, groups="group,days,days_off\nG,4,2")
    message = "Group G, day 4 on a Fri: 7:30 of rest between A and B; at least 9:00 is needed"
    assert_violations(task, "min_rest", rows(G="B OFF OFF A"), [(message, 90)])


@pytest.mark.parametrize("groups", ["L,2,,5,", "G,,5,2,16:00", "L,1,,,15:00\nG,,7,2,"])
def test_check_and_constrain_agree(groups):
    rules = {"max_start_change": "2:00", "same_duty": "yes", "max_nights": 1, "max_night_share": 0.2}
    groups = f"group,weeks,days,days_off,max_day_gap\n{groups}"
    assert_check_matches_model(from_text(duties=VARIED.format(1), groups=groups, rules=rules, **OWN_RULES), samples=15)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("groups", ["L,14,,30,15:00,\nM,2,,,,0.5", "G,,9,2,16:00,\nH,,14,4,,", "L,9,,,,\nG,,5,2,,"])
def test_the_annealer_counts_what_check_counts(groups, seed):
    groups, rng = f"group,weeks,days,days_off,max_day_gap,share\n{groups}", random.Random(seed)
    rules = {"max_start_change": "2:00", "same_duty": "yes", "max_nights": seed, "max_work_days": 3}
    task = from_text(duties=VARIED.format(4), groups=groups, rules=rules, **OWN_RULES)
    task = task.with_weights({rule.name: rng.randint(1, 99) for rule in task.rules if not rule.structural})
    assert_annealer_counts_as_check_does(task, seed)


@pytest.mark.parametrize("groups", ["L,6,,", "G,,8,3", "L,3,,\nG,,4,2"])
def test_a_valid_plan_is_found(groups, monkeypatch):
    monkeypatch.setenv("PLANLOOM_DEBUG", "1")
    duties = (
        "duty,days,start,end,count\nA,Mon..Fri,8:00,16:00,2\nA,Sat|Sun,9:00,17:00,2\nB,,11:00,19:00,\nS,,9:00,17:00,any"
    )
    task = from_text(duties=duties, groups=f"group,weeks,days,days_off\n{groups}", hours="window,max\n7,40:00")
    assert solve(task.with_objectives([]), backend="anneal", workers=1, iterations=200_000).valid


def test_the_weekly_example_is_planned_and_repaired():
    task = load("crew", Crew.examples["weekly"])
    result = solve(task, backend="anneal", workers=1, iterations=3_000_000)
    assert result.valid and task.objectives[0].is_met(result.metrics["penalty"]) and not task.reading.warnings
    _, day, duty = next(row for row in result.plan if row[2].startswith("E"))
    claim = f"forbid group=Main week={(day - 1) // 7 + 1} duty={duty}"
    mended = repair(task, result, [claim], backend="anneal", workers=1, iterations=300_000)
    assert mended.valid and 2 <= mended.changes <= 14


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"duties": DUTIES + "\nA,Fri|Sun,8:00,9:00,,"}, "row 6, column days: 'Fri|Sun': row 2 also has A on Friday"),
        ({"duties": DUTIES + "\nC,Weekdy,8:00,9:00,,"}, "row 6, column days: 'Weekdy'"),
        ({"runs": "shift,max\nerly,2"}, "there is no duty or tag 'erly'; did you mean 'early'"),
        ({"counts": "shift,who,max\nOFF,X,2"}, "there is no group 'X'"),
        ({"counts": "shift,when,max\nOFF,week 3,2"}, "expected weeks 1 to 2 of Group L"),
        ({"people": "person,group,line\nAl,L,1\nBo,L,1"}, "Al starts on that line too"),
        ({"people": "person,group\nAl,K"}, "there is no group 'K'"),
        ({"rules": {"day_ends": "4:00"}}, "4 at night is 28:00"),
        ({"rules": {"first_date": "2027-03-01", "last_date": "2027-02-01"}}, "key last_date"),
    ],
)
def test_bad_input(more, message):
    with pytest.raises(InputError) as raised:
        link(**more)
    assert message in str(raised.value)


def test_a_depot_beyond_the_limits_is_refused():
    with pytest.raises(InputError, match="the limit is 50,000"):
        from_text(duties=DUTIES, groups="group,weeks\nA,3000\nB,3000\nC,3000")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (
            {"duties": "duty,days,start,end,count\nA,Tue,8:00,16:00,5"},
            "Tuesday has 5 duties, and there are people for only 2: the links need 3 more weeks",
        ),
        ({"counts": "shift,window,step,max\nWORK,7,7,4"}, "A week has 12 duties: the links need 1 more week"),
        ({"hours": "window,max\n7,25:00"}, "A week has 102:00 hours of duties: the links need 3 more weeks"),
        (
            {"duties": "duty,start,end,count\nA,8:00,16:00,3", "counts": "shift,window,step,min\nOFF,7,7,2"},
            "A week has 21 duties: the links need 3 more weeks. Monday has 3 duties, and there are people for only 2",
        ),
    ],
)
def test_a_link_that_cannot_be_staffed_says_how_many_more_weeks_it_needs(more, message):
    result = explain(link(**more), time_limit=0)
    assert (result.status, result.explanation.conflict[0].message) == ("infeasible", message)


def test_the_links_that_hold_a_licence_say_how_many_more_weeks_they_need():
    duties = "duty,days,start,end,count,licence\nA,Mon..Fri,8:00,16:00,2,tram\nB,Mon,8:00,16:00,1,bus"
    result = explain(from_text(duties=duties, groups="group,weeks,licences\nT,1,tram\nB,9,bus"), time_limit=0)
    assert [each.message for each in result.explanation.conflict] == [
        "For the licence tram: Monday has 2 duties, and there are people for only 1: its links need 1 more week",
        "The licence tram is held only by T",
    ]


def test_a_link_with_too_little_work_is_refuted_by_counting():
    task = link(3, "duty,start,end\nA,8:00,16:00", counts="shift,window,step,max\nOFF,7,7,2")
    first, *others = explain(task, time_limit=0).explanation.conflict
    assert first.message == "The depot's 7 duties leave 8 days empty; shorten the links, or add a standby duty"
    assert [each.rule for each in others] == ["overnight", "counts"]


def test_what_goes_unused_is_named():
    task = from_text(duties=DUTIES, groups="group,days\nG,4", rules={"same_duty": "yes"})
    assert "key same_duty: not used" in str(task.reading.warnings)
    task = link(rules={"first_date": "2027-03-01"}, holidays="date\n2027-03-04\n2028-01-01")
    assert "leaves out 1 holiday, from 2028-01-01 on" in str(task.reading.notices)


def test_a_measure_that_depends_on_the_group_is_not_shared():
    lines = from_text(duties=DUTIES, groups="group,weeks\nA,1\nB,1").problem.cell_lines()

    def own(line):
        return line.of_duties("its own duty", lambda duty: duty.name == line.group.name)

    assert [own(line).at(0) for line in lines] == [(0, 0, 1, 0, 0), (0, 0, 0, 1, 0)]
    assert lines[0].starts is lines[1].starts


def test_check_names_the_settings_that_a_roster_meets():
    duties = "duty,days,start,end\nE,Mon..Wed,5:00,13:00\nL,Thu..Fri,16:00,0:40"
    task = link(1, duties, rules={"max_work_days": 4})
    (remark,) = check(task, plan := task.problem.plan(rows(L="E E E L L OFF OFF"))).remarks
    lines = dict(line.replace('"', "").split(" = ") for line in remark.partition(": ")[2].split("; "))
    assert lines == {"day_ends": "24:40", "min_break": "28:20", "max_work_days": "5", "earliest_after_off": "5:00"}
    assert check(link(1, duties, rules=lines), plan).valid


@pytest.mark.parametrize(
    ("terms", "days"), [("week=9..10 weekday=Sun", {63, 70}), ("week=1 weekday=Wed..Fri|Sun", {3, 4, 5, 7})]
)
def test_a_claim_takes_ranges_of_weeks_and_weekdays(terms, days):
    (claim,) = link(12).with_claims([f"forbid duty=A {terms}"]).claims
    assert claim.forbidden[0].accepted[1] == days


def test_a_long_link_meets_hard_runs_of_days_off(reference, tmp_path):
    source = shutil.copytree(reference / "data/links/bart", tmp_path / "bart", copy_function=shutil.copyfile)
    (source / "runs.csv").write_text("shift,min\nOFF,2")
    task = load("crew", source).with_objectives([])
    assert solve(task, backend="anneal", workers=1, iterations=1_500_000, time_limit=600).valid


def test_a_repair_of_a_long_link_stays_near_it(reference):
    links = reference / "data/links"
    task, search = load("crew", links / "dublin1"), {"backend": "anneal", "workers": 1, "iterations": 3_000_000}
    mended = repair(task, links / "dublin1.plan.csv", ["swap day=259 day=126"], time_limit=600, **search)
    assert mended.valid and mended.changes <= 15


def test_a_withdrawn_and_a_retimed_duty():
    task = link()
    task = task.repairing(old := task.problem.plan(rows(L=TWO_WEEKS)))
    withdrawn = evaluate(task.with_claims(["withdraw duty=B days=Sun"]), old).violations
    assert [each.rule for each in withdrawn if each.rule == "cover"] == ["cover"]
    retimed = evaluate(task.with_claims(["retime duty=B start=20:00 end=4:00 days=Tue"]), old).violations
    assert {each.rule for each in retimed} == {each.rule for each in evaluate(task, old).violations}
    rested = evaluate(task.with_claims(["rest group=L from=6 to=7"]), old).violations
    assert [each.rule for each in rested].count("claim") == 1


def test_people_follow_the_link_through_dates_and_holidays(tmp_path):
    rules = {"first_date": "2027-03-03", "last_date": "2027-03-09", "time_zone": "Asia/Tokyo"}
    task = link(rules=rules, people="person,group,line\nAl,L,2\nBo,L,", holidays="date,runs_as\n2027-03-04,Sun")
    result = check(task, task.problem.plan(rows(L=TWO_WEEKS)))
    weeks, calendar = task.problem.views(result.plan)
    assert [cell.text for cell in weeks.rows[0].cells] == [*"AAAAAA", "OFF", "48:00"]
    assert [[cell.text for cell in row.cells] for row in calendar.rows] == [
        ["B", "B", "B", "B", "B", "A", "A"],
        ["A", "OFF", "A", "A", "OFF", "OFF", "B"],
    ]
    assert calendar.shades[:4] == ["", "holiday", "", "weekend"]
    assert [(sheet.title, len(sheet.rows)) for sheet in task.problem.handouts(result.plan)] == [("Al", 2), ("Bo", 2)]
    assert list(task.problem.affected(("L", 6, "A"))) == [("Bo", "Sat 6 Mar", "A 11:00–19:00")]
    save(result, tmp_path, ["ics"])
    assert "DTSTART:20270306T020000Z" in (tmp_path / "calendars/Bo.ics").read_text()


@pytest.mark.parametrize("plan", ["dublin3.real", "dublin3.plan", "dublin1.real", "dublin1.plan", "bart.plan"])
def test_check_gives_the_judge_s_values(reference, judge, plan):
    source, path = reference / "data/links" / plan.partition(".")[0], reference / f"data/links/{plan}.csv"
    result, judged = check(load("crew", source), path), judge("crew", source, path)["metrics"]
    assert result.valid and all(result.metrics[name] == judged[name] for name in ("penalty", "work_spread"))


def test_a_time_zone_is_known_in_any_case():
    assert link(rules={"first_date": "2027-03-03", "time_zone": "asia/tokyo"}).settings["time_zone"] == "Asia/Tokyo"


def test_faults_that_are_too_many_to_show_are_counted_under_their_table():
    with pytest.raises(InputError, match=r"counts\S*: and 10 more faults"):
        link(counts="shift,max\n" + "nothing,1\n" * 60)
