"""Duties as a time line for each base and day, as a list, and as a card each."""

from collections import defaultdict
from collections.abc import Iterator

from planloom.core import Bar, Cell, Grid, GridRow, Timeline, Track, View, clock
from planloom.domains.duties.agreement import NO_BASE
from planloom.domains.duties.itinerary import MEAL, SPLIT, TRAVEL, Event, itinerary
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.schedule import DRIVE, RIDE, Leg, Schedule, Working
from planloom.domains.duties.timetable import Trip, describe, spell_days, time_of_day

# What a time line shows between the trips.
SHOWN = {TRAVEL: "Travel on foot or by taxi", MEAL: "Meal break", SPLIT: "Unpaid split"}


def views(problem: Railway, schedule: Schedule) -> list[View]:
    tracks: dict[tuple[tuple[int, ...], str], list[Track]] = defaultdict(list)
    for working in sorted(schedule.workings, key=lambda each: (each.duty.night, each.duty.departs)):
        # Each day of a night duty has a track, so that all share one day's clock.
        for day, events in enumerate(itinerary(problem, working), start=1):
            bars = [_bar(event) for event in events if event.leg or (event.kind in SHOWN and event.start >= 0)]
            label = working.name + f", day {day}" * working.duty.night
            tracks[working.duty.weekdays, working.duty.base].append(Track(label, bars))
    timelines = [
        Timeline(_title(base, days), own, "Duties", _dates(problem), _legend(own))
        for (days, base), own in sorted(tracks.items())
    ]
    driven = {leg.trip for leg in schedule.legs(DRIVE)}
    if left := [_undriven(trip) for trip in problem.trips.values() if trip not in driven]:
        timelines.append(Timeline("Trips without a driver", left, "Duties"))
    summaries = [(working.name, _summary(problem, working)) for working in schedule.workings]
    headings = [name for name in (summaries[0][1] if summaries else ()) if any(each[name] for _, each in summaries)]
    rows = [GridRow(duty, [Cell(each[name]) for name in headings]) for duty, each in summaries]
    return [*timelines, Grid("Hours of each duty", "Duty", headings, rows, "List of duties")]


def _title(base: str, days: tuple[int, ...]) -> str:
    return ", ".join(filter(None, ["Duties" if base == NO_BASE else f"Base {base}", spell_days(days, ", ")]))


def _dates(problem: Railway) -> str:
    week = problem.settings.get("week")
    return f"Week from {week}" if week else problem.settings.get("date") or ""


def _legend(tracks: list[Track]) -> dict[str, str]:
    tones = {bar.cell.tone for track in tracks for bar in track.bars}
    return {tone: words for tone, words in {"quiet": "Ridden as a passenger", **SHOWN}.items() if tone in tones}


def _bar(event: Event) -> Bar:
    if event.leg:
        return Bar(event.start, event.end, _leg_cell(event.leg))
    where = f"to {event.destination}" if event.kind == TRAVEL else f"at {event.origin}"
    note = f"{event.kind} {where}, {clock(event.start)} to {clock(event.end)}"
    return Bar(event.start, event.end, Cell(event.by or event.kind.lower(), tone=event.kind, note=note))


def _leg_cell(leg: Leg) -> Cell:
    name, base, day, _, role = leg.row
    place = {"duty": name, "base": base, "day": day, "role": role}
    tone = "quiet" if role == RIDE else f"drive to {leg.trip.destination}"
    return Cell(leg.trip.name, [leg.row], place, tone, describe(leg.trip) + ", as a passenger" * (role == RIDE))


def _undriven(trip: Trip) -> Track:
    return Track(trip.name, [Bar(trip.departs, trip.arrives, Cell(trip.name, tone="no driver", note=describe(trip)))])


def _summary(problem: Railway, working: Working) -> dict[str, str]:
    """Texts by heading. Those that say nothing about this duty are empty."""
    duty, shape = working.duty, problem.shape(working.duty)
    ridden = sum(leg.trip.minutes for leg in working.legs if leg.role == RIDE)
    return {
        "Days": spell_days(duty.weekdays, ", "),
        "Base": duty.base * (duty.base != NO_BASE),
        "Kind": shape.terms.name,
        "Sign-on": time_of_day(shape.start),
        "Sign-off": clock(shape.end),
        "Work": clock(shape.work),
        "Paid": clock(shape.paid) * any(terms.guaranteed for terms in problem.agreement.all_kinds),
        "On board": clock(sum(part.on_board for part in shape.parts)),
        "Ridden": clock(ridden) * problem.agreement.rides,
        "Travel": clock(shape.travel) * bool(problem.agreement.travel),
        "Sleeps at": duty.parts[0][-1].destination * duty.night,
    }


def card(problem: Railway, working: Working) -> Grid:
    """What the driver carries."""
    facts = (f"{name} {text}" for name, text in _summary(problem, working).items() if text and text != "0:00")
    subtitle = " · ".join(filter(None, [_dates(problem), *facts]))
    headings = ["From", "Begins", "Ends", "To", "Trip", "Train"]
    return Grid(f"Duty {working.name}", "", headings, list(_lines(problem, working)), "Duty cards", subtitle=subtitle)


def _lines(problem: Railway, working: Working) -> Iterator[GridRow]:
    for day, events in enumerate(itinerary(problem, working)):
        if day:
            yield GridRow("Sleep", [Cell(text, tone="quiet") for text in (events[0].origin, *[""] * 5)])
        for event in events:
            moves, trip = event.leg or event.kind == TRAVEL, event.leg.trip if event.leg else None
            texts = event.origin, time_of_day(event.start), clock(event.end), event.destination if moves else ""
            names = (trip.name, trip.train) if trip else (event.by, "")
            yield GridRow(event.kind, [Cell(text, tone="quiet" * (event.kind != "Drive")) for text in (*texts, *names)])
