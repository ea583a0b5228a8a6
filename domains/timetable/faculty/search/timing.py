"""The search over times alone: its arrays, made from the full search's, and its result, seated in rooms."""

import numpy as np

from planloom.core.kernels import Array
from planloom.domains.timetable.faculty.search.chains import LONGEST_CHAIN, MARGIN, WORD, Chains, advance
from planloom.domains.timetable.faculty.search.state import BREACH, Int, State, records


def _sets(members: Array) -> Array:
    """Each row of flags as words."""
    rows, size = members.shape
    words = size // WORD + 1
    padded = np.zeros((rows, words * WORD), np.int64)
    padded[:, :size] = members
    return (padded.reshape(rows, words, WORD) << np.arange(WORD)).sum(axis=2)  # type: ignore[no-any-return]


class Timing:
    """Starts from the lectures of `state`, which break no hard rule. `cost` is theirs, less any for changing rooms."""

    def __init__(self, state: State, cost: int) -> None:
        seat_scores, days = state.course_rooms["score"], state.course_days.shape[1]
        self._courses = np.argsort(-state.courses["students"], kind="stable")
        self._rooms = np.argsort(-state.seats, kind="stable")
        self._rows = np.arange(len(state.times)) + MARGIN * (state.times["day"] + 1)
        courses, rows = len(self._courses), len(state.times) + MARGIN * (days + 1)
        lectures = records(len(state.lectures), course=Int, time=Int)
        lectures["course"] = np.argsort(self._courses)[state.lectures["course"]]
        lectures["time"] = self._rows[state.lectures["time"]]
        lecture_at = np.full((courses, rows), -1, Int)
        lecture_at[lectures["course"], lectures["time"]] = np.arange(len(lectures))
        time_scores = np.full((courses, rows), BREACH)
        time_scores[:, self._rows] = state.course_times["score"][self._courses]
        held, closed, curricula = lecture_at.T >= 0, time_scores >= BREACH, state.is_member[self._courses]

        own = records(courses, days=Int, min_days=Int, open_times=Int)
        own["days"], own["min_days"] = state.courses["days"][self._courses], state.courses["min_days"][self._courses]
        own["open_times"] = (~closed).sum(axis=1)
        times = records(rows, day=Int, lectures=Int, seat_score=np.int64)
        times["day"][self._rows], times["lectures"] = state.times["day"], held.sum(axis=1)
        by_size = np.ascontiguousarray(seat_scores[np.ix_(self._courses, self._rooms)])
        times["seat_score"] = [by_size[each, np.arange(len(each))].sum() for each in map(np.flatnonzero, held)]
        control = records(1, **dict.fromkeys(("day_score", "isolated_score", "score", "best"), np.int64), scale=float)
        control["day_score"], control["isolated_score"] = state.control["day_score"], state.control["isolated_score"]
        seated = seat_scores[state.lectures["course"], state.lectures["room"]].sum()
        control["score"] = control["best"] = cost - seated + times["seat_score"].sum()

        present = _sets(held)
        self.arrays = Chains(
            control,
            state.random,
            lectures,
            own,
            times,
            open_times=np.argsort(closed, axis=1, kind="stable").astype(Int),
            present=present,
            best=lectures["time"].copy(),
            closed=_sets(closed.T),
            busy=_sets(held.astype(Int) @ curricula),
            rivals=_sets(state.are_rivals[np.ix_(self._courses, self._courses)]),
            curricula=_sets(curricula),
            seat_scores=by_size,
            time_scores=time_scores,
            course_days=state.course_days[self._courses],
            lecture_at=lecture_at,
            movers=present[0].copy(),
            moving=np.zeros(LONGEST_CHAIN + courses, Int),
        )

    @property
    def best(self) -> int:
        return int(self.arrays.control["best"][0])

    def advance(self, steps: int, temperature: float) -> None:
        self.arrays.control["scale"] = 1 / temperature
        advance(self.arrays, steps)

    def places(self) -> list[tuple[int, int, int]]:
        """The course, time and room of each lecture at the best times found."""
        courses, rows = self.arrays.lectures["course"], self.arrays.best
        order = np.lexsort((courses, rows))
        ranks = np.empty(len(order), Int)
        ranks[order] = np.arange(len(order)) - np.searchsorted(rows[order], rows[order])
        columns = self._courses[courses], np.searchsorted(self._rows, rows), self._rooms[ranks]
        return list(zip(*(column.tolist() for column in columns), strict=True))
