"""A depot so small that its plans can be written down."""

from planloom.core import write_csv

MARKUP = "<img src=x onerror=alert(1)>\"'</td></script><script>alert(2)</script>"


def write_depot(folder, group="A", duties=("D1", "D2", "D3", "D4", "D5")):
    """Writes the input, and returns the rows of a valid plan for it."""
    times = [("9:00", "17:00")] * 4 + [("13:00", "21:00")]
    write_csv(folder / "duties.csv", ["duty", "start", "end"], [(d, *t) for d, t in zip(duties, times, strict=True)])
    write_csv(folder / "groups.csv", ["group", "days", "days_off"], [(group, 7, 2)])
    return [(group, day, duty) for day, duty in enumerate([*duties, "OFF", "OFF"], 1)]


def swapped(rows, first, second):
    """The rows with the duties of two days traded."""
    duties = {first: rows[second - 1][2], second: rows[first - 1][2]}
    return [(group, day, duties.get(day, duty)) for group, day, duty in rows]
