"""Everyday acts on the page: a domain's act as a form, and the filled form as a claim."""

from collections.abc import Mapping
from typing import Any

import attrs

from planloom.core import Act, ActField, InputError, Problem, claim_text
from planloom.plugins.desk.offers import MOST_SUGGESTED, Selection
from planloom.plugins.report.language import _
from planloom.plugins.report.wording import glossed


@attrs.frozen
class FormField:
    """`choices` has the words for each value. It is None where any text will do, or where they are too many to list."""

    field: ActField
    value: str
    choices: dict[str, str] | None


def act_named(problem: Problem, name: str) -> Act:
    if (act := next((each for each in problem.acts() if each.name == name), None)) is None:
        raise InputError(_("That cannot happen to this plan; reload the page."))
    return act


def filled_in(act: Act, selection: Selection) -> list[FormField]:
    """With what the chosen cells tell: the first of them, or the last for a field that ends a range."""
    columns = [column.name for column in selection.problem.plan_columns]
    known = [
        dict(zip(columns, next(iter(spot.cell.rows), ()), strict=False)) | dict(spot.cell.place)
        for spot in sorted(selection.spots, key=lambda spot: spot.number)
    ]
    for name, (column, members) in selection.problem.claim_terms().items():
        for cell in known:
            # Such as the day of a period. A lesson with two teachers tells neither.
            if len(owners := [each for each, values in members.items() if cell.get(column) in values]) == 1:
                cell.setdefault(name, owners[0])
    fields = []
    for field in (each.bound_to(selection.problem) for each in act.fields):
        told = [each[name] for each in known if (name := field.column or field.name) in each]
        values = field.kind.choices or None if field.values is None else field.values
        choices = None
        if values is not None and len(values) <= MOST_SUGGESTED:
            choices = {str(value): glossed(selection.problem, field.column, value) for value in values}
        if not (told or field.optional):
            told = [name for name in _owners(selection) if name in (choices or ())][:1]
        fields.append(FormField(field, str(told[-field.ends]) if told else "", choices))
    return fields


def _owners(selection: Selection) -> list[str]:
    """Whose the first chosen cell may be: the one whom its grid is named after, and those whom its rows affect."""
    if not selection.spots:
        return []
    spot = selection.spots[0]
    affected = (who for row in spot.cell.rows for who, _when, _what in selection.problem.affected(row))
    return [spot.view.title.partition(" ")[2], *affected]


def act_text(act: Act, values: Mapping[str, Any]) -> str:
    given = ((field.name, str(values.get(field.name) or "").strip()) for field in act.fields)
    return claim_text(act.name, ((name, text) for name, text in given if text))
