"""The model over a space of which a model of bits is the written-out form. This is the inverse of ``writing``.

People state a code or a design with a bit for each block, word or permutation, in the order that ``itertools`` gives.
Every constraint is compared with the rule that is to stand for it, so the two models have just the same solutions.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, takewhile
from typing import NamedTuple

import numpy as np

from streamline.model.constraints import Constraint, Nogoods, Sum
from streamline.model.problem import Model
from streamline.model.spaces.bits import as_bits, as_points, common, keys, listed_bits
from streamline.model.spaces.counts import Demand, Integers, Tally
from streamline.model.spaces.sets import MAX_PARTS, CountRule, Sets
from streamline.model.spaces.space import MAX_POINTS, Space
from streamline.model.spaces.subsets import Subsets
from streamline.model.spaces.words import Permutations, Words
from streamline.model.terms import Term, Variable
from streamline.spaces import bounds
from streamline.symmetry.group import Permutation, orbit_labels

_NAME = "members"
_CHUNK = 1 << 18  # variables of constraints that are looked at together. A wrong space fails on the first


class _Kind(NamedTuple):
    """Of constraint: from ``low`` to ``high`` of so many variables are 1."""

    length: int
    low: int
    high: int


_PAIR = _Kind(2, 0, 1)


@dataclass(eq=False)
class Recognised:
    """Variable i says whether the member ``bits[i]`` is chosen. The constraints hold ``terms`` variables in all."""

    space: Space
    bits: np.ndarray
    sets: Sets
    terms: int

    def solution(self, members: np.ndarray) -> np.ndarray:
        """The values of the variables, from the chosen members as rows of bits."""
        solution = np.zeros(len(self.bits), np.int64)
        solution[self._variables(members.view(np.uint64))] = 1
        return solution

    # The next three let a streamliner be held on the points of the space.

    @property
    def count(self) -> int:
        return self.space.degree

    def lifted(self, g: Permutation) -> Permutation:
        """What a permutation of the points does to the assignments."""
        points = as_points(self.bits, self.space.weight)
        images = self._variables(as_bits(g[points], self.count)).astype(np.int32)
        return (2 * images[:, None] + np.arange(2, dtype=np.int32)).ravel()

    def orbits(self, generators: Sequence[Permutation]) -> np.ndarray:
        return orbit_labels([*map(self.lifted, generators)], 2 * len(self.bits))

    def _variables(self, members: np.ndarray) -> np.ndarray:
        return self._order[np.searchsorted(keys(self.bits)[self._order], keys(members))]

    @cached_property
    def _order(self) -> np.ndarray:
        return np.argsort(keys(self.bits))


def spaces_of_size(size: int) -> Iterator[Space]:
    """The spaces of subsets, words and permutations that have so many members."""
    for n in takewhile(lambda n: math.comb(n, 2) <= size and n <= MAX_POINTS, count(4)):
        for k in takewhile(lambda k: 2 * k <= n and math.comb(n, k) <= size, count(2)):  # noqa: B023
            if math.comb(n, k) == size:
                yield from (Subsets(n, each) for each in sorted({k, n - k}))
    for n in range(size.bit_length() - 1, 1, -1):
        if (q := round(size ** (1 / n))) ** n == size and q * n <= MAX_POINTS:
            yield Words(n, q)
    yield from (Permutations(n) for n in range(3, size.bit_length() + 1) if math.factorial(n) == size)


def recognised(model: Model) -> Recognised | None:
    """None unless the model says just what one over a space says."""
    size = len(model.domains)
    if model.lazy or any(block.domain.tolist() != [0, 1] for block in model.blocks.values()):
        return None
    if not (spaces := list(spaces_of_size(size))) or (rows := _by_kind(model.constraints)) is None:
        return None
    if goal := model.objective:
        summed = _bits_in(goal.terms)
        if summed is None or not summed[1] or sorted(summed[0]) != list(range(size)):
            return None
    found = []
    for space in spaces:
        bits = listed_bits(space)
        # Ascending masks give the subsets backwards, but for the names of the points.
        for order in (bits, bits[::-1]) if isinstance(space, Subsets) else (bits,):
            if sets := _as_sets(space, order, rows):
                sets.goal, sets.sign = (_NAME, goal.sign) if goal else (None, 0)
                found.append(Recognised(space, order, sets, sum(each.size for each in rows.values())))
    # The complements of the blocks fit as well as the blocks, but bounds and engines know only containment.
    return max(found, key=_containments, default=None)


def _containments(each: Recognised) -> int:
    return sum(
        bounds.is_containment(each.space, rule.parts, rule.demand.tallies[0].meets or frozenset())
        for rule in each.sets.rules
    )


def _by_kind(constraints: Sequence[Constraint]) -> dict[_Kind, np.ndarray] | None:
    """The variables of each constraint as an ascending row. None if one is no bound on a number of bits."""
    blocks: dict[_Kind, list[np.ndarray]] = defaultdict(list)
    flat: dict[_Kind, list[int]] = defaultdict(list)
    for constraint in constraints:
        if isinstance(constraint, Nogoods):
            length, ones = constraint.variables.shape[1], constraint.values
            is_of_ones, is_of_zeros = (ones == 1).all(axis=1), (ones == 0).all(axis=1)
            if not length or not (is_of_ones | is_of_zeros).all():
                return None
            blocks[_Kind(length, 0, length - 1)].append(constraint.variables[is_of_ones])
            blocks[_Kind(length, 1, length)].append(constraint.variables[is_of_zeros])
        elif isinstance(constraint, Sum) and (bounded := _bounded(constraint)):
            flat[bounded[0]] += bounded[1]
        else:
            return None
    for kind, numbers in flat.items():
        blocks[kind].append(np.array(numbers, np.int32).reshape(-1, kind.length))
    rows = {kind: np.sort(np.concatenate(each), axis=1) for kind, each in blocks.items()}
    if any((each[:, 1:] == each[:, :-1]).any() for each in rows.values()):
        return None
    return {kind: each for kind, each in rows.items() if len(each)}


def _bounded(constraint: Sum) -> tuple[_Kind, list[int]] | None:
    if constraint.relation not in ("==", "<=", ">=") or not (summed := _bits_in(constraint.terms)):
        return None
    (variables, are_plain), bound = summed, constraint.bounds[0]
    length = len(variables)
    low = 0 if constraint.relation == "<=" else max(bound, 0)
    high = length if constraint.relation == ">=" else min(bound, length)
    if low > high:
        return None
    return _Kind(length, low, high) if are_plain else _Kind(length, length - high, length - low), variables


def _bits_in(terms: Sequence[Term]) -> tuple[list[int], bool] | None:
    """The variables, if each term is one, or each is the negation of one; and whether it is the former."""
    if not terms or any(len(term.scope) != 1 for term in terms):
        return None
    tables = {
        (0, 1) if type(term) is Variable else tuple(term.evaluate({term.scope[0]: bit}) for bit in (0, 1))
        for term in terms
    }
    return ([term.scope[0] for term in terms], (0, 1) in tables) if tables in ({(0, 1)}, {(1, 0)}) else None


def _as_sets(space: Space, bits: np.ndarray, rows: dict[_Kind, np.ndarray]) -> Sets | None:
    sets = Sets()
    chosen = sets.choose(_NAME, space)
    for kind, variables in rows.items():
        allowed = Integers.such_that(">=", kind.low)
        if kind.high < kind.length:
            allowed &= Integers.such_that("<=", kind.high)
        if kind.length == space.size:
            chosen.sizes &= allowed
        elif kind[1:] == _PAIR[1:] and (clashing := _clashing_meets(space, bits, variables)):
            chosen.meets -= clashing
        elif counted := _counted_parts(space, bits, variables):
            parts, meets = counted
            sets.rules.append(CountRule(parts, Demand((Tally(_NAME, meets=meets),), allowed)))
        else:
            return None
    return sets


def _chunks(bits: np.ndarray, rows: np.ndarray) -> Iterator[np.ndarray]:
    """The members of some rows at a time, as ``[row, place, word]``."""
    step = 1 + _CHUNK // rows.shape[1]
    return (bits[rows[start : start + step]] for start in range(0, len(rows), step))


def _distinct(rows: np.ndarray) -> int:
    return len(np.unique(keys(rows)))


def _clashing_meets(space: Space, bits: np.ndarray, rows: np.ndarray) -> frozenset[int] | None:
    """If at most one member of each row may be chosen: the meets of just those pairs that this forbids."""
    if rows.shape[1] == 2:
        meets = {
            meet for two in _chunks(bits, rows) for meet in np.unique(common(two[:, 0], two[:, 1])).tolist()
        }
        pairs = space.size * sum(bounds.parts_at(space, space, meet) for meet in meets) // 2
        if (
            len(rows) >= pairs
            and len(np.unique(rows[:, 0].astype(np.int64) * space.size + rows[:, 1])) == pairs
        ):
            return frozenset(meets)
    # Or each row has its own s points in common. If each member stands with every s of its points, the rows are whole.
    shared = np.concatenate([np.bitwise_and.reduce(members, axis=1) for members in _chunks(bits, rows)])
    sizes = common(shared, shared)
    is_whole = rows.size == space.size * math.comb(space.weight, int(sizes[0]))
    if is_whole and (sizes == sizes[0]).all() and _distinct(shared) == len(rows):
        return frozenset(range(sizes[0], space.rank))
    return None


def _counted_parts(space: Space, bits: np.ndarray, rows: np.ndarray) -> tuple[Space, frozenset[int]] | None:
    """If each row holds the members that have certain meets with one part, and each part has a row: those two."""
    parts, meets = space, frozenset[int]()
    found: list[np.ndarray] = []
    for members in _chunks(bits, rows):
        # A row's part is the points that its members hold most often.
        held = np.unpackbits(members.view(np.uint8), axis=2, count=space.degree, bitorder="little").sum(
            axis=1
        )
        is_in = held == held.max(axis=1, keepdims=True)
        if not found and isinstance(space, Subsets):
            parts = Subsets(space.n, int(is_in[0].sum()))
        if parts.size > min(len(rows), MAX_PARTS) or (is_in.sum(axis=1) != parts.weight).any():
            return None
        found.append(as_bits(np.nonzero(is_in)[1].reshape(len(members), -1), space.degree))
        meets |= frozenset(np.unique(common(members, found[-1][:, None])).tolist())
        if sum(bounds.parts_at(parts, space, meet) for meet in meets) != rows.shape[1]:
            return None
    is_each_part = np.array_equal(np.unique(keys(np.concatenate(found))), np.sort(keys(listed_bits(parts))))
    return (parts, meets) if is_each_part else None
