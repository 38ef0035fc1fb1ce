"""Automorphisms of a model's graph for a search, by individualisation and refinement.

One *path* of choices leads to a partition into single vertices, and each other path that ends in the same
shape gives an automorphism (McKay and Piperno, "Practical Graph Isomorphism, II"). An exact method follows
a new path from every step, which takes seconds where fifty rows can be exchanged. A search needs no proof
that it has the whole group. So a few steps give the swaps from which the layers are recognised, and random
paths give the rest (Anders and Schweitzer, "Engineering a Fast Probabilistic Isomorphism Test").
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from streamline.options import options
from streamline.symmetry import partitions
from streamline.symmetry.hashing import scrambled
from streamline.symmetry.orbits import components
from streamline.symmetry.partitions import ANY_SPLITS, SPLITS, TICKS

_WIDEST_LINK = 12  # a link costs the square of its neighbours, so a wider one is an ordinary vertex
_MOST_STEPS = 24  # that are followed in a longer path; a formula can have thousands
_SWAPS_A_STEP = 3  # in a longer path. The last is to the farthest vertex, such as one in another week
_RANDOM_MEMBERS = 5  # beside the swaps. They lie in one subgroup of index 2 with a chance of 1 in 32
_TICKS_A_STEP = 10_000  # what Python adds to a step; a tick is one look at an edge
_PATIENCE = 8  # times that waste, where no other method could take over


@dataclass(frozen=True)
class Automorphisms:
    """They very likely generate the whole group, unless the search ``gave_up``."""

    generators: list[np.ndarray]
    gave_up: bool = False


def automorphisms_of(edges: np.ndarray, colours: np.ndarray, keep: int, sets: np.ndarray) -> Automorphisms:
    """As images of the first ``keep`` vertices, which must have colours of their own.

    The mask ``sets`` marks later vertices that are determined by their neighbours. No two may be joined.
    """
    if keep == 0:
        return Automorphisms([])
    is_link = sets & (np.bincount(edges.ravel(), minlength=len(colours)) <= _WIDEST_LINK)
    number = np.where(is_link, np.count_nonzero(~is_link) + np.cumsum(is_link), np.cumsum(~is_link)) - 1
    shades = scrambled(np.append(colours[~is_link], colours[is_link]))
    partition = partitions.refined(number.astype(np.int32)[edges], shades, int(is_link.sum()))
    generators: list[np.ndarray] = []
    # Small cells give plain swaps. Large ones avoid the special positions that refinement cannot tell
    # apart, such as four points on a line.
    for choose in (np.min, np.max):
        search = _Search(partition, keep, choose)
        search.run()
        generators += search.generators
        if not search.gave_up:
            break
        partitions.undo(partition, search.path[0].splits)
    return Automorphisms(generators, search.gave_up)


def random_automorphisms(partition: partitions.Partition, keep: int) -> list[np.ndarray]:
    """For a graph in which each path takes seconds: random members alone, perhaps fewer than were sought."""
    search = _Search(partition, keep, np.max)
    search.waste_left *= _PATIENCE
    search.add_random_members()
    return [g.astype(np.int32) for g in search.generators]


@dataclass(frozen=True)
class _Step:
    splits: int  # that stood before it
    cell: int
    length: int  # of that cell
    vertex: int
    made: np.ndarray  # its own splits


class _Search:
    """``choose`` picks a length from those of the cells in which a path could go on."""

    def __init__(self, partition: partitions.Partition, keep: int, choose: Callable[..., int]) -> None:
        self.p, self.keep = partition, keep
        self.generators: list[np.ndarray] = []
        self.gave_up = False
        self.first_cells = partition.cell[:keep].copy()
        self.path: list[_Step] = []
        settled = np.zeros(keep, np.int64)  # by vertex: the steps of the path before it stood alone
        began = self._ticks
        while (unsettled := (lengths := partition.length[partition.cell[:keep]]) > 1).any():
            settled += unsettled
            length = int(choose(lengths[unsettled]))
            self._extend_path(int(partition.cell[:keep][lengths == length].min()), length)
        # Of vertices that settle together, the path's own is the earliest. Exchanging two of those gives order 2.
        self.lateness = 2 * settled - np.isin(np.arange(keep), [step.vertex for step in self.path])
        self.leaf, self.shape = partition.place[:keep].copy(), partitions.shape(partition)
        self.path_ticks = self._ticks - began
        self.waste_left = options.wasted_paths * self.path_ticks + options.wasted_ticks
        self.orbit = np.arange(keep)

    @property
    def _ticks(self) -> int:
        return int(self.p.counters[TICKS])

    def _extend_path(self, cell: int, length: int) -> None:
        splits, vertex = int(self.p.counters[SPLITS]), int(self.p.order[cell])
        self._refine(vertex, ANY_SPLITS)
        self.path.append(
            _Step(splits, cell, length, vertex, self.p.splits[splits : self.p.counters[SPLITS]].copy())
        )

    def _refine(self, vertex: int, expected: np.ndarray) -> bool:
        self.p.counters[TICKS] += _TICKS_A_STEP
        return partitions.refine(self.p, vertex, expected)

    def run(self) -> None:
        if len(self.path) <= options.exact_path:
            for depth in reversed(range(len(self.path))):
                self._move_vertex(depth, self.keep)
            return
        for depth in self._telling_steps():
            self._move_vertex(depth, _SWAPS_A_STEP)
        self.add_random_members()

    def add_random_members(self) -> None:
        rng = np.random.default_rng(0)
        for _ in range(_RANDOM_MEMBERS if self.path else 0):
            partitions.undo(self.p, self.path[0].splits)
            self._follow(0, rng.permutation(self._members(self.path[0])), lambda _, all: rng.permutation(all))

    def _telling_steps(self) -> list[int]:
        """From the last up. Of steps that use up one cell, only the last two; and of like steps, one."""
        by_kind: dict[tuple[int, ...], int] = {}
        run, following = 0, self.path[-1]
        for depth, step in reversed(list(enumerate(self.path))):
            run = run + 1 if 0 < step.length - following.length <= 2 else 0  # a signed row is two vertices
            following = step
            if run < 2:
                by_kind.setdefault((self.first_cells[step.vertex], step.length, len(step.made)), depth)
        depths = list(by_kind.values())
        return depths[:: 1 + len(depths) // _MOST_STEPS]

    def _move_vertex(self, depth: int, most: int) -> None:
        """Find up to so many generators that fix the earlier steps' vertices, and widen this one's orbit."""
        step, wanted = self.path[depth], len(self.generators) + most
        # After the step, the vertices that are most like its own lie in the smallest cells.
        partitions.undo(self.p, step.splits + len(step.made))
        lengths = self.p.length[self.p.cell[: self.keep]]
        partitions.undo(self.p, step.splits)
        others, decided = self._members(step), [step.vertex]
        others = others[np.lexsort((self.lateness[others], lengths[others]))]
        while len(self.generators) < wanted and not self.gave_up:
            if not len(others := others[~np.isin(self.orbit[others], self.orbit[decided])]):
                return
            if not self._follow(depth, others[:1], self._near_the_path):
                decided.append(others[0])
            elif len(self.generators) == wanted - 1:
                others = others[np.lexsort((self.lateness[others], -lengths[others]))]

    def _follow(self, depth: int, vertices: np.ndarray, ordered: Callable[..., np.ndarray]) -> bool:
        """Keep an automorphism that takes this step's vertex to one of these, if there is one."""
        began = self._ticks
        stack: list[Iterator[int]] = [map(int, vertices)]
        while stack and not self.gave_up:
            at = depth + len(stack) - 1
            if (vertex := next(stack[-1], None)) is None:
                stack.pop()
                continue
            partitions.undo(self.p, self.path[at].splits)
            if not self._refine(vertex, self.path[at].made):
                pass
            elif at + 1 < len(self.path):
                stack.append(map(int, ordered(self.path[at + 1], self._members(self.path[at + 1]))))
            elif partitions.shape(self.p) == self.shape:
                self._keep(self.p.order[self.leaf])
                return True
            self.gave_up = self._ticks - began > self.path_ticks + self.waste_left
        self.waste_left -= self._ticks - began
        return False

    def _members(self, step: _Step) -> np.ndarray:
        return self.p.order[step.cell : step.cell + step.length].copy()

    def _near_the_path(self, step: _Step, members: np.ndarray) -> np.ndarray:
        """The path's own vertex first, and then those that it had settled early. So little is moved."""
        return members[np.lexsort((self.lateness[members], members != step.vertex))]

    def _keep(self, generator: np.ndarray) -> None:
        points = np.arange(self.keep)
        self.orbit = components(self.keep, np.append(points, points), np.append(self.orbit, generator))
        self.generators.append(generator)


def warm_up() -> None:
    automorphisms_of(np.array([[0, 1]]), np.zeros(2, np.int64), 2, np.zeros(2, bool))
