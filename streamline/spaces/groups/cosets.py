"""A group in another action: on a union of its coset spaces, which is how every action arises."""

from __future__ import annotations

from random import Random

import numpy as np

from streamline.catalogue import library
from streamline.spaces.groups.elements import PointGroup, generated
from streamline.spaces.groups.library import Orders, library_group
from streamline.spaces.groups.subgroups import random_subgroup
from streamline.symmetry.hashing import scrambled

_CHAINS = 4  # of subgroups, down from the group, that are searched for coset spaces
_LARGEST = 2000  # the order up to which that is quick


def coset_group(rng: Random, points: int, orders: Orders) -> PointGroup | None:
    """A small group, or a transitive one of low degree, on so many points."""
    listing = library.small(
        round(orders.target(rng)) // 4 * 4 if rng.random() < 3 / 4 else round(orders.target(rng))
    )
    if len(listing) and rng.random() < 1 / 3:
        # Groups that need few generators are the minority, and the likelier to fix little.
        place = min((rng.randrange(len(listing)) for _ in range(2)), key=listing.generator_counts.__getitem__)
        group = generated(listing[place].generators, listing[place].order, listing[place].name)
    else:
        group = library_group(rng, rng.randint(min(4, points), points), orders)
    return group and _on_cosets(group, points, [], rng)


def recast(group: PointGroup, rng: Random) -> PointGroup | None:
    """The same group, with some of its orbits on the points replaced by others."""
    orbit_of = group.elements.min(axis=0)
    orbits = [np.flatnonzero(orbit_of == first) for first in np.flatnonzero(np.bincount(orbit_of) > 1)]
    kept = [orbit for orbit in orbits if rng.random() < 2 * len(orbit) / group.degree]
    actions = [np.searchsorted(orbit, group.generators[:, orbit]) for orbit in kept]
    return _on_cosets(group, group.degree, actions, rng)


def _on_cosets(group: PointGroup, points: int, actions: list[np.ndarray], rng: Random) -> PointGroup | None:
    """Add coset spaces to some actions, the larger ones first, until the points are used up."""
    left = points - sum(action.shape[1] for action in actions)
    if not 1 < group.order <= _LARGEST or left < 2:
        return None
    subgroups = []
    for _ in range(_CHAINS):
        subgroup = group
        while subgroup.order > 1 and group.order <= left * (subgroup := random_subgroup(subgroup, rng)).order:
            subgroups.append(subgroup)
    while fitting := [each for each in subgroups if group.order <= left * each.order]:
        if left <= 2 and rng.random() < 1 / 2:
            break
        actions.append(_action(group, rng.choices(fitting, [each.order**-2 for each in fitting])[0]))
        left -= actions[-1].shape[1]
    if not actions or 4 * left > points + 4:
        return None
    actions.append(np.tile(np.arange(left), (len(group.generators), 1)))
    offsets = np.cumsum([0, *(action.shape[1] for action in actions)])
    union = np.hstack([action + offset for action, offset in zip(actions, offsets, strict=False)])
    return generated(union, group.order, group.origin)


def _action(group: PointGroup, subgroup: PointGroup) -> np.ndarray:
    """How the generators permute the left cosets of a subgroup. A coset is known by the least hash of its elements."""
    salts = scrambled(np.arange(group.degree)).view(np.int64)
    leaders, images = [group.elements[0]], []
    numbers = {int((subgroup.elements @ salts).min()): 0}
    for leader in leaders:
        moved = group.generators[:, leader]
        for element, code in zip(
            moved, (moved[:, subgroup.elements] @ salts).min(axis=1).tolist(), strict=True
        ):
            images.append(numbers.setdefault(code, len(leaders)))
            if images[-1] == len(leaders):
                leaders.append(element)
    return np.array(images).reshape(len(leaders), -1).T
