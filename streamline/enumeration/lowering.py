"""A model's constraints and imposed symmetries, in the engine's terms."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from streamline.breaking.orders import Lex
from streamline.enumeration.memory import Memory, Tabulated, made, not_made
from streamline.errors import InputError
from streamline.model.constraints import AllDifferent, Constraint, Nogoods, Sum, Table
from streamline.model.problem import OUTSIDE, Model
from streamline.model.terms import Term
from streamline.run.deadline import Deadline
from streamline.symmetry.impose import Imposed

# Past these numbers of table cells, a weaker form of the constraint is the faster.
_JOINT_CELLS = 4096
_OPTION_CELLS = 200_000
_JOINT_VARIABLES = 3  # a table prunes only when one of its variables is open, which comes late with more


class Lowering:
    """Writes constraints into a ``Memory``, each in the form that propagates it most cheaply."""

    def __init__(self, model: Model, deadline: Deadline) -> None:
        self.model, self.deadline, self.memory = model, deadline, Memory(model)
        self._unary: dict[Term, Tabulated] = {}
        self._apart: dict[int, set[int]] = defaultdict(set)  # by variable: its all-different constraints
        for number, constraint in enumerate(model.constraints):
            if isinstance(constraint, AllDifferent):
                for term in filter(self._is_plain, constraint.terms):
                    self._apart[term.scope[0]].add(number)

    def restrict(self, imposed: Imposed, allowed: np.ndarray) -> None:
        """Only allowed assignments are made, each with the whole of its orbit and all that it implies."""
        self.memory.options(not_made(np.flatnonzero(~(allowed & imposed.possible)))[:, None, None])
        merged = np.column_stack([np.arange(len(allowed)), imposed.orbit])
        cause, effect = np.concatenate([merged, merged[:, ::-1], imposed.implications]).T
        self.memory.options(np.column_stack([not_made(cause), made(effect)])[cause != effect, :, None])

    def post(self, constraint: Constraint | Lex) -> None:
        """Add one constraint."""
        self.deadline.check()
        match constraint:
            case AllDifferent(terms):
                self._all_different([self._tabulate(term) for term in terms])
            case Sum():
                self._sum(constraint)
            case Table(variables, rows):
                self._table(variables, self._possible_rows(variables, rows))
            case Nogoods(variables, values):
                self.memory.options(not_made(self._possible_rows(variables, values))[:, :, None])
            case Lex(left, right):
                self.memory.lex([*map(self._tabulate, left)], [*map(self._tabulate, right)])
            case _:
                raise InputError(f"cannot enumerate with a constraint of type {type(constraint).__name__}")

    def _is_plain(self, term: Term) -> bool:
        """Whether the term is just the value of a variable."""
        if len(term.scope) != 1:
            return False
        return np.array_equal(self._tabulate(term)[1], self.model.domains[term.scope[0]])

    def _tabulate(self, term: Term) -> Tabulated:
        self.deadline.check()
        if len(term.scope) != 1:
            return term.scope, term.table(self.model.domains)
        if term not in self._unary:
            self._unary[term] = term.scope, term.table(self.model.domains)
        return self._unary[term]

    def _possible_rows(self, variables: np.ndarray, values: np.ndarray) -> np.ndarray:
        rows = self.model.assignment(variables, values)
        return rows[(rows != OUTSIDE).all(axis=1)]

    def _table(self, variables: np.ndarray, rows: np.ndarray) -> None:
        """Some row is taken, and each assignment needs a row that has it."""
        self.memory.options(made(rows)[None])
        for variable, column in zip(variables, rows.T, strict=True):
            for assignment in range(*self.model.first[variable : variable + 2]):
                unmade = np.full((1, len(variables)), not_made(assignment))
                self.memory.options(np.concatenate([unmade, made(rows[column == assignment])])[None])

    def _sum(self, constraint: Sum) -> None:
        relation, bounds, terms = constraint.relation, constraint.bounds, constraint.terms
        scope = {variable for term in terms for variable in term.scope}
        small = (
            len(scope) <= _JOINT_VARIABLES
            and math.prod(len(self.model.domains[v]) for v in scope) <= _JOINT_CELLS
        )
        if relation in ("!=", "in") and terms and (small or len(terms) == 1):
            # Bounds say little of these relations, so tabulate the whole constraint.
            variables, table = self._tabulate(sum(terms[1:], terms[0]))
            broken = constraint.violated_by(table)
            self.memory.sum([(variables, broken.astype(np.int64))], 0, 0, (), False)
            return
        tables = [self._tabulate(term) for term in terms]
        least = min(bounds, default=1) if relation in ("==", ">=", "in") else -math.inf
        most = max(bounds, default=0) if relation in ("==", "<=", "in") else math.inf
        if relation == ">=" and self._is_clause(tables, least):
            self._some_cell(tables, [table > table.min() for _, table in tables])
        else:
            self.memory.sum(tables, least, most, bounds if relation in ("!=", "in") else (), relation == "in")

    @staticmethod
    def _is_clause(terms: Sequence[Tabulated], least: float) -> bool:
        """Whether the sum only asks that some term pass its least value."""
        cells = sum(table.size for _, table in terms)
        return cells <= _JOINT_CELLS and least == 1 + sum(int(table.min()) for _, table in terms)

    def _all_different(self, terms: Sequence[Tabulated]) -> None:
        values = np.unique(np.concatenate([np.zeros(0, np.int64), *(np.unique(t) for _, t in terms)]))
        self.memory.distinct([(scope, np.searchsorted(values, t)) for scope, t in terms], len(values))
        if not terms or sum(table.size for _, table in terms) > _OPTION_CELLS:
            return
        cells = [self._possible_cells(scope) for scope, _ in terms]
        takers = [(table, possible) for (_, table), possible in zip(terms, cells, strict=True)]
        values = np.unique(np.concatenate([table[possible].ravel() for table, possible in takers]))
        if len(values) < len(terms):
            self.memory.options(np.zeros((1, 0, 1), np.int64))  # no option, so it fails
        if len(values) == len(terms):  # then every value is taken
            for value in values:
                self._some_cell(terms, [possible & (table == value) for table, possible in takers])

    def _possible_cells(self, scope: tuple[int, ...]) -> np.ndarray:
        """False where two variables that must differ are equal."""
        axes = dict(zip(scope, np.ix_(*(self.model.domains[v] for v in scope)), strict=True))
        possible = np.ones([axis.size for axis in axes.values()], bool)
        for a, b in combinations(scope, 2):
            if self._apart[a] & self._apart[b]:
                possible &= axes[a] != axes[b]
        return possible

    def _some_cell(self, terms: Sequence[Tabulated], marked: Sequence[np.ndarray]) -> None:
        """The variables of some term take the values of one of its marked cells."""
        self.deadline.check()
        width = max((len(scope) for scope, _ in terms), default=1)
        options = [np.zeros((0, width), np.int64)]
        for (scope, _), cells in zip(terms, marked, strict=True):
            if not scope and cells:
                return
            if scope:
                rows = np.argwhere(cells) + self.model.first[list(scope)]
                options.append(rows[:, np.arange(width) % len(scope)])
        self.memory.options(made(np.concatenate(options))[None])
