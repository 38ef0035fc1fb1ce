"""No input and no good result is lost, and a time limit holds whatever a user's model does."""

import json
import os
import resource
import signal
import time
from pathlib import Path

import pytest
from pysat.examples.genhard import PHP

from streamline import InputError
from streamline.certificate import Certificate
from streamline.discovery import discover
from streamline.enumeration import count_family
from streamline.model import Model, problem

AT_MOST = """from streamline.model import Model
def model(n):
    m = Model()
    x = m.variables("x", n, [0, 1])
    m.sum(x, "<=", {most})
    m.maximise(x)
    return m
"""


@pytest.fixture
def inputs(cli):
    Path("f.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
    Path("m.py").write_text(AT_MOST.format(most=2))
    Path("g.txt").write_text("(1,2)")
    Path("square.txt").write_text("2 7 6\n9 5 1\n4 3 8\n")
    Path("edges.txt").write_text("0 1\n1 2\n")
    os.symlink("f.cnf", "link")
    return {path: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    "line",
    [
        "solve f.cnf --proof f.cnf",
        "solve f.cnf --write-cnf ./f.cnf",
        "solve f.cnf -o link",
        "discover m.py --size 4 -o m.py",
        "discover m.py --size 4 --group g.txt -o g.txt",
        "export square.txt --format json -o square.txt",
        "magic complete square.txt -o square.txt",
        "graceful edges.txt -o edges.txt",
        "ramsey 3,3 --from edges.txt -o edges.txt",
    ],
)
def test_no_input_is_overwritten(cli, inputs, line):
    result = cli(*line.split())
    assert result.code == 2 and "also an input" in result.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == inputs


def test_two_outputs_need_two_files(cli, inputs):
    result = cli("discover", "m.py", "--size", 4, "--ledger", "l", "-o", "./l")
    assert result.code == 2 and "--output and --ledger" in result.err


def test_a_default_name_passes_over_an_input(cli, inputs):
    assert cli("discover", "m.py", "--size", 4, "--json").json["file"] == "m-4.json"
    assert cli("discover", "m.py", "--size", 4, "--replay", "m-4.json", "--json").json["file"] == "m-4.2.json"


def test_a_better_certificate_is_kept_only_while_it_is_valid(cli, inputs):
    def run(most, *flags):
        Path("m.py").write_text(AT_MOST.format(most=most))
        cli("discover", "m.py", "--size", 8, *flags)
        return Certificate.read("m-8.json").claim["objective"]

    Path("g.txt").write_text("(1,2)(3,4)(5,6)(7,8)")
    assert [run(5), run(5, "--group", "g.txt"), run(3)] == [5, 5, 3]


def test_a_false_claim_of_a_built_in_family_is_replaced(cli):
    file = Path(cli("vdw", "--colours", 2, "--length", 3, "--json").json["file"])
    good = json.loads(file.read_text())
    file.write_text(json.dumps(good | {"claim": {"n": 99}}))
    cli("vdw", "--colours", 2, "--length", 3)
    assert Certificate.read(file).claim == good["claim"]


@pytest.mark.parametrize("line", ["magic build 9 -o kept", "solve f.cnf --jobs 1 --proof kept"])
def test_a_full_disk_is_named_and_leaves_no_half_file(spawn, tmp_path, line):
    def fill():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    (tmp_path / "kept").write_text("earlier")
    PHP(5).to_file(str(tmp_path / "f.cnf"))
    environment = os.environ | {"TMPDIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
    error = spawn(*line.split(), preexec_fn=fill, env=environment).communicate(timeout=120)[1]
    assert "cannot write" in error and "File too large" in error
    assert sorted(os.listdir(tmp_path)) == ["f.cnf", "kept"] and (tmp_path / "kept").read_text() == "earlier"


STUBBORN = {
    "catches all": "while True:\n    try:\n        while True: pass\n    except BaseException: pass\n",
    "one call into C": "def model(n):\n    sum(range(10**15))\n",
}


@pytest.mark.parametrize("kind", STUBBORN)
def test_the_time_limit_holds_while_a_model_is_built(spawn, tmp_path, kind):
    (tmp_path / "m.py").write_text(STUBBORN[kind])
    process = spawn("discover", "m.py", "--size", 4, "--time-limit", 0.5, "--json")
    assert (
        "time limit" in json.loads(process.communicate(timeout=60)[0])["reason"] and process.returncode == 3
    )


def test_ctrl_c_ends_one_long_call_into_c(spawn, tmp_path):
    (tmp_path / "m.py").write_text("import os\nos.write(1, b'started\\n')\nsum(range(10**15))\n")
    process = spawn("count", "m.py")
    assert process.stdout.readline() == "started\n"
    time.sleep(0.3)  # for the call to begin
    os.killpg(process.pid, signal.SIGINT)
    assert (process.communicate(timeout=60)[0], process.returncode) == ("unknown: interrupted\n", 3)


def test_a_model_may_end_processes_of_its_own(spawn, tmp_path):
    own = "import multiprocessing, time\nwith multiprocessing.get_context('fork').Pool(1): time.sleep(0.1)\n"
    (tmp_path / "m.py").write_text(own + "time.sleep(0.5)\n" + AT_MOST.format(most=1))
    assert spawn("count", "m.py", 2).communicate(timeout=120)[0] == "done: 3 solutions\n"


@pytest.mark.parametrize("limit", ["MAX_CONSTRAINTS", "MAX_TERMS"])
def test_a_model_past_a_limit_is_refused_as_it_is_built(monkeypatch, limit):
    monkeypatch.setattr(problem, limit, 10)
    model = Model()
    x = model.variable("x", [0, 1])
    with pytest.raises(InputError, match="too large"):
        for _ in range(11):
            model.clause(x.eq(1))


def test_many_single_variables_share_their_tables():
    from streamline.model.tables import tabulate

    model = Model()
    x = [model.variable(f"x{i}", [0, 2, 5]) for i in range(3000)]
    for i in range(3000):
        model.clause(x[i].ne(x[i - 1]))
    assert len(tabulate(model).nogoods) < 1000
    assert model.assignment([x[-1]] * 4, [0, 1, 5, 6]).tolist() == [8997, -2, 8999, -2]


def test_the_library_stops_a_model_that_never_ends(tmp_path):
    (tmp_path / "m.py").write_text("while True:\n    try: sum(range(1000))\n    except Exception: pass\n")
    assert discover(tmp_path / "m.py", 4, time_limit=0.01).status == "unknown"
    assert count_family(tmp_path / "m.py", 4, time_limit=0.01).status == "unknown"
