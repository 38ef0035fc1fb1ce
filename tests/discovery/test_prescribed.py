"""``--group NAME``, ``--within`` and ``--start`` on models of variables."""

from itertools import combinations, islice
from pathlib import Path

import numpy as np
import pytest

from streamline.catalogue import lookup
from streamline.discovery import discover
from streamline.discovery.prescribed.embedding import Restriction
from streamline.discovery.prescribed.variables import prescription, streamliners_of
from streamline.discovery.tabulated import TabulatedModel
from streamline.errors import InputError
from streamline.model import load_family
from streamline.options import using
from streamline.symmetry.group import Group

PROBLEMS = Path(__file__).parents[2] / "benchmarks" / "problems"
STEINER, CODES = PROBLEMS / "steiner_system.py", PROBLEMS / "constant_weight.py"
FANO = [(1, 2, 4), (2, 3, 5), (3, 4, 6), (4, 5, 7), (5, 6, 1), (6, 7, 2), (7, 1, 3)]


def triples(points, **settings):
    return discover(STEINER, (2, 3, points), jobs=1, **settings)


def test_a_named_group_is_found_or_excluded_in_all_its_actions():
    found, refuted = triples(13, group="Z13"), triples(13, group="Z5")
    assert found.status == "found" and not found["excluded"] and found["group_name"] == "Z13"
    assert refuted.status == "unknown" and refuted["excluded"]
    assert "Z5, of order 5, in any action on the 13 points (2 actions ruled out)" in refuted.summary


def test_a_later_action_is_reached_through_further_batches(set_options):
    set_options(first_batch=1)
    result = triples(7, group="Z2")  # an involution of the Fano plane fixes three points
    assert result.certificate.provenance["symmetries"] == ["Z2 with orbits 2×2+3×1 on the points"]
    assert "(5 actions ruled out)" in triples(10, group=lookup("Z2")).summary


def test_one_action_can_be_named_proved_and_imposed_again(tmp_path):
    assert triples(7, group="Z2 on 3x2+1", proof=tmp_path / "proof")["excluded"]
    assert triples(7, impose=["Z2 with orbits 2×2+3×1 on the points"])["group_order"] == 2
    with pytest.raises(InputError, match="--group 'Z2 with orbits 3×2"):
        triples(7, group="Z2", proof=tmp_path / "proof")


def test_a_list_that_may_lack_actions_excludes_nothing():
    result = triples(7, group="Z7", on="variables")
    assert result.status == "unknown" and not result["excluded"] and "order matters" in result.summary


def test_a_file_wins_over_a_name_and_mistakes_get_help(cli):
    arguments = "discover", STEINER, "--size", "2,3,7", "--jobs", 1, "--group"
    assert "the nearest names are PSL(2,7)" in cli(*arguments, "PLS(2,7)").err
    assert "acts on 11 points or more, and transitively on 11, 12" in cli(*arguments, "M11").err
    assert "nearest" not in cli(*arguments, "missing.txt").err
    Path("M11").write_text("(1,2,3,4,5,6,7)\n")
    assert cli(*arguments, "M11", "--on", "points", "--json").json["group_order"] == 7


@pytest.mark.parametrize(
    ("problem", "size", "name"),
    [
        ("golfers", (3, 3, 4), "S3"),
        ("hadamard", (8,), "Z2^2"),
        ("hadamard", (4,), "Z2"),
        ("orthogonal_squares", (2, 4), "Z6"),
        ("three_in_line", (6,), "Z2^2"),
        ("cap_set", (3, 9), "Z4"),
    ],
)
def test_each_action_is_the_named_group_and_a_symmetry(problem, size, name):
    model = load_family(PROBLEMS / f"{problem}.py").model(size)
    prescribed, tabulated = prescription(model, name, None, within=False), TabulatedModel.of(model)
    actions = list(islice(prescribed.groups.members(prescribed.groups.listing()), 120))
    for streamliner in map(prescribed.streamliner, actions[:: 1 + len(actions) // 25]):
        assert all(map(tabulated.sides.is_symmetry, streamliner.maps))
        assert Group(streamliner.maps, tabulated.tables.degree).order == lookup(name).order
    assert actions


def test_a_model_with_no_points_has_the_copies_in_its_group():
    model = load_family(PROBLEMS / "three_in_line.py").model((6,))
    streamliners, is_complete = streamliners_of(model, "Z2")
    assert len(streamliners) == 3 and is_complete  # a half turn, and two kinds of mirror
    again = discover(PROBLEMS / "three_in_line.py", 6, impose=[streamliners[1].name], jobs=1)
    assert again["group"] == streamliners[1].name
    with pytest.raises(InputError, match="of order 8, has no subgroup Z3"):
        streamliners_of(model, "Z3")


def test_within_tries_the_subgroups_from_the_largest_down():
    assert triples(13, within="AGL(1,13)")["group_name"] == "13:3"
    assert triples(7, within=["(1,2,3,4,5,6,7)", "(2,4,3,7,5,6)"], on="points")["group_order"] == 21
    refuted = triples(7, within="Z10 on 5+2")
    assert refuted["excluded"] and "(3 subgroups ruled out)" in refuted.summary


def test_a_named_group_acts_on_the_points_of_a_huge_model():
    with using(huge_size=0, points_from=0, orbits_from=0):
        assert triples(13, group="13:3")["group_order"] == 39 and triples(13, group="Z5")["excluded"]


def test_a_restriction_lifts_each_member():
    group = lookup("S4 on 24+6+4+2")
    few = Restriction("", group.generators, group.degree)
    assert few.group.degree < 12 and few.group.order == 24
    lifted = {tuple(few.lift(g)) for g in Group(few.group.generators, few.group.degree).elements()}
    assert lifted == set(map(tuple, Group(group.generators, group.degree).elements()))


def test_a_start_is_a_list_or_a_certificate_of_this_size_or_a_near_one(tmp_path):
    blocks = tmp_path / "fano.txt"
    blocks.write_text("".join(f"{{{a}, {b}, {c}}}\r\n" for a, b, c in FANO))
    same = triples(7, start=blocks)
    chosen = [block for block, x in zip(combinations(range(1, 8), 3), same["values"]["x"], strict=True) if x]
    assert chosen == sorted(tuple(sorted(block)) for block in FANO) and "order 168" in same.details[0]
    larger = triples(9, start=same.certificate)
    assert (
        larger.status == "found" and "of the size 2,3,7, whose group here has order 336" in larger.details[0]
    )

    matrix = tmp_path / "matrix.txt"
    np.savetxt(matrix, [[point in block for block in FANO] for point in range(1, 8)], "%d")
    assert "solution already" in discover("bibd", (7, 3, 1), start=matrix, jobs=1).details[0]
    blocks.write_text("1 2 3 4 5 6 7 8 9 10 11 12\n")
    with pytest.raises(InputError, match=r"fano\.txt.*nor does it fit a near size"):
        triples(7, start=blocks)
