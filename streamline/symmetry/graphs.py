"""Automorphisms and canonical labels of vertex-coloured graphs, by bliss through igraph (an extra)."""

import sys
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from streamline.errors import require
from streamline.run.workers import in_worker


class ColouredGraph(NamedTuple):
    """A graph that stands for a group on its first ``points`` vertices."""

    colours: np.ndarray
    edges: np.ndarray
    points: int

    def marked(self, inside: np.ndarray) -> "ColouredGraph":
        """With colours that set apart the points of a mask."""
        colours = 2 * np.unique(self.colours, return_inverse=True)[1]
        colours[: self.points] += inside
        return self._replace(colours=colours)

    def automorphisms(self) -> list[np.ndarray]:
        """Generators of its group, on the points."""
        generators = automorphisms(len(self.colours), self.edges, self.colours, keep=self.points)
        return [g for g in generators if (g != np.arange(self.points)).any()]


def have_igraph() -> bool:
    return find_spec("igraph") is not None


def automorphisms(
    count: int, edges: ArrayLike, colours: ArrayLike | None = None, *, keep: int | None = None
) -> list[np.ndarray]:
    """Generators of the group of an undirected graph, as images of its first ``keep`` vertices or of all."""
    generators = _graph(count, edges).automorphism_group(sh="fsm", color=_listed(colours))
    return [np.array(generator[:keep], np.int64) for generator in generators]


def canonical_labels(count: int, edges: ArrayLike, colours: ArrayLike | None = None) -> np.ndarray:
    """A new number for each vertex, under which isomorphic graphs become equal."""
    graph = _graph(count, edges)
    graph.vs["old"] = range(count)
    # igraph 1.0 inverted the meaning of the permutation, but it always suits permute_vertices.
    relabelled = graph.permute_vertices(graph.canonical_permutation(sh="fsm", color=_listed(colours)))
    return np.argsort(relabelled.vs["old"] if count else [])


def _graph(count: int, edges: ArrayLike) -> Any:
    """bliss takes no loops or repeated edges, and numpy drops them faster than igraph does."""
    a, b = np.asarray(edges, np.int64).reshape(-1, 2).T
    keys = np.sort((np.minimum(a, b) * count + np.maximum(a, b))[a != b])
    graph = load_igraph().Graph(count)
    if len(keys):
        graph.add_edges(np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) != 0], count)))
    return graph


def load_igraph() -> Any:
    """igraph loads matplotlib if it can, which takes most of a second. A worker draws nothing."""
    hidden = in_worker() and "matplotlib" not in sys.modules
    if hidden:
        sys.modules["matplotlib"] = None  # type: ignore[assignment]
    try:
        return require("igraph", "automorphisms")
    finally:
        if hidden:
            del sys.modules["matplotlib"]


def _listed(colours: ArrayLike | None) -> list[int] | None:
    return None if colours is None else np.unique(colours, return_inverse=True)[1].tolist()
