"""Names, families and the shipped libraries. GAP is the oracle."""

import hashlib
import json
import shutil
import subprocess
from random import Random

import numpy as np
import pytest

from streamline.catalogue import actions, lookup, name_of, primitive, small, subgroups, transitive
from streamline.catalogue.sampling import random_small, random_transitive
from streamline.errors import InputError
from streamline.model.conway import conway_polynomial, prime_power
from streamline.model.fields import field, singer_cycle
from streamline.symmetry.group import Group

needs_gap = pytest.mark.skipif(not shutil.which("gap"), reason="GAP is not installed")


def gap(expressions):
    """The value of each expression, from one run."""
    program = 'SetPrintFormattingStatus("*stdout*", false);\n'
    program += "".join(f'Print({each}, "\\n");\n' for each in expressions)
    run = subprocess.run(["gap", "-q", "-b", "--quitonbreak"], input=program, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return [json.loads(line) for line in run.stdout.splitlines()]


def in_gap(group):
    return f"Group(List({(group.generators + 1).tolist()}, PermList), ())"


SAME_AS_IN_GAP = {
    "Z12": "CyclicGroup(12)",
    "D6": "DihedralGroup(12)",
    "Q16": "QuaternionGroup(16)",
    "A5": "AlternatingGroup(5)",
    "Frob21 x Z2": "SmallGroup(42,2)",
    "3:4(2)": "SmallGroup(12,1)",
    "2^3:7": "SmallGroup(56,11)",
    "AGammaL(1,8)": "SmallGroup(168,43)",
    "L2(7)": "PSL(2,7)",
    "PΣL(2,9)": "SymmetricGroup(6)",
    "Sp(4,2)": "SymmetricGroup(6)",
    "GL(2,3)": "GL(2,3)",
    "Z3 wr S3": "WreathProduct(CyclicGroup(3), SymmetricGroup(3))",
    "SingerNormaliser(3,2)": "SmallGroup(21,1)",
}


@needs_gap
def test_gap_agrees_on_names_numbers_subgroups_and_fields():
    rng, expected = Random(0), {}
    for name, theirs in SAME_AS_IN_GAP.items():
        expected[f"IdGroup({in_gap(lookup(name))}) = IdGroup({theirs})"] = True
    for order in [*rng.sample(range(2, 256), 12), 128, 336, 400]:
        number = rng.randint(1, len(small(order)))
        expected[f"IdGroup({in_gap(lookup(f'SmallGroup({order},{number})'))})"] = [order, number]
        expected[f"NrSmallGroups({order})"] = len(small(order))
    for degree in (6, 12, 15, 21):
        number = rng.randint(1, len(transitive(degree)))
        expected[f"TransitiveIdentification({in_gap(transitive(degree)[number - 1])})"] = number
    for degree in (24, 49, 121, 125):
        group = rng.choice(primitive(degree))
        expected[f"{in_gap(group)} = {group.name}"] = True
        expected[f"NrPrimitiveGroups({degree})"] = len(primitive(degree)) + 2 * (degree > 32)
    for name in ("S5", "SmallGroup(48,29)", "SmallGroup(32,49)", "AΓL(1,9)", "PSL(2,11)", "Z6 x Z6"):
        classes = f"ConjugacyClassesSubgroups({in_gap(lookup(name))})"
        orders = sorted(each.order for each in subgroups(lookup(name)))
        expected[f"SortedList(List({classes}, c -> Size(Representative(c))))"] = orders
    for p, m in filter(None, map(prime_power, [*range(2, 130), 256, 729, 1024])):
        coefficients = f"List(CoefficientsOfUnivariatePolynomial(ConwayPolynomial({p},{m})), Int)"
        expected[coefficients] = list(conway_polynomial(p, m))
    assert dict(zip(expected, gap(expected), strict=True)) == expected


@needs_gap
def test_gap_answers_for_a_name_that_the_catalogue_lacks():
    group = lookup("SmallGroup(405,3)")
    assert Group(group.generators, group.degree).order == group.order == 405


def test_without_gap_such_a_name_says_so(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match=r"lacks SmallGroup\(406,1\); GAP .* is not installed"):
        lookup("SmallGroup(406,1)")


NAMES = """
Z1 c_7 D2 Q12 S2 A2 A6 M11 M10 M24 HS U3(3) F20 91:3(9) E9 PSL2(9) PΓL(3,4) ASL(1,8)
AΣL(1,9) AGL(3,2) SL(2,5) Sp(6,2) PSp(4,3) Sp(4,4)
Singer(3,4) SingerNormaliser(8,2) (Z2xZ3)wrZ2 PGL(2,17)×Z2 S3^2 GL(1,2)
"""


@pytest.mark.parametrize("name", NAMES.split())
def test_a_group_has_its_stated_order_and_its_name_reads_back(name):
    group = lookup(name)
    assert Group(group.generators, group.degree).order == group.order
    assert np.array_equal(lookup(group.name).generators, group.generators)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("PLS(2,11)", r"nearest names are PSL\(2,11\)"),
        ("M13", "nearest names are M11, M12"),
        ("smalgroup(21,1)", r"nearest names are SmallGroup\(21,1\)"),
        ("2^4:A5", r"PrimitiveGroup\(16,15\), PrimitiveGroup\(16,19\)"),
        ("SmallGroup(21,3)", r"the last is SmallGroup\(21,2\)"),
        ("PSL(2,6)", "no field has 6 elements"),
        ("91:3", r"several groups.*91:3\(9\)"),
        ("Z99999999", "4,096 points"),
        ("PSL(99999,2)", "4,096 points"),
        ("Z2^999999999", "4,096 points"),
        ("Z6 on 2+2", "not act faithfully"),
        ("M11 on 13", "it has 1, 11, 12"),
        ("Z(7", "nearest names are Z7"),
        ("", "no group is named"),
        ('Exec("ls")', "no group is named"),
    ],
)
def test_a_bad_name_gets_its_cause(name, message):
    with pytest.raises(InputError, match=message):
        lookup(name)


def test_the_generators_behind_the_names_never_change():
    digest = hashlib.sha256()
    groups = [*small(64), *small(336), *transitive(12), *primitive(24), *primitive(64)]
    for group in [*groups, *map(lookup, SAME_AS_IN_GAP), *actions(lookup("SmallGroup(16,3)"), 10)]:
        digest.update(f"{group.name} {group.generators.tolist()}".encode())
    assert digest.hexdigest()[:16] == "4d527b04d58b82b9"


def test_a_group_is_recognised_in_any_action_and_drawn_under_a_true_name():
    rng = Random(1)
    for name in (
        "AΓL(1,8)",
        "PSL(2,7)",
        "7:3",
        "D6",
        "Z6 x Z2^2",
        "SmallGroup(64,138)",
        "SmallGroup(128,1578)",
    ):
        group = lookup(name)
        shuffle = np.array(rng.sample(range(group.degree), group.degree))
        moved = [np.argsort(shuffle)[g[shuffle]] for g in reversed(group.generators)]
        assert name_of(moved, group.degree) == name
    for order in (12, 60, 256, 405):
        drawn = random_small(rng, order)
        assert lookup(drawn.name).order == drawn.order == order
    for degree in [*range(2, 70), 257, 273, 343]:
        if group := random_transitive(rng, degree):
            assert (
                len(group.orbits()) == 1
                and group.degree == degree
                and lookup(group.name).order == group.order
            )


@pytest.mark.parametrize("q", [2, 3, 4, 9, 16, 25])
def test_a_field_is_distributive_and_a_singer_cycle_is_transitive(q):
    tables, units = field(q), np.arange(1, q)
    assert (tables.mul[units, tables.inv[units]] == 1).all() and not tables.add[
        units, tables.neg[units]
    ].any()
    assert all((times[tables.add] == tables.add[times[:, None], times]).all() for times in tables.mul)
    vectors = [np.array([[1, 0]])]
    for _ in range(q * q - 2):
        vectors.append(tables.matmul(vectors[-1], singer_cycle(q, 2)))
    assert len({tuple(each[0]) for each in vectors}) == q * q - 1
