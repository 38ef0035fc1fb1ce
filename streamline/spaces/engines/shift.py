"""A smaller covering design from a good one, by exchanging one point of a base block at a time.

These are the moves of Nurmela and Östergård, "Upper bounds for covering designs by simulated annealing", with
the row weights of the cover search. They reach every block, where a sample of columns under a small group holds
almost none that help. Whenever all rows are covered, the block that is least needed is dropped.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from streamline.model.spaces.subsets import combinations
from streamline.run.jit import kernel
from streamline.spaces.machine import below, lowest, ones, random_state
from streamline.spaces.quotient.action import Action, expanded
from streamline.spaces.quotient.incidence import Hash, Incidence, Rows, slot_of_key
from streamline.spaces.quotient.orbits import Orbits

_ROOM = 3  # further blocks for each that is given, with which a partial covering may be completed
_OPEN_SAMPLE = 5000  # open rows by which a new block is grown
MAX_POINTS = 64  # a block is one word here


class _Parts(NamedTuple):
    """The orbit of row r is ``bits[start[r] : start[r + 1]]``. The patterns pick parts from a block's points."""

    hash: Hash
    by_slot: np.ndarray
    bits: np.ndarray
    start: np.ndarray
    whole: np.ndarray  # t of the k points
    through: np.ndarray  # t - 1 of the first k - 1, and the last


class _Walk(NamedTuple):
    blocks: np.ndarray  # 0 once dropped
    lengths: np.ndarray
    moved: np.ndarray  # by block: the step of its last move
    losses: np.ndarray  # by block and point: the weight of the rows that only parts through that point cover
    rows: np.ndarray  # see the names below
    open: np.ndarray
    tally: np.ndarray  # the number of open rows
    best: np.ndarray
    points: np.ndarray  # the rest is scratch
    gains: np.ndarray
    near: np.ndarray


# Of a row: how many parts of base blocks lie in it; the exclusive or of those parts, and of their blocks, which
# names a single one; its weight; and its place among the open rows.
_TIMES, _PART, _BLOCK, _WEIGHT, _PLACE = range(5)


def shifted(
    action: Action, incidence: Incidence, rows: Rows, orbits: Orbits, work: float, seed: int
) -> np.ndarray | None:
    """The base blocks of the best covering found in about ``work`` nanoseconds. The orbits need not cover."""
    k, t, height = incidence.space.rank, incidence.parts.space.rank, len(rows.orbits.lengths)
    whole = combinations(k, t).astype(np.uint8)
    start = np.append(0, np.cumsum(rows.orbits.lengths))
    bits = expanded(action, *rows.orbits)[:, 0]
    parts = _Parts(incidence.hash, rows.by_slot, bits, start, whole, whole[whole[:, -1] == k - 1])
    by_row = np.zeros((height, 5), np.int64)
    by_row[:, _WEIGHT], by_row[:, _PLACE] = 1, np.arange(height)
    spare = (0, _ROOM * (len(orbits.lengths) + 100))
    blocks = np.pad(orbits.representatives[:, 0], spare)
    walk = _Walk(
        blocks,
        np.pad(orbits.lengths, spare, constant_values=action.order),
        np.full(len(blocks), -100),
        np.zeros((len(blocks), MAX_POINTS), np.int64),
        by_row,
        np.arange(height),
        np.array([height]),
        np.zeros_like(blocks),
        np.zeros((2, MAX_POINTS), np.int64),
        np.zeros(MAX_POINTS, np.int64),
        np.zeros((2, len(bits)), np.int64),
    )
    used = _complete(parts, walk, k, random_state(seed))
    walk = walk._replace(blocks=blocks[:used])
    _search(parts, walk, action.order, int(work), random_state(seed))
    return walk.best[walk.best != 0, None] if walk.best.any() else None


@kernel(in_place=True)
def _complete(parts: _Parts, walk: _Walk, k: int, rng: np.ndarray) -> int:
    """Count the blocks, and add more while rows are open. Each grows from an open part by the best point."""
    for block in range(len(walk.blocks)):
        if not walk.blocks[block]:
            if walk.tally[0] == 0:
                return block
            bits = parts.bits[parts.start[walk.open[below(rng, walk.tally[0])]]]
            while ones(bits) < k:
                best = -1
                for row in walk.open[: min(walk.tally[0], _OPEN_SAMPLE)]:
                    missing = parts.bits[parts.start[row]] & ~bits
                    if 0 < ones(missing) <= k - ones(bits):
                        _add_at(walk.gains, missing, 1 << 24 >> 4 * min(ones(missing), 6))
                for point in range(len(parts.hash.numbers) - 1):
                    if not bits >> point & 1 and (best < 0 or walk.gains[point] > walk.gains[best]):
                        best = point
                for point in range(MAX_POINTS):
                    walk.gains[point] = 0
                bits |= 1 << best
            walk.blocks[block] = bits
        _count(parts, walk, block, -1, 1)
    return len(walk.blocks)


@kernel(in_place=True)
def _search(parts: _Parts, walk: _Walk, order: int, budget: int, rng: np.ndarray) -> None:
    work, step, rest = 0, 0, 1 + below(rng, 4)
    while work < budget:
        step += 1
        if walk.tally[0] == 0:
            for block in range(len(walk.blocks)):
                walk.best[block] = walk.blocks[block]
            block = _least_needed(walk)
            _count(parts, walk, block, -1, -1)
            walk.blocks[block] = 0
            work += 64 * len(walk.blocks)
            continue
        block, leaving, coming, spent = _best_move(parts, walk, order, step - rest, rng)
        work += spent + 25 * len(parts.through)
        if block >= 0:
            _count(parts, walk, block, leaving, -1)
            walk.blocks[block] ^= 1 << leaving | 1 << coming
            _count(parts, walk, block, coming, 1)
            walk.moved[block] = step
        for row in walk.open[: walk.tally[0]]:
            walk.rows[row, _WEIGHT] += 1


@kernel(inner=True)
def _least_needed(walk: _Walk) -> int:
    best, least = 0, np.inf
    for block in range(len(walk.blocks)):
        loss = 0
        for point in range(MAX_POINTS):
            loss += walk.losses[block, point]
        if walk.blocks[block] and loss / walk.lengths[block] < least:
            best, least = block, loss / walk.lengths[block]
    return best


@kernel(inner=True)
def _best_move(
    parts: _Parts, walk: _Walk, order: int, rested: int, rng: np.ndarray
) -> tuple[int, int, int, int]:
    """The best move that covers a random open row: its block, the point to leave, the point to come; and the work.

    A block with a short orbit stays, since a move would lengthen it.
    """
    target = walk.open[below(rng, walk.tally[0])]
    open_parts, weights, count = walk.near[0], walk.near[1], 0
    for row in walk.open[: walk.tally[0]]:
        for part in parts.bits[parts.start[row] : parts.start[row + 1]]:
            open_parts[count], weights[count] = part, walk.rows[row, _WEIGHT]
            count += 1
    best, leaving, coming, top, work = -1, 0, 0, -(1 << 62), 50 + count
    for part in parts.bits[parts.start[target] : parts.start[target + 1]]:
        work += len(walk.blocks) // 2
        for block in range(len(walk.blocks)):
            missing = part & ~walk.blocks[block]
            if (
                ones(missing) != 1
                or walk.lengths[block] < order
                or walk.moved[block] >= rested
                or not walk.blocks[block]
            ):
                continue
            free = walk.blocks[block] & ~part
            gain = _gains(open_parts[:count], weights, walk.blocks[block] | missing, free, walk.gains)
            work += 30 + count // 3
            for _ in range(ones(free)):
                point = lowest(free)
                free ^= 1 << point
                change = gain - walk.gains[point] - walk.losses[block, point]
                if change > top or (change == top and walk.moved[block] < walk.moved[best]):
                    best, leaving, coming, top = block, point, lowest(missing), change
                walk.gains[point] = 0
    return best, leaving, coming, work


@kernel(inner=True)
def _gains(open_parts: np.ndarray, weights: np.ndarray, larger: int, free: int, needing: np.ndarray) -> int:
    """The weight of the open parts within a block and one more point. ``needing`` gets it by free point."""
    gain = 0
    for place in range(len(open_parts)):
        if open_parts[place] & ~larger == 0:
            gain += weights[place]
            _add_at(needing, open_parts[place] & free, weights[place])
    return gain


@kernel(inner=True)
def _add_at(by_point: np.ndarray, points: int, amount: int) -> None:
    for _ in range(ones(points)):
        by_point[lowest(points)] += amount
        points ^= 1 << lowest(points)


@kernel(inner=True)
def _count(parts: _Parts, walk: _Walk, block: int, point: int, sign: int) -> None:
    """Count a block's parts through a point, or all for -1, in their rows; or with the sign -1, take them out."""
    singles, numbers, left = walk.points[0], walk.points[1], walk.blocks[block]
    for place in range(ones(left)):
        others = left if point < 0 or ones(left) == 1 else left ^ 1 << point
        singles[place], numbers[place] = 1 << lowest(others), parts.hash.numbers[lowest(others)]
        left ^= singles[place]
    for pattern in parts.whole if point < 0 else parts.through:
        part, key = 0, 0
        for place in pattern:
            part, key = part | singles[place], key ^ numbers[place]
        number = parts.by_slot[slot_of_key(parts.hash, key)]
        row = walk.rows[number]
        if row[_TIMES] == 1:
            _add_at(walk.losses[row[_BLOCK]], row[_PART], -row[_WEIGHT])
        elif row[_TIMES] == 0:
            walk.tally[0] -= 1
            last = walk.open[walk.tally[0]]
            walk.open[row[_PLACE]], walk.rows[last, _PLACE] = last, row[_PLACE]
        row[_TIMES], row[_PART], row[_BLOCK] = row[_TIMES] + sign, row[_PART] ^ part, row[_BLOCK] ^ block
        if row[_TIMES] == 1:
            _add_at(walk.losses[row[_BLOCK]], row[_PART], row[_WEIGHT])
        elif row[_TIMES] == 0:
            walk.open[walk.tally[0]], row[_PLACE] = number, walk.tally[0]
            walk.tally[0] += 1
