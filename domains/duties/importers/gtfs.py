"""`plan import gtfs`: a feed's trips as input for `duties` or `stock`."""

from planloom.core import InputError, one_of, require_writable
from planloom.core.storage.folders import require_vacant
from planloom.core.words import plural
from planloom.domains.duties.importers.selection import Request, option, select
from planloom.domains.duties.importers.stock import write_stock
from planloom.domains.duties.importers.trips import TABLES, write_duties


def convert(request: Request, purpose: str = "duties") -> list[str]:
    """Write the input folder, and return what to tell the user."""
    for_stock = option("--for", purpose, one_of("duties", "stock")) == "stock"
    if for_stock and (request.bases or request.reliefs):
        raise InputError("--base and --relief are for duties; leave them out with --for stock")
    if not for_stock and request.days > 1:
        raise InputError(
            "--days is for stock; duties are planned for one day that repeats, so leave it out or give --week"
        )
    require_writable(request.out)
    if request.feed.resolve() == request.out.resolve():
        raise InputError(f"--out {request.out}: is the feed itself; choose another folder")
    require_vacant(request.out, () if for_stock else TABLES, request.force)
    selection = select(request)
    dates = [date for date in selection.services if request.week or date == min(selection.services)]
    found = [", ".join(f"{plural(len(selection.on(date)), 'trip')} on {date:%A} {date}" for date in dates) + "."]
    if selection.joined:
        one, other = next(iter(selection.joined.items()))
        count = plural(len(selection.joined), "terminal")
        found.append(f"Joined {count} to others within a short walk, such as {one} to {other}.")
    if for_stock:
        return [*found, *write_stock(request, selection)]
    served = dict.fromkeys(call.station for journey in selection.journeys for call in journey.calls)
    bases, reliefs = (
        list(dict.fromkeys(station for text in texts for station in selection.stations.find(text, served, flag)))
        for flag, texts in (("--base", request.bases), ("--relief", request.reliefs))
    )
    return [*found, *write_duties(request, selection, bases, reliefs)]
