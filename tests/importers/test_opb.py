"""OPB: random problems against brute force, and the forms in which people write it."""

import json
import math
import operator
import random
from contextlib import suppress
from itertools import product

import pytest

from streamline.discovery.imported import answers
from streamline.errors import InputError, OutOfTime
from streamline.files import read_text
from streamline.importers.opb import read_opb
from streamline.importers.translation import translate

SAMPLE = """* #variable= 5 #constraint= 3
* a comment; with a semicolon
min: -3 x1 -2 x2 +1 x3 ~x4 ;
+1 x1 +1 x2 +1 ~x3 = 2 ;
-1 x1 x2 >= 0;
+2 x4
  -1 x3 >= -1 ;
"""


@pytest.mark.parametrize("seed", range(30))
def test_random_problems_have_the_solutions_that_brute_force_finds(seed, all_solutions):
    rng = random.Random(seed)
    text, allowed = "* #variable= 5\n", list(product(range(2), repeat=5))
    for _ in range(2):
        terms = [
            (
                rng.randint(-3, 4),
                [(rng.randrange(5), rng.randrange(2)) for _ in range(rng.choice([1, 1, 2, 3]))],
            )
            for _ in range(rng.randint(1, 5))
        ]
        sign, compare = rng.choice([(">=", operator.ge), ("=", operator.eq), ("<=", operator.le)])
        bound = rng.randint(-1, 3)
        for weight, literals in terms:
            text += f"{weight:+d} " + "".join(f"{'' if true else '~'}x{i + 1} " for i, true in literals)
        text += f"{sign} {bound};\n"
        totals = {
            x: sum(w * math.prod(x[i] == true for i, true in term) for w, term in terms) for x in allowed
        }
        allowed = [x for x in allowed if compare(totals[x], bound)]
    assert sorted(tuple(each["x"]) for each in all_solutions(read_opb(text, "a.opb"))) == allowed


@pytest.mark.parametrize(
    "line",
    [
        "+1 x1 -2 x2 >= +1 ;",
        "1 x1 - 2 x2>=1;",
        "+1*x1 -2*x2 >= 1;",
        "x1 - 2 x2 ≥ 1; * why",
        "1 x1 +2 ~x2 > 2;",
        "-1x1+2x2<=-1;",
    ],
)
def test_each_spelling_means_the_same(line, all_solutions):
    assert all_solutions(read_opb(line, "a.opb")) == [{"x": [1, 0]}]


def test_solve_answers_in_the_competitions_lines(cli, tmp_path):
    (tmp_path / "a.opb").write_text(SAMPLE)
    lines = cli("solve", "a.opb", "--quiet").out.splitlines()
    assert lines[-3:-1] == ["o -3", "s OPTIMUM FOUND"]
    assert lines[-1].startswith("v x1 -x2 -x3 ")
    result = cli("solve", "a.opb", "--json", "-o", "c.json").json
    assert (result["model"][:3], result["objective"], result["optimal"]) == ([1, -2, -3], -3, True)
    assert cli("verify", "c.json", "--model", "a.opb").code == 0
    (tmp_path / "a.opb").write_text(SAMPLE + "+1 x2 +1 x3 >= 1;\n+1 ~x1 +1 ~x2 >= 2;")
    assert "line 8" in cli("verify", "c.json", "--model", "a.opb").out
    outcome = cli("solve", "a.opb", "--quiet")
    assert (outcome.code, outcome.out) == (1, "s UNSATISFIABLE\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("+1 x1 >= 1;\n+1.5 x2 >= 1;", "line 2: .*1.5"),
        ("+1 x1 >= 1\n+1 x2 >= 1;", "line 1: expected one of"),
        ("+1 x1 >= 1;\n+1 x2 >=", "line 2: .*cut short"),
        ("x1 x2 x3 >= 1;", "expected a coefficient"),
        ("soft: 3;\n[2] +1 x1 >= 1;", "WBO"),
        ("* #variable= 99999999999\n", "more than 1,000,000"),
        (f"+{2**70} x1 +3 x2 +5 x3 -{2**69} x4 = 8;", "line 1: .*exceed 2\\^60"),
        ("", "no constraint"),
    ],
)
def test_bad_input_is_named_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        translate(read_opb(text, "a.opb"))


def test_a_file_reads_alike_however_it_is_saved(saved_every_way, all_solutions):
    expected = all_solutions(read_opb(SAMPLE, "a.opb"))
    for path in saved_every_way(SAMPLE):
        assert all_solutions(read_opb(read_text(path), "a.opb")) == expected


def test_a_damaged_file_is_read_or_refused(mangled):
    for text in mangled(SAMPLE):
        with suppress(InputError):
            assert translate(read_opb(text, "a.opb")).model.domains


def test_a_time_limit_that_falls_in_the_check_does_not_cost_the_solution(cli, tmp_path, monkeypatch):
    real, alarms = answers.found, [OutOfTime]

    def found(*args, **keywords):
        if alarms:
            raise alarms.pop()
        return real(*args, **keywords)

    monkeypatch.setattr(answers, "found", found)
    (tmp_path / "a.opb").write_text("+1 x1 >= 1;")
    assert cli("solve", "a.opb", "--quiet").out == "s SATISFIABLE\nv x1\n"


def test_unused_numbers_cost_nothing_and_a_certificate_that_lists_them_still_opens(cli, tmp_path):
    (tmp_path / "a.opb").write_text("+1 x99999999999 -1 x1 >= 1;")
    assert cli("solve", "a.opb", "--jobs", "1", "--json").json["model"] == [-1, 99999999999]
    (tmp_path / "b.opb").write_text("+1 x11000 -1 x1 >= 1;")
    assert cli("solve", "b.opb", "--jobs", "1", "-o", "c.json").out.endswith("v -x1 x11000\n")
    assert cli("verify", "c.json", "--model", "b.opb").code == 0
    stored = json.loads((tmp_path / "c.json").read_text())
    stored["witness"]["values"] = {"x": [0] * 10999 + [1]}
    (tmp_path / "c.json").write_text(json.dumps(stored))
    assert cli("verify", "c.json", "--model", "b.opb").code == 0
