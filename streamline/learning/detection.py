"""The internal symmetries that solutions show, found by fitting maps to them.

This is the one detector of maps that need not be symmetries of a model. It reads arrays of numbers and no
constraints, so a solution may be of any size. An internal symmetry moves places and changes values, and
either half leads to the other:

- ``laws_in`` takes each map of the indices, and fits a map of the values to the pairs that it makes.
- ``carried`` takes a map of the values. Where all values differ, that leaves the places no choice. The
  result is a symmetry if it keeps rows and columns (``grid_maps``), and a run if it forms long ``chains``.
- ``run_links`` finds the stretches of a line on which a shift adds one number to the values.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from streamline.learning import moves
from streamline.learning.backtrack import NOWHERE
from streamline.learning.instances import WORK_A_CALL, Meter, Size
from streamline.learning.laws import IndexMap, Law, Sheet
from streamline.learning.moves import Kind, Move
from streamline.run.jit import kernel

STEEPEST = 8  # of a run, in ranks
WIDEST = 1300  # domain to which a law is fitted, since the tables of its moves grow with the square
_MOST_INDEX_MAPS = 1500
_FEWEST_PAIRS = 3  # a map of the values can be fitted to almost any two
_WORK_A_FIT = 3


def places_of(rows: np.ndarray, count: int) -> np.ndarray:
    """For rows of different numbers below ``count``: by row and number, its place or ``NOWHERE``."""
    places = np.full((len(rows), count), NOWHERE)
    places[np.arange(len(rows))[:, None], rows] = np.arange(rows.shape[1])
    return places


def carried(places: np.ndarray, numbers: np.ndarray, relabelled: np.ndarray) -> np.ndarray:
    """Where the entries of the rows with these numbers have to go, if they are to become ``relabelled``."""
    return np.asarray(places[numbers[:, None], relabelled])


def grid_maps(grids: np.ndarray, places: np.ndarray, relabel: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The square grids in which a map of the values moves the entries by whole rows and columns.

    Returns their numbers, and for each the place to which every cell's entry goes.
    """
    side, kept = math.isqrt(grids.shape[1]), np.arange(len(grids))
    for rows in (2, side):  # nearly every grid fails on its first two rows
        targets = carried(places, kept, relabel[grids[kept, : rows * side]]).reshape(-1, rows, side)
        whole = _keeps_lines(targets, side) | _keeps_lines(targets.swapaxes(1, 2), side)
        kept, targets = kept[whole], targets[whole]
    return kept, targets


def _keeps_lines(targets: np.ndarray, side: int) -> np.ndarray:
    """Whether each grid of targets sends rows to rows and columns to columns."""
    row, column = np.divmod(targets, side)
    return np.asarray(((row == row[:, :, :1]) & (column == column[:, :1])).all(axis=(1, 2)))


def chains(onward: np.ndarray, shortest: int) -> list[list[int]]:
    """The paths of at least so many places that a partial one-to-one map of the places makes."""
    following = onward.tolist()
    paths = []
    for first in np.setdiff1d(np.flatnonzero(onward != NOWHERE), onward).tolist():
        path = [first]
        while following[path[-1]] != NOWHERE:
            path.append(following[path[-1]])
        if len(path) >= shortest:
            paths.append(path)
    return paths


def run_links(rows: np.ndarray, joined: np.ndarray, slope: int | None = None) -> np.ndarray:
    """Cut rows of numbers into runs. Returns, for each pair of neighbours, whether one run holds both.

    Only pairs that are ``joined`` can. Three numbers in even steps are a run, and two are if they differ by
    ``slope``. No number is in two runs.
    """
    steps = np.diff(rows, axis=1)
    gentle = joined & (np.abs(steps) <= STEEPEST)
    repeats = gentle[:, 1:] & gentle[:, :-1] & (steps[:, 1:] == steps[:, :-1])
    links = np.zeros_like(gentle)
    links[:, 1:] = repeats
    links[:, :-1] |= repeats
    links[:, 1:] &= repeats | ~links[:, :-1]
    if slope is None:
        return links
    pairs = gentle & (np.abs(steps) == slope)
    pairs[:, 1:] &= ~links[:, :-1]
    pairs[:, :-1] &= ~links[:, 1:]
    pairs[:, 1:] &= ~pairs[:, :-1]
    return np.asarray(links | pairs)


def index_maps(sheets: Sequence[Sheet], size: Size, elementary: bool = False) -> list[IndexMap]:
    """The maps of the sheets' indices to which laws are fitted, the simplest first."""
    shape = sheets[0].numbers.shape
    maps = [IndexMap(each) for each in moves.index_moves(shape, size, elementary)[:_MOST_INDEX_MAPS]]
    if len(shape) == 2:
        turns = [(moves.STAY, moves.STAY), (moves.STAY, moves.REVERSE), (moves.REVERSE, moves.REVERSE)]
        maps += [IndexMap(each, transposed=True) for each in turns]
        steps = [Move(Kind.ADD, 1, labels) for labels in moves.ADDING[:3]]
        maps += [IndexMap((step, moves.STAY), inner=True) for step in steps]
    return [each for each in maps if each.fits(sheets, size, {})]


def laws_in(
    sheets: Sequence[Sheet], size: Size, solutions: np.ndarray, meter: Meter, elementary: bool = False
) -> dict[Law, np.ndarray]:
    """The laws that hold in some of the solutions, the simplest first, each with the numbers of those.

    Solutions are rows of ranks. Where several maps of the values fit, the simplest is taken.
    """
    held: dict[Law, np.ndarray] = {}
    if not sheets or max(sheet.width for sheet in sheets) > WIDEST:
        return held
    for index in index_maps(sheets, size, elementary):
        parts = index.pairs(sheets, size, {})
        meter.count(WORK_A_CALL * len(parts) + _WORK_A_FIT * len(solutions))
        if min(pairs.shape[1] for pairs in parts) < _FEWEST_PAIRS:
            continue
        widths = index.widths(sheets)
        numbers, fitted = np.arange(len(solutions)), np.zeros((len(solutions), 0), np.int64)
        for pairs, width in zip(parts, widths, strict=True):
            tables = moves.value_moves(width)[1]
            first = first_fits(solutions, numbers, np.ascontiguousarray(pairs), tables, *_by_pair(width))
            numbers, fitted = numbers[first != NOWHERE], np.column_stack([fitted, first])[first != NOWHERE]
        for row in sorted(set(map(tuple, fitted.tolist()))):
            values = tuple(moves.value_moves(width)[0][each] for each, width in zip(row, widths, strict=True))
            if law := _law(index, values):
                holding = numbers[(fitted == row).all(axis=1)]
                # An exception is worth stating only where the law fails without it.
                whole = held.get(Law(index._replace(inner=False), law.values), numbers[:0])
                if len(holding := np.setdiff1d(holding, whole, assume_unique=True)):
                    held[law] = holding
    return held


def _law(index: IndexMap, values: tuple[Move, ...]) -> Law | None:
    """The law with these maps, unless it is of a kind that only chance gives.

    Its parts have to move in one way, where to stay is to add 0 or multiply by 1. And a period may only
    cycle the values, since it leaves so few pairs that some multiplier would often fit them.
    """
    forms = {move._replace(constant=int(move.kind is Kind.TIMES)) for move in values} - {moves.STAY}
    if len(forms) > 1:
        return None
    (form,) = forms if forms - {moves.REVERSE} else {moves.STAY}
    is_periodic = any(move.labels.parts != 1 and move.kind is not Kind.TIMES for move in index.moves)
    if is_periodic and form not in (moves.STAY, Move(Kind.ADD)):
        return None
    return Law(index, tuple(form if move == moves.STAY else move for move in values))


def warm_up() -> None:
    """Compile the fitting."""
    rows, pairs = np.zeros((1, 2), np.int64), np.array([[0, 0], [1, 1]])
    first_fits(rows, np.arange(1), pairs, moves.value_moves(2)[1], *_by_pair(2))


@lru_cache(16)
def _by_pair(width: int) -> tuple[np.ndarray, np.ndarray]:
    """The moves of a domain that send u to v are ``listed[first[u * width + v]:]``, up to the next pair's."""
    tables = moves.value_moves(width)[1]
    numbers, ranks = np.nonzero(tables != NOWHERE)
    keys = ranks * width + tables[numbers, ranks]
    order = np.argsort(keys, kind="stable")
    return np.searchsorted(keys[order], np.arange(width * width + 1)), numbers[order]


@kernel(steps=lambda solutions, numbers, pairs, *_: len(numbers) * (20 + pairs.shape[1]))
def first_fits(
    solutions: np.ndarray,
    numbers: np.ndarray,
    pairs: np.ndarray,
    tables: np.ndarray,
    first: np.ndarray,
    listed: np.ndarray,
) -> np.ndarray:
    """For each of these solutions, the first table that maps each pair's one rank to its other, or none."""
    fits = np.full(len(numbers), NOWHERE)
    for place in range(len(numbers)):
        ranks = solutions[numbers[place]]
        key = ranks[pairs[0, 0]] * tables.shape[1] + ranks[pairs[1, 0]]
        for candidate in range(first[key], first[key + 1]):
            pair = 1
            while (
                pair < pairs.shape[1]
                and tables[listed[candidate], ranks[pairs[0, pair]]] == ranks[pairs[1, pair]]
            ):
                pair += 1
            if pair == pairs.shape[1]:
                fits[place] = listed[candidate]
                break
    return fits
