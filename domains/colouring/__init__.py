"""Graph colouring: neighbours get different colours."""

from collections.abc import Iterable

from planloom.core import Domain, hookimpl
from planloom.domains.colouring.encoding import ColouringEncoding
from planloom.domains.colouring.problem import Colouring, ColouringDomain

__all__ = ["Colouring", "ColouringEncoding"]


@hookimpl
def register_domains() -> Iterable[Domain]:
    return [ColouringDomain()]
