"""The fast checkers against plain.py. test_recipes.py does the same for each shortcut on colourings."""

import json
import random
import shutil
import subprocess
import sys
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from constructions.magic.classical import by_rule
from streamline.certificate import Certificate, expand
from streamline.verify import plain, verify
from streamline.verify.vdw.witness import Node, read_witness

FROZEN = Path(__file__).parent / "frozen"
CERTIFICATES = Path(__file__).parents[2] / "certificates"


def random_colouring(rng):
    lengths = [rng.randint(2, 6) for _ in range(rng.randint(1, 4))]
    colouring = "".join(rng.choices("0123"[: len(lengths)], k=rng.randint(1, 20)))
    problem = {"name": "vdw", "colours": len(lengths), "lengths": lengths}
    n = len(colouring) + (rng.random() < 0.1)
    return Certificate(problem, {"n": n}, {"kind": "explicit", "colouring": colouring})


def random_labelling(rng):
    """Loops, repeated edges, repeated labels and labels out of range all occur."""
    vertices = rng.randint(1, 4)
    edges = [rng.choices(range(vertices), k=2) for _ in range(rng.randint(0, 4))]
    labels = rng.choices(range(-1, len(edges) + 2), k=vertices)
    if rng.random() < 0.7 and vertices > 1:
        edges = [rng.sample(range(vertices), 2) for _ in range(vertices - rng.randint(0, 1))]
        labels = rng.sample(range(len(edges) + 1), vertices)
    problem = {"name": "graceful", "vertices": vertices, "edges": edges}
    return Certificate(problem, {"graceful": True}, {"kind": "explicit", "labels": labels})


def altered_wheel(rng):
    certificate = Certificate.read(FROZEN / "graceful-runs.json")
    rng.choice(certificate.witness["runs"])[rng.choice([2, 3])] += rng.choice([0, 0, 1, -2])
    return certificate


def altered_square(rng):
    n = rng.choice([1, 3, 4, 5, 6, 8])
    square = by_rule(n)[0]
    match rng.randrange(5):
        case 0:
            square = np.roll(square, (rng.randrange(n), rng.randrange(n)), (0, 1))
        case 1:
            square = square + rng.randint(-3, 3) * square.T
        case 2:
            square[rng.randrange(n), rng.randrange(n)] += 1
        case 3:
            square = square[:, rng.sample(range(n), n)]
    claim = dict.fromkeys(
        ["magic", *rng.sample(["normal", "associative", "pandiagonal"], rng.randint(0, 2))], True
    )
    return Certificate({"name": "magic", "order": n}, claim, {"kind": "explicit", "square": square.tolist()})


def random_edge_colouring(rng):
    graphs = rng.choices(
        ["K3", "K4", "K4-e", "K3-e", "C4", "C5", "W5", "B2", "B3", "K1x4", "K2x3"], k=rng.randint(2, 3)
    )
    n, digits = rng.randint(1, 8), "123"[: len(graphs)]
    colour = {pair: rng.choice(digits) for pair in combinations(range(n), 2)}
    if rng.random() < 0.5:  # a circulant, so that the checker's use of automorphisms is tried
        colour = {(u, v): colour[0, min(v - u, n - v + u)] for u, v in colour}
    rows = ["".join(colour[u, v] for u in range(v)) for v in range(n)]
    return Certificate({"name": "ramsey", "graphs": graphs}, {"n": n}, {"kind": "triangle", "rows": rows})


@pytest.mark.parametrize(
    "make", [random_colouring, random_labelling, altered_wheel, altered_square, random_edge_colouring]
)
def test_each_fast_checker_agrees_with_the_definition(make):
    rng, seen = random.Random(0), Counter()
    for _ in range(300):
        certificate = make(rng)
        valid = plain.is_valid(vars(certificate))
        assert verify(certificate).valid == valid, certificate
        seen[valid] += 1
    assert min(seen[True], seen[False]) > 30


@pytest.mark.parametrize("name", ["explicit", "cyclotomic", "sum", "product", "extended"])
def test_both_read_the_same_colours_from_a_recipe(name):
    certificate = Certificate.read(FROZEN / f"{name}.json")
    assert (
        plain.colours_of(certificate.witness, certificate.problem["colours"]) == expand(certificate).tolist()
    )


def test_a_sum_whose_progression_passes_through_a_multiple_of_the_prime():
    """No window modulo 5 shows this progression. docs/reference/certificates.md uses the example."""
    witness = {"kind": "sum", "offsets": [0, 1], "characters": [{"prime": 5, "root": 2}], "n": 31, "first": 1}
    colours = plain.colours_of(witness, 2)
    assert colours[9] == colours[12] == colours[15] == colours[18]
    certificate = Certificate({"name": "vdw", "colours": 2, "lengths": [4, 4]}, {"n": 31}, witness)
    assert not verify(certificate).valid and not plain.is_valid(vars(certificate))
    assert read_witness(Node(witness, "witness"), 2).search({0: 4, 1: 4}, 1) is not None


def test_a_copy_runs_alone_with_the_standard_library(tmp_path):
    shutil.copy(plain.__file__, tmp_path)
    false = json.loads((FROZEN / "explicit.json").read_text())
    false["witness"]["colouring"] = "00110010"
    (tmp_path / "false.json").write_text(json.dumps(false))
    cases = {
        CERTIFICATES / "paper" / "vdw-k5-l3.json": (0, "valid\n"),
        CERTIFICATES / "paper" / "double-wheel-24.json": (0, "valid\n"),
        tmp_path / "false.json": (1, "invalid\n"),
        FROZEN / "model.json": (2, ""),
    }
    for path, expected in cases.items():
        command = [sys.executable, "-I", "-S", "plain.py", path]  # with no installed package in reach
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, done.stdout) == expected
