"""``streamline verify`` and ``streamline export``, as a user runs them."""

import gzip
import io
import json
import lzma
import shutil
from pathlib import Path

import pytest

from streamline.certificate import Certificate

FROZEN = Path(__file__).parents[1] / "verify" / "frozen"

# The base pattern for W(5, 3) > 170 in Heule and Walsh, "Internal Symmetry" (2010).
PAPER = """
18 20 24 26 33 36 38 44 65 66 74 76 79 80 5 13 17
22 30 34 35 37 41 43 50 53 55 61 82 83 6 8 11 12
23 25 28 29 39 47 51 52 54 58 60 67 70 72 78 14 15
31 32 40 42 45 46 56 64 68 69 71 75 77 84 2 4 10
19 21 27 48 49 57 59 62 63 73 81 85 1 3 7 9 16
"""
MODEL = """
from streamline.model import Model

def model(n):
    made = Model()
    made.all_different(made.variables("x", n, range(n)))
    return made
"""


def file(name, text):
    Path(name).write_text(text)
    return name


def test_the_papers_table_verifies(cli):
    assert cli("verify", file("table", PAPER), "--length", 3, "--json").json["n"] == 85
    outcome = cli("verify", "table", "--length", 3, "--cyclic", "--json")
    assert (outcome.code, outcome.json["n"], outcome.json["period"]) == (0, 170, 85)


def test_a_line_can_be_good_and_its_cycle_bad(cli):
    assert cli("verify", file("line", "00110"), "--length", 3).code == 0
    outcome = cli("verify", "line", "--length", 3, "--cyclic")
    assert outcome.code == 1
    assert "modulo 5" in outcome.out


def test_the_violation_is_in_the_files_own_numbering(cli):
    shown = cli("verify", file("letters", "aabbaabbb"), "--length", 3, "--json").json["violation"]
    assert shown == {"colour": "b", "start": 7, "step": 1, "length": 3}
    shown = cli("verify", file("classes", "0 1 4\n2 3 5 6 7"), "--lengths", "3,3", "--json").json["violation"]
    assert shown == {"colour": 2, "start": 5, "step": 1, "length": 3}


def test_the_claim_comes_from_the_content_and_never_from_the_name(cli):
    outcome = cli("verify", file("W_2_3_99.cert", "0111011"), "--json")
    assert (outcome.json["longest"], outcome.json["lengths"], outcome.json["n"]) == ([2, 3], [3, 4], 7)
    assert "a string of digits" in outcome.json["read_as"]


def test_lengths_given_replace_a_certificates_own(cli):
    assert cli("verify", FROZEN / "sum.json", "--length", 6).code == 1
    assert cli("verify", FROZEN / "sum.json", "--lengths", "7,8,9", "--json").json["lengths"] == [7, 8, 9]


def test_several_files_give_a_line_each_and_the_highest_code(cli):
    outcome = cli("verify", file("good", "0011"), "missing", file("bad", "0001"), "--length", 3, "--json")
    assert [line["status"] for line in outcome.lines] == ["valid", "error", "invalid"]
    assert [line["file"] for line in outcome.lines] == ["good", "missing", "bad"]
    assert outcome.code == 2


def test_compressed_standard_input(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"00110011"))))
    assert cli("verify", "-", "--length", 3, "--json").json["n"] == 8


def test_extending_and_saving_the_result(cli):
    outcome = cli("verify", file("short", "abbaab"), "--length", 3, "--extend", "--json")
    assert outcome.json["n"] == 8
    assert "".join([*outcome.json["before"], "abbaab", *outcome.json["after"]]) in ("aabbaabb", "abbaabba")
    assert len(cli("export", "short", "--length", 3, "--extend", "--format", "digits").out.strip()) == 8


def test_a_bare_file_is_checked_by_its_structure_and_becomes_a_recipe(cli, set_options):
    set_options(structure_from=0)
    assert cli("export", FROZEN / "sum.json", "--format", "digits", "-o", "bare.xz").code == 0
    assert len(lzma.decompress(Path("bare.xz").read_bytes())) == 48811 + 1
    assert "period 5 × 1627" in cli("verify", "bare.xz", "--length", 7).out
    assert "period" not in cli("verify", "bare.xz", "--length", 7, "--brute-force").out

    assert cli("export", "bare.xz", "--length", 7, "--format", "json", "-o", "recipe.json").code == 0
    assert Path("recipe.json").stat().st_size < 500
    assert cli("verify", "recipe.json", "--json").json["n"] == 48811
    assert (
        cli("export", "recipe.json", "--format", "digits").out
        == cli("export", "bare.xz", "--format", "digits").out
    )


@pytest.mark.parametrize("format", ["json", "headed"])
def test_a_false_claim_is_never_written(cli, format):
    assert cli("export", file("bad", "0001"), "--length", 3, "--format", format, "-o", "out").code == 1
    assert not Path("out").exists()


def test_squares_labellings_and_a_users_own_family(cli):
    assert cli("verify", file("square", "4 9 2\n3 5 7\n8 1 6")).code == 0
    assert cli("verify", file("square", "4 9 2\n3 5 7\n8 6 1")).code == 1

    file("path", "a b\nb c\nc d\n")
    assert cli("verify", file("labels", "a 0\nb 3\nc 1\nd 2\n"), "--graph", "path").code == 0
    assert cli("verify", file("labels", "a 0\nb 1\nc 2\nd 3\n"), "--graph", "path").code == 1

    problem = {"name": "model", "family": "mine", "size": [3]}
    for values, code in ([2, 0, 1], 0), ([2, 0, 0], 1):
        Certificate(problem, {"satisfiable": True}, {"kind": "explicit", "values": {"x": values}}).write(
            "mine.json"
        )
        assert cli("verify", "mine.json", "--model", file("mine.py", MODEL)).code == code
    assert "--model" in cli("verify", "mine.json").err


def test_a_time_limit_gives_unknown(cli):
    outcome = cli(
        "verify", FROZEN / "product-cyclotomic.json", "--brute-force", "--time-limit", 0.01, "--json"
    )
    assert (outcome.code, outcome.json["status"]) == (3, "unknown")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("verify missing", "missing: cannot read"),
        ("verify .", "cannot read"),
        ("verify empty", "empty: the file holds no colouring"),
        ("verify truncated", "truncated or malformed JSON"),
        ("verify good --length 1", "a length must be from 2"),
        ("verify good --length x", "not a valid integer"),
        ("verify good --lengths 3,3,3", "2 colours need 2 lengths"),
        ("verify good --length 3 --lengths 3,3", "not both"),
        ("verify good --format png", "unknown format"),
        ("verify digits --cyclic", "--cyclic needs --length"),
        ("verify digits --colours 1", "not among 1 colours"),
        ("verify huge --brute-force", "past the limit"),
        ("verify newer", "format version 2"),
        ("export good", "--format"),
        ("export good --format digits -o nowhere/out", "cannot write"),
        ("export good --format digits --json", "--json needs -o"),
        ("export huge --format digits -o out", "past the limit"),
        ("export square --format digits -o out", "has no format 'digits'"),
    ],
)
def test_bad_input_gives_one_line(cli, arguments, cause):
    good = Path(shutil.copy(FROZEN / "explicit.json", "good")).read_text()
    n, recipe = 24 * 1138900957, json.loads((FROZEN / "cyclotomic.json").read_text())
    recipe["witness"] |= {"prime": 1138900957, "root": 2, "n": n, "multiples": "0" * 24}
    files = {"empty": "", "truncated": good[:90], "digits": "0011", "square": "4 9 2\n3 5 7\n8 1 6"}
    files |= {
        "newer": good.replace('"version": 1', '"version": 2'),
        "huge": json.dumps(recipe | {"claim": {"n": n}}),
    }
    for name, text in files.items():
        file(name, text)
    outcome = cli(*arguments.split())
    assert outcome.code == 2
    assert cause in outcome.out + outcome.err
    assert (outcome.out + outcome.err).count("\n") == 1
    assert not Path("out").exists()
