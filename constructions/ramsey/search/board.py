"""What both engines work on: a graph for each colour, to which whole orbits are added and taken away.

``Storage`` owns the arrays. Inside a kernel, ``opened`` turns it into a ``Board`` of pointers.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from .bits import Width, advanced, pointer, sets
from .patterns import MAX_ORDER, ORDER, Patterns
from .quotient import EdgeOrbits

MAX_COPIES = 1024  # listed at once; a colouring with more is far from good
MASK_ORBITS = 64  # up to this many orbits, a set of them is one word

# The places in ``counters``. Work is counted in steps of a few nanoseconds, so that runs repeat exactly.
WORK, LISTED, STAMP, RANDOM = range(4)


class Storage(NamedTuple):
    """The arrays behind a ``Board``, which describes them."""

    quotient: EdgeOrbits
    patterns: Patterns
    single: np.ndarray
    rows: np.ndarray
    stack: np.ndarray
    changes: np.ndarray
    changed: np.ndarray
    first_change: np.ndarray
    chosen: np.ndarray
    counters: np.ndarray
    stamps: np.ndarray
    keys: np.ndarray
    copy_keys: np.ndarray
    copies: np.ndarray


class Board(NamedTuple):
    """Sizes, and pointers to flat arrays."""

    n: int
    orbits: int
    colours: int
    orbit: Any  # [u * n + v]
    ends: Any  # with ``starts``, as in the quotient
    starts: Any
    shapes: Any  # with ``parents`` and ``twins``, as in the patterns
    parents: Any
    twins: Any
    single: Any  # [v]: the set of v alone; [n] is empty
    rows: Any  # [colour * n + v]: the neighbours of v
    stack: Any  # sets, for the search for copies
    changes: Any  # orbit o gives vertex changed[i] the neighbours changes[i], from i = first_change[o] on
    changed: Any
    first_change: Any
    chosen: Any  # the vertices of the copy in hand
    counters: Any
    stamps: Any  # [orbit]: the last copy that used it
    keys: Any  # [orbit]: a word; a copy's key is the exclusive or of its orbits' words
    copy_keys: Any  # [copy]
    copies: Any  # [copy * copy_width]: its colour, the number of its orbits, and those orbits
    copy_width: int


def storage(quotient: EdgeOrbits, patterns: Patterns, width: Width, seed: int) -> Storage:
    """Empty graphs on the vertices of this quotient."""
    n, words, orbits = len(quotient.orbit), len(width), quotient.orbits
    changes = min(n * orbits, n * n)
    largest = int(patterns.shapes[:, ORDER].max())
    return Storage(
        quotient,
        patterns,
        single=_singletons(n, words),
        rows=np.zeros((len(patterns.shapes) * n, words), np.uint64),
        stack=np.empty((4 * MAX_ORDER + 4, words), np.uint64),
        changes=np.empty((changes, words), np.uint64),
        changed=np.empty(changes, np.int32),
        first_change=np.empty(orbits + 1, np.int32),
        chosen=np.empty(MAX_ORDER, np.int64),
        counters=np.array([0, 0, 0, seed % 2**63], np.int64),
        stamps=np.zeros(orbits, np.int64),
        keys=_keys(MASK_ORBITS if orbits <= MASK_ORBITS else n * n),
        copy_keys=np.empty(MAX_COPIES, np.uint64),
        copies=np.empty((MAX_COPIES, 2 + min(orbits, largest * (largest - 1) // 2)), np.int32),
    )


@cache
def _singletons(n: int, words: int) -> np.ndarray:
    members = np.eye(n + 1, 64 * words, dtype=bool)
    members[n] = False
    return np.packbits(members, axis=1, bitorder="little").view(np.uint64)


@cache
def _keys(count: int) -> np.ndarray:
    """Few orbits get a bit each, so that a key is the set itself. More get random words."""
    if count == MASK_ORBITS:
        return np.uint64(1) << np.arange(MASK_ORBITS, dtype=np.uint64)
    return np.random.default_rng(0).integers(2**64, size=count, dtype=np.uint64)


@register_jitable
def opened(stored: Storage, width: Width) -> Board:
    """The board, with each orbit's edges gathered into sets of neighbours."""
    quotient, patterns = stored.quotient, stored.patterns
    board = Board(
        len(quotient.orbit),
        len(quotient.starts) - 1,
        len(patterns.shapes),
        pointer(quotient.orbit),
        pointer(quotient.ends),
        pointer(quotient.starts),
        pointer(patterns.shapes),
        pointer(patterns.parents),
        pointer(patterns.twins),
        sets(stored.single, width),
        sets(stored.rows, width),
        sets(stored.stack, width),
        sets(stored.changes, width),
        pointer(stored.changed),
        pointer(stored.first_change),
        pointer(stored.chosen),
        pointer(stored.counters),
        pointer(stored.stamps),
        pointer(stored.keys),
        pointer(stored.copy_keys),
        pointer(stored.copies),
        stored.copies.shape[1],
    )
    count = 0
    for orbit in range(board.orbits):
        board.first_change[orbit] = count
        first, last = 2 * board.starts[orbit], 2 * board.starts[orbit + 1]
        for end in range(first, last):
            board.rows[board.ends[end]] |= board.single[board.ends[end ^ 1]]
        for end in range(first, last):
            vertex = board.ends[end]
            if board.rows[vertex]:
                board.changed[count], board.changes[count] = vertex, board.rows[vertex]
                board.rows[vertex] = board.single[board.n]
                count += 1
    board.first_change[board.orbits] = count
    board.counters[WORK] += 3 * board.n * board.n
    return board


@register_jitable
def toggle(board: Board, colour: int, orbit: int) -> None:
    """Add an orbit to a colour's graph, or take it away."""
    rows = advanced(board.rows, colour * board.n)
    first, last = board.first_change[orbit], board.first_change[orbit + 1]
    for change in range(first, last):
        rows[board.changed[change]] ^= board.changes[change]
    board.counters[WORK] += 4 + (last - first) // 4


@register_jitable
def below(board: Board, bound: int) -> int:
    """A random integer from 0 to ``bound`` - 1, for a bound under 2^31, by Knuth's linear generator."""
    state = np.uint64(board.counters[RANDOM]) * np.uint64(6364136223846793005) + np.uint64(
        1442695040888963407
    )
    board.counters[RANDOM] = np.int64(state)
    return np.int64(state >> np.uint64(32)) * bound >> 32  # type: ignore[return-value]
