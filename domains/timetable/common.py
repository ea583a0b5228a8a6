"""What both kinds of timetable share: their objective, their lanes in `auto`, and the look of a week."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from planloom.core import Cell, Grid, GridRow, Problem, Task, Turn

Slot = TypeVar("Slot")

COST = "cost"
MOST_PLACES = 5_000_000
# Places up to which exact search is worth a core: for a new plan, and for proving a repair.
SMALL, PROVABLE = 1_000, 100_000


class Timetable(Problem):
    """`places` is the number of ways to put some lesson somewhere, which stands for the size of the model."""

    penalty_metric = COST
    places: int

    def default_objectives(self) -> Sequence[str]:
        return [COST]

    def lanes(self, task: Task) -> Sequence[Sequence[Turn]]:
        anneal = Turn("anneal")
        if self.places > PROVABLE:
            return [[anneal]] * 2
        if task.baseline is not None or self.places <= SMALL:
            return [[Turn("anneal", 0.15, seconds=1.5), Turn("cpsat", 0.8), anneal], [anneal]]
        # Annealing cannot prove anything, so exact search looks for the reason when it finds no plan.
        doubting = [Turn("anneal", 0.3, until_valid=True), Turn("cpsat", 0.7, until_valid=True), anneal]
        return [doubting, [anneal]]


def week_grid(
    title: str,
    section: str,
    days: Mapping[str, Sequence[Slot]],
    cell: Callable[[Slot], Cell],
    first: int = 1,
    fills: str = "",
) -> Grid:
    """Days across and periods down, numbered from `first`. A short day ends in blank cells."""
    rows = [
        GridRow(
            str(place + first), [cell(day[place]) if place < len(day) else Cell(tone="quiet") for day in days.values()]
        )
        for place in range(max(map(len, days.values())))
    ]
    return Grid(title, "Period", list(days), rows, section, fills)
