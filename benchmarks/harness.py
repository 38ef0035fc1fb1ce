"""Timing whole commands, and printing tables."""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float  # the peak of the largest single process
    code: int
    output: str

    @property
    def json(self) -> dict[str, Any]:
        return json.loads(self.output.splitlines()[-1])


# A child inherits its parent's peak memory, so a small process in between starts and measures it.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)
print("\\n", time.perf_counter() - start, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status), flush=True)
os._exit(0)
"""


def measure(*command: object, environment: dict[str, str] | None = None) -> Run:
    """Run a program in an empty folder."""
    with tempfile.TemporaryDirectory() as folder:
        launcher = [sys.executable, "-c", _LAUNCHER, *map(str, command)]
        printed = subprocess.check_output(launcher, cwd=folder, env=environment)
    output, _, figures = printed.decode().rstrip().rpartition("\n")
    seconds, megabytes, code = figures.split()
    return Run(float(seconds), float(megabytes), int(code), output.rstrip())


def run_parts(description: str | None, *parts: Callable[[], None]) -> None:
    """Run the functions that the command line names, or all."""
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=", ".join(named))
    for name in parser.parse_args().parts or named:
        named[name]()


def streamline(*arguments: object) -> Run:
    """Run ``streamline ARGUMENTS --json``."""
    return measure(sys.executable, "-m", "streamline", *arguments, "--json")


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def cpu_seconds() -> float:
    """Of this process and of its children that have ended. ``os.times`` would count in hundredths."""
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def best_of(work: Callable[[], Any], times: int = 3) -> float:
    """The least of several times, which leaves out compiling and most noise."""
    return min(timed(work)[1] for _ in range(times))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is known."""
    print("\n| " + " | ".join(header) + " |\n|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(map(_cell, row)) + " |", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float) and value < 100:
        return f"{value:.3g}"
    return f"{value:,.0f}" if isinstance(value, int | float) else str(value)
