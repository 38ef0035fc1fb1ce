"""A square of 1 to n^2 whose rows, columns and broken diagonals all have one sum."""

from streamline.model import Model


def lines(n):
    steps = (0, 1), (1, 0), (1, 1), (1, -1)
    return [
        [((k * (1 - a) + a * i) % n, (k * a + b * i) % n) for i in range(n)]
        for a, b in steps
        for k in range(n)
    ]


def model(n):
    m = Model()
    x = m.variables("x", (n, n), range(1, n * n + 1))
    m.all_different(x)
    for line in lines(n):
        m.sum([x[cell] for cell in line], "==", n * (n * n + 1) // 2)
    return m


def holds(x, n):
    normal = sorted(value for row in x for value in row) == list(range(1, n * n + 1))
    return normal and all(2 * sum(x[i][j] for i, j in line) == n * (n * n + 1) for line in lines(n))
