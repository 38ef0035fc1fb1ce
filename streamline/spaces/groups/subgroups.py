"""Random subgroups: of a group whose elements are listed, and of one that is too large for that."""

from __future__ import annotations

from random import Random

import numpy as np

from streamline.run.jit import kernel
from streamline.spaces.groups.elements import PointGroup, generated, trivial_group
from streamline.spaces.machine import below, random_state

_SUBGROUP_DRAWS = 3  # of which the largest is taken, since random elements mostly generate little or all
_DESCENTS = 8  # from a large group, each to the subgroup that a few of its elements generate
_PICKS = 5  # such elements
_WORD_LENGTH = 25  # products of so many generators are nearly uniform in the catalogue's groups


def random_subgroup(group: PointGroup, rng: Random) -> PointGroup:
    """A proper subgroup, and often a maximal one. The trivial group gives itself."""
    elements, best = group.elements, trivial_group(group.degree)
    origin = group.origin if group.origin.startswith("a subgroup of") else f"a subgroup of {group.origin}"
    for _ in range(rng.randint(1, _SUBGROUP_DRAWS) if group.order > 1 else 0):
        pool = elements
        if rng.random() < 1 / 3:  # the stabiliser of a point, which random elements seldom generate
            point = rng.randrange(group.degree)
            pool = elements[elements[:, point] == point]
        picks = [pool[rng.randrange(len(pool))] for _ in range(len(group.generators) + 2)]
        for count in range(1, len(picks) + 1):
            if not (larger := generated(picks[:count], group.order // 2, origin)):
                break
            best = larger if larger.order > best.order else best
    return best


def small_subgroup(generators: np.ndarray, rng: Random, most: int, origin: str) -> PointGroup | None:
    """A subgroup of nearly the order ``most``, if one is met. Elements of small order are likeliest to generate one.

    Those that generate too much are often still in a proper subgroup, so the next are drawn from what they generate.
    """
    best, state = None, random_state(rng.getrandbits(64))
    generators, scratch = generators.astype(np.int16), np.empty((2, generators.shape[1]), np.int16)
    for _ in range(_DESCENTS):
        picks = np.empty((_PICKS, generators.shape[1]), np.int16)
        _of_small_order(generators, picks, scratch, state)
        for count in range(2, _PICKS + 1):
            if not (group := generated(picks[:count], most, origin)):
                generators = picks[:count]
                break
            best = group if best is None or group.order > best.order else best
        if best and 8 * best.order > most:
            break
    return best


@kernel(in_place=True)
def _of_small_order(generators: np.ndarray, picks: np.ndarray, scratch: np.ndarray, rng: np.ndarray) -> None:
    """Fill ``picks`` with powers of random words, whose orders are small divisors of the words'."""
    word, lengths = scratch[0], scratch[1]
    for pick in picks:
        for point in range(len(word)):
            word[point] = point
        for _ in range(_WORD_LENGTH + below(rng, 2)):
            generator = generators[below(rng, len(generators))]
            for point in range(len(word)):
                word[point] = generator[word[point]]
        order = 1
        for point in range(len(word)):
            lengths[point], image = 1, word[point]
            while image != point:
                lengths[point], image = lengths[point] + 1, word[image]
            multiple = order
            while order % lengths[point]:
                order += multiple
        kept = min(order, 2 + below(rng, 5) // 2)
        while order % kept:
            kept = kept + 1 if kept < 32 else order
        for point in range(len(word)):
            pick[point] = point
            for _ in range(order // kept % lengths[point]):
                pick[point] = word[pick[point]]
