"""A block design with b blocks of k among v points, in which two blocks share either `few` or `many` points."""

from itertools import combinations

import numpy as np

from streamline.model import Model


def model(v, b, k, few, many):
    m = Model()
    x = m.variables("x", (v, b), [0, 1])
    r = b * k // v
    for point in x:
        m.sum(point, "==", r)
    for block in x.T:
        m.sum(block, "==", k)
    for point, other in combinations(x, 2):
        m.sum(point * other, "==", r * (k - 1) // (v - 1))
    for block, other in combinations(x.T, 2):
        m.sum(block * other, "in", [few, many])
    return m


def holds(x, v, b, k, few, many):
    a = np.array(x)
    together, shared = (a @ a.T)[np.triu_indices(v, 1)], (a.T @ a)[np.triu_indices(b, 1)]
    has_blocks = set(a.flat) == {0, 1} and set(a.sum(axis=0)) == {k}
    return has_blocks and len(set(together)) == 1 and set(shared) <= {few, many}
