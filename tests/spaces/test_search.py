"""``discover`` on models over spaces: its verdicts against brute force, and objects from the literature."""

import json
import math
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from streamline.certificate.format import Certificate
from streamline.discovery import discover
from streamline.model import Family, Model, Subsets, Words, distance, meet
from streamline.spaces.question import question_of
from streamline.spaces.writing import on_members

EXAMPLES = Path(__file__).parents[2] / "examples" / "spaces"


def search(model, **settings):
    return discover(Family("f", lambda: model), (), jobs=1, time_limit=120, **settings)


def as_set(space, members):
    return frozenset(map(space.member, members.tolist()))


def assert_agrees(result, case, solutions, is_plain):
    if not solutions:
        assert result.status == "none" or (not is_plain and result["excluded"])
        return
    assert result.status == "found" and as_set(case.space, result["values"]["x"]) in solutions
    if case.sign:
        best = case.sign * max(case.sign * len(each) for each in solutions)
        assert result["objective"] == best and (result["optimal"] or not is_plain)


@pytest.mark.parametrize("seed", range(44))
def test_verdicts_agree_with_brute_force(seed, random_case):
    case = random_case(seed)
    solutions = case.solutions()
    assert_agrees(search(case.model()), case, solutions, is_plain=True)
    if (question := question_of(case.model().sets)) is not None:
        assert all(question.least <= len(each) <= question.most for each in solutions)


@pytest.mark.parametrize("seed", range(100, 133))
def test_verdicts_under_a_given_group_agree_with_brute_force(seed, random_case):
    case, rng = random_case(seed), np.random.default_rng(seed)
    g = np.arange(case.space.degree)
    for generator in rng.choice(case.space.generators(), 7):
        g = g[generator]
    members = list(case.space.members())
    image = dict(zip(members, (members[place] for place in on_members(case.space, g)), strict=True))
    every = case.solutions()
    solutions = {each for each in every if {image[member] for member in each} == each}
    result = search(case.model(), group=[g.tolist()], on="points")
    assert_agrees(result, case, solutions, is_plain=False)
    assert result.status != "none" or not every
    if result.data.get("optimal"):
        assert case.sign * result["objective"] == max(case.sign * len(each) for each in every)


@pytest.mark.parametrize(
    ("example", "size", "members"),
    [
        ("design", (5, 24, 8, 1), 759),
        ("design", (2, 15, 7, 3), 15),
        ("constant_weight", (16, 6, 6), 112),
        ("covering", (16, 8, 3), 14),
        ("covering_code", (3, 4, 1), 9),
        ("block_code", (3, 11, 5), 729),
        ("permutation_code", (6, 4), 120),
        ("subspace_code", (2, 6, 6, 3), 9),
        ("subspace_design", (2, 6, 3, 3, 2), 279),
    ],
)
def test_published_objects_are_found_with_no_group_given(example, size, members):
    result = discover(EXAMPLES / f"{example}.py", size, jobs=1, time_limit=240)
    (found,) = result["values"].values()
    assert len(found) == members and result.data.get("optimal", True)
    assert len(result.certificate.to_json()) < 5000


def test_counting_refutes_a_design_whose_numbers_do_not_divide():
    result = discover(EXAMPLES / "design.py", (3, 100, 7, 1))
    assert result.status == "none" and "by counting" in result.summary


@pytest.mark.parametrize(("relation", "size"), [("==", 13), (">=", 14)])
def test_a_stated_size_is_met(relation, size):
    m = Model()
    code = m.choose("x", Words(8, 2))
    m.for_pairs(code, lambda a, b: distance(a, b) >= 4)
    m.sum(code, relation, size)
    assert size <= len(search(m)["values"]["x"]) <= (size if relation == "==" else 16)


def test_a_covering_is_filled_up_to_a_stated_size():
    m = Model()
    blocks = m.choose("x", Subsets(7, 3))
    m.for_all(Subsets(7, 2), lambda pair: blocks.count(lambda block: meet(block, pair) == 2) >= 1)
    m.sum(blocks, "==", 30)
    assert len(search(m)["values"]["x"]) == 30


def test_a_plain_predicate_is_searched_under_the_symmetry_that_it_keeps():
    def shortened(word):
        return {word[:place] + word[place + 1 :] for place in range(len(word))}

    m = Model()
    code = m.choose("x", Words(5, 2))
    m.for_pairs(code, lambda a, b: not shortened(a) & shortened(b))
    m.maximise(code)
    result = search(m)
    words = list(map(tuple, result["values"]["x"].tolist()))
    assert len(words) == 6 and result["optimal"]
    assert not any(shortened(a) & shortened(b) for a, b in combinations(words, 2))


def test_a_group_too_large_to_list_is_imposed_and_refuted():
    symmetric = [[1, 0, *range(2, 10)], [*range(1, 10), 0]]
    complete = discover(EXAMPLES / "design.py", (2, 10, 3, 8), group=symmetric, jobs=1)
    assert len(complete["values"]["blocks"]) == 120 and complete["group_order"] == math.factorial(10)
    assert discover(EXAMPLES / "design.py", (2, 10, 3, 2), group=symmetric, jobs=1)["excluded"]


def test_the_command_lists_the_members_and_its_certificate_is_verified_and_replayed(cli):
    model = EXAMPLES / "design.py"
    found = cli("discover", model, "--size", "3,10,4,1", "--json", "--jobs", 1, "-o", "c.json").json
    assert len(found["values"]["blocks"]) == 30
    assert cli("verify", "c.json", "--model", model).code == 0
    again = cli("discover", model, "--size", "3,10,4,1", "--replay", "c.json", "--json", "-o", "d.json").json
    assert again["group_order"] == found["group_order"]
    stored = json.loads(Path("c.json").read_text())
    stored["problem"]["size"][3] = 2
    Path("c.json").write_text(json.dumps(stored))
    assert cli("verify", "c.json", "--model", model).code == 1


@pytest.mark.parametrize(
    "text",
    [
        "0 1 0 0\n0 0 1 0\n0 0 0 1\n1 1 1 1\n",
        "0100\r\n0010\r\n0001\r\n1111\r\n",
        "# order 5\ng1 := [[0*Z(2),Z(2)^0,0*Z(2),0*Z(2)],[0,0,1,0],[0,0,0,1],[1,1,1,Z(2)]];",
    ],
)
def test_a_group_of_subspaces_is_given_by_matrices(text, tmp_path):
    (tmp_path / "g.txt").write_text(text)
    result = discover(EXAMPLES / "subspace_code.py", (2, 4, 4, 2), group=tmp_path / "g.txt", jobs=1)
    assert (result["objective"], result["group_order"]) == (5, 5)


def test_a_permutation_that_mixes_places_is_refused(cli):
    Path("g.txt").write_text("(1,2,3,4,5,6,7)")
    arguments = "discover", EXAMPLES / "block_code.py", "--size", "2,7,3", "--group", "g.txt"
    assert "--on places" in cli(*arguments).err
    assert cli(*arguments, "--on", "places", "--json").json["objective"] == 16


def test_a_ledger_keeps_the_best_solution(tmp_path):
    arguments = {"size": (9, 4, 3), "ledger": tmp_path / "ledger", "jobs": 1}
    first = discover(EXAMPLES / "constant_weight.py", **arguments)
    again = discover(EXAMPLES / "constant_weight.py", **arguments)
    assert again["objective"] == first["objective"] == 12 and again["tried"] == 0


def test_a_proof_is_written_from_the_written_out_model(tmp_path):
    result = discover(EXAMPLES / "design.py", (2, 6, 3, 1), proof=tmp_path / "proof")
    assert result.status == "none" and any(tmp_path.iterdir())


def test_the_frozen_certificate_of_orbits_still_opens(cli):
    frozen = Path(__file__).parent / "frozen" / "design-5-24-8-1.json"
    assert Certificate.read(frozen).witness["kind"] == "orbits"
    assert "759 members" in cli("verify", frozen, "--model", EXAMPLES / "design.py").out


def test_a_partition_that_implies_nothing_of_pairs_is_not_taken_for_a_clique():
    m = Model()
    chosen = m.choose("x", Subsets(6, 3))
    m.for_all(Subsets(6, 4), lambda part: chosen.count(lambda x: meet(x, part) == 1) == 1)
    assert search(m, engines=["clique", "exact-cover"]).status == "none"


def test_an_engine_is_chosen_only_for_a_question_that_it_suits(cli):
    arguments = "discover", EXAMPLES / "constant_weight.py", "--size", "9,4,3", "--jobs", 1, "--engine"
    assert "does not suit" in cli(*arguments, "cover").err
    assert cli(*arguments, "local", "--json").json["objective"] == 12
