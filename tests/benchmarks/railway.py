"""Inputs with a workshop, and a scorer for them that shares nothing with the product."""

import csv
import datetime
import shutil
import tomllib
from collections import Counter, defaultdict
from itertools import combinations

DAY = 1440


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def minutes(text):
    hours, rest = text.split(":")
    return 60 * int(hours) + int(rest)


def with_workshop(source, folder, place="BW", hours="7:00,19:00,4:00", every_km=12_500, every_days=30):
    """The railway with one workshop track. The counts are spread evenly over both intervals, in different orders."""
    shutil.copytree(source, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
    units = [row["unit"] for row in rows(source / "units.csv")]
    first = datetime.date.fromisoformat(min(row["date"] for row in rows(source / "calendar.csv")))
    history = [
        f"{unit},exam,{first - datetime.timedelta(1 + (every_days - 3) * at // len(units))},"
        f"{(every_km - 500) * (7 * at % len(units)) // len(units)}"
        for at, unit in enumerate(units)
    ]
    tables = {
        "inspections": [
            "inspection,every_days,every_km,places,opens,closes,length",
            f"exam,{every_days},{every_km},{place},{hours}",
        ],
        "inspected": ["unit,inspection,date,km", *history],
        "places": ["place,tracks", f"{place},1"],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return folder


def score(folder, plan):
    """For one kind of inspection, at one workshop."""
    turnaround = minutes(tomllib.loads((folder / "rules.toml").read_text())["turnaround"])
    calendar = sorted(rows(folder / "calendar.csv"), key=lambda row: row["date"])
    day_of, (exam,) = {row["date"]: day for day, row in enumerate(calendar)}, rows(folder / "inspections.csv")
    empty = {(row["from"], row["to"]): row for row in rows(folder / "empty_runs.csv")}
    operations = rows(folder / "operations.csv")
    trains = {
        (on["date"], row["operation"]): row for on in calendar for row in operations if row["pattern"] == on["pattern"]
    }
    paths, given, broken = defaultdict(list), Counter(), []
    for row in rows(plan):
        midnight, key = day_of[row["date"]] * DAY, (row["date"], row["operation"])
        if train := trains.get(key):
            given[key] += 1
            start, end = minutes(train["departs"]), minutes(train["arrives"])
            job = (start, end + DAY * (end <= start), train["from"], train["to"], float(train["km"]))
        else:
            start, place = minutes(row["operation"].split()[-1]), exam["places"]
            job = (start, start + minutes(exam["length"]), place, place, None)
            opens, closes = minutes(exam["opens"]), minutes(exam["closes"])
            if (
                not opens <= start <= job[1] <= closes + DAY * (closes <= opens)
                or f" at {place} " not in row["operation"]
            ):
                broken.append(f"closed: {row}")
        paths[row["unit"]].append((midnight + job[0], midnight + job[1], *job[2:], day_of[row["date"]]))
    broken += [f"cover: {key}" for key, train in trains.items() if given[key] != int(train.get("units", 1))]
    visits = [job for path in paths.values() for job in path if job[4] is None]
    broken += [f"track: {a} and {b}" for a, b in combinations(visits, 2) if a[0] < b[1] and b[0] < a[1]]
    history, empty_km = {row["unit"]: row for row in rows(folder / "inspected.csv")}, 0
    first = datetime.date.fromisoformat(calendar[0]["date"])
    for unit in rows(folder / "units.csv"):
        name, place, free = unit["unit"], unit["start"], -(10**9)
        count, last = float(history[name]["km"]), (datetime.date.fromisoformat(history[name]["date"]) - first).days
        for start, end, origin, destination, km, day in sorted(paths[name], key=lambda job: job[0]):
            if origin != place:
                run = empty.get((place, origin), {"duration": "99999999:00", "km": 0})
                free += minutes(run["duration"]) + turnaround
                count, empty_km = count + float(run["km"]), empty_km + float(run["km"])
            count += km or 0
            if start < free or count > float(exam["every_km"]) or day - last > int(exam["every_days"]):
                broken.append(f"late, too far or overdue: {name} at minute {start}")
            count, last = (0, day) if km is None else (count, last)
            place, free = destination, end + turnaround
        if len(calendar) - last > int(exam["every_days"]):
            broken.append(f"overdue at the end: {name}")
    used = sum(any(job[4] is not None for job in path) for path in paths.values())
    return {"broken": broken, "metrics": {"units_used": used, "empty_km": empty_km, "inspections": len(visits)}}
