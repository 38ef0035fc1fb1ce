"""The assignments about which a model leaves no choice.

A model's group permutes them freely: the values that no solution takes, or a diagonal that is pinned to 0.
Such maps leave every solution as it is, so they do not count as symmetries of one.
"""

from collections.abc import Sequence

import numpy as np

from streamline.symmetry.group import Permutation, orbit_labels
from streamline.symmetry.microstructure import Sides

_ROUNDS = 10  # of propagation. Each is a pass over the model, and a longer chain of reasons is rare


def settled_assignments(sides: Sides, generators: Sequence[Permutation], assignments: int) -> np.ndarray:
    """A mask of those that propagation rules out, and of the variables that a constraint pins by itself.

    A variable that only a chain of reasons fixes stays open, or a puzzle with one answer would have no symmetry.
    The solution symmetries ``generators`` map the mask onto itself.
    """
    first = np.array(sides.tables.first)
    owner = np.repeat(np.arange(len(first) - 1), np.diff(first))
    live = _narrowed(sides, owner, np.ones(len(owner), bool))
    pinned = _only_value(owner, live)
    for _ in range(_ROUNDS):
        before, live = live, _narrowed(sides, owner, live)
        if np.array_equal(before, live):
            break
    orbits = orbit_labels(generators, assignments)
    return np.isin(orbits, orbits[(pinned | ~live)[:assignments]])


def _only_value(owner: np.ndarray, live: np.ndarray) -> np.ndarray:
    return live & (np.bincount(owner, live) == 1)[owner]


def _narrowed(sides: Sides, owner: np.ndarray, live: np.ndarray) -> np.ndarray:
    """One round of propagation: the assignments that are still possible."""
    made, left, forced = _only_value(owner, live), live.copy(), np.zeros_like(live)

    def forbid(rows: np.ndarray) -> None:
        unmade = ~made[rows]
        left[rows[unmade & (unmade.sum(axis=1) == 1)[:, None]]] = False

    for rows in sides.tables.nogoods:
        forbid(rows)
    left[_unsupported(sides.tables.nogoods, owner, live)] = False

    room = sides.bound.copy()  # what each side has to spare when every open cell is at its lowest
    for rows, weights, cells in sides.cells:
        counts = np.where(weights > 0, made[cells].all(axis=1), live[cells].all(axis=1))
        np.subtract.at(room, rows[counts], weights[counts])
    for rows, weights, cells in sides.cells:
        forbid(cells[weights > np.maximum(room[rows], 0)])
        forced[cells[(-weights > np.maximum(room[rows], 0)) & live[cells].all(axis=1)]] = True
    return left & (forced | (np.bincount(owner, forced) == 0)[owner])


def _unsupported(nogoods: list[np.ndarray], owner: np.ndarray, live: np.ndarray) -> np.ndarray:
    """The assignments that conflict with every live value of some variable."""
    pairs = np.concatenate([np.zeros((0, 2), np.int64), *(rows for rows in nogoods if rows.shape[1] == 2)])
    pairs = pairs[live[pairs].all(axis=1)]
    one, other = np.divmod(np.unique([pairs @ [len(live), 1], pairs @ [1, len(live)]]), len(live))
    keys, conflicts = np.unique(one * len(live) + owner[other], return_counts=True)
    assignment, variable = np.divmod(keys, len(live))
    return assignment[conflicts == np.bincount(owner, live)[variable]]
