"""Anybody's list of blocks or words, or matrix, against a model."""

import json
import random
from collections import Counter
from itertools import combinations
from pathlib import Path

import pytest

from streamline.certificate import verify_file
from streamline.rows.notations import plain

PROBLEMS = Path(__file__).parents[2] / "benchmarks" / "problems"
PREAMBLE = """
from itertools import combinations, product
from streamline.model import Model, Permutations, Subsets, Subspaces, Words, apply, distance, meet
"""
MODELS = {
    "space": """
def model(v):
    m = Model()
    blocks = m.choose("blocks", Subsets(v, 3))
    m.for_all(Subsets(v, 2), lambda pair: blocks.count(lambda block: meet(block, pair) == 2) == 1)
    return m""",
    "labels": """
def model(v):
    m = Model()
    x = m.variables("x", combinations(range(v), 3), [0, 1])
    for a, b in combinations(range(v), 2):
        m.sum([x[block] for block in x if a in block and b in block], "==", 1)
    return m""",
    "unlabelled": """
def model(v, order=list):
    m, triples = Model(), order(combinations(range(v), 3))
    x = m.variables("x", len(triples), [0, 1])
    for a, b in combinations(range(v), 2):
        m.sum([bit for bit, block in zip(x, triples) if a in block and b in block], "==", 1)
    return m""",
    "incidence": """
def model(v):
    m = Model()
    x = m.variables("x", (v, v * (v - 1) // 6), [0, 1])
    for block in x.T:
        m.sum(block, "==", 3)
    for one, other in combinations(x, 2):
        m.sum([a * b for a, b in zip(one, other)], "==", 1)
    return m""",
    "code": """
def model(n, q, d):
    m = Model()
    code = m.choose("code", Words(n, q))
    m.for_pairs(code, lambda a, b: distance(a, b) >= d)
    m.maximise(code)
    return m""",
    "permutations": """
def model(n):
    m = Model()
    m.for_pairs(m.choose("code", Permutations(n)), lambda a, b: distance(a, b) == n)
    return m""",
    "spread": """
def model():
    m = Model()
    m.for_pairs(m.choose("lines", Subspaces(4, 2, 2)), lambda a, b: meet(a, b) == 0)
    return m""",
    "latin": """
def model(r, n):
    m = Model()
    x = m.variables("x", (r, n), range(n))
    for line in [*x, *x.T]:
        m.all_different(line)
    return m""",
    "hadamard": """
def model(n):
    m = Model()
    x = m.variables("x", (n, n), [0, 1])
    for one, other in combinations(x, 2):
        m.sum([a.ne(b) for a, b in zip(one, other)], "==", n // 2)
    return m""",
    "sum_free": """
def model(n):
    m = Model()
    x = m.variables("x", range(n), [0, 1])
    for a, b in combinations(range(1, n), 2):
        if a + b < n:
            m.sum([x[a], x[b], x[a + b]], "<=", 2)
    return m""",
    "ruler": """
def model(n):
    m = Model()
    marks, gaps = m.variables("marks", n, range(7)), m.variables("gaps", n - 1, range(1, 4))
    m.all_different(marks)
    for i in range(n - 1):
        m.sum([marks[i + 1], -marks[i], -gaps[i]], "==", 0)
    return m""",
}
STS9 = [[0, 1, 2], [3, 4, 5], [6, 7, 8], [0, 3, 6], [1, 4, 7], [2, 5, 8]]
STS9 += [[0, 4, 8], [1, 5, 6], [2, 3, 7], [0, 5, 7], [1, 3, 8], [2, 4, 6]]


def table(rows, between=" "):
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


def renamed(blocks, names):
    return [[names[point] for point in block] for block in blocks]


def bits(blocks):
    return [[int(point in block) for point in range(9)] for block in blocks]


WAYS = {
    "from 0": table,
    "from 1": lambda blocks: table(renamed(blocks, range(1, 10))),
    "GAP, unsorted": lambda blocks: f"blocks := {[b[::-1] for b in renamed(blocks, range(1, 10))]};\r\n",
    "titled sets": lambda blocks: "STS(9)\n" + ", ".join(str(set(block)) for block in blocks),
    "under counts": lambda blocks: "9 12\n" + table(blocks),
    "under counts like a block": lambda blocks: "9 12 3\n" + table(blocks),
    "numbered": lambda blocks: table([i, *block] for i, block in enumerate(blocks, 1)),
    "packed": lambda blocks: table(blocks, ""),
    "packed on a line": lambda blocks: table(blocks, "").replace("\n", " "),
    "dashed": lambda blocks: table(blocks, "-"),
    "letters": lambda blocks: table(renamed(blocks, "ABCDEFGHI"), ""),
    "with infinity": lambda blocks: table(renamed(blocks, "01234567∞")),
    "floats": lambda blocks: table(renamed(blocks, [f"{point:.18e}" for point in range(9)])),
    "binary words": lambda blocks: table(bits(blocks), ""),
    "an incidence matrix": lambda blocks: table(zip(*bits(blocks), strict=True), ","),
}


@pytest.fixture
def check(cli):
    def run(text, model, size=None, *options):
        Path(f"{model}.py").write_text(PREAMBLE + MODELS[model])
        Path("list.txt").write_text(text, "utf-8")
        sized = [] if size is None else ["--size", size]
        return cli("verify", "list.txt", "--model", f"{model}.py", *sized, *options, "--json").json

    return run


@pytest.mark.parametrize("model", ["space", "labels", "unlabelled", "incidence"])
@pytest.mark.parametrize("way", WAYS)
def test_a_design_and_a_spoiled_one_however_they_are_written(check, way, model):
    assert check(WAYS[way](STS9), model, 9)["status"] == "valid"
    assert check(WAYS[way]([*STS9[:-1], [2, 4, 7]]), model, 9)["status"] == "invalid"


@pytest.mark.parametrize("model", ["space", "labels"])
def test_random_lists_get_the_verdict_of_the_definition(check, model):
    rng = random.Random(model)
    for _ in range(40):
        blocks = renamed(rng.sample(STS9, 12), rng.sample(range(9), 9))
        for _ in range(rng.choice([0, 1, 1, 2])):
            start = rng.choice([0, 0, 5])
            blocks[start : start + rng.randrange(2)] = [rng.sample(range(9), 3)] * rng.randrange(2)
        pairs = Counter(frozenset(pair) for block in blocks for pair in combinations(block, 2))
        holds = sorted(pairs.values()) == [1] * 36
        status = check(WAYS[rng.choice(["from 0", "from 1", "binary words"])](blocks), model, 9)["status"]
        assert status == ("valid" if holds else "invalid"), blocks


@pytest.mark.parametrize(
    ("text", "model", "size", "reason"),
    [
        ("1 2 3\n1 2 7\n", "space", 7, "the count for {1 4} is 0, and must be 1"),
        (
            "1 2 3\n1 2 7\n",
            "labels",
            7,
            "contain {1 2}, of which the file has {1 2 3} (line 1), {1 2 7} (line 2)",
        ),
        ("0 1 2\n0 3 4\n2 1 0\n", "space", 7, "{0 1 2} (line 1) is listed more than once: again on line 3"),
        ("0 1 2\n0 3 4\n2 1 0\n", "labels", 7, "{0 1 2} (line 1) is listed 2 times: again on line 3"),
        ("0 1 2\n0 3 9\n", "space", 7, "(line 2) has 9, which is not among the model's 7 symbols, 0 to 6"),
        ("0 1 2\n0 3 3\n", "labels", 7, "(line 2) cannot be one of the blocks: it repeats a point"),
        ("1110000\n1001100\n1000001\n", "space", 7, "its weight is 2, and must be 3"),
        ("# ours\n111\n222\n332\n", "code", "3,3,3", "{2 2 2} (line 3) and {3 3 2} (line 4) break"),
        ("1 2 3\n2 2 1\n", "permutations", 3, "it repeats an image"),
        ("1000 0100\n1100 0010\n", "spread", None, "(line 2) break the condition on pairs: their meet is 1"),
        ("0 1 2\n1 2 0\n0 2 1\n", "latin", "3,3", "(x[0,0] = 0, x[2,0] = 0); see line 1, line 3"),
        ("0 1 1 5\n", "ruler", 4, "two terms that must differ are both 1"),
        ("0 1 2 6\n", "ruler", 4, "no values of gaps satisfy the constraints"),
    ],
)
def test_the_reason_is_in_the_files_terms(check, text, model, size, reason):
    result = check(text, model, size)
    assert result["status"] == "invalid" and reason in result["reason"]


@pytest.mark.parametrize(
    ("text", "model", "size", "read_as"),
    [
        ("000\n111\n222\n", "code", "3,3,3", "3 words, counted from 0"),
        ("AAC\nCCG\nGGA\n", "code", "3,3,3", "3 words, with the symbols in the order A C G"),
        ('["0011", "1100"]', "code", "4,2,4", "2 words"),
        ("0011 0011\n1100 1100\n", "code", "8,2,8", "2 words"),
        ("0,1,2,3\n0,0,1,1\n1,1,0,0\n", "code", "4,2,4", "2 words, under the heading on line 1"),
        ("[ [ 1, 2, 3 ], [ 2, 3, 1 ] ]", "permutations", 3, "2 permutations, counted from 1"),
        ("1 0 0 0\n0 1 0 0\n\n0 0 1 0\n0 0 0 1\n", "spread", None, "2 bases"),
        ("[[[1,0,0,0],[0,1,0,0]], [[0,0,1,0],[0,0,0,1]]]", "spread", None, "2 bases"),
        ("members := [[1, 4, 7], [3, 6, 9]];;", "code", "3,3,3", "2 point sets, counted from 1"),
        ("members := [[1, 2, 3], [4, 8, 12]];;", "spread", None, "2 point sets, counted from 1"),
        ("1 2\n2 3\n3 1\n", "latin", "2,3", "2 rows, one in each column, counted from 1"),
        (
            "x = array2d(1..2, 1..3, [0, 1, 2, 1, 2, 0]);\n----------\n",
            "latin",
            "2,3",
            "6 values, counted from 0",
        ),
        ("++++\n+-+-\n++--\n+--+\n", "hadamard", 4, "4 rows, with -1 for the model's 0"),
        ("1,1\n1,-1\n", "hadamard", 2, "2 rows, with -1 for the model's 0"),
        ("{1, 3, 5}", "sum_free", 6, "3 members, counted from 0"),
        ("0 1 0 1 0 1", "sum_free", 6, "6 values"),
        ("0 1 4 6", "ruler", 4, "marks: 4 values, counted from 0; a solver filled in gaps"),
        (
            '{"gaps": [1, 3], "marks": [0, 1, 4]}',
            "ruler",
            3,
            "marks: 3 values, counted from 0; gaps: 2 values",
        ),
    ],
)
def test_other_objects(check, text, model, size, read_as):
    result = check(text, model, size)
    assert result["status"] == "valid" and result["read_as"].startswith(read_as)


def test_an_order_of_the_variables_that_their_symmetries_belie_is_not_assumed(check, monkeypatch):
    by_sum = MODELS["unlabelled"].replace("order=list", "order=lambda each: sorted(each, key=sum)")
    monkeypatch.setitem(MODELS, "by_sum", by_sum)
    assert "index x by them as its labels" in check(table(STS9), "by_sum", 9)["reason"]


@pytest.mark.parametrize(
    ("model", "size", "good", "bad"),
    [
        ("binary_code", "5,2", "00000\n11100\n", "00000\n01100\n"),
        ("permutation_code", "4,4,2", "1 2 3 4\n2 1 4 3", "1 2 3 4\n2 1 3 4"),
    ],
)
def test_unlabelled_words_and_permutations(cli, model, size, good, bad):
    for text, code in (good, 0), (bad, 1):
        Path("list.txt").write_text(text)
        assert cli("verify", "list.txt", "--model", PROBLEMS / f"{model}.py", "--size", size).code == code


def test_where_two_numberings_disagree_it_asks(check):
    assert "--format from-0 or from-1" in check("2 3 5", "sum_free", 6)["reason"]
    assert check("2 3 5", "sum_free", 6, "--format", "from-0")["status"] == "invalid"
    assert check("2 3 5", "sum_free", 6, "--format", "from-1")["status"] == "valid"


def test_a_first_row_that_may_be_a_heading_is_kept_and_pointed_out(cli, check):
    assert check("0,1,2\n" + table(STS9, ","), "space", 9)["status"] == "invalid"
    assert "a solution without line 1" in cli("verify", "list.txt", "--model", "space.py", "--size", 9).out


def test_words_in_columns_are_never_assumed(check):
    assert "--format columns" in check("0 1\n0 1\n0 1\n", "code", "3,2,3")["reason"]
    assert check("0 1\n0 1\n0 1\n", "code", "3,2,3", "--format", "columns")["objective"] == 2


@pytest.mark.parametrize(
    ("text", "model", "size", "cause"),
    [
        ("0 1 2\n0 3\n0 5 6\n", "space", 7, "line 2 has 2 symbols, and the model's blocks have 3"),
        ("0 1\n0 3 4\n0 5 6\n", "labels", 7, "line 1 has 2 symbols"),
        (",3,3\n0,3,4\n0,5,6\n", "space", 7, "line 1 has 2 symbols"),
        ("0 1 2\n0 3 l\n0 5 6\n", "space", 7, "line 2: 'l' is not a whole number"),
        ("0000\n111\n1100\n", "code", "4,2,2", "line 2 has 3 symbols, and the model's words have 4"),
        ("0 1 2\n1 2 0\n", "latin", "3,3", "it has 2 rows, and the model has 3"),
        ("0 1 2\n", "space", None, "give it with --size"),
        ("1 2\n", "ruler", 4, "the shape of none of the model's marks, gaps"),
    ],
)
def test_refusals_name_the_cause(check, text, model, size, cause):
    result = check(text, model, size)
    assert result["status"] == "error" and cause in result["reason"]


def test_damage_gives_a_verdict_or_a_refusal(check, mangled):
    for model in "space", "labels", "incidence":
        for text in mangled(WAYS["titled sets"](STS9) + "\n" + model, 30):
            assert "fault in Streamline" not in check(text, model, 9)["summary"]


def test_the_result_holds_a_certificate(check):
    check("000\n111\n", "code", "3,2,3")
    verify_file("list.txt", model="code.py", size=(3, 2, 3)).certificate.write("code.json")
    assert verify_file("code.json", model="code.py")["objective"] == 2


def test_an_imported_model(cli):
    Path("sum.fzn").write_text(
        "var 1..3: a;\nvar 1..3: b;\narray [1..2] of var int: x :: output_array([1..2]) = [a, b];\n"
        "constraint int_lin_eq([1, 1], [a, b], 4);\nsolve satisfy;\n"
    )
    for text, code in ("1 3", 0), ("3 3", 1):
        Path("x.txt").write_text(text)
        assert cli("verify", "x.txt", "--model", "sum.fzn").code == code


@pytest.mark.parametrize(
    "arguments",
    [
        "durer --model latin.py",
        "durer --brute-force",
        "durer --format digits",
        "list.txt --size 3,3",
        "list.txt --model latin.py --size 3,3 --length 3",
        "list.txt --model latin.py --size 3,3 --extend",
        "list.txt --model latin.py --size 3,3 --format digits",
        "list.txt --model latin.py --size 3,3 -D n=3",
        "latin.json --model latin.py --size 2,3",
        "latin.json --model latin.py --format columns",
        "triangle.txt --avoid K4,K3 --cyclic",
    ],
)
def test_no_option_is_ignored(cli, check, arguments):
    check("0 1 2\n1 2 0\n2 0 1\n", "latin", "3,3")
    verify_file("list.txt", model="latin.py", size=(3, 3)).certificate.write("latin.json")
    Path("triangle.txt").write_text("0 1 1\n1 0 1\n1 1 0\n")
    assert cli("verify", "latin.json", "--model", "latin.py", "--size", "3,3").code == 0
    assert cli("verify", *arguments.split()).code == 2


def test_among_several_files_each_says_what_it_did_not_use(cli, check):
    check("0 1\n1 0\n", "latin", "2,2")
    verify_file("list.txt", model="latin.py", size=(2, 2)).certificate.write("latin.json")
    own, other = cli("verify", "latin.json", "durer", "--model", "latin.py", "--json").lines
    assert "unused" not in own and list(other["unused"]) == ["--model"]


@pytest.mark.parametrize(
    "text",
    [
        "0 1 2\n0 1 2\n0 1 3\n0 1 4\n0 1 2\n0 1 2\n0 1 2\n",
        table(bits(STS9)),
        "12 9\n" + table(bits(STS9), ","),
        json.dumps(bits(STS9)),
        table(renamed(bits(STS9), "ab")),
    ],
)
def test_equal_rows_are_no_colouring_until_the_user_says_so(cli, text):
    Path("rows.txt").write_text(text)
    assert cli("verify", "rows.txt").code == 2
    assert text.startswith("12") or cli("verify", "rows.txt", "--length", 40).code == 0


def test_bounds_takes_the_models_of_a_folder(cli, check):
    Path("folder").mkdir()
    for text, model, size in ("000\n111\n", "code", (3, 2, 3)), ("0 1\n1 0\n", "latin", (2, 2)):
        check(text, model, ",".join(map(str, size)))
        verify_file("list.txt", model=f"{model}.py", size=size).certificate.write(f"folder/{model}.json")
    assert "--model" in cli("bounds", "folder", "--model", "code.py", "--jobs", 1).out
    result = cli("bounds", "folder", "--model", "code.py", "--model", "latin.py", "--jobs", 1, "--json")
    assert result.code == 0
    assert [(row["model"], row["objective"]) for row in result.json["models"]] == [
        ("code", 2),
        ("latin", None),
    ]
    assert cli("bounds", "folder", "--model", "code.py", "--model", "other.py").code == 2


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("1111\n----\n11--\n", ["1111", "----", "11--"]),
        ("Signs\n-----\n++--\n----\n+-+-\n++++\n", ["Signs", "++--", "----", "+-+-", "++++"]),
        ("Code\n----\n0011\n0101\n0110\n", ["Code", "0011", "0101", "0110"]),
    ],
)
def test_a_row_of_dashes_is_a_rule_unless_it_stands_among_rows_of_signs(text, rows):
    assert plain(text).split() == rows
