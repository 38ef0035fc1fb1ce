"""Subgroups and actions, against published counts and against brute force."""

from itertools import islice, permutations, product

import numpy as np
import pytest

from streamline.catalogue import Actions, Points, actions, lookup, lowindex, subgroups
from streamline.catalogue.named import NamedGroup
from streamline.catalogue.tables import table_of
from streamline.catalogue.unions import no_action, title_parts
from streamline.run import jit
from streamline.symmetry.group import Group


def classes_by_brute_force(group, ambient):
    """The conjugacy classes of the subgroups of ``ambient`` that are isomorphic to the group, by their least form."""
    table, found = table_of(group), set()
    members = np.array(ambient)
    for images in product(members, repeat=len(group.generators)):
        rows = table.spread(np.array(images))
        keeps_products = all(
            (rows[table.table[g]] == image[rows]).all()
            for g, image in zip(table.generators, images, strict=True)
        )
        if keeps_products and len(np.unique(rows, axis=0)) == group.order:
            found.add(frozenset(map(bytes, rows.astype(np.uint8))))
    return {least_conjugate(np.array([list(row) for row in rows]), members) for rows in found}


def least_conjugate(rows, ambient):
    return min(tuple(sorted(map(bytes, g[rows[:, np.argsort(g)]].astype(np.uint8)))) for g in ambient)


def listed_forms(found, ambient):
    return [
        least_conjugate(Group(each.generators, each.degree).elements(), np.array(ambient)) for each in found
    ]


@pytest.mark.parametrize(
    ("name", "degree"), [("Z2", 4), ("Z6", 5), ("Z2^2", 4), ("S3", 4), ("D4", 4), ("Z5", 4)]
)
def test_the_actions_are_the_classes_of_subgroups_of_the_symmetric_group(name, degree):
    ambient, found = list(permutations(range(degree))), actions(lookup(name), degree)
    assert sorted(listed_forms(found, ambient)) == sorted(classes_by_brute_force(lookup(name), ambient))
    assert found.complete


@pytest.mark.parametrize(
    ("name", "places", "symbols"), [("Z2", 3, 2), ("Z4", 3, 2), ("Z2^2", 3, 2), ("S3", 2, 3)]
)
def test_actions_on_places_and_symbols_cover_the_subgroups_of_the_wreath_product(name, places, symbols):
    wreath = lookup(f"S{symbols} wr S{places}")
    ambient = Group(wreath.generators, wreath.degree).elements()
    found = Actions(lookup(name), [Points("places", places), Points("symbols", symbols, over=0)])
    on_symbols = []
    for each in found:
        (read,) = Actions(found.group, found.sets, orbits=title_parts(each.name)[1])
        assert np.array_equal(read.generators, each.generators)
        on_symbols.append(NamedGroup("", each.order, each.generators[:, places:] - places))
        assert np.array_equal(on_symbols[-1].generators[:, ::symbols] // symbols, each.generators[:, :places])
    assert set(listed_forms(on_symbols, ambient)) == classes_by_brute_force(lookup(name), ambient)


def test_actions_come_with_fewest_fixed_points_first_and_read_back():
    found = list(actions(lookup("M11"), 24))
    assert [each.name.removeprefix("M11 on ") for each in found] == [
        *("2×12", "12+11+1", "22+2×1", "2×11+2×1", "12+12×1", "11+13×1")
    ]
    for each in [*found, *islice(actions(lookup("Frob21 x Z2"), 70), 0, 100, 9)]:
        assert Group(each.generators, each.degree).order == each.order
        assert np.array_equal(lookup(each.name.replace("×", "x")).generators, each.generators)


def test_a_large_group_has_its_published_subgroups_of_low_index():
    assert [95040 // each.order for each in islice(subgroups(lookup("M12")), 5)] == [1, 12, 12, 66, 66]
    assert [each.name for each in actions(lookup("M24"), 25)] == ["M24 on 24+1"]
    subgroup = lookup("subgroup 12 of M11")
    assert Group(subgroup.generators, 11).order == subgroup.order == 660


def test_the_kernels_give_the_same_as_plain_python(monkeypatch):
    def classes():
        found = lowindex.LowIndexSearch(lookup("S4")).classes(24)
        return [(each.generators.tolist(), each.moves.tolist()) for each in found]

    compiled = classes()
    monkeypatch.setattr(jit, "plain_steps_left", 10**9)
    for kernel in filter(lambda each: isinstance(each, jit.Kernel), vars(lowindex).values()):
        monkeypatch.setattr(kernel, "_loaded", False)
    assert classes() == compiled and len(compiled) == 11 and jit.plain_steps_left < 10**9


def test_a_list_that_was_cut_short_says_so_and_keeps_the_usual_action(monkeypatch):
    monkeypatch.setattr(lowindex, "MOST_STEPS", 1000)
    group = lookup("PSL(2,13)").renamed("a fresh copy")
    found, below = actions(group, 28), subgroups(group)
    assert "a fresh copy on 2×14" in [each.name for each in found] and not found.complete
    assert len(list(below)) <= 1 and not below.complete


def test_a_group_that_does_not_fit_gets_its_degrees():
    assert str(no_action(actions(lookup("M11"), 9), "9 points")).endswith(
        "11 points or more, and transitively on 11, 12, 22"
    )
    assert "on 7 points or more" in str(no_action(actions(lookup("Z12"), 5), "5 points"))
