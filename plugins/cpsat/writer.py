"""Adding variables and linear constraints to a proto quickly.

Reaching into a new message from Python is slow. So each kind has one sample message, which is filled in and copied.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from ortools.sat.python import cp_model_helper

# A longer constraint is seldom like another, and costs little beside its own terms.
MOST_SAMPLED_TERMS, MOST_SAMPLES = 12, 5000


class ProtoWriter:
    def __init__(self, proto: Any) -> None:
        self._constraints = proto.constraints
        self._append_variable, self._append_constraint = proto.variables.append, proto.constraints.append
        self._count = 0
        self._samples: Any = cp_model_helper.CpModelProto()
        self._by_domain: dict[tuple[int, ...], Any] = {}
        self._by_shape: dict[tuple[int | None, ...], tuple[Any, Any, Any]] = {}

    def add_variable(self, domain: Sequence[int]) -> int:
        if (sample := self._by_domain.get(ends := tuple(domain))) is None:
            self._by_domain[ends] = sample = self._samples.variables.add()
            sample.domain.extend(ends)
        self._append_variable(sample)
        self._count += 1
        return self._count - 1

    def add_linear(self, terms: Mapping[int, int], domain: Sequence[int], enforced: Sequence[int] = ()) -> None:
        shape = (*terms.values(), None, *domain)
        fields = self._by_shape.get(shape)
        is_sampled = fields is not None or (len(terms) <= MOST_SAMPLED_TERMS and len(self._by_shape) < MOST_SAMPLES)
        if fields is None:
            message = (self._samples.constraints if is_sampled else self._constraints).add()
            linear = message.linear
            linear.coeffs.extend([*terms.values()])
            linear.domain.extend(domain)
            fields = message, linear.vars, message.enforcement_literal
            if is_sampled:
                self._by_shape[shape] = fields
        message, variables, conditions = fields
        variables.extend([*terms])
        if enforced:
            conditions.extend(enforced)
        if is_sampled:
            self._append_constraint(message)
            variables.clear()
            if enforced:
                conditions.clear()
