"""A covering design: the fewest blocks of k out of v points such that any t points lie in one."""

from streamline.model import Model, Subsets, meet


def model(v, k, t):
    m = Model()
    blocks = m.choose("blocks", Subsets(v, k))
    m.for_all(Subsets(v, t), lambda part: blocks.count(lambda block: meet(block, part) == t) >= 1)
    m.minimise(blocks)
    return m
