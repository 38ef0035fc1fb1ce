"""Every magic square in Heule and Walsh, the published counts, and building."""

from itertools import islice
from pathlib import Path

import numpy as np
import pytest

from constructions.magic import all_squares, build_square, census, complete_square, internal_symmetries
from constructions.magic.classical import knights_move
from constructions.magic.detection import dudeney_types
from constructions.magic.moves import TURNS, cell_orbits, parse
from constructions.magic.named import EXAMPLES
from constructions.magic.solving import _with_restarts
from streamline.verify.plain import kinds_of_square

NAMED = {name: np.array(made.witness["square"]) for name, made in EXAMPLES.items()}


def contains(square, name):
    return bool(parse(name, len(square)).holds(np.ravel(square) - 1, np.size(square)))


def moved(square, name):
    cells, values = parse(name, len(square)).send(square.ravel() - 1, square.size)
    return (values[np.argsort(cells)] + 1).reshape(square.shape).tolist()


def is_magic(square):
    return "normal" in kinds_of_square(np.asarray(square).tolist())


def test_lo_shu():
    assert moved(NAMED["lo-shu"], "antitranspose") == [[6, 7, 2], [1, 5, 9], [8, 3, 4]]
    assert moved(NAMED["lo-shu"], "invert") == moved(NAMED["lo-shu"], "rotate180")
    assert moved(NAMED["lo-shu"], "rotate90") == [[8, 3, 4], [1, 5, 9], [6, 7, 2]]
    assert contains(moved(NAMED["lo-shu"], "rotate90"), "invert∘rotate180")


def test_durer_has_the_symmetry_that_khajuraho_lacks():
    assert contains(NAMED["durer"], "invert∘rotate180")
    assert moved(NAMED["khajuraho"], "invert∘rotate180") == [
        [8, 1, 15, 10],
        [11, 14, 4, 5],
        [2, 7, 9, 16],
        [13, 12, 6, 3],
    ]


def test_a_quadrant_and_tau_generate_the_square():
    moves = [parse(name, 4) for name in ("invert∘rotate180", "tau")]
    assert all(contains(NAMED["quadrant"], move.name) for move in moves)
    assert len(set(cell_orbits(moves, 4)[[0, 1, 4, 5]])) == len(set(cell_orbits(moves, 4))) == 4
    corner = [[1, 8, 0, 0], [14, 11, 0, 0], [0] * 4, [0] * 4]
    assert complete_square(corner, impose=["invert∘rotate180", "tau"])["square"] == NAMED["quadrant"].tolist()


def test_rotating_the_mirrored_square_conjugates_its_symmetry():
    assert moved(NAMED["mirror"], "rotate90") == NAMED["mirror-rotated"].tolist()
    assert contains(NAMED["mirror"], "invert∘mirror") and not contains(
        NAMED["mirror-rotated"], "invert∘mirror"
    )
    assert contains(NAMED["mirror-rotated"], "invert∘flip")


def test_the_selected_square_has_its_row_symmetry_and_its_knights_moves():
    square = NAMED["knight"]
    assert moved(square, "rotate180∘rows(2,3,1)") == moved(square, "invert∘rows(2,3,1)")
    assert contains(square, "rows(3,1,2)∘invert∘rotate180∘rows(2,3,1)")
    assert np.array_equal(knights_move(5), square)
    assert [move.name for move in internal_symmetries(square.tolist())][1:] == [
        "add(5)∘shift(-1,-2)",
        "cycle(1)∘shift(1,-2)",
    ]


def test_the_knights_move_rule_fails_when_three_divides_the_order():
    assert [n for n in range(3, 28, 2) if not is_magic(knights_move(n))] == [3, 9, 15, 21, 27]


def test_the_census_of_order_4(cli):
    printed = cli("magic", "census", 4, "--json").json
    assert (printed["count"], printed["occurrences"]["invert∘rotate180"]) == (880, 48)
    assert sorted(printed["dudeney"].values()) == [8, 8, 48, 48, 48, 56, 56, 56, 56, 96, 96, 304]


@pytest.mark.parametrize(
    ("n", "pandiagonal", "associative", "count"),
    [(3, 0, 0, 1), (3, 0, 1, 1), (4, 0, 1, 48), (4, 1, 0, 48), (4, 1, 1, 0), (5, 1, 1, 16)],
)
def test_counts(n, pandiagonal, associative, count):
    assert census(n, pandiagonal=bool(pandiagonal), associative=bool(associative))["count"] == count


def test_the_pandiagonal_classes_of_order_5_and_the_filter():
    result = census(5, pandiagonal=True)
    assert (result["count"], result["classes"]) == (3600, 144)
    # The paper has these five cells and this square, but 36 where its rule gives 48. See docs/guides/magic.md.
    steps = [tuple(step.values()) for step in result["selection"]["trace"][:5]]
    assert steps == [(1, 1, 1, 144), (6, 5, 4, 72), (11, 4, 2, 48), (16, 3, 5, 24), (21, 2, 3, 24)]
    assert all(NAMED["knight"][row - 1, column - 1] == value for value, row, column, _ in steps)
    assert result["selection"]["square"] == NAMED["knight"].tolist()


@pytest.mark.parametrize(
    ("numeral", "entries"),
    [
        ("VI", [1, 2, 15, 16, 12, 14, 3, 5, 13, 7, 10, 4, 8, 11, 6, 9]),  # number 1 in Heinz's list
        ("XII", [1, 2, 16, 15, 13, 14, 4, 3, 12, 7, 9, 6, 8, 11, 5, 10]),  # number 3
        ("VII", [2, 5, 16, 11, 8, 12, 1, 13, 9, 7, 14, 4, 15, 10, 3, 6]),
        ("VIII", [1, 3, 16, 14, 8, 15, 2, 9, 13, 6, 11, 4, 12, 10, 5, 7]),
        ("X", [2, 4, 13, 15, 14, 16, 3, 1, 7, 5, 10, 12, 11, 9, 8, 6]),
    ],
)
def test_dudeneys_numerals(numeral, entries):
    assert dudeney_types(np.array([entries]) - 1).tolist() == [numeral]


def test_detection_agrees_with_trying_each_move():
    names = [f"invert∘{turn}" for turn in ("rotate180", "mirror", "flip", "shift(2,2)")]
    for square in all_squares(4):
        found = [move.name for move in internal_symmetries(square.tolist())]
        assert all(contains(square, name) for name in found)
        assert [name for name in names if contains(square, name)] == [name for name in names if name in found]


def test_build_by_rule():
    for n in [1, *range(3, 101), 400]:
        assert is_magic(build_square(n)["square"]), n


def test_order_2_is_none_and_a_missing_symmetry_is_unknown(cli):
    assert cli("magic", "build", 2, "--json").json["status"] == "none"
    assert cli("magic", "build", 3, "--impose", "invert*mirror", "--json").json["status"] == "unknown"


def test_build_by_search(cli):
    square = cli("magic", "build", 7, "--impose", "invert∘rotate180", "--json").json["square"]
    assert is_magic(square) and contains(square, "invert∘rotate180")


def test_complete(cli):
    Path("part").write_text("4 . .\n. 5 .\n8 _ ?\n")
    assert cli("magic", "complete", "part", "--json").json["square"] == NAMED["lo-shu"].tolist()
    Path("part").write_text("3 2\n1 1 5\n2 2 1\n")
    assert cli("magic", "complete", "part", "--json").json["status"] == "none"


def test_a_large_square_is_completed_around_its_given_entries():
    given = np.array(build_square(9)["square"]) * (np.random.default_rng(0).random((9, 9)) < 0.65)
    square = np.array(complete_square(given)["square"])
    assert is_magic(square) and (square == given)[given > 0].all()


def test_restarts_finish_a_square_on_which_one_long_search_is_stuck():
    given = np.array(build_square(9)["square"]) * (np.random.default_rng(0).random((9, 9)) < 0.45)
    square = next(each for each in islice(_with_restarts(given, False, 0), 3000) if each is not None)
    assert is_magic(square) and (square == given)[given > 0].all()


def test_completing_agrees_with_the_list_of_all_squares():
    rng, seen = np.random.default_rng(0), set()
    classes = all_squares(4)
    squares = np.concatenate([turn(classes) for turn in TURNS.values()])
    for _ in range(12):
        given = np.zeros((4, 4), int)
        given.flat[rng.choice(16, 3, replace=False)] = rng.choice(16, 3, replace=False) + 1
        exists = ((squares == given) | (given == 0)).all(axis=(1, 2)).any()
        seen.add(status := complete_square(given).status)
        assert status == ("found" if exists else "none")
    assert seen == {"found", "none"}
    assert complete_square(NAMED["durer"]).status == "found"
    assert complete_square(np.arange(1, 10).reshape(3, 3)).status == "none"


def test_inspect_names_the_kind_or_the_failing_line(cli):
    printed = cli("inspect", "Dürer", "--json").json
    assert (printed["associative"], printed["dudeney"], printed["symmetries"][0]) == (
        True,
        "III",
        "invert∘rotate180",
    )
    Path("square").write_text("4 9 2\n3 5 7\n8 1 60\n")
    result = cli("inspect", "square")
    assert result.code == 1 and "row 3 sums to 69, not 15" in result.out
