import cpmpy as cp


def model():
    x = cp.boolvar(shape=(2, 3), name="x")
    return cp.Model(x[0, 2] == 0, [cp.sum(row) == 1 for row in x], x[1, 0] + x[1, 1] + x[0, 2] >= 1)
