"""The methods that suit any model, against brute force on seeded random models with symmetry."""

import random
from itertools import combinations, pairwise, product
from pathlib import Path

import numpy as np
import pytest

from streamline import InputError
from streamline.breaking import interchangeable, leader, methods
from streamline.enumeration import count, optimise, planning, solutions
from streamline.enumeration.learning import state, steps
from streamline.enumeration.learning.search import Learner, encode_with
from streamline.model import Model, load_family
from streamline.run import Deadline
from streamline.symmetry import Symmetry, symmetry
from streamline.symmetry.group import Group
from streamline.symmetry.impose import impose
from streamline.verify.model import violation

EXAMPLES = Path(__file__).parents[2] / "examples"


def symmetric_model(seed):
    """Random constraints of every kind, each with its images under a random group."""
    rng, model = random.Random(seed), Model()
    n, d = rng.choice([(7, 2), (5, 3), (4, 4)])
    x = model.variables("x", n, range(d))
    for number in range(3):
        moved = rng.sample(range(n), rng.randint(2, 4))
        order = np.arange(n)
        order[moved] = np.roll(moved, 1)
        values = rng.sample(range(d), d) if rng.random() < 0.5 else None
        g = symmetry(model, f"g{number}", x, x[order], values=values)
        if Group([each.image for each in [*model.symmetries, g]], n * d).order <= 24:
            model.declare(g)
    group = Group.exact((each.image for each in model.symmetries), n * d).elements()

    def made(assignment):
        return x[model.owner[assignment]].eq(int(model.value[assignment]))

    for _ in range(rng.randint(1, 3)):
        chosen = model.assignment(rng.sample(range(n), 3), rng.choices(range(d), k=3))
        kind, relation = rng.randrange(4), rng.choice(["<=", "!=", "!="])
        for row in np.unique(group[:, chosen], axis=0)[:, : rng.randint(2, 3)]:
            scope, values = model.owner[row], model.value[row]
            if kind == 0:
                model.forbid([scope], values)
            elif kind == 1:
                model.sum(map(made, row), relation, 2)
            elif kind == 2:
                model.table(scope, [t for t in product(range(d), repeat=len(row)) if t != tuple(values)])
            else:
                model.all_different([made(row[0]) * made(row[1]), 1])
    return model, group, made, rng


def brute_force(model):
    rows = product(*(domain.tolist() for domain in model.domains))
    found = [row for row in rows if not violation(model, list(row))]
    return np.array(found, int).reshape(-1, len(model.domains))


def classes(model, group, rows):
    return [min(map(tuple, np.sort(group[:, made], axis=1).tolist())) for made in model.assignments_of(rows)]


@pytest.mark.parametrize("seed", range(16))
def test_each_class_keeps_one_solution(seed, monkeypatch, set_options):
    model, group, _, _ = symmetric_model(seed)
    every = brute_force(model)
    wanted = sorted(set(classes(model, group, every)))
    for method in "complete", "short", "sbds", "sbds-1uip":
        run = solutions(model, breaking=method)
        kept = run.array()
        assert sorted(classes(model, group, kept)) == wanted and run.one_per_class
        assert set(map(tuple, kept.tolist())) <= set(map(tuple, every.tolist()))

    monkeypatch.setattr(leader, "MAX_LISTED", 1)
    set_options(dynamic_images=1)
    for method in "sbds", "sbds-1uip":
        run = solutions(model, breaking=method)
        kept = run.array()
        assert sorted(set(classes(model, group, kept))) == wanted and len(np.unique(kept, axis=0)) == len(
            kept
        )
        assert len(kept) == len(wanted) or not run.one_per_class


@pytest.mark.parametrize("seed", range(12))
def test_each_method_proves_the_optimum(seed):
    """Half of the objectives have the model's symmetry, and the others must not have it broken."""
    model, group, made, rng = symmetric_model(seed)
    terms = []
    for _ in range(3):
        pair, weight = rng.sample(range(len(model.owner)), 2), rng.randint(-9, 9)
        for a, b in np.unique(group[:, pair], axis=0) if seed % 2 else [pair]:
            terms += [weight * made(a) * made(b), -2 * made(a)]
    if seed % 2 == 0:
        terms += [*model.blocks["x"].variables[:2], 5]
    rng.choice([model.maximise, model.minimise])(terms)
    every, objective = brute_force(model), model.objective
    best = max((objective.sign * objective.value(row) for row in every), default=None)
    for method in "none", "complete", "short", "sbds", "sbds-1uip":
        seen = []
        solution, proved, statistics = optimise(model, method, improved=seen.append)
        values = [objective.sign * objective.value(row) for row in seen]
        assert proved and all(a < b for a, b in pairwise(values)) and max(values, default=None) == best
        assert solution is None or (solution is seen[-1] and not violation(model, solution.tolist()))
        assert method == "none" or seed % 2 == 0 or len(statistics["broken"]) == len(model.symmetries)


ON_MATRICES = ["doublelex,descending", "snakelex-r", "snakelex-c", "allperm", "multiset,collex", "lex-leader"]


@pytest.mark.parametrize("method", [*ON_MATRICES, "doublelex,precedence", "puget"])
def test_static_constraints_mean_the_same_as_clauses(method):
    model = Model()
    x = model.variables("x", (2, 3), range(3))
    model.declare(*interchangeable(model, x, "rows"), *interchangeable(model, x, "columns"))
    allowed, never = np.ones(len(model.owner), bool), Deadline()
    breaking = methods.plan(model, method.split(","), impose(model, ()), allowed, never)
    learner = Learner(encode_with(model, breaking, (), allowed, never), breaking, never, optimising=False)
    found = np.concatenate(list(learner.batches()))
    assert sorted(found.tolist()) == sorted(solutions(model, breaking=method).array().tolist())


@pytest.mark.parametrize(
    ("family", "size", "expected"),
    [
        ("magic", 3, 1),
        (EXAMPLES / "queens.py", 9, 46),
        ("matrix", (4, 4, 2), 317),
        ("efpa", (3, 2, 4, 3), None),
    ],
)
@pytest.mark.parametrize("method", ["sbds", "sbds-1uip"])
def test_dynamic_counts_of_real_models(family, size, expected, method):
    model = load_family(family).model(size)
    result = count(model, breaking=method)
    assert (
        result["count"] == (expected or count(model, breaking="complete")["count"])
        and result["one_per_class"]
    )


@pytest.mark.parametrize("method", ["sbds", "sbds-1uip"])
def test_a_search_survives_the_collection_of_its_clauses(method, monkeypatch):
    def collecting(arrays, out, room, work):
        arrays.counts[state.COLLECT_AT] = 0
        return advance(arrays, out, room, 500)

    advance = steps.advance
    monkeypatch.setattr(steps, "advance", collecting)
    result = count(load_family(EXAMPLES / "queens.py").model(10), breaking=method)
    assert result["count"] == 92 and result["fails"] > 300


@pytest.mark.parametrize("method", ["sbds", "sbds-1uip", "short"])
def test_beside_an_imposed_symmetry_and_fixed_values(method):
    model = load_family("matrix").model((3, 4, 2))
    x = model.blocks["x"].variables
    for imposed, fixed in ([symmetry(model, "flip", x, x[:, [1, 0, 2, 3]])], {}), ([], {x[2, 3]: 1}):
        counts = [count(model, imposed, fixed=fixed, breaking=m)["count"] for m in (method, "complete")]
        assert counts[0] == counts[1]


@pytest.mark.parametrize("seed", range(10))
def test_classes_are_of_the_whole_group_whatever_is_imposed(seed):
    model, group, _, rng = symmetric_model(seed)
    x = model.blocks["x"].variables
    for imposed, fixed in ([Symmetry("g", rng.choice(list(group)))], {}), ([], {rng.choice(list(x)): 1}):
        wanted = sorted(set(classes(model, group, solutions(model, imposed, fixed=fixed).array())))
        for method in "complete", "short", "sbds":
            run = solutions(model, imposed, fixed=fixed, breaking=method)
            assert sorted(classes(model, group, run.array())) == wanted and run.one_per_class


@pytest.mark.parametrize(
    ("v", "declared", "published"), [(7, [], 1), (15, ["swap", "shift"], 2), (19, [], 4)]
)
def test_cyclic_triple_systems(v, declared, published):
    model, triples = Model(), {triple: i for i, triple in enumerate(combinations(range(v), 3))}
    x = model.variables("x", len(triples), [0, 1])
    for pair in combinations(range(v), 2):
        model.sum([x[triples[tuple(sorted({*pair, p}))]] for p in range(v) if p not in pair], "==", 1)
    maps = {
        name: symmetry(model, name, x, x[[triples[tuple(sorted(g[p] for p in t))] for t in triples]])
        for name, g in {"shift": [*range(1, v), 0], "swap": [1, 0, *range(2, v)]}.items()
    }
    model.declare(*(maps[name] for name in declared))
    result = count(model, [maps["shift"]], breaking="complete")
    assert result["count"] == published and result["one_per_class"]


def test_solutions_that_cannot_be_compared_are_not_called_classes():
    model = Model()
    x = model.variables("x", 11, [0, 1])
    cycles = [1, 2, 0, *range(3, 11)], [*range(1, 11), 0]
    model.declare(
        *(symmetry(model, "even", x, x[cycle]) for cycle in cycles)
    )  # no graph at hand has the group A11
    result = count(model, fixed={x[0]: 1}, breaking="complete")
    assert not result["one_per_class"] and "class" not in result.summary


def test_a_count_with_symmetry_left_is_not_called_a_number_of_classes():
    result = count(load_family("matrix").model((5, 5, 2)), breaking="sbds")
    assert result["count"] > 5624 and not result["one_per_class"] and "class" not in result.summary
    assert any("not all symmetry is broken" in line for line in result.details)


def test_breaking_shortens_the_proofs_of_the_papers_problems():
    colouring = load_family(EXAMPLES / "graph_colouring.py").model((12, 0))
    runs = [optimise(colouring, method) for method in ("none", "complete", "sbds", "sbds-1uip")]
    assert all(run.proved and colouring.objective.value(run.solution) == 7 for run in runs)
    assert all(20 * run.statistics["fails"] < runs[0].statistics["fails"] for run in runs[1:])

    halls = load_family(EXAMPLES / "concert_hall.py").model((20, 2))
    static, choice, first_uip = (optimise(halls, method) for method in ("complete", "sbds", "sbds-1uip"))
    assert len({halls.objective.value(run.solution) for run in (static, choice, first_uip)}) == 1
    assert first_uip.proved and 2 * first_uip.statistics["fails"] < choice.statistics["fails"]


def test_pigeons_have_no_solution_and_a_deadline_proves_nothing():
    model = Model()
    x = model.variables("x", 13, range(12))
    for a, b in combinations(x, 2):
        model.clause(a.ne(b))
    for method in "sbds", "sbds-1uip":
        solution, proved, statistics = optimise(model, method)
        assert solution is None and proved and statistics["fails"] < 1000
    assert optimise(model, "none", Deadline.after(0))[:2] == (None, False)


def test_lazy_constraints_are_honoured():
    def queens(lazily):
        model = Model()
        x = model.variables("x", 6, range(6))
        model.all_different(x)
        model.maximise([x[0] * x[5], x[2], x[3]])
        model.declare(symmetry(model, "reverse", x, x[::-1]))
        pairs = list(combinations(range(6), 2))
        if lazily:
            model.forbid_lazily(
                lambda v: [
                    {x[i]: v["x"][i], x[j]: v["x"][j]}
                    for i, j in pairs
                    if abs(v["x"][i] - v["x"][j]) == j - i
                ]
            )
        else:
            for i, j in pairs:
                model.clause(abs(x[i] - x[j]).ne(j - i))
        return model

    lazy, stated = queens(True), queens(False)
    best = stated.objective.value(optimise(stated).solution)
    for method in "none", "complete", "sbds", "sbds-1uip":
        assert count(lazy, breaking=method)["count"] == count(stated, breaking=method)["count"]
        solution, proved, _ = optimise(lazy, method)
        assert proved and lazy.objective.value(solution) == best and not violation(stated, solution.tolist())
    lazy.symmetries = []  # the stated constraints alone would have 6! times 6! of them
    assert count(lazy, breaking="complete")["count"] == 4


def test_methods_with_no_fixed_order_stand_alone():
    for method in "sbds,doublelex", "short,descending", "sbds,sbds-1uip":
        with pytest.raises(InputError, match="unsound"):
            solutions(Model(), breaking=method)


# Januschowski's examples. His figures are not in our copy, so they are rebuilt from his text.


def with_solutions(rows, swap):
    """The model that has just these solutions, and one symmetry, which swaps pairs of assignments."""
    model = Model()
    x = model.variables("x", len(rows[0]), np.unique(rows).tolist())
    model.table(x, rows)
    image = np.arange(len(model.owner))
    for a, b in swap:
        a, b = model.assignment(*a), model.assignment(*b)
        image[[a, b]] = b, a
    model.declare(Symmetry("reflection", image))
    return model


@pytest.mark.parametrize("n", [3, 4, 6])
def test_theorem_1_lex_leader_needs_every_variable_and_short_does_not(n):
    """For n = 3 this is his Example 1: each pair in (1, 1, 2) lies in some leader."""
    ones, swap = [1] * (n - 1), [((n - 1, 1), (n - 1, 2))]
    rows = [[*ones, 1], [*ones, 2]]
    for i in range(n - 1):
        rows += [[*ones[:i], 3, *ones[i + 1 :], 2], [*ones[:i], 4, *ones[i + 1 :], 1]]
        swap.append(((i, 3), (i, 4)))
    result = count(with_solutions(rows, swap), breaking="short")
    assert (result["count"], result["reduced_lex_leader_arity"], result["arity"]) == (n, n, 1)


def test_theorem_3_binary_constraints_do_not_always_suffice():
    """The solutions that his proof lists, on the four variables in which they differ."""
    rows = [row for row in product((0, 1), repeat=4) if row[:2] != (0, 0) or row[2] == row[3]]
    rows = [row for row in rows if row[2:] != (0, 0) or row[0] == row[1]]
    model = with_solutions(rows, [((v, value), (v + 1, value)) for v in (0, 2) for value in (0, 1)])
    result = count(model, breaking="short")
    assert len(rows) == 12 and (result["count"], result["arity"], result["arity_bound"]) == (8, 3, 3)


@pytest.mark.parametrize(("n", "classes", "arity"), [(4, 1, 1), (5, 2, 1), (6, 1, 1), (7, 6, 2)])
def test_theorem_4_few_classes_of_queens(n, classes, arity):
    result = count(load_family(EXAMPLES / "queens.py").model(n), breaking="short")
    assert result["count"] == classes and result["arity"] <= arity and result["lex_leader_arity"] == n


def test_theorem_4_one_class_needs_no_list_of_the_solutions():
    model = Model()
    model.all_different(model.variables("x", 9, range(9)))
    result = count(model, breaking="short")
    assert (result["count"], result["arity"]) == (1, 1)
    model = Model()
    x = model.variables("x", 4, range(1, 5))
    model.clause(x[0].ne(x[1]))
    model.clause(x[2].ne(x[3]))
    assert count(model, breaking="short")["arities"].keys() == {"1"}


def test_theorem_5_three_classes_of_a_binary_model():
    tried = 0
    for seed in range(60):
        rng, model = random.Random(seed), Model()
        x = model.variables("x", 4, range(3))
        model.declare(symmetry(model, "g", x, x[rng.sample(range(4), 4)], values=rng.sample(range(3), 3)))
        group = Group.exact([model.symmetries[0].image], 12).elements()
        for _ in range(1 + 14 // len(group)):
            rows = group[:, model.assignment(rng.sample(range(4), 2), rng.choices(range(3), k=2))]
            model.forbid(model.owner[rows], model.value[rows])
        if count(model, breaking="complete")["count"] == 3:
            assert count(model, breaking="short")["arity"] <= 2
            tried += 1
    assert tried >= 3


@pytest.mark.parametrize("paths", [(5,), (6,), (3, 4), (4, 4), (2, 2, 2)])
@pytest.mark.parametrize("closed", [False, True])
def test_theorem_6_paths_and_cycles(paths, closed):
    model = Model()
    for number, length in enumerate(paths):
        x = list(model.variables(f"x{number}", length, [1, 2]))
        model.forbid(list(pairwise(x + x[:1] if closed else x)), [2, 1])
    result = count(model, breaking="short")
    assert result["arity"] <= 2 and result["count"] == count(model, breaking="complete")["count"]


def test_all_different_takes_fewer_binary_constraints_than_variables():
    model = Model()
    x = model.variables("x", (2, 3), range(7))
    model.all_different(x)
    model.declare(*interchangeable(model, x, "rows"), *interchangeable(model, x, "columns"))
    result = count(model, breaking="short")
    assert result["count"] == 5040 // 12 and result["arities"] == {"2": 5} and result["lex_leader_arity"] == 6


def test_short_refuses_too_many_classes(monkeypatch):
    monkeypatch.setattr(planning, "MAX_CLASSES", 10)
    with pytest.raises(InputError, match="over 10; use complete"):
        count(load_family("matrix").model((3, 3, 2)), breaking="short")
