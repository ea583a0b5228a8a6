"""Agreements as pricing sees them: with limits eased or tightened, or with only what exact labelling knows."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import attrs

from planloom.domains.duties.agreement import NIGHT, UNLIMITED, Agreement, Amounts, Place, Terms
from planloom.domains.duties.rules import MealBreak
from planloom.domains.duties.shape import Shape

Limited = TypeVar("Limited", Agreement, Terms, Place)


def loosened(agreement: Agreement, shares: Mapping[str, float]) -> Agreement:
    """The agreement with the named limits eased by a share of themselves. An infinite share lifts a limit."""

    def eased(limits: Limited) -> Limited:
        names = shares.keys() & attrs.fields_dict(type(limits))
        values = {name: _eased(name, getattr(limits, name), shares[name]) for name in names - {MealBreak.name}}
        return attrs.evolve(limits, **values)  # type: ignore[arg-type]

    if not any(shares.values()):
        return agreement
    meal = agreement.meal
    return attrs.evolve(
        eased(agreement),
        kinds=tuple(map(eased, agreement.kinds)),
        night=agreement.night and eased(agreement.night),
        usual=eased(agreement.usual),
        places={name: eased(place) for name, place in agreement.places.items()},
        meal=attrs.evolve(meal, from_work=UNLIMITED) if meal and shares.get(MealBreak.name) else meal,
    )


def _eased(name: str, minutes: int, share: float) -> int:
    if not name.startswith("min"):
        return int(min(UNLIMITED, max(1, minutes) * (1 + share)))
    return -UNLIMITED if name == "min_start" and (share >= 1 or minutes < 0) else int(minutes * max(0, 1 - share))


def is_plain(agreement: Agreement) -> bool:
    """Whether exact labelling knows all its rules and amounts."""
    return not (
        agreement.meal
        or agreement.break_parts
        or agreement.priced
        or len(agreement.kinds) > 1
        or min(agreement.max_driving, agreement.min_split) < UNLIMITED
        or any(terms.guaranteed or terms.min_splits or terms.max_work < UNLIMITED for terms in agreement.all_kinds)
    )


def most_unpaid(agreement: Agreement) -> int:
    return max(agreement.meal.unpaid, agreement.meal.central_unpaid) if agreement.meal else 0


class Pay(NamedTuple):
    """Paid minutes as exact labelling counts them: the `span` or the `busy` time on board and travelling, what the span
    lacks of `topped_up_to`, and some `fixed` ones."""

    span: bool = False
    busy: bool = False
    topped_up_to: int = 0
    fixed: int = 0


def _is_unbroken(agreement: Agreement, terms: Terms) -> bool:
    """Whether a duty of the kind has neither a sleep nor a split."""
    return terms.name != NIGHT and (agreement.min_split >= UNLIMITED or not terms.max_splits)


def least_pay(agreement: Agreement, terms: Terms) -> Pay:
    if _is_unbroken(agreement, terms):
        unpaid = most_unpaid(agreement)
        return Pay(span=True, topped_up_to=terms.guaranteed + unpaid, fixed=-unpaid)
    return Pay(fixed=terms.guaranteed) if terms.guaranteed else Pay(busy=True)


def relaxed(agreement: Agreement) -> Agreement:
    """Limits that exact labelling knows, and that every legal duty keeps."""

    def implied(terms: Terms) -> Terms:
        span = terms.max_work + most_unpaid(agreement) if _is_unbroken(agreement, terms) else UNLIMITED
        on_board = min(terms.max_work, UNLIMITED if agreement.rides else agreement.max_driving)
        return attrs.evolve(terms, max_span=min(terms.max_span, span), max_on_board=min(terms.max_on_board, on_board))

    return attrs.evolve(
        agreement,
        kinds=tuple(map(implied, agreement.kinds)),
        night=agreement.night and implied(agreement.night),
        # The last part of a break ends the stretch.
        min_break=min([agreement.min_break, *(parts[-1] for parts in agreement.break_parts)]),
    )


def least_amounts(agreement: Agreement, shape: Shape, terms: Terms) -> Amounts:
    """The amounts that exact labelling takes a duty to have, which are never more than its own."""
    span, pay = shape.end - shape.start, least_pay(agreement, terms)
    busy = sum(part.on_board for part in shape.parts) + shape.travel
    paid = pay.span * span + pay.busy * busy + max(0, pay.topped_up_to - span) + pay.fixed
    return Amounts(terms.cost, paid, span, shape.travel, split=terms.min_splits)
