"""Permutation groups from the catalogue, and their subgroups, laid over a number of points."""

from __future__ import annotations

import math
from random import Random
from typing import NamedTuple

import numpy as np

from streamline.catalogue import library
from streamline.catalogue.named import NamedGroup
from streamline.spaces.groups.elements import PointGroup, element_order, generated, random_subgroup
from streamline.symmetry.group import power

_LAST_TRANSITIVE = 31  # the greatest degree of the catalogue's transitive groups
_ROOM_FOR_SUBGROUPS = 24  # a group so many times too large is still listed, for the sake of its subgroups
_WORD_LENGTH = 25  # products of so many generators are nearly uniform in the catalogue's groups


class Orders(NamedTuple):
    """The orders of group that are worth a try. No group above ``limit`` may be listed."""

    least: int
    most: int
    limit: int

    def target(self, rng: Random) -> float:
        """Each doubling is equally likely."""
        return math.exp(rng.uniform(math.log(self.least), math.log(self.most)))


def library_group(rng: Random, points: int, orders: Orders) -> PointGroup | None:
    """A transitive group on about all the points, or on each of a few equal parts; or a subgroup of one."""
    degree = (points - rng.choice((0, 0, 0, 1, 1, 2, 3))) // rng.choice((1, 1, 1, 1, 2, 2, 3, 4))
    if rng.random() < 1 / 4:  # with more points, its subgroups may fit, and with fewer, it fits several times
        degree = rng.randint(2, points + 4)
    is_primitive = degree > _LAST_TRANSITIVE or rng.random() < 1 / 3
    listing = (library.primitive if is_primitive else library.transitive)(max(degree, 1))
    if not len(listing):
        return None
    target = orders.target(rng)
    if is_primitive:  # they are few, and rich in subgroups
        is_giant = np.log(3 * listing.orders) > max(
            math.lgamma(degree + 1), math.log(orders.most)
        )  # An or Sn
        fitting = np.flatnonzero((listing.orders >= orders.least) & ~is_giant)
    else:
        distance = np.abs(np.log(listing.orders / target / rng.choice((1, 1, 4))))
        fitting = np.flatnonzero(distance <= distance.min() + rng.choice((0, 0.7)))
    if not len(fitting):
        return None
    named = listing[fitting[rng.randrange(len(fitting))]]
    if named.order <= min(orders.limit, _ROOM_FOR_SUBGROUPS * target):
        group = generated(named.generators, named.order, named.name)
    else:
        group = _small_subgroup(named, rng, min(orders.most, int(4 * target)))
    while group and (group.order > orders.most or (group.order > 2 * target and rng.random() < 2 / 3)):
        group = random_subgroup(group, rng)
    return laid_over(group, points, rng) if group and group.order >= orders.least else None


def _small_subgroup(named: NamedGroup, rng: Random, most: int) -> PointGroup | None:
    """Of a group that is too large to list. Elements of small order are likeliest to generate one."""
    picks: list[np.ndarray] = []
    group = None
    for _ in range(4):
        element = np.arange(named.degree)
        for _ in range(_WORD_LENGTH + rng.randrange(2)):
            element = element[named.generators[rng.randrange(len(named.generators))]]
        order = element_order(element)
        kept = rng.choice([each for each in (2, 2, 2, 3, 3, 4, 5, 7) if order % each == 0] or [order])
        picks.append(power(element, order // kept))
        if not (larger := generated(picks, most, f"a subgroup of {named.name}")):
            break
        group = larger
    return group


def laid_over(group: PointGroup, points: int, rng: Random) -> PointGroup | None:
    """The group on so many points: copies of its orbits while they fit, and then fixed points, if those are few."""
    if group.degree == points and rng.random() < 3 / 4:
        return group
    orbit_of = group.elements.min(axis=0)
    orbits = [np.flatnonzero(orbit_of == first) for first in np.flatnonzero(np.bincount(orbit_of) > 1)]
    rng.shuffle(orbits)
    laid, place_of, used = np.tile(np.arange(points), (len(group.generators), 1)), np.arange(group.degree), 0
    for orbit in orbits * points:
        if used + len(orbit) <= points:
            place_of[orbit] = range(used, used + len(orbit))
            laid[:, place_of[orbit]] = place_of[group.generators[:, orbit]]
            used += len(orbit)
    if not used or 4 * (points - used) > points + 4:
        return None
    return generated(laid, group.order, group.origin)


def affine_group(rng: Random, points: int, orders: Orders) -> PointGroup | None:
    """The maps x -> ax + b modulo m, for the powers a of one multiplier, on one or more copies of Z_m."""
    modulus = (points - rng.choice((0, 0, 0, 1, 1, 2, 3))) // rng.choice((1, 1, 1, 2, 2, 3, 4, 5, 6))
    if modulus < 2:
        return None
    residues = np.arange(modulus)
    multiplier = rng.choice([a for a in range(1, modulus) if math.gcd(a, modulus) == 1])
    multiplier = pow(multiplier, rng.choice((0, 1, 1, 2, 3, 4, 6)), modulus)
    origin = f"Z{modulus}" + (f" with the multiplier {multiplier}" if multiplier > 1 else "")
    group = generated([(residues + 1) % modulus, residues * multiplier % modulus], orders.most, origin)
    return group and laid_over(group, points, rng)
