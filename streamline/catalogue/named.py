"""A permutation group together with the name that stands for it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from streamline.errors import InputError
from streamline.symmetry.group import orbit_labels

MAX_DEGREE = 4096  # a transversal lists the square of this many numbers


@dataclass(frozen=True)
class NamedGroup:
    """``generators`` has a row of images, from 0, for each generator. Groups with one name are equal."""

    name: str
    order: int
    generators: np.ndarray = field(compare=False, repr=False)

    @property
    def degree(self) -> int:
        """The number of points."""
        return self.generators.shape[1]

    def renamed(self, name: str) -> NamedGroup:
        """The same group under another name."""
        return replace(self, name=name)

    def orbits(self) -> list[np.ndarray]:
        """The points of each orbit, in the order of their least points."""
        labels = orbit_labels(list(self.generators), self.degree)
        return [np.flatnonzero(labels == least) for least in np.unique(labels)]


def check_degree(name: str, degree: int) -> None:
    """Refuse to build a group on no points, or on too many."""
    if not 1 <= degree <= MAX_DEGREE:
        raise InputError(f"a named group acts on 1 to {MAX_DEGREE:,} points, and {name} does not")
