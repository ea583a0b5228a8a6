"""The ledger as Python sees it: opened on a search's remainder, loaded with a plan, and audited."""

from __future__ import annotations

import copy
import os
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

import attrs
import numpy as np

from planloom.core.errors import Stopped
from planloom.core.forms.lines import Line
from planloom.core.kernels import Array
from planloom.core.ledger.arrays import HARD, NONE, PENALTY, Ledger
from planloom.core.ledger.audit import reopen
from planloom.core.ledger.draft import Draft
from planloom.core.ledger.forms import FormEntry
from planloom.core.ledger.requirements import RequirementEntry
from planloom.core.ledger.trouble import grow
from planloom.core.model.bulk import in_bulk
from planloom.core.model.model import Goal
from planloom.core.plans.plan import Plan
from planloom.core.rules.evaluation import CLAIM, evaluate
from planloom.core.rules.formulation import Aims
from planloom.core.rules.remainder import Remainder, forms_of
from planloom.core.rules.rule import requirements_of
from planloom.core.rules.statement import statement_of

DEBUG = "PLANLOOM_DEBUG"
# Where one cell adds hundreds to a total, as with minutes, a small breach is by so much.
SMALL_BREACH = 60
# The arrays that a search writes to. The others are shared between copies.
STATE = ("variables", "rows", "accounts", "lists", "control")


class Books:
    """A remainder over the cells of some lines, laid end to end from `first_cells[line]`.

    `ledger` is None if nothing remains. Beside HARD and PENALTY it has an account for each remaining objective, by name
    in `accounts`. That holds a sum to minimise, which `goals[name].shown` turns into the metric and `.level` back.
    Build it once for a task, and give each thread a `copy`.

    With the environment variable PLANLOOM_DEBUG set, every move that is kept is recounted; `verify` reports on that.
    """

    def __init__(
        self, remainder: Remainder, lines: Sequence[Line], should_stop: Callable[[], bool] = lambda: False
    ) -> None:
        self.remainder, self.lines = remainder, lines
        *firsts, self.size = accumulate((line.size for line in lines), initial=0)
        self.first_cells = dict(zip(lines, firsts, strict=True))
        self.accounts = {each.name: account for account, each in enumerate(remainder.objectives, PENALTY + 1)}
        self.goals: dict[str, Goal] = {}
        draft = Draft(self.size, PENALTY + 1 + len(self.accounts))
        if remainder:
            with statement_of(remainder.task.problem).lock, in_bulk():
                self._enter(draft, should_stop)
        self._sources, self._constants, self.debug = draft.sources, draft.constants, bool(os.environ.get(DEBUG))
        self.ledger: Ledger | None = (
            draft.arrays() if draft.rows or any(draft.constants.values()) or self.accounts else None
        )
        if self.ledger is not None:
            self.ledger.control["debug"] = self.debug

    @staticmethod
    def blank() -> Ledger:
        """A ledger with no rows, to load or compile kernels with before the clock starts."""
        ledger = Draft(0, PENALTY + 1).arrays()
        reopen(ledger)
        grow(ledger, 0.0)
        return ledger

    def _enter(self, draft: Draft, should_stop: Callable[[], bool]) -> None:
        task = self.remainder.task
        statement = statement_of(task.problem)
        direct, lowered = FormEntry(draft, self.first_cells), RequirementEntry(draft, self.first_cells, statement)
        for rule in self.remainder.rules:
            draft.source, forms, others = rule.name, forms_of(rule, task.problem), []
            for form in forms or ():
                if should_stop():
                    raise Stopped
                if not direct.takes(form):
                    others.append(form)
                elif (weight := task.weight(rule, form.weight)) != 0:
                    direct.add(form, *((HARD, 1) if weight is None else (PENALTY, weight)))
            if forms is None or others:
                for each in requirements_of(others, statement.encoding) if others else statement.requirements(rule):
                    if (weight := task.weight(rule, each.weight)) != 0:
                        lowered.add(rule.name, each.constraints, weight)
        if self.remainder.claims or self.accounts:
            aims = Aims(task, statement.encoding)
            for claim in self.remainder.claims:
                lowered.add(CLAIM, aims.claim(claim), None)
            for objective in self.remainder.objectives:
                goal = self.goals[objective.name] = aims.goal(objective)
                lowered.add_metric(goal.name, self.accounts[goal.name], goal.sum)
        lowered.finish(should_stop)

    def copy(self) -> Books:
        twin = copy.copy(self)
        if self.ledger is not None:
            twin.ledger = attrs.evolve(self.ledger, **{name: getattr(self.ledger, name).copy() for name in STATE})
        return twin

    def load(self, values: Any) -> None:
        """Start from these values, one for each cell. The weights stay as they have grown."""
        if self.ledger is not None:
            self.ledger.variables["value"][: self.size] = self.ledger.variables["trial"][: self.size] = values
            reopen(self.ledger)

    def read(self, schedule: Any) -> list[int]:
        """The values of the cells in a plan, as `Problem.arrange` lays it out."""
        return [value for line in self.lines for value in line.read(schedule)]

    def balance(self, account: int) -> int:
        return 0 if self.ledger is None else int(self.ledger.accounts[account]["value"])

    def steps(self, account: int) -> tuple[list[float], list[float]]:
        """The account's different weights, and what a small breach costs at each: the scale for a temperature."""
        if self.ledger is None:
            return [], []
        rows = self.ledger.rows[(self.ledger.rows["account"] == account) & (self.ledger.rows["coefficient"] != 0)]
        amounts = np.minimum(1 / rows["unit"], np.maximum(SMALL_BREACH, 1 / rows["unit"] / 8))
        pairs = np.unique(np.column_stack([np.abs(rows["coefficient"]), 2 ** np.log2(amounts).round()]), axis=0)
        return pairs[:, 0].tolist(), pairs.prod(axis=1).tolist()

    @property
    def watched(self) -> Array:
        """For each cell, whether its value can matter. A search need not report the others' changes."""
        if self.ledger is None:
            return np.zeros(self.size, np.bool_)
        cells = self.ledger.variables[: self.size]
        return np.any([cells[f"first_{each}"] < cells[f"end_{each}"] for each in ("feed", "use", "watch")], axis=0)  # type: ignore[no-any-return]

    def fade(self, share: float) -> None:
        """Keep only this share of what the weights have grown."""
        if self.ledger is not None:
            self.ledger.rows["weight"] = 1 + share * (self.ledger.rows["weight"] - 1)

    def verify(self, plan: Plan) -> None:
        """In debug mode, raise an AssertionError that names the rule for which a move's price was wrong, or for which
        the ledger and the check disagree. `plan` is the one that the search now holds."""
        if not self.debug or self.ledger is None:
            return
        if (faulty := self.ledger.control[0]["faulty"]) != NONE:
            raise AssertionError(f"a move was priced wrongly for the rule '{self._sources[faulty]}'")
        rows, remainder = self.ledger.rows, self.remainder
        misses = np.maximum(rows["lower"] - rows["total"], rows["total"] - rows["upper"]).clip(0, rows["cap"])
        booked, checked = Counter(self._constants), Counter[tuple[str, int]]()
        for row in np.flatnonzero(misses * rows["coefficient"]):
            booked[self._sources[row], rows[row]["account"]] += int(misses[row] * rows[row]["coefficient"])
        found = evaluate(
            attrs.evolve(remainder.task, rules=tuple(remainder.rules), claims=tuple(remainder.claims)), plan
        )
        scale = remainder.task.problem.penalty_scale
        for violation in found.violations:
            checked[violation.rule, HARD if violation.hard else PENALTY] += (
                round(violation.cost * scale) or violation.amount
            )
        for name in [CLAIM, *(rule.name for rule in remainder.rules)]:
            # The lowering measures a hard breach in its own way, but agrees on whether there is one.
            ours = bool(booked[name, HARD]), booked[name, PENALTY]
            if ours != (theirs := (bool(checked[name, HARD]), checked[name, PENALTY])):
                raise AssertionError(f"the rule '{name}' is (broken, cost) {ours} in the ledger, and {theirs} checked")
        for name, account in self.accounts.items():
            if abs((shown := self.goals[name].shown(self.balance(account))) - found.metrics[name]) > 1e-3:
                raise AssertionError(
                    f"the metric '{name}' is {shown} in the ledger, and {found.metrics[name]} measured"
                )
