"""`tabu.debug`: hold the incremental score against a recount, and against the model itself."""

import numpy as np

from planloom.core import Model, PlanloomError
from planloom.plugins.tabu.listing import Listing
from planloom.plugins.tabu.network import Network
from planloom.plugins.tabu.scoring import recount
from planloom.plugins.tabu.walk import Walk


def verify(walk: Walk, blueprint: Listing, model: Model) -> None:
    fault = _drift(walk.net, blueprint) or _disagreement(walk, blueprint, model)
    if fault:
        raise PlanloomError(f"tabu.debug, iteration {walk.control.iteration}: {fault}; please report this.")


def _drift(net: Network, blueprint: Listing) -> str | None:
    fresh = Network(*(array.copy() for array in net))
    recount(fresh)
    in_play = net.control[0].end_row
    totals, recounted = net.rows["total"][:in_play], fresh.rows["total"][:in_play]
    for row in np.flatnonzero(totals != recounted)[:1]:
        return (
            f"the rule '{blueprint.sources[row]}' has a running total of {totals[row]}, but {recounted[row]} recounted"
        )
    for variable in net.variables[: len(blueprint.decisions)]:
        span = slice(variable.first_literal, variable.end_literal)
        allowed = ~net.literals["banned"][span]
        errors = (net.cost[:, span] - fresh.cost[:, span])[:, allowed]
        if np.ptp(errors, axis=1).max() > 1e-6 * (1 + np.abs(fresh.cost[:, span]).max()):
            uses = net.uses[net.literals[span][0].first_use : net.literals[span][-1].end_use]
            rows = [*uses["row"], *net.rivals["row"][variable.first_rival : variable.end_rival]]
            return f"the prices of moves are wrong for one of {sorted({blueprint.sources[row] for row in rows})}"
    return None


def _disagreement(walk: Walk, blueprint: Listing, model: Model) -> str | None:
    net, codes = walk.net, model.complete(walk.current())
    violated = set(net.lists["violated"][: net.levels[0].violated].tolist()) - set(blueprint.charges)
    scored = {blueprint.sources[row] for row in violated}
    pairs = zip(model.constraints, model.sources, strict=True)
    broken = {source or "constraint" for constraint, source in pairs if not constraint.holds(codes)}
    for rule in sorted(scored ^ broken)[:1]:
        return f"the rule '{rule}' is {'broken but has no' if rule in broken else 'met but has a'} penalty"
    for goal, level in zip(model.goals[: walk.control.level], net.levels[1:], strict=False):
        if level.value != goal.sum.value(codes):
            return f"the objective '{goal.name}' is scored as {level.value}, but is {goal.sum.value(codes)}"
    return None
