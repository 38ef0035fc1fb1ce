"""The Ramsey search: its kernels against plain enumeration, and the command as a user meets it."""

import itertools
import shutil
from pathlib import Path
from random import Random

import numpy as np
import pytest

from constructions.ramsey import find_colouring
from constructions.ramsey.family import FAMILY
from constructions.ramsey.published import cell_of, published
from constructions.ramsey.search.anneal import HOPELESS
from constructions.ramsey.search.backtrack import FOUND, REFUTED
from constructions.ramsey.search.engines import exhaust, wander
from constructions.ramsey.search.growth import enlarged, small_symmetry
from constructions.ramsey.search.problem import GROUPS
from constructions.ramsey.search.quotient import fingerprint, quotient
from streamline.certificate.format import Certificate
from streamline.errors import InputError
from streamline.verify import verify
from streamline.verify.model import violation
from streamline.verify.ramsey.automorphisms import pair_orbits
from streamline.verify.ramsey.colouring import coloured_graph
from streamline.verify.ramsey.graphs import forbidden_graphs
from streamline.verify.ramsey.subgraphs import find_copy

NAMES = forbidden_graphs("K2,K3,K4,K5,K3-e,K4-e,K5-e,K6-e") + forbidden_graphs("C4,C5,C6,C7,C8,W4,W5,W6,W7")
NAMES += forbidden_graphs("B1,B2,B3,K1x4,K2x2,K2x3,K3x3,K3x4")
STORED = Path(__file__).parents[2] / "certificates" / "ramsey"


def is_good(matrix, graphs):
    return not any(find_copy(matrix == colour, graph) for colour, graph in enumerate(graphs, 1))


def random_actions(rng, low, high):
    while True:
        yield from rng.choice(list(GROUPS.values()))(rng, rng.randint(low, high))


def test_both_engines_agree_with_trying_every_colouring():
    rng, outcomes, annealed_well = Random(1), [], 0
    for action in random_actions(rng, 6, 13):
        orbits, graphs = (
            quotient(action.generators),
            forbidden_graphs(rng.choices(NAMES, k=rng.choice([2, 2, 3]))),
        )
        if len(graphs) ** orbits.orbits > 64:
            continue
        every = itertools.product(range(len(graphs)), repeat=orbits.orbits)
        exists = any(is_good(orbits.lift(np.array(colours)), graphs) for colours in every)
        outcome, matrix = exhaust(graphs, orbits, rng, 10**8)
        assert outcome == (FOUND if exists else REFUTED), (graphs, action.name)
        faults, annealed = wander(graphs, orbits, rng, 10**5)
        assert (faults == 0) == is_good(annealed, graphs) or faults == HOPELESS, (graphs, action.name)
        annealed_well += faults == 0
        assert not exists or is_good(matrix, graphs)
        outcomes.append(exists)
        if len(outcomes) == 200:
            break
    assert 40 < sum(outcomes) < 160 and annealed_well > 0.9 * sum(outcomes)


@pytest.mark.parametrize(
    ("graphs", "n"), [("K3,K9", 35), ("K4,K6", 33), ("K4,K7", 46), ("K5,K5", 41), ("K3,K12", 48)]
)
def test_backtracking_finds_the_largest_circulants_and_refutes_the_next(graphs, n):
    for order, expected in ((n, FOUND), (n + 1, REFUTED)):
        orbits = quotient(np.roll(np.arange(order), 1)[None])
        assert exhaust(forbidden_graphs(graphs), orbits, Random(0), 10**9)[0] == expected


def test_long_cycles_are_ruled_out_of_cliques_and_bipartite_graphs():
    blocks = np.arange(28)
    turns = [np.r_[np.roll(blocks[:19], 1), blocks[19:]], np.r_[blocks[:19], np.roll(blocks[19:], 1)]]
    swaps = [np.r_[1, 0, blocks[2:]], np.r_[blocks[:26], 27, 26]]
    assert (
        exhaust(forbidden_graphs("C20,C20"), quotient(np.array(turns + swaps)), Random(0), 10**6)[0] == FOUND
    )


def test_quotients_have_the_checkers_orbits_and_a_fingerprint_that_ignores_numbering():
    rng, fingerprints = Random(2), set()
    for action in itertools.islice(random_actions(rng, 8, 30), 150):
        n = action.generators.shape[1]
        assert (np.sort(action.generators) == np.arange(n)).all()
        orbits = quotient(action.generators)
        upper = np.triu_indices(n, 1)
        _, expected = np.unique(pair_orbits(n, action.generators).reshape(n, n)[upper], return_inverse=True)
        assert np.array_equal(orbits.orbit[upper], expected)
        renaming = np.array(rng.sample(range(n), n))
        renamed = quotient(renaming[action.generators[:, np.argsort(renaming)]])
        assert fingerprint(renamed) == fingerprint(orbits)
        fingerprints.add(fingerprint(orbits))
    assert len(fingerprints) > 40


def test_a_new_orbit_keeps_the_symmetry():
    rng = Random(3)
    for action in itertools.islice(random_actions(rng, 8, 20), 50):
        orbits = quotient(action.generators)
        matrix = orbits.lift(np.array(rng.choices([0, 1], k=orbits.orbits)))
        larger, symmetry = enlarged(rng, matrix, small_symmetry(rng, action.generators))
        assert len(larger) > len(matrix) and np.array_equal(larger[: len(matrix), : len(matrix)], matrix)
        assert np.array_equal(larger[np.ix_(symmetry, symmetry)], larger)


def test_a_record_that_needs_a_group_that_is_not_abelian(cli):
    answer = cli("ramsey", "K4-e,K11", "--vertices", 55, "--jobs", 1, "--json").json
    assert (answer["n"], answer["graphs"], answer["comparison"]) == (55, ["K4-e", "K11"], "equal")
    certificate = Certificate.read(answer["file"])
    assert verify(certificate).valid
    assert certificate.provenance["command"] == "streamline ramsey K4-e,K11 --vertices 55 --jobs 1"
    matrix = coloured_graph(certificate)[1]
    assert all(
        np.array_equal(matrix[np.ix_(each, each)], matrix) for each in certificate.provenance["generators"]
    )


def test_the_methods_that_wait_get_their_turn():
    result = find_colouring("K3,K4", 8, methods=["grow"], jobs=1)
    assert "grown" in result.details[0]
    result = find_colouring("K3,K6", 17, methods=["circulant", "orbits"], jobs=1)  # no circulant is so large
    assert " on orbits of " in result.details[0]


def test_none_and_optimal_come_only_from_the_plain_problem():
    sizes = []
    result = find_colouring([3, "C4"], jobs=1, time_limit=600, improved=lambda each: sizes.append(each["n"]))
    assert (result["n"], result["optimal"]) == (6, True) and sizes == sorted(set(sizes))
    assert find_colouring("K3,K3", 40, jobs=1).status == "none"
    assert find_colouring("K4,K4", 18, jobs=1, time_limit=0.3).status == "unknown"
    assert find_colouring("K9,K9", 1)["n"] == 1


def test_a_given_colouring_is_mended_and_grown(tmp_path):
    rng = Random(4)
    graphs = forbidden_graphs("K3,K7")
    _, matrix = exhaust(graphs, quotient(np.roll(np.arange(21), 1)[None]), rng, 10**8)
    matrix = matrix[:19, :19]
    matrix[0, 1:5] = matrix[1:5, 0] = 1
    assert not is_good(matrix, graphs)
    np.savetxt(tmp_path / "start", matrix, "%d")
    result = find_colouring("K3,K7", 20, start=tmp_path / "start", methods=["grow"], jobs=1)
    assert result["n"] == 20 and "the given colouring" in result.details[0]


def test_a_ledger_keeps_the_best_and_belongs_to_its_problem(tmp_path):
    first = find_colouring("K4,K4", at_least=17, ledger=tmp_path / "ledger", jobs=1)
    again = find_colouring("K4,K4", 17, ledger=tmp_path / "ledger", methods=["grow"], jobs=1)
    assert again.certificate.witness == first.certificate.witness
    with pytest.raises(InputError, match="another problem"):
        find_colouring("K4,K5", 17, ledger=tmp_path / "ledger")


def test_the_frozen_ledger_resumes(tmp_path):
    ledger = shutil.copy(Path(__file__).parent / "frozen" / "ledger-1.jsonl", tmp_path)
    result = find_colouring("K4,K5", 24, ledger=ledger, methods=["grow"])
    assert (result["n"], result["group_order"]) == (24, 48) and result["refuted"] == 1


@pytest.mark.parametrize(
    "words",
    [["K3"], ["K3,F3"], ["K3,K61"], ["3,3", "--vertices", 513], ["3,3", "--vertices", 4, "--at-least", 4]],
)
def test_bad_requests_are_refused(cli, words):
    assert cli("ramsey", *words).code == 2


def test_the_plain_model_has_the_twelve_pentagons():
    model = FAMILY.model((3, 3, 5))
    good = 0
    for colours in itertools.product([0, 1], repeat=10):
        if sum(colours) == 5:
            valid = verify(FAMILY.certificate((3, 3, 5), {"colour": np.array(colours)})).valid
            assert valid == (violation(model, list(colours)) is None)
            good += valid
    assert good == 12


def test_stored_colourings_reach_the_table_by_our_own_search():
    assert cell_of("K11,J4") == cell_of("B2,11")
    for path in STORED.glob("*.json"):
        certificate = Certificate.read(path)
        cell = cell_of(certificate.problem["graphs"])
        is_behind = certificate.claim["n"] < published()[cell].n
        assert is_behind == (cell == ("K3", "K3", "K15"))  # that one is kept as an example
        command = certificate.provenance["command"]
        assert command.startswith("streamline ramsey ") and "--from" not in command
