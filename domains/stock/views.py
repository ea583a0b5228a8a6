"""The unit-by-date table, and the inspections that a plan makes room for."""

import datetime
from collections import defaultdict
from collections.abc import Iterator

from planloom.core import Cell, Grid, GridRow, clock
from planloom.domains.stock.fleet import DAY, Fleet, Working
from planloom.domains.stock.schedule import Path, Schedule, Stand

WEEKDAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
# Beyond this many cells the wordy table would take longer to write than the plan to find. Notes still hold its facts.
MOST_WORDY_CELLS = 3_000


def views(fleet: Fleet, schedule: Schedule) -> list[Grid]:
    headings = [f"{WEEKDAYS[datetime.date.fromisoformat(date).weekday()]} {date[5:]}" for date in fleet.dates]

    def grid(title: str, section: str, cells: list[list[Cell]], fills: str = "") -> Grid:
        rows = [GridRow(unit.name, row) for unit, row in zip(fleet.units, cells, strict=True)]
        return Grid(title, "Unit", headings, rows, section, fills)

    days = [list(_days(fleet, path)) for path in schedule.paths]
    period = f"{fleet.dates[0]} to {fleet.dates[-1]}"
    operations = [[day.operations() for day in row] for row in days]
    grids = [grid(f"Operations, {period}", "Operations", operations, fills="operation")]
    if len(fleet.units) * len(fleet.dates) <= MOST_WORDY_CELLS:
        grids.append(grid(f"Movements, {period}", "Movements", [[day.movements() for day in row] for row in days]))
    if fleet.inspections:
        grids.append(
            grid(f"Inspections, {period}", "Inspections", [[day.inspections() for day in row] for row in days])
        )
    totals = [_totals(fleet, path) for path in schedule.paths]
    return [*grids, Grid("Units", "Unit", ("Starts at", "Ends at", "Operations", "Spare days", "km"), totals, "Units")]


class _Day:
    """One unit on one date. `place` is where it stands that morning."""

    def __init__(self, fleet: Fleet, path: Path, day: int, place: str, visits: list[tuple[str, Stand]]) -> None:
        self._unit, self._day, self._date, self._place, self._visits = path.unit, day, fleet.dates[day], place, visits
        self.workings = [working for working in path.workings if working.day == day]
        self._rows = [working.row(path.unit) for working in self.workings]
        self._idle = "away" if day in path.unit.away else "spare"
        self._tone = visits[0][0] if visits else "" if self.workings else "quiet"

    def operations(self) -> Cell:
        text = "|".join(working.operation for working in self.workings)
        return Cell(text, self._rows, {"date": self._date, "unit": self._unit.name}, self._tone, self._note())

    def movements(self) -> Cell:
        steps = [(working.departs, f"{working.operation} {working.destination}") for working in self.workings]
        steps += [(stand.start, f"[{name}]") for name, stand in self._visits]
        words = [self.workings[0].origin if self.workings else f"{self._place} {self._idle}"]
        return Cell(" ".join(words + [text for _, text in sorted(steps)]), self._rows, tone=self._tone)

    def inspections(self) -> Cell:
        return Cell("; ".join(self._visit(*each) for each in self._visits), tone=self._tone if self._visits else "")

    def _note(self) -> str:
        runs = [self._run(working) for working in self.workings] or [f"{self._idle} at {self._place}"]
        return "; ".join(runs + [self._visit(*each) for each in self._visits])

    def _run(self, working: Working) -> str:
        departs, arrives = working.clock(working.departs), working.clock(working.arrives)
        return f"{working.operation} {working.origin} {departs}–{arrives} {working.destination}"

    def _visit(self, name: str, stand: Stand) -> str:
        return f"{name} at {stand.place} {clock(stand.start - self._day * DAY)}–{clock(stand.end - self._day * DAY)}"


def _days(fleet: Fleet, path: Path) -> Iterator[_Day]:
    visits, place = defaultdict(list), path.unit.start
    for inspection in fleet.inspections if not path.breaks else ():
        for day, stand in path.visits(inspection, len(fleet.dates)).items():
            visits[day].append((inspection.name, stand))
    for day in range(len(fleet.dates)):
        yield (shown := _Day(fleet, path, day, place, visits[day]))
        place = shown.workings[-1].destination if shown.workings else place


def _totals(fleet: Fleet, path: Path) -> GridRow:
    spare = sum(map(path.is_spare, range(len(fleet.dates))))
    values = (path.unit.start, path.end, len(path.workings), spare, f"{path.distance / fleet.steps_per_km:.12g}")
    return GridRow(path.unit.name, [Cell(str(value)) for value in values])
