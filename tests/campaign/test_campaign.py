"""``streamline table`` from end to end, on tables that are settled at once."""

import csv
import errno
import json
import os
import shutil
import signal
from collections import Counter
from pathlib import Path

import psutil
import pytest

from streamline.campaign import Subject, table
from streamline.campaign.cells import Cell
from streamline.campaign.sharing import Shares
from streamline.certificate import Certificate, verify_file
from streamline.errors import InputError
from streamline.family import Family
from streamline.result import Result, Status, unknown

HERE = Path(__file__).parent
SPACES = HERE.parents[1] / "examples" / "spaces"
CODES = SPACES / "constant_weight.py"
PATH = """
from streamline.model import Model

def model(n, size):
    m = Model()
    x = m.variables("x", n, [0, 1])
    for i in range(n - 1):
        m.forbid(x[i : i + 2], 1)
    m.sum(x, "==", size)
    return m
"""


def values(outcome, *keys):
    return [tuple(cell[key] for key in keys or ("ours",)) for cell in outcome.json["cells"]]


@pytest.fixture
def run(cli):
    def campaign(model, text, *more):
        Path("known.csv").write_text(text, "utf-8")
        return cli("table", model, "--known", "known.csv", "-o", "out", "--jobs", 1, "--json", *more)

    return campaign


def test_cells_are_compared_and_certified_and_text_stays_text(run):
    rows = '7,4,3,6,"=HYPERLINK(""x"")"\n9,4,3,12,-2\n6,4,3,5,@é\n8,4,4,,\n3,4,9,1,\n'
    outcome = run(CODES, f"n,d,w,best,=group\n{rows}")
    assert outcome.code == 0 and values(outcome, "size", "ours", "best", "comparison") == [
        ([7, 4, 3], 7, 6, "ahead"),
        ([9, 4, 3], 12, 12, "equal"),
        ([6, 4, 3], 4, 5, "behind"),
        ([8, 4, 4], 14, None, "no claim"),
        ([3, 4, 9], None, 1, "no claim"),
    ]
    cells = outcome.json["cells"]
    assert "the table is wrong" in cells[2]["remark"] and "impossible" in cells[4]["remark"]
    assert [verify_file(cell["file"], model=CODES)["objective"] for cell in cells[:4]] == [7, 12, 4, 14]
    written = list(csv.DictReader(Path("out/table.csv").read_text("utf-8-sig").splitlines()))
    assert [row["'=group"] for row in written] == ['\'=HYPERLINK("x")', "-2", "'@é", "", ""]
    assert [row["ours"] for row in written] == ["7", "12", "4", "14", ""]


def test_fewer_is_better_for_a_covering(run):
    outcome = run(SPACES / "covering.py", "v,k,t,best,lower\n7,3,2,8,\n7,4,2,5,5\n")
    assert values(outcome, "ours", "comparison") == [(7, "ahead"), (5, "equal")]


def test_a_model_of_variables_by_an_argument_and_by_existence(run):
    Path("path.py").write_text(PATH)
    assert "--maximise" in run("path.py", "n,best\n5,2\n").json["summary"]
    assert "no objective" in run("path.py", "n,size,best\n5,2,2\n").json["summary"]
    outcome = run("path.py", "n,best,upper\n5,2,3\n", "--maximise", "size")
    assert values(outcome, "size", "ours", "comparison") == [([5], 3, "ahead")]
    assert "another problem" in run("path.py", "n,size,best\n5,3,0\n").json["summary"]
    shutil.rmtree("out")
    assert values(run("path.py", "n,size,best\n5,3,0\n5,4,\n")) == [(1,), (None,)]


@pytest.mark.parametrize(
    ("family", "text", "ours"),
    [("ramsey", 'graphs,n,standing\n"K3,K4",8,exact\n', 8), ("vdw", 'lengths,n,exact\n"3,4",17,yes\n', 17)],
)
def test_an_installed_family_is_searched_and_its_files_are_checked(run, family, text, ours):
    assert values(run(family, text)) == [(ours,)]
    Path("out/table.ledger").unlink()
    assert values(run(family, text), "ours", "seconds") == [(ours, 0)]


def test_a_frozen_folder_resumes_and_only_what_still_holds_is_kept(run):
    shutil.copytree(HERE / "frozen", "out")
    text, file = "n,d,w,best,upper\n7,4,3,7,7\n", Path("out/constant_weight-7-4-3.json")
    before = file.read_text()
    assert values(run(CODES, text)) == [(7,)] and file.read_text() == before

    file.write_text(before.replace('"objective": 7', '"objective": 8'))
    assert values(run(CODES, text)) == [(7,)] and Certificate.read(file).claim["objective"] == 7

    Path("constant_weight.py").write_text(CODES.read_text().replace(">= d", "> d"))
    assert values(run("constant_weight.py", text), "ours", "optimal") == [(2, True)]


def test_no_input_is_overwritten(run, cli):
    run(CODES, "n,d,w,best\n7,4,3,7\n")
    outcome = cli("table", CODES, "--known", "out/table.csv", "-o", "out")
    assert outcome.code == 2 and "also an input" in outcome.err


def test_a_full_disk_is_a_clear_error_and_costs_nothing_stored(run, monkeypatch):
    run(CODES, "n,d,w,best\n7,4,3,7\n")

    def no_room(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", no_room)
        outcome = run(CODES, "n,d,w,best\n7,4,3,7\n9,4,3,12\n")
    assert outcome.code == 2 and "cannot write: No space left" in outcome.json["summary"]
    assert values(run(CODES, "n,d,w,best\n7,4,3,7\n9,4,3,12\n")) == [(7,), (12,)]


def test_a_killed_campaign_keeps_what_a_visit_had_found_and_leaves_no_process(spawn, run, wait_for):
    text = "n,d,w,best,upper\n18,6,6,133,\n"
    Path("known.csv").write_text(text)
    process = spawn("table", CODES, "--known", "known.csv", "-o", "out", "--jobs", 1)
    file = wait_for(lambda: next(Path("out").glob("*.json"), None), 300)
    assert "another campaign" in run(CODES, text).json["summary"]
    children = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.wait()
    wait_for(lambda: all(_has_ended(child) for child in children))
    stored = Certificate.read(file).claim["objective"]
    assert children and values(run(CODES, f"n,d,w,best,upper\n18,6,6,1,{stored}\n")) == [(stored,)]


def _has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Scripted(Subject):
    """Cell 1 kills its first worker, cell 2 has a fault, and cell 3 gains by its neighbour's solution."""

    shortest_visit = 0.01

    def columns(self, headings):
        return ["n"]

    def search(self, visit, improved):
        if (visit.cell, visit.number) == ("1", 0):
            os.kill(os.getpid(), signal.SIGKILL)
        if visit.cell == "2":
            raise ZeroDivisionError
        if visit.cell == "3" and visit.start is None:
            return unknown("nothing")
        n = visit.start.claim["n"] + 1 if visit.cell == "3" else 5
        certificate = Certificate({"worker": os.getpid()}, {"n": n}, {})
        return Result(Status.FOUND, "", data={"optimal": True}, certificate=certificate)

    def holds(self, certificate, cell):
        return True


def test_solutions_are_carried_over_and_one_cell_cannot_end_the_campaign(tmp_path, monkeypatch, set_options):
    monkeypatch.delenv("STREAMLINE_DEBUG", raising=False)
    set_options(worker_lifetime=0.02)
    family, known = Family("scripted", print, campaign=Scripted), tmp_path / "known.csv"
    known.write_text("n,best\n1,5\n2,5\n3,5\n4,5\n")
    cells = table(family, known, tmp_path / "out", jobs=1)["cells"]
    assert [cell["ours"] for cell in cells] == [5, None, 6, 5] and "ZeroDivisionError" in cells[1]["remark"]
    assert json.loads(Path(cells[2]["file"]).read_text())["provenance"] == {"neighbour": "4"}
    known.write_text("n,best\n2,5\n")
    with pytest.raises(InputError, match="ZeroDivisionError"):
        table(family, known, tmp_path / "out", jobs=1)


def test_time_goes_to_the_promising_cells():
    ours = {"near": 99, "far": 70, "closed": 99, "slow": 99}
    cells = [Cell(f"{kind}{n}", 100, 100 if kind == "closed" else None) for kind in ours for n in range(50)]
    shares, seconds = Shares(cells, Scripted(None), 0), Counter()
    for _ in range(600):
        cell = shares.take()
        kind, standing = cell.pattern.rstrip("#"), cell.standing
        standing.overrun = 20 * (kind == "slow")
        took = shares.plan(cell)[0] + standing.overrun
        standing.ours, standing.visits, standing.seconds = (
            ours[kind],
            standing.visits + 1,
            standing.seconds + took,
        )
        shares.give_back(cell, took)
        seconds[kind] += took
    assert seconds["near"] > 10 * max(seconds["far"], seconds["closed"])
    assert seconds["slow"] < seconds["near"]
    assert not all(cell.standing.visits for cell in cells if cell.pattern == "slow#")


def test_a_cell_that_is_slow_to_set_up_waits_for_the_others(tmp_path):
    class SlowFirst(Scripted):
        def set_up(self, cell):
            return 100 if cell == "10" else 0

    (tmp_path / "known.csv").write_text("n,best\n10,4\n20,2\n30,2\n")
    family, lines = Family("scripted", print, campaign=SlowFirst), []
    table(family, tmp_path / "known.csv", tmp_path / "out", jobs=1, told=lines.append)
    assert len(lines) == 3 and lines[-1].startswith("ahead: 10 has 5")
