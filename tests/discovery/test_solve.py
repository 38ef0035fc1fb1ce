"""``solve`` and the DIMACS reader."""

import random
from itertools import combinations, product
from pathlib import Path

import pycosat
import pytest

from streamline import InputError
from streamline.discovery import solve_formula
from streamline.discovery.released.recipes import number_of
from streamline.importers.dimacs import parse_dimacs, read_dimacs
from streamline.symmetry import automorphisms

CLAUSES = [[1, -2], [2, 3, -1], [-3]]


def ramsey(n, k):
    """Shuffled, so that only the structure shows the symmetry."""
    names = random.Random(0).sample(range(1, n * (n - 1) // 2 + 1), n * (n - 1) // 2)
    edge = dict(zip(combinations(range(n), 2), names, strict=True))
    return [
        [sign * edge[e] for e in combinations(clique, 2)]
        for clique in combinations(range(n), k)
        for sign in (1, -1)
    ]


def write(path, clauses):
    count = max(abs(literal) for clause in clauses for literal in clause)
    Path(path).write_text(
        f"p cnf {count} {len(clauses)}\n" + "".join(" ".join(map(str, [*c, "0\n"])) for c in clauses)
    )


@pytest.mark.parametrize(
    "text",
    [
        "c hello\np cnf 3 3\n1 -2 0\n2 3 -1 0\n-3 0\n",
        "p cnf 3  3 \n 1 -2 0\n2 3 -1 0\n-3 0\n%\n0\n",
        "p cnf 3 3\n1 -2\n0\n2 3 -1\n0\n-3\n0\n",
        "p cnf 3 3\n1\t-2  0 2 3 -1 0\nc between\n-3 0\nc the end\n",
    ],
)
def test_dimacs_as_it_occurs(text, saved_every_way, mangled):
    for path in saved_every_way(text):
        assert list(read_dimacs(path)) == CLAUSES
    for damaged in mangled(text):
        try:
            formula = parse_dimacs(damaged)
            assert all(0 < abs(literal) <= formula.variables for clause in formula for literal in clause)
        except InputError as refusal:
            assert "\n" not in str(refusal)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no formula"),
        ("1 2 0\n", "line 1: expected the header"),
        ("p cnf 2 1\n1 x 0\n", "line 2: 'x' is not a literal"),
        ("p cnf 2 1\n\n1 3 0\n", "line 3: '3' is past"),
        ("p cnf 2 2\n1 2 0\n", "ends after 1"),
        ("p cnf 99999999999 1\n1 0\n", "too large"),
    ],
)
def test_a_malformed_formula_is_named_with_its_place(cli, text, cause):
    Path("f.cnf").write_text(text)
    result = cli("solve", "f.cnf")
    assert result.code == 2 and cause in result.err


def test_answers_agree_with_brute_force():
    rng, answers = random.Random(0), set()
    for _ in range(12):
        seeds = [[rng.choice((1, -1)) * v for v in rng.sample(range(1, 7), 2)] for _ in range(3)]
        clauses = [
            [(abs(x) + i) % 6 * (x // abs(x)) + x // abs(x) for x in c] for c in seeds for i in range(6)
        ]
        possible = any(
            all(set(c) & set(m) for c in clauses) for m in product(*((v, -v) for v in range(1, 7)))
        )
        answers.add(status := solve_formula(clauses).status)
        assert status == ("found" if possible else "none")
    assert answers == {"found", "none"}


def test_the_usual_lines(cli):
    write("f.cnf", CLAUSES)
    lines = cli("solve", "f.cnf", "--quiet").out.splitlines()
    assert lines[0] == "s SATISFIABLE" and lines[1] in ("v 1 2 -3 0", "v -1 -2 -3 0")
    write("f.cnf", ramsey(6, 3))
    result = cli("solve", "f.cnf")
    assert result.code == 1 and "s UNSATISFIABLE" in result.out


def test_a_reduced_formula_and_its_map_serve_another_solver(cli):
    write("f.cnf", clauses := ramsey(13, 4))
    runs = (
        cli("solve", "f.cnf", "--subgroup", n, "--write-cnf", "r.cnf", "-o", "c.json", "--json")
        for n in range(1, 9)
    )
    assert next(run for run in runs if run.code == 0).json["symmetries"]
    assert cli("verify", "c.json").code == 0
    reduced = read_dimacs("r.cnf")
    truth = set(pycosat.solve(list(reduced), vars=reduced.variables))
    pairs = (
        map(int, line.split()[2:])
        for line in Path("r.cnf").read_text().splitlines()
        if line.startswith("c map")
    )
    model = {v if literal in truth else -v for v, literal in pairs}
    assert reduced.variables < 20 and all(model & set(clause) for clause in clauses)


def test_the_group_of_a_formula_is_found_without_igraph(monkeypatch):
    monkeypatch.setattr(automorphisms, "have_igraph", lambda: False)
    result = solve_formula(ramsey(17, 4), subgroup=number_of("cosets0:1"))
    assert "Z17" in result.summary + " ".join(result.details)
