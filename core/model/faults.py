"""How an assignment breaks a constraint: in words, and which variables are to blame."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from planloom.core.model.constraints import AllDifferent
from planloom.core.model.counting import Several
from planloom.core.model.expressions import (
    Arithmetic,
    Conditional,
    Connective,
    Constraint,
    Linear,
    Literal,
    Sum,
    Var,
    total,
)
from planloom.core.model.scheduling import Scheduling
from planloom.core.model.values import Codes
from planloom.core.model.wording import listing


class Fault(NamedTuple):
    """`amount` is the violation, or None if only the model can tell. `words` may be empty."""

    amount: int | None
    words: str
    variables: Sequence[Var]


def faults(broken: Constraint, codes: Codes) -> list[Fault]:
    """At least one, and just one if its amount is unknown. They point at as few variables as they can."""
    match broken:
        case Linear():
            return [_missed(broken, codes)]
        case Literal(variable=variable):
            return [Fault(1, "", [variable])]
        case Scheduling():
            clashes = broken.clashes(codes)
            return [Fault(n, words, [x for each in among for x in each.variables]) for among, n, words in clashes]
        case AllDifferent():
            return _repeats(broken, codes)
        case Conditional(constraint=required, conditions=conditions):
            return _given(conditions, required, codes)
        case Connective("implies", (condition, required)):
            return _given([condition], required, codes)
        case Several() | Connective("&"):
            found = [fault for part in broken.parts if not part.holds(codes) for fault in faults(part, codes)]
            return found if all(fault.amount for fault in found) else [Fault(None, "", broken.variables)]
        case Connective():
            return [Fault(1, "", broken.variables)]
    return [Fault(None, "", broken.variables)]


def _given(conditions: Sequence[Constraint], required: Constraint, codes: Codes) -> list[Fault]:
    causes = [variable for condition in conditions for variable in condition.variables]
    return [fault._replace(variables=[*fault.variables, *causes]) for fault in faults(required, codes)]


def _missed(linear: Linear, codes: Codes) -> Fault:
    """A sum that is too high blames only the terms that could be lower."""
    terms, variables, value = linear.sum, linear.variables, linear.sum.value(codes)
    under = 0 if linear.lower is None else max(0, linear.lower - value)
    over = 0 if linear.upper is None else max(0, value - linear.upper)
    if over and not terms.operations:
        calm = {x for x in terms.variables if terms.term(x, codes[x.index]) == terms.term_bounds(x)[0]}
        variables = [x for x in variables if x not in calm] + [each.variable for each in linear.conditions]
    miss = f"{under + over} too {'many' if over else 'few'}"
    if (sides := linear.sides) is None:
        return Fault(under + over, miss, variables)
    left, _, right = sides
    found, wanted = (
        side.value(codes) if isinstance(side, Var) else total([side]).value(codes) for side in (left, right)
    )
    return Fault(
        under + over, f"{found} against {wanted}" if isinstance(right, Arithmetic) else f"{found} is {miss}", variables
    )


def _repeats(constraint: AllDifferent, codes: Codes) -> list[Fault]:
    takers: dict[object, list[Var | Sum]] = defaultdict(list)
    for term in constraint.terms:
        takers[term.value(codes)].append(term)
    return [
        Fault(
            len(terms) - 1,
            f"{value} is taken {len(terms)} times",
            [x for term in terms for x in ([term] if isinstance(term, Var) else term.variables)],
        )
        for value, terms in takers.items()
        if len(terms) > 1
    ]


def in_words(found: Sequence[Fault]) -> str:
    """To follow the constraint's own words."""
    words = listing([fault.words for fault in found if fault.words], "; ", str)
    return words and f" ({words})"
