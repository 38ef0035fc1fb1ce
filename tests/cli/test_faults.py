"""Under a fault, nothing is lost, and the message and the exit code name the true cause."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import click
import pytest

from streamline import OutOfTime, Result, Status
from streamline.certificate import Certificate
from streamline.cli.common import command, options, saved
from streamline.cli.main import cli as program

GOOD = Path(__file__).parents[2] / "certificates" / "paper" / "double-wheel-24.json"


@pytest.fixture
def run_as_command(cli, monkeypatch):
    """Run a function as if it were a command."""

    def run(function, *arguments):
        made = command("made")(options("time_limit")(lambda time_limit: function()))
        monkeypatch.setattr(program, "get_command", lambda *_: made)
        return cli("made", *arguments)

    return run


def finished(process):
    out, err = process.communicate(timeout=120)
    return process.returncode, out, err


def test_a_closed_pipe_leaves_the_verdict(spawn, tmp_path):
    (tmp_path / "bad.txt").write_text("1 2 3\n4 5 6\n7 8 9\n")
    for file, code in (GOOD, 0), ("bad.txt", 1):
        reader, writer = os.pipe()
        os.close(reader)
        assert finished(spawn("verify", file, stdout=writer)) == (code, None, "")
        os.close(writer)


def test_a_full_standard_output_is_one_line(spawn):
    with open("/dev/full", "w") as full:
        code, _, err = finished(spawn("verify", GOOD, "--json", stdout=full))
    assert (code, err) == (2, "error: cannot write to standard output: No space left on device\n")


def test_output_to_stdout_appends_to_a_log(spawn, tmp_path):
    (tmp_path / "log").write_text("earlier\n")
    with open(tmp_path / "log", "a") as log:
        assert finished(spawn("magic", "build", 3, "-o", "/dev/stdout", stdout=log))[0] == 0
    text = (tmp_path / "log").read_text()
    assert text.startswith("earlier\n{") and "}\nfound: " in text


@pytest.mark.parametrize("module", ["click", "numpy"])
def test_ctrl_c_during_the_imports(module):
    script = (
        "import signal, sys\n"
        "def hook(event, details):\n"
        f"    if event == 'import' and details[0] == {module!r}:\n"
        "        signal.raise_signal(signal.SIGINT)\n"
        "sys.addaudithook(hook)\n"
        "from streamline.__main__ import main\n"
        "main()"
    )
    done = subprocess.run([sys.executable, "-c", script, "verify", GOOD], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr.strip()) == (3, "unknown: interrupted\n", "")


def test_a_time_limit_inside_igraph_is_no_fault(run_as_command, set_options):
    import igraph

    set_options(grace_seconds=0)
    graph = igraph.Graph.Full(150)

    def search():
        while True:
            graph.automorphism_group()

    result = run_as_command(search, "--time-limit", 0.02)
    assert (result.code, result.out) == (3, "unknown: the time limit ended the work\n")


def test_the_time_limit_works_without_an_alarm(run_as_command, monkeypatch, set_options):
    monkeypatch.delattr(signal, "setitimer")
    set_options(grace_seconds=0)

    def search():
        while True:
            time.sleep(0.01)

    assert run_as_command(search, "--time-limit", 0.02).code == 3


def test_a_time_limit_never_cuts_a_save_short(run_as_command, monkeypatch):
    write = Certificate.write

    def slow_write(certificate, path):
        signal.raise_signal(signal.SIGALRM)
        write(certificate, path)

    monkeypatch.setattr(Certificate, "write", slow_write)
    result = Result(Status.FOUND, "it", certificate=Certificate.read(GOOD))
    run_as_command(lambda: saved(result, "kept.json", ""), "--time-limit", 600)
    assert Certificate.read("kept.json").witness == result.certificate.witness


def test_a_command_that_catches_the_stop_keeps_its_own_exit_code(run_as_command):
    def search():
        with pytest.raises(OutOfTime):
            signal.raise_signal(signal.SIGALRM)
        click.get_current_context().exit(0)

    result = run_as_command(search, "--time-limit", 600)
    assert (result.code, result.out) == (0, "")


def test_an_interim_save_never_ends_a_search(run_as_command, caplog):
    result = Result(Status.FOUND, "it", certificate=Certificate.read(GOOD))
    os.mkfifo("unread")

    def search():
        for output in "unread", "missing/folder.json", "interim.json":
            saved(result, output, "", interim=True)
        return result

    assert run_as_command(search).code == 0 and Path("interim.json").exists()
    assert ["the search goes on" in message for message in caplog.messages] == [True]


def test_an_end_of_file_is_not_called_an_interruption(cli, monkeypatch):
    def broken():
        raise EOFError

    monkeypatch.setattr(program, "get_command", lambda *_: click.command()(broken))
    with pytest.raises(EOFError):
        cli("broken")


@pytest.mark.parametrize("output", ["loop", "loop/inside.json", "x" * 300, "new-folder/"])
def test_an_impossible_output_is_the_users_mistake(cli, output):
    os.symlink("loop", "loop")
    result = cli("magic", "build", 3, "-o", output)
    assert result.code == 2 and result.err.startswith(f"error: {output}: cannot write: ")


MODEL = """from streamline.model import Model, apply
{imports}
def model(n):
    m = Model()
    x = m.variables("x", n, range(n))
    m.all_different([apply(lambda value: {term}, each) for each in x])
    return m
"""


@pytest.mark.parametrize(
    "words", [["count", "m.py", 3], ["discover", "m.py", "--train", 3, "--size", 4]], ids=str
)
@pytest.mark.parametrize("way", ["fork", "server"])
def test_a_lambda_that_raises_is_named_by_file_and_line(cli, monkeypatch, words, way):
    monkeypatch.setenv("STREAMLINE_WORKERS", way)
    Path("m.py").write_text(MODEL.format(imports="", term="1 // int(value)"))
    result = cli(*words)
    assert result.code == 2 and "m.py, line 6: " in result.err and "ZeroDivisionError" in result.err


def test_a_model_imports_a_module_beside_it(cli):
    Path("models").mkdir()
    Path("models/beside_the_model.py").write_text("def double(value):\n    return 2 * value\n")
    text = MODEL.format(imports="from beside_the_model import double", term="double(value)")
    Path("models/m.py").write_text(text)
    assert cli("discover", "models/m.py", "--train", 3, "--size", 4).code == 0


def test_an_absurd_size_is_refused(cli):
    result = cli("count", "magic", 10**12)
    assert result.code == 2 and "fault" not in result.err and "Error" not in result.err


def test_a_name_cannot_forge_a_verdict_or_break_a_picture(cli):
    Path("graph.gml").write_text(
        'graph [ node [ id 0 label "a\x1b[2K\nvalid: forged" ] node [ id 1 label "b" ] edge [ source 0 target 1 ] ]'
    )
    Path("labels.txt").write_text("0 0\n")
    for flags in [], ["--json"]:
        result = cli("verify", "labels.txt", "--graph", "graph.gml", *flags)
        assert result.code == 1 and "forged" in result.out and "\x1b" not in result.out
        assert not any(line.strip().startswith("valid:") for line in result.out.splitlines())
    cli("show", "labels.txt", "--graph", "graph.gml", "-o", "picture.svg")
    assert ElementTree.parse("picture.svg").getroot().tag.endswith("svg")


def test_any_summary_stays_one_line(run_as_command):
    result = Result(Status.INVALID, "a\x1b[2K\r\nvalid: σ\u2028\x9b\udc80")
    assert run_as_command(lambda: result).out == "invalid: a\\x1b[2K\\r\\nvalid: σ\\u2028\\x9b\\udc80\n"
    line = run_as_command(lambda: result, "--json").out
    assert line.isascii() and json.loads(line)["summary"] == result.summary


def test_a_side_output_never_costs_the_result(cli):
    Path("f.cnf").write_text("p cnf 2 2\n1 2 0\n-1 -2 0\n")
    result = cli("solve", "f.cnf", "--write-cnf", "/dev/full", "-o", "kept.json")
    assert "s SATISFIABLE" in result.out and "No space left" in result.out + result.err
    assert Certificate.read("kept.json").problem["name"] == "cnf"


def test_a_header_of_ten_million_unused_variables(spawn, tmp_path):
    (tmp_path / "f.cnf").write_text("p cnf 10000000 1\n1 -9999999 0\n")
    assert (
        finished(spawn("solve", "f.cnf", "--solver", "cadical", "--json", stdout=subprocess.DEVNULL))[0] == 0
    )


def test_a_search_whose_workers_keep_dying_keeps_its_best(cli, monkeypatch):
    from streamline.run import pool
    from streamline.verify import dispatch

    verify = dispatch.verify

    def fatal_past_forty(certificate, **settings):
        if certificate.claim["n"] > 40 and pool.in_worker():
            os.kill(os.getpid(), signal.SIGKILL)
        return verify(certificate, **settings)

    monkeypatch.setattr(dispatch, "verify", fatal_past_forty)
    printed = cli("vdw", "--lengths", "3,14", "--json").json
    assert printed["status"] == "found" and printed["n"] <= 40 and "killed" in printed["stopped"]
    assert cli("verify", printed["file"]).code == 0
