"""A pool of duties as variables. No model can hold every duty, so this one holds those near a plan."""

import random
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from planloom.core import Codes, Encoding, Literal, Model, Plan, Row, Var
from planloom.domains.duties.schedule import DRIVE, PLAN_COLUMNS, RIDE, Duty, arrange
from planloom.domains.duties.timetable import Trip

UNUSED = -1


class PoolModel(Encoding):
    """Each slot is a name that takes one of its duties, or none. Each trip then has a driver among those who could be
    on board, and the others on board ride.

    `options` has the name, the duty and "it is in the plan" for all duties of the pool. `drivers` has, for each trip,
    whether each slot drives it, and `rides` whether a slot rides a trip. `legs` has each possible row of the
    plan, and whether the plan holds it.
    """

    exhaustive = False

    def __init__(self, model: Model, trips: Mapping[str, Trip], slots: Iterable[tuple[str, Sequence[Duty]]]) -> None:
        super().__init__(model)
        self.options: list[tuple[str, Duty, Literal]] = []
        self.drivers: dict[str, list[Literal]] = {name: [] for name in trips}
        self.rides: list[tuple[Trip, Literal]] = []
        self.legs: list[tuple[Row, Literal]] = []
        self._trips = trips
        self._slots: dict[Var, tuple[str, Sequence[Duty]]] = {}
        self._driver: dict[Trip, tuple[Var, list[Row]]] = {}
        aboard: dict[Trip, dict[Row, Literal]] = defaultdict(dict)
        for name, duties in slots:
            slot = model.int_var(UNUSED, len(duties) - 1, name)
            self._slots[slot] = name, duties
            holding = defaultdict(list)
            for number, duty in enumerate(duties):
                self.options.append((name, duty, slot == number))
                for day, trip in duty.days():
                    holding[duty.base, day, trip].append(number)
            for (base, day, trip), numbers in holding.items():
                aboard[trip][name, base, day, trip.name] = slot.among(numbers)
        for trip, crews in aboard.items():
            self._add_roles(trip, crews)

    def _add_roles(self, trip: Trip, crews: Mapping[Row, Literal]) -> None:
        driver = self.model.int_var(0, len(crews) - 1, f"driver of {trip.name}")
        self._driver[trip] = driver, list(crews)
        for number, (crew, on_board) in enumerate(crews.items()):
            drives, rides = (self.model.all_of([on_board, role]) for role in (driver == number, driver != number))
            self.bind(drives.variable, 1, (*crew, DRIVE))
            self.bind(rides.variable, 1, (*crew, RIDE))
            self.legs += [((*crew, DRIVE), drives), ((*crew, RIDE), rides)]
            self.drivers[trip.name].append(drives)
            self.rides.append((trip, rides))

    def assign(self, rows: Iterable[Row]) -> dict[Var, int]:
        plan = Plan(tuple(column.name for column in PLAN_COLUMNS), tuple(rows))
        planned, held = {(each.name, each.duty) for each in arrange(plan, self._trips).workings}, set(plan.rows)
        assigned = {
            slot: next((number for number, duty in enumerate(duties) if (name, duty) in planned), UNUSED)
            for slot, (name, duties) in self._slots.items()
        }
        for driver, crews in self._driver.values():
            if driving := [number for number, crew in enumerate(crews) if (*crew, DRIVE) in held]:
                assigned[driver] = driving[0]
        return assigned

    def neighbourhood(self, codes: Codes, size: int, rng: random.Random) -> Sequence[Var] | None:
        """A few duties of the plan, the unused slots that could take their trips, and all their drivers."""
        used = {slot: duties[code] for slot, (_, duties) in self._slots.items() if (code := slot.value(codes)) >= 0}
        released = rng.sample(list(used), min(len(used), 2 + size // 10))
        trips = dict.fromkeys(trip for slot in released for trip in used[slot].trips)
        spare = [
            slot
            for slot, (_, duties) in self._slots.items()
            if slot not in used
            and any(2 * sum(trip in trips for trip in duty.trips) > len(duty.trips) for duty in duties)
        ]
        return [*released, *spare, *(self._driver[trip][0] for trip in trips)] or None
