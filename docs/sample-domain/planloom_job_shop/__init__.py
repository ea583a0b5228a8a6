"""A job shop: each job visits machines in a fixed order, and a machine does one thing at a time."""

from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import Path

from planloom import core

PLANLOOM_API = 1
JOB, STEP, MACHINE = core.Column("job"), core.Column("step", core.integer()), core.Column("machine")
OPERATIONS = core.Sheet(
    "operations", (JOB, STEP, MACHINE, core.Column("minutes", core.integer(1))), key=("job", "step")
)


class EveryOperation(core.Rule):
    name, structural = "every_operation", True
    description = "Each operation is planned once"

    def check(self, shop, plan):
        times = Counter(row[:3] for row in plan if row[3] in shop.starts)
        for key in shop.minutes | times:
            if times[key] != (key in shop.minutes):
                found = f"has {times[key]} starts in range, not one" if key in shop.minutes else "is not in the input"
                yield core.Violation("{} step {} on {} ".format(*key) + found, rows=[r for r in plan if r[:3] == key])

    def constrain(self, shop, encoding):
        return ()


class Order(core.Rule):
    name, description = "order", "The steps of a job follow each other"

    def constrain(self, shop, encoding):
        for steps in encoding.by_job.values():
            for first, second in pairwise(steps):
                yield core.Requirement(f"{second} starts after {first} has ended", second.start >= first.end)


class OneAtATime(core.Rule):
    name, description = "one_at_a_time", "A machine does one operation at a time"

    def constrain(self, shop, encoding):
        for machine, intervals in encoding.by_machine.items():
            yield core.Requirement(f"{machine} does one operation at a time", core.NoOverlap(intervals))


class Horizon(core.Rule):
    name, description = "horizon", "All work ends within the horizon"

    def constrain(self, shop, encoding):
        yield core.Requirement(f"All work ends by {core.clock(shop.horizon)}", encoding.makespan <= shop.horizon)


class Makespan(core.Metric):
    name, description = "makespan", "The minute at which the last operation ends"

    def express(self, shop, encoding):
        return encoding.makespan


class Shop(core.Problem):
    plan_columns, key_columns = (JOB, STEP, MACHINE, core.Column("start", core.integer())), ("job", "step")

    def __init__(self, minutes, horizon):
        self.minutes, self.horizon, self.starts = minutes, horizon, range(horizon + sum(minutes.values()))

    def rules(self):
        return [EveryOperation(), Order(), OneAtATime(), Horizon()]

    def metrics(self):
        return [Makespan()]

    def known_values(self, column):
        return None if column == "start" else {key[("job", "step", "machine").index(column)] for key in self.minutes}

    def encode(self, model):
        encoding = core.Encoding(model)
        encoding.by_job, encoding.by_machine = defaultdict(list), defaultdict(list)
        for (job, step, machine), minutes in sorted(self.minutes.items()):
            start = encoding.cell((job, step, machine), self.starts)
            encoding.by_job[job].append(interval := model.interval(start, minutes, name=f"{job} step {step}"))
            encoding.by_machine[machine].append(interval)
        encoding.makespan = model.max_of(each.end for steps in encoding.by_job.values() for each in steps)
        return encoding

    def views(self, plan):
        bars = defaultdict(list)
        for row in sorted(plan, key=lambda row: row[2:]):
            job, step, machine, start = row
            cell = core.Cell(f"{job} {step}", [row], tone=job)
            bars[machine].append(core.Bar(start, start + self.minutes.get(row[:3], 0), cell))
        return [core.Timeline("Machines", [core.Track(machine, bars[machine]) for machine in bars])]


class JobShop(core.Domain):
    name, description = "jobshop", "Jobs through machines, as early as possible"
    example, sheets = Path(__file__).with_name("example"), (OPERATIONS,)
    settings = (core.Setting("horizon", core.TIME, "168:00", "All work ends by this time"),)

    def read(self, source, settings):
        operations = source.read(OPERATIONS)
        operations.raise_faults()
        return Shop(
            {(row["job"], row["step"], row["machine"]): row["minutes"] for row in operations}, settings["horizon"]
        )


@core.hookimpl
def register_domains():
    return [JobShop()]
