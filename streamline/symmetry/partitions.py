"""Ordered partitions of a graph's vertices, which compiled code refines and takes back.

Refining splits a cell whose vertices differ in the cells of their neighbours. It never looks at a vertex's
number, so an automorphism takes one refinement to another, place by place. A cell is known by the place at
which it starts.

The last vertices may be *links*, which stand for the sets of their neighbours, as a nogood does. They are
in no cell, and only pass on a hash of the cells around them. Nearly all of a model's graph is links, so
what is left to sort stays in the processor's cache.
"""

from typing import Any, NamedTuple

import numpy as np

from streamline.run.jit import kernel
from streamline.symmetry.hashing import mix

SPLITS, TICKS, _HEAD, _TAIL, _MOST_SPLITS, _PATIENCE = range(6)  # places in ``counters``
NO_VERTEX = -1
ANY_SPLITS = np.zeros(0, np.int32)
_VERTEX_BITS = 28  # of a key for sorting; the others hold a hash
_ENDLESS = 2**62


class Partition(NamedTuple):
    counters: np.ndarray
    start: np.ndarray  # by vertex or link: where its neighbours begin
    neighbours: np.ndarray
    colours: np.ndarray  # by vertex or link
    order: np.ndarray  # by place: the vertex
    place: np.ndarray  # by vertex
    cell: np.ndarray  # by vertex
    tint: np.ndarray  # by vertex: a hash of its cell
    heard: np.ndarray  # by vertex: a hash of its ties to the cell that is being looked at, or 0
    length: np.ndarray  # by cell
    queued: np.ndarray  # by cell
    hits: np.ndarray  # by cell: its vertices that have heard something
    splits: np.ndarray  # the new cells, as they arose
    queue: np.ndarray  # a ring of the cells that have yet to be looked at
    touched: np.ndarray  # the vertices that have heard something, and later their keys
    touched_cells: np.ndarray


def refined(edges: np.ndarray, colours: np.ndarray, links: int, patience: int = _ENDLESS) -> Partition:
    """From one cell for each colour, in the colours' order.

    Later refinements look at no more than ``patience`` edges from one split to the next. They may thus stop
    short, but they do so in the same way on all paths that an automorphism relates.
    """
    size = len(colours) - links
    order = np.argsort(colours[:size], kind="stable").astype(np.int32)
    _, firsts, sizes = np.unique(colours[order], return_index=True, return_counts=True)
    place = np.argsort(order).astype(np.int32)
    p = Partition(
        np.zeros(6, np.int64),
        *_adjacency(len(colours), np.ascontiguousarray(edges, np.int32)),
        colours=colours.astype(np.uint64),
        order=order,
        place=place,
        cell=np.repeat(firsts, sizes).astype(np.int32)[place],
        tint=np.zeros(size, np.uint64),
        heard=np.zeros(size, np.uint64),
        length=np.zeros(size, np.int32),
        queued=np.zeros(size, bool),
        hits=np.zeros(size, np.int32),
        splits=np.zeros(size, np.int32),
        queue=np.zeros(size, np.int32),
        touched=np.zeros(size + 1, np.int64),
        touched_cells=np.zeros(size, np.int64),
    )
    p.length[firsts], p.queued[firsts] = sizes, True
    p.queue[: len(firsts)], p.counters[_TAIL] = firsts, len(firsts)
    p.counters[_MOST_SPLITS] = size - len(firsts)
    p.counters[_PATIENCE] = _ENDLESS
    refine(p, NO_VERTEX, ANY_SPLITS)
    p.counters[_PATIENCE] = patience
    return p


@kernel
def _adjacency(size: int, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each vertex's neighbours, without loops and repeats."""
    start = np.zeros(size + 2, np.int64)
    for edge in range(len(edges)):
        for side in range(2):
            start[edges[edge, side] + 2] += 1
    for vertex in range(size):
        start[vertex + 2] += start[vertex + 1]
    neighbours = np.empty(2 * len(edges), np.uint32)
    for edge in range(len(edges)):
        for side in range(2):
            neighbours[start[edges[edge, side] + 1]] = edges[edge, 1 - side]
            start[edges[edge, side] + 1] += 1
    last_seen_by, kept, first = np.zeros(size, np.int32), 0, 0
    for vertex in range(size):
        last_seen_by[vertex] = vertex + 1
        for at in range(first, start[vertex + 1]):
            if last_seen_by[neighbours[at]] != vertex + 1:
                last_seen_by[neighbours[at]], neighbours[kept] = vertex + 1, neighbours[at]
                kept += 1
        first, start[vertex + 1] = start[vertex + 1], kept
    return start[: size + 1], neighbours[:kept]


@kernel(inner=True)
def _sort(keys: np.ndarray, count: int) -> None:
    """Shell's sort of the first so many, which compiles in a fraction of the time of numba's own."""
    gap = count
    while gap > 1:
        gap = max(gap * 5 // 13, 1)
        for at in range(gap, count):
            key, spot = keys[at], at
            while spot >= gap and keys[spot - gap] > key:
                keys[spot] = keys[spot - gap]
                spot -= gap
            keys[spot] = key


@kernel(inner=True)
def _word(total: Any) -> Any:
    """A hash so short that no sum of such wraps round to 0."""
    return mix(total, 0) >> np.uint64(_VERTEX_BITS) | np.uint64(1)


@kernel(inner=True)
def _broadcast(p: Partition, source: int) -> int:
    """Fill ``heard`` for one cell. Lists the vertices that have heard it, and returns their number."""
    touched, ticks, size = 0, 0, np.uint32(len(p.order))
    plain = _word(np.uint64(0))
    for at in range(source, source + p.length[source]):
        for edge in range(np.uint64(p.start[p.order[at]]), np.uint64(p.start[p.order[at] + 1])):
            link = p.neighbours[edge]
            if link < size:
                p.touched[np.uint64(touched)] = link  # kept only if it is new, with no branch
                touched += p.heard[link] == 0
                p.heard[link] += plain
                ticks += 1
                continue
            first, end, word = (
                np.uint64(p.start[link]),
                np.uint64(p.start[link + np.uint32(1)]),
                p.colours[link],
            )
            for member in range(first, end):
                word += p.tint[p.neighbours[member]]
            word = _word(word)
            ticks += int(np.int64(end - first))
            for member in range(first, end):
                vertex = p.neighbours[member]
                p.touched[np.uint64(touched)] = vertex
                touched += p.heard[vertex] == 0
                p.heard[vertex] += word
    p.counters[TICKS] += ticks
    return touched


@kernel(inner=True)
def _edges_of(p: Partition, cell: int) -> int:
    edges = 0
    for at in range(cell, cell + p.length[cell]):
        edges += p.start[p.order[at] + 1] - p.start[p.order[at]]
    return edges


@kernel(inner=True)
def _gather(p: Partition, touched: int) -> int:
    """Move those vertices to the ends of their cells. Lists the cells, and returns their number."""
    cells = 0
    for number in range(touched):
        vertex = p.touched[number]
        cell = p.cell[vertex]
        if p.length[cell] == 1:
            p.heard[vertex] = 0
            continue
        if p.hits[cell] == 0:
            p.touched_cells[cells] = cell
            cells += 1
        p.hits[cell] += 1
        there = cell + p.length[cell] - p.hits[cell]
        other = p.order[there]
        p.order[p.place[vertex]], p.place[other] = other, p.place[vertex]
        p.order[there], p.place[vertex] = vertex, there
    _sort(p.touched_cells, cells)
    return cells


@kernel(inner=True)
def _split(p: Partition, cell: int) -> None:
    """Cut a cell where what its vertices have heard differs, and clear that."""
    end = cell + p.length[cell]
    first, alike = end - p.hits[cell], True
    for at in range(first, end):
        word = mix(p.heard[p.order[at]], 0) >> np.uint64(_VERTEX_BITS + 1)
        p.touched[at - first] = np.int64(word) << _VERTEX_BITS | p.order[at]
        alike &= p.heard[p.order[at]] == p.heard[p.order[first]]
    _sort(p.touched, 0 if alike else end - first)

    part, previous = cell, -1
    for at in range(first, end):
        word, vertex = p.touched[at - first] >> _VERTEX_BITS, p.touched[at - first] % (1 << _VERTEX_BITS)
        if word != previous and at > cell:
            p.length[part], p.length[at], part = at - part, end - at, at
            p.splits[p.counters[SPLITS]] = at
            p.counters[SPLITS] += 1
        previous = word
        p.order[at], p.place[vertex], p.heard[vertex] = vertex, at, 0
        p.cell[vertex], p.tint[vertex] = part, mix(part, 0)
    p.hits[cell] = 0


@kernel(inner=True)
def _queue_parts(p: Partition, cell: int, end: int) -> None:
    """The ties to a cell and to all but one of its parts imply those to the last, so the largest is spared."""
    part, spared = cell, cell
    while part < end and not p.queued[cell]:
        if p.length[part] > p.length[spared]:
            spared = part
        part += p.length[part]
    part = cell
    while part < end:
        if part != spared:
            p.queued[part], p.queue[p.counters[_TAIL] % len(p.queue)] = True, part
            p.counters[_TAIL] += 1
        part += p.length[part]


@kernel
def refine(p: Partition, vertex: int, expected: np.ndarray) -> bool:
    """Give a vertex a cell of its own, and split cells for as long as that tells vertices apart.

    If some splits are ``expected``, the answer is whether just those came, and it stops at the first other.
    """
    before = checked = p.counters[SPLITS]
    touched, agrees, splits, patience = 0, True, before, p.counters[_PATIENCE]
    if vertex == NO_VERTEX:
        for each in range(len(p.cell)):
            p.tint[each] = mix(p.cell[each], 0)
    else:
        p.touched[0], p.heard[vertex], touched = vertex, 1, 1
    while True:
        for number in range(_gather(p, touched)):
            cell = p.touched_cells[number]
            end = cell + p.length[cell]
            _split(p, cell)
            _queue_parts(p, cell, end)
        while agrees and len(expected) and checked < p.counters[SPLITS]:
            agrees = checked - before < len(expected) and p.splits[checked] == expected[checked - before]
            checked += 1
        if p.counters[_HEAD] == p.counters[_TAIL]:
            return agrees and checked - before == len(expected)
        source = p.queue[p.counters[_HEAD] % len(p.queue)]
        p.counters[_HEAD] += 1
        p.queued[source] = False
        touched = 0
        if agrees and p.counters[SPLITS] < p.counters[_MOST_SPLITS]:
            if p.counters[SPLITS] > splits:
                splits, patience = p.counters[SPLITS], p.counters[_PATIENCE]
            edges = _edges_of(p, source)
            if edges <= patience:
                patience -= edges
                touched = _broadcast(p, source)


@kernel
def undo(p: Partition, splits: int) -> None:
    """Merge cells again, until only so many splits stand."""
    for number in range(splits, p.counters[SPLITS]):
        p.queued[p.splits[number]] = True  # as a mark
    for number in range(splits, p.counters[SPLITS]):
        part = np.int64(p.splits[number])
        cell = p.cell[p.order[part - 1]]
        if p.queued[part] and not p.queued[cell]:  # the first of a run of marked cells takes the others along
            while part < len(p.order) and p.queued[part]:
                p.queued[part] = False
                for at in range(part, part + p.length[part]):
                    p.cell[p.order[at]], p.tint[p.order[at]] = cell, mix(cell, 0)
                part += p.length[part]
            p.length[cell] = part - cell
    p.counters[SPLITS] = splits


@kernel
def shape(p: Partition) -> int:
    """A hash of the graph in which each vertex is named by its place. Orders that share it are automorphic."""
    names, total = np.empty(len(p.order), np.uint64), np.uint64(0)
    for vertex in range(len(names)):
        names[vertex] = mix(p.place[vertex], 0)
    for vertex in range(len(p.colours)):
        word = names[vertex] * names[vertex] if vertex < len(names) else p.colours[vertex]
        for edge in range(p.start[vertex], p.start[vertex + 1]):
            if p.neighbours[edge] < len(names):
                word += names[p.neighbours[edge]]
        total += mix(word, 0)
    p.counters[TICKS] += len(p.neighbours)
    return np.int64(total)  # type: ignore[return-value]
