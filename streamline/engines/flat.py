"""The one form in which engines see a problem: nogoods and weighted rows over Boolean literals.

Variable v has the literal 2v and its negation 2v + 1. Variable 0 is always true, so the literals TRUE and
FALSE stand wherever another may. A model is flattened once, and each quotient is a substitution in that.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from streamline.model.tables import GOAL, UNBOUNDED, Tables
from streamline.run.jit import kernel
from streamline.symmetry.hashing import mix

TRUE, FALSE = 0, 1
FREE = -1  # the choice of a variable that belongs to none

Arrays = TypeVar("Arrays")

# Kernels pass each other 64-bit integers only, since numba compiles one again for every other type.
wide = cast(Callable[[Any], int], np.int64)


class Flat(NamedTuple):
    """No nogood has all its literals true, and in each row the weights of the true cells add up to between
    ``low`` and ``high``. A cell is true if all its literals are.

    Each ``*_start`` says where the items of each list begin, and ends with their number. The row GOAL is
    the one to maximise, and its *surplus* is its total less its ``low``. The variables of one ``choice``
    stand together, and exactly one of them is true, which a row also says.
    """

    choice: np.ndarray  # by variable
    nogood_start: np.ndarray
    nogood_literals: np.ndarray
    row_start: np.ndarray
    low: np.ndarray
    high: np.ndarray
    weight: np.ndarray
    cell_start: np.ndarray
    cell_literals: np.ndarray

    @property
    def variables(self) -> int:
        return len(self.choice)

    @property
    def nogoods(self) -> int:
        return len(self.nogood_start) - 1

    @property
    def size(self) -> int:
        return len(self.nogood_literals) + len(self.cell_literals)

    @property
    def has_goal(self) -> bool:
        return bool(self.row_start[GOAL + 1] > 0)

    def raised(self, by: int) -> "Flat":
        """The same, with a goal that asks for so much more."""
        low = self.low.copy()
        low[GOAL] += by
        return self._replace(low=low)

    def with_nogoods(self, start: np.ndarray, literals: np.ndarray) -> "Flat":
        """The same, with more nogoods in front."""
        return self._replace(
            nogood_start=np.append(start[:-1], self.nogood_start + len(literals)).astype(np.int64),
            nogood_literals=np.append(literals, self.nogood_literals).astype(np.int32),
        )

    def with_counts(self, literals: np.ndarray, lengths: np.ndarray, counts: np.ndarray) -> "Flat":
        """The same, with more rows: of each run of ``literals``, with these ``lengths``, so many are true."""
        return self._replace(
            row_start=np.append(self.row_start, self.row_start[-1] + np.cumsum(lengths)),
            low=np.append(self.low, counts),
            high=np.append(self.high, counts),
            weight=np.append(self.weight, np.ones(len(literals), np.int64)),
            cell_start=np.append(self.cell_start, self.cell_start[-1] + 1 + np.arange(len(literals))),
            cell_literals=np.append(self.cell_literals, literals).astype(np.int32),
        )

    def surplus(self, truth: np.ndarray) -> int:
        """Of the goal, given a truth value for each variable."""
        cells = _all_true(self.cell_start[: self.row_start[GOAL + 1] + 1], self.cell_literals, truth)
        return int(self.weight[: len(cells)][cells].sum() - self.low[GOAL])

    def broken_by(self, truth: np.ndarray) -> int:
        """How many constraints these truth values break, the goal aside."""
        running = np.append(0, np.cumsum(self.weight * _all_true(self.cell_start, self.cell_literals, truth)))
        totals = np.diff(running[self.row_start])  # exact, even if the running total wraps round
        broken = np.delete((totals < self.low) | (totals > self.high), GOAL)
        return int(broken.sum() + _all_true(self.nogood_start, self.nogood_literals, truth).sum())


def _all_true(start: np.ndarray, literals: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """For each list, whether all its literals are true."""
    literals = literals[: start[-1]]
    false = np.append(0, np.cumsum(truth[literals >> 1] == literals & 1))
    return np.asarray(np.diff(false[start]) == 0)


def flatten(tables: Tables) -> Flat:
    """With assignments in the place of literals, so it is fit only for ``substitute``. The goal asks for 0."""
    low, high = np.array(tables.low, np.int64), np.array(tables.high, np.int64)
    low[GOAL] = 0
    cells = list(tables.all_cells())
    rows = np.concatenate([each.rows for each in cells]).astype(np.int32)
    row_start, order = group_by(rows, len(low))
    weight = np.concatenate([each.weights for each in cells])[order]
    cell_lists = reordered(*as_lists([each.assignments for each in cells]), order)
    # In random order, so that the first few are a fair sample.
    start, literals = as_lists(tables.nogoods)
    nogoods = reordered(
        start, literals, np.random.default_rng(0).permutation(len(start) - 1).astype(np.int32)
    )
    return Flat(np.zeros(0, np.int32), *nogoods, row_start, low, high, weight, *cell_lists)


def of_clauses(variables: int, clauses: list[np.ndarray]) -> Flat:
    """From arrays of DIMACS clauses, each of one width. Pass it through ``quotient.simplified``."""
    start, literals = as_lists([2 * np.abs(rows) + (rows > 0) for rows in clauses])
    nothing = np.zeros(1, np.int64)
    goal = np.zeros(2, np.int64), nothing, nothing + UNBOUNDED, nothing[:0], nothing, np.zeros(0, np.int32)
    return Flat(np.full(variables + 1, FREE, np.int32), start, literals, *goal)


def as_lists(blocks: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The rows of arrays of several widths, as their starts and their items."""
    widths = np.repeat([block.shape[1] for block in blocks], [len(block) for block in blocks]).astype(
        np.int64
    )
    items = np.concatenate([np.zeros(0, np.int32), *(block.ravel() for block in blocks)])
    return np.append(0, np.cumsum(widths)), items.astype(np.int32, copy=False)


def reordered(start: np.ndarray, items: np.ndarray, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lists with the numbers in ``order``."""
    widths = np.diff(start)[order]
    new_start = np.append(0, np.cumsum(widths))
    return new_start, items[np.repeat(start[order] - new_start[:-1], widths) + np.arange(new_start[-1])]


def collapsed(flat: Flat, orbit: np.ndarray) -> np.ndarray:
    """By assignment of a flattened model: whether some nogood lies wholly in its orbit."""
    return _collapsed(flat.nogood_start, flat.nogood_literals, orbit.astype(np.int32))[orbit]


@kernel
def _collapsed(start: np.ndarray, assignments: np.ndarray, orbit: np.ndarray) -> np.ndarray:
    dead = np.zeros(len(orbit), np.bool_)
    for nogood in range(len(start) - 1):
        place = start[nogood] + 1
        while place < start[nogood + 1] and orbit[assignments[place]] == orbit[assignments[place - 1]]:
            place += 1
        if place == start[nogood + 1]:
            dead[orbit[assignments[place - 1]]] = True
    return dead


def unsigned(arrays: Arrays, *names: str) -> Arrays:
    """A named tuple with these indices unsigned. numba then tests none for a sign, which saves a third of the time."""
    changed = {name: getattr(arrays, name).astype(np.uint32) for name in names}
    return cast(Arrays, cast(Any, arrays)._replace(**changed))


def owners(start: np.ndarray) -> np.ndarray:
    """For each item, the number of its list."""
    return np.repeat(np.arange(len(start) - 1, dtype=np.int32), start[1:] - start[:-1])


@kernel
def group_by(keys: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """For each key below ``count``, the places at which it stands, in order: as starts and items."""
    start = np.zeros(count + 2, np.int64)
    for key in keys:
        start[key + 2] += 1
    for key in range(count):
        start[key + 2] += start[key + 1]
    places = np.zeros(len(keys), np.int32)
    for place in range(len(keys)):
        places[start[keys[place] + 1]] = place
        start[keys[place] + 1] += 1
    return start[: count + 1], places


@kernel(inner=True)
def random_bits(seed: int, number: int) -> int:
    """The random number with this place in a seed's sequence, of 48 bits."""
    return wide(mix(seed, number) >> np.uint64(16))
