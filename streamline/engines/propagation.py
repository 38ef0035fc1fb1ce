"""The state of a backtracking search on a flat problem, and its compiled steps.

Rows keep counters of their cells, and nogoods are watched by two literals. The search branches in the row that
still needs cells and has the fewest left, weighted by the conflicts that the row has caused (Boussemart et al.,
"Boosting Systematic Search by Weighting Constraints"). On an exact cover that is Knuth's rule.
"""

from typing import NamedTuple

import numpy as np

from streamline.engines.flat import TRUE, Flat, group_by, owners, random_bits, unsigned, wide
from streamline.model.tables import GOAL
from streamline.run.jit import kernel

TICKS_A_SECOND = 250_000_000  # a tick is one look at a cell or a nogood
TOP, DONE, TICKS, CULPRIT = 0, 1, 2, 3  # places in ``counters``


class State(NamedTuple):
    value: np.ndarray  # by literal: 1 true, -1 false, 0 open
    trail: np.ndarray  # the true literals; those before DONE have been propagated
    counters: np.ndarray
    use_start: np.ndarray  # by literal: the cells that hold it
    use_cells: np.ndarray
    row_of: np.ndarray  # by cell
    lacking: np.ndarray  # by cell: its literals that are not yet true
    false: np.ndarray  # by cell: its literals that are false
    room_up: np.ndarray  # by row: ``high`` less the least total that is still possible
    room_down: np.ndarray  # by row: the greatest total that is still possible, less ``low``
    open_weight: np.ndarray  # by row: the absolute weights of its undecided cells
    heaviest: np.ndarray  # by row
    watch_head: np.ndarray  # by literal: its first watch. Nogood n has the watches 2n and 2n + 1
    watch_next: np.ndarray
    watched: np.ndarray  # the nogoods' literals, each nogood's two watched ones first
    blame: np.ndarray  # by row: its conflicts
    activity: np.ndarray  # by variable


def indexed(flat: Flat) -> Flat:
    """The problem as the kernels take it."""
    return unsigned(flat, "nogood_start", "row_start", "cell_start", "cell_literals")


def prepared(flat: Flat) -> State:
    """A state in which nothing is assigned. ``begin`` completes it."""
    literals, rows = 2 * flat.variables, len(flat.low)
    use_start, uses = group_by(flat.cell_literals, literals)
    state = State(
        value=np.zeros(literals, np.int8),
        trail=np.zeros(flat.variables, np.int32),
        counters=np.zeros(4, np.int64),
        use_start=use_start,
        use_cells=owners(flat.cell_start)[uses],
        row_of=owners(flat.row_start),
        lacking=(flat.cell_start[1:] - flat.cell_start[:-1]).astype(np.int32),
        false=np.zeros(len(flat.weight), np.int32),
        room_up=flat.high.copy(),
        room_down=-flat.low,
        open_weight=np.zeros(rows, np.int64),
        heaviest=np.zeros(rows, np.int64),
        watch_head=np.full(literals, -1, np.int32),
        watch_next=np.empty(2 * flat.nogoods, np.int32),
        watched=flat.nogood_literals.copy(),
        blame=np.ones(rows),
        activity=np.zeros(flat.variables),
    )
    return unsigned(state, "trail", "use_start", "use_cells", "row_of", "watched")


@kernel(inner=True)
def assign(s: State, literal: int) -> None:
    if s.value[literal] == 0:
        s.value[literal], s.value[literal ^ 1] = 1, -1
        s.trail[s.counters[TOP]] = literal
        s.counters[TOP] += 1


@kernel(inner=True)
def _count(flat: Flat, s: State, literal: int, step: int) -> None:
    """Book a true literal in the cells and rows, or with ``step`` -1 take it out again."""
    for use in range(s.use_start[literal], s.use_start[literal + 1]):
        cell = s.use_cells[use]
        s.lacking[cell] -= step
        if s.lacking[cell] == (step < 0):
            row, weight = s.row_of[cell], flat.weight[cell]
            s.open_weight[row] -= step * abs(weight)
            s.room_up[row] -= step * max(weight, 0)
            s.room_down[row] += step * min(weight, 0)
    for use in range(s.use_start[literal ^ 1], s.use_start[(literal ^ 1) + 1]):
        cell = s.use_cells[use]
        s.false[cell] += step
        if s.false[cell] == (step > 0):
            row, weight = s.row_of[cell], flat.weight[cell]
            s.open_weight[row] -= step * abs(weight)
            s.room_up[row] += step * min(weight, 0)
            s.room_down[row] -= step * max(weight, 0)


@kernel(inner=True)
def _force(flat: Flat, s: State, row: int, first: int, end: int) -> None:
    """Settle those of a row's cells that have become too heavy to go either way."""
    s.counters[TICKS] += end - first
    for cell in range(first, end):
        if s.false[cell] == 0 and s.lacking[cell] > 0:
            weight = flat.weight[cell]
            room_if_true = s.room_up[row] if weight > 0 else s.room_down[row]
            room_if_false = s.room_down[row] if weight > 0 else s.room_up[row]
            if abs(weight) > room_if_false:
                for place in range(flat.cell_start[cell], flat.cell_start[cell + 1]):
                    assign(s, wide(flat.cell_literals[place]))
            elif abs(weight) > room_if_true and s.lacking[cell] == 1:
                last, left = 0, 0
                for place in range(flat.cell_start[cell], flat.cell_start[cell + 1]):
                    if s.value[flat.cell_literals[place]] <= 0:
                        last, left = flat.cell_literals[place], left + 1
                if left == 1:
                    assign(s, last ^ 1)


@kernel(inner=True)
def _follow_rows(flat: Flat, s: State, literal: int) -> bool:
    """False on a conflict. The two literals of a variable have their uses side by side."""
    for use in range(s.use_start[literal & ~1], s.use_start[(literal & ~1) + 2]):
        cell = s.use_cells[use]
        row = s.row_of[cell]
        grew = (use >= s.use_start[literal | 1]) == (literal & 1 == 1)
        if s.false[cell] != (0 if grew else 1):
            continue
        first, end = cell, cell + 1
        if not grew or s.lacking[cell] == 0:
            room = s.room_up[row] if grew == (flat.weight[cell] > 0) else s.room_down[row]
            if room < 0:
                s.blame[row] += 1
                return False
            if room >= s.heaviest[row]:
                continue
            first, end = flat.row_start[row], flat.row_start[row + 1]
        _force(flat, s, wide(row), first, end)
    return True


@kernel(inner=True)
def _follow_nogoods(flat: Flat, s: State, literal: int) -> bool:
    """Move each watch off a literal that has become true. False on a conflict."""
    watch, before = s.watch_head[literal], -1
    while watch >= 0:
        s.counters[TICKS] += 3
        following, first = s.watch_next[watch], flat.nogood_start[watch >> 1]
        here, other = first + (watch & 1), s.watched[first + 1 - (watch & 1)]
        moved = False
        if s.value[other] >= 0:
            for place in range(first + 2, flat.nogood_start[(watch >> 1) + 1]):
                spare = s.watched[place]
                if s.value[spare] <= 0:
                    s.watched[here], s.watched[place], moved = spare, literal, True
                    s.watch_next[watch], s.watch_head[spare] = s.watch_head[spare], watch
                    break
            if not moved and s.value[other] > 0:
                for place in range(first, flat.nogood_start[(watch >> 1) + 1]):
                    s.activity[s.watched[place] >> 1] += 1
                return False
            if not moved:
                assign(s, other ^ 1)
        if not moved:
            before = watch
        elif before < 0:
            s.watch_head[literal] = following
        else:
            s.watch_next[before] = following
        watch = following
    return True


@kernel(inner=True)
def begin(flat: Flat, s: State, seed: int) -> bool:
    """Set up the rows and the watches, and assign what single constraints force. False on a conflict."""
    assign(s, wide(TRUE))
    for nogood in range(len(flat.nogood_start) - 1):
        first, end = flat.nogood_start[nogood], flat.nogood_start[nogood + 1]
        if end == first + 1:
            if s.value[s.watched[first]] > 0:
                return False
            assign(s, s.watched[first] ^ 1)
            continue
        for side in range(2):
            s.watch_next[2 * nogood + side] = s.watch_head[s.watched[first + side]]
            s.watch_head[s.watched[first + side]] = 2 * nogood + side
        for place in range(first, end):
            s.activity[s.watched[place] >> 1] += 1 / (1 << min(wide(end - first), 30))
    for row in range(len(flat.low)):
        for cell in range(flat.row_start[row], flat.row_start[row + 1]):
            weight = flat.weight[cell]
            s.open_weight[row] += abs(weight)
            s.room_up[row] -= min(weight, 0)
            s.room_down[row] += max(weight, 0)
            s.heaviest[row] = max(s.heaviest[row], abs(weight))
        if min(s.room_up[row], s.room_down[row]) < 0:
            return False
        _force(flat, s, row, flat.row_start[row], flat.row_start[row + 1])
    for variable in range(len(s.activity)):
        uses = s.use_start[2 * variable + 2] - s.use_start[2 * variable]
        noise = (random_bits(seed, variable) & 1023) / 1024
        s.activity[variable] = (s.activity[variable] + uses + 1) * (1 + noise)
    return True


@kernel(inner=True)
def propagate(flat: Flat, s: State) -> bool:
    """Follow up all that has been assigned. False on a conflict."""
    sound = True
    while sound and s.counters[DONE] < s.counters[TOP]:
        literal = wide(s.trail[s.counters[DONE]])
        s.counters[DONE] += 1
        s.counters[TICKS] += 10 + 2 * (s.use_start[(literal | 1) + 1] - s.use_start[literal & ~1])
        _count(flat, s, literal, wide(1))
        sound = _follow_rows(flat, s, literal) and _follow_nogoods(flat, s, literal)
    return sound


@kernel(inner=True)
def undo(flat: Flat, s: State, length: int) -> None:
    """Shorten the trail to a length at which all of it had been propagated."""
    for place in range(s.counters[TOP] - 1, length - 1, -1):
        undone = wide(s.trail[place])
        if place < s.counters[DONE]:
            _count(flat, s, undone, wide(-1))
        s.value[undone] = s.value[undone ^ 1] = 0
    s.counters[TOP] = s.counters[DONE] = length


@kernel(inner=True)
def decision(flat: Flat, s: State) -> int:
    """The literal to try next, or -1 if all have values."""
    chosen, fewest = -1, np.inf
    for row in range(len(flat.low)):
        # A row needs cells if one of its bounds fails once all its undecided cells go the other way.
        room = s.room_down[row]
        if room < s.open_weight[row]:
            options = (room / s.heaviest[row] + 1) / s.blame[row]
            if options < fewest and (row != GOAL or len(flat.low) > 1 or len(s.watched) > 0):
                chosen, fewest = row, options
    s.counters[CULPRIT] = chosen
    s.counters[TICKS] += len(flat.low) // 2
    best, most = -1, 0.0
    if chosen >= 0:
        s.counters[TICKS] += flat.row_start[chosen + 1] - flat.row_start[chosen]
        for cell in range(flat.row_start[chosen], flat.row_start[chosen + 1]):
            if s.false[cell] == 0:
                for place in range(flat.cell_start[cell], flat.cell_start[cell + 1]):
                    literal = flat.cell_literals[place]
                    worth = abs(flat.weight[cell]) * s.activity[literal >> 1] / max(s.lacking[cell], 1)
                    if s.value[literal] == 0 and worth > most:
                        best, most = literal ^ (flat.weight[cell] < 0), worth
        return best
    s.counters[TICKS] += len(s.activity) // 2
    for variable in range(len(s.activity)):
        if s.value[2 * variable] == 0 and s.activity[variable] > most:
            best, most = 2 * variable, s.activity[variable]
    return best
