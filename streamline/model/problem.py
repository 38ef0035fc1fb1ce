"""A problem of one size: blocks of integer variables, constraints, and known solution symmetries.

An *assignment* is one variable taking one value. Assignments are numbered variable by variable,
values ascending, and symmetries are maps on those numbers. A *solution* is an array of values,
one for each variable.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, overload

import numpy as np

from streamline.errors import InputError, OutOfTime, TooLarge
from streamline.model.constraints import RELATIONS, AllDifferent, Constraint, Nogoods, Objective, Sum, Table
from streamline.model.exact import LARGEST, as_int64
from streamline.model.labels import label_text, labels_in
from streamline.model.maps import OUTSIDE, Symmetry
from streamline.model.spaces.counts import Integers
from streamline.model.spaces.sets import ChosenSet, Sets
from streamline.model.spaces.space import Space
from streamline.model.terms import Term, Variable, as_term

MAX_VARIABLES = 1_000_000
MAX_ASSIGNMENTS = 10_000_000  # where they are numbered. A learned rule and the verifier need no such numbers
MAX_UNNUMBERED = 50_000_000_000  # assignments even so: a permutation of 200,000
# Constraints and terms are Python objects, and so many take about ten seconds to state. An array of nogoods is one.
MAX_CONSTRAINTS = 3_000_000
MAX_TERMS = 20_000_000
# Blocks. Those with one domain object share the tables of their terms, which a model of many scalars needs.
# Sharing from the first block would reorder the tables, on which released recipes depend.
_SHARING_FROM = 500


@dataclass(frozen=True, eq=False)
class Block:
    """Variables with one name and one domain. ``numbers`` has the block's shape.

    A block that is indexed by ``labels`` has one axis, and its variables stand in the order of the labels.
    """

    name: str
    numbers: np.ndarray
    domain: np.ndarray
    variables: np.ndarray
    labels: tuple[Hashable, ...] | None = None


# From a solution's values by block to the nogoods that it breaks, each the values of some variables.
LazyCheck = Callable[[dict[str, np.ndarray]], Iterable[Mapping[Any, int]] | None]


class Model:
    """A problem of one size: blocks of integer variables, constraints on them, and perhaps an objective.

    A model *over spaces* has sets of members, from ``choose``, in place of variables.
    """

    def __init__(self) -> None:
        self.blocks: dict[str, Block] = {}
        self.constraints: list[Constraint] = []
        self.objective: Objective | None = None
        self.lazy: list[LazyCheck] = []
        self.symmetries: list[Symmetry] = []  # generators of solution symmetries
        self.domains: list[np.ndarray] = []  # by variable
        self._assignments = self._values = self._terms = 0
        self._shared_domains: dict[bytes, np.ndarray] = {}
        self.sets = Sets()

    # These are made when they are first needed, so that adding a block costs only its own size.

    @cached_property
    def first(self) -> np.ndarray:
        """Variable v has the assignments ``first[v]`` to ``first[v + 1] - 1``."""
        if self._assignments > MAX_ASSIGNMENTS:
            raise TooLarge(
                f"the model is too large to search: its variables have {self._assignments:,} values in all, "
                f"which are too many to encode (the limit is {MAX_ASSIGNMENTS:,} assignments)"
            )
        return np.cumsum([0, *map(len, self.domains)], dtype=np.int64)

    @cached_property
    def owner(self) -> np.ndarray:
        """By assignment: its variable."""
        return np.repeat(np.arange(len(self.domains), dtype=np.int64), np.diff(self.first))

    @cached_property
    def value(self) -> np.ndarray:
        """By assignment: its value."""
        values = np.empty(self.first[-1], np.int64)
        tiled = (np.tile(block.domain, block.numbers.size) for block in self.blocks.values())
        return np.concatenate([values[:0], *tiled], out=values)

    @cached_property
    def _index(self) -> tuple[np.ndarray, np.ndarray] | None:
        """All values, and an ascending key for each assignment. None if every domain is a range."""
        least, greatest = self.value[self.first[:-1]], self.value[self.first[1:] - 1]
        if (greatest == least + np.diff(self.first) - 1).all():
            return None
        values, ranks = np.unique(self.value, return_inverse=True)
        return values, self.owner * len(values) + ranks

    @property
    def is_over_spaces(self) -> bool:
        """Whether it chooses sets of members, and has not been written out as variables."""
        return bool(self.sets.chosen) and not self.blocks

    def choose(self, name: str, space: Space) -> ChosenSet:
        """An unknown set of members of a space. ``maximise``, ``minimise`` and ``sum`` take its size."""
        if self.blocks:
            raise InputError(f"{name}: a model has variables or chosen sets, and cannot have both")
        return self.sets.choose(name, space)

    def for_pairs(self, chosen: ChosenSet, condition: Callable[[Any, Any], Any]) -> None:
        """Every two different members of the set pass the condition, such as ``distance(a, b) >= 4``."""
        self.sets.for_pairs(chosen, condition)

    def for_all(self, space: Space, condition: Callable[[Any], Any]) -> None:
        """Every member of the space passes the condition, such as ``blocks.count(...) == 1``."""
        self.sets.for_all(space, condition)

    @overload
    def variables(self, name: str, shape: int | tuple[int, ...], domain: Collection[int]) -> np.ndarray: ...
    @overload
    def variables(self, name: str, shape: Iterable[Any], domain: Collection[int]) -> dict[Any, Variable]: ...
    def variables(self, name: str, shape: Any, domain: Collection[int]) -> Any:
        """A new block: a numpy array of variables that each take a value from ``domain``.

        Labels in place of the shape, such as ``combinations(range(7), 3)``, give a dict from label to variable.
        """
        labels = labels_in(name, shape, MAX_VARIABLES)
        if labels is not None:
            shape = len(labels)
        sides = shape if isinstance(shape, tuple) else (shape,)
        count = math.prod(map(int, sides))
        self._check_block(name, sides, count, domain)
        if isinstance(domain, range) and domain.step == 1 and max(-domain.start, domain.stop) <= LARGEST:
            values = np.arange(domain.start, domain.stop)
        else:
            values = np.unique(as_int64([operator.index(value) for value in domain], f"the domain of {name}"))
        if len(self.blocks) >= _SHARING_FROM:
            values = self._shared_domains.setdefault(values.tobytes(), values)
        numbers = len(self.domains) + np.arange(count)
        block = np.fromiter(map(Variable, numbers.tolist()), object, count).reshape(sides)
        self.blocks[name] = Block(name, numbers.reshape(sides), values, block, labels)
        self.domains += [values] * count
        self._assignments += count * len(values)
        self._values += len(values)
        for stale in "first", "owner", "value", "_index":
            self.__dict__.pop(stale, None)
        return block if labels is None else dict(zip(labels, block, strict=True))

    def variable(self, name: str, domain: Collection[int]) -> Variable:
        """A new block that is a single variable."""
        return self.variables(name, (), domain).item()

    def _check_block(self, name: str, sides: tuple[int, ...], count: int, domain: Collection[int]) -> None:
        if name in self.blocks:
            raise InputError(f"the model already has variables named {name!r}")
        if self.sets.chosen:
            raise InputError(f"{name}: a model has variables or chosen sets, and cannot have both")
        if self.symmetries:
            raise InputError(f"{name}: add all variables before declaring symmetries")
        size = _size(domain)
        if (
            len(self.domains) + count > MAX_VARIABLES
            or self._values + size > MAX_ASSIGNMENTS
            or self._assignments + count * size > MAX_UNNUMBERED
        ):
            raise InputError(
                f"{name}: {count:,} variables with {size:,} values each are too many to encode "
                f"(the limits are {MAX_VARIABLES:,} variables, {MAX_ASSIGNMENTS:,} values in the domains, "
                f"and {MAX_UNNUMBERED:,} assignments)"
            )
        if min(sides, default=0) < 0 or size == 0:
            raise InputError(f"{name}: the shape is negative or the domain is empty")

    def _add(self, constraint: Constraint) -> None:
        self._terms += len(getattr(constraint, "terms", ()))
        if len(self.constraints) >= MAX_CONSTRAINTS or self._terms > MAX_TERMS:
            raise InputError(
                f"the model is too large (the limits are {MAX_CONSTRAINTS:,} constraints and {MAX_TERMS:,} terms); "
                "Model.forbid takes many clauses as one array, and Model.forbid_lazily lists none"
            )
        self.constraints.append(constraint)

    def all_different(self, terms: Iterable[Any]) -> None:
        """No two of the terms take the same value."""
        self._add(AllDifferent(_terms(terms)))

    def sum(self, terms: Iterable[Any], relation: str, bound: int | Iterable[int]) -> None:
        """The terms add up to ``==``, ``!=``, ``<=`` or ``>=`` a number, or to one ``in`` a collection."""
        if relation not in RELATIONS:
            raise InputError(f"unknown relation {relation!r}; the relations are {', '.join(RELATIONS)}")
        if isinstance(bound, Iterable) != (relation == "in") or isinstance(bound, Term):
            raise InputError("a sum's bound is an integer, or a collection of integers after 'in'")
        bounds = map(operator.index, bound if isinstance(bound, Iterable) else [bound])
        if isinstance(terms, ChosenSet):
            self.sets.own(terms, "sum").sizes &= Integers.such_that(relation, bound)
        else:
            self._add(Sum(_terms(terms), relation, tuple(sorted(bounds))))

    def clause(self, *conditions: Term) -> None:
        """At least one of the conditions holds, as in ``clause(x.eq(1), y.ne(z))``."""
        self._add(Sum(tuple(map(as_term, conditions)), ">=", (1,)))

    def table(self, variables: Iterable[Any], rows: Iterable[Iterable[int]]) -> None:
        """The variables take the values of one of the rows."""
        scope, listed = numbers_of(variables).ravel(), [list(row) for row in rows]
        if any(len(row) != len(scope) for row in listed):
            raise InputError(f"each row of this table needs {len(scope)} values, one for each variable")
        self._add(Table(scope, as_int64(listed, "a table").reshape(len(listed), len(scope))))

    def forbid(self, variables: Any, values: Any) -> None:
        """No row of ``variables`` takes ``values``: one value for all, one row, or a row for each."""
        rows = numbers_of(variables)
        if len(rows):
            rows = rows.reshape(-1, rows.shape[-1])
            self._add(Nogoods(rows, np.broadcast_to(as_int64(values, "a nogood"), rows.shape)))

    def forbid_lazily(self, check: LazyCheck) -> None:
        """Nogoods that are too many to list. A search adds them as it runs into them.

        ``check(values)`` gets a candidate solution by block. It returns or yields the nogoods that these
        values break, each as a mapping from variables to values, and nothing if they break none.
        """
        if not callable(check):
            raise InputError("forbid_lazily takes a function from values to the nogoods that they break")
        self.lazy.append(check)

    def broken_lazily(self, solution: np.ndarray) -> list[np.ndarray]:
        """The lazy nogoods that a solution breaks, each as the numbers of its variables."""
        broken = []
        for check in self.lazy:
            for nogood in _nogoods_from(check, self.split(solution)):
                variables = numbers_of(list(nogood))
                if (np.asarray(solution)[variables] != list(nogood.values())).any():
                    raise InputError(
                        "a lazy check returned a nogood that the values it was given do not break"
                    )
                broken.append(variables)
        return broken

    def maximise(self, terms: Iterable[Any]) -> None:
        """Look for a solution in which the sum of the terms is as large as possible."""
        self._optimise(terms, 1)

    def minimise(self, terms: Iterable[Any]) -> None:
        """Look for a solution in which the sum of the terms is as small as possible."""
        self._optimise(terms, -1)

    def _optimise(self, terms: Iterable[Any], sign: int) -> None:
        if self.objective is not None:
            raise InputError("the model already has an objective")
        if isinstance(terms, ChosenSet):
            self.sets.optimise(terms, sign)
        else:
            self.objective = Objective(_terms([terms] if isinstance(terms, Term) else terms), sign)

    def declare(self, *symmetries: Symmetry) -> None:
        """Record solution symmetries: permutations of the assignments that map solutions to solutions."""
        for symmetry in symmetries:
            if len(symmetry.image) != len(self.owner) or not symmetry.is_permutation:
                raise InputError(f"{symmetry.name} does not permute the assignments of this model")
        self.symmetries += symmetries

    def assignment(self, variables: Any, values: Any) -> np.ndarray:
        """The numbers of the assignments ``variables = values``, elementwise, or ``OUTSIDE``."""
        numbers, values = np.broadcast_arrays(numbers_of(variables), np.asarray(values, np.int64))
        if not numbers.size or not len(self.owner):
            return np.full(numbers.shape, OUTSIDE)
        if self._index is None:
            first = self.first[:-1].take(numbers, mode="clip")
            guess = first + (values - self.value[first])
        else:
            known, keys = self._index
            guess = np.searchsorted(keys, numbers * len(known) + np.searchsorted(known, values))
        guess = np.clip(guess, 0, len(self.owner) - 1)
        return np.where((self.owner[guess] == numbers) & (self.value[guess] == values), guess, OUTSIDE)

    def assignments_of(self, solution: Any) -> np.ndarray:
        """The assignments that a solution makes, or a row of them for each row of solutions."""
        return self.assignment(np.arange(len(self.domains)), solution)

    def split(self, solution: np.ndarray) -> dict[str, np.ndarray]:
        """A solution's values by block, each in its block's shape."""
        return {name: np.asarray(solution)[block.numbers] for name, block in self.blocks.items()}

    def reported(self, solution: np.ndarray) -> dict[str, np.ndarray]:
        """A solution as results and certificates give it: by block, or as the members of each chosen set."""
        return self.split(solution)

    def join(self, values: Mapping[str, Any]) -> np.ndarray:
        """The inverse of ``split``."""
        return np.concatenate([np.ravel(values[name]) for name in self.blocks]).astype(np.int64)

    def name_of(self, variable: Variable | int) -> str:
        """Such as ``x[2,0]``, with the variable's label if it has one."""
        block = next(b for b in self.blocks.values() if int(variable) in b.numbers)
        if block.labels is not None:
            label = block.labels[int(variable) - block.numbers[0]]
            parts = label if isinstance(label, tuple) else [label]
            return f"{block.name}[{','.join(map(label_text, parts))}]"
        index = np.argwhere(block.numbers == int(variable))[0]
        return f"{block.name}[{','.join(map(str, index))}]" if len(index) else block.name


def numbers_of(variables: Any) -> np.ndarray:
    """The numbers of variables in any nesting. Numbers pass through, which is faster for large arrays."""
    if isinstance(variables, Mapping):
        variables = variables.values()
    if isinstance(variables, Iterable) and not isinstance(variables, np.ndarray):
        variables = list(variables)
    try:
        return np.asarray(variables, dtype=np.int64)
    except (TypeError, ValueError):
        raise InputError("expected plain variables, in rows of equal length") from None


def _size(domain: Collection[int]) -> int:
    if isinstance(domain, range):  # ``len`` fails past 63 bits
        return max(0, -((domain.start - domain.stop) // domain.step))
    return len(domain)


def _nogoods_from(check: LazyCheck, values: dict[str, np.ndarray]) -> list[dict[Any, int]]:
    try:
        return [dict(nogood) for nogood in check(values) or ()]
    except OutOfTime:
        raise
    except Exception as error:
        code = getattr(check, "__code__", None)
        place = f"{code.co_filename}, line {code.co_firstlineno}: " if code else ""
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise InputError(
            f"{place}the lazy check fails, or gives no mappings of variables: {cause}"
        ) from error


def _terms(terms: Iterable[Any]) -> tuple[Term, ...]:
    if isinstance(terms, Mapping):
        terms = terms.values()
    return tuple(map(as_term, terms.flat if isinstance(terms, np.ndarray) else terms))
