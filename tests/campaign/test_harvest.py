"""The certificates that better a published table, and the script that stores them."""

import re
import runpy
import shutil
from functools import cache
from pathlib import Path

from streamline.certificate import Certificate
from streamline.family import load_family
from streamline.verify import verify

ROOT = Path(__file__).parents[2]
harvest = runpy.run_path(str(ROOT / "benchmarks" / "harvest.py"))
CODES, COVERINGS, COVERING_CODES = harvest["KINDS"].values()
ROW = re.compile(r"^\| \[(.*)\]\(\.\./certificates/tables/(.*)\) \| (\d+) \| (\d*) \|", re.M)


def test_each_stored_certificate_is_valid_and_listed_and_beats_its_row():
    rows = ROW.findall((ROOT / "docs" / "tables.md").read_text("utf-8"))
    assert sorted(row[1] for row in rows) == sorted(path.name for path in ROOT.glob("certificates/tables/*"))
    family = cache(lambda name: load_family(ROOT / "examples" / "spaces" / f"{name}.py"))
    for claim, name, published, closed in rows:
        certificate = Certificate.read(ROOT / "certificates" / "tables" / name)
        model, size = certificate.problem["family"], certificate.problem["size"]
        (kind,) = (each for each in harvest["KINDS"].values() if each.model == model)
        verdict = verify(certificate, model=family(model).stated(size))
        assert verdict.valid and claim == f"{kind.claim.format(*size)} {verdict.data['objective']}", name
        assert kind.is_better(verdict.data["objective"], int(closed or published)), name


def test_a_table_is_closed_under_the_recurrences():
    closed = harvest["closed"]
    codes = {(24, 8, 8): 759, (23, 8, 7): 1, (23, 8, 8): 1, (22, 8, 6): 1, (25, 8, 9): 1, (24, 8, 16): 1}
    assert list(closed(CODES, codes).values()) == [759, 253, 506, 77, 759, 759]
    coverings = {(8, 4, 3): 14, (7, 3, 2): 99, (7, 4, 3): 12, (9, 5, 3): 99, (8, 3, 2): 99, (6, 3, 2): 99}
    assert list(closed(COVERINGS, coverings).values()) == [14, 7, 12, 14, 11, 6]
    words = {(2, 7, 1): 16, (2, 8, 1): 99, (2, 8, 2): 99, (2, 9, 2): 99}
    assert list(closed(COVERING_CODES, words).values()) == [16, 32, 16, 32]


def test_only_what_beats_the_closed_table_is_stored(tmp_path):
    shutil.copytree(Path(__file__).parent / "frozen", tmp_path / "out")
    for neighbour, count in (14, 0), (12, 1):  # A(7,4,3) is at least half of A(8,4,4)
        (tmp_path / "known.csv").write_text(f"n,d,w,best\n7,4,3,5\n8,4,4,{neighbour}\n")
        harvest["main"]([str(tmp_path / "known.csv"), str(tmp_path / "out"), "--root", str(tmp_path)])
        assert len(list(tmp_path.glob("certificates/tables/*"))) == count
    page = (tmp_path / "docs" / "tables.md").read_text("utf-8")
    assert ROW.findall(page) == [("A(7, 4, 3) ≥ 7", "constant_weight-7-4-3.json", "5", "6")]
    assert "2026-07-02" in page
    assert "record" not in page.replace("WynandVStaden/covering-design-records", "")  # a source's name


def test_bounds_passes_over_the_certificates_that_need_a_model(cli):
    shutil.copytree(Path(__file__).parent / "frozen", "folder")
    assert cli("bounds", "folder", "--jobs", 1).code == 2
    shutil.copy(ROOT / "certificates" / "paper" / "vdw-k5-l3.json", "folder")
    outcome = cli("bounds", "folder", "--jobs", 1)
    assert outcome.code == 0 and "not checked: 1 certificate of models" in outcome.out
