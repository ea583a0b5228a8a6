"""Counting values, and tying a list of variables to its inverse. All of it decomposes into sums of literals."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from planloom.core.errors import ModelError
from planloom.core.model.expressions import (
    Arithmetic,
    Builder,
    Composite,
    Connective,
    Constraint,
    Expression,
    Literal,
    Sum,
    Var,
    total,
    variables_of,
)
from planloom.core.model.values import Codes, members
from planloom.core.model.wording import listing

# Beyond this, comparing terms in pairs is less work than listing the takers of each value.
MOST_VALUES_PER_TERM = 8


def count(terms: Iterable[Expression], value: Any) -> Sum:
    """How many of the terms equal the value, which may be a variable or an expression too."""
    return total([term == value for term in members(terms, "count")])


def count_distinct(terms: Iterable[Expression]) -> Sum:
    """How many different values the terms take."""
    listed: list[Any] = [
        term if isinstance(term, Arithmetic) else total([term]) for term in members(terms, "count_distinct")
    ]
    variables = [x for x in listed if isinstance(x, Var) and len(x.domain) <= MOST_VALUES_PER_TERM * len(listed)]
    if len(variables) < len(listed):
        return total([Connective("&", tuple(term != other for other in listed[:at])) for at, term in enumerate(listed)])
    takers = defaultdict(list)
    for variable in variables:
        for code in variable.domain:
            takers[variable.decode(code)].append(Literal(variable, frozenset([code])))
    return total([Connective("|", tuple(literals)) for literals in takers.values()])


class Several(Composite):
    """A constraint that stands for its `parts`."""

    parts: Sequence[Constraint]

    @property
    def variables(self) -> Sequence[Var]:
        return variables_of(self.parts)

    def holds(self, codes: Codes) -> bool:
        return all(part.holds(codes) for part in self.parts)

    def decompose(self, model: Builder) -> Iterable[Constraint]:
        return self.parts


class Cardinality(Several):
    """Each listed value is taken so often: a number, an expression, or `(least, most)` with None for no limit."""

    def __init__(self, terms: Iterable[Expression], counts: Mapping[Any, Any]) -> None:
        if not hasattr(counts, "items"):
            raise ModelError(f"Cardinality takes {{value: count}}, not {counts!r}.")
        self.terms, self.counts = tuple(members(terms, "Cardinality")), dict(counts.items())
        self.parts = [part for value, wanted in self.counts.items() for part in self._limits(value, wanted)]

    def _limits(self, value: Any, wanted: Any) -> list[Constraint]:
        times = count(self.terms, value)
        if not isinstance(wanted, tuple | list):
            return [times == wanted]
        if len(wanted) != 2:
            raise ModelError(f"The count {wanted!r} of {value!r} is neither one number nor (least, most).")
        least, most = wanted
        return [*([] if least is None else [times >= least]), *([] if most is None else [times <= most])]

    def __repr__(self) -> str:
        counts = listing([*self.counts.items()], text=lambda entry: f"{entry[0]!r}: {entry[1]!r}")
        return f"Cardinality([{listing(self.terms)}], {{{counts}}})"


class Inverse(Several):
    """`forward[i] == j` exactly when `backward[j] == i`, and each variable names a place in the other list, from 0."""

    def __init__(self, forward: Iterable[Var], backward: Iterable[Var]) -> None:
        self.forward, self.backward = tuple(members(forward, "Inverse")), tuple(members(backward, "Inverse"))
        if not all(isinstance(x, Var) and x.names is None for x in (*self.forward, *self.backward)):
            raise ModelError("Inverse takes variables that hold numbers: name an expression with model.define(...).")
        if len(self.forward) != len(self.backward):
            raise ModelError(
                f"Inverse takes two lists of one length, not {len(self.forward)} and {len(self.backward)}."
            )
        self.parts = list(self._links())

    def _links(self) -> Iterator[Constraint]:
        places = range(len(self.forward))
        for variable in (*self.forward, *self.backward):
            if variable.domain[0] < 0 or variable.domain[-1] >= len(places):
                yield variable.among(places)
        for i, ahead in enumerate(self.forward):
            for j, back in enumerate(self.backward):
                yield (ahead == j) == (back == i)

    def __repr__(self) -> str:
        return f"Inverse([{listing(self.forward)}], [{listing(self.backward)}])"
