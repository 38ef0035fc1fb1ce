"""The dense tabu search, against brute force."""

from itertools import combinations, product

import numpy as np
import pytest

from streamline.engines.answers import Request
from streamline.engines.backtrack import backtrack
from streamline.engines.flat import flatten
from streamline.engines.orbit_matrices import by_orbit_matrices
from streamline.engines.polynomials import polynomials_of
from streamline.engines.quadratic import quadratic
from streamline.engines.quotient import merged_literals, plain_literals, quotient
from streamline.model import Model
from streamline.model.tables import MAX_TOTAL, tabulate
from streamline.symmetry.maps import symmetry
from streamline.verify.model import violation


def reduced_form(m):
    tables = tabulate(m)
    needed = -MAX_TOTAL if m.objective else tables.wanted or 0
    return quotient(flatten(tables).raised(needed), plain_literals(tables.first))


def values_of(m, reduced, reply):
    return m.value[reduced.lift(reply.truth)[: len(m.value)]].tolist()


def test_random_sums_of_products_agree_with_brute_force():
    rng, solved = np.random.default_rng(0), 0
    for _ in range(60):
        m, domain = Model(), [[0, 1], [-1, 1]][rng.integers(2)]
        x = m.variables("x", 7, domain)
        for relation in rng.choice(["==", "<=", "in", "!="], 3):
            pairs = [(a, b) for a, b in combinations(x, 2) if rng.random() < 0.3]
            terms = [*(int(rng.integers(-2, 3)) * a * b for a, b in pairs), *x[rng.random(7) < 0.5]]
            bound = int(rng.integers(-1, 3))
            m.sum(terms, relation, [bound, bound + 3] if relation == "in" else bound)
        m.forbid([x[:2]], domain)
        exists = any(violation(m, list(values)) is None for values in product(domain, repeat=7))
        if (reduced := reduced_form(m)) and (reply := quadratic(reduced.flat, Request(0.001))):
            assert reply.solved == exists
            assert (violation(m, values_of(m, reduced, reply)) is None) == exists
            solved += exists
    assert solved > 20


@pytest.mark.parametrize("as_objective", [False, True])
def test_named_sums_are_not_searched(as_objective):
    """The least energy of 13 signs is 6, that of the Barker sequence."""
    m = Model()
    x, c = m.variables("x", 13, [-1, 1]), m.variables("c", 12, range(-12, 13))
    for shift in range(1, 13):
        m.sum([*(x[shift:] * x[:-shift]), -c[shift - 1]], "==", 0)
    m.minimise(c * c) if as_objective else m.sum(c * c, "<=", 6)
    reduced = reduced_form(m)
    assert len(polynomials_of(reduced.flat).variables) == 13
    values = values_of(m, reduced, quadratic(reduced.flat, Request(0.01, climb=as_objective)))
    assert violation(m, values) is None and sum(each**2 for each in values[13:]) == 6


def test_no_orbit_matrix_means_no_design():
    """Under every pair of cycle types of a prime order. The backtrack search decides each quotient exactly."""
    m = Model()
    x = m.variables("x", (7, 7), [0, 1])
    for line in [*x, *x.T]:
        m.sum(line, "==", 3)
    for a, b in combinations(x, 2):
        m.sum(a * b, "==", 1)
    flat, plain, outcomes = flatten(tabulate(m)), plain_literals(m.first), set()
    cycles = [
        [
            *np.roll(np.arange(length * count).reshape(count, length), 1, axis=1).flat,
            *range(length * count, 7),
        ]
        for length in (2, 3, 5, 7)
        for count in range(1, 7 // length + 1)
    ]
    for rows, columns in product(cycles, repeat=2):
        image = symmetry(m, "", x, x[np.ix_(rows, columns)]).image
        reduced = quotient(flat, merged_literals(plain, plain, plain[image]))
        if reduced and (reply := by_orbit_matrices(reduced.flat, Request(0.05))):
            assert reply.solved == backtrack(reduced.flat, Request(10)).solved
            assert not reply.solved or violation(m, values_of(m, reduced, reply)) is None
            outcomes.add((reply.solved, reply.refuted))
    assert outcomes >= {(True, False), (False, True)}
