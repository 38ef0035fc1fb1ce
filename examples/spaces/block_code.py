"""The most words of length n over q symbols, each two at distance d or more."""

from streamline.model import Model, Words, distance


def model(q, n, d):
    m = Model()
    code = m.choose("code", Words(n, q))
    m.for_pairs(code, lambda a, b: distance(a, b) >= d)
    m.maximise(code)
    return m
