"""The DRAT checker against the definition, and proofs from our solver and from the cadical program."""

import gzip
import random
import shutil
import subprocess
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest

from streamline import InputError
from streamline.importers.dimacs import read_dimacs
from streamline.sat import Cnf, Outcome, solve, solvers
from streamline.sat.drat import parse_binary, parse_text, read_proof
from streamline.sat.formula import Formula, write_dimacs
from streamline.sat.proofs import prove, verify_proof
from streamline.verify.drat import check_refutation


def pigeonhole(holes):
    sits = np.arange(1, (holes + 1) * holes + 1).reshape(holes + 1, holes)
    return sits.tolist() + [[-a, -b] for hole in sits.T.tolist() for a, b in combinations(hole, 2)]


def van_der_waerden(length, n):
    runs = [range(a, a + length * d, d) for d in range(1, n) for a in range(1, n - (length - 1) * d + 1)]
    return [[sign * i for i in run] for run in runs for sign in (1, -1)]


def ramsey(red, blue, n):
    edge = {pair: number for number, pair in enumerate(combinations(range(n), 2), 1)}
    return [
        [sign * edge[pair] for pair in combinations(clique, 2)]
        for size, sign in ((red, -1), (blue, 1))
        for clique in combinations(range(n), size)
    ]


def as_text(steps):
    return "".join(f"{'d ' if deletes else ''}{' '.join(map(str, clause))} 0\n" for deletes, clause in steps)


def as_binary(steps):
    data = bytearray()
    for deletes, clause in steps:
        data += b"d" if deletes else b"a"
        for literal in clause:
            number = 2 * abs(literal) + (literal < 0)
            while number > 127:
                data.append(128 + number % 128)
                number //= 128
            data.append(number)
        data.append(0)
    return bytes(data)


def steps_of(proof):
    return list(zip(proof.deletes.tolist(), Formula(0, proof.literals), strict=True))


def check(clauses, text):
    proof = parse_text(text)
    return check_refutation(Formula.of(clauses).literals, proof.literals, proof.deletes)


def conflicts(clauses, false=()):
    """Naive unit propagation, from these literals being false."""
    true = {-literal for literal in false}
    while not any(-literal in true for literal in true):
        rests = [{x for x in clause if -x not in true} for clause in clauses if not clause & true]
        if set() in rests:
            return True
        units = {x for rest in rests if len(rest) == 1 for x in rest}
        if not units:
            return False
        true |= units
    return True


def naive_check(clauses, steps):
    """DRAT as it is defined, with every deletion carried out and tautologies left out."""
    standing = [set(clause) for clause in clauses if not any(-x in clause for x in clause)]
    for deletes, lemma in steps:
        if conflicts(standing):
            return True
        if deletes and set(lemma) in standing:
            standing.remove(set(lemma))
        if deletes or any(-x in lemma for x in lemma):
            continue
        resolvents = [set(lemma) | (c - {-lemma[0]}) for c in standing if lemma and -lemma[0] in c]
        if not (conflicts(standing, lemma) or (lemma and all(conflicts(standing, r) for r in resolvents))):
            return False
        standing.append(set(lemma))
    return conflicts(standing)


def satisfiable(clauses, variables):
    models = ({v * sign for v, sign in enumerate(signs, 1)} for signs in product((1, -1), repeat=variables))
    return any(all(model.intersection(clause) for clause in clauses) for model in models)


def random_clause(rng, variables, widths):
    return [rng.choice((1, -1)) * rng.randint(1, variables) for _ in range(rng.choice(widths))]


def test_random_steps_agree_with_the_definition():
    """Short random lemmas are often RAT, above all after deletions and on the two unused variables."""
    rng, accepted, by_rat, fooled = random.Random(0), 0, 0, 0
    for _ in range(2000):
        clauses = [random_clause(rng, 4, (1, 2, 3, 4)) for _ in range(rng.randint(0, 3))]
        for _ in range(rng.randint(8, 24)):
            clauses.append([rng.choice((1, -1)) * v for v in rng.sample(range(1, 5), 3)])
        steps = []
        for _ in range(rng.randint(1, 8)):
            if rng.random() < 0.3:
                steps.append((True, rng.choice(clauses + [clause for _, clause in steps])[::-1]))
            else:
                steps.append((False, random_clause(rng, 6, (1, 1, 2, 3))))
        verdict = check(clauses, as_text(steps))
        if verdict.valid and verdict.data["ignored_deletions"]:
            assert not satisfiable(clauses, 4)
        else:
            assert verdict.valid == naive_check(clauses, steps)
        accepted += verdict.valid
        by_rat += verdict.valid and verdict.data["rat_lemmas"] > 0
        fooled += verdict.valid and satisfiable(clauses, 4)
    assert accepted > 200 and by_rat > 30 and not fooled


def test_no_changed_proof_is_accepted_for_a_satisfiable_formula():
    """Each formula is minimally unsatisfiable until one change, so its proof very nearly holds."""
    rng, attempts = random.Random(1), 0
    for original in pigeonhole(3), pigeonhole(4), van_der_waerden(3, 9), ramsey(3, 3, 6):
        variables = Formula.of(original).variables
        proof = steps_of(parse_binary(solvers.traced_attempt(original, variables)[1]))
        assert check(original, as_text(proof)).valid
        for _ in range(1000):
            clauses = [list(clause) for clause in original]
            for _ in range(rng.randint(1, 3)):
                changed = clauses.pop(rng.randrange(len(clauses)))
                clauses += rng.choice(
                    [[], [[-changed[0], *changed[1:]]], [[*changed, rng.randint(1, variables)]]]
                )
            if solvers.attempt_as_given(clauses, variables, "pycosat").outcome is Outcome.UNSAT:
                continue
            steps = list(proof)
            for _ in range(rng.randint(0, 4)):
                place = rng.randrange(len(steps))
                deletes, clause = steps.pop(place)
                steps[place:place] = rng.choice(
                    [
                        [],
                        [(not deletes, clause)],
                        [(deletes, clause[1:])],
                        [(deletes, clause[::-1] + clause[:1])],
                        [(False, random_clause(rng, variables + 2, (1, 2))), (deletes, clause)],
                        [(True, rng.choice(clauses)), (deletes, clause)],
                    ]
                )
            assert not check(clauses, as_text(steps)).valid
            attempts += 1
    assert attempts > 3000


ALL_FOUR = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
# The example of Wetzler, Heule and Hunt, whose first lemma is RAT and not RUP.
NEEDS_RAT = [
    [1, 2, -3],
    [-1, -2, 3],
    [2, 3, -4],
    [-2, -3, 4],
    [-1, -3, -4],
    [1, 3, 4],
    [-1, 2, 4],
    [1, -2, -4],
]


@pytest.mark.parametrize(
    ("clauses", "proof", "valid"),
    [
        (ALL_FOUR, "1 0 0", True),
        (ALL_FOUR, "1 1 1 0", True),
        (ALL_FOUR, "0", False),
        (ALL_FOUR, "", False),
        (ALL_FOUR, "d 2 1 1 0 1 0 0", False),
        ([*ALL_FOUR, [1, 2]], "d 2 1 0 1 0 0", True),  # one copy goes
        (ALL_FOUR, "d 1 7 0 3 -3 0 2147483647 0 1 0 0", True),
        (NEEDS_RAT, "-1 0 d -1 2 4 0 2 0 0", True),
        ([[]], "", True),
        ([], "0", False),
        ([[1]], "d 1 0 -1 0 0", False),  # the classic forgery: the unit is gone for RAT, but still set
        ([[1], [-1, 2]], "d -1 2 0 -2 0 0", False),
        ([[1, -1]], "1 0 -1 0 0", False),
        ([[1, 1], [-1, 2, 2], [-2, -2]], "", True),
        ([[3], *ALL_FOUR], "d 3 0 -3 0 1 0 0", True),  # needs the unit deleted
        ([[3], *([-3, *clause] for clause in ALL_FOUR)], "d 3 0 1 0 0", True),  # needs it kept
    ],
)
def test_corner_cases(clauses, proof, valid):
    assert check(clauses, proof).valid == valid


def test_rat_is_on_the_first_literal():
    clauses = [[1, 2], [-3, 4], [5, 6], [5, -6], [-5, 6], [-5, -6]]
    assert check(clauses, "7 -1 0 5 0").data["rat_lemmas"] == 1
    assert check(clauses, "-1 7 0 5 0").data == {"step": 1}


@pytest.mark.parametrize(
    "clauses", [pigeonhole(8), van_der_waerden(4, 35), ramsey(3, 4, 9)], ids=["holes", "vdw", "ramsey"]
)
def test_our_proofs_are_written_and_accepted(clauses, tmp_path):
    formula, path = Formula.of(clauses), tmp_path / "proof.drat"
    assert prove(formula, path).outcome is Outcome.UNSAT
    assert verify_proof(formula, path).status == "valid" and list(tmp_path.iterdir()) == [path]
    assert verify_proof(Formula.of(clauses[len(clauses) // 2 :]), path).status == "invalid"


def test_an_encoding_is_written_beside_its_proof_and_called_trusted(tmp_path):
    for clauses in pigeonhole(3), [[]], [[9_999_999], [-9_999_999]]:
        proved = prove(Cnf(0, clauses), tmp_path / "p", encodes="the model")
        assert "trusted" in " ".join(proved.details) and proved.data["encoding_trusted"]
        assert verify_proof(read_dimacs(proved.data["cnf"]), tmp_path / "p").status == "valid"
        assert (False, []) in steps_of(read_proof(tmp_path / "p"))


def test_a_satisfiable_formula_gives_a_model_and_no_file(tmp_path):
    clauses = [[3 * literal for literal in clause] for clause in van_der_waerden(4, 34)]
    model = prove(Formula.of(clauses), tmp_path / "p", encodes="the model").model
    assert all(any(model[abs(x)] == (x > 0) for x in clause) for clause in clauses)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not shutil.which("cadical"), reason="the cadical program is not installed")
@pytest.mark.parametrize("form", ["--binary", "--no-binary"])
def test_proofs_from_the_cadical_program(form, tmp_path):
    for clauses in pigeonhole(6), van_der_waerden(4, 35):
        write_dimacs(tmp_path / "f.cnf", Formula.of(clauses))
        assert subprocess.run(["cadical", "-q", form, "f.cnf", "p"], cwd=tmp_path).returncode == 20
        assert verify_proof(Formula.of(clauses), tmp_path / "p").status == "valid"


@pytest.mark.parametrize("name", ["pigeonhole-4.drat", "pigeonhole-4.bin"])
def test_frozen_proofs_from_the_cadical_program(name):
    assert (
        verify_proof(Formula.of(pigeonhole(4)), Path(__file__).with_name("frozen") / name).status == "valid"
    )


def test_both_forms_give_the_same_steps_in_any_chunks(set_options, tmp_path):
    rng = random.Random(2)
    for _ in range(200):
        set_options(proof_chunk=rng.choice([1, 7, 1000]))
        top = rng.choice([5, 70, 10_000, 2**31 - 1])
        steps = [(rng.random() < 0.5, random_clause(rng, top, (1, 2, 5))) for _ in range(rng.randint(0, 6))]
        for data in as_text(steps).encode(), as_binary(steps), gzip.compress(as_binary(steps)):
            (tmp_path / "p").write_bytes(data)
            assert steps_of(read_proof(tmp_path / "p")) == steps


def test_text_as_people_save_it(saved_every_way):
    for path in saved_every_way("d 1\t2 0\nc a comment\n  -1\n 3 0\n0\ns UNSATISFIABLE\n"):
        assert steps_of(read_proof(path)) == [(True, [1, 2]), (False, [-1, 3]), (False, [])]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"1 0\n2 x 0\n", "line 2: 'x' is not a literal"),
        (b"p cnf 1 1\n1 0\n", "line 1: 'p' is not a literal"),
        (b"2147483648 0\n", "is not a literal"),
        (b"1099511627776 1 0\n", "is not a literal"),
        (b"1 0\n5 d 1 0\n", "line 2: .*not LRAT"),
        (b"1 0\n2 3", "line 2: .*truncated"),
        (b"a\x02\x00a\x04", "truncated"),
        (b"a\x02\x00b\x04\x00", "byte 4 .*must start with a or d"),
        (b"a\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01\x00", "not a literal"),
    ],
)
def test_bad_files_are_refused_with_the_cause(data, cause, tmp_path):
    (tmp_path / "p").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_proof(tmp_path / "p")


def test_damaged_files_give_a_verdict_or_a_refusal(mangled):
    rng, binary = random.Random(3), as_binary([(False, [1, -200]), (True, [70_000]), (False, [])])
    damaged = [bytes(rng.choice([b, b, b, rng.randrange(256)]) for b in binary) for _ in range(300)]
    for given in [*mangled("1 -2 0\nd 1 2 0\n-1 0\n0\n"), *damaged]:
        try:
            proof = parse_text(given) if isinstance(given, str) else parse_binary(given)
        except InputError:
            continue
        assert len(proof.deletes) == np.count_nonzero(proof.literals == 0)
        assert not check_refutation(Formula.of(ALL_FOUR[1:]).literals, proof.literals, proof.deletes).valid


@pytest.mark.parametrize("seed", [0, 1])
def test_a_solver_is_not_given_ten_million_variables_for_one_clause(seed, monkeypatch):
    def watched(clauses, effort):
        clauses = list(clauses)
        assert max(map(abs, clauses[0])) <= 2
        return cadical(clauses, effort)

    cadical, top = solvers.SOLVERS["cadical"], 10_000_000
    monkeypatch.setitem(solvers.SOLVERS, "cadical", watched)
    for answer in (
        solvers.attempt(Cnf(top, [[5, top]]), solver="cadical", seed=seed),
        solvers.attempt_as_given([[5, top]], top, "cadical"),
        solve(Cnf(top, [[5, top]]), solver="cadical", seed=seed),
    ):
        assert len(answer.model) == top + 1 and (answer.model[5] or answer.model[top])


def test_the_verdict_counts_all_steps_and_those_that_were_needed():
    clauses = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
    assert check(clauses, "1 0\n").message.endswith("proof of 1 step")
    assert check(clauses, "1 0\n2 0\n0\n").message.endswith(
        "of 3 steps; the contradiction is reached at step 1"
    )
