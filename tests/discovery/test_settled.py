"""Maps that change no solution are no symmetries of one."""

import random
from itertools import combinations, product

import numpy as np
import pytest

from streamline.discovery.inspection import inspect_solution
from streamline.model import Model
from streamline.model.tables import tabulate
from streamline.symmetry.microstructure import Sides
from streamline.symmetry.settled import settled_assignments
from streamline.verify.model import violation


def order(model, solution):
    return inspect_solution(model, np.array(solution)).data["order"]


def test_values_that_no_solution_takes():
    model = Model()
    model.clause(model.variable("x", range(6)).eq(0))
    assert order(model, [0]) == 1

    model = Model()
    x = model.variables("x", 3, range(7))
    model.sum(x, "==", 1)
    assert order(model, [1, 0, 0]) == 2

    model = Model()
    model.sum([model.variable("x", range(6)), 2 * model.variable("y", [0, 1])], "==", 2)
    assert order(model, [0, 1]) == 1


def test_variables_that_are_pinned():
    model = Model()
    x = model.variables("x", 8, [0, 1])
    model.sum(x[:5], "==", 0)
    model.sum(x[5:], "==", 1)
    assert order(model, [0] * 7 + [1]) == 2


def test_a_puzzle_with_one_answer_keeps_its_symmetry():
    model = Model()
    x = model.variables("x", 5, [0, 1])
    model.clause(x[2].eq(1))
    for i in range(4):
        model.clause(x[i].ne(x[i + 1]))
    assert order(model, [1, 0, 1, 0, 1]) == 2


@pytest.mark.parametrize("seed", range(40))
def test_all_solutions_agree_on_what_is_settled(seed):
    rng, model = random.Random(seed), Model()
    x = list(model.variables("x", 4, range(3)))
    for _ in range(rng.randint(1, 3)):
        scope = rng.sample(x, rng.randint(1, 4))
        terms = [rng.randint(-3, 3) * rng.choice([v, v.eq(1), v * scope[0]]) for v in scope]
        model.sum(terms, rng.choice(["==", "<=", ">=", "!="]), rng.randint(-2, 4))
    rows = [row for row in product(range(3), repeat=4) if not violation(model, list(row))]
    times = np.bincount(model.assignments_of(np.reshape(rows, (-1, 4))).ravel(), minlength=12)
    settled = settled_assignments(Sides(tabulate(model, listed_up_to=0)), [], 12)
    assert set(times[settled]) <= {0, len(rows)}


def test_the_stabiliser_of_a_group_divisible_design():
    """The affine plane of order 3, less a point, is a 3-GDD of type 2^4, and its group is GL(2,3)."""
    points = [p for p in product(range(3), repeat=2) if any(p)]
    triples = [
        t for t in combinations(points, 3) if all(np.any(np.add(a, b) % 3) for a, b in combinations(t, 2))
    ]
    model = Model()
    x = model.variables("x", len(triples), [0, 1])
    for pair in {pair for t in triples for pair in combinations(t, 2)}:
        model.sum([v for v, t in zip(x, triples, strict=True) if set(pair) <= set(t)], "==", 1)
    assert order(model, [int(not np.any(np.sum(t, axis=0) % 3)) for t in triples]) == 48
