"""The faculties of the 2007 International Timetabling Competition."""

from tests.benchmarks.runner import Case

# The competition winner's means, from runs of about five minutes.
WINNER = {1: 5, 3: 94.8, 5: 343.5, 7: 33.9, 9: 113.1, 11: 0, 13: 73.9, 15: 94.8, 17: 86.6, 19: 68.8, 21: 108}


def cases(data):
    for number, mean in WINNER.items():
        name = f"comp{number:02}"
        yield Case(name, "timetable", data / f"timetable/{name}.ctt", f"winner {mean}; all 11 at most 815")
