"""The subspaces of one dimension in GF(q)^n.

The points are the vectors whose first non-zero entry is 1, numbered in lexicographic order. Vectors are rows,
so a matrix M maps v to vM.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations
from typing import Any

import numpy as np

from streamline.errors import InputError
from streamline.model.fields import Field, field
from streamline.model.spaces.space import MAX_POINTS, Space, symmetric_generators, whole_numbers

_CHUNK = 1 << 22  # entries of vectors that are made at once


@dataclass(frozen=True, repr=False)
class Subspaces(Space):
    """The subspaces of dimension ``k`` in GF(``q``)^``n``. A member lists the rows of a basis."""

    n: int
    k: int
    q: int

    def __post_init__(self) -> None:
        whole_numbers(self, "n", "k", "q")
        if self.n < 1 or not 0 <= self.k <= self.n or self.q < 2:
            raise InputError(f"{self} is impossible: it needs n >= 1, 0 <= k <= n and a prime power q")
        vars(self).update(degree=self.common_points(min(self.n, MAX_POINTS.bit_length())))
        self._check_degree("projective points")
        try:
            field(self.q)
        except InputError as problem:
            raise InputError(f"{self} is impossible: {problem}") from None
        size = gaussian(self.n, self.k, self.q)
        vars(self).update(weight=self.common_points(self.k), rank=self.k, size=size, shape=(self.k, self.n))

    def __repr__(self) -> str:
        return f"Subspaces({self.n}, {self.k}, {self.q})"

    @property
    def field(self) -> Field:
        """GF(``q``), as tables."""
        return field(self.q)

    @property
    def vectors(self) -> np.ndarray:
        """The vector of each point."""
        return projective_points(self.n, self.q)

    def point_of(self, vectors: np.ndarray) -> np.ndarray:
        """The point that each vector spans, or -1 for the zero vector."""
        return point_by_code(self.n, self.q)[vectors @ self.q ** np.arange(self.n - 1, -1, -1)]

    def permutation(self, matrix: np.ndarray) -> np.ndarray:
        """How an invertible matrix permutes the points."""
        return self.point_of(self.field.matmul(self.vectors, matrix))

    def listed(self) -> np.ndarray:
        forms = []
        for pivots in combinations(range(self.n), self.k):
            free = np.arange(self.n) > np.array(pivots, np.int16)[:, None]
            free[:, pivots] = False
            bases = np.zeros((self.q ** int(free.sum()), self.k, self.n), np.int16)
            bases[:, range(self.k), pivots] = 1
            if free.any():
                bases[:, free] = np.stack(np.unravel_index(np.arange(len(bases)), [self.q] * free.sum()), 1)
            forms.append(bases)
        return np.concatenate(forms)

    def points(self, members: np.ndarray) -> np.ndarray:
        return np.sort(self._spanned(projective_points(self.k, self.q), members))

    def _spanned(self, coefficients: np.ndarray, matrices: np.ndarray) -> np.ndarray:
        """For each matrix, the points of these combinations of its rows."""
        add, mul = self.field.add, self.field.mul
        points = np.empty((len(matrices), len(coefficients)), np.int16)
        step = _CHUNK // (1 + len(coefficients) * self.n)
        for start in range(0, len(matrices), step):
            some = matrices[start : start + step]
            vectors = np.zeros((len(some), len(coefficients), self.n), np.int32)
            for row in np.flatnonzero(coefficients.any(axis=0)):
                vectors = add[vectors, mul[coefficients[:, row, None], some[:, None, row]]]
            points[start : start + step] = self.point_of(vectors)
        return points

    def carried(self, points: np.ndarray, targets: np.ndarray) -> np.ndarray:
        bases = self.from_points(targets)
        is_free = np.ones((len(bases), self.n), bool)
        np.put_along_axis(is_free, (bases != 0).argmax(axis=2), False, axis=1)
        complements = np.eye(self.n, dtype=np.int16)[np.argsort(is_free, axis=1, kind="stable")[:, self.k :]]
        return self._spanned(self.vectors[points], np.concatenate([bases, complements], axis=1))

    def first_points(self) -> np.ndarray:
        return self.points(np.eye(self.k, self.n, dtype=np.int16)[None])[0]

    def from_points(self, points: np.ndarray) -> np.ndarray:
        # A row of the reduced echelon form is the least of the subspace's points that have its pivot.
        rows = [self.common_points(dimension) for dimension in reversed(range(self.k))]
        return self.vectors[points[:, rows]]

    def fault(self, member: list[Any]) -> str | None:
        if not all(0 <= entry < self.q for row in member for entry in row):
            return f"its entries must be from 0 to {self.q - 1}"
        return "its rows are linearly dependent" if self._dimension(member) < self.k else None

    def generators(self) -> list[np.ndarray]:
        identity = np.eye(self.n, dtype=np.int32)
        scaling, transvection = identity.copy(), identity.copy()
        scaling[0, 0], transvection[0, -1] = self.field.primitive, 1
        matrices = [scaling, transvection, *(identity[g] for g in symmetric_generators(self.n))]
        maps = [*map(self.permutation, matrices), self.point_of(self.field.frobenius[self.vectors])]
        return [g for g in maps if (g != np.arange(self.degree)).any()]

    def keeps(self, permutation: np.ndarray) -> bool:
        """A collineation maps hyperplanes to hyperplanes. On a line, every permutation of the points is one."""
        images = {row.tobytes() for row in self._hyperplanes[:, permutation]}
        return images == {row.tobytes() for row in self._hyperplanes}

    @cached_property
    def _hyperplanes(self) -> np.ndarray:
        return self.field.matmul(self.vectors, self.vectors.T) == 0

    def shares_points_with(self, other: Space) -> bool:
        return isinstance(other, Subspaces) and (other.n, other.q) == (self.n, self.q)

    def meet(self, a: Any, b: Any) -> int:
        return len(a) + len(b) - self._dimension([*a, *b])

    def common_points(self, meet: int) -> int:
        return int(self.q**meet - 1) // (self.q - 1)

    def _dimension(self, rows: list[Any]) -> int:
        return len(echelon_form(self.field, np.array(rows, np.int32).reshape(-1, self.n)))


def gaussian(n: int, k: int, q: int) -> int:
    """The number of subspaces of dimension ``k`` in GF(``q``)^``n``."""
    return math.prod(q ** (n - i) - 1 for i in range(k)) // math.prod(q ** (i + 1) - 1 for i in range(k))


def echelon_form(over: Field, matrix: np.ndarray) -> np.ndarray:
    """The reduced basis of a matrix's rows."""
    rows, rank = matrix.copy(), 0
    for column in range(rows.shape[1]):
        below = np.flatnonzero(rows[rank:, column])
        if len(below):
            pivot = over.mul[over.inv[rows[rank + below[0], column]], rows[rank + below[0]]]
            rows[rank + below[0]] = rows[rank]
            rows = over.add[rows, over.mul[over.neg[rows[:, column, None]], pivot]]
            rows[rank] = pivot
            rank += 1
    return rows[:rank]


@cache
def projective_points(n: int, q: int) -> np.ndarray:
    """The vector of each point of GF(``q``)^``n``."""
    codes = np.array([code for digits in range(n) for code in range(q**digits, 2 * q**digits)], np.int64)
    return (codes[:, None] // q ** np.arange(n - 1, -1, -1) % q).astype(np.int16)


@cache
def point_by_code(n: int, q: int) -> np.ndarray:
    """The point that a vector spans, by the number whose digits in base q are a vector's entries."""
    vectors, points = projective_points(n, q), np.full(q**n, -1, np.int16)
    for scalar in range(1, q):
        points[field(q).mul[scalar, vectors] @ q ** np.arange(n - 1, -1, -1)] = np.arange(len(vectors))
    return points
