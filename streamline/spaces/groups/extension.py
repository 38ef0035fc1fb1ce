"""A group one step larger: with an element of its normaliser in the space's group.

Every soluble group is reached by such steps, so this finds groups that no catalogue lists, and the neighbours
of a group that has done well.
"""

from __future__ import annotations

from random import Random
from typing import NamedTuple

import numpy as np

from streamline.model.conway import prime_factors
from streamline.model.spaces.subspaces import Subspaces
from streamline.run.jit import kernel
from streamline.spaces.groups.elements import PointGroup, generated
from streamline.spaces.machine import below, random_state
from streamline.spaces.members import Members
from streamline.symmetry.group import order_of, power

_ELEMENTS = (
    4  # of the normaliser, of which the one that moves most is taken; those that move little seldom serve
)
_WORK = 100_000  # steps in search of each


class _Map(NamedTuple):
    """A permutation in the making. ``mapped`` lists its points so far, and ``tally`` holds their number."""

    image: np.ndarray  # or -1
    source: np.ndarray  # or -1
    mapped: np.ndarray
    tally: np.ndarray  # and then the work


def can_extend(members: Members) -> bool:
    """Two points of a subspace fix the image of a third only over GF(2)."""
    return not isinstance(members.space, Subspaces) or members.space.q == 2


def extended(group: PointGroup, members: Members, rng: Random, most: int) -> PointGroup | None:
    """A group in which this one is normal and has a prime index, or None if none is found up to that order."""
    elements, types, degree = group.elements, group.cycle_types, group.degree
    numbers = np.random.default_rng(rng.getrandbits(32))
    # An element of the normaliser takes each generator to an element of the same cycle type.
    targets = np.empty((len(group.generators), 32, degree), np.int16)
    for row, generator in zip(targets, group.generators, strict=True):
        alike = np.flatnonzero(types == types[(elements == generator).all(axis=1).argmax()])
        row[:] = elements[numbers.choice(alike, len(row))]
        row[: len(row) // 4] = generator
    steps = []
    for _ in range(_ELEMENTS):
        image, source, mapped = np.full((3, degree), -1)
        found = _Map(image, source, mapped, np.zeros(2, np.int64))
        state = random_state(rng.getrandbits(64))
        if _normalise(
            group.generators,
            targets,
            members.rivalry,
            members.lines,
            found,
            numbers.permutation(degree),
            state,
        ):
            steps += _of_prime_order(found.image, elements, most // group.order, rng)
    if not steps:
        return None
    step = max(steps, key=lambda g: np.count_nonzero(g != elements[0]))
    return generated(
        [*group.generators, step], most, "a soluble group" if group.order == 1 else _grown_from(group)
    )


def _grown_from(group: PointGroup) -> str:
    origin = group.origin.removeprefix("a subgroup of ")
    return origin if origin.startswith(("a soluble", "a relative")) else f"a relative of {origin}"


def _of_prime_order(g: np.ndarray, elements: np.ndarray, largest: int, rng: Random) -> list[np.ndarray]:
    """A power of ``g`` whose order modulo the group is a prime up to ``largest``, if a random such prime gives one."""
    order = order_of(g)
    primes = [prime for prime in prime_factors(order) if prime <= largest]
    if not primes:
        return []
    prime, outside = rng.choice(primes), []
    while order % prime == 0:
        order //= prime
    g = power(g, order)
    while not (elements == g.astype(np.int16)).all(axis=1).any():
        outside, g = [g], power(g, prime)
    return outside


@kernel
def _normalise(
    generators: np.ndarray,
    targets: np.ndarray,
    rivalry: np.ndarray,
    lines: np.ndarray,
    found: _Map,
    points: np.ndarray,
    rng: np.ndarray,
) -> bool:
    """Find x with x∘g = h∘x for each generator g and one of its targets h. Each attempt draws its own targets."""
    degree, picks = len(points), np.zeros(len(generators), np.int64)
    while found.tally[1] < _WORK:
        _forget(found, 0)
        for number in range(len(picks)):
            picks[number] = below(rng, targets.shape[1])
        for point in points:
            offset, before = below(rng, degree), found.tally[0]
            for shift in range(degree if found.image[point] < 0 else 0):
                if _assign(found, point, points[(offset + shift) % degree]) and _follow(
                    generators, targets, picks, rivalry, lines, found, before
                ):
                    break
                _forget(found, before)
            if found.image[point] < 0:
                break
        if found.tally[0] == degree:
            return True
    return False


@kernel(inner=True)
def _assign(found: _Map, point: int, image: int) -> bool:
    """Map a point, and say whether that agrees with the map so far."""
    found.tally[1] += 1
    if found.image[point] < 0 and found.source[image] < 0:
        found.image[point], found.source[image], found.mapped[found.tally[0]] = image, point, point
        found.tally[0] += 1
    return found.image[point] == image


@kernel(inner=True)
def _forget(found: _Map, count: int) -> None:
    for point in found.mapped[count : found.tally[0]]:
        found.source[found.image[point]], found.image[point] = -1, -1
    found.tally[0] = count


@kernel(inner=True)
def _follow(
    generators: np.ndarray,
    targets: np.ndarray,
    picks: np.ndarray,
    rivalry: np.ndarray,
    lines: np.ndarray,
    found: _Map,
    done: int,
) -> bool:
    """Draw the consequences of the points that were mapped after the first ``done``, and say whether they agree."""
    while done < found.tally[0]:
        point = found.mapped[done]
        image = found.image[point]
        for number in range(len(generators)):
            if not _assign(found, generators[number, point], targets[number, picks[number], image]):
                return False
        for other in found.mapped[:done]:
            if rivalry[point, other] != rivalry[image, found.image[other]]:
                return False
            if len(lines) and not _assign(found, lines[point, other, 0], lines[image, found.image[other], 0]):
                return False
        done += 1
    return True
