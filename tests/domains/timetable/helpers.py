"""Tiny inputs in each format, and a comparison of the search with the check."""

from planloom.core import evaluate, load
from planloom.domains.timetable.school.search import remainder
from planloom.domains.timetable.school.search.layout import Layout
from planloom.domains.timetable.school.search.walk import Walk

QUICK = {"backend": "anneal", "iterations": 100_000, "workers": 1}

DAYS = "period,day\n" + "".join(f"{day}{n},{day}\n" for day in ("Mon", "Tue", "Wed") for n in (1, 2, 3))
FOUR_SLOTS = "period,day\nP1,Mon\nP2,Mon\nP3,Mon\nP4,Mon\n"

# Every table and rule in use.
COLLEGE = {
    "periods": "period,day,break_after\n"
    + "".join(f"{day}{n},{day},{'yes' * (n == 2)}\n" for day in ("Mon", "Tue", "Wed") for n in (1, 2, 3, 4))
    + "Thu1,Thu,\nThu2,Thu,\n",
    "teachers": "teacher,max_per_day\nT1,3\nT2,\nT3,2\n",
    "classes": "class,students\nA,20\nB,30\n",
    "rooms": "room,seats,kind,simultaneous\nSmall,25,hall,\nLarge,60,hall,\nGym,,,2\n",
    "lessons": "lesson,subject,teachers,classes,periods,doubles,rooms,together\n"
    "Maths A,Maths,T1,A,4,1,hall,\nMaths B,Maths,T1,B,2,,hall,\nSport A,Sport,T2,A,2,,Gym,\n"
    "Sport B,Sport,T3,B,1,,Gym,\n"
    "Art B,Art,T2,B,2,1,Large,arts\nMusic B,Music,T3,B,2,1,Small,arts\nLatin,,T3,,1,,any,\nGreek,,T2,,1,,,\n",
    "meetings": "meeting,teachers,periods\nStaff,T1|T2,2\n",
    "enrolments": "student,lessons\nS1,Latin|Greek\nS2,Latin\nS2,Sport A\n",
    "availability": "teacher,room,lesson,when,status,weight\n"
    "T1,,,Thu,,\n,Large,,Mon1,,\nT2,,,Tue|Wed,unwanted,2\n,,Staff,Mon2|Mon3,unwanted,\n",
}

# Subgroups, buildings, a choice of teacher and alternating weeks.
ACADEMY = {
    "periods": "period,day\n" + "".join(f"{day}{n},{day}\n" for day in ("Mon", "Tue", "Wed", "Thu") for n in (1, 2, 3)),
    "teachers": "teacher,min_per_day,max_days,max_consecutive,max_periods,max_trips\nT1,2,,2,,\nT2,,3,,,0\nT3,,,,2,\n",
    "classes": "class,part_of,division,home_room\nA,,,Home\nboys,A,sex,\ngirls,A,sex,\nfrench,A,language,\n"
    "latin,A,language,\n",
    "rooms": "room,building,simultaneous\nHome,North,\nLab1,North,\nGym,South,2\n",
    "lessons": "lesson,teachers,teacher_choice,classes,periods,rooms,week,after,same_room\n"
    "Theory,T1,,A,2,,,,\nLab,,T2|T3,A,2,Lab1|Home,,Duty,lab\nBoys,T2,,boys,1,Gym,,,\nGirls,T1,,girls,1,Gym,,,\n"
    "French,T3,,french,1,,A,,\nLatin,T2,,latin,1,,,,\nChess,T3,,,1,,B,,\nDuty,T1,,,1,,,,\n",
    "enrolments": "student,class,lessons\nS1,girls|french,Chess\n",
}

FACULTY = """Name: Small
Courses: 4
Rooms: 2
Days: 2
Periods_per_day: 4
Curricula: 2
Constraints: 2

COURSES:
Algebra t1 3 2 40
Botany t2 2 2 20
Chemistry t1 2 1 60
Drawing t3 2 2 10

ROOMS:
Hall 50
Annex 20

CURRICULA:
First 2 Algebra Botany
Second 3 Botany Chemistry Drawing

UNAVAILABILITY_CONSTRAINTS:
Algebra 0 0
Drawing 1 3

END.
"""


def write_tables(folder, **tables):
    folder.mkdir(exist_ok=True)
    for name, text in ({"periods": DAYS, "teachers": "teacher\nT1\nT2\n"} | tables).items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def school(folder, settings=None, **tables):
    return load("timetable", write_tables(folder, **tables), settings=settings)


def from_text(folder, text, name, settings=None):
    (folder / name).write_text(text)
    return load("timetable", folder / name, settings=settings)


def assert_totals_agree(task, start=None, rounds=30):
    """On a walk hot enough to break rules, the search's running totals are what the check finds."""
    layout = Layout(task, remainder(task))
    walk = Walk(layout, 1)
    walk.start(start or task.problem.plan(()))
    for name, value in {"round": 50, "kempe": 0.3, "focus": 0.3, "slack": 99}.items():
        walk.control[name] = value
    for turn in range(rounds):
        walk.control["hard_scale"] = (1, 9, 9)[turn % 3]
        walk.advance(500)
        found = evaluate(task, plan := walk.plan(best=False))
        walk.books.verify(plan)
        assert found.valid == (walk.totals[0]["total"] == 0)
        for name, level in layout.levels.items() if found.valid else ():
            if name in found.metrics:
                scale = task.problem.penalty_scale if name == "cost" else 1
                assert round(found.metrics[name] * scale) == abs(walk.totals[level]["total"])


def references(tag, names):
    return f"<{tag}s>" + "".join(f'<{tag} Reference="{name}"/>' for name in names.split()) + f"</{tag}s>"


def constraint(kind, applies_to, body="", weight=None, function="Linear", **values):
    """An XHSTT constraint; without a weight it is required."""
    fields = {"Required": str(weight is None).lower(), "Weight": weight or 1, "CostFunction": function} | values
    text = "".join(f"<{tag}>{value}</{tag}>" for tag, value in fields.items())
    return f'<{kind}Constraint Id="{kind}">{text}<AppliesTo>{applies_to}</AppliesTo>{body}</{kind}Constraint>'


def archive(*constraints, extra_event=""):
    """Two days of four times. Long (3 periods) and Short (1) are T1's and class C's; Other (2) is T2's."""

    def event(name, duration, resources, groups):
        uses = references("Resource", resources) + references("EventGroup", groups)
        return f'<Event Id="{name}"><Duration>{duration}</Duration>{uses}</Event>'

    times = "".join(f'<Time Id="{day}{n}"><Day Reference="{day}"/></Time>' for day in ("Mo", "Tu") for n in range(1, 5))
    kinds = {"T1": "Teacher", "T2": "Teacher", "C": "Class"}
    resources = "".join(
        f'<Resource Id="{name}"><ResourceType Reference="{kind}"/></Resource>' for name, kind in kinds.items()
    )
    events = (
        event("Long", 3, "T1 C", "All Pair") + event("Short", 1, "T1 C", "All") + event("Other", 2, "T2", "All Pair")
    )
    return (
        '<HighSchoolTimetableArchive><Instances><Instance Id="Tiny">'
        f'<Times><TimeGroups><Day Id="Mo"/><Day Id="Tu"/></TimeGroups>{times}</Times>'
        f'<Resources><ResourceTypes><ResourceType Id="Teacher"/><ResourceType Id="Class"/></ResourceTypes>'
        f"{resources}</Resources>"
        f'<Events><EventGroups><EventGroup Id="All"/><EventGroup Id="Pair"/></EventGroups>'
        f"{events}{extra_event}</Events>"
        f"<Constraints>{''.join(constraints)}</Constraints></Instance></Instances></HighSchoolTimetableArchive>"
    )


ALL, PAIR, BOTH_DAYS = (
    references("EventGroup", "All"),
    references("EventGroup", "Pair"),
    references("TimeGroup", "Mo Tu"),
)
T1, EVERYONE = references("Resource", "T1"), references("Resource", "T1 T2 C")
BASICS = (constraint("AssignTime", ALL), constraint("AvoidClashes", EVERYONE))
SPANS = "".join(
    f'<TimeGroup Reference="{day}"><Minimum>2</Minimum><Maximum>2</Maximum></TimeGroup>' for day in ("Mo", "Tu")
)
# For each rule: the arguments of a constraint.
KINDS = {
    "assign_time": ("AssignTime", ALL, "", {}),
    "split_events": (
        "SplitEvents",
        ALL,
        "",
        {"MinimumDuration": 2, "MaximumDuration": 3, "MinimumAmount": 1, "MaximumAmount": 1},
    ),
    "distribute_split_events": ("DistributeSplitEvents", ALL, "", {"Duration": 2, "Minimum": 1, "Maximum": 1}),
    "prefer_times": ("PreferTimes", ALL, references("Time", "Mo4 Tu1"), {}),
    "spread_events": ("SpreadEvents", ALL, f"<TimeGroups>{SPANS}</TimeGroups>", {}),
    "link_events": ("LinkEvents", PAIR, "", {}),
    "avoid_clashes": ("AvoidClashes", EVERYONE, "", {}),
    "avoid_unavailable_times": ("AvoidUnavailableTimes", T1, references("TimeGroup", "Mo"), {}),
    "limit_idle_times": ("LimitIdleTimes", T1, BOTH_DAYS, {"Minimum": 0, "Maximum": 0}),
    "cluster_busy_times": ("ClusterBusyTimes", EVERYONE, BOTH_DAYS, {"Minimum": 2, "Maximum": 2}),
    "limit_busy_times": ("LimitBusyTimes", EVERYONE, BOTH_DAYS, {"Minimum": 3, "Maximum": 3}),
}


def _role(name, kind):
    return f'<Resource><Role>{name}</Role><ResourceType Reference="{kind}"/></Resource>'


# An event whose two teachers are to be chosen. It counts as 2 periods of work in its 3.
TEAM = (
    f'<Event Id="Team"><Duration>3</Duration><Workload>2</Workload><Resources>{_role("lead", "Teacher")}'
    f"{_role('aide', 'Teacher')}</Resources>{references('EventGroup', 'All')}</Event>"
)
ORDER = (
    '<EventPairs><EventPair><FirstEvent Reference="Other"/><SecondEvent Reference="Long"/>'
    "<MinSeparation>1</MinSeparation></EventPair></EventPairs>"
)
ROLE_KINDS = {
    "assign_resource": ("AssignResource", ALL, "", {"Role": "aide"}),
    "prefer_resources": ("PreferResources", ALL, T1, {"Role": "lead"}),
    "avoid_split_assignments": ("AvoidSplitAssignments", ALL, "", {"Role": "lead"}),
    "limit_workload": ("LimitWorkload", references("Resource", "T1 T2"), "", {"Minimum": 4, "Maximum": 4}),
    "order_events": ("OrderEvents", ORDER, "", {}),
}


def soft(rule, weight=1, function="Linear"):
    kind, applies_to, body, values = (KINDS | ROLE_KINDS)[rule]
    return constraint(kind, applies_to, body, weight, function, **values)
