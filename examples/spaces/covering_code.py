"""A covering code: the fewest words of length n over q symbols such that every word is within r of one."""

from streamline.model import Model, Words, distance


def model(q, n, r):
    m = Model()
    code = m.choose("code", Words(n, q))
    m.for_all(Words(n, q), lambda word: code.count(lambda centre: distance(centre, word) <= r) >= 1)
    m.minimise(code)
    return m
