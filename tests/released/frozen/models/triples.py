"""A Steiner triple system."""

from itertools import combinations

from streamline.model import Model


def model(v):
    m = Model()
    triples = list(combinations(range(v), 3))
    x = m.variables("x", len(triples), [0, 1])
    for a, b in combinations(range(v), 2):
        m.sum([x[i] for i, triple in enumerate(triples) if a in triple and b in triple], "==", 1)
    return m
