"""Reading the table of known values."""

from pathlib import Path

import pytest

from streamline.campaign.cells import Cell, link_neighbours
from streamline.campaign.known import read_known
from streamline.campaign.models import subject_of
from streamline.errors import InputError

CODES = Path(__file__).parents[2] / "examples" / "spaces" / "constant_weight.py"
PLAIN = "n,d,w,best,upper\n8,4,3,8,8\n24,8,12,2576,\n"


@pytest.fixture
def read(tmp_path):
    def cells(text, model=CODES):
        (tmp_path / "known.csv").write_text(text, "utf-8")
        known = read_known(tmp_path / "known.csv", subject_of(model, None, None))
        return [(cell.name, cell.best, cell.bound) for cell in known.cells]

    return cells


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "sep=;\nN;D;W;Best;Upper;;\n8;4;3;8,0;8;;\n;;;;;;\n24;8;12;2 576;-;;\n\nSource: a table\n",
        "A(n,d,w), as of July\n\n\tn\td\tw\tbest\tupper\n0\t8\t4\t3\t8.0\t8.0\n1\t24\t8\t12\t2576\tNA\n",
        'note,upper,BEST,w,d,n\n"two\nlines, ""quoted""",8,8,3,4,8\n# a comment\n,,"2,576",12,8,24\n',
        "| n | d | w | best | upper |\n|---|---|---|---|---|\n| 8 | 4 | 3 | 8 | 8 |\n| 24 | 8 | 12 | 2576 | |\n",
        PLAIN + PLAIN,
    ],
)
def test_a_table_as_people_save_it(read, text):
    assert read(text) == [("8,4,3", 8, 8), ("24,8,12", 2576, None)]


def test_any_encoding(saved_every_way):
    for path in saved_every_way(PLAIN):
        assert [cell.best for cell in read_known(path, subject_of(CODES, None, None)).cells] == [8, 2576]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("9,4,x,12,", "line 4: w is 'x'"),
        ("9,4,,12,", "line 4: w is empty"),
        ("9,4,3,12.5,", "line 4: best is '12.5'"),
        ("9,4,3,1.200,", "line 4: best is '1.200', which may be a fraction"),
        ("9,4,3,1.2E+11,", "a spreadsheet has rounded it"),
        ("#REF!,4,3,12,", "line 4: n is '#REF!'"),
        ("9,4,3", "line 4: it has no value in the column best"),
        ("9,4,3,1,200,1300", "line 4: it has 6 values"),
        ("9,4,3,13,12", "line 4: best is 13, which is above upper"),
        ("8,4,3,7,", "line 4: the cell 8,4,3 has another value on line 2"),
        ('9,4,3,12,"12\n10,4,3,13,13', "line 4: a quotation mark is not closed"),
    ],
)
def test_a_bad_row_is_named(read, row, message):
    with pytest.raises(InputError, match=message):
        read(f"{PLAIN}{row}\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("n,d,w,best\n", "no row"),
        ("n,d,best\n8,4,8\n", "no column w"),
        ("n,d,w,w,best\n", "twice"),
    ],
)
def test_a_bad_heading(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_damage_gives_no_traceback(read, mangled):
    for text in mangled(PLAIN, 60):
        try:
            assert read(text)
        except InputError as problem:
            assert "\n" not in str(problem)


def test_the_tables_of_the_installed_families(read):
    ramsey = 'graphs,n,standing\n"K5,K3",13,exact\n"K11,B2",55,quoted\n'
    assert read(ramsey, "ramsey") == [("K3,K5", 13, 13), ("K4-e,K11", 55, None)]
    assert read("a,b,best\n4,3,8\n", "ramsey-colouring") == [("K3,K4", 8, None)]
    assert read("colours,length,n\n3,5,2173\n3,5,965\n", "vdw") == [("3,5", 2173, None)]
    assert read('lengths,best\n"5,3",21\n', "vdw") == [("3,5", 21, None)]


def test_neighbours_are_a_step_apart_and_of_one_pattern():
    names = "9,4,3", "10,4,3", "10,4,4", "9,6,3", "9,4,4", "11,4,3", "K9,K4-e,K3", "K10,K4-e,K3"
    cells = {name: Cell(name, None) for name in names}
    link_neighbours(list(cells.values()))
    near = {name: {each.name for each in cell.neighbours} for name, cell in cells.items()}
    assert near["9,4,3"] == {"10,4,3", "10,4,4", "9,6,3", "9,4,4"}
    assert near["11,4,3"] == {"10,4,3"} and near["K9,K4-e,K3"] == {"K10,K4-e,K3"}
