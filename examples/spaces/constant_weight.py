"""A constant-weight code: the most words of length n and weight w, each two at distance d or more."""

from streamline.model import Model, Subsets, distance


def model(n, d, w):
    m = Model()
    code = m.choose("code", Subsets(n, w))
    m.for_pairs(code, lambda a, b: distance(a, b) >= d)
    m.maximise(code)
    return m
