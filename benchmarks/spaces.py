"""Models over spaces: cells of the field's tables, and published objects, with no group given.

    python spaces.py cells [FILE] [--limit 20] [--jobs 2] [--peer PROGRAM GROUPS] [--only KIND]
    python spaces.py objects [--limit 120]

FILE has a kind, a size and the best known value on each line. The peer is a prototype for codes and coverings, which is
called as ``PROGRAM GROUPS code|cover SIZE... SECONDS`` and prints its value last.
"""

import argparse
import statistics
import tempfile
from collections import defaultdict
from pathlib import Path

from harness import measure, streamline, table

HERE = Path(__file__).resolve().parent
MODELS = HERE.parent / "examples" / "spaces"
PEER_KINDS = {"constant_weight": "code", "covering": "cover"}

OBJECTS = {  # a model, its size, and for an objective the value to reach
    "S(5,8,24)": ("design", "5,24,8,1", None),
    "S(5,6,48)": ("design", "5,48,6,1", None),
    "7-(24,8,4)": ("design", "7,24,8,4", None),
    "7-(33,8,10)": ("design", "7,33,8,10", None),
    "3-(8,4,11) over GF(2)": ("subspace_design", "3,8,4,11,2", None),
    "4,096 binary words of length 23 at distance 7": ("block_code", "2,23,7", 4096),
    "1,512 permutations of 9 at distance 6": ("permutation_code", "9,6", 1512),
    "329 planes of GF(2)^7 at distance 4": ("subspace_code", "2,7,4,3", 329),
    "S(5,6,36)": ("design", "5,36,6,1", None),
    "7-(26,8,6)": ("design", "7,26,8,6", None),
    "8-(31,10,93)": ("design", "8,31,10,93", None),
    "2-(56,11,2)": ("design", "2,56,11,2", None),
    "2-(9,3,21) over GF(2)": ("subspace_design", "2,9,3,21,2", None),
    "95,040 permutations of 12 at distance 8": ("permutation_code", "12,8", 95040),
}
AT_LEAST = """
from streamline.model import load_family

def model(*size):
    m = load_family({path!r}).stated(size)
    m.sum(*m.sets.chosen.values(), ">=", {size})
    m.sets.goal, m.sets.sign = None, 0
    return m
"""


def share(kind, value, best):
    if not value:
        return 0.0
    return value / best if kind == "constant_weight" else best / value


def cells(settings):
    ours, theirs = defaultdict(list), defaultdict(list)

    def rows():
        for line in Path(settings.file).read_text().splitlines():
            kind, size, best = line.split()
            if settings.only and kind not in settings.only:
                continue
            flags = "--time-limit", settings.limit, "--jobs", settings.jobs, "--seed", settings.seed
            if settings.keep:
                flags += "-o", settings.keep.resolve() / f"{kind}-{size.replace(',', '-')}.json"
            run = streamline("discover", MODELS / f"{kind}.py", "--size", size, *flags, *settings.flags)
            value, peer = run.json.get("objective", 0), "-"
            ours[kind].append(share(kind, value, int(best)))
            if settings.peer and kind in PEER_KINDS:
                last = measure(
                    *settings.peer, PEER_KINDS[kind], *size.split(","), settings.limit
                ).output.split()[-1]
                peer = int(last) if last.isdigit() else 0
                theirs[kind].append(share(kind, peer, int(best)))
            yield kind, size, int(best), value, peer, run.json.get("tried", 0), run.megabytes

    table(["Kind", "Size", "Best known", "Ours", "Peer", "Groups", "MB"], rows())
    means = [
        (kind, statistics.mean(shares), sum(each >= 1 for each in shares), sum(each > 1 for each in shares),
         statistics.mean(theirs[kind]) if theirs[kind] else "-")
        for kind, shares in ours.items()
    ]  # fmt: skip
    table(["Kind", "Mean share", "Reached", "Passed", "The peer's mean share"], means)


def objects(settings):
    def rows(folder):
        for name, (kind, size, at_least) in OBJECTS.items():
            path = MODELS / f"{kind}.py"
            if at_least:
                (folder / path.name).write_text(AT_LEAST.format(path=str(path), size=at_least))
                path = folder / path.name
            flags = "--time-limit", settings.limit, "--jobs", settings.jobs, "--seed", settings.seed
            run = streamline("discover", path, "--size", size, *flags, *settings.flags)
            yield name, run.json["status"], run.seconds, run.json.get("group_order", "-"), run.megabytes

    with tempfile.TemporaryDirectory() as folder:
        table(["Object", "Status", "Seconds", "Order of the group", "MB"], rows(Path(folder)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=["cells", "objects"])
    parser.add_argument("file", nargs="?", default=HERE / "cells.tsv")
    parser.add_argument("--limit", type=float)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", action="append")
    parser.add_argument("--peer", nargs=2, type=Path)
    parser.add_argument("--keep", type=Path, help="a folder for the certificates, as harvest.py takes it")
    parser.add_argument("--off", help="sources or engines to switch off, joined by commas")
    given = parser.parse_args()
    given.limit = given.limit or {"cells": 20, "objects": 120}[given.part]
    given.flags = ["--option", f"off={given.off}"] if given.off else []
    given.peer = given.peer and [path.resolve() for path in given.peer]
    {"cells": cells, "objects": objects}[given.part](given)
