"""A Latin square."""

from streamline.model import Model


def model(n):
    m = Model()
    x = m.variables("x", (n, n), range(n))
    for i in range(n):
        m.all_different([x[i, j] for j in range(n)])
        m.all_different([x[j, i] for j in range(n)])
    return m
