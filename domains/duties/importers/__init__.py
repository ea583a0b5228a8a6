"""The commands `plan import gtfs`, `plan import bus` and `plan import duties`."""

from pathlib import Path
from typing import Annotated

import typer

Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write.")]
Force = Annotated[bool, typer.Option("--force", help="Replace the tables and rules that are there, keeping a copy.")]


def import_gtfs(
    feed: Annotated[Path, typer.Argument(metavar="FEED", help="A GTFS zip file, or a folder of its tables.")],
    out: Out,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The service day to plan.")] = None,
    routes: Annotated[
        list[str] | None,
        typer.Option("--route", metavar="ROUTE", help="A route's id or name; all if none. Repeatable."),
    ] = None,
    bases: Annotated[
        list[str] | None,
        typer.Option("--base", metavar="STATION", help="Where duties begin and end; guessed if none. Repeatable."),
    ] = None,
    reliefs: Annotated[
        list[str] | None,
        typer.Option("--relief", metavar="STATION", help="Where else crews can change on the way. Repeatable."),
    ] = None,
    purpose: Annotated[str, typer.Option("--for", metavar="duties|stock", help="The domain to write for.")] = "duties",
    days: Annotated[int, typer.Option(metavar="N", min=1, max=366, help="For stock: how many dates to plan.")] = 1,
    turnaround: Annotated[
        str, typer.Option(metavar="H:MM", help="For stock: the least time between a unit's trips.")
    ] = "0:05",
    force: Force = False,
    week: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The first of seven days to plan.")] = None,
    modes: Annotated[
        list[str] | None,
        typer.Option("--mode", metavar="MODE", help="Such as rail, metro, tram or bus; all if none. Repeatable."),
    ] = None,
) -> None:
    """Turn a day or a week of a GTFS timetable into input for duties or stock."""
    from planloom.domains.duties.importers import gtfs, selection

    request = selection.Request(
        feed, out, date, routes or (), bases or (), reliefs or (), days, turnaround, force, week, modes or ()
    )
    print(*gtfs.convert(request, purpose), sep="\n")


def import_bus(
    source: Annotated[Path, typer.Argument(metavar="FILE", help="A .json file of the bus driver benchmark.")],
    out: Out,
    force: Force = False,
) -> None:
    """Turn a bus driver benchmark file into the tables and rules of duties."""
    from planloom.domains.duties.importers import bus

    print(*bus.convert(source, out, force), sep="\n")


def import_duties(
    result: Annotated[Path, typer.Argument(metavar="RESULT_DIR", help="What `plan run --domain duties` wrote.")],
    out: Out,
    force: Force = False,
    weekly: Annotated[bool, typer.Option("--weekly", help="Write weekly links, even from one day's duties.")] = False,
) -> None:
    """Turn planned duties into crew input: weekly links from a week's duties, or else a rotation for each base."""
    from planloom.domains.duties.importers import crew

    print(*crew.convert(result, out, force, weekly), sep="\n")
