"""One element from each conjugacy class of a prime order. An exclusion is only as complete as this list."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from streamline.isomorphism.drawing import Drawing, canonical_form, generators_of
from streamline.isomorphism.listed import Listed
from streamline.symmetry.group import is_identity, orbit_labels, power


def classes_of_order(forms: Drawing | Listed, prime: int) -> list[np.ndarray]:
    """As permutations of the items, those that move the most first. They have the smallest quotients."""
    if forms.order() % prime:
        return []
    found = list(_of_list(forms.members, prime) if isinstance(forms, Listed) else _of_drawing(forms, prime))
    return sorted(found, key=lambda g: np.count_nonzero(g == np.arange(len(g))))


def _has_order(g: np.ndarray, prime: int) -> bool:
    return not is_identity(g) and is_identity(power(g, prime))


def _of_list(members: np.ndarray, prime: int) -> Iterator[np.ndarray]:
    inverses, seen = np.argsort(members, axis=1), set[bytes]()
    for g in members:
        if g.tobytes() not in seen and _has_order(g, prime):
            seen.update(map(bytes, np.take_along_axis(members, g[inverses], axis=1)))
            yield g


def _of_drawing(drawing: Drawing, prime: int) -> Iterator[np.ndarray]:
    """In a signed drawing g and -g are one element, and an involution may have the square -1."""
    if not len(drawing.edges):
        maps = _by_cycle_types(drawing.colours, prime)
    else:
        maps = _Builder(drawing, prime, with_fixed_points=True).maps()
    negation, is_signed = np.arange(len(drawing.colours)), drawing.pieces.shape[1] == 2
    if is_signed:
        negation[drawing.pieces] = drawing.pieces[:, ::-1]
        if prime == 2:
            maps = iter([*maps, *_Builder(drawing, 4, with_fixed_points=False).maps()])
    points, seen = np.unique(drawing.pieces[drawing.pieces >= 0]), set[bytes]()
    for g in maps:
        if not _has_order(on_items := drawing.on_items(g), prime):
            continue
        if is_signed:
            key = min(canonical_form(*_with_map(drawing, points, h)) for h in (g, negation[g]))
            if key in seen:
                continue
            seen.add(key)
        yield on_items


def _by_cycle_types(colours: np.ndarray, prime: int) -> Iterator[np.ndarray]:
    """In a product of symmetric groups, a class is a number of cycles for each."""
    cells = [np.flatnonzero(colours == colour) for colour in np.unique(colours)]
    for counts in product(*(range(len(cell) // prime + 1) for cell in cells)):
        g = np.arange(len(colours))
        for cell, count in zip(cells, counts, strict=True):
            cycles = cell[: count * prime].reshape(count, prime)
            g[cycles] = np.roll(cycles, -1, axis=1)
        yield g


class _Partial(NamedTuple):
    """The automorphism ``g`` counts only on ``mapped``. The last ``open`` of these begin a cycle."""

    g: np.ndarray
    mapped: list[int]
    open: int


class _Builder:
    """Builds automorphisms whose cycles have one ``length``, an image at a time, and drops conjugate beginnings."""

    def __init__(self, drawing: Drawing, length: int, with_fixed_points: bool) -> None:
        self.drawing, self.length = drawing, length
        self.closing = {1, length} if with_fixed_points else {length}
        self.points: list[int] = np.unique(drawing.pieces[drawing.pieces >= 0]).tolist()

    def maps(self) -> Iterator[np.ndarray]:
        """One of each class, as the images of all the drawing's vertices."""
        waiting, seen = [_Partial(np.arange(len(self.drawing.colours)), [], 0)], set[bytes]()
        while waiting:
            partial, choices = self._forced(waiting.pop())
            if partial is None:
                continue
            graph = _with_map(self.drawing, np.array(partial.mapped, np.int64), partial.g)
            if (key := canonical_form(*graph)) in seen:
                continue
            seen.add(key)
            if len(partial.mapped) == len(self.points):
                yield partial.g
                continue
            point, (colours, edges) = self._next_point(partial), graph
            colours[point] = colours.max() + 1
            orbits = orbit_labels(list(generators_of(colours, edges)), len(colours))
            by_orbit = {orbits[g[point]]: g for g in sorted(choices, key=lambda g: -g[point])}
            waiting += filter(None, (self._extended(partial, g) for g in by_orbit.values()))

    def _forced(self, partial: _Partial | None) -> tuple[_Partial | None, list[np.ndarray]]:
        """Go on while the next image is determined. Then give an automorphism for each image that it may have."""
        assert partial is not None
        colours = self.drawing.colours.copy()
        colours[partial.mapped] = colours.max() + 1 + np.arange(len(partial.mapped))
        fixing = generators_of(colours, self.drawing.edges)
        while partial is not None and len(partial.mapped) < len(self.points):
            point = self._next_point(partial)
            if (fixing[:, point] != point).any():
                return partial, [partial.g[each] for each in _transversal(fixing, point)]
            partial = self._extended(partial, partial.g)
        return partial, []

    def _next_point(self, partial: _Partial) -> int:
        if partial.open:
            return int(partial.g[partial.mapped[-1]])
        mapped = set(partial.mapped)
        return next(point for point in self.points if point not in mapped)

    def _extended(self, partial: _Partial, g: np.ndarray) -> _Partial | None:
        """With the next point's image under ``g``, unless that gives a cycle a wrong length."""
        mapped, length = [*partial.mapped, self._next_point(partial)], partial.open + 1
        if g[mapped[-1]] == mapped[-length]:
            return _Partial(g, mapped, 0) if length in self.closing else None
        return _Partial(g, mapped, length) if length < self.length else None


def _with_map(drawing: Drawing, points: np.ndarray, g: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The drawing's graph, with an arrow of two new vertices from each of these points to its image."""
    tails = len(drawing.colours) + np.arange(len(points))
    heads, colour = tails + len(points), drawing.colours.max() + 1
    arrows = np.column_stack([np.r_[points, tails, heads], np.r_[tails, heads, g[points]]])
    colours = np.append(drawing.colours, np.repeat([colour, colour + 1], len(points)))
    return colours, np.concatenate([drawing.edges, arrows])


def _transversal(generators: np.ndarray, point: int) -> list[np.ndarray]:
    """A member that takes the point to each of its images."""
    members, images = [np.arange(generators.shape[1])], {point}
    for member in members:
        for g in generators:
            if (image := int(g[member[point]])) not in images:
                images.add(image)
                members.append(g[member])
    return members
