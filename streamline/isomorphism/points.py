"""The points of a model: a few stars that its group permutes, and that tell all its items apart.

Whatever is guessed here is then proved: a drawing is used only if its graph has the model's very group.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from streamline.isomorphism.drawing import NO_ITEMS, Drawing, count_automorphisms
from streamline.isomorphism.stars import MOST_POINTS, Star
from streamline.symmetry.group import Group, orbit_labels
from streamline.symmetry.hashing import scrambled
from streamline.symmetry.orbits import components

_NO_EDGES = np.zeros((0, 2), np.int64)
_MOST_TIES = 4_000  # pairs of points that are drawn; with more, the graph is no longer a small one


@dataclass(frozen=True, eq=False)
class Points:
    """The first vertices of the ``drawing`` are the ``stars``. If it ``is_signed``, each has two vertices."""

    stars: Sequence[Star]
    orbits: np.ndarray  # by star: the number of its orbit
    drawing: Drawing
    is_signed: bool = False


def points_among(candidates: list[Star], generators: np.ndarray) -> Points | None:
    """Earlier candidates are preferred. ``generators`` has a row for each generator on the items."""
    count = generators.shape[1]
    candidates = list({star.items.tobytes(): star for star in reversed(candidates)}.values())
    if not candidates:
        return None
    shades = _numbered(orbit_labels(list(generators), count))
    stars = _telling(_closed_orbits(candidates[::-1], generators), shades)
    if not stars or len(stars) > MOST_POINTS:
        return None
    images, pieces = images_of(stars, generators), supports_of(stars, count)
    orbits = _numbered(orbit_labels(list(images), len(stars)))
    if not all(map(np.array_equal, pieces[generators], (_moved(pieces, g) for g in images))):
        return None  # two stars shared a hash
    _, alike, times = np.unique(np.c_[shades, pieces], axis=0, return_inverse=True, return_counts=True)
    if (times == 1).all():
        drawing = _plain(orbits, images, pieces, shades)
        return Points(stars, orbits, drawing) if drawing else None
    if (times == 2).all() and pieces.shape[1] == 2 and (pieces >= 0).all():
        drawing = _signed(orbits, pieces, shades, alike.ravel())
        return Points(stars, orbits, drawing, is_signed=True) if has_group(drawing, generators) else None
    return None


def has_group(drawing: Drawing, generators: np.ndarray) -> bool:
    """Whether a drawing's graph permutes the items, and as this very group does."""
    items = np.arange(generators.shape[1])
    whole = count_automorphisms(*drawing.with_items(NO_ITEMS, NO_ITEMS, items))
    if whole != count_automorphisms(drawing.colours, drawing.edges):
        return False
    # A random chain may lack a member but never takes in a stranger, so a yes is a proof.
    drawn = Group(drawing.stabiliser(NO_ITEMS, NO_ITEMS, items), len(items))
    given = Group(generators, len(items))
    return (
        all(g in given for g in drawn.generators)
        and given.order == drawing.order()
        and all(g in drawn for g in given.generators)
    )


def images_of(stars: Sequence[Star], generators: np.ndarray) -> np.ndarray:
    """By generator and star: the star with the hash of its image, or -1."""
    weights, items = scrambled(np.arange(generators.shape[1])), np.concatenate([star.items for star in stars])
    starts = np.cumsum([0] + [len(star.items) for star in stars[:-1]])
    number = {each: n for n, each in enumerate(np.add.reduceat(weights[items], starts).tolist())}
    hashes = (np.add.reduceat(weights[g[items]], starts).tolist() for g in generators)
    images = [[number.get(each, -1) for each in row] for row in hashes]
    return np.array(images, np.int64).reshape(len(generators), len(stars))


def _closed_orbits(stars: list[Star], generators: np.ndarray) -> list[list[Star]]:
    """The orbits that lie wholly among these stars, in the order of their first ones."""
    outside = len(stars)
    images = images_of(stars, generators)
    sources = np.tile(np.arange(outside), len(images))
    least = components(outside + 1, sources, np.where(images < 0, outside, images).ravel())
    orbits: dict[int, list[Star]] = {}
    for star, first in zip(stars, least.tolist(), strict=False):
        if first != least[outside]:
            orbits.setdefault(first, []).append(star)
    return list(orbits.values())


def _telling(orbits: list[list[Star]], shades: np.ndarray) -> list[Star]:
    """The stars of few orbits that tell as many items apart as all of them do."""
    signatures = [np.zeros(len(shades), np.uint64) for _ in orbits]
    weights = map(np.uint64, np.random.default_rng(0).integers(2**63, size=sum(map(len, orbits))))
    for signature, orbit in zip(signatures, orbits, strict=True):
        for star in orbit:
            signature[star.items] += next(weights)

    def told(chosen: list[int]) -> int:
        return len(np.unique(sum((signatures[each] for each in chosen), scrambled(shades))))

    chosen: list[int] = []
    for number in range(len(orbits)):
        if told([*chosen, number]) > told(chosen):
            chosen.append(number)
    for spare in list(chosen):
        if told(others := [each for each in chosen if each != spare]) == told(chosen):
            chosen = others
    return [star for number in chosen for star in orbits[number]]


def supports_of(stars: Sequence[Star], count: int) -> np.ndarray:
    """By item: its points, ascending, and then -1s."""
    items = np.concatenate([star.items for star in stars])
    supports, filled = np.full((count, np.bincount(items).max()), -1), np.zeros(count, np.int64)
    for point, star in enumerate(stars):
        supports[star.items, filled[star.items]] = point
        filled[star.items] += 1
    return supports


def _moved(supports: np.ndarray, g: np.ndarray) -> np.ndarray:
    moved = np.sort(np.append(g, len(g))[supports], axis=1)
    return np.where(moved == len(g), -1, moved)


def _plain(
    orbits: np.ndarray, images: np.ndarray, supports: np.ndarray, shades: np.ndarray
) -> Drawing | None:
    """The points alone, or else with ties. The group keeps either graph, so equal orders prove it whole."""
    order = Group(images, len(orbits)).order
    colours, edges = orbits, _NO_EDGES
    if count_automorphisms(colours, edges) != order:
        pairs, kinds = _ties(orbits, images)
        if len(pairs) > _MOST_TIES:
            return None
        colours = np.append(orbits, orbits.max() + 1 + kinds)
        edges = np.column_stack([pairs.ravel(), np.arange(len(orbits), len(colours)).repeat(2)])
        if count_automorphisms(colours, edges) != order:
            return None
    return Drawing(colours, edges, supports[:, None], shades)


def _ties(orbits: np.ndarray, images: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of points with the numbers of their orbits. Between two orbits of points, the largest is left out."""
    count = len(orbits)
    pairs = np.column_stack(np.triu_indices(count, 1))
    number = np.zeros((count, count), np.int64)
    number[tuple(pairs.T)] = number[tuple(pairs.T[::-1])] = np.arange(len(pairs))
    least = np.arange(len(pairs))
    for g in images:
        least = components(len(pairs), least, least[number[tuple(g[pairs].T)]])[least]
    firsts, sizes = np.unique(least, return_counts=True)
    firsts = firsts[np.argsort(-sizes, kind="stable")]
    largest = firsts[np.unique(np.sort(orbits[pairs[firsts]]), axis=0, return_index=True)[1]]
    drawn = ~np.isin(least, largest)
    return pairs[drawn], _numbered(least[drawn])


def _signed(orbits: np.ndarray, supports: np.ndarray, shades: np.ndarray, alike: np.ndarray) -> Drawing:
    """McKay's graph of a Hadamard matrix: two vertices for each point, and two edges for each item.

    Of the two items on a pair of points, one joins like signs and the other unlike ones.
    """
    count, is_unlike = len(orbits), np.zeros(len(alike), np.int64)
    is_unlike[np.unique(alike, return_index=True)[1]] = 1
    plus = 2 * supports + np.column_stack([0 * is_unlike, is_unlike])
    signs = np.arange(2 * count)
    return Drawing(
        np.append(orbits.repeat(2), np.full(count, orbits.max() + 1)),
        np.column_stack([signs, 2 * count + signs // 2]),
        np.stack([plus, plus ^ 1], axis=1),
        shades,
    )


def _numbered(labels: np.ndarray) -> np.ndarray:
    return np.unique(labels, return_inverse=True)[1]
