"""The whole group of a large object over a space, when a subgroup is known.

In a t-design, refinement learns nothing until t points are fixed, so bliss would try all t-tuples on a graph of
millions of edges. But the small sets of points differ in what the object looks like around them. Any one kind of
set is a small hypergraph that each automorphism keeps, and mostly it has no further automorphisms.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from streamline.isomorphism.drawing import count_automorphisms, generators_of
from streamline.isomorphism.spaces import Geometry
from streamline.model.spaces.bits import as_bits, common, keys
from streamline.model.spaces.subsets import Subsets
from streamline.options import options
from streamline.symmetry.group import orbit_labels

_MOST_SETS = 3_000_000  # of points, which are all listed
_MOST_ORBITS = 3000  # of those sets, each of which costs a canonical form
_MOST_AROUND = 8000  # members that miss one point of a set. More are left out of its form
_KINDS = 3  # of sets that are drawn, one after another, before the object itself is


def whole_group(
    geometry: Geometry, sets: Sequence[np.ndarray], known: Sequence[np.ndarray]
) -> tuple[np.ndarray, int]:
    """Generators on the points, and the order. ``sets`` have their members' points, and ``known`` maps keep them."""
    degree, drawn = geometry.space.degree, []
    bits = [as_bits(each, degree) for each in sets]
    if sum(map(len, sets)) >= options.large_object and geometry.model.sets.is_traced:
        largest = max(range(len(sets)), key=lambda number: len(sets[number]))
        known = list(filter(geometry.space.keeps, known))
        for kind in _rarest_kinds(geometry, sets[largest], bits[largest], known):
            drawn.append(kind)
            generators, order = _group_of(geometry, drawn)
            pairs = [(each, np.sort(keys(own))) for each, own in zip(sets, bits, strict=True)]
            if all(
                np.array_equal(np.sort(keys(as_bits(g[each], degree))), own)
                for g in generators
                for each, own in pairs
            ):
                return generators, order
    return _group_of(geometry, [*sets, *drawn])


def _group_of(geometry: Geometry, sets: Sequence[np.ndarray]) -> tuple[np.ndarray, int]:
    drawing = geometry.drawing(sets)
    graph = drawing.with_items(np.arange(len(drawing.pieces)))
    order = count_automorphisms(*graph) // geometry.of_points().kernel
    return generators_of(*graph)[:, : geometry.space.degree], order


def _rarest_kinds(
    geometry: Geometry, members: np.ndarray, bits: np.ndarray, known: Sequence[np.ndarray]
) -> Iterator[np.ndarray]:
    """The sets of one size around which the members have one canonical form, the fewest first."""
    degree, weight = geometry.space.degree, members.shape[1]
    size = 0
    while (
        math.comb(degree, size + 1) <= _MOST_SETS
        and len(members) * math.comb(weight, size + 1)
        >= options.fewest_through * math.comb(degree, size + 1)
        > 0
    ):
        size += 1
    if size < 2:
        return
    subsets = Subsets(degree, size).listed()
    place = np.argsort(_ranks(subsets, degree))
    images = [place[_ranks(g.astype(np.int16)[subsets], degree)] for g in known]
    least = orbit_labels(images, len(subsets))
    firsts, lengths = np.unique(least, return_counts=True)
    if len(firsts) > _MOST_ORBITS:
        return
    by_form = defaultdict(list)
    for number, first in enumerate(firsts):
        held = common(bits, as_bits(subsets[first], degree))
        around = held >= size - 1 if np.count_nonzero(held >= size - 1) <= _MOST_AROUND else held == size
        drawing = geometry.drawing([members[around], subsets[first, None]])
        # A hash will do: if two forms shared one, their sets together would still be kept.
        by_form[hash(drawing.key(np.arange(len(drawing.pieces))))].append(number)
    for kind in sorted(by_form.values(), key=lambda orbits: lengths[orbits].sum())[:-1][:_KINDS]:
        yield subsets[np.isin(least, firsts[kind])]


def _ranks(subsets: np.ndarray, degree: int) -> np.ndarray:
    """The place of each in the colexicographic list of all sets of its size."""
    ranks = np.zeros(len(subsets), np.int64)
    for number, column in enumerate(np.sort(subsets, axis=1).T, 1):
        ranks += np.array([math.comb(point, number) for point in range(degree)])[column]
    return ranks
