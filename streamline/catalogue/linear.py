"""Groups of matrices over a finite field, as permutations of vectors or of projective points.

A matrix acts on rows. Vectors stand in the order of Σ v_i q^i. A projective point is scaled so that its last
coordinate that is not 0 is 1, and points with more trailing zeros come later: a line is 0, ..., q - 1 and then ∞.
"""

from __future__ import annotations

import math

import numpy as np

from streamline.catalogue.families import group_of
from streamline.catalogue.named import MAX_DEGREE, NamedGroup, check_degree
from streamline.errors import InputError
from streamline.model.fields import Field, field, singer_cycle, singer_frobenius

# After the letter P, for projective, or A, for affine, or none. Γ and Σ add the field's automorphisms to G and S.
KINDS = ("GL", "SL", "ΓL", "ΣL", "Sp")


def linear_group(prefix: str, kind: str, n: int, q: int) -> NamedGroup:
    """Such as PSL(2,7), for the prefix ``P`` and the kind ``SL``. With no prefix it moves the non-zero vectors."""
    name = f"{prefix}{kind}({n},{q})"
    space = _Space(name, prefix, n, q)
    tables = space.tables
    order = q ** (n * (n - 1) // 2) * math.prod(q**i - 1 for i in range(2, n + 1))
    matrices, scalars = _special(tables, n), math.gcd(n, q - 1)
    if kind in ("GL", "ΓL"):
        matrices.append(np.diag([tables.primitive, *[1] * (n - 1)]))
        order, scalars = order * (q - 1), q - 1
    elif kind == "Sp":
        if n % 2:
            raise InputError(f"{name} is no group, since a symplectic space has an even dimension")
        order = q ** (n * n // 4) * math.prod(q**i - 1 for i in range(2, n + 1, 2))
        matrices, scalars = _symplectic(tables, n), math.gcd(2, q - 1)
    generators = [space.by_matrix(matrix) for matrix in matrices]
    if kind in ("ΓL", "ΣL"):
        generators.append(space.numbers(tables.frobenius[space.vectors]))
        order *= tables.m
    if prefix == "P":
        order //= scalars
    elif prefix == "A":
        # GL(1,q) alone takes one translation to all others, and so does every larger dimension.
        shifts = [1] if n > 1 or kind in ("GL", "ΓL") else tables.p ** np.arange(tables.m)
        generators += [space.numbers(tables.add[space.vectors, space.vectors[shift]]) for shift in shifts]
        order *= q**n
    return group_of(name, order, generators, len(space.vectors))


def singer(n: int, q: int, normaliser: bool) -> NamedGroup:
    """A Singer cycle on the projective points of GF(q)^n, or its normaliser in PGL(n,q)."""
    name = f"Singer{'Normaliser' if normaliser else ''}({n},{q})"
    space = _Space(name, "P", n, q)
    matrices = [singer_cycle(q, n), singer_frobenius(q, n)] if normaliser else [singer_cycle(q, n)]
    points = len(space.vectors)
    return group_of(name, points * (n if normaliser else 1), map(space.by_matrix, matrices), points)


def points_of(prefix: str, n: int, q: int) -> np.ndarray:
    """The vector of each point of the groups with this prefix."""
    return _Space(f"{prefix}GL({n},{q})", prefix, n, q).vectors


class _Space:
    """The vectors that stand for the points: all for ``A``, one of each line for ``P``, and otherwise all but 0."""

    def __init__(self, name: str, prefix: str, n: int, q: int) -> None:
        self.tables = field(q)
        if n < (2 if prefix == "P" else 1):
            raise InputError(f"{name} has too low a dimension")
        vectors = q ** min(n, MAX_DEGREE.bit_length())
        check_degree(name, (vectors - 1) // (q - 1) if prefix == "P" else vectors - (prefix != "A"))
        if prefix == "P":
            codes = np.concatenate([q**last + np.arange(q**last) for last in reversed(range(n))])
        else:
            codes = np.arange(0 if prefix == "A" else 1, q**n)
        self._weights, self._projective = q ** np.arange(n), prefix == "P"
        self.vectors = codes[:, None] // self._weights % q
        self._number = np.zeros(codes.max() + 1, np.int32)
        self._number[codes] = np.arange(len(codes))

    def numbers(self, vectors: np.ndarray) -> np.ndarray:
        """The point of each vector."""
        if self._projective:
            last = vectors.shape[1] - 1 - (vectors[:, ::-1] != 0).argmax(axis=1)
            scale = self.tables.inv[vectors[np.arange(len(vectors)), last]]
            vectors = self.tables.mul[vectors, scale[:, None]]
        return self._number[vectors @ self._weights]

    def by_matrix(self, matrix: np.ndarray) -> np.ndarray:
        """The permutation of the points."""
        return self.numbers(self.tables.matmul(self.vectors, matrix))


def _special(tables: Field, n: int) -> list[np.ndarray]:
    """A transvection, a diagonal matrix and a cycle of the coordinates, which generate SL(n,q)."""
    if n == 1:
        return []
    transvection, cycle = np.eye(n, dtype=np.int32), np.roll(np.eye(n, dtype=np.int32), 1, axis=1)
    transvection[1, 0] = 1
    if n % 2 == 0:
        cycle[-1, 0] = tables.neg[1]
    return [transvection, np.diag([tables.primitive, tables.inv[tables.primitive], *[1] * (n - 2)]), cycle]


def _symplectic(tables: Field, n: int) -> list[np.ndarray]:
    """Generators for the form that pairs the coordinates 2i and 2i + 1.

    They are SL(2,q) on the first pair, a cycle of the pairs, and a transvection that joins two pairs.
    """
    matrices = []
    for block in _special(tables, 2):
        matrices.append(np.eye(n, dtype=np.int32))
        matrices[-1][:2, :2] = block
    if n > 2:
        joining = np.eye(n, dtype=np.int32)
        joining[np.ix_([1, 3], [0, 2])] = 1
        matrices += [np.roll(np.eye(n, dtype=np.int32), 2, axis=1), joining]
    return matrices
