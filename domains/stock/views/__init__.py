"""The unit-by-date tables, the list of empty runs, and the time lines."""

from collections import Counter
from collections.abc import Iterator, Sequence

from planloom.core import Cell, Grid, GridRow, View
from planloom.domains.stock.schedule import Path, Schedule
from planloom.domains.stock.views.days import EMPTY, Step, heading, shade, steps_of
from planloom.domains.stock.views.timelines import by_date, by_unit

# Beyond this many cells or bars a view would take longer to write than the plan to find. Notes still hold its facts.
MOST_WORDY_CELLS = 3_000
MOST_BARS = 5_000


def views(schedule: Schedule) -> list[View]:
    fleet, steps = schedule.fleet, steps_of(schedule)
    headings, shades = list(map(heading, fleet.dates)), list(map(shade, fleet.dates))
    period = f"{fleet.dates[0]} to {fleet.dates[-1]}"
    legend = {each.name: f"Inspection: {each.name}" for each in fleet.inspections}

    def grid(section: str, cells: list[list[Cell]], fills: str = "") -> Grid:
        rows = [GridRow(unit.name, row) for unit, row in zip(fleet.units, cells, strict=True)]
        return Grid(section, "Unit", headings, rows, section, fills, period, shades, legend)

    days = [list(_days(path, own)) for path, own in zip(schedule.paths, steps, strict=True)]
    shown: list[View] = [grid("Operations", [[day.operations() for day in row] for row in days], fills="operation")]
    if len(fleet.units) * len(fleet.dates) <= MOST_WORDY_CELLS:
        shown.append(grid("Movements", [[day.movements() for day in row] for row in days]))
    if fleet.inspections:
        shown.append(grid("Inspections", [[day.inspections() for day in row] for row in days]))
    if schedule.moves:
        shown.append(_empty_runs(schedule, period))
    shown.append(_totals(schedule, period))
    pictured = len(fleet.dates) if len(fleet.workings) <= MOST_BARS else 1
    timelines = (by_date(fleet, steps, day) for day in range(pictured))
    return [*shown, *(each for each in timelines if each.tracks)]


def handouts(schedule: Schedule) -> Sequence[View]:
    return by_unit(schedule.fleet, steps_of(schedule))


class _Day:
    """One unit on one date. `place` is where it stands that morning."""

    def __init__(self, path: Path, day: int, place: str, steps: Sequence[Step]) -> None:
        self._unit, self._date, self._steps = path.unit, path.fleet.dates[day], steps
        self._rows = [row for step in steps for row in step.rows]
        self._visits = [step for step in steps if step.is_inspection]
        self._runs = [step for step in steps if not step.is_inspection]
        self._place, self._idle = place, "away" if day in path.unit.away else "spare"
        self._tone = self._visits[0].kind if self._visits else "" if self._runs else "quiet"

    def operations(self) -> Cell:
        text = "|".join(operation for _, operation, _ in self._rows)
        note = "; ".join([f"{self._idle} at {self._place}"] * (not self._runs) + [step.words for step in self._steps])
        return Cell(text, self._rows, {"date": self._date, "unit": self._unit.name}, self._tone, note)

    def movements(self) -> Cell:
        words = [self._runs[0].origin if self._runs else f"{self._place} {self._idle}"]
        for step in self._steps:
            name = "(empty)" if step.kind == EMPTY else "+".join([step.name, *step.partners])
            words.append(f"[{step.kind}]" if step.is_inspection else f"{name} {step.destination}")
        return Cell(" ".join(words), self._rows, tone=self._tone)

    def inspections(self) -> Cell:
        rows = [row for step in self._visits for row in step.rows]
        return Cell("; ".join(step.words for step in self._visits), rows, tone=self._tone if self._visits else "")


def _days(path: Path, steps: Sequence[Sequence[Step]]) -> Iterator[_Day]:
    place = path.unit.start
    for day, own in enumerate(steps):
        yield _Day(path, day, place, own)
        place = own[-1].destination if own else place


def _number(schedule: Schedule, distance: int) -> str:
    return f"{distance / schedule.fleet.steps_per_km:.12g}"


def _empty_runs(schedule: Schedule, period: str) -> Grid:
    rows, moment = [], schedule.fleet.moment
    for unit, run, leaves in sorted(schedule.moves, key=lambda move: move.leaves):
        times = (moment(time) if time >= 0 else "before the first date" for time in (leaves, leaves + run.duration))
        texts = (run.origin, run.destination, *times, _number(schedule, run.distance))
        rows.append(GridRow(unit.name, list(map(Cell, texts))))
    return Grid("Empty runs", "Unit", ("From", "To", "Leaves", "Arrives", "km"), rows, "Empty runs", subtitle=period)


def _totals(schedule: Schedule, period: str) -> Grid:
    fleet, paths, heirs, empty = schedule.fleet, schedule.paths, schedule.heirs, Counter[int]()
    for move in schedule.moves:
        empty[move.unit.index] += move.run.distance
    columns: dict[str, Sequence[object]] = {
        "Type": [unit.type for unit in fleet.units] * any(unit.type for unit in fleet.units),
        "Starts at": [unit.start for unit in fleet.units],
        "Ends at": [heirs[path.unit].start if path.unit in heirs else path.end for path in paths],
        "Operations": [len(path.workings) for path in paths],
        "Spare days": [sum(map(path.is_spare, range(len(fleet.dates)))) for path in paths],
        "km": [_number(schedule, path.distance) for path in paths],
        "Empty km": [_number(schedule, empty[unit.index]) for unit in fleet.units if fleet.empty_runs],
        "Takes over from": [heirs[unit].name if unit in heirs else "" for unit in fleet.units if fleet.cyclic],
    }
    for inspection in (each for each in fleet.inspections if each.every_distance):
        counts = (list(path.stretches(inspection))[-1][0] for path in paths)
        columns[f"km since {inspection.name}"] = [_number(schedule, count) for count in counts]
    columns = {name: values for name, values in columns.items() if values}
    rows = [GridRow(unit.name, [Cell(str(values[unit.index])) for values in columns.values()]) for unit in fleet.units]
    return Grid("Units", "Unit", tuple(columns), rows, "Units", subtitle=period)
