"""The current plan, checked and drawn."""

import functools

import attrs

from planloom.core import CHANGES, InputError, Plan, Result, check, evaluate
from planloom.plugins.desk.store import Store
from planloom.plugins.desk.tasks import Bench
from planloom.plugins.desk.work import Setup, Work
from planloom.plugins.report.drawing import Drawing
from planloom.plugins.report.findings import Findings
from planloom.plugins.report.language import _, language
from planloom.plugins.report.panels import Panel, panels


@attrs.frozen(eq=False)
class Shown:
    """The current plan under the rules now in force. `stamp` changes whenever its cells may have."""

    stamp: str
    result: Result
    drawing: Drawing
    findings: Findings

    @functools.cached_property
    def panels(self) -> list[tuple[int, Panel]]:
        """Each with the number of its section."""
        return [(at, panel) for at, section in enumerate(self.drawing.sections) for panel in panels(section)]

    @functools.cached_property
    def panel_of(self) -> dict[int, int]:
        """The number of the panel that holds each spot, by the spot's number."""
        return {spot.number: at for at, (_section, panel) in enumerate(self.panels) for spot in panel.spots}


# A new version is compared with the one before, which was mostly the last to be drawn.
_latest: list[Shown] = []


def shown(store: Store, work: Work) -> Shown | None:
    version = work.version
    if not version.outcome or version.parent is None:
        return None
    # New claims are not held against the plan: they are what the next repair is for.
    older = tuple(claim for claim in version.draft.claims if claim in version.setup.claims)
    setup, before = attrs.evolve(version.draft, claims=older), work.versions[version.parent].outcome
    is_inherited = before == version.outcome
    proofs_hold, before = setup == version.setup and not is_inherited, "" if is_inherited else before
    return _shown(Bench.of(store, work), version.outcome, before, version.is_repair, setup, proofs_hold, language())


def required_plan(store: Store, work: Work) -> Shown:
    if (seen := shown(store, work)) is None:
        raise InputError(_("Make a plan first."))
    return seen


@functools.lru_cache(maxsize=4)
def _shown(
    bench: Bench, name: str, before: str, is_repair: bool, setup: Setup, proofs_hold: bool, spoken: str
) -> Shown:
    outcome = bench.store.outcome(bench.key, name)
    result = check(bench.task(setup, before if is_repair else ""), outcome.plan)
    reported = attrs.asdict(outcome, recurse=False)
    if not (proofs_hold and result.valid):
        reported |= {"status": result.status, "bounds": {}}
    result = attrs.evolve(result, **reported)
    old = bench.plan(before)
    known = next((each for each in _latest if _tells_of(each.result, result, old)), None)
    earlier = known.result.metrics if known else None
    if old is not None and known is None:
        # Without the acts since, such as a cancelled trip, so that the figures are those that the planner saw.
        then = attrs.evolve(setup, claims=tuple(each for each in setup.claims if each.about != before))
        earlier = evaluate(bench.task(then, before if is_repair else ""), old).metrics
    drawing = Drawing(result, old_views=known.drawing.views if known else None)
    stamp = f"{name}:{hash((setup.input, setup.weights, setup.claims, before, is_repair))}"
    seen = Shown(stamp, result, drawing, Findings(result, drawing, earlier))
    _latest[:] = [seen, *_latest[:1]]
    return seen


def _tells_of(known: Result, result: Result, old: Plan | None) -> bool:
    """Whether it has the views and metrics that the old plan has under the result's rules."""
    task = result.task
    return (
        known.plan is old
        and known.task.problem is task.problem
        and (known.task.rules, known.task.weights) == (task.rules, task.weights)
        and known.metrics.keys() >= result.metrics.keys() - {CHANGES}
        and not any(task.problem.repair_metrics(old))
    )


def summary(result: Result) -> str:
    """A few words for the list of versions."""
    if not result.valid:
        return f"hard violations {sum(violation.hard for violation in result.violations)}"
    return ", ".join(f"{each.name} {result.metrics[each.name]}" for each in result.task.objectives[:3])
