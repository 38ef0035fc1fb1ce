"""The rows of a quotient: orbits of parts, and how often each orbit of members counts for them.

A part is found by a *key*, which is the exclusive or of random numbers for its points, through a perfect hash
(Belazzougui, Botelho and Dietzfelbinger, "Hash, displace, and compress"). No two parts share a slot, and only
parts are looked up, so the look-up is exact.
"""

from __future__ import annotations

from itertools import count
from typing import NamedTuple

import numpy as np

from streamline.model.spaces.bits import as_points, by_common_points, common
from streamline.model.spaces.space import Space
from streamline.run.jit import kernel
from streamline.spaces.groups.elements import PointGroup
from streamline.spaces.machine import STRIDE, load, padded, spread, store, unpack
from streamline.spaces.members import Members, signed_bits
from streamline.spaces.quotient.orbits import Orbits

_BUCKET = 3  # parts that share a displacement: more saves memory, and takes longer to build
_SPARE_SLOTS = 1.25  # slots for each part, with the same trade


class Hash(NamedTuple):
    """``numbers`` has one for each point, and then a 0."""

    numbers: np.ndarray
    displacements: np.ndarray
    slots: int


class Rows(NamedTuple):
    """The ``orbits`` of the parts, and ``by_slot`` the number of each part's orbit."""

    orbits: Orbits
    by_slot: np.ndarray


class Matrix(NamedTuple):
    """Column c has its ``rows`` and ``entries`` from ``start[c]`` to ``start[c + 1]``.

    An entry is the number of members in the column's orbit that count for any one part in the row's.
    """

    start: np.ndarray
    rows: np.ndarray
    entries: np.ndarray
    height: int

    @property
    def columns(self) -> np.ndarray:
        """The column of each entry."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))

    def dense(self) -> np.ndarray:
        matrix = np.zeros((self.height, len(self.start) - 1), np.int64)
        matrix[self.rows, self.columns] = self.entries
        return matrix


class Incidence:
    """The parts that count a member of a space, which are those that have one of some meets with it."""

    def __init__(self, space: Space, parts: Members, meets: frozenset[int]) -> None:
        self.space, self.parts = space, parts
        first = signed_bits(space.first_points(), space.degree)
        unsigned = parts.bits.view(np.uint64)
        counting = unsigned[by_common_points(space, meets)[common(unsigned, first.view(np.uint64))]]
        # The parts of the first member, as their points; or as the points in which they differ from it, if fewer.
        differences = counting ^ first.view(np.uint64)
        self._from_member = common(differences, differences).max(initial=0) < parts.space.weight
        held = np.unpackbits(
            (differences if self._from_member else counting).view(np.uint8), 1, bitorder="little"
        )
        self._used = np.flatnonzero(held.any(axis=0))
        absent = 1 - held[:, self._used]
        places = np.argsort(absent, axis=1, kind="stable")[:, : held.sum(axis=1).max(initial=0)]
        self._pattern = np.where(np.take_along_axis(absent, places, 1), len(self._used), places).astype(
            np.uint16
        )
        self.per_member = len(self._pattern)
        self.hash, self.slot_of = _perfect_hash(parts.bits, space.degree)

    def rows(self, group: PointGroup) -> Rows:
        """The orbits of the parts."""
        elements = np.concatenate([group.elements, group.elements[[0] * (padded(group.order) - group.order)]])
        numbers = self.hash.numbers[np.ascontiguousarray(elements.T)]
        by_slot, firsts, lengths = (
            np.full(self.hash.slots, -1, np.int32),
            *np.empty((2, len(self.slot_of)), np.int64),
        )
        scratch = np.empty(group.degree, np.int64), np.empty(len(elements), np.int64)
        height = _label(
            self.hash, numbers, group.order, self.parts.bits, self.slot_of, by_slot, firsts, lengths, *scratch
        )
        return Rows(Orbits(self.parts.bits[firsts[:height]], lengths[:height].copy()), by_slot)

    def labelled_rows(self, labels: np.ndarray) -> Rows:
        """The same, from a label for each part in the space's list that is equal within each orbit."""
        _, firsts, rows, lengths = np.unique(labels, True, True, True)
        by_slot = np.zeros(self.hash.slots, np.int32)
        by_slot[self.slot_of] = rows
        return Rows(Orbits(self.parts.bits[firsts], lengths), by_slot)

    def matrix(self, rows: Rows, orbits: Orbits) -> Matrix:
        points = as_points(orbits.representatives.view(np.uint64), self.space.weight)
        numbers = np.zeros((len(self._used) + 2, padded(len(points))), np.int64)
        numbers[:-2, : len(points)] = self.hash.numbers[self.space.carried(self._used, points)].T
        if self._from_member:
            numbers[-1, : len(points)] = np.bitwise_xor.reduce(self.hash.numbers[points], axis=1)
        height = len(rows.orbits.lengths)
        room = np.empty((2, len(points) * min(height, self.per_member) + 1), np.int32)
        matrix = Matrix(np.zeros(len(points) + 1, np.int64), room[0], room[1], height)
        scratch = np.zeros(height, np.int32), np.empty((self.per_member, STRIDE), np.int64)
        lengths = orbits.lengths, rows.orbits.lengths
        _fill(self.hash, rows.by_slot, self._pattern, numbers, *lengths, matrix, *scratch)
        return matrix._replace(rows=room[0, : matrix.start[-1]], entries=room[1, : matrix.start[-1]])


def _perfect_hash(parts: np.ndarray, degree: int) -> tuple[Hash, np.ndarray]:
    """The hash, and the slot of each part."""
    buckets, keys = 1 << (len(parts) // _BUCKET).bit_length(), np.empty(len(parts), np.int64)
    for attempt in count():
        numbers = np.append(np.random.default_rng(attempt).integers(2**63, size=degree), 0)
        table = Hash(numbers, np.zeros(buckets, np.uint16), int(_SPARE_SLOTS * len(parts)) + 1)
        _keys(parts, numbers, keys, np.empty(degree, np.int64))
        bucket_of = keys & (buckets - 1)
        ranking = np.argsort(bucket_of - buckets * np.bincount(bucket_of)[bucket_of])  # the fullest first
        slots = np.empty(len(parts), np.int32)
        if _displace(table, keys[ranking], slots, np.zeros(table.slots, np.bool_)):
            slots[ranking] = slots.copy()
            return table, slots
    raise AssertionError("the attempts have no end")


@kernel(in_place=True)
def _keys(parts: np.ndarray, numbers: np.ndarray, keys: np.ndarray, points: np.ndarray) -> None:
    for part in range(len(parts)):
        keys[part] = 0
        for place in range(unpack(parts[part], points)):
            keys[part] ^= numbers[points[place]]


@kernel(inner=True)
def slot_of_key(table: Hash, key: int) -> int:
    displacement = table.displacements[np.uint64(key & (len(table.displacements) - 1))]
    code = np.uint64(key) * (
        np.uint64(displacement) * np.uint64(0x9E3779B97F4A7C16) + np.uint64(0x2545F4914F6CDD1D)
    )
    return (code >> np.uint64(32)) * np.uint64(table.slots) >> np.uint64(32)  # type: ignore[return-value]


@kernel(in_place=True)
def _displace(table: Hash, keys: np.ndarray, slots: np.ndarray, is_taken: np.ndarray) -> bool:
    """Find for each bucket a displacement that takes its keys, which stand together, to free slots."""
    mask, first = len(table.displacements) - 1, 0
    while first < len(keys):
        bucket, place = keys[first] & mask, first
        while place < len(keys) and keys[place] & mask == bucket:
            slots[place] = slot_of_key(table, keys[place])
            if not is_taken[slots[place]]:
                is_taken[slots[place]] = True
                place += 1
                continue
            while place > first:
                place -= 1
                is_taken[slots[place]] = False
            if table.displacements[bucket] == 65535:  # two parts have one key
                return False
            table.displacements[bucket] += 1
        first = place
    return True


@kernel(in_place=True)
def _label(
    table: Hash,
    numbers: np.ndarray,
    order: int,
    parts: np.ndarray,
    slot_of: np.ndarray,
    by_slot: np.ndarray,
    firsts: np.ndarray,
    lengths: np.ndarray,
    points: np.ndarray,
    keys: np.ndarray,
) -> int:
    """Number the orbits. ``numbers[point, element]`` is the hash's number for the point's image."""
    height = 0
    for part in range(len(parts)):
        if by_slot[slot_of[part]] >= 0:
            continue
        weight = unpack(parts[part], points)
        for first in range(0, len(keys), STRIDE):
            images = spread(0)
            for place in range(weight):
                images ^= load(numbers, points[place] * len(keys) + first)
            store(keys, first, images)
        fixing = 0
        for element in range(order):
            by_slot[slot_of_key(table, keys[element])] = height
            fixing += keys[element] == keys[0]
        firsts[height], lengths[height] = part, order // fixing
        height += 1
    return height


@kernel(in_place=True)
def _fill(
    table: Hash,
    by_slot: np.ndarray,
    pattern: np.ndarray,
    numbers: np.ndarray,
    lengths: np.ndarray,
    row_lengths: np.ndarray,
    matrix: Matrix,
    hits: np.ndarray,
    met: np.ndarray,
) -> None:
    """Count each representative's parts by row. Counting the incidences in two ways then gives the entry.

    ``numbers[point, column]`` is for the pattern's points, and its last row holds the key that each part starts from.
    """
    filled = 0
    for column in range(len(lengths)):
        if column % STRIDE == 0:
            _look_up(table, by_slot, pattern, numbers, column, met)
        for part in range(len(pattern)):
            row = np.uint32(met[part, column % STRIDE])
            matrix.rows[filled] = row
            filled += hits[row] == 0
            hits[row] += 1
        for place in range(matrix.start[column], filled):
            row = np.uint32(matrix.rows[place])
            is_regular = lengths[column] == row_lengths[row]
            matrix.entries[place] = (
                hits[row] if is_regular else hits[row] * lengths[column] // row_lengths[row]
            )
            hits[row] = 0
        matrix.start[column + 1] = filled


@kernel(inner=True)
def _look_up(
    table: Hash, by_slot: np.ndarray, pattern: np.ndarray, numbers: np.ndarray, first: int, met: np.ndarray
) -> None:
    """The rows of the parts of eight columns. Each step has its own pass, so that reads of memory overlap."""
    width = numbers.shape[1]
    for part in range(len(pattern)):
        keys = load(numbers, (len(numbers) - 1) * width + first)
        for place in range(pattern.shape[1]):
            keys ^= load(numbers, pattern[part, place] * width + first)
        store(met, STRIDE * part, keys)
    for part in range(len(pattern)):
        for lane in range(STRIDE):
            met[part, lane] = slot_of_key(table, met[part, lane])
    for part in range(len(pattern)):
        for lane in range(STRIDE):
            met[part, lane] = by_slot[np.uint64(met[part, lane])]
