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

    @property
    def niche(self) -> tuple[int, int]:
        """The elite keeps one solution of each niche."""
        return self.value, self.group.order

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
            if known.niche == new.niche:
                # An equal takes its place, so that the search drifts along a plateau.
                known.group, known.orbits, known.visits = new.group, new.orbits, max(known.visits, new.visits)
                return False
        ranked = sorted([*self.solutions, new], key=lambda each: (-each.value, -each.group.order))
        peers = [each for each in ranked if each.group.order.bit_length() == new.group.order.bit_length()]
        self.solutions = [each for each in ranked if each not in peers[options.elite_per_order :]]
        return new in self.solutions

    def choose(self, rng: Random, by_group: bool = False) -> Solution:
        """The better a solution is and the less it has been visited, the likelier.

        A choice ``by_group`` mostly passes over the small groups, whose solutions owe their value to larger ones.
        """
        best, weights = self.solutions[0].value, []
        for rank, each in enumerate(self.solutions):
            gap = options.elite_focus * (best - each.value) / (abs(best) + 1)
            weight = 1 / (1 + gap) ** 2
            if by_group:
                weights.append(weight * min(each.group.order, 16) ** 2)
            else:
                weights.append(weight / (1 + rank / 4) / (1 + each.visits / 4))
        return rng.choices(self.solutions, weights)[0]
