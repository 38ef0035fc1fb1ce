"""The compiled search and the detector, against brute force."""

import random
from itertools import product

import numpy as np
import pytest

from streamline.learning import moves
from streamline.learning.backtrack import NOWHERE, pieces_of
from streamline.learning.detection import laws_in, run_links
from streamline.learning.instances import Instance, Meter
from streamline.learning.laws import sheets_of
from streamline.model import Model, apply
from streamline.verify.model import violation

PLENTY = 10**8


def random_model(rng):
    m = Model()
    domain = rng.choice([range(4), range(7, 19, 3), (-5, 0, 1, 10**6), (0, 64, 128, 2**45)])
    x = list(m.variables("x", 5, domain))

    def term():
        a, b, c = rng.choice(x), rng.choice(x), rng.choice(domain)
        makers = [
            a,
            a + c,
            a - b,
            abs(a - b),
            a * b,
            (a + b) % 3,
            (a - b) // -2,
            -a,
            a.eq(b),
            a.ne(c),
            a.lt(b),
        ]
        return rng.choice([*makers, a.le(c), apply(max, a, b), a + b + rng.choice(x), c])

    for _ in range(rng.randint(1, 3)):
        terms, kind = [term() for _ in range(rng.randint(1, 4))], rng.randrange(6)
        sample = [rng.choice(domain) for _ in x]
        total = sum(each if isinstance(each, int) else int(each.evaluate(sample)) for each in terms)
        if kind == 0:
            m.all_different(rng.choice([terms, rng.sample(x, 4)]))
        elif kind == 1:
            m.sum(terms, rng.choice(["==", "!=", "<=", ">="]), total)
        elif kind == 2:
            m.sum(terms, "in", [total, total + 2, 0])
        elif kind == 3:
            m.table(x[1:3], [[rng.choice(domain), rng.choice(domain)] for _ in range(6)])
        elif kind == 4:
            m.forbid([rng.sample(x, 2) for _ in range(4)], [rng.choice(domain), rng.choice([*domain, 99])])
        else:
            m.forbid_lazily(lambda values: [{x[0]: values["x"][0]}] if values["x"][0] == domain[1] else [])
    return m


@pytest.mark.parametrize("seed", range(60))
def test_the_search_lists_exactly_the_solutions_that_follow_a_rule(seed):
    rng = random.Random(seed)
    instance = Instance((), random_model(rng), Meter())
    image, table = rng.sample(range(5), 5), rng.sample(range(4), 4)
    image = [each if rng.random() < 0.4 else NOWHERE for each in image]
    pieces = pieces_of(np.array([image]), np.zeros((1, 5), np.int64))
    tables = np.array([table, np.argsort(table)])
    expected = [
        ranks
        for ranks in product(range(4), repeat=5)
        if all(to == NOWHERE or ranks[to] == table[ranks[v]] for v, to in enumerate(image))
        and violation(instance.model, instance.values(np.array(ranks)).tolist()) is None
    ]
    listed, complete = instance.solve(pieces, tables, budget=PLENTY, seed=seed, limit=2000)
    assert complete
    assert sorted(map(tuple, listed.tolist())) == expected


def test_looking_ahead_keeps_to_the_budget():
    """Each option of these two pieces fails only far along its run."""
    m, count = Model(), 2000
    m.all_different(m.variables("x", count, range(count // 2 - 1)))
    instance = Instance((), m, Meter())
    image = np.append(np.arange(2, count), [NOWHERE, NOWHERE])
    pieces, tables = (
        pieces_of(image[None], np.zeros((1, count), np.int64)),
        np.add.outer([1, -1], np.arange(count)),
    )
    before = instance.meter.work
    assert not instance.solve(pieces, tables, budget=10_000).complete
    assert instance.meter.work - before < 50_000


def test_the_best_solution_is_found():
    m = Model()
    x = m.variables("x", 5, range(5))
    m.all_different(x)
    m.minimise([weight * each for weight, each in enumerate(x)])
    listed, complete = Instance((), m, Meter()).solve(budget=PLENTY, seed=1, improving=True)
    assert complete and listed.tolist() == [[4, 3, 2, 1, 0]]


@pytest.mark.parametrize("shape", [(7,), (4, 4)])
def test_a_law_is_fitted_just_where_it_holds(shape):
    m = Model()
    m.variables("x", shape, range(5))
    sheets = sheets_of(m, {"x": tuple(range(len(shape)))})
    rng = np.random.default_rng(0)
    planted = [(np.indices(shape).T @ rng.integers(5, size=len(shape))).ravel() % 5 for _ in range(5)]
    solutions = np.array([*planted, *rng.integers(5, size=(200, len(planted[0])))])
    held = laws_in(sheets, (), solutions, Meter())
    assert set(range(5)) <= set(np.concatenate(list(held.values())).tolist())
    for law, numbers in held.items():
        for (sources, targets), move in zip(law.places.pairs(sheets, (), {}), law.values, strict=True):
            table = moves.images(move, move.constant, 5, ())
            assert (table[solutions[numbers][:, sources]] == solutions[numbers][:, targets]).all()


def test_no_number_is_in_two_runs():
    row = np.array([[0, 2, 4, 3, 2, 1, 40, 42, 90]])
    assert run_links(row, np.ones(8, bool), slope=2).tolist() == [[1, 1, 0, 1, 1, 0, 1, 0]]
