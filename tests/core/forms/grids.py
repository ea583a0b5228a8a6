"""A tiny domain of lines, and random rules on it."""

import random

from planloom.core import (
    AllDifferent,
    Column,
    Encoding,
    Metric,
    Problem,
    Requirement,
    Rule,
    Table,
    Task,
    integer,
    total,
)
from planloom.core.forms import Gap, Line, Measure, Pattern, Runs, Tally, Total

VALUES = ("OFF", "early", "late", "night", "spare", "course")


class Row(Line):
    values = VALUES

    def __init__(self, name, size, cyclic=False, history=()):
        self.name, self.size, self.cyclic, self.history = name, size, cyclic, [VALUES.index(each) for each in history]

    def read(self, schedule):
        return [VALUES.index(schedule.get((self.name, day), "OFF")) for day in range(self.size)]

    def variables(self, encoding):
        return encoding.cells[self.name]

    def rows(self, schedule, positions):
        return [(self.name, day, schedule[self.name, day]) for day in positions]


class Grid(Problem):
    plan_columns = (Column("line"), Column("day", integer(0)), Column("value"))

    def __init__(self, *lines):
        self.lines, self.settings = lines, {}

    def rules(self):
        return ()

    def arrange(self, plan):
        return {(line, day): value for line, day, value in plan}

    def encode(self, model):
        encoding = Encoding(model)
        encoding.cells = {
            line.name: [encoding.cell((line.name, day), VALUES) for day in range(line.size)] for line in self.lines
        }
        return encoding

    def plan_of(self, numbers):
        keys = [(line.name, day) for line in self.lines for day in range(line.size)]
        return self.plan((*key, VALUES[number]) for key, number in zip(keys, numbers, strict=True))


class OnForms(Rule):
    def __init__(self, name, *forms):
        self.name, self._forms = name, forms

    def forms(self, problem):
        return self._forms


class OnModel(Rule):
    def __init__(self, name, state, weight=None):
        self.name, self._state, self.weight = name, state, weight

    def constrain(self, problem, encoding):
        return self._state(encoding)


class Busiest(Metric):
    name = "busiest"

    def express(self, problem, encoding):
        return encoding.model.max_of(total(cell != "OFF" for cell in cells) for cells in encoding.cells.values())


def task_of(lines, *rules, metrics=()):
    return Task("grid", Grid(*lines), rules, metrics)


def random_lines(rng):
    size, cyclic = rng.choice([1, 2, 3, 5, 7, 12]), rng.random() < 0.5
    return [Row(name, size, cyclic, () if cyclic else rng.choices(VALUES[:3], k=rng.randrange(5))) for name in "AB"]


def random_measure(rng, amounts):
    return Measure("it", [tuple(rng.choices(amounts, k=len(VALUES))) for _ in range(rng.choice([1, 1, 2]))])


def random_kind(rng):
    return random_measure(rng, rng.choice([(0, 1), (0, 1, 1, 2), (0, 0, 0, 1)]))


def random_form(rng, lines, weight=None, counted=False):
    line, kind = rng.choice(lines), rng.choice([Total, Pattern, Runs, Gap] + [Tally] * (not counted))
    lower = rng.randint(0, 4)
    bounds = rng.choice([{"lower": lower}, {"upper": lower}, {"lower": lower, "upper": lower + rng.randrange(3)}])
    bounds |= {"weight": weight, "once": rng.random() < 0.3 or (counted and kind is Runs)}
    cuts = rng.choice([(), (), rng.sample(range(line.size), rng.randint(1, min(2, line.size)))])
    windows = rng.choice([None, line.windows(rng.randint(1, 4), rng.randint(1, 2)), [(0, 2, line.size - 1)]])
    if kind is Total:
        measure = random_measure(rng, (0, 0, 1, 2, -1))
        measure = Measure("it", measure.tables, overhang=rng.choice([None, random_kind(rng)]))
        return Total(rng.choice([line, lines]), measure, windows=windows, carried=rng.randrange(2), **bounds)
    if kind is Pattern:
        steps = [rng.choice([None, random_kind(rng), random_kind(rng)]) for _ in range(rng.randint(1, 4))]
        return Pattern(line, steps, starts=rng.choice([None, range(-2, line.size, 2)]), weight=weight)
    if kind is Runs:
        edges = {"open_start": rng.random() < 0.5, "open_end": rng.random() < 0.5}
        return Runs(line, random_kind(rng), cuts=cuts, **edges, **bounds)
    if kind is Gap:
        times = [random_measure(rng, range(5)) for _ in range(2)]
        only = {name: rng.choice([None, random_kind(rng)]) for name in ("after", "before")}
        apart = {"stride": rng.randrange(3), "nearest": rng.randint(1, 2), "farthest": rng.choice([None, None, 1, 3])}
        return Gap(line, random_kind(rng), *times, cuts=cuts, **only, **apart, **bounds)
    parts = [random_form(rng, lines, counted=True) for _ in range(rng.randint(1, 2))]
    return Tally(parts, "things", windows=windows, **bounds)


def random_statement(seed):
    """A rule in the manner of a plugin, with derived variables, conditions and global constraints."""

    def state(encoding):
        rng, model = random.Random(seed), encoding.model
        cells = [cell for line in encoding.cells.values() for cell in line]

        def some_sum():
            amounts = dict(zip(VALUES, rng.choices(range(-1, 4), k=len(VALUES)), strict=True))
            return total(cell.lookup(amounts) for cell in rng.choices(cells, k=3))

        one, other = rng.sample(cells, 2)
        options = [
            lambda: some_sum() <= rng.randrange(5),
            lambda: (some_sum() == 2).only_if(one == "OFF"),
            lambda: model.max_of([some_sum(), some_sum()]) - model.min_of([some_sum(), 2]) <= 3,
            lambda: model.any_of([one == "late", other != "OFF"]),
            lambda: AllDifferent(rng.sample(cells, min(len(cells), rng.randint(2, 3)))),
            lambda: one != other,
            lambda: Table([one, other], [rng.choices(VALUES, k=2) for _ in range(20)]),
        ]
        return [Requirement("so it must be", rng.choice(options)()) for _ in range(2)]

    return state
