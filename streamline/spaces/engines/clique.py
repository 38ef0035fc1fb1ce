"""A heavy set of orbits of which no two clash: by tabu search, or exactly by branch and bound."""

from __future__ import annotations

from random import Random
from typing import NamedTuple

import numpy as np

from streamline.run.jit import kernel
from streamline.spaces.machine import below, lowest, random_state
from streamline.spaces.quotient.action import (
    Action,
    Clash,
    by_word,
    count_clashes,
    scratch,
    without_repeats,
    write_images,
)
from streamline.spaces.quotient.orbits import Orbits

_ROW_BYTES = 1 << 27  # for the rows of clashes; when they are full, all are forgotten
_BARRED = (
    1 << 30
)  # taken off the gain of an orbit that is chosen or resting. A set has fewer members than this
_BLOCK = 256  # gains whose maximum is kept apart, so that a random best orbit is found without a second pass
_STEPS_FOR_EACH_ORBIT = 30  # after which a small quotient has shown what it has
_PATIENCES = 20, 60, 60, 500  # steps with no record before a random orbit is forced in; each try draws one

_rows = np.empty(_ROW_BYTES, np.uint8)  # shared by all tries, since fresh memory is slow to touch


class _Graph(NamedTuple):
    """The orbits, and for each its row of clashes, which is computed when it is first needed."""

    action: Action
    rule: Clash
    representatives: np.ndarray
    turned: np.ndarray  # the same by word
    lengths: np.ndarray
    rows: np.ndarray
    row_of: np.ndarray  # or -1
    tally: np.ndarray  # the rows in use, and the work so far
    counts: np.ndarray  # the rest is scratch
    points: np.ndarray
    images: np.ndarray
    table: np.ndarray


class _Walk(NamedTuple):
    gains: np.ndarray  # what each orbit would add, less the chosen orbits that it would drive out
    chosen: np.ndarray
    best: np.ndarray
    resting: np.ndarray  # orbits that were driven out
    wake: np.ndarray  # the step at which each of those may return
    tops: np.ndarray  # the best gain in each block


def heavy_clique(
    action: Action, rule: Clash, orbits: Orbits, start: int, work: float, seed: int
) -> np.ndarray:
    """The places of the best orbits found in about ``work`` nanoseconds, beginning with the first ``start``."""
    count, turned = len(orbits.lengths), by_word(orbits.representatives)
    rows = _rows[: _ROW_BYTES // count * count].reshape(-1, count)
    spare = np.full(count, -1), np.zeros(2, np.int64), np.empty(turned.shape[1], np.int64)
    graph = _Graph(
        action, rule, orbits.representatives, turned, orbits.lengths, rows, *spare, *scratch(action)
    )
    chosen, best, resting, wake = np.empty((4, count), np.int64)
    tops = np.empty(1 + count // _BLOCK, np.int32)
    walk = _Walk(orbits.lengths.astype(np.int32), chosen, best, resting, wake, tops)
    steps, patience = start + count * min(count, _STEPS_FOR_EACH_ORBIT), Random(seed).choice(_PATIENCES)
    return walk.best[: _tabu(graph, walk, start, steps, int(work), patience, random_state(seed))]


@kernel(inner=True)
def _row(graph: _Graph, orbit: int) -> int:
    """Where the orbit's clashes are."""
    if graph.row_of[orbit] < 0:
        if graph.tally[0] == len(graph.rows):
            for other in range(len(graph.row_of)):
                graph.row_of[other] = -1
            graph.tally[0] = 0
        action, length, row = graph.action, graph.lengths[orbit], graph.rows[graph.tally[0]]
        write_images(action, graph.representatives[orbit], graph.points, graph.images)
        if length < action.order:
            without_repeats(graph.images, length, graph.table)
        count_clashes(graph.rule, graph.images, length, graph.turned, graph.counts, action.width)
        for other in range(len(row)):
            row[other] = graph.counts[other] > 0
        graph.row_of[orbit] = graph.tally[0]
        graph.tally[0] += 1
        graph.tally[1] += action.order + len(row) * (2 + length * len(action.width)) // 10
    return graph.row_of[orbit]


@kernel(inner=True)
def _add_to(gains: np.ndarray, row: np.ndarray, amount: int) -> None:
    for orbit in range(len(gains)):
        gains[orbit] += np.int32(amount) if row[orbit] else np.int32(0)


@kernel(inner=True)
def _best_orbit(gains: np.ndarray, tops: np.ndarray, rng: np.ndarray) -> int:
    """A random one of those that gain most."""
    for number in range(len(tops)):
        block, top = gains[number * _BLOCK : (number + 1) * _BLOCK], np.int32(-2 * _BARRED)
        for place in range(len(block)):
            top = max(top, block[place])
        tops[number] = top
    best, ties = 0, 1
    for number in range(1, len(tops)):
        ties = 1 if tops[number] > tops[best] else ties + (tops[number] == tops[best])
        if tops[number] >= tops[best] and below(rng, ties) == 0:
            best = number
    block = gains[best * _BLOCK : (best + 1) * _BLOCK]
    place = below(rng, len(block))
    while block[place] != tops[best]:
        place = place + 1 if place + 1 < len(block) else 0
    return best * _BLOCK + place


@kernel(in_place=True)
def _tabu(
    graph: _Graph, walk: _Walk, start: int, steps: int, budget: int, patience: int, rng: np.ndarray
) -> int:
    """Each step takes the orbit that gains most, and drives out those that clash with it."""
    gains, chosen, lengths = walk.gains, walk.chosen, graph.lengths
    size = weight = record = best_size = resting = calm = 0
    for step in range(steps):
        for place in range(resting - 1, -1, -1):
            if walk.wake[place] <= step:
                gains[walk.resting[place]] += _BARRED
                resting -= 1
                walk.resting[place], walk.wake[place] = walk.resting[resting], walk.wake[resting]
        calm += 1
        if step < start:
            orbit = step
        elif graph.tally[1] > budget and calm > 1:
            break
        else:
            orbit = below(rng, len(gains)) if calm % patience == 0 else _best_orbit(gains, walk.tops, rng)
        graph.tally[1] += 60 + len(gains) // 8 + size // 2
        if gains[orbit] <= lengths[orbit] - _BARRED:
            continue
        row, staying = graph.rows[_row(graph, orbit)], size
        for place in range(size - 1 if gains[orbit] < lengths[orbit] else -1, -1, -1):
            if row[chosen[place]]:
                staying -= 1
                chosen[place], chosen[staying] = chosen[staying], chosen[place]
        for place in range(staying, size + 1):
            moved, sign = (chosen[place], -1) if place < size else (orbit, 1)
            _add_to(gains, graph.rows[_row(graph, moved)], -sign * lengths[moved])
            weight += sign * lengths[moved]
            if sign < 0:
                walk.resting[resting], walk.wake[resting] = moved, step + 3 + below(rng, 8)
                resting += 1
        chosen[staying], size = orbit, staying + 1
        gains[orbit] -= _BARRED
        if weight > record:
            record, best_size, calm = weight, size, 0
            for place in range(size):
                walk.best[place] = chosen[place]
    return best_size


def heaviest_clique(
    clashes: np.ndarray, lengths: np.ndarray, at_least: int, work: float
) -> tuple[np.ndarray | None, bool]:
    """The heaviest set found of at least that weight, and whether the search was whole. ``clashes`` is square."""
    ranking = np.lexsort((clashes.sum(axis=1), -lengths))
    count, words = len(lengths), -(-len(lengths) // 64)
    bits = np.zeros((count + 1, 64 * words), bool)
    bits[:count, :count], bits[count, :count] = clashes[np.ix_(ranking, ranking)], True
    packed = np.packbits(bits, axis=1, bitorder="little").view("<i8")
    candidates = np.empty((count + 3, words), np.int64)
    candidates[0] = packed[count]
    branches, best = np.empty((count + 1, 2, count), np.int32), np.empty(count, np.int64)
    stack = np.zeros((3, count + 1), np.int64)
    size, is_whole = _branch(
        packed, lengths[ranking], max(at_least, 1), int(work), candidates, branches, stack, best
    )
    return (ranking[best[:size]] if size or at_least <= 0 else None), is_whole


@kernel(in_place=True)
def _branch(
    clashes: np.ndarray,
    lengths: np.ndarray,
    wanted: int,
    work: int,
    candidates: np.ndarray,
    branches: np.ndarray,
    stack: np.ndarray,
    best: np.ndarray,
) -> tuple[int, bool]:
    """Depth first, with a bound from colouring.

    It is that of Tomita and Seki, "An Efficient Branch-and-Bound Algorithm for Finding a Maximum Clique".
    """
    left, weights, path = stack[0], stack[1], stack[2]
    depth, size, is_new = 0, 0, True
    while depth >= 0 and work > 0:
        if is_new:
            left[depth] = _colour(clashes, lengths, candidates[depth], candidates[-2:], branches[depth])
            work -= 20 + left[depth] * (4 + candidates.shape[1])
        left[depth] -= 1
        is_new = left[depth] >= 0 and weights[depth] + branches[depth, 1, left[depth]] >= wanted
        if not is_new:
            depth -= 1
            continue
        orbit = path[depth] = branches[depth, 0, left[depth]]
        candidates[depth, orbit >> 6] ^= 1 << (orbit & 63)
        for word in range(candidates.shape[1]):
            candidates[depth + 1, word] = candidates[depth, word] & ~clashes[orbit, word]
        depth += 1
        weights[depth] = weights[depth - 1] + lengths[orbit]
        if weights[depth] >= wanted:
            wanted, size = weights[depth] + 1, depth
            for place in range(size):
                best[place] = path[place]
    return size, depth < 0


@kernel(inner=True)
def _colour(
    clashes: np.ndarray, lengths: np.ndarray, candidates: np.ndarray, spare: np.ndarray, branches: np.ndarray
) -> int:
    """List the candidates in classes that clash among themselves, each with the most that it and those before can add.

    The orbits are numbered from the longest, so the first of a class is its longest.
    """
    uncoloured, fitting, count, bound = spare[0], spare[1], 0, 0
    for word in range(len(candidates)):
        uncoloured[word] = candidates[word]
    for first in range(len(candidates)):
        while uncoloured[first]:
            bound += lengths[64 * first + lowest(uncoloured[first])]
            for word in range(first, len(candidates)):
                fitting[word] = uncoloured[word]
            for word in range(first, len(candidates)):
                while fitting[word]:
                    orbit = 64 * word + lowest(fitting[word])
                    uncoloured[word] ^= 1 << (orbit & 63)
                    for later in range(word, len(candidates)):
                        fitting[later] &= clashes[orbit, later] & uncoloured[later]
                    branches[0, count], branches[1, count] = orbit, bound
                    count += 1
    return count
