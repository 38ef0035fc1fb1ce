"""One suite for every solver."""

import itertools
import random

import numpy as np
import pytest

from streamline import InputError
from streamline.run import Deadline
from streamline.sat import Cnf, Outcome, solve
from streamline.sat.cnf import FALSE, TRUE
from streamline.sat.solvers import SOLVERS, attempt


@pytest.fixture(params=SOLVERS)
def solver(request):
    if request.param == "cadical":
        pytest.importorskip("pysat")
    return request.param


def satisfies(truth, clauses):
    return all(any(truth[abs(literal)] == (literal > 0) for literal in clause) for clause in clauses)


def random_clauses(rng, variables, count):
    return [[rng.choice([-1, 1]) * rng.randint(1, variables) for _ in range(3)] for _ in range(count)]


def pigeons(holes):
    cnf = Cnf()
    sits = cnf.new_variables((holes + 1) * holes).reshape(holes + 1, holes)
    cnf.add_rows(sits)
    for one, other in itertools.combinations(sits, 2):
        cnf.add_columns(-one, -other)
    return cnf


def test_agrees_with_truth_tables(solver):
    outcomes = set()
    for seed in range(60):
        clauses = random_clauses(random.Random(seed), 6, 28)
        answer = attempt(Cnf(6, clauses), solver=solver, seed=seed)
        possible = any(satisfies(truth, clauses) for truth in itertools.product([False, True], repeat=7))
        assert answer.outcome is (Outcome.SAT if possible else Outcome.UNSAT)
        assert not possible or satisfies(answer.model, clauses)
        outcomes.add(answer.outcome)
    assert len(outcomes) == 2


def test_empty_formula_empty_clause_and_unused_variables(solver):
    assert solve(Cnf(), solver=solver).outcome is Outcome.SAT
    assert solve(Cnf(1, [[]]), solver=solver, seed=3).outcome is Outcome.UNSAT
    model = solve(Cnf(5, [[np.int64(2)]]), solver=solver, seed=1).model
    assert len(model) == 6
    assert model[2]


def test_the_seed_decides_the_model(solver):
    cnf = Cnf(60, random_clauses(random.Random(1), 60, 150))
    models = [solve(cnf, solver=solver, seed=seed).model.tobytes() for seed in (1, 1, 2, 3, 4)]
    assert models[0] == models[1]
    assert len(set(models)) > 1


def test_limits_give_unknown(solver):
    assert attempt(pigeons(14), solver=solver, effort=1000).outcome is Outcome.UNKNOWN
    answer = solve(pigeons(14), solver=solver, deadline=Deadline.after(0.2), restarts=False)
    assert answer.outcome is Outcome.UNKNOWN


def test_restarts_grow_until_a_proof_fits(solver, set_options):
    set_options(sat_first_effort=1)
    assert solve(pigeons(6), solver=solver).outcome is Outcome.UNSAT


def test_bulk_clauses_equal_single_ones():
    rng = np.random.default_rng(0)
    rows = rng.choice([-4, -3, -2, -1, 1, 2, 3, 4, TRUE, FALSE, FALSE], (500, 4))
    bulk = Cnf()
    bulk.add_rows(rows)
    assert {frozenset(clause) for clause in bulk} == {frozenset(clause) for clause in Cnf(0, rows)}


@pytest.mark.parametrize("literal", [0, 2**32 + 1])
def test_a_literal_that_a_solver_would_misread_is_refused(literal):
    with pytest.raises(InputError, match="literal"):
        Cnf(1, [[1, literal]])


def test_unknown_solver():
    with pytest.raises(InputError, match="pycosat, cadical"):
        solve(Cnf(), solver="minisat")
