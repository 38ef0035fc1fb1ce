"""The kernels of the search over spaces, each beside a naive twin."""

import random
from itertools import combinations

import numpy as np
import pytest

from streamline.enumeration import solutions
from streamline.model import Model, Permutations, Subsets, Subspaces, Words, meet
from streamline.model.spaces.bits import as_points
from streamline.portfolio.tries import Exhausted, Trial
from streamline.spaces import bounds
from streamline.spaces.engines.clique import heaviest_clique, heavy_clique
from streamline.spaces.engines.cover import light_cover
from streamline.spaces.engines.exact_cover import exact_cover
from streamline.spaces.groups.cosets import recast
from streamline.spaces.groups.elements import generated, trivial_group
from streamline.spaces.groups.extension import can_extend, extended
from streamline.spaces.groups.leading import leading_groups
from streamline.spaces.groups.subgroups import random_subgroup
from streamline.spaces.problem import SpaceProblem
from streamline.spaces.question import question_of
from streamline.spaces.quotient.incidence import Matrix
from streamline.spaces.system import UnlistedSystem, sampled_system, whole_system
from streamline.spaces.transfer import starts
from streamline.symmetry.group import Group

# A space, the parts, the meet that counts, and the meet that no two members may have.
CASES = [
    (Subsets(9, 4), Subsets(9, 2), 2, 3),
    (Subsets(66, 2), Subsets(66, 1), 1, None),
    (Subsets(8, 3), Subsets(8, 4), 1, 0),
    (Words(7, 2), Words(7, 2), 6, 5),
    (Words(4, 4), Words(4, 4), 3, 3),
    (Permutations(5), Permutations(5), 3, 3),
    (Subspaces(5, 2, 2), Subspaces(5, 1, 2), 1, None),
    (Subspaces(4, 2, 3), Subspaces(4, 3, 3), 2, 1),
]


def problem_of(space, parts=None, counted=None, forbidden=None, sign=1):
    m = Model()
    chosen = m.choose("x", space)
    m.for_pairs(chosen, lambda a, b: meet(a, b) != forbidden)
    if parts:
        m.for_all(parts, lambda part: chosen.count(lambda x: meet(x, part) == counted) >= 1)
    (m.maximise if sign > 0 else m.minimise)(chosen)
    return SpaceProblem(question_of(m.sets))


def drawn_groups(problem, seeds):
    for source in problem.source_weights(None):
        for seed in range(seeds if problem.sources[source].draw else 0):
            try:
                if group := problem.propose(source, seed, None):
                    yield group
            except Exhausted:
                break


def as_sets(bits, space):
    return [frozenset(row) for row in as_points(bits.view(np.uint64), space.weight).tolist()]


def orbit_of(member, group):
    return frozenset(frozenset(g[point] for point in member) for g in group.elements.tolist())


@pytest.mark.parametrize("case", CASES, ids=str)
def test_drawn_groups_and_their_relatives_are_groups_of_the_space(case):
    problem, space, rng = problem_of(*case), case[0], random.Random(0)
    groups = list(drawn_groups(problem, 12))
    assert len(groups) >= 5
    for group in groups[::2]:
        below = random_subgroup(group, rng)
        above = (
            extended(group, problem.setting.members, rng, 10_000)
            if can_extend(problem.setting.members)
            else None
        )
        assert below.order < group.order and group.order % below.order == 0
        assert above is None or above.order % group.order == 0 < above.order - group.order
        for each in filter(None, [group, below, above, isinstance(space, Subsets) and recast(group, rng)]):
            assert all(map(space.keeps, each.generators))
            assert len({g.tobytes() for g in each.elements}) == Group(each.generators, space.degree).order


def test_a_group_above_the_limit_is_not_listed():
    symmetric = [np.array([1, 0, 2, 3, 4]), np.array([1, 2, 3, 4, 0])]
    assert generated(symmetric, 119, "") is None and generated(symmetric, 120, "").order == 120


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_quotient_has_the_orbits_clashes_and_entries_of_the_definition(case):
    space, parts, counted, forbidden = case
    problem = problem_of(*case)
    setting, clash = problem.setting, None if forbidden is None else space.common_points(forbidden)
    for group in [each for each in drawn_groups(problem, 8) if 4 <= each.order <= 200][:3]:
        seen, orbits = set(), set()
        for member in as_sets(setting.members.bits, space):
            if member not in seen:
                seen |= (orbit := orbit_of(member, group))
                if len(orbit) <= problem.question.most and all(
                    len(member & other) != clash for other in orbit - {member}
                ):
                    orbits.add(orbit)
        for system in whole_system(setting, group, 1e6, 0), UnlistedSystem(setting, group):
            listed = [frozenset(as_sets(system.members([place]), space)) for place in range(len(system))]
            assert system.is_whole and set(listed) == orbits
            assert list(map(len, listed)) == system.orbits.lengths.tolist()
            firsts = as_sets(system.orbits.representatives, space)[:15]
            clashes = [
                [any(len(a & b) == clash for b in orbit - {a}) for a in firsts] for orbit in listed[:15]
            ]
            assert system.clashes[:15, :15].tolist() == clashes
            rows, common = as_sets(system.rows[0].orbits.representatives, parts), space.common_points(counted)
            assert system.rows[0].orbits.members == parts.size
            entries = [[sum(len(row & b) == common for b in orbit) for orbit in listed[:15]] for row in rows]
            assert system.matrices[0].dense()[:, :15].tolist() == entries
        sample = sampled_system(problem_of(space, forbidden=forbidden).setting, group, 1000, 1, group.order)
        found = [orbit_of(member, group) for member in as_sets(sample.orbits.representatives, space)]
        assert len(set(found)) == len(found) and set(found) <= orbits


@pytest.mark.parametrize("case", CASES, ids=str)
def test_the_number_of_parts_at_each_meet(case):
    space, parts = case[:2]
    member = next(space.members())
    meets = [space.meet(member, part) for part in parts.members()]
    assert all(bounds.parts_at(space, parts, each) == meets.count(each) for each in range(space.rank + 1))


def test_a_sample_of_the_orbits_refutes_nothing():
    problem = problem_of(Subsets(40, 8), forbidden=7)
    group = generated([np.roll(np.arange(40), 20)], 2, "")
    problem.given.add(group.key)
    for engine in "clique", "branch-and-bound":
        assert problem.attempt(group, Trial(engine, 1e-6, 0, bound=10**6)).state == "open"


def subsets_of(count):
    return (list(chosen) for size in range(count + 1) for chosen in combinations(range(count), size))


@pytest.mark.parametrize("seed", range(12))
def test_the_engines_reach_the_best_of_all_choices(seed):
    rng = np.random.default_rng(seed)
    dense, lengths = rng.random((6, 11)) < 0.3, rng.integers(1, 5, 11)
    columns, rows = np.nonzero(dense.T)
    start = np.searchsorted(columns, np.arange(12))
    matrix = Matrix(start, rows.astype(np.int32), np.ones(len(rows), np.int32), 6)
    counts = [(dense[:, chosen].sum(axis=1), lengths[chosen].sum()) for chosen in subsets_of(11)]

    cover = light_cover(matrix, lengths, 0, 1e6, seed)
    lightest = min((weight for times, weight in counts if times.min() > 0), default=None)
    assert (None if cover is None else lengths[cover].sum()) == lightest
    assert cover is None or dense[:, cover].any(axis=1).all()

    partition, is_whole = exact_cover(matrix, 1e9, seed)
    assert (partition is not None) == any((times == 1).all() for times, _ in counts)
    assert is_whole if partition is None else (dense[:, partition].sum(axis=1) == 1).all()

    clashes = (dense.T.astype(int) @ dense > 0) & ~np.eye(11, dtype=bool)
    heaviest = max(weight for times, weight in counts if times.max() <= 1)
    clique, is_whole = heaviest_clique(clashes, lengths, 1, 1e9)
    assert is_whole and lengths[clique].sum() == heaviest and not clashes[np.ix_(clique, clique)].any()
    assert heaviest_clique(clashes, lengths, heaviest + 1, 1e9) == (None, True)


def test_tabu_search_reaches_the_exact_optimum_of_small_quotients():
    problem = problem_of(Subsets(11, 4), forbidden=3)
    for group in [each for each in drawn_groups(problem, 20) if each.order > 4][:6]:
        system = whole_system(problem.setting, group, 1e6, 0)
        if lengths := system.orbits.lengths.tolist():
            chosen = heavy_clique(system.action, problem.setting.rule, system.orbits, 0, 1e7, 0)
            best, _ = heaviest_clique(system.clashes, system.orbits.lengths, 1, 1e10)
            assert not system.clashes[np.ix_(chosen, chosen)].any()
            assert sum(lengths[each] for each in chosen) == sum(lengths[each] for each in best)


FANO = np.array([sorted((point + step) % 7 for point in (0, 1, 3)) for step in range(7)])


@pytest.mark.parametrize(("v", "k", "blocks"), [(6, 3, 6), (7, 3, 7), (8, 3, 11), (9, 3, 12), (8, 4, 6)])
def test_exchanges_make_the_best_covering_from_one_of_a_near_size(v, k, blocks):
    space = Subsets(v, k)
    solution = starts(FANO, Subsets(7, 3), trivial_group(7), problem_of(space, Subsets(v, 2), 2, sign=-1))
    members = as_sets(solution.members(), space)
    assert len(members) == blocks
    assert all(any(set(pair) <= block for block in members) for pair in combinations(range(v), 2))


@pytest.mark.parametrize(
    ("space", "source"),
    [
        (Subsets(6, 3), Subsets(7, 3)),
        (Subsets(8, 4), Subsets(7, 3)),
        (Words(4, 3), Words(5, 3)),
        (Words(5, 2), Words(3, 3)),
        (Permutations(4), Permutations(5)),
        (Permutations(5), Permutations(4)),
        (Subspaces(4, 2, 2), Subspaces(5, 2, 2)),
        (Subspaces(5, 2, 2), Subspaces(4, 2, 2)),
    ],
    ids=str,
)
def test_any_members_of_a_near_space_start_a_packing(space, source):
    group = generated(source.generators()[-1:], 100, "")
    solution = starts(source.listed(), source, group, problem_of(space, forbidden=space.rank - 1))
    members = space.from_points(as_points(solution.members().view(np.uint64), space.weight)).tolist()
    assert members and not any(map(space.fault, members))
    assert all(space.meet(a, b) < space.rank - 1 for a, b in combinations(members, 2))


@pytest.mark.parametrize(("v", "k", "t", "times"), [(6, 3, 2, 2), (7, 3, 2, 2), (7, 4, 2, 2), (8, 4, 3, 1)])
def test_the_meets_of_a_design_are_among_those_that_counting_allows(v, k, t, times):
    m = Model()
    x = m.variables("x", combinations(range(v), k), [0, 1])
    for part in combinations(range(v), t):
        m.sum([x[block] for block in x if set(part) <= set(block)], "==", times)
    blocks, seen = [set(block) for block in x], set()
    for solution in solutions(m):
        seen |= {len(blocks[i] & blocks[j]) for i, j in combinations(np.flatnonzero(solution), 2)}
    assert seen and seen <= bounds.meets_in_design(Subsets(v, k), t, times)


def test_two_blocks_of_a_symmetric_design_have_one_meet():
    assert bounds.meets_in_design(Subsets(36, 15), 2, 6) == {6}


def test_a_sample_is_whole_just_when_it_fills_the_space():
    m = Model()
    blocks = m.choose("x", Subsets(26, 10))
    m.for_all(Subsets(26, 2), lambda part: blocks.count(lambda block: meet(block, part) == 2) == 5400)
    setting = SpaceProblem(question_of(m.sets)).setting
    largest, *_, smallest = setting.leading_groups
    for group, is_whole in (largest, True), (smallest, False):
        system = sampled_system(setting, group, 1e8, 0, setting.question.most)
        assert system.is_whole == (system.orbits.members == setting.space.size) == is_whole


@pytest.mark.parametrize("space", [Subsets(12, 3), Permutations(8), Subspaces(4, 2, 3), Subspaces(3, 1, 4)])
def test_the_leading_groups_have_the_orders_that_they_state(space):
    groups = list(leading_groups(space, frozenset(range(space.rank)), 2, 2000))
    assert groups and all(map(space.keeps, (g for group in groups for g in group.generators)))
    assert all(Group.exact(list(group.generators), space.degree).order == group.order for group in groups)
