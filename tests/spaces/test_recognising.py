"""Models of bits that write out a model over a space: recognised exactly, and searched over the space."""

import random
from collections import defaultdict
from itertools import combinations, permutations, product

import numpy as np
import pytest

from streamline.discovery import discover
from streamline.errors import InputError
from streamline.model import Family, Model, Permutations, Subsets, Words
from streamline.options import using
from streamline.spaces.question import Shape, question_of
from streamline.spaces.recognising import recognised

NOTE = "the variables were recognised as the members of"


def bits_model(size, rows, sign=0):
    """Each row is some variables, a relation and a bound. It is stated in one of the ways that people use."""
    m = Model()
    x = m.variables("x", size, [0, 1])
    for variables, relation, bound in rows:
        way = len(variables) % 3
        if way == 0 and (relation, bound) == (">=", 1):
            m.clause(*(x[v].eq(1) for v in variables))
        elif way == 2 and (relation, bound) == ("<=", len(variables) - 1):
            m.forbid([x[variables]], 1)
        elif way == 1 and relation == "<=":
            m.sum([1 - x[v] for v in variables], ">=", len(variables) - bound)
        else:
            m.sum(x[variables], relation, bound)
    if sign:
        (m.maximise if sign > 0 else m.minimise)(x)
    return m


def through(members, parts_of, relation, bound):
    rows = defaultdict(list)
    for number, member in enumerate(members):
        for part in parts_of(member):
            rows[part].append(number)
    return [(variables, relation, bound) for variables in rows.values()]


def design(v, k, t, relation, bound, order=list):
    blocks = order(combinations(range(v), k))
    return len(blocks), through(blocks, lambda block: combinations(block, t), relation, bound)


def by_mask(blocks):
    return sorted(blocks, key=lambda block: sum(1 << point for point in block))


def distance(a, b):
    return sum(x != y for x, y in zip(a, b, strict=True))


def code(words, d):
    pairs = combinations(range(len(words)), 2)
    return len(words), [([i, j], "<=", 1) for i, j in pairs if distance(words[i], words[j]) < d]


def balls(words, radius, relation):
    near = [[j for j, b in enumerate(words) if distance(a, b) <= radius] for a in words]
    return len(words), [(each, relation, 1) for each in near]


def agreeing(words, places):
    return len(words), through(words, lambda word: combinations(enumerate(word), places), "<=", 1)


def words_of(n, q):
    return list(product(range(q), repeat=n))


@pytest.mark.parametrize(
    ("stated", "space", "shape", "meets"),
    [
        (design(9, 3, 2, "==", 1), Subsets(9, 3), Shape.PARTITION, {0, 1}),
        (design(9, 3, 2, "<=", 1, by_mask), Subsets(9, 3), Shape.PACKING, {0, 1}),
        (design(9, 6, 3, ">=", 1), Subsets(9, 6), Shape.COVERING, set(range(6))),
        (design(7, 3, 2, "==", 2), Subsets(7, 3), Shape.EQUATIONS, {0, 1, 2}),
        (code(words_of(6, 2), 3), Words(6, 2), Shape.PACKING, {0, 1, 2, 3}),
        (code(words_of(3, 4), 2), Words(3, 4), Shape.PACKING, {0, 1}),
        (balls(words_of(4, 3), 1, ">="), Words(4, 3), Shape.COVERING, {0, 1, 2, 3}),
        (balls(words_of(6, 2), 1, "<="), Words(6, 2), Shape.PACKING, {0, 1, 2, 3}),
        (agreeing(list(permutations(range(5))), 2), Permutations(5), Shape.PACKING, {0, 1}),
    ],
)
def test_the_usual_models_are_recognised(stated, space, shape, meets):
    question = question_of(recognised(bits_model(*stated)).sets)
    assert (question.space, question.shape, question.meets) == (space, shape, meets)


TINY = [
    design(6, 2, 1, "==", 1),
    design(6, 4, 2, ">=", 1),
    design(5, 3, 2, "<=", 1, by_mask),
    design(5, 3, 2, "<=", 2),
    code(words_of(4, 2), 2),
    code(words_of(2, 3), 2),
    balls(words_of(4, 2), 1, ">="),
    agreeing(words_of(4, 2), 2),
    agreeing(list(permutations(range(3))), 1),
]


def damaged(rows, size, rng):
    rows = [(list(variables), relation, bound) for variables, relation, bound in rows]
    place = rng.randrange(len(rows))
    variables, relation, bound = rows[place]
    match rng.randrange(7):
        case 0:
            del rows[place]
        case 1:
            rows[place] = rng.choice(rows)
        case 2:
            variables[0] = rng.randrange(size)
        case 3:
            rows[place] = variables, relation, bound + 1
        case 4:
            names = rng.sample(range(size), size)
            rows = [([names[v] for v in each], *rest) for each, *rest in rows]
        case 5:
            rows.append((list(range(size)), rng.choice(["<=", ">=", "=="]), rng.randrange(5)))
        case 6:
            rows.append(rng.choice(rows))
    return rows


def solutions_of_rows(size, rows):
    ones = np.arange(1 << size)[:, None] >> np.arange(size) & 1
    holds = np.ones(len(ones), bool)
    for variables, relation, bound in rows:
        totals = ones[:, variables].sum(axis=1)
        holds &= {"<=": totals <= bound, ">=": totals >= bound, "==": totals == bound}[relation]
    return ones, holds


def allows(integers, totals):
    return np.any(
        [(low <= totals) & (totals <= high) for low, high in integers.between(0, 99).ranges], axis=0
    )


@pytest.mark.parametrize("case", range(len(TINY)))
def test_what_is_recognised_has_just_the_same_solutions(case):
    (size, whole), outcomes = TINY[case], set()
    for seed in range(30):
        rows = damaged(whole, size, random.Random(seed))
        found = recognised(bits_model(size, rows))
        outcomes.add(found is None)
        if found is None:
            continue
        ones, expected = solutions_of_rows(size, rows)
        (chosen,) = found.sets.chosen.values()
        members = [{p for p in range(64) if int(bits[0]) >> p & 1} for bits in found.bits]
        holds = allows(chosen.sizes, ones.sum(axis=1))
        for (i, a), (j, b) in combinations(enumerate(members), 2):
            if len(a & b) not in chosen.meets:
                holds &= ones[:, i] + ones[:, j] < 2
        for rule in found.sets.rules:
            for part in rule.parts.points(rule.parts.listed()).tolist():
                counted = [len(member & set(part)) in rule.demand.tallies[0].meets for member in members]
                holds &= allows(rule.demand.allowed, ones @ counted)
        assert (holds == expected).all(), seed
    assert outcomes == {True, False}


@pytest.mark.parametrize("case", range(len(TINY)))
@pytest.mark.parametrize("sign", [1, -1])
def test_optima_agree_with_brute_force(case, sign):
    size, rows = TINY[case]
    ones, holds = solutions_of_rows(size, rows)
    with using(recognised_from=1, first_turn=0.05):
        result = discover(Family("f", lambda: bits_model(size, rows, sign)), (), jobs=1, time_limit=120)
    assert result["objective"] == sign * (sign * ones[holds].sum(axis=1)).max() and result["optimal"]


def test_the_variables_prove_what_counting_cannot():
    size, rows = code(words_of(6, 2), 3)
    family = Family("f", lambda least: bits_model(size, [*rows, (list(range(size)), ">=", least)]))
    with using(recognised_from=1, first_turn=0.05, training_seconds=0):
        by_search, by_counting = (discover(family, least, jobs=1, time_limit=120) for least in (9, 30))
    assert by_search.status == by_counting.status == "none" and "by counting" in by_counting.summary
    assert NOTE in by_search.details[0] and "by counting" not in by_search.summary


def test_a_result_has_the_usual_keys_and_is_replayed_and_imposed():
    family = Family("steiner", lambda v: bits_model(*design(v, 5, 3, "==", 1)))
    result = discover(family, 17, jobs=1, time_limit=120)
    assert result.details[0] == f"{NOTE} Subsets(17, 5)" and result["values"]["x"].sum() == 68
    again = discover(family, 17, replay=result.certificate, jobs=1, time_limit=120)
    assert again.status == "found" and again["group_order"] == result["group_order"] > 1
    assert again.data.keys() - {"excluded"} <= result.data.keys()
    imposed = discover(family, 17, impose=result["symmetries"], jobs=1, time_limit=120)
    assert imposed.status == "found" and imposed["symmetries"] == result["symmetries"]
    with pytest.raises(InputError, match="gives no group for this model and size"):
        discover(family, 14, impose=result["symmetries"], jobs=1)
    assert NOTE not in " ".join(discover(family, 17, engines=["backtrack"], jobs=1, time_limit=120).details)


def test_an_imported_model_is_recognised(cli, tmp_path):
    _, rows = design(17, 5, 3, ">=", 1)
    lines = ["min: " + " ".join(f"+1 x{v + 1}" for v in range(6188)) + ";"]
    lines += [" ".join(f"+1 x{v + 1}" for v in variables) + " >= 1;" for variables, _, _ in rows]
    (tmp_path / "covering.opb").write_text("\n".join(lines))
    printed = cli("solve", "covering.opb", "--jobs", 1).out
    assert NOTE in printed and "o 68" in printed and "s OPTIMUM FOUND" in printed
