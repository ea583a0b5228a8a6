"""Journeys as input for `duties`: trips between relief points, and rules to edit."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from string import Template

from planloom.core import clock, read_text, write_csv
from planloom.domains.duties.importers.journeys import Journey
from planloom.domains.duties.importers.output import counted, run_command, toml_text, write_rules
from planloom.domains.duties.reading.sheets import TRIPS
from planloom.domains.duties.timetable import DAY

# A terminal with this share of all trips' ends is taken for a base.
BUSY = 0.2


def write_duties(
    folder: Path, journeys: Sequence[Journey], bases: Sequence[str], reliefs: Sequence[str], force: bool
) -> list[str]:
    relief_points, names = {*bases, *reliefs}, Counter[str]()
    rows = [(_unique(name, names), *rest) for each in journeys for name, *rest in _pieces(each, relief_points)]
    write_csv(
        folder / "trips.csv",
        [column.name for column in TRIPS.columns if column.name not in ("days", "mode", "route", "traction")],
        rows,
    )
    notes = [f"Wrote {folder / 'trips.csv'}: {counted(len(rows), 'row')} between relief points."]
    if not bases:
        bases = _guess_bases(journeys)
        notes.append(f"Guessed the bases: {', '.join(bases)}. Trips are cut only at --base and --relief stations.")
    template = Template(read_text(Path(__file__).with_name("duties.toml.template")))
    notes += write_rules(folder, template.substitute(bases=", ".join(map(toml_text, bases))), force)
    return [*notes, f"Put your labour agreement into rules.toml, then: {run_command('duties', folder)}"]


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


def _guess_bases(journeys: Sequence[Journey]) -> list[str]:
    """The busy terminals, and then as few as give every trip a base at one of its ends."""

    def terminals(some: Sequence[Journey]) -> Counter[str]:
        return Counter(station for journey in some for station in (journey.origin, journey.destination))

    bases = [station for station, ends in terminals(journeys).most_common() if ends >= BUSY * 2 * len(journeys)]
    while journeys := [each for each in journeys if each.origin not in bases and each.destination not in bases]:
        bases.append(terminals(journeys).most_common(1)[0][0])
    return bases
