"""Lattice reduction, against brute force and on systems with a planted solution."""

from itertools import combinations, product

import numpy as np
import pytest

from streamline.engines.answers import Request
from streamline.engines.flat import flatten
from streamline.engines.lattice import is_inconsistent, lattice, solve_equations
from streamline.engines.quotient import plain_literals, quotient
from streamline.model import Model
from streamline.model.tables import tabulate

pytest.importorskip("fpylll")


def test_small_systems_agree_with_brute_force():
    rng = np.random.default_rng(1)
    solved = 0
    for _ in range(300):
        matrix = rng.integers(rng.integers(-3, 1), 5, (rng.integers(1, 4), rng.integers(1, 7)))
        upper = rng.integers(0, 4, matrix.shape[1])
        right = matrix @ rng.integers(0, upper + 1) + rng.integers(0, 2, len(matrix)) * rng.integers(2)
        box = np.array(list(product(*map(range, upper + 1))))
        exists = (box @ matrix.T == right).all(axis=1).any()
        solution, exhausted = solve_equations(matrix, right, upper)
        assert (solution is not None, exhausted) == (exists, not exists)
        assert not (exists and is_inconsistent(matrix, right))
        if exists:
            assert (matrix @ solution == right).all() and (solution >= 0).all() and (solution <= upper).all()
            solved += 1
    assert 100 < solved < 280


def test_a_planted_solution_is_found_unless_the_effort_is_too_small():
    rng = np.random.default_rng(2)
    matrix, planted = rng.integers(0, 10, (25, 80)), rng.integers(0, 2, 80)
    assert solve_equations(matrix, matrix @ planted, effort=1e-4) == (None, False)
    assert (solve_equations(matrix, matrix @ planted, effort=5)[0] == planted).all()


def test_divisibility_refutes():
    assert is_inconsistent([[1, 1, 0], [0, 1, 1], [1, 0, 1]], [1, 1, 1])


def test_the_engine_finds_a_design():
    m = Model()
    blocks = list(combinations(range(8), 4))
    x = m.variables("x", len(blocks), [0, 1])
    covers = [[i for i, b in enumerate(blocks) if {*part} < {*b}] for part in combinations(range(8), 3)]
    for cover in covers:
        m.sum(x[cover], "==", 2)
    m.sum(x[3:8], "<=", 1)
    reduced = quotient(flatten(tabulate(m)), plain_literals(m.first))
    chosen = m.value[reduced.lift(lattice(reduced.flat, Request(1)).truth)]
    assert {chosen[cover].sum() for cover in covers} == {2} and chosen[3:8].sum() <= 1
