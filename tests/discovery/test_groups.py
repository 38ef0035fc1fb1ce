"""Finding a model's group, seeing its structure, and drawing subgroups of it."""

import math
from itertools import permutations, product
from pathlib import Path
from random import Random

import numpy as np
import pytest

from streamline.catalogue import lookup
from streamline.catalogue.sampling import random_small
from streamline.catalogue.structure import structure
from streamline.catalogue.tables import table_of
from streamline.discovery.knowledge import guessed, knowledge_of
from streamline.discovery.proposers.sources import weakened, weights_beyond, weights_within
from streamline.discovery.released.names import streamliner_named
from streamline.discovery.released.recipes import redrawn
from streamline.discovery.tabulated import TabulatedModel
from streamline.discovery.variables import VariableProblem
from streamline.errors import InputError
from streamline.model import Model, load_family
from streamline.symmetry import solution_symmetries
from streamline.symmetry.automorphisms import graph_generators, sketched_generators
from streamline.symmetry.group import Group
from streamline.symmetry.microstructure import Microstructure
from streamline.symmetry.refinement import automorphisms_of
from streamline.symmetry.subgroups import as_small_group
from streamline.symmetry.tower import tower_of
from streamline.verify.model import violation

PROBLEMS = Path(__file__).parents[2] / "benchmarks" / "problems"
F = math.factorial

# A size, the order of the group from the problem's definition, and the layers: how many factors of which size.
CASES = {
    "three_in_line": ((7,), 8, []),
    "rectangles": ((3, 5), 2 * F(5) ** 2 * F(3), [(1, 3), (2, 5)]),
    "strongly_regular": ((10, 3, 0, 1), F(10), [(1, 10)]),
    "golfers": ((3, 3, 4), F(9) * F(4) * F(3) ** 4, [(1, 4), (1, 9), (4, 3)]),
    "balanced_square": ((5,), 2 * F(5) ** 2, [(1, 5), (1, 5)]),
    "cap_set": ((3, 9), 27 * 26 * 24 * 18, []),
    "constant_weight": ((9, 4, 4, 18), F(9), [(1, 9)]),
    "legendre_pair": ((11,), 2 * (2 * 22) ** 2 * 5, []),
    "cube_packing": ((5, 2, 5), 2 * 10**2, []),
    "hadamard": ((12,), F(12) ** 2 * 2**23, [(1, 12), (1, 12), (12, 2), (12, 2)]),
    "football_pool": ((4, 9), F(3) ** 4 * F(4), [(1, 4), (4, 3)]),
}


def problem_of(name):
    return TabulatedModel.of(load_family(PROBLEMS / f"{name}.py").model(CASES[name][0]))


@pytest.mark.parametrize("name", CASES)
def test_every_draw_is_a_subgroup_of_the_known_group_and_can_be_drawn_again(name):
    _, order, layers = CASES[name]
    problem = problem_of(name)
    group = Group(graph_generators(problem.sides, problem.assignments), problem.tables.degree)
    knowledge, sources = knowledge_of(problem), VariableProblem(problem)
    assert group.order == order
    assert sorted((layer.factors, layer.size) for layer in knowledge.tower.layers) == layers
    drawn = [
        sources.propose(source, seed, knowledge)
        for source in weights_within(problem, knowledge)
        for seed in range(12)
    ]
    drawn = [each for each in drawn if each]
    assert len(set(drawn)) >= 4
    for streamliner in drawn:
        assert all(g in group for g in [*streamliner.maps, *weakened(streamliner, 0).maps])
    assert redrawn(problem, drawn[-1].recipe) == drawn[-1]


# A size with a long path, the layers, and how many of them are loose.
WREATHS = {
    "covering_array": ((3, 12, 2, 15), [(1, 12), (1, 15), (12, 2)], 0),
    "bhaskar_rao": ((7, 14, 6, 3, 2), [(1, 7), (1, 14), (7, 2), (14, 2)], 0),
    "symmetric_weighing": ((12, 4), [(1, 12), (12, 2)], 0),
    "golfers": ((4, 4, 5), [(1, 5), (1, 16), (5, 4)], 0),
    "mendelsohn": ((8, 4), [(1, 8), (1, 14)], 1),
}


@pytest.mark.parametrize(("name", "seed"), list(product(WREATHS, range(2))))
def test_the_layers_show_however_the_assignments_are_numbered(name, seed):
    size, layers, loose = WREATHS[name]
    problem = TabulatedModel.of(load_family(PROBLEMS / f"{name}.py").model(size))
    graph, degree = Microstructure(problem.sides, problem.assignments), problem.tables.degree
    number = np.append(np.random.default_rng(seed).permutation(degree), np.arange(degree, graph.count))
    found = automorphisms_of(number[graph.edges], graph.colours[np.argsort(number)], degree, graph.sets)
    tower = tower_of(found.generators, degree)
    assert sorted((layer.factors, layer.size) for layer in tower.layers) == layers
    assert tower.loose == loose and (bool(tower.rest) or not loose)


def test_a_large_model_may_have_a_larger_class_of_swaps(set_options):
    set_options(swap_cells=100)
    set_options(hashed_at_once=1000)
    problem = TabulatedModel.of(load_family(PROBLEMS / "steiner_system.py").model((3, 4, 14)))
    assert knowledge_of(problem).summary == "the model's group contains S14 on the points"


@pytest.mark.parametrize("name", ["golfers", "rectangles", "football_pool"])
def test_an_abstract_group_acts_as_itself(name):
    """The maps generate a group of the order that its title says, so the action is a homomorphism."""
    problem = problem_of(name)
    knowledge, sources = knowledge_of(problem), VariableProblem(problem)
    drawn = [
        sources.propose(source, seed, knowledge) for source in ("small0v", "large") for seed in range(25)
    ]
    drawn = [each for each in drawn if each and not each.title.startswith("a subgroup")]
    for streamliner in drawn:
        order = lookup(streamliner.title.split(" with orbits ")[0]).order
        assert Group(streamliner.maps, problem.tables.degree).order == order
    assert len(drawn) > 10


@pytest.mark.parametrize("name", ["rectangles", "strongly_regular", "cap_set", "hadamard", "balanced_square"])
def test_a_sketch_gives_the_whole_group_or_nothing_and_a_guess_a_part(name, set_options):
    set_options(sketch_from=0)
    problem = problem_of(name)
    generators = sketched_generators(problem.sides, problem.assignments)
    assert (generators is None) == (name in ("cap_set", "hadamard"))
    assert generators is None or Group(generators, problem.tables.degree).order == CASES[name][1]
    assert all(map(problem.sides.is_symmetry, guessed(problem).tower.rest))


def test_detected_symmetries_map_solutions_to_solutions_of_the_same_worth():
    rng, orders = Random(0), set()
    for _ in range(60):
        m = Model()
        x = m.variables("x", 5, rng.choice([[0, 1], [0, 1, 2]]))
        shape = rng.choice(
            [lambda a, b, c: [a, b, c], lambda a, b, c: [a * b, c], lambda a, b, c: [a.ne(b), c.ne(a)]]
        )
        relation, bound = rng.choice([("<=", 1), ("==", 1), (">=", 2), ("!=", 1), ("in", [0, 2])])
        step = rng.choice([1, 2])
        for i in range(0, 5, step):
            m.sum(
                shape(x[i], x[(i + 1) % 5], x[(i + 2) % 5]) + list(x[: rng.choice([0, 0, 5])]),
                relation,
                bound,
            )
        if rng.random() < 0.3:
            m.maximise(x[: rng.choice([1, 5])])
        worth = {
            values: m.objective.value(values) if m.objective else 0
            for values in product(m.domains[0].tolist(), repeat=5)
            if violation(m, list(values)) is None
        }
        problem = TabulatedModel.of(m)
        maps = [each.image for each in solution_symmetries(m)]
        maps += [g[: len(m.owner)] for g in graph_generators(problem.sides, problem.assignments)]
        for g, (values, value) in product(maps, worth.items()):
            assert worth[tuple(m.value[np.sort(g[m.assignments_of(values)])].tolist())] == value
        orders.add(Group(maps, len(m.owner)).order)
    assert len(orders) > 5


def test_maps_beyond_the_group_stay_within_the_assignments():
    for name in "three_in_line", "legendre_pair", "golfers":
        problem = problem_of(name)
        for source, seed in product(weights_beyond(problem), range(60)):
            if streamliner := VariableProblem(problem).propose(source, seed, None):
                assert all(
                    -2 <= image.min() <= image.max() < problem.assignments for image in streamliner.maps
                )


def test_drawn_tables_are_groups_and_their_subgroups_are_closed():
    rng, names = Random(0), set()
    for order in [rng.choice([8, 12, 16, 18, 21, 24, 27]) for _ in range(80)]:
        group = random_small(rng, order)
        table = group.table
        assert group.order == order and (table[table] == table[:, table]).all()
        assert (np.sort(table) == np.arange(order)).all() and (table[0] == np.arange(order)).all()
        assert all(mask[table[np.ix_(mask, mask)]].all() for mask in group.subgroups)
        twist = group.random_automorphism(rng)
        assert (twist[table] == table[np.ix_(twist, twist)]).all()
        names.add(structure(group))
    assert {"Z8", "Z2^3", "Z7 ⋊ Z3", "Z6 × Z2"} <= names


def test_drawn_automorphisms_are_those_that_trying_every_image_gives():
    rng = Random(1)
    for order in [1, 2, *rng.choices([8, 12, 18, 20], k=12)]:
        group = random_small(rng, order)
        images = product(range(order), repeat=len(group.generators))
        maps = [group.homomorphism(group, list(each)) for each in images]
        every = {tuple(each) for each in maps if each is not None and len(set(each)) == order}
        drawn = {tuple(group.random_automorphism(rng)) for _ in range(min(15 * len(every), 500))}
        assert drawn <= every and len(drawn) >= min(len(every), 100)


def test_automorphisms_turn_up_where_random_images_seldom_fit():
    rng, group = Random(2), table_of(lookup("Z4^2 x Z2^4"))
    assert len({group.random_automorphism(rng).tobytes() for _ in range(50)}) == 50


def test_names_of_known_groups():
    def name(*generators):
        return structure(as_small_group([np.array(g) for g in generators], len(generators[0]), 200)[0])

    assert name(*permutations(range(4))) == "Z2^2 ⋊ (Z3 ⋊ Z2)"
    assert name([1, 2, 3, 4, 0], [1, 2, 0, 3, 4]) == "A5"
    assert name(*lookup("AΓL(1,8)").generators) in ("AΓL(1,8)", "Z2^3 ⋊ (Z7 ⋊ Z3)")
    assert name([1, 2, 3, 0, 5, 6, 7, 4], [4, 7, 6, 5, 2, 1, 0, 3]) == "Z4 . Z2"


def test_a_name_and_its_recipe_must_agree():
    model = load_family(PROBLEMS / "steiner_system.py").model((2, 3, 15))
    drawn = streamliner_named(model, ["[cosets0:1450069213]"])
    assert drawn.title == "Z5 on points 3×5" and streamliner_named(model, [drawn.name]) == drawn
    with pytest.raises(InputError, match=r"disagree.*draws Z5 on points 3×5, and not Z7"):
        streamliner_named(model, ["Z7 on points 2×7+1 [cosets0:1450069213]"])
