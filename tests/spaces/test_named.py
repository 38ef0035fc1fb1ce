"""``--group NAME``, ``--within`` and ``--start`` on models over spaces."""

from itertools import islice
from pathlib import Path

import pytest

from streamline.discovery import discover
from streamline.discovery.prescribed.lists import read_name
from streamline.discovery.spaces.named import named_list, on_space
from streamline.errors import InputError
from streamline.model import Permutations, Subsets, Subspaces, Words
from streamline.symmetry.group import Group

EXAMPLES = Path(__file__).parents[2] / "examples" / "spaces"
FANO = "1 2 4\n2 3 5\n3 4 6\n4 5 7\n5 6 1\n6 7 2\n7 1 3\n"


def design(size, **settings):
    return discover(EXAMPLES / "design.py", size, jobs=1, **settings)


@pytest.mark.parametrize(
    ("space", "name", "on"),
    [
        (Subsets(9, 3), "S3", None),
        (Words(4, 3), "Z6", None),
        (Words(4, 3), "Z4", "places"),
        (Words(4, 3), "S3", "symbols"),
        (Permutations(5), "Z6", None),
        (Subspaces(3, 1, 2), "7:3", None),
        (Subspaces(3, 1, 4), "PSL(3,4)", None),
        (Subspaces(4, 2, 2), "GL(4,2)", None),
        (Subspaces(5, 2, 2), "Z5", None),
    ],
)
def test_each_action_is_the_named_group_and_keeps_the_space(space, name, on):
    groups = named_list(space, read_name(name), on, within=False)
    listed = list(islice(groups.listing(), 0, 60, 7))
    for group in (on_space(space, on, each) for each in listed):
        assert all(map(space.keeps, group.generators))
        assert Group(group.generators, space.degree).order == read_name(name).group.order
    assert listed


def test_a_named_group_is_found_or_excluded():
    assert design((5, 12, 6, 1), group="PSL(2,11)")["group_order"] == 660
    refuted = design((2, 13, 3, 1), group="Z5")
    assert refuted["excluded"] and "(2 actions ruled out)" in refuted.summary
    with pytest.raises(InputError, match="acts on 11 points or more"):
        design((2, 9, 3, 1), group="M11")


def test_copies_that_are_only_sampled_exclude_nothing():
    spreads = EXAMPLES / "subspace_design.py"
    assert discover(spreads, (1, 4, 2, 1, 2), group="Singer(4,2)", jobs=1).status == "found"
    sampled = discover(spreads, (1, 6, 2, 1, 2), group="Z31", jobs=1)
    assert sampled.status == "unknown" and not sampled["excluded"] and "every copy" in sampled.summary


def test_within_a_name_or_generators():
    assert design((2, 13, 3, 1), within="AGL(1,13)")["group_order"] == 39
    assert design((2, 7, 3, 1), within=["(1,2,3,4,5)(6,7)"])["excluded"]


def test_a_start_of_this_size_or_a_near_one(tmp_path):
    (path := tmp_path / "fano.txt").write_text(FANO)
    same = design((2, 7, 3, 1), start=path)
    assert "order 168; it is a solution already" in same.details[0]
    assert sorted(map(list, same["values"]["blocks"])) == sorted(
        sorted(int(point) - 1 for point in line.split()) for line in FANO.splitlines()
    )
    larger = design((3, 8, 4, 1), start=same.certificate)
    assert larger.status == "found" and "of the size 2,7,3,1" in larger.details[0]
    assert discover(EXAMPLES / "constant_weight.py", (8, 4, 4), start=path, jobs=1)["objective"] == 14
