"""How a group moves members, and which members clash. These are the kernels that serve every space.

The table of an action holds the image of each point under each element, as bits. The images of a member are
then the unions of a few rows, and a vector takes eight elements at a time.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from streamline.errors import InputError
from streamline.model.spaces.bits import width_of
from streamline.model.spaces.space import Space
from streamline.run.jit import kernel
from streamline.spaces.groups.elements import PointGroup
from streamline.spaces.machine import (
    STRIDE,
    Width,
    clamped,
    least,
    load,
    ones,
    padded,
    smaller,
    spread,
    store,
    total,
    unpack,
)

_FOLD = 0x5851F42D4C957F2D  # odd, and joins the words of a wide member into one key


class Clash(NamedTuple):
    """Two different members clash if bit ``common - base`` of ``mask`` is set, for the points in common.

    The bits past either end are like the last one, so a wide member's rule may vary only within a window.
    """

    mask: int
    base: int
    weight: int


class Action(NamedTuple):
    """``table[point, word, element]``. The identity comes last, and fills up the last vector."""

    table: np.ndarray
    order: int
    width: Width


def clash_rule(space: Space, meets: frozenset[int]) -> Clash:
    """For pairs that must have one of these meets."""
    forbidden = np.zeros(space.weight + 64, bool)
    for meet in range(space.rank):  # a number of points that no meet gives is like the meet below it
        forbidden[space.common_points(meet) :] = meet not in meets
    changes = np.flatnonzero(np.diff(forbidden))
    base = int(changes[0]) if space.weight > 63 and len(changes) else 0
    if (changes >= base + 63).any():
        raise InputError(f"for members of {space}, a condition on pairs may change only within 63 points")
    return Clash(
        int(np.packbits(forbidden[base : base + 64], bitorder="little").view("<i8")[0]), base, space.weight
    )


def action_of(group: PointGroup) -> Action:
    """Elements that fix many points come first, since they are the likeliest to show a clash."""
    words, order = width_of(group.degree), group.order
    table = np.zeros((group.degree, words, padded(order)), np.int64)
    ranking = np.zeros(table.shape[2], np.int64)
    ranking[: order - 1] = np.argsort(-group.cycle_types)[1:]
    _tabulate(group.elements, ranking, table)
    return Action(table, order, (0,) * words)


@kernel(in_place=True)
def _tabulate(elements: np.ndarray, ranking: np.ndarray, table: np.ndarray) -> None:
    for first in range(0, len(ranking), STRIDE):
        for point in range(elements.shape[1]):
            for place in range(first, first + STRIDE):
                image = elements[ranking[place], point]
                table[point, image >> 6, place] = 1 << (image & 63)


@kernel(inner=True)
def _images(action: Action, points: np.ndarray, count: int, word: int, first: int) -> Any:
    """One word of the images of some points, under eight elements."""
    images, row = spread(0), action.table.shape[2]
    for place in range(count):
        images |= load(action.table, (points[place] * len(action.width) + word) * row + first)
    return images


@kernel(inner=True)
def _clashing(rule: Clash, common: Any) -> Any:
    """1 where so many common points are a clash."""
    hit = spread(rule.mask) >> clamped(common - spread(rule.base), spread(0), spread(63))
    return hit & (common < spread(rule.weight))


@kernel(inner=True)
def measure(action: Action, rule: Clash, member: np.ndarray, only_least: bool, points: np.ndarray) -> Any:
    """The length of a member's orbit, the least key in it, and the vectors that this took.

    The length is 0 if two members of the orbit clash, or with ``only_least`` if another has a smaller key.
    """
    count, own = unpack(member, points), spread(0)
    for word in range(len(action.width)):
        own = own * spread(_FOLD) + spread(member[word])
    fixing, smallest, row = spread(0), own, action.table.shape[2]
    for first in range(0, row, STRIDE):
        common, key = spread(0), spread(0)
        for word in range(len(action.width)):
            images = _images(action, points, count, word, first)
            common += ones(images & spread(member[word]))
            key = key * spread(_FOLD) + images
        if _clashing(rule, common) | ((key < own) & spread(only_least)):
            return 0, 0, 1 + first // STRIDE
        fixing += common == spread(count)
        smallest = smaller(smallest, key)
    return action.order // (total(fixing) - (row - action.order)), least(smallest), row // STRIDE


@kernel(inner=True)
def write_images(action: Action, member: np.ndarray, points: np.ndarray, images: np.ndarray) -> None:
    """Into ``images[word, element]``, which is shaped like one point's part of the table."""
    count, row = unpack(member, points), action.table.shape[2]
    for word in range(len(action.width)):
        for first in range(0, row, STRIDE):
            store(images, word * row + first, _images(action, points, count, word, first))


@kernel(inner=True)
def without_repeats(images: np.ndarray, length: int, table: np.ndarray) -> None:
    """Move the ``length`` different members among ``images[word, :]`` to the front. ``table`` is scratch."""
    slots, count, place = 4, 0, 0
    while slots < 2 * length:
        slots *= 2
    for slot in range(slots):
        table[slot] = -1
    while count < length:
        code = np.uint64(0)
        for word in range(len(images)):
            code = (code + np.uint64(images[word, place])) * np.uint64(_FOLD)
        slot, is_new = int(np.int64(code >> np.uint64(40))) & (slots - 1), True
        while is_new and table[slot] >= 0:
            is_new = False
            for word in range(len(images)):
                is_new |= images[word, table[slot]] != images[word, place]
            slot = (slot + 1) & (slots - 1)
        if is_new:
            for word in range(len(images)):
                images[word, count] = images[word, place]
            table[slot] = count
            count += 1
        place += 1


@kernel(in_place=True)
def count_clashes(
    rule: Clash, members: np.ndarray, length: int, others: np.ndarray, counts: np.ndarray, width: Width
) -> None:
    """For each of the ``others``, with how many of the first ``length`` members it clashes.

    Both are held as ``[word, member]``, and the others fill whole vectors.
    """
    row = others.shape[1]
    for first in range(0, row, STRIDE):
        clashes = spread(0)
        for member in range(length):
            common = spread(0)
            for word in range(len(width)):
                common += ones(load(others, word * row + first) & spread(members[word, member]))
            clashes += _clashing(rule, common)
        store(counts, first, clashes)


def by_word(members: np.ndarray) -> np.ndarray:
    """Rows of bits as ``[word, member]``, with empty members to fill the last vector."""
    turned = np.zeros((members.shape[1], padded(len(members))), np.int64)
    turned[:, : len(members)] = members.T
    return turned


def clash_counts(rule: Clash, members: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each of the others, with how many of the members it clashes. Both are rows of bits."""
    counts = np.empty(padded(len(others)), np.int64)
    count_clashes(rule, by_word(members), len(members), by_word(others), counts, (0,) * members.shape[1])
    return counts[: len(others)]


def expanded(action: Action, representatives: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """All members of some orbits, as rows of bits."""
    members = np.empty((int(lengths.sum()), len(action.width)), np.int64)
    _expand(action, representatives, lengths, members, *scratch(action))
    return members


def scratch(action: Action) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Room for the points of a member, for its images, and for a hash table of those."""
    table = action.table
    return np.empty(len(table), np.int64), np.empty_like(table[0]), np.empty(4 * table.shape[2], np.int32)


@kernel(in_place=True)
def _expand(
    action: Action,
    representatives: np.ndarray,
    lengths: np.ndarray,
    members: np.ndarray,
    points: np.ndarray,
    images: np.ndarray,
    table: np.ndarray,
) -> None:
    filled = 0
    for orbit in range(len(lengths)):
        write_images(action, representatives[orbit], points, images)
        without_repeats(images, lengths[orbit], table)
        for place in range(lengths[orbit]):
            for word in range(len(action.width)):
                members[filled + place, word] = images[word, place]
        filled += lengths[orbit]
