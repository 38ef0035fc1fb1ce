"""Backtracking on the values themselves, where pairs of values use up rows that have little room.

An all-different over differences is of this kind: difference families, Costas arrays, graceful labellings, APN
functions. ``backtrack`` sets each Boolean of a variable, and visits all cells of each. Here each value that is still
possible carries the *load* that it would put on the rows, as small counters side by side in a few words. A step
adds one vector to each load and drops the values that overflow, which is forward checking (Haralick and Elliott).
"""

from typing import NamedTuple

import numpy as np

from streamline.engines.answers import REFUTED, UNDECIDED, Reply, Request, feasible
from streamline.engines.flat import FREE, Flat, owners, random_bits
from streamline.run.jit import kernel

_MOST_WORDS = 12_000_000  # for the loads of all pairs: 100 MB
_MOST_ROOM = 127  # of a row
_WORDS_A_SECOND = 1_500_000_000  # that are added
_WORDS_TO_FILL = 6  # what setting up one word of the table costs, in words that are added
_WORDS_A_VALUE = 6  # what looking at a value costs, beside its words
_OPEN, _REFUTED, _SOLVED = range(3)


class _Counters(NamedTuple):
    """A counter begins so high that it reaches its ``guard`` bit when the row overflows."""

    start: np.ndarray
    guard: np.ndarray
    slack: np.ndarray  # added at the end, it sets the guard of each row that has its least total
    single: np.ndarray  # by value
    pair: np.ndarray  # by two values


def packing(flat: Flat, request: Request) -> Reply | None:
    """The engine. Each variable must be a value of some choice, and each cell one or two, with a weight above 0."""
    if not _suits(flat):
        return None
    high = np.minimum(flat.high, np.bincount(owners(flat.row_start), flat.weight, len(flat.high))).astype(
        np.int64
    )
    is_counted = ~_says_exactly_one(flat) & (high > 0)
    if high[is_counted].max(initial=0) > _MOST_ROOM or (flat.low > high).any():
        return None
    bits = int(high[is_counted].max(initial=1)).bit_length() + 1
    words = int(is_counted.sum()) // (64 // bits) + 1
    if flat.variables**2 * words > _MOST_WORDS:
        return None
    work = request.effort * _WORDS_A_SECOND
    if work < _WORDS_TO_FILL * flat.variables**2 * words:
        return UNDECIDED
    counters, choices = _counters(flat, high, is_counted, bits, words), int(flat.choice.max()) + 1
    chosen = np.zeros(choices, np.int64)
    values = np.empty((choices + 1, flat.variables), np.int32)
    loads = np.empty((choices + 1, flat.variables, words), np.uint64)
    shuffled = np.random.default_rng(request.seed).permutation(np.arange(1, flat.variables))
    values[0, :-1] = shuffled[np.argsort(flat.choice[shuffled], kind="stable")]
    loads[0, :-1] = counters.single[values[0, :-1]]
    outcome = _search(counters, flat.choice, values, loads, chosen, int(min(work, 2**62)), request.seed)
    if outcome == _SOLVED:
        return feasible(flat, np.isin(np.arange(flat.variables), chosen))
    return REFUTED if outcome == _REFUTED else UNDECIDED


def warm_up() -> None:
    word = np.zeros(1, np.uint64)
    counters = _Counters(word, word, word, word[None], word[None, None])
    values, loads = np.zeros((1, 1), np.int32), np.zeros((1, 1, 1), np.uint64)
    _search(counters, values[0], values, loads, np.zeros(0, np.int64), 0, 0)


def _suits(flat: Flat) -> bool:
    widths = np.append(np.diff(flat.cell_start), np.diff(flat.nogood_start))
    is_positive = (
        (flat.weight > 0).all()
        and not (flat.cell_literals & 1).any()
        and not (flat.nogood_literals & 1).any()
    )
    return bool(
        widths.max(initial=0) == 2 and is_positive and not flat.has_goal and (flat.choice[1:] != FREE).all()
    )


def _says_exactly_one(flat: Flat) -> np.ndarray:
    """By row: whether it only says that one value of a choice is taken, which the search sees to."""
    row, first = owners(flat.row_start), flat.cell_literals[flat.cell_start[:-1]] >> 1
    choice = np.full(len(flat.low), FREE)
    choice[row] = flat.choice[first]
    fits = (np.diff(flat.cell_start) == 1) & (flat.weight == 1) & (flat.choice[first] == choice[row])
    lengths, sizes = np.diff(flat.row_start), np.bincount(flat.choice[1:])
    is_whole = (np.bincount(row, fits, len(lengths)) == lengths) & (lengths == sizes[choice])
    return np.asarray(is_whole & (flat.low == 1) & (flat.high == 1))


def _counters(flat: Flat, high: np.ndarray, is_counted: np.ndarray, bits: int, words: int) -> _Counters:
    """Counter 0 has no room. It takes the nogoods, and the cells that are too heavy for their rows."""
    word, field = np.divmod(np.cumsum(is_counted) * is_counted, 64 // bits)
    unit, top = np.uint64(1) << (field * bits).astype(np.uint64), 1 << (bits - 1)

    def vector(first: int, by_row: np.ndarray) -> np.ndarray:
        packed = np.zeros(words, np.uint64)
        packed[0] = first
        np.add.at(packed, word[is_counted], (by_row.astype(np.uint64) * unit)[is_counted])
        return packed

    start, guard = vector(top - 1, top - 1 - high), vector(top, np.full(len(high), top))
    slack = vector(1, high + 1 - flat.low.clip(min=0))
    row, count = owners(flat.row_start), flat.variables
    first, last = (
        flat.cell_literals[flat.cell_start[:-1]] >> 1,
        flat.cell_literals[flat.cell_start[1:] - 1] >> 1,
    )
    pair, fits = np.zeros((count, count, words), np.uint64), flat.weight <= high[row]
    adds = np.flatnonzero(fits & is_counted[row])
    for a, b in ((first, last), (last, first)):
        places = (a[adds].astype(np.int64) * count + b[adds]) * words + word[row[adds]]
        np.add.at(pair.reshape(-1), places, flat.weight[adds].astype(np.uint64) * unit[row[adds]])
        adds = adds[first[adds] != last[adds]]
    a = np.append(first[~fits], flat.nogood_literals[flat.nogood_start[:-1]] >> 1)
    b = np.append(last[~fits], flat.nogood_literals[flat.nogood_start[1:] - 1] >> 1)
    pair[a, b, 0] |= np.uint64(1)
    pair[b, a, 0] |= np.uint64(1)
    return _Counters(start, guard, slack, pair[np.arange(count), np.arange(count)], pair)


@kernel
def _search(
    c: _Counters,
    choice: np.ndarray,
    values: np.ndarray,
    loads: np.ndarray,
    chosen: np.ndarray,
    work: int,
    seed: int,
) -> int:
    """Each depth lists its possible ``values`` by choice, with their ``loads``, and branches on the shortest run.

    Each summand is within a row's room, so a counter that is within its own never carries past its guard.
    """
    depths, words = len(chosen), len(c.start)
    totals = np.zeros((depths + 1, words), np.uint64)
    count, place, end = (
        np.zeros(depths + 1, np.int64),
        np.zeros(depths + 1, np.int64),
        np.zeros(depths + 1, np.int64),
    )
    for word in range(words):
        totals[0, word] = c.start[word]
    count[0], depth = values.shape[1] - 1, 0
    if depths:
        first_choice = random_bits(seed, 0) % depths
        for at in range(count[0]):
            place[0] += choice[values[0, at]] < first_choice
            end[0] += choice[values[0, at]] <= first_choice
    while depth >= 0:
        if place[depth] == end[depth]:
            depth -= 1
            continue
        if work < 0:
            return _OPEN
        value, total, flags = values[depth, place[depth]], totals[depth + 1], np.uint64(0)
        for word in range(words):
            total[word] = totals[depth, word] + loads[depth, place[depth], word]
            flags |= total[word] & c.guard[word]
        chosen[depth] = value
        place[depth] += 1
        if depth + 1 == depths:
            for word in range(words):
                flags |= ~(total[word] + c.slack[word]) & c.guard[word]
            if not flags:
                return _SOLVED
        if flags:
            continue

        kept, run_start, shortest, looked = 0, 0, len(choice), 0
        for at in range(count[depth]):
            other = values[depth, at]
            if choice[other] == choice[value]:
                continue
            load, added, new, flags = (
                loads[depth, at],
                c.pair[value, other],
                loads[depth + 1, kept],
                np.uint64(0),
            )
            for word in range(words):
                before = total[word] + load[word]
                new[word] = load[word] + added[word]
                flags |= (before | (before + added[word])) & c.guard[word]
            values[depth + 1, kept] = other
            kept += flags == 0
            looked += 1
            if at + 1 == count[depth] or choice[values[depth, at + 1]] != choice[other]:
                if kept - run_start < shortest:
                    shortest, place[depth + 1], end[depth + 1] = kept - run_start, run_start, kept
                    if shortest == 0:
                        break
                run_start = kept
        work -= (looked + 1) * (words + _WORDS_A_VALUE)
        count[depth + 1] = kept
        depth += 1
    return _REFUTED
