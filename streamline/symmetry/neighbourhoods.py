"""The constraints on one variable, and which of its values they let stand in for which.

Interchangeability is defined constraint by constraint, so it matters what counts as one. Here an
all-different is a constraint on each pair of its terms, and all nogoods on the same variables are one.

A *relation* on a variable's values is a square Boolean array: ``[a, b]`` says that the value at place a of the
domain can stand in for the one at place b.
"""

import math
import operator
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Protocol

import numpy as np

from streamline.model.constraints import AllDifferent, Nogoods, Sum, Table
from streamline.model.exact import exactly
from streamline.model.problem import OUTSIDE, Model
from streamline.model.terms import MAX_TABLE, Term, total_on_arrays

Columns = Mapping[int, np.ndarray]  # values by variable, in arrays that broadcast against each other
Domains = Sequence[np.ndarray]

MAX_DOMAIN = 2_000  # values, whose relation takes 4 MB


class Piece(Protocol):
    """One constraint, in the sense of this module."""

    @property
    def scope(self) -> tuple[int, ...]:
        """Its variables, ascending."""

    def holds(self, columns: Columns) -> np.ndarray:
        """Elementwise, whether these values satisfy it."""

    def relation(self, variable: int, domains: Domains, cells: int) -> np.ndarray:
        """Where it holds with b, it holds with a. Pairs that need over ``cells`` to tell may be left out."""


class Neighbourhoods:
    """A model's constraints, by variable."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._pieces: dict[int, list[Piece]] = defaultdict(list)
        self._different: dict[int, list[tuple[AllDifferent, int]]] = defaultdict(list)  # and the term's place
        for constraint in model.constraints:
            if isinstance(constraint, AllDifferent):
                for place, term in enumerate(constraint.terms):
                    for variable in term.scope:
                        self._different[variable].append((constraint, place))
            elif isinstance(constraint, Sum | Table):
                piece = _SumPiece(constraint) if isinstance(constraint, Sum) else _table_piece(constraint)
                for variable in piece.scope:
                    self._pieces[variable].append(piece)
        self._nogoods = _nogoods_by_width(model)

    @property
    def widest(self) -> int:
        """The most variables that one constraint has, or for an all-different an upper bound."""
        widths = [len(piece.scope) for pieces in self._pieces.values() for piece in pieces]
        widths += [nogoods.width for nogoods in self._nogoods]
        for constraint in self._model.constraints:
            if isinstance(constraint, AllDifferent):
                widths.append(sum(sorted(len(term.scope) for term in constraint.terms)[-2:]))
        return max(widths, default=0)

    def on(self, variable: int) -> Iterator[Piece]:
        """The constraints on a variable. They are made one by one, since the first often settles a question."""
        yield from self._pieces[variable]
        for constraint, place in self._different[variable]:
            own = constraint.terms[place]
            for other in constraint.terms[:place] + constraint.terms[place + 1 :]:
                yield _SumPiece(Sum((own.ne(other),), ">=", (1,)))
        for nogoods in self._nogoods:
            yield from nogoods.on(variable)

    def relation(self, variable: int, domains: Domains, cells: int) -> np.ndarray:
        """Neighbourhood substitutability: a stands in for b in each constraint on the variable."""
        size = len(domains[variable])
        relation = np.ones((size, size), bool)
        for piece in self.on(variable):
            relation &= piece.relation(variable, domains, cells)
            if relation.sum() == size:
                break
        return relation


def relation_of(holds: np.ndarray) -> np.ndarray:
    """From a row for each value, which says in what contexts the value will do."""
    holds = holds.reshape(len(holds), -1).astype(np.float32)
    return np.asarray((1 - holds) @ holds.T == 0)


def grid(variable: int, scope: Sequence[int], domains: Domains) -> tuple[Columns, tuple[int, ...]]:
    """Every combination of values, with ``variable`` on the first axis, and their shape."""
    order = [variable, *(other for other in scope if other != variable)]
    axes = [domains[each] for each in order]
    return dict(zip(order, np.ix_(*axes), strict=True)), tuple(map(len, axes))


def can_tabulate(scope: Sequence[int], domains: Domains, cells: int) -> bool:
    """Whether the combinations of values are at most ``cells``, on no more axes than numpy has."""
    return len(scope) <= 32 and math.prod(len(domains[variable]) for variable in scope) <= cells


class Total:
    """A sum of terms, as one variable sees it."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self.by_variable: dict[int, list[Term]] = defaultdict(list)
        for term in terms:
            for variable in term.scope:
                self.by_variable[variable].append(term)

    def own_part(self, variable: int, domains: Domains, cells: int) -> np.ndarray | None:
        """The total of the terms on the variable, a row for each of its values. None if it is too large."""
        terms = self.by_variable[variable]
        scope = sorted({variable}.union(*(term.scope for term in terms)))
        if not can_tabulate(scope, domains, cells):
            return None
        columns, shape = grid(variable, scope, domains)
        return np.broadcast_to(total_on_arrays(terms, columns), shape).reshape(shape[0], -1)

    def never_more(self, variable: int, domains: Domains, cells: int) -> np.ndarray:
        """The relation in which a never makes the total more than b does."""
        size, own = len(domains[variable]), self.own_part(variable, domains, cells)
        parts = [own]
        if own is None:  # then term by term, which asks more
            parts = [Total([term]).own_part(variable, domains, cells) for term in self.by_variable[variable]]
        relation = np.ones((size, size), bool)
        for part in parts:
            if part is None:
                return np.eye(size, dtype=bool)
            relation &= np.array([(row <= part).all(axis=1) for row in part])
            if relation.sum() == size:
                break
        return relation


class _SumPiece:
    def __init__(self, constraint: Sum) -> None:
        self._sum, self._total = constraint, Total(constraint.terms)
        self.scope = tuple(sorted(self._total.by_variable))

    def holds(self, columns: Columns) -> np.ndarray:
        return ~self._sum.violated_by(total_on_arrays(self._sum.terms, columns))

    def relation(self, variable: int, domains: Domains, cells: int) -> np.ndarray:
        if can_tabulate(self.scope, domains, cells):
            columns, shape = grid(variable, self.scope, domains)
            return relation_of(np.broadcast_to(self.holds(columns), shape))
        own = self._total.own_part(variable, domains, cells)
        if own is not None and (rest := self._rest(variable, domains, cells // own.size)) is not None:
            return relation_of(~self._sum.violated_by(exactly(operator.add, own[:, :, None], rest)))
        never_more = self._total.never_more(variable, domains, cells)
        return {"<=": never_more, ">=": never_more.T}.get(self._sum.relation, never_more & never_more.T)

    def _rest(self, variable: int, domains: Domains, most: int) -> np.ndarray | None:
        """The totals that the other terms reach, and perhaps more if they share variables. None if over ``most``."""
        if len(self._sum.terms) ** 2 > most:
            return None
        totals = np.zeros(1, np.int64)
        for term in self._sum.terms:
            if variable not in term.scope:
                if not can_tabulate(term.scope, domains, MAX_TABLE):
                    return None
                values = np.unique(term.table({v: domains[v] for v in term.scope}))
                totals = np.unique(exactly(operator.add, totals[:, None], values))
                if len(totals) > most:
                    return None
        return totals


class _RowsPiece:
    """The variables take the values of one of the rows, or with ``forbids`` of none."""

    def __init__(self, scope: Sequence[int], rows: np.ndarray, forbids: bool) -> None:
        self.scope, self._rows, self._forbids = tuple(scope), rows, forbids

    def holds(self, columns: Columns) -> np.ndarray:
        given = np.stack(np.broadcast_arrays(*(columns[variable] for variable in self.scope)), axis=-1)
        listed = np.isin(row_keys(given.reshape(-1, len(self.scope))), row_keys(self._rows))
        return listed.reshape(given.shape[:-1]) != self._forbids

    def relation(self, variable: int, domains: Domains, cells: int) -> np.ndarray:
        rows, own, domain = self._rows, self.scope.index(variable), domains[variable]
        for column, each in enumerate(self.scope):
            rows = rows[np.isin(rows[:, column], domains[each])]
        rests = rows.copy()
        rests[:, own] = 0
        contexts, context = np.unique(row_keys(rests), return_inverse=True)
        listed = np.zeros((len(domain), len(contexts)), bool)
        listed[np.searchsorted(domain, rows[:, own]), context] = True
        return relation_of(listed != self._forbids)


def row_keys(rows: np.ndarray) -> np.ndarray:
    """Each row of integers as one value, which can be sorted and looked up."""
    return np.ascontiguousarray(rows, np.int64).view(f"V{8 * rows.shape[1]}").ravel()


def _table_piece(table: Table) -> _RowsPiece:
    """A variable that is listed twice needs the same value in both its columns."""
    scope, first, column = np.unique(table.variables, return_index=True, return_inverse=True)
    rows = table.rows[(table.rows == table.rows[:, first][:, column]).all(axis=1)]
    return _RowsPiece(scope.tolist(), rows[:, first], forbids=False)


class _Nogoods:
    """Rows of assignments, ascending, all on the same number of distinct variables."""

    def __init__(self, model: Model, rows: np.ndarray) -> None:
        self._model, self.width = model, rows.shape[1]
        self._rows = rows[np.lexsort(model.owner[rows].T)]  # those on the same variables lie together

    @cached_property
    def _index(self) -> tuple[np.ndarray, np.ndarray]:
        variables = self._model.owner[self._rows].ravel()
        order = np.argsort(variables, kind="stable")
        return variables[order], order // self.width

    def on(self, variable: int) -> Iterator[_RowsPiece]:
        variables, numbers = self._index
        start, end = np.searchsorted(variables, [variable, variable + 1])
        rows = self._rows[numbers[start:end]]
        scopes = self._model.owner[rows]
        starts = np.flatnonzero(np.diff(scopes, axis=0, prepend=-1).any(axis=1)).tolist()
        for first, last in zip(starts, [*starts[1:], len(rows)], strict=False):
            yield _RowsPiece(scopes[first].tolist(), self._model.value[rows[first:last]], forbids=True)


def _nogoods_by_width(model: Model) -> list[_Nogoods]:
    by_width = defaultdict(list)
    for constraint in model.constraints:
        if isinstance(constraint, Nogoods):
            rows = np.sort(model.assignment(constraint.variables, constraint.values), axis=1)
            rows = rows[(rows != OUTSIDE).all(axis=1)]
            new = np.diff(rows, axis=1, prepend=-1) != 0
            new_variable = np.diff(model.owner[rows], axis=1, prepend=-1) != 0
            possible = (new == new_variable).all(axis=1)  # it gives no variable two values
            rows, new = rows[possible], new[possible]
            widths = new.sum(axis=1)
            for width in np.unique(widths[widths > 0]).tolist():
                alike = widths == width
                by_width[width].append(rows[alike][new[alike]].reshape(-1, width))
    return [_Nogoods(model, np.concatenate(parts)) for parts in by_width.values()]
