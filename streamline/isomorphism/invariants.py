"""Colours for the members of a design that no isomorphism can change.

Refinement learns nothing from a Steiner system until three points are fixed, so bliss would try every triple. The
configurations of four members tell most members apart at once, as the Pasch configurations of a triple system do.
"""

import numpy as np

from streamline.run.jit import kernel
from streamline.spaces.machine import lowest, ones
from streamline.symmetry.hashing import mix

_FEWEST, _MOST = 24, 2000  # members. bliss is quick on fewer, and the table of more is large
_MOST_STEPS = 10**7  # about 10 ms, past which the invariant takes longer than it saves


def member_colours(pieces: np.ndarray) -> np.ndarray:
    """A rank from 0 for each row of points."""
    if not _FEWEST <= len(pieces) <= _MOST or pieces.shape[1] < 3:
        return np.zeros(len(pieces), np.int64)
    incidence = np.zeros((len(pieces), pieces.max() + 2), np.float32)  # a -1 lands in the last column
    np.put_along_axis(incidence, pieces, 1, axis=1)
    common = incidence[:, :-1] @ incidence[:, :-1].T
    np.fill_diagonal(common, -1)
    closest = np.pad(common == common.max(), [(0, 0), (0, -len(pieces) % 64)])
    degree = int(closest.sum()) // len(pieces)
    if degree**3 * closest.shape[1] // 128 > _MOST_STEPS:  # for each edge, a row for each common neighbour
        return np.zeros(len(pieces), np.int64)
    neighbours = np.packbits(closest, axis=1, bitorder="little").view("<i8")
    return np.unique(_cliques_of_four(neighbours), return_inverse=True)[1]


@kernel
def _cliques_of_four(neighbours: np.ndarray) -> np.ndarray:
    """For each vertex of a graph in rows of bits: a hash of how many cliques of four lie on each of its edges."""
    count, words = neighbours.shape
    hashes, both = np.zeros(count, np.uint64), np.zeros(words, np.int64)
    for a in range(count):
        for b in range(a):
            if neighbours[a, b >> 6] >> (b & 63) & 1:
                for word in range(words):
                    both[word] = neighbours[a, word] & neighbours[b, word]
                cliques = 0
                for word in range(words):
                    left = both[word]
                    while left:
                        c = 64 * word + lowest(left)
                        left &= left - 1
                        for other in range(words):
                            cliques += ones(both[other] & neighbours[c, other])
                hashes[a] += mix(cliques, cliques)
                hashes[b] += mix(cliques, cliques)
    return hashes


def warm_up() -> None:
    member_colours(np.arange(_FEWEST)[:, None] + np.arange(3))
