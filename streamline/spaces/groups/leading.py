"""The few large groups that most famous objects have. They are listed and not drawn, the likeliest first."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from streamline.catalogue import library
from streamline.catalogue.named import NamedGroup
from streamline.model.fields import singer_cycle, singer_frobenius
from streamline.model.spaces.space import Space
from streamline.model.spaces.subsets import Subsets
from streamline.model.spaces.subspaces import Subspaces
from streamline.model.spaces.words import Permutations
from streamline.spaces.groups.elements import PointGroup, generated
from streamline.symmetry.abstract import divisors
from streamline.symmetry.group import power

_MOST_FIXED = 2  # points
_MOST_COPIES = 3  # of a primitive action; the random sources soon reach the groups of lower degree


def leading_groups(space: Space, meets: frozenset[int], least: int, most: int) -> Iterator[PointGroup]:
    """Those with an order from ``least`` to ``most``. Any two members of a solution have one of the ``meets``."""
    if isinstance(space, Subsets):
        return _on_copies(space.n, least, most)
    if isinstance(space, Permutations):
        return _as_codes(space.n, meets, least, most)
    return _singer_subgroups(space, least, most) if isinstance(space, Subspaces) else iter(())


def _primitive(points: int, copies: int = 1) -> list[NamedGroup]:
    """Those that fit so many times into nearly all the points: the widest first, and of those the largest."""
    degrees = range(points // copies, max((points - _MOST_FIXED - 1) // copies, 1), -1)
    return [
        named for degree in degrees for named in sorted(library.primitive(degree), key=lambda g: -g.order)
    ]


def _filled(images: np.ndarray, points: int) -> np.ndarray:
    """With fixed points up to so many."""
    return np.hstack([images, np.tile(np.arange(images.shape[1], points), (len(images), 1))]).astype(np.int16)


def _on_copies(points: int, least: int, most: int) -> Iterator[PointGroup]:
    """A primitive group; or one on several copies of its points, times the cyclic group that turns the copies."""
    for copies in range(1, _MOST_COPIES + 1):
        for named in _primitive(points, copies):
            if least <= copies * named.order <= most:
                images = np.hstack([named.generators + copy * named.degree for copy in range(copies)])
                if copies > 1:
                    images = np.vstack([images, np.roll(np.arange(images.shape[1]), named.degree)])
                name = named.name if copies == 1 else f"{named.name} × Z{copies}"
                yield PointGroup(_filled(images, points), copies * named.order, name)


def _as_codes(n: int, meets: frozenset[int], least: int, most: int) -> Iterator[PointGroup]:
    """A primitive group on the symbols. Its orbits are its cosets, so it must itself meet the condition on pairs."""
    for named in _primitive(n):
        images = _filled(named.generators, n)
        if least <= named.order <= most and (group := generated(images, named.order, named.name)):
            fixed = (group.elements[1:] == np.arange(n)).sum(axis=1)
            if meets.issuperset(np.unique(fixed).tolist()):
                on_points = (n * np.arange(n)[:, None] + images[:, None, :]).reshape(len(images), -1)
                yield PointGroup(on_points.astype(np.int16), named.order, f"{named.name} on the symbols")


def _singer_subgroups(space: Subspaces, least: int, most: int) -> Iterator[PointGroup]:
    """Those that a power of a Singer cycle and a power of the Frobenius map generate, the largest first."""
    n, points = space.n, space.degree
    cycle, frobenius = (space.permutation(matrix(space.q, n)) for matrix in (singer_cycle, singer_frobenius))
    for turns, twists in sorted(product(divisors(points), divisors(n)), key=lambda pair: -pair[0] * pair[1]):
        if least <= turns * twists <= most and turns > 1:
            name = "the normaliser of a Singer cycle"
            name = name if (turns, twists) == (points, n) else f"a subgroup of {name}"
            if group := generated([power(cycle, points // turns), power(frobenius, n // twists)], most, name):
                yield group
