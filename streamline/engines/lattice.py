"""Linear equations in small integers, by lattice reduction (Wassermann, "Finding simple t-designs with
enumeration techniques").

The integer solutions of A x = b are one of them plus the lattice A x = 0. Those with 0 <= x <= upper lie
within a known distance of the middle of that box, and for 0/1 unknowns no others do. So the lattice is
reduced, and searched for points near the middle. Wassermann searches depth first. Here a *beam* keeps the
nearest partial points of each level, which needs no rule of pruning, and whose width is its only setting.

Floats guide the search, so it finds solutions and never refutes. Only ``is_inconsistent`` does that.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import count
from types import ModuleType

import numpy as np

from streamline.engines.answers import REFUTED, UNDECIDED, Reply, Request, feasible
from streamline.engines.flat import Flat, owners
from streamline.errors import require
from streamline.model.tables import GOAL
from streamline.run.deadline import NEVER, Deadline
from streamline.run.jit import kernel

MAX_UNKNOWNS = 1500  # the first reduction of so many takes minutes
MAX_ENTRY = 2**20  # so that the lattice's entries fit 64 bits
_MAX_CELLS = 4_000_000  # of a matrix that is worth writing out

# Orbit lengths make most divisibility obstacles, so the primes are small. The last one finds the rank.
_PRIMES = 2, 3, 5, 7, 11, 13, 33_554_393
_MISS_WEIGHT = 2**8  # over the largest entry: more makes LLL slower, and less lets it keep rows that miss
_EQUATIONS_AT_ONCE = 32  # more save few reductions, and ask for more precision than a float has
_FIRST_WIDTH = 256  # of the beam; it grows fourfold with each round
_BEAM_CELLS = 2**24  # the widest beam takes 8 bytes for each
_BLOCKS = 2, 10, 16, 20, 22, 24, 26, 28  # of BKZ, by round; each costs about as much as that round's beam
_TOURS = 4  # of BKZ in a round; later ones gain little
_BINS = 1024  # of the histogram that finds the nearest partial points without sorting

# Measured seconds for each unit of work, so that an effort gives the same answer on any machine.
_ELIMINATION_COST, _LLL_COST, _BKZ_COST, _BEAM_COST = 2e-9, 1.3e-8, 4e-9, 3e-8


def is_inconsistent(matrix: np.ndarray, right: np.ndarray) -> bool:
    """Whether ``matrix @ x == right`` fails modulo one of a few primes. This is exact."""
    return _independent_rows(np.asarray(matrix, np.int64), np.asarray(right, np.int64)) is None


def elimination_effort(matrix: np.ndarray) -> float:
    """About the seconds that ``is_inconsistent`` takes."""
    return float(_ELIMINATION_COST * matrix.size * min(matrix.shape))


def solve_equations(
    matrix: np.ndarray,
    right: np.ndarray,
    upper: np.ndarray | int = 1,
    *,
    seed: int = 0,
    deadline: Deadline = NEVER,
    effort: float = 1.0,
) -> tuple[np.ndarray | None, bool]:
    """Integers with ``matrix @ x == right`` and ``0 <= x <= upper``, or None; and whether it is *exhausted*.

    ``effort`` is counted work of about that many seconds. Exhausted means that more would not help. It
    rests on floats, and is no proof that there is no solution. A solution has been checked in integers.
    """
    matrix, right = np.asarray(matrix, np.int64), np.asarray(right, np.int64)
    upper = np.broadcast_to(np.asarray(upper, np.int64), matrix.shape[1])
    if any(((part < -MAX_ENTRY) | (part > MAX_ENTRY)).any() for part in (matrix, right, upper)):
        return None, True
    upper = _tightened(matrix, right, upper)
    free = np.random.default_rng(seed).permutation(np.flatnonzero(upper > 0))
    rows = _independent_rows(matrix[:, free], right)
    if rows is None or (upper < 0).any() or len(free) > MAX_UNKNOWNS:
        return None, True
    solution = np.zeros(len(upper), np.int64)
    if not right.any():
        return solution, False
    spent = _LLL_COST * len(free) ** 3
    if spent > effort or deadline.expired:
        return None, False
    coset = _Coset(matrix[np.ix_(rows, free)], right[rows], upper[free], deadline)
    if coset.point is None or deadline.expired:
        return None, not deadline.expired
    for block, width, cost in _rounds(len(coset.basis)):
        coset.reduce(block, deadline)
        candidates, whole = coset.nearest(width)
        for solution[free] in candidates:
            if (matrix @ solution == right).all():
                return solution, False
        spent += cost
        if whole or spent + cost > effort or deadline.expired:
            return None, whole
    raise AssertionError("the rounds have no end")


def lattice(flat: Flat, request: Request) -> Reply | None:
    """The engine for quotients that are mostly linear equations. An inequality gets a slack unknown."""
    linear = flat.nogoods == 0 and (np.diff(flat.cell_start) == 1).all()
    if not linear or flat.variables > MAX_UNKNOWNS or flat.variables * len(flat.low) > _MAX_CELLS:
        return None
    matrix = np.zeros((len(flat.low), flat.variables), np.int64)
    np.add.at(matrix, (owners(flat.row_start), flat.cell_literals >> 1), flat.weight)
    low = np.maximum(flat.low, matrix.clip(max=0).sum(axis=1))
    high = np.minimum(flat.high, matrix.clip(min=0).sum(axis=1))
    if (low > high).any():
        return REFUTED
    loose = np.flatnonzero(low < high)
    if 2 * np.count_nonzero(loose != GOAL) >= len(low) - 1 or np.abs(matrix).max() > MAX_ENTRY:
        return None
    if elimination_effort(matrix) > request.effort:
        return UNDECIDED
    slacks = np.zeros((len(low), len(loose)), np.int64)
    slacks[loose, np.arange(len(loose))] = 1
    matrix = np.hstack([matrix[:, 1:], slacks])
    if is_inconsistent(matrix, high):
        return REFUTED
    upper = np.append(np.ones(flat.variables - 1, np.int64), (high - low)[loose])
    solution, exhausted = solve_equations(matrix, high, upper, seed=request.seed, effort=request.effort)
    if solution is not None:
        return feasible(flat, np.append(1, solution))
    return None if exhausted else UNDECIDED


def warm_up() -> None:
    is_inconsistent(np.ones((1, 1), np.int64), np.ones(1, np.int64))
    _beam(np.eye(1, dtype=np.float32), np.ones(1), np.zeros(1, np.float32), 1.0, 1)


def _tightened(matrix: np.ndarray, right: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """The upper bounds, lowered to what the equations with no negative entry allow."""
    plain = (matrix >= 0).all(axis=1)
    allowed = np.where(matrix[plain] > 0, right[plain, None] // matrix[plain].clip(min=1), MAX_ENTRY)
    return np.minimum(upper, allowed.min(axis=0, initial=MAX_ENTRY))


def _independent_rows(matrix: np.ndarray, right: np.ndarray) -> np.ndarray | None:
    """Equations that very likely imply the others, or None if they contradict each other modulo a prime."""
    whole = np.ascontiguousarray(np.column_stack([matrix, right]))
    for prime in _PRIMES:
        pivots = _pivots(whole % prime, prime)
        if (pivots == matrix.shape[1]).any():
            return None
    return np.flatnonzero(pivots >= 0)


@kernel
def _pivots(rows: np.ndarray, prime: int) -> np.ndarray:
    """Gaussian elimination modulo a prime, in place. For each row: its pivot's column, or -1."""
    pivots = np.full(len(rows), -1, np.int64)
    kept = np.zeros(len(rows), np.int64)
    rank = 0
    for number in range(len(rows)):
        row = rows[number]
        for step in range(rank):
            earlier = rows[kept[step]]
            factor = row[pivots[kept[step]]] % prime
            if factor:
                for column in range(len(row)):
                    row[column] -= factor * earlier[column]
            if step & 4095 == 4095:  # before 64 bits could overflow
                row %= prime
        row %= prime
        for column in range(len(row)):
            if row[column]:
                inverse, base, power = 1, row[column], prime - 2
                while power:
                    inverse = inverse * base % prime if power & 1 else inverse
                    base, power = base * base % prime, power >> 1
                row *= inverse
                row %= prime
                pivots[number], kept[rank] = column, number
                rank += 1
                break
    return pivots


def _rounds(dimension: int) -> Iterator[tuple[int, int, float]]:
    """For each round: the block size of BKZ, the width of the beam, and the seconds that both take."""
    for number in count():
        block = _BLOCKS[min(number, len(_BLOCKS) - 1)]
        width = min(_FIRST_WIDTH * 4 ** min(number, 16), _BEAM_CELLS // max(dimension, 16))
        yield block, width, _BKZ_COST * block * dimension**3 + _BEAM_COST * width * (dimension + 1)


@cache
def _fpylll() -> ModuleType:
    """Importing it installs handlers for signals, which are put back as they were."""
    names = "SIGINT", "SIGALRM", "SIGHUP"
    handlers = {number: signal.getsignal(number) for number in signal.Signals if number.name in names}
    module = require("fpylll", "lattice")
    for number, handler in handlers.items():
        if handler is not None and threading.current_thread() is threading.main_thread():
            signal.signal(number, handler)
    return module


def _reduced(basis: np.ndarray, delta: float, block: int = 2, deadline: Deadline = NEVER) -> np.ndarray:
    """By LLL, and by BKZ if ``block`` is above 2. Where floats fail, the basis is only partly reduced."""
    fpylll = _fpylll()
    rows = fpylll.IntegerMatrix.from_matrix(basis.tolist(), int_type="long")
    gram = fpylll.GSO.Mat(rows)
    lll = fpylll.LLL.Reduction(gram, delta=delta)
    with suppress(RuntimeError, fpylll.ReductionError):
        lll()
        if block > 2:
            block = min(block, len(basis))
            settings = fpylll.BKZ.Param(block)
            bkz = fpylll.BKZ.Reduction(gram, lll, settings)
            for tour in range(_TOURS):
                if deadline.expired or bkz.tour(tour, settings, 0, len(basis))[0]:
                    break
    return np.array(rows.to_matrix([[0] * basis.shape[1] for _ in basis]), np.int64)


def _least_misses(rows: np.ndarray, misses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Another basis for ``rows`` beside ``misses``, in which as many rows as possible miss nothing."""
    weight = _MISS_WEIGHT * int(np.abs(rows).max())
    both = _reduced(np.hstack([rows, weight * misses]), delta=0.75)
    return both[:, : rows.shape[1]], both[:, rows.shape[1] :]


class _Coset:
    """The integer solutions as ``point`` plus the lattice of ``basis``, with ``point`` None if none was met.

    A solution x stands as ``scale * (2 x - upper)``, which makes the box nearly a cube about the origin.
    """

    def __init__(self, matrix: np.ndarray, right: np.ndarray, upper: np.ndarray, deadline: Deadline) -> None:
        size = len(upper)
        self.upper, self.scale = upper, np.rint(min(upper.max(), 64) / upper).clip(min=1).astype(np.int64)
        corner = self.scale * upper
        self.radius = float(corner @ corner)  # squared
        # The last column counts how often a row takes the right-hand side. The others then hold 2 x - upper.
        rows = np.diag(np.append(2 * self.scale, 1))
        rows[size, :size] = -corner
        equations = np.column_stack([matrix, -right])
        for first in range(0, len(equations), _EQUATIONS_AT_ONCE):
            if deadline.expired or not len(rows):
                break
            unknowns = np.column_stack(
                [(rows[:, :size] // self.scale + rows[:, size:] * upper) // 2, rows[:, size]]
            )
            rows, misses = _least_misses(rows, unknowns @ equations[first : first + _EQUATIONS_AT_ONCE].T)
            rows = rows[~misses.any(axis=1)]
        if len(rows):
            rows, _ = _least_misses(rows, rows[:, size:])
        self.basis = rows[rows[:, size] == 0, :size]
        points = rows[np.abs(rows[:, size]) == 1]
        self.point = points[0, size] * points[0, :size] if len(points) else None

    def reduce(self, block: int, deadline: Deadline) -> None:
        if len(self.basis) > 2:
            self.basis = _reduced(self.basis, 0.99, block, deadline)
            if block == _BLOCKS[-1]:  # so that a basis which BKZ leaves alone is not searched twice
                self.basis = np.roll(self.basis, len(self.basis) // 3, axis=0)
                self.basis = _reduced(self.basis, 0.99, block, deadline)

    def nearest(self, width: int) -> tuple[np.ndarray, bool]:
        """The solutions in the box that a beam meets, and whether the beam had room for all that it met."""
        assert self.point is not None
        steps, whole = np.zeros((1, 0)), True
        if len(self.basis):
            frame, triangle = np.linalg.qr(self.basis.T.astype(float))
            lengths = np.diag(triangle)
            self.point -= np.rint(np.linalg.solve(triangle, self.point @ frame)).astype(np.int64) @ self.basis
            along = self.point @ frame
            across = self.point - frame @ along
            left = self.radius * 1.0001 - across @ across  # a margin for rounding
            if left <= 0:
                return np.zeros((0, len(self.point)), np.int64), True
            slants = np.ascontiguousarray(triangle.T / lengths, np.float32)
            steps, whole = _beam(slants, lengths**2, (along / lengths).astype(np.float32), left, width)
        points = self.point + np.rint(steps @ self.basis.astype(float)).astype(np.int64)
        points = points[(np.abs(points) <= self.scale * self.upper).all(axis=1)]
        return (points // self.scale + self.upper) // 2, whole


@kernel(inner=True)
def _offset(centre: float, rank: int) -> float:
    """The distance, with its sign, to ``centre`` from the integer that is ``rank``-th nearest, from 0."""
    nearest = centre - np.rint(centre)
    outward = (rank + 1) >> 1
    return nearest - outward if (rank & 1 == 1) == (nearest > 0) else nearest + outward


@kernel
def _beam(
    slants: np.ndarray, norms: np.ndarray, start: np.ndarray, radius: float, width: int
) -> tuple[np.ndarray, bool]:
    """Integer vectors z for which ``start + z @ slants``, squared and weighted by ``norms``, is below ``radius``.

    ``slants`` is lower triangular, so z is chosen from its last place to its first. A node holds its choices
    in the places that are done, and its coordinates in the others. Also says whether no node was dropped.
    """
    dimension, per_bin = len(norms), _BINS / radius
    nodes, children = np.empty((width, dimension), np.float32), np.empty((width, dimension), np.float32)
    used, child_used = np.zeros(width), np.zeros(width)
    nodes[0] = start
    alive, whole = 1, True
    for level in range(dimension - 1, -1, -1):
        histogram = np.zeros(_BINS + 1, np.int64)
        cut, kept = _BINS, 0  # the children in the bins below the cut all have room
        for node in range(alive):
            for rank in range(width + 1):
                place = (used[node] + norms[level] * _offset(nodes[node, level], rank) ** 2) * per_bin
                if place >= cut:
                    break
                histogram[int(place)] += 1
                kept += 1
                while kept > width:
                    cut -= 1
                    kept -= histogram[cut]
        whole &= cut == _BINS
        spare, born, slant = width - kept if cut < _BINS else 0, 0, slants[level]
        for node in range(alive):
            parent = nodes[node]
            for rank in range(width + 1):
                offset = _offset(parent[level], rank)
                total = used[node] + norms[level] * offset**2
                if total * per_bin >= cut + (spare > 0):
                    break
                spare -= total * per_bin >= cut
                step, child = np.float32(np.rint(offset - parent[level])), children[born]
                for column in range(dimension):
                    child[column] = parent[column] + step * slant[column]
                child[level], child_used[born] = step, total
                born += 1
        nodes, children, used, child_used, alive = children, nodes, child_used, used, born
    return nodes[:alive], whole
