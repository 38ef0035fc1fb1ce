"""Whole commands of this tree beside those of an earlier release, run in turn with the same seeds.

    git worktree add ../earlier COMMIT
    python releases.py ../earlier [classics] [ramsey] [families]

Both trees are byte-compiled, as pip does when it installs. A run that finds nothing counts at the limit.
"""

import argparse
import compileall
import os
import statistics
import sys
from pathlib import Path

from discover import PROBLEMS, cases
from harness import measure, table

ROOT = Path(__file__).resolve().parents[1]
RAMSEY = {"K5,K5": 42, "K5,K7": 79, "K4-e,K11": 55, "K4-e,K14": 75, "K3,K4,K4": 54}
PARTS = {
    "classics": {
        f"{name} {size}": ["discover", PROBLEMS / f"{name}.py", "--size", size]
        for name, _, size in cases(["cases"])
    },
    "ramsey": {f"{cell} on {n}": ["ramsey", cell, "--vertices", n] for cell, n in RAMSEY.items()},
    "families": {
        line: line.split()
        for line in (
            "vdw --colours 3 --length 7 --method zipper",
            "vdw --colours 2 --length 9",
            "graceful double-wheel 100",
            "graceful prism 50",
        )
    },
}


def seconds(tree: Path, command: list[object], seed: int, limit: float) -> float:
    flags = "--seed", seed, "--time-limit", limit, "--json"
    environment = os.environ | {"PYTHONPATH": str(tree)}
    run = measure(sys.executable, "-m", "streamline", *command, *flags, environment=environment)
    return run.seconds if run.json["status"] == "found" else limit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("earlier", type=Path)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--limit", type=float, default=30)
    parser.add_argument("--skip", action="append", default=[], help="a command whose name begins so")
    settings = parser.parse_args()
    trees = settings.earlier.resolve(), ROOT
    for tree in trees:
        for package in "streamline", "constructions":
            compileall.compile_dir(tree / package, quiet=1)

    def row(name: str, command: list[object]) -> list[object]:
        for tree in trees:  # which compiles the inner loops
            seconds(tree, command, 0, settings.limit)
        times = [
            [seconds(tree, command, seed, settings.limit) for tree in trees] for seed in range(settings.seeds)
        ]
        earlier, ours = (statistics.geometric_mean(each) for each in zip(*times, strict=True))
        ratios.append(ours / earlier)
        return [name, earlier, ours, ratios[-1]]

    for part in settings.parts or PARTS:
        ratios: list[float] = []
        chosen = [each for each in PARTS[part].items() if not each[0].startswith(tuple(settings.skip))]
        table(["Command", "Earlier (s)", "This tree (s)", "Ratio"], (row(*each) for each in chosen))
        print(
            f"\nThis tree takes {statistics.geometric_mean(ratios):.2f} times as long, in the geometric mean."
        )


if __name__ == "__main__":
    main()
