"""Propositions 1 to 5 of Heule and Walsh, and the group machinery against listing every element."""

from itertools import permutations, product

import numpy as np
import pytest
from sympy.combinatorics import Permutation, PermutationGroup

from constructions.magic.model import magic_square
from constructions.magic.moves import parse
from streamline.breaking import interchangeable
from streamline.discovery import select, stabiliser
from streamline.enumeration import solutions
from streamline.model import Model
from streamline.symmetry import Symmetry, solution_symmetries, symmetry
from streamline.symmetry.factors import factors_of
from streamline.symmetry.group import Group
from streamline.symmetry.interchangeable import interchangeable_values

SEEDS = range(8)


def symmetric_problem(seed):
    """Random nogoods closed under a random group: the model, that group, and the solutions."""
    rng, model = np.random.default_rng(seed), Model()
    x = model.variables("x", 5, range(3))
    model.declare(
        *(
            symmetry(model, f"g{i}", x, rng.permutation(x), values=rng.permutation(3))
            for i in range(1 + seed % 2)
        )
    )
    group = [
        Symmetry("g", image)
        for image in Group.exact([each.image for each in model.symmetries], len(model.owner)).elements()
    ]
    nogood = model.assignment(rng.choice(5, 4, replace=False), rng.integers(0, 3, 4))
    rows = np.array([each.image[nogood] for each in group])
    model.forbid(model.owner[rows], model.value[rows])
    return model, group, solutions(model).array()


def as_set(rows):
    return {tuple(row) for row in rows}


@pytest.mark.parametrize("seed", SEEDS)
def test_1_the_internal_symmetries_form_a_group_and_detection_finds_it(seed):
    model, group, found = symmetric_problem(seed)
    for solution in found[:: len(found) // 8 + 1]:
        inside = [each for each in group if each.holds_in(model, solution)]
        assert all((a @ b.inverse()).holds_in(model, solution) for a, b in product(inside[:8], repeat=2))
        detected = stabiliser(model, solution)
        assert detected.order == len(inside) and all(
            each.holds_in(model, solution) for each in detected.generators
        )
        reached = {
            int(model.owner[g.image[model.first[v]]]) for v in detected.generating_subset for g in inside
        }
        assert reached == set(range(5))


@pytest.mark.parametrize("seed", SEEDS)
def test_2_what_all_solutions_contain_is_a_solution_symmetry(seed):
    rng, model = np.random.default_rng(seed), Model()
    x = model.variables("x", 4, range(3))
    maps = [symmetry(model, "g", x, list(order)) for order in permutations(x)]
    found = solutions(model, [maps[rng.integers(1, 24)]], fixed={x[0]: [0, 2]}).array()
    shared = [each for each in maps if all(each.holds_in(model, solution) for solution in found)]
    assert len(shared) > 1
    assert all(as_set(each.apply(model, solution) for solution in found) == as_set(found) for each in shared)


@pytest.mark.parametrize("seed", SEEDS)
def test_3_and_4_an_image_contains_the_conjugate_and_what_commutes(seed):
    model, group, _ = symmetric_problem(seed)
    rng = np.random.default_rng(seed)
    for _ in range(10):
        sigma, tau = rng.choice(group, 2)
        for solution in solutions(model, [sigma], limit=3):
            image = tau.apply(model, solution)
            assert (tau @ sigma @ tau.inverse()).holds_in(model, image)
            assert sigma.holds_in(model, image) or not np.array_equal(
                (sigma @ tau).image, (tau @ sigma).image
            )


@pytest.mark.parametrize("seed", SEEDS)
def test_5_breaking_beside_an_imposed_symmetry_loses_no_class(seed):
    model, group, _ = symmetric_problem(seed)
    for sigma in group[:6]:
        kept, every = (solutions(model, [sigma], breaking=way).array() for way in ("complete", "none"))
        assert as_set(kept) <= as_set(every) <= {tuple(g.apply(model, s)) for s in kept for g in group}


def test_the_counter_example_to_breaking_what_does_not_commute():
    model = magic_square(4)
    mirrored, turned = (parse(name, 4).on(model) for name in ("invert∘mirror", "invert∘rotate180"))
    leaders = solutions(model, breaking="complete").array()
    naive, sound = (
        [s for s in leaders if mirrored.holds_in(model, s)],
        solutions(model, [mirrored], breaking="complete"),
    )
    assert len(naive) < 304 == len(sound.array()) and "rotate90" not in sound.broken
    assert (
        sum(turned.holds_in(model, s) for s in leaders)
        == len(solutions(model, [turned], breaking="complete").array())
        == 48
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_both_stabiliser_chains_agree_with_sympy(seed):
    rng = np.random.default_rng(seed)
    generators = [np.append(rng.permutation(5), 5 + rng.permutation(4)) for _ in range(2)]
    order = PermutationGroup([Permutation(g.tolist()) for g in generators]).order()
    assert Group(generators, 9).order == Group.exact(generators, 9).order == order


@pytest.mark.parametrize("shape", [(3, 4), (9, 12), (7, 7)])
def test_interchangeable_lines_are_recovered(shape):
    model = Model()
    x = model.variables("x", shape, [0, 1])
    images = [each.image for axis in ("rows", "columns") for each in interchangeable(model, x, axis)]
    assert [factor.size for factor in factors_of(Group(images, len(model.owner))) if factor.size > 2] == list(
        shape
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_detected_symmetries_map_solutions_to_solutions(seed):
    model, group, found = symmetric_problem(seed)
    model.symmetries = []
    model.sum(model.blocks["x"].variables, "!=", 99)
    for each in solution_symmetries(model):
        assert as_set(each.apply(model, solution) for solution in found) == as_set(found)
    model.constraints.pop()
    assert Group([each.image for each in solution_symmetries(model)], 15).order % len(group) == 0


def test_neighbourhood_interchangeable_values():
    model = Model()
    x, y = model.variables("v", 2, range(4))
    model.sum([x // 2, y], "<=", 2)
    assert interchangeable_values(model) == [[0, 1], [2, 3]]


def test_the_filter_fixes_the_most_frequent_assignment_first():
    chosen = select([[1, 2, 3], [1, 3, 2], [1, 3, 4], [2, 1, 3]])
    assert [tuple(step) for step in chosen.trace] == [(0, 1, 3, 4), (1, 3, 2, 3), (2, 2, 1, 2)]
    assert chosen.solution.tolist() == [1, 3, 2]
