"""Propagation and backtracking, compiled. It starts in microseconds, so it decides most quotients.

It learns no clauses. ``propagation.py`` has its steps.
"""

import numpy as np

from streamline.engines.answers import REFUTED, UNDECIDED, Reply, Request, feasible
from streamline.engines.flat import Flat
from streamline.engines.propagation import (
    CULPRIT,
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

_OPEN, _REFUTED, _SOLVED = 0, 1, 2


def backtrack(flat: Flat, request: Request) -> Reply:
    """The engine. Where it climbs, it stops at the first solution and leaves the next to another try."""
    search = prepared(flat)
    ticks = int(min(request.effort * TICKS_A_SECOND, 2**62))
    outcome = _search(indexed(flat), search, ticks, request.seed)
    if outcome == _SOLVED:
        return feasible(flat, search.value[::2] > 0)
    return REFUTED if outcome == _REFUTED else UNDECIDED


def forced(flat: Flat) -> np.ndarray | None:
    """By variable, what propagation alone gives: 1, -1, or 0 for nothing. None if it meets a conflict."""
    search = prepared(flat)
    return None if _search(indexed(flat), search, -1, 0) == _REFUTED else search.value[::2]


@kernel
def _search(flat: Flat, s: State, ticks: int, seed: int) -> int:
    """With negative ``ticks`` it makes no decision."""
    if not begin(flat, s, seed):
        return _REFUTED
    marks, depth = np.zeros(len(s.trail), np.int64), 0  # where each decision stands on the trail
    while True:
        if propagate(flat, s):
            if s.counters[TICKS] > ticks:
                return _OPEN
            literal = decision(flat, s)
            if literal < 0:
                return _SOLVED
            marks[depth] = s.counters[TOP]
            depth += 1
        elif depth == 0:
            return _REFUTED
        else:
            if s.counters[CULPRIT] >= 0:
                s.blame[s.counters[CULPRIT]] += 0.5
            depth -= 1
            literal = s.trail[marks[depth]] ^ 1
            undo(flat, s, marks[depth])
        assign(s, literal)
