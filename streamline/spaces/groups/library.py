"""Permutation groups from the catalogue, and their subgroups, laid over a number of points."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from random import Random
from typing import NamedTuple

import numpy as np

from streamline.catalogue import library
from streamline.catalogue.named import NamedGroup
from streamline.spaces.groups.elements import PointGroup, generated
from streamline.spaces.groups.subgroups import random_subgroup, small_subgroup

_ROOM_FOR_SUBGROUPS = 12  # a group so many times too large is still listed, for the sake of its subgroups
_LAST_GIANT = (
    8  # the greatest degree at which An and Sn are drawn; past it their subgroups are mostly of no use
)


class Orders(NamedTuple):
    """The orders of group that are worth a try. No group above ``limit`` may be listed."""

    least: int
    most: int
    limit: int
    weights: tuple[float, ...] | None = None  # for each doubling, from that of the least
    size: int = 0  # of the best solution so far, if there is one

    def target(self, rng: Random) -> float:
        """A random one of them."""
        doublings = range(self.least.bit_length(), self.most.bit_length() + 1)
        (bits,) = rng.choices(doublings, self.weights)
        return float(min(max(2 ** (bits - rng.random()), self.least), self.most))

    def from_smallest(self) -> Orders:
        """For a group that is to be one part of another."""
        return Orders(2, self.most, self.limit)


def library_group(rng: Random, points: int, orders: Orders) -> PointGroup | None:
    """A transitive group on about all the points, or on each of a few equal parts; or a subgroup of one."""
    degree, target = _degree(rng, points), orders.target(rng)
    kind = (
        library.primitive
        if degree > library.MOST_TRANSITIVE_DEGREE or rng.random() < 1 / 8
        else library.transitive
    )
    known, places = _by_order(kind, degree)
    if not known:
        return None
    # An order is drawn before its group, since a few orders have most of the groups.
    wanted = target * rng.choice((1, 1, 1, 4, 16))
    named = kind(degree)[rng.choice(places[min(bisect_left(known, wanted), len(known) - 1)])]
    return _fitted(named, rng, points, orders, target)


def large_groups_subgroup(rng: Random, points: int, orders: Orders) -> PointGroup | None:
    """A subgroup of a large primitive group, such as M24 or AGL(4,2), on about all the points or on a part of them."""
    degree = rng.choice((_degree(rng, points), rng.randint(max(2, 2 * points // 3), points + 4)))
    known, places = _by_order(library.primitive, degree)
    target = orders.target(rng)
    if not known or known[-1] < 4 * target:
        return None
    named = library.primitive(degree)[rng.choice(rng.choice(places[-2:]))]
    return _fitted(named, rng, points, orders, target)


def _degree(rng: Random, points: int) -> int:
    if rng.random() < 1 / 4:  # with more points, its subgroups may fit, and with fewer, it fits several times
        return rng.randint(2, points + 4)
    return max(2, (points - rng.choice((0, 0, 0, 1, 1, 2, 3))) // rng.choice((1, 1, 1, 1, 2, 2, 3, 4)))


@cache
def _by_order(kind: Callable[[int], library.Listing], degree: int) -> tuple[list[float], list[list[int]]]:
    """The orders of a degree's groups, ascending, and the places of those with each. Large An and Sn are left out."""
    places = defaultdict(list)
    for place, order in enumerate(kind(degree).orders.tolist()):
        if degree <= _LAST_GIANT or math.log(3 * order) < math.lgamma(degree + 1):
            places[order].append(place)
    return sorted(places), [places[order] for order in sorted(places)]


def _fitted(named: NamedGroup, rng: Random, points: int, orders: Orders, target: float) -> PointGroup | None:
    """The group or a subgroup of about the target order, on so many points."""
    if named.order < orders.least:
        return None
    if named.order <= min(orders.limit, _ROOM_FOR_SUBGROUPS * target):
        group = generated(named.generators, named.order, named.name)
    else:
        group = small_subgroup(
            named.generators, rng, min(orders.most, int(4 * target)), f"a subgroup of {named.name}"
        )
    while group and (group.order > orders.most or (group.order > 2 * target and rng.random() < 2 / 3)):
        group = random_subgroup(group, rng)
    return laid_over(group, points, rng) if group and group.order >= orders.least else None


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
