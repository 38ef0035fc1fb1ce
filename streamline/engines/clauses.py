"""The SAT engines: a flat problem as clauses, for pycosat or CaDiCaL.

A cell of several literals gets a variable. A row becomes a weighted counter in the order encoding
(Hölldobler et al., "A Compact Encoding of Pseudo-Boolean Constraints into SAT"), which keeps only the
partial sums that can still matter.
"""

from collections.abc import Iterator

import numpy as np

from streamline.engines.answers import REFUTED, UNDECIDED, Reply, Request, feasible
from streamline.engines.flat import FALSE, TRUE, Flat, of_clauses, owners, wide
from streamline.run.jit import kernel
from streamline.sat.solvers import Outcome, attempt_as_given

MAX_LITERALS = 40_000_000  # the solver then takes about 2 GB
_PROPAGATIONS_A_SECOND = {"pycosat": 4_000_000, "cadical": 2_000_000}
_LITERALS_A_SECOND = 3_000_000  # loading; a try that could do little else waits for a higher effort
_PAIRWISE_UP_TO = 10  # literals, of which at most one may be true
_END = -1  # of a clause


def sat(solver: str, flat: Flat, request: Request) -> Reply | None:
    """The engine, for one of ``sat.solvers.SOLVERS``."""
    room = min(MAX_LITERALS, int(max(request.effort, 0.05) * _LITERALS_A_SECOND))
    if (encoded := encode(flat, room)) is None:
        return None if room == MAX_LITERALS else UNDECIDED
    variables, literals = encoded
    # Neither solver takes a seed, so it renames the variables.
    names = np.append(0, 1 + np.random.default_rng(request.seed).permutation(variables - 1))
    effort = int(min(request.effort * _PROPAGATIONS_A_SECOND[solver], 2**40)) + 1
    answer = attempt_as_given(clauses_of(literals, names), variables - 1, solver, effort)
    if answer.model is not None:
        return feasible(flat, answer.model[names])
    return REFUTED if answer.outcome is Outcome.UNSAT else UNDECIDED


def clauses_of(literals: np.ndarray, names: np.ndarray) -> Iterator[list[int]]:
    """DIMACS clauses, in which variable v is ``names[v]``."""
    ends = np.flatnonzero(literals == _END)
    widths = np.diff(ends, prepend=-1) - 1
    for width in np.flatnonzero(np.bincount(widths)):
        rows = literals[ends[widths == width, None] - np.arange(width, 0, -1)]
        yield from (names[rows >> 1] * (1 - 2 * (rows & 1))).tolist()


def encode(flat: Flat, room: int = MAX_LITERALS) -> tuple[int, np.ndarray] | None:
    """The number of variables, and the clauses, each ended by -1. None if they need more than ``room``."""
    widths = np.diff(flat.cell_start)
    gates = np.flatnonzero(widths > 1)
    cells = flat.cell_literals[flat.cell_start[:-1]]
    cells[gates] = 2 * (flat.variables + np.arange(len(gates)))
    inputs = np.flatnonzero(widths[owners(flat.cell_start)] > 1)
    # A gate implies each of its literals, and all of them imply it.
    implied = [
        cells[owners(flat.cell_start)[inputs]] ^ 1,
        flat.cell_literals[inputs],
        np.full(len(inputs), _END),
    ]
    ends = np.repeat(np.cumsum(widths[gates]), 2)
    tails = np.column_stack([cells[gates], np.full(len(gates), _END)]).ravel()
    parts = [
        np.insert(flat.nogood_literals ^ 1, flat.nogood_start[1:], _END),
        np.column_stack(implied).ravel(),
        np.insert(flat.cell_literals[inputs] ^ 1, ends, tails),
    ]
    if (room := room - sum(map(len, parts))) < 0:
        return None
    out, counters = np.empty(room + 4, np.int32), np.array([0, flat.variables + len(gates)])
    if not _rows(flat.row_start, flat.low, flat.high, flat.weight, cells, out, counters):
        return None
    return int(counters[1]), np.concatenate([*parts, out[: counters[0]]])


@kernel(inner=True)
def _clause(out: np.ndarray, counters: np.ndarray, a: int, b: int, c: int) -> None:
    """``counters`` holds the literals written and the variables used."""
    if a != TRUE and b != TRUE and c != TRUE:
        for literal in (a, b, c):
            if literal != FALSE:
                out[counters[0]] = literal
                counters[0] += 1
        out[counters[0]] = _END
        counters[0] += 1


@kernel(inner=True)
def _at_least(base: int, least: int, most: int, total: int) -> int:
    """The literal for a partial sum's being ``total`` or more, where it is known to lie in a window."""
    if total <= least:
        return TRUE
    return FALSE if total > most else 2 * (base + total - least - 1)


@kernel(inner=True)
def _counter(
    literals: np.ndarray, weights: np.ndarray, low: int, high: int, out: np.ndarray, counters: np.ndarray
) -> bool:
    """Clauses for low ≤ the total ≤ high, with positive weights. False if ``out`` is too short."""
    rest = 0
    for weight in weights:
        rest += weight
    upward, downward = high < rest, low > 0
    done, base, least, most = 0, 0, 0, 0
    for place in range(len(literals)):
        literal, weight = literals[place], weights[place]
        done, rest = done + weight, rest - weight
        # Where only one side binds, the totals that are safe whatever follows need no variables.
        new_least = max(low - rest, 0) if downward else max(min(high - rest, done), 0)
        new_most = min(high, done) if upward else min(low, done)
        new_base = counters[1]
        if max(new_most - new_least, 0) + 2 > (len(out) - counters[0]) // 16:
            return False
        counters[1] += max(new_most - new_least, 0)
        for total in range(new_least + (not downward), new_most + 1 + upward):
            reached = _at_least(new_base, new_least, new_most, total)
            already = _at_least(base, least, most, total)
            nearly = _at_least(base, least, most, total - weight)
            if upward:
                _clause(out, counters, already ^ 1, reached, wide(FALSE))
                _clause(out, counters, nearly ^ 1, literal ^ 1, reached)
            if downward:
                _clause(out, counters, reached ^ 1, nearly, wide(FALSE))
                _clause(out, counters, reached ^ 1, already, literal)
        base, least, most = new_base, new_least, new_most
    return True


@kernel(inner=True)
def _at_most_one(literals: np.ndarray, out: np.ndarray, counters: np.ndarray) -> None:
    """Pairwise for few. Else on a grid, in which each implies its row and its column (Chen).

    A counter would do, but solvers guess its variables badly, and then take a hundred times as long.
    """
    count, nothing = len(literals), wide(FALSE)
    if count <= _PAIRWISE_UP_TO:
        for place in range(count):
            for other in range(place):
                _clause(out, counters, literals[place] ^ 1, literals[other] ^ 1, nothing)
        return
    side = int(count**0.5) + 1
    for by_rows in range(2):
        first, lines = counters[1], (count - 1) // side + 1 if by_rows else side
        counters[1] += lines
        for place in range(count):
            line = place // side if by_rows else place % side
            _clause(out, counters, literals[place] ^ 1, 2 * (first + line), nothing)
        for line in range(lines):
            for other in range(line):
                _clause(out, counters, 2 * (first + line) + 1, 2 * (first + other) + 1, nothing)


@kernel
def _rows(
    row_start: np.ndarray,
    lows: np.ndarray,
    highs: np.ndarray,
    weight: np.ndarray,
    cells: np.ndarray,
    out: np.ndarray,
    counters: np.ndarray,
) -> bool:
    for row in range(len(lows)):
        count = row_start[row + 1] - row_start[row]
        literals, weights = np.zeros(count, np.int64), np.zeros(count, np.int64)
        low, high, total, lightest, step = lows[row], highs[row], 0, 2**62, 0
        for place in range(count):
            cell = row_start[row] + place
            literals[place], weights[place] = cells[cell] ^ (weight[cell] < 0), abs(weight[cell])
            low, high = low - min(weight[cell], 0), high - min(weight[cell], 0)
            other = weights[place]
            while other:
                step, other = other, step % other
        step = max(step, 1)
        for place in range(count):
            weights[place] //= step
            total, lightest = total + weights[place], min(lightest, weights[place])
        low, high = max(-(-low // step), 0), min(high // step, total)
        if counters[0] + 16 * count + 3 * _PAIRWISE_UP_TO**2 > len(out):
            return False
        if low > high or 0 < low <= lightest:  # a clause, which is empty if the row cannot hold
            for place in range(count if low <= high else 0):
                out[counters[0]] = literals[place]
                counters[0] += 1
            out[counters[0]] = _END
            counters[0] += 1
            low, high = 0, (high if low <= high else total)
        if lightest <= high < min(2 * lightest, total):
            for place in range(count):
                if weights[place] > high:
                    _clause(out, counters, literals[place] ^ 1, wide(FALSE), wide(FALSE))
            _at_most_one(literals, out, counters)
            high = total
        if (low > 0 or high < total) and not _counter(literals, weights, low, high, out, counters):
            return False
    return True


def warm_up() -> None:
    """Compile the kernels."""
    encode(of_clauses(2, [np.array([[1, 2]])]), 1000)
