"""The arrays for plans in which links matter."""

from typing import Any

import numpy as np

from planloom.core import Task
from planloom.core.lowering.rows import records
from planloom.domains.stock.fleet import DAY, NEVER, Fleet
from planloom.domains.stock.problem import Circulation
from planloom.domains.stock.rules.inspections import rushes
from planloom.domains.stock.search import arrays
from planloom.domains.stock.search.arrays import Links, Rules
from planloom.domains.stock.search.layout import active_rules, typical_run
from planloom.domains.stock.search.sharing import WIDTH

# What a typical empty run weighs against a fault when nothing else speaks against it.
THRIFT = 0.05


def links_of(problem: Circulation, task: Task, rules: Rules) -> Links:
    fleet, active = problem.fleet, active_rules(problem, task)
    number, types = {place: at for at, place in enumerate(fleet.places)}, [unit.type for unit in fleet.units]
    members, joints = records(len(fleet.units), arrays.MEMBER), _joints(fleet)
    members.goal, members.type = [number.get(unit.end or "", -1) for unit in fleet.units], list(map(types.index, types))
    rooms, first_room = list[tuple[int, int, int, float]](), np.full(len(number), -1, np.int64)
    for place in (each for each in fleet.places if "stabling" in active and fleet.site(each).stabling < NEVER):
        first_room[number[place]] = len(rooms)
        rooms += [(fleet.site(place).stabling, active["stabling"], 0, 1.0)] * len(fleet.dates)
    for (place, _), slots in rushes(fleet).items() if "workshop" in active else ():
        held = [slot.index for slot in slots]
        joints.first_room[held] = np.where(joints.end_room[held] > 0, joints.first_room[held], len(rooms))
        rooms.append((fleet.site(place).tracks, active["workshop"], 0, 1.0))
        joints.end_room[held] = len(rooms)
    counted = np.array([each.counted for each in fleet.inspections], np.int64).reshape(-1, len(fleet.units))
    pairs = rules.pairs[:, : len(fleet.jobs)]
    # A job is wanted for a unit where it costs less than none, or than with most units.
    wanted = np.argwhere(pairs < np.maximum(0, np.median(pairs, axis=0)))[:, [1, 0, 2]]
    trial = records(1, arrays.TRIAL)
    trial.thrift = THRIFT / typical_run(fleet)
    return Links(
        _ways(fleet, number),
        joints,
        members,
        np.array(rooms, arrays.ROOM).view(np.recarray),
        first_room,
        counted,
        np.ascontiguousarray(wanted, np.int64),
        records(2 * WIDTH * (len(fleet.jobs) + 1), arrays.ENTRY),
        records(len(fleet.jobs) + 1, arrays.SHARE),
        trial,
        fleet.night,
        fleet.coupling * ("coupling" in active),
        fleet.splitting * ("coupling" in active),
        len(fleet.dates) * DAY * fleet.cyclic,
        int("coupling" in active or "couplings" in task.asked),
        int("cyclic" in active),
    )


def _ways(fleet: Fleet, number: dict[str, int]) -> Any:
    ways = records((len(number), len(number)), arrays.WAY)
    ways.minutes = 4 * NEVER * (1 - np.identity(len(number), np.int64))
    for run in fleet.empty_runs.values():
        here, there = fleet.site(run.origin), fleet.site(run.destination)
        way = (run.duration + there.turnaround, run.duration, run.distance, 1, there.stabling > here.stabling)
        ways[number[run.origin], number[run.destination]] = way
    return ways


def _joints(fleet: Fleet) -> Any:
    """Units that start at one place count as one train."""
    jobs, starts = fleet.jobs, [unit.start for unit in fleet.units]
    joints = records(len(jobs) + len(starts) + 1, arrays.JOINT)
    joints.train = [
        *(job.train[0] for job in jobs),
        *(len(jobs) + starts.index(each) for each in starts),
        len(joints) - 1,
    ]
    joints.seats[: len(jobs)] = [job.seats * job.is_coupled for job in jobs]
    joints.notice = fleet.now
    joints.notice[list(fleet.begun)] = -NEVER
    return joints
