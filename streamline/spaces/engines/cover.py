"""A light set of orbits that covers every row, by local search.

The scheme is that of Gao et al., "An Efficient Local Search Heuristic with Row Weighting for the Unicost Set
Covering Problem". The set is kept lighter than the best cover, and rows that stay open grow heavier. Few rows
are open at a time, so the gains are summed afresh at each step, which is cheaper than keeping them.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from streamline.run.jit import kernel
from streamline.spaces.machine import below, random_state
from streamline.spaces.quotient.incidence import Matrix

_DENSE_FROM = 12  # a row of bytes is summed about so many times as fast as a list of columns
_STEPS_FOR_EACH_ORBIT = 30  # after which a small quotient has shown what it has
_REST = 3  # steps for which a column that has left may not return


class _System(NamedTuple):
    """The matrix by column, by row, and as ``dense[row, column]`` unless that is empty."""

    start: np.ndarray
    rows: np.ndarray
    row_start: np.ndarray
    columns: np.ndarray
    dense: np.ndarray
    lengths: np.ndarray
    shares: np.ndarray  # 1 / lengths


class _Walk(NamedTuple):
    times: np.ndarray  # by row: the chosen columns that cover it
    owners: np.ndarray  # by row: the sum of those, which names a single one
    weights: np.ndarray  # by row
    open: np.ndarray  # the rows that are not covered
    place: np.ndarray  # of each row among those
    gains: np.ndarray  # by column: the weight of the open rows in it
    losses: np.ndarray  # by chosen column: the weight of the rows that it alone covers
    moved: np.ndarray  # by column: the step at which it last came or left
    chosen: np.ndarray
    best: np.ndarray


def light_cover(matrix: Matrix, lengths: np.ndarray, start: int, work: float, seed: int) -> np.ndarray | None:
    """The best columns found in about ``work`` nanoseconds, from the first ``start``; or None if none cover."""
    height, count = matrix.height, len(lengths)
    is_dense = height * count < _DENSE_FROM * len(matrix.rows)
    dense = np.zeros((height if is_dense else 0, count), np.uint8)
    transposed = np.zeros(height + 2, np.int64), np.empty(len(matrix.rows), np.uint32)
    system = _System(matrix.start, matrix.rows.view(np.uint32), *transposed, dense, lengths, 1 / lengths)
    if not _transpose(system):
        return None
    times, owners = np.zeros((2, height), np.int64)
    weights, gains = np.ones(height, np.int64), np.diff(matrix.start).astype(np.int32)
    losses, moved, chosen, best = np.zeros((4, count), np.int64)
    walk = _Walk(
        times, owners, weights, np.arange(height), np.arange(height), gains, losses, moved, chosen, best
    )
    steps = start + count * _STEPS_FOR_EACH_ORBIT
    return walk.best[: _search(system, walk, start, steps, int(work), random_state(seed))]


@kernel(in_place=True)
def _transpose(system: _System) -> bool:
    """Fill in the matrix by row, and say whether each row has a column."""
    ends = system.row_start
    for row in system.rows:
        ends[row + 2] += 1
    for row in range(len(ends) - 2):
        if ends[row + 2] == 0:
            return False
        ends[row + 2] += ends[row + 1]
    for column in range(len(system.lengths)):
        for row in system.rows[system.start[column] : system.start[column + 1]]:
            system.columns[ends[row + 1]] = column
            ends[row + 1] += 1
            if len(system.dense):
                system.dense[row, column] = 1
    return True


@kernel(inner=True)
def _spread(system: _System, gains: np.ndarray, row: int, amount: int) -> int:
    """Add to the gain of each column that covers a row. It gives the work."""
    if len(system.dense):
        flags = system.dense[row]
        for column in range(len(gains)):
            gains[column] += np.int32(amount) if flags[column] else np.int32(0)
        return 5 + len(gains) // 24
    columns = system.columns[system.row_start[row] : system.row_start[row + 1]]
    for column in columns:
        gains[column] += amount
    return 5 + len(columns) // 2


@kernel(in_place=True)
def _search(system: _System, walk: _Walk, start: int, steps: int, budget: int, rng: np.ndarray) -> int:
    """First a greedy cover, during which the gains are kept; then the exchanges. It gives the best's size."""
    still_open, size, cost, record, best_size, work = len(walk.times), 0, 0, 1 << 62, 0, 0
    step = _REST
    while not best_size or (work < budget and step < steps):
        step += 1
        if still_open:
            column = size
            if best_size or size >= start:
                column, spent = _best_for(system, walk, still_open, step, best_size > 0, rng)
                work += spent
            closed = _add(system, walk, column, still_open)
            for place in range(still_open - closed, still_open if not best_size else 0):
                work += _spread(system, walk.gains, walk.open[place], -1)
            still_open -= closed
            walk.chosen[size], walk.moved[column] = column, step
            size, cost = size + 1, cost + system.lengths[column]
        while size and (cost >= record or not still_open):
            if not still_open and cost < record:
                record, best_size = cost, size
                for place in range(size):
                    walk.best[place] = walk.chosen[place]
            place = _cheapest(system, walk, size, step)
            column, size = walk.chosen[place], size - 1
            walk.chosen[place], walk.moved[column] = walk.chosen[size], step
            still_open = _drop(system, walk, column, still_open)
            cost -= system.lengths[column]
            work += 20 + size + 3 * (system.start[column + 1] - system.start[column])
        for place in range(still_open if best_size else 0):
            walk.weights[walk.open[place]] += 1
    return best_size


@kernel(inner=True)
def _best_for(system: _System, walk: _Walk, still_open: int, step: int, afresh: bool, rng: np.ndarray) -> Any:
    """The column that gains most for its length, among those that cover a random open row; and the work."""
    row = walk.open[below(rng, still_open)]
    columns, gains, work = system.columns[system.row_start[row] : system.row_start[row + 1]], walk.gains, 0
    if afresh:
        for column in columns:
            gains[column] = 0
        for place in range(still_open):
            work += _spread(system, gains, walk.open[place], walk.weights[walk.open[place]])
    best, top = columns[below(rng, len(columns))], 0.0
    for column in columns:
        rate = gains[column] * system.shares[column]
        if (
            rate >= top
            and walk.moved[column] < step - _REST
            and (rate > top or walk.moved[column] < walk.moved[best])
        ):
            best, top = column, rate
    return np.int64(best), work + 30 + len(columns)


@kernel(inner=True)
def _cheapest(system: _System, walk: _Walk, size: int, step: int) -> int:
    """The place of the chosen column that loses least for its length. One that has just come stays if it can."""
    best, lowest = 0, np.inf
    for place in range(size):
        column = np.uint32(walk.chosen[place])
        rate = walk.losses[column] * system.shares[column]
        if rate <= lowest:
            rate += 1e15 if rate > 0 and walk.moved[column] >= step - 1 else 0
            if rate < lowest or (rate == lowest and walk.moved[column] < walk.moved[walk.chosen[best]]):
                best, lowest = place, rate
    return best


@kernel(inner=True)
def _add(system: _System, walk: _Walk, column: int, still_open: int) -> int:
    """It gives the number of rows that close, and leaves them just past the open ones."""
    closed, walk.losses[column] = 0, 0
    for row in system.rows[system.start[column] : system.start[column + 1]]:
        if walk.times[row] == 0:
            closed += 1
            last, place = walk.open[still_open - closed], walk.place[row]
            walk.open[place], walk.place[last], walk.open[still_open - closed] = last, place, row
            walk.losses[column] += walk.weights[row]
        elif walk.times[row] == 1:
            walk.losses[walk.owners[row]] -= walk.weights[row]
        walk.times[row] += 1
        walk.owners[row] += column
    return closed


@kernel(inner=True)
def _drop(system: _System, walk: _Walk, column: int, still_open: int) -> int:
    """It gives the new number of open rows."""
    for row in system.rows[system.start[column] : system.start[column + 1]]:
        walk.times[row] -= 1
        walk.owners[row] -= column
        if walk.times[row] == 0:
            walk.open[still_open], walk.place[row] = row, still_open
            still_open += 1
        elif walk.times[row] == 1:
            walk.losses[walk.owners[row]] += walk.weights[row]
    return still_open
