"""From a blueprint to the arrays of a network."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from planloom.core.kernels import Array
from planloom.core.lowering.blueprint import LISTED, UNLIMITED
from planloom.core.lowering.rows import STEP_POINT, filled, from_tuples, ranges, records
from planloom.plugins.tabu import network as n
from planloom.plugins.tabu.listing import Listing, require_room
from planloom.plugins.tabu.network import Network


class Entries(NamedTuple):
    """What each literal adds to each row, sorted by row and then literal."""

    rows: Array
    literals: Array
    amounts: Array

    def where(self, kept: Array) -> "Entries":
        return Entries(self.rows[kept], self.literals[kept], self.amounts[kept])


class Layout:
    """A blueprint as arrays, from which networks over any choice of values are made."""

    def __init__(self, blueprint: Listing) -> None:
        self.blueprint = blueprint
        self.variables = from_tuples(blueprint.variables, n.VARIABLE)
        self.rows = from_tuples(blueprint.rows, n.ROW)
        self.levels = from_tuples(blueprint.levels, n.LEVEL)
        self.levels.first_row[1:] = self.levels.end_row[:-1]
        self.rows.level = np.repeat(np.arange(len(self.levels)), self.levels.end_row - self.levels.first_row)
        self.codes = np.array(blueprint.codes, np.int64)
        self.pairs = np.array(blueprint.pairs, np.int64).reshape(-1, 3)
        sizes = self.variables.end_literal - self.variables.first_literal
        self.owners = np.concatenate([[0], np.repeat(np.arange(len(sizes)), sizes)]).astype(np.int64)
        self.entries = self._merged(self._factor_entries(), Entries(*_columns(blueprint.amounts)))
        self.rows.kind[self.entries.rows[self.variables.kind[self.owners[self.entries.literals]] != LISTED]] = n.DEEP
        self.rows.kind[self.rows.owner >= 0] = n.DEEP
        self.rows.kind[self.pairs[:, 0]] = n.PAIR
        self._set_units()

    def _factor_entries(self) -> Entries:
        """A factor on a listed decision becomes an amount for each value above its lowest."""
        rows, places, factors = _columns(self.blueprint.factors)
        first, low = self.variables.first_literal[places], self.variables.low[places]
        listed = self.variables.kind[places] == LISTED
        counts = self.variables.end_literal[places] - first - listed
        require_room(int(counts.sum()))
        np.add.at(self.rows.constant, rows, factors * low * listed)
        term = np.repeat(np.arange(len(rows)), counts)
        literals = (first + listed - np.cumsum(counts) + counts)[term] + np.arange(len(term))
        return Entries(
            rows[term], literals, factors[term] * np.where(listed[term], self.codes[literals] - low[term], 1)
        )

    def _merged(self, *parts: Entries) -> Entries:
        rows, literals, amounts = (np.concatenate(column) for column in zip(*parts, strict=True))
        keys = rows * len(self.codes) + literals
        order = np.argsort(keys, kind="stable")
        starts = _run_starts(keys[order])
        merged = Entries(rows[order][starts], literals[order][starts], np.add.reduceat(amounts[order], starts))
        return merged.where(merged.amounts != 0)

    def _set_units(self) -> None:
        """Weights start so that a typical move counts for about 1, whatever a row or goal is measured in."""
        rows, entries = self.rows, self.entries
        rows.unit = 1 / _means(entries.rows, np.abs(entries.amounts), len(rows))
        counted = entries.where(rows.coefficient[entries.rows] > 0)
        sizes = np.abs(counted.amounts) * rows.coefficient[counted.rows].astype(float)
        self.levels.unit = 1 / _means(rows.level[counted.rows], sizes, len(self.levels))

    def network(self, allowed: Array, random: Array) -> Network:
        """A network in which variables take only the allowed literals. Those left with one are in no row."""
        variables, rows, literals = self.variables.copy(), self.rows.copy(), records(len(self.codes), n.LITERAL)
        literals.code, literals.banned = self.codes, ~allowed
        literals.banned[n.NOWHERE] = True
        variables.literal = variables.first_literal
        fixed = (variables.kind == LISTED) & (np.bincount(self.owners[~literals.banned], None, len(variables)) == 1)
        entries = self.entries.where(allowed[self.entries.literals])
        settled = fixed[self.owners[entries.literals]]
        np.add.at(rows.constant, entries.rows[settled], entries.amounts[settled])
        entries = entries.where(~settled)

        members, member_of, member_rows = self._members(entries, variables, rows)
        by_literal = np.argsort(entries.literals, kind="stable")
        uses = filled(n.USE, amount=entries.amounts, row=entries.rows, member=member_of)[by_literal]
        literals.first_use, literals.end_use = ranges(entries.literals, len(literals))
        _mark_calm(rows, members, member_rows)
        _mark_reach(variables, rows, members, member_rows)

        control = records(1, n.CONTROL)
        control.decisions = len(self.blueprint.decisions)
        steps = np.array(self.blueprint.step_points, np.int64).reshape(-1, 2)
        return Network(
            variables,
            literals,
            rows,
            members,
            filled(n.ENTRY, amount=entries.amounts, literal=entries.literals),
            uses,
            self._rivals(variables),
            filled(STEP_POINT, start=steps[:, 0], value=steps[:, 1]),
            self.levels.copy(),
            records(max(len(rows), len(variables)), n.LISTS),
            np.zeros((len(self.levels), len(literals))),
            control,
            random,
        )

    def _members(self, entries: Entries, variables: Any, rows: Any) -> tuple[Any, Array, Array]:
        """The variables of each row; the member that each entry belongs to; and the row of each member."""
        owners = self.owners[entries.literals]
        starts = _run_starts(entries.rows * len(variables) + owners)
        ends = np.append(starts, len(owners))[1:]
        members = filled(n.MEMBER, variable=owners[starts], first_entry=starts, end_entry=ends)
        listed = variables.kind[members.variable] == LISTED
        extremes = [entries.amounts[starts] * bound[members.variable] for bound in (variables.low, variables.high)]
        members.least = np.where(
            listed, np.minimum.reduceat(entries.amounts, starts).clip(max=0), np.minimum(*extremes)
        )
        members.most = np.where(listed, np.maximum.reduceat(entries.amounts, starts).clip(min=0), np.maximum(*extremes))

        member_rows = np.concatenate([entries.rows[starts], np.repeat(self.pairs[:, 0], 2)])
        order = np.argsort(member_rows, kind="stable")
        joined = records(len(order), n.MEMBER)
        joined[: len(members)] = members
        joined.variable[len(members) :] = self.pairs[:, 1:].ravel()
        rows.first_member, rows.end_member = ranges(member_rows, len(rows))
        return (
            joined[order],
            np.repeat(np.argsort(order, kind="stable")[: len(starts)], ends - starts),
            member_rows[order],
        )

    def _rivals(self, variables: Any) -> Any:
        own, others = self.pairs[:, 1:].ravel(), self.pairs[:, :0:-1].ravel()
        variables.first_rival, variables.end_rival = ranges(own, len(variables))
        rivals = filled(n.RIVAL, variable=others, row=np.repeat(self.pairs[:, 0], 2))
        return rivals[np.argsort(own, kind="stable")]


def _mark_calm(rows: Any, members: Any, member_rows: Array) -> None:
    low, high, span = rows.constant.copy(), rows.constant.copy(), np.zeros(len(rows), np.int64)
    np.add.at(low, member_rows, members.least)
    np.add.at(high, member_rows, members.most)
    np.maximum.at(span, member_rows, members.most - members.least)
    straight = ((rows.lower <= low) | (rows.lower >= high)) & ((rows.upper <= low) | (rows.upper >= high))
    rows.calm_from = np.where(straight | (rows.lower <= low), -UNLIMITED, rows.lower + span)
    rows.calm_to = np.where(straight | (rows.upper >= high), UNLIMITED, rows.upper - span)
    rows.swaps = (rows.kind != n.PAIR) & (rows.coefficient > 0) & (rows.end_member - rows.first_member > 1) & ~straight


def _mark_reach(variables: Any, rows: Any, members: Any, member_rows: Array) -> None:
    """Which variables may find a partner to swap with, and from which row on they must be priced by trial."""
    variables.swaps[members.variable[rows.swaps[member_rows]]] = True
    variables.swaps &= variables.kind == LISTED
    deep = rows.kind[member_rows] == n.DEEP
    variables.first_deep_row = len(rows)
    np.minimum.at(variables.first_deep_row, members.variable[deep], member_rows[deep])


def _columns(lists: Sequence[Sequence[int]]) -> list[Array]:
    return [np.array(column, np.int64) for column in lists]


def _run_starts(keys: Array) -> Array:
    return np.flatnonzero(np.diff(keys, prepend=-1))


def _means(groups: Array, sizes: Array, count: int) -> Array:
    """The mean size in each group, and at least 1."""
    means: Array = np.bincount(groups, sizes, count) / np.bincount(groups, None, count).clip(min=1)
    return means.clip(min=1)
