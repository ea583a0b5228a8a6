"""What the flow shows about a task: bounds on the fleet and on empty running, and plans to start from."""

import weakref
from collections.abc import Mapping, Sequence
from itertools import pairwise

from planloom.core import Objective, Run
from planloom.domains.stock.fleet import NEVER, Fleet, Unit, Working
from planloom.domains.stock.flow import DISTANCE, RUNS, UNCOVERED, UNITS, UNWISHED, Flow, Routing, Terms
from planloom.domains.stock.links import link
from planloom.domains.stock.options import Options

BOUNDED = (UNITS, DISTANCE, RUNS)
LOOSE = Terms(False, False, False)

_flows: weakref.WeakKeyDictionary[Fleet, dict[Terms, Flow]] = weakref.WeakKeyDictionary()


def flow_of(fleet: Fleet, terms: Terms) -> Flow:
    known = _flows.setdefault(fleet, {})
    if terms not in known:
        known[terms] = Flow(weakref.proxy(fleet), terms)
    return known[terms]


def terms_of(options: Options) -> Terms:
    fleet, hard = options.fleet, options.hard
    ends = "cyclic" in hard if fleet.cyclic else "end_place" in hard and any(unit.end for unit in fleet.units)
    types = "unit_type" in hard and any(working.types for working in fleet.workings)
    return Terms(types, ends, "coupling" in hard and fleet.coupling + fleet.splitting > 0, _back(options))


def _back(options: Options) -> tuple[int, ...]:
    """After a failure, when each unit can begin its next job; nothing unless the claims keep all that has left."""
    fleet, demanded = options.fleet, options.demanded
    past = [working for working in fleet.workings if working.departs < fleet.now]
    kept = all(
        each.index in fleet.begun and any(demanded.sure[seat] >> fleet.begun[each.index] & 1 for seat in each.train)
        for each in past
    )
    if not fleet.has_failure or not kept or (fleet.begun and not past):
        return ()
    later = [job for job in fleet.jobs if job.departs >= fleet.now]
    return tuple(
        min((job.departs for job in later if demanded.possible[job.index] & unit.bit), default=NEVER)
        if unit.failed
        else -NEVER
        for unit in fleet.units
    )


class Bounds:
    """Levels are whole: units, runs, or the fleet's steps of distance."""

    def __init__(self, options: Options, objectives: Sequence[Objective]) -> None:
        self._options, self._fleet, self._terms = options, options.fleet, terms_of(options)
        self._order = list(
            dict.fromkeys([*(each.name for each in objectives if each.name in BOUNDED), DISTANCE, UNITS])
        )
        self.flow = flow_of(options.fleet, self._terms)
        self._loose = LOOSE._replace(back=self._terms.back)

    @property
    def leading(self) -> Routing | None:
        """The best flow for the task's objectives; None if no plan covers every working."""
        return self.flow.best(*self._order[:2])

    @property
    def is_short(self) -> bool:
        """Whether some working can have no unit, whatever the rules on types, ends and coupling."""
        return self.leading is None and flow_of(self._fleet, self._loose).weighted({}) is None

    def fewest_uncovered(self) -> int:
        """A train that lacks units has another formation, so the times for coupling are left out."""
        routing = flow_of(self._fleet, self._terms._replace(coupling=False)).weighted({UNCOVERED: 1})
        return routing.totals[UNCOVERED] if routing else 0

    def least(self, name: str, caps: Mapping[str, int]) -> tuple[int, Routing] | None:
        """A level that no plan within the caps can beat, and a flow that reaches it or comes near."""
        if held := next((each for each in self._order if each != name and each in caps), None):
            return self.flow.least(name, held, caps[held])
        routing = self.flow.best(name, next(each for each in self._order if each != name))
        return routing and (routing.totals[name], routing)

    def scale(self, name: str) -> int:
        return self._fleet.steps_per_km if name == DISTANCE else 1

    def holders(self, routing: Routing | None = None, wished: Sequence[int] = ()) -> list[int]:
        """The unit of each job, or -1, in a plan that follows the flow. Without one it keeps all the links between
        `wished` jobs that it can, or else is the leading flow; and it covers as many workings as can be."""
        flow = self.flow
        if routing is None and max(wished, default=-1) < 0:
            routing = self.leading
        for terms in (self._terms, self._loose) if routing is None else ():
            flow = Flow(self._fleet, terms, [pair for path in self._paths(wished) for pair in _pairs(*path)])
            price = 1 + len(self._fleet.jobs) * max((r.distance for r in self._fleet.empty_runs.values()), default=0)
            if routing := flow.weighted({UNWISHED: price, DISTANCE: 1}):
                break
        routing = routing or flow.weighted({UNCOVERED: 2 * len(self._fleet.jobs) + 1, UNWISHED: 1})
        assert routing is not None
        holders = flow.holders(routing, wished, (self._options.narrowing or self._options.demanded).possible)
        for unit, jobs in self._paths(holders) if self._fleet.slots else ():
            self._skip_idle_slots(unit, jobs, holders, wished)
        return holders

    def _paths(self, holders: Sequence[int]) -> list[tuple[Unit, list[Working]]]:
        paths: list[tuple[Unit, list[Working]]] = [(unit, []) for unit in self._fleet.units]
        for job, holder in sorted(zip(self._fleet.jobs, holders, strict=False), key=lambda each: each[0].departs):
            if holder >= 0:
                paths[holder][1].append(job)
        return paths

    def _skip_idle_slots(self, unit: Unit, jobs: list[Working], holders: list[int], wished: Sequence[int]) -> None:
        """A slot costs the flow nothing, so it takes some that nobody asked for."""
        before: Working | Unit = unit
        for job, after in pairwise([*jobs, None]):
            assert job is not None
            is_wished = job.index in self._fleet.begun or unit.index in wished[job.train.start : job.train.stop]
            if job.inspection and not is_wished and (after is None or link(self._fleet, before, after).slack >= 0):
                holders[job.index] = -1
            else:
                before = job

    def prove(self, run: Run) -> list[Routing]:
        """Report a bound on each objective that the flow knows, given the best plan so far in the first. Return the
        flows that show them."""
        best, caps, routings = run.best, dict[str, int](), []
        for limit in (each for each in run.task.limits if each.name in BOUNDED):
            caps[limit.name] = min(
                int((limit.target or 0) * self.scale(limit.name) + 1e-6), caps.get(limit.name, 2**60)
            )
        for objective in (each for each in run.task.objectives if each.name in BOUNDED):
            name, scale = objective.name, self.scale(objective.name)
            if found := self.least(name, caps):
                run.prove_bound(name, found[0] / scale)
                routings.append(found[1])
            if not (best and best.evaluation.valid):
                break
            # A better plan may be worse in any objective but the first.
            if objective is run.task.objectives[0]:
                caps[name] = int(objective.loss(best.evaluation.metrics[name]) * scale + 1e-6)
        return routings


def _pairs(unit: Unit, jobs: Sequence[Working]) -> list[tuple[Working | Unit, Working]]:
    return list(zip([unit, *jobs], jobs, strict=False))
