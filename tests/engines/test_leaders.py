"""Symmetry breaking for the plain solver: it keeps an orbit's solution, and takes no map on trust."""

from itertools import combinations, product

import numpy as np
import pytest

from streamline.discovery import discover, solve_formula
from streamline.engines.answers import Request
from streamline.engines.clauses import sat
from streamline.engines.flat import of_clauses
from streamline.engines.leaders import SymmetryTest, with_leaders
from streamline.family import Family
from streamline.model import Model
from streamline.options import using
from streamline.result import Status
from streamline.symmetry import symmetry


def signed_permutation(rng, variables):
    positive = np.append(0, 2 * (1 + rng.permutation(variables)) + (rng.random(variables) < 0.2))
    return np.column_stack([positive, positive ^ 1]).ravel().astype(np.int32)


@pytest.mark.parametrize("seed", range(10))
def test_the_nogoods_keep_just_the_solutions_that_are_at_least_their_image(seed):
    image = signed_permutation(np.random.default_rng(seed), 4)
    for values in product([0, 1], repeat=4):
        units = np.array([[v if value else -v] for v, value in enumerate(values, 1)])
        mapped = tuple(values[literal // 2 - 1] ^ literal % 2 for literal in image[2::2].tolist())
        reply = sat("pycosat", with_leaders(of_clauses(4, [units]), [image]), Request(0.01))
        assert reply.refuted == (values < mapped)


def test_the_test_passes_exactly_the_symmetries_of_a_formula():
    rng, passed = np.random.default_rng(0), 0
    for _ in range(300):
        clauses = np.array([(1 + rng.permutation(3)[:2]) * rng.choice([1, 1, 1, -1], 2) for _ in range(2)])
        image = signed_permutation(rng, 3)
        literals = 2 * np.abs(clauses) + (clauses < 0)
        is_symmetry = set(map(frozenset, literals.tolist())) == set(map(frozenset, image[literals].tolist()))
        assert SymmetryTest(of_clauses(3, [clauses])).passes(image) == is_symmetry
        passed += is_symmetry
    assert passed > 20


def pigeons(holes):
    model = Model()
    x = model.variables("x", (holes + 1, holes), [0, 1])
    for row in x:
        model.sum(row, ">=", 1)
    for column in x.T:
        model.sum(column, "<=", 1)
    return model


def test_the_plain_solver_refutes_a_symmetric_model():
    with using(off=["cp-sat", "lattice"], plain_delay=0):
        assert (
            discover(Family("pigeons", lambda: pigeons(14)), (), jobs=1, time_limit=120).status is Status.NONE
        )


def test_a_formula_has_its_symmetry_broken_too():
    holes = [[12 * pigeon + hole for hole in range(1, 13)] for pigeon in range(13)]
    apart = [[-a, -b] for column in zip(*holes, strict=True) for a, b in combinations(column, 2)]
    with using(plain_delay=0):
        assert solve_formula(holes + apart, jobs=1, time_limit=120).status is Status.NONE


def test_a_declared_symmetry_that_is_none_never_costs_the_solution():
    model = Model()
    x = model.variables("x", 4, [0, 1])
    model.sum(x * [1, 2, 4, 8], "in", [12, 10])
    model.sum(x * [1, 3, 5, 7], "!=", 10)
    model.declare(symmetry(model, "wrong", x, x[[1, 0, 3, 2]]), symmetry(model, "false", x, x[[0, 2, 1, 3]]))
    with using(plain_delay=0, solver_weight=1e6, solver_weight_rich=1e6):
        assert discover(Family("declared", lambda: model), (), jobs=1)["values"]["x"].tolist() == [0, 0, 1, 1]
