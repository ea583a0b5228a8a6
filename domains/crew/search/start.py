"""The cells that a search starts from: as near a plan as its moves need them, which is each duty the right number of
times on each weekday. What does not fit goes to the bench."""

import random
from itertools import filterfalse

import numpy as np

from planloom.core import Plan
from planloom.core.kernels import Array
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search.tables import Tables

EMPTY = -1
USUAL_SHARE_OFF = 2 / 7


def cells_near(tables: Tables, plan: Plan | None, rng: random.Random) -> Array:
    return _Start(tables, plan, rng).cells()


class _Start:
    def __init__(self, tables: Tables, plan: Plan | None, rng: random.Random) -> None:
        self._tables, self._facts, self._rng = tables, tables.facts, rng
        self._cells = tables.tokens_in(plan) + [EMPTY] * (len(tables.facts.offsets) - tables.depot.days)
        self._claimed = self._grant_claims()
        self._needs = tables.needs.copy()
        self._groups = list(tables.depot.groups.values())
        self._spans = [range(first, first + days) for first, days in tables.facts.groups[["first", "days"]].tolist()]
        self._bench = self._spans[len(self._groups)] if len(self._spans) > len(self._groups) else range(0)
        self._is_spare, self._offsets = tables.facts.faces["spare"].tolist(), tables.facts.offsets.tolist()

    def cells(self) -> Array:
        daily = [span for span, group in zip(self._spans, self._groups, strict=False) if not group.weekly]
        links = [span for span, group in zip(self._spans, self._groups, strict=False) if group.weekly]
        self._keep_needed([cell for span in daily for cell in span], self._needs)
        for span, group in zip(self._spans, self._groups, strict=False):
            if not group.weekly and group.days_off is not None:
                self._count_out_days_off(span, group.days_off)
        self._fill([cell for span in daily for cell in span], self._needs, range(0) if links else self._bench)
        for weekday in range(at.WEEK if links else 0):
            cells, needs = [cell for span in links for cell in span[weekday :: at.WEEK]], self._needs[weekday, None]
            self._keep_needed(cells, needs)
            self._fill(cells, needs, self._bench[weekday :: at.WEEK])
        for span, group in zip(self._spans, self._groups, strict=False):
            self._fill_with_spares(span, group.days_off)
        return np.array(self._cells, np.int64).clip(min=at.OFF_TOKEN)

    def _grant_claims(self) -> set[int]:
        """Fill the cells that claims leave only one token, which the search would have to hit on one by one."""
        allowed = self._facts.barred == 0
        cells = np.flatnonzero(allowed.sum(axis=1) == 1).tolist()
        for cell in cells:
            self._cells[cell] = int(allowed[cell].argmax())
        return set(cells)

    def _is_free(self, cell: int) -> bool:
        return self._cells[cell] == EMPTY or self._is_spare[self._offsets[cell] + self._cells[cell]]

    def _keep_needed(self, cells: list[int], needs: Array) -> None:
        """Empty the cells whose duty is not needed, or not needed again."""
        left = needs.min(axis=0)
        before = left.copy()
        for cell in sorted(filterfalse(self._is_free, cells), key=lambda cell: cell not in self._claimed):
            if left[self._cells[cell]]:
                left[self._cells[cell]] -= 1
            else:
                self._cells[cell] = EMPTY
        needs -= before - left

    def _count_out_days_off(self, span: range, days_off: int) -> None:
        own, cells, strict = self._rng.sample(span, len(span)), self._cells, "days_off" in self._tables.hard
        offs = [cell for cell in own if cells[cell] == at.OFF_TOKEN]
        for cell in offs[days_off:] if strict else ():
            cells[cell] = EMPTY
        others = [cell for cell in own if cells[cell] == EMPTY or (strict and cells[cell] != at.OFF_TOKEN)]
        for cell in sorted(others, key=self._worth)[: max(0, days_off - len(offs))]:
            if not self._is_free(cell):
                self._needs[:, cells[cell]] += 1
            cells[cell] = at.OFF_TOKEN

    def _worth(self, cell: int) -> int:
        """The cells of least worth are overwritten first."""
        token = self._cells[cell]
        if cell in self._claimed:
            return 4
        return 0 if token == EMPTY else 3 if token == at.OFF_TOKEN else 1 if self._is_free(cell) else 2

    def _fill(self, cells: list[int], needs: Array, bench: range) -> None:
        """Place the duties that are still needed."""
        missing = np.repeat(np.arange(needs.shape[1]), needs.min(axis=0)).tolist()
        self._rng.shuffle(missing)
        free = self._in_order_of_use([cell for cell in self._rng.sample(cells, len(cells)) if self._is_free(cell)])
        if len(needs) == len(self._needs):
            free = [cell for cell in free if self._cells[cell] != at.OFF_TOKEN or self._has_any_days_off(cell)]
        if len(needs) > 1:  # beside links, a daily cycle takes its share of the duties, and links take the rest
            share = sum(self._needs.sum(axis=1)) / at.WEEK / sum(group.people for group in self._groups)
            free = free[: round(len(cells) * min(1, share))]
        for cell, token in zip([*free, *bench], missing, strict=False):
            self._cells[cell] = token
            needs[:, token] -= 1

    def _in_order_of_use(self, free: list[int]) -> list[int]:
        """Links take duties in turn, the least busy first, so that each is left with its days off."""
        worked = [sum(not self._is_free(cell) for cell in span) for span in self._spans]
        order = {}
        for cell in free:
            group = self._groups[index := self._facts.group_of[cell]]
            worked[index] += 1
            days_off = group.days * USUAL_SHARE_OFF if group.days_off is None else group.days_off
            order[cell] = self._worth(cell), group.weekly * worked[index] / max(1, group.days - days_off)
        return sorted(free, key=order.__getitem__)

    def _has_any_days_off(self, cell: int) -> bool:
        return self._groups[self._facts.group_of[cell]].days_off is None

    def _fill_with_spares(self, span: range, days_off: int | None) -> None:
        empty = [cell for cell in self._rng.sample(span, len(span)) if self._cells[cell] == EMPTY]
        lacking = len(empty) if days_off is None else days_off - self._cells[span.start : span.stop].count(at.OFF_TOKEN)
        for place, cell in enumerate(empty):
            standby = [each for each in self._facts.spares[1:] if self._is_spare[self._offsets[cell] + each]]
            self._cells[cell] = at.OFF_TOKEN if place < lacking else self._rng.choice(standby or [at.AFTER_TOKEN])
