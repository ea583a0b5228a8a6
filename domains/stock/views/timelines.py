"""Time lines: all units on one date, and one unit on all dates."""

from collections.abc import Mapping, Sequence

from planloom.core import Bar, Cell, Timeline, Track
from planloom.domains.stock.fleet import Fleet
from planloom.domains.stock.views.days import COUPLED, EMPTY, OPERATION, Step, heading

Steps = Sequence[Sequence[Sequence[Step]]]
MEANINGS = {OPERATION: "Runs alone", COUPLED: "Runs coupled", EMPTY: "Runs empty"}


def by_date(fleet: Fleet, steps: Steps, day: int) -> Timeline:
    date = fleet.dates[day]
    tracks = [_track(unit.name, steps[unit.index][day], date, unit.name) for unit in fleet.units]
    tracks = [track for track in tracks if track.bars]
    return Timeline(f"Units on {heading(date)}", tracks, "Days", f"{date}, {fleet.patterns[day]}", _legend(tracks))


def by_unit(fleet: Fleet, steps: Steps) -> list[Timeline]:
    sheets, period = [], f"{fleet.dates[0]} to {fleet.dates[-1]}"
    for unit, days in zip(fleet.units, steps, strict=True):
        tracks = [_track(heading(date), day, date, unit.name) for date, day in zip(fleet.dates, days, strict=True)]
        if any(days):
            sheets.append(Timeline(f"Unit {unit.name}", tracks, "Units", period, _legend(tracks)))
    return sheets


def _track(label: str, steps: Sequence[Step], date: str, unit: str) -> Track:
    bars = []
    for step in steps:
        text = step.kind if step.is_inspection else f"→ {step.destination}" if step.kind == EMPTY else step.name
        text = "+".join([text, *step.partners])
        cell = Cell(text, step.rows, {"date": date, "unit": unit} if step.rows else {}, step.kind, step.words)
        bars.append(Bar(max(0, step.start), max(1, step.start + 1, step.end), cell))
    return Track(label, bars)


def _legend(tracks: Sequence[Track]) -> Mapping[str, str]:
    tones = {bar.cell.tone for track in tracks for bar in track.bars}
    return {tone: MEANINGS.get(tone, "Inspection") for tone in sorted(tones)}
