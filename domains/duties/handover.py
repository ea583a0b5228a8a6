"""What a rotation needs to know about each duty. It travels in result.json to `plan import duties`."""

from collections.abc import Iterable

import attrs
from attrs.validators import instance_of

from planloom.domains.duties.railway import Railway
from planloom.domains.duties.schedule import RIDE, Working
from planloom.domains.duties.timetable import DAY

NIGHT_FROM, NIGHT_UNTIL = 22 * 60, 5 * 60


def _names(trips: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(str, trips))


@attrs.frozen
class Handover:
    """Times are minutes after the midnight before sign-on. The sleep of a night duty is not work."""

    duty: str = attrs.field(validator=instance_of(str))
    base: str = attrs.field(validator=instance_of(str))
    start: int = attrs.field(validator=instance_of(int))
    end: int = attrs.field(validator=instance_of(int))
    work_minutes: int = attrs.field(validator=instance_of(int))
    night_minutes: int = attrs.field(validator=instance_of(int))
    km: float = attrs.field(converter=float)
    deadhead_km: float = attrs.field(converter=float)
    trips: tuple[str, ...] = attrs.field(converter=_names)


def hand_over(problem: Railway, working: Working) -> Handover:
    duty, (start, end) = working.duty, problem.hours(working.duty)
    awake = (
        [(start, duty.parts[0][-1].arrives), (duty.parts[-1][0].departs + DAY, end)] if duty.night else [(start, end)]
    )
    nights = [(midnight - DAY + NIGHT_FROM, midnight + NIGHT_UNTIL) for midnight in range(0, end + DAY, DAY)]
    shift = start // DAY * DAY
    return Handover(
        working.name,
        duty.base,
        start - shift,
        end - shift,
        sum(until - since for since, until in awake),
        sum(max(0, min(until, dawn) - max(since, dusk)) for since, until in awake for dusk, dawn in nights),
        round(sum(leg.trip.km for leg in working.legs if leg.role != RIDE), 1),
        round(sum(leg.trip.km for leg in working.legs if leg.role == RIDE), 1),
        tuple(trip.name for trip in duty.trips),
    )
