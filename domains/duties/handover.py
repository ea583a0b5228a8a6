"""What a rotation needs to know about each duty. It travels in result.json to `plan import duties`."""

from collections.abc import Iterable

import attrs
from attrs.validators import deep_iterable, in_, instance_of

from planloom.domains.duties.railway import Railway
from planloom.domains.duties.schedule import RIDE, Working
from planloom.domains.duties.timetable import DAY, EVERY_DAY, day_after

NIGHT_FROM, NIGHT_UNTIL = 22 * 60, 5 * 60


def _names(trips: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(str, trips))


def _days(weekdays: Iterable[int]) -> tuple[int, ...]:
    return tuple(weekdays)


@attrs.frozen
class Handover:
    """Times are minutes after the midnight before sign-on, and `days` are the weekdays of that, from 0 for Monday.
    Sleep, splits and unpaid breaks are not work."""

    duty: str = attrs.field(validator=instance_of(str))
    base: str = attrs.field(validator=instance_of(str))
    start: int = attrs.field(validator=instance_of(int))
    end: int = attrs.field(validator=instance_of(int))
    work_minutes: int = attrs.field(validator=instance_of(int))
    night_minutes: int = attrs.field(validator=instance_of(int))
    km: float = attrs.field(converter=float)
    deadhead_km: float = attrs.field(converter=float)
    trips: tuple[str, ...] = attrs.field(converter=_names)
    days: tuple[int, ...] = attrs.field(default=EVERY_DAY, converter=_days, validator=deep_iterable(in_(EVERY_DAY)))
    kind: str = attrs.field(default="day", validator=instance_of(str))


def hand_over(problem: Railway, working: Working) -> Handover:
    duty, shape, awake = working.duty, problem.shape(working.duty), list[tuple[int, int]]()
    for day, part in enumerate(shape.parts):
        splits = [time for wait in part.waits if wait.split for time in (wait.since, wait.since + wait.idle)]
        times = [time + day * DAY for time in (part.start, *splits, part.end)]
        awake += zip(times[::2], times[1::2], strict=True)
    nights = [(midnight - DAY + NIGHT_FROM, midnight + NIGHT_UNTIL) for midnight in range(0, shape.end + DAY, DAY)]
    later = shape.start // DAY
    return Handover(
        working.name,
        duty.base,
        shape.start - later * DAY,
        shape.end - later * DAY,
        shape.work,
        sum(max(0, min(until, dawn) - max(since, dusk)) for since, until in awake for dusk, dawn in nights),
        round(sum(leg.trip.km for leg in working.legs if leg.role != RIDE), 1),
        round(sum(leg.trip.km for leg in working.legs if leg.role == RIDE), 1),
        tuple(trip.name for trip in duty.trips),
        day_after(duty.weekdays, later),
        shape.terms.name,
    )
