"""The roster as a head nurse reads it: staff by day, with the cover beneath."""

import functools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from planloom.core import Cell, Grid, GridRow, clock
from planloom.core.tables.selectors import WEEKDAYS
from planloom.core.words import listed
from planloom.domains.nurse.horizon import DAY
from planloom.domains.nurse.limits import Count
from planloom.domains.nurse.reading.words import paid_minutes
from planloom.domains.nurse.roster import Roster, plan_row
from planloom.domains.nurse.ward import Shift, Ward

MOST_GAPS_LISTED = 8


def staff_by_day(roster: Roster) -> list[Grid]:
    ward = roster.ward
    headings, shades = ([each(ward, day) for day in ward.horizon.days] for each in (_heading, _shade))
    people = [GridRow(person.name, _cells(roster, number)) for number, person in enumerate(ward.people)]
    totals = [GridRow(person.name, _totals(roster, number)) for number, person in enumerate(ward.people)]
    total_headings, dates = ["Team", "Skills", *_bases(ward), "Hours"], _dates(ward)
    return [
        Grid("Roster", "Staff", headings, people, "Roster", "shift", dates, shades, _legend(ward)),
        Grid("Cover", "Shift", headings, list(_cover(roster)), section="Roster", shades=shades),
        Grid("Totals", "Staff", total_headings, totals, section="Totals", subtitle=dates),
    ]


def personal_sheets(roster: Roster) -> list[Grid]:
    """A calendar for each person: weeks by weekdays, with the hours of each week."""
    ward, horizon, sheets = roster.ward, roster.ward.horizon, []
    if horizon.period == DAY:
        weeks = horizon.calendar("week")
        corner, headings = "Week from", [WEEKDAYS[horizon.weekday(day)][:3] for day in weeks[0]]
    else:
        width = DAY // horizon.period or 1
        weeks = [range(first, first + width) for first in range(0, horizon.length, width)]
        corner, headings = "From", [clock(day * horizon.period) for day in range(width)]
    marks = [(_date(ward, day), _shade(ward, day)) for day in horizon.days]
    for number, person in enumerate(ward.people):
        cells, rows = {day: _dated(cell, *marks[day]) for day, cell in enumerate(_cells(roster, number))}, []
        for week in weeks:
            days = [day for day in week if day in cells]
            hours = Cell(clock(_minutes(roster, number, days)), tone="quiet")
            rows.append(GridRow(horizon.name(days[0]), [*(cells.get(day) or Cell() for day in week), hours]))
        subtitle = ", ".join(filter(None, [_dates(ward), f"{clock(_minutes(roster, number, horizon.days))} hours"]))
        sheets.append(Grid(person.name, corner, [*headings, "Hours"], rows, subtitle=subtitle, legend=_legend(ward)))
    return sheets


def _date(ward: Ward, day: int) -> str:
    return f"{ward.horizon.moment(day):%d %b}".lstrip("0") if ward.horizon.shows_dates else ""


def _dated(cell: Cell, date: str, shade: str) -> Cell:
    detail = f"{date}, {cell.note}" if date and cell.note else date or cell.note
    return Cell(cell.text, cell.rows, cell.place, cell.tone, cell.note, detail, shade)


def _dates(ward: Ward) -> str:
    return f"{ward.horizon.labels[0]} to {ward.horizon.labels[-1]}" if ward.horizon.shows_dates else ""


def _shade(ward: Ward, day: int) -> str:
    return "holiday" if day in ward.horizon.holidays else "weekend" * (ward.horizon.weekday(day) in ward.weekend)


def _bases(ward: Ward) -> list[str]:
    return list(dict.fromkeys(shift.base for shift in ward.shifts))


def _times(shift: Shift) -> str:
    timed = [(piece.start, piece.end) for piece in shift.pieces if piece.start is not None and piece.end is not None]
    return ", ".join(f"{clock(start % DAY)}–{clock((end - 1) % DAY + 1)}" for start, end in timed)


def _legend(ward: Ward) -> dict[str, str]:
    words = {shift.base: (_times(shift), "leave" * shift.is_leave, "on call" * shift.on_call) for shift in ward.shifts}
    return {name: ", ".join(filter(None, each)) for name, each in words.items() if any(each)}


def _minutes(roster: Roster, person: int, days: Iterable[int]) -> int:
    ward, row = roster.ward, roster.shifts[person]
    if ward.horizon.zone is None:
        return sum(ward.shifts[row[day]].minutes for day in days)
    return sum(paid_minutes(ward, piece, day)[0] for day in days for piece in ward.shifts[row[day]].pieces)


def gaps(roster: Roster) -> list[str]:
    """A sentence on the shifts that lack people, if any do."""
    lacking: dict[str, int] = {}
    for count in roster.ward.limits["cover"]:
        if (lack := (count.bounds.lower or 0) - roster.total(count.who, count.days, count.measure)) > 0:
            lacking.setdefault(f"{_cover_label(count)} on {roster.ward.horizon.name(count.days[0])}", lack)
    short = [f"{place} lacks {lack}" for place, lack in lacking.items()]
    return [f"Gaps in cover: {listed(short, MOST_GAPS_LISTED, '; ')}."] if short else []


def _heading(ward: Ward, day: int) -> str:
    horizon = ward.horizon
    number = horizon.moment(day).day if horizon.shows_dates else horizon.label(day)
    return f"{WEEKDAYS[horizon.weekday(day)][:2]} {number}"


def _cells(roster: Roster, person: int) -> list[Cell]:
    return list(_drawn(roster.ward, person, tuple(roster.shifts[person]), frozenset(roster.missing.get(person, ()))))


# Plans that follow each other differ for few people.
@functools.lru_cache(maxsize=512)
def _drawn(ward: Ward, person: int, shifts: tuple[int, ...], missing: frozenset[int]) -> list[Cell]:
    notes, cells = list(map(_times, ward.shifts)), []
    for day, number in enumerate(shifts):
        shift, row = ward.shifts[number], plan_row(ward, person, day, number)
        place = {"staff": row[0], "day": row[1]}
        tone, note = shift.base if number else "quiet", notes[number]
        cells.append(Cell(place=place) if day in missing else Cell(shift.name, [row], place, tone, note))
    return cells


def _totals(roster: Roster, number: int) -> list[Cell]:
    ward, row = roster.ward, roster.shifts[number]
    worked = Counter(ward.shifts[shift].base for shift in row)
    counts, hours = [str(worked[base]) for base in _bases(ward)], clock(_minutes(roster, number, ward.horizon.days))
    return [Cell(text) for text in (ward.people[number].team, ", ".join(ward.people[number].skills), *counts, hours)]


def _cover(roster: Roster) -> Iterator[GridRow]:
    """A row for each shift, and for each team or skill that cover asks for. A missed bound shows as 2/3."""
    ward = roster.ward
    lines: dict[str, dict[int, Count]] = defaultdict(
        dict, {piece.name: {} for each in ward.shifts[1:] for piece in each.pieces}
    )
    for count in ward.limits["cover"]:
        lines[_cover_label(count)].setdefault(count.days[0], count)
    for label, counts in lines.items():
        sample = next(iter(counts.values()), None)
        who = sample.who if sample else ward.everyone
        holding = [at for at, shift in enumerate(ward.shifts) if any(piece.name == label for piece in shift.pieces)]
        measure = sample.measure if sample else ward.counting(label, holding)
        yield GridRow(label, [_total(roster.total(who, (day,), measure), counts.get(day)) for day in ward.horizon.days])


def _total(present: int, count: Count | None) -> Cell:
    if count is None or (missed := count.bounds.missed(present)) is None:
        return Cell(str(present), tone="quiet")
    side, level, _ = missed
    return Cell(f"{present}/{level}", tone="short" if present < level else "over", note=f"needs {side} {level}")


def _cover_label(count: Count) -> str:
    return f"{count.measure.name} ({count.who.name})" if count.who.name else count.measure.name
