"""The propagate-and-label engine. Importing it loads Numba."""

from planloom.core.engine.domains import Domains
from planloom.core.engine.engine import Engine, load_kernels
from planloom.core.engine.labelling import Labelling, Window
from planloom.core.engine.narrowing import narrowed_domains
from planloom.core.model.assignment import Assignment

__all__ = ["Assignment", "Domains", "Engine", "Labelling", "Window", "load_kernels", "narrowed_domains"]
