"""The route of huge models, on small ones: a sampled group, its points, and quotients from a few constraints."""

import math
import pickle
import runpy
from pathlib import Path
from random import Random

import numpy as np
import pytest

from streamline.discovery import discover
from streamline.discovery.knowledge import knowledge_of, sampled
from streamline.discovery.streamliner import Streamliner
from streamline.discovery.tabulated import TabulatedModel
from streamline.discovery.variables import VariableProblem
from streamline.model import Model
from streamline.options import using
from streamline.portfolio.tries import Trial
from streamline.symmetry.group import Group, order_of, power
from streamline.symmetry.incidence import random_symmetries
from streamline.symmetry.maps import symmetry
from streamline.symmetry.normalisers import grown, normalising
from streamline.symmetry.points import points_of
from streamline.symmetry.subgroups import Subgroups

PROBLEMS = Path(__file__).parents[2] / "benchmarks" / "problems"
AS_IF_HUGE = {"huge_size": 0, "points_from": 0, "orbits_from": 0}
GL_5_2 = 9_999_360


def tabulated(name, *size):
    return TabulatedModel.of(runpy.run_path(str(PROBLEMS / f"{name}.py"))["model"](*size))


@pytest.mark.parametrize(
    ("name", "size", "order", "points"),
    [
        ("seven_design", (2, 9, 4, 3), math.factorial(9), 9),
        ("subspace_design", (1, 5, 2, 3), GL_5_2, 31),
        ("long_code", (6, 8), 2**6 * math.factorial(7), 14),
        ("apn_permutation", (3,), 2 * 1344**2, 16),
    ],
)
def test_the_points_carry_the_sampled_group(name, size, order, points):
    model = tabulated(name, *size)
    mentioned, members = random_symmetries(model.tables)
    assert all(model.sides.is_symmetry(mentioned.on_assignments(g)) for g in members)
    found, actions = points_of(mentioned, members)
    found = pickle.loads(pickle.dumps(found))
    assert Group(actions, found.count).order == order and found.count <= 2 * points
    for g, action in zip(members, actions, strict=True):
        assert np.array_equal(found.lifted(action), mentioned.on_assignments(g))


@pytest.mark.parametrize(
    "case",
    [
        ("seven_design", 2, 7, 3, 2),
        ("constant_weight", 7, 4, 3, 5),
        ("cap_set", 3, 6),
        ("square_design", 7, 3, 1),
        ("difference_family", 13, 3),
    ],
)
def test_a_few_constraints_give_the_whole_quotient(case):
    model = tabulated(*case)
    problem, tower = VariableProblem(model), knowledge_of(model).tower
    swaps = [
        layer.after(np.arange(tower.degree), np.tile(order, (layer.factors, 1)))
        for layer in tower.layers
        for order in (np.roll(range(layer.size), 1), [1, 0, *range(2, layer.size)])
    ]
    subgroups, left = Subgroups([*swaps, *tower.rest], tower.degree), 0
    for seed in range(60):
        drawn = Streamliner.of(subgroups.draw(Random(seed)), "")
        whole = problem.quotient_by(drawn)
        with using(orbits_from=0):
            few = problem.quotient_by(drawn.as_symmetry(None))
        assert (whole and whole.kind) == (few and few.kind)
        left += whole is not None
    assert left


def test_a_false_symmetry_gives_no_false_solution():
    m = Model()
    x = m.variables("x", 4, [0, 1])
    m.sum(x, "==", 2)
    m.forbid([x[2:]], 1)
    m.forbid([x[:1]], 1)
    false = Streamliner.of([symmetry(m, "", x, x[[0, 2, 3, 1]]).image], "").as_symmetry(None)
    swap = Streamliner.of([symmetry(m, "", x, x[[1, 0, 3, 2]]).image], "").as_symmetry(None)
    with using(orbits_from=0):
        for streamliner in (false, swap):
            assert (
                VariableProblem(TabulatedModel.of(m)).attempt(streamliner, Trial("backtrack", 1, 0)).solution
                is None
            )


def test_normalisers_reach_that_of_a_singer_cycle():
    with using(**AS_IF_HUGE):
        tower = sampled(tabulated("subspace_design", 1, 5, 2, 3)).tower
    pool = np.array(tower.rest)
    singer = next(g for g in Group(tower.rest, tower.degree).random_elements() if order_of(g) == 31)
    found = normalising(Random(0), pool, singer)
    powers = {power(singer, k).astype(np.int32).tobytes() for k in range(31)}
    assert all(h[singer[np.argsort(h)]].astype(np.int32).tobytes() in powers for h in found)
    assert Group(found, tower.degree).order == 155
    whole = Group(tower.rest, tower.degree)
    assert all(g in whole for seed in range(20) for g in grown(Random(seed), pool))


def test_a_recipe_on_points_is_drawn_again():
    path, size = PROBLEMS / "seven_design.py", (3, 10, 4, 1)
    with using(plain_delay=100, **AS_IF_HUGE):
        first = discover(path, size, jobs=1, time_limit=120)
        (name,) = first.certificate.provenance["symmetries"]
        again = discover(path, size, impose=[name], jobs=1, time_limit=120)
    assert "[@" in name
    assert (
        again.certificate.provenance["streamliner"]["maps"]
        == first.certificate.provenance["streamliner"]["maps"]
    )
