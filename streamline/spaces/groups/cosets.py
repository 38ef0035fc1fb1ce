"""A group in another action: on a union of its coset spaces, which is how every action arises."""

from __future__ import annotations

from random import Random

import numpy as np

from streamline.catalogue import library
from streamline.model.spaces.subsets import Subsets
from streamline.model.spaces.words import Permutations, Strings
from streamline.spaces.groups.elements import PointGroup, generated
from streamline.spaces.groups.library import Orders, library_group
from streamline.spaces.groups.subgroups import random_subgroup
from streamline.symmetry.hashing import scrambled

_CHAINS = 4  # of subgroups, down from the group, that are searched for coset spaces
_LARGEST = 2000  # the order up to which that is quick


def coset_group(rng: Random, space: Subsets | Strings, orders: Orders) -> PointGroup | None:
    """A small group, or a transitive one of low degree, in a random action on the points of a space."""
    group = _abstract_group(rng, space.n if isinstance(space, Permutations) else space.degree, orders)
    if group is None or not 1 < group.order <= _LARGEST:
        return None
    if isinstance(space, Subsets):
        images = _on_cosets(group, space.n, [], rng)
    elif isinstance(space, Permutations):
        images = _on_places_and_symbols(group, space.n, rng)
    else:
        images = _on_words(group, space, rng)
    return None if images is None else generated(images, group.order, group.origin)


def _abstract_group(rng: Random, points: int, orders: Orders) -> PointGroup | None:
    listing = library.small(
        round(orders.target(rng)) // 4 * 4 if rng.random() < 3 / 4 else round(orders.target(rng))
    )
    if len(listing) and rng.random() < 1 / 3:
        # Groups that need few generators are the minority, and the likelier to fix little.
        place = min((rng.randrange(len(listing)) for _ in range(2)), key=listing.generator_counts.__getitem__)
        return generated(listing[place].generators, listing[place].order, listing[place].name)
    return library_group(rng, rng.randint(min(4, points), points), orders)


def recast(group: PointGroup, rng: Random) -> PointGroup | None:
    """The same group, with some of its orbits on the points replaced by others."""
    orbit_of = group.elements.min(axis=0)
    orbits = [np.flatnonzero(orbit_of == first) for first in np.flatnonzero(np.bincount(orbit_of) > 1)]
    kept = [orbit for orbit in orbits if rng.random() < 2 * len(orbit) / group.degree]
    actions = [np.searchsorted(orbit, group.generators[:, orbit]) for orbit in kept]
    images = _on_cosets(group, group.degree, actions, rng) if 1 < group.order <= _LARGEST else None
    return None if images is None else generated(images, group.order, group.origin)


def _on_cosets(group: PointGroup, points: int, actions: list[np.ndarray], rng: Random) -> np.ndarray | None:
    """The generators' images, once coset spaces have been added to some actions. None if many points stay fixed."""
    left = points - sum(action.shape[1] for action in actions)
    stabilisers = _stabilisers(group, left, rng)
    if left < 2 or not _moves_most(group, stabilisers, points):
        return None
    actions = [*actions, *(_Cosets(group, each).images for each in stabilisers)]
    offsets = np.cumsum([0, *(action.shape[1] for action in actions)])
    return np.hstack([action + offset for action, offset in zip(actions, offsets, strict=False)])


def _on_places_and_symbols(group: PointGroup, n: int, rng: Random) -> np.ndarray | None:
    """Two actions of one group give a group of maps of permutations."""
    places, symbols = (_on_cosets(group, n, [], rng) for _ in range(2))
    if places is None or symbols is None:
        return None
    return (places[:, :, None] * n + symbols[:, None, :]).reshape(len(places), -1)


def _on_words(group: PointGroup, space: Strings, rng: Random) -> np.ndarray | None:
    """The places are the cosets of some subgroups, and the symbols of a place are cosets within its own."""
    stabilisers = _stabilisers(group, space.n, rng)
    if not _moves_most(group, stabilisers, space.n):
        return None
    images = np.empty((len(group.generators), space.degree), np.int64)
    next_point: list[int] = []  # by place
    for stabiliser in stabilisers:
        places, first = _Cosets(group, stabiliser), len(next_point)
        next_point += [space.q * (first + place) for place in range(len(places.leaders))]
        for subgroup in _stabilisers(stabiliser, space.q, rng):
            cosets = _Cosets(group, subgroup)
            points = np.empty(len(cosets.leaders), np.int64)
            for number, place in enumerate(places.numbers_of(np.array(cosets.leaders))):
                points[number] = next_point[first + place]
                next_point[first + place] += 1
            images[:, points] = points[cosets.images]
    return images


def _stabilisers(group: PointGroup, points: int, rng: Random) -> list[PointGroup]:
    """Subgroups whose indices add up to the number of points. Large indices are likeliest."""
    subgroups: list[PointGroup] = []
    chosen: list[PointGroup] = []
    for _ in range(_CHAINS if points > 1 else 0):
        subgroup = group
        while (
            subgroup.order > 1 and group.order <= points * (subgroup := random_subgroup(subgroup, rng)).order
        ):
            subgroups.append(subgroup)
    while fitting := [each for each in subgroups if group.order <= points * each.order]:
        if chosen and points <= 2 and rng.random() < 1 / 2:
            break
        chosen += rng.choices(fitting, [each.order**-2 for each in fitting])
        points -= group.order // chosen[-1].order
    return chosen + [group] * points


def _moves_most(group: PointGroup, stabilisers: list[PointGroup], points: int) -> bool:
    fixed = sum(each.order == group.order for each in stabilisers)
    return fixed < points and 4 * fixed <= points + 4


class _Cosets:
    """The left cosets of a subgroup: an element of each, and their ``images`` under each generator.

    A coset is known by the least hash of its elements.
    """

    def __init__(self, group: PointGroup, subgroup: PointGroup) -> None:
        self._subgroup, self._salts = subgroup.elements, scrambled(np.arange(group.degree)).view(np.int64)
        self.leaders, images = [group.elements[0]], []
        self._numbers = {self._codes(group.elements[:1])[0]: 0}
        for leader in self.leaders:
            moved = group.generators[:, leader]
            for element, code in zip(moved, self._codes(moved), strict=True):
                images.append(self._numbers.setdefault(code, len(self.leaders)))
                if images[-1] == len(self.leaders):
                    self.leaders.append(element)
        self.images = np.array(images).reshape(len(self.leaders), -1).T

    def numbers_of(self, elements: np.ndarray) -> list[int]:
        """The coset in which each lies."""
        return [self._numbers[code] for code in self._codes(elements)]

    def _codes(self, elements: np.ndarray) -> list[int]:
        return list((elements[:, self._subgroup] @ self._salts).min(axis=1).tolist())
