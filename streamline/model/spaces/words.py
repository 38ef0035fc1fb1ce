"""Words over an alphabet, and permutations. Symbol s in place i is the point iq + s."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from streamline.errors import InputError
from streamline.model.spaces.space import Space, symmetric_generators, whole_numbers


class Strings(Space):
    """Members with one of ``q`` symbols in each of ``n`` places."""

    n: int
    q: int

    def _measure(self) -> None:
        vars(self).update(degree=self.n * self.q, weight=self.n, rank=self.n, shape=(self.n,))
        self._check_degree("pairs of a place and a symbol")

    def points(self, members: np.ndarray) -> np.ndarray:
        return np.asarray(members, np.int16) + self.q * np.arange(self.n, dtype=np.int16)

    def from_points(self, points: np.ndarray) -> np.ndarray:
        return points - self.q * np.arange(self.n, dtype=np.int16)

    def fault(self, member: list[Any]) -> str | None:
        if not all(0 <= symbol < self.q for symbol in member):
            return f"its symbols must be from 0 to {self.q - 1}"
        return None

    def shares_points_with(self, other: Space) -> bool:
        return other == self

    def meet(self, a: Any, b: Any) -> int:
        return sum(x == y for x, y in zip(a, b, strict=True))

    def distance(self, meet: Any, other_rank: int) -> Any:
        return self.n - meet

    def _grid(self) -> np.ndarray:
        return np.arange(self.degree).reshape(self.n, self.q)


@dataclass(frozen=True, repr=False)
class Words(Strings):
    """The words of length ``n`` over the symbols 0 to ``q - 1``."""

    n: int
    q: int

    def __post_init__(self) -> None:
        whole_numbers(self, "n", "q")
        if self.n < 1 or self.q < 1:
            raise InputError(f"{self} is impossible: it needs n >= 1 and q >= 1")
        self._measure()
        vars(self).update(size=self.q**self.n)

    def __repr__(self) -> str:
        return f"Words({self.n}, {self.q})"

    def listed(self) -> np.ndarray:
        words = np.empty((self.size, self.n), np.int16)
        for place in range(self.n):
            words.reshape(self.q**place, self.q, -1, self.n)[..., place] = np.arange(self.q)[:, None]
        return words

    def carried(self, points: np.ndarray, targets: np.ndarray) -> np.ndarray:
        places, symbols = np.divmod(points.astype(np.int16), self.q)
        return places * self.q + (targets[:, places] + symbols) % self.q

    def first_points(self) -> np.ndarray:
        return self.q * np.arange(self.n, dtype=np.int16)

    def generators(self) -> list[np.ndarray]:
        grid = self._grid()
        of_places = [grid[g].ravel() for g in symmetric_generators(self.n)]
        return of_places + [np.append(g, grid[1:]) for g in symmetric_generators(self.q)]

    def keeps(self, permutation: np.ndarray) -> bool:
        return _rows_agree(permutation.reshape(self.n, self.q) // self.q)


@dataclass(frozen=True, repr=False)
class Permutations(Strings):
    """The permutations of 0 to ``n - 1``. A member lists its images."""

    n: int

    def __post_init__(self) -> None:
        whole_numbers(self, "n")
        if self.n < 1:
            raise InputError(f"{self} is impossible: it needs n >= 1")
        vars(self).update(q=self.n)
        self._measure()
        vars(self).update(size=math.factorial(self.n))

    def __repr__(self) -> str:
        return f"Permutations({self.n})"

    def listed(self) -> np.ndarray:
        tails = np.zeros((1, 0), np.int16)
        for length in range(1, self.n + 1):
            firsts = np.repeat(np.arange(length, dtype=np.int16), len(tails))[:, None]
            tails = np.tile(tails, (length, 1))
            tails = np.hstack([firsts, tails + (tails >= firsts)])
        return tails

    def carried(self, points: np.ndarray, targets: np.ndarray) -> np.ndarray:
        places, symbols = np.divmod(points.astype(np.int16), self.n)
        return places * self.n + targets[:, symbols] % self.n

    def first_points(self) -> np.ndarray:
        return (self.n + 1) * np.arange(self.n, dtype=np.int16)

    def fault(self, member: list[Any]) -> str | None:
        return super().fault(member) or ("it repeats an image" if len(set(member)) < self.n else None)

    def generators(self) -> list[np.ndarray]:
        grid = self._grid()
        return [*(grid[g].ravel() for g in symmetric_generators(self.n)), grid.T.ravel()]

    def keeps(self, permutation: np.ndarray) -> bool:
        places, symbols = np.divmod(permutation.reshape(self.n, self.n), self.n)
        straight = _rows_agree(places) and _rows_agree(symbols.T)
        return straight or (_rows_agree(symbols) and _rows_agree(places.T))


def _rows_agree(table: np.ndarray) -> bool:
    """Whether each row holds one value only."""
    return bool((table == table[:, :1]).all())
