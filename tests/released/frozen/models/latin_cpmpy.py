"""A Latin square, in CPMpy."""

import cpmpy as cp


def model(n):
    x = cp.intvar(1, n, shape=(n, n), name="x")
    return cp.Model([cp.AllDifferent(line) for line in [*x, *x.T]])
