"""A made-up school in FET's format, and one constraint of each kind for it."""

DAYS, HOURS = ("Mo", "Tu", "We"), ("1", "2", "3", "4", "5")
# Id: teachers, subject, students, duration, tag, the Id of its larger activity.
ACTIVITIES = {
    1: ("Ann", "Maths", "5a", 1, "", 1),
    2: ("Ann", "Maths", "5a", 1, "", 1),
    3: ("Ann", "Maths", "5a", 1, "", 1),
    4: ("Ann", "Art", "boys", 2, "messy", 0),
    5: ("Bob", "Sport", "girls", 1, "loud", 0),
    6: ("Bob", "Sport", "5b", 2, "loud", 0),
    7: ("Bob", "Art", "5", 1, "messy", 0),
}


def tags(**fields):
    """A list stands for a tag that is repeated."""
    items = ((tag, each) for tag, value in fields.items() for each in (value if isinstance(value, list) else [value]))
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in items)


def times(text, prefix=""):
    return [tags(**{f"{prefix}Day": each[:2], f"{prefix}Hour": each[2:]}) for each in text.split()]


def constraint(kind, weight=100, **fields):
    return tags(**{f"Constraint{kind}": tags(Weight_Percentage=weight, **fields)})


def _named(tag, names):
    return tags(**{tag: [tags(Name=name) for name in names]})


def fet(*constraints):
    subgroups = [tags(Name=name, Number_of_Students=10) for name in ("boys", "girls")]
    groups = [tags(Name="5a", Number_of_Students=20, Subgroup=subgroups), tags(Name="5b", Number_of_Students=25)]
    activities = [
        tags(Teacher=teacher, Subject=subject, Activity_Tag=tag.split(), Students=students, Duration=duration)
        + tags(Id=number, Activity_Group_Id=group)
        for number, (teacher, subject, students, duration, tag, group) in ACTIVITIES.items()
    ]
    activities.append(tags(Subject="Art", Duration=1, Id=8, Activity_Group_Id=0, Active="false"))
    real = (("R1", "North", 30), ("R2", "North", 50), ("Gym", "South", 50))
    rooms = [tags(Name=name, Building=building, Capacity=seats) for name, building, seats in real]
    sets = [tags(Number_of_Real_Rooms=len(each), Real_Room=each) for each in (["R1", "R2"], ["R2", "Gym"])]
    rooms.append(
        tags(
            Name="Two", Building="", Capacity=99, Virtual="true", Number_of_Sets_of_Real_Rooms=2, Set_of_Real_Rooms=sets
        )
    )
    space = [each for each in constraints if "Room" in each.partition(">")[0] or "Building" in each.partition(">")[0]]
    lists = tags(
        Institution_Name="Made-up School",
        Days_List=tags(Number_of_Days=len(DAYS)) + _named("Day", DAYS),
        Hours_List=tags(Number_of_Hours=len(HOURS)) + _named("Hour", HOURS),
        Subjects_List=_named("Subject", ("Maths", "Art", "Sport")),
        Activity_Tags_List=_named("Activity_Tag", ("messy", "loud")),
        Teachers_List=_named("Teacher", ("Ann", "Bob")),
        Students_List=tags(Year=tags(Name="5", Number_of_Students=45, Group=groups)),
        Activities_List=tags(Activity=activities),
        Buildings_List=_named("Building", ("North", "South")),
        Rooms_List=tags(Room=rooms),
        Time_Constraints_List=constraint("BasicCompulsoryTime")
        + "".join(each for each in constraints if each not in space),
        Space_Constraints_List=constraint("BasicCompulsorySpace") + "".join(space),
    )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<fet version="6.8.5">{lists}</fet>'


ROOMS = (
    constraint("SubjectPreferredRoom", Subject="Sport", Room="Gym"),
    constraint("TeacherHomeRooms", Teacher="Ann", Number_of_Preferred_Rooms=2, Preferred_Room=["R1", "R2"]),
    constraint("ActivityPreferredRooms", Activity_Id=7, Number_of_Preferred_Rooms=2, Preferred_Room=["R2", "Gym"]),
)
# Ann: Mo1, Mo2, Mo4-5 and Tu3. Bob: Mo4, Tu1-2 and Tu4.
ROWS = [
    ("1", "Mo", "1", "R1"),
    ("2", "Mo", "2", "R2"),
    ("3", "Tu", "3", "R1"),
    ("4", "Mo", "4", "R1"),
    ("5", "Mo", "4", "Gym"),
    ("6", "Tu", "1", "Gym"),
    ("7", "Tu", "4", "R2"),
]
ANN, ANY = (
    {"Teacher_Name": "Ann"},
    dict.fromkeys(("Teacher_Name", "Students_Name", "Subject_Name", "Activity_Tag_Name"), ""),
)


def _ids(*numbers):
    return {"Number_of_Activities": len(numbers), "Activity_Id": list(numbers)}


def _two(first, second):
    return {"First_Activity_Id": first, "Second_Activity_Id": second}


def _times(tag, text, prefix=""):
    return {f"Number_of_{tag}s": len(text.split()), tag: times(text, prefix)}


STARTS = _times("Preferred_Starting_Time", "Mo1 Tu1 We1", "Preferred_Starting_")
SLOTS = _times("Preferred_Time_Slot", "Mo1 Mo2 Tu1 We1 We2", "Preferred_")
SELECTED = _times("Selected_Time_Slot", "Mo1 Mo2 Mo4", "Selected_")
# For each kind: its fields, and by how much ROWS breaks it when it is hard.
KINDS = {
    "BreakTimes": (_times("Break_Time", "Mo5 We1"), 1),
    "TeacherNotAvailableTimes": ({"Teacher": "Bob"} | _times("Not_Available_Time", "Tu1 Tu2"), 2),
    "StudentsSetNotAvailableTimes": ({"Students": "girls"} | _times("Not_Available_Time", "Mo4 Mo5"), 1),
    "RoomNotAvailableTimes": ({"Room": "R1"} | _times("Not_Available_Time", "Mo1 Mo2"), 1),
    "ActivityPreferredStartingTime": ({"Activity_Id": 1, "Preferred_Day": "We", "Preferred_Hour": "2"}, 1),
    "ActivitiesPreferredStartingTimes": (ANY | {"Subject_Name": "Maths"} | STARTS, 2),
    "SubactivitiesPreferredStartingTimes": ({"Component_Number": 2} | ANY | STARTS, 1),
    "ActivitiesPreferredTimeSlots": (ANY | {"Students_Name": "boys", "Activity_Tag_Name": "messy"} | SLOTS, 3),
    "MinDaysBetweenActivities": ({"Consecutive_If_Same_Day": "true"} | _ids(1, 2, 3, 8) | {"MinDays": 1}, 1),
    "MaxDaysBetweenActivities": (_ids(5, 6) | {"MaxDays": 0}, 1),
    "MinGapsBetweenActivities": (_ids(2, 4) | {"MinGaps": 2}, 1),
    "ActivitiesSameStartingTime": (_ids(4, 6), 1),
    "ActivitiesSameStartingHour": (_ids(1, 6, 7), 2),
    "ActivitiesSameStartingDay": (_ids(1, 6), 1),
    "TwoActivitiesConsecutive": (_two(2, 1), 1),
    "TwoActivitiesGrouped": (_two(4, 2), 1),
    "TwoActivitiesOrdered": (_two(6, 4), 1),
    "TwoActivitiesOrderedIfSameDay": (_two(7, 6), 1),
    "ThreeActivitiesGrouped": (_two(1, 2) | {"Third_Activity_Id": 4}, 1),
    "ActivitiesNotOverlapping": (_ids(4, 5), 1),
    "ActivitiesMaxSimultaneousInSelectedTimeSlots": (
        _ids(4, 5) | SELECTED | {"Max_Number_of_Simultaneous_Activities": 1},
        1,
    ),
    "ActivitiesOccupyMaxTimeSlotsFromSelection": (
        _ids(1, 4, 5) | SELECTED | {"Max_Number_of_Occupied_Time_Slots": 1},
        1,
    ),
    "ActivitiesOccupyMinTimeSlotsFromSelection": (
        _ids(3, 4, 5) | SELECTED | {"Min_Number_of_Occupied_Time_Slots": 2},
        1,
    ),
    "ActivityEndsStudentsDay": ({"Activity_Id": 6}, 1),
    "ActivitiesOccupyMaxDifferentRooms": (_ids(1, 2, 3) | {"Max_Number_of_Different_Rooms": 1}, 1),
    "ActivitiesSameRoomIfConsecutive": (_ids(1, 2, 3), 1),
    "TeacherMaxDaysPerWeek": (ANN | {"Max_Days_Per_Week": 1}, 1),
    "TeachersMinDaysPerWeek": ({"Minimum_Days_Per_Week": 3}, 2),
    "TeacherIntervalMaxDaysPerWeek": (
        ANN | {"Interval_Start_Hour": "3", "Interval_End_Hour": "", "Max_Days_Per_Week": 1},
        1,
    ),
    "TeachersMaxGapsPerWeek": ({"Max_Gaps": 0}, 2),
    "StudentsSetMaxGapsPerDay": ({"Max_Gaps": 0, "Students": "5a"}, 2),
    "StudentsEarlyMaxBeginningsAtSecondHour": ({"Max_Beginnings_At_Second_Hour": 1}, 2),
    "StudentsMaxHoursDaily": ({"Maximum_Hours_Daily": 3}, 1),
    "TeachersMinHoursDaily": ({"Minimum_Hours_Daily": 2, "Allow_Empty_Days": "true"}, 2),
    "TeachersMaxHoursContinuously": ({"Maximum_Hours_Continuously": 2}, 0),
    "TeachersActivityTagMaxHoursDaily": ({"Activity_Tag_Name": "loud", "Maximum_Hours_Daily": 2}, 0),
    "StudentsSetMaxHoursContinuously": ({"Maximum_Hours_Continuously": 1, "Students": "girls"}, 2),
    "TeacherMaxSpanPerDay": (ANN | {"Max_Span": 3, "Allow_One_Day_Exception_of_Plus_One": "true"}, 1),
    "TeachersMinRestingHours": ({"Minimum_Resting_Hours": 2, "Circular": "true"}, 1),
    "StudentsMinGapsBetweenOrderedPairOfActivityTags": (
        {"First_Activity_Tag": "loud", "Second_Activity_Tag": "messy", "MinGaps": 2},
        1,
    ),
    "TeachersMaxBuildingChangesPerDay": ({"Max_Building_Changes_Per_Day": 0}, 1),
    "StudentsMaxBuildingChangesPerWeek": ({"Max_Building_Changes_Per_Week": 0}, 2),
    "StudentsMinGapsBetweenBuildingChanges": ({"Min_Gaps_Between_Building_Changes": 2}, 2),
    "TeachersMaxRoomChangesPerDay": ({"Max_Room_Changes_Per_Day": 1}, 1),
}


def with_kind(kind, weight=100):
    return fet(*ROOMS, constraint(kind, weight, **KINDS[kind][0]))
