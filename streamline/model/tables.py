"""A model as arrays alone, from which both the search and the graph of symmetries are made.

Every constraint becomes *nogoods*, which are sets of assignments that may not all be made, or *rows*, which
bound a weighted count of *cells*. A cell is a set of assignments, and counts if all of them are made.
Terms that were built alike share one table, so a large model costs few evaluations.
"""

from __future__ import annotations

import math
import operator
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from streamline.errors import InputError, TooLarge
from streamline.model.constraints import AllDifferent, Constraint, Nogoods, Sum, Table
from streamline.model.exact import magnitude
from streamline.model.problem import Model
from streamline.model.terms import MAX_TABLE, Term, Variable, total_on_arrays
from streamline.run.collector import uncollected
from streamline.run.deadline import NEVER, Deadline

MAX_CELLS = 20_000_000  # a worker then holds about 1 GB
UNBOUNDED = 2**61
MAX_TOTAL = 2**59  # so that no sum of weights, bounds and slacks overflows 64 bits
GOAL = 0  # the row that holds the objective, or nothing
_FEWEST_GOAL_TERMS = 8  # below this, a long sum is nothing special
_NUMBER = operator.attrgetter("number")


class Cells(NamedTuple):
    """Cells of one width: for each its row, its weight and its assignments."""

    rows: np.ndarray
    weights: np.ndarray
    assignments: np.ndarray


class Alike(NamedTuple):
    """Terms with one ``table``. For each: its row, its factor and the first assignment of each variable."""

    table: np.ndarray
    rows: np.ndarray
    factors: np.ndarray
    firsts: np.ndarray

    def only(self, chosen: np.ndarray) -> Alike:
        return Alike(self.table, self.rows[chosen], self.factors[chosen], self.firsts[chosen])

    def cells(self, base: int) -> Cells:
        """The cells at which the table differs from ``base``, each less that."""
        differs = self.table != base
        places = np.argwhere(differs).astype(np.int32)
        weights = self.factors[:, None] * (self.table[differs] - base)
        assignments = (self.firsts.astype(np.int32)[:, None] + places).reshape(weights.size, self.table.ndim)
        return Cells(np.repeat(self.rows, len(places)), weights.ravel(), assignments)

    def reach(self) -> float:
        """The size of the base or of all the weights together, whichever is more, for the factor 1.

        The base is the commonest value, or in a tie any value, of which the least and the greatest are the worst.
        """
        values, counts = np.unique(self.table, return_counts=True)
        commonest = values[counts == counts.max()]
        bases = (commonest if len(commonest) == 1 else values[[0, -1]]).astype(float)
        return float(max(np.abs(bases).max(), (np.abs(values - bases[:, None]) * counts).sum(axis=1).max()))

    def constants(self, base: int) -> Cells:
        """What ``cells`` leaves out, as empty cells."""
        return Cells(self.rows, base * self.factors, np.zeros((len(self.rows), 0), np.int32))


@dataclass
class Tables:
    """``first`` numbers the model's assignments, and then those of a slack for each sum with gaps.

    The row GOAL is to be maximised. If the model has no objective, it may hold the one long inequality
    that asks for a size, and ``wanted`` is then the value that this asks for.
    """

    first: list[int]
    low: list[int] = field(default_factory=lambda: [-UNBOUNDED])
    high: list[int] = field(default_factory=lambda: [UNBOUNDED])
    nogoods: list[np.ndarray] = field(default_factory=list)
    cells: list[Cells] = field(default_factory=list)
    terms: list[Alike] = field(default_factory=list)
    wanted: int | None = None

    @property
    def degree(self) -> int:
        return self.first[-1]

    def all_cells(self) -> Iterator[Cells]:
        """Those of the terms too. Leaving out a table's commonest value keeps a product down to a few cells."""
        yield from self.cells
        for alike in self.terms:
            values, counts = np.unique(alike.table, return_counts=True)
            yield alike.cells(base := int(values[counts.argmax()]))
            if base:
                yield alike.constants(base)


@uncollected()
def tabulate(model: Model, deadline: Deadline = NEVER, listed_up_to: int | None = None) -> Tables:
    """A sum over two variables, or over ``listed_up_to`` combinations of values, becomes its nogoods.

    Giving ``listed_up_to`` also keeps a long inequality from being taken for the goal.
    """
    maker = _Maker(model, listed_up_to or 0)
    goal = None if listed_up_to is not None else _size_constraint(model)
    if model.objective:
        maker.add_terms(GOAL, model.objective.terms, model.objective.sign)
    elif goal:
        sign = 1 if goal.relation == ">=" else -1
        maker.add_terms(GOAL, goal.terms, sign)
        maker.tables.wanted = max(-UNBOUNDED, min(sign * goal.bounds[0], UNBOUNDED))
    for constraint in model.constraints:
        deadline.check()
        if constraint is not goal:
            maker.add(constraint)
    return maker.finished()


def check_total(reach: float) -> None:
    """Refuse a sum whose weights, in absolute value, add up to so much that 64 bits may not hold them."""
    if reach > MAX_TOTAL:
        raise TooLarge(f"the weights of a sum add up to over 2^{MAX_TOTAL.bit_length() - 1}")


def _size_constraint(model: Model) -> Sum | None:
    """The only inequality over most of the variables, as in "at least 112 words"."""
    least = max(len(model.domains) // 2 + 1, _FEWEST_GOAL_TERMS)
    long = [each for each in model.constraints if isinstance(each, Sum) and len(each.terms) >= least]
    return long[0] if len(long) == 1 and long[0].relation in ("<=", ">=") and not model.objective else None


class _Maker:
    def __init__(self, model: Model, listed_up_to: int) -> None:
        self.model, self.listed_up_to = model, listed_up_to
        self.tables = Tables(model.first.tolist())
        self._known: dict[Hashable, np.ndarray] = {}
        self._same: dict[Hashable, np.ndarray] = {}
        self._terms: dict[int, tuple[np.ndarray, list[tuple[int, ...]]]] = {}  # by a table's id
        self._listed: dict[Hashable, tuple[np.ndarray, list[tuple[int, ...]]]] = {}
        self._plain: list[tuple[int, int, Sequence[Term]]] = []  # sums of bare variables, with row and sign
        self._size = 0
        self._choose_one(model.first)

    def add(self, constraint: Constraint) -> None:
        match constraint:
            case Nogoods(variables, values):
                self._nogoods(variables, values)
            case AllDifferent(terms):
                self._all_different(terms)
            case Table():
                self._table(constraint)
            case Sum():
                self._sum(constraint)
            case _:
                raise InputError(f"cannot search a constraint of type {type(constraint).__name__}")

    def add_terms(self, row: int, terms: Sequence[Term], sign: int = 1) -> None:
        if set(map(type, terms)) == {Variable}:
            self._plain.append((row, sign, terms))
            return
        for factor, term in _summands(terms):
            table = self._table_of(term)
            self._terms.setdefault(id(table), (table, []))[1].append((row, sign * factor, *term.scope))

    def finished(self) -> Tables:
        parts: dict[int, tuple[np.ndarray, list[np.ndarray]]] = {}
        for key, (table, listed) in self._terms.items():
            check_total(max(abs(each[1]) for each in listed))
            parts[key] = table, [np.array(listed, np.int64)]
        for table, columns in self._plain_terms():
            parts.setdefault(id(table), (table, []))[1].append(columns)
        for table, pieces in parts.values():
            columns = np.concatenate(pieces)
            if len(pieces) > 1:
                columns = columns[np.argsort(columns[:, 0], kind="stable")]
            self._count(len(columns) * (table.size - np.unique(table, return_counts=True)[1].max()))
            self.tables.terms.append(
                Alike(table, columns[:, 0], columns[:, 1], self.model.first[columns[:, 2:]])
            )
        slacks = len(self.tables.terms) - len(parts)
        self.tables.terms[slacks:] = sorted(self.tables.terms[slacks:], key=lambda alike: alike.rows[0])
        reach = np.zeros(len(self.tables.low))  # floats will do, since 64 bits hold 16 times the limit
        for alike in self.tables.terms:
            np.add.at(reach, alike.rows, np.abs(alike.factors) * alike.reach())
        check_total(reach.max())
        for places, scopes in self._listed.values():
            self._count(len(places) * len(scopes))
            rows = self.model.first[np.array(scopes, np.int64)][:, None] + places
            self.tables.nogoods.append(
                rows.reshape(len(places) * len(scopes), places.shape[1]).astype(np.int32)
            )
        return self.tables

    def _plain_terms(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The sums of bare variables, all at once: by block, its table and a row, factor and variable for each."""
        if not self._plain:
            return
        rows, signs, terms = zip(*self._plain, strict=True)
        lengths = list(map(len, terms))
        numbers = np.fromiter(map(_NUMBER, chain.from_iterable(terms)), np.int64, sum(lengths))
        columns = np.column_stack([np.repeat(rows, lengths), np.repeat(signs, lengths), numbers])
        firsts = [int(block.numbers.flat[0]) for block in self.model.blocks.values() if block.numbers.size]
        tables = [self._table_of(Variable(first)) for first in firsts]
        kinds = np.unique([id(table) for table in tables], return_index=True, return_inverse=True)
        kind = kinds[1][kinds[2]][np.searchsorted(firsts, numbers, side="right") - 1]
        used, places = np.unique(kind, return_index=True) if len(kinds[0]) > 1 else (kind[:1], [0])
        for each in used[np.argsort(places)].tolist():
            yield tables[each], columns[kind == each] if len(used) > 1 else columns

    def _nogoods(self, variables: np.ndarray, values: np.ndarray) -> None:
        if (
            len(variables) > len(self.model.domains) and values.strides[0] == 0
        ):  # all rows have the same values
            every, rows = np.arange(len(self.model.domains)), np.empty(variables.shape, np.int32)
            for column, value in enumerate(values[0]):
                rows[:, column] = self.model.assignment(every, value).astype(np.int32)[variables[:, column]]
        else:
            rows = self.model.assignment(variables, values).astype(np.int32)
        self.tables.nogoods.append(rows if rows.min(initial=0) >= 0 else rows[(rows >= 0).all(axis=1)])

    def _new_rows(self, count: int, low: int, high: int) -> int:
        self.tables.low += [max(-UNBOUNDED, min(low, UNBOUNDED - 1))] * count
        self.tables.high += [min(UNBOUNDED, max(high, 1 - UNBOUNDED))] * count
        return len(self.tables.low) - count

    def _add_cells(self, rows: np.ndarray, assignments: np.ndarray) -> None:
        self.tables.cells.append(Cells(rows, np.ones(len(rows), np.int64), assignments.astype(np.int32)))

    def _choose_one(self, first: np.ndarray) -> None:
        """Each variable takes exactly one value."""
        rows = self._new_rows(len(first) - 1, 1, 1) + np.arange(len(first) - 1)
        self._add_cells(np.repeat(rows, np.diff(first)), np.arange(first[0], first[-1])[:, None])

    def _count(self, cells: int) -> None:
        self._size += int(cells)
        if self._size > MAX_CELLS:
            raise TooLarge(f"the model is too large to search: its terms have over {MAX_CELLS:,} table cells")

    def _table_of(self, term: Term) -> np.ndarray:
        key = _signature(term, term.scope), *[id(self.model.domains[v]) for v in term.scope]
        if (table := self._known.get(key)) is None:
            table = term.table(self.model.domains)
            table = self._known[key] = self._same.setdefault((table.shape, table.tobytes()), table)
        return table

    def _all_different(self, terms: Sequence[Term]) -> None:
        """A row for each value, which one term may take, and must if no value is spare."""
        alike: dict[Hashable, list[Term]] = defaultdict(list)
        for term in terms:
            domains = [id(self.model.domains[v]) for v in term.scope]
            alike[id(self._table_of(term)), self._must_differ(term.scope), *domains].append(term)
        kinds = [(self._table_of(each[0]), self._possible(each[0]), each) for each in alike.values()]
        self._count(sum(table.size * len(each) for table, _, each in kinds))
        values = np.unique(
            np.concatenate([np.zeros(0, np.int64), *(table[where] for table, where, _ in kinds)])
        )
        if len(values) < len(terms):
            self.tables.nogoods.append(np.zeros((1, 0), np.int32))
        first = self._new_rows(len(values), 1 if len(values) == len(terms) else -UNBOUNDED, 1)
        for table, where, each in kinds:
            firsts = self.model.first[np.array([term.scope for term in each], np.int64)]
            cells = firsts[:, None] + np.argwhere(where)
            rows = np.tile(first + np.searchsorted(values, table[where]), len(each))
            self._add_cells(rows, cells.reshape(len(rows), table.ndim))

    def _possible(self, term: Term) -> np.ndarray:
        """A mask of its table. Leaving out a difference of 0 often shows that no value is spare."""
        if self._must_differ(term.scope):
            return np.not_equal.outer(*(self.model.domains[v] for v in term.scope))
        return np.ones(self._table_of(term).shape, bool)

    def _must_differ(self, scope: tuple[int, ...]) -> bool:
        """Whether these are two variables that stand by themselves in one all-different."""
        return len(scope) == 2 and not self._apart[scope[0]].isdisjoint(self._apart[scope[1]])

    @cached_property
    def _apart(self) -> dict[int, set[int]]:
        """By variable: the numbers of those constraints."""
        numbers = defaultdict(set)
        for number, constraint in enumerate(self.model.constraints):
            for term in constraint.terms if isinstance(constraint, AllDifferent) else ():
                if isinstance(term, Variable):
                    numbers[term.number].add(number)
        return numbers

    def _table(self, constraint: Table) -> None:
        """As the rows that are missing where those are few or pairs, and else as a cell for each row."""
        rows = self.model.assignment(constraint.variables, constraint.rows)
        rows = np.unique(rows[(rows >= 0).all(axis=1)], axis=0)
        firsts = self.model.first[constraint.variables]
        shape = [len(self.model.domains[v]) for v in constraint.variables]
        if shape and math.prod(shape) <= (MAX_TABLE if len(shape) <= 2 else 2 * len(rows)):
            missing = np.ones(shape, bool)
            missing[tuple((rows - firsts).T)] = False
            self._count(missing.sum())
            self.tables.nogoods.append((np.argwhere(missing) + firsts).astype(np.int32))
        else:
            self._count(len(rows))
            self._add_cells(np.full(len(rows), self._new_rows(1, 1, 1)), rows)

    def _sum(self, constraint: Sum) -> None:
        if (scope := self._scope_to_list(constraint.terms)) is not None:
            self._list(constraint, scope)
            return
        spans = _spans(constraint)
        if len(spans) <= 1:
            low, high = spans[0] if spans else (1, 0)
            self.add_terms(self._new_rows(1, low, high), constraint.terms)
            return
        # A slack variable says in which span the total lies.
        reach = sum(abs(factor) * magnitude(self._table_of(t)) for factor, t in _summands(constraint.terms))
        check_total(reach)
        slack = self.tables.degree
        self.tables.first.append(slack + len(spans))
        self._choose_one(np.array(self.tables.first[-2:]))
        for ends, bounds in zip(zip(*spans, strict=True), [(0, UNBOUNDED), (-UNBOUNDED, 0)], strict=True):
            row = self._new_rows(1, *bounds)
            self.add_terms(row, constraint.terms)
            table = np.array([max(-reach - 1, min(end, reach + 1)) for end in ends], np.int64)
            self.tables.terms.append(Alike(table, np.array([row]), np.array([-1]), np.array([[slack]])))

    def _scope_to_list(self, terms: Sequence[Term]) -> tuple[int, ...] | None:
        """The variables of a sum that is small enough to become its nogoods."""
        scope: set[int] = set()
        for term in terms:
            scope.update(term.scope)
            if len(scope) > (32 if self.listed_up_to else 2):
                return None
        combinations = math.prod(len(self.model.domains[v]) for v in scope)
        fits = combinations <= (MAX_TABLE if len(scope) <= 2 else self.listed_up_to)
        return tuple(sorted(scope)) if fits else None

    def _list(self, constraint: Sum, scope: tuple[int, ...]) -> None:
        terms = tuple(_signature(term, scope) for term in constraint.terms)
        key = terms, constraint.relation, constraint.bounds, *[id(self.model.domains[v]) for v in scope]
        if key not in self._listed:
            broken = Term(
                scope, lambda values: constraint.violated_by(total_on_arrays(constraint.terms, values))
            )
            self._listed[key] = np.argwhere(broken.table(self.model.domains)), []
        self._listed[key][1].append(scope)


def _spans(constraint: Sum) -> list[tuple[int, int]]:
    """The totals that a sum allows, as intervals with both ends included."""
    bounds = sorted(set(constraint.bounds))
    if constraint.relation == "<=":
        return [(-UNBOUNDED, bounds[0])]
    if constraint.relation == ">=":
        return [(bounds[0], UNBOUNDED)]
    if constraint.relation == "!=":
        return [(-UNBOUNDED, bounds[0] - 1), (bounds[0] + 1, UNBOUNDED)]
    gaps = [(below, above) for below, above in pairwise(bounds) if above > below + 1]
    lows = bounds[:1] + [above for _, above in gaps]
    highs = [below for below, _ in gaps] + bounds[-1:]
    return list(zip(lows, highs, strict=True))


def _signature(term: Term, scope: tuple[int, ...]) -> Hashable:
    """The same for terms that were built in the same way from the same places in their scopes."""
    if isinstance(term, Variable):
        return scope.index(term.number)
    if len(term.made_of) > 1:
        return term.made_of[0], *[_signature(operand, scope) for operand in term.made_of[1:]]
    return term.made_of or (term, scope)


def _summands(terms: Sequence[Term]) -> Iterator[tuple[int, Term]]:
    """Terms and their factors. Sums within terms are taken apart, since their tables would be large."""
    waiting = [(1, term) for term in reversed(terms)]
    while waiting:
        factor, term = waiting.pop()
        function, *operands = term.made_of if len(term.scope) > 1 and term.made_of else (None,)
        if function is operator.add or function is operator.sub:
            waiting += [(factor if function is operator.add else -factor, operands[1]), (factor, operands[0])]
        elif function is operator.neg:
            waiting.append((-factor, operands[0]))
        elif function is operator.mul and not (operands[0].scope and operands[1].scope):
            constant, other = sorted(operands, key=lambda operand: len(operand.scope))
            waiting.append((factor * int(constant.evaluate({})), other))
        else:
            yield factor, term
