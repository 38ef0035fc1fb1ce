"""The most points of AG(n, 3) with no three on a line."""

from itertools import combinations, product

from streamline.model import Model


def model(n):
    m = Model()
    points = list(product(range(3), repeat=n))
    x = m.variables("x", len(points), [0, 1])
    for line in combinations(range(len(points)), 3):
        if all(sum(places) % 3 == 0 for places in zip(*(points[i] for i in line), strict=True)):
            m.sum([x[i] for i in line], "<=", 2)
    m.maximise([x[i] for i in range(len(points))])
    return m
