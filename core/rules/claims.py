"""Claims: a planner's objections, written over the plan's columns so that they work in every domain."""

from __future__ import annotations

import shlex
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, Protocol

import attrs

from planloom.core.errors import InputError, suggest
from planloom.core.plans.plan import Plan, Row
from planloom.core.rules.metrics import Objective
from planloom.core.tables.kinds import number
from planloom.core.tables.schema import Column

VERBS = ("require", "forbid", "keep", "swap", "limit")


class Claimable(Protocol):
    """What a problem lets claims name."""

    @property
    def plan_columns(self) -> Sequence[Column]: ...

    @property
    def ordered_terms(self) -> Collection[str]: ...

    def known_values(self, column: str) -> Iterable[Any] | None: ...

    def claim_terms(self) -> Mapping[str, tuple[str, Mapping[str, Collection[Any]]]]: ...


@attrs.frozen
class Span:
    """The values from `first` to `last`, both included."""

    first: Any
    last: Any

    def __contains__(self, value: Any) -> bool:
        return bool(self.first <= value <= self.last)


@attrs.frozen
class Pattern:
    """The values accepted in each plan column, in column order: a set, a range, or None for any."""

    accepted: tuple[frozenset[Any] | Span | None, ...]

    @classmethod
    def exactly(cls, row: Row) -> Pattern:
        return cls(tuple(frozenset([value]) for value in row))

    def accepts(self, column: int, value: Any) -> bool:
        values = self.accepted[column]
        return values is None or value in values

    def matches(self, row: Row) -> bool:
        return all(values is None or value in values for values, value in zip(self.accepted, row, strict=True))

    @property
    def row(self) -> Row | None:
        """The only row that can match, if there is just one."""
        single = [next(iter(each)) for each in self.accepted if isinstance(each, frozenset) and len(each) == 1]
        return tuple(single) if len(single) == len(self.accepted) else None

    def select(self, rows: Collection[Row]) -> list[Row]:
        """The matching rows. Pass a set or dictionary: an exact pattern is then one look-up."""
        if (only := self.row) is not None:
            return [only] if only in rows else []
        return list(filter(self.matches, rows))


@attrs.frozen
class Claim:
    """What `text` comes to: some row matches each `required` pattern, none a `forbidden` one, and `limit` is met.

    `standing` says the same without reference to the old plan, for later repairs. `words` say it to a planner, where
    `text` does not. An everyday act knows which rows of the old plan are `past`.
    """

    text: str
    required: tuple[Pattern, ...] = ()
    forbidden: tuple[Pattern, ...] = ()
    limit: Objective | None = None
    standing: tuple[str, ...] = attrs.Factory(lambda self: (self.text,), takes_self=True)
    words: str = ""
    past: frozenset[Row] | None = None

    def is_met_by(self, rows: Collection[Row]) -> bool:
        """Leaving the limit aside. Pass a set or dictionary."""
        is_complete = all(pattern.select(rows) for pattern in self.required)
        return is_complete and not any(pattern.select(rows) for pattern in self.forbidden)


def parse_claim(text: str, problem: Claimable, metrics: Mapping[str, Objective], old: Plan | None) -> Claim:
    verb, terms = split_claim(text)
    if verb == "limit":
        return Claim(text, limit=_limit(terms, metrics))
    if verb == "require":
        return Claim(text, required=(_pattern(terms, problem),))
    if verb == "forbid":
        return Claim(text, forbidden=(_pattern(terms, problem),))
    if old is None:
        raise InputError(f"'{verb}' refers to an existing plan; use it with `plan repair`")
    rows = _matching(terms, problem, old) if verb == "keep" else _swapped(terms, problem, old)
    standing = tuple(claim_text("require", zip(old.columns, row, strict=True)) for row in rows)
    return Claim(text, required=tuple(map(Pattern.exactly, rows)), standing=standing)


def claim_text(verb: str, terms: Iterable[tuple[str, Any]]) -> str:
    """A claim as a planner would type it, with values quoted where they need it."""

    def quoted(value: str) -> str:
        return shlex.quote(value) if any(sign.isspace() or sign in "'\"\\" for sign in value) else value

    return " ".join([verb, *(f"{column}={quoted(str(value))}" for column, value in terms)])


def split_claim(text: str, verbs: Collection[str] = VERBS) -> tuple[str, list[tuple[str, str]]]:
    """The first word, and each NAME=VALUE after it."""
    try:
        verb, *words = shlex.split(text) or [""]
    except ValueError:
        raise InputError("a quotation is not closed; quote as in a shell: staff='Ward 3'") from None
    if verb.casefold() not in verbs:
        raise InputError(f"it starts with '{verb}'; {suggest(verb, verbs)}")
    terms = [(name, value) for name, _, value in (word.partition("=") for word in words)]
    if not terms or not all(name and value for name, value in terms):
        raise InputError(f"write NAME=VALUE after '{verb}', with no spaces around = and quotes around other spaces")
    return verb.casefold(), terms


def _limit(terms: Sequence[tuple[str, str]], metrics: Mapping[str, Objective]) -> Objective:
    (name, text), *others = terms
    if others:
        raise InputError("a limit names one metric; write one claim for each")
    if name not in metrics:
        raise InputError(f"there is no metric '{name}'; {suggest(name, metrics)}")
    try:
        return attrs.evolve(metrics[name], target=number(-(10**12), 10**12).parse(text))
    except ValueError:
        raise InputError(f"'{text}' is not a number") from None


def _pattern(terms: Sequence[tuple[str, str]], problem: Claimable) -> Pattern:
    columns, further = {column.name: column for column in problem.plan_columns}, problem.claim_terms()
    named = {name.casefold(): text for name, text in terms}
    for name, times in Counter(name.casefold() for name, _ in terms).items():
        if name not in columns and name not in further:
            raise InputError(f"the plan has no column '{name}'; {suggest(name, [*columns, *further])}")
        if times > 1:
            raise InputError(f"'{name}' is named too often; write a choice as {name}=A|B")
    accepted = {}
    for name in filter(named.__contains__, columns):
        known = problem.known_values(name)
        choices = None if known is None else dict.fromkeys(known)
        accepted[name] = _values(named[name], columns[name], choices, name in problem.ordered_terms)
    for name in [name for name in named if name not in columns]:
        column, members = further[name]
        chosen = _values(named[name], Column(name), members, name in problem.ordered_terms)
        values = {value for key in members if key in chosen for value in members[key]}
        accepted[column] = frozenset(value for value in values if value in accepted.get(column, values))
    return Pattern(tuple(accepted.get(name) for name in columns))


def _values(text: str, column: Column, known: Collection[Any] | None, is_ordered: bool) -> frozenset[Any] | Span:
    def parse(part: str) -> Any:
        try:
            return column.kind.parse(part)
        except ValueError:
            raise InputError(f"{column.name} '{part}': expected {column.kind.accepts}") from None

    def existing(part: str) -> Any:
        value = parse(part)
        if known is not None and value not in known:
            raise InputError(f"there is no {column.name} '{part}'; {suggest(part, known)}")
        return value

    if known is not None and text in known:  # a name may itself hold | or ..
        return frozenset([text])
    values = set()
    for part in text.split("|"):
        if ".." not in part:
            values.add(existing(part))
            continue
        first, _, last = part.partition("..")
        span = Span(parse(first), parse(last))
        order = list(known or ()) if is_ordered else []
        if order:
            span = Span(order.index(existing(first)), order.index(existing(last)))
        if span.first > span.last:
            raise InputError(f"the range '{part}' runs backwards; write {last}..{first}")
        if known is None:
            if part != text:
                raise InputError(f"a range of {column.name} cannot be part of a choice; write one claim for each")
            return span
        inside = order[span.first : span.last + 1] if order else [x for x in known if x in span]
        if not inside:
            raise InputError(f"no {column.name} lies in '{part}'; {suggest(first, known)}")
        values.update(inside)
    return frozenset(values)


def _matching(terms: Sequence[tuple[str, str]], problem: Claimable, old: Plan) -> list[Row]:
    rows = _pattern(terms, problem).select(dict.fromkeys(old.rows))
    if not rows:
        raise InputError(f"no row of the plan has {claim_text('', terms).strip()}; name rows that it holds")
    return rows


def _swapped(terms: Sequence[tuple[str, str]], problem: Claimable, old: Plan) -> list[Row]:
    """Columns named twice trade their values; a column named once narrows both sides."""
    first, second = dict[str, str](), dict[str, str]()
    for name, text in ((name.casefold(), text) for name, text in terms):
        if name in second:
            raise InputError(f"'{name}' is named three times; a swap has two sides")
        (second if name in first else first)[name] = text
    if not second:
        raise InputError(f"name both sides, as in: swap {terms[0][0]}=A {terms[0][0]}=B")
    sides = [_matching(list(side.items()), problem, old) for side in (first, first | second)]
    if not second.keys() <= set(old.columns):
        raise InputError(f"a swap trades values of the plan's own columns: {', '.join(old.columns)}")
    traded = [old.columns.index(name) for name in second]
    if any(len({row[at] for row in side}) > 1 for side in sides for at in traded):
        raise InputError("each side of a swap has one value, not a choice or a range")
    return [
        tuple(other[0][at] if at in traded else value for at, value in enumerate(row))
        for side, other in (sides, sides[::-1])
        for row in side
    ]
