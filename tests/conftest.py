import bz2
import gzip
import json
import lzma
import os
import random
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

import pytest

from streamline.cli.main import run
from streamline.options import using
from streamline.run import jit

# A script that starts the tests in the background hands down an ignored SIGINT, which children would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)
# What a test runs must not depend on how much plain Python the tests before it have used up.
jit.plain_steps_left = 0


@pytest.fixture
def set_options():
    """A function that sets options until the test ends."""
    with ExitStack() as stack:
        yield lambda **values: stack.enter_context(using(**values))


@pytest.fixture(autouse=True)
def forked_workers(monkeypatch):
    """Workers see a test's patches only if they are forks, which pytest-xdist's idle thread would forbid."""
    if sys.platform == "linux" and "STREAMLINE_WORKERS" not in os.environ:
        monkeypatch.setenv("STREAMLINE_WORKERS", "fork")


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def lines(self):
        """The objects that --json printed."""
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def json(self):
        (only,) = self.lines
        return only


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments):
        capsys.readouterr()
        code = run([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return invoke


@pytest.fixture
def spawn(tmp_path):
    """Start a real ``streamline`` process in its own process group, which is killed after the test."""
    started = []

    def start(*arguments, **settings):
        command = [sys.executable, "-m", "streamline", *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, cwd=tmp_path, process_group=0, **(pipes | settings)))
        return started[-1]

    yield start
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


@pytest.fixture
def local_cluster(tmp_path, monkeypatch):
    """The address of a Dask scheduler on 127.0.0.1, and the processes of its two workers."""
    monkeypatch.setattr("distributed.utils._get_ip", lambda *_, **__: "127.0.0.1")
    script = Path(__file__).parents[1] / "examples" / "cluster.py"
    environment = {name: value for name, value in os.environ.items() if name != "STREAMLINE_WORKERS"}
    nodes = []

    def start(role, address):
        command = [sys.executable, script, role, address]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
        nodes.append(subprocess.Popen(command, cwd=tmp_path, env=environment, process_group=0, **pipes))
        return nodes[-1]

    try:
        address = start("scheduler", "tcp://127.0.0.1:0").stdout.readline().strip()
        workers = [start("worker", address), start("worker", address)]
        assert all(worker.stdout.readline().startswith("tcp://127.0.0.1:") for worker in workers)
        yield address, workers
    finally:
        for node in nodes:
            with suppress(ProcessLookupError):
                os.killpg(node.pid, signal.SIGKILL)
            node.communicate()


@pytest.fixture
def wait_for():
    def wait(condition, seconds=120):
        give_up = time.monotonic() + seconds
        while not (value := condition()):
            assert time.monotonic() < give_up, "the condition never held"
            time.sleep(0.02)
        return value

    return wait


@pytest.fixture
def saved_every_way(tmp_path):
    """Files with one text, as editors and archivers leave it."""

    def save(text):
        crlf = text.replace("\n", "\r\n")
        variants = [
            text.encode(),
            text.rstrip().encode(),
            f"\n\n{text}\n\n".encode(),
            crlf.encode("utf-8-sig"),
            text.replace("\n", "\r").encode(),
            crlf.encode("utf-16"),
            text.encode("utf-16-be"),
            gzip.compress(text.encode()),
            lzma.compress(text.encode()),
            bz2.compress(text.encode()),
        ]
        for data in variants:
            (tmp_path / "saved").write_bytes(data)
            yield tmp_path / "saved"

    return save


@pytest.fixture
def mangled():
    """Seeded damage to a text. STREAMLINE_FUZZ multiplies the number of cases."""

    def mangle(text, cases=150):
        rng = random.Random(text)
        pieces = [*'0129-+.,;:|[]{}()"\\#%^ \t\n\né~?', "1e9", "9" * 30, "e ", "p ", "id ", "node ["]
        for _ in range(cases * int(os.environ.get("STREAMLINE_FUZZ", 1))):
            changed = text
            for _ in range(rng.randint(1, 4)):
                i = rng.randrange(len(changed) + 1)
                j = i + rng.choice([0, 0, 1, 3, 20, len(changed)])
                changed = changed[:i] + rng.choice([*pieces, "", "", changed[i:j] * 2]) + changed[j:]
            yield changed

    return mangle
