"""Squares as people save them."""

import pytest

from constructions.formats.squares import read_partial_square, read_square
from streamline import InputError
from streamline.certificate import load

LO_SHU = [[4, 9, 2], [3, 5, 7], [8, 1, 6]]
SPELLINGS = [
    "4 9 2\n3 5 7\n8 1 6\n",
    "4\t9\t2\n\n3\t5\t7\n\n8\t1\t6\n",
    "4,9,2\n3,5,7\n8,1,6\n",
    '"4";"9";"2"\n"3";"5";"7"\n"8";"1";"6"\n',
    "| 4 | 9 | 2 |\n|---|---|---|\n| 3 | 5 | 7 |\n| 8 | 1 | 6 |\n",
    "[[4, 9, 2],\n [3, 5, 7],\n [8, 1, 6]]\n",
    "[[4, 9, 2], [3, 5, 7], [8, 1, 6]]\n",
    "Квадрат 3 на 3, сумма 15\n4 9 2\n3 5 7\n8 1 6\n",
    "4E+00 9E+00 2E+00\n3 5 7\n8 1 6\n",
    "3\n4 9 2\n3 5 7\n8 1 6\n",
    "4.0 9.0 2.0\n3.0 5.0 7.0\n8.0 1.0 6.0\n",
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_each_spelling_however_it_is_saved(text, saved_every_way):
    for path in saved_every_way(text):
        assert load(path).certificate.witness["square"] == LO_SHU


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4 9 2\n3 5\n8 1 6\n", "row 2 has 2 entries"),
        ("4 9 2\n3 5.5 7\n8 1 6\n", "row 2: '5.5' is not an integer"),
        ("4 9 2\n3 five 7\n8 1 6\n", "row 2: 'five' is not an integer"),
        ("16 3 2 13\n5 10 11 8\n9 6 7 12\n", "row 4 is missing"),
    ],
)
def test_a_fault_is_named_by_its_row(cli, tmp_path, text, cause):
    (tmp_path / "square").write_text(text)
    for command in "verify", "inspect":
        result = cli(command, "square")
        assert result.code == 2 and cause in result.err


@pytest.mark.parametrize(
    "text",
    [
        "4|-|2\n3|5|-\n-|-|-\n",
        " 4 --  2\n 3  5 --\n-- -- --\n",
        "| 4 | - | 2 |\n|---|---|---|\n| 3 | 5 | - |\n| - | - | - |\n",
        "My square,,\n,,\n4,,2\n3,5,n/a\n,,\n",
    ],
)
def test_a_row_of_open_cells_is_no_rule_and_no_margin(text):
    assert read_partial_square(text, "file") == [[4, 0, 2], [3, 5, 0], [0, 0, 0]]


def test_empty_rows_on_both_sides_of_a_partial_square_are_not_guessed():
    with pytest.raises(InputError, match="not clear which are in the square"):
        read_partial_square(",,\n4,,2\n3,5,\n,,\n", "file")


@pytest.mark.parametrize("read", [read_square, read_partial_square])
@pytest.mark.parametrize("text", [*SPELLINGS[::2], "3 2\n1 1 4\n2 2 5\n"])
def test_damage_gives_a_square_or_one_line(read, text, mangled):
    for damaged in mangled(text):
        try:
            rows = read(damaged, "file")
        except InputError as refusal:
            assert str(refusal).startswith("file") and "\n" not in str(refusal)
        else:
            rows = rows if isinstance(rows, list) else rows.witness["square"]
            assert {len(row) for row in rows} == {len(rows)}
