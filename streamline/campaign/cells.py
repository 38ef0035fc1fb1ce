"""A cell of a table: what the user's file says of it, and what the campaign has reached there."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

_NUMBER = re.compile(r"(?:(?<![^,])-)?\d+")  # the dash of K4-e is no sign
_MOST_DIAGONAL = 4  # numbers in a size, up to which cells that touch at a corner are neighbours too
_PARTS = 1, 2, 4, 8  # into which each axis of a grid is cut, for ever smaller regions


@dataclass
class Standing:
    """What the ledger keeps of a cell."""

    ours: int | None = None
    group: str = ""
    digest: str = ""  # of the certificate's file as it was verified
    optimal: bool = False  # proved by our own search or by counting, and never taken from the table
    is_over: bool = False  # further visits are pointless, for the reason in ``remark``
    remark: str = ""
    visits: int = 0
    seconds: float = 0
    overrun: float = 0  # seconds by which the last visit outlasted its time, as a huge cell's does


@dataclass(eq=False)
class Cell:
    """``name`` is the size as it is typed, such as ``21,6,5`` or ``K4-e,K11``.

    ``sense`` is 1 if larger values are better, and -1 if smaller ones are. No value can pass the table's
    ``bound``. ``texts`` is the user's row.
    """

    name: str
    best: int | None
    bound: int | None = None
    sense: int = 1
    texts: Sequence[str] = ()
    standing: Standing = field(default_factory=Standing)
    neighbours: list[Cell] = field(default_factory=list, repr=False)

    @property
    def size(self) -> tuple[int, ...]:
        return numbers_in(self.name)

    @property
    def pattern(self) -> str:
        """The name with ``#`` for each number. Cells of one pattern lie on one grid."""
        return _NUMBER.sub("#", self.name)

    @property
    def comparison(self) -> str:
        """In the words of ``streamline bounds``."""
        ours = self.standing.ours
        if ours is None or self.best is None:
            return "no claim"
        if ours == self.best:
            return "equal"
        return "ahead" if self.sense * ours > self.sense * self.best else "behind"

    @property
    def lead(self) -> float | None:
        """How far ours is ahead, as the logarithm of a ratio, so about -0.01 for one percent behind."""
        ours = self.standing.ours
        if ours is None or self.best is None:
            return None
        difference = self.sense * (ours - self.best)
        ratio = math.log1p(abs(difference) / max(min(abs(ours), abs(self.best)), 1))
        return math.copysign(ratio, difference)

    @property
    def is_closed(self) -> bool:
        """Whether the table says that its value cannot be bettered."""
        return self.best is not None and self.best == self.bound

    @property
    def is_settled(self) -> bool:
        """Whether the campaign has nothing more to do here."""
        standing = self.standing
        return standing.optimal or standing.is_over or self.reaches_bound(standing.ours)

    @property
    def remark(self) -> str:
        """What a reader should know beside the value."""
        ours = self.standing.ours
        if self.reaches_bound(ours) and ours != self.bound:
            return f"ours passes the table's bound of {self.bound}, so the model or the table is wrong"
        if self.standing.optimal and self.comparison == "behind":
            return "ours is proved optimal, so the model or the table is wrong"
        return self.standing.remark

    def reaches_bound(self, value: int | None) -> bool:
        return value is not None and self.bound is not None and self.sense * value >= self.sense * self.bound

    def is_improved_by(self, value: int) -> bool:
        return self.standing.ours is None or self.sense * value > self.sense * self.standing.ours


def numbers_in(name: str) -> tuple[int, ...]:
    """The integers in a cell's name."""
    return tuple(map(int, _NUMBER.findall(name)))


def by_pattern(cells: Sequence[Cell]) -> dict[str, dict[tuple[int, ...], Cell]]:
    """The cells of each grid, by size."""
    grids: dict[str, dict[tuple[int, ...], Cell]] = defaultdict(dict)
    for cell in cells:
        grids[cell.pattern][cell.size] = cell
    return grids


def regions(cells: Sequence[Cell]) -> list[np.ndarray]:
    """For each of several ever finer divisions of the grids, the number of each cell's region."""
    shares = {}  # how far along each axis a cell lies
    for pattern, grid in by_pattern(cells).items():
        axes = _ranks(grid)
        for size, cell in grid.items():
            shares[cell] = pattern, [rank[value] / len(rank) for rank, value in zip(axes, size, strict=True)]
    divisions = []
    for parts in _PARTS:
        numbers: dict[object, int] = {}
        keys = (
            (pattern, *(int(each * parts) for each in along))
            for pattern, along in map(shares.__getitem__, cells)
        )
        divisions.append(np.array([numbers.setdefault(key, len(numbers)) for key in keys]))
    return divisions


def _ranks(grid: dict[tuple[int, ...], Cell]) -> list[dict[int, int]]:
    """For each axis, the place of each of its values."""
    return [{value: rank for rank, value in enumerate(sorted(set(axis)))} for axis in zip(*grid, strict=True)]


def link_neighbours(cells: Sequence[Cell]) -> None:
    """Two cells are neighbours if one is a step further in some numbers of the size, and equal in the rest.

    A step leads to the next value that the table has, so a distance may go from 4 to 6.
    """
    for grid in by_pattern(cells).values():
        axes = _ranks(grid)
        # A place as one integer. A spare rank on each axis keeps a step from wrapping round.
        strides = [math.prod(len(axis) + 1 for axis in axes[:number]) for number in range(len(axes))]
        placed = {
            sum(rank[value] * stride for rank, value, stride in zip(axes, size, strides, strict=True)): cell
            for size, cell in grid.items()
        }
        steps = strides
        if len(axes) <= _MOST_DIAGONAL:
            steps = [sum(some) for some in product(*((0, stride) for stride in strides)) if any(some)]
        for place, cell in placed.items():
            for step in steps:
                if other := placed.get(place + step):
                    cell.neighbours.append(other)
                    other.neighbours.append(cell)
