"""Each domain's search with a hard rule from a plugin, and without."""

from tests.benchmarks.runner import Case
from tests.benchmarks.suites.crew import SHOWN, TARGETS

ADDED = (
    ("crew", "crew/x10", "minutes_in_7_days=2700", "3 s", TARGETS, SHOWN),
    ("stock", "stock/b", "km_in_3_dates=1276", "1 s", ("--objective", "penalty"), ()),
    ("nurse", "nurse/Instance13.txt", "first_people_apart=8", "1750", (), ("cost",)),
    ("timetable", "timetable/comp07.ctt", "lectures_in_a_day=4", "25", (), ("cost",)),
)


def cases(data):
    for domain, name, setting, target, aims, shown in ADDED:
        arguments = [*aims, "--set", setting]
        yield Case(
            f"{name}, {setting}", domain, data / name, target, arguments, shown, peer=False, plugin="plugin_rules"
        )
