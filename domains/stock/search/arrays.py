"""The arrays that the kernels share. Nodes are the jobs, then one start for each unit, then the end of all paths."""

import attrs

from planloom.core.bundles import Bundle
from planloom.core.kernels import Array
from planloom.core.lowering.rows import record

# The columns of `State.amounts`. First the faults, then the distance, then the tallies, which are capped in total.
BARRED, SPARE_RUN, BUSY_DAY, TOO_SHORT, TOO_FAR, OVERDUE, UNEVEN, BROKEN, OVERRUN, HURRIED, UNMATCHED = range(11)
DISTANCE, WORKED, EMPTY_KM, EMPTY_RUNS, COUPLINGS, BOOKINGS, PAIRED = range(11, 18)
FAULTS = DISTANCE
# The columns of `Rules.inspections`. EVERY_KM is 0 where distance does not count.
BOOKED, OPENS, CLOSES, LENGTH, EVERY_KM = range(5)
UNLIMITED = 2**60


@attrs.frozen(eq=False)
class Nodes(Bundle):
    """By node. `place` is where a unit stands after it, and `ending` the column for ending there. Of the `jobs`, the
    first `workings` need a unit; the others are slots, each for a `kind` of inspection."""

    origin: Array
    place: Array
    ending: Array
    departs: Array
    arrives: Array
    ready: Array
    day: Array
    distance: Array
    kind: Array
    workings: int
    jobs: int
    end: int


@attrs.frozen(eq=False)
class Rules(Bundle):
    """`barred` and `pairs` go by unit and column: the jobs, then the places at which a path can end.

    `pairs` holds what each pair adds to the tallies from PAIRED on. A fault with a `soft` weight adds to the first of
    these instead of being a fault. `accounts` has the tally of each of the ledger's accounts, or 0. `due` is the number
    of days up to each day within which a unit needs an inspection, or 0. Only days before `horizon` are planned yet.
    """

    barred: Array
    pairs: Array
    caps: Array
    soft: Array
    steepness: Array
    accounts: Array
    away: Array
    inspections: Array
    inspected_at: Array
    inspected_on: Array
    due: Array
    least_distance: Array
    most_spare: int
    most_daily: int
    most_distance: int
    least_even: int
    most_even: int
    horizon: int
    by_day: int
    by_path: int


@attrs.frozen(eq=False)
class State(Bundle):
    """`owner` is -1 for a job that has no unit. `totals` sums `amounts` over the units, and the ledger's accounts."""

    next: Array
    owner: Array
    last: Array
    amounts: Array
    totals: Array
    daily: Array


# From one place to another: `minutes` with the turnaround, and whether the unit goes `early`.
WAY = record("minutes duration distance runs early")
# A node's train has `seats` coupled units, or 0. No empty run to it leaves before `notice`. A slot takes up some rooms.
JOINT = record("train seats notice first_room end_room previous")
# `goal` is a unit's end place or -1, and `heir` the unit whose diagram it takes over. `due` is when it first misses an
# inspection, of the kind `wanting`.
MEMBER = record("goal type heir due wanting retired listed")
# A place in one night, or a workshop at one time.
ROOM = record("size soft held", real="weight")
# Where a unit goes in the best way found so far: the last node of each of two units, and the entry that led here.
ENTRY = record("first second parent at side", real="cost")
# A job of two units, with the side that holds it and the side that is given it.
SHARE = record("job held given")
# A move to try; see `sharing`. `crowded` counts the units too many in all rooms, and `thrift` is the least weight of
# empty distance.
TRIAL = record(
    "first second forced taker dropped begins opens closes keeps_slots length swapped crowded", real="stick thrift"
)


@attrs.frozen(eq=False)
class Links(Bundle):
    """For plans in which the links between jobs matter. A place's rooms, one for each day, begin at its `first_room`,
    which is -1 if it has no limit. `period` is 0 unless the plan is cyclic. Each row of `wanted` is a job, a unit, and
    the tally that the pair lowers."""

    ways: Array
    joints: Array
    members: Array
    rooms: Array
    first_room: Array
    counted: Array
    wanted: Array
    entries: Array
    shares: Array
    trial: Array
    night: int
    coupling: int
    splitting: int
    period: int
    by_train: int
    by_cycle: int
