"""Lists and matrices as people save them, read as rows of symbols."""

import json
from contextlib import suppress

import numpy as np
import pytest

from streamline.errors import InputError
from streamline.rows import parse_rows, read_rows

FANO = [[1, 2, 4], [2, 3, 5], [3, 4, 6], [4, 5, 7], [1, 5, 6], [2, 6, 7], [1, 3, 7]]


def lines(form, between=" ", rows=FANO):
    return "".join(
        form.format(between.join(map(str, row)), i=i, j=i - 1) + "\n" for i, row in enumerate(rows, 1)
    )


SPELLINGS = {
    "plain": lines("{}"),
    "commas": lines("{}", ","),
    "semicolons": lines("{};", ";"),
    "tabs and padding": lines("\t{}\t\t", "\t"),
    "quoted cells": lines('"{}"', '","'),
    "one quoted cell": lines('"({})"', ", "),
    "sets": lines("{{{}}},", ", "),
    "sets on one line": lines("{{{}}}", ",").replace("\n", " "),
    "tuples with no gaps": lines("({})", ",").replace("\n", ""),
    "rows on one line": lines("{}").replace("\n", "; "),
    "rows parted by commas": lines("{}").replace("\n", ", "),
    "titles": "The Fano plane\n2-(7,3,1) design, STS(7)\n7 points, 7 blocks\n\n"
    + lines("{}")
    + "Found in 2 s\n",
    "a covering table": "C(7,3,2) <= 7\nMethod of construction: projective plane\nLower bound: 7\n"
    + lines("{}"),
    "a time": "Date: 2020-01-01 12:30:45\n" + lines("{}"),
    "settings": "v=7 k=3\nparameters: 7 3 1\nblocks:\n" + lines("  {}"),
    "comments": "# 1 2 3\n" + lines("{}  // a block") + "% the end\n",
    "underlined": "Blocks\n------\n" + lines("{}"),
    "classes": "Class 1\n" + lines("{}", rows=FANO[:3]) + "\nClass 2\n" + lines("{}", rows=FANO[3:]),
    "numbered with a colon": lines("{i}: {}"),
    "numbered with a stop": lines("{i}. {}"),
    "numbered with a bracket": lines("{i}) {}"),
    "numbered sets": lines("{i} {{{}}}", ","),
    "named": lines("Block #{i}: {}"),
    "assigned on one line": lines("B{i} = {{{}}}", ",").replace("\n", ", "),
    "subscripted": lines("B[{i}] := [{}];", ","),
    "bullets": lines("- {}"),
    "YAML": "v: 7\nblocks:\n" + lines("  - [{}]", ", "),
    "Python": f"import x\n\nfano = {list(map(tuple, FANO))}\n",
    "frozen sets": "[" + lines("frozenset({{{}}}),", ", ") + "]",
    "a dictionary": str(dict(enumerate(FANO))),
    "NumPy scalars": str([[np.int64(point) for point in row] for row in FANO]),
    "NumPy printed": str(np.array(FANO)),
    "NumPy represented": repr(np.array(FANO, np.int8)),
    "JSON": json.dumps({"name": "Fano plane", "size": [7, 3, 1], "blocks": FANO}, indent=1),
    "JSON records": json.dumps([{"block": row} for row in FANO]),
    "GAP": f"gap> D;\nrec( autGroup := Group([ (1,2,3), (2,4)(3,5) ]), blocks :=\n {FANO}, v := 7 )\n",
    "GAP beside its group": f"members := {FANO};;\ngroup := Group((1,2,3,4,5,6,7));;\n",
    "GAP broken": str(FANO).replace("[3, ", "[3,\\\n "),
    "Sage": f"D = IncidenceStructure(range(1, 8), {FANO})",
    "Magma": "{@ " + lines("{{ {} }},", ", ") + "@}",
    "Matlab": "B = [" + lines("{};") + "];",
    "Matlab by lines": "B = [" + lines("{}") + "]",
    "MiniZinc": "x = [|" + lines("{} |", ", ") + "];",
    "R": "     [,1] [,2] [,3]\n" + lines("[{i},]  {}"),
    "R list": lines("[[{i}]]\n[1] {}\n"),
    "R table": '"","V1","V2","V3"\n' + lines('"{i}",{}', ","),
    "pandas": ",0,1,2\n" + lines("{j},{}", ","),
    "pandas printed": "   0  1  2\n" + lines("{j}  {}"),
    "a heading": "a,b,c\n" + lines("{}", ","),
    "Markdown": "| p1 | p2 | p3 |\n|---|---|---|\n" + lines("| {} |", " | "),
    "LaTeX sets": lines("$\\{{{}\\}}$,", ","),
    "LaTeX array": "\\begin{array}{ccc}\n" + lines("{} \\\\", " & ") + "\\end{array}\n",
}


def symbols(text):
    return [row.symbols for row in parse_rows(text).main().rows]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_gives_the_same_rows(spelling):
    rows = symbols(SPELLINGS[spelling])
    assert [row[-3:] if spelling == "R table" else row for row in rows] == [list(map(str, b)) for b in FANO]


def test_however_the_file_is_saved(saved_every_way):
    for path in saved_every_way(SPELLINGS["titles"]):
        assert [row.symbols for row in read_rows(path).main().rows] == symbols(SPELLINGS["plain"])


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("H4\n++++\n+-+-\n++--\n----\n", ["++++", "+-+-", "++--", "----"]),
        ("+ + -\n- + +\n- - +\n", ["+ + -", "- + +", "- - +"]),
        ("- 1 1\n- - 1\n", ["- 1 1", "- - 1"]),
        ("1. 0. 1.\n0. 1. 1.\n", ["1. 0. 1.", "0. 1. 1."]),
        ("A code\nACGT\nCATG\nGGTA\n", ["ACGT", "CATG", "GGTA"]),
        ("Golf rota\nAnn Bob Cy\nAnn Di Ed\nBob Di Flo\n", ["Ann Bob Cy", "Ann Di Ed", "Bob Di Flo"]),
        ("01a\n2bc\nabc\n", ["01a", "2bc", "abc"]),
        ("[ [ 1 .. 3 ], [ 1, 4, 5 ] ]", ["1 2 3", "1 4 5"]),
        ("$BASE=16\n1f\n3\n", ["11111", "00011"]),
        ("#..#\n.##.\n", ["1001", "0110"]),
        ('["0011", "0101"]', ["0011 0101"]),
        ("1 2 3\n1 x9 oops\n4 5 6\n", ["1 2 3", "1 x9 oops", "4 5 6"]),
        ("NaN 2 3\n3 4 5\n2 4 6\n", ["NaN 2 3", "3 4 5", "2 4 6"]),
        ("about 1,2,3\n3,4,5\n2,4,6\n", ["about 1 2 3", "3 4 5", "2 4 6"]),
        ("1 2 3\noops 4 5\n4 5 6\n", ["1 2 3", "oops 4 5", "4 5 6"]),
    ],
)
def test_other_symbols_and_damaged_rows_are_kept(text, rows):
    assert [" ".join(row) for row in symbols(text)] == rows


def test_lines_names_and_parts():
    read = parse_rows("Two bases\nx = [[[1,0],[0,1]],\n [[1,1],[0,1]]]\ny = 3\n")
    assert [(row.line, row.name) for row in read.rows] == [(2, "x"), (2, "x"), (3, "x"), (3, "x"), (4, "y")]
    first, second, third, _ = (row.part for row in read.named("x"))
    assert first == second != third
    assert read.main().note == "passing over lines 1, 4"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[1,2],\n[3,4", "line 2: a bracket is never closed"),
        ("[1,2]]", "closes no bracket"),
        ("[[1,2], 3, [4,5]]", "'3' stands between the rows"),
        ("[[1 2]\n ...\n [3 4]]", "line 2: the dots"),
        ("1,2\n#REF!,3\n", "spreadsheet's error"),
        ("$EXEC orbit\n(1,2)\n..\n11\n", "list every word"),
        ("[1..999999999]", "too long"),
        ("[" * 99, "nested past the limit"),
        ("Only a title\n", "no rows"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_rows(text)


@pytest.mark.parametrize("spelling", ["titles", "GAP", "JSON", "pandas", "MiniZinc", "LaTeX array"])
def test_damage_gives_rows_or_a_refusal(spelling, mangled):
    for text in mangled(SPELLINGS[spelling]):
        with suppress(InputError):
            assert parse_rows(text).main().rows
