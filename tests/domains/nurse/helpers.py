"""Small wards, written as the tables that a user would write."""

from planloom.core import evaluate, load

SHIFTS = "shift,start,end\nD,7:00,15:00\nE,15:00,23:00\nN,23:00,7:00"
# Every kind of limit, hard and weighted, on a ward small enough for exact search.
EVERYTHING = {
    "days": 9,
    "rules": {"start": "2027-06-03", "weekend_eve": "N"},
    "staff": "staff,team,skills\nAnn,A,leader\nBob,A,\nCy,B,leader\nDee,B,",
    "shifts": "shift,start,end,hours,who,leave\nD,7:00,15:00,,,\nN,22:00,7:00,9:00,not Dee,\nL,,,8:00,,yes",
    "cover": "shift,when,who,min,max,under_weight,over_weight\nD,,,2,2,9,2\nN,,,1,1,7,\nWORK,Mon..Fri,leader,1,,4,",
    "requests": "staff,when,shift,weight\nAnn,3,OFF,\nBob,4..5,L,\nCy,Sat,not D,3\nDee,2,OFF,2",
    "history": "staff,shifts\nAnn,OFF|N\nBob,D|D|D\nCy,N|N|OFF",
    "runs": "shift,min,max,under_weight,over_weight,edges\nWORK,2,4,3,,\nN,2,3,5,2,closed\nOFF,,3,,1,",
    "successions": "shift,next\nN,N|OFF|L",
    "patterns": "pattern,starts,who,weight\nD > OFF > N,,A,2\nWORK > OFF,Sat,,3",
    "rest": "min,after,weight\n36:00,N,4",
    "counts": "shift,who,min,max,under_weight,over_weight,window,together\nOFF,,1,,6,,4,\nN,A,,4,,3,,yes\nN,,,4,,,,",
    "hours": "min,max,under_weight,over_weight\n24:00,60:00,,",
    "weekends": "who,max,over_weight\nB,0,2",
    "fairness": "shift,who,spread,weight\nN,not Dee,1,3",
}
# What goes by the clock or the calendar, or ties people together, over a night when the clocks go back.
EVERYTHING_ELSE = {
    "days": 11,
    "rules": {"start": "2027-10-23", "time_zone": "Europe/Paris", "split_hours": "midnight", "roles": "head"},
    "staff": "staff,skills,fte,agency\nAnn,head,1,\nBob,,0.6,\nCy,,,yes",
    "shifts": "shift,start,end,on_call,parts\nD,7:00,15:00,,\nN,21:00,8:00,,\nC,16:00,23:00,yes,\nDC,,,,D|C",
    "cover": "shift,who,min,under_weight\nD,,1,\nD,,2,4\nN,head,1,3",
    "requests": "staff,when,shift,weight,start,end,per_minute\nAnn,Mon,OFF,1,6:00,9:00,yes\nBob,3,N,2,1:00,2:00,",
    "history": "staff,shifts\nAnn,D|D|D|D|N\nBob,N|OFF",
    "runs": "shift,min,under_weight,per_day\nN,3,2,yes",
    "patterns": "pattern,min,max,weight,per\nOFF > OFF,1,2,3,week\nN > OFF+ > D,,,1,",
    "rest": "min,weight\n24:00,4",
    "weekly_rest": "min,weight\n35:00,6",
    "hours": "min,max,under_weight,over_weight,per,pro_rata,balance\n,30:00,,1,week,yes,\n50:00,60:00,1,2,,yes,hours",
    "weekends": "max,over_weight,window\n1,5,2",
    "fairness": "shift,weight,balance\nN,3,nights",
    "balances": "staff,balance,amount\nAnn,hours,-3:00\nBob,nights,2",
    "pairs": "staff,kind,with,weight\nCy,together,Ann|Bob,2\nAnn,apart,Bob,1",
    "prices": "who,price,beyond\nagency,3,1",
}
BENCHMARK = """# A made-up ward
SECTION_HORIZON
7

SECTION_SHIFTS
E,480,
L,600,E

SECTION_STAFF
A,E=7|L=1,2400,960,4,2,2,0
B,E=7|L=7,2400,960,4,2,2,1

SECTION_DAYS_OFF
A,0

SECTION_SHIFT_ON_REQUESTS
A,1,L,2

SECTION_SHIFT_OFF_REQUESTS
B,2,E,3

SECTION_COVER
1,E,1,100,1
2,E,2,100,1
3,L,-0,100,1
"""


def write_ward(folder, days=7, rules=None, staff="staff\nAnn", shifts=SHIFTS, **tables):
    folder.mkdir(exist_ok=True)
    for name, text in {"staff": staff, "shifts": shifts, **tables}.items():
        (folder / f"{name}.csv").write_text(text + "\n", encoding="utf-8")
    settings = ({"days": days} if days else {}) | (rules or {})
    (folder / "rules.toml").write_text("".join(f'{key} = "{value}"\n' for key, value in settings.items()))
    return folder


def ward(folder, **tables):
    return load("nurse", write_ward(folder / "ward", **tables))


def rows(task, **lines):
    """Plan rows from a line of shifts for each person, with - for OFF."""
    labels = task.problem.ward.horizon.labels
    return [
        (name, label, "OFF" if shift == "-" else shift)
        for name, line in lines.items()
        for label, shift in zip(labels, line.split(), strict=True)
    ]


def found(task, **lines):
    """The rule, message, amount and weight of each violation."""
    violations = evaluate(task, task.problem.plan(rows(task, **lines))).violations
    return [(each.rule, each.message, each.amount, each.weight) for each in violations]


def shifts_of(result, name):
    return [shift for staff, _, shift in result.plan if staff == name]
