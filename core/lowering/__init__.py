"""Constraints and goals as rows over decisions and derived variables: what tabu search and the ledger both walk."""

from planloom.core.lowering.blueprint import Blueprint
from planloom.core.lowering.lowering import Lowering

__all__ = ["Blueprint", "Lowering"]
