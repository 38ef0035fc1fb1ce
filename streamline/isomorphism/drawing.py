"""A group as a coloured graph, on which sets of *items* can be drawn. bliss does the rest, through igraph.

An item is whatever the group permutes and a solution consists of: a block, a word, an assignment. It is drawn as a
vertex that is joined to its points. So a triple system on 15 points is a graph of 50 vertices.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from streamline.symmetry.graphs import load_igraph
from streamline.symmetry.hashing import scrambled

NO_ITEMS = np.zeros(0, np.int64)
_ROLES = 3  # an item is drawn as made, as barred, or as in a part
# bliss splits the largest cell. With the smallest, the Golay code takes minutes and not 0.5 s.
_SPLITTING = "fl"


@dataclass(frozen=True, eq=False)
class Drawing:
    """A graph of ``colours`` and ``edges``, whose automorphisms permute the items as the group does.

    ``pieces[item, copy]`` lists the vertices to which one vertex of an item is joined, and then -1s. Most items
    have one copy. Items of different ``shades`` are never exchanged. The colours and shades count from 0.

    The methods speak of a *state*: the items that are ``made``, and some that are ``barred``.
    """

    colours: np.ndarray
    edges: np.ndarray
    pieces: np.ndarray
    shades: np.ndarray

    def key(self, made: np.ndarray, barred: np.ndarray = NO_ITEMS) -> bytes:
        """Equal for two states exactly when the group maps one to the other."""
        return canonical_form(*self._refined(made, barred))

    def order(self, made: np.ndarray = NO_ITEMS, barred: np.ndarray = NO_ITEMS) -> int:
        """Of a state's stabiliser, as it acts on the items."""
        return count_automorphisms(*self._refined(made, barred)) // self.kernel

    def stabiliser(self, made: np.ndarray, barred: np.ndarray, part: np.ndarray) -> np.ndarray:
        """Generators of what keeps both a state and the items ``part``, as rows of places in that."""
        colours, edges = self._refined(made, barred, part)
        copies = self.pieces.shape[1]
        first = len(colours) - len(part) * copies
        return (generators_of(colours, edges)[:, first::copies] - first) // copies

    def automorphisms(self, made: np.ndarray, barred: np.ndarray, items: np.ndarray) -> np.ndarray:
        """As ``stabiliser``, for items that the state's group all but surely keeps. They need not be drawn."""
        generators = generators_of(*self._refined(made, barred))[:, : len(self.colours)]
        copies, pieces = self.pieces.shape[1], self.pieces[items]
        weights = np.pad(scrambled(np.vstack([np.arange(len(self.colours)), generators])), [(0, 0), (0, 1)])
        shades = scrambled(~self.shades[items])
        own = (weights[0, pieces].sum(axis=2) + shades[:, None]).ravel()
        hashes, order = weights[1:, pieces[:, 0]].sum(axis=2) + shades, np.argsort(own)
        images = order[np.searchsorted(own[order], hashes).clip(max=len(own) - 1)]
        if (own[images] != hashes).any() or not np.diff(own[order]).all():
            return self.stabiliser(made, barred, items)
        return np.asarray(images // copies)

    @cached_property
    def kernel(self) -> int:
        """How many automorphisms move no item, such as a change of all signs of rows and columns together."""
        colours, edges = self.with_items(NO_ITEMS, NO_ITEMS, np.arange(len(self.pieces)))
        drawn = np.arange(len(colours) - len(self.colours))
        colours[len(self.colours) :] = self._first_colour + drawn // self.pieces.shape[1]
        return count_automorphisms(colours, edges)

    def with_items(
        self, made: np.ndarray, barred: np.ndarray = NO_ITEMS, part: np.ndarray = NO_ITEMS
    ) -> tuple[np.ndarray, np.ndarray]:
        """The colours and edges of the graph with three sets of items drawn on it, in this order."""
        colours, edges, count = [self.colours], [self.edges], len(self.colours)
        _, copies, width = self.pieces.shape
        for role, items in enumerate((made, barred, part)):
            if not len(items):
                continue
            pieces = self.pieces[items].reshape(len(items) * copies, width)
            if role == 0 and self._items_are_edges:
                edges.append(pieces)
                continue
            joined = np.empty((len(pieces), width, 2), np.int64)
            joined[..., 0], joined[..., 1] = pieces, np.arange(count, count + len(pieces))[:, None]
            edges.append(joined[pieces >= 0])
            colours.append((self._first_colour + _ROLES * self.shades[items] + role).repeat(copies))
            count += len(pieces)
        return np.concatenate(colours), np.concatenate(edges)

    def on_items(self, g: np.ndarray) -> np.ndarray:
        """How an automorphism of the graph permutes the items."""
        pieces = self.pieces.reshape(-1, self.pieces.shape[2])
        shades, images = self.shades.repeat(self.pieces.shape[1]), np.empty(len(pieces), np.int64)
        before, after = (
            np.lexsort((*np.sort(each).T, shades)) for each in (pieces, np.append(g, -1)[pieces])
        )
        images[after] = before
        return images[:: self.pieces.shape[1]] // self.pieces.shape[1]

    def of_classes(self, number: np.ndarray) -> Drawing:
        """The subgroup that keeps a partition, on its classes. ``number`` is each item's class, or -1 for none."""
        items, classes = np.flatnonzero(number >= 0), int(number.max(initial=-1)) + 1
        colours, edges = self.with_items(NO_ITEMS, NO_ITEMS, items)
        own = len(colours) + number[items].repeat(self.pieces.shape[1])
        ties = np.column_stack([np.arange(len(self.colours), len(colours)), own])
        return Drawing(
            np.append(colours, np.full(classes, colours.max(initial=0) + 1)),
            np.concatenate([edges, ties]),
            len(colours) + np.arange(classes).reshape(classes, 1, 1),
            np.zeros(classes, np.int64),
        )

    def _refined(
        self, made: np.ndarray, barred: np.ndarray, part: np.ndarray = NO_ITEMS
    ) -> tuple[np.ndarray, np.ndarray]:
        """The graph of a state, with further colours that spare bliss most of its search."""
        colours, edges = self.with_items(made, barred, part)
        if self.pieces.shape[1] == 1 and self.pieces.shape[2] > 2:
            drawn = slice(len(self.colours), len(self.colours) + len(made))
            colours[drawn] += self._colours_of_items * self._member_colours(made.astype(np.int64).tobytes())
        return colours, edges

    @cached_property
    def _member_colours(self) -> Callable[[bytes], np.ndarray]:
        """By the bytes of the made items. One state is asked about several times in a row."""
        from streamline.isomorphism.invariants import member_colours  # which loads numba

        return lru_cache(1)(lambda made: member_colours(self.pieces[np.frombuffer(made, np.int64), 0]))

    @cached_property
    def _colours_of_items(self) -> int:
        return _ROLES * (int(self.shades.max(initial=0)) + 1)

    @cached_property
    def _first_colour(self) -> int:
        return int(self.colours.max(initial=-1)) + 1

    @cached_property
    def _items_are_edges(self) -> bool:
        """Whether a made item can be a plain edge, as the entries of a matrix can. That is three times as fast."""
        if self.pieces.shape[2] != 2 or (self.pieces < 0).any() or self.shades.any():
            return False
        return not np.isin(self.edges, self.pieces).all(axis=1).any()


def simplified(colours: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A graph with its colours counted from 0, and with no loop and no repeated edge."""
    codes = np.unique(edges.min(axis=1) * len(colours) + edges.max(axis=1))
    edges = np.column_stack(np.divmod(codes, len(colours)))
    return np.unique(colours, return_inverse=True)[1], edges[edges[:, 0] != edges[:, 1]]


def canonical_form(colours: np.ndarray, edges: np.ndarray) -> bytes:
    """The whole relabelled graph, and no hash of it. The graph has no loop and no repeated edge."""
    count = len(colours)
    # From igraph 1.0 on, this gives the vertex that takes each label.
    vertices = np.array(_graph(count, edges).canonical_permutation(_SPLITTING, colours.tolist()), np.int64)
    labels = np.empty(count, np.uint32 if count < 2**16 else np.uint64)
    labels[vertices] = np.arange(count)
    one, other = labels[edges.T]
    relabelled = np.sort(np.minimum(one, other) * count + np.maximum(one, other))
    return count.to_bytes(4) + colours[vertices].astype(np.uint32).tobytes() + relabelled.tobytes()


def count_automorphisms(colours: np.ndarray, edges: np.ndarray) -> int:
    """The exact order of a coloured graph's group."""
    return int(_graph(len(colours), edges).count_automorphisms(_SPLITTING, colours.tolist()))


def generators_of(colours: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Generators of a coloured graph's group, a row each."""
    generators = _graph(len(colours), edges).automorphism_group(_SPLITTING, colours.tolist())
    return np.array(generators, np.int64).reshape(len(generators), len(colours))


def _graph(count: int, edges: np.ndarray) -> Any:
    return load_igraph().Graph(count, np.ascontiguousarray(edges, np.int64) if len(edges) else [])
