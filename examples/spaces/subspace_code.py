"""The most subspaces of dimension k in GF(q)^n, each two at subspace distance d or more."""

from streamline.model import Model, Subspaces, distance


def model(q, n, d, k):
    m = Model()
    code = m.choose("code", Subspaces(n, k, q))
    m.for_pairs(code, lambda a, b: distance(a, b) >= d)
    m.maximise(code)
    return m
