"""The best solutions so far, with their groups. The search returns to them, and descends to their subgroups."""

from __future__ import annotations

from dataclasses import dataclass
from random import Random

import numpy as np

from streamline.options import options
from streamline.spaces.groups.elements import PointGroup
from streamline.spaces.quotient.action import action_of, expanded
from streamline.spaces.quotient.orbits import Orbits


@dataclass(eq=False)
class Solution:
    """A union of orbits. ``visits`` counts the tries that have started from it."""

    group: PointGroup
    orbits: Orbits
    value: int
    visits: int = 0

    def members(self, group: PointGroup | None = None) -> np.ndarray:
        """As rows of bits. Give a copy of the ``group`` whose elements are listed, to keep this one light."""
        return expanded(action_of(group or self.group.light()), *self.orbits)


class Elite:
    """A few solutions for each doubling of the group's order, so that one's descendants cannot crowd out the rest."""

    def __init__(self) -> None:
        self.solutions: list[Solution] = []  # the best first

    def __bool__(self) -> bool:
        return bool(self.solutions)

    @property
    def best_size(self) -> int:
        return abs(self.solutions[0].value)

    def admit(self, new: Solution) -> bool:
        """Keep a solution if it is among the best of its order, and say whether it is new there."""
        for known in self.solutions:
            if (known.value, known.group.order) == (new.value, new.group.order):
                # An equal takes its place, so that the search drifts along a plateau.
                known.group, known.orbits, known.visits = new.group, new.orbits, max(known.visits, new.visits)
                return False
        ranked = sorted([*self.solutions, new], key=lambda each: (-each.value, -each.group.order))
        peers = [each for each in ranked if each.group.order.bit_length() == new.group.order.bit_length()]
        self.solutions = [each for each in ranked if each not in peers[options.elite_per_order :]]
        return new in self.solutions

    def choose(self, rng: Random, least_order: int = 1) -> Solution | None:
        """The better a solution is and the less it has been visited, the likelier."""
        fitting = [each for each in self.solutions if each.group.order >= least_order]
        if not fitting:
            return None
        best = fitting[0].value
        weights = [
            1
            / (1 + rank / 4)
            / (1 + each.visits / 4)
            / (1 + options.elite_focus * (best - each.value) / (abs(best) + 1)) ** 2
            for rank, each in enumerate(fitting)
        ]
        return rng.choices(fitting, weights)[0]
