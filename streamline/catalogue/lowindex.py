"""Every conjugacy class of subgroups up to a given index, in a permutation group of any order.

The search climbs a chain of stabilisers. Let S be the stabiliser of a point in G. A subgroup K of G meets S
in a subgroup T whose index is no larger than that of K, so T is among the classes already found for S. Then K
is a *section*: a block of the action of G on the cosets of T that has at most one coset over each image of the
point. That action has at most degree × index points, so the cost hardly depends on the order of G.

A coset of T is a pair (w, c): the member u·v, where u is the w-th member of the level's transversal and v
stands for the c-th coset of T in S.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from streamline.catalogue.named import NamedGroup
from streamline.run.deadline import NEVER, Deadline
from streamline.run.jit import kernel
from streamline.symmetry.group import Group

MOST_STEPS = 200_000_000  # of one search: a few seconds. Steps are counted, so every machine stops alike
_MOST_BITS = 300  # of a group's order, which is that of S60. The chain of a larger one is too long to climb
_STEPS_A_CLASS = 10_000  # what Python spends on one
_MOST_CELLS = 50_000_000  # in the tables of one level, which then take 200 MB


class TooManySubgroups(Exception):
    """The search passed its limit of steps or of memory."""


class Chain(NamedTuple):
    """The transversals of all levels, a member a row. Those of level i are the rows from ``start[i]``."""

    base: np.ndarray
    start: np.ndarray
    forth: np.ndarray
    back: np.ndarray  # the inverses
    row_of: np.ndarray  # by level and point: the row that takes the level's base point there


@dataclass(frozen=True)
class SubgroupClass:
    """A subgroup's ``generators``, and how the whole group's generators move its cosets, in canonical form."""

    generators: np.ndarray
    moves: np.ndarray

    @property
    def index(self) -> int:
        return self.moves.shape[1]


@dataclass(frozen=True)
class _Stage:
    """A subgroup of one level's group. ``table`` says how the rows from that level on move its cosets."""

    generators: np.ndarray
    table: np.ndarray
    leaders: np.ndarray  # a member of each coset


class LowIndexSearch:
    """The search in one group, whose chain is built once."""

    def __init__(self, group: NamedGroup) -> None:
        if group.order.bit_length() > _MOST_BITS:
            raise TooManySubgroups
        chained = Group(group.generators, group.degree)
        if chained.order != group.order:  # a random chain that reaches the order is proved whole
            chained = Group.exact(group.generators, group.degree)
        self._degree, self._levels = group.degree, chained.levels
        self._generators = [
            np.array([g for lower in self._levels[depth:] for g in lower.generators], np.int32)
            for depth in range(len(self._levels))
        ]
        self._generators[:1] = [np.ascontiguousarray(group.generators, np.int32)]
        self._steps_left = np.zeros(1, np.int64)
        self._chain: Chain | None = None

    def classes(self, most_index: int, deadline: Deadline = NEVER) -> list[SubgroupClass]:
        """One subgroup of each class, in no particular order."""
        identity = np.arange(self._degree, dtype=np.int32)[None]
        if not self._levels:
            return [SubgroupClass(identity[:0], np.zeros((len(self._generators[0]), 1), np.int32))]
        self._chain = self._chain or _flattened(self._levels, self._degree)
        self._steps_left[0] = MOST_STEPS
        stages = [_Stage(identity[:0], np.zeros((0, 1), np.int32), identity)]
        for level in reversed(range(1, len(self._levels))):
            found = self._climbed(level, stages, most_index, deadline)
            rows = self._chain.start[-1] - self._chain.start[level]
            if sum(each[0].index for each in found) * (rows + self._degree) > _MOST_CELLS:
                raise TooManySubgroups
            stages = []
            for subgroup, below, number in found:
                deadline.check()
                tables = _tabulate(self._chain, level, below.table, below.leaders, number, self._steps_left)
                stages.append(_Stage(subgroup.generators, *tables))
                self._spend(0)
        return [subgroup for subgroup, _, _ in self._climbed(0, stages, most_index, deadline)]

    def _climbed(
        self, level: int, stages: list[_Stage], most_index: int, deadline: Deadline
    ) -> list[tuple[SubgroupClass, _Stage, np.ndarray]]:
        """The classes of one level, each with the stage below it and the coset that holds each coset of that."""
        assert self._chain
        chain, found = self._chain, {}
        length, cells = int(chain.start[level + 1] - chain.start[level]), 0
        for below in stages:
            deadline.check()
            cosets = len(below.leaders)
            least_size = -(-length * cosets // most_index)
            sections = _sections(
                chain, level, below.table, below.leaders, below.generators, least_size, self._steps_left
            )
            self._spend(_STEPS_A_CLASS)
            if not len(sections):
                continue
            moves = _moves(chain, level, below.table, self._generators[level])
            for section in sections:
                deadline.check()
                self._spend(moves.size + _STEPS_A_CLASS // 10)
                number, on_blocks = _translates(moves, section[0], cosets)
                form = canonical(on_blocks)
                if (key := form.tobytes()) not in found:
                    chosen = np.flatnonzero(section[1])
                    rows = chain.forth[chain.start[level] + chosen]
                    added = np.take_along_axis(rows, below.leaders[section[0, chosen]], axis=1)
                    found[key] = SubgroupClass(np.vstack([below.generators, added]), form), below, number
                    self._spend(_STEPS_A_CLASS)
                    if (cells := cells + len(number) + 2 * form.size) > _MOST_CELLS:
                        raise TooManySubgroups
        return list(found.values())

    def _spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left[0] < 0:
            raise TooManySubgroups


def canonical(moves: np.ndarray, starts: np.ndarray | None = None) -> np.ndarray:
    """A transitive action, renumbered so that equivalent actions become equal. The new 0 is one of ``starts``."""
    starts = np.arange(moves.shape[1]) if starts is None else starts
    return _least_form(np.ascontiguousarray(moves, np.int32), starts.astype(np.int64)).T.copy()


def _flattened(levels: list, degree: int) -> Chain:
    if sum(map(len, levels)) * degree > _MOST_CELLS // 2:
        raise TooManySubgroups
    back = np.array([g for level in levels for g in level.tabulate().values()], np.int32)
    forth = np.empty_like(back)
    np.put_along_axis(forth, back, np.arange(degree, dtype=np.int32), axis=1)
    base = np.array([level.point for level in levels], np.int64)
    start = np.cumsum([0, *map(len, levels)])
    row_of = np.full((len(levels), degree), -1, np.int32)
    for depth, point in enumerate(base):
        rows = np.arange(start[depth], start[depth + 1])
        row_of[depth, forth[rows, point]] = rows
    return Chain(base, start, forth, back, row_of)


@kernel(inner=True)
def _sift(chain: Chain, level: int, g: np.ndarray, w: int, word: np.ndarray) -> int:
    """Write g·u, for the level's w-th member u, as a ``word`` of one row a level. Returns the new w."""
    depth = len(chain.base)
    for j in range(level, depth):
        word[j] = g[chain.forth[chain.start[level] + w, chain.base[j]]]
    for j in range(level, depth):
        word[j] = chain.row_of[j, word[j]]
        if word[j] != chain.start[j]:
            for later in range(j + 1, depth):
                word[later] = chain.back[word[j], word[later]]
    return word[level] - chain.start[level]


@kernel(inner=True)
def _moved(chain: Chain, level: int, table: np.ndarray, word: np.ndarray, c: int) -> int:
    """Where the part of the word below this level takes the coset c."""
    for j in range(len(chain.base) - 1, level, -1):
        c = table[word[j] - chain.start[level + 1], c]
    return c


@kernel(steps=lambda chain, level, table, generators: 20 * chain.forth.size * table.shape[1])
def _moves(chain: Chain, level: int, table: np.ndarray, generators: np.ndarray) -> np.ndarray:
    """How each generator moves the pairs (w, c), which are numbered row by row."""
    length, cosets = chain.start[level + 1] - chain.start[level], table.shape[1]
    moves, word = np.empty((len(generators), length * cosets), np.int32), np.empty(len(chain.base), np.int64)
    for number in range(len(generators)):
        for w in range(length):
            image = _sift(chain, level, generators[number], w, word)
            for c in range(cosets):
                moves[number, w * cosets + c] = image * cosets + _moved(chain, level, table, word, c)
    return moves


@kernel(inner=True)
def _close(
    chain: Chain,
    level: int,
    table: np.ndarray,
    generators: np.ndarray,
    section: np.ndarray,
    queue: np.ndarray,
    head: int,
    tail: int,
    lowest: int,
    word: np.ndarray,
    steps_left: np.ndarray,
) -> int:
    """Close a section under the generators, from ``queue[head]`` on, and return its size.

    The size is negated if that ends early: two cosets would lie over one w, or a new w is below ``lowest``.
    """
    while head < tail:
        w = queue[head]
        head += 1
        for number in range(len(generators)):
            steps_left[0] -= len(chain.base) - level
            image = _sift(chain, level, generators[number], w, word)
            c = _moved(chain, level, table, word, section[w])
            if section[image] < 0 and image >= lowest:
                section[image], queue[tail] = c, image
                tail += 1
            elif section[image] != c:
                return -tail
    return tail


@kernel(steps=lambda chain, level, table, *_: 20 * (len(chain.forth) * table.shape[1]) ** 2)
def _sections(
    chain: Chain,
    level: int,
    table: np.ndarray,
    leaders: np.ndarray,
    own: np.ndarray,
    least_size: int,
    steps_left: np.ndarray,
) -> np.ndarray:
    """Each section of at least that size, as two rows by w: its coset or -1, and whether that is a generator.

    The next generator of a section is always its least w outside what the earlier ones reach, so backtracking
    meets each section once.
    """
    length, cosets, degree = chain.start[level + 1] - chain.start[level], len(leaders), leaders.shape[1]
    most_depth = 32  # each generator at least doubles a section
    generators = np.empty((len(own) + most_depth, degree), np.int32)
    for number in range(len(own)):
        for point in range(degree):
            generators[number, point] = own[number, point]
    section, queue = np.full(length, -1, np.int32), np.zeros(length, np.int64)
    sizes, chosen = np.ones(most_depth, np.int64), np.zeros(most_depth, np.int64)
    word, found = np.empty(len(chain.base), np.int64), [0][:0]
    section[0], depth, candidate, is_new = 0, 0, cosets, True
    while steps_left[0] >= 0:
        size = sizes[depth]
        if is_new and size >= least_size:
            steps_left[0] -= 20 * length  # for the memory as well
            for w in range(2 * length):
                found.append(section[w] if w < length else 0)
            for earlier in range(depth):
                found[len(found) - length + chosen[earlier] // cosets] = 1
        is_new = False
        w = candidate // cosets
        if w < length and section[w] >= 0:
            candidate = (w + 1) * cosets
            continue
        if w < length and size + length - w >= max(least_size, 2 * size):
            section[w], queue[size], count = candidate % cosets, w, len(own) + depth
            # Most candidates fail under the generators so far, before their own is multiplied out.
            tail = _close(
                chain, level, table, generators[:count], section, queue, size, size + 1, w, word, steps_left
            )
            if tail > 0:
                steps_left[0] -= 1 + degree // 8
                for point in range(degree):
                    generators[count, point] = chain.forth[chain.start[level] + w, leaders[section[w], point]]
                tail = _close(
                    chain, level, table, generators[: count + 1], section, queue, 0, tail, w, word, steps_left
                )
            if tail > 0:
                chosen[depth], sizes[depth + 1] = candidate, tail
                depth, candidate, is_new = depth + 1, (w + 1) * cosets, True
                continue
            tail = -tail
        elif depth:
            depth, tail = depth - 1, size
            candidate = chosen[depth]
        else:
            break
        for place in range(sizes[depth], tail):
            section[queue[place]] = -1
        candidate += 1
    result = np.empty(len(found), np.int32)
    for place in range(len(found)):
        result[place] = found[place]
    return result.reshape(-1, 2, length)


@kernel(steps=lambda moves, *_: 5 * moves.size)
def _translates(moves: np.ndarray, section: np.ndarray, cosets: int) -> tuple[np.ndarray, np.ndarray]:
    """For each pair (w, c), the number of the section's image that holds it; and how the generators move those."""
    number, members, size = np.full(moves.shape[1], -1, np.int32), np.empty(moves.shape[1], np.int32), 0
    for w in range(len(section)):
        if section[w] >= 0:
            members[size] = w * cosets + section[w]
            number[members[size]] = 0
            size += 1
    on_blocks, reached = np.empty((len(moves), len(number) // size), np.int32), 1
    for block in range(on_blocks.shape[1]):
        for g in range(len(moves)):
            if number[moves[g, members[block * size]]] < 0:
                for place in range(size):
                    members[reached * size + place] = moves[g, members[block * size + place]]
                    number[members[reached * size + place]] = reached
                reached += 1
            on_blocks[g, block] = number[moves[g, members[block * size]]]
    return number, on_blocks


@kernel(steps=lambda chain, level, table, leaders, number, _: 20 * len(chain.forth) * len(number))
def _tabulate(
    chain: Chain,
    level: int,
    table: np.ndarray,
    leaders: np.ndarray,
    number: np.ndarray,
    steps_left: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The table and the leaders of the subgroup whose cosets are the blocks that ``number`` gives."""
    cosets, first, index = len(leaders), chain.start[level], 0
    for block in number:
        index = max(index, block + 1)
    above, word = (
        np.full((len(chain.forth) - first, index), -1, np.int32),
        np.empty(len(chain.base), np.int64),
    )
    new_leaders = np.empty((index, leaders.shape[1]), np.int32)
    steps_left[0] -= above.size * (len(chain.base) - level) + new_leaders.size // 8
    for pair in range(len(number)):
        w, c, block = pair // cosets, pair % cosets, number[pair]
        if above[0, block] < 0:
            for point in range(leaders.shape[1]):
                new_leaders[block, point] = chain.forth[first + w, leaders[c, point]]
            for row in range(len(above)):
                image = _sift(chain, level, chain.forth[first + row], w, word)
                above[row, block] = number[image * cosets + _moved(chain, level, table, word, c)]
    return above, new_leaders


@kernel(steps=lambda moves, starts: 3 * moves.size * len(starts))
def _least_form(moves: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Number the points breadth first from each start, and keep the least table, which has a row for each point.

    Two starts that give one table show an automorphism, and only one start of each of their orbits is tried.
    """
    count, points = moves.shape
    best, number = np.full((points, count), points, np.int32), np.full(points, -1, np.int32)
    order, best_order, parent = np.zeros(points, np.int32), np.zeros(points, np.int32), np.arange(points)
    for start in starts:
        if parent[start] != start:
            continue
        order[0], number[start], reached, comparison = start, 0, 1, 0
        for place in range(points * count):
            row, g = place // count, place % count
            image = moves[g, order[row]]
            if number[image] < 0:
                order[reached], number[image] = image, reached
                reached += 1
            if comparison == 0:
                comparison = number[image] - best[row, g]
            if comparison > 0:
                break
            best[row, g] = number[image]
        for place in range(reached):
            number[order[place]] = -1
            if comparison < 0:
                best_order[place] = order[place]
            elif comparison == 0:
                a, b = order[place], best_order[place]
                while parent[a] != a:
                    parent[a] = parent[parent[a]]
                    a = parent[a]
                while parent[b] != b:
                    parent[b] = parent[parent[b]]
                    b = parent[b]
                parent[max(a, b)] = min(a, b)
    return best


def warm_up() -> None:
    LowIndexSearch(NamedGroup("S3", 6, np.array([[1, 2, 0], [1, 0, 2]], np.int32))).classes(6)
