"""Everyday acts: what happens to a plan in use, such as sickness, said in one claim that the domain declares."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import attrs

from planloom.core.errors import InputError, suggest
from planloom.core.plans.plan import Plan, Row
from planloom.core.rules.claims import Claim, Pattern, Span
from planloom.core.tables.kinds import TEXT, Kind

PAST = "keep the past"


@attrs.frozen
class ActField:
    """One NAME=VALUE of an act. `values` are all that it can take, if they are known.

    A field that names a plan `column` takes that column's kind and values, and the page fills it in from the chosen
    cells: from the last of them if it `ends` a range. An `optional` field that is left out is None.
    """

    name: str
    label: str
    kind: Kind = TEXT
    values: Collection[Any] | None = None
    column: str = ""
    optional: bool = False
    ends: bool = False

    def bound_to(self, problem: Any) -> ActField:
        """With the kind and values of its plan column."""
        if not self.column:
            return self
        kind = next(column.kind for column in problem.plan_columns if column.name == self.column)
        values = problem.known_values(self.column) if self.values is None else self.values
        return attrs.evolve(self, kind=kind, values=None if values is None else dict.fromkeys(values))

    def read(self, text: str) -> Any:
        try:
            value = self.kind.parse(text)
        except ValueError:
            raise InputError(f"{self.name} '{text}': expected {self.kind.accepts}") from None
        if self.values is not None and value not in self.values:
            raise InputError(f"{self.name} '{text}' is not known; {suggest(text, self.values)}")
        return value


@attrs.frozen
class Effect:
    """What an act comes to. `words` say it in a sentence.

    Each of `required` and `forbidden` gives plan columns a value, or a collection of values to choose from.
    `past` holds the old rows that cannot change any more. `problem` is an altered copy, where the event waives
    or changes a rule; it keeps the plan's columns and every value that they could take.
    """

    words: str
    required: Sequence[Mapping[str, Any]] = ()
    forbidden: Sequence[Mapping[str, Any]] = ()
    past: Iterable[Row] | None = None
    problem: Any = None


class Act(ABC):
    """`name` is the claim's first word, and `label` the words on the page's button."""

    name: str
    label: str
    fields: Sequence[ActField]

    @abstractmethod
    def effect(self, problem: Any, given: Mapping[str, Any], old: Plan) -> Effect:
        """`given` has each field's value, and `old` is empty outside a repair. Raise InputError for a bad request."""


def perform(act: Act, text: str, terms: Sequence[tuple[str, str]], problem: Any, old: Plan | None) -> tuple[Claim, Any]:
    """The claim that an act makes, and the problem as it leaves it."""
    effect = act.effect(problem, _given(act, terms, problem), problem.plan(()) if old is None else old)
    required, forbidden = (
        tuple(_pattern(each, problem) for each in wanted) for wanted in (effect.required, effect.forbidden)
    )
    past = None if effect.past is None else frozenset(effect.past)
    return Claim(text, required, forbidden, words=effect.words, past=past), effect.problem or problem


def with_past(claims: Sequence[Claim], old: Plan | None) -> tuple[Claim, ...]:
    """The claims, led by one that keeps the past. That ends where the newest act begins, or earlier if another act
    has yet to be met."""
    acts = [claim for claim in claims if claim.past is not None]
    if not acts or old is None:
        return tuple(claims)
    rows = dict.fromkeys(old.rows)
    pasts = [act.past or frozenset() for act in acts if act is acts[-1] or not act.is_met_by(rows)]
    kept = tuple(Pattern.exactly(row) for row in rows if all(row in past for past in pasts))
    past = [Claim(PAST, kept, standing=(), words="The past stays as it is")] if kept else []
    return (*past, *(claim for claim in claims if claim.text != PAST))


def _given(act: Act, terms: Sequence[tuple[str, str]], problem: Any) -> dict[str, Any]:
    fields = {field.name: field.bound_to(problem) for field in act.fields}
    given: dict[str, Any] = {}
    for name, text in ((name.casefold(), text) for name, text in terms):
        if name not in fields:
            raise InputError(f"'{act.name}' takes no '{name}'; {suggest(name, fields)}")
        if name in given:
            raise InputError(f"'{name}' is named twice; write one claim for each")
        given[name] = fields[name].read(text)
    if missing := [field for field in fields.values() if field.name not in given and not field.optional]:
        raise InputError(f"add {', '.join(f'{field.name}=… ({field.label})' for field in missing)}")
    return dict.fromkeys(fields) | given


def _pattern(wanted: Mapping[str, Any], problem: Any) -> Pattern:
    def accepted(value: Any) -> frozenset[Any] | Span:
        return value if isinstance(value, Span) else frozenset([value] if isinstance(value, str | int) else value)

    return Pattern(tuple(accepted(wanted[c.name]) if c.name in wanted else None for c in problem.plan_columns))
