"""The quotient of a flat problem by a streamliner: one variable for each orbit, less those that are forced."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from streamline.engines.backtrack import forced
from streamline.engines.flat import FALSE, FREE, TRUE, Flat
from streamline.engines.substitute import substitute
from streamline.model.tables import GOAL
from streamline.run.jit import kernel
from streamline.symmetry.hashing import mix
from streamline.symmetry.orbits import components

_ROUNDS = 3  # of refinement; more seldom tell further quotients apart


@dataclass(frozen=True, eq=False)
class Reduction:
    """``literals[x]`` stands in ``flat`` for the assignment, or the literal, x of the whole problem."""

    flat: Flat
    literals: np.ndarray

    def lift(self, truth: np.ndarray) -> np.ndarray:
        """By assignment, whether it is made."""
        return truth[self.literals >> 1] != self.literals & 1

    def project(self, made: np.ndarray) -> np.ndarray:
        """Truth values for a mask of assignments. Where an orbit is not of one mind, some member decides."""
        truth = np.zeros(self.flat.variables, bool)
        truth[self.literals >> 1] = made != self.literals & 1
        truth[0] = True
        return truth

    @cached_property
    def kind(self) -> int:
        """A hash that does not depend on the variables' numbers, so that conjugate groups mostly share it."""
        return _kind(self.flat) & (2**63 - 1)


def quotient(
    flat: Flat, literals: np.ndarray, nogoods: int | None = None, rows: np.ndarray | None = None
) -> Reduction | None:
    """Substitute and propagate. None if that refutes it. ``nogoods`` and ``rows`` are as in ``substitute``."""
    literals = literals.astype(np.int32, copy=False)
    variables = int(literals.max(initial=TRUE)) // 2 + 1
    merged = substitute(flat, literals, np.full(variables, FREE, np.int32), nogoods, rows)
    if merged is None or (values := forced(merged)) is None:
        return None
    image, choice = _renumbered(merged, values)
    reduced = substitute(merged, image, choice)
    return None if reduced is None else Reduction(reduced, image[literals])


def plain_literals(first: Sequence[int] | np.ndarray) -> np.ndarray:
    """A literal for each assignment. The two values of a variable are one Boolean and its negation."""
    sizes = np.diff(first)
    negated = np.zeros(first[-1], np.int64)
    negated[np.asarray(first)[:-1][sizes == 2]] = 1
    return 2 * (np.cumsum(1 - negated) + negated) + negated


def merged_literals(literals: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray | None:
    """``literals``, once each in ``left`` equals its partner. None if one would be its own negation."""
    count = int(literals.max(initial=FALSE) | 1) + 1
    least = components(count, np.concatenate([left, left ^ 1]), np.concatenate([right, right ^ 1]))
    if (least[::2] == least[1::2]).any():
        return None
    numbers = np.cumsum(least[::2] == np.arange(0, count, 2)) - 1
    return (2 * numbers[least >> 1] + (least & 1)).astype(np.int32)[literals]


def simplified(flat: Flat) -> Reduction | None:
    """The quotient by nothing, of a problem that is already in literals."""
    return quotient(flat, np.arange(2 * flat.variables, dtype=np.int32))


@kernel
def _renumbered(flat: Flat, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The image of each literal, and the choice of each new variable.

    The choices are the first rows that ask for exactly one of some variables, and that share none. A
    variable that is also met negated joins none, since a move could then change two literals of one cell.
    """
    variables = len(values)
    barred = np.zeros(variables, np.bool_)
    for literal in flat.nogood_literals:
        barred[literal >> 1] |= literal & 1 == 1
    for literal in flat.cell_literals:
        barred[literal >> 1] |= literal & 1 == 1
    image, choice = np.full(2 * variables, -1, np.int32), np.full(variables, FREE, np.int32)
    count, choices = 1, 0
    for row in range(1, len(flat.low)):
        fits, members = flat.low[row] == 1 and flat.high[row] == 1, 0
        for cell in range(flat.row_start[row], flat.row_start[row + 1] if fits else 0):
            variable = flat.cell_literals[flat.cell_start[cell]] >> 1
            single = flat.cell_start[cell + 1] == flat.cell_start[cell] + 1
            if values[variable] >= 0:
                fits &= single and flat.weight[cell] == 1 and values[variable] == 0 and not barred[variable]
                members += 1
        if fits and members > 1:
            for cell in range(flat.row_start[row], flat.row_start[row + 1]):
                variable = flat.cell_literals[flat.cell_start[cell]] >> 1
                if values[variable] == 0:
                    image[2 * variable], choice[count], barred[variable] = 2 * count, choices, True
                    count += 1
            choices += 1
    for variable in range(variables):
        if values[variable] != 0:
            image[2 * variable] = TRUE if values[variable] > 0 else FALSE
        elif image[2 * variable] < 0:
            image[2 * variable] = 2 * count
            count += 1
        image[2 * variable + 1] = image[2 * variable] ^ 1
    return image, choice[:count]


@kernel
def _refined(flat: Flat, colour: np.ndarray) -> np.ndarray:
    """A new colour for each literal, from the colours around it."""
    heard = np.zeros(len(colour), np.uint64)
    for nogood in range(len(flat.nogood_start) - 1):
        total = np.uint64(0)
        for place in range(flat.nogood_start[nogood], flat.nogood_start[nogood + 1]):
            total += colour[flat.nogood_literals[place]]
        total = mix(total, total)
        for place in range(flat.nogood_start[nogood], flat.nogood_start[nogood + 1]):
            heard[flat.nogood_literals[place]] += total
    cells = np.zeros(len(flat.weight), np.uint64)
    for row in range(len(flat.low)):
        total = mix(flat.low[row], flat.high[row]) if row != GOAL else np.uint64(1)
        for cell in range(flat.row_start[row], flat.row_start[row + 1]):
            for place in range(flat.cell_start[cell], flat.cell_start[cell + 1]):
                cells[cell] += colour[flat.cell_literals[place]]
            cells[cell] = mix(cells[cell], flat.weight[cell])
            total += cells[cell]
        for cell in range(flat.row_start[row], flat.row_start[row + 1]):
            for place in range(flat.cell_start[cell], flat.cell_start[cell + 1]):
                heard[flat.cell_literals[place]] += mix(total, cells[cell])
    refined = np.zeros(len(colour), np.uint64)
    for literal in range(len(colour)):
        refined[literal] = mix(mix(colour[literal], heard[literal]), heard[literal ^ 1])
    return refined


def _kind(flat: Flat) -> int:
    """Colour refinement; and again with one literal marked, which tells regular structures apart."""
    colour = np.ones(2 * flat.variables, np.uint64)
    for _ in range(_ROUNDS - 1):
        colour = _refined(flat, colour)
    if flat.variables > 1:
        _, firsts, counts = np.unique(colour[2:], return_index=True, return_counts=True)
        colour[2 + firsts[counts.argmax()]] = 0
    for _ in range(_ROUNDS):
        colour = _refined(flat, colour)
    return int(colour.sum()) + int(flat.low[GOAL])
