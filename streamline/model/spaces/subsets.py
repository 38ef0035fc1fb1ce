"""The subsets of one size: blocks of designs and coverings, and words of constant weight."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from streamline.errors import InputError
from streamline.model.spaces.space import Space, symmetric_generators, whole_numbers


@dataclass(frozen=True, repr=False)
class Subsets(Space):
    """The subsets of ``k`` out of the points 0 to ``n - 1``. A member lists its points, ascending."""

    n: int
    k: int

    def __post_init__(self) -> None:
        whole_numbers(self, "n", "k")
        if self.n < 1 or not 0 <= self.k <= self.n:
            raise InputError(f"{self} is impossible: it needs n >= 1 and 0 <= k <= n")
        vars(self).update(degree=self.n, weight=self.k, rank=self.k, shape=(self.k,))
        self._check_degree("points")
        vars(self).update(size=math.comb(self.n, self.k))

    def __repr__(self) -> str:
        return f"Subsets({self.n}, {self.k})"

    def listed(self) -> np.ndarray:
        return combinations(self.n, self.k)

    def points(self, members: np.ndarray) -> np.ndarray:
        return np.sort(members, axis=1).astype(np.int16, copy=False)

    def from_points(self, points: np.ndarray) -> np.ndarray:
        return points

    def carried(self, points: np.ndarray, targets: np.ndarray) -> np.ndarray:
        if (points < self.k).all():
            return targets[:, points]
        outside = np.ones((len(targets), self.n), bool)
        np.put_along_axis(outside, targets, False, axis=1)
        return np.argsort(outside, axis=1, kind="stable")[:, points].astype(np.int16)

    def first_points(self) -> np.ndarray:
        return np.arange(self.k, dtype=np.int16)

    def fault(self, member: list[Any]) -> str | None:
        if not all(0 <= point < self.n for point in member):
            return f"its points must be from 0 to {self.n - 1}"
        return "it repeats a point" if len(set(member)) < self.k else None

    def generators(self) -> list[np.ndarray]:
        return symmetric_generators(self.n)

    def keeps(self, permutation: np.ndarray) -> bool:
        return True

    def shares_points_with(self, other: Space) -> bool:
        return isinstance(other, Subsets) and other.n == self.n

    def meet(self, a: Any, b: Any) -> int:
        return len(set(a).intersection(b))


def combinations(n: int, k: int) -> np.ndarray:
    """The subsets of ``k`` out of ``n`` points, in lexicographic order. itertools takes ten times as long."""
    tails = np.zeros((1, 0), np.int16)
    for length in range(1, k + 1):
        # The tails that can follow a first point are the last ones of the list.
        firsts = range(k - length, n - length + 1)
        counts = [math.comb(n - 1 - first, length - 1) for first in firsts]
        longer = np.empty((sum(counts), length), np.int16)
        longer[:, 0] = np.repeat(np.array(firsts, np.int16), counts)
        np.concatenate([tails[len(tails) - count :] for count in counts], out=longer[:, 1:])
        tails = longer
    return tails
