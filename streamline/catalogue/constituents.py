"""The transitive actions of a group, one for each conjugacy class of subgroups, under stable names.

A name is the number of points and, for all but the first action on so many, a letter: 12, 12b, 12c. The
group's own orbits come first, and the others follow in the order of their canonical forms.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby
from random import Random
from string import ascii_lowercase

import numpy as np

from streamline.catalogue.lowindex import LowIndexSearch, SubgroupClass, TooManySubgroups, canonical
from streamline.catalogue.named import NamedGroup
from streamline.catalogue.tables import table_of
from streamline.run.deadline import NEVER, Deadline
from streamline.symmetry.abstract import MAX_ORDER, SmallGroup
from streamline.symmetry.group import Group

_AUTOMORPHISMS = 8  # so many random ones nearly always generate them all
_RETREAT = 4  # a search that passes its limit is repeated with an index this many times smaller


@dataclass(frozen=True, eq=False)
class Constituent:
    """``moves`` has a row for each generator, and ``over`` says over which point of a base each point lies."""

    name: str
    moves: np.ndarray
    over: np.ndarray

    @property
    def length(self) -> int:
        return self.moves.shape[1]


class Constituents:
    """Those of one group. They are found on demand, and kept."""

    def __init__(self, group: NamedGroup) -> None:
        self.group = group
        self._classes: dict[bytes, SubgroupClass] = {}
        self._searched, self._too_many_at = 0, group.order + 1
        self._found: dict[bytes, Constituent] = {}
        self._kernels: dict[Constituent, int] = {}
        self._twisted: dict[Constituent, list[Constituent]] = {}
        self._most_images: dict[int, int] = {}
        self._faithful: dict[frozenset[Constituent], bool] = {}
        self._name()

    def up_to(self, length: int, deadline: Deadline = NEVER) -> list[Constituent]:
        """Those of at most so many points, the shortest first. ``is_complete`` says whether they are all."""
        index = min(length, self.group.order)
        while index > self._searched:
            if index < self._too_many_at:
                try:
                    classes = self._search.classes(index, deadline)
                except TooManySubgroups:
                    self._too_many_at = index
                else:
                    self._classes, self._searched = {each.moves.tobytes(): each for each in classes}, index
                    self._name()
            index //= _RETREAT
        return [each for each in self._found.values() if each.length <= length]

    def is_complete(self, length: int) -> bool:
        """Whether every one of at most so many points has been found."""
        return min(length, self.group.order) <= self._searched

    def stabilisers(self) -> Iterable[tuple[Constituent, np.ndarray]]:
        """Those that the search has found, each with generators of a point's stabiliser."""
        return [
            (each, self._classes[key].generators) for key, each in self._found.items() if key in self._classes
        ]

    def covers(self, base: np.ndarray, size: int, deadline: Deadline = NEVER) -> list[Constituent]:
        """The transitive actions with at most ``size`` points over each point of the transitive action ``base``.

        Each is named by that number of points.
        """
        points = base.shape[1]
        if points == 1:
            return self.up_to(size, deadline)
        forms: dict[bytes, np.ndarray] = {}
        for each in self.up_to(points * size, deadline):
            for image in range(points) if each.length % points == 0 else ():
                if (over := equivariant(each.moves, base, image)) is not None:
                    form = canonical(each.moves, np.flatnonzero(over == 0))
                    forms[form.tobytes()] = form
        return _named(
            [(form, equivariant(form, base, 0)) for form in sorted(forms.values(), key=_rank)], points
        )

    def is_faithful(self, chosen: Iterable[Constituent]) -> bool:
        """Whether only the identity fixes all their points."""
        if self._table:
            return self._kernel_order(chosen) == 1
        distinct = frozenset(each for each in chosen if each.length > 1)
        if distinct not in self._faithful:
            self._faithful[distinct] = self._has_whole_order(distinct)
        return self._faithful[distinct]

    def may_become_faithful(self, chosen: Iterable[Constituent], points: int) -> bool:
        """False only if no action on so many further points can be faithful together with these."""
        if not self._table or points >= self.group.degree:
            return True
        if points not in self._most_images:
            # No union has a larger image than the product of the images of its orbits.
            most = [1] * (points + 1)
            images = {
                (each.length, self.group.order // self._kernel_order([each])) for each in self.up_to(points)
            }
            for length, image in images:
                for total in range(length, points + 1):
                    most[total] = max(most[total], most[total - length] * image)
            self._most_images[points] = most[points] if self.is_complete(points) else self.group.order
        return self._kernel_order(chosen) <= self._most_images[points]

    def twisted(self, constituent: Constituent) -> list[Constituent]:
        """Its image under each of some automorphisms of the group. A large group is given none."""
        if not self._table:
            return []
        if constituent not in self._twisted:
            moves = self._table.spread(constituent.moves)
            keys = [canonical(moves[images]).tobytes() for images in self._automorphisms]
            self._twisted[constituent] = [self._found[key] for key in keys]
        return self._twisted[constituent]

    @cached_property
    def _search(self) -> LowIndexSearch:
        return LowIndexSearch(self.group)

    @cached_property
    def _table(self) -> SmallGroup | None:
        return table_of(self.group) if 1 < self.group.order <= MAX_ORDER else None

    @cached_property
    def _automorphisms(self) -> list[np.ndarray]:
        assert self._table
        rng, own = Random(0), self._table.generators
        return [self._table.random_automorphism(rng)[own] for _ in range(_AUTOMORPHISMS)]

    def _kernel_order(self, chosen: Iterable[Constituent]) -> int:
        kernel = (1 << self.group.order) - 1
        for each in chosen:
            kernel &= self._kernel(each)
        return kernel.bit_count()

    def _kernel(self, constituent: Constituent) -> int:
        """A bit for each element that fixes every point."""
        assert self._table
        if constituent not in self._kernels:
            still = (self._table.spread(constituent.moves) == np.arange(constituent.length)).all(axis=1)
            self._kernels[constituent] = int.from_bytes(
                np.packbits(still, bitorder="little").tobytes(), "little"
            )
        return self._kernels[constituent]

    def _has_whole_order(self, chosen: frozenset[Constituent]) -> bool:
        if chosen >= {self._found[key] for key, moves in self._own.items() if moves.shape[1] > 1}:
            return True
        if math.prod(math.factorial(each.length) for each in chosen) % self.group.order:
            return False
        moves = side_by_side([each.moves for each in chosen])
        # A random chain may fall short, so only the exact one can show that the order is less.
        return self.group.order in (make(moves, moves.shape[1]).order for make in (Group, Group.exact))

    def _name(self) -> None:
        """Names already given stay, since a search finds all of one length or none."""
        moves = {key: each.moves for key, each in self._classes.items()}
        moves = (
            self._own
            | {key: moves[key] for key in sorted(moves, key=lambda key: _rank(moves[key]))}
            | self._own
        )
        keys = sorted(moves, key=lambda key: moves[key].shape[1])
        named = _named([(moves[key], np.zeros(moves[key].shape[1], np.int32)) for key in keys], 1)
        self._found = {key: self._found.get(key, each) for key, each in zip(keys, named, strict=True)}

    @cached_property
    def _own(self) -> dict[bytes, np.ndarray]:
        """The group's own orbits keep the order of their points."""
        own: dict[bytes, np.ndarray] = {}
        for orbit in self.group.orbits():
            moves = restricted(self.group.generators, orbit)
            own.setdefault(canonical(moves).tobytes(), moves)
        fixed = np.zeros((len(self.group.generators), 1), np.int32)
        return {fixed.tobytes(): fixed} | own


@lru_cache(16)
def _kept(group: NamedGroup, generators: bytes) -> Constituents:
    return Constituents(group)


def constituents_of(group: NamedGroup) -> Constituents:
    """The same object each time. A user's groups may share a name, so the generators count too."""
    return _kept(group, group.generators.tobytes())


def restricted(generators: np.ndarray, orbit: np.ndarray) -> np.ndarray:
    """The action on the ascending points of an orbit, which are numbered afresh."""
    return np.searchsorted(orbit, generators[:, orbit]).astype(np.int32)


def side_by_side(actions: list[np.ndarray]) -> np.ndarray:
    """The action on the disjoint union of their points."""
    starts = np.cumsum([0, *(each.shape[1] for each in actions)])
    return np.hstack([each + start for each, start in zip(actions, starts, strict=False)]).astype(np.int32)


def _rank(form: np.ndarray) -> tuple[int, bytes]:
    return form.shape[1], form.astype(">u4").tobytes()


def _named(actions: list[tuple[np.ndarray, np.ndarray | None]], base_points: int) -> list[Constituent]:
    named = []
    for length, alike in groupby(actions, key=lambda each: each[0].shape[1]):
        for number, (moves, over) in enumerate(alike):
            assert over is not None
            named.append(
                Constituent(f"{length // base_points}{_letters(number) if number else ''}", moves, over)
            )
    return named


def _letters(number: int) -> str:
    """a, b, ..., z, ba, bb, ..."""
    return (_letters(number // 26) if number >= 26 else "") + ascii_lowercase[number % 26]


def equivariant(moves: np.ndarray, base: np.ndarray, image: int) -> np.ndarray | None:
    """The map from one transitive action onto another that takes 0 to ``image``, if there is one."""
    over, frontier = np.full(moves.shape[1], -1, np.int32), np.zeros(1, np.int32)
    over[0] = image
    while len(frontier):
        reached, images = moves[:, frontier].ravel(), base[:, over[frontier]].ravel()
        new = over[reached] < 0
        over[reached[new]] = images[new]
        if (over[reached] != images).any():
            return None
        frontier = np.unique(reached[new])
    return over
