"""Tiny inputs in each of the three formats."""

from planloom.core import load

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


def soft(rule, weight=1, function="Linear"):
    kind, applies_to, body, values = KINDS[rule]
    return constraint(kind, applies_to, body, weight, function, **values)
