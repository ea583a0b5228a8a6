"""Set covering: the cheapest columns that together cover every row."""

from collections.abc import Iterable

from planloom.core import Domain, hookimpl
from planloom.domains.cover.encoding import CoverEncoding
from planloom.domains.cover.problem import Cover, CoverDomain

__all__ = ["Cover", "CoverEncoding"]


@hookimpl
def register_domains() -> Iterable[Domain]:
    return [CoverDomain()]
