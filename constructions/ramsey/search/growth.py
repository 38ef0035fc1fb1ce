"""Starts for a larger colouring: a good one, with a new orbit of vertices under what is left of its group."""

from random import Random

import numpy as np

from .actions import proper_powers

LONGEST_NEW_ORBIT = 8  # vertices added at once


def small_symmetry(rng: Random, generators: np.ndarray) -> np.ndarray:
    """A random element of the group, of small order; as often as not the identity."""
    element = identity = np.arange(generators.shape[1])
    for _ in range(rng.randint(8, 16)):
        element = generators[rng.randrange(len(generators))][element]
    small = [power for order, power in proper_powers(element).items() if order <= LONGEST_NEW_ORBIT]
    return rng.choice(small) if small and rng.random() < 0.5 else identity


def enlarged(rng: Random, matrix: np.ndarray, symmetry: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The matrix and its symmetry with one more orbit, which is a copy of an old one or has open edges."""
    n = len(matrix)
    cycle = [rng.randrange(n)]
    while symmetry[cycle[-1]] != cycle[0]:
        cycle.append(int(symmetry[cycle[-1]]))
    if rng.random() < 0.5:
        larger = matrix[np.ix_([*range(n), *cycle], [*range(n), *cycle])]
    else:
        larger = np.pad(matrix, (0, rng.choice([1, len(cycle)])))
    return larger, np.append(symmetry, np.roll(np.arange(n, len(larger)), -1))
