"""The whole search: lower the model, narrow it, and set one worker going on each core."""

import functools

import numpy as np

from planloom.core import Formulation, Model, Run, drive
from planloom.core.kernels import Array, compiled_aside
from planloom.core.lowering.blueprint import LISTED
from planloom.plugins.tabu.assembly import Layout
from planloom.plugins.tabu.listing import Listing
from planloom.plugins.tabu.loop import advance
from planloom.plugins.tabu.network import PAIR
from planloom.plugins.tabu.relaxation import Relaxation, is_linear
from planloom.plugins.tabu.walk import Walk
from planloom.plugins.tabu.worker import Worker, proposes

# Beyond this size, propagation takes longer than the search needs to learn the same.
MOST_PROPAGATED = 50_000


def _sample() -> tuple[Layout, Array, Walk]:
    model = Model()
    variable = model.bool_var()
    model.add(variable + model.bool_var() >= 1)
    model.minimize(variable)
    layout = Layout(Listing(model))
    allowed = np.ones(len(layout.codes), bool)
    settings = dict.fromkeys(["tabu.tenure", "tabu.attribute", "tabu.swaps", "tabu.weights"])
    return layout, allowed, Walk(layout, allowed, 0, settings)


@functools.cache
def load_kernels() -> None:
    """Those that every search needs. The others wait until a model shows that it has a use for them."""
    *_, walk = _sample()
    with compiled_aside((advance, walk.net, 0, 0)):
        walk.start({}, lambda: False)
    walk.advance(1)


@functools.cache
def _load_relaxation() -> None:
    layout, allowed, _ = _sample()
    Relaxation(layout, allowed, lambda: False)


@functools.cache
def _load_proposals() -> None:
    *_, walk = _sample()
    walk.start({}, lambda: False)
    walk.try_move({})


def search(run: Run) -> None:
    formulation = run.formulation()
    layout = Layout(Listing(formulation.model, run.should_stop))
    allowed: Array | None = np.ones(len(layout.codes), bool)
    narrows = run.task.settings["tabu.narrow"]
    if narrows and _repays_propagation(layout):
        allowed = _propagated(formulation.model, layout, run)
    if allowed is None:
        if formulation.encoding.exhaustive:
            run.prove_infeasible()
            return
        allowed = np.ones(len(layout.codes), bool)
    relaxation = None
    if narrows and run.task.baseline is None and is_linear(layout):
        with run.off_the_clock():
            _load_relaxation()
        relaxation = Relaxation(layout, allowed, run.should_stop)
    _bound_first_goal(run, formulation, layout, relaxation)
    if len(formulation.model.goals) > 1:
        relaxation = None  # values that are dear for the first goal may be just what a later one needs
    if proposes(formulation):
        with run.off_the_clock():
            _load_proposals()

    for worker in drive(run, lambda driver: Worker(driver, formulation, layout, allowed, relaxation)):
        worker.log_summary()


def _repays_propagation(layout: Layout) -> bool:
    """Pairs that must differ rule nothing out by themselves."""
    hard = layout.rows[: layout.levels.end_row[0]]
    return len(layout.entries.rows) <= MOST_PROPAGATED and bool((hard.kind[hard.coefficient > 0] != PAIR).any())


def _propagated(model: Model, layout: Layout, run: Run) -> Array | None:
    """The literals that propagation leaves; None if it shows that there is no solution."""
    with run.off_the_clock():
        from planloom.core import engine

        engine.load_kernels(model, labelling=False)
    domains = engine.narrowed_domains(model, run.should_stop)
    if domains is None:
        return None
    allowed = np.ones(len(layout.codes), bool)
    for variable, plan in zip(layout.blueprint.decisions, layout.blueprint.variables, strict=False):
        if plan.kind == LISTED and len(left := domains[variable.index]) < len(variable.domain):
            span = slice(plan.first_literal, plan.end_literal)
            allowed[span] = np.isin(layout.codes[span], left)
    return allowed


def _bound_first_goal(run: Run, formulation: Formulation, layout: Layout, relaxation: Relaxation | None) -> None:
    for goal in formulation.model.goals[:1]:
        bound = int(layout.levels.constant[1]) if relaxation is None else relaxation.bound
        layout.levels.target[1] = max(layout.levels.target[1], bound)
        if formulation.encoding.exhaustive:
            run.prove_bound(goal.name, goal.shown(bound))
