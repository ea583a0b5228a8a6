"""Expressions and constraints in writing. Long ones keep their beginning and their end."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from planloom.core.model.values import Values

MOST_SHOWN = 12


def listing(items: Sequence[Any], separator: str = ", ", text: Callable[[Any], str] = repr) -> str:
    if len(items) <= MOST_SHOWN:
        return separator.join(map(text, items))
    first = MOST_SHOWN // 2
    return separator.join([*map(text, items[:first]), f"... {len(items) - first - 1:,} more ...", text(items[-1])])


def bracketed(operand: Any) -> str:
    """Its text, in brackets if an operator stands outside all others."""
    text = outermost = operand if isinstance(operand, str) else repr(operand)
    while (shorter := re.sub(r"\([^()]*\)|\[[^\[\]]*\]", "", outermost)) != outermost:
        outermost = shorter
    return f"({text})" if re.search(r" ([-+*%&|^<>]|//|[<>=!]=|in) |\w\*", outermost) else text


def literal_text(variable: Values, codes: Any, positive: bool = True) -> str:
    if variable.is_boolean and len(codes) == 1:
        return variable.name if (1 in codes) == positive else f"~{variable.name}"
    values = [variable.decode(code) for code in sorted(codes)]
    if len(values) == 1:
        return f"{variable.name} {'==' if positive else '!='} {values[0]!r}"
    return f"{variable.name} {'in' if positive else 'not in'} [{listing(values)}]"


def sum_text(factors: Mapping[Any, int], tables: Mapping[Any, Mapping[int, int]], constant: int) -> str:
    """The keys of `factors` are variables and operations."""
    terms = [*factors.items(), *tables.items()]
    if not terms:
        return str(constant)
    text = listing(terms, " + ", _term_text)
    if constant:
        text = f"{constant} + {text}" if constant > 0 and text.startswith("-") else f"{text} + {constant}"
    return text.replace(" + -", " - ")


def _term_text(term: tuple[Any, Any]) -> str:
    subject, factor = term
    if isinstance(factor, int):
        text = repr(subject)
    elif len(amounts := set(factor.values())) == 1:
        text, factor = bracketed(literal_text(subject, factor)), amounts.pop()
    else:
        entries = listing([*factor.items()], text=lambda entry: f"{subject.decode(entry[0])!r}: {entry[1]}")
        return f"{subject.name}.lookup({{{entries}}})"
    return text if factor == 1 else f"-{bracketed(text)}" if factor == -1 else f"{factor}*{bracketed(text)}"
