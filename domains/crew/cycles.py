"""What every rotation shares: a plan of `group, day, duty` rows that wraps round, and runs in it."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from planloom.core import (
    Cell,
    Column,
    Grid,
    GridRow,
    Plan,
    Requirement,
    Row,
    Rule,
    Violation,
    integer,
    suggest,
)
from planloom.core.words import listed

PLAN_COLUMNS = (Column("group"), Column("day", integer(1)), Column("duty", optional=True))


class Cycle:
    """One group's cells. Days count from 0 and wrap round; a day that the plan leaves out is None."""

    def __init__(self, name: str, cells: Sequence[str | None]) -> None:
        self.name, self.cells, self.days = name, cells, range(len(cells))

    def cell(self, day: int) -> str | None:
        return self.cells[day % len(self.cells)]

    def rows(self, *days: int) -> list[Row]:
        return [(self.name, day % len(self.cells) + 1, cell) for day in days if (cell := self.cell(day)) is not None]

    def place(self, day: int) -> str:
        return place(self.name, day % len(self.cells))

    def runs(self, test: Callable[[int], bool]) -> Iterator[range]:
        """The runs of days that pass the test. One that wraps goes on past the last day."""
        passes = [test(day) for day in self.days]
        if all(passes):
            yield self.days
            return
        for first in self.days:
            if passes[first] and not passes[first - 1]:
                end = first
                while passes[end % len(passes)]:
                    end += 1
                yield range(first, end)

    def excess(self, run: range, limit: int) -> int:
        """How many of a run's days come after `limit` others. In a run that never ends, all do."""
        return len(run) if len(run) == len(self.cells) else max(0, len(run) - limit)


def place(group: str, day: int) -> str:
    return f"Group {group}, day {day + 1}"


def lay_out(
    plan: Plan,
    lengths: Mapping[str, int],
    names: Collection[str],
    misplaced: Callable[[str, int, str], str | None] = lambda group, day, name: None,
) -> tuple[dict[str, list[str | None]], list[Violation]]:
    """Each group's cells, and what is wrong with the plan's shape. `misplaced` says why a name cannot be on a day."""
    cells: dict[str, list[str | None]] = {group: [None] * days for group, days in lengths.items()}
    given, faults = Counter((group, day) for group, day, _ in plan), []
    for row in plan:
        group, day, name = row
        if not 1 <= day <= lengths.get(group, 0):
            faults.append(Violation(f"Group {group} has no day {day}", rows=[row]))
        elif name not in names:
            remedy = f"; {suggest(name, names)}" if len(faults) < 5 else ""
            faults.append(Violation(f"{place(group, day - 1)}: there is no duty '{name}'{remedy}", rows=[row]))
        elif reason := misplaced(group, day - 1, name):
            faults.append(Violation(reason, rows=[row]))
        elif cells[group][day - 1] is not None:
            faults.append(Violation(f"{place(group, day - 1)} is given more than once", rows=[row]))
        else:
            cells[group][day - 1] = name
    for group, days in lengths.items():
        if empty := [day for day in range(1, days + 1) if not given[group, day]]:
            faults.append(Violation(f"Group {group}: nothing is planned for day {listed(empty)}", len(empty)))
    return cells, faults


class OneRowEachDay(Rule):
    name = "plan"
    description = "Each day of each cycle has one row, with a duty that runs on that day"
    structural = True

    def check(self, problem: Any, schedule: Any) -> Iterable[Violation]:
        faults: list[Violation] = schedule.faults
        return faults

    def constrain(self, problem: Any, encoding: Any) -> Iterable[Requirement]:
        return ()


def weeks(cycle: Cycle, title: str, describe: Callable[[str], tuple[str, str]], week: int = 7) -> Grid:
    """A cycle drawn as weeks. `describe` gives the tone and the note for a cell's text."""

    def cell(day: int) -> Cell:
        text = cycle.cell(day)
        tone, note = describe(text) if text else ("", "")
        return Cell(text or "", cycle.rows(day), {"group": cycle.name, "day": day + 1}, tone, note)

    rows = [
        GridRow(f"{first + 1}–{days[-1] + 1}", [*map(cell, days), *[Cell()] * (week - len(days))])
        for first in cycle.days[::week]
        if (days := cycle.days[first : first + week])
    ]
    return Grid(title, "Days", [str(day + 1) for day in range(week)], rows, section="Rotation", fills="duty")
