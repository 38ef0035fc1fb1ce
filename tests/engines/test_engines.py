"""One suite for every engine, and the quotient, against brute force on seeded random models."""

import random
from functools import cache
from itertools import product

import numpy as np
import pycosat
import pytest

from streamline import InputError
from streamline.discovery.tabulated import TabulatedModel
from streamline.discovery.variables import VariableProblem
from streamline.engines import registry
from streamline.engines.answers import Request
from streamline.engines.clauses import clauses_of, encode
from streamline.engines.flat import flatten
from streamline.engines.moves import MOST_GAIN, WANTING, moves_of, play, start_from
from streamline.engines.quotient import merged_literals, plain_literals, quotient
from streamline.model import Model, apply
from streamline.model.tables import tabulate
from streamline.symmetry.orbits import components
from streamline.verify.model import violation

COMPLETE = "backtrack", "pycosat", "cadical", "cp-sat"

SPECIALISTS = "transfer", "quadratic", "orbit-matrices", "lattice", "packing"  # tested by themselves


def random_model(rng):
    m = Model()
    x = [*m.variables("x", 3, rng.choice([[0, 1], [0, 1, 2], [-1, 1, 4]])), *m.variables("y", 3, [0, 1])]

    def term():
        a, b, c = rng.choices(x, k=3)
        kinds = [a, a, 3 * a, -2 * a, a * b, a.eq(b), a.ne(1), abs(a - b), a - b + 1, apply(max, a, b, c), 2]
        return rng.choice(kinds)

    for _ in range(rng.randint(1, 3)):
        kind, terms = rng.randrange(7), [term() for _ in range(rng.randint(1, 6))]
        if kind == 0:
            m.all_different(terms[:3])
            m.all_different(rng.sample(x, 2))
        elif kind == 1:
            m.forbid([rng.choices(x, k=3) for _ in range(4)], [rng.choices([0, 1], k=3) for _ in range(4)])
        elif kind == 2:
            width = rng.randint(1, 4)
            m.table(rng.choices(x, k=width), [rng.choices([0, 1, 2], k=width) for _ in range(3**width)])
        elif kind == 3:
            m.sum(terms, "in", rng.sample(range(-2, 8), rng.randint(0, 5)))
        else:
            m.sum(terms, rng.choice(["==", "!=", "<=", ">="]), rng.randint(0, 5))
    if rng.random() < 0.4:
        rng.choice([m.maximise, m.minimise])([term() for _ in range(4)])
    return m


@cache
def case(seed):
    """A model, a bound on its objective and two variables made equal: the quotient, and its solutions."""
    rng = random.Random(seed)
    model = random_model(rng)
    bound = rng.randint(-3, 3) if model.objective else 0
    a, b = rng.choices(range(3), k=2)
    solutions = {
        values
        for values in product(*(domain.tolist() for domain in model.domains))
        if values[a] == values[b] and violation(model, list(values)) is None and worth(model, values) >= bound
    }
    tables = tabulate(model)
    plain = plain_literals(tables.first)
    literals = merged_literals(plain, *(plain[model.first[v] : model.first[v + 1]] for v in (a, b)))
    return model, bound, quotient(flatten(tables).raised(bound), literals), solutions


def worth(model, values):
    return model.objective.sign * model.objective.value(values) if model.objective else 0


def lifted(model, reduced, truth):
    return tuple(model.value[reduced.lift(truth)[: len(model.value)]].tolist())


def test_the_clauses_of_a_quotient_have_exactly_its_solutions():
    for seed in range(300):
        model, _, reduced, solutions = case(seed)
        found = set()
        if reduced is not None:
            count, literals = encode(reduced.flat, 100_000)
            clauses, own = list(clauses_of(literals, np.arange(count))), reduced.flat.variables - 1
            while (answer := pycosat.solve(clauses, vars=count - 1)) != "UNSAT":
                found.add(lifted(model, reduced, np.array([1, *answer[:own]]) > 0))
                clauses.append([-literal for literal in answer[:own]])
        assert found == solutions, seed


# None of these models suits the engine packing, which meets brute force in test_packing.py.
@pytest.mark.parametrize("name", [name for name in registry.all_engines() if name != "packing"])
def test_an_engine_finds_what_there_is_and_refutes_only_what_has_nothing(name):
    engine, outcomes = registry.all_engines()[name], set()
    for seed in range(400):
        model, bound, reduced, solutions = case(seed)
        if reduced is None:
            continue
        request = Request(0.2 if name in COMPLETE else 0.001, seed, climb=seed % 2 == 0)
        if (reply := engine(reduced.flat, request)) is None:
            assert name in SPECIALISTS or (name == "tabu" and reduced.flat.has_goal)
            continue
        assert reply.solved == bool(solutions), seed
        assert reply.refuted == (not solutions and name in COMPLETE), seed
        outcomes.add(reply.solved)
        if reply.solved:
            values = lifted(model, reduced, reply.truth)
            assert values in solutions and worth(model, values) == bound + reply.surplus, seed
            assert np.array_equal(engine(reduced.flat, request).truth, reply.truth), "a request repeats"
    assert True in outcomes and (False in outcomes or name in SPECIALISTS)


@pytest.mark.parametrize("name", COMPLETE)
def test_a_complete_engine_stops_at_its_effort(name):
    m = Model()
    x = m.variables("x", 60, [0, 1])
    rng = random.Random(0)
    for _ in range(7):
        weights = [rng.randrange(1, 8) for _ in x]
        m.sum(x * np.array(weights), "==", sum(weights) // 2)
    tables = tabulate(m)
    reply = registry.all_engines()[name](
        quotient(flatten(tables), plain_literals(tables.first)).flat, Request(1e-5)
    )
    assert not reply.solved and not reply.refuted


def test_at_most_one_of_many_admits_exactly_the_single_literals():
    for count in (11, 16, 17, 30):
        m = Model()
        m.sum(m.variables("x", count, [0, 1]), "<=", 1)
        m.sum(m.blocks["x"].variables, ">=", 0)  # a second long sum, so that neither is the goal
        tables = tabulate(m)
        variables, literals = encode(quotient(flatten(tables), plain_literals(tables.first)).flat, 10_000)
        models = pycosat.itersolve(list(clauses_of(literals, np.arange(variables))))
        chosen = {tuple(each for each in found[:count] if each > 0) for found in models}
        assert chosen == {(), *((each,) for each in range(1, count + 1))}


def started_walks():
    for seed in range(150):
        if (reduced := case(seed)[2]) is not None:
            moves = moves_of(reduced.flat)
            start_from(reduced.flat, moves, None, seed)
            yield seed, moves


def test_the_cost_of_each_move_is_what_making_it_changes():
    def penalty(moves):
        excess = np.maximum(np.maximum(moves.low - moves.total, moves.total - moves.high), 0)
        return (moves.weight * excess)[1:].sum()

    rng = random.Random(0)
    for seed, moves in started_walks():
        for literal in rng.choices(moves.options.tolist(), k=20):
            if literal != moves.current[moves.owner[literal]]:
                expected = penalty(moves) + moves.leave[moves.owner[literal]] + moves.enter[literal]
                play(moves, literal)
                assert penalty(moves) == expected, seed


def test_the_choices_that_can_add_to_the_goal_are_listed():
    rng, gainers = random.Random(0), 0
    for seed, moves in started_walks():
        for literal in rng.choices(moves.options.tolist(), k=20):
            choice, before = moves.owner[literal], moves.total[0]
            listed = choice in moves.wanting[: moves.counters[WANTING]]
            if literal != moves.current[choice]:
                play(moves, literal)
            gain = moves.total[0] - before
            assert gain <= 0 or (listed and gain <= moves.counters[MOST_GAIN]), seed
            gainers += gain > 0
        assert sorted(moves.wanting) == list(range(len(moves.current)))
    assert gainers > 50


def test_orbits_are_those_of_a_plain_closure():
    rng = np.random.default_rng(0)
    for _ in range(100):
        left, right = rng.integers(0, 30, (2, rng.integers(0, 40)))
        expected = np.arange(30)
        for _ in range(30):
            for a, b in zip(left, right, strict=True):
                expected[[a, b]] = expected[[a, b]].min()
        assert components(30, left, right).tolist() == expected.tolist()


def test_missing_engines_are_named(monkeypatch):
    monkeypatch.setattr("streamline.portfolio.registry.find_spec", lambda module: None)
    m = Model()
    m.sum(m.variables("x", 3, range(3)), "==", 2)
    tabulated = TabulatedModel.of(m)
    assert list(VariableProblem(tabulated).engine_weights()) == ["backtrack", "local", "tabu", "pycosat"]
    assert sum("ortools" in line for line in registry.advice(tabulated)) == 1
    with pytest.raises(InputError, match="the engines are"):
        VariableProblem(tabulated, ["kissat"])
