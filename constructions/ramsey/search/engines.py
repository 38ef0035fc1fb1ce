"""The two kernels, as functions from a quotient to a matrix."""

import math
from random import Random

import numpy as np

from streamline.verify.ramsey.graphs import Forbidden, forbidden_graphs

from .anneal import anneal, walk
from .backtrack import backtrack, tree
from .bits import WIDTHS, width_for
from .board import storage
from .patterns import patterns
from .quotient import EdgeOrbits, fingerprint, quotient

_SYMMETRIC_HEAT = 0.005, 0.05  # shares of uphill moves; the best one depends on the graphs, so it is drawn
_REPAIR_HEAT = 0.001, 0.02  # cooler, so that what is good in the start survives


def exhaust(
    graphs: tuple[Forbidden, ...], orbits: EdgeOrbits, rng: Random, steps: int
) -> tuple[int, np.ndarray]:
    """The outcome of backtracking, and the matrix if that is FOUND."""
    width, answer = width_for(len(orbits.orbit)), np.zeros(orbits.orbits, np.int64)
    stored = storage(orbits, patterns(graphs), width, rng.getrandbits(63))
    outcome = backtrack(stored, tree(len(graphs)), width, steps, answer)
    return outcome, orbits.lift(answer)


def wander(
    graphs: tuple[Forbidden, ...],
    orbits: EdgeOrbits,
    rng: Random,
    steps: int,
    start: np.ndarray | None = None,
    sound: int = 0,
) -> tuple[int, np.ndarray]:
    """The fewest faults that annealing meets, and the matrix that has them.

    A ``start`` has 0 for an open edge, and is known to be good on its first ``sound`` vertices.
    """
    low, high = _SYMMETRIC_HEAT if start is None else _REPAIR_HEAT
    heat = math.exp(rng.uniform(math.log(low), math.log(high)))
    first = np.full(orbits.orbits, -1) if start is None else orbits.project(start)
    width, best = width_for(len(orbits.orbit)), np.zeros(orbits.orbits, np.int64)
    stored = storage(orbits, patterns(graphs), width, rng.getrandbits(63))
    faults = anneal(stored, walk(first, len(graphs)), width, steps, heat, sound, best)
    return faults, orbits.lift(best)


def warm_up() -> None:
    """Compile the kernels for every width. A search compiles only those that it needs."""
    for words in WIDTHS:
        warm_up_to(64 * words)


def warm_up_to(vertices: int) -> None:
    """Compile the kernels for sets of this many vertices, which is a power of two."""
    points = np.arange(vertices)
    orbits = quotient(np.array([np.roll(points, 1), points ^ 1, points * 3 % vertices]))
    fingerprint(orbits)
    for engine in (exhaust, wander):
        engine(forbidden_graphs("K3,K3"), orbits, Random(0), 1)
