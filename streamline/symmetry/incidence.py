"""Random members of the group of a model with millions of cells, from the plainest graph that shows it.

The graph has a vertex for each assignment and each row, and nothing in it is sorted or merged. So it is made
in a second where the microstructure takes a minute. It misses the symmetries that negate a sum, and those
that a repeated constraint hides.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from streamline.model.tables import GOAL, UNBOUNDED, Cells, Tables
from streamline.symmetry import partitions
from streamline.symmetry.hashing import scrambled
from streamline.symmetry.refinement import random_automorphisms

_WIDEST_LINK = 12  # as in ``refinement``
_ASSIGNMENT, _ROW, _NOGOOD, _CELL = range(4)  # the kinds of vertex
_DENSE = 16  # where each assignment meets one in so many others, a few small cells tell all apart
_PATIENCE = 1 / 24  # of such a graph's edges, between two splits. Less is quicker, and more paths then fail
_LEAST_PATIENCE = 500_000  # edges, which take milliseconds
_LEFT_OUT = 2


@dataclass(frozen=True, eq=False)
class Mentioned:
    """The assignments, less each that no constraint mentions and whose variable has just one other, its *twin*.

    ``steps`` has for each assignment the distance to a twin that is left out, or else 0; or it is left out itself.
    """

    steps: np.ndarray

    @cached_property
    def kept(self) -> np.ndarray:
        return np.flatnonzero(self.steps != _LEFT_OUT).astype(np.int32)

    @cached_property
    def _twins(self) -> np.ndarray:
        return np.asarray(self.kept + self.steps[self.kept])

    def on_assignments(self, g: np.ndarray) -> np.ndarray:
        """A map of the kept assignments, as one of all."""
        image = np.empty(len(self.steps), np.int32)
        image[self._twins], image[self.kept] = self._twins[g], self.kept[g]
        return image


def random_symmetries(tables: Tables) -> tuple[Mentioned, list[np.ndarray]]:
    """Permutations of the kept assignments, which very likely generate the group of the graph."""
    cells = list(tables.all_cells())
    mentioned = _mentioned(tables, cells)
    graph = _Graph(tables, cells, mentioned)
    del cells
    partition = graph.partition()
    return mentioned, random_automorphisms(partition, len(mentioned.kept))


def _mentioned(tables: Tables, cells: list[Cells]) -> Mentioned:
    uses = np.zeros(tables.degree, np.int64)
    for each in cells:
        uses += np.bincount(each.assignments.ravel(), minlength=tables.degree)
    for rows in tables.nogoods:
        uses[rows] = 2
    first = np.array(tables.first)
    pairs = first[:-1][np.diff(first) == 2]
    steps = np.zeros(tables.degree, np.int8)
    for own, step in ((pairs, 1), (pairs + 1, -1)):
        alone = own[(uses[own] > 1) & (uses[own + step] == 1)]  # the one use is in its variable's own row
        steps[alone], steps[alone + step] = step, _LEFT_OUT
    return Mentioned(steps)


class _Graph:
    """The kept assignments come first, and the links last. A row whose cells weigh alike has that in its colour."""

    def __init__(self, tables: Tables, cells: list[Cells], mentioned: Mentioned) -> None:
        vertex = np.full(tables.degree, -1, np.int32)
        vertex[mentioned.kept] = np.arange(len(mentioned.kept))
        self._colours = [_colour(_ASSIGNMENT, mentioned.steps[mentioned.kept] == 0)]
        self._edges = [np.zeros((0, 2), np.int32)]
        self._links = 0

        bounds, is_drawn = np.array([tables.low, tables.high]), np.ones(len(tables.low), bool)
        lightest, heaviest = np.full(len(is_drawn), UNBOUNDED), np.full(len(is_drawn), -UNBOUNDED)
        constant = np.zeros(len(is_drawn), np.int64)
        for each in cells:
            if width := each.assignments.shape[1]:
                np.minimum.at(lightest, each.rows, each.weights)
                np.maximum.at(heaviest, each.rows, each.weights)
                is_drawn[each.rows[vertex[each.assignments[:, 0]] < 0]] &= width > 1
            else:
                np.add.at(constant, each.rows, each.weights)
        bounds -= np.where(np.abs(bounds) == UNBOUNDED, 0, constant)
        shades = _colour(_ROW, *bounds, lightest, heaviest, np.arange(len(is_drawn)) == GOAL)
        row_vertex = np.full(len(is_drawn), -1, np.int32)
        row_vertex[is_drawn] = self._add(shades[is_drawn])

        sets: list[tuple[np.ndarray, np.ndarray]] = []  # each with its colours
        for rows in tables.nogoods:
            if rows.shape[1] == 2:
                self._add_pairs(vertex[rows], sets)
            elif rows.shape[1]:
                sets.append((vertex[rows], _colour(_NOGOOD).repeat(len(rows))))
        for each in cells:
            if each.assignments.shape[1]:
                members = np.column_stack([vertex[each.assignments], row_vertex[each.rows]])
                drawn = is_drawn[each.rows]
                if members.shape[1] == 2:
                    is_edge = drawn & (lightest == heaviest)[each.rows]
                    self._edges.append(members if is_edge.all() else members[is_edge])
                    drawn &= ~is_edge
                sets.append((members[drawn], _colour(_CELL, each.weights[drawn])))
        for members, colours in sorted(sets, key=lambda each: each[0].shape[1] <= _WIDEST_LINK):
            own = self._add(colours).repeat(members.shape[1])
            self._edges.append(np.column_stack([own, members.ravel()]))
            self._links += len(colours) if members.shape[1] <= _WIDEST_LINK else 0

    def partition(self) -> partitions.Partition:
        """The graph is used up by this."""
        edges, self._edges = np.concatenate(self._edges), []
        colours = np.concatenate(self._colours)
        if 2 * len(edges) * _DENSE < len(self._colours[0]) ** 2:
            return partitions.refined(edges, colours, self._links)
        return partitions.refined(
            edges, colours, self._links, max(int(2 * len(edges) * _PATIENCE), _LEAST_PATIENCE)
        )

    def _add(self, colours: np.ndarray) -> np.ndarray:
        count = sum(map(len, self._colours))
        self._colours.append(colours)
        return np.arange(count, count + len(colours), dtype=np.int32)

    def _add_pairs(self, pairs: np.ndarray, sets: list[tuple[np.ndarray, np.ndarray]]) -> None:
        """A nogood of two is an edge. One that names an assignment twice would be a loop, which is not kept."""
        self._edges.append(pairs)
        loops = pairs[pairs[:, 0] == pairs[:, 1], :1]
        sets.append((loops, _colour(_NOGOOD).repeat(len(loops))))


def _colour(kind: int, *shades: np.ndarray) -> np.ndarray:
    colours = scrambled(np.array([kind]))
    for shade in shades:
        colours = scrambled(colours + shade.astype(np.uint64))
    return colours
