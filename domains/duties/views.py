"""Duties as a time line for each base, and as a list."""

from collections import defaultdict

from planloom.core import Bar, Cell, Grid, GridRow, Timeline, Track, View, clock
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.schedule import DRIVE, RIDE, Leg, Schedule, Working
from planloom.domains.duties.timetable import DAY, Trip, describe


def views(problem: Railway, schedule: Schedule) -> list[View]:
    tracks: dict[str, list[Track]] = defaultdict(list)
    for working in sorted(schedule.workings, key=lambda each: (each.duty.night, each.duty.departs)):
        # Each day of a night duty has a track, so that all share one day's clock.
        for day in dict.fromkeys(leg.offset for leg in working.legs):
            label = working.name + f", day {1 + day // DAY}" * working.duty.night
            tracks[working.duty.base].append(Track(label, [_bar(leg) for leg in working.legs if leg.offset == day]))
    timelines = [Timeline(f"Base {base}", tracks[base], "Duties") for base in sorted(tracks)]
    driven = {leg.trip for leg in schedule.legs(DRIVE)}
    if left := [_undriven(trip) for trip in problem.trips.values() if trip not in driven]:
        timelines.append(Timeline("Trips without a driver", left, "Duties"))
    headings = ["Base", "Kind", "Sign-on", "Sign-off", "On board", "Ridden", "Sleeps at"]
    return [
        *timelines,
        Grid(
            "Hours of each duty",
            "Duty",
            headings,
            [_summary(problem, each) for each in schedule.workings],
            "List of duties",
        ),
    ]


def _bar(leg: Leg) -> Bar:
    name, base, day, _, role = leg.row
    place = {"duty": name, "base": base, "day": day, "role": role}
    tone = "quiet" if role == RIDE else f"drive to {leg.trip.destination}"
    note = describe(leg.trip) + ", as a passenger" * (role == RIDE)
    return Bar(leg.trip.departs, leg.trip.arrives, Cell(leg.trip.name, [leg.row], place, tone, note))


def _undriven(trip: Trip) -> Track:
    return Track(trip.name, [Bar(trip.departs, trip.arrives, Cell(trip.name, tone="no driver", note=describe(trip)))])


def _summary(problem: Railway, working: Working) -> GridRow:
    duty, (start, end) = working.duty, problem.hours(working.duty)
    on_board = sum(trip.minutes for trip in duty.trips)
    ridden = sum(leg.trip.minutes for leg in working.legs if leg.role == RIDE)
    texts = [duty.base, "night" if duty.night else "day", *map(clock, (start, end, on_board, ridden))]
    return GridRow(working.name, [Cell(text) for text in (*texts, duty.parts[0][-1].destination * duty.night)])
