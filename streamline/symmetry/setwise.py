"""The elements of a group that map a set of points onto itself.

A backtrack through the stabiliser chain does for any group of moderate order. Where rows or vertices are
interchangeable it would drown, and the stabiliser is read off a graph instead.
"""

from collections.abc import Sequence

import numpy as np

from streamline.symmetry.factors import Factor
from streamline.symmetry.graphs import ColouredGraph, have_igraph
from streamline.symmetry.group import Group, Permutation, orbit_labels

GRAPH_FROM_ORDER = 10**6  # a smaller group is searched sooner than igraph is loaded
_MAX_GRAPH_CELLS = 2_000_000
_MAX_STEPS = 400_000_000  # nodes times their cost


def set_stabiliser(
    group: Group, inside: np.ndarray, factors: Sequence[Factor]
) -> tuple[list[Permutation], bool]:
    """Generators for the mask ``inside``, and whether they are known to generate the whole stabiliser."""
    if have_igraph() and group.order > GRAPH_FROM_ORDER and (graph := graph_of_swaps(group, factors)):
        generators = graph.marked(inside).automorphisms()
        if all(g in group for g in generators):
            return generators, True
    return _Backtrack(Group(group.generators, group.degree, inside), inside).run()


def graph_of_swaps(group: Group, factors: Sequence[Factor]) -> ColouredGraph | None:
    """Its automorphisms are all maps that permute the swaps of the factors. None if it would be too large."""
    if not 0 < sum(factor.swaps.size for factor in factors) <= _MAX_GRAPH_CELLS:
        return None
    colours, edges = [orbit_labels(group.generators, group.degree)], []
    count = group.degree
    for factor in factors:
        swaps, width, _ = factor.swaps.shape
        points, swap, pair = np.split(
            count + np.arange(factor.size + swaps + swaps * width), [factor.size, factor.size + swaps]
        )
        edges += [
            (np.repeat(swap, 2), points[factor.points].ravel()),
            (np.repeat(swap, width), pair),
            (np.repeat(pair, 2), factor.swaps.ravel()),
        ]
        colours.append(np.repeat([-3 - factor.origin, -2, -1], [len(points), len(swap), len(pair)]))
        count += len(colours[-1])
    return ColouredGraph(np.concatenate(colours), np.concatenate(edges, axis=1).T, group.degree)


class _Backtrack:
    def __init__(self, group: Group, inside: np.ndarray) -> None:
        self.levels, self.inside, self.degree = group.levels, inside, group.degree
        self.nodes_left = _MAX_STEPS // (group.degree + 2000)
        self.cells = [
            orbit_labels([g for level in self.levels[depth:] for g in level.generators], group.degree)
            for depth in range(len(self.levels) + 1)
        ]
        self.wanted = [np.sort(cells[inside]) for cells in self.cells]

    def run(self) -> tuple[list[Permutation], bool]:
        """From the end of the chain up, one element for each image that those found do not yet reach."""
        found: list[Permutation] = []
        identity = label = np.arange(self.degree)
        for depth, level in reversed(list(enumerate(self.levels))):
            tried = [level.point]
            for target in self._targets(identity, depth):
                if self.nodes_left > 0 and label[target] not in label[tried]:
                    tried.append(target)
                    if (g := self._completed(level.towards(identity, target), depth + 1)) is not None:
                        found.append(g)
                        label = orbit_labels(found, self.degree)
        return found, self.nodes_left > 0

    def _targets(self, g: Permutation, depth: int) -> list[int]:
        level = self.levels[depth]
        return list(level.orbit[self.inside[g[level.orbit]] == self.inside[level.point]].tolist())

    def _completed(self, g: Permutation, depth: int) -> Permutation | None:
        """What remains permutes each orbit of its level, so each must already hold the right count."""
        self.nodes_left -= 1
        if not np.array_equal(np.sort(self.cells[depth][self.inside[g]]), self.wanted[depth]):
            return None
        if depth == len(self.levels):
            return g
        for target in self._targets(g, depth):
            if self.nodes_left <= 0:
                break
            if (whole := self._completed(self.levels[depth].towards(g, target), depth + 1)) is not None:
                return whole
        return None
