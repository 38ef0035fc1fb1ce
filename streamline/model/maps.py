"""A symmetry is a map on assignments (Heule and Walsh, "Internal Symmetry").

A solution *contains* σ when, with each assignment a that it makes, it also makes σ(a). Maps compose
as functions do: ``σ @ τ``, printed σ∘τ, applies τ first.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from streamline.errors import InputError

UNMAPPED = -1  # the image of an assignment of which a partial map says nothing
OUTSIDE = -2  # the number of an assignment whose value is not in its variable's domain


class Assignments(Protocol):
    """What a map needs of a model: the numbering of its assignments."""

    @property
    def domains(self) -> list[np.ndarray]: ...
    @property
    def owner(self) -> np.ndarray: ...
    @property
    def value(self) -> np.ndarray: ...
    def assignments_of(self, solution: Any) -> np.ndarray: ...


@dataclass(frozen=True, eq=False)
class Symmetry:
    """``image[a]`` is an assignment, ``UNMAPPED``, or ``OUTSIDE``, which no solution makes."""

    name: str
    image: np.ndarray

    @property
    def is_permutation(self) -> bool:
        """Whether each assignment is the image of exactly one, as is never so for a partial map."""
        return bool(np.array_equal(np.sort(self.image), np.arange(len(self.image))))

    def __matmul__(self, first: Symmetry) -> Symmetry:
        image = np.where(first.image < 0, first.image, self.image[first.image.clip(0)])
        return Symmetry(f"{self.name}∘{first.name}", image)

    def inverse(self) -> Symmetry:
        """The map that undoes this one, which must be a permutation."""
        if not self.is_permutation:
            raise InputError(f"{self.name} is not a permutation, so it has no inverse")
        name = f"({self.name})" if "∘" in self.name else self.name
        return Symmetry(f"{name}^-1", np.argsort(self.image))

    def named(self, name: str) -> Symmetry:
        """The same map under another name."""
        return Symmetry(name, self.image)

    def apply(self, model: Assignments, solution: np.ndarray) -> np.ndarray:
        """The image of a solution, which has to give each variable one value again."""
        image = np.sort(self.image[model.assignments_of(solution)])
        if (image < 0).any() or (model.owner[image] != np.arange(len(model.domains))).any():
            raise InputError(f"{self.name} does not map this solution to one value for each variable")
        return model.value[image]

    def holds_in(self, model: Assignments, solution: np.ndarray) -> bool:
        """Whether this is an internal symmetry of the solution."""
        made = model.assignments_of(solution)
        image = self.image[made]
        return bool(np.isin(image[image != UNMAPPED], made).all())
