"""A model's constraints as short programs, so that compiled code can evaluate them with no table.

A circuit is as large as the model's text, where the model's tables grow with the domains too. Values are
held by their *rank* in the domain. A constraint that cannot be compiled is left out, and the circuit is then
not ``exact``: its solutions have to be checked against the model.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from streamline.errors import InputError
from streamline.model.constraints import AllDifferent, Constraint, Nogoods, Sum, Table
from streamline.model.problem import Model
from streamline.model.terms import Term, Variable, apply
from streamline.run.collector import uncollected
from streamline.run.deadline import NEVER, Deadline

# The instructions of a stack machine. Each has one argument, which most ignore.
VALUE, RANK, CONSTANT, NEGATE, ABSOLUTE, LOOK_UP = range(6)
ADD, SUBTRACT, MULTIPLY, REMAINDER, DIVIDE, EQUAL, UNEQUAL, LESS, AT_MOST = range(6, 15)

# The columns of ``terms`` and of ``constraints``, and the kinds of constraint.
START, END, LOW, HIGH, CONSTRAINT = range(5)
KIND = 4
DISTINCT, HASHED, BETWEEN, AMONG, NOT_AMONG = range(5)  # two values of a HASHED one may ask for one slot
GOAL = 0  # the constraint that bounds the objective from below

UNSET = -1  # the rank of a variable that has no value yet
EMPTY = -(2**62)  # a free slot in the hash table of an all-different
SCATTER = 40503  # keeps a run of values from filling neighbouring slots of a HASHED table
UNBOUNDED = 2**61

_LARGEST = 2**40  # in size, of any intermediate result, so that a sum of a million terms cannot overflow
_MOST_CELLS = 2_000_000  # in the tables of Python functions, each of which costs a call
_MOST_SLOTS_A_TERM = 16  # a hash table that covers its whole range is faster, but must stay in the cache

_INSTRUCTIONS = {
    operator.neg: NEGATE,
    abs: ABSOLUTE,
    operator.add: ADD,
    operator.sub: SUBTRACT,
    operator.mul: MULTIPLY,
    operator.mod: REMAINDER,
    operator.floordiv: DIVIDE,
    Variable(0).eq(0).made_of[0]: EQUAL,
    Variable(0).ne(0).made_of[0]: UNEQUAL,
    Variable(0).lt(0).made_of[0]: LESS,
    Variable(0).le(0).made_of[0]: AT_MOST,
}


class Circuit(NamedTuple):
    """All are arrays of integers. The last seven are the state of a search, which leaves them as it found them."""

    first_value: np.ndarray  # by variable: where its domain starts in ``data``
    data: np.ndarray  # domains, tables of functions, and the bounds that sums list
    code: np.ndarray  # rows of an instruction and its argument
    terms: np.ndarray  # for each: its stretch of the code, bounds on its value, and its constraint
    constraints: np.ndarray  # for each: its stretch of ``slots`` or ``data``, bounds on its total, its kind
    first_user: np.ndarray  # by variable: its stretch of ``users``
    users: np.ndarray  # rows of a term and another of its variables
    first_nogood: np.ndarray  # by variable: its stretch of ``nogoods``
    nogoods: np.ndarray  # rows of a rank, ascending, and a stretch of ``literals``
    literals: np.ndarray  # rows of a variable and a rank
    ranks: np.ndarray  # by variable
    totals: np.ndarray  # by constraint: the least and the greatest total that is still possible
    slots: np.ndarray
    trail: np.ndarray  # rows of a term and its value or slot, or of ~variable
    stack: np.ndarray
    supports: (
        np.ndarray
    )  # by slot, while the search looks ahead: how many options fill it, and the last of them
    demands: np.ndarray  # by constraint, likewise: the slots that options fill, less the terms that need one


class _Uncompilable(Exception):
    """A term's numbers or its table are too large."""


@uncollected()
def compile_model(model: Model, deadline: Deadline = NEVER) -> tuple[Circuit, bool]:
    """The circuit, and whether it is exact."""
    compiler = _Compiler(model)
    goal = model.objective
    summands = [term if goal.sign > 0 else -term for term in goal.terms] if goal else []
    exact = compiler.add(Sum(tuple(summands), ">=", (-UNBOUNDED,)))
    if not exact:
        compiler.add(Sum((), ">=", (-UNBOUNDED,)))
    for constraint in model.constraints:
        deadline.check()
        exact &= compiler.add(constraint)
    return compiler.finished(), exact and not model.lazy


class _Compiler:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.data: list[np.ndarray] = []
        self.stored = 0
        self.code: list[int] = []
        self.terms: list[tuple[int, ...]] = []
        self.constraints: list[tuple[int, ...]] = []
        self.totals: list[tuple[int, int]] = []
        self.users: list[int] = []  # triples of a variable, a term and another variable
        self.nogoods: list[tuple[np.ndarray, np.ndarray]] = []
        self.slots = 0
        self.constants: list[tuple[int, int]] = []  # of all-differents: the constraint and the value
        self.tables: dict[Hashable, tuple[int, int, int]] = {}
        self.memberships: dict[Hashable, Callable[..., int]] = {}
        self.cells = 0
        self.longest = 0
        self.first_value: list[int] = []
        self.spans: list[tuple[int, int]] = []
        for block in model.blocks.values():
            self.first_value += [self._store(block.domain)] * block.numbers.size
            self.spans += [(int(block.domain[0]), int(block.domain[-1]))] * block.numbers.size

    def add(self, constraint: Constraint) -> bool:
        """Whether all of the constraint could be compiled."""
        growing: list[list[Any]] = [self.code, self.terms, self.users, self.constants]
        marks = list(map(len, growing))
        try:
            match constraint:
                case AllDifferent(terms):
                    return self._all_different(terms)
                case Sum():
                    return self._sum(constraint)
                case Table():
                    return self._sum(Sum((self._is_row(constraint),), "==", (1,)))
                case Nogoods(variables, values):
                    self.nogoods.append((variables, values))
                    return bool(variables.shape[1])
        except _Uncompilable:
            for listed, mark in zip(growing, marks, strict=True):
                del listed[mark:]
        return False

    def _all_different(self, terms: Sequence[Term]) -> bool:
        spans = [self._term(term) for term in terms]
        width = max((high for _, high in spans), default=0) - min((low for low, _ in spans), default=0) + 1
        size = 1 << max(2 * len(terms), min(width, _MOST_SLOTS_A_TERM * len(terms))).bit_length()
        constants = [int(term.evaluate({})) for term in terms if not term.scope]
        self.constants += [(len(self.constraints), value) for value in set(constants)]
        kind = DISTINCT if width <= size else HASHED
        self.constraints.append((self.slots, self.slots + size, 0, 0, kind))
        self.totals.append((0, 0))
        self.slots += size
        return len(set(constants)) == len(constants)

    def _sum(self, constraint: Sum) -> bool:
        terms = list(_summands(constraint.terms))
        spans = [self._term(term) for term in terms]
        bounds = sorted(max(-UNBOUNDED, min(bound, UNBOUNDED)) for bound in constraint.bounds)
        kind = {"in": AMONG, "!=": NOT_AMONG}.get(constraint.relation, BETWEEN)
        low = bounds[0] if bounds and constraint.relation in ("==", ">=", "in") else -UNBOUNDED
        high = bounds[-1] if bounds and constraint.relation in ("==", "<=", "in") else UNBOUNDED
        start = 0 if kind == BETWEEN else self._store(np.array(bounds, np.int64))
        self.constraints.append((start, start + len(bounds), low, high, kind))
        self.totals.append((sum(low for low, _ in spans), sum(high for _, high in spans)))
        # A sum with no variable is never looked at again.
        return any(term.scope for term in terms) or not constraint.violated_by(np.array(self.totals[-1][0]))

    def _is_row(self, table: Table) -> Term:
        """The condition that a table's variables form one of its rows. Equal tables share a function."""
        rows = frozenset(map(tuple, table.rows.tolist()))
        function = self.memberships.setdefault(rows, lambda *row: int(row in rows))
        return apply(function, *map(Variable, table.variables.tolist()))

    def _term(self, term: Term) -> tuple[int, int]:
        """Add a term to the next constraint. Returns bounds on its value."""
        start = len(self.code)
        try:
            low, high = self._emit(term)
        except RecursionError:
            raise _Uncompilable from None
        number, scope = len(self.terms), term.scope
        self.terms.append((start // 2, len(self.code) // 2, low, high, len(self.constraints)))
        self.longest = max(self.longest, len(self.code) - start)
        for place, variable in enumerate(scope):
            self.users += variable, number, scope[place - 1]
        return low, high

    def _emit(self, term: Term) -> tuple[int, int]:
        if isinstance(term, Variable):
            self.code += VALUE, term.number
            low, high = self.spans[term.number]
        elif not term.scope:
            low = high = int(term.evaluate({}))
            self.code += CONSTANT, low
        elif term.made_of and (instruction := _INSTRUCTIONS.get(term.made_of[0])) is not None:
            low, high = _bounds(instruction, *[self._emit(operand) for operand in term.made_of[1:]])
            self.code += instruction, 0
        else:
            low, high = self._emit_look_up(term)
        if low < -_LARGEST or high > _LARGEST:
            raise _Uncompilable
        return low, high

    def _emit_look_up(self, term: Term) -> tuple[int, int]:
        """A Python function is tabulated, once for all terms that use it in the same way."""
        domains = [self.model.domains[variable] for variable in term.scope]
        key = _signature(term, term.scope), *map(id, domains)
        if key not in self.tables:
            if self.cells + math.prod(map(len, domains)) > _MOST_CELLS:
                raise _Uncompilable
            try:
                table = term.table(self.model.domains).ravel()
            except InputError:
                raise _Uncompilable from None
            self.cells += len(table)
            self.tables[key] = self._store(table), int(table.min()), int(table.max())
        start, low, high = self.tables[key]
        self.code += RANK, term.scope[0]
        for variable, domain in zip(term.scope[1:], domains[1:], strict=True):
            self.code += CONSTANT, len(domain), MULTIPLY, 0, RANK, variable, ADD, 0
        self.code += LOOK_UP, start
        return low, high

    def _store(self, numbers: np.ndarray) -> int:
        self.data.append(numbers)
        self.stored += len(numbers)
        return self.stored - len(numbers)

    def finished(self) -> Circuit:
        count = len(self.model.domains)
        users = _rows(self.users, 3)
        users = users[np.argsort(users[:, 0], kind="stable")]
        slots = np.full(self.slots, EMPTY)
        for constraint, value in self.constants:
            start, end, _, _, kind = self.constraints[constraint]
            table = slots[start:end]
            slot = (value * SCATTER if kind == HASHED else value) % len(table)
            while table[slot] != EMPTY:
                slot = (slot + 1) % len(table)
            table[slot] = value
        return Circuit(
            np.array(self.first_value, np.int64),
            np.concatenate([np.zeros(0, np.int64), *self.data]),
            _rows(self.code, 2),
            _rows(self.terms, 5),
            _rows(self.constraints, 5),
            np.searchsorted(users[:, 0], np.arange(count + 1)),
            users[:, 1:].copy(),
            *_index_nogoods(self.model, self.nogoods),
            np.full(count, UNSET),
            _rows(self.totals, 2),
            slots,
            np.zeros((len(self.terms) + count, 2), np.int64),
            np.zeros(self.longest + 1, np.int64),
            np.zeros((self.slots, 3), np.int32),
            np.zeros(len(self.constraints), np.int64),
        )


def _rows(numbers: Sequence[object], width: int) -> np.ndarray:
    return np.array(numbers, np.int64).reshape(-1, width)


def _index_nogoods(
    model: Model, listed: list[tuple[np.ndarray, np.ndarray]]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The fields ``first_nogood``, ``nogoods`` and ``literals`` of a circuit."""
    by_width: dict[int, list[tuple[np.ndarray, np.ndarray]]] = {}
    for variables, values in listed:
        by_width.setdefault(variables.shape[1], []).append((variables, values))
    parts, count = [np.zeros((0, 4), np.int32)], 0
    for width, alike in by_width.items():
        variables, values = (np.concatenate(each) for each in zip(*alike, strict=True))
        ranks = np.full(variables.shape, UNSET)
        for block in model.blocks.values():
            inside = np.isin(variables, block.numbers) & np.isin(values, block.domain)
            ranks[inside] = np.searchsorted(block.domain, values[inside])
        possible = (ranks != UNSET).all(axis=1)
        starts = count + np.repeat(width * np.arange(possible.sum()), width)
        columns = variables[possible].ravel(), ranks[possible].ravel(), starts, starts + width
        parts.append(np.stack(columns, axis=1, dtype=np.int32))
        count += len(starts)
    entries = np.concatenate(parts)
    ordered = entries[np.lexsort((entries[:, 1], entries[:, 0]))]
    first = np.searchsorted(ordered[:, 0], np.arange(len(model.domains) + 1))
    return first, ordered[:, 1:].copy(), entries[:, :2].copy()


def _bounds(instruction: int, left: tuple[int, int], right: tuple[int, int] = (0, 0)) -> tuple[int, int]:
    """Bounds on the result of an instruction, from those on its operands. A divisor is a constant."""
    (a, b), (c, d) = left, right
    if instruction == ADD:
        return a + c, b + d
    if instruction == SUBTRACT:
        return a - d, b - c
    if instruction == NEGATE:
        return -b, -a
    if instruction == ABSOLUTE:
        return max(a, -b, 0), max(b, -a)
    if instruction == MULTIPLY:
        corners = a * c, a * d, b * c, b * d
        return min(corners), max(corners)
    if instruction == REMAINDER:
        return (0, c - 1) if c > 0 else (c + 1, 0)
    if instruction == DIVIDE:
        return min(a // c, b // c), max(a // c, b // c)
    return 0, 1


def _summands(terms: Sequence[Term]) -> Iterator[Term]:
    """The parts of sums within terms, which bound the total sooner than the whole does."""
    waiting = list(reversed(terms))
    while waiting:
        term = waiting.pop()
        if len(term.scope) > 1 and term.made_of and term.made_of[0] is operator.add:
            waiting += term.made_of[:0:-1]
        else:
            yield term


def _signature(term: Term, scope: tuple[int, ...]) -> Hashable:
    """The same for terms that were built in the same way from the same places in their scopes."""
    if isinstance(term, Variable):
        return scope.index(term.number)
    if len(term.made_of) > 1:
        return term.made_of[0], *[_signature(operand, scope) for operand in term.made_of[1:]]
    return term.made_of or (term, scope)
