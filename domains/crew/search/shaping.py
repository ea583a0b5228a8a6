"""A link's days off, planned before its duties. Moving a day off drags duties along that seldom fit their new place, so
a search that minds both finds far worse patterns than one that takes all duties for alike at first."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import attrs

from planloom.core import Objective, Remainder, Rule, Unstated
from planloom.core.forms import Form, Measure, Pattern, Runs, Tally, Total
from planloom.core.ledger import Books
from planloom.domains.crew.search import layout as at
from planloom.domains.crew.search.tables import Tables

KEPT_RULES = ("cover", "days_off", "overnight", "max_work_days", "max_days_off", "licence")


class _Part(Rule):
    def __init__(self, rule: Rule, forms: Sequence[Form]) -> None:
        self.name, self.weight, self._forms = rule.name, rule.weight, forms

    def forms(self, problem: Any) -> Iterable[Form]:
        return self._forms


def shape_tables(tables: Tables) -> Tables | None:
    """The task less all that tells one duty from another. None if nothing is left for the ledger."""
    task, depot = tables.task, tables.depot
    parts = list(_blind_parts(tables))
    own = [rule for rule in task.rules if rule.name in KEPT_RULES]
    claims = tuple(claim for claim in task.claims if not claim.limit and claim not in tables.books.remainder.claims)
    blind = attrs.evolve(task, rules=(*own, *parts), objectives=(Objective(depot.penalty_metric),), claims=claims)
    books = Books(Remainder(blind, parts, (), ()), depot.cell_lines())
    if books.ledger is None:
        return None
    shaped = Tables(blind, depot, books)
    shaped.facts.groups["laps"] = 0
    shaped.facts = attrs.evolve(shaped.facts, last_told_apart=at.FIRST_DUTY)
    return shaped


def _blind_parts(tables: Tables) -> Iterator[Rule]:
    for rule in tables.books.remainder.rules:
        try:
            yield _Part(rule, [form for form in rule.forms(tables.depot) if _is_blind(form)])
        except Unstated:
            ledger = Books(Remainder(tables.task, [rule], (), ()), tables.depot.cell_lines()).ledger
            if ledger is not None and not len(ledger.feeds) and (ledger.uses["value"] < at.FIRST_DUTY).all():
                yield rule


def _is_blind(form: Form) -> bool:
    """Whether all duties are alike to the form."""
    measures: list[Measure]
    if isinstance(form, Tally):
        return all(map(_is_blind, form.forms))
    if isinstance(form, Pattern):
        measures = [kind for _, kind in form.kinds]
    elif isinstance(form, Total | Runs):
        measures = [form.measure if isinstance(form, Total) else form.kind]
    else:
        return False
    return all(len(set(table[at.FIRST_DUTY :])) == 1 for measure in measures for table in measure.tables)
