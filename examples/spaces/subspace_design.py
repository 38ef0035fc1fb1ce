"""A t-design over GF(q): subspaces of dimension k, such that each of dimension t lies in equally many."""

from streamline.model import Model, Subspaces, meet


def model(t, n, k, times, q):
    m = Model()
    blocks = m.choose("blocks", Subspaces(n, k, q))
    m.for_all(Subspaces(n, t, q), lambda part: blocks.count(lambda block: meet(block, part) == t) == times)
    return m
