"""A small group as the list of its members. It answers as a ``Drawing`` does, sooner and without igraph."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from streamline.isomorphism.drawing import NO_ITEMS
from streamline.symmetry.group import Group
from streamline.symmetry.hashing import scrambled


class Listed:
    """``members`` has a row for each permutation of the items."""

    def __init__(self, members: np.ndarray) -> None:
        self.members = members.astype(np.int32)

    @classmethod
    def generated_by(cls, generators: np.ndarray) -> Listed:
        """From a row for each generator."""
        degree = generators.shape[1]
        return cls(Group.exact(generators, degree).elements() if degree else np.zeros((1, 0)))

    def key(self, made: np.ndarray, barred: np.ndarray = NO_ITEMS) -> bytes:
        """The least of those images of a state that have the least hash. The hash only saves sorting them all."""
        hashes = self._weights[made].sum(axis=0)
        if len(barred):
            hashes -= self._weights[barred].sum(axis=0)
        return min(
            np.sort(g[made]).tobytes() + np.sort(~g[barred]).tobytes()
            for g in self.members[hashes == hashes.min()]
        )

    def order(self, made: np.ndarray = NO_ITEMS, barred: np.ndarray = NO_ITEMS) -> int:
        """Of a state's stabiliser."""
        return len(self._keeping(made, barred))

    def stabiliser(self, made: np.ndarray, barred: np.ndarray, part: np.ndarray) -> np.ndarray:
        """Generators of what keeps both a state and the items ``part``, as rows of places in that."""
        place = np.zeros(self.members.shape[1], np.int64)
        place[part] = np.arange(len(part))
        members = self._keeping(made, barred, part)
        # The members that first take each point to each image, under those that fix all before it, generate.
        moved = members != np.arange(members.shape[1])
        members, first = members[moved.any(axis=1)], moved[moved.any(axis=1)]
        if not len(members):
            return np.zeros((0, len(part)), np.int64)
        points = first.argmax(axis=1)
        steps = points * members.shape[1] + members[np.arange(len(members)), points]
        return place[members[np.unique(steps, return_index=True)[1]][:, part]]

    automorphisms = stabiliser

    def of_classes(self, number: np.ndarray) -> Listed:
        """The subgroup that keeps a partition, on its classes. ``number`` is each item's class, or -1 for none."""
        items = np.flatnonzero(number >= 0)
        firsts = items[np.unique(number[items], return_index=True)[1]]
        images = number[self._keeping(items)]
        keeps = (images[:, items] == images[:, firsts][:, number[items]]).all(axis=1)
        return Listed(np.unique(images[keeps][:, firsts], axis=0))

    def _keeping(self, *sets: np.ndarray) -> np.ndarray:
        kept = np.arange(len(self.members))
        for items in sets:
            inside = np.zeros(self.members.shape[1], bool)
            inside[items] = True
            kept = kept[inside[self.members[kept[:, None], items]].all(axis=1)]
        return self.members[kept]

    @cached_property
    def _weights(self) -> np.ndarray:
        """By item and member: a random number for the image."""
        return np.ascontiguousarray(
            scrambled(np.arange(self.members.shape[1])).astype(np.uint32)[self.members.T]
        )
