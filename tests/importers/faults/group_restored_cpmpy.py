"""The one solution is 0 0 1 1, which (1,3)(2,4) does not fix."""

import cpmpy as cp


def model():
    x = cp.boolvar(shape=4, name="x")
    return cp.Model(cp.sum(x) == 2, cp.LexLess(x[:2], x[2:]), cp.Increasing(x))
