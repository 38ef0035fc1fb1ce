"""The most permutations of n points, each two of which differ in d places or more."""

from streamline.model import Model, Permutations, distance


def model(n, d):
    m = Model()
    code = m.choose("code", Permutations(n))
    m.for_pairs(code, lambda a, b: distance(a, b) >= d)
    m.maximise(code)
    return m
