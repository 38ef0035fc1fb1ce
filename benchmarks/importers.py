"""Imported models: beside the same problems in our own terms, and beside each system's default solver.

Times are CPU seconds of all processes, start-up included, and each solver gets one core.
"""

import argparse
import importlib.util
import inspect
import math
import resource
import runpy
import shutil
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from itertools import combinations
from pathlib import Path
from statistics import median

from harness import measure, streamline, table

EXAMPLES = Path(__file__).resolve().parents[1] / "examples" / "imported"

SLOW = Path(__file__).resolve().parents[1] / "tests" / "importers" / "faults"
PROBLEMS = Path(__file__).resolve().parent / "problems"

# For each problem: a size that other solvers may reach, and the target of the search benchmark.
SIZES = {
    "golfers": ((5, 3, 7), (7, 3, 10)),
    "balanced_square": ((9,), (14,)),
    "legendre_pair": ((31,), (57,)),
    "rectangles": ((3, 10), (4, 18)),
    "strongly_regular": ((25, 12, 5, 6), (45, 12, 3, 3)),
}

_CPMPY = """
import runpy, sys
model = runpy.run_path(sys.argv[1])["model"](*map(int, sys.argv[2].split(",")))
print("solved" if model.solve("ortools", time_limit=float(sys.argv[3]), num_workers=1) else "")
"""


def cpu_seconds(solves: Callable[[], bool]) -> tuple[float, bool]:
    """The time that it took, and whether it solved the problem."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    solved = solves()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, solved


def typed(size: tuple[int, ...]) -> str:
    return ",".join(map(str, size))


def data(name: str, size: tuple[int, ...]) -> str:
    parameters = inspect.signature(runpy.run_path(str(EXAMPLES / f"{name}.py"))["model"]).parameters
    return ";".join(f"{key}={value}" for key, value in zip(parameters, size, strict=True))


def command(file: Path, size: tuple[int, ...]) -> list[object]:
    if file.suffix == ".py":
        return ["discover", file, "--size", typed(size)]
    return ["solve", file, *(["-D", data(file.stem, size)] if file.suffix == ".mzn" else [])]


def ours(file: Path, size: tuple[int, ...], limit: float, seed: int = 0) -> bool:
    return streamline(*command(file, size), "--jobs", 1, "--seed", seed, "--time-limit", limit).code == 0


def or_tools(name: str, size: tuple[int, ...], limit: float) -> bool:
    run = measure(sys.executable, "-c", _CPMPY, EXAMPLES / f"{name}.py", typed(size), limit)
    if run.code:
        raise SystemExit("CPMpy failed")
    return "solved" in run.output


def gecode(name: str, size: tuple[int, ...], limit: float) -> bool:
    # Debian's library for Gecode does not compile globals.mzn, so a failure is tried again without it.
    command = ["minizinc", "--solver", "gecode", "-t", round(1000 * limit), "-D", data(name, size)]
    run = measure(*command, EXAMPLES / f"{name}.mzn")
    if run.code:
        run = measure(*command, "-G", "std", EXAMPLES / f"{name}.mzn")
    if run.code:
        raise SystemExit("MiniZinc failed")
    return "----------" in run.output


def golfers_in_xcsp3(groups: int, size: int, weeks: int) -> str:
    counts = f"<values> {' '.join(map(str, range(groups)))} </values><occurs> {size}x{groups} </occurs>"
    constraints = [f"<cardinality><list> x[{week}][] </list>{counts}</cardinality>" for week in range(weeks)]
    for a, b in combinations(range(groups * size), 2):
        meetings = " ".join(f"eq(x[{week}][{a}],x[{week}][{b}])" for week in range(weeks))
        constraints.append(f"<sum><list> {meetings} </list><condition> (le,1) </condition></sum>")
    array = f'<array id="x" size="[{weeks}][{groups * size}]"> 0..{groups - 1} </array>'
    body = f"<variables>{array}</variables><constraints>{''.join(constraints)}</constraints>"
    return f'<instance format="XCSP3" type="CSP">{body}</instance>'


def shown(solves: Callable[[], bool]) -> str:
    seconds, solved = cpu_seconds(solves)
    return f"{seconds:.1f}" if solved else f"over {seconds:.1f}"


def languages(limit: float, seeds: int) -> None:
    """The median of several seeds."""

    def cell(file: Path, size: tuple[int, ...]) -> str:
        runs = [cpu_seconds(partial(ours, file, size, limit, seed)) for seed in range(seeds)]
        return f"{median(seconds if solved else math.inf for seconds, solved in runs):.1f}"

    def row(name: str) -> list[str]:
        files, target = (
            [PROBLEMS / f"{name}.py", EXAMPLES / f"{name}.py", EXAMPLES / f"{name}.mzn"],
            SIZES[name][1],
        )
        return [f"{name} {typed(target)}", *(cell(file, target) for file in files)]

    table(["Problem", "Our own terms", "CPMpy", "MiniZinc"], map(row, SIZES))


def peers(limit: float) -> None:
    """One run each. XCSP3 needs Java and PyCSP3, whose default solver is ACE."""

    def row(name: str) -> list[object]:
        size = SIZES[name][0]
        runs = [
            partial(ours, EXAMPLES / f"{name}.py", size, limit),
            partial(or_tools, name, size, limit),
            partial(ours, EXAMPLES / f"{name}.mzn", size, limit),
            partial(gecode, name, size, limit),
        ]
        return [f"{name} {typed(size)}", *map(shown, runs)]

    table(["Problem", "CPMpy: we", "OR-Tools", "MiniZinc: we", "Gecode"], map(row, SIZES))
    pycsp3 = importlib.util.find_spec("pycsp3")
    if pycsp3 and pycsp3.origin and shutil.which("java"):
        jar = next(Path(pycsp3.origin).parent.glob("solvers/ace/*.jar"))
        with tempfile.TemporaryDirectory() as folder:
            file, size = Path(folder, "golfers.xml"), SIZES["golfers"][0]
            file.write_text(golfers_in_xcsp3(*size))
            ace = shown(
                lambda: "s SATISFIABLE" in measure("java", "-jar", jar, file, f"-t={limit:.0f}s").output
            )
            times = [shown(partial(ours, file, size, limit)), ace]
        table(["Problem", "XCSP3: we", "ACE"], [[f"golfers {typed(size)}", *times]])


def plain(limit: float, seeds: int) -> None:
    """Models whose symmetry is of no use, or is hidden. The time is that of the whole command, on the clock."""

    def row(file: Path) -> list[object]:
        runs = [streamline("solve", file, "--seed", seed, "--time-limit", limit) for seed in range(seeds)]
        return [file.name, runs[0].json["status"], median(run.seconds for run in runs)]

    table(["Model", "Answer", "Seconds"], map(row, sorted(SLOW.glob("slow-*"))))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["languages", "peers", "plain"])
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each run")
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    if arguments.part == "peers":
        peers(arguments.time_limit)
    elif arguments.part == "plain":
        plain(arguments.time_limit, arguments.seeds)
    else:
        languages(arguments.time_limit, arguments.seeds)
