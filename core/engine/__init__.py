"""The propagate-and-label engine. Importing it loads Numba."""

from planloom.core.engine.domains import Domains
from planloom.core.engine.narrowing import narrowed_domains

__all__ = ["Domains", "narrowed_domains"]
