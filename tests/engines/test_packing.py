"""Backtracking on values, against brute force."""

from itertools import combinations, product

import numpy as np

from streamline.engines.answers import Request
from streamline.engines.flat import flatten
from streamline.engines.packing import packing
from streamline.engines.quotient import plain_literals, quotient
from streamline.model import Model
from streamline.model.tables import tabulate
from streamline.verify.model import violation


def test_random_packings_of_differences_agree_with_brute_force():
    rng, outcomes = np.random.default_rng(0), []
    for seed in range(150):
        m, modulus = Model(), int(rng.integers(4, 9))
        x = m.variables("x", 4, range(5))
        terms = [(a + int(rng.integers(1, 4)) * b) % modulus for a, b in combinations(x, 2)]
        m.all_different([term for term in [*terms, x[0]] if rng.random() < 0.7])
        for relation in rng.choice(["==", "<=", ">="], rng.integers(3)):
            m.sum([int(rng.integers(1, 4)) * term.eq(int(rng.integers(4))) for term in terms], relation, 3)
        m.forbid([x[:2]], rng.integers(5, size=2))
        tables = tabulate(m)
        reduced = quotient(flatten(tables), plain_literals(tables.first))
        if reduced and (reply := packing(reduced.flat, Request(1, seed))):
            exists = any(violation(m, list(values)) is None for values in product(range(5), repeat=4))
            assert (reply.solved, reply.refuted) == (exists, not exists), seed
            assert not exists or violation(m, m.value[reduced.lift(reply.truth)].tolist()) is None
            outcomes.append(exists)
    assert outcomes.count(True) > 20 and outcomes.count(False) > 10
