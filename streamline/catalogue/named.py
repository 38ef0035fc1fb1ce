"""A permutation group together with the name that stands for it."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np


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
