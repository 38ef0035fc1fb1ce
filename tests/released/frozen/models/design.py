"""The incidence matrix of a symmetric design with three points on a line."""

from itertools import combinations

from streamline.model import Model, apply


def model(v):
    m = Model()
    x = m.variables("x", (v, v), [0, 1])
    for i in range(v):
        m.sum([x[i, j] for j in range(v)], "==", 3)
        m.sum([x[j, i] for j in range(v)], "==", 3)
    for a, b in combinations(range(v), 2):
        m.sum([apply(min, x[a, j], x[b, j]) for j in range(v)], "==", 1)
    return m
