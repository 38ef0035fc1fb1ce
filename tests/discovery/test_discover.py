"""``discover``, ``count`` and ``inspect`` on the examples. The large targets are in benchmarks/."""

from pathlib import Path

import pytest

from streamline.discovery import discover
from streamline.discovery.released.names import Catalogue
from streamline.enumeration import count, count_family
from streamline.model import load_family
from streamline.symmetry import Symmetry, symmetry

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_costas_arrays():
    assert [count_family(EXAMPLES / "costas.py", n)["count"] for n in range(1, 9)] == [
        1,
        2,
        4,
        12,
        40,
        116,
        200,
        444,
    ]


def symmetric_queens(n, quarter):
    model = load_family(EXAMPLES / "queens.py").model(n)
    x = model.blocks["column"].variables
    half = symmetry(model, "half turn", x, x[::-1], values=lambda column: n - 1 - column)
    cells = model.assignment(x[:, None], range(n))
    return count(model, [Symmetry("quarter turn", cells[::-1].T.ravel()) if quarter else half])["count"]


def test_symmetric_queens():
    assert [symmetric_queens(n, False) for n in range(1, 13)] == [
        1,
        0,
        0,
        2,
        2,
        4,
        8,
        4,
        16,
        12,
        48,
        80,
    ]  # A032522
    assert [symmetric_queens(n, True) for n in (4, 5, 12, 13, 16, 17, 20)] == [
        2,
        2,
        8,
        8,
        64,
        128,
        480,
    ]  # A033148


def test_classes_of_a_model_that_declares_no_symmetry(cli):
    assert cli("count", EXAMPLES / "queens.py", 8, "--break", "complete", "--json").json["count"] == 12


def test_classes_are_not_guessed_without_igraph(cli, monkeypatch):
    monkeypatch.setattr("streamline.enumeration.counting.have_igraph", lambda: False)
    assert "takes igraph" in cli("count", EXAMPLES / "queens.py", 8, "--break", "complete").err


def test_classes_of_the_double_wheels():
    assert [count_family("double-wheel", n, breaking="complete")["count"] for n in (3, 4, 5)] == [0, 44, 1216]


def test_schur_numbers():
    for colours, n in (1, 1), (2, 4), (3, 13):
        assert count_family(EXAMPLES / "schur.py", (colours, n))["count"] > 0
        assert count_family(EXAMPLES / "schur.py", (colours, n + 1))["count"] == 0


def test_a_count_cut_short_is_not_complete(cli):
    result = cli("count", "matrix", "5,5,3", "--limit", 10, "--json")
    assert (result.code, result.json["at_least"]) == (3, 10) and "count" not in result.json


def test_a_ramsey_colouring_is_found_symmetric_and_imposed_again(cli):
    model = EXAMPLES / "ramsey.py"
    found = cli("discover", model, "--train", "3,3,5", "--size", "4,4,17", "--json").json
    assert found["status"] == "found" and 272 * 2 % found["group_order"] == 0
    assert cli("verify", found["file"], "--model", model).code == 0
    assert "--model" in cli("verify", found["file"]).err
    assert cli("inspect", found["file"], "--model", model, "--json").json["order"] == 272
    imposed = [word for name in found["symmetries"] for word in ("--impose", name)]
    again = cli("discover", model, "--size", "4,4,17", *imposed, "--json").json
    assert (again["status"], again["group_order"]) == ("found", found["group_order"])
    assert discover(model, (4, 4, 17), impose=["points in 1 cycle"])["group_order"] == 17


def test_a_released_mirror_is_weakened_by_exceptions():
    name = "positions reversed, with exceptions"
    result = discover(EXAMPLES / "schur.py", (4, 44), impose=[name])
    colours = result["values"]["colour"]
    assert result["symmetries"] == [name] and (colours != colours[::-1]).nonzero()[0].tolist() == [14, 29]


def test_a_candidate_is_a_function_of_the_size():
    name = "positions +1 round, values times a primitive root"
    assert discover(EXAMPLES / "costas.py", 22, impose=[name]).status == "found"
    assert Catalogue(load_family(EXAMPLES / "costas.py").model(14))[name] is None


def test_the_papers_streamliner_is_among_the_generic_candidates(cli):
    run = "positions +2, values +2: from lowest +1 in each row, to the end"
    printed = cli(
        "discover", "double-wheel", "--size", 12, "--impose", "hub is highest", "--impose", run, "--json"
    ).json
    assert (printed["labels"][0], printed["labels"][1:13:2]) == (48, [1, 3, 5, 7, 9, 11])


def test_only_the_plain_model_can_answer_none():
    assert discover(EXAMPLES / "schur.py", (2, 5), train=[(2, 4)]).status == "none"
    assert discover(EXAMPLES / "schur.py", (4, 44), impose=["positions reversed"]).status == "unknown"


@pytest.mark.parametrize(
    ("source", "size", "cause"),
    [
        ("def model(n):\n    return 1 / 0\n", 3, "mine.py, line 2: mine 3: ZeroDivisionError"),
        ("def model(n)\n", 3, "mine.py, line 1"),
        ("x = 1\n", 3, "defines no function model"),
        ("def model(n):\n    pass\n", 3, "expected a Model"),
        (
            (EXAMPLES / "queens.py").read_text(),
            10**6,
            "mine.py, line 17: mine 1000000: column: 1,000,000 variables",
        ),
        ((EXAMPLES / "queens.py").read_text(), "3,4", "a size of mine is n"),
    ],
    ids=range(6),
)
def test_a_bad_model_is_named_with_its_place(cli, source, size, cause):
    Path("mine.py").write_text(source)
    result = cli("discover", "mine.py", "--train", 4, "--size", size)
    assert result.code == 2 and cause in result.err and result.err.count("\n") == 1
