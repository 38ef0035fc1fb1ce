"""Classification beside GAP's DESIGN package, and further published counts.

    python benchmarks/classify.py [peer] [counts]

Times are the CPU seconds of whole commands, start-up included. Both programs use one core.
"""

import math
import shlex
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import cpu_seconds, measure, run_parts, streamline, table

PROBLEMS = Path(__file__).resolve().parent / "problems"
CAP_SECONDS, CAP_MEMORY = 60, "2g"  # of the peer. A run that passes either counts as CAP_SECONDS

# t, v, k and λ; whether the design is cyclic; and the published number of classes.
DESIGNS = [
    (2, 13, 3, 1, False, 2),
    (2, 15, 3, 1, False, 80),
    (2, 19, 3, 1, True, 4),
    (2, 21, 3, 1, True, 7),
    (2, 25, 3, 1, True, 12),
    (2, 31, 3, 1, True, 80),
    (2, 37, 3, 1, True, 820),
    (2, 9, 4, 3, False, 11),
]
# From Colbourn and Dinitz, "Handbook of Combinatorial Designs".
COUNTS = [
    ("Hadamard matrices of order 16", "hadamard", "16", 5),
    ("Hadamard matrices of order 20", "hadamard", "20", 3),
    ("2-(9,3,2) designs", "block_design", "9,3,2,3", 36),
    ("2-(10,3,2) designs", "block_design", "10,3,2,3", 960),
    ("2-(10,5,4) designs", "block_design", "10,5,4,5", 21),
    ("2-(15,7,3) designs", "block_design", "15,7,3,7", 5),
    ("2-(19,9,4) designs", "block_design", "19,9,4,9", 6),
    ("Steiner quadruple systems on 14 points", "steiner_system", "3,4,14", 4),
    ("Latin squares of order 7, main classes", "orthogonal_squares", "1,7", 147),
    ("Strongly regular graphs (25,12,5,6)", "strongly_regular", "25,12,5,6", 15),
]

GAP_PROGRAM = """
LoadPackage("design");;
wanted := rec(v := {v}, blockSizes := [{k}], tSubsetStructure := rec(t := {t}, lambdas := [{times}]));;
if {cyclic} then wanted.requiredAutSubgroup := Group({cycle}); fi;
Print(Length(BlockDesigns(wanted)), "\\n");
QUIT;
"""


def cycle(v: int) -> str:
    return f"({','.join(map(str, range(1, v + 1)))})"


def ours(model: str, size: str, *options: str) -> tuple[int | None, float]:
    before = cpu_seconds()
    run = streamline("classify", PROBLEMS / f"{model}.py", "--size", size, "--time-limit", 600, *options)
    return run.json.get("classes"), cpu_seconds() - before


def gap(t: int, v: int, k: int, times: int, cyclic: bool) -> tuple[int | None, float]:
    with tempfile.NamedTemporaryFile("w", suffix=".g") as file:
        file.write(GAP_PROGRAM.format(t=t, v=v, k=k, times=times, cyclic=str(cyclic).lower(), cycle=cycle(v)))
        file.flush()
        command = (
            f"ulimit -t {CAP_SECONDS}; exec gap -q --quitonbreak -K {CAP_MEMORY} {shlex.quote(file.name)}"
        )
        before = cpu_seconds()
        run = measure("bash", "-c", f"{command} </dev/null 2>&1")
    seconds = cpu_seconds() - before
    if run.code and (seconds > 0.95 * CAP_SECONDS or "memory" in run.output):
        return None, CAP_SECONDS
    return int(run.output), seconds


def both_models(t: int, v: int, k: int, times: int, cyclic: bool) -> list[tuple[int | None, float]]:
    """The classes and the seconds with a model of variables, and with one over a space."""
    group = ["--group", cycle(v), "--on", "points"] if cyclic else []
    variables = ("steiner_system", f"{t},{k},{v}") if times == 1 else ("block_design", f"{v},{k},{times},{k}")
    return [ours(*variables, *group), ours("../../examples/spaces/design", f"{t},{v},{k},{times}", *group)]


def peer() -> None:
    ratios = []

    def rows() -> Iterator[list[object]]:
        for *design, published in DESIGNS:
            t, v, k, times, cyclic = design
            (classes, seconds), (theirs, their_seconds) = (
                zip(*both_models(*design), strict=True),
                gap(*design),
            )
            assert set(classes) == {published} and theirs in (published, None), (classes, theirs)
            ratios.append([their_seconds / each for each in seconds])
            name = f"{'cyclic ' if cyclic else ''}{t}-({v},{k},{times})"
            yield [name, published, *seconds, their_seconds if theirs else f"over {CAP_SECONDS}"]

    both_models(2, 15, 3, 1, True)  # compiles, if need be
    table(["Designs", "Classes", "Variables, s", "Over a space, s", "DESIGN, s"], rows())
    means = [math.prod(each) ** (1 / len(each)) for each in zip(*ratios, strict=True)]
    print(f"\nGeometric means of DESIGN's time over ours: {means[0]:.1f} and {means[1]:.1f}.")


def counts() -> None:
    rows = ([name, published, *ours(model, size)] for name, model, size, published in COUNTS)
    table(["Objects", "Published", "Classes", "Seconds"], rows)


if __name__ == "__main__":
    run_parts(__doc__, peer, counts)
