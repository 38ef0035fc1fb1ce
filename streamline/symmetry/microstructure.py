"""A model as a graph whose automorphisms are solution symmetries, and a quick test of one permutation.

The microstructure complement has a vertex for each assignment and a hyperedge for each forbidden set of
them. Listing those sets is hopeless for a long sum or an all-different, so such constraints are drawn as
small circuits instead. The first vertices are the assignments.

Equal things are told by 64-bit hashes, so that each is drawn once however often the model states it.
"""

from functools import cached_property
from itertools import groupby

import numpy as np

from streamline.errors import InputError
from streamline.model.tables import GOAL, UNBOUNDED, Cells, Tables
from streamline.symmetry.hashing import scrambled

MAX_EDGES = 20_000_000  # igraph then takes about 3 GB
_FEW = 200  # nogoods of each block, for a first test of a permutation
_MANY_BLOCKS = 1000  # of nogoods; past this, a pass for each costs more than joining those of one width

_ASSIGNMENT, _SLACK, _NOGOOD, _CELL, _SET, _WEIGHT, _SIDE = range(7)  # the kinds of vertex


class Sides:
    """Each row as one or two *sides*, which say that a weighted count of cells is at most a bound.

    Row r has the sides 2r and, negated, 2r + 1. A term leaves out its commonest value, or its least where
    there is a tie. Neither depends on the order of the values, so a map that inverts them shows.
    """

    def __init__(self, tables: Tables) -> None:
        self.tables, self.nogoods = tables, tables.nogoods
        if len(self.nogoods) > _MANY_BLOCKS:
            runs = groupby(self.nogoods, key=lambda rows: rows.shape[1])
            self.nogoods = [np.concatenate(list(run)) for _, run in runs]
        self.bound = np.column_stack([tables.high, np.negative(tables.low)]).ravel()
        self.used = self.bound < UNBOUNDED
        self.used[2 * GOAL] = True
        self.cells: list[Cells] = []
        for sign in (1, -1):
            for cells in tables.cells:
                self._add(cells, sign)
            for alike in tables.terms:
                values, counts = np.unique(alike.table, return_counts=True)
                tie = np.count_nonzero(counts == counts.max()) > 1
                rising = sign * alike.factors > 0
                for chosen, least in ((rising, values[0]), (~rising, values[-1])):
                    base = least if tie else values[counts.argmax()]
                    part = alike.only(chosen & self.used[2 * alike.rows + (sign < 0)])
                    self._add(part.cells(base), sign)
                    self._add(part.constants(base), sign)

    def is_symmetry(self, g: np.ndarray) -> bool:
        """Whether a permutation of the assignments and slacks maps the constraints onto themselves."""
        keys = _keys(self.tables.degree)[g]
        # Most false guesses already fail on a few nogoods.
        few = [keys[:0], *(_set_hashes(rows[:_FEW], keys) for rows in self.nogoods)]
        known = np.append(self.hashes[1], np.uint64(0))
        if (known[np.searchsorted(known[:-1], np.concatenate(few))] != np.concatenate(few)).any():
            return False
        return all(np.array_equal(*pair) for pair in zip(self.hashes, self._hashes(keys), strict=True))

    def may_keep(self, g: np.ndarray) -> bool:
        """As ``is_symmetry``, for a permutation of the assignments alone. The slacks of sums count as alike."""
        first = np.array(self.tables.first)
        places = np.arange(self.tables.degree) - np.repeat(first[:-1], np.diff(first))
        keys, slacks = _keys(self.tables.degree), len(g) + places[len(g) :]
        before, after = (self._hashes(keys[np.append(h, slacks)]) for h in (np.arange(len(g)), g))
        return all(map(np.array_equal, before, after))

    def side_hashes(self, keys: np.ndarray) -> np.ndarray:
        totals = scrambled(self.bound)
        for cells in self.cells:
            hashes = _set_hashes(cells.assignments, keys)
            np.add.at(totals, cells.rows, hashes * cells.weights.astype(np.uint64))
            # A weight's high bits reach few bits of that product, so they get a hash of their own.
            if (high := np.abs(cells.weights) >> 32).any():
                np.add.at(
                    totals, cells.rows, scrambled(hashes) * (high * np.sign(cells.weights)).astype(np.uint64)
                )
        return totals

    @cached_property
    def hashes(self) -> list[np.ndarray]:
        """Those of the sides and those of the nogoods, which tell one model from another."""
        return self._hashes(_keys(self.tables.degree))

    def _hashes(self, keys: np.ndarray) -> list[np.ndarray]:
        nogoods = [keys[:0], *(_set_hashes(rows, keys) for rows in self.nogoods)]
        return [_distinct(self.side_hashes(keys)[self.used]), _distinct(np.concatenate(nogoods))]

    def _add(self, cells: Cells, sign: int) -> None:
        sides = 2 * cells.rows + (sign < 0)
        kept = self.used[sides]
        if cells.assignments.shape[1] == 0:
            np.subtract.at(self.bound, sides[kept], sign * cells.weights[kept])
        elif kept.any():
            self.cells.append(Cells(sides[kept], sign * cells.weights[kept], cells.assignments[kept]))


class Microstructure:
    """``count`` vertices with ``colours``, and ``edges``. The mask ``sets`` marks the nogoods and cells.

    The argument ``nogoods`` stands in for the model's own.
    """

    def __init__(
        self,
        sides: Sides,
        assignments: int,
        nogoods: list[np.ndarray] | None = None,
        shades: np.ndarray | None = None,
    ) -> None:
        degree = sides.tables.degree
        self.count = self._size = 0
        self._keys = _keys(degree)
        self._colours: list[np.ndarray] = []
        self._kinds: list[int] = []
        self._edges = [np.zeros((0, 2), np.int64)]
        shades = np.zeros(degree, np.uint64) if shades is None else shades
        self._vertices(_ASSIGNMENT, shades[:assignments])
        self._vertices(_SLACK, shades[assignments:])
        self._draw_nogoods(sides.nogoods if nogoods is None else nogoods)
        if sides.cells:
            self._draw_sides(sides)
        self.colours, self.edges = np.concatenate(self._colours), np.concatenate(self._edges)
        self.sets = np.repeat(np.isin(self._kinds, [_NOGOOD, _CELL]), list(map(len, self._colours)))

    def _vertices(self, kind: int, shades: np.ndarray) -> np.ndarray:
        self._colours.append(scrambled(scrambled(shades) + np.uint64(kind)))
        self._kinds.append(kind)
        self.count += len(shades)
        return np.arange(self.count - len(shades), self.count)

    def _join(self, left: np.ndarray, right: np.ndarray) -> None:
        self._size += right.size
        if self._size > MAX_EDGES:
            raise InputError(
                f"the model's graph has more than {MAX_EDGES:,} edges, too many to search for symmetries; "
                "declare them with Model.declare"
            )
        self._edges.append(np.stack(np.broadcast_arrays(left, right), axis=-1).reshape(-1, 2))

    def _draw_sets(self, kind: int, blocks: list[np.ndarray]) -> list[np.ndarray]:
        """A vertex for each distinct row of assignments. Returns the vertex of every row."""
        hashes = np.concatenate([self._keys[:0], *(_set_hashes(rows, self._keys) for rows in blocks)])
        _, firsts, numbers = np.unique(hashes, return_index=True, return_inverse=True)
        is_first = np.zeros(len(hashes), bool)
        is_first[firsts] = True
        # In the model's own order, so that sets which share assignments lie near each other in memory.
        vertices = self._vertices(kind, np.zeros(len(firsts), np.uint64))[
            np.cumsum(is_first)[firsts][numbers] - 1
        ]
        ends = np.cumsum([len(rows) for rows in blocks])[:-1]
        drawn = np.split(vertices, ends)
        for rows, own, new in zip(blocks, drawn, np.split(is_first, ends), strict=False):
            self._join(own[new, None], rows[new])
        return drawn

    def _draw_nogoods(self, nogoods: list[np.ndarray]) -> None:
        """A nogood of two assignments is an edge."""
        longer = []
        for block in nogoods:
            rows = np.sort(block, axis=1)
            new = np.diff(rows, axis=1, prepend=-1) != 0
            widths = new.sum(axis=1)
            for width in np.unique(widths[widths > 0]).tolist():
                distinct = rows[new & (widths == width)[:, None]].reshape(-1, width)
                if width == 2:
                    self._join(distinct[:, 0], distinct[:, 1])
                else:
                    longer.append(distinct)
        self._draw_sets(_NOGOOD, longer)

    def _draw_sides(self, sides: Sides) -> None:
        """The cells of one weight in a side are a *set*. A side with one set only colours it."""
        side, weight, cell = self._weighted_cells(sides)
        if not len(side):
            return
        starts = np.flatnonzero(np.append(True, (np.diff(side) != 0) | (np.diff(weight) != 0)))
        part_side, part_weight = side[starts], weight[starts]
        hashes = np.add.reduceat(scrambled(cell), starts)
        _, firsts, part_set = np.unique(hashes, return_index=True, return_inverse=True)

        alone = np.bincount(part_side)[part_side] == 1
        shades = np.zeros(len(firsts), np.uint64)
        bounded = scrambled(scrambled(scrambled(sides.bound[part_side])) + scrambled(part_weight))
        np.add.at(shades, part_set[alone], bounded[alone])
        sets = self._vertices(_SET, shades)[part_set]
        part = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(side)))
        drawn = firsts[part_set[part]] == part
        self._join(sets[part[drawn]], cell[drawn])

        weights = self._vertices(_WEIGHT, part_weight[~alone])
        numbers, own = np.unique(part_side[~alone], return_inverse=True)
        self._join(self._vertices(_SIDE, sides.bound[numbers])[own], weights)
        self._join(weights, sets[~alone])

    def _weighted_cells(self, sides: Sides) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each distinct side, its cells' vertices with their total weights, by side and by weight."""
        kept = np.zeros(len(sides.used), bool)
        used = np.flatnonzero(sides.used)
        kept[used[np.unique(sides.side_hashes(self._keys)[used], return_index=True)[1]]] = True
        single = [each for each in sides.cells if each.assignments.shape[1] == 1]
        several = [each for each in sides.cells if each.assignments.shape[1] > 1]
        vertices = self._draw_sets(_CELL, [each.assignments for each in several])
        cell = np.concatenate([*(each.assignments[:, 0] for each in single), *vertices])
        side = np.concatenate([each.rows for each in single + several]).astype(np.int64)
        pairs, numbers = np.unique(side * self.count + cell, return_inverse=True)
        weight = np.zeros(len(pairs), np.int64)
        np.add.at(weight, numbers, np.concatenate([each.weights for each in single + several]))
        side, cell = np.divmod(pairs, self.count)
        order = np.lexsort((weight, side))
        order = order[(kept[side] & (weight != 0))[order]]
        return side[order], weight[order], cell[order]


def _keys(degree: int) -> np.ndarray:
    return scrambled(np.arange(degree))


def _set_hashes(rows: np.ndarray, keys: np.ndarray) -> np.ndarray:
    totals = np.zeros(len(rows), np.uint64)
    for column in rows.T:
        totals += keys.take(column)
    return scrambled(totals)


def _distinct(hashes: np.ndarray) -> np.ndarray:
    """Sorting is several times quicker here than ``np.unique``."""
    ordered = np.sort(hashes)
    return np.append(ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]])
