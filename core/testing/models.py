"""Brute force, the oracle for everything that solves models."""

import itertools

from planloom.core.model.model import Model


def brute_force(model: Model) -> list[list[int]]:
    """The codes of every solution of a small model, found by trying all assignments."""
    decisions = model.decisions
    combinations = itertools.product(*(variable.domain for variable in decisions))
    assignments = (model.complete(dict(zip(decisions, codes, strict=True))) for codes in combinations)
    return [codes for codes in assignments if all(constraint.holds(codes) for constraint in model.constraints)]
