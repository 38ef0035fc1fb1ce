"""``magic complete`` on squares made by rule, of which a seeded random share of the entries is given."""

import argparse

import numpy as np
from harness import cpu_seconds, table

from constructions.magic import build_square, complete_square

CASES = [(7, 0.3), (9, 0.45), (9, 0.55), (12, 0.45)]  # the order, and the share that is given
SEEDS = range(3)


def completion(n: int, share: float, seed: int, limit: float) -> object:
    kept = np.random.default_rng(seed).random((n, n)) < share
    given = np.array(build_square(n)["square"]) * kept
    start = cpu_seconds()
    result = complete_square(given, time_limit=limit)
    seconds = cpu_seconds() - start
    return seconds if result.status == "found" else f"over {seconds:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=30, help="seconds on the clock for each square")
    limit = parser.parse_args().limit
    complete_square([[4, 0, 0], [0, 5, 0], [8, 0, 0]])  # compiles
    rows = ([n, f"{share:.0%}", *(completion(n, share, seed, limit) for seed in SEEDS)] for n, share in CASES)
    table(["order", "given", *(f"seed {seed} (CPU s)" for seed in SEEDS)], rows)


if __name__ == "__main__":
    main()
