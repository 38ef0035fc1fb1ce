"""The internal symmetries of a square, found without a search.

The detector in ``streamline.learning`` says for which maps on the values the entries move by whole rows and
columns. That covers every rotation, reflection and rearrangement of rows and columns, 2(n!)² maps in all, in
time proportional to n². This file gives it the maps on the values, and names what it finds.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from constructions.magic.moves import TURNS, Move, parse, spelled
from streamline.learning.detection import grid_maps, places_of

# Dudeney, "Amusements in Mathematics": cells with the same letter hold complementary numbers.
# docs/guides/magic.md gives the sources of the numerals.
DUDENEY_TYPES = {
    "I": "abcd efgh cdab ghef",
    "II": "abcd badc efgh fehg",
    "III": "abcd efgh hgfe dcba",
    "IV": "aabb ccdd eeff gghh",
    "V": "abab cdcd efef ghgh",
    "VI": "abba cddc effe ghhg",
    "VII": "abba ccdd eeff ghhg",
    "VIII": "abab cddc effe ghgh",
    "IX": "aabb cddc effe gghh",
    "X": "abba cdcd efef ghhg",
    "XI": "aabb cdef gghh dcfe",
    "XII": "abab cdcd efgh ghef",
}

# How hard each word is to picture, where a turn counts 1. The cheapest name of a map is shown.
_COSTS = {"shift": 2, "rows": 4, "columns": 4}


def offsets(rows: list[list[int]]) -> tuple[np.ndarray, int]:
    """The entries counted up from the least, cell by cell, and the size of their range."""
    low, high = min(map(min, rows)), max(map(max, rows))
    exact = np.int64 if max(-low, high) < 2**61 else object
    return np.array(rows, exact).ravel() - low, high - low + 1


def internal_symmetries(rows: list[list[int]]) -> list[Move]:
    """The symmetries that a square contains, each with a ``name`` and its meaning in ``words``.

    Their compositions, which the square contains too, are left out.
    """
    n = len(rows)
    values, span = offsets(rows)
    if n == 1:
        return []
    distinct, ranks = np.unique(values, return_inverse=True)
    if len(distinct) < n * n:  # the values no longer say where an entry goes
        turns = [turn for turn in TURNS if turn != "identity"]
        names = [*turns, "invert", *(f"invert∘{turn}" for turn in turns)]
        return [move for move in (parse(name, n) for name in names) if move.holds(values, span)]
    if span == n * n:
        first: dict[str, str] = {}  # a larger k in add(k) or cycle(k) gives a power of the first
        for name, _ in detect(ranks[None], n):
            first.setdefault(name.split("(")[0], name)
        return [parse(name, n) for name in first.values()]
    if (distinct + distinct[::-1] == span - 1).all():
        return [parse(name, n) for name, _ in _with_value_map("invert", ranks[None], n)]
    return []


def detect(squares: np.ndarray, n: int) -> Iterator[tuple[str, np.ndarray]]:
    """Each symmetry that occurs, and which squares contain it. A square is a row of 0 to n² - 1."""
    value_maps = ["invert"] if n > 1 else []
    value_maps += [f"add({k})" for k in range(1, n * n // 2 + 1) if n * n % k == 0]
    value_maps += [f"cycle({k})" for k in range(1, n // 2 + 1) if n % k == 0]
    cell_of = places_of(squares, n * n)
    for value_map in value_maps:
        yield from _with_value_map(value_map, squares, n, cell_of)
    if n == 4 and (holds := parse("tau", n).holds(squares, n * n)).any():
        yield "tau", np.flatnonzero(holds)


def _with_value_map(
    value_map: str, squares: np.ndarray, n: int, cell_of: np.ndarray | None = None
) -> Iterator[tuple[str, np.ndarray]]:
    """The symmetries that change the values in this way, and which squares contain each."""
    cell_of = places_of(squares, n * n) if cell_of is None else cell_of
    kept, targets = grid_maps(squares, cell_of, parse(value_map, n).send(np.arange(n * n), n * n)[1])
    having: dict[bytes, list[int]] = {}
    for i, target in enumerate(targets):
        having.setdefault(target.tobytes(), []).append(i)
    for members in having.values():
        yield f"{value_map}∘{_name(targets[members[0]], n)}", kept[members]


def _name(target: np.ndarray, n: int) -> str:
    """The simplest name of a map on cells: a turn, then a shift or a rearrangement of rows and columns."""
    names = {}
    for turn, turned in TURNS.items():
        rest = turned(target)  # where the entries have yet to go once the square is turned
        if rest[0, 0] // n != rest[0, 1] // n:  # a row would have to become a column
            continue
        words = _line_moves(rest[:, 0] // n, rest[0] % n)
        if turn != "identity":
            words.append(turn)
        cost = sum(_COSTS.get(word.split("(")[0], 1) for word in words)
        names["∘".join(words)] = cost
    return min(names, key=names.__getitem__)


def _line_moves(rows: np.ndarray, columns: np.ndarray) -> list[str]:
    """The words that send each row and each column to the place given for it."""
    n = len(rows)
    if all(((to - to[0]) % n == np.arange(n)).all() for to in (rows, columns)):
        slide = [int(to[0]) if 2 * to[0] <= n else int(to[0]) - n for to in (rows, columns)]
        return [spelled("shift", slide)] if any(slide) else []
    words = []
    for kind, to in ("rows", rows), ("columns", columns):
        if (to != np.arange(n)).any():
            words.append(spelled(kind, (np.argsort(to) + 1).tolist()))
    return words


def dudeney_types(squares: np.ndarray) -> np.ndarray:
    """The type of each square of order 4, given as a row of 0 to 15, or "" if it has none of the twelve."""
    types = np.full(len(squares), "", object)
    for (name, pattern), turned in product(DUDENEY_TYPES.items(), TURNS.values()):
        letters = turned(np.array([list(row) for row in pattern.split()]))
        pairs = np.argsort(letters, axis=None).reshape(8, 2)
        types[(squares[:, pairs].sum(axis=2) == 15).all(axis=1)] = name
    return types
