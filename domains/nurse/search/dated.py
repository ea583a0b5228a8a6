"""Patterns that belong to certain days, or are counted, as an automaton that knows the date."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from planloom.core import Declined
from planloom.domains.nurse.limits import Weight
from planloom.domains.nurse.search.automata import MOST_STATES, Machine, Numbering, Steps

Occurrence: TypeAlias = tuple[int, Steps]
# The day; the open quotas, each with its count; and the occurrences under way, with what is left of them.
State: TypeAlias = tuple[int, frozenset[tuple[int, int]], frozenset[tuple[tuple[int, Steps], int]]]
MOST_JOINT_STATES = 1_500_000


class Quota(NamedTuple):
    """From `lower` to `upper` of these occur. Each has its first day."""

    occurrences: tuple[Occurrence, ...]
    lower: int
    upper: int | None
    weight: Weight


class _Quotas:
    """People come to share states as soon as the same quotas are open for them."""

    def __init__(self, people: Sequence[Sequence[Quota]], days: int, shifts: int, hard: float) -> None:
        numbered, self._states, self._hard = Numbering[tuple[Quota, int]](), Numbering[State](), hard
        own = [frozenset((numbered.number(each), 0) for each in Counter(quotas).items()) for quotas in people]
        self.starts = [self._states.number((0, each, frozenset())) for each in own]
        self._quotas = numbered.items
        self._begun: list[dict[int, list[Steps]]] = [{} for _ in self._quotas]
        for begun, (quota, _) in zip(self._begun, self._quotas, strict=True):
            for first, steps in quota.occurrences:
                begun.setdefault(first, []).append(steps)
        self._last = [max(first + len(steps) - 1 for first, steps in each.occurrences) for each, _ in self._quotas]
        kinds = {step for quota, _ in self._quotas for _, steps in quota.occurrences for step in steps}
        classes, arcs = Numbering[tuple[bool, ...]](), list[list[tuple[int, float]]]()
        class_of = [classes.number(tuple(shift in kind for kind in kinds)) for shift in range(shifts)]
        samples = list(map(class_of.index, range(len(classes.items))))
        for state in self._states.items:
            if len(arcs) > MOST_STATES // 5:
                raise Declined("the patterns that are counted are too many to follow at once")
            arcs.append([self._step(state, shift) if state[0] < days else (0, 0.0) for shift in samples])
        table = np.array(arcs)[:, class_of]
        self.target, self.cost = table[..., 0].astype(np.int64), table[..., 1]

    def _step(self, state: State, shift: int) -> tuple[int, float]:
        day, counts, left, cost = state[0], dict(state[1]), Counter[tuple[int, Steps]](), 0.0
        begun = [((at, steps), 1) for at in counts for steps in self._begun[at].get(day, ())]
        for (at, steps), times in (*state[2], *begun):
            if shift in steps[0]:
                left[at, steps[1:]] += times
        for at in [at for at in counts if self._last[at] == day or (at, ()) in left]:
            (_, lower, upper, weight), copies = self._quotas[at]
            count, price = counts[at] + left.pop((at, ()), 0), copies * (self._hard if weight is None else weight)
            if upper is not None and count > max(upper, 0):
                cost, count = cost + price * (count - max(upper, 0)), max(upper, 0)
            counts[at] = count
            if self._last[at] == day or (upper is None and count >= lower):
                cost += price * max(0, lower - counts.pop(at))
        under_way = frozenset(each for each in left.items() if each[0][0] in counts)
        return self._states.number((day + 1, frozenset(counts.items()), under_way)), cost


def with_quotas(base: Machine, people: Sequence[Sequence[Quota]], days: int, hard: float) -> Machine:
    """The automaton that follows both. `base.starts` are those of the people."""
    quotas = _Quotas(people, days, len(base.class_of), hard)
    traits = np.vstack([base.class_of, quotas.target, quotas.cost]).T
    classes = Numbering[bytes]()
    class_of = np.array([classes.number(each.tobytes()) for each in traits])
    samples, size = np.unique(class_of, return_index=True)[1], len(quotas.target)
    kinds = base.class_of[samples]
    states, starts = np.unique(np.array(base.starts) * size + quotas.starts, return_inverse=True)
    layers, count, breadth = [], 0, 0
    for day in range(days + 1):
        weekly, dated = np.divmod(states, size)
        count, breadth = count + len(states), max(breadth, len(states))
        if count > MOST_JOINT_STATES:
            raise Declined("the rules on runs and patterns are too many to follow at once")
        arcs = base.target[weekly][:, kinds] * size + quotas.target[dated][:, samples]
        states, target = np.unique(arcs, return_inverse=True)
        cost = base.cost[weekly][:, kinds] + quotas.cost[dated][:, samples]
        target = (target.reshape(arcs.shape) + count) * (day < days)
        layers.append((target, cost, base.spoils[weekly][:, kinds], base.final_cost[weekly]))
    target, cost, spoils, final_cost = map(np.concatenate, zip(*layers, strict=True))
    return Machine(starts.tolist(), class_of, target, cost, spoils, final_cost, breadth)
