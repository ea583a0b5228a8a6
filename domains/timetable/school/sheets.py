"""The tables and settings of a school's or faculty's own input."""

from planloom.core import TEXT, YES_NO, Column, Setting, Sheet, integer, list_of, one_of
from planloom.domains.timetable.school.frame import MOST_EVENTS, MOST_PERIODS

NAMES, PERIOD_COUNT, PEOPLE = list_of(TEXT), integer(0, 1000), integer(0, 10**6)
ANY_ROOM = "any"
WEEKS = ("A", "B")

MOST_NAMES = 20_000


def _limit(name: str, note: str, *aliases: str) -> Column:
    return Column(name, PERIOD_COUNT, note, optional=True, aliases=aliases)


# What a row of teachers or classes can say about its week.
_WEEK = (
    _limit("max_per_day", "Most periods of lessons and meetings in a day"),
    _limit("max_idle", "Free periods between lessons allowed in a week"),
    _limit("min_per_day", "Fewest periods on a day that has any", "Min periods per day", "1日の最小コマ数"),
    _limit("max_days", "Most days with lessons in a week", "Max days per week", "最大日数", "出講日数"),
    _limit("max_consecutive", "Most periods in a row", "Max in a row", "最大連続コマ数", "連続上限"),
    _limit("max_trips", "Most changes of building in a day", "Max building changes", "校舎移動上限"),
    Column("home_room", note="Where its lessons are held", optional=True, aliases=("Form room", "ホームルーム")),
)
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
    most_rows=MOST_PERIODS,
)
TEACHERS = Sheet(
    "teachers",
    (
        Column("teacher"),
        *_WEEK,
        _limit(
            "max_periods", "Most periods in a week, where lessons have a choice of teacher", "Max load", "持ちコマ上限"
        ),
    ),
    "Who teaches",
    key=("teacher",),
    most_rows=MOST_NAMES,
)
CLASSES = Sheet(
    "classes",
    (
        Column("class"),
        Column("students", PEOPLE, "How many seats it needs", optional=True, default=0),
        *_WEEK,
        Column("part_of", note="For a subgroup, its class", optional=True, aliases=("Subgroup of", "所属クラス")),
        Column("division", note="Subgroups of one division share no pupil", optional=True, aliases=("分け方",)),
    ),
    "Groups of students who share their lessons",
    key=("class",),
    most_rows=MOST_NAMES,
    optional=True,
)
ROOMS = Sheet(
    "rooms",
    (
        Column("room"),
        Column("seats", PEOPLE, "Empty for enough", optional=True),
        Column("kind", note="Such as lab", optional=True),
        Column("simultaneous", integer(1, 1000), "How many lessons it holds at once", optional=True, default=1),
        Column("building", optional=True, aliases=("Site", "校舎", "建物")),
    ),
    "Rooms, and special rooms that several lessons share",
    key=("room",),
    most_rows=MOST_NAMES,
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
        Column(
            "teacher_choice",
            NAMES,
            "Teachers of whom one is to take it",
            optional=True,
            default=(),
            aliases=("One of", "担当候補"),
        ),
        Column("week", one_of(*WEEKS), "For a lesson held every other week", optional=True, aliases=("週", "隔週")),
        Column(
            "after", NAMES, "Lessons that come earlier in the week", optional=True, default=(), aliases=("先行授業",)
        ),
        Column(
            "same_room", note="Lessons with the same word here keep to one room", optional=True, aliases=("同一教室",)
        ),
    ),
    "What is taught, by whom and to whom",
    key=("lesson",),
    most_rows=MOST_EVENTS,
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
    most_rows=MOST_EVENTS,
    optional=True,
)
ENROLMENTS = Sheet(
    "enrolments",
    (
        Column("student"),
        Column("lessons", NAMES, optional=True, default=()),
        Column("class", NAMES, "The class or subgroups whose lessons the student has too", optional=True, default=()),
    ),
    "The lessons that single students take; a student may have several rows",
    most_rows=10 * MOST_NAMES,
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
    most_rows=10 * MOST_NAMES,
    optional=True,
)

SHEETS = (PERIODS, TEACHERS, CLASSES, ROOMS, LESSONS, MEETINGS, ENROLMENTS, AVAILABILITY)
SETTINGS = (
    Setting("max_per_day", PERIOD_COUNT, note="Most periods in a day, for a teacher whose row does not say"),
    Setting("max_teacher_idle", PERIOD_COUNT, "0", "Idle periods in a week, for a teacher whose row does not say"),
    Setting("max_class_idle", PERIOD_COUNT, "0", "Idle periods in a week, for a class whose row does not say"),
    Setting(
        "travel_periods", PERIOD_COUNT, "1", "Free periods that a change of building takes, unless there is a break"
    ),
)
