import json
import shutil
from pathlib import Path

import pytest

from constructions.vdw import published_bounds
from constructions.vdw.published import MIXED, comparison
from streamline.certificate import Certificate

CERTIFICATES = Path(__file__).parents[2] / "certificates" / "vdw"


@pytest.mark.parametrize(
    ("colours", "length", "n", "label"),
    [
        (3, 7, 48811, "behind"),
        (3, 7, 70357, "equal"),
        (3, 7, 70360, "ahead by 3 only"),
        (3, 7, 70427, "ahead by 70 only"),
        (3, 7, 70428, "ahead"),
        (7, 3, 346, "ahead"),
        (4, 9, 10**6, "behind"),
        (4, 9, 10**12, "no claim"),  # superseded
        (9, 4, 29334, "no claim"),  # derived
        (7, 7, 10**12, "no claim"),  # no row
    ],
)
def test_verdicts(colours, length, n, label):
    assert comparison([length] * colours, n).label == label


@pytest.mark.parametrize(
    ("lengths", "n", "label"),
    [
        ((3, 25), 654, "behind"),
        ((25, 3), 655, "equal"),
        ((3, 25), 656, "ahead"),
        ((3, 40), 2000, "no claim"),  # doubted
        ((3, 50), 2000, "no claim"),  # no row
        ((5, 5, 5), 2173, "equal"),  # one length, so the other table
    ],
)
def test_mixed_verdicts(lengths, n, label):
    assert comparison(lengths, n).label == label


def test_no_mixed_row_is_below_what_a_smaller_cell_implies():
    rows = MIXED.rows() | {(length,) * k: row for (k, length), row in published_bounds().items()}
    for cell, row in MIXED.rows().items():
        for other, smaller in rows.items():
            if len(other) <= len(cell) and all(a <= b for a, b in zip(other[::-1], cell[::-1], strict=False)):
                assert other == cell or smaller.n < row.n, (cell, other)


def test_each_table_has_its_own_rows_with_source_and_date(cli):
    Path("folder").mkdir()
    shutil.copy(CERTIFICATES / "vdw-k2-l7.json", "folder")
    for n in 15, 17:
        witness = {"kind": "explicit", "colouring": "00010110001011000"[:n]}
        made = Certificate({"name": "vdw", "colours": 2, "lengths": [4, 3]}, {"n": n}, witness, {})
        made.write(f"folder/{n}.json")
    printed = cli("bounds", "folder", "--json").json
    assert [(row["length"], row["published"]["date"]) for row in printed["bounds"]] == [(7, "2026-11-07")]
    (row,) = printed["mixed"]
    assert (row["lengths"], row["n"], row["comparison"]) == ([3, 4], 17, "equal")
    assert printed["summary"] == "2 cells: 1 equal, 1 equal to an exact or implied value"
    assert all(part in cli("bounds", "folder").out for part in ("2026-10-28", "Ahmed-Kullmann-Snevily"))


def test_the_certificates_reach_every_published_value():
    cells = [(2, n) for n in range(3, 25)] + [(k, n) for k in range(3, 7) for n in range(3, 12)]
    ours = {(k, n): json.loads((CERTIFICATES / f"vdw-k{k}-l{n}.json").read_text()) for k, n in cells}
    assert all(each["provenance"]["command"].startswith("streamline ") for each in ours.values())
    assert [cell for cell in cells if ours[cell]["claim"]["n"] < published_bounds()[cell].n] == []


def test_the_mixed_records_on_the_page_are_those_of_the_certificates():
    page = (CERTIFICATES.parents[1] / "docs" / "records.md").read_text()
    stored = [Certificate.read(path) for path in CERTIFICATES.glob("vdw-k*-l*-*.json")]
    assert stored
    for each in stored:
        lengths, n = each.problem["lengths"], each.claim["n"]
        compared = comparison(lengths, n)
        assert compared.verdict in ("ahead", "equal")
        row = f"| {', '.join(map(str, lengths))} | {n:,} | {compared.published.n:,} |"
        assert (row in page) == (compared.verdict == "ahead")
        assert each.provenance["command"].startswith(f"streamline vdw --lengths {lengths[0]},")


def test_a_false_certificate_is_named_and_not_counted(cli):
    Path("folder").mkdir()
    for name in "vdw-k2-l7.json", "vdw-k2-l11.json":
        shutil.copy(CERTIFICATES / name, "folder")
    result = cli("bounds", "folder", "-o", "plot.svg", "--json")
    assert [row["comparison"] for row in result.json["bounds"]] == ["equal", "ahead"]
    assert result.code == 0 and "<svg" in Path("plot.svg").read_text()

    text = (CERTIFICATES / "vdw-k2-l7.json").read_text()
    Path("folder/false.json").write_text(text.replace("[7, 7]", "[6, 6]"))
    result = cli("bounds", "folder", "--json")
    assert (result.code, result.json["count"]) == (1, 2) and "false.json" in result.json["reason"]
