"""Everyday acts: a unit fails, and an inspection is fixed or ruled out."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from planloom.core import TIME, Act, ActField, Effect, InputError, Plan, clock
from planloom.domains.stock.fleet import DAY, NEVER, Fleet, Restriction, Unit, Working
from planloom.domains.stock.schedule import Path, Schedule

UNIT, DATE = ActField("unit", "Unit", column="unit"), ActField("date", "Date", column="date")


def acts_of(fleet: Fleet) -> Sequence[Act]:
    return [Failed(fleet), *([Inspect(fleet, True), Inspect(fleet, False)] if fleet.inspections else [])]


class Failed(Act):
    """What has left before the failure stays. If the unit fails on its way, the rest of that operation becomes one of
    its own, from the place of the failure."""

    name = "failed"
    label = "A unit has failed"

    def __init__(self, fleet: Fleet) -> None:
        self.fields = (
            UNIT,
            DATE,
            ActField("time", "Time of the failure", TIME, optional=True),
            ActField("place", "Where it stopped, if on its way", values=fleet.places, optional=True),
            ActField("resumes", "When its train goes on from there", TIME, optional=True),
            ActField("until", "Last date out of service", column="date", optional=True),
        )

    def effect(self, problem: Any, given: Mapping[str, Any], old: Plan) -> Effect:
        fleet: Fleet = problem.fleet
        unit, day, until = fleet.unit_named[given["unit"]], fleet.dates.index(given["date"]), given["until"]
        now, back = day * DAY + (given["time"] or 0), fleet.dates.index(until) + 1 if until else len(fleet.dates)
        if back <= day:
            raise InputError(f"until {until} comes before the date {given['date']}; swap the two")
        words = f"{unit.name} failed on {fleet.moment(now)}" + f" at {given['place']}" * bool(given["place"])
        words += f", and is out of service until {until}" if until else ", and runs nothing more"
        schedule = Schedule(fleet, old)
        train = next((each for each in schedule.paths[unit.index].workings if each.departs < now < each.arrives), None)
        if train and given["place"]:
            resumes = _relief(schedule, unit, train, given["place"], now)
            resumes = resumes if given["resumes"] is None else day * DAY + given["resumes"]
            if not now <= resumes < train.arrives:
                last = f"its arrival on {fleet.moment(train.arrives)}"
                raise InputError(f"resumes {clock(given['resumes'])}: give a time between the failure and {last}")
            fleet = _broken_off(fleet, train, given["place"], now, resumes)
            words += f"; {train.operation} goes on from there at {train.clock(resumes)}"
        elif given["resumes"] is not None:
            raise InputError(f"resumes needs a place, and an operation that {unit.name} is running then; leave it out")
        elif until and given["place"] and given["place"] != (place := _place_at(schedule.paths[unit.index], now)):
            raise InputError(f"the plan has {unit.name} at {place} then, and it comes back there; leave out the place")
        past = _past(Schedule(fleet, old), unit, now)
        begun = {job.index: holder.index for job, holder in past}
        fleet = _without(attrs.evolve(fleet, now=now, begun=begun), unit, day, back)
        dates = fleet.dates[day + 1 : back]
        later = {each.operation for each in fleet.trains if each.day == day and each.departs >= now}
        forbidden = [{"unit": unit.name, "date": dates}, {"unit": unit.name, "date": given["date"], "operation": later}]
        return Effect(words, (), forbidden, [job.row(holder) for job, holder in past], problem.with_fleet(fleet))


def _place_at(path: Path, time: int) -> str:
    return next(each.stand.place for each in path.links if time <= each.stand.end)


def _past(schedule: Schedule, failed: Unit, now: int) -> list[tuple[Working, Unit]]:
    """The jobs that have begun, and those for which another unit has already set off empty."""
    return [
        (each.after, path.unit)
        for path in schedule.paths
        for each in path.links
        if each.after and (each.after.departs if path.unit is failed else each.leaves) < now
    ]


def _relief(schedule: Schedule, failed: Unit, train: Working, place: str, now: int) -> int:
    """The first time at which another unit can be ready at the place: one that is not needed before the train arrives,
    if there is any."""
    fleet, offers = schedule.fleet, [(2, now)]
    for path in schedule.paths:
        if path.unit is failed or train.day in path.unit.away or not fleet.of_types(train.types) & path.unit.bit:
            continue
        for each in (link for link in path.links if link.leaves >= now):
            here, ready = (each.before.destination, each.before.ready) if each.before else (path.unit.start, -NEVER)
            run = fleet.empty_runs.get((here, place))
            ready = max(ready, now) + (run.duration + fleet.site(place).turnaround if run else 0)
            if (run or here == place) and ready < train.arrives and ready <= each.leaves:
                offers.append((each.leaves < train.arrives, ready))
    return min(offers)[1]


def _broken_off(fleet: Fleet, train: Working, place: str, now: int, resumes: int) -> Fleet:
    """The distance is shared out by the time."""
    done, name = (
        train.distance * (now - train.departs) // (train.arrives - train.departs),
        f"{train.operation} from {place}",
    )
    if (train.date, name) in fleet.working_named:
        raise InputError(f"{name} is already an operation on {train.date}; leave out the place")
    cut = {
        job: attrs.evolve(job, destination=place, arrives=now, ready=now, distance=done)
        for job in map(fleet.jobs.__getitem__, train.train)
    }
    rest = [
        attrs.evolve(job, operation=name, origin=place, departs=resumes, distance=job.distance - done) for job in cut
    ]
    ordered = [*sorted([*fleet.workings, *rest], key=lambda job: job.departs), *fleet.slots]
    index = {job: at for at, job in enumerate(ordered)}
    jobs = [attrs.evolve(cut.get(job, job), index=at) for job, at in index.items()]

    def renumbered(restriction: Restriction) -> Restriction:
        own = [index[fleet.jobs[at]] for at in restriction.workings]
        own += [index[job] for job in rest] if not restriction.fixed and train.index in restriction.workings else []
        return attrs.evolve(restriction, workings=tuple(own))

    count = len(fleet.workings) + len(rest)
    restrictions = list(map(renumbered, fleet.restrictions))
    return attrs.evolve(fleet, workings=jobs[:count], slots=jobs[count:], restrictions=restrictions)


def _without(fleet: Fleet, unit: Unit, day: int, back: int) -> Fleet:
    """The failure waives what the unit can no longer do, and no slot of the past can be taken now."""
    gone = back == len(fleet.dates)
    failed = attrs.evolve(unit, away=unit.away.union(range(day, back)), failed=True, end=None if gone else unit.end)
    units = [failed if each is unit else each for each in fleet.units]
    restrictions = []
    for each in fleet.restrictions:
        if each.unit is unit and each.fixed:
            kept = (at for at in each.workings if fleet.jobs[at].departs < fleet.now or fleet.jobs[at].day >= back)
            each = attrs.evolve(each, workings=tuple(kept))
        restrictions.append(attrs.evolve(each, unit=units[each.unit.index]))
    if over := tuple(each.index for each in fleet.slots if each.departs < fleet.now and each.index not in fleet.begun):
        restrictions += [Restriction(each, over, False, f"{each.name} takes no slot that is past") for each in units]
    return attrs.evolve(fleet, units=units, restrictions=restrictions, cyclic=fleet.cyclic and not gone)


class Inspect(Act):
    """Works alike for inspections that are booked and for those that follow from the plan."""

    def __init__(self, fleet: Fleet, wanted: bool) -> None:
        self._wanted = wanted
        self.name, self.label = (
            ("inspect", "Fix an inspection") if wanted else ("no-inspection", "Rule out an inspection")
        )
        names = [each.name for each in fleet.inspections]
        self.fields = (UNIT, DATE, ActField("inspection", "Inspection", values=names, optional=len(names) == 1))

    def effect(self, problem: Any, given: Mapping[str, Any], old: Plan) -> Effect:
        fleet: Fleet = problem.fleet
        inspection = next(each for each in fleet.inspections if given["inspection"] in (None, each.name))
        unit, date = fleet.unit_named[given["unit"]], given["date"]
        words = f"{unit.name} has {'its' if self._wanted else 'no'} {inspection.name} on {date}"
        if self._wanted and fleet.dates.index(date) not in inspection.days:
            raise InputError(f"{inspection.name} is not done on {date}; choose a date of one of its patterns")
        if inspection.booked:
            slots = {slot.operation for slot in fleet.slots if slot.inspection == inspection.name}
            rows = [{"unit": unit.name, "date": date, "operation": slots}]
            return Effect(words, required=rows) if self._wanted else Effect(words, forbidden=rows)
        pair = {(unit.index, fleet.dates.index(date))}
        if self._wanted:
            changed = attrs.evolve(inspection, pinned=inspection.pinned | pair)
        else:
            changed = attrs.evolve(inspection, barred=inspection.barred | pair)
        inspections = [changed if each is inspection else each for each in fleet.inspections]
        return Effect(words, problem=problem.with_fleet(attrs.evolve(fleet, inspections=inspections)))
