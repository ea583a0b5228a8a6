"""A model's variables as CP-SAT's: an integer, a Boolean for each value, or both, made when first needed."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from planloom.core import Cumulative, Literal, Model, NoOverlap, Sum, Var
from planloom.plugins.cpsat.writer import ProtoWriter

# Beyond this many values a variable gets a Boolean only for those that a constraint mentions.
MOST_VALUES_SPELT_OUT = 5000
MOST_NUMBERS_SPELT_OUT = 16
MOST_VALUES_PRICED = 64
UNBOUNDED = 2**62


class Variables:
    """CP-SAT refers to variable i as i, and to its negation as ~i."""

    def __init__(self, model: Model, proto: Any) -> None:
        self._model, self._proto = model, proto
        # Derived variables and times are mostly used as numbers, whatever else mentions a value of theirs.
        self._numeric = {definition.target for definition in model.definitions}
        timed = NoOverlap | Cumulative
        self._numeric.update(x for each in model.constraints if isinstance(each, timed) for x in each.variables)
        self._integers: dict[Var, int] = {}
        self._one_hot: dict[Var, dict[int, int]] = {}
        self._tests: dict[tuple[Var, frozenset[int]], int] = {}
        # For each variable, the Booleans that say whether its code is in a set.
        self._images: dict[Var, list[tuple[int, Collection[int]]]] = defaultdict(list)
        self._last_domain: Sequence[int] = ()
        self._last_ends: Sequence[int] = ()
        self._writer = ProtoWriter(proto)
        self.new, self.add_linear = self._writer.add_variable, self._writer.add_linear
        self.true = self.new((1, 1))

    def integer(self, variable: Var) -> int:
        if (index := self._integers.get(variable)) is None:
            if variable.domain is not self._last_domain:
                self._last_domain, self._last_ends = variable.domain, tuple(intervals(variable.domain))
            self._integers[variable] = index = self.new(self._last_ends)
            if variable in self._one_hot:
                self._link(variable)
        return index

    def keep_integers_whole(self) -> None:
        """From now on, give a wide variable that has only been a number no Boolean for each value. A goal that counts
        changes mentions just one."""
        wide = (x for x in self._integers if len(x.domain) > MOST_VALUES_PRICED and x not in self._one_hot)
        self._numeric.update(wide)

    def is_spelt_out(self, variable: Var) -> bool:
        most = MOST_NUMBERS_SPELT_OUT if variable in self._numeric else MOST_VALUES_SPELT_OUT
        return len(variable.domain) <= most

    def _booleans(self, variable: Var) -> dict[int, int]:
        """The literal for each value."""
        if variable in self._one_hot:
            return self._one_hot[variable]
        domain = variable.domain
        if domain == range(2):
            self._one_hot[variable] = {0: ~self.integer(variable), 1: self.integer(variable)}
            return self._one_hot[variable]
        literals = {code: self.new([0, 1]) for code in (domain[1:] if len(domain) == 2 else domain)}
        self._images[variable] += [(index, (code,)) for code, index in literals.items()]
        if len(domain) == 2:
            literals[domain[0]] = ~literals[domain[1]]
        else:
            self._proto.constraints.add().exactly_one.literals.extend(list(literals.values()))
        self._one_hot[variable] = literals
        self._link(variable)
        return literals

    def _link(self, variable: Var) -> None:
        if variable in self._integers and variable in self._one_hot:
            for code, literal in self._one_hot[variable].items():
                self._reify(literal, variable, [code])

    def _reify(self, literal: int, variable: Var, codes: Collection[int]) -> None:
        inside = intervals(sorted(codes))
        outside = [-UNBOUNDED, *(end + (1 if at % 2 else -1) for at, end in enumerate(inside)), UNBOUNDED]
        self.add_linear({self.integer(variable): 1}, inside, [literal])
        self.add_linear({self.integer(variable): 1}, outside, [~literal])

    def literal(self, literal: Literal) -> int:
        among = self.among(literal.variable, literal.codes)
        return among if literal.positive else ~among

    def all_of(self, literals: Sequence[int]) -> int:
        if len(literals) <= 1:
            return literals[0] if literals else self.true
        both = self.new([0, 1])
        self._proto.constraints.add().bool_or.literals.extend([both, *(~literal for literal in literals)])
        for literal in literals:
            self._proto.constraints.add().bool_or.literals.extend([~both, literal])
        return both

    def equals(self, variable: Var, code: int) -> int:
        if self.is_spelt_out(variable):
            return self._booleans(variable).get(code, ~self.true)
        return self.among(variable, frozenset([code]))

    def among(self, variable: Var, codes: frozenset[int]) -> int:
        if len(codes) in (0, len(variable.domain)):
            return self.true if codes else ~self.true
        spelt_out = self.is_spelt_out(variable)
        if spelt_out and len(codes) == 1:
            return self._booleans(variable)[next(iter(codes))]
        if spelt_out and 2 * len(codes) > len(variable.domain):
            return ~self.among(variable, frozenset(variable.domain) - codes)
        if (variable, codes) not in self._tests:
            self._tests[variable, codes] = index = self.new([0, 1])
            self._images[variable].append((index, codes))
            if spelt_out:
                others = [literal for code, literal in self._booleans(variable).items() if code in codes]
                self._proto.constraints.add().exactly_one.literals.extend([~index, *others])
            else:
                self._reify(index, variable, codes)
        return self._tests[variable, codes]

    def terms(self, total: Sum) -> tuple[dict[int, int], int]:
        """A sum as CP-SAT factors by variable, and a constant."""
        terms, constant, known = {}, total.constant, self._integers
        for variable, factor in total.factors.items():
            terms[known.get(variable) or self.integer(variable)] = factor
        if not total.tables:
            return terms, constant
        for variable, table in total.tables.items():
            for literal, amount in self._weighted_literals(variable, table):
                if literal < 0:
                    literal, amount, constant = ~literal, -amount, constant + amount
                terms[literal] = terms.get(literal, 0) + amount
        return terms, constant

    def _weighted_literals(self, variable: Var, table: Mapping[int, int]) -> Iterator[tuple[int, int]]:
        # Values with one amount share a Boolean when the table is a test, such as "is a night duty".
        if len(table) > 1 and len(amounts := Counter(table.values())) <= 2:
            for amount in filter(None, amounts):
                yield self.among(variable, frozenset(code for code in table if table[code] == amount)), amount
        else:
            yield from ((self.equals(variable, code), amount) for code, amount in table.items() if amount)

    def values(self, variable: Var, code: int) -> Iterator[tuple[int, int]]:
        """The CP-SAT variables that stand for a variable, and their values when it has this code."""
        if variable in self._integers:
            yield self._integers[variable], code
        for index, codes in self._images.get(variable, ()):
            yield index, int(code in codes)

    def read(self, solution: Sequence[int]) -> list[int]:
        """The model's codes in a CP-SAT solution. A variable that nothing mentions takes its lowest."""
        codes = [variable.domain[0] for variable in self._model.variables]
        for variable, literals in self._one_hot.items():
            for code, literal in literals.items():
                if literal >= 0 and solution[literal]:
                    codes[variable.index] = code
                    break
        for variable, index in self._integers.items():
            codes[variable.index] = solution[index]
        return codes


def intervals(codes: Sequence[int]) -> list[int]:
    """Rising codes as CP-SAT writes a domain: first, last, first, last..."""
    if isinstance(codes, range):
        return [codes[0], codes[-1]]
    ends: list[int] = []
    for code in codes:
        if ends and ends[-1] == code - 1:
            ends[-1] = code
        else:
            ends += [code, code]
    return ends
