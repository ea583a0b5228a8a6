"""A task as the annealer's arrays, and its cells as a plan again."""

import random
from collections.abc import Sequence

import numpy as np

from planloom.core import Plan, Task
from planloom.core.kernels import Array, new_random
from planloom.domains.crew.depot import AFTER, OFF
from planloom.domains.crew.metrics import SPREADS
from planloom.domains.crew.problem import Depot
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search.claims import DAY, DUTY, GROUP, names_one_cell
from planloom.domains.crew.search.layout import Facts, State

# A hard shortfall of this many minutes counts as two violations, a tiny one as one.
MINUTES_PER_VIOLATION = 512
CLAIM_HARDNESS = 3
SPARE_DAYS = 8


class Tables:
    def __init__(self, task: Task, depot: Depot) -> None:
        self._task, self._depot = task, depot
        self._names = [OFF, AFTER, *depot.duties]
        self._token_of = {name: token for token, name in enumerate(self._names)}
        self._places = [(group.name, day + 1) for group in depot.groups.values() for day in range(group.days)]
        self._cell_of = {place: cell for cell, place in enumerate(self._places)}
        self._is_hard = {name for name, weight in task.rule_weights.items() if weight is None}
        working = sum(group.days - group.days_off for group in depot.groups.values())
        exact = {"cover", "days_off"} <= self._is_hard and len(depot.duties) <= working
        self._bench = 0 if exact else max(0, len(depot.duties) - working) + 2 * SPARE_DAYS + depot.days // 5
        self.facts = self._facts()

    def metric(self, name: str) -> int:
        return at.PENALTY if name == self._depot.penalty_metric else at.TERMS.index(name)

    def plan(self, cells: Array) -> Plan:
        return self._depot.plan((*place, self._names[token]) for place, token in zip(self._places, cells, strict=False))

    def _facts(self) -> Facts:
        depot, duties, groups = self._depot, self._depot.duties.values(), self._depot.groups.values()
        lengths = [group.days for group in groups] + [self._bench] * (self._bench > 0)
        gaps = [group.max_day_gap or 0 for group in groups] + [0] * (self._bench > 0)
        shares = [depot.tag_shares(group) for group in groups]
        loads = np.zeros((len(self._names), at.FIRST_TAG + len(shares[0])))
        loads[at.OFF_TOKEN, at.OFF_LOAD] = 1
        unlicensed = np.zeros((len(lengths), len(self._names)), np.int8)
        for token, duty in enumerate(duties, at.FIRST_DUTY):
            amounts = (metric.amount(duty) for metric in SPREADS)
            loads[token, at.NIGHT_LOAD :] = [duty.night, *amounts, *(tag in duty.tags for tag in shares[0])]
            unlicensed[: len(groups), token] = [not group.may_work(duty) for group in groups]
        caps = [
            [group.days_off, depot.most_nights(group), *[0] * at.SPREADS, *share.values()]
            for group, share in zip(groups, shares, strict=True)
        ]
        tokens = np.array(
            [(0, 0, 0, 0)] * at.FIRST_DUTY + [(d.start, d.end, d.overnight, d.night) for d in duties], np.int64
        )
        return Facts(
            tokens=tokens,
            loads=loads,
            groups=np.column_stack([np.cumsum(lengths) - lengths, lengths, gaps]).astype(np.int64),
            cycles=len(groups),
            caps=np.array(caps, float),
            group_of=np.repeat(np.arange(len(lengths), dtype=np.int64), lengths),
            rules=self._rules(),
            unlicensed=unlicensed,
            barred=self._barred(),
            clashes=self._clashes(tokens),
            baseline=np.array(self._tokens_in(self._task.baseline) + [-1] * self._bench, np.int64),
            objectives=np.array([self.metric(objective.name) for objective in self._task.objectives], np.int64),
        )

    def _rules(self) -> Array:
        settings, rules = self._depot.settings, np.zeros((4, at.TERM_COUNT))
        for name, weight in self._task.rule_weights.items():
            if name in at.TERMS:
                term = at.TERMS.index(name)
                in_minutes = term >= at.MIN_REST
                rules[at.SETTING, term] = settings.get(name, 0)
                rules[at.WEIGHT, term] = weight or 0
                if weight is None:
                    rules[at.SURCHARGE, term] = MINUTES_PER_VIOLATION * in_minutes
                    rules[at.HARDNESS, term] = 1 / MINUTES_PER_VIOLATION if in_minutes else 1
        rules[at.HARDNESS, at.CLAIM] = CLAIM_HARDNESS
        rules[at.SETTING, at.REST_SHORTFALL] = settings["preferred_rest"]
        rules[at.SETTING, at.EARLY_AFTER_OFF] = settings["preferred_after_off"]
        return rules

    def _clashes(self, tokens: Array) -> Array:
        start, end, overnight, _ = tokens.T
        settings, duties = self._depot.settings, slice(at.FIRST_DUTY, None)
        clashes = np.zeros((len(tokens), len(tokens)), np.int8)
        if "overnight" in self._is_hard:
            clashes[:, at.OFF_TOKEN], clashes[:, at.AFTER_TOKEN] = overnight, 1 - overnight
        if "min_rest" in self._is_hard:
            clashes[duties, duties] = 24 * 60 + start[duties] < settings["min_rest"] + end[duties, None]
        if "earliest_after_off" in self._is_hard:
            clashes[at.OFF_TOKEN, duties] = start[duties] < settings["earliest_after_off"]
        return clashes

    def _barred(self) -> Array:
        task = self._task
        barred = np.zeros((len(self._places) * bool(task.claims or task.baseline), len(self._names)), np.int8)
        for required, patterns in ((False, task.forbidden), (True, task.required)):
            for pattern in patterns:
                here = np.array(
                    [pattern.accepts(GROUP, group) and pattern.accepts(DAY, day) for group, day in self._places]
                )
                named = np.array([pattern.accepts(DUTY, name) for name in self._names])
                if required:  # either this cell takes nothing else, or this duty goes nowhere else
                    here, named = (here, ~named) if names_one_cell(pattern) else (~here, named)
                barred[np.ix_(here, named)] = 1
        return barred

    def _tokens_in(self, plan: Plan | None) -> list[int]:
        """The plan's token in each cell, or -1."""
        tokens = [-1] * len(self._places)
        for group, day, name in plan or ():
            if (group, day) in self._cell_of:
                tokens[self._cell_of[group, day]] = self._token_of.get(name, -1)
        return tokens

    def cells(self, plan: Plan | None, rng: random.Random) -> Array:
        """Cells as near the plan as the moves need them: each duty once, and the right days off where that is hard."""
        cells, seen = self._tokens_in(plan), set[int]()
        for cell, token in enumerate(cells):
            cells[cell] = -1 if token in seen and token >= at.FIRST_DUTY else token
            seen.add(token)
        for (first, days, _), group in zip(self.facts.groups, self._depot.groups.values(), strict=False):
            own = rng.sample(range(first, first + days), days)
            offs = [cell for cell in own if cells[cell] == at.OFF_TOKEN]
            strict = "days_off" in self._is_hard
            for cell in offs[group.days_off :] if strict else ():
                cells[cell] = -1
            others = [cell for cell in own if cell not in offs and (strict or cells[cell] < 0)]
            for cell in _emptiest_first(others, cells)[: max(0, group.days_off - len(offs))]:
                cells[cell] = at.OFF_TOKEN
        missing = sorted(set(range(at.FIRST_DUTY, len(self._names))) - set(cells))
        rng.shuffle(missing)
        free = [cell for cell, token in enumerate(cells) if token < 0 or (token == at.AFTER_TOKEN and not self._bench)]
        for cell in _emptiest_first(rng.sample(free, len(free)), cells):
            cells[cell] = missing.pop() if missing else at.AFTER_TOKEN
        spare = [(at.OFF_TOKEN, at.AFTER_TOKEN)[place % 2] for place in range(self._bench)]
        return np.array(cells + (missing + spare)[: max(self._bench, 0)], np.int64)

    def state(self, cells: Array, seed: int) -> State:
        groups = len(self.facts.groups)
        state = State(
            cells=cells.copy(),
            accepted=cells.copy(),
            terms=np.zeros((groups + 4, at.TERM_COUNT)),
            totals=np.zeros((groups, self.facts.loads.shape[1])),
            heat=np.zeros(len(cells), np.int64),
            hot=np.zeros(len(cells), np.int64),
            best=cells.copy(),
            best_rank=np.full(1 + len(self.facts.objectives), np.inf),
            random=new_random(seed),
        )
        self.restart(state, cells)
        return state

    def restart(self, state: State, cells: Array) -> None:
        state.cells[:] = state.accepted[:] = cells
        state.totals[:] = np.add.reduceat(self.facts.loads[cells], self.facts.groups[:, at.FIRST_CELL])


def _emptiest_first(places: Sequence[int], cells: Sequence[int]) -> list[int]:
    return sorted(places, key=lambda cell: min(cells[cell], at.FIRST_DUTY))
