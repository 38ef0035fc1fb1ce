"""x**17 = 20**17 (mod 23). x = 20 is the one solution, but 20**17 wraps round in the term's int64 table."""

from math import prod

from streamline.model import Model


def model():
    m = Model()
    x = m.variable("x", range(23))
    m.sum([prod([x] * 17) % 23], "==", pow(20, 17, 23))
    return m
