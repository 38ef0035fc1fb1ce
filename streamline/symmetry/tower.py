"""The structure of a large group: layers of symmetric groups, and the rest.

A *layer* is a set of conjugate factors, each the full symmetric group on its points: the rows of a
matrix, say, or the groups of each week in a schedule. Dividing a layer out of the generators leaves a
complement, in which the next layer shows, such as the weeks. So the group is L1 ⋊ (L2 ⋊ (... ⋊ rest)), and
an action of any group on the layers' points can be built on purpose, one layer after another.

The signs of rows or coordinates have two points each, which conjugation cannot tell apart. They are
recognised together with the symmetric group that permutes them. Where a row has more symmetries of its own,
such as rotations, some way to swap the rows is picked. That layer is *loose*: it stays in the rest as well.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from streamline.run.jit import kernel
from streamline.symmetry.factors import (
    Factor,
    conjugates,
    factors_in,
    involution,
    pairs_of,
    star_among,
    swap_hashes,
)
from streamline.symmetry.group import Group, Permutation, is_identity, orbit_labels, order_of, power

_MOST_LAYERS = 12  # a model with more has many local symmetries, which are of little use
_FEWEST_LOOSE = 6  # points of a loose layer; the subgroups that permute fewer turn up at random
_SAMPLES = 24  # random elements, whose powers give involutions and which test those
_SAMPLES_FOR_SWAPS = 400  # in S70 × S70, one element in a hundred has a swap as a power
_MOVERS = 12  # that conjugate a class. So many random members all but surely generate the group
_MOST_CLASSES = 10  # of involutions, tried for each layer from the fewest moved points up


@dataclass(frozen=True, eq=False)
class Layer:
    """``stars[f, j]`` lists the pairs that are exchanged by swapping the points 0 and j + 1 of factor f."""

    stars: np.ndarray

    @property
    def factors(self) -> int:
        return len(self.stars)

    @property
    def size(self) -> int:
        return int(self.stars.shape[1]) + 1

    def after(self, g: Permutation, images: np.ndarray) -> Permutation:
        """``g`` after the member that permutes the points of each factor as its row of ``images`` says."""
        return _after(g.astype(np.int32), self.stars, np.ascontiguousarray(images, np.int32))

    def on_factors(self, g: Permutation) -> np.ndarray:
        """How a member of the complement permutes the factors."""
        if self.factors == 1:
            return np.zeros(1, np.int32)
        hashes = swap_hashes(g[self.stars[:, 0]], len(g))
        return np.array([self._by_hash(len(g))[each] for each in hashes.tolist()], np.int32)

    def _by_hash(self, degree: int) -> dict[int, int]:
        if not self._known:
            self._known.update({h: f for f, h in enumerate(swap_hashes(self.stars[:, 0], degree).tolist())})
        return self._known

    @cached_property
    def _known(self) -> dict[int, int]:
        return {}


@dataclass(frozen=True, eq=False)
class Tower:
    """``layers`` from the bottom up, and generators of the ``rest``, which holds the last ``loose`` layers."""

    degree: int
    layers: tuple[Layer, ...]
    rest: tuple[Permutation, ...]
    loose: int = 0

    @property
    def firm(self) -> Tower:
        """Without the loose layers."""
        return Tower(self.degree, self.layers[: len(self.layers) - self.loose], self.rest)


def tower_of(generators: Sequence[Permutation], degree: int) -> Tower:
    """Whatever is not recognised stays in the rest, and only costs candidates."""
    layers: list[Layer] = []
    rest = [g.astype(np.int32) for g in generators if not is_identity(g)]
    while rest and len(layers) < _MOST_LAYERS:
        classes = []
        for swaps in _small_classes(rest, degree):
            classes.append(swaps)
            factors = factors_in(swaps, degree)
            if factors and factors[0].size > 2 and (divided := _divided(factors, rest)):
                layers.append(divided[0])
                rest = divided[1]
                break
        else:
            signed = _signed_layers(classes, degree)
            if signed is None or (above := _divided_by_signed(*signed, rest)) is None:
                loose = _loose_layers(classes, degree)
                return Tower(degree, (*layers, *loose), tuple(rest), len(loose))
            layers += signed
            rest = above
    return Tower(degree, tuple(layers), tuple(rest))


def small_involutions(generators: Sequence[Permutation]) -> list[Permutation]:
    """Those of many random involutions that move fewest points. Random generators need them to show their layers."""
    members = Group(generators, len(generators[0])).random_elements()
    by_size = {len(pairs_of(t)): t for t in _involutions(list(islice(members, _SAMPLES_FOR_SWAPS)))}
    return [by_size[size] for size in sorted(by_size)[:_MOST_CLASSES]]


def _small_classes(generators: list[Permutation], degree: int) -> Iterator[np.ndarray]:
    """Conjugacy classes of involutions that may be swaps: two of those generate a group of order 8 or less."""
    samples = list(islice(Group(generators, degree).random_elements(), 0, 3 * _SAMPLES, 3))
    given = list(map(pairs_of, _involutions(generators)))
    involutions = given + list(map(pairs_of, _involutions(samples)))
    movers = generators if len(generators) <= _MOVERS else samples[:: _SAMPLES // _MOVERS]
    seen: set[int] = set()
    rejected: set[int] = set()
    for number, pairs in sorted(enumerate(involutions), key=lambda each: len(each[1])):
        # One that moves as many points as a rejected one is mostly its conjugate. A generator is too likely a swap.
        if int(swap_hashes(pairs[None], degree)[0]) in seen or (
            len(pairs) in rejected and number >= len(given)
        ):
            continue
        if len(rejected) == _MOST_CLASSES:
            return
        t = involution(pairs, degree)
        swaps = pairs[None][:0]
        if all(_order_is_small(t[involution(g[pairs], degree)]) for g in samples):
            swaps = conjugates(pairs, movers, degree)
        if len(swaps):
            seen.update(swap_hashes(swaps, degree).tolist())
            yield swaps
        else:
            rejected.add(len(pairs))


def _involutions(members: list[Permutation]) -> list[Permutation]:
    return [power(g, order // 2) for g in members if (order := order_of(g)) % 2 == 0]


def _order_is_small(g: Permutation) -> bool:
    return is_identity(g[g]) or is_identity(g[g[g]])


def _divided(factors: list[Factor], generators: list[Permutation]) -> tuple[Layer, list[Permutation]] | None:
    """The layer, and the generators made to keep the numbers of its points. None if the factors overlap."""
    degree, size = len(generators[0]), factors[0].size
    if any(factor.size != size for factor in factors):
        return None
    layer = Layer(np.array([factor.star() for factor in factors], np.int32))
    points = {
        each: set(pair)
        for factor in factors
        for each, pair in zip(swap_hashes(factor.swaps, degree).tolist(), factor.points.tolist(), strict=True)
    }
    straightened: dict[bytes, Permutation] = {}
    try:
        for g in generators:
            images = []
            for star in swap_hashes(g[layer.stars], degree).tolist():
                (centre,) = points[star[0]] & points[star[1]]
                images.append([centre, *(sum(points[each]) - centre for each in star)])
            kept = layer.after(g, np.argsort(images, axis=1))
            moved = swap_hashes(kept[layer.stars], degree)
            if not np.array_equal(moved, swap_hashes(layer.stars[layer.on_factors(kept)], degree)):
                return None
            straightened[kept.tobytes()] = kept
    except (KeyError, ValueError):
        return None
    return layer, [g for g in straightened.values() if not is_identity(g)]


def _signed_layers(classes: list[np.ndarray], degree: int) -> tuple[Layer, Layer] | None:
    """A class of flips, and one that permutes them as swaps do. The flips stand in the order of the points."""
    for flips in classes:
        hashes = swap_hashes(flips, degree)
        if len(flips) < 3 or (swap_hashes(involution(flips[0], degree)[flips], degree) != hashes).any():
            continue
        for swaps in classes:
            if len(swaps) > len(flips) and (layers := _layers_over(flips, swaps, degree)):
                return layers
    return None


def _layers_over(flips: np.ndarray, swaps: np.ndarray, degree: int) -> tuple[Layer, Layer] | None:
    """For each orbit on the flips, swaps of its first with each other one, whatever their signs."""
    hashes = swap_hashes(flips, degree)
    by_pair: dict[tuple[int, ...], np.ndarray] = {}
    for pairs in swaps:
        moved = np.flatnonzero(swap_hashes(involution(pairs, degree)[flips], degree) != hashes)
        if len(moved) != 2:
            return None
        by_pair[tuple(moved.tolist())] = pairs
    exchanges = [involution(np.array([pair]), len(flips)) for pair in by_pair]
    first = orbit_labels(exchanges, len(flips))
    orbits = [np.flatnonzero(first == least).tolist() for least in np.unique(first)]
    stars = [[by_pair.get((least, other)) for other in others] for least, *others in orbits]
    if any(len(star) != len(stars[0]) or any(each is None for each in star) for star in stars):
        return None
    return Layer(flips[np.ravel(orbits), None].astype(np.int32)), Layer(np.array(stars, np.int32))


def _divided_by_signed(
    signs: Layer, points: Layer, generators: list[Permutation]
) -> list[Permutation] | None:
    """The generators, made to keep the points' numbers and signs. None if they do more to a point than that."""
    degree, straightened = len(generators[0]), {}
    for g in generators:
        try:
            images = signs.on_factors(g).reshape(points.factors, points.size)
        except KeyError:
            return None
        kept = points.after(g, np.argsort(images, axis=1))
        wanted = swap_hashes(points.stars[images[:, 0] // points.size], degree)
        flipped = np.zeros(images.shape, bool)
        flipped[:, 1:] = swap_hashes(kept[points.stars], degree) != wanted
        kept = _flipped(signs, kept, flipped)
        if not np.array_equal(swap_hashes(kept[points.stars], degree), wanted):
            return None
        # The swaps do not show whether all signs of a factor change, so take what moves less.
        for whole in np.eye(points.factors, dtype=bool).repeat(points.size, axis=1):
            kept = min(
                kept, _flipped(signs, kept, whole), key=lambda h: np.count_nonzero(h != np.arange(degree))
            )
        straightened[kept.tobytes()] = kept
    return [g for g in straightened.values() if not is_identity(g)]


def _flipped(signs: Layer, g: Permutation, which: np.ndarray) -> Permutation:
    return signs.after(g, np.column_stack([which.ravel(), ~which.ravel()]))


def _loose_layers(classes: list[np.ndarray], degree: int) -> list[Layer]:
    """The symmetric groups that some swaps of each class generate, as far as they commute."""
    layers: list[Layer] = []
    for swaps in classes:
        star = star_among(swaps, degree)
        earlier = [involution(pairs, degree) for layer in layers for pairs in layer.stars[0]]
        commutes = all(
            np.array_equal(swap_hashes(t[star], degree), swap_hashes(star, degree)) for t in earlier
        )
        if len(star) + 1 >= _FEWEST_LOOSE and commutes:
            layers.append(Layer(star[None].astype(np.int32)))
    return layers


@kernel
def _after(g: np.ndarray, stars: np.ndarray, images: np.ndarray) -> np.ndarray:
    """Bring each point's image to its place by way of place 0, and do each swap to ``g`` as well."""
    size = images.shape[1]
    for factor in range(len(stars)):
        current = np.arange(size)
        for point in range(1, size):
            while current[point] != images[factor, point]:
                place = 0
                while current[place] != images[factor, point]:
                    place += 1
                place = place if place else point
                current[0], current[place] = current[place], current[0]
                for pair in range(stars.shape[2]):
                    a, b = stars[factor, place - 1, pair, 0], stars[factor, place - 1, pair, 1]
                    g[a], g[b] = g[b], g[a]
    return g


def warm_up() -> None:
    Layer(np.array([[[[0, 1]]]], np.int32)).after(np.arange(2), np.array([[1, 0]]))
