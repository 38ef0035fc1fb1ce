"""The four spaces, the tracing of conditions, the verifier and the written-out model."""

import math
import random

import numpy as np
import pytest

from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.model import Model, Permutations, Subsets, Subspaces, Words, distance, meet
from streamline.model.spaces.bits import as_bits, as_points
from streamline.spaces.writing import on_members, written_out
from streamline.symmetry.group import Group
from streamline.verify.dispatch import verify
from streamline.verify.model import violation

ORDERS = {
    Subsets(6, 3): 720,
    Subsets(70, 2): math.factorial(70),
    Words(3, 3): 6**3 * 6,
    Permutations(4): 24 * 24 * 2,
    Subspaces(4, 2, 2): 20160,
    Subspaces(3, 2, 4): 120960,
    Subspaces(3, 1, 9): 84913920,
}


def certificate(members, generators=None, **claim):
    members = np.asarray(members).tolist() if not isinstance(members, list) else members
    witness = {"kind": "explicit", "values": {"x": members}}
    if generators is not None:
        witness = {"kind": "orbits", "generators": generators, "representatives": {"x": members}}
    return Certificate({"name": "model", "family": "f", "size": []}, {"satisfiable": True, **claim}, witness)


def steiner_system(v, k):
    m = Model()
    blocks = m.choose("x", Subsets(v, k))
    m.for_all(Subsets(v, 2), lambda pair: blocks.count(lambda block: meet(block, pair) == 2) == 1)
    return m


@pytest.mark.parametrize("space", ORDERS, ids=str)
def test_members_are_sets_of_points_that_meet_as_defined(space):
    listed = space.listed()
    points = space.points(listed)
    assert len({row.tobytes() for row in points}) == len(listed) == space.size
    assert (space.from_points(points) == listed).all()
    assert (as_points(as_bits(points, space.degree), space.weight) == points).all()
    assert not any(map(space.fault, listed[:50].tolist()))
    assert (space.first_points() == points[0]).all()
    rng = random.Random(0)
    for _ in range(30):
        i, j = rng.randrange(space.size), rng.randrange(space.size)
        met = space.meet(listed[i].tolist(), listed[j].tolist())
        assert space.common_points(met) == len(set(points[i]) & set(points[j]))
        (carrying,) = space.carried(np.arange(space.degree), points[[i]])
        assert sorted(carrying) == list(range(space.degree)) and space.keeps(carrying)
        assert sorted(carrying[points[0]]) == list(points[i])


@pytest.mark.parametrize("space", ORDERS, ids=str)
def test_the_generators_give_the_whole_group(space):
    assert all(map(space.keeps, space.generators()))
    assert Group(space.generators(), space.degree).order == ORDERS[space]
    assert all(sorted(on_members(space, g)) == list(range(space.size)) for g in space.generators())
    assert isinstance(space, Subsets) or not space.keeps(np.roll(np.arange(space.degree), 1))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Subsets(5, 7), "impossible"),
        (lambda: Subsets(5.5, 2), "must be an integer"),
        (lambda: Words(0, 2), "impossible"),
        (lambda: Permutations(-1), "impossible"),
        (lambda: Subspaces(3, 1, 6), "not a power of a prime"),
        (lambda: Subspaces(3, 4, 2), "impossible"),
        (lambda: Subsets(10**9, 10**8), "limit"),
        (lambda: Words(10**9, 10**9), "limit"),
        (lambda: Permutations(10**9), "limit"),
        (lambda: Subspaces(10**9, 5, 2), "limit"),
        (lambda: Model().for_all(Subsets(60, 20), lambda part: True), "limit"),
    ],
)
def test_bad_spaces_are_refused_at_once(make, words):
    with pytest.raises(InputError, match=words):
        make()


@pytest.mark.parametrize(
    ("condition", "meets"),
    [
        (lambda a, b: distance(a, b) >= 6, {0, 1, 2}),
        (lambda a, b: (meet(b, a) == 0) | (meet(a, b) > 3), {0, 4}),
        (lambda a, b: ~meet(a, b).among([1, 3]) & (meet(a, b) != 0), {2, 4}),
        (lambda a, b: meet(a, b) % 2 == 1, {1, 3}),
        (lambda a, b: 1 <= meet(a, b) <= 2, {1, 2}),
        (lambda a, b: meet(a, b) in {0, 3} or not ~(distance(a, b) == 2), {0, 3, 4}),
        (lambda a, b: 2 ** (70 * meet(a, b)) > 2**200, {3, 4}),
    ],
)
def test_conditions_on_meets_are_traced(condition, meets):
    m = Model()
    code = m.choose("x", Subsets(60, 5))
    m.for_pairs(code, condition)
    assert code.meets == meets and m.sets.is_traced


def test_a_function_is_traced_once():
    m, calls = Model(), []
    m.for_pairs(m.choose("x", Words(20, 2)), lambda a, b: calls.append(1) or distance(a, b) >= 3)
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("state", "words"),
    [
        (lambda m, x: m.for_pairs(x, lambda a, b: distance(a, b)), "returns a number"),
        (lambda m, x: m.for_pairs(x, lambda a, b: None), "returns NoneType"),
        (lambda m, x: m.for_pairs("x", lambda a, b: True), "takes a set"),
        (
            lambda m, x: m.for_all(Subsets(6, 2), lambda p: x.count(lambda b: meet(b, p) == 2)),
            "returns a count",
        ),
        (
            lambda m, x: m.for_all(Subsets(6, 2), lambda p: 1 <= x.count(lambda b: meet(b, p) == 2) <= 2),
            "chain",
        ),
        (
            lambda m, x: m.for_all(Subsets(7, 2), lambda p: x.count(lambda b: meet(b, p) == 2) > 0),
            "points differ",
        ),
        (
            lambda m, x: m.for_all(Subsets(6, 2), lambda p: x.count(lambda b: meet(b, p) == 2) > 0.5),
            "integer",
        ),
        (lambda m, x: x.count(lambda b: True), "inside"),
        (lambda m, x: m.variable("y", range(2)), "cannot have both"),
        (
            lambda m, x: m.for_pairs(m.choose("y", Words(20, 2)), lambda a, b: a[0] != b[0]),
            "cannot be traced",
        ),
    ],
)
def test_what_cannot_be_traced_gets_a_clear_error(state, words):
    m = Model()
    with pytest.raises(InputError, match=words):
        state(m, m.choose("x", Subsets(6, 3)))


def test_plain_predicates_are_called_when_they_are_stated():
    m = Model()
    blocks = m.choose("x", Subsets(4, 2))
    for point in range(2):
        m.for_all(Subsets(4, 0), lambda _: blocks.count(lambda block: point in block) == point)  # noqa: B023
    m.for_pairs(blocks, lambda a, b: sum(a) != sum(b) + 1)
    assert not m.sets.is_traced
    assert verify(certificate([[1, 2], [2, 3]]), model=m).valid
    assert "count" in verify(certificate([[0, 1]]), model=m).message
    assert "pairs" in verify(certificate([[1, 3], [2, 3]]), model=m).message


@pytest.mark.parametrize("seed", range(33))
def test_the_verifier_and_the_written_model_agree_with_brute_force(seed, random_case):
    case, rng = random_case(seed), random.Random(seed)
    stated, solutions, members = case.model(), case.solutions(), list(case.space.members())
    written = written_out(stated)
    guesses = [frozenset(rng.sample(members, rng.randint(0, min(5, len(members))))) for _ in range(8)]
    for guess in [*sorted(solutions, key=sorted)[:4], *guesses]:
        listed = [np.array(member).tolist() for member in guess]
        assert verify(certificate(listed), model=stated).valid == (guess in solutions)
        assert (violation(written, written.solution({"x": listed}).tolist()) is None) == (guess in solutions)


def test_counts_of_two_sets_add_up():
    m = Model()
    pairs, triples = m.choose("x", Subsets(4, 2)), m.choose("y", Subsets(4, 3))
    m.for_all(
        Subsets(4, 2),
        lambda p: pairs.count(lambda b: meet(b, p) == 2) + triples.count(lambda b: meet(b, p) == 2) == 1,
    )
    stored = certificate([[0, 3], [1, 3], [2, 3]])
    stored.witness["values"]["y"] = [[0, 1, 2]]
    written = written_out(m)
    assert verify(stored, model=m).valid
    assert violation(written, written.solution(stored.witness["values"]).tolist()) is None
    stored.witness["values"]["y"] = [[0, 1, 3]]
    assert not verify(stored, model=m).valid


@pytest.mark.parametrize(("v", "base"), [(7, [0, 1, 3]), (73, [1, 2, 4, 8, 16, 32, 37, 55, 64])])
def test_a_difference_set_is_expanded_to_a_plane(v, base):
    rotation, plane = [[*range(1, v), 0]], steiner_system(v, len(base))
    assert f"{v} members" in verify(certificate([base], rotation), model=plane).message
    assert not verify(certificate([[*base[:-1], v - 1]], rotation), model=plane).valid


@pytest.mark.parametrize(
    ("stored", "words"),
    [
        (certificate([[0, 0], [1, 1], [0, 0]]), "more than once"),
        (certificate([[0, 2]]), "no member"),
        (certificate([[0, True]]), "no member"),
        (certificate([[0, 0]], [[0, 2, 1, 3]]), "not a symmetry"),
        (certificate([[0, 0]], [[1, 0, 2, 3]]), "distance 1"),
        (certificate([[0, 0]], [[1, 0, 3, 2]], objective=3), "objective is 2"),
    ],
)
def test_spoiled_witnesses_are_invalid(stored, words):
    m = Model()
    code = m.choose("x", Words(2, 2))
    m.for_pairs(code, lambda a, b: distance(a, b) >= 2)
    m.maximise(code)
    verdict = verify(stored, model=m)
    assert not verdict.valid and words in verdict.message
