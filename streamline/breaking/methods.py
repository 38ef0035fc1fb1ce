"""From the names of methods to what a search needs: constraints, an order of variables, and a last test."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from streamline.breaking import matrices, snakes
from streamline.breaking.leader import Leaders, can_list, listed, useful_members
from streamline.breaking.least import RowWiseLexLeader, Test, chain_test
from streamline.breaking.names import COLUMN_SNAKE, DYNAMIC, ROW_SNAKE, common_order
from streamline.breaking.objective import Weights
from streamline.breaking.orders import Lex
from streamline.breaking.structure import Matrix, find_matrix
from streamline.breaking.values import on_values, value_swaps
from streamline.errors import InputError
from streamline.model.constraints import Nogoods, Sum
from streamline.model.problem import Model, numbers_of
from streamline.options import options
from streamline.run.deadline import Deadline
from streamline.symmetry.automorphisms import solution_symmetries
from streamline.symmetry.group import Group
from streamline.symmetry.impose import Imposed
from streamline.symmetry.maps import Symmetry

_ON_A_MATRIX: dict[str, Callable[[Model, Matrix], Iterable[Lex | Sum]]] = {
    "doublelex": lambda _, matrix: matrices.double_lex(matrix),
    "rowlex": lambda _, matrix: matrices.ordered(matrix.rows),
    "collex": lambda _, matrix: matrices.ordered(matrix.columns),
    "snakelex-r": lambda _, matrix: matrices.snake_lex(matrix.rows, matrix.columns),
    "snakelex-c": lambda _, matrix: matrices.snake_lex(matrix.columns, matrix.rows),
    "allperm": lambda _, matrix: matrices.all_perm(matrix),
    "multiset": lambda _, matrix: matrices.multiset_rows(matrix, anti=False),
    "anti-multiset": lambda _, matrix: matrices.multiset_rows(matrix, anti=True),
    "first-row-column": lambda _, matrix: matrices.first_row_and_column(matrix),
    "doublelex-colsum": matrices.column_sums,
    "doubleblocklex": lambda _, matrix: matrices.double_block_lex(matrix),
}
_ON_VALUES = {"precedence", "puget"}

# Members of each of two kinds that stand for a large group. A static constraint is propagated at every node,
# so few pay.
_STATIC_MEMBERS = 100


@dataclass
class Plan:
    """How to break the symmetry of one model."""

    symmetries: list[Symmetry] = field(default_factory=list)  # generators of what is broken
    exact: bool = False  # one solution is left of each class
    # Generators of the model's group, if some are not broken. Then ``exact`` speaks only of those that are.
    whole: list[Symmetry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # for the user
    data: dict[str, Any] = field(default_factory=dict)  # the same for scripts
    # Static methods.
    constraints: list[Lex | Sum | Nogoods] = field(default_factory=list)
    order: np.ndarray | None = None  # of the variables, where a fixed one suits the constraints
    leads: Test | None = None  # what the constraints leave must pass this
    step: int | None = None  # and it can test the first variables too, in multiples of this many
    members: Callable[[np.ndarray], Iterator[np.ndarray]] | None = None  # stand in for each solution found
    # Dynamic methods.
    dynamic: str | None = None
    images: list[np.ndarray] = field(default_factory=list)  # the members that are applied to nogoods


def plan(
    model: Model,
    methods: Sequence[str],
    imposed: Imposed,
    allowed: np.ndarray,
    deadline: Deadline,
    *,
    optimising: bool = False,
) -> Plan:
    """Break, by methods that ``method_names`` has passed, the symmetry that survives what is imposed.

    When ``optimising``, only symmetries that keep the objective are broken.
    """
    if not methods:
        return Plan()
    return _Planner(model, methods, imposed, allowed, deadline, optimising).plan()


class _Planner:
    def __init__(
        self,
        model: Model,
        methods: Sequence[str],
        imposed: Imposed,
        allowed: np.ndarray,
        deadline: Deadline,
        optimising: bool,
    ) -> None:
        self.model, self.deadline, self.optimising = model, deadline, optimising
        self.descending = "descending" in methods
        self.methods = [name for name in methods if name != "descending"]
        self.imposed, self.allowed = imposed, allowed & imposed.possible
        self.weights = Weights(model) if optimising and model.objective else None
        self.leaders = Leaders(model)
        # What is detected in the stated constraints need not hold for those that callbacks add later.
        known = model.symmetries if model.lazy else solution_symmetries(model)
        self.symmetries = [each for each in known if self._preserves(each.image)]
        self.images = [each.image for each in self.symmetries]
        self.result = Plan(whole=known if len(self.symmetries) < len(known) else [])

    def plan(self) -> Plan:
        if not set(self.methods) <= _ON_VALUES:
            self.result.symmetries = list(self.symmetries)
        if self.methods[0] in DYNAMIC:
            self._dynamic()
        elif (
            self.methods == ["snakelex-c"] and not self.optimising and snakes.suits(self.model, self._matrix)
        ):
            self._snake_by_classes()
        else:
            self._static()
        return self.result

    def _static(self) -> None:
        general = {
            "complete": self._complete,
            "lex-leader": self._lex_leader,
            "precedence": self._precedence,
            "puget": self._puget,
        }
        # Methods on a matrix go first, since they fix the order of the variables that the others follow.
        for name in sorted(self.methods, key=lambda name: name in general):
            made = general[name]() if name in general else self._on_matrix(name)
            for constraint in made:
                self.deadline.check()
                if self.descending and isinstance(constraint, Lex):
                    constraint = constraint.reversed()
                self.result.constraints.append(constraint)
        self.result.exact = self.methods in (["complete"], ["lex-leader"])

    def _dynamic(self) -> None:
        """With every member of the group SBDS is complete. A proof needs that less than it needs speed."""
        group, result = self._group, self.result
        if not self.optimising and can_list(group):
            result.images = list(group.elements()[1:])
        else:
            result.images = useful_members(group, options.dynamic_images)
        result.dynamic, result.exact = self.methods[0], len(result.images) == group.order - 1
        result.data = {"group_order": group.order, "members_used": len(result.images) + 1}
        if not result.exact and not self.optimising:
            result.notes.append(
                f"not all symmetry is broken: nogoods were mapped by {len(result.images):,} of the group's "
                f"{group.order:,} members, so a class may be counted more than once; --break complete is exact"
            )

    def _snake_by_classes(self) -> None:
        assert self._matrix
        self.methods = ["complete"]
        self.result.constraints = list(self._complete())
        self.result.members = snakes.Members(self._matrix, self.descending, self.deadline)
        self.result.notes.append(
            "computed by finding each class with complete, and listing its members that the snake leaves"
        )

    def _preserves(self, image: np.ndarray) -> bool:
        """Whether a solution symmetry keeps what is imposed, as it does if they commute (Proposition 5)."""
        if self.weights and not self.weights.kept_by(image):
            return False
        orbit, implications = self.imposed.orbit, self.imposed.implications
        as_number = np.array([len(image), 1])  # of a pair of assignments
        return bool(
            np.array_equal(self.allowed[image], self.allowed)
            and np.array_equal(orbit[image], orbit[image[orbit]])
            and np.isin(image[implications] @ as_number, implications @ as_number).all()
        )

    @cached_property
    def _group(self) -> Group:
        return Group.exact(self.images, len(self.model.owner), self.deadline)

    @cached_property
    def _matrix(self) -> Matrix | None:
        return find_matrix(self.model, self.images)

    def _on_matrix(self, name: str) -> Iterable[Lex | Sum]:
        matrix = self._matrix
        if matrix is None:
            kept = " that keep its objective" if self.weights else ""
            raise InputError(
                f"{name} needs a matrix of variables with interchangeable rows or columns, and the "
                f"symmetries of this model{kept} give none; use complete"
            )
        whole = {"complete", "lex-leader"} & set(self.methods)
        if whole and not matrix.comes_first:
            raise InputError(
                f"{name} with {min(whole)} is unsound here: one compares solutions from the matrix "
                f"{matrix.block.name} and the other from the model's first variable"
            )
        self._search_by(matrix)
        return _ON_A_MATRIX[name](self.model, matrix)

    def _search_by(self, matrix: Matrix) -> None:
        """Take the matrix first, in the order in which the methods compare it."""
        lines = {ROW_SNAKE: matrix.rows, COLUMN_SNAKE: matrix.columns}.get(common_order(self.methods))
        first = numbers_of(matrices.snake(lines) if lines else matrix.rows.cells).ravel()
        self.result.order = starting_with(first, self.model)

    def _complete(self) -> Iterable[Lex | Sum]:
        matrix = self._matrix
        if matrix and matrix.comes_first:
            self._search_by(matrix)
            yield from matrices.double_block_lex(matrix)
        if matrix and matrix.exact:
            test = RowWiseLexLeader(matrix.rows.label, matrix.columns.label, self.deadline)
            width, values = len(matrix.columns.cells), len(matrix.block.domain)
            self.result.leads = lambda made: test((made % values).reshape(len(made), -1, width))
            self.result.step = width
            return
        members = useful_members(self._group, _STATIC_MEMBERS)
        yield from map(self.leaders.by_variable, members)
        if len(members) < self._group.order - 1:
            self.result.leads = chain_test(self._group, self.deadline)

    def _lex_leader(self) -> Iterable[Lex]:
        return map(self.leaders.by_variable, listed(self._group, "lex-leader"))

    def _precedence(self) -> Iterable[Lex]:
        owner, order = self.model.owner, self.result.order
        rank = np.arange(len(self.model.domains)) if order is None else np.argsort(order)
        for swap in self._on_values("precedence", []):
            lower = np.flatnonzero(swap.image > np.arange(len(owner)))
            yield self.leaders.by_assignment(swap.image, lower[np.argsort(rank[owner[lower]])])

    def _puget(self) -> Iterable[Lex]:
        generators = self._on_values("puget", on_values(self.model, self.symmetries))
        group = Group.exact((each.image for each in generators), len(self.model.owner), self.deadline)
        order = np.argsort(self.model.value, kind="stable")
        return (self.leaders.by_assignment(image, order) for image in listed(group, "puget"))

    def _on_values(self, name: str, known: list[Symmetry]) -> list[Symmetry]:
        found = known + value_swaps(self.model, self.symmetries, self._preserves, self.deadline)
        if not found and len(self.model.owner) > len(self.model.domains):
            raise InputError(f"{name} is unsound here: no two values of this model are interchangeable")
        self.result.symmetries += found
        return found


def starting_with(first: np.ndarray, model: Model) -> np.ndarray:
    """An order of all the variables: these, and then the others."""
    return np.append(first, np.setdiff1d(np.arange(len(model.domains)), first))
