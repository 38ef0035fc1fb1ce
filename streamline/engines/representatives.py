"""The constraints that a quotient needs, where a subgroup of the model's own group is imposed.

Such a group permutes the constraints, and those of one orbit become the same. Each has an image that holds the
first assignment of some orbit. So only the constraints around those few assignments are looked at, and a
quotient costs about the model's size over the group's order (Kramer and Mesner, "t-Designs on Hypergraphs").
Leaving constraints out only adds solutions, so a refutation stands even if the group was no symmetry.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from streamline.engines.flat import FALSE, FREE, TRUE, Flat, as_lists, flatten, group_by
from streamline.engines.substitute import substitute
from streamline.model.tables import GOAL, UNBOUNDED, Cells, Tables
from streamline.run.jit import kernel

_SAMPLED_PART = 16  # where too many nogoods would be read, a probe takes so many times fewer


class Selection(NamedTuple):
    """Some nogoods and all rows in ``flat``, of which only ``rows`` count. A sample is not ``whole``."""

    flat: Flat
    rows: np.ndarray
    whole: bool


class Representatives:
    """A model's constraints by the assignments in them. Making it takes about 30 ns for each."""

    def __init__(self, tables: Tables) -> None:
        self._rows = rows = flatten(replace(tables, nogoods=[]))
        self._row_start, self._in_rows = _rows_by_assignment(rows, tables.degree)
        self._nogoods = []  # by width: the nogoods, and where each assignment stands in them
        for width in sorted({block.shape[1] for block in tables.nogoods if len(block)}):
            blocks = [block for block in tables.nogoods if block.shape[1] == width]
            nogoods = np.ascontiguousarray(blocks[0]) if len(blocks) == 1 else np.concatenate(blocks)
            self._nogoods.append((nogoods, *group_by(nogoods.ravel(), tables.degree)))
        self._is_empty = np.diff(rows.cell_start[rows.row_start]) == 0  # so that it is around no assignment
        self._is_empty[GOAL] = True

    def around(self, literals: np.ndarray, most: float = np.inf) -> Selection:
        """For orbits with these ``literals``. It is a sample if the quotient would hold over ``most`` of them."""
        firsts = np.full(int(literals.max(initial=FALSE) | 1) + 1, -1, np.int32)
        firsts[literals[::-1]] = np.arange(len(literals) - 1, -1, -1, dtype=np.int32)
        is_dead, firsts = np.zeros(len(firsts), bool), firsts[firsts >= 0]
        room = int(min(most, UNBOUNDED))
        blocks = [
            nogoods[_within(nogoods, start, places, firsts, literals, is_dead, room)]
            for nogoods, start, places in self._nogoods
        ]
        live = firsts[~is_dead[literals[firsts]]]
        if sum(int((start[live + 1] - start[live]).sum()) for _, start, _ in self._nogoods) > room:
            room //= _SAMPLED_PART
        for nogoods, start, places in self._nogoods:
            width = max(nogoods.shape[1], 1)
            blocks.append(
                nogoods[_led_by(nogoods, start, places, firsts, literals, is_dead, room // width + 1)]
            )
            room -= blocks[-1].size
        blocks += [nogoods[:1] for nogoods, *_ in self._nogoods if not nogoods.shape[1]]
        is_needed = self._is_empty.copy()
        _mark(self._row_start, self._in_rows, firsts, is_needed)
        rows = np.flatnonzero(is_needed)
        expected = self._rows.size * len(firsts) / max(len(literals), 1)
        if expected > most:
            sizes = np.cumsum(np.diff(self._rows.cell_start[self._rows.row_start])[rows])
            rows = rows[: 1 + np.searchsorted(sizes, most / 4)]
        return Selection(self._rows.with_nogoods(*as_lists(blocks)), rows, room >= 0 and expected <= most)

    def are_met(self, made: np.ndarray) -> bool:
        """Whether a mask of assignments meets all the constraints, the goal aside."""
        literals, is_dead = np.where(made, TRUE, FALSE).astype(np.int32), np.zeros(2, bool)
        for nogoods, start, places in self._nogoods:
            _within(
                nogoods, start, places, np.flatnonzero(made).astype(np.int32), literals, is_dead, UNBOUNDED
            )
        goal_met = self._rows.raised(-UNBOUNDED // 2)
        return not is_dead[TRUE] and substitute(goal_met, literals, np.full(1, FREE, np.int32)) is not None


@kernel
def _rows_by_assignment(flat: Flat, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """For each assignment the rows that hold it, each once: as starts and items."""
    start, rows = np.zeros(degree + 2, np.int64), np.empty(0, np.int32)
    for filling in (False, True):
        last_row = np.full(degree, -1, np.int32)
        for row in range(len(flat.low)):
            for place in range(
                flat.cell_start[flat.row_start[row]], flat.cell_start[flat.row_start[row + 1]]
            ):
                assignment = flat.cell_literals[place]
                if last_row[assignment] != row:
                    last_row[assignment] = row
                    if filling:
                        rows[start[assignment + 1]] = row
                    start[assignment + 2 - filling] += 1
        if not filling:
            start = np.cumsum(start)
            rows = np.empty(start[-1], np.int32)
    return start[: degree + 1], rows


@kernel
def _mark(start: np.ndarray, rows: np.ndarray, assignments: np.ndarray, marks: np.ndarray) -> None:
    for assignment in assignments:
        for place in range(start[assignment], start[assignment + 1]):
            marks[rows[place]] = True


@kernel
def _within(
    nogoods: np.ndarray,
    start: np.ndarray,
    places: np.ndarray,
    firsts: np.ndarray,
    literals: np.ndarray,
    is_dead: np.ndarray,
    looks: int,
) -> np.ndarray:
    """One nogood for each orbit that holds a whole one, as far as so many looks show. Its literal is marked dead."""
    found, count, width = np.empty(len(firsts), np.int64), 0, nogoods.shape[1]
    for first in firsts:
        own = literals[first]
        for use in range(start[first], start[first + 1]):
            if is_dead[own] or looks == 0:
                break
            looks -= 1
            nogood, inside = np.uint32(places[use]) // np.uint32(width), True
            for column in range(width):
                inside &= literals[nogoods[nogood, column]] == own
            if inside:
                is_dead[own], found[count] = True, nogood
                count += 1
    return found[:count]


@kernel
def _led_by(
    nogoods: np.ndarray,
    start: np.ndarray,
    places: np.ndarray,
    firsts: np.ndarray,
    literals: np.ndarray,
    is_dead: np.ndarray,
    most: int,
) -> np.ndarray:
    """Up to ``most`` nogoods that meet no dead orbit, and that hold the first assignment of their least orbit."""
    room, width = 0, nogoods.shape[1]
    for first in firsts:
        room += 0 if is_dead[literals[first]] else start[first + 1] - start[first]
    found, count = np.empty(max(min(room, most), 0), np.int64), 0
    for first in firsts:
        own = literals[first]
        for use in range(start[first], start[first + 1] if not is_dead[own] and count < len(found) else 0):
            nogood, leads = np.uint32(places[use]) // np.uint32(width), count < len(found)
            for column in range(width):
                other = literals[nogoods[nogood, column]]
                leads &= (other >= own) & (not is_dead[other])
            if leads:
                found[count] = nogood
                count += 1
    return found[:count]


def warm_up() -> None:
    tables = Tables([0, 2], nogoods=[np.array([[0, 1]], np.int32)])
    tables.cells.append(Cells(np.zeros(1, np.int64), np.ones(1, np.int64), np.zeros((1, 1), np.int32)))
    Representatives(tables).around(np.array([2, 3], np.int32))
