"""Checks for plugin authors' tests. The built-in plugins are tested with the same ones."""

from planloom.core.testing.backends import assert_backend_conforms
from planloom.core.testing.models import brute_force
from planloom.core.testing.propagators import assert_propagates_soundly
from planloom.core.testing.random_models import random_model
from planloom.core.testing.rules import assert_check_matches_model, assert_violations

__all__ = [
    "assert_backend_conforms",
    "assert_check_matches_model",
    "assert_propagates_soundly",
    "assert_violations",
    "brute_force",
    "random_model",
]
