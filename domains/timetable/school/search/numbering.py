"""The numbers of a school's events, pieces, seats, rows and possible bookings (*options*), and their arrays."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from planloom.core.kernels import Array
from planloom.domains.timetable.school.choices import Choices
from planloom.domains.timetable.school.frame import Frame
from planloom.domains.timetable.school.search.network import NONE, PLENTY, listed, records
from planloom.domains.timetable.school.week import ROOM, UNPLACED, Event, Resource, Subject, Track, taken

MOST_KINDS = 30
# A swap that follows the classes follows their pupils too.
FOLLOWED_AS = {"subgroup": "class", "student": "class"}


class Numbering:
    """`lengths` are those of each event's pieces, `candidates` those that are open to each of its roles."""

    def __init__(self, school: Frame, choices: Choices) -> None:
        self.school, self.choices, self.periods = school, choices, len(school.periods)
        self.events = {event: number for number, event in enumerate(school.events.values())}
        self.cuts = {event: choices.cut(event) for event in self.events}
        self.lengths = {event: cut or [1] * event.duration for event, cut in self.cuts.items()}
        sizes = (max(self.booking_lengths(event)) * (self.periods + 1) for event in self.events)
        *firsts, self.option_count = accumulate(sizes, initial=0)
        self.first_options = dict(zip(self.events, firsts, strict=True))
        self.candidates = {
            event: {
                role: choices.candidates(event, role) or list(each) for role, each in event.choices.items() if any(each)
            }
            for event in self.events
        }
        roles = [(event, role, len(each)) for event, own in self.candidates.items() for role, each in own.items()]
        *firsts, self.candidate_count = accumulate((size for *_, size in roles), initial=0)
        self.first_candidates = {(event, role): first for (event, role, _), first in zip(roles, firsts, strict=True)}
        self.rows: dict[Subject, int] = {}
        self.members: list[tuple[int, int, int]] = []
        self._row_members: list[tuple[int, int]] = []
        self._listed: dict[tuple[Event, ...], tuple[int, int]] = {}
        # The rows of each event, and of each candidate.
        self._uses: dict[Event | int, list[int]] = defaultdict(list)
        self._own_tracks: dict[Event, Track] = {}

    def booking_lengths(self, event: Event) -> Iterable[int]:
        return dict.fromkeys(self.cuts[event] or range(1, event.duration + 1))

    def option(self, event: Event, length: int, start: int = 0) -> int:
        return self.first_options[event] + (length - 1) * (self.periods + 1) + start + 1

    def row(self, subject: Subject | Event) -> int:
        """A subject has a row from when it is first asked for. That of an event shows when it runs."""
        if isinstance(subject, Event):
            subject = self._own_tracks.setdefault(subject, Track(subject.name, [subject]))
        if subject not in self.rows:
            self.rows[subject], first = len(self.rows), len(self.members)
            resource = subject.resource if isinstance(subject, Track) else subject
            for event in self.school.events_of(subject):
                self._enter(event, resource, self.rows[subject])
            self._row_members.append((first, len(self.members)))
        return self.rows[subject]

    def _enter(self, event: Event, resource: Resource | None, row: int) -> None:
        if resource is None or resource in event.resources:
            self._uses[event].append(row)
            self.members.append((self.events[event], NONE, NONE))
            return
        for place, (role, candidates) in enumerate(self.candidates[event].items()):
            for number, each in enumerate(candidates, self.first_candidates[event, role]):
                if each is resource or (each is not None and resource in each.parts):
                    self._uses[event if len(candidates) == 1 else number].append(row)
                    self.members.append((self.events[event], place, number))

    def members_of(self, owner: Subject | Sequence[Event]) -> tuple[int, int]:
        if isinstance(owner, Resource | Track):
            return self._row_members[self.row(owner)]
        if (events := tuple(owner)) not in self._listed:
            self._listed[events] = len(self.members), len(self.members) + len(events)
            self.members += [(self.events[event], NONE, NONE) for event in events]
        return self._listed[events]

    def holders(self, events: Sequence[Event], role: str, resource: Resource | None) -> tuple[int, int]:
        first = len(self.members)
        for event in events:
            if resource in (candidates := self.candidates[event].get(role, [])):
                number = self.first_candidates[event, role] + candidates.index(resource)
                self.members.append((self.events[event], list(self.candidates[event]).index(role), number))
        return first, len(self.members)

    def options(self) -> Array:
        is_open, lands = list[int](), list[int]()
        for event, cut in self.cuts.items():
            for length in dict.fromkeys(cut or event.lengths):
                starts, first = self.choices.starts(event, length), self.option(event, length)
                is_open += (own := [first + start for start in starts])
                if cut:
                    lands += [*own, first + UNPLACED]
                else:
                    first = self.option(event, 1)
                    lands += [
                        first + UNPLACED,
                        *(first + start + further for start in starts for further in range(length)),
                    ]
        options = records("options", self.option_count)
        options["open"][is_open], options["lands"][lands] = True, True
        return options

    def arrays(self) -> dict[str, Any]:
        """Call it when all rows have been asked for."""
        followed = {subject: FOLLOWED_AS.get(subject.kind, subject.kind) for subject in self.rows}
        kinds = list(dict.fromkeys(followed.values()))
        bits = [(each in self.choices.exclusive) << kinds.index(kind) % MOST_KINDS for each, kind in followed.items()]
        for track in self._own_tracks.values():  # a linked event never lands on itself
            bits[self.rows[track]] = 2**MOST_KINDS - 1
        cells = records("cells", len(self.rows) * self.periods, capacity=PLENTY, soft_capacity=PLENTY, watch=NONE)
        cells["kind"], cells["row"] = np.repeat(bits, self.periods), np.arange(len(cells)) // self.periods
        first_members, end_members = np.array(self._row_members, int).reshape(-1, 2).T
        rows = records("rows", len(self.rows), first_member=first_members, end_member=end_members)
        return {"cells": cells, "rows": rows, "options": self.options(), **self._event_arrays(bits)}

    def _event_arrays(self, bits: Sequence[int]) -> dict[str, Any]:
        loads = Counter[int]()
        for event in self.events:
            for row in self._uses[event]:
                loads[row] += event.duration * (bits[row].bit_count() == 1)
        uses, seats = list[int](), list[int]()
        events, roles, candidates, pieces = (list[dict[str, int]]() for _ in range(4))
        resources, buildings = dict[Resource | None, int]({None: 0}), {"": 0}

        def span(owner: Event | int) -> dict[str, int]:
            first = len(uses)
            uses.extend(row * self.periods for row in self._uses.get(owner, ()))
            return {"first_use": first, "end_use": len(uses)}

        for event, number in self.events.items():
            own, first_role, first_piece, stride = self.candidates[event], len(roles), len(pieces), self.periods
            for role, open_to in own.items():
                roles.append({"first_candidate": len(candidates), "end_candidate": len(candidates) + len(open_to)})
                places = {each: place for place, each in enumerate(event.choices[role])}
                for each in open_to:
                    candidates.append(
                        span(len(candidates))
                        | {
                            "resource": resources.setdefault(each, len(resources)),
                            "building": buildings.setdefault(each.building if each else "", len(buildings)),
                            "code": min(stride * places[each], PLENTY),
                            "row": self.rows.get(next(iter(taken([each])), None), NONE),  # type: ignore[arg-type]
                        }
                    )
                stride *= len(places)
            for length in self.lengths[event]:
                pieces.append({"event": number, "length": length, "first_seat": len(seats), "home": UNPLACED})
                seats += [self.first_candidates[event, role] for role in own]
            events.append(
                span(event)
                | {
                    "first_piece": first_piece,
                    "end_piece": len(pieces),
                    "first_role": first_role,
                    "end_role": len(roles),
                }
                | {
                    "first_option": self.first_options[event],
                    "tightest": bits[max(self._uses[event], key=loads.__getitem__)] if self._uses[event] else 0,
                    "divisible": self.cuts[event] is None,
                    "optional": self.choices.is_optional(event),
                    "chooses": any(len(each) > 1 for each in own.values()),
                    "sited": ROOM in own,
                }
            )
        nowhere = records("now", len(pieces), start=UNPLACED, option=NONE, block=UNPLACED, joins=True)
        return {
            "uses": uses,
            "events": listed("events", events),
            "roles": listed("roles", roles),
            "candidates": listed("candidates", candidates),
            "pieces": listed("pieces", pieces),
            "seats": records("seats", len(seats), now=seats, tried=seats, best=seats, home=NONE),
            **dict.fromkeys(("now", "tried", "best"), nowhere),
        }
