"""A task as the annealer's arrays, and its cells as a plan again."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np

from planloom.core import CHANGES, Plan, Task
from planloom.core.kernels import Array, new_random
from planloom.core.ledger import Books
from planloom.domains.crew.depot import DAY, EVERY_DAY, WEEK, Duty
from planloom.domains.crew.metrics import SPREADS
from planloom.domains.crew.problem import Depot
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search import scope
from planloom.domains.crew.search.layout import Facts, State

# A hard shortfall of this many minutes counts as two violations, a tiny one as one.
MINUTES_PER_VIOLATION = 512
# A duty that has slipped to the bench is slow to find its way back. In a link, an unlicensed duty has to outweigh the
# days off that two groups may miss on the way to mending it.
CLAIM_HARDNESS, COVER_HARDNESS, LINK_LICENCE_HARDNESS = 3, 20, 3
SPARE_DAYS = 16
# A count may look back for a duty through seven laps, and then for nights through seven more.
LAPS_BEFORE, LAPS_AFTER = 17, 7
NEVER = 10**9
# The marks of a face.
IS_OFF, IS_AFTER, IS_TOO_EARLY = 1, 2, 4


class Tables:
    """Built once for a task, and shared. `needs[layer, token]` is how many cells have to hold the token: on each
    weekday if there are links, and else in all."""

    def __init__(self, task: Task, depot: Depot, books: Books) -> None:
        self.task, self.depot, self.books = task, depot, books
        self._names = list(depot.cell_numbers)
        self._places = [(group.name, day + 1) for group in depot.groups.values() for day in range(group.days)]
        self._cell_of = {place: cell for cell, place in enumerate(self._places)}
        self.hard = {name for name, weight in task.rule_weights.items() if weight is None}
        self.is_repair = [each.name for each in task.objectives[:1]] == [CHANGES]
        self._layers = [*depot.running, depot.duties] if depot.varies else [depot.duties]
        weekdays = [depot.running[(depot.week_starts + day) % WEEK] for day in range(WEEK)]
        counted = weekdays if depot.has_links else [depot.duties]
        self.needs = np.array([[d.count or 0 if (d := each.get(n)) else 0 for n in self._names] for each in counted])
        self._standby = [depot.cell_numbers[name] for name, duty in depot.duties.items() if duty.count is None]
        self.facts = self._facts()

    def metric(self, name: str) -> int:
        if name in self.books.accounts:
            return at.FIRST_ACCOUNT + self.books.accounts[name]
        return at.PENALTY if name == self.depot.penalty_metric else at.TERMS.index(name)

    def plan(self, cells: Array) -> Plan:
        tokens = cells.tolist()
        return self.depot.plan((*place, self._names[token]) for place, token in zip(self._places, tokens, strict=False))

    def tokens_in(self, plan: Plan | None) -> list[int]:
        """The plan's token in each cell, or -1."""
        tokens = [-1] * len(self._places)
        for group, day, name in plan or ():
            if (group, day) in self._cell_of:
                tokens[self._cell_of[group, day]] = self.depot.cell_numbers.get(name, -1)
        return tokens

    def fewest_changes(self) -> int:
        """A bound for a repair: the cells that claims force to change, and one more if a duty has then to move."""
        old, facts = self.facts.baseline[: self.depot.days], self.facts
        forced = np.flatnonzero((old >= 0) & (facts.barred[np.arange(len(old)), old] > 0))
        if len(forced) != 1 or "cover" not in self.hard or (old < 0).any():
            return len(forced)
        token, weekdays = old[forced[0]], len(self.needs)
        alike = old[forced[0] % weekdays :: weekdays]
        is_mixed = len(set(facts.groups["step"].tolist())) > 1
        return 1 + bool((alike == token).sum() <= self.needs[forced[0] % weekdays, token] and not is_mixed)

    def _bench_days(self) -> int:
        """None are needed if the rules fix how many there are of each token."""
        depot, groups = self.depot, self.depot.groups.values()
        if depot.has_links:
            people = sum(group.people for group in groups if group.weekly)
            excess = max(0, int(self.needs.sum(axis=1).max()) - people * (len(groups) == sum(g.weekly for g in groups)))
            return WEEK * (excess + 2 + people // (8 if "cover" not in self.hard else 32))
        excess = int(self.needs.sum()) - sum(group.days - (group.days_off or 0) for group in groups)
        is_fixed = {"cover", "days_off"} <= self.hard and all(group.days_off is not None for group in groups)
        return 0 if is_fixed and excess <= 0 and not self._standby else max(0, excess) + SPARE_DAYS + depot.days // 5

    def _facts(self) -> Facts:
        depot, task, groups = self.depot, self.task, list(self.depot.groups.values())
        shapes = [(g.days, g.step, len(depot.first_weekdays(g)), g.max_day_gap or 0, g.full_days) for g in groups]
        shapes += [(bench, WEEK if depot.has_links else 1, 1, 0, 1)] if (bench := self._bench_days()) else []
        firsts = np.cumsum([0, *(days for days, *_ in shapes)])
        layout = np.zeros(len(shapes), at.GROUP)
        for field, column in zip(
            ("days", "step", "laps", "day_gap", "full_days"), zip(*shapes, strict=True), strict=True
        ):
            layout[field] = column
        layout["first"], layout["origin"] = (
            firsts[:-1],
            (LAPS_BEFORE + LAPS_AFTER) * firsts[:-1] + LAPS_BEFORE * layout["days"],
        )
        wrap = [np.tile(np.arange(first, end), LAPS_BEFORE + LAPS_AFTER) for first, end in pairwise(firsts)]
        group_of = np.repeat(np.arange(len(layout), dtype=np.int64), layout["days"])
        weekday = (depot.week_starts + np.arange(len(group_of)) - firsts[group_of]) % WEEK
        layer = np.where((layout["step"][group_of] > 1) & depot.varies, weekday, len(self._layers) - 1)
        duties = [known.get(name) for known in self._layers for name in self._names]
        shares = [depot.tag_shares(group) if "spread_tags" in task.rule_weights else {} for group in groups]
        caps = [
            [
                -1 if group.days_off is None else group.days_off,
                depot.most_nights(group),
                *[0] * at.SPREADS,
                *own.values(),
            ]
            for group, own in zip(groups, shares, strict=True)
        ]
        needs_after = "overnight" not in self.hard or any(duty.overnight for duty in depot.duty_rows)
        goals = [*task.objectives, *(limit for limit in task.limits if self.counts(limit.name))]
        return Facts(
            faces=self._faces(duties),
            loads=self._loads(duties, shares[0]),
            offsets=(layer * len(self._names)).astype(np.int64),
            wrap=np.concatenate(wrap).astype(np.uint32),
            groups=layout,
            cycles=len(groups),
            caps=np.array(caps, float),
            group_of=group_of,
            rules=self._rules(),
            unlicensed=self._unlicensed(duties, len(layout)),
            barred=self._barred(),
            baseline=np.array(self.tokens_in(task.baseline) + [-1] * bench, np.int64),
            spares=np.array([at.OFF_TOKEN, *[at.AFTER_TOKEN] * needs_after, *self._standby], np.int64),
            last_told_apart=len(self._names),
            metrics=np.array(list(dict.fromkeys(self.metric(goal.name) for goal in goals)), np.int64),
        )

    def counts(self, name: str) -> bool:
        """Whether the annealer sees to a limit on this metric. To the ledger, any other limit is a hard claim."""
        return name == self.depot.penalty_metric or name in scope.METRICS

    def _faces(self, duties: list[Duty | None]) -> Array:
        settings, faces = self.depot.settings, np.zeros(len(duties), at.FACE)
        for field in ("start", "end", "overnight", "night"):
            faces[field] = [getattr(duty, field, 0) for duty in duties]
        faces["on_duty"], token = [duty is not None for duty in duties], np.arange(len(duties)) % len(self._names)
        faces["spare"] = (token < at.FIRST_DUTY) | np.array(
            [duty is not None and duty.count is None for duty in duties]
        )
        # A duty summed up over the week has its widest times, which would show clashes that no weekday has.
        timed = faces["on_duty"].copy()
        if self.depot.varies:
            usual = self.depot.running[0]
            timed[-len(self._names) :] = [name in usual and usual[name].days == EVERY_DAY for name in self._names]
        rests = timed & ("min_rest" in self.hard)
        faces["free_at"] = np.where(rests, faces["end"] + settings["min_rest"] - DAY, -NEVER)
        faces["due_at"] = np.where(rests, faces["start"], NEVER)
        too_early = timed & (faces["start"] < settings["earliest_after_off"])
        faces["marks"] = (
            IS_OFF * (token == at.OFF_TOKEN) + IS_AFTER * (token == at.AFTER_TOKEN) + IS_TOO_EARLY * too_early
        )
        faces["sort"] = np.minimum(token, at.FIRST_DUTY) + faces["overnight"]
        faces["bars"] = np.where(faces["overnight"], IS_OFF, IS_AFTER) * ("overnight" in self.hard)
        faces["bars"] += IS_TOO_EARLY * (token == at.OFF_TOKEN) * ("earliest_after_off" in self.hard)
        return faces

    def _loads(self, duties: list[Duty | None], tags: Iterable[str]) -> Array:
        columns: Mapping[str, int] = {tag: column for column, tag in enumerate(tags, at.FIRST_TAG)}
        loads = np.zeros((len(duties), at.FIRST_TAG + len(columns)))
        loads[at.OFF_TOKEN :: len(self._names), at.OFF_LOAD] = 1
        for face, duty in enumerate(duties):
            if duty:
                loads[face, at.NIGHT_LOAD : at.FIRST_TAG] = [duty.night, *(metric.amount(duty) for metric in SPREADS)]
                for tag in columns.keys() & duty.tags if duty.count is not None else ():
                    loads[face, columns[tag]] = 1
        return loads

    def _unlicensed(self, duties: list[Duty | None], rows: int) -> Array:
        unlicensed = np.zeros((rows, len(duties)), np.int8)
        for row, group in enumerate(self.depot.groups.values()):
            if group.licences:
                unlicensed[row] = [duty is not None and not group.may_work(duty) for duty in duties]
        return unlicensed

    def _rules(self) -> Array:
        settings, rules = self.depot.settings, np.zeros((4, at.TERM_COUNT))
        rules[at.SETTING, at.START_CHANGE] = NEVER
        for name, weight in self.task.rule_weights.items():
            if name in scope.RULES and settings.get(name, 0) is not None:
                term = at.TERMS.index(name)
                in_minutes = term >= at.MIN_REST
                rules[at.SETTING, term] = settings.get(name, 0)
                rules[at.WEIGHT, term] = weight or 0
                if weight is None:
                    rules[at.SURCHARGE, term] = MINUTES_PER_VIOLATION * in_minutes
                    rules[at.HARDNESS, term] = 1 / MINUTES_PER_VIOLATION if in_minutes else 1
        # A rule that is off is counted all the same, and should then find nothing to heat.
        for term in (at.WORK_RUN, at.OFF_RUN):
            rules[at.SETTING, term] = rules[at.SETTING, term] if at.TERMS[term] in self.task.rule_weights else NEVER
        rules[at.HARDNESS, at.COVER] *= COVER_HARDNESS
        rules[at.HARDNESS, at.LICENCE] *= LINK_LICENCE_HARDNESS if self.depot.has_links else 1
        rules[at.HARDNESS, at.CLAIM] = CLAIM_HARDNESS
        rules[at.SETTING, at.REST_SHORTFALL] = settings["preferred_rest"]
        rules[at.SETTING, at.EARLY_AFTER_OFF] = settings["preferred_after_off"]
        return rules

    def _barred(self) -> Array:
        task = self.task
        claims = [claim for claim in task.claims if claim not in self.books.remainder.claims]
        barred = np.zeros((len(self._places) * bool(claims or task.baseline), len(self._names)), np.int8)
        for claim in claims:
            for required, pattern in [(True, p) for p in claim.required] + [(False, p) for p in claim.forbidden]:
                named = np.array([pattern.accepts(scope.DUTY, name) for name in self._names])
                if required and (row := pattern.row) and row[:2] in self._cell_of:
                    barred[self._cell_of[row[:2]], ~named] = 1
                    continue
                here = np.array(
                    [pattern.accepts(scope.GROUP, g) and pattern.accepts(scope.DAY, d) for g, d in self._places]
                )
                if required:  # either this cell takes nothing else, or this duty goes nowhere else
                    here, named = (here, ~named) if scope.names_one_cell(pattern) else (~here, named)
                barred[np.ix_(here, named)] = 1
        return barred

    def state(self, cells: Array, seed: int) -> State:
        groups, width = len(self.facts.groups), at.LEDGER_PENALTY + 1 + len(self.books.accounts)
        state = State(
            cells=cells.copy(),
            accepted=cells.copy(),
            terms=np.zeros((groups + 1, width)),
            trial=np.zeros((at.SUMS + 1, width)),
            totals=np.zeros((groups, self.facts.loads.shape[1])),
            heat=np.zeros(len(cells), np.int64),
            hot=np.zeros(len(cells), np.int64),
            odds=np.full(at.MOVE_KINDS, 0.25, np.float32),
            aims=np.zeros((4, width)),
            best=cells.copy(),
            best_rank=np.full(1 + len(self.task.objectives), np.inf),
            random=new_random(seed),
        )
        state.aims[at.LIMIT], state.aims[at.TARGET, at.SHORTEST_BREAK] = np.inf, -np.inf
        state.aims[at.TARGET, at.LEDGER_PENALTY + 1 :] = -np.inf
        return state

    def restart(self, state: State, books: Books, cells: Array) -> None:
        state.cells[:] = state.accepted[:] = cells
        state.totals[:] = np.add.reduceat(self.facts.loads[self.facts.offsets + cells], self.facts.groups["first"])
        books.load(cells[: books.size].clip(max=self.facts.last_told_apart))
