import json
import random
import shutil
import signal
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from streamline import InputError
from streamline.classification import classify
from streamline.enumeration import solutions
from streamline.model import Family, Model, load_family
from streamline.symmetry import Symmetry, symmetry
from streamline.symmetry.automorphisms import solution_symmetries
from streamline.symmetry.group import Group
from streamline.verify.many import violation_among
from streamline.verify.model import violation

FROZEN = Path(__file__).parent / "frozen"


# Colbourn and Dinitz, "Handbook of Combinatorial Designs"; and Heule and Walsh for the double wheel.
@pytest.mark.parametrize(
    ("name", "size", "orders"),
    [
        ("steiner_system", (2, 3, 13), [6, 39]),
        ("design", (2, 13, 3, 1), [6, 39]),
        ("steiner_system", (2, 3, 8), []),
        ("block_design", (9, 4, 3, 4), [1, 1, 2, 2, 6, 8, 8, 9, 16, 32, 144]),
        ("symmetric_design", (16, 6, 2), [384, 768, 11520]),
        ("hadamard", (12,), [95040]),
        ("strongly_regular", (16, 6, 2, 2), [192, 1152]),
        ("code", (7, 2, 3, 16), [2688]),
        ("orthogonal_squares", (1, 5), [72, 600]),
    ],
)
def test_published_classifications(model_file, name, size, orders):
    result = classify(model_file(name), size)
    assert (result["complete"], result["classes"]) == (True, len(orders))
    assert sorted(result["automorphism_orders"]) == orders
    assert result["solutions"] == [sum(result["group_order"] // order for order in orders)]


@pytest.mark.parametrize("name", ["steiner_system", "design"])
def test_a_named_group_is_taken_in_each_action(model_file, name):
    result = classify(model_file(name), (2, 3, 13) if name == "steiner_system" else (2, 13, 3, 1), group="Z3")
    assert (result["classes"], sorted(result["solutions"])) == (2, [0, 0, 0, 1944])


@pytest.mark.parametrize(("v", "classes"), [(19, 4), (21, 7)])
def test_cyclic_triple_systems(model_file, v, classes):
    cycle = f"({','.join(map(str, range(1, v + 1)))})"
    assert classify(model_file("steiner_system"), (2, 3, v), group=[cycle], on="points")["classes"] == classes


def random_model(seed):
    """Graphs, digraphs or colourings of a few points, under random constraints that keep much symmetry."""
    rng, model = random.Random(seed), Model()
    n = rng.choice([4, 5])
    if seed % 3 == 0:
        x = model.variables("x", combinations(range(n), 2), [0, 1])
        lines = [[edge for pair, edge in x.items() if point in pair] for point in range(n)]
    else:
        x = model.variables("x", (3, n - 1), [0, 1] if seed % 3 == 1 else [-1, 1])
        lines = [*x, *(a * b for a, b in combinations(x, 2))] if rng.random() < 0.5 else [*x.T]
    relation = rng.choice(["<=", ">=", "!=", "==", "in"])
    bound = [0, 1, 3] if relation == "in" else rng.choice([1, 2])
    for line in lines:
        model.sum(line, relation, bound)
    return model, rng


@pytest.mark.parametrize("seed", range(11))  # the next has a group that is too large to list
def test_classes_agree_with_brute_force(seed, set_options):
    model, rng = random_model(seed)
    members = Group([each.image for each in solution_symmetries(model)], len(model.owner)).elements()
    prescribed = [Symmetry("g", rng.choice(members))] if seed % 2 else []
    made = model.assignments_of(solutions(model, prescribed).array())
    classes = {min(map(bytes, np.sort(members[:, each], axis=1))) for each in made}
    # With graphs for the smallest groups and lists of two rows, every way to split a case is taken.
    set_options(listed_forms=rng.choice([0, 10**6]))
    set_options(classify_rows=rng.choice([2, 8]))
    result = classify(Family("random", lambda: model), group=prescribed or None)
    assert (result["classes"], result["solutions"]) == (len(classes), [len(made)])


def test_a_limit_counts_classes_and_the_run_resumes(cli, model_file, tmp_path):
    command = ["classify", model_file("block_design"), "--size", "9,4,3,4", "-o", "out", "--json"]
    cut = cli(*command, "--limit", 4)
    assert (cut.code, cut.json["complete"], cut.json["at_least"], "classes" in cut.json) == (
        3,
        False,
        4,
        False,
    )
    first = (tmp_path / "out/class-0001.json").read_text()
    whole = cli(*command, "--limit", 11).json
    assert (whole["complete"], whole["classes"], whole["resumed"] > 4) == (True, 11, True)
    assert whole["automorphism_orders"][:4] == cut.json["automorphism_orders"]
    files = sorted((tmp_path / "out").glob("*.json"))
    assert (len(files), files[0].read_text()) == (11, first)
    assert cli("verify", *files, "--model", model_file("block_design")).code == 0

    command[3] = "7,3,1,3"
    assert "another model" in cli(*command).json["reason"]
    (tmp_path / "out/.ledger").unlink()
    assert "another classification" in cli(*command).json["reason"]


def test_an_interrupt_keeps_the_classes_and_the_ledger(spawn, model_file, tmp_path, wait_for):
    process = spawn("classify", model_file("steiner_system"), "--size", "2,3,19", "-o", "out", "--json")
    wait_for((tmp_path / "out/.ledger").exists)
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate()[0])
    assert (process.returncode, result["complete"]) == (3, False)
    assert len(list((tmp_path / "out").glob("*.json"))) == result["at_least"]
    assert json.loads((tmp_path / "out/.ledger").read_text())["searches"][0]["open"]


def test_a_frozen_ledger_resumes_and_a_damaged_one_is_refused(model_file, tmp_path):
    def resumed():
        return classify(model_file("block_design"), (9, 4, 3, 4), ledger=tmp_path / "ledger")

    shutil.copy(FROZEN / "block_design-9-4-3-4.ledger", tmp_path / "ledger")
    result = resumed()
    assert result["classes"] == 11 > result["resumed"] > 0
    for key, damage in [("counted", "1"), ("found", [[1]]), ("open", [{"made": [-1]}]), ("open", [])]:
        document = json.loads((FROZEN / "block_design-9-4-3-4.ledger").read_text())
        document["searches"][0][key] = damage
        (tmp_path / "ledger").write_text(json.dumps(document))
        with pytest.raises(InputError, match="damaged"):
            resumed()


def test_the_second_count_exposes_a_false_declared_symmetry():
    model = Model()
    x = model.variables("x", 3, [0, 1])
    model.clause(x[0].eq(1), x[1].eq(1))
    model.declare(symmetry(model, "false", x, np.roll(x, 1)))
    with pytest.raises(InputError, match="declares"):
        classify(Family("false", lambda: model))


def test_lazy_constraints_and_a_family_with_a_checker_of_its_own():
    model = Model()
    x = model.variables("x", 4, [0, 1])
    model.forbid_lazily(lambda values: [dict.fromkeys(x, 1)] if values["x"].all() else None)
    model.declare(symmetry(model, "turn", x, np.roll(x, 1)))
    assert Counter(classify(Family("necklaces", lambda: model))["automorphism_orders"]) == {1: 3, 2: 1, 4: 1}
    assert classify("bibd", (7, 3, 2))["classes"] == 4


def test_many_solutions_are_verified_as_each_one_is(model_file):
    model, rng = load_family(model_file("mixed")).model(4), np.random.default_rng(0)
    valid = solutions(model).array()
    assert violation_among(model, valid) is None
    for constraint in [None, *model.constraints]:
        model.constraints = [constraint] if constraint else model.constraints
        for row in rng.integers(4 + (constraint is None), size=(30, 4)):
            assert violation_among(model, np.vstack([valid, row])) == violation(model, row.tolist())
