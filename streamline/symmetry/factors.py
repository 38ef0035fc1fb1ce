"""The symmetric groups inside a group: its sets of interchangeable rows, columns, vertices or colours.

The conjugates of a swap of two such points are all the swaps, and two swaps commute unless they share a
point. That is enough to recover the points, however the variables are numbered. Any permutation of them
can then be built on purpose, where a random element would hardly ever have the right cycles.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

import numpy as np

from streamline.options import options
from streamline.symmetry.group import Group, Permutation, is_identity, order_of, power

# A class may take 50 MB, and a fraction of a second to prove too large. In a large model it may take more: the
# swaps of v points under a variable for each set of k have about k * v cells for each assignment.
_CLASS_CELLS_AN_ASSIGNMENT, _MOST_CLASS_CELLS = 300, 200_000_000
_MOST_FLIPS = 32  # swaps of two points, such as signs, that move one assignment. More are products of those
_STAR_MISSES = 60  # in a row; near its end, most swaps that are left are other ways to swap a pair
_STAR_TRIES = 3  # a try is cut short if its first swaps happen to lie on three points
_MAX_FAILURES = 6  # classes that are no swaps, before the rest are given up
_MOST_FACTORS = 256  # in one class; each costs a pass over the class


@dataclass(frozen=True, eq=False)
class Factor:
    """``swaps[k]`` lists the pairs that the swap of the two points ``points[k]`` exchanges."""

    size: int
    degree: int
    swaps: np.ndarray
    points: np.ndarray
    origin: int  # the number of the generator in which it was found

    def element(self, images: Sequence[int] | np.ndarray) -> Permutation:
        """The group element that permutes the points in this way."""
        number = np.zeros((self.size, self.size), np.int64)
        number[tuple(self.points.T)] = number[tuple(self.points.T[::-1])] = np.arange(len(self.points))
        g, current = np.arange(self.degree), list(range(self.size))
        for point, image in enumerate(images):
            if (other := current.index(image)) != point:
                current[point], current[other] = current[other], current[point]
                pairs = self.swaps[number[point, other]]
                g[pairs] = g[pairs[:, ::-1]]
        return g

    def star(self) -> np.ndarray:
        """The swaps of point 0 with each other point, in order."""
        own = np.flatnonzero((self.points == 0).any(axis=1))
        return np.asarray(self.swaps[own[np.argsort(self.points[own].sum(axis=1))]])

    def action(self, g: Permutation) -> np.ndarray | None:
        """How a group element permutes three or more points; None if it takes them to another factor."""
        before, after = (self._signatures(swaps) for swaps in (self.swaps, g[self.swaps]))
        place = {signature: point for point, signature in enumerate(before)}
        return np.array([place[each] for each in after]) if set(after) == set(before) else None

    def _signatures(self, swaps: np.ndarray) -> list[int]:
        totals = np.zeros(self.size, np.uint64)
        np.add.at(totals, self.points, swap_hashes(swaps, self.degree)[:, None])
        return list(totals.tolist())


def factors_of(group: Group) -> list[Factor]:
    """The factors whose swaps show among the generators. Any that is missed only costs candidates."""
    involutions = [
        (pairs_of(power(g, order // 2)), origin)
        for origin, g in enumerate(group.generators)
        if (order := order_of(g)) % 2 == 0
    ]
    movers = (
        group.generators if len(group.generators) <= 8 else list(islice(group.random_elements(), 0, 80, 10))
    )
    factors: list[Factor] = []
    seen: set[int] = set()
    failures = 0
    for pairs, origin in sorted(involutions, key=lambda entry: len(entry[0])):
        if int(swap_hashes(pairs[None], group.degree)[0]) in seen or failures == _MAX_FAILURES:
            continue
        swaps = conjugates(pairs, movers, group.degree)
        seen.update(swap_hashes(swaps, group.degree).tolist())
        found = list(_split(swaps, group.degree, origin))
        factors += found
        failures += not found
    return sorted(factors, key=lambda factor: factor.origin)


def factors_in(swaps: np.ndarray, degree: int) -> list[Factor]:
    """The factors whose swaps make up a whole conjugacy class, or none."""
    factors = list(_split(swaps, degree, 0))
    return factors if sum(len(factor.swaps) for factor in factors) == len(swaps) else []


def pairs_of(involution: Permutation) -> np.ndarray:
    """The pairs that it exchanges."""
    lower = np.flatnonzero(involution > np.arange(len(involution)))
    return np.column_stack([lower, involution[lower]]).astype(np.int32)


def involution(pairs: np.ndarray, degree: int) -> Permutation:
    """The inverse of ``pairs_of``."""
    g = np.arange(degree, dtype=np.int32)
    g[pairs] = pairs[:, ::-1]
    return g


def star_among(swaps: np.ndarray, degree: int) -> np.ndarray:
    """Some that swap one point with each other point, from a class in which a pair can be swapped in many ways."""
    rng = np.random.default_rng(0)
    return max((_grown_star(rng.permutation(swaps), degree) for _ in range(_STAR_TRIES)), key=len)


def _grown_star(left: np.ndarray, degree: int) -> np.ndarray:
    """A new swap (0 k) has a product of order 3 with each (0 j), and commutes with each (1 j)."""
    star = []
    members: list[Permutation] = []
    misses = 0
    while len(left) and misses < _STAR_MISSES:
        pairs, left, misses = left[0], left[1:], misses + 1
        t = involution(pairs, degree)
        if all(is_identity(power(t[s], 3)) for s in members) and all(
            is_identity(power(t[members[0][s[members[0]]]], 2)) for s in members[1:]
        ):
            star.append(pairs)
            members.append(t)
            misses = 0
            left = left[_conjugated(left, pairs, degree) != swap_hashes(left, degree)]
    return np.array(star)


@lru_cache(4)
def _weights(degree: int) -> np.ndarray:
    halves = np.random.default_rng(0).integers(2**63, size=degree, dtype=np.uint64)
    return halves * np.uint64(2) + np.uint64(1)


def swap_hashes(swaps: np.ndarray, degree: int) -> np.ndarray:
    """A hash of each list of pairs, whatever their order."""
    return _hashes(swaps, _weights(degree))


def _hashes(swaps: np.ndarray, weights: np.ndarray) -> np.ndarray:
    if swaps.size > options.hashed_at_once and swaps.ndim > 2 and len(swaps) > 1:
        parts = np.array_split(swaps, min(len(swaps), 1 + swaps.size // options.hashed_at_once))
        return np.concatenate([_hashes(part, weights) for part in parts])
    ends = weights.take(swaps)
    return np.asarray((ends[..., 0] * ends[..., 1]).sum(axis=-1))


def _image_hashes(swaps: np.ndarray, g: Permutation) -> np.ndarray:
    """The hashes of ``g[swaps]``, with no such copy."""
    return _hashes(swaps, _weights(len(g))[g])


def conjugates(pairs: np.ndarray, movers: Sequence[Permutation], degree: int) -> np.ndarray:
    """The conjugacy class of an involution, or nothing if it is too large to be one of swaps."""
    layers, known = [pairs[None]], swap_hashes(pairs[None], degree)
    cells = min(max(options.swap_cells, _CLASS_CELLS_AN_ASSIGNMENT * degree), _MOST_CLASS_CELLS)
    most, all_commute = min(cells // pairs.size, degree**2), True
    while len(layers[-1]):
        fresh = []
        for g in movers:
            hashes = _image_hashes(layers[-1], g)
            new = known.take(np.searchsorted(known, hashes), mode="clip") != hashes
            fresh.append(g.astype(np.int32, copy=False)[layers[-1][new]])
            known = np.sort(np.append(known, np.sort(hashes[new])), kind="stable")  # a merge
            all_commute = all_commute and np.array_equal(_conjugated(fresh[-1], pairs, degree), hashes[new])
            if len(known) > most or (all_commute and len(known) * pairs.size > _MOST_FLIPS * degree):
                return pairs[None][:0]
        layers.append(np.concatenate(fresh))
    return np.concatenate(layers)


def _conjugated(swaps: np.ndarray, by: np.ndarray, degree: int) -> np.ndarray:
    """The hashes of the swaps' conjugates by one swap."""
    return _image_hashes(swaps, involution(by, degree))


def _split(swaps: np.ndarray, degree: int, origin: int) -> Iterator[Factor]:
    """A class holds several factors when the group exchanges them, as transposing does rows and columns."""
    while len(swaps):
        hashes = swap_hashes(swaps, degree)
        star = swaps[_star(swaps, hashes, degree)]
        size = len(star) + 1
        pairs = size * (size - 1) // 2
        if len(swaps) % pairs or len(swaps) > _MOST_FACTORS * pairs:
            return
        place = {value: number for number, value in enumerate(hashes.tolist())}
        # star[x] swaps the points 0 and x + 1, and conjugating by star[y] turns that 0 into y + 1.
        points = {place[value]: (0, x + 1) for x, value in enumerate(swap_hashes(star, degree).tolist())}
        for y in range(1, len(star)):
            for x, value in enumerate(_conjugated(star[:y], star[y], degree).tolist()):
                if value not in place:
                    return
                points[place[value]] = x + 1, y + 1
        if len(points) != pairs:
            return
        yield _in_order(Factor(size, degree, swaps[list(points)], np.array(list(points.values())), origin))
        swaps = np.delete(swaps, list(points), axis=0)


def _star(swaps: np.ndarray, hashes: np.ndarray, degree: int) -> np.ndarray:
    """The swaps of one point with each other: those that meet (a b) and (a c), less (b c)."""
    by_first = _conjugated(swaps, swaps[0], degree)
    meeting = np.flatnonzero(by_first != hashes)
    if not len(meeting):
        return np.array([0])
    second = meeting[0]
    both = _conjugated(swaps[meeting], swaps[second], degree) != hashes[meeting]
    return np.array([0, second, *meeting[both & (hashes[meeting] != by_first[second])]])


def _in_order(factor: Factor) -> Factor:
    """Number the points as the things that they move are numbered, so that point 0 is the first row."""
    totals = np.zeros(factor.size, np.int64)
    np.add.at(totals, factor.points, factor.swaps.sum(axis=(1, 2), dtype=np.int64)[:, None])
    rank = np.argsort(np.argsort(totals, kind="stable"))
    return Factor(factor.size, factor.degree, factor.swaps, rank[factor.points], factor.origin)
