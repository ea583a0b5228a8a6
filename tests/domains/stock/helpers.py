"""Small inputs, and every plan for them."""

import datetime
import random

from planloom.core import clock, evaluate, load
from planloom.domains.stock.links import link

MON, TUE, WED = "2027-03-01", "2027-03-02", "2027-03-03"
HEADERS = {
    "units": "unit,start,end,type",
    "calendar": "date,pattern",
    "operations": "operation,pattern,from,departs,to,arrives,km,units,types",
    "restrictions": "unit,date,until,kind,operations",
    "inspections": "inspection,every_days,places,opens,closes,length,patterns,every_km,booked",
    "inspected": "unit,inspection,date,km",
    "empty_runs": "from,to,duration,km",
    "places": "place,turnaround,stabling,tracks",
}
# Two units at a depot; each day has a trip out and back, and a long round.
SHUTTLE = {
    "units": ["A,depot,", "B,depot,"],
    "calendar": [f"{date},day" for date in (MON, TUE, WED)],
    "operations": [
        "out,day,depot,6:00,coast,9:00,50",
        "back,day,coast,9:30,depot,12:00,50",
        "round,day,depot,7:00,depot,22:00,300",
    ],
}


def write(folder, **tables):
    folder.mkdir(exist_ok=True)
    for name, lines in (SHUTTLE | tables).items():
        padded = (line + "," * (HEADERS[name].count(",") - line.count(",")) for line in lines)
        (folder / f"{name}.csv").write_text("\n".join([HEADERS[name], *padded]) + "\n")
    return folder


def shuttle(folder, settings=None, **tables):
    return load("stock", write(folder, **tables), settings=settings)


def shuttle_rows(shuttlers):
    """The plan in which these units take the trips out and back on the three days, and the other one the round."""
    return [
        (date, operation, unit if operation != "round" else "AB".replace(unit, ""))
        for date, unit in zip((MON, TUE, WED), shuttlers, strict=True)
        for operation in ("out", "back", "round")
    ]


def random_line(folder, seed, units=3, days=3, settings=None, restricted=3, inspected=False):
    """Operations cut from random paths, so that connections can be made. Other rules may leave no plan."""
    rng, places = random.Random(seed), ["north", "south"]
    dates = [str(datetime.date(2027, 3, 1) + datetime.timedelta(day)) for day in range(days)]
    operations, fleet = [], []
    for unit in range(units):
        place = start = rng.choice(places)
        ready = 0
        for day in range(days):
            for _ in range(rng.choice([0, 1, 1, 2])):
                departs = max(ready - day * 1440, 300) + 60 * rng.randrange(5)
                arrives, goal = departs + 60 * rng.randint(2, 9), rng.choice(places)
                name = f"W{len(operations)}"
                operations.append(f"{name},p{day},{place},{clock(departs)},{goal},{clock(arrives)},{rng.randint(1, 9)}")
                place, ready = goal, day * 1440 + arrives + 60
        fleet.append(f"U{unit},{start},{rng.choice([place, place, ''])}")
    names = [line.split(",")[0] for line in operations]
    restrictions = [
        f"U{rng.randrange(units)},,,{rng.choice(['never', 'never', 'must'])},{rng.choice(names)}"
        for _ in range(restricted)
    ]
    restrictions += [f"U0,{rng.choice(dates)},,away,"] * (restricted and seed % 3 == 0)
    tables = {"units": fleet, "operations": operations, "restrictions": restrictions}
    tables["calendar"] = [f"{date},p{day}" for day, date in enumerate(dates)]
    tables["inspections"] = ["wash,2,north|south,9:00,17:00,3:00,", "exam,3,north,20:00,6:00,5:00,"] * inspected
    tables["inspected"] = ["U1,wash,2027-02-27"] * inspected
    return shuttle(folder, {"turnaround": "1:00", **(settings or {})}, **tables)


def random_railway(folder, seed, features, settings=None):
    """Three units and five operations on two dates, with empty runs and some of the other things that railways have."""
    rng, places = random.Random(seed), ["north", "south", "west"]
    operations = []
    for number in range(5):
        departs, coupled = 300 + 200 * (number // 2) + 60 * rng.randrange(4), "coupled" in features and number in (0, 2)
        times = f"{rng.choice(places)},{clock(departs)},{rng.choice(places)},{clock(departs + 60)}"
        types = "long" * ("types" in features and number == 1)
        operations.append(f"W{number},p{number % 2},{times},{rng.randint(5, 30)},{1 + coupled},{types}")
    runs = [f"{a},{b},0:{rng.randint(20, 50)},{rng.randint(1, 9)}" for a in places for b in places if a != b]
    ends = ["north" * ("ends" in features), "", "south" * ("ends" in features)]
    tables = {
        "units": [f"U{n},{rng.choice(places)},{ends[n]},{'long' if n else 'short'}" for n in range(3)],
        "calendar": [f"{MON},p0", f"{TUE},p1"],
        "operations": operations,
        "empty_runs": rng.sample(runs, 5),
        "places": ["north,0:20", *["south,,1"] * ("stabling" in features), *["west,,,1"] * ("workshop" in features)],
        "inspections": ["wash,2,north|south,9:00,17:00,6:00"] * ("wash" in features),
        "inspected": ["U0,exam,,30", "U1,exam,2027-02-27,0"] * ("workshop" in features),
    }
    closes = "19:00" if "overlaps" in features else "18:00"
    tables["inspections"] += [f"exam,3,west,14:00,{closes},4:00,,60"] * ("workshop" in features)
    rules = {"turnaround": "0:10", "cyclic": "cyclic" in features}
    rules |= {"coupling_time": "1:00", "splitting_time": "0:40"} if "coupled" in features else {}
    return shuttle(folder, rules | (settings or {}), **tables)


def connected_plans(problem):
    fleet = problem.fleet
    jobs = sorted(fleet.jobs, key=lambda job: job.departs)

    def extend(at, rows, lasts):
        if at == len(jobs):
            yield problem.plan(rows)
            return
        job = jobs[at]
        if job.inspection:
            yield from extend(at + 1, rows, lasts)
        for unit, last in lasts.items():
            in_order = not job.seat or job.inspection or rows[-1][2] < unit.name
            if in_order and link(fleet, last, job).slack >= 0:
                yield from extend(at + 1, [*rows, job.row(unit)], lasts | {unit: job})

    return extend(0, [], {unit: unit for unit in fleet.units})


def valid_plans(task):
    checked = ((plan, evaluate(task, plan)) for plan in connected_plans(task.problem))
    return [(plan, evaluation) for plan, evaluation in checked if evaluation.valid]
