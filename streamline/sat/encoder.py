"""Clauses for each kind of constraint, over literals in which orbits are already merged.

Symmetric terms and constraints then come out the same, and each is encoded once.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable

import numpy as np

from streamline.errors import InputError
from streamline.model.constraints import AllDifferent, Constraint, Nogoods, Sum, Table
from streamline.model.exact import magnitude
from streamline.model.problem import OUTSIDE, Model
from streamline.model.terms import Term
from streamline.sat.cardinality import Direct, Order, at_most_one, bounded_sum, ordered
from streamline.sat.cnf import FALSE, TRUE, Cnf
from streamline.sat.prune import domains_of

_SUPPORT_BLOWUP = 24  # support clauses are left out where their padded array would pass this many tables
_NOGOODS_AT_ONCE = 1 << 20
_MAX_TOTAL = 2**62 - 1  # so that a bound less a partial sum fits in 64 bits


class Encoder:
    def __init__(self, model: Model, literals: np.ndarray, cnf: Cnf) -> None:
        self.model, self.literals, self.cnf = model, literals, cnf
        allowed = literals != FALSE
        self.domains = domains_of(model, allowed)
        self.choices = np.split(literals[allowed], np.cumsum([len(domain) for domain in self.domains])[:-1])
        self._posted: set[Hashable] = set()
        self._terms: dict[Hashable, np.ndarray] = {}
        self._orders: dict[Hashable, np.ndarray] = {}

    def post(self, constraint: Constraint) -> None:
        match constraint:
            case AllDifferent():
                self._all_different(constraint)
            case Sum():
                self._sum(constraint)
            case Table():
                self._table(constraint)
            case Nogoods():
                for start in range(0, len(constraint.variables), _NOGOODS_AT_ONCE):
                    rows = slice(start, start + _NOGOODS_AT_ONCE)
                    self.cnf.add_rows(-self._literals_of(constraint.variables[rows], constraint.values[rows]))

    def one_of(self, literals: np.ndarray, exactly: bool = True) -> None:
        """At most one of the literals is true, or exactly one."""
        key = np.sort(literals).tobytes()
        if self._is_new(("at most", key)):
            at_most_one(self.cnf, literals)
        if exactly and self._is_new(("at least", key)):
            self.cnf.add(literals.tolist())

    def _is_new(self, key: Hashable) -> bool:
        known = len(self._posted)
        self._posted.add(key)
        return len(self._posted) > known

    def _literals_of(self, variables: np.ndarray, values: np.ndarray) -> np.ndarray:
        assignments = self.model.assignment(variables, values)
        return np.where(assignments == OUTSIDE, FALSE, self.literals[assignments.clip(0)])

    def _tabulate(self, term: Term) -> tuple[list[np.ndarray], np.ndarray]:
        """The literals of each open variable of a term, in a standard order, and its table over them."""
        axes = [self.choices[variable] for variable in term.scope if len(self.choices[variable]) > 1]
        order = sorted(range(len(axes)), key=lambda axis: axes[axis][0])
        return [axes[axis] for axis in order], term.table(self.domains).squeeze().transpose(order)

    def _direct(self, term: Term) -> Direct:
        """A literal for each value of a term."""
        axes, table = self._tabulate(term)
        values, index = np.unique(table, return_inverse=True)
        if len(values) == 1:
            return Direct(values, np.array([TRUE]))
        if len(axes) == 1 and len(values) == len(table):
            return Direct(values, axes[0][np.argsort(table)])
        key = (*(axis.tobytes() for axis in axes), index.tobytes())
        if key not in self._terms:
            self._terms[key] = self._define(axes, index.reshape(table.shape), len(values))
        return Direct(values, self._terms[key])

    def _define(self, axes: list[np.ndarray], index: np.ndarray, count: int) -> np.ndarray:
        """Literals for the ``count`` values of a term, whose table holds their places."""
        if count == 2 and len(axes) == 1 and (rare := np.bincount(index)).min() == 1:
            literal = axes[0][index == rare.argmin()][0]
            return np.array([-literal, literal] if rare.argmin() else [literal, -literal])
        if count > 2 and len(axes) == 1:
            return self._disjunctions(axes[0], index)
        literals = (
            self.cnf.new_variable() * np.array([-1, 1]) if count == 2 else self.cnf.new_variables(count)
        )
        self.one_of(literals)
        self.cnf.add_columns(literals[index], *_negated(axes))
        if len(axes) == 1:
            self._supports(np.array([TRUE]), axes[0], index[None], literals)
        elif len(axes) == 2:
            self._supports(axes[0], axes[1], index, literals)
            self._supports(axes[1], axes[0], index.T, literals)
        return literals

    def _disjunctions(self, choices: np.ndarray, index: np.ndarray) -> np.ndarray:
        """For a term of one variable. A value that only one choice yields shares that choice's literal."""
        sizes = np.bincount(index)
        literals = np.empty(len(sizes), np.int64)
        literals[index] = choices
        literals[sizes > 1] = self.cnf.new_variables(int((sizes > 1).sum()))
        self.cnf.add_columns(-choices, literals[index])
        for place in np.flatnonzero(sizes > 1):
            self.cnf.add([-literals[place], *choices[index == place]])
        return literals

    def _supports(self, given: np.ndarray, other: np.ndarray, index: np.ndarray, values: np.ndarray) -> None:
        """With one variable given, each value of the term needs one of the other's values that yield it."""
        clause = (np.arange(len(given))[:, None] * len(values) + index).ravel()
        order = np.argsort(clause, kind="stable")
        place = np.arange(len(order)) - np.searchsorted(clause[order], clause[order])
        shape = len(given) * len(values), int(place.max()) + 3
        if shape[0] * shape[1] <= _SUPPORT_BLOWUP * index.size:
            rows = np.full(shape, FALSE)
            rows[:, 0], rows[:, 1] = -np.repeat(given, len(values)), -np.tile(values, len(given))
            rows[clause[order], place + 2] = other[order % len(other)]
            self.cnf.add_rows(rows)

    def _all_different(self, constraint: AllDifferent) -> None:
        takers = defaultdict(list)
        for term in constraint.terms:
            values, literals = self._direct(term)
            for value, literal in zip(values.tolist(), literals.tolist(), strict=True):
                takers[value].append(literal)
        if len(takers) < len(constraint.terms):
            self.cnf.add([])
        for group in takers.values():
            self.one_of(np.array(group), exactly=len(takers) == len(constraint.terms))

    def _table(self, constraint: Table) -> None:
        rows = self._literals_of(constraint.variables, constraint.rows)
        rows = np.unique(rows[(rows != FALSE).all(axis=1)], axis=0)
        chosen = self.cnf.new_variables(len(rows))
        self.cnf.add(chosen)
        self.cnf.add_columns(-chosen[:, None], rows)
        for variable, column in zip(constraint.variables, rows.T, strict=True):
            for literal in self.choices[variable]:
                self.cnf.add([-literal, *chosen[column == literal]])

    def _sum(self, constraint: Sum) -> None:
        if len(constraint.terms) == 1:
            axes, table = self._tabulate(constraint.terms[0])
            self.cnf.add_columns(np.where(constraint.violated_by(table), FALSE, TRUE), *_negated(axes))
            return
        terms = self._like_terms_added(constraint.terms)
        key = frozenset((term.values.tobytes(), term.literals.tobytes()) for term in terms)
        if not self._is_new((key, constraint.relation, constraint.bounds)):
            return
        bounds = [max(-_MAX_TOTAL, min(bound, _MAX_TOTAL)) for bound in constraint.bounds]
        low = min(bounds, default=0) if constraint.relation in ("==", ">=", "in") else -_MAX_TOTAL
        high = max(bounds, default=0) if constraint.relation in ("==", "<=", "in") else _MAX_TOTAL
        least = sum(term.values[0] for term in terms)
        if constraint.relation == ">=" and low == least + 1:  # a clause
            self.cnf.add(np.concatenate([term.literals[term.values > term.values[0]] for term in terms]))
            return
        values, at_least = bounded_sum(self.cnf, [self._ordered(term) for term in terms], low, high)
        wrong = constraint.violated_by(values)
        self.cnf.add_columns(-at_least[:-1][wrong], at_least[1:][wrong])

    def _like_terms_added(self, terms: tuple[Term, ...]) -> list[Direct]:
        """Terms that symmetry has put on the same literals become one. Constants become one too."""
        like: dict[frozenset[int], Counter[int]] = defaultdict(Counter)
        like[frozenset([TRUE])][TRUE] = 0
        direct = [self._direct(term) for term in terms]
        if sum(magnitude(values) for values, _ in direct) >= _MAX_TOTAL:
            raise InputError("the terms of a sum are too large to encode: their total passes 2^62")
        for values, literals in direct:
            worth = dict(zip(literals.tolist(), values.tolist(), strict=True))
            like[frozenset(worth)].update(worth)
        return [
            Direct(*np.array(sorted((value, literal) for literal, value in worth.items())).T)
            for worth in like.values()
        ]

    def _ordered(self, term: Direct) -> Order:
        key = term.literals.tobytes()
        if key not in self._orders:
            self._orders[key] = ordered(self.cnf, term).at_least
        return Order(term.values, self._orders[key])


def _negated(axes: list[np.ndarray]) -> list[np.ndarray]:
    """Columns that broadcast to one clause for each cell of a table: it is not this cell."""
    return [-axis for axis in np.ix_(*axes)]
