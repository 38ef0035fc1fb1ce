"""What each source of streamliners and each engine is worth: the search with that one switched off.

Every case is first run with everything on. A part is then switched off on the cases in which it had a fair
share of the time, with the same seeds. With --wins, only the cases that it helped to solve are run again,
which is far quicker, and finds the losses but not the gains. Times are CPU seconds of one worker and its
parent, and a run that finds nothing counts at the limit.
"""

import argparse
import os
import statistics
from collections import Counter
from functools import partial

from discover import PROBLEMS, cases, numbers
from harness import cpu_seconds, streamline, table

from streamline.discovery import discover
from streamline.options import using

FAIR_SHARE = 0.02  # of a case's time; switching off a part that had less only measures noise


def run(name: str, size: str, limit: float, off: list[str], seed: int) -> dict:
    before = cpu_seconds()
    with using(off=off):
        result = discover(PROBLEMS / f"{name}.py", numbers(size), seed=seed, jobs=1, time_limit=limit)
    solved = result.status == "found"
    return result.data | {"solved": solved, "cpu": min(cpu_seconds() - before, limit) if solved else limit}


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
    parser.add_argument("names", nargs="*", default=["cases", "more"], help="problems, or lists of them")
    parser.add_argument("--limit", type=float, default=20)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--off", action="append", metavar="PART,...", help="switch off only these, together")
    parser.add_argument("--wins", action="store_true", help="run again only the cases that a part won")
    arguments = parser.parse_args()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    streamline("compile")

    def runs(case: tuple[str, str], off: list[str]) -> list[dict]:
        return list(map(partial(run, *case, arguments.limit, off), range(arguments.seeds)))

    baseline = {(name, size): runs((name, size), []) for name, _, size in cases(arguments.names)}
    everything = [each for own in baseline.values() for each in own]
    print(f"With everything on, {solved(everything)} of {len(everything)} runs find a solution.")

    def row(parts: list[str]) -> list[object]:
        def matters(own: list[dict]) -> bool:
            if arguments.wins:
                return any(winners(own)[part] for part in parts)
            return sum(shares(own)[part] for part in parts) >= FAIR_SHARE

        without = {case: runs(case, parts) for case, own in baseline.items() if matters(own)}
        wins = sum(winners(everything)[part] for part in parts)
        if not without:
            return [", ".join(parts), wins, 0, "-", "-", "-"]
        ratios = {case: mean(own) / mean(baseline[case]) for case, own in without.items()}
        worst = max(ratios, key=ratios.get)
        lost = sum(solved(baseline[case]) - solved(own) for case, own in without.items())
        ratio = statistics.geometric_mean(ratios.values())
        return [", ".join(parts), wins, len(without), ratio, lost, f"{worst[0]}, {ratios[worst]:.1f}"]

    header = [
        "switched off",
        "runs that it won",
        "cases run again",
        "time without",
        "runs lost",
        "worst case",
    ]
    chosen = [each.split(",") for each in arguments.off or sorted(shares(everything))]
    table(header, map(row, chosen))


if __name__ == "__main__":
    main()
