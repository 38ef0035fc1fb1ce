"""Substituting literals in a flat problem, which is all that a quotient costs.

Constraints that symmetry has made equal are told by a hash, and kept once. Most are told by a quick hash of
their images, before the work of sorting and adding up. Two that differ share a hash
with a chance near 2^-64, and one is then dropped: that can admit a false solution, which the verifier
stops, and never refutes anything.
"""

from typing import Any

import numpy as np

from streamline.engines.flat import FALSE, FREE, TRUE, Flat, wide
from streamline.model.tables import GOAL, UNBOUNDED
from streamline.run.jit import kernel
from streamline.symmetry.hashing import mix, scrambled

_WORD = 62  # the totals up to this are tracked one by one, in the bits of a word


def substitute(
    flat: Flat,
    image: np.ndarray,
    choice: np.ndarray,
    nogoods: int | None = None,
    rows: np.ndarray | None = None,
) -> Flat | None:
    """Put ``image[x]`` for each literal x, or give None if that leaves a constraint that cannot hold.

    ``choice`` is that of the new variables. With ``nogoods``, only the first so many are taken, and with
    ``rows``, which begins with the goal, only those.
    """
    start = flat.nogood_start if nogoods is None else flat.nogood_start[: nogoods + 1]
    salt = scrambled(image)
    rows = np.arange(len(flat.low)) if rows is None else rows
    possible, *new_rows = _rows(*flat[3:], rows, image, salt, choice)
    if not possible:
        return None
    possible, start, literals = _nogoods(start, flat.nogood_literals, image, salt, choice)
    return Flat(choice, start, literals, *new_rows) if possible else None


@kernel(inner=True)
def _conjunction(
    literals: np.ndarray,
    first: int,
    end: int,
    image: np.ndarray,
    choice: np.ndarray,
    out: np.ndarray,
    at: int,
) -> int:
    """Write the distinct images from ``out[at]`` on, in order. Returns how many, or -1 if they clash."""
    count = 0
    for place in range(first, end):
        literal = image[literals[place]]
        if literal == FALSE:
            return -1
        if literal == TRUE:
            continue
        spot = at + count
        while spot > at and out[spot - 1] > literal:
            spot -= 1
        if spot > at and out[spot - 1] == literal:
            continue
        for later in range(at + count, spot, -1):
            out[later] = out[later - 1]
        out[spot] = literal
        count += 1
    for spot in range(at + 1, at + count):
        a, b = out[spot - 1], out[spot]
        if a ^ 1 == b or ((a | b) & 1 == 0 and choice[a >> 1] != FREE and choice[a >> 1] == choice[b >> 1]):
            return -1
    return count


@kernel(inner=True)
def _hash(literals: np.ndarray, first: int, end: int) -> Any:
    total = np.uint64(0)
    for place in range(first, end):
        total = mix(total, literals[place])
    return total | np.uint64(1)  # 0 marks an empty place


@kernel(inner=True)
def _salted(literals: np.ndarray, first: int, end: int, salt: np.ndarray) -> Any:
    """A hash of the images, in any order."""
    total = np.uint64(0)
    for place in range(first, end):
        total += salt[np.uint32(literals[np.uint64(place)])]
    return total


@kernel(inner=True)
def _is_new(table: np.ndarray, key: Any) -> bool:
    """Enter a key in a table with open addressing, and say whether it was missing."""
    mask = len(table) - 1
    place = wide(key >> np.uint64(20)) & mask
    while table[place] != 0:
        if table[place] == key:
            return False
        place = (place + 1) & mask
    table[place] = key
    return True


@kernel(inner=True)
def _like_cell(table: np.ndarray, mask: int, ends: np.ndarray, out: np.ndarray, cell: int) -> int:
    """The earlier cell of the row with the same literals, or else this one, which is then entered.

    Cells are compared in full, since adding up two that differ could refute a quotient falsely.
    """
    width = ends[cell + 1] - ends[cell]
    place = wide(_hash(out, ends[cell], ends[cell + 1]) >> np.uint64(20)) & mask
    while table[place] >= 0:
        other, matched = table[place], 0
        if ends[other + 1] - ends[other] == width:
            while matched < width and out[ends[other] + matched] == out[ends[cell] + matched]:
                matched += 1
        if matched == width:
            return other
        place = (place + 1) & mask
    table[place] = cell
    return cell


@kernel(inner=True)
def _mask_for(count: int) -> int:
    size = 4
    while size < 2 * count:
        size *= 2
    return size - 1


@kernel
def _nogoods(
    start: np.ndarray, literals: np.ndarray, image: np.ndarray, salt: np.ndarray, choice: np.ndarray
) -> tuple[bool, np.ndarray, np.ndarray]:
    total = len(start) - 1
    new_start, out = np.empty(total + 1, np.int64), np.empty(start[total], np.int32)
    met, seen = np.zeros(_mask_for(total) + 1, np.uint64), np.zeros(_mask_for(total) + 1, np.uint64)
    new_start[0], count = 0, 0
    for number in range(total):
        if not _is_new(met, _salted(literals, start[number], start[number + 1], salt) | np.uint64(1)):
            continue
        at = new_start[count]
        width = _conjunction(literals, start[number], start[number + 1], image, choice, out, at)
        if width == 0:
            return False, new_start, out
        if width > 0 and _is_new(seen, _hash(out, at, at + width)):
            count += 1
            new_start[count] = at + width
    return True, new_start[: count + 1], out[: new_start[count]]


@kernel(inner=True)
def _tightened(weight: np.ndarray, first: int, end: int, low: int, high: int) -> tuple[int, int]:
    """The bounds, moved in to totals that the weights can reach. One that cannot bind becomes UNBOUNDED."""
    least, most, step = 0, 0, 0
    for cell in range(first, end):
        least += min(weight[cell], 0)
        most += max(weight[cell], 0)
        other = abs(weight[cell])
        while other and step != 1:
            step, other = other, step % other
    step = max(step, 1)
    low, high = -((least - max(low, least)) // step), (min(high, most) - least) // step
    if 0 <= low <= high <= _WORD:
        reachable = 1
        for cell in range(first, end):
            if abs(weight[cell]) // step <= _WORD:
                reachable |= reachable << (abs(weight[cell]) // step)
        while low <= high and not (reachable >> low) & 1:
            low += 1
        while low <= high and not (reachable >> high) & 1:
            high -= 1
    if low > high:
        return 1, 0
    low, high = least + low * step, least + high * step
    return (low if low > least else -UNBOUNDED), (high if high < most else UNBOUNDED)


@kernel
def _rows(
    row_start: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    weight: np.ndarray,
    cell_start: np.ndarray,
    literals: np.ndarray,
    chosen: np.ndarray,
    image: np.ndarray,
    salt: np.ndarray,
    choice: np.ndarray,
) -> tuple[bool, np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Like cells are added up, and a cell of one literal holds a positive one."""
    total, longest, all_cells, all_literals = len(chosen), 0, 0, 0
    for row in chosen:
        all_cells += row_start[row + 1] - row_start[row]
        all_literals += cell_start[row_start[row + 1]] - cell_start[row_start[row]]
        longest = max(longest, row_start[row + 1] - row_start[row])
    starts, lows, highs = np.empty(total + 1, np.int64), np.empty(total, np.int64), np.empty(total, np.int64)
    weights, ends = np.empty(all_cells, np.int64), np.empty(all_cells + 1, np.int64)
    out = np.empty(all_literals, np.int32)
    met, seen_rows = np.zeros(_mask_for(total) + 1, np.uint64), np.zeros(_mask_for(total) + 1, np.uint64)
    seen_cells = np.empty(_mask_for(longest) + 1, np.int64)
    starts[0], ends[0], rows, possible = 0, 0, 0, True
    for row in chosen:
        key = mix(low[row], high[row])
        for cell in range(row_start[row], row_start[row + 1]):
            key += mix(_salted(literals, cell_start[cell], cell_start[cell + 1], salt), weight[cell])
        if row != GOAL and not _is_new(met, key | np.uint64(1)):
            continue
        mask = _mask_for(row_start[row + 1] - row_start[row])
        for place in range(mask + 1):
            seen_cells[place] = -1
        first = cells = starts[rows]
        constant = 0
        for cell in range(row_start[row], row_start[row + 1]):
            at, worth = ends[cells], weight[cell]
            width = _conjunction(literals, cell_start[cell], cell_start[cell + 1], image, choice, out, at)
            if width == 0 or (width == 1 and out[at] & 1):
                constant += worth
                worth = -worth
            if width == 1:
                out[at] &= ~1
            if width > 0:
                ends[cells + 1], weights[cells] = at + width, 0
                like = _like_cell(seen_cells, mask, ends, out, cells)
                weights[like] += worth
                cells += like == cells

        kept, key, begin = first, np.uint64(0), ends[first]
        for cell in range(first, cells):  # drop those whose weights have cancelled
            end = ends[cell + 1]
            if weights[cell] != 0:
                key += mix(_hash(out, begin, end), weights[cell])
                for place in range(begin, end):
                    out[ends[kept] + place - begin] = out[place]
                weights[kept], ends[kept + 1] = weights[cell], ends[kept] + end - begin
                kept += 1
            begin = end
        least, most = _tightened(weights, first, kept, low[row] - constant, high[row] - constant)
        if least > most:
            possible = False
            break
        if row == GOAL:
            least, most = low[row] - constant, UNBOUNDED
        elif most - least == 2 * UNBOUNDED or not _is_new(
            seen_rows, mix(mix(key, least), most) | np.uint64(1)
        ):
            continue
        lows[rows], highs[rows] = least, most
        rows += 1
        starts[rows] = kept
    cells = starts[rows]
    starts, ends, out = starts[: rows + 1], ends[: cells + 1], out[: ends[cells]]
    return possible, starts, lows[:rows], highs[:rows], weights[:cells], ends, out
