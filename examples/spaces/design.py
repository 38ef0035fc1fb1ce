"""A t-design: different blocks of k out of v points, such that any t points lie in equally many."""

from streamline.model import Model, Subsets, meet


def model(t, v, k, times):
    m = Model()
    blocks = m.choose("blocks", Subsets(v, k))
    m.for_all(Subsets(v, t), lambda part: blocks.count(lambda block: meet(block, part) == t) == times)
    return m
