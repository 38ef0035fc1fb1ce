"""Small subgroups of any permutation group, at random.

A draw starts from a power of a random element, and may then grow by elements that permute its orbits, as
those of its normaliser do. Small subgroups are rare among pairs of random elements, and far commoner within
the stabiliser of a point or the centraliser of an involution, so those serve as starting places too. So do
the derived subgroups, which hold what a random element seldom is, such as a translation.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from random import Random

import numpy as np

from streamline.run.jit import kernel
from streamline.symmetry.abstract import SmallGroup, divisors
from streamline.symmetry.group import Group, Permutation, inverse, is_identity, orbit_labels, order_of, power

_POOL = 32  # random elements of one place; their products of four reach a million members
_PLACES = 16  # besides the whole group; each costs a few milliseconds, once
_WHERE = 0.35, 0.45, 0.2  # the chances of the whole group, of such a place and of a derived subgroup
_WORDS = 60_000  # looked at for one that permutes the orbits: about half a millisecond
_MOST_GROWTH = 4


class Subgroups:
    """Draws from the group that the generators give. The same random numbers draw the same subgroup."""

    def __init__(self, generators: Sequence[Permutation], degree: int) -> None:
        self.group = Group(generators, degree)
        self._pools: dict[int, np.ndarray] = {}

    def draw(self, rng: Random) -> list[Permutation]:
        """Generators, perhaps none."""
        if not self.group.generators:
            return []
        pool = self._pool(rng.choices([0, rng.randint(1, _PLACES), -rng.randint(1, 2)], _WHERE)[0])
        generators = [random_power(rng, _member(rng, pool))]
        if rng.random() < 0.15:
            generators.append(random_power(rng, _member(rng, pool)))
        while len(generators) <= _MOST_GROWTH and rng.random() < 0.55:
            label = orbit_labels(generators, self.group.degree)
            g = _permuting(pool if rng.random() < 0.6 else self._pool(0), label, rng)
            if g is None:
                break
            generators.append(random_power(rng, g))
        return [g for g in generators if not is_identity(g)]

    def _pool(self, place: int) -> np.ndarray:
        """Members of the group, or of a subgroup one step below an earlier place. Place -d is derived d times."""
        if place not in self._pools:
            rng, generators = Random(place), self.group.generators
            if place < 0:
                generators = _commutators(rng, above := self._pool(place + 1)) or list(above)
            elif place:
                above = self._pool(rng.randrange(place) if place > _PLACES // 3 else 0)
                generators = (_stabiliser if place % 2 else _centraliser)(rng, above) or list(above)
            members = Group(generators, self.group.degree).random_elements(place)
            self._pools[place] = np.array(list(islice(members, 0, 2 * _POOL, 2)), np.int32)
        return self._pools[place]

    @cached_property
    def listed(self) -> tuple[SmallGroup, np.ndarray] | None:
        """The group's table and members, if it is small."""
        return as_small_group(self.group.generators, self.group.degree, 128)


def random_power(rng: Random, g: Permutation) -> Permutation:
    """A power of ``g``, and not the identity unless ``g`` is."""
    return power(g, rng.choice(divisors(order_of(g))[:-1] or [1])).astype(np.int32)


def as_small_group(
    generators: Sequence[Permutation], degree: int, most: int
) -> tuple[SmallGroup, np.ndarray] | None:
    """The table of the generated group and its members, a row each; or None if it has over ``most``."""
    members = [np.arange(degree, dtype=np.int32)]
    numbers = {hash(members[0].tobytes()): 0}
    steps: list[list[int]] = []  # by member and generator: the number of their product
    origins = [(0, 0)]
    for number, member in enumerate(members):
        steps.append([])
        for which, g in enumerate(generators):
            product = member[g]
            steps[-1].append(numbers.setdefault(hash(product.tobytes()), len(members)))
            if steps[-1][-1] == len(members):
                members.append(product)
                origins.append((number, which))
        if len(members) > most:
            return None
    table, by_step = np.empty((len(members), len(members)), np.int32), np.array(steps).T
    table[:, 0] = np.arange(len(members))
    for number, (earlier, which) in enumerate(origins[1:], 1):
        table[:, number] = by_step[which][table[:, earlier]]
    return SmallGroup(f"order {len(members)}", table), np.array(members)


def _member(rng: Random, pool: np.ndarray) -> Permutation:
    a, b, c, d = (pool[rng.randrange(len(pool))] for _ in range(4))
    return a.take(b).take(c).take(d)


def _stabiliser(rng: Random, pool: np.ndarray) -> list[Permutation]:
    """Two members that take a point to the same place differ by one that fixes it."""
    moved = np.flatnonzero((pool != np.arange(pool.shape[1])).any(axis=0))
    point = int(moved[rng.randrange(len(moved))])
    count = 6 * int(len(moved) ** 0.5) + 24  # so that a dozen pairs are likely to meet
    words = np.random.default_rng(rng.getrandbits(32)).integers(len(pool), size=(count, 4))
    images = np.full(len(words), point)
    for letters in words.T[::-1]:
        images = pool[letters, images]
    order = np.argsort(images, kind="stable")
    pairs = np.flatnonzero(np.diff(images[order]) == 0)[:12]
    found = [inverse(_product(pool, words[order[i]]))[_product(pool, words[order[i + 1]])] for i in pairs]
    return [g for g in found if not is_identity(g)]


def _centraliser(rng: Random, pool: np.ndarray) -> list[Permutation]:
    """By Bray, "An Improved Method for Generating the Centralizer of an Involution"."""
    even = [(g, order) for g in (_member(rng, pool) for _ in range(4)) if (order := order_of(g)) % 2 == 0]
    if not even:
        return []
    t = power(even[0][0], even[0][1] // 2)
    found = [t]
    for g in (_member(rng, pool) for _ in range(10)):
        commutator = t[inverse(g)[t[g]]]
        order = order_of(commutator)
        half = power(commutator, order // 2)
        found.append(g[half] if order % 2 else half)
    return found


def _commutators(rng: Random, pool: np.ndarray) -> list[Permutation]:
    pairs = [(_member(rng, pool), _member(rng, pool)) for _ in range(8)]  # so many nearly always generate
    return [g for a, b in pairs if not is_identity(g := inverse(a[b])[b[a]])]


def _product(pool: np.ndarray, word: np.ndarray) -> Permutation:
    return np.asarray(pool[word[0]][pool[word[1]][pool[word[2]][pool[word[3]]]]])


def _permuting(pool: np.ndarray, label: np.ndarray, rng: Random) -> Permutation | None:
    """A member that permutes these orbits, and does not fix them all."""
    moved = np.flatnonzero(label != np.arange(len(label)))
    if not len(moved):
        return None
    numbers = np.random.default_rng(rng.getrandbits(32))
    word = _find_permuting(
        pool, label, numbers.permutation(moved), numbers.integers(len(pool) ** 4, size=_WORDS // len(pool))
    )
    return None if word < 0 else _product(pool, word // len(pool) ** np.arange(4) % len(pool))


@kernel(in_place=True)
def _find_permuting(pool: np.ndarray, label: np.ndarray, moved: np.ndarray, words: np.ndarray) -> int:
    """Try each word with every first letter. Nearly all fail on the first point that is looked at."""
    size, looks_left = len(pool), _WORDS
    for word in words:
        b, c, d = pool[word // size % size], pool[word // size**2 % size], pool[word // size**3]
        first, partner = b[c[d[moved[0]]]], b[c[d[label[moved[0]]]]]
        for letter in range(size):
            a = pool[letter]
            if label[a[first]] != label[a[partner]]:
                continue
            permutes, moves = True, False
            for point in moved:
                looks_left -= 1
                image = label[a[b[c[d[point]]]]]
                if image != label[a[b[c[d[label[point]]]]]]:
                    permutes = False
                    break
                moves |= image != label[point]
            if permutes and moves:
                return word - word % size + letter
            if looks_left < 0:  # as where nearly every member fixes all orbits
                return -1
    return -1


def warm_up() -> None:
    _permuting(np.zeros((1, 2), np.int32), np.zeros(2, np.int64), Random(0))
