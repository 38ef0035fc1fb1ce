"""A small graph in place of a great many long nogoods and cells.

Whatever preserves those also preserves how two assignments share them. The pairs that share in the rarest
ways make a graph that is far smaller, and that often has no further automorphisms. Whether it has is then
tested on the constraints themselves.
"""

import copy

import numpy as np

from streamline.options import options
from streamline.run.jit import kernel
from streamline.symmetry.hashing import scrambled
from streamline.symmetry.microstructure import Microstructure, Sides
from streamline.symmetry.orbits import components

MAX_DEGREE = 8192  # the table of pairs then takes 270 MB
_EDGES_A_POINT = 64  # more pin the structure down better, and cost time


def sketch(sides: Sides, assignments: int) -> Microstructure | None:
    """None if it is not worth making, or if no way of sharing is rare."""
    degree, nogoods = sides.tables.degree, sides.tables.nogoods
    sets = [(rows, np.ones(len(rows), np.uint32)) for rows in nogoods if rows.shape[1] > 2]
    for cells in sides.cells:
        if cells.assignments.shape[1] > 1:
            marks = scrambled(scrambled(cells.weights) + sides.bound[cells.rows].astype(np.uint64))
            sets.append((cells.assignments, marks.astype(np.uint32)))
    if degree > MAX_DEGREE or sum(rows.size for rows, _ in sets) < options.sketch_from:
        return None
    shares = np.zeros((degree, degree), np.uint32)
    for rows, marks in sets:
        _add_to_pairs(np.ascontiguousarray(rows), marks, shares)
    edges, colours = _rarest_pairs(shares)
    if not len(edges):
        return None
    linear = copy.copy(sides)
    linear.cells = [cells for cells in sides.cells if cells.assignments.shape[1] == 1]
    graph = Microstructure(
        linear, assignments, [*(rows for rows in nogoods if rows.shape[1] <= 2), edges], colours
    )
    # One that falls apart has lost what ties its parts together, and its huge group is slow to find.
    return None if components(graph.count, *graph.edges.T)[:assignments].any() else graph


def _rarest_pairs(shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Some pairs, chosen without regard to the numbering, and a colour for each assignment."""
    colours = scrambled(shares.diagonal())
    np.fill_diagonal(shares, 0)
    a, b = np.nonzero(shares)
    shared = scrambled(shares[a, b])
    np.add.at(colours, a, shared)
    np.add.at(colours, b, shared)

    # A class is the pairs with the same two colours and the same share. Edges have no colours, so between
    # two colours only the rarest class is taken.
    ends = scrambled(colours)[a] + scrambled(colours)[b]
    classes = ends + shared
    order = np.argsort(classes)
    starts = np.flatnonzero(np.diff(classes[order], prepend=np.uint64(0)))
    sizes, class_ends = np.diff(starts, append=len(order)), ends[order[starts]]
    by_size = np.argsort(sizes, kind="stable")
    rarest = by_size[np.sort(np.unique(class_ends[by_size], return_index=True)[1])]
    taken = np.zeros(len(starts), bool)
    taken[rarest[np.cumsum(sizes[rarest]) <= _EDGES_A_POINT * len(shares)]] = True
    chosen = order[np.repeat(taken, sizes)]
    return np.column_stack([a[chosen], b[chosen]]), colours


@kernel
def _add_to_pairs(rows: np.ndarray, marks: np.ndarray, shares: np.ndarray) -> None:
    """Add each row's mark to every pair in it, with the lesser assignment first."""
    for row in range(len(rows)):
        for first in range(rows.shape[1]):
            for second in range(first + 1):
                a, b = rows[row, first], rows[row, second]
                shares[min(a, b), max(a, b)] += marks[row]


def warm_up() -> None:
    _add_to_pairs(np.zeros((1, 2), np.int32), np.zeros(1, np.uint32), np.zeros((2, 2), np.uint32))
