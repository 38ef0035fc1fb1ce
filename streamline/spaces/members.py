"""A space as the kernels see it: its members as bits, and what makes a set of points a member."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from streamline.model.spaces.bits import as_bits, listed_bits
from streamline.model.spaces.space import Space
from streamline.model.spaces.subspaces import Subspaces
from streamline.model.spaces.words import Permutations, Strings


def signed_bits(points: np.ndarray, degree: int) -> np.ndarray:
    """Members as kernels take them."""
    return as_bits(points, degree).view(np.int64)


class Geometry(NamedTuple):
    """What makes a set of points a member, beside its weight.

    No member holds a point together with one of its ``rivals``. With any two points, a member holds the
    further points of their line, ``lines[p, q]``. Only subspaces have lines.
    """

    rivals: np.ndarray
    lines: np.ndarray


class Members:
    """The tables of one space, each made when it is first needed."""

    def __init__(self, space: Space) -> None:
        self.space = space

    @cached_property
    def bits(self) -> np.ndarray:
        """Every member. Look at the space's size first."""
        return listed_bits(self.space).view(np.int64)

    @cached_property
    def rivalry(self) -> np.ndarray:
        """For each two points, whether no member holds both."""
        space = self.space
        rivalry = np.zeros((space.degree, space.degree), bool)
        if isinstance(space, Strings):
            places, symbols = np.divmod(np.arange(space.degree), space.q)
            rivalry |= places[:, None] == places
            if isinstance(space, Permutations):
                rivalry |= symbols[:, None] == symbols
        return rivalry & ~np.eye(space.degree, dtype=bool)

    @cached_property
    def lines(self) -> np.ndarray:
        """For each two points, the further points of their line. It is empty unless members are subspaces."""
        space = self.space
        if not isinstance(space, Subspaces):
            return np.zeros((0, 0, 0), np.int16)
        multiples = space.field.mul[np.arange(1, space.q)[:, None], space.vectors[:, None]]
        return np.array([space.point_of(space.field.add[vector, multiples]) for vector in space.vectors])

    @cached_property
    def geometry(self) -> Geometry:
        rivals = [signed_bits(np.flatnonzero(row), self.space.degree) for row in self.rivalry]
        return Geometry(
            np.array(rivals), self.lines if self.space.rank > 1 else np.zeros((0, 0, 0), np.int16)
        )
