"""What happens to duties in use: a trip is cancelled, or runs late."""

from collections.abc import Mapping
from typing import Any

import attrs

from planloom.core import TIME, Act, ActField, Effect, InputError, Plan, clock
from planloom.domains.duties.railway import Railway
from planloom.domains.duties.timetable import DAY, Trip

TRIP = ActField("trip", "Trip", column="trip")


class Cancel(Act):
    name = "cancel"
    label = "A trip is cancelled"
    fields = (TRIP,)

    def effect(self, problem: Railway, given: Mapping[str, Any], old: Plan) -> Effect:
        trips = [trip for name, trip in problem.trips.items() if name != given["trip"]]
        return Effect(f"Trip {given['trip']} is cancelled", forbidden=[given], problem=problem.with_trips(trips))


class Delay(Act):
    name = "delay"
    label = "A trip runs late"
    fields = (TRIP, ActField("by", "Later by", TIME))

    def effect(self, problem: Railway, given: Mapping[str, Any], old: Plan) -> Effect:
        name, minutes = given["trip"], given["by"]
        if name not in problem.trips:
            raise InputError(f"trip {name} is cancelled; take that back first")
        if minutes >= DAY:
            raise InputError(f"by '{clock(minutes)}': expected less than 24:00; cancel the trip instead")

        def late(trip: Trip) -> Trip:
            return attrs.evolve(trip, departs=trip.departs + minutes, arrives=trip.arrives + minutes)

        trips = [late(trip) if trip.name == name else trip for trip in problem.trips.values()]
        return Effect(f"Trip {name} runs {clock(minutes)} late", problem=problem.with_trips(trips))
