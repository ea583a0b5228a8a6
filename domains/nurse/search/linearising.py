"""A plugin's constraint as linear ones on the cells alone, where that takes only a few.

Logic such as `~((a == "N") & (b == "N"))` or `(a != b) | (a == "OFF")` is broken in a few cases, each of which gives
some cells some shifts. "Not all of these" is linear, and needs none of the variables that decomposing would derive.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import product
from math import inf
from typing import TypeAlias

from planloom.core import Constraint, Linear, Literal, Model, Sum, Var, total
from planloom.core.model.definitions import AtLeast
from planloom.core.model.expressions import Conditional, Connective, NonZero
from planloom.core.rules.remainder import primitives

# Each variable has one of its codes.
Case: TypeAlias = Mapping[Var, frozenset[int]]
MOST_CASES = 64


class _TooIntricate(Exception):
    pass


class Lineariser:
    def __init__(self, model: Model, cells: Container[Var]) -> None:
        self._model, self._cells = model, cells
        self._thresholds = {each.target: each for each in model.definitions if isinstance(each, AtLeast)}

    def linears(self, constraint: Constraint, is_hard: bool) -> list[Linear] | None:
        """They have no conditions. For a soft constraint they are missed by as much as it is."""
        on_cells = self._on_cells(constraint)
        if on_cells and isinstance(constraint, Linear):
            return list(_unconditional(constraint))
        if is_hard:
            try:
                return [_excluding(case) for case in self._cases(constraint, False)]
            except _TooIntricate:
                pass
        if on_cells and (is_hard or isinstance(constraint, Literal)):
            parts = list(primitives(constraint, self._model))
            if len(linear := [each for each in parts if isinstance(each, Linear) and self._on_cells(each)]) == len(
                parts
            ):
                return [each for part in linear for each in _unconditional(part)]
        return None

    def _on_cells(self, constraint: Constraint) -> bool:
        return all(variable in self._cells for variable in constraint.variables)

    def _cases(self, constraint: Constraint, truth: bool) -> list[Case]:
        """All the ways in which the cells give it this truth."""
        match constraint:
            case Literal(variable=variable, codes=codes, positive=positive):
                return self._taking(variable, codes if positive == truth else frozenset(variable.domain) - codes)
            case Connective("~", (only,)):
                return self._cases(only, not truth)
            case Connective("&" | "|" as symbol, parts):
                return (_all if (symbol == "&") == truth else _any)(self._cases(part, truth) for part in parts)
            case Connective("implies", (condition, consequence)):
                return self._cases(~condition | consequence, truth)
            case Conditional(consequence, conditions):
                return self._cases(Connective("|", (*(~each for each in conditions), consequence)), truth)
            case Linear(lower, terms, upper, ()):
                return self._between(-inf if lower is None else lower, terms, inf if upper is None else upper, truth)
            case Linear(lower, terms, upper, conditions):
                return self._cases(Conditional(Linear(lower, terms, upper), conditions), truth)
            case NonZero(terms):
                return self._between(0, terms, 0, not truth)
        raise _TooIntricate

    def _taking(self, variable: Var, codes: frozenset[int]) -> list[Case]:
        if variable in self._cells:
            return [{variable: codes}] if codes else []
        if (defined := self._thresholds.get(variable)) is None:
            raise _TooIntricate
        return _any(self._between(defined.threshold, defined.sum, inf, bool(code)) for code in codes)

    def _between(self, lower: float, terms: Sum, upper: float, truth: bool) -> list[Case]:
        """Variables get one amount after another, until the others can no longer change the truth."""
        if terms.operations or not all(each in self._cells or each in self._thresholds for each in terms.variables):
            raise _TooIntricate
        amounts, settled = {each: _codes_by_amount(terms, each) for each in terms.variables}, list[Case]()
        least, most = (terms.constant + sum(map(extreme, amounts.values())) for extreme in (min, max))
        pending: list[tuple[Case, int, int]] = [({}, least, most)]
        for variable in (*amounts, None):
            undecided = []
            for case, least, most in pending:
                inside, outside = lower <= least and most <= upper, most < lower or upper < least or upper < lower
                if not (inside or outside):
                    undecided.append((case, least, most))
                elif inside == truth:
                    settled.append(case)
            if len(settled) + len(undecided) > MOST_CASES:
                raise _TooIntricate
            if variable is not None:
                low, high = min(amounts[variable]), max(amounts[variable])
                pending = [
                    ({**case, variable: codes}, least + amount - low, most + amount - high)
                    for case, least, most in undecided
                    for amount, codes in amounts[variable].items()
                ]
        return _any(_all(self._taking(*each) for each in case.items()) for case in settled)


def _codes_by_amount(terms: Sum, variable: Var) -> dict[int, frozenset[int]]:
    codes = defaultdict[int, set[int]](set)
    for code in variable.domain:
        codes[terms.term(variable, code)].add(code)
    return {amount: frozenset(each) for amount, each in codes.items()}


def _any(parts: Iterable[Sequence[Case]]) -> list[Case]:
    if len(cases := [case for part in parts for case in part]) > MOST_CASES:
        raise _TooIntricate
    return cases


def _all(parts: Iterable[Sequence[Case]]) -> list[Case]:
    cases: list[Case] = [{}]
    for part in parts:
        both = (
            {**one, **{x: codes & one.get(x, codes) for x, codes in other.items()}}
            for one, other in product(cases, part)
        )
        cases = _any([case] for case in both if all(case.values()))
    return cases


def _excluding(case: Case) -> Linear:
    return total(Literal(variable, codes) for variable, codes in case.items()) <= len(case) - 1


def _unconditional(constraint: Linear) -> Iterator[Linear]:
    """Each condition that fails gives all the room that could be needed."""
    lower, terms, upper = constraint.lower, constraint.sum, constraint.upper
    if not constraint.conditions and (lower is None or upper is None or lower <= upper):
        yield constraint
        return
    unmet = sum((~each for each in constraint.conditions), Sum())
    for miss in ([] if lower is None else [lower - terms]) + ([] if upper is None else [terms - upper]):
        if (worst := miss.bounds()[1]) > 0:
            yield miss - worst * unmet <= 0
