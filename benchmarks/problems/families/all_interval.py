"""A permutation of 0 to n - 1 whose neighbours differ by each of 1 to n - 1."""

from itertools import pairwise

from streamline.model import Model


def model(n):
    m = Model()
    x = m.variables("x", n, range(n))
    m.all_different(x)
    m.all_different(abs(x[1:] - x[:-1]))
    return m


def holds(x, n):
    return sorted(x) == list(range(n)) and len({abs(a - b) for a, b in pairwise(x)}) == n - 1
