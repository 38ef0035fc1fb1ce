"""Candidates for the points of a model.

A point is known by its *star*: the items that lie on it, such as the triples through it or the entries of a row.
The candidates come from what the user has written: labels, indices, values, and the order of the variables.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from streamline.model.labels import label_order
from streamline.model.problem import Block, Model
from streamline.symmetry.factors import factors_of
from streamline.symmetry.group import Group, inverse, orbit_labels
from streamline.symmetry.hashing import scrambled

MOST_POINTS = 1024  # of one kind. With more, the model's own graph is about as small
RECOVERED = "recovered point"  # the kind of a point for which the model has no word

_SAMPLES = 128  # random members. A set with a few hundred images then shows some of them twice
_MOST_SAMPLED = 200_000  # items, for which the samples take 200 MB
_TRIES = 4  # sets whose orbits are listed; further ones are mostly unions of stars
_AXES = {1: ["position"], 2: ["row", "column"]}


class Star(NamedTuple):
    """The ``items`` on the point ``name`` of some ``kind``, such as row 3, ascending."""

    kind: str
    name: Hashable
    items: np.ndarray


def named_stars(model: Model, items: np.ndarray) -> list[Star]:
    """For each part of a label, each index, each index with a value, and each value. ``items`` are assignments."""
    stars = list(label_stars(model, items))
    for block in model.blocks.values():
        own, index = _indices(model, block, items)
        suffix = f" of {block.name}" if len(model.blocks) > 1 else ""
        values = model.value[items[own]]
        has_values = len(np.unique(values)) > 1
        words = _AXES.get(len(index), [f"index {axis + 1}" for axis in range(len(index))])
        if len(index) > 1 or has_values:
            for word, along in zip(words, index, strict=True):
                stars += _grouped(word + suffix, own, along[:, None])
        if has_values:
            stars += _grouped("value" + suffix, own, values[:, None])
            for word, along in zip(words, index, strict=True) if len(index) > 1 else ():
                stars += _grouped(f"{word} and value{suffix}", own, np.column_stack([along, values]))
    return stars


def leading_stars(model: Model, items: np.ndarray, generators: np.ndarray) -> list[Star]:
    """In a lexicographic list of blocks or words, those on the first point come first. They have few images."""
    stars: list[Star] = []
    if len(items) > _MOST_SAMPLED or not len(generators):
        return stars
    weights = scrambled(np.arange(len(items)))
    members = islice(Group(generators, len(items)).random_elements(), _SAMPLES)
    images = np.array([weights[g] for g in members])
    for block in model.blocks.values():
        own, index = _indices(model, block, items)
        if len(index) and len(own):
            order = np.argsort(index[-1], kind="stable")
            ends = np.flatnonzero(np.diff(index[-1][order]))
            hashes = np.sort(images[:, own[order]].cumsum(axis=1)[:, ends], axis=0)
            seen = 1 + np.count_nonzero(np.diff(hashes, axis=0), axis=0)
            likely = np.flatnonzero((seen > 1) & (seen < 0.9 * _SAMPLES))
            for end in ends[likely[np.argsort(seen[likely], kind="stable")][:_TRIES]]:
                stars += _orbit(np.sort(own[order[: end + 1]]), generators)
    return stars


def swapped_stars(generators: np.ndarray) -> list[Star]:
    """Where the group has all permutations of some points, a star is an orbit of the stabiliser of one."""
    stars: list[Star] = []
    degree = generators.shape[1]
    for factor in factors_of(Group(generators, degree)):
        if factor.size > 2:
            fixing = [factor.element([0, *np.roll(range(1, factor.size), 1)])]
            fixing.append(factor.element([0, 2, 1, *range(3, factor.size)]))
            for g in generators:
                if (action := factor.action(g)) is not None:
                    fixing.append(inverse(factor.element(action))[g])
            orbits = orbit_labels(fixing, degree)
            least = np.unique(orbits[factor.star()])
            least = least[np.argsort(np.bincount(orbits)[least], kind="stable")]
            for each in least[:_TRIES]:
                stars += _orbit(np.flatnonzero(orbits == each), generators)
    return stars


def label_stars(model: Model, items: np.ndarray) -> Iterator[Star]:
    """For each part of a label, such as a point of a block; and then for each place of a label with its part."""
    on_point, in_place = defaultdict(list), defaultdict(list)
    for block in model.blocks.values():
        if block.labels is not None:
            own, (index,) = _indices(model, block, items)
            for item, number in zip(own.tolist(), index.tolist(), strict=True):
                label = block.labels[number]
                for part in set(label) if isinstance(label, tuple | frozenset) else ():
                    on_point[part].append(item)
                for place in enumerate(label) if isinstance(label, tuple) else ():
                    in_place[place].append(item)
    for kind, found in ("point", on_point), ("place and symbol", in_place):
        if len(found) <= MOST_POINTS:
            yield from (Star(kind, name, np.array(found[name])) for name in sorted(found, key=label_order))


def _indices(model: Model, block: Block, items: np.ndarray) -> tuple[np.ndarray, tuple[np.ndarray, ...]]:
    """The items of a block, and for each axis their indices."""
    places = model.owner[items] - (block.numbers.flat[0] if block.numbers.size else 0)
    own = np.flatnonzero((places >= 0) & (places < block.numbers.size))
    if not block.numbers.ndim or not block.numbers.size:
        return own, (own[:0],) * block.numbers.ndim
    return own, np.unravel_index(places[own], block.numbers.shape)


def _grouped(kind: str, items: np.ndarray, names: np.ndarray) -> list[Star]:
    """A star for each distinct row of ``names``."""
    distinct, number = np.unique(names, axis=0, return_inverse=True)
    if not 0 < len(distinct) <= MOST_POINTS:
        return []
    parts = np.split(
        items[np.argsort(number.ravel(), kind="stable")], np.bincount(number.ravel()).cumsum()[:-1]
    )
    return [
        Star(kind, tuple(name) if len(name) > 1 else name[0], part)
        for name, part in zip(distinct.tolist(), parts, strict=True)
    ]


def _orbit(items: np.ndarray, generators: np.ndarray) -> list[Star]:
    """The images of a set, unless they are too many. They are numbered as a lexicographic list would have them."""
    found, known = [items], {items.tobytes()}
    for star in found:
        for image in np.sort(generators[:, star], axis=1):
            if image.tobytes() not in known:
                known.add(image.tobytes())
                found.append(image)
        if len(found) > min(MOST_POINTS, generators.shape[1] - 1):
            return []
    found.sort(key=lambda star: star.astype(">u4").tobytes())
    return [Star(RECOVERED, number, star) for number, star in enumerate(found)]
