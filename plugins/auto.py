"""The `auto` backend: the best suited backends side by side, each starting from the best plan of all."""

import logging
import math
import sys
import threading
import time
from collections.abc import Iterable, Sequence
from typing import Any

import attrs

from planloom.core import Backend, Declined, Registry, Run, Stopped, Task, Turn, evaluate, hookimpl

log = logging.getLogger("planloom")

GENERAL_LANES = (
    (Turn("cpsat", share=0.4), Turn("lns")),
    (Turn("tabu", share=0.5), Turn("lns")),
)
# After a domain's own search has made a plan for all but a stranger's rule or an unusual claim.
MENDING_LANES = (
    (Turn("propagator", 0.15), Turn("lns", 0.6, until_valid=True), Turn("propagator", 0.5), Turn("lns")),
    (Turn("lns", 0.15, until_valid=True), Turn("cpsat", 0.4), Turn("lns")),
)
HEAD_START = Turn("", share=0.2, seconds=3.0)
# How long a lane waits for exact search before it loads the first kernel.
EXACT_SECONDS = 0.3
# These take over, in order, in a lane whose backends have all declined, failed or given up.
LAST_RESORT = ("cpsat", "propagator")


@attrs.frozen
class _Step:
    """A turn, with the backend and the task that it gets; an easier task makes only a candidate for later turns."""

    turn: Turn
    backend: Backend
    task: Task


class Auto(Backend):
    name = "auto"
    description = "The best suited backends in parallel, passing plans to each other"

    def __init__(self, first_lane: int = 0) -> None:
        """Machines of a cluster start at different lanes."""
        self._first_lane = first_lane

    def prepare(self, task: Task, registry: Registry) -> None:
        lanes = _lanes(task, registry.all("backend", task.domain))
        eager = not _defers_kernels(lanes)
        wanted = [
            step
            for lane in lanes
            for at, step in enumerate(lane)
            if (eager if step.backend.compiled else _is_imminent(task, lane[:at]))
        ]
        for step in {step.backend.name: step for step in reversed(wanted)}.values():
            try:
                step.backend.prepare(step.task, registry)
            except Exception as error:
                log.debug("The backend '%s' is not ready, and will say why in its turn: %r", step.backend.name, error)

    def search(self, run: Run) -> None:
        lanes = _lanes(run.task, run.registry.all("backend", run.task.domain))
        if not any(step.backend.domain for lane in lanes for step in lane):
            _offer_first_plan(run)
        lanes = lanes[(first := self._first_lane % len(lanes)) :] + lanes[:first]
        count = min(len(lanes), run.workers)
        # Workers beyond one for each lane are dealt out in turn.
        shares = [len(range(number, run.workers, count)) for number in range(count)]
        refusals: list[str] = []
        threads = [
            threading.Thread(
                target=_follow,
                args=(
                    lane,
                    run.branch(run.backend, seed=(run.seed + 7919 * number) % 2**31, workers=workers),
                    refusals,
                ),
                name=f"planloom-lane-{number}",
                daemon=True,
            )
            for number, (lane, workers) in enumerate(zip(lanes, shares, strict=False))
        ]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        if refusals and run.best is None and not run.should_stop():
            raise Declined("; ".join(dict.fromkeys(refusals)))


def _defers_kernels(lanes: Sequence[Sequence[_Step]]) -> bool:
    """Unless a domain's kernels lead, exact search or a quick plan is there before any could have been loaded."""
    return not any(step.backend.domain and step.backend.compiled for step in lanes[0][:1])


def _offer_first_plan(run: Run) -> None:
    if run.best is None and (plan := run.task.problem.first_plan()) and evaluate(run.task, plan).valid:
        run.offer(plan)


def _is_imminent(task: Task, before: Sequence[_Step]) -> bool:
    """Whether a turn begins at once, or in a repair after only a short head start, so that its imports are needed."""
    return all(task.baseline is not None and (step.turn.seconds or math.inf) <= 1 for step in before)


def _load(step: _Step, run: Run) -> None:
    if not step.backend.compiled:
        step.backend.prepare(step.task, run.registry)
        return
    patience = time.monotonic() + EXACT_SECONDS * ("numba" not in sys.modules)
    while time.monotonic() < patience and not run.should_stop():
        time.sleep(0.01)
    if not run.should_stop():
        with run.off_the_clock():
            step.backend.prepare(step.task, run.registry)


def _follow(lane: Sequence[_Step], run: Run, refusals: list[str]) -> None:
    ended_well = [_take_turn(step, run, refusals) and step.task is run.task for step in lane]
    tried = {step.backend.name for step in lane}
    for backend in _installed(run, [name for name in LAST_RESORT if name not in tried]):
        has_plan = run.best is not None and run.best.evaluation.valid
        if any(ended_well[-1:]) and (has_plan or run.iterations is not None):
            return
        ended_well.append(_take_turn(_Step(Turn(backend.name), backend, run.task), run, refusals))


def _take_turn(step: _Step, run: Run, refusals: list[str]) -> bool:
    """Whether the backend ran without declining or failing."""
    turn, name = step.turn, step.backend.name
    # An iteration limit must give the same plan every time, so the clock does not divide the turns then.
    seconds = math.inf if run.iterations else min(turn.share * run.remaining(), turn.seconds or math.inf)
    branch = run.branch(name, task=step.task, seconds=seconds, until_valid=turn.until_valid)
    try:
        if not branch.should_stop():
            _load(step, branch)
        if not branch.should_stop():
            step.backend.search(branch)
    except Stopped:
        pass
    except Declined as error:
        refusals.append(f"'{name}' cannot take it: {error}")
        return False
    except Exception as error:
        refusals.append(f"'{name}' failed: {error}")
        log.warning("The backend '%s' failed, and the others go on. %s: %s", name, type(error).__name__, error)
        log.debug("Where it failed:", exc_info=True)
        return False
    return True


def _lanes(task: Task, installed: Iterable[Backend]) -> list[list[_Step]]:
    backends = {each.name: each for each in installed if each.name != Auto.name}

    def steps(turns: Iterable[Turn]) -> list[_Step]:
        usable = [turn for turn in turns if turn.backend in backends and not backends[turn.backend].declines(task)]
        return [_Step(turn, backends[turn.backend], task) for turn in usable]

    wanted = task.problem.lanes(task) or GENERAL_LANES
    lanes = [steps(lane) for lane in wanted]
    own = [backends[turn.backend] for lane in wanted for turn in lane if turn.backend in backends]
    own = [backend for backend in own if backend.domain]
    if own and all(backend.declines(task) for backend in own):
        starts = [
            _Step(attrs.evolve(HEAD_START, backend=each.name), each, easier)
            for each in own
            if (easier := _eased(task, each))
        ]
        lanes = [starts[:1] + steps(lane) for lane in MENDING_LANES]
    volunteers = [steps([Turn(name)]) for name, backend in backends.items() if backend.joins_auto(task)]
    return [lane for lane in (*lanes[:1], *volunteers, *lanes[1:]) if lane] or [[]]


def _eased(task: Task, backend: Backend) -> Task | None:
    """The task less the rules, objectives and claims that the backend declines."""
    own_rules = {rule.name for rule in task.problem.rules()}
    bare = attrs.evolve(task, rules=tuple(r for r in task.rules if r.name in own_rules), objectives=(), claims=())
    if backend.declines(bare):
        return None

    def takes(**more: Any) -> bool:
        return not backend.declines(attrs.evolve(bare, **more))

    return attrs.evolve(
        task,
        rules=tuple(rule for rule in task.rules if rule.name in own_rules or takes(rules=(*bare.rules, rule))),
        objectives=tuple(objective for objective in task.objectives if takes(objectives=(objective,))),
        claims=tuple(claim for claim in task.claims if takes(claims=(claim,))),
    )


def _installed(run: Run, names: Sequence[str]) -> list[Backend]:
    backends = {backend.name: backend for backend in run.registry.all("backend", run.task.domain)}
    return [backends[name] for name in names if name in backends and not backends[name].declines(run.task)]


@hookimpl
def register_backends() -> Iterable[Backend]:
    return [Auto()]
