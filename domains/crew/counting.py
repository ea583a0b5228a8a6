"""Depots that have no plan for a reason that counting shows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from planloom.core import Clause
from planloom.domains.crew.cycles import count

if TYPE_CHECKING:
    from planloom.domains.crew.problem import Depot


def impossibilities(depot: Depot) -> Iterator[Sequence[Clause]]:
    yield from _licences(depot)
    yield from _days(depot)
    yield from _runs(depot)
    yield from _nights(depot)


def _licences(depot: Depot) -> Iterator[Sequence[Clause]]:
    for licence in dict.fromkeys(duty.licence for duty in depot.duties.values() if duty.licence):
        duties = [duty for duty in depot.duties.values() if duty.licence == licence]
        holders = [group for group in depot.groups.values() if group.may_work(duties[0])]
        room = sum(group.days - group.days_off for group in holders)
        if not holders:
            yield [
                Clause("cover", f"Duty {duties[0].name} appears exactly once"),
                Clause("licence", f"No group holds the licence {licence} that {duties[0].name} needs"),
            ]
        elif len(duties) > room and len(holders) < len(depot.groups):
            yield [
                Clause("cover", f"All {len(duties)} duties that need the licence {licence} appear"),
                Clause("licence", f"The licence {licence} is held only by {', '.join(g.name for g in holders)}"),
                Clause("days_off", f"That leaves them {count(room, 'working day')}"),
            ]


def _days(depot: Depot) -> Iterator[Sequence[Clause]]:
    duties, working = len(depot.duties), sum(group.days - group.days_off for group in depot.groups.values())
    overnight = sum(duty.overnight for duty in depot.duties.values())
    days_off = Clause("days_off", f"After their days off, the groups have {count(working, 'working day')}")
    if duties > working:
        yield [Clause("cover", f"The depot's {count(duties, 'duty')} need a day each"), days_off]
    if duties + overnight < working:
        yield [
            Clause("cover", f"The depot has only {count(duties, 'duty')}, and each appears once"),
            Clause("overnight", f"Only the {overnight} that are overnight can fill a second day, as '-'"),
            days_off,
        ]


def _runs(depot: Depot) -> Iterator[Sequence[Clause]]:
    most_work, most_off = depot.settings["max_work_days"], depot.settings["max_days_off"]
    for group in depot.groups.values():
        working = group.days - group.days_off
        days_off = Clause("days_off", f"Group {group.name} has {count(group.days_off, 'day')} off in {group.days}")
        if group.days > most_work and working > most_work * group.days_off:
            yield [days_off, Clause("max_work_days", f"At most {count(most_work, 'working day')} may come in a row")]
        if group.days > most_off and group.days_off > most_off * working:
            yield [days_off, Clause("max_days_off", f"At most {count(most_off, 'OFF day')} may come in a row")]


def _nights(depot: Depot) -> Iterator[Sequence[Clause]]:
    nights = sum(duty.night for duty in depot.duties.values())
    cover = Clause("cover", f"The depot's {count(nights, 'night duty')} all appear")
    if nights > (room := sum(map(depot.most_nights, depot.groups.values()))):
        yield [cover, Clause("max_night_share", f"Together the groups may have at most {count(room, 'night duty')}")]
    if nights and not depot.settings["max_nights"]:
        yield [cover, Clause("max_nights", "No night duty is allowed")]
