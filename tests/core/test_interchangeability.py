"""Each kind of interchangeability against its definition, and the survey's theorems and examples."""

import random
from itertools import combinations, product

import numpy as np
import pytest

from streamline import InputError
from streamline.enumeration import interchangeability, optimise
from streamline.model import Model
from streamline.run import Deadline
from streamline.symmetry.interchangeable import interchangeable_values, shrink
from streamline.symmetry.neighbourhoods import Neighbourhoods

N, D = 4, 3


def random_model(seed, widest=3):
    """The model, and its constraints again as pairs of a scope and a plain function of all values."""
    rng, model, plain = random.Random(seed), Model(), []
    x = model.variables("x", N, range(D))
    scopes = [scope for width in range(1, widest + 1) for scope in combinations(range(N), width)]
    for scope in rng.sample(scopes, rng.randint(2, 5)):
        scope, kind = rng.sample(scope, len(scope)), rng.randrange(4)
        rows = [row for row in product(range(D), repeat=len(scope)) if rng.random() < 0.2]
        if kind == 0:
            for row in rows:  # one by one, and with a variable repeated
                model.forbid([x[[*scope, scope[0]]]], [*row, row[0]])
        elif kind == 1:
            model.table(x[scope], [row for row in product(range(D), repeat=len(scope)) if row not in rows])
        elif kind == 2 and len(scope) == 2:
            model.all_different([x[scope[0]] // 2, x[scope[1]]])
            rows = [(a, b) for a, b in product(range(D), repeat=2) if a // 2 == b]
        else:
            weights, bound = rng.choices([-1, 1, 2], k=len(scope)), rng.randint(0, 3)
            relation = rng.choice(["<=", ">=", "!="])
            model.sum(x[scope] * weights, relation, bound)
            breaks = {"<=": np.greater, ">=": np.less, "!=": np.equal}[relation]
            rows = [
                row for row in product(range(D), repeat=len(scope)) if breaks(np.dot(row, weights), bound)
            ]
        if rows or kind:
            plain.append(
                (set(scope), lambda v, scope=scope, rows=rows: tuple(v[i] for i in scope) not in rows)
            )
    return model, plain


EVERY = list(product(range(D), repeat=N))


def stands_in(constraints, variable):
    """[a, b]: whatever satisfies the constraints with b does so with a."""
    good = {row for row in EVERY if all(holds(row) for _, holds in constraints)}
    relation = np.ones((D, D), bool)
    for row, a in product(good, range(D)):
        relation[a, row[variable]] &= (*row[:variable], a, *row[variable + 1 :]) in good
    return relation


def k_interchangeable(plain, variable, k):
    subsets = [set(subset) for subset in combinations(range(N), k) if variable in subset]
    each = [stands_in([c for c in plain if c[0] <= subset], variable) for subset in subsets]
    return np.all([relation & relation.T for relation in each], axis=0)


def implies(first, second):
    return all((b | ~a).all() for a, b in zip(first, second, strict=True))


@pytest.mark.parametrize("seed", range(30))
def test_each_kind_matches_its_definition(seed, set_options):
    if seed % 2:  # then each value gets a search of its own
        set_options(first_solutions=-1)
    (model, plain), k = random_model(seed), 2 + seed % 3
    found = interchangeability(model, k, Deadline.after(3600))
    for v in range(N):
        local = np.all([np.ones((D, D), bool), *(stands_in([c], v) for c in plain)], axis=0)
        overall = stands_in(plain, v)
        assert np.array_equal(found.neighbourhood_substitutable[v], local)
        assert np.array_equal(found.neighbourhood_interchangeable[v], local & local.T)
        assert np.array_equal(found.substitutable[v], overall)
        assert np.array_equal(found.fully_interchangeable[v], overall & overall.T)
        assert np.array_equal(found.k_interchangeable[v], k_interchangeable(plain, v, k))
        for cells in 1, 3, 30:  # with little room it finds fewer pairs, and never a false one
            assert implies([Neighbourhoods(model).relation(v, model.domains, cells)], [local])
    for first, *others in interchangeable_values(model):
        assert found.neighbourhood_interchangeable[first // D][first % D, np.array(others) % D].all()


@pytest.mark.parametrize("seed", range(10))
def test_the_surveys_implications_on_binary_models(seed):
    """Theorems 1, 4 and 5."""
    model, _ = random_model(seed, widest=2)
    two, three, four = (interchangeability(model, k, Deadline.after(3600)) for k in (2, 3, N))
    assert implies(two.neighbourhood_interchangeable, two.k_interchangeable)
    assert implies(two.k_interchangeable, three.k_interchangeable)
    assert implies(three.k_interchangeable, two.fully_interchangeable)
    assert np.array_equal(four.k_interchangeable, two.fully_interchangeable)
    assert implies(two.fully_interchangeable, two.substitutable)
    assert implies(two.neighbourhood_interchangeable, two.neighbourhood_substitutable)
    assert implies(two.neighbourhood_substitutable, two.substitutable)


def kinds(*nogoods):
    """The kinds in which a = 0 stands in for b = 1, as values of v[0]. A nogood is two (variable, value)."""
    model = Model()
    v = model.variables("v", 4, range(2))
    for (i, p), (j, q) in nogoods:
        model.forbid([[v[i], v[j]]], [p, q])
    found = interchangeability(model, 3, Deadline.after(3600))
    relations = {
        "NI": found.neighbourhood_interchangeable,
        "3-I": found.k_interchangeable,
        "FI": found.fully_interchangeable,
        "NSub": found.neighbourhood_substitutable,
        "Sub": found.substitutable,
    }
    return {name for name, relation in relations.items() if relation[0][0, 1]}


def test_the_surveys_separating_examples():
    """Its figures are not in our copy, so each of these is built to fit a caption."""
    a_needs, b_needs = ((0, 0), (1, 1)), ((0, 1), (1, 1))  # that v[1] is not 1
    dies_at_once = [((1, 1), (other, value)) for other in (2, 3) for value in (0, 1)]
    dies_later = [((1, 1), (2, 0)), ((2, 1), (3, 0)), ((2, 1), (3, 1))]
    assert kinds(a_needs, *dies_later) == {"FI", "Sub"}  # Figure 1: FI, but neither 3-I nor NSub
    assert kinds(a_needs, b_needs) == {"NI", "3-I", "FI", "NSub", "Sub"}  # Figure 2
    assert kinds(a_needs, *dies_at_once) == {"3-I", "FI", "Sub"}  # Figure 3: 3-I, but not NI
    assert kinds(a_needs, *dies_at_once, ((0, 1), (3, 1))) == {"Sub"}  # Figure 7: Sub, but not NSub or FI
    assert kinds(b_needs) == {"NSub", "Sub"}  # Figure 8: NSub, but not NI or FI


def test_a_constraint_wider_than_k_escapes_k_interchangeability():
    model = Model()
    model.sum(model.variables("x", 4, range(2)), "==", 2)
    found = interchangeability(model, 3, Deadline.after(3600))
    assert found.k_interchangeable[0].all() and not found.fully_interchangeable[0][0, 1]
    assert "constraints on more than 3 variables" in found.lines()[1]


def test_a_long_sum_is_judged_by_the_totals_that_it_reaches():
    model = Model()
    x, y = model.variable("x", range(4)), model.variables("y", 40, [0, 10])
    model.sum([x, *y], "<=", 102)
    relation = Neighbourhoods(model).relation(0, model.domains, 10**6)
    assert relation[:3].all() and relation[3].tolist() == [False, False, False, True]


def test_the_report():
    model = Model()
    x, y = model.variables("v", 2, range(4))
    model.sum([x // 2, y], "<=", 2)
    found = interchangeability(model, deadline=Deadline.after(3600))
    assert (
        found.lines()[0]
        == "neighbourhood interchangeable values: v[0] in {0, 1}; v[0] in {2, 3}; v[1] in {0, 1}"
    )
    assert {"variable": "v[1]", "value": 2, "for": [3]} in found.data()["substitutable"]
    late = interchangeability(model, deadline=Deadline.after(0))
    assert late.data()["substitutable"] is None and all("not decided" in line for line in late.lines())
    with pytest.raises(InputError, match="2 or more"):
        interchangeability(model, 1)


@pytest.mark.parametrize("cells", [3, 4096])
def test_shrinking_keeps_the_optimum(cells, set_options):
    set_options(shrink_cells=cells)
    removed = 0
    for seed in range(40):
        (model, plain), rng = random_model(seed), random.Random(seed)
        x = model.blocks["x"].variables
        if seed % 3:
            rng.choice([model.maximise, model.minimise])([abs(x[0] - x[1]), rng.randint(-2, 2) * x[1], -x[2]])
        allowed = shrink(model)
        good = [row for row in EVERY if all(holds(row) for _, holds in plain)]
        kept = [row for row in good if allowed[model.assignments_of(row)].all()]

        def best(rows, objective=model.objective):
            return max(
                (objective.sign * objective.value(row) if objective else 0 for row in rows), default=None
            )

        assert best(kept) == best(good)
        if seed < 10:
            solution = optimise(model, "sbds-1uip", allowed=allowed).solution
            assert best([] if solution is None else [solution]) == best(good)
        removed += (~allowed).sum()
    assert removed > 60


def test_nothing_is_interchangeable_beside_a_lazy_constraint():
    model = Model()
    x = model.variable("x", range(2))
    model.forbid_lazily(lambda values: [{x: 0}] if values["x"] == 0 else [])
    assert shrink(model).all() and not interchangeable_values(model)
    assert interchangeability(model).substitutable is None
