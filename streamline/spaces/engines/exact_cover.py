"""Orbits that cover each row exactly once, by Knuth's Algorithm X on sets of bits."""

from __future__ import annotations

from typing import Any

import numpy as np

from streamline.run.jit import kernel
from streamline.spaces.machine import lowest, ones
from streamline.spaces.quotient.incidence import Matrix


def exact_cover(matrix: Matrix, work: float, seed: int) -> tuple[np.ndarray | None, bool]:
    """The columns of a solution if one is found in about ``work`` nanoseconds, and whether the search was whole."""
    count, columns = len(matrix.start) - 1, matrix.columns
    bit_of = np.random.default_rng(seed).permutation(count)
    is_usable = np.ones(count, bool)
    is_usable[columns[matrix.entries > 1]] = False
    bits, rows = bit_of[columns[is_usable[columns]]], matrix.rows[is_usable[columns]]
    in_row = np.zeros((matrix.height, 1 + count // 64), np.int64)
    np.bitwise_or.at(in_row, (rows, bits >> 6), 1 << (bits & 63))
    alive = np.empty((matrix.height + 1, in_row.shape[1]), np.int64)
    alive[0] = -1
    is_open, (branching, chosen) = np.ones(matrix.height, bool), np.empty((2, matrix.height + 1), np.int64)
    size, is_whole = _search(matrix, np.argsort(bit_of), in_row, alive, is_open, branching, chosen, int(work))
    return (chosen[:size] if size else None), is_whole


@kernel(in_place=True)
def _search(
    matrix: Matrix,
    column_of: np.ndarray,
    in_row: np.ndarray,
    alive: np.ndarray,
    is_open: np.ndarray,
    branching: np.ndarray,
    chosen: np.ndarray,
    work: int,
) -> tuple[int, bool]:
    """At each depth: the columns that are ``alive``, the row that is ``branching``, and the column ``chosen``."""
    depth, is_new, words = 0, True, in_row.shape[1]
    while depth >= 0 and work > 0:
        if is_new:
            branching[depth], looked_at = _scarcest(in_row, alive[depth], is_open)
            work -= 30 + matrix.height // 2 + looked_at * (3 + words // 6)
            if branching[depth] < 0:
                return depth, False
        else:
            for place in range(matrix.start[chosen[depth]], matrix.start[chosen[depth] + 1]):
                is_open[matrix.rows[place]] = True
        word = 0
        while word < words and alive[depth, word] & in_row[branching[depth], word] == 0:
            word += 1
        is_new = word < words
        if not is_new:
            depth -= 1
            continue
        bit = lowest(alive[depth, word] & in_row[branching[depth], word])
        alive[depth, word] ^= 1 << bit
        chosen[depth] = column_of[64 * word + bit]
        for word in range(words):
            alive[depth + 1, word] = alive[depth, word]
        for place in range(matrix.start[chosen[depth]], matrix.start[chosen[depth] + 1]):
            is_open[matrix.rows[place]] = False
            _remove(alive[depth + 1], in_row[matrix.rows[place]])
            work -= 3 + words // 6
        depth += 1
    return 0, depth < 0


@kernel(inner=True)
def _scarcest(in_row: np.ndarray, alive: np.ndarray, is_open: np.ndarray) -> Any:
    """The open row with the fewest columns left, or -1; and the number of rows that were counted."""
    best, fewest, looked_at = -1, 1 << 62, 0
    for row in range(len(in_row)):
        if is_open[row] and fewest > 1:
            left = 0
            for word in range(len(alive)):
                left += ones(alive[word] & in_row[row, word])
            looked_at += 1
            if left < fewest:
                best, fewest = row, left
    return best, looked_at


@kernel(inner=True)
def _remove(alive: np.ndarray, columns: np.ndarray) -> None:
    for word in range(len(alive)):
        alive[word] &= ~columns[word]
