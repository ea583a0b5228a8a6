"""Which elements of a FET file make up each table on the page, and which tags make up its columns."""

import re
from collections.abc import Iterator
from itertools import product

import attrs

from planloom.domains.timetable.school.limits import in_words

NUMBER, FLAG, SHARE, LENGTH, TIMES = "number", "flag", "share", "length", "times"
TIME_LIST, SPACE_LIST = "Time_Constraints_List", "Space_Constraints_List"


@attrs.frozen
class Field:
    """`holds` is one of the constants above, what the text is the name of, or "" for any text.

    A field that has `many` repeats its tag, and the tag `counter` says how often. A time has a day and an hour, whose
    tags begin with `prefix`. A new row gets the `default`; if that is None, it goes without the tag.
    """

    tag: str
    column: str
    holds: str = ""
    default: str | None = ""
    optional: bool = False
    many: bool = False
    counter: str = ""
    prefix: str = ""
    note: str = ""


@attrs.frozen
class Layout:
    """A row is an element at `path`. Those between the list and the row are its `parents`, each known by its name.

    The field `Name` or `Id` is what other tables name as a `defines`. The row's parent has the `counter`.
    """

    name: str
    path: tuple[str, ...]
    fields: tuple[Field, ...]
    note: str = ""
    defines: str = ""
    counter: str = ""

    @property
    def parents(self) -> tuple[str, ...]:
        return self.path[1:-1]


def _times(tag: str, prefix: str = "") -> Field:
    note = "Write times as Monday|Tuesday 3|Friday 1 .. 4, with your own names of days and hours"
    return Field(tag, "times", TIMES, optional=True, many=True, counter=f"Number_of_{tag}s", prefix=prefix, note=note)


def _names(tag: str, column: str, holds: str, counter: str = "") -> Field:
    return Field(tag, column, holds, optional=not counter, many=True, counter=counter)


def _number(tag: str) -> Field:
    return Field(tag, re.sub("_|(?<=[a-z])(?=[A-Z])", " ", tag).lower().replace("imum", ""), NUMBER)


def _flag(tag: str, default: str | None = "no") -> Field:
    return Field(tag, tag.replace("_", " ").lower(), FLAG, default, optional=True)


NAME, COMMENTS, ACTIVE = Field("Name", "name"), Field("Comments", "comments", optional=True), _flag("Active", "yes")
SIZE = Field("Number_of_Students", "size", NUMBER, "0", optional=True)
ID, SPLIT = (
    Field("Id", "id", NUMBER, note="Left empty, it is the next free number"),
    Field("Activity_Group_Id", "split from", NUMBER, "0", True, note="The id of the first part of its course, or 0"),
)
WEIGHT = Field("Weight_Percentage", "weight", SHARE, "100", note="100 must hold; less is a wish")
SUBJECT, STUDENTS = Field("Subject", "subject", "subject"), Field("Students", "student set", "set of students")
TEACHER, TAG, ROOM = (
    Field("Teacher", "teacher", "teacher"),
    Field("Activity_Tag", "tag", "tag"),
    Field("Room", "room", "room"),
)
TEACHER_NAME, TAG_NAME = attrs.evolve(TEACHER, tag="Teacher_Name"), attrs.evolve(TAG, tag="Activity_Tag_Name")
ACTIVITY, LOCKED = Field("Activity_Id", "activity", "activity"), _flag("Permanently_Locked")
ACTIVITIES = _names("Activity_Id", "activities", "activity", "Number_of_Activities")
ROOMS = _names("Preferred_Room", "rooms", "room", "Number_of_Preferred_Rooms")
REAL_ROOMS = _names("Real_Room", "real rooms", "room", "Number_of_Real_Rooms")
CLOSED, SELECTED = _times("Not_Available_Time"), _times("Selected_Time_Slot", "Selected_")
FIRST, SECOND, THIRD = (
    Field(f"{place}_Activity_Id", f"{place.lower()} activity", "activity") for place in ("First", "Second", "Third")
)
FILTER = (
    *(
        attrs.evolve(each, tag=f"{each.tag}_Name", optional=True, note="Empty for any")
        for each in (TEACHER, STUDENTS, SUBJECT, TAG)
    ),
    Field("Duration", "duration", NUMBER, optional=True, note="Empty for any"),
)

ACTIVITY_TABLE = Layout(
    "activities",
    ("Activities_List", "Activity"),
    (
        ID,
        SUBJECT,
        _names("Teacher", "teachers", "teacher"),
        _names("Students", "student sets", "set of students"),
        Field("Duration", "duration", LENGTH, "1"),
        _names("Activity_Tag", "tags", "tag"),
        ACTIVE,
        SPLIT,
        Field("Number_Of_Students", "size", NUMBER, None, True, note="Empty for that of its students"),
        COMMENTS,
    ),
    "One row for each lesson of the week. Join several names with |",
    "activity",
)
LISTS = (
    ACTIVITY_TABLE,
    Layout(
        "teachers",
        ("Teachers_List", "Teacher"),
        (
            NAME,
            Field("Target_Number_of_Hours", "target hours", NUMBER, "0", True),
            _names("Qualified_Subjects/Qualified_Subject", "subjects", "subject"),
            COMMENTS,
        ),
        defines="teacher",
    ),
    *(
        Layout(f"{path[-1].lower()}s", ("Students_List", *path), (NAME, SIZE, COMMENTS), defines="set of students")
        for path in (("Year",), ("Year", "Group"), ("Year", "Group", "Subgroup"))
    ),
    Layout("subjects", ("Subjects_List", "Subject"), (NAME, COMMENTS), defines="subject"),
    Layout("tags", ("Activity_Tags_List", "Activity_Tag"), (NAME, _flag("Printable", "yes"), COMMENTS), defines="tag"),
    Layout(
        "rooms",
        ("Rooms_List", "Room"),
        (
            NAME,
            Field("Building", "building", "building", optional=True),
            Field("Capacity", "seats", NUMBER, "30000", True),
            _flag("Virtual"),
            COMMENTS,
        ),
        defines="room",
    ),
    Layout(
        "virtual rooms",
        ("Rooms_List", "Room", "Set_of_Real_Rooms"),
        (REAL_ROOMS,),
        "A virtual room takes one real room from each of its rows",
        counter="Number_of_Sets_of_Real_Rooms",
    ),
    Layout("buildings", ("Buildings_List", "Building"), (NAME, COMMENTS), defines="building"),
    Layout("day names", ("Days_List", "Day"), (NAME,), defines="day", counter="Number_of_Days"),
    Layout("hour names", ("Hours_List", "Hour"), (NAME,), defines="hour", counter="Number_of_Hours"),
)

_DAYS, _GAPS, _EMPTY_DAYS = _number("Max_Days_Per_Week"), _number("Max_Gaps"), _flag("Allow_Empty_Days", "yes")
_LONGER_DAY = _flag("Allow_One_Day_Exception_of_Plus_One")
_HOURS = {
    "MaxHoursDaily": (_number("Maximum_Hours_Daily"),),
    "MinHoursDaily": (_number("Minimum_Hours_Daily"), _EMPTY_DAYS),
    "MaxHoursContinuously": (_number("Maximum_Hours_Continuously"),),
}
_PERSONAL: dict[str, tuple[Field, ...]] = {
    "NotAvailableTimes": (CLOSED,),
    "MaxDaysPerWeek": (_DAYS,),
    "MinDaysPerWeek": (_number("Minimum_Days_Per_Week"),),
    "IntervalMaxDaysPerWeek": (
        Field("Interval_Start_Hour", "first hour", "hour"),
        Field("Interval_End_Hour", "before hour", "hour", optional=True, note="Empty for the end of the day"),
        _DAYS,
    ),
    "MaxGapsPerWeek": (_GAPS,),
    "MaxGapsPerDay": (_GAPS,),
    "EarlyMaxBeginningsAtSecondHour": (_number("Max_Beginnings_At_Second_Hour"),),
    "MaxSpanPerDay": (_number("Max_Span"), _LONGER_DAY),
    "MinRestingHours": (_number("Minimum_Resting_Hours"), _flag("Circular", "yes")),
    "MinGapsBetweenOrderedPairOfActivityTags": (
        *(Field(f"{place}_Activity_Tag", f"{place.lower()} tag", "tag") for place in ("First", "Second")),
        _number("MinGaps"),
    ),
    **_HOURS,
    **{f"ActivityTag{kind}": (TAG, *fields) for kind, fields in _HOURS.items()},
    "HomeRoom": (ROOM,),
    "HomeRooms": (ROOMS,),
    **{
        words.format(place).replace("_", ""): (_number(words.format(place)),)
        for place in ("Building", "Room")
        for words in ("Max_{}_Changes_Per_Day", "Max_{}_Changes_Per_Week", "Min_Gaps_Between_{}_Changes")
    },
}
_WHO = {
    "Teacher": "One teacher",
    "Teachers": "All teachers",
    "StudentsSet": "Some students",
    "Students": "All students",
}
# The forms that FET does not have.
_LACKING = re.compile(r"(Teachers|Students)(NotAvailable|HomeRoom)|Teachers?Early|Students(Set)?MinDays")
_STARTS = _times("Preferred_Starting_Time", "Preferred_Starting_")
_SLOTS = _times("Preferred_Time_Slot", "Preferred_")
_OTHERS: dict[str, tuple[Field, ...]] = {
    "BreakTimes": (_times("Break_Time"),),
    "ActivityPreferredStartingTime": (
        ACTIVITY,
        Field("Preferred_Day", "day", "day", None, True),
        Field("Preferred_Hour", "hour", "hour", None, True),
        LOCKED,
    ),
    **{
        f"{who}Preferred{what}": (*which, times)
        for who, which in (
            ("Activity", (ACTIVITY,)),
            ("Activities", FILTER),
            ("Subactivities", (_number("Component_Number"), *FILTER)),
        )
        for what, times in (("StartingTimes", _STARTS), ("TimeSlots", _SLOTS))
    },
    "MinDaysBetweenActivities": (ACTIVITIES, _number("MinDays"), _flag("Consecutive_If_Same_Day")),
    "MaxDaysBetweenActivities": (ACTIVITIES, _number("MaxDays")),
    "MinGapsBetweenActivities": (ACTIVITIES, _number("MinGaps")),
    **{f"ActivitiesSameStarting{what}": (ACTIVITIES,) for what in ("Time", "Day", "Hour")},
    **{f"TwoActivities{how}": (FIRST, SECOND) for how in ("Consecutive", "Grouped", "Ordered", "OrderedIfSameDay")},
    "ThreeActivitiesGrouped": (FIRST, SECOND, THIRD),
    "ActivitiesNotOverlapping": (ACTIVITIES,),
    **{
        f"Activities{kind}": (ACTIVITIES, SELECTED, _number(tag))
        for kind, tag in (
            ("MaxSimultaneousInSelectedTimeSlots", "Max_Number_of_Simultaneous_Activities"),
            ("OccupyMaxTimeSlotsFromSelection", "Max_Number_of_Occupied_Time_Slots"),
            ("OccupyMinTimeSlotsFromSelection", "Min_Number_of_Occupied_Time_Slots"),
        )
    },
    "ActivityEndsStudentsDay": (ACTIVITY,),
    "ActivitiesEndStudentsDay": FILTER[:-1],
    "RoomNotAvailableTimes": (ROOM, CLOSED),
    "ActivityPreferredRoom": (ACTIVITY, ROOM, attrs.evolve(REAL_ROOMS, default=None, optional=True), LOCKED),
    "ActivityPreferredRooms": (ACTIVITY, ROOMS),
    **{
        f"{who}PreferredRoom{plural}": (*which, rooms)
        for who, which in (("Subject", (SUBJECT,)), ("ActivityTag", (TAG,)), ("SubjectActivityTag", (SUBJECT, TAG)))
        for plural, rooms in (("", ROOM), ("s", ROOMS))
    },
    "ActivitiesOccupyMaxDifferentRooms": (ACTIVITIES, _number("Max_Number_of_Different_Rooms")),
    "ActivitiesSameRoomIfConsecutive": (ACTIVITIES,),
}


def constraint_table(kind: str, table: str, fields: tuple[Field, ...] = (), name: str = "") -> Layout:
    note = "A weight of 100 must hold, and a lower one is a wish. A row that is not active is kept, but does not count"
    note += "".join(f" · {each.note}" for each in fields if each.holds == TIMES)
    return Layout(name or in_words(kind), (table, f"Constraint{kind}"), (*fields, WEIGHT, ACTIVE, COMMENTS), note)


def constraint_tables() -> Iterator[Layout]:
    """One for each kind that Planloom reads."""

    def table_of(kind: str) -> str:
        return SPACE_LIST if re.search("Room|Building", kind) else TIME_LIST

    for (who, words), (what, fields) in product(_WHO.items(), _PERSONAL.items()):
        if not _LACKING.match(kind := who + what):
            # FET spells these tags in two ways, and allows one longer day only to teachers.
            teacher = TEACHER if re.search("NotAvailable|Pair|Room|Building", what) else TEACHER_NAME
            of_teachers = [TAG_NAME if each is TAG else each for each in fields]
            own = of_teachers if who.startswith("Teacher") else [each for each in fields if each is not _LONGER_DAY]
            named = {"Teacher": [teacher], "StudentsSet": [STUDENTS]}.get(who, [])
            yield constraint_table(kind, table_of(kind), (*named, *own), f"{words} · {in_words(what)}")
    yield from (constraint_table(kind, table_of(kind), fields) for kind, fields in _OTHERS.items())
