"""Reading values out of a solution."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from planloom.core.errors import ModelError
from planloom.core.model.arrays import VarArray, array, elementwise
from planloom.core.model.expressions import Constraint, Var, total
from planloom.core.model.labels import labelled
from planloom.core.model.model import Model
from planloom.core.model.scheduling import Interval
from planloom.core.model.values import Codes
from planloom.core.model.variables import require_among
from planloom.core.model.wording import listing


@attrs.frozen(eq=False, repr=False)
class Assignment:
    """One solution. `assignment[x]` is the value of a variable or expression, whether a constraint holds, an
    interval's `(start, end)` or None, and for an array, list or dictionary of these, the same with their values."""

    codes: Codes
    model: Model | None = None

    def __getitem__(self, expression: Any) -> Any:
        return self._read(expression)

    def _read(self, asked: Any) -> Any:
        if isinstance(asked, Var):
            return asked.value(self._codes_for([asked]))
        if isinstance(asked, Constraint):
            return bool(asked.holds(self._codes_for(asked.variables)))
        if isinstance(asked, Interval):
            return asked.value(self._codes_for(asked.variables))
        if isinstance(asked, str):
            raise ModelError(f"A solution is read by variable, not by name: write solution[{asked}], without quotes.")
        if isinstance(asked, Mapping):
            return {key: self._read(each) for key, each in asked.items()}
        if isinstance(asked, VarArray) or (hasattr(asked, "__array__") and isinstance(asked, Iterable)):
            return self._array(array(asked))
        if isinstance(asked, Iterable):
            return (tuple if isinstance(asked, tuple) else list)(self._read(each) for each in asked)
        terms = total([asked])
        return terms.value(self._codes_for(terms.variables))

    def __iter__(self) -> Any:
        raise ModelError("A solution is no list: read it with solution[x], or all of it with to_dict().")

    def _array(self, asked: VarArray) -> Any:
        """A NumPy array, or with labels a Series or DataFrame."""
        import numpy as np

        cells = asked.to_numpy().ravel().tolist()
        if all(isinstance(cell, Var) for cell in cells):
            codes = self._codes_for(cells)
            read = [cell.decode(codes[cell.index]) for cell in cells]
        else:
            read = list(map(self._read, cells))
        is_numeric = all(isinstance(value, int) for value in read)
        values = (np.array(read) if is_numeric else np.fromiter(read, object, len(read))).reshape(asked.shape)
        return values if all(labels is None for labels in asked.axes) else labelled(values, asked.axes)

    def _codes_for(self, variables: Sequence[Var]) -> Codes:
        """The codes, and if need be those of variables that were derived after the search."""
        if self.model is None:
            return self.codes
        require_among(variables, self.model.variables)
        if all(variable.index < len(self.codes) for variable in variables):
            return self.codes
        codes, known = [*self.codes, *[0] * (len(self.model.variables) - len(self.codes))], set[Var]()
        for each in self.model.definitions:
            inputs = (
                [x for x in each.variables if x is not each.target] if each.target.index >= len(self.codes) else None
            )
            if inputs is not None and all(x.index < len(self.codes) or x in known for x in inputs):
                codes[each.target.index] = each.compute(codes)
                known.add(each.target)
        for variable in variables:
            if variable.index >= len(self.codes) and variable not in known:
                raise ModelError(f"{variable.name} was made after this solution was found: solve the model again.")
        return codes

    def to_dict(self) -> dict[str, Any]:
        """The value of each decision, by name."""
        decisions = [] if self.model is None else self.model.decisions
        return {x.name: x.value(self.codes) for x in decisions if x.index < len(self.codes)}

    def __repr__(self) -> str:
        return f"Assignment({listing([*self.to_dict().items()], text=lambda entry: f'{entry[0]}={entry[1]!r}')})"


def coded(model: Model, given: Assignment | Mapping[Any, Any]) -> dict[Var, int | None]:
    """The codes of an earlier solution, or of values by variable or by array. None is a value that cannot be taken."""
    if isinstance(given, Assignment):
        shared = [x for x in model.decisions if x.index < len(given.codes)]
        own = shared if given.model is None else [x for x in shared if given.model.variables[x.index] is x]
        if shared and not own:
            raise ModelError("That is a solution of another model: give {variable: value} for this one's variables.")
        return {x: given.codes[x.index] for x in own}
    if not hasattr(given, "items"):
        raise ModelError(f"Give an earlier solution or {{variable: value}}, not a {type(given).__name__}.")
    pairs: list[tuple[Any, Any]] = []
    for key, value in given.items():
        pairs += (
            elementwise(lambda *pair: pair, key, value).to_numpy().flat if isinstance(key, VarArray) else [(key, value)]
        )
    for key, _ in pairs:
        if not isinstance(key, Var):
            raise ModelError(f"{key!r} is not a variable: give {{variable: value}}, with the variables themselves.")
    model.require_own(key for key, _ in pairs)
    return {variable: variable.checked_code(value) for variable, value in pairs}
