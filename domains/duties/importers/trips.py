"""Journeys as input for `duties`: trips between relief points, travel, and rules to edit."""

import tempfile
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from string import Template

from planloom.core import InputError, clock, importing, load, noticing, read_text, write_csv, write_text
from planloom.core.words import listed, plural
from planloom.domains.duties.importers import guesses
from planloom.domains.duties.importers.journeys import Journey
from planloom.domains.duties.importers.output import run_command, toml_text, write_rules
from planloom.domains.duties.importers.selection import Request, Selection
from planloom.domains.duties.timetable import DAY, spell_days

HEADER = (
    *("trip", "train", "from", "departs", "to", "arrives", "km", "service_id", "trip_id", "from_stop_id", "to_stop_id"),
    *("mid_trip", "days", "mode", "route", "note"),
)
TABLES = ("trips.csv", "travel.csv")
GUESSED = "guessed"
MOST_NAMED = 12


def write_duties(request: Request, selection: Selection, bases: Sequence[str], reliefs: Sequence[str]) -> list[str]:
    notes, journeys, given = [], selection.journeys, [*bases, *reliefs]
    if not bases:
        bases = selection.depots or guesses.guess_bases(journeys, selection.stations)
        found = "The feed's depots are the bases" if selection.depots else "Guessed the bases"
        notes.append(
            f"{found}: {listed(bases, MOST_NAMED)}. Name your own with --base; trips are cut at those and at --relief."
        )
    if added := guesses.guess_reliefs(journeys, given):
        notes.append(f"Guessed relief points on trips that are too long for one stretch: {listed(added, MOST_NAMED)}.")
    empty = guesses.guess_empty_runs(selection)
    if empty:
        notes.append(f"Guessed {plural(len(empty), 'empty run')} where a block goes on from another station.")
    rows = list(_rows(request, selection, empty, {*given, *added}))
    modes = sorted({selection.modes.get(journey.route_id, "") for journey in journeys})
    if len(modes) > 1:
        notes.append(f"No duty mixes the modes {listed(modes, MOST_NAMED)}. Choose among them with --mode.")
    # Only railways lodge their crews, and only where no taxi is needed.
    nights = modes == ["rail"] and not request.week
    with importing(request.out, request.feed, request.force, TABLES) as scratch:
        write_csv(scratch / "trips.csv", HEADER, rows)
        if not _all_reachable(rows, _rules(request, selection, bases, nights)):
            nights, ways = False, guesses.guess_travel(selection, bases)
            travel = [(base, place, clock(minutes), by, GUESSED) for base, place, minutes, by in ways]
            write_csv(scratch / "travel.csv", ["from", "to", "duration", "by", "note"], travel)
            notes.append(
                f"Guessed {plural(len(ways), 'way')} on foot or by taxi from straight distances, since crews cannot "
                "reach every trip by riding others. Put the real times into travel.csv."
            )
        notes += write_rules(request.out, _rules(request, selection, bases, nights), request.force, scratch)
    return [
        f"Wrote {request.out / 'trips.csv'}: {plural(len(rows), 'row')} between relief points.",
        *notes,
        f"Put your labour agreement into rules.toml, then: {run_command('duties', request.out)}",
    ]


def _rules(request: Request, selection: Selection, bases: Sequence[str], nights: bool) -> str:
    template = Template(read_text(Path(__file__).with_name("duties.toml.template")))
    period = f'{"week" if request.week else "date"} = "{min(selection.services)}"'
    return template.substitute(bases=", ".join(map(toml_text, bases)), period=period, night="" if nights else "# ")


def _all_reachable(rows: Sequence[Sequence[str]], rules: str) -> bool:
    from planloom.domains.duties.search.obstacles import covers_easily

    with tempfile.TemporaryDirectory() as folder, noticing():
        write_csv(Path(folder, "trips.csv"), HEADER, rows)
        write_text(Path(folder, "rules.toml"), rules)
        try:
            return covers_easily(load("duties", folder))
        except InputError:  # such as a base that only travel leads to
            return False


def _rows(
    request: Request, selection: Selection, empty: dict[Journey, list[int]], relief_points: Collection[str]
) -> Iterator[Sequence[str]]:
    weekdays = {
        service: [date.weekday() for date, running in selection.services.items() if service in running]
        for service in {journey.service_id for journey in selection.journeys}
    }
    names = Counter[str]()
    for journey in sorted([*selection.journeys, *empty], key=lambda journey: journey.start):
        days = spell_days(weekdays[journey.service_id] if journey.trip_id else empty[journey]) if request.week else ""
        labels = days, selection.modes.get(journey.route_id, ""), selection.routes.get(journey.route_id, "")
        for name, *rest in _pieces(journey, relief_points):
            yield _unique(name, names), *rest, *labels, "" if journey.trip_id else f"{GUESSED} empty run"


def _pieces(journey: Journey, relief_points: Collection[str]) -> Iterator[tuple[str, ...]]:
    calls, cuts, leaves = journey.calls, [0], journey.departs
    for position, call in enumerate(calls[1:-1], start=1):
        # A piece has to take a minute.
        lasts = leaves < journey.minute(call.arrives) and journey.minute(call.departs) < journey.arrives
        if call.station in relief_points and lasts:
            cuts.append(position)
            leaves = journey.minute(call.departs)
    for number, (start, end) in enumerate(zip(cuts, [*cuts[1:], len(calls) - 1], strict=True), start=1):
        first, last, ends_early = calls[start], calls[end], number < len(cuts)
        departs = journey.minute(first.departs)
        arrives = journey.minute(last.arrives) if ends_early else journey.arrives
        # Every trip runs every day, so one in the third day of a long run can count as in the second.
        shift = max(0, departs // DAY - 1) * DAY
        yield (
            journey.name + f"_{number}" * (len(cuts) > 1),
            journey.block or journey.name,
            *(first.station, clock(departs - shift), last.station, clock(arrives - shift)),
            f"{last.km - first.km:.1f}",
            *(journey.service_id, journey.trip_id, first.stop_id, last.stop_id),
            "|".join(["from"] * bool(start) + ["to"] * ends_early),
        )


def _unique(name: str, taken: Counter[str]) -> str:
    taken[name] += 1
    return name if taken[name] == 1 else _unique(f"{name}_{taken[name]}", taken)
