"""What each source of streamliners and each engine is worth: the search with that one switched off.

Every case is first run with everything on. A part is then switched off, with the same seeds, on the solved cases in
which it had a fair share of the time. Times are CPU seconds of one worker and its parent, and a run that finds
nothing within the limit counts at the limit.

    python ablation.py cases more
    python ablation.py K4-e,K11 K5,K6 --off anneal --off release,grow
"""

import argparse
import json
import os
import statistics
from collections import Counter
from pathlib import Path

from discover import PROBLEMS, cases, numbers
from harness import cpu_seconds, table
from ramsey import CELLS

from constructions.ramsey import find_colouring
from streamline.discovery import discover
from streamline.options import using

FAIR_SHARE = 0.02  # of a case's time; switching off a part that had less only measures noise
PROBING = {
    "backtrack",
    "lattice",
    "local",
    "orbit-matrices",
    "packing",
    "quadratic",
    "tabu",
    "transfer",
}  # their time in probes is not told
KEPT_KEYS = "source", "engine", "source_seconds", "engine_seconds"


def run(name: str, size: str, off: list[str], seed: int, limit: float, allowance: float) -> dict:
    before, settings = cpu_seconds(), {"seed": seed, "jobs": 1, "time_limit": allowance * limit}
    with using(off=off):
        if name in CELLS:
            result = find_colouring(name, at_least=int(size), **settings)
        else:
            result = discover(PROBLEMS / f"{name}.py", numbers(size), **settings)
    seconds = cpu_seconds() - before
    solved = result.status == "found" and seconds < limit
    kept = {key: result.data[key] for key in KEPT_KEYS if key in result.data}
    return kept | {"solved": solved, "cpu": seconds if solved else limit}


def shares(runs: list[dict]) -> Counter:
    """Each part's share of the time that the sources and the engines had."""
    seconds = Counter()
    for each in runs:
        seconds.update(each.get("source_seconds", {}) | each.get("engine_seconds", {}))
    return Counter({part: spent / seconds.total() for part, spent in seconds.items() if spent})


def winners(runs: list[dict]) -> Counter:
    return Counter(each.get(key) for each in runs if each["solved"] for key in ("source", "engine"))


def mean(runs: list[dict]) -> float:
    return statistics.geometric_mean(each["cpu"] for each in runs)


def solved(runs: list[dict]) -> int:
    return sum(each["solved"] for each in runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", default=["cases", "more"], help="problems, lists of them, or ramsey"
    )
    parser.add_argument("--limit", type=float, default=20)
    parser.add_argument(
        "--allowance", type=float, default=1, help="times the limit, on the clock of a busy machine"
    )
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--off", action="append", metavar="PART,...", help="switch off only these, together")
    parser.add_argument("--keep", type=Path, help="a file of finished runs, which are not made again")
    arguments = parser.parse_args()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    keep = arguments.keep
    finished = json.loads(keep.read_text()) if keep and keep.exists() else {}

    def runs(case: tuple[str, str], off: list[str]) -> list[dict]:
        keys = [repr((*case, off, seed, arguments.limit)) for seed in range(arguments.seeds)]
        for seed, key in enumerate(keys):
            if key not in finished:
                finished[key] = run(*case, off, seed, arguments.limit, arguments.allowance)
                if keep:
                    keep.write_text(json.dumps(finished))
        return [finished[key] for key in keys]

    chosen = [(name, size) for name, _, size in cases(arguments.names)]
    chosen += [(name, str(n)) for name, n in CELLS.items() if {name, "ramsey"} & set(arguments.names)]
    baseline = {case: runs(case, []) for case in chosen}
    everything = [each for own in baseline.values() for each in own]
    print(f"With everything on, {solved(everything)} of {len(everything)} runs find a solution.")

    def row(parts: list[str]) -> list[object]:
        def matters(own: list[dict]) -> bool:
            has_won = any(winners(own)[part] for part in parts)
            probes = PROBING.intersection(parts, own[0].get("engine_seconds", ()))
            return solved(own) > 0 and (
                has_won or bool(probes) or sum(shares(own)[part] for part in parts) >= FAIR_SHARE
            )

        without = {case: runs(case, parts) for case, own in baseline.items() if matters(own)}
        wins = sum(winners(everything)[part] for part in parts)
        if not without:
            return [", ".join(parts), wins, 0, "-", "-", "-"]
        ratios = {case: mean(own) / mean(baseline[case]) for case, own in without.items()}
        worst = max(ratios, key=ratios.get)
        lost = sum(solved(baseline[case]) - solved(own) for case, own in without.items())
        ratio = statistics.geometric_mean(ratios.values())
        return [", ".join(parts), wins, len(without), ratio, lost, f"{worst[0]}, {ratios[worst]:.1f}"]

    every_part = sorted({part for each in everything for key in KEPT_KEYS[2:] for part in each.get(key, ())})
    header = [
        "switched off",
        "runs that it won",
        "cases run again",
        "time without",
        "runs lost",
        "worst case",
    ]
    table(header, (row(each.split(",")) for each in arguments.off or every_part))


if __name__ == "__main__":
    main()
