"""Every way to decide some literals of a flat problem, given others. A classification is made of such lists."""

from typing import NamedTuple

import numpy as np

from streamline.engines.flat import Flat, of_clauses, wide
from streamline.engines.propagation import (
    TICKS,
    TICKS_A_SECOND,
    TOP,
    State,
    assign,
    begin,
    decision,
    indexed,
    prepared,
    propagate,
    undo,
)
from streamline.run.jit import kernel

_MOST_CELLS = 20_000_000  # of one list, which bounds its memory


class Listing(NamedTuple):
    """``rows`` of truth values. A list that was cut short has a ``rest``: the true literals of each case left."""

    rows: np.ndarray
    rest: list[np.ndarray]


class Lister:
    """Holds one state of the problem at a time. Only ``wanted`` literals, and their negations, tell cases apart.

    The wanted literals of a solution must determine all others.
    """

    def __init__(self, flat: Flat, wanted: np.ndarray) -> None:
        self._flat, self._state = indexed(flat), prepared(flat)
        self._is_wanted = np.isin(np.arange(flat.variables), wanted >> 1)
        self._marks = np.zeros(flat.variables, np.int64)
        self._root = _start(self._flat, self._state)

    def assume(self, literals: np.ndarray) -> np.ndarray | None:
        """Go to the state of these true literals. It gives 1, -1 or 0 by literal, or None on a conflict."""
        if self._root >= 0 and _assume(self._flat, self._state, self._root, literals.astype(np.int64)):
            return self._state.value.copy()
        return None

    def extensions(self, part: np.ndarray, seconds: float, most: int, *, whole: bool = False) -> Listing:
        """The values of the literals ``part`` that meet no conflict in this state, which stays as it is.

        With ``whole``, the part is all that is wanted and open, and each row is a solution.
        ``seconds`` is counted work, so the same call gives the same list.
        """
        rows = np.empty((max(2, min(most, _MOST_CELLS // (len(part) + 1))), len(part)), np.bool_)
        path, ticks = np.empty(len(self._marks), np.int64), int(seconds * TICKS_A_SECOND)
        found, depth, length = _extend(
            self._flat,
            self._state,
            part.astype(np.int64),
            self._is_wanted,
            whole,
            ticks,
            rows,
            path,
            self._marks,
        )
        rest = [np.append(path[:mark], path[mark] ^ 1) for mark in self._marks[:depth]]
        if length:
            rest.append(path[:length])
        return Listing(rows[:found], rest[::-1])


@kernel
def _start(flat: Flat, s: State) -> int:
    """The length of the trail once all that the constraints force is assigned, or -1 on a conflict."""
    return s.counters[TOP] if begin(flat, s, wide(0)) and propagate(flat, s) else -1


@kernel
def _assume(flat: Flat, s: State, root: int, literals: np.ndarray) -> bool:
    undo(flat, s, root)
    for literal in literals:
        if s.value[literal] < 0:
            return False
        assign(s, literal)
    return propagate(flat, s)


@kernel(inner=True)
def _next_literal(flat: Flat, s: State, part: np.ndarray, is_wanted: np.ndarray, whole: bool) -> int:
    """The literal to decide, or -1 if a row is complete. No other is decided while one of the part is open."""
    best = decision(flat, s) if whole else -1
    if whole and (best < 0 or is_wanted[best >> 1]):
        return best
    for literal in part:
        if s.value[literal] == 0:
            return literal
    return best


@kernel
def _extend(
    flat: Flat,
    s: State,
    part: np.ndarray,
    is_wanted: np.ndarray,
    whole: bool,
    ticks: int,
    rows: np.ndarray,
    path: np.ndarray,
    marks: np.ndarray,
) -> tuple[int, int, int]:
    """The number of rows; and the depth and the trail's length where the search stopped, or 0 at its end.

    ``path`` is then the trail, and ``marks`` says where each decision whose other half is left stands on it.
    """
    start, found, depth = s.counters[TOP], 0, 0
    s.counters[TICKS] = 0
    while True:
        sound = propagate(flat, s)
        literal = _next_literal(flat, s, part, is_wanted, whole) if sound else -1
        if literal >= 0:
            marks[depth] = s.counters[TOP]
            depth += 1
            assign(s, literal)
            if is_wanted[literal >> 1] and s.counters[TICKS] > ticks:
                break
            continue
        if sound:
            for place in range(len(part)):
                rows[found, place] = s.value[part[place]] > 0
            found += 1
            while depth and not is_wanted[s.trail[marks[depth - 1]] >> 1]:
                depth -= 1
        if depth == 0:
            undo(flat, s, start)
            return found, 0, 0
        depth -= 1
        literal = s.trail[marks[depth]] ^ 1
        undo(flat, s, marks[depth])
        assign(s, literal)
        if found == len(rows):
            break
    length = s.counters[TOP]
    for place in range(length):
        path[place] = s.trail[place]
    undo(flat, s, start)
    return found, depth, length


def warm_up() -> None:
    lister = Lister(of_clauses(2, [np.array([[1, 2]])]), np.array([2, 4]))
    lister.assume(np.array([2]))
    lister.extensions(np.array([4]), 0, 2)
