"""Metrics measure a plan; objectives say which of them to improve, and how far."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import attrs

from planloom.core.errors import InputError, suggest
from planloom.core.model.expressions import Expression
from planloom.core.rules.rule import Unstated

CHANGES = "changes"
DECIMALS = 3


class Metric(ABC):
    """A number that describes a plan, reported to three decimals.

    `ideal` is a value that no plan can beat, if one is known. `target` is good enough unless the user says otherwise.
    """

    name: str
    description: str = ""
    maximise: bool = False
    ideal: float | None = 0
    target: float | None = None
    domain: str = ""

    def measure(self, problem: Any, schedule: Any) -> float:
        """The metric of a plan, as `problem.arrange` lays it out. If left out, it is derived from `express`."""
        raise Unstated

    @abstractmethod
    def express(self, problem: Any, encoding: Any) -> Expression:
        """The metric times `scale`, on the model."""

    def scale(self, problem: Any) -> int:
        return 1

    def step(self, problem: Any) -> float:
        """A number that all values are multiples of, so that a fractional bound can prove one best; 0 if none."""
        return 0


@attrs.frozen
class Objective:
    """A metric to improve until it reaches `target`."""

    name: str
    target: float | None = None
    maximise: bool = False

    def signed(self, value: float) -> float:
        """The value turned so that lower is better."""
        return -value if self.maximise else value

    def loss(self, value: float) -> float:
        """Lower is better, and all values that meet the target are equal."""
        return self.signed(value) if self.target is None else max(self.signed(value), self.signed(self.target))

    def is_met(self, value: float) -> bool:
        return self.target is not None and self.signed(value) <= self.signed(self.target)

    def __str__(self) -> str:
        sign = ">=" if self.maximise else "<="
        return self.name if self.target is None else f"{self.name}{sign}{self.target:.15g}"


def parse_objective(text: str, known: Mapping[str, Objective]) -> Objective:
    """`NAME`, `NAME<=TARGET`, or `NAME>=TARGET` for a metric that is maximised."""
    match = re.fullmatch(r"\s*([\w.-]+)\s*(?:([<>]=)\s*(-?\d{1,12}(?:\.\d+)?))?\s*", text)
    if not match:
        raise InputError(f"objective '{text}': write NAME or NAME<=NUMBER, such as 'cost<=100'")
    name, sign, target = match.groups()
    if name not in known:
        raise InputError(f"objective '{text}': there is no metric '{name}'; {suggest(name, known)}")
    objective = known[name]
    if sign is None:
        return objective
    if (sign == ">=") != objective.maximise:
        better, wanted = ("higher", ">=") if objective.maximise else ("lower", "<=")
        raise InputError(f"objective '{text}': a {better} {name} is better; write '{name}{wanted}{target}'")
    return attrs.evolve(objective, target=float(target))
