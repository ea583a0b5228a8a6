"""The tables and settings of a school's or faculty's own input."""

from planloom.core import TEXT, YES_NO, Column, Setting, Sheet, integer, list_of, one_of

NAMES, PERIOD_COUNT, PEOPLE = list_of(TEXT), integer(0, 1000), integer(0, 10**6)
ANY_ROOM = "any"

_MAX_IDLE = Column("max_idle", PERIOD_COUNT, "Free periods between lessons allowed in a week", optional=True)
_ROOMS = Column("rooms", NAMES, f"Rooms or kinds of room to choose from, or {ANY_ROOM}", optional=True, default=())

PERIODS = Sheet(
    "periods",
    (
        Column("period", note="A name, such as Mon1"),
        Column("day"),
        Column("break_after", YES_NO, "No double lesson runs on from here", optional=True, default=False),
    ),
    "The periods of the week, in order",
    key=("period",),
)
TEACHERS = Sheet(
    "teachers",
    (
        Column("teacher"),
        Column("max_per_day", PERIOD_COUNT, "Most periods of lessons and meetings in a day", optional=True),
        _MAX_IDLE,
    ),
    "Who teaches",
    key=("teacher",),
)
CLASSES = Sheet(
    "classes",
    (Column("class"), Column("students", PEOPLE, "How many seats it needs", optional=True, default=0), _MAX_IDLE),
    "Groups of students who share their lessons",
    key=("class",),
    optional=True,
)
ROOMS = Sheet(
    "rooms",
    (
        Column("room"),
        Column("seats", PEOPLE, "Empty for enough", optional=True),
        Column("kind", note="Such as lab", optional=True),
        Column("simultaneous", integer(1, 1000), "How many lessons it holds at once", optional=True, default=1),
    ),
    "Rooms, and special rooms that several lessons share",
    key=("room",),
    optional=True,
)
LESSONS = Sheet(
    "lessons",
    (
        Column("lesson"),
        Column("subject", note="Empty for the lesson's own name", optional=True),
        Column("teachers", NAMES, optional=True, default=()),
        Column("classes", NAMES, optional=True, default=()),
        Column("periods", integer(1, 200), "Periods in a week", optional=True, default=1),
        Column("doubles", PERIOD_COUNT, "How many double lessons those include", optional=True, default=0),
        Column("double_length", integer(2, 200), "The periods of a double lesson", optional=True, default=2),
        _ROOMS,
        Column("students", PEOPLE, "Seats needed, if not those of its classes and enrolments", optional=True),
        Column("together", note="Lessons with the same word here run at the same times", optional=True),
    ),
    "What is taught, by whom and to whom",
    key=("lesson",),
)
MEETINGS = Sheet(
    "meetings",
    (
        Column("meeting"),
        Column("teachers", NAMES),
        Column("periods", integer(1, 200), "How many periods in a row", optional=True, default=1),
        _ROOMS,
    ),
    "Weekly meetings of teachers",
    key=("meeting",),
    optional=True,
)
ENROLMENTS = Sheet(
    "enrolments",
    (Column("student"), Column("lessons", NAMES)),
    "The lessons that single students take; a student may have several rows",
    optional=True,
)
ABSENT = ("teacher", "class", "student", "room", "lesson")
AVAILABILITY = Sheet(
    "availability",
    (
        *(Column(kind, NAMES, optional=True, default=()) for kind in ABSENT),
        Column("when", NAMES, "Days or periods"),
        Column("status", one_of("unavailable", "unwanted"), optional=True, default="unavailable"),
        Column("weight", integer(0, 10**6), "The cost of each unwanted period used", optional=True),
    ),
    "When teachers, classes, students, rooms, lessons and meetings cannot, or would rather not, be booked",
    optional=True,
)

SHEETS = (PERIODS, TEACHERS, CLASSES, ROOMS, LESSONS, MEETINGS, ENROLMENTS, AVAILABILITY)
SETTINGS = (
    Setting("max_per_day", PERIOD_COUNT, note="Most periods in a day, for a teacher whose row does not say"),
    Setting("max_teacher_idle", PERIOD_COUNT, "0", "Idle periods in a week, for a teacher whose row does not say"),
    Setting("max_class_idle", PERIOD_COUNT, "0", "Idle periods in a week, for a class whose row does not say"),
)
