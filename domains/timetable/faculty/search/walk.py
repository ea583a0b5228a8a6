"""A faculty's search state, built from a task, loaded from plans and read back as plans."""

import random
from collections import Counter
from itertools import product

import numpy as np

from planloom.core import Pattern, Plan, Task
from planloom.core.kernels import Array
from planloom.core.ledger import HARD, PENALTY, Books, Ledger, grow
from planloom.domains.timetable.faculty.problem import Faculty
from planloom.domains.timetable.faculty.search.levels import CHANGED_ROWS, LEVEL, new_levels, settle
from planloom.domains.timetable.faculty.search.moves import advance, recount
from planloom.domains.timetable.faculty.search.state import BREACH, FREE, Int, State, new_state, new_tallies

# The least price of a hard violation, in temperatures.
HARD_SCALE = 8.0


def blank_state() -> State:
    """Enough to load kernels with."""
    levels = np.zeros(1, LEVEL).view(np.recarray)
    return new_state(levels, 0, lectures=0, courses=0, curricula=0, rooms=0, days=0, periods=0)


class Walk:
    """One worker's state. `levels` holds the totals, and the scales that the schedule sets.

    `size` counts the lectures. `temperatures` are those for `cost`: where cooling starts, where its slow part starts,
    and where it ends. `heaviest` and `lightest` are weights of wishes.
    """

    def __init__(self, task: Task, books: Books, seed: int) -> None:
        assert isinstance(task.problem, Faculty)
        self._task, self._faculty, self._books, self._rng = task, task.problem, books, random.Random(seed)
        faculty = task.problem
        self._courses = {name: number for number, name in enumerate(faculty.courses)}
        self._rooms = {name: number for number, name in enumerate(faculty.seats)}
        self._times = {time: number for number, time in enumerate(faculty.times)}
        # Lectures for which the week has no place are left out, and stay hard violations.
        self._lectures, room = dict[str, int](), len(self._rooms) * len(self._times)
        for name, course in faculty.courses.items():
            self._lectures[name] = min(course.lectures, len(self._times), room)
            room -= self._lectures[name]
        self.levels, self.size = new_levels(task, books), sum(self._lectures.values())
        self._left_out = sum(course.lectures for course in faculty.courses.values()) - self.size
        state = new_state(
            self.levels,
            seed,
            lectures=self.size,
            courses=len(self._courses),
            curricula=len(faculty.curricula),
            rooms=len(self._rooms),
            days=len(faculty.days),
            periods=len(faculty.days[0]),
        )
        self._fill_scores(state)
        self.state = self._with_tallies(state._replace(lists=self._fill_courses(state)))
        weights = [weight for weight in task.rule_weights.values() if weight] or [1]
        self.heaviest, self.lightest = max(weights), min(weights)
        # What one move is apt to cost grows with the number of curricula that a lecture belongs to.
        curricula = state.is_member[state.lectures["course"]].sum() / max(self.size, 1)
        warm = max(0.2 * self.heaviest, 0.2 * curricula * (task.rule_weights.get("isolated") or 0), min(weights))
        self.temperatures = (3 * warm, warm, 0.13 * min(weights))

    @staticmethod
    def load_kernels(state: State, ledger: Ledger | None) -> None:
        recount(state)
        settle(state.levels)
        advance(state, ledger, 0)

    def _score(self, rule: str) -> int:
        weight = self._task.rule_weights.get(rule, 0)
        return BREACH if weight is None else weight

    def _fill_scores(self, state: State) -> None:
        faculty, control, seat = self._faculty, state.control, self._score("room_seats")
        control["day_score"], control["isolated_score"] = self._score("min_days"), self._score("isolated")
        control["room_score"] = self._score("room_stability")
        state.seats[:] = list(faculty.seats.values())
        state.times[:] = [tuple(time) for time in faculty.times]
        for name, course in self._courses.items():
            standing = np.array([faculty.standing(name, room) for room in self._rooms], np.int64)
            state.course_rooms["score"][course] = seat * (standing > 0 if seat == BREACH else standing)
            state.course_times["score"][course, [self._times[each] for each in faculty.closed[name]]] = self._score(
                "unavailable"
            )

    def _fill_courses(self, state: State) -> Array:
        """Returns `lists`."""
        faculty, lists, first_lecture = self._faculty, list[int](), 0
        for group in faculty.groups.values():
            members = [self._courses[name] for name in group]
            state.are_rivals[np.ix_(members, members)] = 1
        np.fill_diagonal(state.are_rivals, 0)
        for number, group in enumerate(faculty.curricula.values()):
            state.is_member[[self._courses[name] for name in group], number] = 1
        for number, course in enumerate(faculty.courses.values()):
            ends, lectures = [len(lists)], self._lectures[course.name]
            is_open = state.course_times["score"][number] < BREACH
            for chosen in (is_open if is_open.any() else ~is_open, state.is_member[number], state.are_rivals[number]):
                lists += chosen.nonzero()[0].tolist()
                ends.append(len(lists))
            state.courses[number] = (first_lecture, lectures, *ends, course.students, course.min_days, 0, 0)
            state.lectures["course"][first_lecture : first_lecture + lectures] = number
            first_lecture += lectures
        return np.array(lists, Int)

    def _places(self, pattern: Pattern) -> list[int]:
        """The number of each course, time and room that matches."""
        courses, rooms = (
            [number for name, number in known.items() if pattern.accepts(column, name)]
            for column, known in enumerate((self._courses, self._rooms))
        )
        times = [
            n for (day, period), n in self._times.items() if pattern.accepts(2, day) and pattern.accepts(3, period)
        ]
        return [
            (c * len(self._times) + time) * len(self._rooms) + room for c, time, room in product(courses, times, rooms)
        ]

    def _with_tallies(self, state: State) -> State:
        task = self._task
        wanted = [(pattern, 1, self.size + 1, True) for pattern in task.required]
        wanted += [(pattern, 0, 0, True) for pattern in task.forbidden]
        wanted += [(Pattern.exactly(row), n, n, False) for row, n in Counter(task.baseline or ()).items()]
        if not wanted:
            return state
        tallies, places = new_tallies(len(wanted)), [self._places(pattern) for pattern, *_ in wanted]
        tallies[:] = [(0, *bounds) for _, *bounds in wanted]
        listed = np.array([place for each in places for place in each], np.int64)
        first = np.concatenate([[0], np.cumsum(np.bincount(listed, minlength=self._faculty.places))]).astype(Int)
        tallied = np.repeat(np.arange(len(wanted), dtype=Int), list(map(len, places)))[
            np.argsort(listed, kind="stable")
        ]
        return state._replace(tallies=tallies, first_tallied=first, tallied=tallied)

    def sure_changes(self) -> int:
        """The old rows that mean nothing now, or are forbidden, or lie at a closed time."""
        old = self._faculty.arrange(self._task.baseline or self._faculty.plan(()))
        closed = self._faculty.closed if self._score("unavailable") == BREACH else {}
        return len(old.faults) + sum(
            each.time in closed.get(each.course, ()) or any(pattern.matches(each) for pattern in self._task.forbidden)
            for held in old.of.values()
            for each in held
        )

    def can_defer_rooms(self) -> bool:
        """Whether times can be found first, which takes a valid plan and nothing weighty that depends on rooms."""
        plain = self._books.ledger is None and not len(self.state.tallies) and not self.levels[HARD].best
        return plain and self._score("room_stability") <= self.lightest

    def cost_but_rooms(self) -> int:
        further_rooms = int((self.state.courses["rooms"] - 1).clip(0).sum())
        return int(self.levels[-1].total) - self._score("room_stability") * further_rooms

    def start(self, plan: Plan) -> None:
        """Go on from this plan, completed at random."""
        self.place(self._seated(plan) or self._dealt())

    def place(self, lectures: list[tuple[int, int, int]]) -> None:
        """Go on from these courses, times and rooms."""
        state, control, books = self.state, self.state.control[0], self._books
        state.lectures[:] = lectures
        cells = np.zeros((len(self._courses), len(self._times)), np.int64)
        cells[state.lectures["course"], state.lectures["time"]] = state.lectures["room"] + 1
        books.load(cells.ravel())
        counts = [state.course_times["rivals"], state.course_times["held"], state.course_rooms["held"]]
        counts += (
            state.courses["days"],
            state.courses["rooms"],
            state.tallies["count"],
            self.levels["total"],
            state.control["all_clashes"],
        )
        for array in (*counts, state.course_days, state.attending, state.busy):
            array[...] = 0
        state.holder[...] = FREE
        least, hard = state.tallies["least"], state.tallies["hard"]
        control.changes, control.hard_scale = least[~hard].sum(), HARD_SCALE
        empty = BREACH * (self._left_out + int(least[hard].sum()))
        empty += int(control.day_score) * int(state.courses["min_days"].sum())
        breaches, cost = divmod(empty + int(recount(state)), BREACH)
        own = {HARD: breaches, PENALTY: cost, CHANGED_ROWS: control.changes}
        for level in self.levels:
            level.change = own.get(level.account, 0) + (level.account != CHANGED_ROWS and books.balance(level.account))
        if settle(self.levels):
            state.best[:] = state.lectures

    def _seated(self, plan: Plan) -> list[tuple[int, int, int]]:
        """A place of its own for each lecture, as in the plan where possible; none if that does not work out."""
        free = dict.fromkeys(product(range(len(self._times)), range(len(self._rooms))))
        seated: dict[str, dict[int, int]] = {name: {} for name in self._courses}
        for name, held in self._faculty.arrange(plan).of.items():
            for time, room in ((self._times[each.time], self._rooms[each.room]) for each in held):
                if (time, room) in free and len(seated[name]) < self._lectures[name]:
                    del free[time, room]
                    seated[name][time] = room
        spare = self._rng.sample(list(free), len(free))
        for name, own in sorted(seated.items(), key=lambda item: -self._lectures[item[0]]):
            while len(own) < self._lectures[name]:
                place = next((place for place in spare if place[0] not in own), None)
                if place is None:
                    return []
                spare.remove(place)
                own[place[0]] = place[1]
        return [(self._courses[name], *place) for name, own in seated.items() for place in own.items()]

    def _dealt(self) -> list[tuple[int, int, int]]:
        """The lectures dealt into one room after another, which works whenever there are enough places."""
        courses = self.state.lectures["course"].tolist()
        return [(course, at % len(self._times), at // len(self._times)) for at, course in enumerate(courses)]

    def advance(self, steps: int) -> None:
        """Try this many moves."""
        control, broken, books = self.state.control[0], bool(self.levels[HARD].total), self._books
        dearest = HARD_SCALE + 100 * self.heaviest * self.levels["scale"].max()
        control.hard_scale = min(max(control.hard_scale * (2 if broken else 0.9), HARD_SCALE), dearest)
        # Once a plan is valid, trying clashes is not worth the time; a repair needs them to get past other lectures.
        control.most_clashes = broken or self._task.baseline is not None
        advance(self.state, books.ledger, steps)
        if books.balance(HARD):
            grow(books.ledger, 0.5)
        else:
            books.fade(0.9)
        if books.debug:
            books.verify(self._plan(self.state.lectures))

    def best_plan(self) -> Plan:
        return self._plan(self.state.best)

    def _plan(self, lectures: Array) -> Plan:
        courses, rooms, times = list(self._courses), list(self._rooms), self._faculty.times
        return self._faculty.plan(
            (courses[c], rooms[room], *times[time]) for c, time, room in sorted(lectures.tolist())
        )
