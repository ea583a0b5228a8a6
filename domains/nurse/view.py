"""The roster as a head nurse reads it: staff by day, with the cover beneath."""

from collections import defaultdict
from collections.abc import Iterator

from planloom.core import Cell, Grid, GridRow, clock
from planloom.domains.nurse.horizon import WEEKDAYS
from planloom.domains.nurse.roster import Roster, plan_row
from planloom.domains.nurse.ward import Count, Ward

MOST_GAPS_LISTED = 8


def staff_by_day(roster: Roster) -> list[Grid]:
    ward = roster.ward
    headings = [_heading(ward, day) for day in ward.horizon.days]
    people = [GridRow(person.name, _cells(roster, number)) for number, person in enumerate(ward.people)]
    totals = [GridRow(person.name, _totals(roster, number)) for number, person in enumerate(ward.people)]
    labels = ward.horizon.labels
    title = f"Roster, {labels[0]} to {labels[-1]}" if ward.horizon.shows_dates else "Roster"
    total_headings = ["Team", "Skills", *ward.shift_numbers, "Hours"]
    return [
        Grid(title, "Staff", headings, people, section="Roster", fills="shift"),
        Grid("Cover", "Shift", headings, list(_cover(roster)), section="Roster"),
        Grid("Totals", "Staff", total_headings, totals, section="Totals"),
    ]


def gaps(roster: Roster) -> list[str]:
    """A sentence on the shifts that lack people, if any do."""
    short = [
        f"{_cover_label(count)} on {roster.ward.horizon.name(count.days[0])} lacks {lacking}"
        for count in roster.ward.limits["cover"]
        if (lacking := (count.bounds.lower or 0) - roster.total(count.who, count.days, count.measure)) > 0
    ]
    more = f"; and {len(short) - MOST_GAPS_LISTED} more" if len(short) > MOST_GAPS_LISTED else ""
    return [f"Gaps in cover: {'; '.join(short[:MOST_GAPS_LISTED])}{more}."] if short else []


def _heading(ward: Ward, day: int) -> str:
    horizon = ward.horizon
    number = horizon.moment(day).day if horizon.shows_dates else horizon.label(day)
    return f"{WEEKDAYS[horizon.weekday(day)][:2]} {number}"


def _cells(roster: Roster, person: int) -> list[Cell]:
    missing, cells = set(roster.missing.get(person, ())), []
    for day, number in enumerate(roster.shifts[person]):
        shift, row = roster.ward.shifts[number], plan_row(roster.ward, person, day, number)
        place = {"staff": row[0], "day": row[1]}
        note = "" if shift.start is None or shift.end is None else f"{clock(shift.start)}–{clock(shift.end)}"
        tone = shift.name if number else "quiet"
        cells.append(Cell(place=place) if day in missing else Cell(shift.name, [row], place, tone, note))
    return cells


def _totals(roster: Roster, number: int) -> list[Cell]:
    ward, row = roster.ward, roster.shifts[number]
    counts = [str(row.count(shift)) for shift in range(len(ward.shifts))]
    hours = clock(sum(ward.shifts[shift].minutes for shift in row))
    return [Cell(text) for text in (ward.people[number].team, ", ".join(ward.people[number].skills), *counts, hours)]


def _cover(roster: Roster) -> Iterator[GridRow]:
    """A row for each shift, and for each team or skill that cover asks for. A missed bound shows as 2/3."""
    ward = roster.ward
    lines: dict[str, dict[int, Count]] = defaultdict(dict, {shift.name: {} for shift in ward.shifts[1:]})
    for count in ward.limits["cover"]:
        lines[_cover_label(count)][count.days[0]] = count
    for label, counts in lines.items():
        sample = next(iter(counts.values()), None)
        who = sample.who if sample else ward.everyone
        measure = sample.measure if sample else ward.counting(label, [ward.shift_numbers[label]])
        yield GridRow(label, [_total(roster.total(who, (day,), measure), counts.get(day)) for day in ward.horizon.days])


def _total(present: int, count: Count | None) -> Cell:
    if count is None or (missed := count.bounds.missed(present)) is None:
        return Cell(str(present), tone="quiet")
    side, level, _ = missed
    return Cell(f"{present}/{level}", tone="short" if present < level else "over", note=f"needs {side} {level}")


def _cover_label(count: Count) -> str:
    return f"{count.measure.name} ({count.who.name})" if count.who.name else count.measure.name
