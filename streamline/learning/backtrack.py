"""Backtracking over the few values that a rule leaves free, with the constraints evaluated directly.

A rule links variables: one's rank gives another's, through a table. Linked variables form a *piece*, and
the rank of its first variable, the root, gives all the others. The search places whole pieces. At each node
it tries the remaining options of the open pieces, each until its first broken constraint, and goes on with
the piece that has the fewest left for its size. Where the options leave an all-different no value to spare,
one that alone supplies a value is forced.
"""

from typing import NamedTuple

import numpy as np

from streamline.learning import circuit as layout
from streamline.learning.circuit import CONSTRAINT, END, HIGH, KIND, LOW, START, UNSET, Circuit
from streamline.run.jit import kernel

NOWHERE = -1  # the image of a variable or of a rank that a map leaves out
# The counters: the length of the trail, the terms that have been looked at, and the slots that options fill.
_TOP, _WORK, _FILLED = range(3)
LOOK_AHEAD = 10_000  # work on a piece's good options, after which the rest are taken on trust


class Pieces(NamedTuple):
    """Piece p is ``steps[first[p]:first[p + 1]]``. A step holds a variable, its source and its table.

    The first step is the root's. A step whose variable already has a rank closes a cycle, and only compares.
    A step with no table takes the least rank that the variable is allowed.
    """

    first: np.ndarray
    steps: np.ndarray


class _Rule(NamedTuple):
    first: np.ndarray
    steps: np.ndarray
    tables: np.ndarray
    windows: np.ndarray


class _Tree(NamedTuple):
    order: np.ndarray  # the pieces that are placed, by depth, and then the open ones
    options: np.ndarray  # ranks for the roots. Those that are still alive come first in their piece's stretch
    start: np.ndarray  # by piece: that stretch
    alive: np.ndarray  # by depth and piece: how many those are
    filled: np.ndarray  # rows of a slot that some option fills, and its constraint


def pieces_of(images: np.ndarray, tables: np.ndarray) -> Pieces:
    """Each row of ``images`` is a one-to-one map on some variables. Variable v gives the rank of
    ``images[k, v]`` through table 2t, where t is ``tables[k, v]``, and table 2t + 1 is the way back.
    """
    return Pieces(*_link(images, tables))


@kernel
def _link(images: np.ndarray, tables: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    maps, count = images.shape
    sources = np.full((maps, count), NOWHERE)
    for k in range(maps):
        for variable in range(count):
            if images[k, variable] != NOWHERE:
                sources[k, images[k, variable]] = variable
    first = np.zeros(count + 1, np.int64)
    steps = np.zeros(((maps + 2) * count, 3), np.int64)
    queue = np.zeros(count, np.int64)
    seen = np.zeros(count, np.bool_)
    pieces = made = head = tail = 0
    for root in range(count):
        if seen[root]:
            continue
        seen[root], queue[tail], steps[made, 0] = True, root, root
        tail, made = tail + 1, made + 1
        while head < tail:
            variable, head = queue[head], head + 1
            for way in range(2 * maps):
                k, back = way // 2, way % 2
                other = sources[k, variable] if back else images[k, variable]
                if other == NOWHERE or (back and seen[other]):
                    continue
                steps[made, 0], steps[made, 1] = other, variable
                steps[made, 2] = 2 * tables[k, other if back else variable] + back
                made += 1
                if not seen[other]:
                    seen[other], queue[tail] = True, other
                    tail += 1
        pieces += 1
        first[pieces] = made
    return first[: pieces + 1], steps[:made]


@kernel(inner=True)
def _evaluate(c: Circuit, term: int) -> int:
    """The term's value, or ``EMPTY`` if one of its variables has none."""
    stack, top = c.stack, 0
    for line in range(c.terms[term, START], c.terms[term, END]):
        instruction, argument = c.code[line, 0], c.code[line, 1]
        if instruction <= layout.RANK:
            rank = c.ranks[argument]
            if rank == UNSET:
                return layout.EMPTY
            top += 1
            stack[top] = c.data[c.first_value[argument] + rank] if instruction == layout.VALUE else rank
        elif instruction == layout.CONSTANT:
            top += 1
            stack[top] = argument
        elif instruction == layout.ABSOLUTE:
            stack[top] = abs(stack[top])
        elif instruction == layout.NEGATE:
            stack[top] = -stack[top]
        elif instruction == layout.LOOK_UP:
            stack[top] = c.data[argument + stack[top]]
        else:
            top -= 1
            stack[top] = _combined(instruction, stack[top], stack[top + 1])
    return int(stack[1])


@kernel(inner=True)
def _combined(instruction: int, a: int, b: int) -> int:
    if instruction == layout.SUBTRACT:
        return a - b
    if instruction == layout.ADD:
        return a + b
    if instruction == layout.MULTIPLY:
        return a * b
    if instruction == layout.REMAINDER:
        return a % b
    if instruction == layout.DIVIDE:
        return a // b
    if instruction == layout.EQUAL:
        return int(a == b)
    if instruction == layout.UNEQUAL:
        return int(a != b)
    return int(a < b) if instruction == layout.LESS else int(a <= b)


@kernel(inner=True)
def _post(c: Circuit, counters: np.ndarray, term: int, value: int) -> bool:
    """Enter a term's value in its constraint. Returns whether the constraint can still hold."""
    row = c.terms[term, CONSTRAINT]
    start, end, kind = c.constraints[row, START], c.constraints[row, END], c.constraints[row, KIND]
    top = counters[_TOP]
    if kind <= layout.HASHED:
        mask = end - start - 1
        slot = (value * layout.SCATTER if kind == layout.HASHED else value) & mask
        while c.slots[start + slot] != layout.EMPTY:
            if c.slots[start + slot] == value:
                return False
            slot = (slot + 1) & mask
        c.slots[start + slot] = value
        c.trail[top, 0], c.trail[top, 1], counters[_TOP] = term, start + slot, top + 1
        return True
    c.trail[top, 0], c.trail[top, 1], counters[_TOP] = term, value, top + 1
    c.totals[row, 0] += value - c.terms[term, LOW]
    c.totals[row, 1] += value - c.terms[term, HIGH]
    least, most = c.totals[row, 0], c.totals[row, 1]
    if least > c.constraints[row, HIGH] or most < c.constraints[row, LOW]:
        return False
    if kind == layout.BETWEEN or least < most:
        return True
    listed = False
    for place in range(start, end):
        listed |= c.data[place] == least
    return listed == (kind == layout.AMONG)


@kernel(inner=True)
def _breaks_nogood(c: Circuit, counters: np.ndarray, variable: int, rank: int) -> bool:
    entry, end = c.first_nogood[variable], c.first_nogood[variable + 1]
    above = end
    while entry < above:
        middle = (entry + above) // 2
        entry, above = (middle + 1, above) if c.nogoods[middle, 0] < rank else (entry, middle)
    while entry < end and c.nogoods[entry, 0] == rank:
        literal, last = c.nogoods[entry, 1], c.nogoods[entry, 2]
        while literal < last and c.ranks[c.literals[literal, 0]] == c.literals[literal, 1]:
            literal += 1
        if literal == last:
            return True
        entry += 1
        counters[_WORK] += 1
    return False


@kernel(inner=True)
def _assign(c: Circuit, counters: np.ndarray, variable: int, rank: int) -> bool:
    """Give a variable a rank, and evaluate what that completes. Returns whether no constraint is broken."""
    c.ranks[variable], c.trail[counters[_TOP], 0] = rank, ~variable
    counters[_TOP] += 1
    for user in range(c.first_user[variable], c.first_user[variable + 1]):
        counters[_WORK] += 1
        if c.ranks[c.users[user, 1]] != UNSET:
            value = _evaluate(c, c.users[user, 0])
            if value != layout.EMPTY and not _post(c, counters, c.users[user, 0], value):
                return False
    return not _breaks_nogood(c, counters, variable, rank)


@kernel(inner=True)
def _undo(c: Circuit, counters: np.ndarray, mark: int) -> None:
    for top in range(mark, counters[_TOP]):
        term, entered = c.trail[top, 0], c.trail[top, 1]
        if term < 0:
            c.ranks[~term] = UNSET
        elif c.constraints[c.terms[term, CONSTRAINT], KIND] <= layout.HASHED:
            c.slots[entered] = layout.EMPTY
        else:
            c.totals[c.terms[term, CONSTRAINT], 0] -= entered - c.terms[term, LOW]
            c.totals[c.terms[term, CONSTRAINT], 1] -= entered - c.terms[term, HIGH]
    counters[_TOP] = mark


@kernel(inner=True)
def _place(c: Circuit, counters: np.ndarray, rule: _Rule, piece: int, rank: int) -> bool:
    """Give the piece's root this rank, and follow the links until something fails."""
    windows = rule.windows
    for step in range(rule.first[piece], rule.first[piece + 1]):
        variable, source, table = rule.steps[step, 0], rule.steps[step, 1], rule.steps[step, 2]
        if step > rule.first[piece]:
            rank = windows[variable, 0] if table == NOWHERE else rule.tables[table, c.ranks[source]]
        counters[_WORK] += 1
        if c.ranks[variable] != UNSET:
            if c.ranks[variable] != rank:
                return False
        elif not windows[variable, 0] <= rank <= windows[variable, 1] or not _assign(
            c, counters, variable, rank
        ):
            return False
    return True


@kernel(inner=True)
def _note_supports(
    c: Circuit, counters: np.ndarray, filled: np.ndarray, mark: int, place: int, rank: int, is_first: bool
) -> None:
    """Count the values that an option, which is on the trail from ``mark``, gives to all-differents."""
    for top in range(mark, counters[_TOP]):
        term, slot = c.trail[top, 0], c.trail[top, 1]
        if term >= 0 and c.constraints[c.terms[term, CONSTRAINT], KIND] == layout.DISTINCT:
            row = c.terms[term, CONSTRAINT]
            if not c.supports[slot, 0]:
                filled[counters[_FILLED], 0], filled[counters[_FILLED], 1] = slot, row
                counters[_FILLED] += 1
                c.demands[row] += 1
            c.supports[slot, 0] += 1
            c.supports[slot, 1], c.supports[slot, 2] = place, rank
            c.demands[row] -= is_first


@kernel(inner=True)
def _forced(c: Circuit, counters: np.ndarray, filled: np.ndarray) -> tuple[int, int]:
    """A place and the rank that the supports force on it, or no rank if they are too few. It clears them."""
    place, rank, is_short = NOWHERE, UNSET, False
    for number in range(counters[_FILLED]):
        slot, row = filled[number, 0], filled[number, 1]
        is_short |= c.demands[row] < 0
        if c.demands[row] <= 0 and ((place == NOWHERE and c.supports[slot, 0] == 1) or is_short):
            place, rank = c.supports[slot, 1], c.supports[slot, 2]
    for number in range(counters[_FILLED]):
        c.supports[filled[number, 0], 0] = c.demands[filled[number, 1]] = 0
    counters[_FILLED] = 0
    return place, UNSET if is_short else rank


@kernel(inner=True)
def _shuffle(numbers: np.ndarray, start: int, end: int, state: int) -> int:
    """Shuffle a stretch by the generator of Park and Miller, and return its new state."""
    for place in range(start + 1, end):
        state = state * 48271 % 2147483647
        other = start + state % (place - start + 1)
        numbers[place], numbers[other] = numbers[other], numbers[place]
    return state


@kernel(inner=True)
def _choose(c: Circuit, rule: _Rule, tree: _Tree, counters: np.ndarray, depth: int, budget: int) -> None:
    """Drop the options of the open pieces that fail now, and bring the piece to place next to ``depth``."""
    order, options, start = tree.order, tree.options, tree.start
    mark, best, best_share, saw_all = counters[_TOP], depth, np.inf, True
    for place in range(depth, len(order)):
        piece = order[place]
        left = tree.alive[depth, piece]
        # Once a piece is forced, or is the last, it is placed without further looking ahead.
        if best_share > 0 and depth < len(order) - 1 and counters[_WORK] < budget:
            spent = 0
            for option in range(start[piece] + left - 1, start[piece] - 1, -1):
                before = counters[_WORK]
                if spent > LOOK_AHEAD or before > budget:
                    saw_all = False
                    break
                if _place(c, counters, rule, piece, options[option]):
                    _note_supports(c, counters, tree.filled, mark, place, options[option], spent == 0)
                    spent += counters[_WORK] - before
                else:
                    left -= 1
                    options[option], options[start[piece] + left] = (
                        options[start[piece] + left],
                        options[option],
                    )
                _undo(c, counters, mark)
            share = (left - 1) / (rule.first[piece + 1] - rule.first[piece])
            if share < best_share:
                best, best_share = place, share
        tree.alive[depth + 1, piece] = left
    place, rank = _forced(c, counters, tree.filled)
    if saw_all and place != NOWHERE and (best_share > 0 or rank == UNSET):
        best, piece = place, order[place]
        for option in range(start[piece], start[piece] + tree.alive[depth + 1, piece]):
            if options[option] == rank:
                options[option], options[start[piece]] = options[start[piece]], rank
        tree.alive[depth + 1, piece] = rank != UNSET
    order[depth], order[best] = order[best], order[depth]


@kernel
def _planted(rule: _Rule, slots: int, seed: int) -> _Tree:
    """The tree before any piece is placed."""
    count = len(rule.first) - 1
    start, alive = np.zeros(count + 1, np.int64), np.empty((count + 1, count), np.int64)
    for piece in range(count):
        root = rule.steps[rule.first[piece], 0]
        alive[0, piece] = max(rule.windows[root, 1] - rule.windows[root, 0] + 1, 0)
        start[piece + 1] = start[piece] + alive[0, piece]
    order, options, state = np.arange(count), np.empty(start[count], np.int64), seed % 2147483646 + 1
    for piece in range(count):
        for option in range(alive[0, piece]):
            options[start[piece] + option] = rule.windows[rule.steps[rule.first[piece], 0], 0] + option
        if seed:
            state = _shuffle(options, start[piece], start[piece + 1], state)
    if seed:
        _shuffle(order, 0, count, state)
    return _Tree(order, options, start, alive, np.empty((slots, 2), np.int64))


@kernel
def search(
    c: Circuit,
    pieces: Pieces,
    tables: np.ndarray,
    windows: np.ndarray,
    seed: int,
    budget: int,
    improving: bool,
    out: np.ndarray,
) -> tuple[int, int, bool]:
    """Fill ``out`` with solutions, as ranks. Returns their number, the work done, and whether that was all.

    ``windows`` holds the least and the greatest rank of each variable. Seed 0 shuffles nothing.
    If ``improving``, each solution takes the place of the last, and raises the bound on the goal.
    """
    rule = _Rule(pieces.first, pieces.steps, tables, windows)
    tree, count = _planted(rule, len(c.slots), seed), len(pieces.first) - 1
    counters = np.zeros(3, np.int64)
    counters[_WORK] = len(tree.options)
    marks, tried = np.zeros(count + 1, np.int64), np.zeros(count + 1, np.int64)
    depth, found, arriving = 0, 0, True
    while depth == count or (depth >= 0 and counters[_WORK] < budget and (improving or found < len(out))):
        if depth == count:
            found = 1 if improving else found + 1
            for variable in range(len(c.ranks)):
                out[found - 1, variable] = c.ranks[variable]
            if improving:
                c.constraints[layout.GOAL, LOW] = c.totals[layout.GOAL, 0] + 1
            depth, arriving = depth - 1, False
            continue
        if arriving:
            marks[depth], tried[depth] = counters[_TOP], 0
            _choose(c, rule, tree, counters, depth, budget)
        _undo(c, counters, marks[depth])
        piece = tree.order[depth]
        if tried[depth] == tree.alive[depth + 1, piece]:
            depth, arriving = depth - 1, False
        else:
            arriving = _place(c, counters, rule, piece, tree.options[tree.start[piece] + tried[depth]])
            tried[depth] += 1
            depth += arriving
    _undo(c, counters, 0)
    return found, counters[_WORK], depth < 0
