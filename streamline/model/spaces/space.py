"""What all spaces share. A member is a set of *points*, and the space's group permutes the points.

How two members meet depends only on how many points they have in common, so one search serves every space.
"""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np

from streamline.errors import InputError

MAX_POINTS = 1024  # a member is then a set of at most 16 machine words


class Member(tuple[Any, ...]):
    """A member as a plain predicate sees it: a tuple that knows its ``space``."""

    space: Space


class Space(ABC):
    """``size`` members, each a set of ``weight`` out of ``degree`` points.

    ``rank`` is a member's meet with itself. An array of members has one row for each, as ``values`` has.
    """

    degree: int
    weight: int
    rank: int
    size: int
    shape: tuple[int, ...]  # of one member

    @abstractmethod
    def listed(self) -> np.ndarray:
        """Every member, in a fixed order. Look at ``size`` first."""

    @abstractmethod
    def points(self, members: np.ndarray) -> np.ndarray:
        """The points of each member, ascending."""

    @abstractmethod
    def from_points(self, points: np.ndarray) -> np.ndarray:
        """The inverse of ``points``."""

    @abstractmethod
    def carried(self, points: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """Where some points go, under a map of the space's group that takes the first listed member to a target.

        The targets are members, given by their points. There is a row for each.
        """

    @abstractmethod
    def first_points(self) -> np.ndarray:
        """The points of the first listed member."""

    @abstractmethod
    def fault(self, member: list[Any]) -> str | None:
        """Why these integers, of the right shape, are no member; or None if they are one."""

    @abstractmethod
    def generators(self) -> list[np.ndarray]:
        """Permutations of the points that generate the space's group."""

    @abstractmethod
    def keeps(self, permutation: np.ndarray) -> bool:
        """Whether a permutation of the points is in the space's group."""

    @abstractmethod
    def shares_points_with(self, other: Space) -> bool:
        """Whether members of the two can meet."""

    @abstractmethod
    def meet(self, a: Any, b: Any) -> int:
        """Of a member and a member of a space on the same points."""

    def distance(self, meet: Any, other_rank: int) -> Any:
        """Between a member and one of that rank that meet so."""
        return self.rank + other_rank - 2 * meet

    def common_points(self, meet: int) -> int:
        """How many points two members have in common if they meet so."""
        return meet

    def members(self) -> Iterator[Member]:
        """Every member, in the order of ``listed``."""
        return map(self.member, self.listed().tolist())

    def member(self, row: list[Any]) -> Member:
        """One row of an array of members, as a tuple."""
        member = Member(map(tuple, row) if len(self.shape) > 1 else row)
        member.space = self
        return member

    def _check_degree(self, points: str) -> None:
        if self.degree > MAX_POINTS:
            raise InputError(
                f"{self} is too large: it has more than {MAX_POINTS:,} {points}, which is the limit"
            )


def whole_numbers(space: Any, *names: str) -> None:
    """Make a frozen space's parameters plain integers, or say which is none."""
    for name in names:
        try:
            object.__setattr__(space, name, operator.index(getattr(space, name)))
        except TypeError:
            raise InputError(f"{space}: {name} must be an integer") from None


def symmetric_generators(n: int) -> list[np.ndarray]:
    """A transposition and a cycle, which generate Sn."""
    if n < 2:
        return []
    return [np.array([1, 0, *range(2, n)]), np.roll(np.arange(n), -1)]
