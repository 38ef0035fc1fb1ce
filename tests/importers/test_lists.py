"""Sorted lists that are read as sets have the solutions of the lists."""

from itertools import combinations, product

import pytest

from streamline.enumeration import solutions
from streamline.importers.idle import with_idle_fixed
from streamline.importers.loading import as_source
from streamline.importers.translation import translate
from streamline.importers.translation.lists import SortedLists
from streamline.importers.translation.reduction import reduced
from streamline.run.deadline import NEVER

cp = pytest.importorskip("cpmpy")

VALUES = range(1, 7)
TABLE = cp.cpm_array([[int((a * b + a) % 5 != 2) for b in range(60)] for a in range(60)])


def two_lists(more):
    x, y = cp.intvar(1, 6, shape=(2, 3), name="x"), cp.intvar(1, 6, name="y")
    model = cp.Model([cp.IncreasingStrict(row) for row in x], more(x, y))
    model += [TABLE[a, b] == 1 for row in x for a, b in combinations(row, 2)]
    return with_idle_fixed(as_source(model))


ALIKE = {
    "each member": (lambda x, y: [v != y for v in x[0]], lambda a, b, y: y not in a),
    "all different": (lambda x, y: [cp.AllDifferent(*x[0], y)], lambda a, b, y: y not in a),
    "a partition": (lambda x, y: [cp.AllDifferent(x), y == 1], lambda a, b, y: len({*a, *b}) == 6 and y == 1),
    "the whole": (
        lambda x, y: [x[1, 0] + 2 * x[1, 2] == x[1, 1] + y + 4],
        lambda a, b, y: b[0] + 2 * b[2] == b[1] + y + 4,
    ),
}
UNLIKE = {
    "one member": lambda x, y: x[0, 1] != y,
    "two lists": lambda x, y: x[0, 0] != x[1, 0],
    "part of a list": lambda x, y: cp.AllDifferent(x[0, 0], x[0, 1], y),
    "a hole": lambda x, y: x[0, 1] != 3,
}


@pytest.mark.parametrize(("more", "holds"), ALIKE.values(), ids=ALIKE)
def test_the_sets_have_the_solutions_of_the_lists(more, holds):
    source = two_lists(more)
    translation = translate(source)
    assert "x" not in translation.model.blocks
    named = [source.named(translation.values(each)) for each in solutions(translation.model)]
    lists = [row for row in combinations(VALUES, 3) if all(TABLE[pair] for pair in combinations(row, 2))]
    expected = [case for case in product(lists, lists, VALUES) if holds(*case)]
    assert sorted((*map(tuple, each["x"]), each["y"]) for each in named) == expected != []


@pytest.mark.parametrize("more", UNLIKE.values(), ids=UNLIKE)
def test_a_list_stays_if_something_is_said_of_only_some_of_its_places(more):
    lists = SortedLists(reduced(two_lists(more), (), NEVER)).lists
    assert "x[0,1]" not in [variable.name for each in lists for variable in each.variables]
