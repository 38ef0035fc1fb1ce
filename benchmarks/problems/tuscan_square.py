"""n permutations of n symbols, in which no symbol stands twice one place after another, or twice two places."""

from streamline.model import Model


def model(n):
    m = Model()
    x = m.variables("x", (n, n), range(n))
    for row in x:
        m.all_different(row)
    for distance in 1, 2:
        m.all_different((n * x[:, :-distance] + x[:, distance:]).ravel())
    # Every pair of neighbours occurs, so each symbol begins one row and ends one.
    for end in x[:, 0], x[:, -1]:
        m.all_different(end)
    return m


def holds(x, n):
    steps = [(row[i], row[i + d], d) for row in x for d in (1, 2) for i in range(n - d)]
    return all(sorted(row) == list(range(n)) for row in x) and len(set(steps)) == len(steps)
